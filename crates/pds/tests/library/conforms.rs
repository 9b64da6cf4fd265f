//! Programs against protocols: against a plain interpreter, and on the inputs that must be refused.

use pds::{Answer, Budget, ConformsOptions, ConformsReport, Error, Program, Protocol, Report};
use pds_testkit::locking::{LockingProgram, PROTOCOL};
use pds_testkit::{assert_covered, damage, for_seeds};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/programs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn ask(texts: &[&str], options: &ConformsOptions) -> Result<ConformsReport, Error> {
    let (mut program, budget) = (Program::default(), Budget::default().with_work(1 << 26));
    for (text, number) in texts.iter().zip(1..) {
        program.add(format!("file{number}"), text.as_bytes(), &budget)?;
    }
    program.conforms(options, &budget)
}

fn with_own_locks() -> ConformsOptions {
    ConformsOptions::default().with_protocol(PROTOCOL.parse().unwrap()).with_entry("run")
}

#[test]
#[expect(clippy::print_stdout, reason = "`--nocapture` shows the figures of the manual")]
fn no_violation_that_the_interpreter_finds_is_missed() {
    let (mut violating, mut conforming, mut false_alarms, mut unknown) = (0, 0, 0, 0);
    for_seeds(1500, |rng| {
        let program = LockingProgram::new(rng);
        match (ask(&[&program.text()], &with_own_locks()).unwrap().answer(), program.violates()) {
            (Answer::Yes, true) => panic!("the violation is missed in\n{}", program.text()),
            (Answer::Unknown, _) => unknown += 1,
            (Answer::No, true) => violating += 1,
            (Answer::No, false) => false_alarms += 1,
            (Answer::Yes, false) => conforming += 1,
        }
    });
    let counts =
        format!("{violating} violate, {conforming} conform, {false_alarms} false alarms, {unknown} unknown");
    assert_covered!(
        violating > 300 && conforming > 300 && 8 * (false_alarms + unknown) < violating,
        "{counts}"
    );
    println!("{counts}");
}

#[test]
fn each_function_of_the_fixture_gets_the_verdict_in_its_name() {
    let report =
        serde_json::to_value(ask(&[&fixture("hard_cases.ll")], &ConformsOptions::default()).unwrap())
            .unwrap();
    let entries = report["entries"].as_array().unwrap();
    let source = fixture("hard_cases.c");
    let functions = source.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    for (function, verdict) in functions.filter_map(|name| Some((name, name.split_once('_')?.0))) {
        let own = Vec::from_iter(
            entries.iter().filter(|entry| entry["function"] == function).map(|entry| &entry["verdict"]),
        );
        match verdict {
            "conforms" => {
                assert!(!own.is_empty() && own.iter().all(|&found| found == verdict), "{function}: {own:?}")
            }
            "violates" | "contract" => {
                assert!(own.iter().any(|&found| found == verdict), "{function}: {own:?}")
            }
            _ => {}
        }
    }
}

#[test]
fn files_are_joined_by_name_and_static_functions_stay_apart() {
    let file = |exported: &str, helper: &str, body: &str| {
        format!(
            "; ModuleID = ''\n@lock = external global i32\ndeclare void @take(ptr)\ndeclare void @give(ptr)\n\
             define internal void @helper() {{\ncall void @{helper}(ptr @lock)\nret void\n}}\n\
             define void @{exported}() {{\ncall void @helper()\n{body}ret void\n}}\n"
        )
    };
    let first = file("run", "take", "call void @finish()\n") + "declare void @finish()\n";
    let second = file("finish", "give", "");
    assert_eq!(ask(&[&first], &with_own_locks()).unwrap().answer(), Answer::No);
    assert_eq!(ask(&[&first, &second], &with_own_locks()).unwrap().answer(), Answer::Yes);
    let error = ask(&[&second, &second], &with_own_locks()).unwrap_err().to_string();
    assert!(error.starts_with("file2: `finish` is defined in file1 too"), "{error}");
}

#[test]
fn a_question_that_cannot_fail_is_an_error() {
    let table = fixture("table.ll");
    let message = |options: ConformsOptions| ask(&[&table], &options).unwrap_err().to_string();
    assert!(
        message(with_own_locks()).contains("calls none of the functions of `the protocol`: `take`, `give`")
    );
    assert!(message(ConformsOptions::default().with_entry("inserd")).contains("did you mean `insert`?"));
    assert!(
        message(ConformsOptions::default().without_entry("*"))
            .contains("none of the functions that are asked about")
    );
}

#[test]
fn a_limit_makes_an_entry_unknown_and_never_conforming() {
    let mut program = Program::default();
    program.add("table", fixture("table.ll").as_bytes(), &Budget::default()).unwrap();
    let options = ConformsOptions::default().with_entry("insert");
    let answers =
        (0..200).filter_map(|step| program.conforms(&options, &Budget::default().with_work(step * 100)).ok());
    let mut answers = Vec::from_iter(answers.map(|report| report.answer()));
    answers.dedup();
    assert_eq!(answers, [Answer::Unknown, Answer::No]);
}

#[test]
fn each_slip_in_a_protocol_gets_its_line() {
    for (old, new, line, said) in [
        ("take(lock)", "take(lokc)", 4, "did you mean `lock`?"),
        ("held -> free", "hled -> free", 5, "did you mean `held`?"),
        ("free -> held on take", "free -> hold on take", 4, "did you mean `held`?"),
        ("on give", "at give", 5, "expected `on`"),
        ("give(lock)", "give()", 5, "does not say where `lock` is"),
        ("== 0", "= 0", 6, "a test such as `== 0`"),
        ("== 0", "== zero", 6, "expected a number"),
        ("try_take(lock) != 0", "try_take(_, lock) != 0", 7, "in another place"),
        ("start free", "start free held", 2, "one object and one start"),
        ("held -> free on give(lock)", "held -> free on lock = make()", 5, "comes from the start"),
    ] {
        let error = PROTOCOL.replacen(old, new, 1).parse::<Protocol>().unwrap_err();
        assert!(error.to_string().contains(said), "{error}");
        assert_eq!(error.diagnostics()[0].excerpts()[0].line(), line, "{error}");
    }
    assert!(Protocol::built_in_names().all(|name| Protocol::built_in(name).is_some()));
}

#[test]
fn damaged_programs_and_protocols_never_make_it_panic() {
    let programs = [fixture("table.ll"), fixture("hard_cases.ll")];
    let mut answered = 0;
    for_seeds(400, |rng| {
        let program = &programs[usize::from(rng.u8(..8) == 0)];
        let text = damage(rng, program.as_bytes());
        answered += usize::from(ask(&[&String::from_utf8_lossy(&text)], &ConformsOptions::default()).is_ok());
        if let Ok(protocol) = String::from_utf8_lossy(&damage(rng, PROTOCOL.as_bytes())).parse() {
            _ = ask(&[&LockingProgram::new(rng).text()], &ConformsOptions::default().with_protocol(protocol));
        }
    });
    assert_covered!(answered > 20, "{answered}");
}
