//! The stages before refinement, against refinement and against explicit configurations.

use std::collections::{BTreeSet, VecDeque};

use pds_core::{ActionId, Budget, Configuration, System};
use pds_decide::{Options, Pump, Target, Verdict, check};
use pds_testkit::models::{Model, Program};
use pds_testkit::{Rng, Shape, brute, families, for_seeds};
use pds_verify::{Proof, Proved, verify};

fn certified(system: &System, work: u64) -> Verdict {
    let verdict = Options::default().with_certificate().check(system, &Budget::default().with_work(work));
    let certificate = verdict.certificate().unwrap_or_else(|| panic!("unknown:\n{}", system.automaton()));
    let claimed = if matches!(verdict, Verdict::Finite(_)) { Proved::Finite } else { Proved::Infinite };
    assert_eq!(verify(system, &certificate.to_string().parse().unwrap(), &Budget::default()), Ok(claimed));
    verdict
}

#[test]
fn no_new_stage_contradicts_refinement() {
    let (mut heights, mut distances, mut forced) = (0, 0, 0);
    for_seeds(900, |rng| {
        let system = match rng.u8(..6) {
            0 => Model::ALL[rng.usize(1..3)].system(rng),
            _ => Shape::ALL[rng.usize(..7)].system(rng),
        };
        let verdict = certified(&system, 1 << 28);
        match (&verdict, verdict.certificate().unwrap().proof()) {
            (_, Proof::Heights(_)) => {
                heights += 1;
                assert!(pds_quotient::quotient(&system, &Budget::default().with_work(1 << 28)).is_ok());
            }
            (Verdict::Infinite(found), Proof::Pile(_)) => {
                *if found.pump().target().is_some() { &mut distances } else { &mut forced } += 1;
                let refined = Options::default()
                    .without_local_proofs()
                    .check(&system, &Budget::default().with_work(1 << 24));
                assert!(!matches!(refined, Verdict::Finite(_)));
            }
            _ => {}
        }
    });
    pds_testkit::assert_covered!(
        heights > 100 && distances > 25 && forced > 50,
        "{heights}, {distances}, {forced}"
    );
}

/// The fewest actions to the target, among the configurations that the search gets to.
fn distance(system: &System, pump: &Pump, copies: usize) -> Result<usize, usize> {
    let start = Configuration::new(pump.state(), [&pump.pile().repeat(copies)[..], pump.base()].concat());
    let (mut queue, mut seen) = (VecDeque::from([(start, 0)]), BTreeSet::new());
    while let Some((at, actions)) = queue.pop_front() {
        let mut steps = brute::weak_steps(system.automaton(), &at);
        steps.retain(|(action, _)| !pump.ignored_actions().contains(action));
        let possible: BTreeSet<ActionId> = steps.iter().map(|step| step.0).collect();
        match pump.target() {
            Some(Target::Action(action)) if possible.contains(action) => return Ok(actions),
            Some(Target::Exactly(all)) if possible.iter().eq(all) => return Ok(actions),
            _ if seen.len() > 3000 => return Err(actions),
            _ => queue.extend(
                steps
                    .into_iter()
                    .filter(|step| seen.insert(step.1.clone()))
                    .map(|step| (step.1, actions + 1)),
            ),
        }
    }
    panic!("the target cannot be met")
}

#[test]
fn small_distance_proofs_hold_on_explicit_configurations() {
    let mut met = 0;
    for_seeds(1200, |rng| {
        let system = Shape::TINY.system(rng);
        let Verdict::Infinite(found) = check(&system, &Budget::default()) else { return };
        let (pump, states) = (found.pump(), system.automaton().states().len());
        for copies in (0..4 * states).filter(|_| pump.target().is_some()) {
            let Ok(actions) = distance(&system, pump, copies) else { break };
            assert!(actions >= copies / states, "{copies} copies take {actions} actions");
            assert!(actions <= copies * pump.loop_word().len() + pump.tail_word().len());
            met += usize::from(copies >= 2 * states);
        }
    });
    pds_testkit::assert_covered!(met > 100, "{met}");
}

#[test]
fn systems_with_short_proofs_take_little_work_however_many_cells_they_have() {
    let program = |program: Program| program.text(&mut Rng::with_seed(1));
    let unseen = Program { hides_choices: true, ..Program::new(20, 5) };
    for text in [
        families::peek(30),
        families::peek_reset(30),
        families::gauge(9),
        families::password(60),
        families::unwinding(60),
        program(Program::new(20, 5)),
        program(unseen),
        program(Program { can_abort: true, ..unseen }),
    ] {
        assert!(matches!(certified(&text.parse().unwrap(), 1 << 26), Verdict::Infinite(_)));
    }
}

#[test]
fn a_loop_that_is_too_long_to_spell_has_its_length() {
    let Verdict::Infinite(found) = certified(&families::unwinding(60).parse().unwrap(), 1 << 22) else {
        panic!()
    };
    assert_eq!((found.pump().loop_length(), found.pump().loop_word()), ((1 << 61) - 1, &[][..]));
}

#[test]
fn a_head_with_thousands_of_exits_is_counted_without_terms() {
    let Verdict::Finite(finite) = certified(&families::dispatch(5000).parse().unwrap(), 1 << 24) else {
        panic!()
    };
    assert_eq!(finite.quotient().unwrap().classes(), 5001);
}

#[test]
fn listing_a_bounded_stack_gives_the_quotient_of_the_terms() {
    let mut listed = 0;
    for_seeds(400, |rng| {
        let (system, budget) = (Shape::TINY.system(rng), Budget::default());
        if let Ok(lts) =
            pds_quotient::internal::list_configurations(&system, &budget.clone().with_work(100_000))
        {
            assert_eq!(pds_quotient::minimize(&lts, &budget), pds_quotient::quotient(&system, &budget));
            listed += usize::from(lts.state_count() > 2);
        }
    });
    pds_testkit::assert_covered!(listed > 30, "{listed}");
}
