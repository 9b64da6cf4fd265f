//! What a test for infinity counts, and which runs it looks at.

use std::collections::BTreeSet;

use pds_core::{ActionId, Budget, Exhausted};
use pds_summaries::internal::{Graph, Kind, Observer, Point, Product};

/// Where a run must arrive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Action(ActionId),
    Colour(u32),
}

/// The steps that a counted run may take. Each is an action, perhaps with a colour. With a colour, the run
/// may read the action only if it has passed that colour since its last action.
pub(super) type Permits = BTreeSet<(ActionId, Option<u32>)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    /// The fewest actions on the way to a goal.
    Fewest { goal: Goal, ignored: Option<ActionId> },
    /// The most times that a run can read an action. With no list of permits, all runs count.
    Most { counted: ActionId, permits: Option<Permits> },
}

/// An automaton that follows a run, and stops it from reading what its mode does not permit.
///
/// Its states are called *licences*. Licence 0 allows the actions that need no colour. Licence i + 1 allows
/// only the action `conditional[i]`. A run may take that licence at a colour that permits the action, and is
/// back at licence 0 once it has read it.
struct Warden<'a> {
    mode: &'a Mode,
    colours: &'a [u32],
    conditional: Vec<ActionId>,
}

impl Mode {
    /// Builds the graph of the runs that this mode permits, from each cell that follows a call. It also gives
    /// the number of licences.
    pub fn runs(&self, cells: &Graph, colours: &[u32], budget: &Budget) -> Result<(Product, u32), Exhausted> {
        let mut conditional = Vec::new();
        if let Self::Most { permits: Some(permits), .. } = self {
            conditional
                .extend(permits.iter().filter(|(_, colour)| colour.is_some()).map(|&(action, _)| action));
            conditional.dedup();
        }
        let licences = conditional.len() as u32 + 1;
        let calls = cells.points().filter(|&cell| cells.kind(cell) == Kind::Call);
        let continuations = calls.flat_map(|call| cells.continuations(call));
        let roots = continuations.flat_map(|(_, cell)| (0..licences).map(move |licence| (cell, licence)));
        Ok((Product::new(cells, &mut Warden { mode: self, colours, conditional }, roots, budget)?, licences))
    }
}

impl Observer for Warden<'_> {
    fn read(&mut self, licence: u32, action: ActionId) -> Result<Option<u32>, Exhausted> {
        let is_allowed = match self.mode {
            _ if licence > 0 => self.conditional[licence as usize - 1] == action,
            Mode::Fewest { ignored, .. } => *ignored != Some(action),
            Mode::Most { permits, .. } => {
                permits.as_ref().is_none_or(|permits| permits.contains(&(action, None)))
            }
        };
        Ok(is_allowed.then_some(0))
    }

    fn look(&mut self, licence: u32, choice: Point, licences: &mut Vec<u32>) {
        if let (0, Mode::Most { permits: Some(permits), .. }) = (licence, self.mode) {
            let colour = Some(self.colours[choice as usize]);
            let offered =
                self.conditional.iter().zip(1..).filter(|&(&action, _)| permits.contains(&(action, colour)));
            licences.extend(offered.map(|(_, licence)| licence));
        }
    }
}
