//! Builds the web page, with the library as WebAssembly.

mod server;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::{Result, cargo, root, target};

const WEB_ASSEMBLY: &str = "wasm32-unknown-unknown";

#[derive(clap::Args)]
pub struct Arguments {
    /// Where the site goes [default: target/playground/site]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Then serve it to this machine only
    #[arg(long)]
    serve: bool,
    /// The port to serve it on; 0 takes any that is free
    #[arg(long, default_value_t = 8000, requires = "serve")]
    port: u16,
    /// A compiler that has the target for WebAssembly, if the usual one lacks it
    #[arg(long, value_name = "PATH")]
    rustc: Option<PathBuf>,
}

pub fn default_site() -> PathBuf {
    target().join("playground/site")
}

pub fn run(arguments: &Arguments) -> Result {
    let site = std::path::absolute(arguments.out.clone().unwrap_or_else(default_site))?;
    fs::create_dir_all(&site)?;
    let source = root().join("playground");
    let generated = build_module(&source, arguments.rustc.as_deref())?;
    compile_scripts(&source, &site)?;
    for (folder, name) in [(&generated, "bridge.js"), (&generated, "bridge_bg.wasm")] {
        fs::copy(folder.join(name), site.join(name))?;
    }
    for name in ["index.html", "style.css"] {
        fs::copy(source.join("page").join(name), site.join(name))?;
    }
    fs::write(site.join("examples.json"), examples(&source)?.to_string())?;
    println!("The site is in {}", site.display());
    if arguments.serve { server::serve(&site, arguments.port) } else { Ok(()) }
}

fn succeed(command: &mut Command, advice: &str) -> Result {
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        _ => Err(format!("{} failed; {advice}", command.get_program().display()).into()),
    }
}

/// Gives the folder of the module and its script.
fn build_module(source: &Path, rustc: Option<&Path>) -> Result<PathBuf> {
    let output = target().join("playground");
    let in_workspace = |verb: &str, folder: &str| {
        let mut command = cargo();
        command.args([verb, "--locked", "--manifest-path"]).arg(source.join("Cargo.toml"));
        command.arg("--target-dir").arg(output.join(folder));
        command
    };
    let mut build = in_workspace("build", "module");
    build.args(["--release", "--target", WEB_ASSEMBLY]).envs(rustc.map(|path| ("RUSTC", path)));
    succeed(&mut build, &format!("if the target is missing, run `rustup target add {WEB_ASSEMBLY}`"))?;
    let module = output.join("module").join(WEB_ASSEMBLY).join("release/pds_playground.wasm");
    let generated = source.join("generated");
    let mut bind = in_workspace("run", "tools");
    succeed(bind.args(["--package", "bindgen", "--"]).arg(module).arg(&generated), "see above")?;
    Ok(generated)
}

fn compile_scripts(source: &Path, site: &Path) -> Result {
    let npm = || {
        let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        command.current_dir(source);
        command
    };
    if !source.join("node_modules").is_dir() {
        succeed(
            npm().args(["ci", "--no-audit", "--no-fund"]),
            "the page's TypeScript needs Node.js 20 or later",
        )?;
    }
    succeed(npm().args(["exec", "--no", "--", "tsc", "--outDir"]).arg(site), "see above")
}

/// The list of examples, with the text of each fixture in place of its name.
fn examples(source: &Path) -> Result<Value> {
    let mut examples: Vec<Value> = serde_json::from_str(&fs::read_to_string(source.join("examples.json"))?)?;
    for example in &mut examples {
        let input = |side: usize| -> Result<Value> {
            let Some(path) = example["files"][side].as_str() else {
                return Ok(json!({"name": "second", "format": "", "text": ""}));
            };
            let text = fs::read_to_string(root().join("fixtures").join(path))?;
            Ok(json!({"name": path.rsplit('/').next(), "format": "", "text": text}))
        };
        example["inputs"] = json!([input(0)?, input(1)?]);
    }
    Ok(examples.into())
}
