//! Joins files into one program, by their names, as a linker does.

use pds_core::internal::Parsed;
use pds_core::{Budget, Diagnostic, InputError, Problem};
use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token, unescaped};
use super::lower::lower;
use super::module::{GlobalKind, Module};
use super::operands::Operands;
use super::reader;
use super::statement::statement;
use crate::ir::{Function, FunctionId, Global, GlobalId, Operand, Place, PlaceId, Program};

/// What makes a place the same in all files.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum PlaceKey {
    /// The name of a structure, and an offset in it.
    Field(String, u64),
    Offset(i64),
    InGlobal(GlobalId, i64),
}

/// Collects the files of a [`Program`].
pub struct Linker {
    pub(super) program: Program,
    exported: FxHashMap<String, Operand>,
    /// The file that defines each function, unless its definition may give way to another.
    owners: FxHashMap<FunctionId, String>,
    places: FxHashMap<PlaceKey, PlaceId>,
}

impl Default for Linker {
    fn default() -> Self {
        let plain = || Place { name: "memory behind a pointer".to_owned(), offset: Some(0), is_taken: true };
        let places = (0..=PlaceId::WIDEST_PLAIN).map(|_| plain()).collect();
        let (exported, owners, keys) = Default::default();
        Self { program: Program { places, ..Program::default() }, exported, owners, places: keys }
    }
}

impl Linker {
    /// Adds a file of LLVM's text. `name` is what an error calls it when a later file defines one of its functions again.
    pub fn add(&mut self, name: &str, text: &str, budget: &Budget) -> Result<(), InputError> {
        let module = reader::read(text, budget).map_err(|mistake| mistake.into_error(text))?;
        self.add_read(name, text, &module, budget)
    }

    pub(crate) fn add_read(
        &mut self,
        name: &str,
        text: &str,
        module: &Module<'_>,
        budget: &Budget,
    ) -> Result<(), InputError> {
        match self.add_module(name, text, module, budget).map_err(|mistake| mistake.into_error(text))? {
            None => Ok(()),
            Some(twice) => Err(twice.into()),
        }
    }

    /// The program that the files so far make together.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Gives the error if the file defines a function that an earlier one has defined.
    fn add_module(
        &mut self,
        name: &str,
        text: &str,
        module: &Module<'_>,
        budget: &Budget,
    ) -> Parsed<Option<Diagnostic>> {
        let mut linkages = Vec::new();
        let mut symbols = Vec::new();
        for global in &module.globals {
            let linkage = Linkage::of(Lexer::at(text, global.definition)?)?;
            symbols.push(match global.kind {
                GlobalKind::Alias => Operand::Unknown,
                _ => self.declare(global, linkage),
            });
            linkages.push(linkage);
        }
        for id in (0..symbols.len()).filter(|&id| module.resolved(id) != id) {
            symbols[id] = symbols[module.resolved(id)];
        }
        self.program.folders.extend(module.debug.folders());

        let mut operands = Operands::new(text, module, &symbols, self);
        let mut tokens = Vec::new();
        for (id, global) in module.globals.iter().enumerate() {
            if let (GlobalKind::Variable, Operand::Global { .. }) = (&global.kind, symbols[id]) {
                statement(&mut Lexer::at(text, global.definition)?, &mut tokens)?;
                budget.spend(tokens.len())?;
                operands.read_variable(symbols[id], &tokens, linkages[id] == Linkage::Private);
            }
        }
        for (id, global) in module.globals.iter().enumerate() {
            let (true, Operand::Function(function)) = (module.is_defined(id), symbols[id]) else { continue };
            let gives_way = linkages[id] == Linkage::Weak;
            match operands.linker.owners.get(&function) {
                Some(owner) if !gives_way => {
                    let error = Diagnostic::new(
                        Problem::Unsupported,
                        format!("`{}` is defined in {owner} too", global.name),
                    );
                    return Ok(Some(
                        error.with_help("name only the files or folders that are linked into one program"),
                    ));
                }
                _ if gives_way && operands.linker.program.function(function).is_defined() => continue,
                _ => operands.linker.owners.extend((!gives_way).then(|| (function, name.to_owned()))),
            }
            let code = lower(Lexer::at(text, global.definition)?, &mut operands, budget)?;
            let old = &mut operands.linker.program.functions[function.0 as usize];
            *old = Function {
                name: std::mem::take(&mut old.name),
                symbol: std::mem::take(&mut old.symbol),
                is_exported: linkages[id] == Linkage::Exported,
                ..code
            };
        }
        Ok(None)
    }

    fn declare(&mut self, global: &super::module::Global<'_>, linkage: Linkage) -> Operand {
        let symbol = unescaped(global.symbol).into_owned();
        let is_function = matches!(global.kind, GlobalKind::Function(_));
        let known = self.exported.get(&symbol).filter(|_| linkage != Linkage::Private);
        if let Some(&known) = known.filter(|known| matches!(known, Operand::Function(_)) == is_function) {
            return known;
        }
        let operand = if is_function {
            let name = super::names::source_name(global.symbol, &global.name);
            self.program.functions.push(Function { name, symbol: symbol.clone(), ..Function::default() });
            Operand::Function(FunctionId(self.program.functions.len() as u32 - 1))
        } else {
            let id = GlobalId(self.program.globals.len() as u32);
            self.program.globals.push(Global::default());
            Operand::Global {
                id,
                offset: 0,
                place: self.place(PlaceKey::InGlobal(id, 0), || global.name.clone()),
            }
        };
        self.exported.extend((linkage != Linkage::Private).then_some((symbol, operand)));
        operand
    }

    pub(super) fn place(&mut self, key: PlaceKey, name: impl FnOnce() -> String) -> PlaceId {
        if let Some(&known) = self.places.get(&key) {
            return known;
        }
        let offset = if let PlaceKey::Offset(bytes) = key { Some(bytes) } else { None };
        let place = self.new_place(Place { name: name(), offset, is_taken: false });
        *self.places.entry(key).or_insert(place)
    }

    pub(super) fn new_place(&mut self, place: Place) -> PlaceId {
        self.program.places.push(place);
        PlaceId(self.program.places.len() as u32 - 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Linkage {
    /// Only its own file can name it, as with `static` in C.
    Private,
    /// Several files may define it, and the linker keeps one definition.
    Weak,
    Exported,
}

impl Linkage {
    /// The linkage comes first after `define`, or after the name of a variable and its `=`.
    fn of(mut lexer: Lexer<'_>) -> Parsed<Self> {
        if let Token::Global(_) = lexer.advance()? {
            lexer.advance()?;
        }
        Ok(match lexer.token {
            Token::Word("internal" | "private") => Self::Private,
            Token::Word("weak" | "weak_odr" | "linkonce" | "linkonce_odr" | "available_externally") => {
                Self::Weak
            }
            _ => Self::Exported,
        })
    }
}
