//! JFLAP's machines against a direct simulation of their moves on strings.

use std::collections::BTreeSet;

use pds_core::{Acceptance, Budget, Problem};
use pds_formats::{Document, ReadOptions};
use pds_testkit::{Rng, brute, for_seeds};

/// From, read, pop, push, to. State 0 is initial and state 1 is final.
type Move = (usize, String, String, String, usize);

fn document(kind: &str, body: &str) -> Result<Document, pds_core::InputError> {
    ReadOptions::default()
        .read(format!("<structure><type>{kind}</type>\n{body}</structure>").as_bytes(), &Budget::default())
}

fn pda(moves: &[Move]) -> Document {
    let spell = |(from, read, pop, push, to): &Move| {
        format!(
            "<transition><from>{}</from><to>{}</to><read>{read}</read><pop>{pop}</pop><push>{push}</push></transition>\n",
            5 * from,
            5 * to
        )
    };
    let states = r#"<state id="0" name="q"><initial/></state><state id="5" name="q"><final/></state><note>&#13;</note>"#;
    document("pda", &(states.to_owned() + &moves.iter().map(spell).collect::<String>())).unwrap()
}

fn one(read: &str, pop: &str, push: &str) -> Move {
    (0, read.into(), pop.into(), push.into(), 0)
}

fn random_moves(rng: &mut Rng) -> Vec<Move> {
    let word = |rng: &mut Rng, letters: &str| {
        (0..[0, 1, 1, 2][rng.usize(..4)]).map(|_| letters.as_bytes()[rng.usize(..2)] as char).collect()
    };
    (0..rng.usize(1..7))
        .map(|_| (rng.usize(..2), word(rng, "ab"), word(rng, "ZA"), word(rng, "ZA"), rng.usize(..2)))
        .collect()
}

fn simulate(moves: &[Move], mode: Acceptance, word: &str) -> Option<bool> {
    let (mut seen, mut pending) =
        (BTreeSet::new(), std::collections::VecDeque::from([(0, word, "Z".to_owned())]));
    while let Some((state, rest, stack)) = pending.pop_front() {
        if rest.is_empty() && if mode == Acceptance::FinalState { state == 1 } else { stack.is_empty() } {
            return Some(true);
        } else if seen.len() > 100 {
            return None;
        } else if seen.insert((state, rest, stack.clone())) {
            let fired = moves.iter().filter(|m| m.0 == state).filter_map(|m| {
                Some((m.4, rest.strip_prefix(&m.1)?, m.3.clone() + stack.strip_prefix(&m.2)?))
            });
            pending.extend(fired);
        }
    }
    Some(false)
}

#[test]
fn the_acceptor_has_the_language_of_the_file() {
    let mut accepted = 0;
    for_seeds(600, |rng| {
        let (moves, mode) =
            (random_moves(rng), if rng.bool() { Acceptance::FinalState } else { Acceptance::EmptyStack });
        let acceptor = pda(&moves).acceptor(Some(mode), &Budget::default()).unwrap();
        assert_eq!(acceptor.chosen, Some(mode));
        for word in brute::words(&acceptor.automaton.actions().collect::<Vec<_>>(), 4) {
            let letters: String = word.iter().map(|&letter| acceptor.automaton.action_name(letter)).collect();
            if let Some((expected, found)) = simulate(&moves, mode, &letters).and_then(|expected| {
                Some((expected, brute::accepts(&acceptor.automaton, acceptor.acceptance, &word)?))
            }) {
                assert_eq!(found, expected, "{letters} in {moves:?}");
                accepted += usize::from(found);
            }
        }
    });
    pds_testkit::assert_covered!(accepted > 500, "{accepted}");
}

#[test]
fn behaviour_is_refused_exactly_where_a_silent_move_competes() {
    for_seeds(2000, |rng| {
        let moves = random_moves(rng);
        let compete = |a: &Move, b: &Move| {
            a != b && a.0 == b.0 && a.1.is_empty() && (a.2.starts_with(&b.2) || b.2.starts_with(&a.2))
        };
        let expected = moves.iter().any(|a| moves.iter().any(|b| compete(a, b)));
        let error = pda(&moves).into_system(&Budget::default()).err();
        assert_eq!(error.is_some(), expected, "{moves:?}");
        assert!(
            error.is_none_or(|error| error.to_string().contains("pds regular")
                && error.diagnostics()[0].excerpts().len() == 2)
        );
    });
}

#[test]
fn words_with_a_common_start_choose_at_once_in_behaviour_and_late_in_the_language() {
    let file = pda(&[one("ab", "Z", ""), one("ac", "Z", "")]);
    assert_eq!(file.acceptor(None, &Budget::default()).unwrap().automaton.rules().len(), 3);
    assert_eq!(file.into_system(&Budget::default()).unwrap().automaton().rules().len(), 4);
}

#[test]
fn common_slips_get_warnings() {
    let warning = |moves: &[Move]| pda(moves).warnings().iter().map(ToString::to_string).collect::<String>();
    assert_eq!(warning(&[one("a", "Z", "AZ"), one("b", "A", "")]), "");
    assert!(warning(&[one("a", "z", "az")]).contains("--start-symbol 'z'"));
    assert!(warning(&[one("a", "", "A"), one("b", "$", "")]).contains("--start-symbol '$'"));
    assert!(warning(&[one("0-9", "Z", "Z")]).contains("letter by letter"));
    assert!(warning(&[one("EOF", "Z", "Z")]).contains("letter by letter"));
    assert!(warning(&[one("λ", "Z", "Z")]).contains("empty field"));
}

#[test]
fn a_grammar_reads_its_leading_terminal_as_it_expands() {
    let grammar = document(
        "grammar",
        "<production><left>S</left><right>aSb</right></production><production><left>S</left><right>λ</right></production>",
    );
    let acceptor = grammar.unwrap().acceptor(Some(Acceptance::FinalState), &Budget::default()).unwrap();
    assert_eq!((acceptor.acceptance, acceptor.chosen), (Acceptance::EmptyStack, None));
    assert_eq!(acceptor.automaton.to_string(), "init q S\nq S -a-> q S b\nq S -> q\nq b -b-> q\n");
}

#[test]
fn other_files_are_refused_by_name() {
    let cases = [
        (document("turing", ""), Problem::Unsupported, "turing"),
        (
            document("grammar", "<production><left>aS</left><right>b</right></production>"),
            Problem::Unsupported,
            "aS → b",
        ),
        (document("fa", r#"<state id="0"/>"#), Problem::Initial, "initial"),
        (
            document(
                "fa",
                r#"<state id="0"><initial/></state><transition><from>0</from><to>9</to></transition>"#,
            ),
            Problem::Syntax,
            "`9`",
        ),
        (
            ReadOptions::default().read(&br#"<structure type="editor_panel"/>"#[..], &Budget::default()),
            Problem::Unsupported,
            "JFLAP 8",
        ),
        (
            document("fa", &(0..40).map(|n| format!(r#"<a xmlns:n{n} = "u">"#)).collect::<String>()),
            Problem::Limit,
            "namespaces",
        ),
        (document("fa", &"<a>".repeat(100_000)), Problem::Syntax, "XML"),
    ];
    for (result, problem, mention) in cases {
        let error = result.unwrap_err();
        assert!(
            error.diagnostics()[0].problem() == problem && error.to_string().contains(mention),
            "{error}"
        );
    }
}

#[test]
fn a_range_is_one_letter_in_a_finite_automaton_and_only_there() {
    let read = |kind: &str, label: &str| {
        let body = format!(
            r#"<state id="0"><initial/></state><transition><from>0</from><to>0</to><read>{label}</read></transition>"#
        );
        let file = document(kind, &body).unwrap();
        let automaton = file.acceptor(None, &Budget::default()).unwrap().automaton;
        let letters: String = automaton.actions().map(|action| automaton.action_name(action)).collect();
        (letters, file.warnings().len())
    };
    assert_eq!(read("fa", "[0-9]"), ("0123456789".into(), 0));
    assert_eq!(read("fa", "[[-[]"), ("[".into(), 0));
    assert_eq!(read("fa", "[κ-μ]"), ("κλμ".into(), 0));
    assert_eq!(read("fa", "[9-0]"), ("[9-0]".into(), 1));
    assert_eq!(read("fa", "[ab]"), ("[ab]".into(), 1));
    assert_eq!(read("pda", "[0-9]"), ("[0-9]".into(), 1));
}

#[test]
fn a_long_pop_takes_linear_work() {
    let system =
        pda(&[one("b", &"A".repeat(50_000), "")]).into_system(&Budget::default().with_work(10_000_000));
    assert_eq!(system.unwrap().automaton().rules().len(), 50_000);
}
