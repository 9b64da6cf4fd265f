//! Each DFA, pattern and witness of a grammar against a plain parser.

use std::num::NonZeroUsize;

use pds::parts::language::{Claim, Witness};
use pds::{Answer, Budget, Dialect, Format, Model, ReadOptions, RegularReport, Regularity, Report, Rules};
use pds_testkit::grammars::{Grammar, Part};
use pds_testkit::{assert_covered, for_seeds};
use regex::Regex;

fn model(format: Format, text: &str) -> Model {
    Model::read("g", text.as_bytes(), &ReadOptions::default().with_format(format), &Budget::default())
        .unwrap()
}

fn rules(format: Format, text: &str) -> Rules {
    model(format, text).rules().unwrap()
}

fn first(mut rules: Rules) -> RegularReport {
    rules.regular(rules.all()[0], &Budget::default())
}

fn words(letters: &str, longest: usize) -> Vec<String> {
    pds_testkit::brute::words(&letters.chars().collect::<Vec<_>>(), longest)
        .iter()
        .map(String::from_iter)
        .collect()
}

/// Whether the DFA accepts each word. The pattern has to agree.
fn accepted(report: &RegularReport, words: &[String]) -> Vec<bool> {
    let dfa = report.dfa().unwrap();
    let pattern = report.pattern().map(|pattern| Regex::new(pattern.spelt(Dialect::Portable)).unwrap());
    assert!(pattern.is_some() || dfa.states() > 12, "{report}");
    let accepts = |word: &String| {
        let letters: Option<Vec<_>> = word.chars().map(|character| dfa.letter_of(character)).collect();
        let accepts = letters.is_some_and(|letters| dfa.accepts(&letters));
        assert!(pattern.as_ref().is_none_or(|pattern| pattern.is_match(word) == accepts), "{word}\n{report}");
        accepts
    };
    words.iter().map(accepts).collect()
}

fn assert_right_witness(grammar: &Grammar, rule: usize, report: &RegularReport, witness: &Witness) {
    // Counted repeats can put every example beyond the words that are tried.
    let Some([member, outsider, ending]) = witness.example() else {
        return assert!(grammar.to_string().contains('{'));
    };
    for (prefix, is_member) in [(member, true), (outsider, false)] {
        let word: String = prefix.iter().chain(&ending).map(|&letter| report.letter_name(letter)).collect();
        assert!(word.len() >= 128 || grammar.derive(&word)[rule] == is_member, "{grammar}{report}");
    }
    let derives = |n, m| {
        let word: String = witness.word(n, m).iter().map(|&letter| report.letter_name(letter)).collect();
        (word.len() < 128).then(|| grammar.derive(&word)[rule])
    };
    let derives = |fixed, free| match witness.claim() {
        Claim::FirstNeedsSecond => derives(free, fixed),
        _ => derives(fixed, free),
    };
    if witness.claim() == Claim::NeverEqual {
        assert!((1..5).all(|n| derives(n, n) != Some(true)), "{grammar}{report}");
        assert!(
            (2..6).any(|n| (2..30).any(|m| derives(n, m) != Some(false) || derives(m, n) != Some(false))),
            "{grammar}{report}"
        );
    } else {
        assert!([1, 3, 6].into_iter().all(|n| derives(n, n) != Some(false)), "{grammar}{report}");
        assert!([50, 51].into_iter().all(|free| derives(1, free) != Some(true)), "{grammar}{report}");
    }
}

/// Asks about the first `asked` rules, and adds each answer to the counts of yes, no and unknown.
fn survey(grammar: &Grammar, asked: usize, words: &[String], counts: &mut [usize; 3]) {
    let derived: Vec<Vec<bool>> = words.iter().map(|word| grammar.derive(word)).collect();
    let mut rules = rules(Format::Gbnf, &grammar.to_string());
    for rule in 0..asked {
        let report = rules.regular(rules.all()[rule], &Budget::default().with_work(1 << 25));
        counts[report.answer() as usize] += 1;
        match report.regularity() {
            Regularity::Regular(_) if report.dfa().is_some() => {
                let wanted: Vec<bool> = derived.iter().map(|by_rule| by_rule[rule]).collect();
                assert!(accepted(&report, words) == wanted, "{grammar}{report}");
            }
            Regularity::NotRegular(witness) => {
                assert_right_witness(grammar, rule, &report, witness.as_ref().unwrap())
            }
            _ => {}
        }
    }
}

#[test]
fn the_answers_on_plain_grammars_are_right() {
    let (mut counts, words) = ([0; 3], words("ab", 7));
    for_seeds(200, |rng| survey(&Grammar::plain(rng), 1, &words, &mut counts));
    assert_covered!(counts[0] > 50 && counts[1] > 50 && counts[2] * 5 < counts[1], "{counts:?}");
}

#[test]
fn the_answers_on_grammars_with_ranges_and_counts_are_right() {
    let (mut counts, words) = ([0; 3], words("abc", 5));
    for_seeds(120, |rng| survey(&Grammar::extended(rng, 3), 3, &words, &mut counts));
    assert_covered!(counts[0] > 200 && counts[1] > 5, "{counts:?}");
}

#[test]
fn a_depth_is_as_many_copies_of_the_rule() {
    let (mut nested, words) = (0, words("ab", 8));
    for_seeds(120, |rng| {
        let body = Grammar::plain(rng).0[0].with_rule(0);
        let mut rules = rules(Format::Gbnf, &Grammar(vec![body.clone()]).to_string());
        if rules.regular(rules.all()[0], &Budget::default().with_work(1 << 20)).answer() == Answer::No {
            let depth = rng.usize(1..=3);
            let copies = (1..=depth).map(|inner| body.with_rule(inner)).chain([Part::Choice(Vec::new())]);
            let copies = Grammar(copies.collect());
            let report = first(rules.with_depth(NonZeroUsize::new(depth).unwrap()));
            let wanted: Vec<bool> = words.iter().map(|word| copies.derive(word)[0]).collect();
            assert!(accepted(&report, &words) == wanted, "{body}\n{report}");
            nested += 1;
        }
    });
    assert_covered!(nested > 10, "{nested}");
}

#[test]
fn a_depth_counts_each_rule_by_itself() {
    let text = "round = \"(\" [round / square] \")\"\nsquare = \"[\" [round / square] \"]\"\n";
    let report = first(rules(Format::Abnf, text).with_depth(NonZeroUsize::new(2).unwrap()));
    let words = ["(([[]]))", "([([])])", "((()))", "([[[]]])"].map(String::from);
    assert_eq!(accepted(&report, &words), [true, true, false, false]);
}

#[test]
fn text_stays_text_in_every_dialect() {
    let report =
        first(rules(Format::Gbnf, r#"root ::= "a.b/(c)$" [\]^\-\\] "\n\u00e9\u20ac\U0001F600" [^"]"#));
    let spelt = |dialect| report.pattern().unwrap().spelt(dialect);
    assert_eq!(spelt(Dialect::Portable), r#"^a\.b/\(c\)\$[\-\\-\^]\n\xE9\u20AC\U0001F600[^"]$"#);
    assert_eq!(spelt(Dialect::JavaScript), r#"/^a\.b\/\(c\)\$[\-\\-\^]\n\xE9\u20AC\u{1F600}[^"]$/u"#);
    assert_eq!(spelt(Dialect::Pcre), r#"(*UTF)\Aa\.b/\(c\)\$[\-\\-\^]\n\xE9\x{20AC}\x{1F600}[^"]\z"#);
    assert_eq!(accepted(&report, &["a.b/(c)$]\né€😀x", "axb/(c)$]\né€😀x"].map(String::from)), [true, false]);
}

#[test]
fn every_class_means_its_own_characters() {
    let edges = [
        0, 9, 0x20, 0x26, 0x2d, 0x5b, 0x5c, 0x5d, 0x5e, 0x7c, 0x7e, 0xff, 0xd7ff, 0xd900, 0xe000, 0xffff,
        0x10ffff,
    ];
    for_seeds(200, |rng| {
        let mut range = || [0; 2].map(|_| edges[rng.usize(..edges.len())]);
        let ranges = [range(), range()].map(|[one, other]| one.min(other)..=one.max(other));
        let [one, other] = ranges.clone().map(|range| format!("%x{:X}-{:X}", range.start(), range.end()));
        let near = edges
            .iter()
            .flat_map(|&edge: &u32| [edge.saturating_sub(1), edge, edge + 1])
            .filter_map(char::from_u32);
        let (words, wanted): (Vec<_>, Vec<_>) = near
            .map(|letter| (letter.to_string(), ranges.iter().any(|range| range.contains(&letter.into()))))
            .unzip();
        assert_eq!(accepted(&first(rules(Format::Abnf, &format!("r = {one} / {other}\n"))), &words), wanted);
    });
}

#[test]
fn what_is_too_large_still_gets_its_verdict() {
    let doubling: String = (0..70).map(|rule| format!("r{rule} = r{0} r{0}\n", rule + 1)).collect();
    for text in ["r = 1000000000*\"x\"\n", "r = *1000000000\"x\"\n"] {
        let report = first(rules(Format::Abnf, text).with_most_states(100));
        assert!(
            report.answer() == Answer::Yes && report.dfa().is_none() && report.pattern().is_none(),
            "{report}"
        );
        assert!(report.to_string().contains("too large"), "{report}");
    }
    // Its rules are nested too deeply for a pattern, but its DFA is not.
    let brackets = format!("r = {}\"y\"{}\n", "*(\"x\" ".repeat(250), ")".repeat(250));
    assert!(first(rules(Format::Abnf, &brackets)).pattern().is_some());
    // Counts in one another keep this one short, but no engine could take it.
    let folded = first(rules(Format::Abnf, &(doubling + "r70 = \"x\"\n")).with_most_states(100));
    assert!(folded.dfa().is_none() && folded.pattern().unwrap().is_too_large_for(Dialect::Pcre));
    let deep = first(rules(Format::Abnf, "r = \"(\" [r] \")\"\n").with_depth(NonZeroUsize::MAX));
    assert!(deep.answer() == Answer::Yes && deep.dfa().is_none() && deep.pattern().is_none(), "{deep}");
}

#[test]
fn an_undefined_rule_is_named_only_where_it_matters() {
    let text = "link = \"<\" uri \">\"\nword = \"w\" / dead\ndead = other dead\n";
    let mut own = rules(Format::Abnf, text);
    assert!(own.regular(own.find("WORD").unwrap(), &Budget::default()).assumes().is_empty());
    assert!(own.find("lnik").unwrap_err().to_string().contains("lnik"));
    let alone = first(own.clone());
    assert!(alone.assumes() == ["uri"] && alone.pattern().is_none());
    let joined = first(own.with_rules_from(&model(Format::Abnf, "URI = 1*DIGIT\n")).unwrap());
    assert_eq!(joined.pattern().unwrap().spelt(Dialect::Portable), "^<[0-9]+>$");
}

#[test]
fn unequal_counts_are_not_regular() {
    let text = "root ::= \"a\" root \"b\" | \"a\"+ | \"b\"+";
    let report = first(rules(Format::Gbnf, text));
    assert!(
        matches!(report.regularity(), Regularity::NotRegular(Some(found)) if found.claim() == Claim::NeverEqual)
    );
    assert_eq!(report.nesting_rule(), Some("root"));
}

#[test]
fn yacc_tells_rules_apart_by_case() {
    let mut rules = rules(Format::Yacc, "%token A\n%%\nWord: word A A;\nword: A;\n");
    let states = ["Word", "word"]
        .map(|name| rules.regular(rules.find(name).unwrap(), &Budget::default()).dfa().unwrap().states());
    assert_eq!(states, [4, 2]);
}

#[test]
fn a_catch_all_alternative_covers_a_rule_that_nests() {
    let text = "line = 1*(note / %x20-7E) \";\"\nnote = \"(\" *(ALPHA / note) \")\"\n";
    assert_eq!(first(rules(Format::Abnf, text)).dfa().unwrap().states(), 3);
}

#[test]
fn a_jflap_expression_has_the_language_of_the_same_pattern() {
    let budget = Budget::default();
    let read = |expression: &str| {
        let text = format!("<structure><type>re</type>\n<expression>{expression}</expression></structure>");
        Model::read("re.jff", text.as_bytes(), &ReadOptions::default(), &budget)
    };
    let pattern = |expression: &str| {
        let report = read(expression).unwrap().regular(None, &budget).unwrap();
        let spelt = report.pattern().unwrap().spelt(Dialect::Portable);
        (report.dfa().unwrap().states(), regex::Regex::new(&format!("^(?:{spelt})$")).unwrap())
    };
    for (expression, states, members, others) in [
        ("(a+b)*a(b+!)", 3, ["a", "bab"], ["", "abb"]),
        ("ab*+λ+cø", 2, ["", "abb"], ["c", "abab"]),
        ("(a |)**", 3, ["", "a |"], ["a", "a|"]),
    ] {
        let (found, regex) = pattern(expression);
        assert_eq!(found, states, "{expression}");
        assert!(
            members.iter().all(|word| regex.is_match(word))
                && !others.iter().any(|word| regex.is_match(word))
        );
    }
    for (expression, mention) in [
        ("", "at the end"),
        ("a+", "at the end"),
        ("a(*)", "`*` at character 3"),
        ("a)", "closes nothing"),
        ("a(b", "never closed"),
    ] {
        let error = read(expression).unwrap_err().to_string();
        assert!(error.contains(mention) && error.contains("line 2"), "{error}");
    }
}
