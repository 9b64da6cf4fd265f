//! `cargo xtask gen-hardness` is `pds gen-hardness`, with a default set of work.

use std::process::{Command, ExitCode};

use crate::{Result, build_pds, root, target};

/// Machines of `fixtures/machines`, each with an input and the bits.
const SET: [(&str, &str, u32); 6] = [
    ("even-length", "a", 2),
    ("even-length", "a a", 2),
    ("even-length", "a a a", 3),
    ("nim", "a", 2),
    ("nim", "a a", 2),
    ("nim", "a a a", 3),
];

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let pds = build_pds()?;
    let generate = |arguments: &[String]| -> Result<u8> {
        Ok(Command::new(&pds).arg("gen-hardness").args(arguments).status()?.code().unwrap_or(2) as u8)
    };
    if !arguments.is_empty() {
        return Ok(generate(arguments)?.into());
    }
    let folder = target().join("hardness");
    std::fs::create_dir_all(&folder)?;
    let mut worst = 0;
    for (name, input, bits) in SET {
        let machine = root().join(format!("fixtures/machines/{name}.ron"));
        let output = folder.join(format!("{name}-{}-{bits}bits.pds", input.replace(' ', "")));
        let options = [
            ("machine", machine.display().to_string()),
            ("input", input.into()),
            ("bits", bits.to_string()),
            ("output", output.display().to_string()),
        ];
        worst = worst.max(generate(&options.map(|(option, value)| format!("--{option}={value}")))?);
    }
    Ok(worst.into())
}
