//! The lemma of each gadget, in both directions, at 2 bits.

use pds_core::{Budget, Configuration, System};
use pds_decide::{Equivalence, Verdict, check, equiv};
use pds_testkit::{brute, for_seeds};

use super::prefix::Dfa;
use super::*;
use crate::Reduction;
use crate::listing::Pair;

/// p overwrites an `a` and goes right, or overwrites a blank with `a` and goes left as the universal q.
const MACHINE: &str = r#"(start: "p", universal: ["q"], blank: "_", moves: [
    (from: "p", read: "a", to: "p", write: "_", head: Right),
    (from: "p", read: "_", to: "q", write: "a", head: Left),
])"#;

fn reduction(machine: &str) -> System {
    Reduction::new(&machine.parse().unwrap(), &["a"], 2).unwrap().text().parse().unwrap()
}

fn alone(build: impl FnOnce(&mut Listing), extra: &str) -> System {
    let mut listing = Listing::default();
    build(&mut listing);
    (listing.into_text() + extra).parse().unwrap()
}

fn bisimilar(system: &System, left: (&str, &str), right: (&str, &str)) -> bool {
    let names = system.automaton();
    let [left, right] = [left, right].map(|(state, stack)| {
        let symbols: Vec<_> = stack.split_whitespace().map(|symbol| names.symbol(symbol).unwrap()).collect();
        // A state with no rule at all is not in the text.
        names.state(state).map_or_else(
            || Configuration::new(system.initial().state(), []),
            |state| Configuration::new(state, symbols),
        )
    });
    let [left, right] = [left, right].map(|initial| {
        let mut builder = names.with_same_names();
        names.rules().for_each(|rule| builder.rule((rule.state, rule.top), rule.action, rule.to, rule.push));
        System::new(builder.build(initial)).unwrap()
    });
    // The limit cuts short only the search for a shallower formula.
    match equiv(&left, &right, &Budget::default().with_work(1 << 27)) {
        Equivalence::Unknown(stopped) => panic!("{stopped}"),
        answer => matches!(answer, Equivalence::Equivalent),
    }
}

fn holds(system: &System, pair: &str, stack: &str) -> bool {
    bisimilar(system, (pair, stack), (&format!("{pair}'"), stack))
}

/// `#` and the encoding of a tape, in which the head is written as in `p,a`.
fn encoded(tape: [&str; 4]) -> String {
    format!("# [{}] 0 0 #0 [{}] 0 1 #1 [{}] 1 0 #0 [{}] 1 1 ", tape[0], tape[1], tape[2], tape[3])
}

const NUMBERS: [&str; 4] = ["0 0", "0 1", "1 0", "1 1"];

fn highest_different_bit(a: usize, b: usize) -> usize {
    (a ^ b).ilog2() as usize
}

#[test]
fn forcing_a_pair_holds_exactly_if_some_target_pair_is_bisimilar() {
    for equal in brute::words(&[false, true], 3) {
        let targets: Vec<Pair> = (0..equal.len()).map(|index| Pair::new(format!("T{index}"))).collect();
        let rules = equal.iter().enumerate().map(|(i, &equal)| {
            format!("T{i} X -x-> T{i} X\nT{i}' X -{}-> T{i} X\n", if equal { "x" } else { "y" })
        });
        let system = alone(
            |out| forcing::choose_pair(out, &Pair::new("S"), &["X"], &targets),
            &(rules.collect::<String>() + "init S X"),
        );
        assert_eq!(holds(&system, "S", "X"), equal.contains(&true), "{equal:?}");
    }
}

#[test]
fn forcing_a_symbol_or_a_word_holds_exactly_if_some_choice_is_bisimilar() {
    // T and T' are bisimilar only on a stack that starts with A B.
    let judge =
        "init S X\nT A -x-> U\nT' A -x-> U'\nT B -y-> U\nT C -y-> U\nU A -y-> U\nU C -y-> U\nU X -y-> U\n";
    let source = Pair::new("S");
    let target = Pair::new("T");
    for (symbols, below, expected) in
        [(["C", "A"], "B", true), (["C", "B"], "B", false), (["C", "A"], "C", false)]
    {
        let system = alone(|out| forcing::choose_symbol(out, &source, &[below], &target, &symbols), judge);
        assert_eq!(holds(&system, "S", below), expected);
    }
    let sets = [vec!["A"], vec!["B", "C"], vec!["C", "A"], vec!["A", "B", "C"]];
    for (upper, lower) in sets.iter().flat_map(|upper| sets.iter().map(move |lower| (upper, lower))) {
        let system = alone(
            |out| forcing::choose_word(out, &source, &["X"], &target, &[upper.clone(), lower.clone()]),
            judge,
        );
        assert_eq!(holds(&system, "S", "X"), upper.contains(&"A") && lower.contains(&"B"));
    }
}

#[test]
fn the_prefix_check_holds_exactly_on_its_language() {
    let dfa = Dfa::lasso(vec![vec!["A"]], vec![vec!["A", "B"], vec!["B"]]);
    let system = alone(|out| prefix::check(out, &Pair::new("P"), &["A", "B"], &dfa), "init P #");
    for word in brute::words(&["A", "B"], 5) {
        let expected = word.len() % 2 == 1
            && word[0] == "A"
            && word.iter().skip(2).step_by(2).all(|&symbol| symbol == "B");
        assert_eq!(holds(&system, "P", &format!("# {} # A", word.join(" "))), expected, "{word:?}");
    }
}

#[test]
fn the_counters_hold_exactly_on_a_number_and_its_successor() {
    let system = reduction(MACHINE);
    for (k, next, bit) in (0..32).map(|code| (code % 4, code / 4 % 4, code / 16)) {
        let expected = next == k + 1 && bit == highest_different_bit(k, next);
        let low = format!("{} #", NUMBERS[k]);
        let high = format!("{} 0 1", NUMBERS[next]);
        assert_eq!(bisimilar(&system, (&format!("Inc_{bit}"), &low), ("Copy", &high)), expected);
        assert_eq!(holds(&system, "Inc", &format!("{} #{bit} [a] {high}", NUMBERS[k])), expected);
    }
}

#[test]
fn the_position_check_holds_exactly_if_the_head_moved_one_cell() {
    let system = reduction(MACHINE);
    let tape = |head: usize| encoded(std::array::from_fn(|index| if index == head { "p,a" } else { "_" }));
    for (old, new) in (0..16).map(|code| (code % 4, code / 4)) {
        assert_eq!(holds(&system, "Pos_Right", &(tape(new) + &tape(old) + "#")), new == old + 1);
        assert_eq!(holds(&system, "Pos_Left", &(tape(new) + &tape(old) + "#")), new + 1 == old);
    }
}

#[test]
fn the_successor_check_holds_exactly_on_the_successor() {
    let system = reduction(MACHINE);
    let old = ["a", "p,a", "a", "_"];
    let right = ["a", "_", "p,a", "_"];
    assert!(holds(&system, "Succ_1[a]", &(encoded(right) + &encoded(old))));
    assert!(!holds(&system, "Succ_1[_]", &(encoded(right) + &encoded(old))));
    assert!(holds(
        &system,
        "Succ_2[a]",
        &(encoded(["q,a", "a", "a", "_"]) + &encoded(["a", "p,_", "a", "_"]))
    ));
    for_seeds(40, |rng| {
        let mut new = right;
        new[rng.usize(..4)] = ["a", "_"][rng.usize(..2)];
        new[2] = ["a", "_"][rng.usize(..2)];
        new[if rng.bool() { 2 } else { rng.usize(..4) }] = ["p,a", "p,a", "p,_", "q,a"][rng.usize(..4)];
        assert_eq!(holds(&system, "Succ_1[a]", &(encoded(new) + &encoded(old))), new == right, "{new:?}");
    });
}

/// One state and one move keep the configurations that Defender can push few.
fn walker(universal: &str) -> System {
    reduction(&format!(
        r#"(start: "p", universal: [{universal}], blank: "_", moves: [(from: "p", read: "a", to: "p", write: "a", head: Right)])"#
    ))
}

/// [`holds`], for pairs that only sealing decides quickly. A counter hands over to one side at zero and
/// to the other above zero, so its value stays hidden exactly if they are bisimilar.
fn holds_under_a_counter(system: &System, pair: &str, stack: &str) -> bool {
    let text = system.automaton().to_string();
    let rules: String =
        text.lines().filter(|line| !line.starts_with("init ")).map(|line| format!("{line}\n")).collect();
    let counter = format!(
        "init count Zero
        count Zero -step-> count One Zero
        count One -step-> count One One
        count One -step-> count
        count Zero -step-> count Zero
        count Zero -go-> left Floor
        count One -go-> right Floor
        left Floor -start-> {pair} {stack} Floor
        right Floor -start-> {pair}' {stack} Floor"
    );
    match check(&(rules + &counter).parse().unwrap(), &Budget::default().with_work(1 << 32)) {
        Verdict::Unknown(stopped) => panic!("{stopped}"),
        verdict => matches!(verdict, Verdict::Finite(_)),
    }
}

#[test]
fn push_holds_exactly_if_there_is_a_successor_on_which_play_holds() {
    let stack = encoded(["p,a", "_", "_", "_"]) + "#";
    let after = encoded(["a", "p,_", "_", "_"]) + &stack;
    for (system, expected) in [(walker(""), true), (walker("\"p\""), false)] {
        assert_eq!(holds_under_a_counter(&system, "Play[p,_]", &after), expected);
        assert_eq!(holds_under_a_counter(&system, "Push_1", &stack), expected);
    }
    assert!(
        !holds_under_a_counter(&walker(""), "Push_1", &(encoded(["_", "_", "_", "p,a"]) + "#")),
        "there is no successor"
    );
}

#[test]
fn play_and_init_differ_exactly_if_the_machine_accepts() {
    for (system, accepts) in [(walker(""), false), (walker("\"p\""), true)] {
        assert_eq!(
            holds_under_a_counter(&system, "Play[p,a]", &(encoded(["_", "p,a", "a", "_"]) + "#")),
            !accepts
        );
        assert_eq!(holds_under_a_counter(&system, "Init", "#"), !accepts);
    }
}

#[test]
fn the_successor_check_as_printed_makes_a_rejecting_machine_infinite() {
    let machine = r#"(start: "p", universal: [], blank: "_", moves: [])"#.parse().unwrap();
    let corrected = Reduction::new(&machine, &["a"], 2).unwrap().text().to_owned();
    let printed = corrected.replace(" -> Dec_", " -> Inc_");
    assert!(matches!(check(&corrected.parse().unwrap(), &Budget::default()), Verdict::Finite(_)));
    assert!(matches!(check(&printed.parse().unwrap(), &Budget::default()), Verdict::Infinite(_)));
}

#[test]
fn the_estimate_of_the_rules_is_an_upper_bound() {
    for (machine, states, moves) in
        [(MACHINE, 2, 2), (r#"(start: "p", universal: ["p"], blank: "_", moves: [])"#, 1, 0)]
    {
        for (bits, letters) in [(2, 1), (2, 2), (5, 30), (16, 3)] {
            let rules =
                Reduction::new(&machine.parse().unwrap(), &vec!["a"; letters], bits).unwrap().rules() as u64;
            assert!(
                (rules..3 * rules).contains(&most_rules(states, 2, moves, letters, bits)),
                "{rules} at {bits} bits"
            );
        }
    }
}

#[test]
fn small_gadgets_are_as_recorded() {
    let text = |build: &dyn Fn(&mut Listing)| {
        let mut listing = Listing::default();
        build(&mut listing);
        listing.into_text()
    };
    let source = Pair::new("Source");
    let targets = [Pair::new("Left"), Pair::new("Right")];
    insta::assert_snapshot!("forcing", text(&|out| forcing::choose_pair(out, &source, &["X"], &targets)));
    insta::assert_snapshot!(
        "prefix",
        text(&|out| prefix::check(out, &source, &["A", "B"], &Dfa::lasso(vec![], vec![vec!["A"]])))
    );
    insta::assert_snapshot!("counter", text(&|out| counter::all(out, &Alphabet::new(&["p"], &["_"], 2))));
}
