//! What a test for infinity counts, and which runs it looks at.

use std::collections::BTreeSet;

use pds_core::{ActionId, Budget, Exhausted};
use pds_summaries::internal::{Graph, Kind, Observer, Point, Product, Runs};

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

/// The runs that a mode permits in a graph of cells. Working them out is most of the cost of trying the mode.
pub(super) struct Permitted<'a> {
    pub cells: &'a Graph,
    pub colours: &'a [u32],
    /// The cells, each paired with a state of the [`Warden`].
    pub product: &'a Product,
    /// How many states the warden has.
    pub licences: u32,
    /// The shortest runs through the product.
    pub runs: Runs<'a>,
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
    /// Counts the most times that any run can read this action.
    pub fn unrestricted(counted: ActionId) -> Self {
        Self::Most { counted, permits: None }
    }

    /// Whether two modes permit the same runs, so that one graph of them serves both. They may count different things.
    pub fn has_runs_of(&self, other: &Self) -> bool {
        self.restriction() == other.restriction()
    }

    fn restriction(&self) -> (Option<ActionId>, Option<&Permits>) {
        match self {
            Self::Fewest { ignored, .. } => (*ignored, None),
            Self::Most { permits, .. } => (None, permits.as_ref()),
        }
    }

    /// Builds the graph of the runs that this mode permits, from each cell that follows a call, and lends it to `task`.
    pub fn with_runs<T>(
        &self,
        cells: &Graph,
        colours: &[u32],
        budget: &Budget,
        task: impl FnOnce(&Permitted<'_>) -> Result<T, Exhausted>,
    ) -> Result<T, Exhausted> {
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
        let product = &Product::new(cells, &mut Warden { mode: self, colours, conditional }, roots, budget)?;
        task(&Permitted { cells, colours, product, licences, runs: Runs::new(product.graph(), budget)? })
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
