//! The normal form of the paper's section 2: silent rules only pop, no rule pushes more than two
//! symbols, and the initial stack is one symbol.
//!
//! Silent runs are settled, and each suffix w of a long push becomes one symbol ⟨w⟩ that behaves as
//! the word does.

mod blocks;

use rustc_hash::FxHashMap;

use crate::support::flat::Rows;
use crate::{AutomatonBuilder, Budget, Configuration, Exhausted, Fate, HeadId, StateId, SymbolId, System};

/// A new symbol is named after its word up to this length.
const SPELLED_OUT: usize = 4;

/// What a new symbol takes, with its name and its rules.
const SYMBOL_BYTES: usize = 200;

/// Each with the symbols that it stands for.
type NewSymbols = Vec<(SymbolId, Vec<SymbolId>)>;

/// A system in normal form that has the same quotient as the one it was made from.
///
/// The original states, symbols and actions keep their names and ids.
///
/// ```
/// use pds_core::{Budget, NormalForm, System};
///
/// let system: System = "init p A\np A -a-> p A B C".parse()?;
/// let normal = NormalForm::new(&system, &Budget::default())?;
/// assert!(normal.system().automaton().to_string().contains("p A -a-> p A ⟨B,C⟩"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NormalForm {
    system: System,
    changed: bool,
    new_symbols: NewSymbols,
}

impl NormalForm {
    /// Takes polynomial time. A system that is in normal form already is taken as it is.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(system: &System, budget: &Budget) -> Result<Self, Exhausted> {
        let mut rules = system.automaton().rules();
        let is_normal = rules.all(|rule| rule.push.len() <= if rule.action.is_some() { 2 } else { 0 });
        if is_normal && system.initial().stack().len() == 1 {
            return Ok(Self { system: system.clone(), changed: false, new_symbols: Vec::new() });
        }
        let (shortened, new_symbols) = blocks::shorten_leftovers(system, budget)?;
        let system = shortened.as_ref().unwrap_or(system);
        let builder = system.automaton().with_same_names();
        Normalizer { system, builder, words: FxHashMap::default(), new_symbols, budget }.run()
    }

    /// The system in normal form.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether the original was not in normal form.
    pub fn changed(&self) -> bool {
        self.changed
    }

    /// Each new symbol with the symbols that it stands for: two, or none for an empty initial stack.
    pub fn new_symbols(&self) -> impl ExactSizeIterator<Item = (SymbolId, &[SymbolId])> {
        self.new_symbols.iter().map(|(symbol, parts)| (*symbol, &parts[..]))
    }
}

/// What a symbol does in some state.
#[derive(Clone, Copy)]
enum Behaviour {
    Pops(StateId),
    /// The moves of a head, on top of what is left of the word.
    Reads(HeadId, Option<SymbolId>),
}

struct Normalizer<'a> {
    system: &'a System,
    builder: AutomatonBuilder,
    words: FxHashMap<(SymbolId, SymbolId), SymbolId>,
    new_symbols: NewSymbols,
    budget: &'a Budget,
}

impl Normalizer<'_> {
    fn run(mut self) -> Result<NormalForm, Exhausted> {
        // The blocks have rules already.
        let system = self.system;
        let mut next = self.new_symbols.len();
        let start = self.word(system.initial().stack())?.unwrap_or_else(|| {
            let empty = self.builder.fresh_symbol("⟨⟩");
            self.new_symbols.push((empty, Vec::new()));
            empty
        });
        let heads = system.heads().map(|head| system.head(head));
        let by_symbol = heads.clone().map(|(state, top)| (top.index(), state));
        let states_of = Rows::grouped(system.automaton().symbols().len(), by_symbol);

        let mut behaviours = FxHashMap::default();
        for (state, top) in heads {
            let behaviour = match system.fate(state, top) {
                Fate::Pops(exit) => Behaviour::Pops(exit),
                Fate::Reads(head) => Behaviour::Reads(head, None),
                Fate::Stuck => continue,
            };
            behaviours.insert((state, top), behaviour);
            self.add_rules((state, top), behaviour)?;
        }
        // A suffix is made before the words that end in it, so its behaviours are known in time.
        while let Some((symbol, parts)) = self.new_symbols.get(next).cloned() {
            next += 1;
            let [first, rest] = parts[..] else { continue };
            for &state in &states_of[first.index()] {
                self.budget.spend(8)?;
                let behaviour = match system.fate(state, first) {
                    Fate::Pops(exit) => behaviours.get(&(exit, rest)).copied(),
                    Fate::Reads(head) => Some(Behaviour::Reads(head, Some(rest))),
                    Fate::Stuck => None,
                };
                let Some(behaviour) = behaviour else { continue };
                behaviours.insert((state, symbol), behaviour);
                self.add_rules((state, symbol), behaviour)?;
            }
        }
        self.budget.reserve(SYMBOL_BYTES / 2 * behaviours.len())?;
        let automaton = self.builder.build(Configuration::new(system.initial().state(), [start]));
        let system = System::new(automaton).expect("a head pops silently or reads, never both");
        Ok(NormalForm { system, changed: true, new_symbols: self.new_symbols })
    }

    fn add_rules(&mut self, head: (StateId, SymbolId), behaviour: Behaviour) -> Result<(), Exhausted> {
        match behaviour {
            Behaviour::Pops(exit) => self.builder.rule(head, None, exit, &[]),
            Behaviour::Reads(reader, rest) => {
                for step in self.system.moves(reader) {
                    self.budget.spend(8 * (1 + step.push.len()))?;
                    let push = match (rest, step.push.split_first()) {
                        (None, Some((&first, others))) => [Some(first), self.word(others)?],
                        _ => [self.word(&step.push)?, rest],
                    };
                    let push: Vec<_> = push.into_iter().flatten().collect();
                    self.builder.rule(head, Some(step.action), step.to, &push);
                }
            }
        }
        self.budget.spend(8)
    }

    /// The one symbol that stands for a word, unless it is empty.
    fn word(&mut self, word: &[SymbolId]) -> Result<Option<SymbolId>, Exhausted> {
        let Some(&(mut rest)) = word.last() else { return Ok(None) };
        for start in (0..word.len() - 1).rev() {
            let key = (word[start], rest);
            rest = match self.words.get(&key) {
                Some(&known) => known,
                None => {
                    let name = self.name(&word[start..]);
                    self.budget.reserve(SYMBOL_BYTES + name.len())?;
                    let symbol = self.builder.fresh_symbol(&name);
                    self.words.insert(key, symbol);
                    self.new_symbols.push((symbol, vec![key.0, key.1]));
                    symbol
                }
            };
        }
        Ok(Some(rest))
    }

    fn name(&self, word: &[SymbolId]) -> String {
        let name = |&symbol: &SymbolId| self.system.automaton().symbol_name(symbol);
        if word.len() <= SPELLED_OUT {
            format!("⟨{}⟩", word.iter().map(name).collect::<Vec<_>>().join(","))
        } else {
            format!("⟨{},…#{}⟩", name(&word[0]), self.new_symbols.len())
        }
    }
}
