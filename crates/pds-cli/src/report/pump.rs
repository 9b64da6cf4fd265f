//! A pump in words, as JSON and as a picture.

use std::collections::BTreeSet;

use pds_core::{System, quote};
use pds_decide::{Evidence, Infinite, Method, Pump};
use pds_formats::Picture;
use serde_json::{Value, json};

use super::words::{self, actions, fold, symbols, with_powers};
use super::{count, listing};

/// Words and stacks longer than this are null in JSON.
const MOST_IN_JSON: usize = 100_000;

pub struct PumpReport<'a> {
    system: &'a System,
    pump: &'a Pump,
    is_sealed: bool,
    pile: Vec<&'a str>,
    /// What lies under n copies of the pile: as many as the tail starts from, and the base.
    below: Vec<&'a str>,
}

impl<'a> PumpReport<'a> {
    pub fn new(system: &'a System, infinite: &'a Infinite) -> Self {
        let pump = infinite.pump();
        let pile = symbols(system.automaton(), &pump.pile());
        let below = [pile.repeat(pump.height()), symbols(system.automaton(), pump.base())].concat();
        Self { system, pump, is_sealed: infinite.method() == Method::Sealing, pile, below }
    }

    pub fn lines(&self) -> Vec<String> {
        let (names, pump) = (self.system.automaton(), self.pump);
        let on_pile = self.on_pile(quote(names.state_name(pump.state())).into_owned());
        let reaching = match pump.approach() {
            Some(way) => {
                let stem = actions(names, &[&way.stem[..], &way.growth.repeat(pump.height())].concat());
                let word =
                    with_powers(&[&stem, &actions(names, &way.turn)], &[(&actions(names, &way.growth), "n")]);
                format!("For every n ≥ 0, reading {word} can lead to {on_pile}.")
            }
            None => format!("For every n ≥ 0, {on_pile} can be reached, by a run too long to show."),
        };
        let descent = with_powers(
            &[&[], &actions(names, pump.tail_word())],
            &[(&actions(names, pump.loop_word()), "n")],
        );
        let ending = words::configuration(names, &pump.ending());
        vec![
            reaching,
            format!("From there, {descent} can lead to {ending}, which {}.", self.ending_can()),
            self.contrast(),
            "So the height of the pile stays visible, and there are infinitely many classes.".to_owned(),
        ]
    }

    fn on_pile(&self, top: String) -> String {
        words::join([top, with_powers(&[&[], &self.below], &[(&self.pile, "n")])])
    }

    fn ending_can(&self) -> String {
        let possible: BTreeSet<_> =
            self.system.successors(&self.pump.ending()).into_iter().map(|(action, _)| action).collect();
        match possible.len() {
            0 => "can do nothing".to_owned(),
            _ => format!(
                "can do {}",
                listing(
                    possible.into_iter().map(|a| quote(self.system.automaton().action_name(a)).into_owned()),
                    8
                )
            ),
        }
    }

    /// What the endless pile cannot do.
    fn contrast(&self) -> String {
        let steps = count(self.pump.level(), "step");
        let alike = match (self.pump.level(), self.is_sealed) {
            (1, false) => "with exactly the same actions".to_owned(),
            (_, false) => format!("that behaves the same for {steps}"),
            (_, true) => format!("that behaves the same for {steps} and enters the same finite parts"),
        };
        let failure = match self.pump.evidence() {
            Evidence::Word => "no such word can be read".to_owned(),
            Evidence::Ending => format!("no such word leads to a configuration {alike}"),
            _ => format!("no such word can be read while each step leads to a configuration {alike}"),
        };
        format!("On an endless pile of {}, {failure}.", fold(&self.pile))
    }

    pub fn json(&self) -> Value {
        let (names, pump) = (self.system.automaton(), self.pump);
        let short = |word: Vec<&'a str>| (word.len() <= MOST_IN_JSON).then_some(word);
        let way = pump.approach();
        json!({
            "state": names.state_name(pump.state()),
            "pile": short(self.pile.clone()),
            "base": short(symbols(names, pump.base())),
            "height": pump.height(),
            "level": pump.level(),
            "stem": way.map(|way| actions(names, &way.stem)),
            "growth": way.map(|way| actions(names, &way.growth)),
            "turn": way.map(|way| actions(names, &way.turn)),
            "loop": short(actions(names, pump.loop_word())),
            "tail": short(actions(names, pump.tail_word())),
        })
    }

    pub fn picture(&self) -> Picture {
        let (names, pump) = (self.system.automaton(), self.pump);
        let word = |word: &[pds_core::ActionId]| fold(&actions(names, word));
        let [stem, growth, turn] = match pump.approach() {
            Some(way) => {
                [&[&way.stem[..], &way.growth.repeat(pump.height())].concat(), &way.growth, &way.turn]
                    .map(|part| word(part))
            }
            None => ["…"; 3].map(str::to_owned),
        };
        let (state, top) = pump.growing_head();
        let mut picture = Picture::default();
        let start = picture.node([words::configuration(names, self.system.initial())]);
        let growing = picture
            .node([self.on_pile(words::configuration(names, &pds_core::Configuration::new(state, [top])))]);
        let shrinking = picture.node([self.on_pile(quote(names.state_name(pump.state())).into_owned())]);
        let ending = picture.node([words::configuration(names, &pump.ending()), self.ending_can()]);
        picture.edge(start, growing, [format!("stem: {stem}"), "n = 0".into()]);
        picture.edge(growing, growing, [format!("growth: {growth}"), "n goes up by 1".into()]);
        picture.edge(growing, shrinking, [format!("turn: {turn}")]);
        picture.edge(
            shrinking,
            shrinking,
            [format!("loop: {}", word(pump.loop_word())), "n goes down by 1".into()],
        );
        picture.edge(shrinking, ending, [format!("tail: {}", word(pump.tail_word())), "at n = 0".into()]);
        let contrast = self.contrast().replace("no such word", "no word loop^n tail");
        picture.caption(contrast.split_inclusive(", ").map(str::trim_end));
        picture
    }
}
