//! A system's moves as programs on terms. A head is compiled when a program first builds it.

use std::ops::Range;
use std::sync::OnceLock;

use pds_core::{ActionId, Budget, Configuration, Exhausted, HeadId, StateId, SymbolId, System};

use crate::on_system::code::{Code, Compiler, Program, Value};
use crate::on_system::exits::Exits;
use crate::on_system::pop_runs::{PopRuns, Step};

/// Where the program and the moves of a head lie. A head that is never built has no moves.
#[derive(Clone, Debug, Default)]
struct Compiled {
    nodes: Range<u32>,
    moves: Range<u32>,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct TermRules<'a> {
    system: &'a System,
    roots: Vec<Configuration>,
    exits: Exits,
    /// These are worked out on demand, since only a pump needs them.
    shortest_runs: OnceLock<PopRuns<u64>>,
    /// The nodes of the roots come first.
    code: Code,
    root_nodes: usize,
    root_values: Vec<Value>,
    /// For each head, and then for the dead end.
    compiled: Vec<Compiled>,
    moves: Vec<(ActionId, Value)>,
}

impl<'a> TermRules<'a> {
    pub fn new(system: &'a System, budget: &Budget) -> Result<Self, Exhausted> {
        Self::from_roots(system, vec![system.initial().clone()], budget)
    }

    pub fn from_roots(
        system: &'a System,
        roots: Vec<Configuration>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let exits = Exits::from_roots(system, &roots, budget)?;
        Self::with_exits(system, roots, exits, budget)
    }

    /// `exits` must be those of all heads that `roots` can reach.
    pub fn with_exits(
        system: &'a System,
        roots: Vec<Configuration>,
        exits: Exits,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut code = Code::default();
        let mut compiler = Compiler::new(&mut code, system, &exits, &[]);
        let values = roots.iter().map(|root| Ok(compiler.word(&[root.state()], root.stack(), budget)?[0]));
        let root_values = values.collect::<Result<_, Exhausted>>()?;
        let mut rules = Self {
            system,
            roots,
            exits,
            shortest_runs: OnceLock::new(),
            root_nodes: code.nodes.len(),
            code,
            root_values,
            compiled: vec![Compiled::default(); system.heads().len() + 1],
            moves: Vec::new(),
        };
        // The list of nodes serves as the queue. Compiling a head appends the nodes that its moves build, and
        // their heads are compiled in turn.
        let mut next = 0;
        while let Some(head) = rules.code.nodes.get(next).map(|node| node.head) {
            if !rules.is_built(head) {
                rules.compile(head, budget)?;
            }
            next += 1;
        }
        tracing::debug!(heads = system.heads().len(), nodes = rules.code.nodes.len(), "compiled the rules");
        Ok(rules)
    }

    fn compile(&mut self, head: HeadId, budget: &Budget) -> Result<(), Exhausted> {
        let first_node = self.code.nodes.len() as u32;
        let first_move = self.moves.len() as u32;
        let mut compiler = Compiler::new(&mut self.code, self.system, &self.exits, self.exits.of(head));
        for step in self.system.moves(head) {
            self.moves.push((step.action, compiler.word(&[step.to], &step.push, budget)?[0]));
        }
        self.compiled[head.index()] = Compiled {
            nodes: first_node..self.code.nodes.len() as u32,
            moves: first_move..u32::try_from(self.moves.len()).map_err(|_| Exhausted::Memory)?,
        };
        Ok(())
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn all_exits(&self) -> &Exits {
        &self.exits
    }

    /// Gives a shortest run for each exit of each head. They are worked out on the first call, and then kept.
    pub fn shortest_runs(&self, budget: &Budget) -> Result<&PopRuns<u64>, Exhausted> {
        if let Some(runs) = self.shortest_runs.get() {
            return Ok(runs);
        }
        let runs = PopRuns::from_roots(self.system, &self.roots, budget)?;
        Ok(self.shortest_runs.get_or_init(|| runs))
    }

    /// Whether some term that can be reached has this head.
    pub fn is_built(&self, head: HeadId) -> bool {
        !self.compiled[head.index()].moves.is_empty()
    }

    /// The heads of the terms that can be reached.
    pub fn heads(&self) -> impl Iterator<Item = HeadId> + Clone {
        self.system.heads().filter(|&head| self.is_built(head))
    }

    /// The head of the dead end, which has no exits and no moves.
    #[inline]
    pub fn dead_head(&self) -> HeadId {
        HeadId::new(self.system.heads().len())
    }

    /// Whether the dead end can be reached. Every node of every program can be reached, so it is enough to
    /// look for one that uses the dead end.
    pub fn reaches_dead_end(&self) -> bool {
        let everything = Program { code: &self.code, nodes: 0..self.code.nodes.len(), inputs: 0 };
        self.root_values.contains(&0)
            || self.moves.iter().any(|&(_, value)| value == 0)
            || everything.nodes().any(|(_, arguments)| arguments.contains(&0))
    }

    #[inline]
    pub fn exits(&self, head: HeadId) -> &[StateId] {
        if head == self.dead_head() { &[] } else { self.exits.of(head) }
    }

    /// The program that builds all successors of a term from its children.
    #[inline]
    pub fn program(&self, head: HeadId) -> Program<'_> {
        let nodes = widen(&self.compiled[head.index()].nodes);
        Program { code: &self.code, nodes, inputs: self.exits(head).len() }
    }

    /// Each move's action, and the value of its successor in the head's program.
    #[inline]
    pub fn moves(&self, head: HeadId) -> &[(ActionId, Value)] {
        &self.moves[widen(&self.compiled[head.index()].moves)]
    }

    pub fn root_program(&self) -> Program<'_> {
        Program { code: &self.code, nodes: 0..self.root_nodes, inputs: 0 }
    }

    pub fn root_values(&self) -> &[Value] {
        &self.root_values
    }

    /// What node number `node` of the program of `head`, or of the roots, stands for.
    pub fn place(&self, head: Option<HeadId>, node: usize) -> PushPosition {
        let first = head.map_or(0, |head| self.compiled[head.index()].nodes.start as usize);
        let node = self.code.nodes[first + node];
        let (state, push) = match head {
            Some(head) => {
                let step = self.system.nth_move(head, node.word as usize);
                (step.to, step.push.into_owned())
            }
            None => {
                let root = &self.roots[node.word as usize];
                (root.state(), root.stack().to_vec())
            }
        };
        PushPosition {
            step: head.map(|head| Step { head, index: node.word }),
            state,
            push,
            position: node.position as usize,
        }
    }
}

#[inline]
fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// A position in what a move pushes, or in the stack of a root if there is no `step`.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct PushPosition {
    pub step: Option<Step>,
    /// The state on top of `push`.
    pub state: StateId,
    pub push: Vec<SymbolId>,
    pub position: usize,
}
