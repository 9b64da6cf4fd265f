//! Names for the letters of a DFA and of a witness.

use pds_core::internal::{Letters, Rows};
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::alphabet::{Letter, example};
use super::pattern::spelling;
use crate::Dfa;
use crate::regularity::general::table::MinimalDfa;

/// How a witness spells a letter. A class is shown by one of its characters, so that the word can be pasted.
pub(crate) fn in_witness(letter: &Letter) -> String {
    match letter {
        Letter::Characters(set) => {
            let (_, code) = example(set);
            char::from_u32(code).map_or_else(|| spelling::label(&Letters::one(code)), String::from)
        }
        Letter::Named(name) => name.clone(),
        Letter::Undefined(name) => format!("<{name}>"),
    }
}

/// Makes the DFA that users get. Classes of characters that the table does not tell apart become one letter, and those
/// that it never reads are left out.
pub(super) fn dfa(table: &MinimalDfa, letters: &[Letter], budget: &Budget) -> Result<Dfa, Exhausted> {
    budget.reserve(8 * table.transitions())?;
    let steps = (0..table.states())
        .flat_map(|from| table.steps(from).map(move |(letter, to)| (letter, (from as u32, to as u32))));
    let columns = Rows::grouped(letters.len(), steps);
    let mut action_of = vec![None; letters.len()];
    let mut by_column = FxHashMap::default();
    let mut actions: Vec<Letter> = Vec::new();
    for (number, letter) in letters.iter().enumerate() {
        match letter {
            Letter::Characters(_) | Letter::Undefined(_) if columns[number].is_empty() => continue,
            Letter::Characters(set) => {
                let action = *by_column.entry(&columns[number]).or_insert(actions.len());
                if let Some(Letter::Characters(merged)) = actions.get_mut(action) {
                    budget.spend(merged.ranges().len())?;
                    *merged = merged.ranges().chain(set.ranges()).collect();
                    continue;
                }
            }
            _ => {}
        }
        action_of[number] = Some(actions.len());
        actions.push(letter.clone());
    }
    let (names, characters): (Vec<String>, Vec<Letters>) = actions
        .into_iter()
        .map(|action| match action {
            Letter::Characters(set) => (spelling::label(&set), set),
            other => (in_witness(&other), Letters::default()),
        })
        .unzip();
    Ok(Dfa::from_table(table, &names, |letter| action_of[letter], budget)?.over(characters))
}
