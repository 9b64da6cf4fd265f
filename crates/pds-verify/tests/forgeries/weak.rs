//! The proofs about any silent steps.

use pds_verify::{Compared, Condition, Proved};

use crate::choices::{of_one, of_two};

/// Any pile can be dropped, and then nothing is possible.
const DROPPING: &str = "init p A\np A -a-> p A A\np A -> p\n";
const ROWS: &str = r#"[(state: "p", top: ["A"], exits: ["p"], rows: [([0], 0), ([1], 0)])]"#;

fn table(systems: &str) -> String {
    format!(
        r#"WeakTable((actions: ["a"], classes: [[(0, 0)], []], silent: [[1], []], initial: 0, dead: Some(1), systems: [{systems}]))"#
    )
}

#[test]
fn each_condition_of_a_table_is_tested() {
    let valid = table(ROWS);
    assert_eq!(of_one(DROPPING, &valid), Ok(Proved::Finite));
    for (old, new, condition) in [
        ("initial: 0", "initial: 1", Condition::InitialClass),
        ("dead: Some(1)", "dead: None", Condition::DeadEnd),
        ("([0], 0), ", "", Condition::RowsClosed),
        (r#"exits: ["p"]"#, "exits: []", Condition::RowsClosed),
        (r#"top: ["A"]"#, r#"top: ["B"]"#, Condition::KnownNames),
        ("([0], 0)", "([0], 2)", Condition::WellFormedParts),
        ("silent: [[1], []]", "silent: [[1]]", Condition::WellFormedParts),
        ("silent: [[1], []]", "silent: [[], []]", Condition::StepMatched),
        ("[[(0, 0)], []]", "[[], []]", Condition::StepMatched),
        ("[[(0, 0)], []]", "[[(0, 0)], [(0, 1)]]", Condition::TransitionMatched),
        (
            "systems: [[",
            r#"systems: [[(state: "p", top: ["A"], exits: [], rows: []), "#,
            Condition::DistinctHeads,
        ),
        ("systems: [", "systems: [[], ", Condition::SameSystem),
    ] {
        assert_eq!(of_one(DROPPING, &valid.replace(old, new)), Err(condition), "{new}");
    }
}

#[test]
fn a_cell_is_excused_only_by_a_silent_way_to_its_own_class() {
    let system = |pop: &str| format!("init p A Z\np A -a-> p A\np A {pop} p\np Z -a-> p Z\np Z -b-> p Z");
    let proof = r#"WeakTable((actions: ["a", "b"], classes: [[(0, 0), (1, 0)]], silent: [[]], initial: 0, dead: Some(0), systems: [[
        (state: "p", top: ["A"], exits: ["p"], rows: [([0], 0)]), (state: "p", top: ["Z"], exits: [], rows: [([], 0)])]]))"#;
    assert_eq!(of_one(&system("->"), proof), Ok(Proved::Finite));
    assert_eq!(of_one(&system("-a->"), proof), Err(Condition::TransitionMatched));
}

#[test]
fn a_table_for_two_must_fit_both() {
    let proof = table(&format!(r#"{ROWS}, [(state: "q", top: ["X"], exits: ["q"], rows: [([1], 0)])]"#));
    assert_eq!(of_two([DROPPING, "init q X\nq X -a-> q X\nq X -> q"], &proof), Ok(Compared::Equivalent));
    assert_eq!(
        of_two([DROPPING, "init q X\nq X -a-> q X\nq X -a-> q"], &proof),
        Err(Condition::TransitionMatched)
    );
    assert_eq!(of_two([DROPPING; 2], &table(ROWS)), Err(Condition::SameSystem));
}

#[test]
fn a_formula_must_hold_on_the_left_and_fail_on_the_right() {
    let can_stop = r#"WeakFormula([Any([]), Box(Some("a"), 0), Diamond(None, 1)])"#;
    let endless = "init p A\np A -a-> p A\np A -> p A A";
    assert_eq!(of_two([DROPPING, endless], can_stop), Ok(Compared::Different));
    for pair in [[DROPPING; 2], [endless; 2], [endless, DROPPING]] {
        assert_eq!(of_two(pair, can_stop), Err(Condition::FormulaSeparates));
    }
    for malformed in ["WeakFormula([])", "WeakFormula([Diamond(None, 0)])"] {
        assert_eq!(of_two([DROPPING, endless], malformed), Err(Condition::WellFormedParts));
    }
}

/// Each frame of R may free once. The tests add the rules of R.
const FRAMES: &str = "init p A Z\np A -call-> p A R\np A -return-> p\np Z -done-> q Z\np R -free-> p\n";

fn count(measure: &str, formulas: &str) -> String {
    format!(
        r#"Count((state: "p", symbol: "A", pile: ["R"], base: ["Z"], exit: "p", measure: {measure}, formulas: [{formulas}]))"#
    )
}

fn with_rules(rules: &str, proof: &str) -> Result<Proved, Condition> {
    of_one(&format!("{FRAMES}{rules}"), proof)
}

#[test]
fn the_pile_of_a_count_must_be_reached() {
    let valid = count(r#"Most(counted: "free", permits: None)"#, "");
    assert_eq!(with_rules("p R -> p", &valid), Ok(Proved::Infinite));
    for (old, new, condition) in [
        (r#"pile: ["R"]"#, "pile: []", Condition::PumpSize),
        (r#"base: ["Z"]"#, r#"base: ["R"]"#, Condition::Stem),
        (r#"pile: ["R"]"#, r#"pile: ["R", "Z"]"#, Condition::Growth),
        (r#"exit: "p""#, r#"exit: "q""#, Condition::Exit),
        (r#""free""#, r#""malloc""#, Condition::KnownNames),
    ] {
        assert_eq!(with_rules("p R -> p", &valid.replace(old, new)), Err(condition), "{new}");
    }
}

#[test]
fn the_most_actions_must_grow_and_be_bounded() {
    let most = |permits: &str, formulas: &str| {
        count(&format!(r#"Most(counted: "free", permits: {permits})"#), formulas)
    };
    assert_eq!(with_rules("", &most("Some([])", "")), Err(Condition::LoopCounts));
    for endless in ["p R -free-> p R", "p R -> p R R", "q Z -free-> q Z", "p R -call-> p A"] {
        assert_eq!(with_rules(endless, &most("None", "")), Err(Condition::CountBounded), "{endless}");
    }
    assert_eq!(
        with_rules("p R -call-> p A", &most(r#"Some([(action: "free", after: None)])"#, "")),
        Ok(Proved::Infinite)
    );

    // After a silent step to `q Z`, free is endless, but done is no longer possible.
    let rules = "p R -> p\np Z -> q Z\nq Z -free-> q Z";
    let after =
        |formula: &str| most(r#"Some([(action: "free", after: Some(1))])"#, &format!("All([]), {formula}"));
    assert_eq!(with_rules(rules, &after(r#"Diamond(Some("done"), 0)"#)), Ok(Proved::Infinite));
    assert_eq!(with_rules(rules, &after("Diamond(None, 0)")), Err(Condition::CountBounded));
    assert_eq!(with_rules("", &after(r#"Diamond(Some("free"), 0)"#)), Err(Condition::FormulasStable));
}

#[test]
fn the_fewest_actions_must_be_finite_and_grow() {
    let fewest = |ignored: &str| count(&format!(r#"Fewest(goal: Action("done"), ignored: [{ignored}])"#), "");
    assert_eq!(with_rules("p R -> p R", &fewest("")), Ok(Proved::Infinite));
    assert_eq!(with_rules("", &fewest(r#""free""#)), Err(Condition::LoopEnd));
    assert_eq!(with_rules("", &fewest(r#""done""#)), Err(Condition::TargetMet));
    assert_eq!(with_rules("p R -done-> p", &fewest("")), Err(Condition::TargetBelowPile));
    assert_eq!(with_rules("p R -> p", &fewest("")), Err(Condition::TargetNotFallenTo));
    assert_eq!(
        with_rules("p R -throw-> r\nr R -> r\nr Z -done-> r", &fewest("")),
        Err(Condition::TargetNotFallenTo)
    );
    assert_eq!(
        with_rules("p R -throw-> r\nr R -> r\nr Z -done-> r", &fewest(r#""throw""#)),
        Ok(Proved::Infinite)
    );

    let stuck = count(
        "Fewest(goal: Formula(3), ignored: [])",
        r#"Any([]), Box(Some("free"), 0), Box(Some("done"), 0), All([1, 2])"#,
    );
    assert_eq!(with_rules("", &stuck.replace(r#"base: ["Z"]"#, r#"base: ["R", "Z"]"#)), Ok(Proved::Infinite));
}

#[test]
fn states_that_come_down_a_pile_without_reading_are_examined_too() {
    // `s A Z` can never read, but on a higher pile s pops one copy and t then leads back to r.
    let cycle =
        "init p A Z\np A -a-> p A A\np A -b-> r\nr A -c-> r\nr A -> s\ns A -> t\nt A -> t A A\nt A -> r A\n";
    let proof = |measure: &str| {
        count(measure, "").replace(r#"["R"]"#, r#"["A"]"#).replace(r#"exit: "p""#, r#"exit: "r""#)
    };
    assert_eq!(of_one(cycle, &proof(r#"Most(counted: "c", permits: None)"#)), Err(Condition::CountBounded));
    assert_eq!(
        of_one(
            &format!("{cycle}r Z -d-> r Z\nt A -d-> t A"),
            &proof(r#"Fewest(goal: Action("d"), ignored: [])"#)
        ),
        Err(Condition::TargetNotFallenTo)
    );
}
