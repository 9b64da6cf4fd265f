//! Works on many files with every core, and prints in the order of the input.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{RwLock, mpsc};

use crate::answer::{Outcome, Status};

/// `print` gives the status of an outcome, and whether to go on.
///
/// The memory limit is for the whole process. So a file that meets it in company is done again alone,
/// and its answer does not depend on its neighbours.
pub fn in_order(
    files: &[PathBuf],
    work: impl Fn(&Path) -> Outcome + Sync,
    print: impl Fn(Outcome) -> (Status, bool),
) -> Status {
    if let [only] = files {
        return print(work(only)).0;
    }
    let workers = std::thread::available_parallelism().map_or(1, usize::from).min(files.len());
    let (next, company) = (AtomicUsize::new(0), RwLock::new(()));
    let patiently = |path: &Path| {
        // A pipe cannot be read twice, so it runs alone from the start.
        let shared =
            (workers > 1 && path.is_file()).then(|| company.read().map(|_company| work(path)).ok()).flatten();
        shared.filter(|outcome| !outcome.lacked_memory()).unwrap_or_else(|| {
            let _alone = company.write();
            crate::allocator::release_freed();
            work(path)
        })
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, workers) {
            let mut indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .take_while(|&index| index < files.len());
            let patiently = &patiently;
            scope.spawn(move || {
                indices.try_for_each(|index| sender.send((index, patiently(&files[index]))).ok())
            });
        }
        let (mut waiting, mut printed, mut worst) = (BTreeMap::new(), 0, Status::Yes);
        for (index, outcome) in receiver {
            waiting.insert(index, outcome);
            while let Some((status, goes_on)) = waiting.remove(&printed).map(&print) {
                (printed, worst) = (printed + 1, worst.max(status));
                if !goes_on {
                    crate::limits::interrupt();
                    return worst;
                }
            }
        }
        worst
    })
}
