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
