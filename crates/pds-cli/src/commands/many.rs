//! Works on many files with every core, and prints in the order of the input.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{RwLock, mpsc};

use crate::agenda::{self, Pace};
use crate::answer::Status;
use crate::input;
use crate::limits::{allocator, interrupt};
use crate::outcome::{Outcome, Style};

/// `shared` are the other inputs, which the command has read before, and would read again after a restart.
pub fn in_order(
    files: &[PathBuf],
    shared: &[&PathBuf],
    style: Style,
    work: impl Fn(&Path) -> Outcome + Sync,
) -> Status {
    if let [only] = files {
        return agenda::answer_once(Some(input::name(only)), style, || work(only));
    }
    let before = agenda::given_before();
    // A pipe cannot be read twice. And after a restart we must know which file it is that passes a limit.
    let has_pipe = files.iter().any(|path| input::is_pipe(path));
    let can_restart = !shared.iter().any(|path| input::is_pipe(path));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let workers = if has_pipe || !can_restart || before.is_some() { 1 } else { cores.min(files.len()) };
    let (given, names): (_, Vec<String>) =
        (before.unwrap_or_default(), files.iter().map(|path| input::name(path)).collect());
    let first = given.len();
    let worst = given.iter().copied().max().unwrap_or(Status::Yes);
    let pace = match workers {
        _ if !can_restart => Pace::Once,
        1 => Pace::InTurn,
        _ => Pace::SideBySide,
    };
    agenda::announce(files.len(), given, pace, style, move |index, limit| {
        Outcome::unknown(Some(names[index].clone()), limit)
    });
    match pace {
        Pace::SideBySide => side_by_side(files, workers, style, work),
        _ => {
            let alone = |path: &PathBuf| {
                allocator::release_freed();
                work(path)
            };
            print_all(files.iter().skip(first).map(alone), style).max(worst)
        }
    }
}

/// The memory limit is for the whole process. So a file that meets it in company is done again alone,
/// and its answer does not depend on its neighbours.
fn side_by_side(
    files: &[PathBuf],
    workers: usize,
    style: Style,
    work: impl Fn(&Path) -> Outcome + Sync,
) -> Status {
    let next = AtomicUsize::new(0);
    let company = RwLock::new(());
    let patiently = |path: &Path| {
        let shared = company.read().map(|_company| work(path)).ok();
        shared.filter(|outcome| !outcome.lacked_memory()).unwrap_or_else(|| {
            let _alone = company.write();
            allocator::release_freed();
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
        let mut waiting = BTreeMap::new();
        let outcomes = (0..files.len()).map_while(|index| {
            while !waiting.contains_key(&index) {
                waiting.extend([receiver.recv().ok()?]);
            }
            waiting.remove(&index)
        });
        let worst = print_all(outcomes, style);
        drop(receiver);
        worst
    })
}

/// Prints each outcome as it comes, and gives the worst status.
pub fn print_all(outcomes: impl Iterator<Item = Outcome>, style: Style) -> Status {
    let mut worst = Status::Yes;
    for outcome in outcomes {
        let printed = agenda::print(outcome, style);
        worst = worst.max(printed.status);
        if !printed.has_reader {
            interrupt::interrupt();
            break;
        }
    }
    worst
}
