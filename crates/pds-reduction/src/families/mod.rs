//! Families of systems with known answers, for experiments.

pub mod systems;

/// Systems that grow with one number, and whose answer is known for each.
///
/// ```
/// let doubling = pds_reduction::Family::named("doubling").unwrap();
/// assert!(doubling.is_finite() && doubling.text(3).unwrap().contains("p X3 -a-> p X2 X2"));
/// assert_eq!(doubling.text(doubling.largest() + 1), None);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Family {
    name: &'static str,
    summary: &'static str,
    is_finite: bool,
    largest: usize,
    write: fn(usize) -> String,
}

/// The largest size of a family with at most two rules for each unit of its size.
const LINEAR: usize = 4_000_000;
/// The same for the families with three rules.
const WINDOWS: usize = 3_000_000;
/// The same for those whose rules grow with the square of the size, or a little faster.
const QUADRATIC: usize = 1000;

impl Family {
    /// All families. Later releases may have more.
    pub const ALL: &[Self] = &[
        Self::finite("doubling", "One long run. It has 2^(N+1) classes", LINEAR, systems::doubling),
        Self::finite(
            "window",
            "A stack of bits, of which the Nth can be read. It has 2^N + 2 classes",
            WINDOWS,
            systems::window,
        ),
        Self::finite(
            "residues",
            "A counter that is tested modulo the first N primes. It has their product + 2 classes",
            QUADRATIC,
            systems::residues,
        ),
        Self::finite(
            "search-tree",
            "A stored word, of which one of 2^N places is read. It has 195 classes for 2, and 47,583 for 3",
            QUADRATIC,
            systems::search_tree,
        ),
        Self::finite("dispatch", "One call with N results. It has N + 1 classes", LINEAR, systems::dispatch),
        Self::finite(
            "fan",
            "A silent choice among N actions. It has N + 1 classes, but one for N = 1",
            LINEAR,
            systems::fan,
        ),
        Self::finite(
            "then-idle",
            "One long run, and then a counter that never shows. It has 2^(N+1) classes",
            LINEAR,
            systems::then_idle,
        ),
        Self::infinite("peek", "`window` with a visible pop", WINDOWS, systems::peek),
        Self::infinite(
            "peek-reset",
            "`peek` with a silent way to empty the stack",
            WINDOWS,
            systems::peek_reset,
        ),
        Self::infinite("gauge", "`residues` with a visible decrement", QUADRATIC, systems::gauge),
        Self::infinite(
            "unwinding",
            "A recursion in which each return takes about 2^(N+1) steps",
            LINEAR,
            systems::unwinding,
        ),
    ];

    const fn finite(
        name: &'static str,
        summary: &'static str,
        largest: usize,
        write: fn(usize) -> String,
    ) -> Self {
        Self { name, summary, is_finite: true, largest, write }
    }

    const fn infinite(
        name: &'static str,
        summary: &'static str,
        largest: usize,
        write: fn(usize) -> String,
    ) -> Self {
        Self { is_finite: false, ..Self::finite(name, summary, largest, write) }
    }

    /// The family with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|family| family.name == name)
    }

    /// What `pds generate` calls it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What its member of size N does, and how many classes that has if their number is known.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Whether its members are finite. They all have the same answer.
    pub fn is_finite(&self) -> bool {
        self.is_finite
    }

    /// The largest size that can be written. That member has fewer than [`MOST_RULES`](crate::MOST_RULES) rules.
    pub fn largest(&self) -> usize {
        self.largest
    }

    /// The `.pds` text of one member, unless the size is 0 or too large.
    pub fn text(&self, size: usize) -> Option<String> {
        (1..=self.largest).contains(&size).then(|| (self.write)(size))
    }
}
