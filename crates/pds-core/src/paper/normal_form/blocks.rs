//! Keeps the normal form small where long silent runs push.
//!
//! The heads along one run leave words that share their tops, while ⟨w⟩ shares only bottoms. So n heads would
//! need n² symbols. Here each word is first cut into about log n blocks, which the words share. The sizes of the
//! blocks are the digits of a skew binary number, so a word that is one symbol longer needs one new block.

use super::{NewSymbols, SYMBOL_BYTES};
use crate::support::flat::Rows;
use crate::{AutomatonBuilder, Budget, Exhausted, StateId, SymbolId, System};

/// A run through at most so many pushing rules is spelled out, which reads better.
const MOST_PLAIN_RULES: usize = 64;

/// A word, as its lowest block and the word above that.
#[derive(Clone, Copy)]
struct Word {
    above: Option<usize>,
    block: Block,
}

#[derive(Clone, Copy)]
struct Block {
    symbol: SymbolId,
    /// The original symbol at its top.
    top: SymbolId,
    length: usize,
}

struct Blocks<'a> {
    system: &'a System,
    builder: AutomatonBuilder,
    /// The states in which each original symbol has a rule.
    states_of: Rows<StateId>,
    words: Vec<Word>,
    new_symbols: NewSymbols,
    budget: &'a Budget,
}

/// A system with the same behaviour and no long leftover, unless this one has none.
pub(super) fn shorten_leftovers(
    system: &System,
    budget: &Budget,
) -> Result<(Option<System>, NewSymbols), Exhausted> {
    let automaton = system.automaton();
    let runs = system.silent_runs();
    let mut rule_counts: Vec<usize> = Vec::new();
    for (above, _) in runs.leftovers(automaton) {
        rule_counts.push(1 + above.map_or(0, |above| rule_counts[above]));
    }
    if rule_counts.iter().all(|&count| count <= MOST_PLAIN_RULES) {
        return Ok((None, Vec::new()));
    }
    let by_symbol = system.heads().map(|head| system.head(head)).map(|(state, top)| (top.index(), state));
    let mut blocks = Blocks {
        system,
        builder: automaton.with_same_names(),
        states_of: Rows::grouped(automaton.symbols().len(), by_symbol),
        words: Vec::new(),
        new_symbols: Vec::new(),
        budget,
    };
    let mut word_of: Vec<Option<usize>> = Vec::new();
    for (above, symbols) in runs.leftovers(automaton) {
        let above = above.and_then(|above| word_of[above]);
        word_of
            .push(symbols.iter().try_fold(above, |above, &symbol| blocks.extend(above, symbol).map(Some))?);
    }
    for head in system.heads() {
        let long = runs.leftover_of(head).filter(|&leftover| rule_counts[leftover] > MOST_PLAIN_RULES);
        let below = blocks.spell(long.and_then(|leftover| word_of[leftover]));
        for rule in system.rules_of(long.and(system.reader(head)).unwrap_or(head)) {
            budget.spend(8 + rule.push.len() + below.len())?;
            blocks.builder.rule(system.head(head), rule.action, rule.to, &[rule.push, &below].concat());
        }
    }
    let shortened = System::new(blocks.builder.build(system.initial().clone()));
    Ok((Some(shortened.expect("a head keeps its rules or reads")), blocks.new_symbols))
}

impl Blocks<'_> {
    /// The word with one more symbol at its bottom. Two lowest blocks of one length are joined with it.
    fn extend(&mut self, above: Option<usize>, symbol: SymbolId) -> Result<usize, Exhausted> {
        let mut word = Word { above, block: Block { symbol, top: symbol, length: 1 } };
        if let Some(lower) = above.map(|index| self.words[index])
            && let Some(upper) = lower.above.map(|index| self.words[index])
            && upper.block.length == lower.block.length
        {
            let rest = self.join(lower.block, word.block)?;
            word = Word { above: upper.above, block: self.join(upper.block, rest)? };
        }
        self.words.push(word);
        Ok(self.words.len() - 1)
    }

    /// A new symbol that silently becomes the two.
    fn join(&mut self, upper: Block, lower: Block) -> Result<Block, Exhausted> {
        let name =
            format!("⟨{},…#{}⟩", self.system.automaton().symbol_name(upper.top), self.new_symbols.len());
        let states = &self.states_of[upper.top.index()];
        self.budget.reserve(name.len() + SYMBOL_BYTES * (1 + states.len()))?;
        let symbol = self.builder.fresh_symbol(&name);
        let parts = vec![upper.symbol, lower.symbol];
        states.iter().for_each(|&state| self.builder.rule((state, symbol), None, state, &parts));
        self.new_symbols.push((symbol, parts));
        Ok(Block { symbol, top: upper.top, length: upper.length + lower.length })
    }

    /// Its blocks, top first.
    fn spell(&self, word: Option<usize>) -> Vec<SymbolId> {
        let upwards = std::iter::successors(word, |&index| self.words[index].above);
        let mut symbols: Vec<SymbolId> = upwards.map(|index| self.words[index].block.symbol).collect();
        symbols.reverse();
        symbols
    }
}
