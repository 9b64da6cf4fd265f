//! The library as WebAssembly, in Node.js, against the same work in native code.

use std::fs;
use std::process::Command;

use pds::parts::formats::write_aut;
use pds::{Budget, Model, Options, QuotientOptions, ReadOptions};
use serde_json::json;

use super::grammars::timed;
use super::{RuleInFile, header};
use crate::playground::default_site;
use crate::{Result, root};

/// It needs the site that `cargo xtask playground` has built.
pub fn against_native(rules: &[RuleInFile]) -> Result {
    let site = default_site();
    let packed =
        Command::new("gzip").args(["-9", "--stdout"]).arg(site.join("bridge_bg.wasm")).output()?.stdout;
    if packed.is_empty() {
        return Err("run `cargo xtask playground` first".into());
    }
    println!("The module has {:.2} MiB under gzip.", packed.len() as f64 / f64::from(1 << 20));
    header(&["Work", "Native", "WebAssembly", "Ratio"]);
    let mut tasks = vec![("doubling(16)", "doubling.pds", pds_testkit::families::doubling(16), None)];
    for RuleInFile { file, rule } in rules {
        tasks.push((rule, file, fs::read_to_string(file)?, Some(rule.as_str())));
    }
    for (title, name, text, rule) in tasks {
        let (native, _) = timed(|| natively(name, &text, rule))?;
        let input = json!({"name": name, "format": "", "text": text});
        let (question, wanted) = if rule.is_some() { ("regular", "answer") } else { ("finite", "quotient") };
        let request = json!({
            "question": question, "inputs": [input, {"name": "", "format": "", "text": ""}], "by": "auto",
            "rule": rule, "depth": "", "hidden": [], "shown": [], "word": "", "seconds": 60, "wanted": wanted,
        });
        let file = tempfile::NamedTempFile::new()?;
        fs::write(&file, request.to_string())?;
        let ran = Command::new("node")
            .arg(root().join("playground/tests/time.js"))
            .arg(&site)
            .arg(file.path())
            .output()?;
        let seconds: f64 = String::from_utf8(ran.stdout)?
            .trim()
            .parse()
            .map_err(|_| String::from_utf8_lossy(&ran.stderr).into_owned())?;
        println!("| {title} | {:.1} ms | {:.1} ms | {:.2}× |", 1e3 * native, 1e3 * seconds, seconds / native);
    }
    Ok(())
}

/// Reads the text, answers, and writes the result out, as the page does.
fn natively(name: &str, text: &str, rule: Option<&str>) -> Result<Vec<u8>> {
    let budget = Budget::default();
    let model = Model::read(name, text.as_bytes(), &ReadOptions::default().for_path(name.as_ref()), &budget)?;
    if let Some(rule) = rule {
        let mut rules = model.rules()?;
        return Ok(serde_json::to_vec(&rules.regular(rules.find(rule)?, &budget))?);
    }
    let report = model.check_with(&Options::default().with_quotient(QuotientOptions::default()), &budget)?;
    let mut written = Vec::new();
    write_aut(report.quotient().ok_or("there is no quotient")?.lts(), &mut written)?;
    Ok(written)
}
