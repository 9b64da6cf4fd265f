//! Settled silent runs, generalized stacks, the normal form and the budget.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pds_core::{
    Budget, Configuration, Exhausted, Fate, LtsBuilder, NormalForm, OmegaConfiguration, OmegaStack,
    StackGrowth, SymbolId, System,
};
use pds_testkit::{Shape, brute, for_seeds};

#[test]
fn moves_are_the_silent_run_and_then_a_reading_rule() {
    for_seeds(500, |rng| {
        let system = Shape { silent: 60, ..Shape::LONG }.system(rng);
        for head in system.heads() {
            let (state, top) = system.head(head);
            let settled: Vec<_> = system
                .moves(head)
                .map(|step| (step.action, Configuration::new(step.to, step.push)))
                .collect();
            assert_eq!(settled, brute::weak_steps(system.automaton(), &Configuration::new(state, [top])));
            assert_eq!(system.fate(state, top) == Fate::Reads(head), !settled.is_empty());
        }
    });
}

#[test]
fn a_silent_run_may_be_exponentially_long_or_deeply_nested() {
    let halves: String = (0..100_000).map(|i| format!("p X{} -> p X{i} X{i}\n", i + 1)).collect();
    let system: System = format!("init p X100000\n{halves}p X0 -> p").parse().unwrap();
    assert_eq!(
        system.fate(system.initial().state(), system.initial().stack()[0]),
        Fate::Pops(system.initial().state())
    );
}

#[test]
fn a_pile_steps_by_the_three_rules() {
    let system: System =
        "init p Z\np A -a-> p B A\nq A -> q\nr A -> s\ns A -> r\nq Z -z-> q".parse().unwrap();
    let names = system.automaton();
    let at = |state| {
        OmegaConfiguration::new(names.state(state).unwrap(), OmegaStack::parse("A^ω Z", names).unwrap())
    };
    let step = |state| {
        let step = at(state).steps(&system).remove(0);
        (names.state_name(step.target.state()), step.target.stack().show(names), step.growth)
    };
    assert_eq!(step("p"), ("p", "B A (A)^ω Z".into(), StackGrowth::By(1)));
    assert_eq!(step("q"), ("q", "Z".into(), StackGrowth::MinusOmega));
    assert_eq!(step("r"), ("s", "(A)^ω Z".into(), StackGrowth::By(-1)));
    assert_eq!([at("q").successors(&system).len(), at("r").successors(&system).len()], [1, 0]);
    assert_eq!(
        [StackGrowth::By(2), StackGrowth::By(-3)].into_iter().sum::<StackGrowth>(),
        StackGrowth::By(-1)
    );
    assert_eq!(StackGrowth::By(9) + StackGrowth::MinusOmega, StackGrowth::MinusOmega);
}

#[test]
fn the_successors_of_a_generalized_configuration_are_its_silent_steps_and_then_an_action() {
    for_seeds(1000, |rng| {
        let system = Shape::NORMAL.system(rng);
        let start = OmegaConfiguration::new(
            system.initial().state(),
            pds_testkit::omega_stack(rng, system.automaton(), 2),
        );
        let mut steps = start.steps(&system);
        for _ in 0..300 {
            if steps.len() == 1 && steps[0].action.is_none() {
                steps = steps[0].target.steps(&system);
            }
        }
        let read: Vec<_> = steps.into_iter().filter_map(|step| Some((step.action?, step.target))).collect();
        assert_eq!(start.successors(&system), read);
    });
}

#[test]
fn lemma_determ_short_run() {
    for_seeds(300, |rng| {
        let (system, k) = (Shape::NORMAL.system(rng), rng.usize(..4));
        let start = OmegaConfiguration::new(
            system.initial().state(),
            pds_testkit::omega_stack(rng, system.automaton(), 2),
        );
        let near = start.near(&system, k, &Budget::default()).unwrap();
        assert!(near.len() <= system.automaton().size().pow(k as u32));
        // Each configuration within k actions is a silent run away from one in Near, and so in its class.
        let (mut current, mut last_read, mut actions) = (start.clone(), start, 0);
        for _ in 0..30 {
            let Some(step) =
                rng.choice(current.steps(&system)).filter(|step| step.action.is_none() || actions < k)
            else {
                break;
            };
            current = step.target;
            if step.action.is_some() {
                (last_read, actions) = (current.clone(), actions + 1);
            }
            assert!(near.contains(&last_read));
        }
    });
}

#[test]
fn the_normal_form_of_a_long_push_is_linear_and_explains_its_symbols() {
    let system: System = format!("init p Z\np Z -a-> p{}\np A -a-> p", " A".repeat(20_000)).parse().unwrap();
    let normal = NormalForm::new(&system, &Budget::default()).unwrap();
    assert_eq!(normal.system().automaton().rules().len(), 20_000);
    assert_eq!(normal.new_symbols().next().unwrap().1, [SymbolId::new(1); 2]);
    let empty = NormalForm::new(&"init p".parse().unwrap(), &Budget::default()).unwrap();
    assert_eq!(empty.system().automaton().to_string(), "init p ⟨⟩\n");
}

#[test]
fn the_normal_form_of_a_silent_chain_that_pushes_is_small_and_takes_the_same_steps() {
    let chain = |length: usize, rng: &mut pds_testkit::Rng| -> System {
        let mut text = format!(
            "init p A0\np A{length} -a-> q\np B -b-> q\nq B -c-> p\np C -> q\nq C -d-> q\nq B -e-> p A7\n"
        );
        for link in 0..length {
            let pushed = ["B", "C", "B C", "C C B", ""][rng.usize(..5)];
            text += &format!("p A{link} -> p A{} {pushed}\n", link + 1);
        }
        text.parse().unwrap()
    };
    for_seeds(10, |rng| {
        let (system, budget) = (chain(300, rng), Budget::default());
        let normal = NormalForm::new(&system, &budget).unwrap();
        let mut words: Vec<Vec<SymbolId>> = system.automaton().symbols().map(|symbol| vec![symbol]).collect();
        for (_, parts) in normal.new_symbols() {
            words.push(parts.iter().flat_map(|part| words[part.index()].clone()).collect());
        }
        let spelled = |packed: &Configuration| {
            let stack: Vec<SymbolId> =
                packed.stack().iter().flat_map(|top| words[top.index()].clone()).collect();
            let (state, rest) = system.pop_silently(packed.state(), &stack);
            Configuration::new(state, rest)
        };
        let mut at = normal.system().initial().clone();
        for _ in 0..500 {
            let steps = normal.system().successors(&at);
            let found: Vec<_> = steps.iter().map(|(action, next)| (*action, spelled(next))).collect();
            assert_eq!(found, system.successors(&spelled(&at)));
            // The first step of each head pops, so it is the one that gets to the bottom of a block.
            let Some((_, next)) =
                steps.get(if rng.usize(..100) == 0 { steps.len().saturating_sub(1) } else { 0 })
            else {
                break;
            };
            at = next.clone();
        }
    });
    let long =
        NormalForm::new(&chain(4000, &mut pds_testkit::Rng::with_seed(0)), &Budget::default()).unwrap();
    assert!(long.new_symbols().len() < 40 * 4000, "{}", long.new_symbols().len());
}

#[test]
fn sparse_state_numbers_take_no_room() {
    let mut builder = LtsBuilder::default();
    let action = builder.action("a");
    builder.transition(4_000_000_000, action, 7);
    let lts = builder.build(4_000_000_000);
    assert_eq!((lts.state_count(), lts.given_number(lts.initial())), (2, 4_000_000_000));
    assert_eq!((lts.to_graph().node_count(), lts.to_graph().edge_count()), (2, 1));
}

#[test]
fn each_limit_of_a_budget_is_named() {
    assert_eq!(Budget::default().with_timeout(Duration::ZERO).spend(1), Err(Exhausted::Time));
    assert_eq!(Budget::default().with_memory(1).spend(1), Err(Exhausted::Memory));
    assert_eq!(Budget::default().with_memory(1 << 30).reserve(1 << 31), Err(Exhausted::Memory));
    assert_eq!(
        Budget::default().with_cancellation(Arc::new(AtomicBool::new(true))).spend(1),
        Err(Exhausted::Cancelled)
    );
    let budget = Budget::default().with_work(100);
    assert_eq!(budget.attempt(10, || budget.spend(20)), Ok(None));
    assert_eq!(budget.attempt(1000, || budget.spend(200)), Err(Exhausted::Work));
}
