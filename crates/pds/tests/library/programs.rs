//! Programs in LLVM's text, and traces against a specification.

use std::collections::{BTreeSet, VecDeque};

use pds::{
    Acceptance, Answer, Automaton, Budget, Error, Format, Lts, Model, ReadOptions, Report, WordComparison,
    WordOptions, Words,
};
use pds_testkit::{assert_covered, brute, for_seeds};

fn program(text: &str, options: ReadOptions) -> Result<Model, Error> {
    Model::read("p.ll", text.as_bytes(), &options.with_format(Format::Llvm), &Budget::default())
}

/// Whether the traces of a program whose functions have one-letter names are the beginnings of the pattern's words.
fn assert_traces(text: &str, pattern: &str) {
    let budget = Budget::default().with_work(1 << 26);
    let letters = pattern.chars().filter(char::is_ascii_alphabetic);
    let options = letters.fold(ReadOptions::default().with_visible("z"), ReadOptions::with_visible);
    let sides = [program(text, options).unwrap(), Model::from_regex(pattern, &budget).unwrap()];
    let [left, right] = sides;
    let report =
        WordComparison::new(left, right, &WordOptions::default(), &budget).unwrap().equiv(&budget).unwrap();
    assert_eq!(report.answer(), Answer::Yes, "{report}\n{text}");
}

const DECLARED: &str =
    "declare void @a() nounwind\ndeclare void @b() nounwind\ndeclare void @t()\ndeclare void @z(i64)\n";

#[test]
fn each_kind_of_call_and_terminator_has_its_traces() {
    for (functions, pattern) in [
        ("define void @main() { call void @a() br label %x x: call void @b() ret void }", "ab"),
        (
            "define void @main() {\nswitch i32 0, label %\"x y\" [\ni32 1, label %1\n]\n\"x y\":\ncall void @a()\nunreachable\n1:\ncall void @b()\nret void\n}",
            "a|b",
        ),
        (
            "define void @main() {\ncall void bitcast (void ()* @a to void (i8*)*)(i8* null)\ncall void asm \"call\", \"\"()\nret void\n}",
            "a",
        ),
        (
            "@c = alias void (), ptr @d\n@d = alias void (), ptr @f\ndefine void @f() {\ncall void @a()\nret void\n}\ndefine void @main() {\ntail call void @c()\nret void\n}",
            "a",
        ),
        // A pointer leads to what has its address taken and fits, and `@z` does not fit.
        (
            "@table = global [3 x ptr] [ptr @a, ptr @b, ptr @z]\ndefine void @main() {\ncall %pair %f()\nret void\n}",
            "a|b",
        ),
        (
            "declare void @v(i8*, ...)\n@p = global ptr @v\ndefine void @main() {\ncall void (i32*, ...) %f(i32* %0, i32 1)\nret void\n}",
            "v",
        ),
        // Neither the debugger nor the address of a block makes a function a target.
        (
            "define void @f() {\nx:\ncall void @z(i64 0)\nret void\n}\ndefine void @main() {\n#dbg_value(ptr @f, !1)\nstore ptr blockaddress(@f, %x), ptr %0\ncall void %f()\ncall void @a()\nret void\n}",
            "a",
        ),
        (
            "define void @f() {\ncall void @t()\ncall void @a()\nret void\n}\ndefine void @main() personality ptr @z {\ninvoke void @f()\nto label %ok unwind label %bad\nok:\nret void\nbad:\n%e = landingpad { ptr, i32 }\ncleanup\ncall void @b()\nresume { ptr, i32 } %e\n}",
            "t(a|b)",
        ),
        (
            "define void @main() {\ninvoke void @a()\nto label %ok unwind label %bad\nok:\nret void\nbad:\ncall void @z(i64 0)\nret void\n}",
            "a",
        ),
    ] {
        assert_traces(&format!("{DECLARED}{functions}\n"), pattern);
    }
}

#[test]
fn rusts_main_is_found_and_no_pointer_leads_back_to_it() {
    let own = "@_ZN1m4main17h0123456789abcdefE";
    let start = "@_ZN3std2rt10lang_start17h0123456789abcdefE";
    let text = format!(
        "{DECLARED}declare void {start}(ptr)\ndefine void @main() {{\ncall void {start}(ptr {own})\nret void\n}}\n\
define void {own}() {{\ncall void @a()\ncall void %f()\nret void\n}}\n"
    );
    assert_traces(&text, "a");
}

#[test]
fn inlined_code_has_the_line_of_the_call_that_it_replaced() {
    let text = "declare void @a()\ndefine void @main() {\ncall void @a(), !dbg !1\nret void\n}\n\
!1 = !DILocation(line: 900, scope: !3, inlinedAt: !2)\n!2 = !DILocation(line: 7, scope: !3)\n\
!3 = distinct !DISubprogram(name: \"main\", file: !4)\n!4 = !DIFile(filename: \"m.c\")\n";
    let nothing = Model::new("nothing", "init s Z\nt Z -a-> t Z".parse::<Automaton>().unwrap());
    let report = program(text, ReadOptions::default()).unwrap().refines(nothing, &Budget::default()).unwrap();
    assert_eq!(report.calls().unwrap()[0].location(), Some(("m.c", 7)));
}

#[test]
fn each_mistake_has_its_line() {
    for (text, line, mention) in [
        ("define void @main() {\n  call void @a()\n", 2, "cut off"),
        ("define void @main() {\n  call void @a()\n  ret void\n}\n", 2, "never defined"),
        ("define void @main() #0 {\n  ret void\n}\n", 1, "never defined"),
        ("define void @main() {\n  leap label %x\nx:\n  ret void\n}\n", 2, "no terminator"),
        ("define void @main() {\n  br label %nowhere\n}\n", 2, "no block"),
        ("define void @main() {\n  ret void\n}\ndefine void @main() {\n  ret void\n}\n", 4, "twice"),
        ("declare void @a()\n@b = alias void (), ptr @b\n", 2, "alias"),
    ] {
        let Err(Error::Input { error, .. }) = program(text, ReadOptions::default()) else { panic!("{text}") };
        let found = &error.diagnostics()[0];
        assert!(found.excerpts()[0].line() == line && found.message().contains(mention), "{found}");
    }
}

#[test]
fn a_program_that_is_cut_anywhere_in_its_code_is_refused() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/programs/throws.ll");
    let text = std::fs::read_to_string(path).unwrap();
    let options = || ReadOptions::default().with_entry("app::careless");
    assert!(program(&text, options()).is_ok());
    for end in (0..text.find("\n!0 = ").unwrap()).step_by(7) {
        assert!(program(&text[..end], options()).is_err(), "{end}");
    }
}

#[test]
fn all_that_the_model_lacks_is_named() {
    let text = "declare void @longjmp()\ndeclare void @signal(ptr)\ndefine void @handler(i32 %0) {\nret void\n}\n\
        define void @main() {\ncall void @signal(ptr @handler)\ncall void %f(double 0.0)\ncall void @longjmp()\nret void\n}\n";
    let report = program(text, ReadOptions::default()).unwrap().check(&Budget::default()).unwrap();
    let [callback, _cast, jump, pointer] = report.assumes() else { panic!("{report}") };
    assert!(
        callback.contains("`handler`") && jump.contains("`longjmp`") && pointer.contains("No function fits")
    );
}

/// The length of a shortest trace that the specification lacks, among the runs whose stack stays low. The flag says
/// whether those are all runs.
fn explicit_violation(system: &Automaton, specification: &Lts) -> (Option<usize>, bool) {
    let after = |states: &BTreeSet<usize>, action: &str| -> BTreeSet<usize> {
        states.iter().flat_map(|&state| brute::weak_targets(specification, state, action, "tau")).collect()
    };
    let mut seen = BTreeSet::new();
    let mut is_whole = true;
    let mut queue =
        VecDeque::from([(0, system.initial().clone(), BTreeSet::from([specification.initial().index()]))]);
    while let Some((length, configuration, states)) = queue.pop_front() {
        if states.is_empty() {
            return (Some(length), is_whole);
        } else if configuration.stack().len() > 6 {
            is_whole = false;
        } else if seen.insert((configuration.clone(), states.clone())) {
            for (action, next) in brute::steps(system, &configuration) {
                match action {
                    Some(action) => {
                        queue.push_back((length + 1, next, after(&states, system.action_name(action))))
                    }
                    None => queue.push_front((length, next, states.clone())),
                }
            }
        }
    }
    (None, is_whole)
}

#[test]
fn refines_agrees_with_a_search_over_explicit_configurations() {
    let mut counts = [0; 3];
    for_seeds(400, |rng| {
        let is_bounded = rng.bool();
        let system = pds_testkit::with_silent_choices(rng, is_bounded);
        let specification = pds_testkit::lts_with_tau(rng, 4);
        let (shortest, is_exact) = explicit_violation(&system, &specification);
        let right = Model::new("right", specification.to_automaton(&["tau".to_owned()]));
        let report =
            Model::new("left", system.clone()).refines(right, &Budget::default().with_work(1 << 26)).unwrap();
        counts[report.answer() as usize] += 1;
        let found = report.word().map(<[String]>::len);
        assert!(
            found == shortest
                || (!is_exact && found.is_some_and(|found| shortest.is_none_or(|other| found < other))),
            "{system}{report}"
        );
        if let Some(word) = report.word() {
            let word: Vec<_> = word.iter().map(|name| system.action(name).unwrap()).collect();
            assert!(
                report.is_shortest() && brute::accepts(&system, Acceptance::Always, &word) != Some(false)
            );
        }
    });
    assert_covered!(counts[0] > 50 && counts[1] > 50 && counts[2] == 0, "{counts:?}");
}

#[test]
fn the_dfa_of_the_traces_has_the_words_of_all_runs() {
    let mut regular = 0;
    for_seeds(150, |rng| {
        let system = pds_testkit::with_silent_choices(rng, false);
        let report = Model::new("s", system.clone())
            .regular(Some(Acceptance::Always), &Budget::default().with_work(1 << 24))
            .unwrap();
        let Some(dfa) = report.dfa() else { return };
        regular += 1;
        for word in brute::words(&system.actions().collect::<Vec<_>>(), 3) {
            assert!(
                brute::accepts(&system, Acceptance::Always, &word)
                    .is_none_or(|does| does == dfa.accepts(&word)),
                "{system}"
            );
        }
    });
    assert_covered!(regular > 100, "{regular}");
}

#[test]
fn a_violation_that_is_too_long_to_spell_is_still_counted() {
    let doubling: String =
        (0..40).map(|level| format!("p A{} -> p A{level} A{level}\n", level + 1)).collect();
    let left: Automaton = format!("init p A40 B\n{doubling}p A0 -a-> p\np B -b-> p").parse().unwrap();
    let right: Automaton = "init s Z\ns Z -a-> s Z".parse().unwrap();
    let options = WordOptions::default().with_words(Words::Traces);
    let budget = Budget::default().with_work(1 << 26);
    let mut comparison =
        WordComparison::new(Model::new("l", left), Model::new("r", right), &options, &budget).unwrap();
    let report = serde_json::to_value(comparison.refines(&budget).unwrap()).unwrap();
    assert!(report["word"].is_null() && report["length"] == (1u64 << 40) + 1, "{report}");
}

#[test]
fn a_followed_flag_ties_two_branches_together() {
    let text = include_str!("../../../../fixtures/programs/table.ll");
    let classes = |options: ReadOptions| {
        let model = program(text, options.with_entry("size").with_visible("pthread_mutex_*"))?;
        Ok::<_, pds::Error>(
            serde_json::to_value(model.check(&Budget::default())?).unwrap()["classes"].clone(),
        )
    };
    // Without the flag, there is a second silent choice after the lock, and so one class more.
    assert_eq!(classes(ReadOptions::default()).unwrap(), 5);
    for name in ["is_shared", "table.is_shared", "*shared"] {
        assert_eq!(classes(ReadOptions::default().with_followed(name)).unwrap(), 4);
    }
    let slip = classes(ReadOptions::default().with_followed("table.is_sharde")).unwrap_err();
    assert!(format!("{slip:?}").contains("did you mean `table.is_shared`"), "{slip:?}");
}
