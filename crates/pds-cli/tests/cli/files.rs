//! Files, pipes and interrupts: nothing is lost, and nothing is half written.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use pds_testkit::families;

use crate::{Folder, Ran};

fn entries(folder: &Folder) -> usize {
    folder.path(".").read_dir().unwrap().count()
}

#[test]
fn an_existing_file_survives_every_failure() {
    let folder = Folder::new();
    folder.write("big.pds", families::doubling(8));
    folder.write("kept.svg", "precious");
    for (input, code) in
        [("big.pds --max-classes 5", 3), ("big.pds", 2), ("fixtures/anbn.pds", 1), ("absent.pds", 2)]
    {
        assert_eq!(folder.pds(&format!("quotient {input} -o kept.svg")).code, code, "{input}");
        assert_eq!((folder.read("kept.svg").as_str(), entries(&folder)), ("precious", 3));
    }
    assert!(folder.pds("check big.pds --picture kept.svg").err.contains("DOT"));
    assert_eq!(
        (folder.pds("quotient big.pds -o ./big.pds").code, folder.read("big.pds")),
        (2, families::doubling(8))
    );
    assert_eq!(
        (
            folder.pds("check fixtures/anbn.pds --picture kept.svg").code,
            folder.read("kept.svg").contains("loop: b")
        ),
        (1, true)
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    folder.write("big.pds", families::doubling(15));
    let mut child = folder
        .command("quotient big.pds --format aut")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(
        BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(),
        "des (0,65535,65536)"
    );
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    assert_eq!(folder.pds("quotient fixtures/flush.pds --format aut -o /dev/full").code, 2);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let ran = Ran::from(folder.command("check fixtures/flush.pds").stdout(full).output().unwrap());
    assert!(ran.code == 2 && ran.err.contains("cannot write"), "{}", ran.err);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    folder.write("real.aut", "old");
    std::fs::set_permissions(folder.path("real.aut"), std::fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.aut", folder.path("link.aut")).unwrap();
    assert_eq!(folder.pds("quotient fixtures/flush.pds -o link.aut").code, 0);
    assert!(folder.path("link.aut").is_symlink() && folder.read("real.aut").starts_with("des (0,4,3)"));
    assert_eq!(folder.path("real.aut").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn an_open_descriptor_is_appended_to() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    for (option, start) in [
        ("quotient --format aut -o /dev/stdout", "des"),
        ("quotient --format aut -o link", "des"),
        ("check --certificate /dev/fd/1", "("),
        ("check --picture /dev/stderr", "<"),
    ] {
        folder.write("log", "earlier\n");
        let log = || std::fs::File::options().append(true).open(folder.path("log")).unwrap();
        let status =
            folder.command(&format!("{option} fixtures/flush.pds")).stdout(log()).stderr(log()).status();
        let log = folder.read("log");
        assert!(
            status.unwrap().success() && log.starts_with(&format!("earlier\n{start}")),
            "{option}: {log}"
        );
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = Folder::new();
    folder.write("kept.aut", "precious");
    let mut permissions = folder.path("kept.aut").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("kept.aut"), permissions).unwrap();
    let ran = folder.pds("quotient fixtures/flush.pds -o kept.aut");
    assert!(ran.code == 2 && ran.err.contains("read-only") && folder.read("kept.aut") == "precious");
}

#[cfg(unix)]
#[test]
fn hard_links_owners_and_links_to_new_files_stay() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};
    let folder = Folder::new();
    let expected = folder.pds("quotient fixtures/flush.pds --format aut").out;
    let write = |name: &str| folder.pds(&format!("quotient fixtures/flush.pds -o {name}")).code;
    folder.write("one.aut", "");
    std::fs::hard_link(folder.path("one.aut"), folder.path("two.aut")).unwrap();
    for old in ["short".to_owned(), "long".repeat(100)] {
        folder.write("one.aut", old);
        assert_eq!((write("one.aut"), &folder.read("two.aut")), (0, &expected));
    }
    assert_eq!(folder.pds("quotient one.aut -o two.aut").code, 2);

    folder.write("theirs.aut", "old");
    // Only root can give a file away. For others the owner is their own.
    _ = chown(folder.path("theirs.aut"), Some(1234), Some(1234));
    let owner = || folder.path("theirs.aut").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    assert_eq!((write("theirs.aut"), owner()), (0, before));

    symlink("later.aut", folder.path("link.aut")).unwrap();
    assert_eq!((write("link.aut"), folder.read("later.aut")), (0, expected));
    assert_eq!(entries(&folder), 6);
}

#[test]
fn labels_that_other_tools_misread_get_a_warning() {
    let folder = Folder::new();
    let warnings = |labels: &[&str], format: &str| {
        let rules: String = labels.iter().map(|label| format!("p Z -{label:?}-> p Z\n")).collect();
        folder.write("s.pds", format!("init p Z\n{rules}"));
        folder.pds(&format!("quotient s.pds --format {format}")).err
    };
    assert_eq!(warnings(&["a|b", "put(1)"], "aut") + &warnings(&["a", ")"], "jff"), "");
    assert!(
        warnings(&[")"], "aut").contains("reject") && warnings(&["a|b", "b|a"], "aut").contains("for one")
    );
    assert!(warnings(&["["], "jff").contains("fail") && warnings(&["[0-9]"], "jff").contains("as a range"));
    assert!(warnings(&["go"], "jff").contains("letter by letter"));

    folder.write("name.gbnf", "root ::= [a-z] [0-9[]*");
    assert_eq!(folder.pds("regular name.gbnf -o name.jff").err, "");
    assert_eq!(
        folder.pds("regular name.jff --json").json()["dfa"]["transitions"].as_array().unwrap().len(),
        37
    );
}

#[test]
fn a_format_that_is_named_beats_the_extension() {
    let folder = Folder::new();
    folder.write("rules.aut", folder.read("fixtures/flush.pds"));
    assert_eq!(folder.pds("check rules.aut --from pds").code, 0);
    assert_eq!(folder.pds("check fixtures/flush.pds --from aut").code, 2);
    assert!(folder.pds("check rules.aut --from word").err.contains("abnf"));
}
