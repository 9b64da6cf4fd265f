//! Writes what the searches found in the system's own names, for `pds-verify` to check.

use std::collections::BTreeMap;

use pds_core::{Automaton, HeadId, StateId, SymbolId, System};
use pds_quotient::Quotient;
use pds_quotient::internal::Refinement;
use pds_summaries::internal::{Nesting, Step, TermRules};
use pds_verify::{Certificate, Proof, RankedHead, Ranking, Table, TableHead};

use crate::Pump;

pub(crate) fn table(refinement: Refinement<'_>) -> (Quotient, Certificate) {
    let rules = refinement.rules();
    let mut rows: BTreeMap<HeadId, Vec<(Vec<u32>, u32)>> = BTreeMap::new();
    let quotient =
        refinement.into_table(|head, children, class| rows.entry(head).or_default().push((children, class)));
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
    (quotient, Certificate::new(rules.system(), Proof::Table(table)))
}

pub(crate) fn ranking(rules: &TermRules<'_>, nesting: &Nesting) -> Certificate {
    let heads = rules.heads().map(|head| {
        let (state, symbol) = head_names(rules.system(), rules.system().head(head));
        RankedHead {
            state,
            symbol,
            exits: exit_names(rules, head).zip(nesting.ranks(rules, head).iter().copied()).collect(),
        }
    });
    Certificate::new(rules.system(), Proof::Ranking(Ranking { heads: heads.collect() }))
}

pub(crate) fn pump(system: &System, pump: &Pump) -> Certificate {
    let automaton = system.automaton();
    let step = |step: &Step| {
        let step = system.nth_move(step.head, step.index as usize);
        pds_verify::Step {
            action: automaton.action_name(step.action).to_owned(),
            to: automaton.state_name(step.to).to_owned(),
            push: symbol_names(automaton, &step.push),
        }
    };
    let (state, symbol) = head_names(system, pump.growing_head());
    let proof = pds_verify::Pump {
        state,
        symbol,
        pile: symbol_names(automaton, &pump.unit),
        power: pump.power as u64,
        base: symbol_names(automaton, pump.base()),
        exit: automaton.state_name(pump.state()).to_owned(),
        level: pump.level() as u64,
        loop_run: pump.found.loop_run.iter().map(step).collect(),
        tail_run: pump.found.tail_run.iter().map(step).collect(),
    };
    Certificate::new(system, Proof::Pump(proof))
}

fn head_names(system: &System, (state, top): (StateId, SymbolId)) -> (String, String) {
    (system.automaton().state_name(state).to_owned(), system.automaton().symbol_name(top).to_owned())
}

fn exit_names(rules: &TermRules<'_>, head: HeadId) -> impl Iterator<Item = String> {
    rules.exits(head).iter().map(|&exit| rules.system().automaton().state_name(exit).to_owned())
}

fn symbol_names(automaton: &Automaton, word: &[SymbolId]) -> Vec<String> {
    word.iter().map(|&symbol| automaton.symbol_name(symbol).to_owned()).collect()
}
