//! `peer IN.aut OUT.aut`: minimises modulo strong bisimilarity with MERC.

use std::fs::File;
use std::io::{BufWriter, Write};

use merc_lts::{read_aut, write_aut};
use merc_reduction::{Equivalence, reduce_lts};
use merc_utilities::{MercError, Timing};

fn main() -> Result<(), MercError> {
    let [_, input, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: peer IN.aut OUT.aut".into());
    };
    let minimal = reduce_lts(read_aut(File::open(input)?)?, Equivalence::StrongBisim, false, &Timing::new());
    let mut out = BufWriter::new(File::create(output)?);
    write_aut(&mut out, &minimal)?;
    Ok(out.flush()?)
}
