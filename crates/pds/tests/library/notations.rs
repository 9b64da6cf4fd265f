//! Grammars as people have them, and patterns that are safe to paste.

use pds::{
    Answer, Backtracking, Budget, Dialect, Error, Model, ReadOptions, RegularReport, Report, WordComparison,
    WordOptions,
};

fn read(text: &str) -> Result<Model, Error> {
    Model::read("input", text.as_bytes(), &ReadOptions::default(), &Budget::default())
}

fn assert_same(left: Model, right: Model, options: &WordOptions) {
    let budget = Budget::default().with_work(1 << 26);
    let report = WordComparison::new(left, right, options, &budget).unwrap().equiv(&budget).unwrap();
    assert_eq!(report.answer(), Answer::Yes, "{report}");
}

fn regex(pattern: &str) -> Model {
    Model::from_regex(pattern, &Budget::default()).unwrap()
}

fn regular(text: &str) -> RegularReport {
    read(text).unwrap().regular(None, &Budget::default()).unwrap()
}

#[test]
fn each_typed_grammar_has_its_words_and_its_warning() {
    for (text, pattern, warning) in [
        ("S -> aS | b", "a*b", ""),
        ("Exercise 3\n\n1. S → a S\n   | λ\n", "a*", ""),
        ("S -> aS' | #\nS' -> bA1 |\nA1 -> c", "a(bc)?|#", ""),
        ("S ::= aS | epsilon", "a*", ""),
        ("<a b> ::= <c> + <a b>\n  | <c>\n<c> ::= x", r"x(\+x)*", ""),
        ("%start T\nS -> 'a' [0.5] | \"b\" [0.5]\nT -> S { ',' S } ['.'] # a list", r"[ab](,[ab])*\.?", ""),
        ("S -> (A)*\nA -> a", r"\(a\)\*", "`*` is read as a terminal"),
        ("S -> aB", "aB", "`B` has no rule"),
        ("S -> aS | e", "a*e", "not read as the empty word"),
        ("S -> aA;\nA -> b", "ab", "ends the rule"),
        ("root ::= a.b{1, -1} \"\\0\" (=[x])\na.b ::= (([a]))", r"a+\x00", ""),
        ("root ::= a.b\na ::= \"a\"\nb ::= \"b\"", "(?s)a.b", ""),
    ] {
        let model = read(text).unwrap();
        let warnings: String = model.warnings().iter().map(|one| one.message()).collect();
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{text}: {warnings}"
        );
        assert_same(model, regex(pattern), &WordOptions::default());
    }
    assert!(regular("E -> E + id | id").to_string().contains("with the terminals + id."));
    assert!(regular("E -> E+id | id").to_string().contains("with the terminals + i d."));
}

#[test]
fn each_kind_of_document_has_the_same_grammar() {
    for extension in ["txt", "md", "xml"] {
        let path = format!("{}/../../fixtures/grammars/draft.{extension}", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        for text in [text.replace('\n', "\r\n"), text] {
            let model = read(&text).unwrap();
            assert!(model.warnings().is_empty(), "{:?}", model.warnings());
            assert_same(model, regex(r"([A-Za-z]+|[_*])=\d+"), &WordOptions::default().with_rule("pair"));
        }
    }
}

#[test]
fn prose_points_to_the_rule_of_another_file_and_never_to_its_own() {
    let http = || read("Host = uri-host \":\"\nuri-host = <host, see [URI], Section 3>\n").unwrap();
    let options = WordOptions::default().with_rule("Host").with_rules_from(read("host = 1*DIGIT\n").unwrap());
    assert_same(http(), regex(r"\d+:"), &options);
    let mut rules = http().rules().unwrap();
    assert_eq!(rules.regular(rules.all()[0], &Budget::default()).assumes(), ["uri-host"]);
}

#[test]
fn what_is_not_read_gets_one_message() {
    for (text, mention) in [
        ("δ(q0, a, Z0) = {(q1, AZ0)}", "`q0 Z0 -a-> q1 A Z0`"),
        ("D -> 0 | 1 | ... | 9", "write them all out"),
        ("S -> aA, A -> b", "second arrow"),
        ("root ::= TagDispatch((\"a\" b))", "`TagDispatch`"),
        ("start: WORD+\n%import common.WORD", "Lark"),
        ("digit = \"0\" | \"1\" ;", "ISO"),
        ("# Title\n\n```c\nx = y\n```\n", "no grammar"),
        ("<rfc>\n<sourcecode type=\"abnf\">\na = &big;</sourcecode></rfc>", "line 3"),
        ("<rfc><sourcecode type=\"abnf\">a = \"b\"</sourcecode>", "cut off"),
    ] {
        let Err(Error::Input { error, .. }) = read(text) else { panic!("{text}") };
        assert!(error.diagnostics().len() == 1 && error.to_string().contains(mention), "{error}");
    }
}

#[test]
fn patterns_are_safe_and_folded() {
    for (rule, wanted) in [
        (r#"([a-z]+ " "?)*"#, "^(?:[a-z](?:[a-z]| [a-z])* ?)?$"),
        (r#"("x" ("x" ("x")?)?)?"#, "^x{0,3}$"),
        (
            "o \".\" o \".\" o \".\" o\no ::= [0-9] | [1-9] [0-9]",
            r"^(?:[0-9]|[1-9][0-9])(?:\.(?:[0-9]|[1-9][0-9])){3}$",
        ),
    ] {
        let report = regular(&format!("root ::= {rule}"));
        let pattern = report.pattern().unwrap();
        assert_eq!(
            (pattern.backtracking(), pattern.spelt(Dialect::Portable)),
            (Backtracking::Linear, wanted)
        );
    }
}

fn pattern_of_the_dfa(pattern: &str) -> String {
    let budget = Budget::default();
    let report = regex(pattern).regular(None, &budget).unwrap();
    report.dfa().unwrap().pattern(&budget).unwrap().unwrap().spelt(Dialect::Portable).to_owned()
}

#[test]
fn a_large_dfa_whose_reverse_is_small_gets_a_short_pattern() {
    assert_eq!(pattern_of_the_dfa("[ab]*a[ab]{11}"), "^[ab]*a[ab]{11}$");
}

#[test]
fn a_row_of_long_classes_is_folded_although_its_text_starts_above_the_limit() {
    let class: String = (0..500).map(|number| format!(r"\u{:04X}", 0x1000 + 2 * number)).collect();
    let row = format!("^[{class}]{{100}}$");
    assert_eq!(pattern_of_the_dfa(&row), row);
}

#[test]
fn loops_over_hundreds_of_different_characters_are_not_taken_for_ambiguous() {
    let loops: String = (0..300).map(|number| format!(r"\u{:04X}*", 0x1000 + number)).collect();
    let report = regex(&loops).regular(None, &Budget::default()).unwrap();
    let pattern = report.pattern().unwrap();
    assert_eq!(pattern.backtracking(), Backtracking::Linear);
    assert_eq!(pattern.spelt(Dialect::Portable), format!("^{loops}$"));
}

#[test]
fn a_pattern_that_cannot_be_made_safe_comes_with_a_slow_word() {
    // The DFA must remember 14 letters in either direction, and the two loops can share a word in many ways.
    let report = regular(r#"root ::= [ab]* "a" [ab]{13} "c" [ab]{13} "a" [ab]* "d"? [abd]*"#);
    let pattern = report.pattern().unwrap();
    let [before, repeated, after] = pattern.slow_word().unwrap();
    let word = [before, &repeated.repeat(20), after].concat();
    assert_eq!(pattern.backtracking(), Backtracking::Polynomial);
    assert!(!regex::Regex::new(pattern.spelt(Dialect::Portable)).unwrap().is_match(&word));
    assert!(report.pattern_warnings(Dialect::JavaScript)[0].contains("polynomial"));
}

#[test]
fn the_estimate_of_the_size_agrees_with_rusts_regex_away_from_the_limit() {
    for rule in [
        r#"[^"]{0,20000}"#,
        r#"[^"]{0,5000}"#,
        r#"("ab" [0-9]{0,60}){1,4000}"#,
        r#"("ab" [0-9]{0,60}){1,800}"#,
    ] {
        let mut rules = read(&format!("root ::= {rule}")).unwrap().rules().unwrap().with_most_states(0);
        let report = rules.regular(rules.all()[0], &Budget::default());
        let pattern = report.pattern().unwrap();
        assert_eq!(
            pattern.is_too_large_for(Dialect::Portable),
            regex::Regex::new(pattern.spelt(Dialect::Portable)).is_err(),
            "{rule}"
        );
    }
}

#[test]
fn a_long_comment_in_a_typed_grammar_reserves_no_memory() {
    let text = format!("S -> a S | b\n# {}\n", "words ".repeat(1 << 20));
    let options = pds::ReadOptions::default().with_format(pds::Format::Typed);
    // Reserving 8 bytes counts as one unit of work, so this allows 80 MB.
    let budget = pds::Budget::default().with_work(10_000_000);
    assert!(pds::Model::read("commented", text.as_bytes(), &options, &budget).is_ok());
}
