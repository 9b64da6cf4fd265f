//! Rare forms of each format, read as the format's own tools read them.

use pds::{Answer, Budget, Format, Model, ReadOptions, RegularReport, Report};

fn model(format: Format, text: &str) -> Model {
    Model::read("file", text.as_bytes(), &ReadOptions::default().with_format(format), &Budget::default())
        .unwrap()
}

fn abnf(text: &str, with: &[&str]) -> RegularReport {
    let rules = model(Format::Abnf, text).rules().unwrap();
    let mut rules =
        with.iter().fold(rules, |rules, other| rules.with_rules_from(&model(Format::Abnf, other)).unwrap());
    rules.regular(rules.find("s").unwrap(), &Budget::default())
}

fn accepts(report: &RegularReport, word: &str) -> bool {
    let dfa = report.dfa().unwrap();
    word.chars()
        .map(|letter| dfa.letter_of(letter))
        .collect::<Option<Vec<_>>>()
        .is_some_and(|word| dfa.accepts(&word))
}

#[test]
fn an_extension_keeps_the_rule_that_it_adds_to() {
    let [base, more, most] = ["m = \"a\"\n", "m =/ \"b\"\n", "m =/ \"c\"\n"];
    for (own, with) in [
        (base, [more, most]),
        (more, [base, most]),
        (more, [most, base]),
        ("", [most, &format!("{more}{base}")]),
    ] {
        let report = abnf(&format!("s = m\n{own}"), &with);
        assert!(
            ["a", "b", "c"].iter().all(|word| accepts(&report, word)) && report.assumes().is_empty(),
            "{own}{with:?}"
        );
    }
    let report = abnf("s = 1*ALPHA\nALPHA =/ \"_\"\n", &[]);
    assert!(accepts(&report, "a_B") && !accepts(&report, "1"));
    assert_eq!(abnf("s =/ \"b\"\n", &["s =/ \"c\"\n"]).assumes(), ["s"]);
    assert_eq!(abnf("s = o s \")\" / \"x\"\no = <a bracket>\no =/ \"\"\n", &[]).answer(), Answer::No);
}

#[test]
fn prose_that_differs_in_case_is_two_letters() {
    assert_eq!(abnf("s = <x> s <X> / \"\"\n", &[]).answer(), Answer::No);
}

/// The states of the minimal DFA, or `None` if the language is not regular.
fn states(format: Format, text: &str) -> Option<usize> {
    let report = model(format, text).regular(None, &Budget::default()).unwrap();
    assert!(report.answer() != Answer::Unknown && report.assumes().is_empty(), "{text}");
    report.dfa().map(|dfa| dfa.states())
}

/// The expected readings are those of `bison --xml`, version 3.8.2.
#[test]
fn yacc_is_read_as_bison_reads_it() {
    for (text, expected) in [
        ("%%\ns: 'A' s \"A\" | ;", None),
        ("%%\ns: 'x' | '(' s YYerror ;", Some(2)),
        ("%token error \"bad\"\n%%\ns: 'x' | '(' s \"bad\" ;", Some(2)),
        ("%token A \"a\"\n%token B \"a\"\n%%\ns: A s \"a\" | ;", Some(2)),
        ("%token A \"a\"\n%token A \"b\"\n%%\ns: A s \"b\" | ;", None),
        ("%%\ns: '\\x0000000041' s 'A' | ;", Some(2)),
        ("%%\ns: \"\\x41\" s \"A\" | ;", None),
        ("%nterm T\n%%\ns: 'x' | '(' s T;", Some(2)),
        ("%glr-parser\n%token A B\n%%\ns: A %dprec 0x1 | B %dprec 0x2;", Some(2)),
        ("%token <a\nb> A\n%%\ns: A <x\ny>{} A;", Some(3)),
        ("%token A\n%%\n#line 5 \"x.y\"\ns: A;", Some(2)),
        ("%token A\n%%\ns: A t\n%token B;\nt: B;", Some(3)),
        ("%token A B\n%%\ns: A { x = '}}'; y = 'a}'; } B ;", Some(3)),
        ("%token A, B\n%%\ns: A, B,;", Some(3)),
    ] {
        assert_eq!(states(Format::Yacc, text), expected, "{text}");
    }
}

#[test]
fn in_grmtools_quotes_make_no_difference() {
    for text in [
        "%grmtools{yacckind: Original(NoAction)}\n%%\ns: 'A' s \"A\" | ;",
        "%token id\n%%\ns: 'id' s id | ;",
        "%%\ns -> Result<&'a str, ()>: 'A' s \"A\" { f::<'a, 'b>(x) } | ;",
    ] {
        assert_eq!(states(Format::Yacc, text), Some(2), "{text}");
    }
    assert!(model(Format::Yacc, "%%\ns: 'A' s \"A\" | ;").warnings()[0].message().contains("two tokens"));
}

#[test]
fn gbnf_is_read_as_llama_cpp_reads_it_with_a_warning_where_that_surprises() {
    for (text, expected, warning) in [
        ("root ::= \"a\" [] [^]", 2, "empty word"),
        ("root ::= \"a\nb\"", 4, "line end"),
        ("root ::= [#xa-f]+ #xa is a line end", 2, "comment"),
        ("root ::= [sign] \"1\"\nsign ::= \"-\"", 3, "`sign?`"),
        ("root ::= [0–9]", 2, "en dash"),
    ] {
        assert_eq!(states(Format::Gbnf, text), Some(expected), "{text}");
        assert!(model(Format::Gbnf, text).warnings()[0].message().contains(warning), "{text}");
    }
}
