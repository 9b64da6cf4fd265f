//! A model of a program that follows some of its data, written out as a pushdown automaton.
//!
//! In `if (is_top) lock(); …; if (is_top) unlock();` the plain model can skip either call. One that follows `is_top` makes
//! both or neither. It is the graph that `conforms` would search, except that it enters every function and shows every call:
//! each point is a stack symbol, and each store with which a function can return is a control state.

use pds_core::internal::{matches_pattern, nearest};
use pds_core::{
    Automaton, AutomatonBuilder, Budget, Configuration, Diagnostic, InputError, Problem, SymbolId,
};
use pds_summaries::internal::Explored;
use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{Followed, Machine};
use super::model::{Key, explored};
use super::question::{Mode, Question, Subject};
use crate::abstraction::source_map;
use crate::analysis::Analysis;
use crate::analysis::objects::Group;
use crate::data::reasons::Datum;
use crate::ir::{FunctionId, Instruction, Operand, Program, Site};
use crate::protocol::Protocol;

/// The automaton, and the place in the source of each of its symbols.
pub(crate) fn model(
    program: &Program,
    entry: FunctionId,
    names: &[String],
    budget: &Budget,
) -> Result<(Automaton, Vec<Option<source_map::Site>>), InputError> {
    let (analysis, protocol) = (Analysis::new(program, budget)?, Protocol::without_calls());
    let subject = Subject::new(&analysis, &protocol, budget)?;
    let question = Question { mode: Mode::EveryCall, ..Question::new(&subject, entry, Group::Elsewhere) };
    let followed = Followed { data: Flows::new(&analysis).around(named(program, names)?), depth: 0 };
    let Explored { graph, keys, .. } = explored(&question, &followed, budget)?;
    budget.spend(64 * graph.size())?;

    let machine = Machine::following(&question, &followed);
    let mut builder = AutomatonBuilder::default();
    let actions = Vec::from_iter(program.functions.iter().map(|function| builder.action(&function.name)));
    let running = builder.state("at");
    let mut sites = Vec::new();
    let mut new_symbol = |builder: &mut AutomatonBuilder, key: &Key| {
        let site = if let Key::At(site, _) | Key::Calling(site, ..) = *key { Some(site) } else { None };
        let site = site.map(|site| source_site(program, site));
        let function =
            site.as_ref().map_or("return", |site| &site.function[..site.function.floor_char_boundary(60)]);
        let symbol = builder.symbol(&format!("{function}/{}", sites.len()));
        sites.push(site);
        symbol
    };
    let symbols: Vec<SymbolId> = keys.iter().map(|key| new_symbol(&mut builder, key)).collect();
    let returned = |builder: &mut AutomatonBuilder, exit: u32| builder.state(&format!("returned{exit}"));
    for (point, key) in graph.points().zip(&keys) {
        let here = (running, symbols[point as usize]);
        match *key {
            Key::At(site, _) => {
                for edge in graph.edges(point) {
                    let callee = match (program.instruction(site), edge.action) {
                        (Instruction::Call(call), Some(way)) => {
                            machine.call_ways(site, call).nth(way.index()).and_then(|way| way.callee())
                        }
                        _ => None,
                    };
                    let action = callee.map(|callee| actions[callee.0 as usize]);
                    builder.rule(here, action, running, &[symbols[edge.to as usize]]);
                }
            }
            Key::Calling(..) => {
                let back = new_symbol(&mut builder, key);
                builder.rule(here, None, running, &[symbols[graph.callee(point) as usize], back]);
                for (exit, next) in graph.continuations(point) {
                    let state = returned(&mut builder, exit);
                    builder.rule((state, back), None, running, &[symbols[next as usize]]);
                }
            }
            Key::Returning(exit) => {
                let state = returned(&mut builder, exit);
                builder.rule(here, None, state, &[]);
            }
            Key::Violating(_) | Key::Stopped => {}
        }
    }
    Ok((builder.build(Configuration::new(running, [symbols[graph.roots()[0] as usize]])), sites))
}

/// Only calls, branches and returns have lines, so any other instruction takes that of the next one.
fn source_site(program: &Program, site: Site) -> source_map::Site {
    let function = program.function(site.function);
    let line = function.lines.get(function.lines.partition_point(|line| line.0 < site.position));
    let location = line.map(|(_, line)| (line.file.clone(), line.number));
    source_map::Site { function: function.name.as_str().into(), location }
}

/// The variables, globals and fields that fit these patterns. The field `queue.size` fits `size` too.
fn named(program: &Program, patterns: &[String]) -> Result<Vec<Datum>, Diagnostic> {
    let variables = program.function_ids().flat_map(|id| {
        program.function(id).names.iter().map(move |&(variable, _)| Datum::Variable(id, variable))
    });
    let places = (0..program.places.len() as u32).map(|place| Datum::Place(crate::ir::PlaceId(place)));
    let all = Vec::from_iter(variables.chain(places).filter_map(|datum| Some((datum, datum.name(program)?))));
    let mut found = Vec::new();
    for pattern in patterns {
        let fits = |name: &str| {
            matches_pattern(pattern, name) || name.rsplit_once('.').is_some_and(|(_, field)| field == pattern)
        };
        let before = found.len();
        found.extend(all.iter().filter(|(_, name)| fits(name)).map(|&(datum, _)| datum));
        if found.len() == before {
            let message = format!("the program has no variable, global or field `{pattern}` to follow");
            let has_names = program.functions.iter().any(|function| !function.names.is_empty());
            let help = match nearest(pattern, all.iter().map(|&(_, name)| name)).filter(|_| has_names) {
                Some(name) => format!("did you mean `{name}`?"),
                None => {
                    "the names of variables and fields are there only if it is compiled with `-g`".to_owned()
                }
            };
            return Err(Diagnostic::new(Problem::Initial, message).with_help(help));
        }
    }
    Ok(found)
}

type Edges = FxHashMap<Datum, Vec<Datum>>;

/// How values go from one datum to another.
#[derive(Default)]
struct Flows {
    /// What each datum is computed from.
    sources: Edges,
    /// The variables that are computed from each datum.
    uses: Edges,
    /// The variables that hold the addresses at which each place is read or written.
    addresses: Edges,
}

impl Flows {
    fn new(analysis: &Analysis<'_>) -> Self {
        let program = analysis.program;
        let mut flows = Self::default();
        let datum = |function: FunctionId, operand: Operand| {
            if let Operand::Variable(variable) = operand {
                Some(Datum::Variable(function, variable))
            } else {
                None
            }
        };
        let results = Vec::from_iter(program.function_ids().map(|id| {
            let returned = |step: &Instruction| {
                if let Instruction::Return(value) = *step { datum(id, value) } else { None }
            };
            Vec::from_iter(program.function(id).code.iter().filter_map(returned))
        }));
        for function in program.function_ids() {
            for (instruction, position) in program.function(function).code.iter().zip(0..) {
                let result = instruction.result().map(|result| Datum::Variable(function, result));
                if let Instruction::Load { access, .. } | Instruction::Store { access, .. } = *instruction {
                    flows
                        .addresses
                        .entry(Datum::Place(access.place))
                        .or_default()
                        .extend(datum(function, access.address));
                }
                match instruction {
                    Instruction::Load { access, .. } => flows.add(Some(Datum::Place(access.place)), result),
                    Instruction::Store { access, value } => {
                        flows.add(datum(function, *value), Some(Datum::Place(access.place)))
                    }
                    Instruction::Call(call) => {
                        for &callee in analysis.targets(Site { function, position }, call) {
                            for (argument, parameter) in
                                call.arguments.iter().zip(0..program.function(callee).parameters)
                            {
                                flows.add(
                                    datum(function, argument.value),
                                    Some(Datum::Variable(callee, parameter)),
                                );
                            }
                            results[callee.0 as usize]
                                .iter()
                                .for_each(|&returned| flows.add(Some(returned), result));
                        }
                    }
                    _ => instruction.for_operands(|&operand| flows.add(datum(function, operand), result)),
                }
            }
        }
        flows
    }

    fn add(&mut self, from: Option<Datum>, to: Option<Datum>) {
        let Some((from, to)) = from.zip(to) else { return };
        self.sources.entry(to).or_default().push(from);
        if matches!(to, Datum::Variable(..)) {
            self.uses.entry(from).or_default().push(to);
        }
    }

    /// The data themselves, all that they are computed from and tested through, and the addresses of the cells among those.
    fn around(&self, named: Vec<Datum>) -> FxHashSet<Datum> {
        let closure = |mut pending: Vec<Datum>, edges: &[&Edges]| {
            let mut seen = FxHashSet::default();
            while let Some(datum) = pending.pop() {
                if seen.insert(datum) {
                    pending.extend(edges.iter().filter_map(|edges| edges.get(&datum)).flatten());
                }
            }
            seen
        };
        let values = closure(named.clone(), &[&self.sources]);
        let mut all = closure(values.into_iter().collect(), &[&self.uses]);
        all.extend(closure(named, &[&self.sources, &self.addresses]));
        all
    }
}
