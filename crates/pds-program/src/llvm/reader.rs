//! The top level of LLVM's text: functions, variables, aliases, groups of attributes and metadata.

use std::ops::Range;

use pds_core::Budget;
use pds_core::internal::{Mistake, Parsed};
use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::module::{Attributes, Function, Global, GlobalId, GlobalKind, Module, Traits, Types};
use super::names::demangled;

/// LLVM forbids a circle of aliases, and no compiler writes a chain as long as this.
const LONGEST_ALIAS_CHAIN: usize = 64;

pub(crate) struct Reader<'a, 'b> {
    pub lexer: Lexer<'a>,
    pub budget: &'b Budget,
    pub module: Module<'a>,
    ids: FxHashMap<&'a str, GlobalId>,
    types: FxHashMap<&'a str, u32>,
    /// The first use of each group of attributes. Compilers define them after all functions.
    used_groups: FxHashMap<&'a str, Range<usize>>,
    /// The debug location with the highest number, and a use of it. Compilers define these last of all.
    last_location: Option<(u32, Range<usize>)>,
}

/// A list of parameters or of arguments.
#[derive(Default)]
pub(crate) struct TypedList {
    pub types: Types,
    pub is_variadic: bool,
    pub mentions: Vec<GlobalId>,
}

pub(crate) fn read<'a>(text: &'a str, budget: &Budget) -> Parsed<Module<'a>> {
    let mut reader = Reader {
        lexer: Lexer::new(text)?,
        budget,
        module: Module::default(),
        ids: FxHashMap::default(),
        types: FxHashMap::default(),
        used_groups: FxHashMap::default(),
        last_location: None,
    };
    while reader.lexer.token != Token::End {
        budget.spend(16)?;
        reader.item()?;
    }
    reader.refuse_what_is_missing()?;
    reader.shorten_aliases()?;
    Ok(reader.module)
}

impl<'a> Reader<'a, '_> {
    fn item(&mut self) -> Parsed<()> {
        match self.lexer.token {
            Token::Word("define") => self.function(true),
            Token::Word("declare") => self.function(false),
            Token::Word("attributes") => self.group(),
            Token::Global(symbol) if self.starts_item()? => self.variable(symbol),
            Token::Metadata(name) if self.lexer.starts_line => {
                let definition = self.lexer.take_line()?;
                self.module.debug.define(name, definition);
                Ok(())
            }
            Token::Local(name) if self.lexer.starts_line => {
                self.module.types.insert(name, self.lexer.span().start);
                self.lexer.skip()
            }
            // If a function's first line was damaged, its calls must not be passed over in silence.
            Token::Global(_) | Token::Word("call" | "invoke" | "ret") | Token::Open(b'{')
                if self.is_stray() =>
            {
                Err(self.lexer.mistake("this stands outside any function; is a `define` missing?"))
            }
            _ => self.lexer.skip(),
        }
    }

    /// Outside functions and variables, only `uselistorder` names a global, and only types have braces.
    fn is_stray(&self) -> bool {
        let before = &self.lexer.text[..self.lexer.span().start];
        let line = before.rsplit(['\n', '\r']).next().unwrap_or("").trim_start();
        !line.starts_with("uselistorder") && !before.trim_end().ends_with("type")
    }

    fn starts_item(&self) -> Parsed<bool> {
        let mut ahead = self.lexer;
        Ok(match ahead.token {
            Token::End | Token::Word("define" | "declare" | "attributes" | "uselistorder") => true,
            Token::Global(_) | Token::Local(_) | Token::Metadata(_) => {
                ahead.advance()?;
                ahead.token == Token::Sign(b'=')
            }
            _ => false,
        })
    }

    fn define(&mut self, symbol: &'a str, start: usize) -> Parsed<GlobalId> {
        let id = intern(&mut self.module, &mut self.ids, symbol, self.lexer.span());
        self.module.globals[id].definition = start;
        match std::mem::replace(&mut self.module.globals[id].kind, GlobalKind::Variable) {
            GlobalKind::Missing => self.lexer.advance().map(|_| id),
            _ => Err(self.lexer.mistake("this name is defined twice; `llvm-link -S` joins several files")),
        }
    }

    fn variable(&mut self, symbol: &'a str) -> Parsed<()> {
        let id = self.define(symbol, self.lexer.span().start)?;
        let mut mentions = Vec::new();
        while !self.starts_item()? {
            self.module.globals[id].traits.note(&self.lexer.text[self.lexer.span()]);
            match self.lexer.token {
                Token::Word("alias") => self.module.globals[id].kind = GlobalKind::Alias,
                // The loader chooses its code, so for us it is a function from outside.
                Token::Word("ifunc") => {
                    let function = Function { is_variadic: true, ..Function::default() };
                    self.module.globals[id].kind = GlobalKind::Function(function);
                }
                _ => {}
            }
            self.pass(&mut mentions)?;
        }
        self.module.globals[id].mentions = mentions;
        Ok(())
    }

    fn function(&mut self, has_body: bool) -> Parsed<()> {
        let start = self.lexer.span().start;
        self.lexer.advance()?;
        let mut traits = Traits::default();
        let id = loop {
            traits.note(&self.lexer.text[self.lexer.span()]);
            match self.lexer.token {
                Token::Global(symbol) => break self.define(symbol, start)?,
                Token::Word("define" | "declare") | Token::Sign(b'=') => {
                    return Err(self.lexer.mistake("expected the name of a function before this"));
                }
                _ => self.lexer.skip()?,
            }
        };
        self.module.globals[id].traits = traits;
        let list = self.typed_list()?;
        let mut function =
            Function { parameters: list.types, is_variadic: list.is_variadic, ..Function::default() };
        // The personality routine is named here. Only the unwinder calls it, so this is no mention.
        while !(self.starts_item()? || (has_body && self.lexer.token == Token::Open(b'{'))) {
            self.module.is_optimised |= self.lexer.token == Token::Word("local_unnamed_addr");
            self.note_attribute(&mut function.attributes);
            self.lexer.skip()?;
        }
        if has_body {
            if self.lexer.token != Token::Open(b'{') {
                return Err(self.lexer.mistake("expected `{` and the body of the function before this"));
            }
            let mut mentions = Vec::new();
            function.blocks = self.body(&mut mentions)?;
            self.module.globals[id].mentions = mentions;
        }
        self.module.globals[id].kind = GlobalKind::Function(function);
        Ok(())
    }

    fn group(&mut self) -> Parsed<()> {
        self.lexer.advance()?;
        let (Token::Hash(name), Token::Sign(b'=')) = (self.lexer.advance()?, self.lexer.advance()?) else {
            return Err(self.lexer.mistake("expected a group of attributes, such as `#0 = { nounwind }`"));
        };
        let mut has_nounwind = false;
        self.lexer.pass(|lexer| has_nounwind |= lexer.token == Token::Word("nounwind"))?;
        self.module.groups.insert(name, has_nounwind);
        Ok(())
    }

    /// As [`Lexer::pass`], and adds the globals that are named on the way to `mentions`.
    pub fn pass(&mut self, mentions: &mut Vec<GlobalId>) -> Parsed<()> {
        self.lexer.pass(|lexer| {
            if let Token::Global(symbol) = lexer.token {
                mentions.push(intern(&mut self.module, &mut self.ids, symbol, lexer.span()));
            }
        })
    }

    pub fn note_attribute(&mut self, attributes: &mut Attributes<'a>) {
        match self.lexer.token {
            Token::Word("nounwind") => attributes.has_nounwind = true,
            Token::Hash(name) if name.starts_with(|letter: char| letter.is_ascii_digit()) => {
                attributes.group = Some(name);
                self.used_groups.entry(name).or_insert_with(|| self.lexer.span());
            }
            _ => {}
        }
    }

    /// Reads `!dbg !12`.
    pub fn location(&mut self) -> Parsed<Option<u32>> {
        self.lexer.advance()?;
        let Token::Metadata(name) = self.lexer.token else { return Ok(None) };
        let number = name.parse().ok();
        if number > self.last_location.as_ref().map(|(last, _)| *last) {
            self.last_location = number.map(|number| (number, self.lexer.span()));
        }
        self.lexer.advance().map(|_| number)
    }

    /// Reads a list such as `(ptr noundef %0, i32 7, ...)`.
    pub fn typed_list(&mut self) -> Parsed<TypedList> {
        if self.lexer.token != Token::Open(b'(') {
            return Err(self.lexer.mistake("expected `(`"));
        }
        let mut list = TypedList::default();
        self.lexer.advance()?;
        while self.lexer.token != Token::Close(b')') {
            let start = self.lexer.span().start;
            self.lexer.skip()?;
            let mut spelling = self.lexer.text[start..self.lexer.span().start].trim_end();
            // Before LLVM 15 a pointer was `i8*`. A structure that holds one must match whatever it points to.
            if spelling.contains('*') {
                spelling = "aggregate";
            }
            while !matches!(self.lexer.token, Token::Sign(b',') | Token::Close(b')')) {
                if self.lexer.token == Token::Sign(b'*') {
                    spelling = "ptr";
                }
                self.pass(&mut list.mentions)?;
            }
            if spelling == "..." {
                list.is_variadic = true;
            } else {
                let fresh = self.types.len() as u32;
                list.types.push(*self.types.entry(spelling).or_insert(fresh));
            }
            if self.lexer.token == Token::Sign(b',') {
                self.lexer.advance()?;
            }
        }
        self.lexer.advance().map(|_| list)
    }

    /// A file that is cut off between two functions is well-formed but for this.
    fn refuse_what_is_missing(&self) -> Parsed<()> {
        let globals = self.module.globals.iter().filter(|global| matches!(global.kind, GlobalKind::Missing));
        let groups = self.used_groups.iter().filter(|(name, _)| !self.module.groups.contains_key(*name));
        let location = self.last_location.iter().filter(|(number, _)| !self.module.debug.has(*number));
        let uses = globals.map(|global| &global.first_use).chain(groups.map(|(_, span)| span));
        match uses.chain(location.map(|(_, span)| span)).min_by_key(|span| span.start) {
            Some(span) => {
                Err(Mistake::new("this is used but never defined; is the file cut off?", span.clone()))
            }
            None => Ok(()),
        }
    }

    fn shorten_aliases(&mut self) -> Parsed<()> {
        let module = &mut self.module;
        for id in 0..module.globals.len() {
            if matches!(module.globals[id].kind, GlobalKind::Alias) {
                let target = (0..LONGEST_ALIAS_CHAIN).fold(id, |id, _| module.resolved(id));
                if matches!(module.globals[target].kind, GlobalKind::Alias) {
                    let span = module.globals[id].first_use.clone();
                    return Err(Mistake::new("this alias leads to no function or variable", span));
                }
                module.globals[id].mentions = vec![target];
            }
        }
        Ok(())
    }
}

fn intern<'a>(
    module: &mut Module<'a>,
    ids: &mut FxHashMap<&'a str, GlobalId>,
    symbol: &'a str,
    first_use: Range<usize>,
) -> GlobalId {
    *ids.entry(symbol).or_insert_with(|| {
        let kind = GlobalKind::Missing;
        module.globals.push(Global {
            symbol,
            name: demangled(symbol),
            kind,
            mentions: Vec::new(),
            first_use,
            definition: 0,
            traits: Traits::default(),
        });
        module.globals.len() - 1
    })
}
