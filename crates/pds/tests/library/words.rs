//! Each verdict and each word of a comparison against plain parsers.

use pds::internal::Question;
use pds::{
    Acceptance, Answer, Automaton, Budget, Error, Format, Model, ReadOptions, Report, Side, WordComparison,
    WordOptions, Words, WordsReport,
};
use pds_testkit::grammars::{Grammar, Part};
use pds_testkit::{assert_covered, brute, for_seeds};

fn model(format: Format, text: &str) -> Model {
    Model::read("input", text.as_bytes(), &ReadOptions::default().with_format(format), &Budget::default())
        .unwrap()
}

fn regex(pattern: &str) -> Model {
    Model::from_regex(pattern, &Budget::default()).unwrap()
}

/// The answers of `equiv` and of `refines`.
fn compare(left: Model, right: Model, options: &WordOptions) -> [WordsReport; 2] {
    let budget = || Budget::default().with_work(1 << 23);
    let mut comparison = WordComparison::new(left, right, options, &budget()).unwrap();
    [comparison.equiv(&budget()).unwrap(), comparison.refines(&budget()).unwrap()]
}

/// `has` says of a text whether the left and the right have it, unless it cannot tell.
fn assert_right(
    reports: &[WordsReport; 2],
    letters: &[char],
    longest: usize,
    has: impl Fn(&str) -> Option<[bool; 2]>,
) {
    let words: Vec<String> = brute::words(letters, longest).iter().map(String::from_iter).collect();
    let table: Vec<_> = words.iter().filter_map(|word| Some((word.len(), has(word)?))).collect();
    for (report, is_inclusion) in reports.iter().zip([false, true]) {
        let differs = |[left, right]: [bool; 2]| left != right && (left || !is_inclusion);
        let shortest = table.iter().find(|(_, sides)| differs(*sides)).map(|&(length, _)| length);
        assert!(shortest.is_none() || report.answer() == Answer::No, "{report}");
        if let Some(word) = report.word().map(<[String]>::concat) {
            let is_left = report.accepted_by() == Some(Side::Left);
            assert!(has(&word).is_none_or(|sides| differs(sides) && sides[0] == is_left), "{report}");
            assert!(
                shortest.is_none_or(|shortest| word.len() <= shortest && report.is_shortest()),
                "{report}"
            );
        }
    }
}

fn survey(
    left: &Grammar,
    right: &Grammar,
    letters: &[char],
    longest: usize,
    counts: &mut [usize; 3],
) -> WordsReport {
    let [one, other] = [left, right].map(|grammar| model(Format::Gbnf, &grammar.to_string()));
    let reports = compare(one, other, &WordOptions::default().with_rule("r0"));
    counts[reports[0].answer() as usize] += 1;
    let has = |word: &str| (word.len() < 100).then(|| [left, right].map(|grammar| grammar.derive(word)[0]));
    assert_right(&reports, letters, longest, has);
    let [equal, _] = reports;
    equal
}

#[test]
fn the_answers_on_rewritten_and_changed_grammars_are_right() {
    let mut counts = [0; 3];
    for_seeds(150, |rng| {
        let left = Grammar::plain(rng);
        let right = if rng.bool() { left.rewritten(rng) } else { left.rewritten(rng).changed(rng) };
        survey(&left, &right, &['a', 'b'], 7, &mut counts);
    });
    assert_covered!(counts[0] > 50 && counts[1] > 25 && counts[2] < 15, "{counts:?}");
}

#[test]
fn the_answers_on_grammars_with_ranges_and_counts_are_right() {
    let mut counts = [0; 3];
    for_seeds(100, |rng| {
        survey(&Grammar::extended(rng, 2), &Grammar::extended(rng, 2), &['a', 'b', 'c'], 4, &mut counts);
    });
    assert_covered!(counts[1] > 50, "{counts:?}");
}

fn method(report: &WordsReport) -> serde_json::Value {
    serde_json::to_value(report).unwrap()["method"].clone()
}

#[test]
fn a_proof_by_a_cut_is_right_also_after_one_rule_is_changed() {
    let mut counts = [0; 3];
    let mut by_cut = 0;
    for_seeds(100, |rng| {
        let mut left = Grammar::extended(rng, 3);
        // Most random grammars are regular, and need no cut.
        let nested = Part::Sequence(vec![Part::Range('d', 'd'), Part::Rule(0), Part::Range('e', 'e')]);
        left.0[0] = Part::Choice(vec![nested, left.0[0].clone()]);
        let mut right = left.respelled(rng);
        if rng.bool() {
            right.0[rng.usize(..3)] = Grammar::extended(rng, 3).0.remove(0);
        }
        by_cut += usize::from(method(&survey(&left, &right, &['a', 'b', 'c'], 4, &mut counts)) == "cut");
    });
    assert_covered!(by_cut >= 4 && counts[1] >= 15, "{by_cut} {counts:?}");
}

#[test]
fn only_the_rule_that_was_changed_is_a_root_cause() {
    let old = "list = item *(\",\" item)\nitem = name / \"(\" list \")\"\nname = 1*ALPHA\n";
    let new = "list = item [\",\" list]\nitem = name / \"(\" list \")\"\nname = 1*(ALPHA / DIGIT)\n";
    let budget = Budget::default();
    let [old, new] = [old, new].map(|text| model(Format::Abnf, text));
    let mut comparison = WordComparison::new(old, new, &WordOptions::default(), &budget).unwrap();
    let causes = ["list", "item", "name"].map(|rule| {
        comparison.select_rule(rule).unwrap();
        comparison.equiv(&budget).unwrap().is_root_cause()
    });
    assert_eq!(causes, [Some(false), Some(false), Some(true)]);
}

#[test]
fn the_answers_on_automata_are_right_in_each_mode() {
    let mut counts = [0; 3];
    for_seeds(150, |rng| {
        let left = pds_testkit::with_silent_choices(rng, false);
        let lines: Vec<String> = left.to_string().lines().map(str::to_owned).collect();
        let dropped = rng.usize(1..lines.len().max(2));
        let kept =
            lines.iter().enumerate().filter(|&(at, _)| at != dropped).map(|(_, line)| format!("{line}\n"));
        let finals = format!("accept {}\n", left.state_name(left.initial().state()));
        let sides =
            [left.to_string(), kept.collect()].map(|text| (text + &finals).parse::<Automaton>().unwrap());
        let acceptance = [Acceptance::FinalState, Acceptance::EmptyStack, Acceptance::Always][rng.usize(..3)];
        let [one, other] = sides.clone().map(|side| Model::new("side", side));
        let reports = compare(one, other, &WordOptions::default().with_acceptance(acceptance));
        counts[reports[0].answer() as usize] += 1;
        let accepts = |side: &Automaton, word: &str| match word
            .chars()
            .map(|one| side.action(&one.to_string()))
            .collect::<Option<Vec<_>>>()
        {
            Some(word) => brute::accepts(side, acceptance, &word),
            None => Some(false),
        };
        assert_right(&reports, &['a', 'b'], 3, |word| {
            Some([accepts(&sides[0], word)?, accepts(&sides[1], word)?])
        });
    });
    assert_covered!(counts[0] > 30 && counts[1] > 10, "{counts:?}");
}

#[test]
fn a_predictive_grammar_is_proved_equal_to_a_deterministic_automaton() {
    let grammar = model(Format::Gbnf, "root ::= \"(\" root \")\" root | \"\"");
    let counter = "init f Z\nf Z -(-> p A Z\np A -(-> p A A\np A -)-> p\np Z -> f Z\naccept f";
    let [equal, _] = compare(grammar, model(Format::Pds, counter), &WordOptions::default());
    assert_eq!(method(&equal), "deterministic", "{equal}");
}

#[test]
fn the_usual_grammars_for_balanced_brackets_are_proved_equal() {
    let grammars = ["S -> (S)S | ε", "S -> S(S) | ε", "S -> SS | (S) | ε", "S -> TS | ε\nT -> (S)"];
    for (left, right) in grammars.iter().flat_map(|left| grammars.map(|right| (left, right))) {
        let [equal, _] =
            compare(model(Format::Typed, left), model(Format::Typed, right), &WordOptions::default());
        assert_eq!(equal.answer(), Answer::Yes, "{left} and {right}");
    }
}

#[test]
fn a_word_names_the_production_that_the_other_side_lacks() {
    let old = "%%\nlist: item\n  | list ',' item;\nitem: NAME\n  | '(' list ')'\n";
    let new = format!("{old}  | '[' list ']'\n  | NAME;");
    let [report, _] = compare(model(Format::Yacc, old), model(Format::Yacc, &new), &WordOptions::default());
    let json = serde_json::to_value(&report).unwrap();
    assert_eq!(report.word().unwrap(), ["[", "NAME", "]"]);
    assert_eq!(json["production"], serde_json::json!({"rule": "item", "line": 6}));
}

#[test]
fn patterns_are_read_as_whole_words_over_real_characters() {
    let word = |left: &str, right: &str| {
        compare(regex(left), regex(right), &WordOptions::default())[0].word().map(<[String]>::concat)
    };
    assert_eq!(word(r"^\d+$|^x$", "[0-9]+|x"), None);
    assert_eq!(word(r"[^\W]", "[0-9A-Za-z_]"), None);
    assert_eq!(word("(?i)k[^s]é", "[kK][^sS][éÉ]"), None);
    assert_eq!(word("..", "[^\n]b").as_deref(), Some("aa"));
    let all_but_surrogates = model(Format::Abnf, "a = %x0-10FFFF");
    assert_eq!(
        compare(all_but_surrogates, regex("(?s)."), &WordOptions::default().with_rule("a"))[0].answer(),
        Answer::Yes
    );
    for (pattern, mention) in [
        (r"(a)\1", "backreferences"),
        (r"(?<n>a)\k<n>", "backreferences"),
        ("(?P<n>a)(?P=n)", "backreferences"),
        ("(?=a)(a(?1)?b)", "recursion"),
        ("(?<n>a(?&n)?)", "recursion"),
        ("(?>a*)a", "atomic"),
        ("(*UCP)a", "options"),
        ("a*+", "possessive"),
        ("a(", "unclosed"),
    ] {
        let Err(Error::Input { error, .. }) = Model::from_regex(pattern, &Budget::default()) else {
            panic!("{pattern}")
        };
        assert!(
            error.to_string().contains(mention) && !error.diagnostics()[0].excerpts().is_empty(),
            "{error}"
        );
    }
}

#[test]
fn the_traces_of_a_grammar_are_the_beginnings_of_its_words() {
    let nested = || model(Format::Gbnf, "root ::= \"a\" root \"b\" | \"c\"");
    let options = WordOptions::default().with_words(Words::Traces);
    assert_eq!(compare(regex("a*"), nested(), &options)[0].word().unwrap(), ["c"]);
    assert_eq!(compare(regex("a*cb?"), nested(), &options)[1].word().unwrap(), ["c", "b"]);
}

fn short_words() -> Vec<String> {
    let mut words: Vec<String> = brute::words(&['a', 'b', 'c'], 4).iter().map(String::from_iter).collect();
    words.sort_by_key(|word| (word.len(), word.clone()));
    words
}

#[test]
fn examples_and_a_greatest_length_agree_with_a_plain_parser() {
    for_seeds(60, |rng| {
        let grammars = [(); 2].map(|()| Grammar::extended(rng, 2));
        let [left, right] = grammars.each_ref().map(|grammar| model(Format::Gbnf, &grammar.to_string()));
        let length = rng.usize(..=4);
        let options = WordOptions::default().with_rule("r0").with_max_length(length).with_examples(3);
        let [report, _] = compare(left, right, &options);
        let only_in = |side: usize| {
            let is_own =
                |word: &String| grammars[side].derive(word)[0] && !grammars[1 - side].derive(word)[0];
            Vec::from_iter(
                short_words().into_iter().filter(|word| word.len() <= length).filter(is_own).take(3),
            )
        };
        let listed = |side| Vec::from_iter(report.examples(side).iter().map(|word| word.concat()));
        assert_eq!([listed(Side::Left), listed(Side::Right)], [only_in(0), only_in(1)], "{report}");
        assert_eq!(
            report.answer() == Answer::Yes,
            only_in(0).is_empty() && only_in(1).is_empty(),
            "{report}"
        );
    });
}

#[test]
fn listed_words_verdicts_and_derivations_agree_with_a_plain_parser() {
    for_seeds(60, |rng| {
        let grammar = if rng.bool() { Grammar::extended(rng, 2) } else { Grammar::plain(rng) };
        let budget = Budget::default();
        let question = Question { rule: Some("r0".into()), ..Question::default() };
        let vocabulary =
            question.about_words_of(&model(Format::Gbnf, &grammar.to_string()), &budget).unwrap();
        let mut own = Vec::new();
        for word in short_words() {
            let report = vocabulary.accepts(&word, &budget).unwrap();
            assert_eq!(report.answer() == Answer::Yes, grammar.derive(&word)[0], "{grammar}{report}");
            if report.answer() == Answer::No {
                continue;
            }
            // Each step replaces the first rule that is left, and in the end the word stands there.
            let mut form = vec![serde_json::json!({"rule": "r0"})];
            for step in serde_json::to_value(&report).unwrap()["derivation"].as_array().unwrap() {
                let first = form.iter().position(serde_json::Value::is_object).unwrap();
                assert_eq!(form[first]["rule"], step["rule"]);
                form.splice(first..=first, step["body"].as_array().unwrap().clone());
            }
            assert_eq!(String::from_iter(form.iter().map(|letter| letter.as_str().unwrap())), word);
            own.push(if word.is_empty() { "ε".to_owned() } else { word });
        }
        assert_eq!(vocabulary.shortest(own.len(), &budget).to_string(), own.join("\n"), "{grammar}");
    });
}

#[test]
fn a_long_word_that_tells_two_repeats_apart_is_shown() {
    let budget = Budget::default().with_work(1 << 28);
    let mut comparison =
        WordComparison::new(regex("a{0,15000}"), regex("a*"), &WordOptions::default(), &budget).unwrap();
    assert_eq!(comparison.equiv(&budget).unwrap().word().map(<[String]>::len), Some(15_001));
}

#[test]
fn a_quoted_word_that_is_compared_with_characters_gets_a_warning() {
    let quoted = model(Format::Typed, "<w> ::= \"ab\" | \"c\"");
    let comparison =
        WordComparison::new(quoted, regex("ab|c"), &WordOptions::default(), &Budget::default()).unwrap();
    assert!(comparison.warnings()[0].message().starts_with("`ab` is one letter"));
}
