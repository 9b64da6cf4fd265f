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
