//! Heights prove that the stack is bounded, so that there are finitely many configurations.
//!
//! No rule lowers the height, and a rule raises it for each symbol that it puts on top of another. So
//! there are never more symbols above a place of the initial stack than there are heights.

use pds_core::{SymbolId, quote};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::rejection::{Checked, Condition, reject, require};
use crate::version2::Heights;

pub(crate) fn check(checker: Checker<'_>, proof: &Heights) -> Checked {
    let automaton = checker.system.automaton();
    let listed = proof.symbols.iter().map(|(name, height)| Ok((checker.symbol(name)?, *height)));
    let heights: FxHashMap<SymbolId, u64> = listed.collect::<Checked<_>>()?;
    let height = |symbol: SymbolId| {
        let missing = || reject(Condition::SymbolsClosed, quote(automaton.symbol_name(symbol)).into_owned());
        heights.get(&symbol).copied().ok_or_else(missing)
    };
    automaton.initial().stack().iter().try_for_each(|&symbol| height(symbol).map(drop))?;
    for rule in automaton.rules() {
        checker.budget.spend(4 + rule.push.len())?;
        // A symbol with no height is never on the stack, since all that is pushed must have one.
        let Some(&own) = heights.get(&rule.top) else { continue };
        for (&pushed, symbols_below) in rule.push.iter().rev().zip(0..) {
            let fits = height(pushed)? > own || (height(pushed)? == own && symbols_below == 0);
            require(fits, Condition::HeightRaised, || automaton.show_rule(rule))?;
        }
    }
    Ok(())
}
