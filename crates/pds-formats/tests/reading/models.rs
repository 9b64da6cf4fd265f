//! Ultimate's and Moped's files.

use std::collections::BTreeSet;

use pds_core::{Acceptance, Automaton, Budget, InputError, Problem};
use pds_formats::{Document, Format, ReadOptions};
use pds_testkit::{brute, damage, for_seeds};

const MOPED: &str =
    "% calls\n(p #)\nATOMS p p\np<#> --> p <f #> \"go\" # once\np <f> --> p <>\np <f>\n  --> q <f>\n";
const ATS: &str = r#"print("NestedWordAutomaton fake = ("); /* ) */
FiniteAutomaton nfa = (alphabet = {a}, states = {p "q \"1\""}, initialStates = {p}, finalStates = {}, transitions = {(p a "q \"1\"")});
NestedWordAutomaton copy = complement(nfa);"#;

fn read(text: &str) -> Result<Document, InputError> {
    ReadOptions::default().read(text.as_bytes(), &Budget::default())
}

fn automaton(text: &str) -> Automaton {
    read(text).unwrap().acceptor(None, &Budget::default()).unwrap().automaton
}

fn mistakes(text: &str) -> Vec<(Problem, usize)> {
    read(text)
        .unwrap_err()
        .diagnostics()
        .iter()
        .map(|one| (one.problem(), one.excerpts()[0].line()))
        .collect()
}

#[test]
fn moped_is_told_by_its_content_and_ours_stays_ours() {
    assert_eq!(automaton(MOPED).to_string(), "init p #\np # -go-> p f #\np f -return-> p\np f -step-> q f\n");
    assert_eq!(read("init p <f>\np <f> --> p <f>").unwrap().format(), Format::Pds);
    let refused = format!("global bool x;\n{MOPED}p <f> --> p <> (x)\np <f g> --> p <>");
    assert_eq!(
        mistakes(&refused),
        [(Problem::Unsupported, 1), (Problem::Unsupported, 9), (Problem::Syntax, 10)]
    );
}

#[test]
fn a_script_gives_its_automaton_and_nothing_else() {
    assert_eq!(automaton(ATS).to_string(), "init p ⊥\np ⊥ -a-> \"q \\\"1\\\"\" ⊥\n");
    assert_eq!(mistakes(&ATS.replace("(p a", "(r a")), [(Problem::Syntax, 2)]);
    assert_eq!(mistakes(&ATS.replace("alphabet", "places")), [(Problem::Unsupported, 2)]);
    let other =
        ReadOptions::default().with_name("copy").read(ATS.as_bytes(), &Budget::default()).unwrap_err();
    assert!(other.to_string().contains("it defines nfa"));
}

#[test]
fn the_rules_accept_what_the_nested_word_automaton_does() {
    for_seeds(200, |rng| {
        let [initial, finals] = [(); 2].map(|()| Vec::from_iter((0..3).filter(|_| rng.bool())));
        let [calls, internals, returns] =
            [4, 3, 8].map(|count| Vec::from_iter((0..count).map(|_| [(); 3].map(|()| rng.usize(..3)))));
        let states = |all: &[usize]| String::from_iter(all.iter().map(|state| format!("q{state} ")));
        let steps = |all: &[[usize; 3]], letter: char| {
            let popped = |state: usize| if letter == 'r' { format!("q{state}") } else { String::new() };
            String::from_iter(
                all.iter().map(|&[from, below, to]| format!("(q{from} {} {letter} q{to})", popped(below))),
            )
        };
        let automaton = automaton(&format!(
            "NestedWordAutomaton n = (states = {{q0 q1 q2}}, initialStates = {{{}}}, finalStates = {{{}}},
            callTransitions = {{{}}}, internalTransitions = {{{}}}, returnTransitions = {{{}}});",
            states(&initial),
            states(&finals),
            steps(&calls, 'c'),
            steps(&internals, 'i'),
            steps(&returns, 'r')
        ));
        for word in brute::words(&["c", "i", "r"], 4) {
            let mut reached: BTreeSet<(usize, Vec<usize>)> =
                initial.iter().map(|&state| (state, Vec::new())).collect();
            for &letter in &word {
                let step =
                    |(state, stack): &(usize, Vec<usize>), &[from, below, to]: &[usize; 3]| match letter {
                        _ if from != *state => None,
                        "c" => Some((to, [&[from], &stack[..]].concat())),
                        "i" => Some((to, stack.clone())),
                        _ => stack.strip_prefix(&[below]).map(|rest| (to, rest.to_vec())),
                    };
                let all = [&calls, &internals, &returns]["cir".find(letter).unwrap()];
                reached = reached.iter().flat_map(|at| all.iter().filter_map(|one| step(at, one))).collect();
            }
            let actions: Vec<_> = word.iter().map(|letter| automaton.action(letter).unwrap()).collect();
            let expected = reached.iter().any(|at| finals.contains(&at.0));
            assert_eq!(
                brute::accepts(&automaton, Acceptance::FinalState, &actions),
                Some(expected),
                "{word:?}"
            );
        }
    });
}

#[test]
fn damaged_files_give_errors_and_no_panic() {
    let mut refused = 0;
    for_seeds(4000, |rng| {
        let (format, text) = [(Format::Moped, MOPED), (Format::Ats, ATS)][rng.usize(..2)];
        if let Err(error) = ReadOptions::default()
            .with_format(format)
            .read(&damage(rng, text.as_bytes())[..], &Budget::default())
        {
            assert!(!error.diagnostics().is_empty());
            refused += 1;
        }
    });
    pds_testkit::assert_covered!(refused > 1000, "{refused}");
}

#[test]
fn a_frame_can_be_named_by_the_path_that_it_was_released_under() {
    let place =
        |frame: &pds_formats::Frame| (frame.function().to_owned(), frame.location().map(|place| place.1));
    let text = "define void @main() {\n  ret void\n}\n";
    let program = read(text).unwrap().as_program().unwrap();
    let start = automaton(text).initial().stack()[0];
    assert_eq!(program.frame(start).as_ref().map(place), Some(("main".to_owned(), None)));
}
