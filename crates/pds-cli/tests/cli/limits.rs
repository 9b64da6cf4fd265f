//! Limits and signals end every run, whatever it is doing.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use pds_testkit::families;
use rustix::process::{Pid, Signal, kill_process};

use crate::{Folder, Ran};

/// Runs a line of shell, in which `$0` is the binary.
fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line, env!("CARGO_BIN_EXE_pds")]).current_dir(folder.path("."));
    command
}

/// Sends a signal once `-v` shows that refinement runs.
fn signalled(mut command: Command, signal: Signal) -> Ran {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut tracing = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(tracing.any(|line| line.unwrap().contains("refining")));
    kill_process(Pid::from_child(&child), signal).unwrap();
    tracing.for_each(drop);
    child.wait_with_output().unwrap().into()
}

#[test]
fn an_interrupt_reports_what_is_certain_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("endless.pds", families::doubling(60));
    let ran = signalled(folder.command("quotient endless.pds -o out.aut -v --max-memory 2000"), Signal::TERM);
    assert!(
        ran.code == 3 && ran.out.contains("interrupted") && ran.out.contains("there are at least"),
        "{}",
        ran.out
    );
    assert_eq!(folder.path(".").read_dir().unwrap().count(), 2);
}

#[test]
fn a_signal_ends_a_run_unless_it_was_ignored() {
    let folder = Folder::new();
    folder.write("endless.pds", families::doubling(60));
    for (name, signal) in [("HUP", Signal::HUP), ("INT", Signal::INT)] {
        let reason = |before: &str| {
            let line = format!("{before} exec $0 quotient endless.pds -v --json --max-memory 100");
            signalled(shell(&folder, &line), signal).json()["reason"].clone()
        };
        assert_eq!(reason(&format!("trap '' {name};")), "memory");
        // The tests themselves may run with the signal ignored, which a shell cannot undo.
        if shell(&folder, &format!("kill -{name} $$")).status().unwrap().code().is_none() {
            assert_eq!(reason(""), "interrupted");
        }
    }
}

#[test]
fn an_oversized_file_is_refused_before_it_is_read() {
    let folder = Folder::new();
    for (name, command) in
        [("huge.pds", "check"), ("huge.jff", "regular"), ("huge.ron", "verify fixtures/flush.pds")]
    {
        // A hole takes no room on the disk.
        std::fs::File::create(folder.path(name)).unwrap().set_len(3 << 30).unwrap();
        let ran = folder.pds(&format!("{command} {name} --max-memory 50"));
        assert!(ran.code == 2 && ran.err.contains("iB"), "{name}: {}{}", ran.out, ran.err);
    }
}

fn verdicts(ran: &Ran) -> Vec<String> {
    let field = |line: &str| {
        let report: serde_json::Value = serde_json::from_str(line).unwrap();
        report.get("reason").unwrap_or(&report["verdict"]).as_str().unwrap().to_owned()
    };
    ran.out.lines().map(field).collect()
}

#[test]
fn a_wait_on_a_pipe_ends() {
    let folder = Folder::new();
    assert!(shell(&folder, "mkfifo pipe").status().unwrap().success());
    // Nobody ever opens the other end, so the answer is the same on a machine of any speed.
    let ran = folder.pds("check pipe pipe --timeout 0.2 --json");
    assert_eq!((ran.code, verdicts(&ran)), (3, vec!["time".to_owned(); 2]));
    let ran = folder.pds("quotient fixtures/flush.pds --format aut -o pipe --timeout 0.2 --json");
    assert_eq!((ran.code, verdicts(&ran)), (3, vec!["time".to_owned()]));
}

#[test]
fn data_that_nobody_reads_ends_with_the_report_beside_it() {
    let folder = Folder::new();
    folder.write("big.pds", families::doubling(13));
    let mut command = folder.command("quotient big.pds --format aut --timeout 1.5");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    let ran = Ran::from(child.wait_with_output().unwrap());
    // On a very slow machine the time ends before any data is written, and then the report may stand in its place.
    let report = if ran.out.is_empty() || ran.out.starts_with("des") { &ran.err } else { &ran.out };
    assert!(report.contains("time limit"), "{}", ran.err);
    assert!(!(ran.out.starts_with("des") && ran.out.contains("unknown")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_allocation_is_no_abort() {
    let folder = Folder::new();
    folder.write("endless.pds", families::doubling(60));
    let line = "ulimit -v 250000; exec $0 quotient endless.pds --max-memory 9000 --json";
    let ran = Ran::from(shell(&folder, line).output().unwrap());
    assert_eq!((ran.code, verdicts(&ran)), (3, vec!["memory".to_owned()]));
}

#[cfg(target_os = "linux")]
#[test]
fn after_a_failed_allocation_the_other_files_are_answered() {
    let folder = Folder::new();
    // A hole takes no room on the disk, but reading it takes more memory than there is.
    std::fs::File::create(folder.path("large.pds")).unwrap().set_len(900 << 20).unwrap();
    let line = "ulimit -v 500000; exec $0 check large.pds fixtures/flush.pds large.pds fixtures/anbn.pds --max-memory 9000 --json";
    let ran = Ran::from(shell(&folder, line).output().unwrap());
    assert_eq!(verdicts(&ran), ["memory", "finite", "memory", "infinite"]);
}

#[test]
fn no_variable_in_the_environment_stands_for_an_answer() {
    let folder = Folder::new();
    let ran = Ran::from(
        folder
            .command("check fixtures/anbn.pds fixtures/anbn.pds --json")
            .env("PDS_ANSWERED", "00")
            .output()
            .unwrap(),
    );
    assert_eq!((ran.code, verdicts(&ran)), (1, vec!["infinite".to_owned(); 2]));
}

/// The second file is a pipe that nobody writes to, so only the backstop can end the wait for it.
#[test]
fn a_right_side_from_a_pipe_is_not_read_again_after_a_limit() {
    let folder = Folder::new();
    folder.write("a.re", "a");
    let line = "mkfifo silent && echo a | $0 equiv a.re silent a.re - --from regex --timeout 0.5 --json";
    let ran = Ran::from(shell(&folder, line).output().unwrap());
    assert!(ran.code == 3 && ran.out.lines().count() == 3 && !ran.out.contains("different"), "{}", ran.out);

    let ran = Ran::from(
        shell(&folder, "$0 equiv a.re a.re silent --from regex --timeout 0.1 --json").output().unwrap(),
    );
    assert_eq!(ran.out.matches("\"unknown\"").count(), 2, "{}", ran.out);
}
