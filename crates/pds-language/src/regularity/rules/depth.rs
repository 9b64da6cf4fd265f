//! Limits how deeply a rule may nest inside itself, which makes its language regular.
//!
//! With a depth of 2, `comment = "(" *comment ")"` gets a copy for the outer comment and one for the inner. A third copy
//! has no productions. Rules that nest in each other get a copy for each count of how often each of them is open.

use std::collections::BTreeMap;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::lower::{Counted, Origin, Role};
use crate::regularity::general::cfg::{Body, Cfg, Recursion, Symbol};

/// How large the copies of one recursion may grow, in variables and in counts of open rules.
const MOST_COPIES: usize = 1 << 19;

/// How often each rule is open.
type Nesting = BTreeMap<usize, usize>;

/// Gives the new grammar, and the variables that would have needed too many copies. Such a variable is still known to be
/// regular, so it gets stand-in productions: they use the same symbols, but derive other words. The caller must not
/// show a DFA or a pattern for a rule that uses one.
pub(super) fn limit(
    cfg: &Cfg,
    origins: &mut Vec<Origin>,
    depth: usize,
    budget: &Budget,
) -> Result<(Cfg, Vec<usize>), Exhausted> {
    let recursion = Recursion::of(cfg, budget)?;
    let mut productions: Vec<Vec<Body>> =
        (0..cfg.variables()).map(|one| cfg.productions(one).to_vec()).collect();
    let mut oversize = Vec::new();
    for component in 0..recursion.components.count() {
        let members: Vec<usize> = recursion.components.members(component).collect();
        if !recursion.embeds(members[0]) {
            continue;
        }
        let unfolding = Unfolding { cfg, recursion: &recursion, origins, depth };
        match unfolding.copies(&members, budget)? {
            Some(copies) => {
                members.iter().for_each(|&member| productions[member].clear());
                for (number, bodies, origin) in copies {
                    productions.resize(productions.len().max(number + 1), Vec::new());
                    origins.resize(productions.len(), origin);
                    (productions[number], origins[number]) = (bodies, origin);
                }
            }
            None => {
                for &member in &members {
                    let symbols = cfg.productions(member).iter().flat_map(|body| body.iter());
                    productions[member] = symbols.map(|&symbol| Body::One([symbol])).collect();
                }
                oversize.extend(members);
            }
        }
    }
    Ok((Cfg::new(productions), oversize))
}

struct Unfolding<'a> {
    cfg: &'a Cfg,
    recursion: &'a Recursion,
    origins: &'a [Origin],
    depth: usize,
}

/// A variable's number, its productions and its origin.
type Copy = (usize, Vec<Body>, Origin);

impl Unfolding<'_> {
    /// A rule that is inside no other keeps its number. The other copies get new ones.
    fn copies(&self, members: &[usize], budget: &Budget) -> Result<Option<Vec<Copy>>, Exhausted> {
        let is_rule = |variable: usize| matches!(self.origins[variable].role, Role::Rule);
        let outermost = members.iter().filter(|&&member| is_rule(member));
        let mut pending: Vec<_> = outermost.map(|&rule| (rule, rule, Nesting::new())).collect();
        let mut numbers = FxHashMap::default();
        let mut copies = Vec::new();
        let mut size = 0;
        while let Some((number, variable, mut nesting)) = pending.pop() {
            let mut bodies = self.cfg.productions(variable);
            if is_rule(variable) {
                let open = nesting.entry(variable).or_default();
                *open += 1;
                bodies = if *open > self.depth { &[] } else { bodies };
            }
            let cost = (1 + bodies.len()) * (1 + nesting.len()) / 2;
            budget.spend(64 * cost)?;
            size += cost;
            if size > MOST_COPIES {
                return Ok(None);
            }
            let mut copy_of = |used: usize| {
                if !self.recursion.are_mutual(used, variable) {
                    return used;
                }
                let fresh = self.origins.len() + numbers.len();
                *numbers.entry((used, nesting.clone())).or_insert_with(|| {
                    pending.push((fresh, used, nesting.clone()));
                    fresh
                })
            };
            let bodies = bodies.iter().map(|body| body.renamed(|_, used| copy_of(used))).collect();
            let mut origin = self.origins[variable];
            if let Role::Repeat(Counted { body: Symbol::Variable(body), .. }) = &mut origin.role {
                *body = copy_of(*body);
            }
            copies.push((number, bodies, origin));
        }
        Ok(Some(copies))
    }
}
