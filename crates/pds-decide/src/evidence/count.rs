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
    /// The action that is counted, if this is a count of the most actions.
    pub fn counted(&self) -> Option<ActionId> {
        self.counted
    }

    /// In a count of the most actions, a run counts only if each of its actions has one of these permits.
    /// With `None`, all runs count.
    pub fn permits(&self) -> Option<&[Permit]> {
        self.permits.as_deref()
    }

    /// In a count of the fewest actions, the formula that holds at the goal. There is none if the goal is to
    /// read an action.
    pub fn goal(&self) -> Option<&Formula> {
        self.goal.as_ref()
    }
}

/// Allows the runs that are counted to read one action, perhaps only under a condition.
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
