//! `cargo xtask gen-hardness` is `pds gen-hardness`, with a default set of instances, and with a manifest beside
//! them for the benchmarks of other tools.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use serde_json::{Value, json};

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

const MANIFEST: &str = "manifest.json";

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let pds = build_pds()?;
    if !arguments.is_empty() {
        return Ok(generate(&pds, arguments, Path::new("."))?.into());
    }
    let folder = target().join("hardness");
    fs::create_dir_all(&folder)?;
    let mut worst = 0;
    for (name, input, bits) in SET {
        // With its machines, the folder can be handed on as it is.
        let machine = format!("{name}.ron");
        fs::copy(root().join("fixtures/machines").join(&machine), folder.join(&machine))?;
        let output = format!("{name}-{}-{bits}bits.pds", input.replace(' ', ""));
        let options =
            [("machine", machine), ("input", input.into()), ("bits", bits.to_string()), ("output", output)];
        worst = worst.max(generate(
            &pds,
            &options.map(|(option, value)| format!("--{option}={value}")),
            &folder,
        )?);
    }
    println!("They are in {}, with {MANIFEST}.", folder.display());
    Ok(worst.into())
}

/// Runs the command in `folder`, and gives its exit code.
fn generate(pds: &Path, arguments: &[String], folder: &Path) -> Result<u8> {
    let mut command = Command::new(pds);
    command.arg("gen-hardness").args(arguments).current_dir(folder).stderr(Stdio::inherit());
    let names_output = |word: &String| word.starts_with("-o") || word.starts_with("--output");
    let is_stream = |word: &String| ["-", "-o-", "--output=-"].contains(&word.as_str());
    let is_for_reader = |word: &String| ["-h", "--help"].contains(&word.as_str());
    if !arguments.iter().any(names_output)
        || arguments.iter().any(|word| is_stream(word) || is_for_reader(word))
    {
        return Ok(command.status()?.code().unwrap_or(2) as u8);
    }
    let wants_json = arguments.iter().any(|word| word == "--json");
    let output = command.args((!wants_json).then_some("--json")).output()?;
    if output.status.success() {
        let instance: Value = serde_json::from_slice(&output.stdout)?;
        let file = instance["file"].as_str().ok_or("the command has named no file")?;
        match wants_json {
            true => println!("{instance}"),
            false => println!(
                "{file}: {} rules, {}",
                instance["rules"],
                instance["answer"].as_str().unwrap_or("no known answer")
            ),
        }
        add_to_manifest(&folder.join(file), instance.clone())?;
    }
    Ok(output.status.code().unwrap_or(2) as u8)
}

/// An instance takes the place of an earlier one in the same file. Other entries stay.
fn add_to_manifest(file: &Path, mut instance: Value) -> Result {
    let path = file.with_file_name(MANIFEST);
    let mut manifest = match fs::read(&path) {
        Ok(bytes) => serde_json::from_slice(&bytes).unwrap_or(Value::Null),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => json!({"version": 1, "instances": []}),
        Err(error) => return Err(error.into()),
    };
    let instances = manifest.get_mut("instances").and_then(Value::as_array_mut);
    let instances = instances
        .ok_or_else(|| format!("{} is no manifest of ours, and was left as it is", path.display()))?;
    instance["file"] = file.file_name().unwrap_or_default().to_string_lossy().into();
    instances.retain(|old| old["file"] != instance["file"]);
    instances.push(instance);
    Ok(fs::write(path, format!("{manifest:#}\n"))?)
}
