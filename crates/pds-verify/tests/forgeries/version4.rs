//! The proofs that version 4 adds.

use pds_verify::{Condition, Proved};

use crate::{assert_rejected, checked};

/// After one `a`, the stack grows and shrinks, but only `b` is ever read.
const THEN_IDLE: &str = "init p X Z\np X -a-> p\np Z -b-> p A Z\np A -b-> p A A\np A -b-> p\n";
const ENDINGS: &str = r#"Endings((
    tables: [(actions: ["b"], classes: [[(0, 0)]], initial: 0, dead: None, heads: [
        (state: "p", symbol: "Z", exits: [], rows: [([], 0)]), (state: "p", symbol: "A", exits: ["p"], rows: [([0], 0)])])],
    ranking: (heads: [(state: "p", symbol: "X", exits: [("p", 0)]), (state: "p", symbol: "Z", exits: [])]),
))"#;

#[test]
fn each_ending_needs_a_table_and_the_way_to_it_a_ranking() {
    assert_eq!(checked(THEN_IDLE, ENDINGS), Ok(Proved::Finite));
    assert_rejected(&format!("{THEN_IDLE}p A -c-> p"), ENDINGS, Condition::Transitions);
    assert_rejected(&format!("{THEN_IDLE}p X -c-> p X X"), ENDINGS, Condition::RankRaised);
    assert_rejected(&format!("{THEN_IDLE}p Z -b-> p"), ENDINGS, Condition::ExitsClosed);
    // A head without a row has not been shown to be finite, and one with an exit is no ending.
    assert_rejected(THEN_IDLE, &ENDINGS.replace("[([], 0)]", "[]"), Condition::HeadsClosed);
    let with_pile =
        ENDINGS.replace(r#"symbol: "X", exits: [("p", 0)])"#, r#"symbol: "A", exits: [("p", 0)])"#);
    assert_rejected(&THEN_IDLE.replace("init p X", "init p A"), &with_pile, Condition::RankRaised);
}

/// The state s pops the pile silently, and always comes to `s Z`, which reads one last action.
const DRAINING: &str = "init p A Z\np A -a-> p A A\np A -b-> s\ns A -> s\ns Z -c-> end\n";
const SHORTCUTS: &str = r#"Shortcuts((sinks: [(state: "s", end: Some(("s", "Z")))], sealed: (
    heads: [(state: "p", symbol: "A", exits: ["s", "end"]), (state: "s", symbol: "A", exits: ["end"]), (state: "s", symbol: "Z", exits: ["end"])],
    ranks: [], classes: [], dead_state: "dead", comparisons: [],
    small: Table((actions: ["a", "b", "c"], classes: [[(0, 0), (1, 1)], [(2, 2)], []], initial: 0, dead: Some(2), heads: [
        (state: "p", symbol: "A", exits: ["s", "end"], rows: [([1, 2], 0)]),
        (state: "s", symbol: "A", exits: ["end"], rows: [([2], 1)]), (state: "s", symbol: "Z", exits: ["end"], rows: [([2], 1)])])),
)))"#;

#[test]
fn a_sink_must_always_come_to_its_end() {
    assert_eq!(checked(DRAINING, SHORTCUTS), Ok(Proved::Finite));
    for (old, new) in [
        // The stack may run out, or hold a symbol on which s is stuck or does something else.
        ("init p A Z", "init p A"),
        ("s A -> s", "s A -> s\np A -a-> p A B"),
        ("s A -> s", "s A -> s\np A -a-> p A B\ns B -c-> end"),
        // The pops lead to a state of which nothing is claimed.
        ("s A -> s", "s A -> t"),
        // What lies under the end can be seen.
        ("s Z -c-> end", "s Z -c-> p"),
    ] {
        assert_rejected(&DRAINING.replace(old, new), SHORTCUTS, Condition::SinkEnds);
    }
    assert_rejected(DRAINING, &SHORTCUTS.replace(r#"Some(("s", "Z"))"#, "None"), Condition::SinkEnds);
}
