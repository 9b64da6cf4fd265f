//! Puts a candidate that has passed its test into stacks and words.

use pds_core::{Budget, Configuration, Exhausted};
use pds_quotient::internal::Refinement;

use super::candidate::{Candidate, Found};
use crate::evidence::witness::{Approach, ColouredProof, Grounds, MOST_SPELLED, Pump, Word, actions};

pub(super) fn pump(
    candidate: Candidate,
    found: Found,
    refinement: &Refinement<'_>,
    budget: &Budget,
) -> Result<Pump, Exhausted> {
    let (system, Candidate { path, repeat, .. }) = (refinement.rules().system(), &candidate);
    let pile = candidate.unit.repeat(candidate.power);
    let base = path.pushed(repeat.stem(), refinement, budget)?;
    Ok(Pump {
        growing: system.head(path.head(repeat.first)),
        approach: approach(&candidate, refinement, budget)?,
        state: candidate.exit,
        ending: Configuration::new(found.end, [&pile.repeat(found.left)[..], &base].concat()),
        pile,
        base,
        height: found.height,
        level: refinement.level(),
        loop_word: Word::spelled(actions(system, &found.loop_run)),
        tail_word: Word::spelled(actions(system, &found.tail_run)),
        evidence: found.evidence,
        grounds: Grounds::Coloured(ColouredProof {
            power: candidate.power,
            loop_run: found.loop_run,
            tail_run: found.tail_run,
        }),
    })
}

fn approach(
    candidate: &Candidate,
    refinement: &Refinement<'_>,
    budget: &Budget,
) -> Result<Option<Approach>, Exhausted> {
    let (rules, Candidate { path, repeat, .. }) = (refinement.rules(), candidate);
    let Some(stem) = path.read(repeat.stem(), refinement, budget)? else { return Ok(None) };
    let growth = path.read(repeat.growth(), refinement, budget)?;
    let Some(growth) = growth.filter(|word| (word.len() * candidate.power) as u64 <= MOST_SPELLED) else {
        return Ok(None);
    };
    let (state, top) = rules.system().head(path.head(repeat.first));
    let turn = rules.shortest_runs(budget)?.shortest_run(
        rules.system(),
        (state, &[top]),
        candidate.exit,
        MOST_SPELLED,
        budget,
    )?;
    Ok(turn.map(|turn| Approach {
        stem,
        growth: growth.repeat(candidate.power),
        turn: actions(rules.system(), &turn),
    }))
}
