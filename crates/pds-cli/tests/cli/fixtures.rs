//! One walk over the fixtures feeds the reports, both engines and the checker.

use crate::{Folder, files_in};

#[test]
fn the_reports_on_each_fixture_are_as_recorded() {
    let folder = Folder::new();
    for file in files_in("fixtures") {
        let transcript =
            ["check {}", "quotient {} --format aut", "quotient {} --format aut --canonical", "regular {}"]
                .map(|command| {
                    let command = command.replace("{}", &file);
                    let ran = folder.pds(&command);
                    format!("$ pds {command}\n{}{}exit {}\n", ran.err, ran.out, ran.code)
                });
        insta::assert_snapshot!(
            file.trim_start_matches("fixtures/").replace('.', "_"),
            transcript.join("\n")
        );
    }
}

#[test]
fn both_engines_and_the_checker_agree_on_each_fixture() {
    let folder = Folder::new();
    for file in [files_in("fixtures"), files_in("fixtures/search")].concat() {
        let checked = folder.pds(&format!("check {file} --certificate proof.ron --json"));
        assert!(checked.code < 2, "{file}: {}", checked.out);
        assert_eq!(
            folder.pds(&format!("verify {file} proof.ron --json")).json()["proves"],
            checked.json()["verdict"],
            "{file}"
        );
        if checked.code == 0 {
            let [fast, plain] = ["incremental", "paper"]
                .map(|engine| folder.pds(&format!("quotient {file} --format dot --engine {engine}")));
            assert!(
                fast.code == 0 && plain.code == 0 && fast.out.contains("digraph"),
                "{file}: {}{}",
                fast.err,
                plain.err
            );
            assert_eq!(
                fast.out.replace("state ", "").replace(" Z\"", "\""),
                plain.out.replace(" Z\"", "\""),
                "{file}"
            );
        }
    }
}

/// What a released version wrote must open for ever. These files are never regenerated.
#[test]
fn stored_files_of_version_1_still_open() {
    let folder = Folder::new();
    for (system, proof) in [
        ("flush.pds", "table"),
        ("flush.pds", "ranking"),
        ("anbn.pds", "pump"),
        ("twice-as-many.jff", "jflap-pump"),
    ] {
        assert_eq!(
            folder.pds(&format!("verify fixtures/{system} fixtures/stored/v1-{proof}.ron")).code,
            0,
            "{proof}"
        );
    }
    for format in ["json", "ron", "aut", "pds"] {
        assert_eq!(
            folder.pds(&format!("equiv fixtures/flush.pds fixtures/stored/v1-quotient.{format}")).code,
            0,
            "{format}"
        );
    }
}

#[test]
fn stored_files_of_version_2_still_open() {
    let folder = Folder::new();
    for (systems, proof) in [
        ("fixtures/exceptions-spec.aut", "heights"),
        ("fixtures/anbn.pds", "forced"),
        ("fixtures/stored/choices.pds", "marked"),
        ("fixtures/stored/sealed.pds", "sealed"),
        ("fixtures/stored/choices.pds fixtures/flush.pds", "both"),
        ("fixtures/regular-traces.pds", "distance"),
        ("fixtures/anbn.pds fixtures/stored/anbn-renamed.pds", "basis"),
        ("fixtures/exceptions.pds fixtures/exceptions-cleanup.pds", "formula"),
    ] {
        assert_eq!(
            folder.pds(&format!("verify {systems} fixtures/stored/v2-{proof}.ron")).code,
            0,
            "{proof}"
        );
    }
}

#[test]
fn stored_files_of_version_3_still_open() {
    let folder = Folder::new();
    for (systems, proof) in [
        ("fixtures/stored/dropping.pds", "table"),
        ("fixtures/stored/dropping.pds fixtures/stored/dropping.aut --silent tau", "tables"),
        ("fixtures/stored/dropping.pds fixtures/stored/frees.pds", "formula"),
        ("fixtures/stored/frees.pds", "most"),
        ("fixtures/stored/growing.pds", "fewest"),
        ("fixtures/programs/tree.ll --entry refresh_nested --visible lock --visible unlock", "program"),
    ] {
        let ran = folder.pds(&format!("verify {systems} fixtures/stored/v3-{proof}.ron"));
        assert_eq!(ran.code, 0, "{proof}");
    }
}

#[test]
fn the_example_machines_compute_what_they_say() {
    let folder = Folder::new();
    for length in 1..=6 {
        for (machine, accepts) in [("even-length", length % 2 == 0), ("nim", length % 3 != 0)] {
            let ran = folder.pds(&format!(
                "gen-hardness --machine fixtures/machines/{machine}.ron --input '{}' --bits 3",
                "a ".repeat(length)
            ));
            assert!(ran.out.contains(if accepts {
                "// Expected verdict: infinite"
            } else {
                "// Expected verdict: finite"
            }));
        }
    }
}

#[test]
fn stored_files_of_version_4_still_open() {
    let folder = Folder::new();
    for name in ["endings", "shortcuts"] {
        let ran = folder.pds(&format!("verify fixtures/stored/{name}.pds fixtures/stored/v4-{name}.ron"));
        assert_eq!(ran.code, 0, "{name}");
    }
}

#[test]
fn a_certificate_with_the_names_of_the_linker_stays_valid() {
    let verify = "verify fixtures/stored/linker-names.ll fixtures/stored/v2-linker-names.ron";
    let folder = Folder::new();
    assert_eq!(folder.pds(verify).code, 0);
    assert_eq!(folder.pds(&format!("{verify} --visible fopen")).code, 1);
}
