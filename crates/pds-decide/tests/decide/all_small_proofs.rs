//! Lists every small certificate of the wrong verdict for small systems, and wants each refused.
//!
//! Editing valid certificates at random only explores their neighbourhood. A hole in the checker may lie far from all
//! of them, for example where a pile is popped only by a run that never reads.

use std::collections::BTreeMap;

use pds_core::internal::Marking;
use pds_core::{Automaton, Budget, Configuration, Fate, StateId, SymbolId, System};
use pds_decide::{Options, Verdict, check_with_choices};
use pds_testkit::{Rng, Shape, assert_covered, for_seeds, with_silent_choices};
use pds_verify::version2::{Act, Heights, Marked, MarkedRules, Pile, Reason, Target};
use pds_verify::version3::{Count, Goal, Measure, Permit, WeakRows, WeakSubformula, WeakTable};
use pds_verify::{
    Certificate, Condition, Proof, Pump, RankedHead, Ranking, Step, Table, TableHead, VerifyError,
    verify_automaton,
};

/// A kind of proof is left out for a system that has more small proofs of that kind than this.
const MOST_PROOFS: usize = 3000;

/// From `s A` a run can pop the pile without reading, and the next copy then allows `c` for ever.
const SILENT_CYCLE: &str =
    "init p A Z\np A -a-> p A A\np A -b-> r\nr A -c-> r\nr A -> s\ns A -> t\nt A -> t A A\nt A -> r A\n";

/// Counts the refusals by the condition that failed, which shows how deep into the checker the proofs got.
#[derive(Default)]
struct Refusals(BTreeMap<&'static str, usize>);

impl Refusals {
    fn refuse(&mut self, automaton: &Automaton, proof: Proof) -> Condition {
        let certificate = Certificate::for_automata(&[automaton], proof);
        let outcome = verify_automaton(automaton, &certificate, &Budget::default());
        let Err(VerifyError::Invalid(rejection)) = outcome else {
            panic!("{outcome:?} for\n{automaton}\n{certificate}")
        };
        *self.0.entry(rejection.condition().name()).or_default() += 1;
        rejection.condition()
    }

    /// Proofs about a system without silent choices are also tried on each way to mark the choices of an automaton.
    fn refuse_plain(&mut self, automaton: &Automaton, proofs: impl Fn(&System) -> Vec<Proof>) {
        if let Ok(system) = System::new(automaton.clone()) {
            proofs(&system).into_iter().for_each(|proof| _ = self.refuse(automaton, proof));
            return;
        }
        for (marking, rules) in
            [(Marking::Competing, MarkedRules::Competing), (Marking::All, MarkedRules::All)]
        {
            for proof in proofs(&automaton.marked(marking, "mark").0) {
                self.refuse(automaton, Proof::Marked(Marked { mark: "mark".into(), rules, proof }.into()));
            }
        }
    }

    fn assert_met(&self, conditions: &[Condition]) {
        let is_met = |condition: &Condition| self.0.get(condition.name()).is_some_and(|&count| count >= 10);
        assert_covered!(conditions.iter().all(is_met), "{:?}", self.0);
    }
}

/// A small automaton, and whether it is finite.
fn decided(rng: &mut Rng) -> Option<(Automaton, bool)> {
    let two_symbols = Shape { symbols: 2..=2, states: 1..=2, push: 2, ..Shape::TINY };
    let automaton =
        if rng.bool() { with_silent_choices(rng, false) } else { two_symbols.automaton(rng, false) };
    let budget = Budget::default().with_work(1 << 22);
    match check_with_choices(&automaton, "tau", &Options::default(), &budget).ok()?.verdict() {
        Verdict::Finite(_) => Some((automaton, true)),
        Verdict::Infinite(_) => Some((automaton, false)),
        Verdict::Unknown(_) => None,
    }
}

/// Every list that has one number below each of the bounds, or nothing if there are too many such lists.
fn all_choices(bounds: &[usize]) -> Vec<Vec<usize>> {
    let count = bounds.iter().try_fold(1usize, |count, &bound| count.checked_mul(bound));
    let digits = |mut number: usize| {
        let mut next = |&bound: &usize| {
            let digit = number % bound;
            number /= bound;
            digit
        };
        bounds.iter().map(&mut next).collect()
    };
    (0..count.filter(|&count| count <= MOST_PROOFS).unwrap_or(0)).map(digits).collect()
}

fn symbol_names(names: &Automaton, word: &[SymbolId]) -> Vec<String> {
    word.iter().map(|&symbol| names.symbol_name(symbol).to_owned()).collect()
}

fn state_names(names: &Automaton) -> Vec<String> {
    names.states().map(|state| names.state_name(state).to_owned()).collect()
}

fn action_names(names: &Automaton) -> Vec<String> {
    names.actions().map(|action| names.action_name(action).to_owned()).collect()
}

/// The words of up to two symbols.
fn short_words(names: &Automaton) -> Vec<Vec<String>> {
    let words = (0..=2).flat_map(|length| all_choices(&vec![names.symbols().len(); length]));
    words.map(|word| symbol_names(names, &Vec::from_iter(word.into_iter().map(SymbolId::new)))).collect()
}

/// Each measure that names one action besides the counted one, with the formulas that it needs.
fn measures(names: &Automaton) -> Vec<(Measure, Vec<WeakSubformula>)> {
    let actions = action_names(names);
    let about = |action: &String| {
        let (can, cannot) = (WeakSubformula::Diamond, WeakSubformula::Box);
        [
            vec![WeakSubformula::All(Vec::new()), can(Some(action.clone()), 0)],
            vec![WeakSubformula::Any(Vec::new()), cannot(Some(action.clone()), 0)],
        ]
    };
    let mut all = Vec::new();
    for action in &actions {
        let most = |permits| Measure::Most { counted: action.clone(), permits };
        let permit = |after| Some(vec![Permit { action: action.clone(), after }]);
        all.extend([most(None), most(permit(None))].map(|measure| (measure, Vec::new())));
        all.extend(actions.iter().flat_map(about).map(|formulas| (most(permit(Some(1))), formulas)));
        for ignored in actions.iter().map(|other| vec![other.clone()]).chain([Vec::new()]) {
            let fewest = |goal| Measure::Fewest { goal, ignored: ignored.clone() };
            all.push((fewest(Goal::Action(action.clone())), Vec::new()));
            all.extend(about(action).map(|formulas| (fewest(Goal::Formula(1)), formulas)));
        }
    }
    all
}

fn refuse_counts(automaton: &Automaton, refusals: &mut Refusals) {
    let (states, words, measures) = (state_names(automaton), short_words(automaton), measures(automaton));
    for head in all_choices(&[states.len(), automaton.symbols().len()]) {
        // A condition that fails for one base, pile or exit fails whatever else is chosen later.
        'bases: for base in &words {
            'piles: for pile in &words[1..] {
                'exits: for exit in &states {
                    for (measure, formulas) in measures.iter().cloned() {
                        let count = Count {
                            state: states[head[0]].clone(),
                            symbol: automaton.symbol_name(SymbolId::new(head[1])).to_owned(),
                            pile: pile.clone(),
                            base: base.clone(),
                            exit: exit.clone(),
                            measure,
                            formulas,
                        };
                        match refusals.refuse(automaton, Proof::Count(count.into())) {
                            Condition::Stem => continue 'bases,
                            Condition::Growth => continue 'piles,
                            Condition::Exit => continue 'exits,
                            _ => {}
                        }
                    }
                }
            }
        }
    }
}

/// Every run of up to two moves from a configuration, and where it ends.
fn short_runs(system: &System, state: StateId, stack: &[SymbolId]) -> Vec<(Vec<Step>, Configuration)> {
    let names = system.automaton();
    let (state, stack) = system.pop_silently(state, stack);
    let mut runs = vec![(Vec::new(), Configuration::new(state, stack))];
    let mut next = 0;
    while let Some((run, from)) = runs.get(next).filter(|(run, _)| run.len() < 2).cloned() {
        next += 1;
        let Some(Fate::Reads(head)) = from.stack().first().map(|&top| system.fate(from.state(), top)) else {
            continue;
        };
        for (taken, (_, to)) in system.moves(head).zip(system.successors(&from)) {
            let step = Step {
                action: names.action_name(taken.action).to_owned(),
                to: names.state_name(taken.to).to_owned(),
                push: symbol_names(names, &taken.push),
            };
            runs.push(([&run[..], &[step]].concat(), to));
        }
    }
    runs
}

/// Every `Pile` and `Pump` whose runs are real and short. Those with other runs fail when they are replayed.
fn piles_and_pumps(system: &System) -> Vec<Proof> {
    let names = system.automaton();
    let acts = |run: &[Step]| run.iter().cloned().map(Act::Move).collect::<Vec<_>>();
    let actions = action_names(names);
    let targets = actions.iter().flat_map(|a| [Target::Action(a.clone()), Target::Exactly(vec![a.clone()])]);
    let distances = targets.chain([Target::Exactly(Vec::new())]).flat_map(|target| {
        let ignored = actions.iter().map(|action| vec![action.clone()]).chain([Vec::new()]);
        ignored.map(move |ignored| Reason::Distance { target: target.clone(), ignored })
    });
    let reasons: Vec<Reason> = distances.chain([Reason::Forced]).collect();

    let mut proofs = Vec::new();
    for (stem, start) in short_runs(system, system.initial().state(), system.initial().stack()) {
        let Some((&top, base)) = start.stack().split_first() else { continue };
        let from_head = short_runs(system, start.state(), &[top]);
        let grows = |end: &Configuration| end.state() == start.state() && end.stack().first() == Some(&top);
        for (growth, grown) in from_head.iter().filter(|(_, end)| grows(end) && end.stack().len() > 1) {
            let pile = &grown.stack()[1..];
            for (turn, turned) in from_head.iter().filter(|(_, end)| end.stack().is_empty()) {
                let exit = turned.state();
                for (loop_run, _) in short_runs(system, exit, pile).into_iter().filter(|run| run.1 == *turned)
                {
                    let pump = |level: u64, tail_run: Vec<Step>| Pump {
                        state: names.state_name(start.state()).to_owned(),
                        symbol: names.symbol_name(top).to_owned(),
                        pile: symbol_names(names, pile),
                        power: 1,
                        base: symbol_names(names, base),
                        exit: names.state_name(exit).to_owned(),
                        level,
                        loop_run: loop_run.clone(),
                        tail_run,
                    };
                    for height in 0..=2 {
                        for (tail, _) in short_runs(system, exit, &[&pile.repeat(height), base].concat()) {
                            proofs.extend((0..=2).map(|level| Proof::Pump(pump(level, tail.clone()))));
                        }
                    }
                    for (tail, _) in short_runs(system, exit, base) {
                        proofs.extend(reasons.iter().cloned().map(|reason| {
                            let Pump { state, symbol, pile, base, exit, .. } = pump(0, Vec::new());
                            let [stem, growth, turn, loop_run, tail_run] =
                                [&stem, growth, turn, &loop_run, &tail].map(|run| acts(run));
                            let parts = Vec::new();
                            let pile = Pile {
                                state,
                                symbol,
                                pile,
                                base,
                                exit,
                                reason,
                                parts,
                                stem,
                                growth,
                                turn,
                                loop_run,
                                tail_run,
                            };
                            Proof::Pile(pile.into())
                        }));
                    }
                    if proofs.len() > MOST_PROOFS {
                        return Vec::new();
                    }
                }
            }
        }
    }
    proofs
}

#[test]
fn no_small_proof_of_infinity_is_accepted_for_a_finite_system() {
    let mut refusals = Refusals::default();
    for text in [SILENT_CYCLE.to_owned(), format!("{SILENT_CYCLE}r Z -d-> r Z\nt A -d-> t A\n")] {
        refuse_counts(&text.parse().unwrap(), &mut refusals);
    }
    for_seeds(50, |rng| {
        if let Some((automaton, true)) = decided(rng) {
            refuse_counts(&automaton, &mut refusals);
            refusals.refuse_plain(&automaton, piles_and_pumps);
        }
    });
    use Condition::*;
    refusals.assert_met(&[LimitDiffers, LoopForced, TargetBelowPile, TargetNotFallenTo, CountBounded]);
}

/// Each head that has a rule, by its names, with the states in which some rule pops. Those include all its exits.
fn heads_with_exits(automaton: &Automaton) -> Vec<(String, String, Vec<String>)> {
    let mut exits = Vec::from_iter(automaton.rules().filter(|rule| rule.push.is_empty()).map(|rule| rule.to));
    let mut heads = Vec::from_iter(automaton.rules().map(|rule| (rule.state, rule.top)));
    exits.sort_unstable();
    exits.dedup();
    heads.sort_unstable();
    heads.dedup();
    let state_name = |state: StateId| automaton.state_name(state).to_owned();
    let named = |(state, top): (StateId, SymbolId)| {
        (
            state_name(state),
            automaton.symbol_name(top).to_owned(),
            exits.iter().copied().map(state_name).collect(),
        )
    };
    heads.into_iter().map(named).collect()
}

fn reading_heads(system: &System) -> Vec<(String, String, Vec<String>)> {
    let names = system.automaton();
    let reads = |(state, top, _): &(String, String, Vec<String>)| {
        matches!(system.fate(names.state(state).unwrap(), names.symbol(top).unwrap()), Fate::Reads(_))
    };
    heads_with_exits(names).into_iter().filter(reads).collect()
}

/// Every table of two classes for these heads. Class 1 is the dead end wherever it has no transitions.
fn tables(names: &Automaton, heads: &[(String, String, Vec<String>)]) -> Vec<Table> {
    let actions = action_names(names);
    let cells = |exits: &[String]| all_choices(&vec![2; exits.len()]);
    let bits = heads.iter().map(|head| cells(&head.2).len()).sum::<usize>() + 4 * actions.len();
    let table = |choice: Vec<usize>| {
        let mut bits = choice.into_iter().map(|bit| bit as u32);
        let mut transitions = || {
            let all = (0..actions.len() as u32).flat_map(|action| [(action, 0), (action, 1)]);
            all.filter(|_| bits.next() == Some(1)).collect()
        };
        let classes = vec![transitions(), transitions()];
        let head = |(state, symbol, exits): (String, String, Vec<String>)| {
            let row = |cell: Vec<usize>| {
                (cell.into_iter().map(|class| class as u32).collect(), bits.next().unwrap())
            };
            TableHead { state, symbol, rows: cells(&exits).into_iter().map(row).collect(), exits }
        };
        let heads = heads.iter().cloned().map(head).collect();
        Table { actions: actions.clone(), classes, initial: 0, dead: Some(1), heads }
    };
    all_choices(&vec![2; bits]).into_iter().map(table).collect()
}

fn heights_rankings_and_tables(system: &System) -> Vec<Proof> {
    let (names, heads) = (system.automaton(), reading_heads(system));
    let heights = all_choices(&vec![3; names.symbols().len()]).into_iter().map(|heights| {
        let symbols = symbol_names(names, &Vec::from_iter(names.symbols()));
        Heights {
            symbols: symbols.into_iter().zip(heights.into_iter().map(|height| height as u64)).collect(),
        }
    });
    let slots = heads.iter().map(|head| head.2.len()).sum();
    let rankings = all_choices(&vec![3; slots]).into_iter().map(|ranks| {
        let mut ranks = ranks.into_iter().map(|rank| rank as u64);
        let ranked = |(state, symbol, exits): (String, String, Vec<String>)| RankedHead {
            state,
            symbol,
            exits: exits.into_iter().zip(&mut ranks).collect(),
        };
        Ranking { heads: heads.iter().cloned().map(ranked).collect() }
    });
    let tables = tables(names, &heads).into_iter().map(Proof::Table);
    heights.map(Proof::Heights).chain(rankings.map(Proof::Ranking)).chain(tables).collect()
}

fn weak_tables(automaton: &Automaton) -> Vec<Proof> {
    let with_silent_steps = |table: Table| {
        let rows = table.heads.into_iter().map(|TableHead { state, symbol, exits, rows }| WeakRows {
            state,
            top: vec![symbol],
            exits,
            rows,
        });
        let Table { actions, classes, initial, dead, .. } = table;
        let weak =
            WeakTable { actions, classes, silent: Vec::new(), initial, dead, systems: vec![rows.collect()] };
        [vec![], vec![1]].map(|from_first| WeakTable { silent: vec![from_first, Vec::new()], ..weak.clone() })
    };
    let tables = tables(automaton, &heads_with_exits(automaton));
    tables.into_iter().flat_map(with_silent_steps).map(|table| Proof::WeakTable(table.into())).collect()
}

#[test]
fn no_small_proof_of_finiteness_is_accepted_for_an_infinite_system() {
    let mut refusals = Refusals::default();
    for_seeds(400, |rng| {
        if let Some((automaton, false)) = decided(rng) {
            weak_tables(&automaton).into_iter().for_each(|proof| _ = refusals.refuse(&automaton, proof));
            refusals.refuse_plain(&automaton, heights_rankings_and_tables);
        }
    });
    use Condition::*;
    refusals.assert_met(&[HeightRaised, RankKept, RankRaised, Transitions, StepMatched, TransitionMatched]);
}
