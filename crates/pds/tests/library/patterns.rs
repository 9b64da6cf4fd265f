//! Patterns as people have them, against a real engine.

use pds::internal::Question;
use pds::{Answer, Budget, Model, ReadOptions, Report, WordComparison, WordOptions};
use pds_testkit::{Rng, assert_covered, brute, for_seeds};

/// With `is_fixed`, all its matches have one length, as most engines demand of a look-behind.
fn random(rng: &mut Rng, height: usize, is_fixed: bool) -> String {
    const LEAVES: [&str; 11] = ["a", "b", "a", "-", "[ab]", "[^a]", ".", r"\b", r"\B", "^", "$"];
    let mut inner = |is_fixed| random(&mut rng.fork(), height - 1, is_fixed);
    if height == 0 {
        return LEAVES[rng.usize(..LEAVES.len())].to_owned();
    }
    let [one, other, fixed] = [inner(is_fixed), inner(is_fixed), inner(true)];
    match rng.usize(..if is_fixed { 6 } else { 12 }) {
        0..=2 => one + &other,
        3 => format!("(?{}{one}){other}", rng.choice(['=', '!']).unwrap()),
        4 => format!("{one}(?<{}{fixed})", rng.choice(['=', '!']).unwrap()),
        5 => one,
        6..=8 => format!("(?:{one}|{other})"),
        _ => format!("(?:{one}[ab-]){}", rng.choice(["*", "+", "?", "{0,2}", "*?"]).unwrap()),
    }
}

#[test]
fn look_around_agrees_with_a_backtracking_engine() {
    let words: Vec<String> = brute::words(&['a', 'b', '-'], 4).iter().map(String::from_iter).collect();
    let mut with_words = 0;
    for_seeds(300, |rng| {
        let pattern = random(rng, 3, false) + ["", ".*"][rng.usize(..2)];
        let engine = fancy_regex::Regex::new(&format!("^(?:{pattern})$")).unwrap();
        let budget = Budget::default();
        let ours = Question::default()
            .about_words_of(&Model::from_regex(&pattern, &budget).unwrap(), &budget)
            .unwrap();
        let matched = words.iter().filter(|word| {
            let is_match = engine.is_match(word).unwrap();
            assert_eq!(
                ours.accepts(word, &budget).unwrap().answer() == Answer::Yes,
                is_match,
                "{pattern} on {word}"
            );
            is_match
        });
        with_words += usize::from(matched.count() > 0 && pattern.contains("(?<"));
    });
    assert_covered!(with_words >= 30, "{with_words}");
}

fn assert_same(left: Model, plain: &str) {
    let budget = Budget::default().with_work(1 << 28);
    let right = Model::from_regex(plain, &budget).unwrap();
    let report =
        WordComparison::new(left, right, &WordOptions::default(), &budget).unwrap().equiv(&budget).unwrap();
    assert_eq!(report.answer(), Answer::Yes, "{plain}: {report}");
}

#[test]
fn each_spelling_is_read_as_its_engines_read_it_and_a_doubt_is_named() {
    for (pattern, plain, doubt) in [
        ("/^a+$/gi", "[aA]+", None),
        (r"/^a\/[/]$/", "a//", None),
        ("/^a b # both\n$/x", "ab", None),
        ("/api/", "api", Some("enclose")),
        ("/usr/bin/", r"\/usr/bin/", Some("as letters")),
        ("/^.$/", "[^\\n]", Some("JavaScript")),
        (r"(*UTF)\Aa\Z", "a", None),
        (r"(?m)a$\n^b\Z", r"a\nb", None),
        (r"a(?=b$).", "ab", Some("line feed")),
        ("(?i)[0-9]s", "[0-9][sS]", Some("Python")),
        ("(?:a(?i)b|c)d", "(?:a[bB]|[cC])d", None),
        ("(?a)a(?#one)+", "a+", None),
        (r"{a}x{", r"\{a\}x\{", None),
        ("a{,2}", "a{0,2}", Some("Python")),
        ("a{1,2", r"a\{1,2", Some("brace")),
        (r"[^[\]][\b]\0", r"[^\[\]]\x08\x00", None),
        (r"[\d-.]", r"[0-9.\-]", Some("ASCII")),
        (r"\<a\>$", "<a>", None),
        ("[^]", "(?s:.)", Some("JavaScript")),
        ("[]a]", r"[\]a]", Some("JavaScript")),
        ("[[:digit:]]", "[0-9]", Some("POSIX")),
        ("a\nb", r"a\nb", Some("line break")),
        (r"(?=.{1,40}\z)a+", "a{1,40}", None),
    ] {
        let model = Model::from_regex(pattern, &Budget::default()).unwrap();
        let said = Vec::from_iter(model.warnings().iter().map(|warning| warning.message())).join("\n");
        assert!(doubt.map_or(said.is_empty(), |doubt| said.contains(doubt)), "{pattern}: {said}");
        assert_same(model, plain);
    }
}

#[test]
fn white_space_at_the_end_of_a_regex_file_is_no_part_of_the_pattern() {
    for (text, plain) in [("a+ \r\n\n", "a+"), ("\u{feff}a\\ \n", "a ")] {
        let options = ReadOptions::default().for_path("mine.regex".as_ref());
        assert_same(Model::read("mine", text.as_bytes(), &options, &Budget::default()).unwrap(), plain);
    }
}

#[test]
fn typed_ebnf_with_classes_may_have_single_quotes() {
    let text = "list ::= num ( ',' num ) *\nnum ::= '0' | [1-9] [0-9] *\n";
    let budget = Budget::default();
    let model = Model::read("list", text.as_bytes(), &ReadOptions::default(), &budget).unwrap();
    assert_same(model, "(0|[1-9][0-9]*)(,(0|[1-9][0-9]*))*");
    for text in ["S = xSy | ε", "S : xSy | ε", "S := xSy | ε"] {
        let error = Model::read("g", text.as_bytes(), &ReadOptions::default(), &budget).unwrap_err();
        assert!(error.to_string().contains("write `S -> xSy | ε`"), "{error}");
    }
}

#[test]
fn an_empty_regex_file_gets_a_warning() {
    let options = ReadOptions::default().for_path("mine.regex".as_ref());
    let model = Model::read("mine", &b"\n"[..], &options, &Budget::default()).unwrap();
    assert!(model.warnings()[0].message().contains("empty"));
}
