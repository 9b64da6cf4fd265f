//! Shares the work out among the questions, and the questions among the cores.
//!
//! Every question first gets a quick search. Those that are still open then share a fixed amount of work, so that a project with
//! thousands of hard questions ends in minutes and not in hours.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use pds_core::{Budget, Exhausted};

use super::balance::{self, WORK_OF_A_FUNCTION};
use super::decide::{Decided, decide};
use super::question::{Mode, Question};
use crate::data::reasons::Datum;
use crate::ir::FunctionId;

/// The most work for one question, which is a few seconds.
const WORK_OF_A_QUESTION: u64 = 1 << 28;
/// The total work for all the questions that their quick search has left open.
const WORK_OF_THE_REST: u64 = 1 << 32;

/// The answers, in the order of the questions, and the data that was followed in the functions that they skip.
pub(super) fn answer_all(
    questions: &[Question<'_>],
    reached: &BTreeSet<FunctionId>,
    allows_contracts: bool,
    budget: &Budget,
) -> (Vec<Decided>, Vec<Datum>) {
    let key = |question: &Question<'_>| (std::ptr::from_ref(question.subject).addr(), question.group);
    let not_made = questions.iter().filter(|question| question.mode != Mode::Made);
    let groups = BTreeMap::from_iter(not_made.map(|question| (key(question), question)));
    let balances = on_all_cores(&Vec::from_iter(groups.values()), budget, |question, budget| {
        balance::find(question.subject, question.group, reached, budget).unwrap_or_default()
    });
    let balances = BTreeMap::from_iter(groups.into_keys().zip(balances));

    let ask = |question: Question<'_>, work: u64, budget: &Budget| {
        let function = &question.program().function(question.entry).name;
        let may_have_contract = allows_contracts && function != "main";
        let started = budget.spent();
        let decided = budget.check_limits().and_then(|()| {
            budget.attempt(work, || Ok(decide(&question, may_have_contract, budget)))?.ok_or(Exhausted::Work)
        });
        let decided = decided.unwrap_or_else(|limit| Decided { limit: Some(limit), ..Decided::default() });
        let (object, work) = (question.object_name(), budget.spent() - started);
        tracing::debug!(function, object, work, limit = ?decided.limit, "asked an entry");
        decided
    };
    let mut answers = on_all_cores(questions, budget, |question, budget| {
        let balance = balances.get(&key(question));
        let balanced = balance.map(|balance| &balance.perhaps_balanced);
        // If the entry is in this set, its quick search was covered while the set was made, and found no violation.
        let is_seen = question.ends.contains(&question.start)
            && balanced.is_some_and(|balanced| balanced.contains(&question.entry));
        let mut decided = if is_seen {
            Decided::default()
        } else {
            ask(Question { balanced, ..question.clone() }, WORK_OF_A_FUNCTION, budget)
        };
        if balance.is_some_and(|balance| balance.unproved.contains(&question.entry)) {
            decided.limit.get_or_insert(Exhausted::Work);
            decided.contract = None;
        }
        decided
    });

    let open =
        Vec::from_iter((0..answers.len()).filter(|&index| answers[index].limit == Some(Exhausted::Work)));
    let work = WORK_OF_A_QUESTION.min(WORK_OF_THE_REST / open.len().max(1) as u64);
    if work > WORK_OF_A_FUNCTION {
        let again = on_all_cores(&open, budget, |&index, budget| {
            let balanced = balances.get(&key(&questions[index])).map(|balance| &balance.balanced);
            ask(Question { balanced, ..questions[index].clone() }, work, budget)
        });
        for (index, decided) in open.into_iter().zip(again) {
            if decided.limit.is_none() || decided.found.len() > answers[index].found.len() {
                answers[index] = decided;
            }
        }
    }
    (answers, balances.into_values().flat_map(|balance| balance.followed.data).collect())
}

/// Each question has its own count of work, so the answers do not depend on the number of cores.
fn on_all_cores<Q: Sync, A: Send>(
    questions: &[Q],
    budget: &Budget,
    answer: impl Fn(&Q, &Budget) -> A + Sync,
) -> Vec<A> {
    let next = AtomicUsize::new(0);
    let spent = AtomicU64::new(0);
    let work = |budget: Budget| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let own = indices.map_while(|index| Some((index, questions.get(index)?))).map(|(index, question)| {
            let own = budget.clone();
            let answered = answer(question, &own);
            spent.fetch_add(own.spent() - budget.spent(), Ordering::Relaxed);
            tracing::info!(asked = index + 1, questions = questions.len());
            (index, answered)
        });
        Vec::from_iter(own)
    };
    let helpers =
        std::thread::available_parallelism().map_or(1, usize::from).min(questions.len()).saturating_sub(1);
    let answers = std::thread::scope(|scope| {
        let spawn = |budget: Budget| std::thread::Builder::new().spawn_scoped(scope, || work(budget)).ok();
        let helpers = Vec::from_iter(std::iter::repeat_n(budget.clone(), helpers).filter_map(spawn));
        let mut answers = BTreeMap::from_iter(work(budget.clone()));
        for helper in helpers {
            answers.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        answers
    });
    budget.count_work_of_copies(spent.into_inner());
    answers.into_values().collect()
}
