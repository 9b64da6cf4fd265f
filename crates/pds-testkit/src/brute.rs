//! The definitions, run on explicit configurations. Nothing here uses the settling of silent runs.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use pds_core::{Acceptance, ActionId, Automaton, Configuration, Lts, LtsBuilder, OmegaConfiguration, System};

/// The random systems are so small that a silent run which is not over by now never ends.
const SILENT_STEPS: usize = 500;

/// The single steps of a configuration.
pub fn steps(automaton: &Automaton, from: &Configuration) -> Vec<(Option<ActionId>, Configuration)> {
    let rules = automaton
        .rules()
        .filter(|rule| rule.state == from.state() && Some(&rule.top) == from.stack().first());
    rules
        .map(|rule| (rule.action, Configuration::new(rule.to, [rule.push, &from.stack()[1..]].concat())))
        .collect()
}

/// Where a silent run and then one action lead, if silent steps are deterministic.
pub fn weak_steps(automaton: &Automaton, from: &Configuration) -> Vec<(ActionId, Configuration)> {
    let mut current = steps(automaton, from);
    for _ in 0..SILENT_STEPS {
        match &current[..] {
            [(None, next)] => current = steps(automaton, next),
            _ => break,
        }
    }
    current.into_iter().filter_map(|(action, next)| Some((action?, next))).collect()
}

/// The reachable configurations as a finite system, unless there are more than `most`.
pub fn explicit(automaton: &Automaton, most: usize) -> Option<Lts> {
    let named = |(action, next)| (automaton.action_name(action), next);
    list(automaton, most, |from| weak_steps(automaton, from).into_iter().map(named).collect())
}

/// The same with each single step, where the silent ones read `tau`.
pub fn explicit_with_tau(automaton: &Automaton, most: usize) -> Option<Lts> {
    let named = |(action, next): (Option<ActionId>, _)| {
        (action.map_or("tau", |action| automaton.action_name(action)), next)
    };
    list(automaton, most, |from| steps(automaton, from).into_iter().map(named).collect())
}

fn list<'a>(
    automaton: &Automaton,
    most: usize,
    steps: impl Fn(&Configuration) -> Vec<(&'a str, Configuration)>,
) -> Option<Lts> {
    let mut builder = LtsBuilder::default();
    let mut found = vec![automaton.initial().clone()];
    for from in 0.. {
        let Some(configuration) = found.get(from) else { break };
        for (action, next) in steps(configuration) {
            let to = found.iter().position(|known| *known == next).unwrap_or(found.len());
            if to == found.len() {
                found.push(next);
            }
            let action = builder.action(action);
            builder.transition(from as u32, action, to as u32);
        }
        if found.len() > most {
            return None;
        }
    }
    Some(builder.build(0))
}

/// The bisimilarity classes of the states of several finite systems, numbered in common.
pub fn classes(systems: &[&Lts]) -> Vec<Vec<usize>> {
    let mut classes: Vec<Vec<usize>> = systems.iter().map(|lts| vec![0; lts.state_count()]).collect();
    let mut count = 1;
    loop {
        let mut numbers = BTreeMap::new();
        for (lts, own) in systems.iter().zip(&mut classes) {
            let refined = lts.states().map(|state| {
                let moves = lts.transitions(state).iter();
                let signature: BTreeSet<_> =
                    moves.map(|m| (lts.action_name(m.action()), own[m.target().index()])).collect();
                let next = numbers.len();
                *numbers.entry(signature).or_insert(next)
            });
            *own = refined.collect();
        }
        if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
            return classes;
        }
    }
}

/// Whether two finite systems are bisimilar.
pub fn bisimilar(left: &Lts, right: &Lts) -> bool {
    let classes = classes(&[left, right]);
    classes[0][left.initial().index()] == classes[1][right.initial().index()]
}

/// The greatest k up to `most` for which two configurations are related by ≈ₖ.
pub fn eq_level(
    left: (&Automaton, &Configuration),
    right: (&Automaton, &Configuration),
    most: usize,
) -> usize {
    let tree = |(automaton, from): (&Automaton, &Configuration), k| {
        tree(automaton, &|from| weak_steps(automaton, from), from, k)
    };
    (1..=most).take_while(|&k| tree(left, k) == tree(right, k)).count()
}

/// The fewest actions to each configuration that runs from `from` reach within a stack height.
pub fn distances(
    automaton: &Automaton,
    from: &Configuration,
    height: usize,
) -> BTreeMap<Configuration, usize> {
    let mut found = BTreeMap::new();
    let mut queue = VecDeque::from([(from.clone(), 0)]);
    while let Some((configuration, distance)) = queue.pop_front() {
        if configuration.stack().len() <= height && !found.contains_key(&configuration) {
            for (action, next) in steps(automaton, &configuration) {
                match action {
                    None => queue.push_front((next, distance)),
                    Some(_) => queue.push_back((next, distance + 1)),
                }
            }
            found.insert(configuration, distance);
        }
    }
    found
}

/// Whether an automaton accepts a word, or `None` if no accepting run was found before the search
/// had to be cut short.
pub fn accepts(automaton: &Automaton, acceptance: Acceptance, word: &[ActionId]) -> Option<bool> {
    let mut seen = BTreeSet::new();
    let mut queue = VecDeque::from([(0, automaton.initial().clone())]);
    while let Some((read, configuration)) = queue.pop_front() {
        let is_accepting = match acceptance {
            Acceptance::Always => true,
            Acceptance::EmptyStack => configuration.stack().is_empty(),
            _ => automaton.finals().contains(&configuration.state()),
        };
        if read == word.len() && is_accepting {
            return Some(true);
        } else if seen.len() > SILENT_STEPS + 10 * word.len() {
            return None;
        }
        for (action, next) in steps(automaton, &configuration) {
            let item = (read + usize::from(action.is_some()), next);
            if action.is_none_or(|action| word.get(read) == Some(&action)) && seen.insert(item.clone()) {
                queue.push_back(item);
            }
        }
    }
    Some(false)
}

/// All words over `letters` of at most this length, shortest first.
pub fn words<T: Copy>(letters: &[T], length: usize) -> Vec<Vec<T>> {
    let mut words = vec![Vec::new()];
    for index in 0.. {
        let Some(word) = words.get(index).filter(|word| word.len() < length).cloned() else { break };
        words.extend(letters.iter().map(|&letter| [&word[..], &[letter]].concat()));
    }
    words
}

/// The greatest k up to `most` for which two generalized configurations are related by ≈ₖ.
pub fn omega_eq_level(
    system: &System,
    left: &OmegaConfiguration,
    right: &OmegaConfiguration,
    most: usize,
) -> usize {
    let moves = |from: &OmegaConfiguration| from.successors(system);
    (1..=most)
        .take_while(|&k| {
            tree(system.automaton(), &moves, left, k) == tree(system.automaton(), &moves, right, k)
        })
        .count()
}

/// The tree of moves to some depth, as text that equal trees share.
fn tree<C>(names: &Automaton, moves: &dyn Fn(&C) -> Vec<(ActionId, C)>, from: &C, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return String::new() };
    let branch =
        |(action, next)| format!("{}({})", names.action_name(action), tree(names, moves, &next, depth));
    moves(from).into_iter().map(branch).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The states that `action`, with silent steps around it, leads to. For `silent` itself, any number of them.
pub fn weak_targets(lts: &Lts, from: usize, action: &str, silent: &str) -> BTreeSet<usize> {
    let step = |states: &BTreeSet<usize>, name: &str| -> BTreeSet<usize> {
        let steps = states.iter().flat_map(|&state| lts.transitions(pds_core::StateId::new(state)));
        steps
            .filter(|step| lts.action_name(step.action()) == name)
            .map(|step| step.target().index())
            .collect()
    };
    let close =
        |states: BTreeSet<usize>| (0..lts.state_count()).fold(states, |all, _| &all | &step(&all, silent));
    let before = close([from].into());
    if action == silent { before } else { close(step(&before, action)) }
}

/// The pairs of a state of `left` and one of `right` that are weakly bisimilar, from the definition.
pub fn weak_bisimulation(left: &Lts, right: &Lts, silent: &str) -> BTreeSet<(usize, usize)> {
    let mut related: BTreeSet<_> =
        (0..left.state_count()).flat_map(|s| (0..right.state_count()).map(move |t| (s, t))).collect();
    loop {
        let answers =
            |(own, other): (&Lts, &Lts), (s, t): (usize, usize), holds: &dyn Fn(usize, usize) -> bool| {
                own.transitions(pds_core::StateId::new(s)).iter().all(|step| {
                    let targets = weak_targets(other, t, own.action_name(step.action()), silent);
                    targets.into_iter().any(|answer| holds(step.target().index(), answer))
                })
            };
        let stays = |&(s, t): &(usize, usize)| {
            answers((left, right), (s, t), &|u, v| related.contains(&(u, v)))
                && answers((right, left), (t, s), &|v, u| related.contains(&(u, v)))
        };
        let next: BTreeSet<_> = related.iter().copied().filter(stays).collect();
        if next == related {
            return related;
        }
        related = next;
    }
}
