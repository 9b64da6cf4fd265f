//! The game with examples against the game without, and against the checker.

use pds_core::{Budget, Configuration, HeadId, System};
use pds_summaries::internal::TermRules;
use pds_testkit::{Rng, assert_covered, for_seeds};
use pds_verify::version2::{Comparison, Evidence};
use pds_verify::{Certificate, Compared, Proof, verify_pair};

use super::{CallDepths, Game, OnStacks};
use crate::equivalence::equiv::evidence;

const WRITERS: usize = 4;
const READERS: usize = 3;

/// Two copies of a system that writes a short word and then reads it. A few rules of the second are changed.
fn two_copies(rng: &mut Rng) -> String {
    let mut text = String::new();
    let defender_writes = rng.bool();
    let mut add = |rng: &mut Rng, rule: String, other: String| {
        let second = if rng.usize(..3) == 0 { other } else { rule.clone() };
        text += &format!("{}\n{}\n", rule.replace('#', "p"), second.replace('#', "q"));
    };
    let reader = |rng: &mut Rng| match rng.usize(..5) {
        0 => "stuck".to_owned(),
        1 => format!("pr{}", rng.usize(..READERS)),
        _ => format!("#r{}", rng.usize(..READERS)),
    };
    for top in ["A", "B", "Z"] {
        for writer in 0..WRITERS {
            let next = if writer + 1 < WRITERS { format!("#w{}", writer + 1) } else { "#r0".to_owned() };
            for (pushed, unchosen) in [("A", "B"), ("B", "A")] {
                let wait = format!("wait{writer}");
                let chosen = format!("chosen{writer}{pushed}");
                let [plain, other] = [next.replace('#', "p"), next.replace('#', "q")];
                let rules = match defender_writes {
                    false => vec![format!("#w{writer} {top} -write-> {next} {pushed} {top}")],
                    true => vec![
                        format!("pw{writer} {top} -force-> {wait} {top}"),
                        format!("#w{writer} {top} -force-> {chosen} {top}"),
                        format!("{wait} {top} -{pushed}-> {plain} {pushed} {top}"),
                        format!("{chosen} {top} -{pushed}-> {other} {pushed} {top}"),
                        format!("{chosen} {top} -{unchosen}-> {plain} {unchosen} {top}"),
                    ],
                };
                rules.into_iter().for_each(|rule| add(rng, rule.clone(), rule));
            }
        }
        for state in 0..READERS {
            let (arrow, kept) = [("->", ""), ("-a->", ""), ("-b->", ""), ("-a->", top)][rng.usize(..4)];
            let [rule, other] = [(); 2].map(|()| format!("#r{state} {top} {arrow} {} {kept}", reader(rng)));
            add(rng, rule, other);
        }
    }
    text
}

#[test]
fn examples_change_no_result_and_the_checker_follows_them() {
    let mut with_examples = [0, 0];
    for_seeds(1000, |rng| {
        let text = two_copies(rng);
        let budget = Budget::default();
        let [left, right]: [System; 2] =
            ["pw0", "qw0"].map(|state| format!("{text}init {state} Z").parse().unwrap());
        let roots: Vec<Configuration> = vec![left.initial().clone(), right.initial().clone()];
        let head = |root: &Configuration| -> HeadId {
            left.heads().find(|&head| left.head(head) == (root.state(), root.stack()[0])).unwrap()
        };
        let pair = (OnStacks::alone(head(&roots[0])), OnStacks::alone(head(&roots[1])));
        let rules = TermRules::from_roots(&left, roots, &budget).unwrap();
        let game = |forget_up_to, generalise_above| Game {
            generalise_above,
            ..Game::forgetful(OnStacks::new(&left, CallDepths::new(&rules)), forget_up_to)
        };
        let is_won = game(0, u64::MAX).play(pair.0, pair.1, &budget).unwrap();
        assert_eq!(game(1, 1).play(pair.0, pair.1, &budget), Ok(is_won), "{text}");
        let mut eager = game(0, 0);
        assert_eq!(eager.play(pair.0, pair.1, &budget), Ok(is_won), "{text}");

        let evidence = evidence::of_game_on_stacks(&left, &mut eager, (pair, is_won), &budget).unwrap();
        let (Evidence::Alike(listing) | Evidence::Unlike(listing)) = &evidence else { unreachable!() };
        with_examples[usize::from(is_won)] += usize::from(!listing.examples.is_empty());
        let proof = Comparison { renamed: Vec::new(), heads: evidence::heads(&rules), evidence };
        let certificate = Certificate::for_pair(&left, &right, Proof::Comparison(proof.into()));
        let expected = if is_won { Compared::Equivalent } else { Compared::Different };
        assert_eq!(verify_pair(&left, &right, &certificate, &budget), Ok(expected), "{text}");
    });
    assert_covered!(with_examples.iter().all(|&count| count > 30), "{with_examples:?}");
}
