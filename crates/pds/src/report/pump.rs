//! A pump in words, as JSON and as a picture.

use std::collections::BTreeSet;

use pds_core::{ActionId, Automaton, System};
use pds_decide::{Evidence, Infinite, Method, Pump, Target};
use pds_formats::Picture;
use pds_program::internal::SourceMap;
use serde::Serialize;

use super::classes::Origin;
use super::count::{self, CountFields};
use super::layout::{count, listing};
use super::words::{self, actions, fold, symbols, with_powers};

/// Words and stacks longer than this are null in JSON.
const MOST_IN_JSON: usize = 100_000;

#[derive(Serialize)]
pub struct PumpFields<'a> {
    state: &'a str,
    pile: Option<Vec<&'a str>>,
    base: Option<Vec<&'a str>>,
    height: usize,
    level: usize,
    stem: Option<Vec<&'a str>>,
    growth: Option<Vec<&'a str>>,
    turn: Option<Vec<&'a str>>,
    #[serde(rename = "loop")]
    loop_word: Option<Vec<&'a str>>,
    tail: Option<Vec<&'a str>>,
    target: Option<TargetFields<'a>>,
    ignored: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<CountFields<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum TargetFields<'a> {
    Action(&'a str),
    Exactly(Vec<&'a str>),
}

pub struct PumpReport<'a> {
    names: &'a Automaton,
    /// With the action that silent choices read in it. A pump with a count needs no system.
    system: Option<(&'a System, Option<ActionId>)>,
    pump: &'a Pump,
    is_sealed: bool,
    pile: Vec<&'a str>,
    /// What lies under n copies of the pile: as many as the tail starts from, and the base.
    below: Vec<&'a str>,
}

impl<'a> PumpReport<'a> {
    pub fn new(origin: Origin<'a>, infinite: &'a Infinite) -> Self {
        let pump = infinite.pump();
        let (names, system) = match origin {
            Origin::System(system) => (system.automaton(), Some((system, None))),
            Origin::Choices(found) if pump.count().is_some() => (found.automaton(), None),
            Origin::Choices(found) => {
                let (system, mark) = found.marked();
                (system.automaton(), Some((system, Some(mark))))
            }
            Origin::Finite(_) => unreachable!("a list of states has no pump"),
        };
        let pile = symbols(names, &pump.pile());
        let below = [pile.repeat(pump.height()), symbols(names, pump.base())].concat();
        Self { names, system, pump, is_sealed: infinite.method() == Method::Sealing, pile, below }
    }

    pub fn lines(&self) -> Vec<String> {
        let names = self.names;
        let pump = self.pump;
        let on_pile = self.on_pile(words::short(names.state_name(pump.state())));
        let reaching = match pump.approach() {
            Some(way) => {
                let stem = actions(names, &[&way.stem[..], &way.growth.repeat(pump.height())].concat());
                let word =
                    with_powers(&[&stem, &actions(names, &way.turn)], &[(&actions(names, &way.growth), "n")]);
                let run = if word.is_empty() { "silent steps".to_owned() } else { format!("reading {word}") };
                format!("For every n ≥ 0, {run} can lead to {on_pile}.")
            }
            None => format!("For every n ≥ 0, {on_pile} can be reached, by a run too long to show."),
        };
        let ending = words::configuration(names, &pump.ending());
        let ability = self.ending_can().map_or(String::new(), |ability| format!(", which {ability}"));
        let arrival = format!("From there, {} can lead to {ending}{ability}.", self.descent());
        [reaching, arrival].into_iter().chain(self.argument()).collect()
    }

    /// The same for a program, whose stacks would tell its author nothing.
    pub fn lines_on_program(&self, map: &SourceMap) -> Vec<String> {
        let mut lines = super::program::pump_lines(map, self.names, self.pump);
        if let Some(way) = self.pump.approach() {
            let stem = actions(self.names, &[&way.stem[..], &way.growth.repeat(self.pump.height())].concat());
            let turn = actions(self.names, &way.turn);
            let down = with_powers(&[&stem, &turn], &[(&actions(self.names, &way.growth), "n")]);
            let down = if down.is_empty() { "silently".to_owned() } else { format!("with {down}") };
            lines.push(format!(
                "For every n ≥ 0, a run can go down {down}, and come back with {}.",
                self.descent()
            ));
        }
        lines.push("Each depth behaves differently, and no finite automaton can count that far.".to_owned());
        lines
    }

    /// The word `loop^n tail`, or where that is too long, how long it is.
    fn descent(&self) -> String {
        let [loop_word, tail_word] = self.descending_words();
        if let (Some(loop_word), Some(tail_word)) = (&loop_word, &tail_word) {
            return with_powers(&[&[], tail_word], &[(loop_word, "n")]);
        }
        let loops = loop_word.map_or_else(
            || format!("n loops of {} each", long_run(self.pump.loop_length())),
            |word| words::power(&word, "n"),
        );
        match tail_word {
            Some(word) if word.is_empty() => loops,
            Some(word) => format!("{loops} and then {}", fold(&word)),
            None => format!("{loops} and then a run of {}", long_run(self.pump.tail_length())),
        }
    }

    /// The loop and the tail, where they are spelled.
    fn descending_words(&self) -> [Option<Vec<&'a str>>; 2] {
        let pump = self.pump;
        [(pump.loop_word(), pump.loop_length()), (pump.tail_word(), pump.tail_length())]
            .map(|(word, length)| (word.len() as u128 == length).then(|| actions(self.names, word)))
    }

    /// Why the height shows.
    fn argument(&self) -> Vec<String> {
        if let Some(count) = self.pump.count().filter(|count| count.counted().is_some()) {
            return count::most_actions(self.names, count);
        }
        let Some(distance) = self.distance() else {
            let conclusion =
                "So the height of the pile stays visible, and there are infinitely many classes.";
            return vec![self.contrast(), conclusion.to_owned()];
        };
        let ignored = self.pump.ignored_actions();
        let premise = (!ignored.is_empty()).then(|| {
            format!(
                "Leave out {}: configurations that behave alike still do so without it.",
                self.listing(ignored)
            )
        });
        let conclusion =
            "So the fewest actions to get there grow with n, and there are infinitely many classes.";
        let reason = self.pump.count().map(|_| count::WHY_FINITE_SYSTEMS_CANNOT.to_owned());
        premise.into_iter().chain([distance, conclusion.to_owned()]).chain(reason).collect()
    }

    /// If the proof is by the fewest actions: why they grow.
    fn distance(&self) -> Option<String> {
        let count = self.pump.count();
        let place = match self.pump.target() {
            Some(Target::Action(action)) => format!("to where {} is possible", self.listing(&[*action])),
            Some(Target::Exactly(possible)) if possible.is_empty() => "to a dead end".to_owned(),
            Some(Target::Exactly(possible)) if count.is_some() => {
                format!("to where exactly {} can come next", self.listing(possible))
            }
            Some(_) => "to where exactly those actions are possible".to_owned(),
            None => format!("to where {} holds", super::equiv::formula_text(count?.goal()?)),
        };
        Some(format!("A run that gets {place} must pop the whole pile, and cannot do that silently."))
    }

    fn listing(&self, actions: &[ActionId]) -> String {
        listing(actions.iter().map(|&action| words::short(self.names.action_name(action))), 8)
    }

    fn on_pile(&self, top: String) -> String {
        words::join([top, with_powers(&[&[], &self.below], &[(&self.pile, "n")])])
    }

    fn ending_can(&self) -> Option<String> {
        let (system, mark) = self.system?;
        let actions = system.successors(&self.pump.ending()).into_iter().map(|(action, _)| action);
        let possible: BTreeSet<ActionId> = actions.filter(|&action| Some(action) != mark).collect();
        Some(match Vec::from_iter(possible)[..] {
            [] => "can do nothing".to_owned(),
            ref possible => format!("can do {}", self.listing(possible)),
        })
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

    pub fn fields(&self) -> PumpFields<'a> {
        let names = self.names;
        let pump = self.pump;
        let short = |word: Vec<&'a str>| (word.len() <= MOST_IN_JSON).then_some(word);
        let (way, [loop_word, tail_word]) = (pump.approach(), self.descending_words());
        PumpFields {
            state: names.state_name(pump.state()),
            pile: short(self.pile.clone()),
            base: short(symbols(names, pump.base())),
            height: pump.height(),
            level: pump.level(),
            stem: way.map(|way| actions(names, &way.stem)),
            growth: way.map(|way| actions(names, &way.growth)),
            turn: way.map(|way| actions(names, &way.turn)),
            loop_word: loop_word.and_then(short),
            tail: tail_word.and_then(short),
            target: pump.target().and_then(|target| match target {
                Target::Action(action) => Some(TargetFields::Action(names.action_name(*action))),
                Target::Exactly(possible) => Some(TargetFields::Exactly(actions(names, possible))),
                _ => None,
            }),
            ignored: actions(names, pump.ignored_actions()),
            count: pump.count().map(|count| CountFields::new(names, count)),
        }
    }

    pub fn picture(&self) -> Picture {
        let names = self.names;
        let pump = self.pump;
        let word = |word: &[ActionId]| fold(&actions(names, word));
        let [stem, growth, turn] = match pump.approach() {
            Some(way) => {
                [&[&way.stem[..], &way.growth.repeat(pump.height())].concat(), &way.growth, &way.turn]
                    .map(|part| word(part))
            }
            None => ["…"; 3].map(str::to_owned),
        };
        let [loop_word, tail_word] = self.descending_words();
        let [loop_word, tail_word] = [(loop_word, pump.loop_length()), (tail_word, pump.tail_length())]
            .map(|(word, length)| word.map_or_else(|| long_run(length), |word| fold(&word)));
        let (state, top) = pump.growing_head();
        let mut picture = Picture::default();
        let start = picture.node([words::configuration(names, names.initial())]);
        let growing = picture
            .node([self.on_pile(words::configuration(names, &pds_core::Configuration::new(state, [top])))]);
        let shrinking = picture.node([self.on_pile(words::short(names.state_name(pump.state())))]);
        let ending =
            picture.node([words::configuration(names, &pump.ending())].into_iter().chain(self.ending_can()));
        picture.edge(start, growing, [format!("stem: {stem}"), "n = 0".into()]);
        picture.edge(growing, growing, [format!("growth: {growth}"), "n goes up by 1".into()]);
        picture.edge(growing, shrinking, [format!("turn: {turn}")]);
        picture.edge(shrinking, shrinking, [format!("loop: {loop_word}"), "n goes down by 1".into()]);
        picture.edge(shrinking, ending, [format!("tail: {tail_word}"), "at n = 0".into()]);
        let contrast = match pump.count().and_then(|count| count.counted()) {
            Some(counted) => format!(
                "Each copy of the pile allows more of {}, and no pile allows it for ever.",
                self.listing(&[counted])
            ),
            None => self
                .distance()
                .unwrap_or_else(|| self.contrast().replace("no such word", "no word loop^n tail")),
        };
        picture.caption(contrast.split_inclusive(", ").map(str::trim_end));
        picture
    }
}

fn long_run(length: u128) -> String {
    match length {
        u128::MAX => "more than 2^127 actions".to_owned(),
        _ => format!("about 2^{:.0} actions", (length as f64).log2()),
    }
}
