//! Proofs by a marked system.

use pds_core::{Automaton, Budget};
use pds_verify::{Certificate, Compared, Condition, Proved, VerifyError, verify_automata, verify_automaton};

use crate::piles::{COUNTER, FORCED, distance};

fn marked(proof: &str) -> String {
    format!(r#"(mark: "m", rules: Competing, proof: {proof})"#)
}

fn condition(error: VerifyError) -> Condition {
    let VerifyError::Invalid(rejection) = error else { panic!("{error}") };
    rejection.condition()
}

pub fn of_one(text: &str, proof: &str) -> Result<Proved, Condition> {
    let automaton: Automaton = text.parse().unwrap();
    let certificate = Certificate::for_automata(&[&automaton], ron::from_str(proof).unwrap());
    verify_automaton(&automaton, &certificate, &Budget::default()).map_err(condition)
}

pub fn of_two(texts: [&str; 2], proof: &str) -> Result<Compared, Condition> {
    let [left, right]: [Automaton; 2] = texts.map(|text| text.parse().unwrap());
    let certificate = Certificate::for_automata(&[&left, &right], ron::from_str(proof).unwrap());
    verify_automata(&left, &right, &certificate, &Budget::default()).map_err(condition)
}

#[test]
fn only_a_distance_to_an_action_carries_over() {
    let (idling, to_c) = (format!("{COUNTER}p A -> p A"), distance(r#"Action("c")"#, ""));
    let checked = |text: &str, proof: &str| of_one(text, &format!("Marked({})", marked(proof)));
    assert_eq!(checked(&idling, &to_c), Ok(Proved::Infinite));
    assert_eq!(checked(&format!("{COUNTER}q A -> q\nq A -a-> q"), FORCED), Ok(Proved::Infinite));
    for proof in [FORCED, &distance(r#"Exactly(["c", "a"])"#, ""), &distance(r#"Action("c")"#, r#""m""#)] {
        assert_eq!(checked(&idling, proof), Err(Condition::CarriesOver));
    }
    assert_eq!(checked(&format!("{COUNTER}p A -> p"), &to_c), Err(Condition::TargetNotFallenTo));
    assert_eq!(checked(&format!("{idling}\nq A -m-> q"), &to_c), Err(Condition::CarriesOver));
    assert_eq!(of_one(&idling, &to_c), Err(Condition::CarriesOver));
}

#[test]
fn a_difference_in_the_marks_is_none() {
    let formula = marked(
        r#"Comparison((renamed: [], heads: [(state: "p", symbol: "A", exits: []), (state: "p", symbol: "B", exits: [])],
        evidence: Formula([All([]), Diamond("m", 0)])))"#,
    );
    let texts = ["init p A\np A -a-> p A\np A -> p A", "init p B\np B -a-> p B"];
    assert_eq!(of_two(texts, &format!("Marked({formula})")), Err(Condition::CarriesOver));

    let table = |symbol: &str, steps: &str| {
        marked(&format!(
            r#"Table((actions: ["a", "m"], classes: [[{steps}]], initial: 0, dead: None,
            heads: [(state: "p", symbol: "{symbol}", exits: [], rows: [([], 0)])]))"#
        ))
    };
    let both = format!("Both((left: {}, right: {}))", table("A", "(0, 0), (1, 0)"), table("B", "(0, 0)"));
    assert_eq!(of_two(texts, &both), Ok(Compared::Equivalent));
    let heights = marked(r#"Heights((symbols: [("B", 0)]))"#);
    assert_eq!(
        of_two([texts[1]; 2], &format!("Both((left: {heights}, right: {heights}))")),
        Err(Condition::CarriesOver)
    );
}
