//! Constants, addresses, and the first values of globals.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::debug::{Locator, Members};
use super::lexer::Token;
use super::link::{Linker, PlaceKey};
use super::module::Module;
use super::statement::{Tokens, after_brackets, inside, parts, pieces, split_at};
use super::types::{Structure, Type, Types};
use crate::ir::{GlobalId, Operand, PlaceId, Variable, truncated};

/// A constant that is nested deeper than this is unknown.
const DEEPEST_CONSTANT: usize = 24;

/// Reads the operands of one file.
pub(super) struct Operands<'m, 'a> {
    pub module: &'m Module<'a>,
    pub linker: &'m mut Linker,
    pub types: Types<'m, 'a>,
    pub locator: Locator<'m>,
    /// The variables of the function that is being read.
    pub locals: FxHashMap<&'a str, Variable>,
    pub variables: u32,
    symbols: FxHashMap<&'a str, Operand>,
    fields: FxHashMap<(&'a str, u64), PlaceId>,
    members: OnceCell<Members<'m>>,
}

/// Where a constant stands in the first value of a global.
#[derive(Clone, Copy)]
struct Spot {
    global: GlobalId,
    offset: u64,
    place: PlaceId,
    is_in_array: bool,
}

/// What a `getelementptr` adds to its base.
#[derive(Default)]
pub(super) struct Path {
    pub bytes: i64,
    /// The indices that are not constant, each with the size of its elements.
    pub indices: Vec<(Operand, u32)>,
    /// The innermost field on the way.
    pub place: Option<PlaceId>,
    /// Whether it only adds a number of bytes, as optimised code does to reach a field.
    pub is_in_bytes: bool,
}

impl<'m, 'a> Operands<'m, 'a> {
    pub fn new(text: &'a str, module: &'m Module<'a>, symbols: &[Operand], linker: &'m mut Linker) -> Self {
        Self {
            module,
            linker,
            types: Types::new(text, &module.types),
            locator: Locator::new(&module.debug),
            locals: FxHashMap::default(),
            variables: 0,
            symbols: module.globals.iter().map(|global| global.symbol).zip(symbols.iter().copied()).collect(),
            fields: FxHashMap::default(),
            members: OnceCell::new(),
        }
    }

    pub fn temporary(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }

    pub fn local(&mut self, name: &'a str) -> Variable {
        self.locals.get(name).copied().unwrap_or_else(|| {
            let variable = self.temporary();
            *self.locals.entry(name).or_insert(variable)
        })
    }

    /// The value with which the tokens end, and the width of the type with which they begin.
    pub fn typed(&mut self, tokens: Tokens<'_, 'a>) -> (Operand, u8) {
        let own = self.types.first(tokens);
        let bits = self.types.bits(&own);
        (self.value(tokens, bits), bits)
    }

    /// The value with which the tokens end.
    pub fn value(&mut self, tokens: Tokens<'_, 'a>, bits: u8) -> Operand {
        self.nested_value(tokens, bits, 0)
    }

    fn nested_value(&mut self, tokens: Tokens<'_, 'a>, bits: u8, depth: usize) -> Operand {
        match tokens.last() {
            Some(Token::Local(name)) => Operand::Variable(self.local(name)),
            Some(Token::Global(symbol)) => self.symbols.get(symbol).copied().unwrap_or(Operand::Unknown),
            _ if bits == 0 || depth > DEEPEST_CONSTANT => Operand::Unknown,
            Some(Token::Word("true")) => Operand::Integer(-1),
            Some(Token::Word("false" | "null" | "zeroinitializer")) => Operand::Integer(0),
            Some(Token::Word(number)) => number
                .parse::<i128>()
                .map_or(Operand::Unknown, |number| Operand::Integer(truncated(number as i64, bits))),
            Some(Token::Close(b')')) => self.expression(tokens, depth + 1),
            _ => Operand::Unknown,
        }
    }

    fn expression(&mut self, tokens: Tokens<'_, 'a>, depth: usize) -> Operand {
        let operands = inside(pieces(tokens).last().unwrap_or_default());
        let has = |keyword: &str| pieces(tokens).any(|piece| piece[0] == Token::Word(keyword));
        if has("bitcast") || has("inttoptr") || has("addrspacecast") || has("ptrauth") {
            let first = parts(split_at(operands, Token::Word("to")).0).next().unwrap_or_default();
            return self.nested_value(first, 64, depth);
        }
        match has("getelementptr").then(|| self.path(operands, depth)) {
            Some((Operand::Global { id, offset, place }, path)) if path.indices.is_empty() => {
                let bytes = path.bytes.saturating_add(offset.into());
                let inside = || {
                    let name = format!("{}+{bytes}", self.linker.program.places[place.index()].name);
                    self.linker.place(PlaceKey::InGlobal(id, bytes), || name)
                };
                let place = path.place.or((!path.is_in_bytes).then_some(place)).unwrap_or_else(inside);
                i32::try_from(bytes).map_or(Operand::Unknown, |offset| Operand::Global { id, offset, place })
            }
            _ => Operand::Unknown,
        }
    }

    /// Reads what follows `getelementptr`, and gives its base too.
    pub fn path(&mut self, tokens: Tokens<'_, 'a>, depth: usize) -> (Operand, Path) {
        let mut parts = parts(tokens);
        let mut current = Type::Array(0, self.types.first(parts.next().unwrap_or_default()).into());
        let base = self.nested_value(parts.next().unwrap_or_default(), 64, depth);
        let mut path = Path::default();
        for (count, part) in parts.enumerate() {
            let index = self.nested_value(part, 64, depth);
            current = match (&current, index) {
                (Type::Array(_, element), _) => {
                    let size = self.types.size(element).min(u32::MAX.into()) as u32;
                    path.is_in_bytes = count == 0 && size == 1 && matches!(index, Operand::Integer(_));
                    match index {
                        Operand::Integer(index) => {
                            path.bytes = path.bytes.wrapping_add(index.wrapping_mul(size.into()))
                        }
                        other => path.indices.push((other, size)),
                    }
                    (**element).clone()
                }
                (Type::Structure(structure), Operand::Integer(index))
                    if let Some((offset, field)) = structure.fields.get(index as usize) =>
                {
                    path.bytes = path.bytes.wrapping_add(*offset as i64);
                    path.place = Some(self.field(structure, *offset));
                    path.is_in_bytes = false;
                    field.clone()
                }
                _ => return (Operand::Unknown, Path::default()),
            };
        }
        (base, path)
    }

    fn field(&mut self, structure: &Structure<'a>, offset: u64) -> PlaceId {
        let written = structure.name.unwrap_or("struct.anon");
        if let Some(&known) = self.fields.get(&(written, offset)) {
            return known;
        }
        // LLVM calls a structure `struct.queue`, and adds a number where two have the same name.
        let name = written.split_once('.').map_or(written, |(_, name)| name);
        let name = name
            .rsplit_once('.')
            .filter(|(_, end)| end.parse::<u32>().is_ok())
            .map_or(name, |(name, _)| name);
        let key = PlaceKey::Field(if name == "anon" { written } else { name }.to_owned(), offset);
        let place = self.linker.place(key, || {
            let members = self.members.get_or_init(|| Members::new(&self.module.debug));
            members
                .name(name, offset)
                .map_or_else(|| format!("{name}+{offset}"), |member| format!("{name}.{member}"))
        });
        *self.fields.entry((written, offset)).or_insert(place)
    }

    /// Reads a definition such as `@limit = internal global i32 7`.
    pub fn read_variable(&mut self, variable: Operand, tokens: Tokens<'_, 'a>, is_private: bool) {
        let Operand::Global { id, place, .. } = variable else { return };
        let Some(keyword) =
            tokens.iter().position(|token| matches!(token, Token::Word("global" | "constant")))
        else {
            return;
        };
        let first_value = parts(&tokens[keyword + 1..]).next().unwrap_or_default();
        let is_constant = tokens[keyword] == Token::Word("constant");
        if let (true, (Operand::Integer(value), _)) = (is_private || is_constant, self.typed(first_value)) {
            self.linker.program.globals[id.0 as usize] =
                crate::ir::Global { private_value: Some(value), is_constant };
        }
        if first_value.iter().any(|token| matches!(token, Token::Global(_))) {
            self.note_addresses(first_value, Spot { global: id, offset: 0, place, is_in_array: false }, 0);
        }
    }

    /// Notes the addresses in a constant.
    fn note_addresses(&mut self, tokens: Tokens<'_, 'a>, spot: Spot, depth: usize) {
        let own = self.types.first(tokens);
        let held = inside(after_brackets(tokens));
        let held = if held.first() == Some(&Token::Open(b'{')) && after_brackets(held).is_empty() {
            inside(held)
        } else {
            held
        };
        match own {
            _ if depth > DEEPEST_CONSTANT => {}
            Type::Array(_, element) => {
                for (value, index) in parts(held).zip(0..) {
                    let offset = spot.offset.wrapping_add(self.types.size(&element).wrapping_mul(index));
                    self.note_addresses(value, Spot { offset, is_in_array: true, ..spot }, depth + 1);
                }
            }
            Type::Structure(structure) => {
                for (value, (offset, _)) in parts(held).zip(&structure.fields) {
                    if value.iter().any(|token| matches!(token, Token::Global(_))) {
                        let place = if structure.name.is_some() {
                            self.field(&structure, *offset)
                        } else {
                            spot.place
                        };
                        self.note_addresses(
                            value,
                            Spot { offset: spot.offset.wrapping_add(*offset), place, ..spot },
                            depth + 1,
                        );
                    }
                }
            }
            _ => match self.value(tokens, 64) {
                Operand::Function(function) => {
                    self.linker.program.stored_functions.push((spot.place, function));
                    self.linker
                        .program
                        .tables
                        .extend(spot.is_in_array.then_some(((spot.global, spot.offset), function)));
                }
                Operand::Global { place, .. } => self.linker.program.places[place.index()].is_taken = true,
                _ => {}
            },
        }
    }
}
