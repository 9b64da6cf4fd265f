//! LLVM's types, with their sizes and the offsets of their fields.
//!
//! Each number is taken to be aligned to its size, as on the common 64-bit targets. Where that is wrong, two fields still
//! get different offsets, and only their names in a report may be off.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::statement::{Tokens, after_brackets, parts, statement};

/// A type that is nested deeper than this counts as one that is not understood.
const DEEPEST_TYPE: usize = 48;

#[derive(Clone, Debug)]
pub(super) enum Type<'a> {
    Integer(u32),
    Pointer,
    /// Anything whose value is not followed, with its size.
    Other(u32),
    Array(u64, Rc<Type<'a>>),
    Structure(Rc<Structure<'a>>),
}

#[derive(Debug)]
pub(super) struct Structure<'a> {
    pub name: Option<&'a str>,
    pub fields: Vec<(u64, Type<'a>)>,
    size: u64,
    alignment: u64,
}

pub(super) struct Types<'m, 'a> {
    text: &'a str,
    /// Where the definition of each named type starts.
    definitions: &'m FxHashMap<&'a str, usize>,
    known: FxHashMap<&'a str, Type<'a>>,
    pointer_size: u64,
}

pub(super) fn starts_type(token: &Token<'_>) -> bool {
    match token {
        Token::Word(word) => super::body::is_type(word),
        Token::Local(_) | Token::Open(b'{' | b'[' | b'<') => true,
        _ => false,
    }
}

impl<'m, 'a> Types<'m, 'a> {
    pub fn new(text: &'a str, definitions: &'m FxHashMap<&'a str, usize>) -> Self {
        let layout =
            pds_core::internal::lines(text).take(8).find(|line| line.starts_with("target datalayout"));
        let pointer_size = if layout.is_some_and(|line| line.contains("-p:32")) { 4 } else { 8 };
        Self { text, definitions, known: FxHashMap::default(), pointer_size }
    }

    /// Reads the first type among the tokens, and passes over the keywords before it.
    pub fn first(&mut self, mut tokens: Tokens<'_, 'a>) -> Type<'a> {
        while tokens.first().is_some_and(|token| !starts_type(token)) {
            tokens = after_brackets(tokens);
        }
        self.read(tokens, 0)
    }

    fn read(&mut self, tokens: Tokens<'_, 'a>, depth: usize) -> Type<'a> {
        let rest = after_brackets(tokens);
        // Before LLVM 15 a pointer was written `i8*`, and a pointer to a function `i32 (i8*)*`.
        let after_parameters =
            if rest.first() == Some(&Token::Open(b'(')) { after_brackets(rest) } else { rest };
        if after_parameters.first() == Some(&Token::Sign(b'*')) {
            return Type::Pointer;
        }
        match tokens[..tokens.len() - rest.len()] {
            _ if depth > DEEPEST_TYPE => Type::Other(1),
            [Token::Word("ptr")] => Type::Pointer,
            [Token::Word("void")] => Type::Other(0),
            [Token::Word("half" | "bfloat")] => Type::Other(2),
            [Token::Word("float")] => Type::Other(4),
            [Token::Word("double")] => Type::Other(8),
            [Token::Word(word)] => word
                .strip_prefix('i')
                .and_then(|bits| bits.parse().ok())
                .map_or(Type::Other(16), Type::Integer),
            [Token::Local(name)] => self.named(name, depth),
            [Token::Open(b'{'), ref fields @ .., _] => self.structure(fields, false, depth),
            [Token::Open(b'<'), Token::Open(b'{'), ref fields @ .., _, _] => {
                self.structure(fields, true, depth)
            }
            [Token::Open(bracket), Token::Word(count), Token::Word("x"), ref element @ .., _] => {
                let array = Type::Array(count.parse().unwrap_or(0), self.read(element, depth + 1).into());
                if bracket == b'[' { array } else { Type::Other(self.size(&array).min(1 << 20) as u32) }
            }
            _ => Type::Other(1),
        }
    }

    fn named(&mut self, name: &'a str, depth: usize) -> Type<'a> {
        if let Some(known) = self.known.get(name) {
            return known.clone();
        }
        // This entry stands while the definition is read, so that a type which contains itself comes to an end.
        self.known.insert(name, Type::Other(1));
        let mut tokens = Vec::new();
        let lexer = self.definitions.get(name).and_then(|&start| Lexer::at(self.text, start).ok());
        lexer.into_iter().for_each(|mut lexer| _ = statement(&mut lexer, &mut tokens));
        let mut found = self.read(tokens.get(3..).unwrap_or_default(), depth + 1);
        if let Type::Structure(structure) = &mut found
            && let Some(structure) = Rc::get_mut(structure)
        {
            structure.name = Some(name);
        }
        self.known.insert(name, found.clone());
        found
    }

    fn structure(&mut self, fields: Tokens<'_, 'a>, is_packed: bool, depth: usize) -> Type<'a> {
        let mut structure = Structure { name: None, fields: Vec::new(), size: 0, alignment: 1 };
        let aligned =
            |offset: u64, alignment: u64| offset.checked_next_multiple_of(alignment).unwrap_or(offset);
        for field in parts(fields) {
            let field = self.read(field, depth + 1);
            let alignment = if is_packed { 1 } else { self.alignment(&field) };
            let offset = aligned(structure.size, alignment);
            structure.size = offset.saturating_add(self.size(&field));
            structure.alignment = structure.alignment.max(alignment);
            structure.fields.push((offset, field));
        }
        structure.size = aligned(structure.size, structure.alignment);
        Type::Structure(structure.into())
    }

    /// The type inside all arrays, and how many of it there are.
    fn innermost<'t>(mut own: &'t Type<'a>) -> (&'t Type<'a>, u64) {
        let mut count = 1u64;
        while let Type::Array(length, element) = own {
            (own, count) = (element, count.saturating_mul(*length));
        }
        (own, count)
    }

    pub fn size(&self, own: &Type<'a>) -> u64 {
        let (element, count) = Self::innermost(own);
        count.saturating_mul(match element {
            Type::Integer(bits) => u64::from(bits.div_ceil(8)).next_power_of_two(),
            Type::Other(size) => u64::from(*size),
            Type::Structure(structure) => structure.size,
            Type::Pointer | Type::Array(..) => self.pointer_size,
        })
    }

    fn alignment(&self, own: &Type<'a>) -> u64 {
        match Self::innermost(own).0 {
            Type::Structure(structure) => structure.alignment,
            other => self.size(other).clamp(1, 16),
        }
    }

    /// The width of a type whose values are followed, and 0 for any other.
    pub fn bits(&self, own: &Type<'a>) -> u8 {
        match *own {
            Type::Integer(bits @ 1..=64) => bits as u8,
            Type::Pointer => 8 * self.pointer_size as u8,
            _ => 0,
        }
    }
}
