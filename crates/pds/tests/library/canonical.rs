//! Bisimilar systems have the same canonical bytes, and those describe the same behaviour.

use pds::parts::formats::write_aut;
use pds::{Automaton, Budget, Lts, Model, Options, QuotientOptions};
use pds_testkit::rewrites::Rewrite;
use pds_testkit::{Rng, Shape, assert_covered, brute, for_seeds, lts_with_tau, with_silent_choices};

/// The canonical `.aut` text, and whether some action in it leads to two classes.
fn canonical(automaton: Automaton) -> Option<(String, bool)> {
    let budget = Budget::default().with_work(1 << 22);
    let options = Options::default().with_quotient(QuotientOptions::default().with_max_classes(60));
    let report = Model::new("system", automaton).check_with(&options, &budget).ok()?;
    let lts: Lts = report.quotient()?.canonical(&Budget::default()).unwrap();
    assert!(
        brute::bisimilar(&lts, report.quotient()?.lts()) && lts.state_count() == report.quotient()?.classes()
    );
    let mut text = Vec::new();
    write_aut(&lts, &mut text).unwrap();
    let has_choice = lts
        .states()
        .any(|state| lts.transitions(state).windows(2).any(|two| two[0].action() == two[1].action()));
    Some((String::from_utf8(text).unwrap(), has_choice))
}

fn shuffled(automaton: &Automaton, rng: &mut Rng) -> Automaton {
    let text = automaton.to_string();
    let mut lines = Vec::from_iter(text.lines());
    rng.shuffle(&mut lines);
    lines.join("\n").parse().unwrap()
}

#[test]
fn renaming_reordering_and_unfolding_keep_the_canonical_bytes() {
    let mut with_choice = 0;
    for_seeds(400, |rng| {
        let system = Shape::ALL[rng.usize(..Shape::ALL.len())].system(rng);
        let Some(expected) = canonical(system.automaton().clone()) else { return };
        let rewritten =
            (0..2).fold(system, |system, _| rng.choice(Rewrite::ALL).unwrap().apply(&system, rng));
        if let Some(found) = canonical(rewritten.automaton().clone()) {
            assert_eq!(found, expected, "{}", rewritten.automaton());
            with_choice += usize::from(found.1);
        }
    });
    assert_covered!(with_choice >= 30, "{with_choice}");
}

#[test]
fn the_order_of_rules_does_not_show_with_silent_choices_either() {
    let mut with_choice = 0;
    for_seeds(400, |rng| {
        let automaton = match rng.usize(..3) {
            0 => with_silent_choices(rng, false),
            1 => lts_with_tau(rng, 12).to_automaton(&["tau".to_owned()]),
            _ => lts_with_tau(rng, 40).to_automaton(&[]),
        };
        if let (Some(found), Some(expected)) =
            (canonical(shuffled(&automaton, rng)), canonical(automaton.clone()))
        {
            assert_eq!(found, expected, "{automaton}");
            with_choice += usize::from(found.1);
        }
    });
    assert_covered!(with_choice >= 60, "{with_choice}");
}
