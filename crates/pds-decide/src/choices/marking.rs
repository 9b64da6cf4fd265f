//! Decides a system with silent choices by the one in which those choices read a new action, the *mark*.
//!
//! If the marked system is finite, so is the original, and hiding the mark in its quotient gives the original's.
//! This can prove a huge system finite without its quotient, which refinement cannot. An infinite marked system
//! proves nothing, but a distance in which marks do not count does.

use pds_core::internal::Marking;
use pds_core::{ActionId, Automaton, Budget, Exhausted, System};
use pds_quotient::internal::minimize_weakly;
use pds_verify::version2::{Marked, MarkedRules};
use pds_verify::{Certificate, Proof};

use crate::evidence::certificates;
use crate::finiteness::local::Local;
use crate::turns::Turn;
use crate::{Finite, Infinite, Method, Options, Pump, Verdict};

#[derive(Clone, Debug)]
pub(super) struct MarkedSystem {
    pub system: System,
    pub mark: ActionId,
    marking: Marking,
}

impl MarkedSystem {
    pub fn new(automaton: &Automaton, marking: Marking, mark: &str) -> Self {
        let (system, mark) = automaton.marked(marking, mark);
        Self { system, mark, marking }
    }

    fn name(&self) -> &str {
        self.system.automaton().action_name(self.mark)
    }

    pub fn wrap(&self, certificate: Certificate) -> Proof {
        let rules = if self.marking == Marking::All { MarkedRules::All } else { MarkedRules::Competing };
        Proof::Marked(Marked { mark: self.name().to_owned(), rules, proof: certificate.into_proof() }.into())
    }

    pub fn can_read_mark(&self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut local = Local::new(&self.system);
        local.find_exits(u64::MAX, budget)?;
        Ok(local.can_read(self.mark))
    }

    /// Decides the marked system. It gives `None` if the allowance runs out first.
    fn check(
        &self,
        options: &Options,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        // The counts are sought on the automaton itself, where they prove more.
        budget.attempt(allowance, || match options.without_counts().check(&self.system, budget) {
            Verdict::Unknown(stopped) => Err(stopped.exhausted()),
            known => Ok(known),
        })
    }

    /// Turns the verdict that the marked system is finite into one about the original. The mark is hidden in
    /// the quotient, which is then minimised again.
    fn hide_mark(&self, quick: Finite, options: &Options, budget: &Budget) -> Finite {
        let wanted = options.wanted_quotient();
        let needs_more = quick.quotient.is_err() || (wanted.is_some() && options.wants_certificate());
        // The user's limit on classes is about the original system. The marked one may have more classes, so
        // it is refined without that limit.
        let again = wanted.map_or(*options, |wanted| {
            options.with_quotient(pds_quotient::Options::default().with_engine(wanted.engine()))
        });
        let finite = match needs_more.then(|| again.check(&self.system, budget)) {
            Some(Verdict::Finite(finite)) => finite,
            Some(Verdict::Unknown(stopped)) => Finite { quotient: Err(stopped), ..quick },
            _ => quick,
        };
        let quotient = finite.quotient.map_err(|stopped| stopped.cause().into()).and_then(|marked| {
            let silent: Vec<bool> = marked.lts().actions().map(|action| action == self.mark).collect();
            let most = wanted.and_then(|wanted| wanted.max_classes()).unwrap_or(usize::MAX);
            Ok(minimize_weakly(marked.lts(), &silent, self.name(), most, budget)?.merged_from(*marked).into())
        });
        Finite { quotient, ..finite }
    }

    fn distance(
        &self,
        options: &Options,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Turn<Verdict>, Exhausted> {
        let mut local = Local::with_choices(&self.system, self.mark);
        if !local.find_exits(allowance, budget)? {
            return Ok(Turn::CutShort);
        }
        let found = match local.distance(allowance, budget)? {
            Turn::Found(proof) => Turn::Found(proof),
            first => match (first, local.distance_without_an_action(allowance, budget)?) {
                (Turn::CutShort, Turn::Over) => Turn::CutShort,
                (_, second) => second,
            },
        };
        found.try_map(|proof| {
            let mut pump = Pump::from_local(&self.system, proof, budget)?;
            let certificate = options.wants_certificate().then(|| certificates::pump(&self.system, &pump));
            pump.hide(self.mark);
            Ok(Verdict::Infinite(Infinite { method: Method::Pump, pump: pump.into(), certificate }))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    Finite(Marking),
    Distance,
}

/// The tests that work on marked systems. They keep nothing but the list of those that are still open, so
/// each turn starts anew, with a larger allowance.
pub(super) struct MarkingTests<'a> {
    pub automaton: &'a Automaton,
    competing: MarkedSystem,
    all: MarkedSystem,
    open: Vec<Test>,
}

impl<'a> MarkingTests<'a> {
    pub fn new(automaton: &'a Automaton, mark: &str, budget: &Budget) -> Result<Self, Exhausted> {
        budget.reserve(200 * automaton.size())?;
        let [competing, all] =
            [Marking::Competing, Marking::All].map(|marking| MarkedSystem::new(automaton, marking, mark));
        let mut open = vec![Test::Finite(Marking::Competing), Test::Distance];
        open.extend(
            competing
                .system
                .automaton()
                .rules()
                .any(|rule| rule.action.is_none())
                .then_some(Test::Finite(Marking::All)),
        );
        Ok(Self { automaton, competing, all, open })
    }

    pub fn marked(&self, marking: Marking) -> &MarkedSystem {
        if marking == Marking::All { &self.all } else { &self.competing }
    }

    /// A verdict, and the marking that gave it. If the allowance was too small for the quotient of a finite system,
    /// a later turn may still find it.
    pub fn take_turn(
        &mut self,
        options: &Options,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<(Verdict, Marking)>, Exhausted> {
        for test in self.open.clone() {
            let marked =
                self.marked(if let Test::Finite(marking) = test { marking } else { Marking::Competing });
            let turn = match test {
                Test::Distance => marked.distance(options, allowance, budget)?,
                Test::Finite(_) => match marked.check(&options.without_quotient(), allowance, budget)? {
                    Some(Verdict::Finite(quick)) => {
                        let finite =
                            budget.attempt(allowance, || Ok(marked.hide_mark(quick, options, budget)))?;
                        finite.map_or(Turn::CutShort, |finite| Turn::Found(Verdict::Finite(finite)))
                    }
                    Some(_) if marked.can_read_mark(budget)? => Turn::Over,
                    Some(infinite) => Turn::Found(infinite),
                    None => Turn::CutShort,
                },
            };
            match turn {
                Turn::Found(mut verdict) => {
                    if let Verdict::Finite(Finite { certificate, .. })
                    | Verdict::Infinite(Infinite { certificate, .. }) = &mut verdict
                    {
                        *certificate = certificate
                            .take()
                            .map(|inner| Certificate::for_automata(&[self.automaton], marked.wrap(inner)));
                    }
                    return Ok(Some((verdict, marked.marking)));
                }
                Turn::Over => self.open.retain(|&other| other != test),
                Turn::CutShort => {}
            }
        }
        Ok(None)
    }
}
