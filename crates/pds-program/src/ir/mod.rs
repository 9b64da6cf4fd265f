//! A whole program with its data, in a small language of our own.
//!
//! The C statement `if (q->flags & 4) lock(&q->lock);` becomes these instructions:
//!
//! ```text
//! a = Offset(q, 128 bytes, the place queue.flags)
//! b = Load(a)
//! c = Binary(And, b, 4)
//! d = Compare(Equal, c, 0)
//! Branch(d, …)
//! ```
//!
//! Every integer is kept with its sign extended to 64 bits, so "true" of one bit is −1. Whatever the reader does not
//! understand is an [`Instruction::Opaque`], whose result is unknown.

mod liveness;
pub(crate) mod loops;
pub(crate) mod tidy;

use std::sync::{Arc, OnceLock};

use self::liveness::Liveness;
use crate::Frame;

/// A parameter, a temporary, or a local whose address is never taken. The parameters of a function come first.
pub(crate) type Variable = u32;
/// The index of an instruction in its function.
pub(crate) type Position = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GlobalId(pub u32);

/// A kind of memory cell, such as the field `flags` of any `struct queue`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PlaceId(pub u32);

impl PlaceId {
    /// The first places stand for whatever a plain pointer leads to, one for each size of the access up to this many bytes.
    pub const WIDEST_PLAIN: u32 = 16;
    /// What a plain pointer leads to that is handed to outside code, which may write any number of bytes.
    pub const HANDED_OUT: Self = Self(0);

    pub fn plain(size: u32) -> Self {
        Self(size.min(Self::WIDEST_PLAIN))
    }

    pub fn is_plain(self) -> bool {
        self.0 <= Self::WIDEST_PLAIN
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(crate) struct Place {
    /// As in the source: `table` for a global, and `queue.lock` for a field.
    pub name: String,
    /// Optimised code has no fields. There a place is this many bytes after any address.
    pub offset: Option<i64>,
    /// Whether its address is ever used for more than a direct read or write, so that a plain pointer may lead to it.
    pub is_taken: bool,
}

/// An instruction of some function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub function: FunctionId,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Variable(Variable),
    Integer(i64),
    /// An address in a global.
    Global {
        id: GlobalId,
        offset: i32,
        place: PlaceId,
    },
    Function(FunctionId),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// It fills with zeros.
    ShiftRight,
    ShiftRightSigned,
    /// Its result is unknown, but the same for the same operands. The number tells the kinds of division apart.
    Divide(u8),
}

/// The other comparisons are these with their operands swapped, or with their result negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Equal,
    Less,
    LessUnsigned,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub address: Operand,
    pub place: PlaceId,
    pub size: u32,
    /// The width of an integer or a pointer. It is 0 for anything else, whose value is not followed.
    pub bits: u8,
    /// Whether another thread may have changed the cell since it was last seen.
    pub is_volatile: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument {
    pub value: Operand,
    /// What it points to, if it is a pointer.
    pub place: Option<PlaceId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub result: Option<Variable>,
    pub callee: Operand,
    pub arguments: Box<[Argument]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Copy {
        result: Variable,
        value: Operand,
    },
    Binary {
        result: Variable,
        operator: Operator,
        bits: u8,
        left: Operand,
        right: Operand,
    },
    Compare {
        result: Variable,
        relation: Relation,
        is_negated: bool,
        left: Operand,
        right: Operand,
    },
    /// Fills the bits above `bits` with zeros.
    Extend {
        result: Variable,
        value: Operand,
        bits: u8,
    },
    Truncate {
        result: Variable,
        value: Operand,
        bits: u8,
    },
    Select {
        result: Variable,
        condition: Operand,
        values: [Operand; 2],
    },
    /// Makes room for a local whose address is taken.
    Allocate {
        result: Variable,
        place: PlaceId,
    },
    /// The address `bytes` after `base`. With no `place`, it is in the same array as `base`.
    Offset {
        result: Variable,
        base: Operand,
        bytes: i64,
        place: Option<PlaceId>,
    },
    /// The address of an element of the array at `base`, whose elements have `size` bytes.
    Element {
        result: Variable,
        base: Operand,
        index: Operand,
        size: u32,
    },
    Load {
        result: Variable,
        access: Access,
    },
    Store {
        access: Access,
        value: Operand,
    },
    /// Writes unknown bytes from an address on, perhaps as a copy of those at `source`.
    Overwrite {
        target: Argument,
        source: Operand,
    },
    Opaque {
        result: Option<Variable>,
        operands: Box<[Operand]>,
    },
    Call(Box<Call>),
    /// Goes on at any of these positions. With none, the run ends.
    Jump(Box<[Position]>),
    /// The first target is for true.
    Branch {
        condition: Operand,
        targets: [Position; 2],
    },
    /// There is a target for each case, and a last one for all other values.
    Switch {
        value: Operand,
        cases: Box<[i64]>,
        targets: Box<[Position]>,
    },
    Return(Operand),
}

impl Instruction {
    /// The variable that it assigns.
    pub fn result(&self) -> Option<Variable> {
        use Instruction::*;
        match *self {
            Copy { result, .. }
            | Binary { result, .. }
            | Compare { result, .. }
            | Extend { result, .. }
            | Truncate { result, .. }
            | Select { result, .. }
            | Allocate { result, .. }
            | Offset { result, .. }
            | Element { result, .. }
            | Load { result, .. } => Some(result),
            Opaque { result, .. } => result,
            Call(ref call) => call.result,
            Store { .. } | Overwrite { .. } | Jump(_) | Branch { .. } | Switch { .. } | Return(_) => None,
        }
    }

    /// Where it may go on, if that is not simply the next instruction.
    pub fn targets(&self) -> Option<&[Position]> {
        match self {
            Self::Jump(targets) | Self::Switch { targets, .. } => Some(targets),
            Self::Branch { targets, .. } => Some(targets),
            Self::Return(_) => Some(&[]),
            _ => None,
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Position] {
        match self {
            Self::Jump(targets) | Self::Switch { targets, .. } => targets,
            Self::Branch { targets, .. } => targets,
            _ => &mut [],
        }
    }
}

/// Lists the operands of an instruction once, for both kinds of reference.
macro_rules! visit_operands {
    ($name:ident, $iterate:ident, $($reference:tt)+) => {
        impl Instruction {
            pub fn $name($($reference)+ self, mut visit: impl FnMut($($reference)+ Operand)) {
                use Instruction::*;
                match self {
                    Copy { value, .. } | Extend { value, .. } | Truncate { value, .. } => visit(value),
                    Offset { base: value, .. } | Switch { value, .. } | Return(value) => visit(value),
                    Branch { condition, .. } => visit(condition),
                    Binary { left, right, .. } | Compare { left, right, .. } => [left, right].into_iter().for_each(visit),
                    Element { base, index, .. } => [base, index].into_iter().for_each(visit),
                    Select { condition, values, .. } => values.$iterate().chain([condition]).for_each(visit),
                    Load { access: Access { address, .. }, .. } => visit(address),
                    Store { access: Access { address, .. }, value } => [address, value].into_iter().for_each(visit),
                    Overwrite { target: Argument { value, .. }, source } => [value, source].into_iter().for_each(visit),
                    Opaque { operands, .. } => operands.$iterate().for_each(visit),
                    Call(call) => {
                        visit($($reference)+ call.callee);
                        call.arguments.$iterate().for_each(|Argument { value, .. }| visit(value));
                    }
                    Allocate { .. } | Jump(_) => {}
                }
            }
        }
    };
}
visit_operands!(for_operands, iter, &);
visit_operands!(for_operands_mut, iter_mut, &mut);

/// A line of a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    pub file: Arc<str>,
    pub number: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Function {
    /// Demangled, and without the decorations of the linker.
    pub name: String,
    pub symbol: String,
    /// Whether other files can call it.
    pub is_exported: bool,
    pub parameters: u32,
    pub variables: u32,
    /// It is empty if the function is only declared.
    pub code: Vec<Instruction>,
    /// The line of each call, branch and return, in the order of their positions.
    pub lines: Vec<(Position, Line)>,
    /// What the source calls some variables.
    pub names: Vec<(Variable, String)>,
    pub liveness: OnceLock<Liveness>,
}

impl Function {
    pub fn is_defined(&self) -> bool {
        !self.code.is_empty()
    }

    pub fn calls(&self) -> impl Iterator<Item = (Position, &Call)> {
        let numbered = self.code.iter().zip(0..);
        numbered.filter_map(
            |(step, position)| {
                if let Instruction::Call(call) = step { Some((position, &**call)) } else { None }
            },
        )
    }

    pub fn successors(&self, position: Position) -> impl Iterator<Item = Position> {
        let targets = self.code[position as usize].targets();
        targets.into_iter().flatten().copied().chain(targets.is_none().then_some(position + 1))
    }

    pub fn line(&self, position: Position) -> Option<&Line> {
        self.lines.binary_search_by_key(&position, |line| line.0).ok().map(|index| &self.lines[index].1)
    }

    /// Whether the value that a variable has before this instruction may still be read.
    pub fn is_live(&self, variable: Variable, position: Position) -> bool {
        self.liveness.get_or_init(|| Liveness::new(self)).is_live(self, variable, position)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Global {
    /// Its first value, if it is a single number and no other file can change it.
    pub private_value: Option<i64>,
    /// Whether the compiler says that it is never written.
    pub is_constant: bool,
}

/// All functions and globals of one or more files, joined by their names.
#[derive(Debug, Default)]
pub struct Program {
    pub(crate) functions: Vec<Function>,
    pub(crate) globals: Vec<Global>,
    pub(crate) places: Vec<Place>,
    /// The functions whose addresses stand in the first values of globals, with the places where they stand.
    pub(crate) stored_functions: Vec<(PlaceId, FunctionId)>,
    /// The same for those that stand in an array, by their global and their offset in it.
    pub(crate) tables: rustc_hash::FxHashMap<(GlobalId, u64), FunctionId>,
    /// The folder in which each source file was compiled.
    pub(crate) folders: Vec<(String, String)>,
}

impl Program {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub(crate) fn function_ids(&self) -> impl Iterator<Item = FunctionId> + Clone + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    pub(crate) fn instruction(&self, site: Site) -> &Instruction {
        &self.function(site.function).code[site.position as usize]
    }

    pub(crate) fn frame(&self, site: Site) -> Frame {
        let function = self.function(site.function);
        let line = function.line(site.position);
        Frame {
            function: function.name.clone(),
            file: line.map(|line| line.file.to_string()),
            line: line.map(|line| line.number),
        }
    }

    /// The folders in which a source file with this name was compiled.
    pub fn folders_of<'a>(&'a self, file: &'a str) -> impl Iterator<Item = &'a str> {
        self.folders.iter().filter(move |(name, _)| name == file).map(|(_, folder)| folder.as_str())
    }
}

/// The low `bits` of a number, with their sign extended.
pub(crate) fn truncated(value: i64, bits: u8) -> i64 {
    let unused = 64 - u32::from(bits.clamp(1, 64));
    (value << unused) >> unused
}

/// The number whose low `bits` are ones.
pub(crate) fn low_bits(bits: u8) -> i64 {
    (u64::MAX >> (64 - u32::from(bits.clamp(1, 64)))) as i64
}
