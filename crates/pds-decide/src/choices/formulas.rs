//! A formula that holds in one class of a level and fails in some others.
//!
//! Two classes with the same parent differ in a weak step, to a class one level down. If ours has the step, a
//! diamond tells them apart, and otherwise a box does. Its body is again such a formula, one level down. So the
//! formula is planned from the top level downwards, and then written from the bottom upwards.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{ActionId, Budget, Exhausted};
use pds_quotient::internal::{WeakRefinement, WeakStep};
use rustc_hash::FxHashMap;

use super::levels::Levels;
use crate::{Formula, Subformula};

/// Asks for a formula that holds in `class` and fails in all of `others`. With `is_negated` it is the other
/// way round.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub class: u32,
    pub others: BTreeSet<u32>,
    pub is_negated: bool,
}

/// One operand of the conjunction that answers a request, or of the disjunction that answers a negated one.
struct Operand {
    /// Whether the modality is a diamond or a box, and its action, which is `None` for a silent step. With no
    /// modality, the operand is just the formula from one level down.
    modality: Option<(bool, Option<ActionId>)>,
    /// The index of a request one level down.
    body: usize,
}

/// Builds the formula for a request about the classes of `level`. The weak steps of `path` are put in front
/// of it, so that the whole speaks of where those steps can lead.
pub(super) fn formula(
    levels: &Levels<'_>,
    level: usize,
    request: Request,
    path: &[Option<ActionId>],
    budget: &Budget,
) -> Result<Formula, Exhausted> {
    let path_has_diamonds = !request.is_negated;
    let mut plans: Vec<Vec<(bool, Vec<Operand>)>> = Vec::new();
    let mut requests = vec![request];
    for level in (0..=level).rev() {
        let mut lower = Vec::new();
        let mut indices: FxHashMap<Request, usize> = FxHashMap::default();
        let mut ask = |request: Request| {
            *indices.entry(request).or_insert_with_key(|request| {
                lower.push(request.clone());
                lower.len() - 1
            })
        };
        let planned = requests.iter().map(|request| {
            Ok((request.is_negated, plan(&levels.refinement, level, request, &mut ask, budget)?))
        });
        plans.push(planned.collect::<Result<_, Exhausted>>()?);
        requests = lower;
    }

    let mut parts = Vec::new();
    let mut indices = FxHashMap::default();
    let mut share = |part: Subformula| {
        *indices.entry(part).or_insert_with_key(|part: &Subformula| {
            parts.push(part.clone());
            parts.len() - 1
        })
    };
    let modality = |is_diamond: bool, action: Option<ActionId>, body: usize| {
        let name = action
            .map_or(levels.label.as_str(), |action| levels.unfolded.actions().name(action.index()))
            .to_owned();
        if is_diamond { Subformula::Diamond(name, body) } else { Subformula::Box(name, body) }
    };
    let mut written: Vec<usize> = Vec::new();
    for plans in plans.iter().rev() {
        let mut write = |(is_negated, operands): &(bool, Vec<Operand>)| {
            let operands = operands.iter().map(|operand| match operand.modality {
                Some((is_diamond, action)) => share(modality(is_diamond, action, written[operand.body])),
                None => written[operand.body],
            });
            let operands = Vec::from_iter(BTreeSet::from_iter(operands));
            match (&operands[..], is_negated) {
                ([], false) => share(Subformula::True),
                ([], true) => share(Subformula::False),
                (&[only], _) => only,
                (_, false) => share(Subformula::And(operands)),
                (_, true) => share(Subformula::Or(operands)),
            }
        };
        written = plans.iter().map(&mut write).collect();
    }
    let mut whole = written[0];
    for &action in path.iter().rev() {
        whole = share(modality(path_has_diamonds, action, whole));
    }
    debug_assert_eq!(whole + 1, parts.len(), "every other part is a part of the whole");
    Formula::of_parts(parts, Some(levels.label.to_owned()), levels.unfolded.actions().iter(), budget)
}

fn plan(
    refinement: &WeakRefinement,
    level: usize,
    request: &Request,
    ask: &mut impl FnMut(Request) -> usize,
    budget: &Budget,
) -> Result<Vec<Operand>, Exhausted> {
    let Request { class, ref others, is_negated } = *request;
    budget.spend(32 + 8 * others.len())?;
    if others.is_empty() {
        return Ok(Vec::new());
    }
    let parent = refinement.parent(level, class);
    let (mut siblings, strangers): (Vec<u32>, Vec<u32>) =
        others.iter().partition(|&&other| refinement.parent(level, other) == parent);
    let mut operands = Vec::new();
    if !strangers.is_empty() {
        let others = strangers.iter().map(|&other| refinement.parent(level, other)).collect();
        operands.push(Operand { modality: None, body: ask(Request { class: parent, others, is_negated }) });
    }
    while let Some(&sibling) = siblings.first() {
        let (is_ours, step) = plainest_difference(refinement, level, [class, sibling], budget)?;
        let excluded: Vec<u32> =
            siblings.extract_if(.., |other| refinement.has_step(level, *other, step) != is_ours).collect();
        // A class that lacks this step may still have other steps with the same action. The body of the
        // modality must tell the targets of those from the target of ours.
        let answering = if is_ours { &excluded[..] } else { &[class] };
        let mut answers = BTreeSet::new();
        for &other in answering {
            answers.extend(
                refinement
                    .steps(level, other)
                    .filter(|answer| answer.action == step.action)
                    .map(|answer| answer.to),
            );
            budget.spend(16 + 8 * answers.len())?;
        }
        let is_diamond = is_ours != is_negated;
        let body = ask(Request { class: step.to, others: answers, is_negated: !is_diamond });
        operands.push(Operand { modality: Some((is_diamond, step.action)), body });
    }
    Ok(operands)
}

/// Finds a weak step that only one of two classes has, and says whether the first class has it. Of all such
/// steps it takes one that the other class has the fewest answers to, since that gives the smallest formula.
fn plainest_difference(
    refinement: &WeakRefinement,
    level: usize,
    classes: [u32; 2],
    budget: &Budget,
) -> Result<(bool, WeakStep), Exhausted> {
    let mut candidates = Vec::new();
    for (side, [own, other]) in [classes, [classes[1], classes[0]]].into_iter().enumerate() {
        let mut answers: BTreeMap<Option<ActionId>, usize> = BTreeMap::new();
        refinement.steps(level, other).for_each(|step| *answers.entry(step.action).or_default() += 1);
        budget.spend(16 + 16 * answers.values().sum::<usize>())?;
        let unanswered =
            refinement.steps(level, own).filter(|&step| !refinement.has_step(level, other, step));
        let ranked = unanswered
            .map(|step| (answers.get(&step.action).copied().unwrap_or(0), step.action.is_none(), side, step));
        candidates.extend(ranked.min());
    }
    let (_, _, side, step) = candidates.into_iter().min().expect("classes with one parent differ in a step");
    Ok((side == 0, step))
}
