//! A system's moves as programs on terms, compiled once for every head that can be reached.

use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Configuration, Exhausted, HeadId, StateId, SymbolId, System};

use crate::code::{Code, Compiler, Program, Value};
use crate::pop_runs::{PopRuns, Step};

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct TermRules<'a> {
    system: &'a System,
    roots: Vec<Configuration>,
    runs: PopRuns<u64>,
    code: Code,
    /// Where the nodes of each head start. The dead end comes after the heads, and the roots last.
    first_nodes: Vec<u32>,
    moves: Rows<(ActionId, Value)>,
    root_values: Vec<Value>,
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
        let runs = PopRuns::from_roots(system, &roots, budget)?;
        let (mut code, mut first_nodes, mut moves) = (Code::default(), vec![0], Rows::default());
        for head in system.heads() {
            let mut compiler = Compiler::new(&mut code, system, &runs, runs.exits(head));
            let reached = runs.is_reached(head).then(|| system.moves(head)).into_iter().flatten();
            let compiled =
                reached.map(|step| Ok((step.action, compiler.word(&[step.to], &step.push, budget)?[0])));
            moves.push(compiled.collect::<Result<Vec<_>, Exhausted>>()?);
            first_nodes.push(code.nodes.len() as u32);
        }
        moves.push([]);
        first_nodes.push(code.nodes.len() as u32);
        let mut compiler = Compiler::new(&mut code, system, &runs, &[]);
        let compiled = roots.iter().map(|root| Ok(compiler.word(&[root.state()], root.stack(), budget)?[0]));
        let root_values = compiled.collect::<Result<_, Exhausted>>()?;
        tracing::debug!(heads = system.heads().len(), nodes = code.nodes.len(), "compiled the rules");
        Ok(Self { system, roots, runs, code, first_nodes, moves, root_values })
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn runs(&self) -> &PopRuns<u64> {
        &self.runs
    }

    /// The reading heads that can be reached.
    pub fn heads(&self) -> impl Iterator<Item = HeadId> + Clone {
        self.system.heads().filter(|&head| self.runs.is_reached(head))
    }

    /// The head of the dead end, which has no exits and no moves.
    #[inline]
    pub fn dead_head(&self) -> HeadId {
        HeadId::new(self.system.heads().len())
    }

    /// Whether the dead end can be reached. Every node of every program can.
    pub fn reaches_dead_end(&self) -> bool {
        let everything = Program { code: &self.code, nodes: 0..self.code.nodes.len(), inputs: 0 };
        self.root_values.contains(&0)
            || self.moves.items().iter().any(|&(_, value)| value == 0)
            || everything.nodes().any(|(_, arguments)| arguments.contains(&0))
    }

    #[inline]
    pub fn exits(&self, head: HeadId) -> &[StateId] {
        if head == self.dead_head() { &[] } else { self.runs.exits(head) }
    }

    /// The program that builds all successors of a term from its children.
    #[inline]
    pub fn program(&self, head: HeadId) -> Program<'_> {
        let nodes = self.first_nodes[head.index()] as usize..self.first_nodes[head.index() + 1] as usize;
        Program { code: &self.code, nodes, inputs: self.exits(head).len() }
    }

    /// Each move's action, and the value of its successor in the head's program.
    #[inline]
    pub fn moves(&self, head: HeadId) -> &[(ActionId, Value)] {
        &self.moves[head.index()]
    }

    pub fn root_program(&self) -> Program<'_> {
        let first = self.first_nodes[self.dead_head().index()] as usize;
        Program { code: &self.code, nodes: first..self.code.nodes.len(), inputs: 0 }
    }

    pub fn root_values(&self) -> &[Value] {
        &self.root_values
    }

    /// What node number `node` of the program of `head`, or of the roots, stands for.
    pub fn place(&self, head: Option<HeadId>, node: usize) -> Place {
        let first = self.first_nodes[head.unwrap_or(self.dead_head()).index()] as usize;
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
        Place {
            step: head.map(|head| Step { head, index: node.word }),
            state,
            push,
            position: node.position as usize,
        }
    }
}

/// A position in what a move pushes, or in the stack of a root if there is no `step`.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Place {
    pub step: Option<Step>,
    /// The state on top of `push`.
    pub state: StateId,
    pub push: Vec<SymbolId>,
    pub position: usize,
}
