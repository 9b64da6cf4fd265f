//! Random context-free session types, as systems with one state.

use std::fmt::Write;

use fastrand::Rng;

/// Numbers are the indices of other nodes.
#[derive(Clone)]
enum Node {
    Message(&'static str),
    Sequence(usize, usize),
    Choice(usize, usize),
    /// Another name for a node: a recursion, or an unfolding of one.
    Name(usize),
}

/// A type of about `size` nodes, and one that the laws of session types make of it.
pub fn equivalent_pair(size: usize, rng: &mut Rng) -> (String, String) {
    let nodes = random_type(size, rng);
    let mut rewritten = nodes.clone();
    for _ in 0..size {
        apply_a_law(&mut rewritten, rng);
    }
    (text(&nodes, 'L'), text(&rewritten, 'R'))
}

/// Recursion stands only in the second branch of a choice, so every node can end.
fn random_type(size: usize, rng: &mut Rng) -> Vec<Node> {
    let mut nodes = vec![Node::Name(0)];
    // Each open node with its size, and the nodes around it that it may refer to.
    let mut open = vec![(0, size, Vec::new(), 0)];
    while let Some((index, size, mut around, guarded)) = open.pop() {
        if size < 3 {
            let message = Node::Message(["!Int", "?Int", "!Char", "?Char"][rng.usize(..4)]);
            nodes[index] = if guarded > 0 && rng.u8(..3) == 0 {
                Node::Name(around[rng.usize(..guarded)])
            } else {
                message
            };
            continue;
        }
        let first = nodes.len();
        let first_size = rng.usize(1..size - 1);
        let is_choice = rng.bool();
        nodes[index] =
            if is_choice { Node::Choice(first, first + 1) } else { Node::Sequence(first, first + 1) };
        nodes.extend([Node::Name(0), Node::Name(0)]);
        around.push(index);
        open.push((first, first_size, around.clone(), guarded));
        open.push((
            first + 1,
            size - 1 - first_size,
            around.clone(),
            if is_choice { around.len() } else { guarded },
        ));
    }
    nodes
}

/// Unfolds a name, associates a sequence, or distributes what follows a choice over its branches.
fn apply_a_law(nodes: &mut Vec<Node>, rng: &mut Rng) {
    let index = rng.usize(..nodes.len());
    let new = nodes.len();
    match nodes[index] {
        Node::Name(other) => nodes[index] = nodes[other].clone(),
        Node::Sequence(first, rest) => match nodes[first] {
            Node::Sequence(a, b) => {
                nodes.push(Node::Sequence(b, rest));
                nodes[index] = Node::Sequence(a, new);
            }
            Node::Choice(a, b) => {
                nodes.extend([Node::Sequence(a, rest), Node::Sequence(b, rest)]);
                nodes[index] = Node::Choice(new, new + 1);
            }
            _ => {}
        },
        _ => {}
    }
}

fn text(nodes: &[Node], side: char) -> String {
    let mut text = format!("init p {side}0\n");
    for (index, node) in nodes.iter().enumerate() {
        let head = format!("p {side}{index}");
        _ = match node {
            Node::Message(message) => writeln!(text, "{head} -\"{message}\"-> p"),
            Node::Sequence(first, rest) => writeln!(text, "{head} -> p {side}{first} {side}{rest}"),
            Node::Choice(a, b) => writeln!(text, "{head} -A-> p {side}{a}\n{head} -B-> p {side}{b}"),
            Node::Name(other) => writeln!(text, "{head} -> p {side}{other}"),
        };
    }
    text
}
