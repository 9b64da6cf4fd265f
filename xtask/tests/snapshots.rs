//! `cargo xtask snapshots FOLDER`, as a user goes through it.

use std::fs;
use std::process::Command;

#[test]
fn a_folder_of_systems_is_reviewed_and_a_broken_or_undecided_one_keeps_its_snapshot() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let kept = |name: &str| fs::read_to_string(folder.path().join(format!("snapshots/{name}.snap"))).unwrap();
    let run = |options: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        let output =
            command.args(["snapshots", "."]).args(options).current_dir(folder.path()).output().unwrap();
        (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    write("one.pds", "init p A\np A -b-> q A\np A -a-> p A A\nq A -c-> q A");
    write("two.v1.pds", "init p A\np A -a-> p A A\np A -b-> p");
    write("three.pds", "init p A\np A -a-> p");
    assert!(!run(&[]).0 && run(&["--accept"]).0);
    assert!(kept("one.pds").contains("(0,\"a\",0)\n(0,\"b\",1)") && kept("two.v1.pds").contains("infinite"));

    assert!(kept("one.pds").starts_with("---\nsource: \"one.pds\"\n"));

    write("one.pds", "init s Z\nt Z -c-> t Z\ns Z -a-> s Z\ns Z -b-> t Z");
    assert_eq!(run(&[]), (true, "No snapshot has changed.\n".to_owned()));

    let before = [kept("one.pds"), kept("three.pds")];
    write("one.pds", "init p A\np A a");
    write("three.pds", &pds_testkit::families::doubling(60));
    write("two.v1.pds", "init p A\np A -z-> p A");
    let (is_clean, said) = run(&["--accept", "--timeout", "1"]);
    assert!(
        !is_clean && said.contains("line 2") && said.contains("three.pds") && said.contains("+(0,\"z\",0)"),
        "{said}"
    );
    assert_eq!([kept("one.pds"), kept("three.pds")], before);
    assert!(kept("two.v1.pds").contains("\"z\""));
}
