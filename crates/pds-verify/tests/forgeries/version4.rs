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
