//! Small programs that build the terms of a pushed word.
//!
//! A configuration is stored as a *term*: its head, with one child for each exit. That child is the
//! configuration that is exposed when the head is popped in that exit.
//!
//! To build the term of `q Y₁…Yₘ`, the compiler first goes down the word, to find the states that can stand
//! on each `Yᵢ`. It then goes back up, and makes one node for each of those. Building from the top down would
//! take time exponential in m.
//!
//! A program runs on a vector of values. The first is the dead end, then come its inputs, and then one for
//! each node. What a value is depends on the caller: it may be a term, a class or a cell.

use std::ops::Range;

use pds_core::internal::Rows;
use pds_core::{Budget, Exhausted, Fate, HeadId, StateId, SymbolId, System};

use crate::on_system::exits::Exits;

/// An index into the values of a program.
pub type Value = u32;

/// What a [`Value`] stands for.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Dead,
    Input(usize),
    /// Counted from the first node of the program.
    Node(usize),
}

/// A reading head that stands on position `position` of word number `word`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub head: HeadId,
    pub word: u32,
    pub position: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    pub nodes: Vec<Node>,
    arguments: Rows<Value>,
}

/// Appends the nodes of one program to a [`Code`].
pub(crate) struct Compiler<'a> {
    code: &'a mut Code,
    system: &'a System,
    exits: &'a Exits,
    /// The exits for which the program has an input, in increasing order. A run that pops the word in any
    /// other state meets a dead end.
    inputs: &'a [StateId],
    first_node: usize,
    words: u32,
}

impl<'a> Compiler<'a> {
    pub fn new(code: &'a mut Code, system: &'a System, exits: &'a Exits, inputs: &'a [StateId]) -> Self {
        Self { first_node: code.nodes.len(), code, system, exits, inputs, words: 0 }
    }

    /// Gives the value of `word` under each of `states`, which are in increasing order.
    pub fn word(
        &mut self,
        states: &[StateId],
        word: &[SymbolId],
        budget: &Budget,
    ) -> Result<Vec<Value>, Exhausted> {
        let mut layers = Rows::default();
        layers.push(states.iter().copied());
        for position in 0..word.len() {
            layers.push(self.exits.after(
                self.system,
                layers[position].to_vec(),
                &word[position..=position],
                budget,
            )?);
        }
        let input = |state: &StateId| self.inputs.binary_search(state).map_or(0, |index| 1 + index as Value);
        let mut values: Vec<Value> = layers[word.len()].iter().map(input).collect();
        for (position, &top) in word.iter().enumerate().rev() {
            if self.code.arguments.is_nearly_full() {
                return Err(Exhausted::Memory);
            }
            let below = std::mem::take(&mut values);
            let exposed = |exit: StateId| below[layers[position + 1].partition_point(|&state| state < exit)];
            for &state in &layers[position] {
                values.push(match self.system.fate(state, top) {
                    Fate::Stuck => 0,
                    Fate::Pops(exit) => exposed(exit),
                    Fate::Reads(head) => {
                        budget.spend(4 + self.exits.of(head).len())?;
                        self.code.nodes.push(Node { head, word: self.words, position: position as u32 });
                        self.code.arguments.push(self.exits.of(head).iter().map(|&exit| exposed(exit)));
                        (self.inputs.len() + self.code.nodes.len() - self.first_node) as Value
                    }
                });
            }
        }
        self.words += 1;
        Ok(values)
    }
}

/// The nodes of one program, children first.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Program<'a> {
    pub(crate) code: &'a Code,
    pub(crate) nodes: Range<usize>,
    pub(crate) inputs: usize,
}

impl<'a> Program<'a> {
    /// Each node's head and arguments.
    #[inline]
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (HeadId, &'a [Value])> + use<'a> {
        let code = self.code;
        self.nodes.clone().map(move |node| (code.nodes[node].head, &code.arguments[node]))
    }

    pub fn source(&self, value: Value) -> Source {
        match value as usize {
            0 => Source::Dead,
            value if value <= self.inputs => Source::Input(value - 1),
            value => Source::Node(value - 1 - self.inputs),
        }
    }

    /// The work of one run.
    #[inline]
    pub fn cost(&self) -> usize {
        let arguments = match self.nodes.clone().last() {
            Some(last) => {
                self.code.arguments.range(last).end - self.code.arguments.range(self.nodes.start).start
            }
            None => 0,
        };
        4 + self.inputs + 8 * self.nodes.len() + arguments
    }

    /// Gives all values. `make` turns a head and its children into a value.
    pub fn run<T: Copy, E>(
        &self,
        dead: T,
        inputs: impl IntoIterator<Item = T>,
        mut make: impl FnMut(HeadId, &[T]) -> Result<T, E>,
    ) -> Result<Vec<T>, E> {
        let mut values: Vec<T> = [dead].into_iter().chain(inputs).collect();
        let mut children = Vec::new();
        for (head, arguments) in self.nodes() {
            children.clear();
            children.extend(arguments.iter().map(|&argument| values[argument as usize]));
            values.push(make(head, &children)?);
        }
        Ok(values)
    }
}

/// The program of one word under several states.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct WordCode {
    code: Code,
    inputs: usize,
    results: Vec<Value>,
}

impl WordCode {
    /// `states` and `inputs` are in increasing order. An exit that is no input meets a dead end.
    pub fn new(
        system: &System,
        exits: &Exits,
        (states, word): (&[StateId], &[SymbolId]),
        inputs: &[StateId],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut code = Code::default();
        let results = Compiler::new(&mut code, system, exits, inputs).word(states, word, budget)?;
        Ok(Self { code, inputs: inputs.len(), results })
    }

    pub fn program(&self) -> Program<'_> {
        Program { code: &self.code, nodes: 0..self.code.nodes.len(), inputs: self.inputs }
    }

    /// The value of the word under each state.
    pub fn results(&self) -> &[Value] {
        &self.results
    }
}
