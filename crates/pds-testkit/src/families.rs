//! Scaling families with known answers, as text: those of `pds generate`, and some that only tests and benchmarks need.

use std::fmt::Write as _;
use std::io;

use fastrand::Rng;
pub use pds_reduction::internal::families::*;

/// In `.aut` form: `1000 · copies` states, each a copy of one of 1000, with three moves each.
pub fn planted(copies: usize, out: &mut impl io::Write) -> io::Result<()> {
    let mut rng = Rng::with_seed(0);
    let mut any_move = || (rng.char('a'..='c'), rng.usize(..1000));
    let moves: Vec<_> = (1..=1000).map(|next| [('a', next % 1000), any_move(), any_move()]).collect();
    writeln!(out, "des (0,{},{})", 3000 * copies, 1000 * copies)?;
    for state in 0..1000 * copies {
        for (action, target) in moves[state % 1000] {
            writeln!(out, "({state},\"{action}\",{})", target + 1000 * rng.usize(..copies))?;
        }
    }
    Ok(())
}

/// An `.aut` file with 1000 silent paths of `length` states. The last state of each has three visible moves,
/// and the others have one of them. Each move leads to any place of its path.
///
/// # Errors
/// If the writer fails.
pub fn stuttering(length: usize, out: &mut impl io::Write) -> io::Result<()> {
    let mut rng = Rng::with_seed(0);
    let mut any_move = || (rng.char('a'..='b'), rng.usize(..1000));
    let moves: Vec<_> = (1..=1000).map(|next| [('a', next % 1000), any_move(), any_move()]).collect();
    writeln!(out, "des (0,{},{})", 1000 * (2 * length + 1), 1000 * length)?;
    for state in 0..1000 * length {
        let mut own = &moves[state / length][..];
        let is_last = state % length == length - 1;
        if !is_last {
            writeln!(out, "({state},\"c\",{})", state + 1)?;
            own = std::slice::from_ref(&own[rng.usize(..3)]);
        }
        for (action, path) in own {
            writeln!(out, "({state},\"{action}\",{})", path * length + rng.usize(..length))?;
        }
    }
    Ok(())
}

/// Any word can be pushed, but only copies of one word of `n` letters show their number. Infinite.
pub fn password(n: usize) -> String {
    let mut text = String::from("init p Z\n");
    for top in ["A", "B", "Z"] {
        _ = write!(text, "p {top} -a-> p A {top}\np {top} -b-> p B {top}\np {top} -go-> c0 {top}\n");
    }
    let mut rng = Rng::with_seed(1);
    for (index, next) in (0..n).zip((1..n).chain([0])) {
        let arrow = if next == 0 { "-tick->" } else { "->" };
        _ = writeln!(text, "c{index} {} {arrow} c{next}", rng.char('A'..='B'));
    }
    text
}

/// The rules of a counter in which each step can also fail. So no move is forced, and no target is far away.
const FAILING_COUNTER: &str = "p A -a-> p A A\np A -a-> dead A\n";

/// Rules by which `state` pops the symbol `Xn` in about 2ⁿ⁺¹ steps, each of which can also fail.
pub(crate) fn long_pop(state: &str, n: usize) -> String {
    let rules = |i: usize| {
        let halves = i.checked_sub(1).map_or(String::new(), |lower| format!(" X{lower} X{lower}"));
        format!("{state} X{i} -a-> {state}{halves}\n{state} X{i} -a-> dead X{i}\n")
    };
    (0..=n).map(rules).collect()
}

/// A counter that takes about 2ⁿ⁺¹ steps to count down by one. It is infinite.
pub fn slow_counter(n: usize) -> String {
    format!("init p A Z\np A -a-> p X{n}\np Z -a-> p Z\n{FAILING_COUNTER}{}", long_pop("p", n))
}

/// A counter whose bottom looks like any other height for about 2ⁿ⁺¹ steps. It is infinite.
pub fn hidden_bottom(n: usize) -> String {
    let bottom = format!("p Z -a-> p X{n} W\np Z -a-> dead Z\np W -a-> p W\n");
    format!("init p A Z\np A -a-> p\n{bottom}{FAILING_COUNTER}{}", long_pop("p", n))
}
