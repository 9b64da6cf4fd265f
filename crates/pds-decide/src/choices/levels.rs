//! Holds the refinement of one automaton, or of two together. The refinement works on a shrunk graph, so this
//! also translates its result back to the user's own rules.

use std::collections::BTreeMap;

use pds_core::{Automaton, Budget, Exhausted, StateId, SymbolId};
use pds_quotient::Quotient;
use pds_quotient::internal::{Level, Lifted, Shrunk, WeakRefinement};
use pds_summaries::internal::{Kind, Point, Unfolded};
use pds_verify::version3::{WeakRows, WeakTable};

pub(super) struct Levels<'a> {
    pub automata: Vec<&'a Automaton>,
    /// What a silent step is called in a quotient or a formula.
    pub label: String,
    pub unfolded: Unfolded,
    pub refinement: WeakRefinement,
    shrunk: Shrunk,
}

impl<'a> Levels<'a> {
    pub fn new(automata: &[&'a Automaton], label: &str, budget: &Budget) -> Result<Self, Exhausted> {
        let unfolded = Unfolded::new(automata, budget)?;
        let shrunk = Shrunk::new(unfolded.graph(), budget)?;
        let refinement = WeakRefinement::new(shrunk.graph(), budget)?;
        Ok(Self { automata: automata.to_vec(), label: label.to_owned(), unfolded, refinement, shrunk })
    }

    pub fn lift<'b>(&'b self, level: &'b Level, budget: &Budget) -> Result<Lifted<'b>, Exhausted> {
        Lifted::new(&self.unfolded, &self.shrunk, level, budget)
    }

    /// The quotient, and its table if that is wanted. The refinement must be stable.
    pub fn finish(
        &self,
        wants_table: bool,
        budget: &Budget,
    ) -> Result<(Quotient, Option<WeakTable>), Exhausted> {
        let lifted = self.lift(self.refinement.level(), budget)?;
        let (quotient, numbers) = lifted.quotient(&self.refinement, &self.label, budget)?;
        let table = wants_table.then(|| self.table(&lifted, &quotient, &numbers, budget)).transpose()?;
        Ok((quotient, table))
    }

    fn table(
        &self,
        lifted: &Lifted<'_>,
        quotient: &Quotient,
        numbers: &[u32],
        budget: &Budget,
    ) -> Result<WeakTable, Exhausted> {
        let (cells, origins) = lifted.cells(budget)?;
        let number = |class: &u32| numbers[*class as usize];
        let mut dead = None;
        let mut rows: BTreeMap<Point, Vec<(Vec<u32>, u32)>> = BTreeMap::new();
        for cell in cells.points().filter(|&cell| cells.kind(cell) == Kind::Choice) {
            budget.spend(16 + origins.children_of(cell).len())?;
            let class = number(&origins.colours[cell as usize]);
            if cells.edges(cell).is_empty() {
                dead = Some(class);
            } else {
                let children = origins.children_of(cell).iter().map(number).collect();
                rows.entry(origins.points[cell as usize]).or_default().push((children, class));
            }
        }

        let mut systems = vec![Vec::new(); self.automata.len()];
        let first_symbols = self.automata[0].symbols().len();
        for (point, rows) in rows {
            // The symbols of a second automaton are numbered after those of the first.
            let side =
                usize::from(self.unfolded.symbols(point).any(|symbol| symbol.index() >= first_symbols));
            let automaton = self.automata[side];
            let symbol_name = |symbol: SymbolId| {
                automaton.symbol_name(SymbolId::new(symbol.index() - side * first_symbols)).to_owned()
            };
            let exit_name = |&exit: &u32| automaton.state_name(StateId::new(exit as usize)).to_owned();
            systems[side].push(WeakRows {
                state: automaton.state_name(self.unfolded.state(point)).to_owned(),
                top: self.unfolded.symbols(point).map(symbol_name).collect(),
                exits: self.unfolded.graph().exits(point).iter().map(exit_name).collect(),
                rows,
            });
        }

        let lts = quotient.lts();
        let steps = |class: StateId, silent: bool| {
            let steps = lts.transitions(class).iter();
            let steps = steps.filter(move |step| (Some(step.action()) == quotient.silent_action()) == silent);
            steps.map(|step| (step.action().index() as u32, step.target().index() as u32))
        };
        Ok(WeakTable {
            actions: self.unfolded.actions().iter().map(str::to_owned).collect(),
            classes: lts.states().map(|class| steps(class, false).collect()).collect(),
            silent: lts
                .states()
                .map(|class| steps(class, true).map(|(_, target)| target).collect())
                .collect(),
            initial: 0,
            dead,
            systems,
        })
    }
}
