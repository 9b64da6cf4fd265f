//! Time, memory and Ctrl-C, as one [`Budget`].

pub(crate) mod allocator;
pub(crate) mod backstop;
pub(crate) mod interrupt;
pub(crate) mod machine;
pub(crate) mod signals;
pub(crate) mod watch;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use pds::Budget;

use crate::args::Limits;

/// For the commands that may never end.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

static DEFAULT_MEMORY: LazyLock<usize> = LazyLock::new(machine::default_memory);

thread_local! {
    /// The budget of the answer that this thread is working on, and when that work began.
    static CURRENT: RefCell<Option<(Rc<Budget>, Instant)>> = const { RefCell::new(None) };
}

/// The clock starts now, for the backstop too.
pub fn budget(limits: &Limits) -> Rc<Budget> {
    let budget = limits.max_work.into_iter().fold(interrupt::budget(), Budget::with_work);
    begin(budget, Instant::now(), limits, limits.timeout)
}

/// As [`budget`], for a search that may never end.
pub fn bounded_budget(limits: &Limits) -> Rc<Budget> {
    with_default_timeout(budget(limits), limits)
}

/// Adds the default timeout, unless the user has set a limit that ends the search. A limit on work would not give the same
/// result on every run with a timeout beside it.
pub fn with_default_timeout(budget: Rc<Budget>, limits: &Limits) -> Rc<Budget> {
    if limits.timeout.is_some() || limits.max_work.is_some() {
        return budget;
    }
    let started =
        CURRENT.with_borrow(|current| current.as_ref().map_or_else(Instant::now, |&(_, started)| started));
    begin(Rc::unwrap_or_clone(budget), started, limits, Some(DEFAULT_TIMEOUT))
}

fn begin(budget: Budget, started: Instant, limits: &Limits, timeout: Option<Duration>) -> Rc<Budget> {
    let memory =
        limits.max_memory.map_or_else(|| *DEFAULT_MEMORY, |mebibytes| mebibytes.saturating_mul(1 << 20));
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    watch::begin(watch::Limits { deadline, is_default: limits.timeout.is_none(), memory });
    let budget = Rc::new(timeout.into_iter().fold(budget.with_memory(memory), Budget::with_timeout));
    CURRENT.set(Some((budget.clone(), started)));
    budget
}

/// The time and the counted work of this thread's last budget. It is `None` if that has been asked already.
pub fn take_used() -> Option<(Duration, u64)> {
    CURRENT.take().map(|(budget, started)| (started.elapsed(), budget.spent()))
}
