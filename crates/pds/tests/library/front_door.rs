//! The crate as its users see it.

use pds::parts::{decide, formats, reduction};
use pds::*;

#[test]
fn values_and_errors_can_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    fn moved<T: Send + Clone>() {}
    shared::<(Model, Stored<Certificate>, System, Automaton, Lts, Picture, Options, ReadOptions)>();
    shared::<(CheckReport, EquivReport, RegularReport, VerifyReport, LimitReport, paper::Normalised)>();
    shared::<(Verdict, Equivalence, Regularity, Quotient, Dfa, reduction::Machine, reduction::Reduction)>();
    shared::<(Error, InputError, Exhausted, decide::Stopped, formats::WriteError, parts::verify::VerifyError)>(
    );
    // It counts work in a cell, so each thread takes a clone.
    moved::<Budget>();
}

#[test]
fn a_stream_is_read_in_any_encoding_and_reported_in_both_forms() {
    let wide: Vec<u8> =
        "des (0,2,2)\r\n(0,a,1)\r\n(1,a,0)\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let budget = Budget::default();
    let report =
        Model::read("ring", &wide[..], &ReadOptions::default(), &budget).unwrap().check(&budget).unwrap();
    assert_eq!(report.to_string(), "ring: finite, 1 class, 1 transition\n  0  state 0  a → 0");
    assert_eq!(
        serde_json::to_string(&report).unwrap(),
        r#"{"file":"ring","verdict":"finite","classes":1,"method":"refinement","transitions":1,"level":0}"#
    );
}

#[test]
fn an_error_names_the_input_and_the_line() {
    let read = Model::read("mine", &b"init p A\np A -a-"[..], &ReadOptions::default(), &Budget::default());
    let message = read.unwrap_err().to_string();
    assert!(message.starts_with("mine: ") && message.contains("line 2"), "{message}");
}

/// A counter from `height` down, which ends with `last`. With `has_choice` it may also idle silently.
fn countdown(height: usize, last: &str, has_choice: bool) -> Model {
    let idle = if has_choice { "p A -> p A" } else { "" };
    let text = format!("init p {}Z\np A -tick-> p\np Z -{last}-> p\n{idle}", "A ".repeat(height));
    Model::new(last, text.parse::<Automaton>().unwrap())
}

#[test]
fn a_difference_that_is_certain_is_given_even_if_its_formula_is_not_finished() {
    const HEIGHT: usize = 40;
    for has_choice in [false, true] {
        let compare = |options: &Options, budget: &Budget| {
            let [left, right] = ["a", "b"].map(|last| countdown(HEIGHT, last, has_choice));
            let report = left.equiv_with(right, options, budget).ok()?;
            Some(serde_json::to_value(&report).unwrap())
        };
        let unlimited = Budget::default();
        compare(&Options::default(), &unlimited);
        let mut without_formula = 0;
        for work in (0..200).map(|share| unlimited.spent() * share / 200) {
            let budget = || Budget::default().with_work(work);
            let Some(plain) = compare(&Options::default(), &budget()) else { continue };
            let proved = compare(&Options::default().with_certificate(), &budget()).unwrap();
            if plain["verdict"] == "different" && plain["formula"].is_null() {
                without_formula += 1;
                assert_eq!(plain["reason"], "work");
                // A certificate is the formula, so whoever asks for one is not told a verdict without it.
                assert_eq!(proved["verdict"], "unknown");
            }
            for report in [plain, proved].iter().filter(|report| report["verdict"] == "unknown") {
                assert!(report["level"].as_u64().unwrap() <= HEIGHT as u64, "{report}");
            }
        }
        assert!(without_formula > 0, "with a silent choice: {has_choice}");
    }
}

#[test]
fn a_silent_rule_that_changes_nothing_changes_no_answer() {
    let budget = Budget::default().with_work(1 << 26);
    let model = |text: &str| Model::new("model", text.parse::<pds::Automaton>().unwrap());
    let options = pds::Options::default().with_certificate();
    for plain in
        ["init p A\np A -a-> p A A A\np A -b-> p\n", "init p A A\np A -> p B B B\np B -> p A A\np B -a-> p\n"]
    {
        let idling = format!("{plain}p A -> p A\n");
        assert_eq!(model(&idling).check_may_not_end(&budget), model(plain).check_may_not_end(&budget));

        let report = model(plain).equiv_with(model(&idling), &options, &budget).unwrap();
        assert_eq!(report.answer(), Answer::Yes);
        let proof = pds::Stored::new("proof", report.certificate().unwrap().clone());
        assert_eq!(model(&idling).verify_pair(model(plain), &proof, &budget).unwrap().answer(), Answer::Yes);

        let report = model(&idling).check_with(&options, &budget).unwrap();
        let proof = pds::Stored::new("proof", report.certificate().unwrap().clone());
        assert_eq!(model(&idling).verify(&proof, &budget).unwrap().answer(), Answer::Yes);
    }
}

#[test]
fn the_work_on_a_dispatcher_grows_in_proportion_to_its_cases() {
    let work = |cases: usize| {
        let model = |text: String| Model::new("model", text.parse::<Automaton>().unwrap());
        let fan = || model(pds_testkit::families::fan(cases));
        let any_call = || {
            model((0..cases).fold("init t Z\n".to_owned(), |text, i| text + &format!("t Z -a{i}-> t Z\n")))
        };
        let budgets = [(); 3].map(|()| Budget::default());
        assert_eq!(fan().check(&budgets[0]).unwrap().quotient().map(Quotient::classes), Some(cases + 1));
        assert_eq!(fan().refines(any_call(), &budgets[1]).unwrap().answer(), Answer::Yes);
        assert_eq!(any_call().refines(fan(), &budgets[2]).unwrap().answer(), Answer::Yes);
        budgets.map(|budget| budget.spent())
    };
    let (small, large) = (work(300), work(3000));
    assert!(small.iter().zip(large).all(|(small, large)| large < 15 * small), "{small:?} {large:?}");
}
