//! Tables, rankings and pumps.

use pds_core::Budget;
use pds_verify::{Certificate, Condition, Proof, Proved, VerifyError, verify};

use crate::{assert_rejected, checked};

const COUNTER: &str = "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> p\n";
const PUMP: &str = r#"Pump((state: "p", symbol: "A", pile: ["A"], power: 1, base: ["Z"], exit: "p", level: 1,
    loop: [(action: "b", to: "p", push: [])], tail: [(action: "b", to: "p", push: [],)]))"#;

const TWO_STEPS: &str = "init p A A\np A -a-> p\n";
const TABLE: &str = r#"Table((actions: ["a"], classes: [[(0, 1)], [(0, 2)], []], initial: 0, dead: Some(2),
    heads: [(state: "p", symbol: "A", exits: ["p"], rows: [([1], 0), ([2], 1)])]))"#;

const ONE_CALL: &str = "init p A\np A -a-> p B C\np A -b-> p\np B -b-> p\np C -b-> p\n";
const RANKING: &str = r#"Ranking((heads: [(state: "p", symbol: "A", exits: [("p", 0)]),
    (state: "p", symbol: "B", exits: [("p", 1)]), (state: "p", symbol: "C", exits: [("p", 0)])]))"#;

#[test]
fn the_originals_are_valid() {
    assert_eq!(checked(COUNTER, PUMP), Ok(Proved::Infinite));
    assert_eq!(checked(TWO_STEPS, TABLE), Ok(Proved::Finite));
    assert_eq!(checked(ONE_CALL, RANKING), Ok(Proved::Finite));
}

#[test]
fn a_certificate_is_for_one_system_whatever_the_order_of_its_lines() {
    let certificate = Certificate::new(&COUNTER.parse().unwrap(), ron::from_str::<Proof>(PUMP).unwrap());
    let against = |text: &str| verify(&text.parse().unwrap(), &certificate, &Budget::default());
    assert_eq!(
        against(&COUNTER.lines().rev().collect::<Vec<_>>().join("\n// comment\n")),
        Ok(Proved::Infinite)
    );
    let other = against(&format!("{COUNTER}q Z -a-> q"));
    assert!(
        matches!(other, Err(VerifyError::Invalid(rejection)) if rejection.condition() == Condition::SameSystem)
    );
}

#[test]
fn names_must_be_the_systems() {
    assert_rejected(TWO_STEPS, &TABLE.replace(r#"["a"]"#, r#"["a", "unused"]"#), Condition::KnownNames);
    assert_rejected(
        &format!("{ONE_CALL}p D -> p"),
        &RANKING.replace("heads: [", r#"heads: [(state: "p", symbol: "D", exits: []),"#),
        Condition::KnownNames,
    );
}

#[test]
fn a_head_may_be_listed_only_once() {
    assert_rejected(
        ONE_CALL,
        &RANKING.replace("heads: [", r#"heads: [(state: "p", symbol: "A", exits: [("p", 0)]),"#),
        Condition::DistinctHeads,
    );
}

#[test]
fn the_head_that_grows_cannot_be_left_out() {
    assert_rejected(COUNTER, "Ranking((heads: []))", Condition::HeadsClosed);
    assert_rejected(
        COUNTER,
        r#"Ranking((heads: [(state: "p", symbol: "Z", exits: [])]))"#,
        Condition::HeadsClosed,
    );
}

#[test]
fn the_exit_that_shows_the_pile_cannot_be_left_out() {
    let proof =
        r#"Ranking((heads: [(state: "p", symbol: "Z", exits: []), (state: "p", symbol: "A", exits: [])]))"#;
    assert_rejected(COUNTER, proof, Condition::ExitsClosed);
}

#[test]
fn rows_must_fit_their_heads_and_classes() {
    assert_rejected(
        TWO_STEPS,
        &TABLE.replace("([2], 1)", "([2], 1), ([7], 4294967295)"),
        Condition::WellFormedRows,
    );
    assert_rejected(
        TWO_STEPS,
        &TABLE.replace("([2], 1)", "([2], 1), ([2, 2], 1)"),
        Condition::WellFormedRows,
    );
    assert_rejected(TWO_STEPS, &TABLE.replace("[(0, 2)]", "[(0, 2), (9, 2)]"), Condition::WellFormedRows);
}

#[test]
fn the_dead_end_cannot_be_given_moves() {
    let endless = r#"Table((actions: ["a"], classes: [[(0, 0)]], initial: 0, dead: Some(0),
        heads: [(state: "p", symbol: "A", exits: ["p"], rows: [([0], 0)])]))"#;
    assert_rejected(TWO_STEPS, endless, Condition::DeadEnd);
    assert_rejected(TWO_STEPS, &endless.replace("Some(0)", "None"), Condition::DeadEnd);
}

#[test]
fn a_row_cannot_be_left_out() {
    assert_rejected(TWO_STEPS, &TABLE.replace("([1], 0), ", ""), Condition::RowsClosed);
}

#[test]
fn a_class_has_exactly_the_moves_of_its_rows() {
    assert_rejected(TWO_STEPS, &TABLE.replace("[(0, 1)]", "[(0, 1), (0, 2)]"), Condition::Transitions);
    assert_rejected(&format!("{TWO_STEPS}p A -b-> p"), TABLE, Condition::Transitions);
}

#[test]
fn the_initial_class_must_be_the_one_claimed() {
    assert_rejected(TWO_STEPS, &TABLE.replace("initial: 0", "initial: 1"), Condition::InitialClass);
}

#[test]
fn a_recursion_lowers_a_rank_or_fails_to_raise_one() {
    let recursive = format!("{ONE_CALL}p B -a-> p A");
    assert_rejected(&recursive, RANKING, Condition::RankKept);
    assert_rejected(&recursive, &RANKING.replace("1)", "0)"), Condition::RankRaised);
    assert_rejected(&recursive, &RANKING.replace(['0', '1'], &u64::MAX.to_string()), Condition::RankRaised);
}

#[test]
fn a_pump_must_have_a_pile() {
    for (old, new) in [("power: 1", "power: 0"), (r#"["A"]"#, "[]")] {
        assert_rejected(COUNTER, &PUMP.replace(old, new), Condition::PumpSize);
    }
}

#[test]
fn a_pump_that_is_too_large_to_check_is_neither_valid_nor_invalid() {
    for (old, new) in [
        ("power: 1", "power: 4000000"),
        ("level: 1", "level: 1000000"),
        ("power: 1", "power: 18446744073709551615"),
        ("level: 1", "level: 4294967296"),
    ] {
        assert!(matches!(checked(COUNTER, &PUMP.replace(old, new)), Err(VerifyError::Exhausted(_))));
    }
}

#[test]
fn the_pump_must_be_reached() {
    assert_rejected(&COUNTER.replace("init p Z", "init q Z"), PUMP, Condition::Stem);
}

#[test]
fn the_pile_must_grow() {
    assert_rejected(&COUNTER.replace("p A -a-> p A A\n", ""), PUMP, Condition::Growth);
}

#[test]
fn the_state_that_pops_the_pile_must_come_to_stand_on_it() {
    let system = COUNTER.replace("p A -b-> p", "r A -b-> r\nr Z -c-> r Z");
    assert_rejected(
        &system,
        &PUMP.replace(r#"exit: "p""#, r#"exit: "r""#).replace(r#"to: "p""#, r#"to: "r""#),
        Condition::Exit,
    );
}

#[test]
fn the_power_must_close_every_silent_cycle() {
    assert_rejected(
        &format!("{COUNTER}p A -c-> even\neven A -> odd\nodd A -> even"),
        PUMP,
        Condition::SilentCycles,
    );
}

#[test]
fn each_step_must_be_a_move() {
    assert_rejected(
        COUNTER,
        &PUMP.replace(r#"loop: [(action: "b""#, r#"loop: [(action: "a""#),
        Condition::Replay,
    );
    assert_rejected(COUNTER, &PUMP.replace("push: [],)", r#"push: ["Z"])"#), Condition::Replay);
}

#[test]
fn the_loop_must_pop_one_copy() {
    assert_rejected(
        COUNTER,
        &PUMP.replace(
            r#"[(action: "b", to: "p", push: [])]"#,
            r#"[(action: "a", to: "p", push: ["A", "A"])]"#,
        ),
        Condition::LoopEnd,
    );
}

#[test]
fn the_limit_must_not_follow() {
    // Finite: the b of Z hides whether a pile is there.
    assert_rejected(
        &format!("{COUNTER}p Z -b-> p Z"),
        &PUMP.replace(
            r#"tail: [(action: "b", to: "p", push: [],)]"#,
            r#"tail: [(action: "b", to: "p", push: ["Z"])]"#,
        ),
        Condition::LimitDiffers,
    );
    assert_rejected(
        COUNTER,
        &PUMP.replace(r#"[(action: "b", to: "p", push: [],)]"#, "[]"),
        Condition::LimitDiffers,
    );
}

#[test]
fn a_cut_off_text_or_an_unknown_version_is_an_error() {
    let text = Certificate::new(&COUNTER.parse().unwrap(), ron::from_str(PUMP).unwrap()).to_string();
    assert!((0..text.len() - 1).all(|end| text[..end].parse::<Certificate>().is_err()));
    let error = text.replace("version: 1", "version: 5").parse::<Certificate>().unwrap_err();
    assert!(error.to_string().contains("unknown version 5"), "{error}");
}

#[test]
fn twenty_proofs_may_stand_inside_each_other_and_forty_may_not() {
    let nested = |depth: usize| {
        let opening = r#"Marked((mark: "m", rules: Competing, proof: "#.repeat(depth);
        let text = format!(r#"(version: 2, system: "0", proof: {opening}{TABLE}{})"#, "))".repeat(depth));
        text.parse::<Certificate>()
    };
    nested(20).unwrap();
    let error = nested(40).unwrap_err();
    assert!(error.to_string().contains("too many proofs stand inside each other"), "{error}");
}

#[test]
fn a_pile_that_no_memory_can_hold_is_unknown_without_any_limit() {
    let system: pds_core::System = COUNTER.parse().unwrap();
    let proof = ron::from_str(&PUMP.replace("power: 1", "power: 1152921504606846976")).unwrap();
    let outcome =
        pds_verify::verify(&system, &pds_verify::Certificate::new(&system, proof), &Default::default());
    assert_eq!(outcome, Err(VerifyError::Exhausted(pds_core::Exhausted::Memory)));
}
