//! Runs the commands that the README and the docs show, and compares the output.
//!
//! In a `console` block, `$ pds …` is run and `$ cat FILE` is read, all of one page in one folder. A
//! `cat` of a file that does not exist yet makes it, with the text shown.

use crate::{Folder, files_in, root};

fn replayed(page: &str) -> String {
    let (folder, mut text, mut in_console) = (Folder::new(), String::new(), false);
    let mut lines = page.lines().peekable();
    while let Some(line) = lines.next() {
        text += &format!("{line}\n");
        in_console = if line.starts_with("```") { line == "```console" } else { in_console };
        let Some(command) = line.strip_prefix("$ ").filter(|_| in_console) else { continue };
        let shown: String =
            std::iter::from_fn(|| lines.next_if(|line| !line.starts_with("$ ") && *line != "```"))
                .map(|line| format!("{line}\n"))
                .collect();
        if let Some(name) = command.strip_prefix("cat ") {
            if !folder.path(name).exists() {
                folder.write(name, shown);
            }
            text += &folder.read(name);
        } else {
            let arguments = command.strip_prefix("pds ").or(command.strip_prefix("cargo run --release -- "));
            let ran = folder.pds(arguments.unwrap_or_else(|| panic!("cannot run `{command}`")));
            text += &(ran.err + &ran.out);
        }
    }
    text
}

#[test]
fn the_transcripts_in_the_manual_are_as_recorded() {
    let pages =
        ["docs", "docs/internals"].into_iter().flat_map(files_in).filter(|name| name.ends_with(".md"));
    for name in pages.chain(["README.md", "crates/pds-cli/README.md"].map(str::to_owned)) {
        let page = std::fs::read_to_string(root().join(&name)).unwrap().replace("\r\n", "\n");
        let now = replayed(&page);
        if now != page && std::env::var_os("INSTA_FORCE_PASS").is_some() {
            std::fs::write(root().join(format!("{name}.new")), now).unwrap();
        } else {
            assert!(now == page, "{name} is out of date; `cargo xtask snapshots` shows how");
        }
    }
}

#[test]
fn the_pictures_in_the_manual_are_what_the_program_draws() {
    let folder = Folder::new();
    for (picture, fixture) in [("quotient", "exceptions"), ("pump", "exceptions-cleanup")] {
        folder.pds(&format!("check fixtures/{fixture}.pds --picture new.svg"));
        let kept = std::fs::read_to_string(root().join(format!("docs/{picture}.svg"))).unwrap();
        assert!(
            folder.read("new.svg") == kept,
            "run `pds check fixtures/{fixture}.pds --picture docs/{picture}.svg`"
        );
    }
}
