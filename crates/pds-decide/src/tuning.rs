//! Every number that steers a search, with what it trades. None can change a verdict: only how soon it
//! comes, and which proof it comes with.
//!
//! Work is counted in the units of a [`Budget`](pds_core::Budget), each about one word of memory read or
//! written. A million take a few milliseconds.

/// Where several choices share an allowance, the most promising gets 1/2 of it, the next 1/3, and so on. This
/// is the first of those divisors. A lower one bets more on the order.
pub(crate) const FIRST_CHOICE_SHARE: u64 = 2;

/// The searches that raise a pile to a power give up beyond this many symbols. The fair search needs no powers.
pub(crate) const LONGEST_PILE: u64 = 1 << 22;

/// The turns of `check`.
pub(crate) mod strategy {
    /// What the nesting test gets before anything else. It settles most small systems, and more would
    /// only delay the local proofs on large ones.
    pub const QUICK_NESTING: u64 = 1 << 16;
    /// The allowance of the first turn. It doubles with each, so a lower one costs only a few restarts.
    pub const FIRST_ALLOWANCE: u64 = 1 << 16;
    /// The first allowance also grows by this for each rule, since no stage can do with much less.
    pub const ALLOWANCE_FOR_A_RULE: u64 = 16;
    /// Once refinement runs, a local search gets the allowance divided by this. Local proofs come early or
    /// not at all, so more work would mostly slow down finite systems.
    pub const LOCAL_SHARE: u64 = 8;
    /// A local search always gets at least this much, so that a small system gets the plainest proof that it
    /// has.
    pub const LEAST_LOCAL_ALLOWANCE: u64 = 1 << 15;
    /// The stages after refinement wait for this allowance, so that what is quickly decided has a plain proof.
    pub const LATE_STAGES_START: u64 = 1 << 21;
    /// The counts and their own refinement each get the allowance divided by this. More would slow down finite systems.
    pub const COUNTS_SHARE: u64 = 64;
    /// A coloured pump above this level takes the checker seconds or more, so a count is preferred.
    pub const HIGH_LEVEL: usize = 1000;
    /// The fair search gets the allowance divided by this. It is there to make `check` end, and seldom comes first.
    pub const FAIR_SHARE: u64 = 128;
    /// The endings get the allowance divided by this. Where they help, they are far smaller than the whole system.
    pub const ENDINGS_SHARE: u64 = 64;
    /// Sealing gets this many times the work of refinement, which fills memory much faster.
    pub const SEALING_SHARE: u64 = 16;
}

/// Counting the classes of a system that is known to be finite, where the count is only reported.
pub(crate) mod counting {
    /// The work of one slice. More than `FEW_CLASSES` classes after a slice end the count.
    pub const SLICE: u64 = 1 << 23;
    /// The most work while the count may still be small: about half a second.
    pub const PATIENCE: u64 = 1 << 26;
    /// The patience grows by this much for each rule, so that a large file with a small quotient is still
    /// counted.
    pub const PATIENCE_FOR_A_RULE: u64 = 1000;
    pub const FEW_CLASSES: usize = 1000;
    /// The work on compiling a system with a bounded stack, and again on listing it. More would count
    /// the classes of larger systems, at many times the cost of their verdict.
    pub const PREPARATION: u64 = 1 << 22;
    /// It is at least this much for each rule, which is about as long as reading it took.
    pub const PREPARATION_FOR_A_RULE: u64 = 32;
}

/// The distance test and the local pump.
pub(crate) mod local {
    /// The longest pile of each pass. In a parser, the piles of a few symbols under one head span nearly
    /// the whole system, so all heads get to try their shortest first.
    pub const PILE_LENGTHS: [usize; 3] = [1, 3, usize::MAX];
    /// How many equally short piles are tried for one head. More would find rarer proofs, but keep other
    /// heads waiting.
    pub const PILES_OF_A_HEAD: usize = 3;
    /// Under how many heads one pile is tried. The same pile comes up under many heads, and often proves
    /// nothing under any.
    pub const BASES_FOR_A_PILE: usize = 4;
    /// How many states r are tried on one pile. They tend to fail or succeed together.
    pub const STATES_ON_A_PILE: usize = 2;

    /// The work for one search for a tail, which never ends where there is none. It grows as the square root
    /// of the allowance, so that a larger allowance buys both more candidates and longer tails.
    pub fn tail_work(allowance: u64) -> u64 {
        16 * allowance.isqrt()
    }
}

/// The search for a coloured pump.
pub(crate) mod pump {
    /// The work that a search gets besides its share, which small systems need most.
    pub const BASE_WORK: u64 = 1 << 17;
    /// Refinement does this many times the work of the searches. Less finds pumps sooner, and slows down
    /// finite systems.
    pub const REFINEMENT_SHARE: u64 = 4;
    /// Candidates are drawn this many times, and once more for each `WORK_OF_A_DRAW` of the allowance. More
    /// draws find rarer piles, but most are repeats.
    pub const BASE_DRAWS: u64 = 200;
    pub const WORK_OF_A_DRAW: u64 = 512;
    /// Listing the shortest piles of one head gets the work for drawing divided by this.
    pub const LISTING_SHARE: u64 = 64;
    /// In each pass, a candidate gets the work divided by one of these. So a cheap candidate never waits for
    /// a costly one.
    pub const PASS_SHARES: [u64; 3] = [64, 8, 1];
    /// This many of the costly candidates are shuffled between passes, since the first may be hopeless.
    pub const SHUFFLED: usize = 4;
    /// A pump of a higher level is hard to read and costly to check. Lower levels then get `SIMPLER_ALLOWANCES`
    /// to find another.
    pub const SIMPLE_LEVEL: usize = 16;
    pub const SIMPLER_ALLOWANCES: u64 = 32;
    /// A level is searched again only if it is lower than the current one by this factor. A nearer one would
    /// cost about as much as the current one.
    pub const LOWER_BY: usize = 4;
    /// The work on lower levels is divided into at most this many shares, or none would be enough.
    pub const MOST_LOWER_SHARES: u64 = 4;
    /// The work spent on each simpler way to put a pump that is sound already.
    pub const EVIDENCE_WORK: u64 = 1 << 24;
    /// The most hops of a random cycle. Longer ones seldom close, and their piles are costly to test.
    pub const MOST_HOPS: usize = 48;
    /// How far back along a path a repeated head is sought. The search is quadratic.
    pub const MOST_STEPS_BACK: usize = 64;

    /// How many piles of one head are listed. More work lists more, or a rare pile would never get its turn.
    pub fn most_cycles(work: u64) -> usize {
        (work.isqrt() as usize / 4).max(12)
    }
}

/// Sorting sealed heads into classes.
pub(crate) mod sealing {
    /// What lies behind the seals is not the hard part if this much work refines it.
    pub const SMALL_WORK: u64 = 1 << 15;
    /// One turn of the game on terms. Shorter turns waste less where the other game is the quick one.
    pub const TURN_WORK: u64 = 1 << 16;
    /// The game on stacks gets this many times that, since the one on terms fills memory faster.
    pub const STACK_SHARE: u64 = 16;
    /// Progress is reported after this many turns of each game, which is about a second.
    pub const TURNS_FOR_A_REPORT: u64 = 128;
    /// A result on stacks that took no more pairs than this is cheaper to find again than to store.
    pub const FORGET_UP_TO: u64 = 4;
    /// Only a result that took more pairs than this is generalised, since looking for an example costs a step
    /// for each of its symbols.
    pub const GENERALISE_ABOVE: u64 = 4;
    /// A result that looked at more symbols than this is not generalised, since few other stacks would share
    /// them.
    pub const DEEPEST_EXAMPLE: u32 = 256;
}

/// The turns of `equiv`.
pub(crate) mod equiv {
    /// The allowance of the first turn. It doubles with each.
    pub const FIRST_ALLOWANCE: u64 = 1 << 16;
    /// Refinement, whose formulas are the best, and a search for a basis get this many times the work of each game.
    pub const REFINEMENT_SHARE: u64 = 4;
    /// How many rules away a difference may lie and still decide the order of two rules.
    pub const ROUNDS_OF_ORDERING: usize = 4;
    /// Once the game has found a formula, a shallower one is sought up to this allowance: about a second.
    pub const LAST_ALLOWANCE: u64 = 1 << 27;
    /// Whether two systems have the same language of traces is undecidable, so the search for one is short.
    pub const TRACE_WORK: u64 = 1 << 22;
    /// Following the word that a formula spells gets this much more work for each of its actions.
    pub const TRACE_WORK_FOR_AN_ACTION: u64 = 1000;
}

/// The search for a basis.
pub(crate) mod basis {
    /// How many moves ahead each search looks when it chooses an answer. The cost is exponential in this.
    pub const DEPTHS: [usize; 3] = [2, 4, 6];
    /// A longer run to an exit is not played. The guess then has to learn that exit from a failed goal.
    pub const LONGEST_RUN: u64 = 1 << 20;
}

/// The searches on systems with silent choices.
pub(crate) mod choices {
    /// The allowance of the first turn, which settles most small systems. It doubles with each turn.
    pub const FIRST_ALLOWANCE: u64 = 1 << 18;
    /// It also grows by this for each rule, which takes about as long as reading the rule did.
    pub const ALLOWANCE_FOR_A_RULE: u64 = 32;
    /// The marking tests start anew each time, and seldom win. So they take part only in one of this many
    /// turns, and there they get the allowance divided by `MARKING_SHARE`.
    pub const TURNS_FOR_MARKING: usize = 2;
    pub const MARKING_SHARE: u64 = 4;
    /// The marking tests wait for this turn, since making the marked systems takes several times as long as
    /// reading the file.
    pub const FIRST_TURN_FOR_MARKING: usize = 6;
    /// Where a round has at least doubled the cells, the next will be costlier still and the system is likely infinite.
    /// The counts then get this many times the work of refinement. Otherwise they get the same.
    pub const COUNTING_SHARE_IN_AN_EXPLOSION: u64 = 8;
    /// At a level above 0, this many colours are tried as goals before any loop is sampled.
    pub const GOALS_BEFORE_SAMPLES: usize = 16;
    /// Counts are tried at each level up to this one, and after it only at powers of two. Most proofs are at level
    /// 0 or 1, and each level that is kept holds its cells in memory.
    pub const LAST_OF_EVERY_LEVEL: usize = 8;
    /// The piles that are tried for one frame that counts. More find rarer proofs, but slow down each mode.
    pub const PILES_OF_A_CALL: usize = 4;
    /// The search for those piles meets each thread about this many times at most, with other sets of entries.
    pub const PILE_SEARCH_FACTOR: usize = 32;
    /// How many loops are sampled to suggest modes, for one action at one level.
    pub const SAMPLES_OF_AN_ACTION: usize = 16;
    /// A sampled loop may have this many actions. A longer one would permit too much to keep a count bounded.
    pub const LONGEST_SAMPLE: u64 = 256;
    /// With more actions than this, none is left out, since each would be tried with each goal.
    pub const MOST_ACTIONS_TO_IGNORE: usize = 8;
    /// Once two systems are known to differ, a formula of the least depth is sought up to this allowance.
    pub const LAST_ALLOWANCE_FOR_DEPTH: u64 = 1 << 22;
    /// A trace may be longer than the formula is deep. Refinement goes on for this many levels to find one.
    pub const LEVELS_FOR_A_TRACE: usize = 16;
}
