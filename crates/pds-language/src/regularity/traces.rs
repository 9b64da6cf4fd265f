//! Whether the traces of an automaton are a regular language.
//!
//! If the system is finite, they are those of its quotient. If not, they may still be regular, as when a recursion is
//! visible only to an observer who knows what could have happened. The tests for grammars look into that.

use pds_core::{Acceptance, Automaton, Budget, Exhausted, StateId};
use pds_decide::internal::allowances;
use pds_decide::{Options, Verdict, check_with_choices};
use pds_quotient::Quotient;

use crate::regularity::general;
use crate::regularity::general::nfa::{Nfa, Room};
use crate::{Dfa, Regular, Regularity, Unknown};

const FIRST_ALLOWANCE: u64 = 1 << 22;

pub(crate) fn decide(automaton: &Automaton, budget: &Budget) -> Result<Regularity, Exhausted> {
    let cfg = crate::accepting::grammar(automaton, Acceptance::Always, budget)?;
    let mut may_be_finite = true;
    let mut tests_may_apply = true;
    for allowance in allowances(FIRST_ALLOWANCE) {
        if tests_may_apply {
            let tested = budget.attempt(allowance, || {
                match general::decide_grammar(cfg.clone(), automaton, budget)? {
                    Regularity::Regular(Regular { dfa: Err(Exhausted::Work) }) => Err(Exhausted::Work),
                    regularity => Ok(regularity),
                }
            });
            match tested? {
                Some(Regularity::Unknown(_)) => tests_may_apply = false,
                Some(regularity) => return Ok(regularity),
                None => {}
            }
        }
        if may_be_finite {
            match budget.attempt(allowance, || quotient(automaton, budget))? {
                Some(Some(quotient)) => {
                    return Ok(Regularity::Regular(Regular {
                        dfa: dfa(&quotient, automaton, budget).map(Box::new),
                    }));
                }
                Some(None) => may_be_finite = false,
                None => {}
            }
        }
        if !may_be_finite && !tests_may_apply {
            break;
        }
    }
    Ok(Regularity::Unknown(Unknown::Undecidable))
}

/// The quotient of the automaton, or `None` if the automaton is infinite.
fn quotient(automaton: &Automaton, budget: &Budget) -> Result<Option<Quotient>, Exhausted> {
    let options = Options::default().with_quotient(pds_quotient::Options::default());
    match check_with_choices(automaton, "tau", &options, budget)?.verdict() {
        Verdict::Finite(finite) => {
            finite.quotient().cloned().map(Some).map_err(|stopped| stopped.exhausted())
        }
        Verdict::Infinite(_) => Ok(None),
        Verdict::Unknown(stopped) => Err(stopped.exhausted()),
    }
}

fn dfa(quotient: &Quotient, automaton: &Automaton, budget: &Budget) -> Result<Dfa, Exhausted> {
    let lts = quotient.lts();
    let mut nfa = Nfa::new(Room { budget, most_states: usize::MAX });
    let first = nfa.next_state();
    let number = |state: StateId| first + state.index();
    // The silent action is the one that the automaton does not have.
    let letters: Vec<_> = lts.actions().map(|action| automaton.action(lts.action_name(action))).collect();
    for state in lts.states() {
        let steps =
            lts.transitions(state).iter().map(|step| (letters[step.action().index()], number(step.target())));
        nfa.add_state(steps.clone().filter_map(|(letter, to)| Some((letter?.index(), to))))?;
        steps.filter(|(letter, _)| letter.is_none()).for_each(|(_, to)| nfa.add_silent(number(state), to));
        nfa.add_silent(number(state), Nfa::ACCEPTING);
    }
    let names: Vec<&str> = automaton.actions().map(|action| automaton.action_name(action)).collect();
    Dfa::from_table(&nfa.into_table(number(lts.initial()))?, &names, Some, budget)
}
