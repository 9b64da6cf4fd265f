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
fn an_interrupt_reports_what_is_certain_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("endless.pds", families::doubling(60));
    let mut child = folder
        .command("quotient endless.pds -o out.aut -v")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut tracing = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(tracing.any(|line| line.unwrap().contains("refining")));
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(
        ran.code == 3 && ran.out.contains("interrupted") && ran.out.contains("there are at least"),
        "{}",
        ran.out
    );
    assert_eq!(entries(&folder), 2);
}
