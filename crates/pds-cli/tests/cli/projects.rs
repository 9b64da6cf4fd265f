//! Source files, build folders, and the real runs of programs. A test that needs clang does nothing where there is none.

use std::process::Command;

use serde_json::json;

use crate::Folder;

fn clang() -> Option<String> {
    let names =
        ["clang".to_owned()].into_iter().chain((14..=22).rev().map(|version| format!("clang-{version}")));
    names.into_iter().find(|name| Command::new(name).arg("--version").output().is_ok())
}

const TAKES: &str = "#include <pthread.h>\npthread_mutex_t m;\nvoid take(void) { pthread_mutex_lock(&m); }\n\
    void give(void) { pthread_mutex_unlock(&m); }\n";
const USES: &str = "void take(void), give(void);\nint main(int count, char **words) {\n  take();\n\
    #ifdef SLIP\n  if (count > 1) return 1;\n#endif\n  give();\n}\n";

#[test]
fn a_build_folder_is_one_program_and_nothing_is_written_into_it() {
    let Some(_) = clang() else { return };
    let folder = Folder::new();
    std::fs::create_dir(folder.path("my project")).unwrap();
    folder.write("my project/takes.c", TAKES);
    folder.write("my project/uses.c", USES);
    folder.write("my project/broken.c", "int f( {");
    let ask = |commands: &[&str]| {
        let entry = |command: &&str| json!({"directory": ".", "file": command.rsplit(' ').next(), "command": command});
        folder.write(
            "my project/compile_commands.json",
            json!(Vec::from_iter(commands.iter().map(entry))).to_string(),
        );
        folder.pds("conforms -p 'my project' --sarif found.sarif")
    };
    let takes = "gcc -MD -MF takes.d -fplugin=absent.so -Xclang -load -save-temps -o takes.o -c takes.c";
    assert_eq!(ask(&[takes, "gcc -c uses.c"]).code, 0);

    let partial = ask(&[takes, "gcc -c uses.c", "gcc -c broken.c"]);
    assert!(partial.code == 3 && partial.err.contains("broken.c:1:"), "{}", partial.err);

    assert_eq!(ask(&[takes, "gcc -D SLIP -c uses.c"]).code, 1);
    let sarif: serde_json::Value = serde_json::from_str(&folder.read("found.sarif")).unwrap();
    let place = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["region"]["startLine"], 5);
    assert_eq!(place["artifactLocation"]["uri"], "my%20project/uses.c");
    assert_eq!(folder.path("my project").read_dir().unwrap().count(), 4);

    folder.write("again.c", TAKES);
    let twice = folder.pds("conforms 'my project/takes.c' again.c");
    assert!(
        twice.code == 2 && twice.err.contains("takes.c") && twice.err.contains("again.c"),
        "{}",
        twice.err
    );
}

#[test]
fn a_missing_compiler_or_database_says_what_to_do() {
    let folder = Folder::new();
    assert!(folder.pds("conforms -p fixtures").err.contains("CMAKE_EXPORT_COMPILE_COMMANDS"));
    folder.write("compile_commands.json", "[]");
    assert!(folder.pds("conforms -p .").err.contains("lists no file"));
    let mut command = folder.command("conforms fixtures/programs/table.c");
    let ran = crate::Ran::from(command.env_remove("CLANG").env("PATH", "").output().unwrap());
    assert!(ran.code == 2 && ran.err.contains("install it"), "{}", ran.err);
}

/// The other file of each program below. It prints the calls of `a` and `b`, and calls back.
const OUTSIDE: &str = "#include <stdio.h>\nvoid a(void) { puts(\"a\"); }\nvoid b(void) { puts(\"b\"); }\n\
    int ticks;\nint more(void) { return ++ticks < 9 && ticks % 3; }\nvoid run(void (*f)(void)) { f(); }\n\
    __attribute__((weak)) void yyerror(void);\nvoid parse(void) { yyerror(); }\nvoid chosen(void) { a(); }\n";

/// Each program comes with a word of the assumption that excuses its run, if its model lacks that.
const PROGRAMS: [(&str, Option<&str>); 11] = [
    ("void f(void) { a(); while (more()) f(); b(); } int main(void) { if (more()) f(); }", None),
    ("void (*volatile p)(void) = b; int main(void) { a(); p(); p = a; p(); }", None),
    ("int main(void) { switch (more()) { case 1: a(); case 2: b(); break; default: a(); } }", None),
    ("void back(void) { a(); } int main(void) { run(back); b(); }", Some("`back`")),
    ("void last(void) { a(); } int main(void) { atexit(last); b(); }", Some("`last`")),
    ("void yyerror(void) { a(); } int main(void) { parse(); b(); }", Some("`yyerror`")),
    (
        "__attribute__((constructor)) static void early(void) { a(); } int main(void) { b(); }",
        Some("before `main`"),
    ),
    (
        "__attribute__((destructor)) static void late(void) { a(); } int main(void) { b(); }",
        Some("after `main`"),
    ),
    ("__attribute__((weak)) void chosen(void) {} int main(void) { chosen(); b(); }", Some("weak")),
    ("jmp_buf j; int main(void) { if (setjmp(j)) { a(); return 0; } b(); longjmp(j, 1); }", Some("longjmp")),
    (
        "void f(long x) { a(); } void (*volatile p)(int) = (void (*)(int))f; int main(void) { p(1); b(); }",
        Some("cast"),
    ),
];

/// A specification that a program violates exactly if its model has this trace.
fn all_traces_but(trace: &[&str]) -> String {
    let elsewhere = trace.len();
    let mut steps = Vec::new();
    for (state, call) in (0..=elsewhere).flat_map(|state| [(state, "a"), (state, "b")]) {
        match trace.get(state) == Some(&call) {
            true if state + 1 == trace.len() => {}
            true => steps.push(format!("({state},\"{call}\",{})\n", state + 1)),
            false => steps.push(format!("({state},\"{call}\",{elsewhere})\n")),
        }
    }
    format!("des (0,{},{})\n{}", steps.len(), elsewhere + 1, steps.concat())
}

#[test]
fn each_real_run_is_one_of_the_model_or_the_report_names_the_reason() {
    let Some(clang) = clang() else { return };
    let folder = Folder::new();
    let compile = |words: &str| {
        let status = Command::new(&clang).args(words.split(' ')).current_dir(folder.path("")).status();
        assert!(status.unwrap().success());
    };
    folder.write("outside.c", OUTSIDE);
    compile("-c outside.c");
    let declarations = "#include <setjmp.h>\n#include <stdlib.h>\nvoid a(void), b(void), parse(void), run(void (*)(void));\nint more(void);\n";
    for (program, reason) in PROGRAMS {
        folder.write("program.c", format!("{declarations}{program}"));
        for level in ["-O0", "-O2"] {
            compile(&format!("{level} -w -g -S -emit-llvm program.c"));
            compile("-w program.ll outside.o -o program");
            let calls =
                String::from_utf8(Command::new(folder.path("program")).output().unwrap().stdout).unwrap();
            let calls = Vec::from_iter(calls.lines());
            folder.write("others.aut", all_traces_but(&calls));
            let ran = folder.pds("refines program.ll others.aut");
            let is_as_expected =
                reason.map_or(ran.code == 1, |reason| ran.code == 0 && ran.out.contains(reason));
            assert!(calls.len() > 1 && is_as_expected, "{program} {level}\n{}{}", ran.out, ran.err);
        }
    }
}

/// With all data followed the model has the fewest runs, so a real run that it lacks would show here first.
#[test]
fn following_data_keeps_each_real_run_and_drops_others() {
    let Some(clang) = clang() else { return };
    let folder = Folder::new();
    let program = "void a(void), b(void); static int is_on; static void flip(int *flag) { *flag = !*flag; }\n\
        static int walk(int depth) { if (depth) { a(); return walk(depth - 1); } return is_on; }\n\
        int main(void) { if (is_on) b(); a(); flip(&is_on); if (walk(1)) b(); }";
    folder.write("program.c", program);
    assert!(
        Command::new(clang)
            .args(["-g", "-S", "-emit-llvm", "program.c"])
            .current_dir(folder.path(""))
            .status()
            .unwrap()
            .success()
    );
    let has = |trace: &[&str], options: &str| {
        folder.write("others.aut", all_traces_but(trace));
        let ran = folder.pds(&format!("refines program.ll others.aut {options}"));
        assert!(ran.code < 2, "{}", ran.err);
        ran.code == 1
    };
    for options in ["", "--follow is_on", "--follow depth", "--follow '*'"] {
        assert!(has(&["a", "a", "b"], options), "{options}");
    }
    assert!(has(&["b"], "--follow depth") && !has(&["b"], "--follow is_on"));
    assert!(has(&["a", "b"], "--follow is_on") && !has(&["a", "b"], "--follow depth"));
}

#[test]
fn errors_about_programs_are_about_the_program() {
    let folder = Folder::new();
    let without_main = folder.pds("check fixtures/programs/guard.ll").err;
    assert!(without_main.contains("`main`") && !without_main.contains("Lark"), "{without_main}");
    let ran =
        folder.pds("refines fixtures/programs/tree.ll fixtures/programs/locks.aut --entry refresh --json");
    assert_eq!(ran.json()["entry"], "refresh");
}
