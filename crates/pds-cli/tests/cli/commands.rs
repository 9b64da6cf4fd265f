//! Exit codes, JSON and limits.

use pds_testkit::families;
use serde_json::{Value, json};

use crate::Folder;

#[test]
fn many_files_are_answered_in_order_and_a_bad_one_stops_nothing() {
    let folder = Folder::new();
    folder.write("slow.pds", families::doubling(14));
    folder.write("bad.pds", "oops");
    let ran = folder.pds("check slow.pds bad.pds fixtures/anbn.pds absent.pds fixtures/flush.pds --json");
    let answers: Vec<Value> = ran
        .out
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .map(|all| json!([all["verdict"], all["classes"]]))
        .collect();
    assert_eq!(
        Value::from(answers),
        json!([["finite", 32768], ["error", null], ["infinite", null], ["error", null], ["finite", 3]])
    );
    assert!(
        ran.code == 2 && ran.err.contains("bad.pds:1:1") && ran.err.contains("absent.pds"),
        "{}",
        ran.err
    );
    assert_eq!(folder.pds("check fixtures/flush.pds fixtures/anbn.pds").code, 1);
}

#[test]
fn one_file_that_fills_the_memory_does_not_cost_the_others_their_answers() {
    let folder = Folder::new();
    folder.write("huge.pds", families::window(100));
    folder.write("small.pds", families::window(13));
    let ran = folder.pds(&format!("check huge.pds {} --max-memory 40 --json", "small.pds ".repeat(12)));
    assert_eq!(ran.out.matches("\"classes\":8194").count(), 12, "{}", ran.out);
}

#[test]
fn a_limit_gives_unknown_with_what_is_certain() {
    let folder = Folder::new();
    folder.write("huge.pds", families::doubling(60));
    for (limit, reason) in
        [("--timeout 0.3", "time"), ("--max-memory 40", "memory"), ("--max-classes 99", "max-classes")]
    {
        let ran = folder.pds(&format!("quotient huge.pds --json {limit}"));
        assert_eq!(
            (ran.code, &ran.json()["reason"], &ran.json()["classes"]),
            (3, &json!(reason), &Value::Null)
        );
        assert!(ran.json()["classes_at_least"].as_u64() >= Some(1));
    }
    folder.write("wide.pds", "init p A\np A -a-> p A A\np A -a-> p B A\np B -a-> p A B\np B -a-> p B B");
    let ran = folder.pds("types wide.pds --height 60 --max-memory 40 --json");
    assert_eq!((ran.code, &ran.json()["heights"][2]["stacks"]), (3, &json!(4)));
}

#[test]
fn a_wrong_certificate_is_invalid_and_a_broken_one_is_an_error() {
    let folder = Folder::new();
    let proof = folder.read("fixtures/stored/v1-pump.ron");
    let cases = [
        (proof.replace("level: 1", "level: 0"), 1),
        (proof.replace("version: 1", "version: 7"), 2),
        (proof[..proof.len() / 2].to_owned(), 2),
    ];
    for (text, code) in cases {
        folder.write("proof.ron", text);
        assert_eq!(folder.pds("verify fixtures/anbn.pds proof.ron").code, code);
    }
    assert!(
        folder.pds("verify fixtures/flush.pds fixtures/stored/v1-pump.ron").out.contains("another system")
    );
}

#[test]
fn certificates_and_machines_are_read_as_people_save_them() {
    let folder = Folder::new();
    let resave = |name: &str| {
        let text =
            format!("\u{feff}// \"\n{}", folder.read(name)).replace('\n', "\r").replace("    ", "\u{a0}");
        folder.write("saved.ron", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    };
    resave("fixtures/stored/v1-pump.ron");
    assert_eq!(folder.pds("verify fixtures/anbn.pds saved.ron").code, 0);
    resave("fixtures/machines/nim.ron");
    let [saved, clean] = ["saved.ron", "fixtures/machines/nim.ron"]
        .map(|name| folder.pds(&format!("gen-hardness --machine {name} --input a")));
    assert!(clean.code == 0 && saved.out == clean.out);
}

#[test]
fn the_commands_on_the_paper_say_when_they_normalise() {
    let folder = Folder::new();
    for command in [
        "normalize",
        "summaries",
        "summaries --stack 'Search Try Main'",
        "decompose --stack Caller^50",
        "types --height 3",
        "bounds",
    ] {
        let ran = folder.pds(&format!("{command} fixtures/exceptions.pds"));
        assert!(
            ran.code == 0 && ran.out.contains("⟨Try,Main⟩ stands for Try Main."),
            "{command}: {}",
            ran.out
        );
        assert_eq!(
            folder.pds(&format!("{command} fixtures/exceptions.pds --json")).json()["new_symbols"],
            json!({"⟨Try,Main⟩": ["Try", "Main"]})
        );
    }
    for (stack, mention) in [
        ("''", "empty"),
        ("'A X'", "no stack symbol `X`"),
        ("'(A Z'", "never closed"),
        ("'A^ω Z'", "without ω"),
    ] {
        let ran = folder.pds(&format!("decompose fixtures/flush.pds --stack {stack}"));
        assert!(ran.code == 2 && ran.err.contains(mention) && ran.err.contains('^'), "{}", ran.err);
    }
    let tree = folder.pds("decompose fixtures/flush.pds --stack 'A^5 Z' --json").json();
    assert!(tree["decomposition"].to_string().contains("\"gamma\""), "{tree}");
}

#[test]
fn an_empty_language_points_at_the_other_mode() {
    let folder = Folder::new();
    let ran = folder.pds("regular fixtures/anbn.pds --accept empty");
    assert!(
        ran.code == 0 && ran.out.contains("by empty stack") && ran.out.contains("try `--accept final`"),
        "{}",
        ran.out
    );
    assert_eq!(folder.pds("regular fixtures/anbn.pds --json").json().get("states"), None);
}

#[test]
fn names_cannot_steer_the_terminal() {
    let folder = Folder::new();
    folder.write(
        "s.pds",
        "init p A\np A -\"\\u{1b}[2J\"-> \"\\u{1b}\" A\n\"\\u{1b}\" A -a-> p A A\np A -b-> p",
    );
    for command in ["check", "regular", "summaries", "normalize", "equiv fixtures/flush.pds"] {
        let ran = folder.pds(&format!("{command} s.pds"));
        assert!(ran.code < 2 && !(ran.out + &ran.err).contains('\u{1b}'), "{command}");
    }
}

#[test]
fn each_command_has_an_example_in_its_help_and_a_completion() {
    let folder = Folder::new();
    let (help, script) = (folder.pds("--help").out, folder.pds("completions bash").out);
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|&command| command != "help").collect();
    assert_eq!(commands.len(), 18);
    assert!(
        commands.iter().all(|name| folder
            .pds(&format!("{name} --help"))
            .out
            .contains(&format!("\n  pds {name} "))
            && script.contains(name))
    );
}

#[test]
fn a_report_stays_readable_where_names_and_loops_are_long() {
    let folder = Folder::new();
    let name = "n".repeat(5000);
    folder.write("long.pds", pds_testkit::families::unwinding(60).replace("done", &name).replace("X", &name));
    let report = folder.pds("check long.pds").out;
    assert!(report.contains("n loops of about 2^61 actions each"), "{report}");
    assert!(report.lines().all(|line| line.chars().count() <= 400));
    assert!(folder.pds("check long.pds --json").json()["pump"]["loop"].is_null());
}

#[test]
fn an_error_far_into_a_line_has_its_true_column() {
    let folder = Folder::new();
    for letters in [3, 100, 5000] {
        folder.write("long.regex", format!("{})", "é".repeat(letters)));
        let error = folder.pds("regular long.regex").err;
        assert!(error.contains(&format!("long.regex:1:{}\n", letters + 1)), "{error}");
    }
}

#[test]
fn tracing_shows_only_when_asked_for() {
    let folder = Folder::new();
    assert_eq!(folder.pds("check fixtures/anbn.pds").err, "");
    assert!(folder.pds("check fixtures/anbn.pds -v").err.contains("took a turn"));
}

#[test]
fn a_sealed_verdict_has_a_certificate() {
    let folder = Folder::new();
    for (universal, code) in [("", 0), (r#""p""#, 1)] {
        let one_move = r#"(from: "p", read: "a", to: "p", write: "a", head: Right)"#;
        folder.write(
            "m.ron",
            format!(r#"(start: "p", universal: [{universal}], blank: "_", moves: [{one_move}])"#),
        );
        folder.pds("gen-hardness --machine m.ron --input a -o hard.pds");
        let checked = folder.pds("check hard.pds --certificate proof.ron --json");
        assert_eq!((checked.code, &checked.json()["method"]), (code, &"sealing".into()));
        let verified = folder.pds("verify hard.pds proof.ron --json").json();
        assert_eq!((&verified["kind"], &verified["proves"]), (&"sealing".into(), &checked.json()["verdict"]));
    }
}
