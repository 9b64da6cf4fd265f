//! What an experiment needs: figures, a limit that gives the same result on every run, and systems with known answers.

use serde_json::json;

use crate::Folder;

const COMMANDS: [&str; 9] = [
    "check fixtures/exceptions-cleanup.pds",
    "quotient fixtures/depth-limit.pds",
    "equiv fixtures/exercise/ben.txt fixtures/exercise/model.txt",
    "refines fixtures/programs/tree.ll fixtures/programs/locks.aut",
    "regular fixtures/grammars/address.abnf --rule domain",
    "accepts fixtures/exercise/model.txt ()",
    "words fixtures/exercise/model.txt",
    "conforms fixtures/programs/table.ll",
    "types fixtures/flush.pds",
];

#[test]
fn the_counted_work_is_the_same_on_every_run_and_so_is_the_answer_under_a_limit() {
    let folder = Folder::new();
    for command in COMMANDS {
        let [first, second] =
            [(); 2].map(|()| folder.pds(&format!("{command} --stats --json")).json()["stats"].clone());
        assert!(
            first["work"].as_u64() > Some(0) && first["work"] == second["work"],
            "{command}: {first} {second}"
        );
        assert!(
            first["seconds"].is_f64()
                && folder.pds(&format!("{command} --stats")).err.contains("stats: rules")
        );
        let limited = |work: u64| folder.pds(&format!("{command} --max-work {work} --json"));
        let half = first["work"].as_u64().unwrap() / 2;
        assert_eq!(limited(half).out, limited(half).out, "{command}");
        assert_eq!((&limited(0).json()["reason"], limited(0).code), (&json!("work"), 3), "{command}");
    }
    let stats = &folder.pds("check fixtures/flush.pds --stats --json").json()["stats"];
    assert_eq!([&stats["rules"], &stats["states"], &stats["symbols"]], [5, 2, 2]);
}

#[test]
fn each_family_has_the_answer_that_it_claims() {
    let folder = Folder::new();
    let classes = |name: &str, n: u64| match name {
        "doubling" | "then-idle" => Some(2 << n),
        "window" => Some((1 << n) + 2),
        "residues" => Some([2, 3, 5][..n as usize].iter().product::<u64>() + 2),
        "search-tree" => (n == 2).then_some(195),
        "fan" if n == 1 => Some(1),
        _ => Some(n + 1),
    };
    for family in pds::parts::reduction::Family::ALL {
        for size in 1..=if family.name() == "search-tree" { 2 } else { 3 } {
            assert_eq!(folder.pds(&format!("generate {} {size} -o member.pds", family.name())).code, 0);
            let report = folder.pds("quotient member.pds --json").json();
            assert_eq!(report["verdict"] == "finite", family.is_finite(), "{report}");
            if let Some(classes) = classes(family.name(), size).filter(|_| family.is_finite()) {
                assert_eq!(report["classes"], classes, "{} {size}", family.name());
            }
        }
    }
    assert!(folder.pds("generate nothing 2").err.contains("search-tree"));
    for size in ["0", "1000000000000"] {
        assert!(folder.pds(&format!("generate residues {size} -o big.pds")).err.contains("from 1 to 1000"));
    }
    assert!(!folder.path("big.pds").exists());
}
