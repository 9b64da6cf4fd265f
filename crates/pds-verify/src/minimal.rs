//! Whether the finite system in a table is the smallest one with its behaviour.
//!
//! A valid table shows that a system has *at most* so many classes. It has exactly so many if each class of the table
//! can be reached, and no two of them are weakly bisimilar.
//!
//! The classes start in one block. For some block and some action, take the classes that have a weak step with that
//! action into that block. They differ from all others, so each block is split by that set. When no block splits
//! another, the blocks are the classes of weak bisimilarity. Small blocks are used first, which keeps a long chain of
//! classes from taking quadratic time.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::Budget;

use crate::rejection::{Checked, entry};
use crate::version2::Evidence;
use crate::{Certificate, Proof, Table, VerifyError};

/// Whether no system with fewer states is weakly bisimilar to the one in the table of a certificate. It is `None` if
/// the certificate holds no such table.
///
/// This looks only at the table. Whether that table is about a given system is for [`verify`](crate::verify) to say.
///
/// # Errors
/// If a transition names a class or an action that the table lacks, or the budget runs out.
pub fn is_minimal(certificate: &Certificate, budget: &Budget) -> Result<Option<bool>, VerifyError> {
    let (proof, mark) = match certificate.proof() {
        Proof::Marked(marked) => (&marked.proof, Some(marked.mark.as_str())),
        other => (other, None),
    };
    /// The actions, the visible and the silent moves of each class, and the initial class.
    type Parts<'a> = (&'a [String], &'a [Vec<(u32, u32)>], &'a [Vec<u32>], u32);
    fn parts(table: &Table) -> Parts<'_> {
        (&table.actions, &table.classes, &[], table.initial)
    }
    let (actions, classes, silent, initial) = match proof {
        Proof::Table(table) => parts(table),
        Proof::WeakTable(table) => (&table.actions[..], &table.classes[..], &table.silent[..], table.initial),
        Proof::Comparison(comparison) => match &comparison.evidence {
            Evidence::Table(table) => parts(table),
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };

    // A class is only looked at once it has been reached, since the checker of tables does not look at others either.
    let mut steps =
        Arrivals { reading: vec![Vec::new(); classes.len()], silent: vec![Vec::new(); classes.len()] };
    let mut is_reached = vec![false; classes.len()];
    let mut pending = vec![initial as usize];
    while let Some(from) = pending.pop() {
        let reading = entry(classes, from, "class")?;
        if std::mem::replace(&mut is_reached[from], true) {
            continue;
        }
        let named = reading
            .iter()
            .map(|&(action, to)| Ok((Some(entry(actions, action as usize, "action")?.as_str()), to)));
        for step in named.chain(silent.get(from).into_iter().flatten().map(|&to| Checked::Ok((None, to)))) {
            let (action, to) = step?;
            budget.spend(8)?;
            entry(classes, to as usize, "class")?;
            match action.filter(|&action| Some(action) != mark) {
                Some(action) => steps.reading[to as usize].push((action, from)),
                None => steps.silent[to as usize].push(from),
            }
            pending.push(to as usize);
        }
    }
    Ok(Some(!is_reached.contains(&false) && steps.tell_all_apart(budget)?))
}

/// For each class, the steps that lead to it.
struct Arrivals<'a> {
    reading: Vec<Vec<(&'a str, usize)>>,
    silent: Vec<Vec<usize>>,
}

impl Arrivals<'_> {
    fn tell_all_apart(&self, budget: &Budget) -> Checked<bool> {
        let mut blocks = Blocks::new(self.silent.len());
        while blocks.members.len() < self.silent.len() {
            let Some((_, block)) = blocks.unused.pop_first() else { return Ok(false) };
            let silently = self.silently_before(blocks.members[block].clone(), budget)?;
            let mut by_action: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
            for &(action, from) in silently.iter().flat_map(|&class| &self.reading[class]) {
                budget.spend(16)?;
                by_action.entry(action).or_default().insert(from);
            }
            blocks.split_by(&silently);
            for readers in by_action.into_values() {
                blocks.split_by(&self.silently_before(readers, budget)?);
            }
        }
        Ok(true)
    }

    /// These classes, and all from which silent steps lead to one of them.
    fn silently_before(&self, mut classes: BTreeSet<usize>, budget: &Budget) -> Checked<BTreeSet<usize>> {
        let mut pending = Vec::from_iter(classes.iter().copied());
        while let Some(class) = pending.pop() {
            budget.spend(32 + 8 * self.silent[class].len())?;
            pending.extend(self.silent[class].iter().filter(|&&from| classes.insert(from)));
        }
        Ok(classes)
    }
}

struct Blocks {
    members: Vec<BTreeSet<usize>>,
    block_of: Vec<usize>,
    /// The blocks that have not split others since they last changed, each with its size.
    unused: BTreeSet<(usize, usize)>,
}

impl Blocks {
    fn new(classes: usize) -> Self {
        Self {
            members: vec![(0..classes).collect()],
            block_of: vec![0; classes],
            unused: [(classes, 0)].into(),
        }
    }

    fn split_by(&mut self, classes: &BTreeSet<usize>) {
        let mut parts: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        classes.iter().for_each(|&class| parts.entry(self.block_of[class]).or_default().push(class));
        for (old, part) in parts {
            let (size, new) = (self.members[old].len(), self.members.len());
            if part.len() == size {
                continue;
            }
            for &class in &part {
                self.members[old].remove(&class);
                self.block_of[class] = new;
            }
            self.unused.remove(&(size, old));
            self.unused.extend([(size - part.len(), old), (part.len(), new)]);
            self.members.push(part.into_iter().collect());
        }
    }
}
