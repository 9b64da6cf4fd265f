//! Seeded systems, scaling families and brute-force references for tests and benchmarks.
//!
//! This crate serves the workspace. Nothing in it is promised to stay.

pub mod brute;
pub mod counted;
pub mod families;
pub mod grammars;
pub mod locking;
pub mod models;
mod random;
pub mod rewrites;
mod seeds;
pub mod session_types;

pub use fastrand::Rng;
pub use random::{Shape, lts_with_tau, masked, omega_stack, stack, with_silent_choices};
pub use seeds::{for_seeds, replayed_seed};

/// Changes a few places of a file: cuts, repeats, swaps and stray bytes.
pub fn damage(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    const PIECES: [&str; 16] = [
        "\"",
        "\\",
        "\n",
        "\r",
        "->",
        "→",
        "ε",
        "(",
        ")",
        ",",
        "<",
        ">",
        "&",
        "^",
        " ",
        "99999999999999999999",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..12)).min(bytes.len());
        let replacement = match rng.u8(..6) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(2),
            2 => (start..end).map(|_| rng.u8(..)).collect(),
            3 => bytes[start..end].iter().rev().copied().collect(),
            4 => PIECES[rng.usize(..PIECES.len())].into(),
            _ => {
                bytes.truncate(start);
                continue;
            }
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// A short name made of the pieces that text formats give a meaning to.
pub fn awkward_name(rng: &mut Rng) -> String {
    const PIECES: [&str; 24] = [
        "a", "B", "-", ">", "→", "ε", "\"", "\\", " ", "\t", "/", "//", "init", "(", ")", "^", ",", "<", "&",
        "é", "\n", "\u{1b}", "\u{a0}", "'",
    ];
    (0..rng.usize(..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}
