//! Writes what the searches found in the system's own names, for `pds-verify` to check.

use std::collections::BTreeMap;

use pds_core::{ActionId, Automaton, HeadId, StateId, SymbolId, System};
use pds_quotient::Quotient;
use pds_summaries::internal::{Nesting, Step, TermRules};
use pds_verify::version3::{self, Goal, Measure, WeakSubformula};
use pds_verify::{Certificate, Proof, RankedHead, Ranking, Table, TableHead, version2};

use crate::evidence::witness::{ColouredProof, Grounds};
use crate::finiteness::local::{Act, LocalProof, Reason};
use crate::{Count, Formula, Permit, Pump, Subformula, Target};

/// Builds the quotient and a table certificate for it. `finish` is the `into_table` of the engine that did
/// the refinement: it gives the quotient, and calls back with the class of each cell.
pub(crate) fn table(
    rules: &TermRules<'_>,
    finish: impl FnOnce(&mut dyn FnMut(HeadId, Vec<u32>, u32)) -> Quotient,
) -> (Quotient, Certificate) {
    let (quotient, table) = table_rows(rules, finish);
    (quotient, Certificate::new(rules.system(), Proof::Table(table)))
}

pub(crate) fn table_rows(
    rules: &TermRules<'_>,
    finish: impl FnOnce(&mut dyn FnMut(HeadId, Vec<u32>, u32)) -> Quotient,
) -> (Quotient, Table) {
    let mut rows: BTreeMap<HeadId, Vec<(Vec<u32>, u32)>> = BTreeMap::new();
    let quotient = finish(&mut |head, children, class| rows.entry(head).or_default().push((children, class)));
    let dead = rows.remove(&rules.dead_head()).map(|rows| rows[0].1);
    let heads = rows.into_iter().map(|(head, rows)| {
        let (state, symbol) = head_names(rules.system(), rules.system().head(head));
        TableHead { state, symbol, exits: exit_names(rules, head).collect(), rows }
    });
    let lts = quotient.lts();
    let transitions = |class| {
        lts.transitions(class).iter().map(|step| (step.action().index() as u32, step.target().index() as u32))
    };
    let table = Table {
        actions: lts.actions().map(|action| lts.action_name(action).to_owned()).collect(),
        classes: lts.states().map(|class| transitions(class).collect()).collect(),
        initial: 0,
        dead,
        heads: heads.collect(),
    };
    (quotient, table)
}

pub(crate) fn ranking(rules: &TermRules<'_>, nesting: &Nesting) -> Certificate {
    Certificate::new(rules.system(), Proof::Ranking(ranks(rules, nesting, rules.heads())))
}

pub(crate) fn ranks(
    rules: &TermRules<'_>,
    nesting: &Nesting,
    heads: impl Iterator<Item = HeadId>,
) -> Ranking {
    let ranked = |head: HeadId| {
        let (state, symbol) = head_names(rules.system(), rules.system().head(head));
        RankedHead {
            state,
            symbol,
            exits: exit_names(rules, head).zip(nesting.ranks(rules, head).iter().copied()).collect(),
        }
    };
    Ranking { heads: heads.map(ranked).collect() }
}

pub(crate) fn heights(system: &System, heights: &[(SymbolId, u64)]) -> Certificate {
    let named =
        |&(symbol, height): &(SymbolId, u64)| (system.automaton().symbol_name(symbol).to_owned(), height);
    Certificate::new(
        system,
        Proof::Heights(version2::Heights { symbols: heights.iter().map(named).collect() }),
    )
}

pub(crate) fn pump(system: &System, pump: &Pump) -> Certificate {
    let proof = match &pump.grounds {
        Grounds::Coloured(proof) => Proof::Pump(coloured_pump(system, pump, proof)),
        Grounds::Local(proof) => Proof::Pile(pile(system, proof).into()),
        Grounds::Count(proof) => return count(system.automaton(), pump, proof),
    };
    Certificate::new(system, proof)
}

pub(crate) fn count(automaton: &Automaton, pump: &Pump, count: &Count) -> Certificate {
    let name = |action: ActionId| automaton.action_name(action).to_owned();
    let mut formulas = Vec::new();
    let ignored = count.ignored.iter().copied().map(name).collect();
    let measure = match (count.counted, &count.goal, &count.target) {
        (Some(counted), ..) => {
            let permit = |permit: &Permit| version3::Permit {
                action: name(permit.action),
                after: permit.after().map(|formula| weak_formula(formula, &mut formulas)),
            };
            Measure::Most {
                counted: name(counted),
                permits: count.permits().map(|permits| permits.iter().map(permit).collect()),
            }
        }
        (None, Some(goal), _) => {
            Measure::Fewest { goal: Goal::Formula(weak_formula(goal, &mut formulas)), ignored }
        }
        (None, None, Some(Target::Action(action))) => {
            Measure::Fewest { goal: Goal::Action(name(*action)), ignored }
        }
        (None, None, _) => unreachable!("a goal that is no action has a formula"),
    };
    let (state, symbol) = pump.growing_head();
    let proof = version3::Count {
        state: automaton.state_name(state).to_owned(),
        symbol: automaton.symbol_name(symbol).to_owned(),
        pile: symbol_names(automaton, &pump.pile),
        base: symbol_names(automaton, &pump.base),
        exit: automaton.state_name(pump.state).to_owned(),
        measure,
        formulas,
    };
    Certificate::for_automata(&[automaton], Proof::Count(proof.into()))
}

fn coloured_pump(system: &System, pump: &Pump, proof: &ColouredProof) -> pds_verify::Pump {
    let automaton = system.automaton();
    let (state, symbol) = head_names(system, pump.growing_head());
    let run = |steps: &[Step]| steps.iter().map(|&step| named_step(system, step)).collect();
    pds_verify::Pump {
        state,
        symbol,
        pile: symbol_names(automaton, &pump.pile[..pump.pile.len() / proof.power]),
        power: proof.power as u64,
        base: symbol_names(automaton, pump.base()),
        exit: automaton.state_name(pump.state()).to_owned(),
        level: pump.level() as u64,
        loop_run: run(&proof.loop_run),
        tail_run: run(&proof.tail_run),
    }
}

fn pile(system: &System, proof: &LocalProof) -> version2::Pile {
    let automaton = system.automaton();
    let act = |act: &Act| match *act {
        Act::Move(step) => version2::Act::Move(named_step(system, step)),
        Act::Silent(_) => version2::Act::Silent,
        Act::Part(index) => version2::Act::Part(index),
    };
    let run = |acts: &[Act]| acts.iter().map(act).collect();
    let parts = proof.runs.parts.iter().map(|part| {
        let (state, symbol) = head_names(system, system.head(part.pop.head));
        version2::Part { state, symbol, run: run(&part.acts) }
    });
    let name = |&action: &ActionId| automaton.action_name(action).to_owned();
    let reason = match &proof.reason {
        Reason::Forced => version2::Reason::Forced,
        Reason::Distance { target, ignored } => version2::Reason::Distance {
            target: match target {
                Target::Action(action) => version2::Target::Action(name(action)),
                Target::Exactly(actions) => version2::Target::Exactly(actions.iter().map(name).collect()),
            },
            ignored: ignored.iter().map(name).collect(),
        },
    };
    let (state, symbol) = head_names(system, system.head(proof.growing));
    version2::Pile {
        state,
        symbol,
        pile: symbol_names(automaton, &proof.pile),
        base: symbol_names(automaton, &proof.base),
        exit: automaton.state_name(proof.state).to_owned(),
        reason,
        parts: parts.collect(),
        stem: run(&proof.stem),
        growth: run(&proof.growth),
        turn: run(&proof.turn),
        loop_run: run(&proof.loop_run),
        tail_run: run(&proof.tail_run),
    }
}

fn named_step(system: &System, step: Step) -> pds_verify::Step {
    let automaton = system.automaton();
    let step = system.nth_move(step.head, step.index as usize);
    pds_verify::Step {
        action: automaton.action_name(step.action).to_owned(),
        to: automaton.state_name(step.to).to_owned(),
        push: symbol_names(automaton, &step.push),
    }
}

pub(crate) fn head_names(system: &System, (state, top): (StateId, SymbolId)) -> (String, String) {
    (system.automaton().state_name(state).to_owned(), system.automaton().symbol_name(top).to_owned())
}

pub(crate) fn exit_names(rules: &TermRules<'_>, head: HeadId) -> impl Iterator<Item = String> {
    rules.exits(head).iter().map(|&exit| rules.system().automaton().state_name(exit).to_owned())
}

fn symbol_names(automaton: &Automaton, word: &[SymbolId]) -> Vec<String> {
    word.iter().map(|&symbol| automaton.symbol_name(symbol).to_owned()).collect()
}

/// Appends a formula to those of a certificate, and gives the index of the whole.
pub(crate) fn weak_formula(formula: &Formula, stored: &mut Vec<WeakSubformula>) -> usize {
    let first = stored.len();
    let shifted = |operands: &[usize]| operands.iter().map(|operand| first + operand).collect();
    let action = |name: &String| (Some(name.as_str()) != formula.silent_action()).then(|| name.clone());
    stored.extend(formula.subformulas().iter().map(|part| match part {
        Subformula::True => WeakSubformula::All(Vec::new()),
        Subformula::False => WeakSubformula::Any(Vec::new()),
        Subformula::And(operands) => WeakSubformula::All(shifted(operands)),
        Subformula::Or(operands) => WeakSubformula::Any(shifted(operands)),
        Subformula::Diamond(name, body) => WeakSubformula::Diamond(action(name), first + body),
        Subformula::Box(name, body) => WeakSubformula::Box(action(name), first + body),
    }));
    stored.len() - 1
}
