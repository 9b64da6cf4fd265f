//! The limits of the work that each thread is doing, where the backstop can see them.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// Whether the deadline is the command's own, and not one that the user gave.
    pub is_default: bool,
    pub memory: usize,
}

static WATCHED: Mutex<Vec<(ThreadId, Limits)>> = Mutex::new(Vec::new());

fn watched() -> MutexGuard<'static, Vec<(ThreadId, Limits)>> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn begin(limits: Limits) {
    end();
    watched().push((thread::current().id(), limits));
}

pub fn end() {
    watched().retain(|(thread, _)| *thread != thread::current().id());
}

/// The default timeout is for a search that may never end. It must not cut off a result that is read slowly.
pub fn lift_default_deadline() {
    for (_, limits) in watched().iter_mut().filter(|(thread, _)| *thread == thread::current().id()) {
        limits.deadline = limits.deadline.filter(|_| !limits.is_default);
    }
}

/// The earliest deadline and the least memory, if any thread is at work.
pub fn tightest() -> Option<(Option<Instant>, usize)> {
    let watched = watched();
    let deadline = watched.iter().filter_map(|(_, limits)| limits.deadline).min();
    Some((deadline, watched.iter().map(|(_, limits)| limits.memory).min()?))
}
