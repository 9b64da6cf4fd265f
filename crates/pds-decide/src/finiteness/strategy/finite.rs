//! What is done once a system is known to be finite.

use pds_core::{Budget, Exhausted, Lts, SymbolId, System};
use pds_quotient::internal::{PaperEngine, Refinement, list_configurations};
use pds_quotient::{Cause, Stopped};
use pds_summaries::internal::{Nesting, TermRules};

use crate::evidence::certificates;
use crate::tuning::counting::{
    FEW_CLASSES, PATIENCE, PATIENCE_FOR_A_RULE, PREPARATION, PREPARATION_FOR_A_RULE, SLICE,
};
use crate::turns::allowances;
use crate::{Finite, Method, Options, Verdict};

/// Refines a system that is known to be finite, and says whether it has no more classes than allowed.
fn refine(options: &Options, refinement: &mut Refinement<'_>, budget: &Budget) -> Result<bool, Exhausted> {
    while refinement.classes() <= options.most_classes() {
        if refinement.round(budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn with_bounded_stack(
    options: &Options,
    system: &System,
    heights: &[(SymbolId, u64)],
    budget: &Budget,
) -> Verdict {
    let without_table = |quotient: Result<_, Stopped>| Finite {
        method: Method::Nesting,
        quotient: quotient.map(Box::new),
        certificate: None,
    };
    let mut finite = match prepare(options, system, budget) {
        Ok(Prepared::Compiled(rules)) => counted(options, Method::Nesting, Refinement::new(&rules), budget),
        Ok(Prepared::Listed(lts)) => {
            without_table(options.quotient.unwrap_or_default().minimize(&lts, budget))
        }
        Err(limit) => without_table(Err(limit.into())),
    };
    if options.certificate && finite.certificate.is_none() {
        finite.certificate = Some(certificates::heights(system, heights));
    }
    Verdict::Finite(finite)
}

enum Prepared<'a> {
    Compiled(TermRules<'a>),
    Listed(Lts),
}

/// A term may stand for very many configurations, but it is costly to build where heads have many exits. So this
/// tries by turns to compile the rules to terms and to list the configurations.
fn prepare<'a>(options: &Options, system: &'a System, budget: &Budget) -> Result<Prepared<'a>, Exhausted> {
    let needs_terms = options.uses_paper_engine() || (options.quotient.is_some() && options.certificate);
    if needs_terms {
        return TermRules::new(system, budget).map(Prepared::Compiled);
    }
    let for_rules = PREPARATION_FOR_A_RULE * system.automaton().rules().len() as u64;
    for allowance in allowances(PREPARATION.max(for_rules)) {
        if let Some(rules) = budget.attempt(allowance, || TermRules::new(system, budget))? {
            return Ok(Prepared::Compiled(rules));
        } else if let Some(lts) = budget.attempt(allowance, || list_configurations(system, budget))? {
            return Ok(Prepared::Listed(lts));
        } else if options.quotient.is_none() {
            break;
        }
    }
    // The verdict is known, and nobody asked for the quotient, so the work set aside for it is used up.
    Err(Exhausted::Work)
}

pub(super) fn with_bounded_nesting(
    options: &Options,
    rules: &TermRules<'_>,
    nesting: &Nesting,
    budget: &Budget,
) -> Verdict {
    let mut finite = counted(options, Method::Nesting, Refinement::new(rules), budget);
    if options.certificate && finite.certificate.is_none() {
        finite.certificate = Some(certificates::ranking(rules, nesting));
    }
    Verdict::Finite(finite)
}

/// Gives the verdict for a system that is known to be finite. It refines to the end if the quotient was asked
/// for, and otherwise only while that is quick.
pub(super) fn counted(
    options: &Options,
    method: Method,
    mut refinement: Refinement<'_>,
    budget: &Budget,
) -> Finite {
    let end = match options.quotient {
        Some(_) if options.uses_paper_engine() => {
            return by_paper(
                options,
                method,
                refinement.rules(),
                PaperEngine::new(refinement.rules()),
                budget,
            );
        }
        Some(_) => refine(options, &mut refinement, budget),
        None => refine_while_quick(options, &mut refinement, budget),
    };
    let cause = match end {
        Ok(true) => return stable(options, method, refinement),
        Ok(false) => Cause::TooManyClasses,
        Err(limit) => limit.into(),
    };
    Finite { method, quotient: Err(refinement.stopped(cause)), certificate: None }
}

fn refine_while_quick(
    options: &Options,
    refinement: &mut Refinement<'_>,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let patience = PATIENCE + PATIENCE_FOR_A_RULE * refinement.rules().system().automaton().size() as u64;
    for _ in 0..patience / SLICE {
        if let Some(end) = budget.attempt(SLICE, || refine(options, refinement, budget))? {
            return Ok(end);
        } else if refinement.classes() > FEW_CLASSES {
            break;
        }
    }
    Err(Exhausted::Work)
}

/// Gives the verdict, with its quotient, for a refinement in which nothing splits any more.
pub(super) fn stable(options: &Options, method: Method, refinement: Refinement<'_>) -> Finite {
    let (quotient, certificate) =
        if options.certificate && (method != Method::Nesting || options.quotient.is_some()) {
            let (quotient, table) = certificates::table(refinement.rules(), |row| refinement.into_table(row));
            (quotient, Some(table))
        } else {
            (refinement.into_quotient(), None)
        };
    Finite { method, quotient: Ok(quotient.into()), certificate }
}

/// Runs the paper's engine to its end.
pub(super) fn by_paper(
    options: &Options,
    method: Method,
    rules: &TermRules<'_>,
    mut engine: PaperEngine<'_>,
    budget: &Budget,
) -> Finite {
    let (quotient, certificate) = match engine.refine(options.most_classes(), budget) {
        Err(stopped) => (Err(stopped), None),
        Ok(()) if options.certificate => {
            let (quotient, table) = certificates::table(rules, |row| engine.into_table(row));
            (Ok(quotient.into()), Some(table))
        }
        Ok(()) => (Ok(engine.into_quotient().into()), None),
    };
    Finite { method, quotient, certificate }
}
