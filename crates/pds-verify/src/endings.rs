//! Endings prove that a system is finite.
//!
//! An *ending* is a head that is never popped, so it behaves the same on every stack. A table shows that it has finitely
//! many classes. A ranking shows that there are finitely many terms on the way to the endings. Every configuration is
//! such a term, or comes after an ending.

use rustc_hash::FxHashSet;

use crate::checker::Checker;
use crate::rejection::Checked;
use crate::version4::Endings;
use crate::{ranking, table};

pub(crate) fn check(checker: Checker<'_>, proof: &Endings) -> Checked {
    let mut endings = FxHashSet::default();
    for table in &proof.tables {
        table::check(checker, table, &[])?;
        for head in table.heads.iter().filter(|head| head.exits.is_empty() && !head.rows.is_empty()) {
            endings.insert(checker.head(&head.state, &head.symbol)?);
        }
    }
    ranking::check_up_to(checker, &proof.ranking, &endings)
}
