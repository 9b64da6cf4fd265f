//! What a pump counts, in a system with silent choices.

use pds_core::ActionId;

use crate::{Formula, Target};

/// A number that weakly bisimilar configurations share, and that grows with the height of a pile.
///
/// For example, with `p R -free-> p` and `p R -> p`, a run from `p Rⁿ` can read `free` n times and no more. That is
/// a count of the *most* actions, and it has a [`counted`](Self::counted) action. The other kind is the *fewest*
/// actions on the way to a goal, which is the pump's [`target`](crate::Pump::target) or else a
/// [formula](Self::goal).
#[derive(Clone, Debug, Default)]
pub struct Count {
    pub(crate) counted: Option<ActionId>,
    pub(crate) permits: Option<Vec<Permit>>,
    pub(crate) target: Option<Target>,
    pub(crate) goal: Option<Formula>,
    pub(crate) ignored: Vec<ActionId>,
}

impl Count {
    /// For the most actions: the action that is counted.
    pub fn counted(&self) -> Option<ActionId> {
        self.counted
    }

    /// For the most actions: only runs count in which each action has one of these. With `None`, all runs do.
    pub fn permits(&self) -> Option<&[Permit]> {
        self.permits.as_deref()
    }

    /// For the fewest actions: what holds at the goal, unless the goal is to read an action.
    pub fn goal(&self) -> Option<&Formula> {
        self.goal.as_ref()
    }
}

/// Lets a run that is counted read an action.
#[derive(Clone, Debug)]
pub struct Permit {
    pub(crate) action: ActionId,
    pub(crate) after: Option<Formula>,
}

impl Permit {
    /// The action.
    pub fn action(&self) -> ActionId {
        self.action
    }

    /// What must have held at some time since the action before, if there is such a condition.
    pub fn after(&self) -> Option<&Formula> {
        self.after.as_ref()
    }
}
