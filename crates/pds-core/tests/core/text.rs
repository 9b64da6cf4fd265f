//! The `.pds` text and the text of stacks.

use pds_core::{Automaton, AutomatonBuilder, Budget, Configuration, OmegaStack, Problem, System, parse};
use pds_testkit::{Shape, awkward_name, damage, for_seeds};

const CLEAN: &str = "init p Z\np Z -a-> p A Z\np A -> q\n";

fn mistakes(text: &str) -> Vec<(Problem, Vec<usize>)> {
    let error = text.parse::<System>().unwrap_err();
    error
        .diagnostics()
        .iter()
        .map(|one| (one.problem(), one.excerpts().iter().map(|at| at.line()).collect()))
        .collect()
}

fn warnings(text: &str) -> Vec<String> {
    parse(text, &Budget::default()).unwrap().1.iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn every_spelling_reads_as_the_clean_text() {
    let spellings = [
        "INIT p Z\rp Z --a--> p A Z\rp A --> q ε",
        "p Z -a→ p A Z // comment\r\np A → q//\r\n\r\nInit p Z",
        "\u{feff}init\tp\u{a0}Z\n\"p\" Z -\"a\"-> p A ε \"Z\"\np A -ε-> q\np A -> q",
    ];
    for text in spellings {
        assert_eq!(text.parse::<Automaton>().unwrap().to_string(), CLEAN, "{text}");
    }
}

#[test]
fn a_line_with_an_arrow_is_a_rule_whatever_its_first_word() {
    let automaton: Automaton = "init Init #\nInit # -$-> accept a.b/c+' -\naccept accept".parse().unwrap();
    assert_eq!(automaton.to_string(), "init Init #\nInit # -$-> accept a.b/c+' -\naccept accept\n");
}

#[test]
fn all_mistakes_are_shown_with_their_lines() {
    let text =
        "init p Z\np Z a p\np -a-> q\np \"Z -a-> q\np Z -a->\np Z -a->p\ninit q\np ε -> q\np Z -a-> q -b-> r";
    let syntax = |line| (Problem::Syntax, vec![line]);
    let expected = [
        syntax(2),
        syntax(3),
        syntax(4),
        syntax(5),
        syntax(6),
        (Problem::Initial, vec![7, 1]),
        syntax(8),
        syntax(9),
    ];
    assert_eq!(mistakes(text), expected);
    assert_eq!(mistakes("p Z -a-> p"), [(Problem::Initial, vec![])]);
    assert_eq!(mistakes(&"oops\n".repeat(1000)).len(), 21);
}

#[test]
fn a_silent_rule_that_shares_its_head_shows_both_lines_as_written() {
    let text = "init p A\r\rp A --a--> p\r\np  A → q // here";
    assert_eq!(mistakes(text), [(Problem::SilentChoice, vec![4, 3])]);
    assert!(text.parse::<System>().unwrap_err().to_string().contains("p  A → q // here"));
}

#[test]
fn likely_slips_get_warnings() {
    assert!(warnings(CLEAN).is_empty());
    assert!(warnings("init p z\np Z -a-> p")[0].contains("has no rule"));
    assert!(warnings("init p z\np Z -a-> p")[1].contains("differ only by case"));
    assert!(warnings("init p Z\np Z -eps-> p")[0].contains("ordinary action"));
    assert!(warnings("init p Z\np Z --a-> p")[0].contains("dash included"));
    assert!(warnings("init p Z\np Z -a-> p λ")[0].contains("ordinary symbol"));
}

#[test]
fn whatever_is_written_reads_back_the_same() {
    for_seeds(3000, |rng| {
        let mut builder = AutomatonBuilder::default();
        let [p, x, a, q, y] = [(); 5].map(|()| awkward_name(rng));
        let (head, action) = ((builder.state(&p), builder.symbol(&x)), builder.action(&a));
        let (to, pushed) = (builder.state(&q), builder.symbol(&y));
        builder.rule(head, Some(action), to, &[pushed]);
        builder.accept(to);
        let read: Automaton =
            builder.build(Configuration::new(head.0, [head.1])).to_string().parse().unwrap();
        let rule = read.rules().next().unwrap();
        let names = [
            read.state_name(rule.state),
            read.symbol_name(rule.top),
            read.action_name(rule.action.unwrap()),
            read.state_name(rule.to),
            read.symbol_name(rule.push[0]),
        ];
        assert_eq!(names, [&p, &x, &a, &q, &y]);
        assert_eq!(
            (read.finals(), read.initial()),
            (&[rule.to][..], &Configuration::new(rule.state, [rule.top]))
        );

        let [x, y] = [rule.top, rule.push[0]].map(|symbol| OmegaStack::from(&[symbol][..]));
        let stack = x.clone().above(&y.clone().omega().above(&x).omega()).above(&y);
        assert_eq!(OmegaStack::parse(&stack.show(&read), &read).unwrap(), stack, "{}", stack.show(&read));
    });
}

#[test]
fn damaged_text_is_refused_or_reads_as_something_that_can_be_written() {
    for_seeds(3000, |rng| {
        let automaton = Shape::TINY.automaton(rng, true);
        let damaged =
            |rng: &mut _, text: &str| String::from_utf8_lossy(&damage(rng, text.as_bytes())).into_owned();
        match damaged(rng, &automaton.to_string()).parse::<Automaton>() {
            Ok(read) => {
                assert_eq!(read.to_string().parse::<Automaton>().unwrap().rules().len(), read.rules().len())
            }
            Err(error) => assert!(!error.diagnostics().is_empty()),
        }
        if let Ok(stack) = OmegaStack::parse(&damaged(rng, "A^3 (Z (A \"Z\")^ω)^w (A Z)^2"), &automaton) {
            assert_eq!(OmegaStack::parse(&stack.show(&automaton), &automaton).unwrap(), stack);
        }
    });
}

#[test]
fn a_mistake_in_a_stack_is_pointed_at() {
    let automaton: Automaton = CLEAN.parse().unwrap();
    for (text, marked) in [
        ("A B Z", "B"),
        ("A (Z A", "("),
        ("A Z)^ω", ")"),
        ("(A) Z", ")"),
        ("()^ω", "()"),
        ("A^x", "^x"),
        ("A^99999999", "99999999"),
    ] {
        let error = OmegaStack::parse(text, &automaton).unwrap_err();
        let place = &error.diagnostics()[0].excerpts()[0];
        assert_eq!(&place.text()[place.span()], marked, "{text}");
    }
    assert!(OmegaStack::parse("Z A^16777215", &automaton).is_ok());
    assert!(OmegaStack::parse("Z A^16777216", &automaton).is_err());
    assert_eq!(OmegaStack::parse("(A^2 Z)^2 A^ω", &automaton).unwrap().show(&automaton), "A A Z A A Z (A)^ω");
}

#[test]
fn piles_may_be_nested_deeply() {
    let system: System = CLEAN.parse().unwrap();
    let stack =
        OmegaStack::parse(&("(".repeat(100_000) + "A" + &")^ω".repeat(100_000)), system.automaton()).unwrap();
    assert_eq!(stack.silent_exits(&system), [None, None]);
}

#[test]
fn names_that_differ_by_case_on_purpose_get_no_warning() {
    let warnings = |text: &str| pds_core::parse(text, &pds_core::Budget::default()).unwrap().1.len();
    assert_eq!(warnings("init p row\np row -a-> p ROW\np ROW -a-> p row"), 0);
    assert_eq!(warnings("init p row\np row -a-> p ROW"), 1);
    assert_eq!(warnings("init p a\np a -x-> p A b B c C d D"), 0);
}

#[test]
fn a_name_that_looks_like_a_slip_of_typing_gets_a_warning_on_its_line() {
    let warnings = |last: &str| {
        let text = format!("init p Z\np Z -a-> p A Z\np A -a-> p A A\nq A -b-> q\n{last}");
        pds_core::parse(&text, &Default::default()).unwrap().1
    };
    for (line, advice) in [
        ("p A -b-> q  # pop", "`//`"),
        ("p A -b-> q #pop", "`//`"),
        ("p A -b-> q;", "`;`"),
        ("p A -b-> q A ;", "`;`"),
        ("p A -b-> q A, Z", "`,`"),
        ("p A -b-> q A,Z", "`,`"),
        ("p A -b-> q AAZ", "`A A Z`"),
        ("accept q, p", "`q,`"),
        ("accept f", "occurs in no rule"),
        ("p A -b–c-> q", "en dash"),
        ("p A -b-> q\u{2060}", "U+2060"),
    ] {
        let found = warnings(line);
        assert!(
            found[0].message().contains(advice) && found[0].excerpts()[0].line() == 5,
            "{line}: {found:?}"
        );
    }
    for meant in
        ["p A -b-> q A #", "p A -b-> q \"AZ\"", "p A -b-> stop Dead", "p A -b-> q f(1,2)", "accept q"]
    {
        assert_eq!(warnings(meant), [], "{meant}");
    }
}
