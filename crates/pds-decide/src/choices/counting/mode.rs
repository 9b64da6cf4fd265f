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

/// An action, and the colour that a run must have passed since its last action, if there is such a condition.
pub(super) type Permits = BTreeSet<(ActionId, Option<u32>)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    /// The fewest actions on the way to a goal.
    Fewest { goal: Goal, ignored: Option<ActionId> },
    /// The most times that a run can read an action. With no list of permits, all runs count.
    Most { counted: ActionId, permits: Option<Permits> },
}

/// Keeps runs to a mode. Its states are *licences*: 0 allows the actions that need no colour, and i + 1 allows only
/// the action `conditional[i]`. A run takes such a licence at a colour that permits the action, and uses it up.
struct Warden<'a> {
    mode: &'a Mode,
    colours: &'a [u32],
    conditional: Vec<ActionId>,
}

impl Mode {
    /// The runs of this mode from each cell that follows a call, and the number of licences.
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
