//! Whether two grammars are the same but for names, order and repeated rules.
//!
//! All variables start in one class. A class is split as long as its members have different productions, with classes
//! in place of variables. Variables that stay together derive the same words, by induction on the derivation.

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use crate::regularity::general::cfg::{Body, Cfg};

pub(super) fn are_alike(cfgs: [&Cfg; 2], budget: &Budget) -> Result<bool, Exhausted> {
    let mut classes = cfgs.map(|cfg| vec![0; cfg.variables()]);
    let mut count = 1;
    while classes[0][Cfg::START] == classes[1][Cfg::START] {
        let mut numbers: FxHashMap<(usize, Vec<Body>), usize> = FxHashMap::default();
        for (cfg, classes) in cfgs.iter().zip(&mut classes) {
            let mut finer = Vec::with_capacity(classes.len());
            for variable in 0..cfg.variables() {
                let bodies = cfg.productions(variable).iter();
                let mut bodies: Vec<Body> =
                    bodies.map(|body| body.renamed(|_, used| classes[used])).collect();
                budget.spend(16 + 8 * bodies.len())?;
                bodies.sort_unstable();
                bodies.dedup();
                let fresh = numbers.len();
                finer.push(*numbers.entry((classes[variable], bodies)).or_insert(fresh));
            }
            *classes = finer;
        }
        if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
            return Ok(true);
        }
    }
    Ok(false)
}
