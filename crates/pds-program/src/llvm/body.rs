//! The body of a function: its blocks, their calls and their terminators.
//!
//! No other instruction needs to be understood. Keywords are the only bare words in a body, so `call` or `br` outside
//! brackets is always that instruction.

use std::ops::Range;

use pds_core::internal::{Mistake, Parsed};
use rustc_hash::FxHashMap;

use super::lexer::Token;
use super::module::{Attributes, Block, Call, Callee, Ending, GlobalId, is_intrinsic};
use super::reader::Reader;

/// The label of a successor, and where it stands.
type Jump<'a> = (&'a str, Range<usize>);

fn ending_of(keyword: &str) -> Option<Ending> {
    Some(match keyword {
        "ret" => Ending::Return,
        "resume" => Ending::Resume,
        "invoke" | "callbr" | "br" | "switch" | "indirectbr" | "unreachable" => Ending::Jump,
        // Exceptions on Windows.
        "catchswitch" | "catchret" | "cleanupret" => Ending::Jump,
        _ => return None,
    })
}

pub(super) fn is_type(word: &str) -> bool {
    const NAMED: [&str; 13] = [
        "void",
        "ptr",
        "half",
        "bfloat",
        "float",
        "double",
        "fp128",
        "x86_fp80",
        "ppc_fp128",
        "x86_mmx",
        "x86_amx",
        "token",
        "target",
    ];
    NAMED.contains(&word) || word.strip_prefix('i').is_some_and(|bits| bits.parse::<u32>().is_ok())
}

impl<'a> Reader<'a, '_> {
    /// Reads from `{` to `}`.
    pub fn body(&mut self, mentions: &mut Vec<GlobalId>) -> Parsed<Vec<Block<'a>>> {
        self.lexer.advance()?;
        let mut blocks = Vec::new();
        let mut jumps = Vec::new();
        let mut labels = FxHashMap::default();
        while blocks.is_empty() || self.lexer.token != Token::Close(b'}') {
            if let Token::Label(label) = self.lexer.token {
                if labels.insert(label, blocks.len()).is_some() {
                    return Err(self.lexer.mistake("another block of this function has the same label"));
                }
                self.lexer.advance()?;
            }
            let mut own_jumps = Vec::new();
            blocks.push(self.block(mentions, &mut own_jumps)?);
            jumps.push(own_jumps);
        }
        for (block, own_jumps) in blocks.iter_mut().zip(jumps) {
            for (label, span) in own_jumps {
                let unknown = || Mistake::new("this function has no block with this label", span);
                block.successors.push(*labels.get(label).ok_or_else(unknown)?);
            }
        }
        self.lexer.advance().map(|_| blocks)
    }

    fn block(&mut self, mentions: &mut Vec<GlobalId>, jumps: &mut Vec<Jump<'a>>) -> Parsed<Block<'a>> {
        let mut block = Block::default();
        let mut last_instruction = self.lexer.span();
        loop {
            self.budget.spend(2)?;
            match self.lexer.token {
                Token::Label(_) | Token::Close(b'}') => {
                    let message = "this block ends with no terminator that is known, such as `br` or `ret`";
                    return Err(Mistake::new(message, last_instruction));
                }
                Token::Word("call") => {
                    last_instruction = self.lexer.span();
                    block.calls.extend(self.call(mentions)?);
                }
                Token::Word("define") => {
                    return Err(self.lexer.mistake("the function before this is not closed"));
                }
                Token::Word(keyword) if let Some(ending) = ending_of(keyword) => {
                    block.ending = ending;
                    break;
                }
                // A record such as `#dbg_value(ptr @f, …)` only informs the debugger, and takes no address.
                Token::Hash(name) if name.starts_with("dbg_") => {
                    self.lexer.advance()?;
                    self.lexer.skip()?;
                }
                _ => {
                    if self.lexer.starts_line {
                        last_instruction = self.lexer.span();
                    }
                    self.pass(mentions)?;
                }
            }
        }
        let keyword = self.lexer.span();
        if matches!(self.lexer.token, Token::Word("invoke" | "callbr")) {
            let is_invoke = self.lexer.token == Token::Word("invoke");
            if let Some(call) = self.call(mentions)? {
                block.calls.push(call);
                block.ending = if is_invoke { Ending::Invoke } else { Ending::Jump };
            }
        } else {
            self.lexer.advance()?;
        }
        self.rest_of_terminator(&mut block, mentions, jumps)?;
        let needed = match &self.lexer.text[keyword.clone()] {
            "invoke" => 2..=2,
            "br" => 1..=2,
            "switch" => 1..=usize::MAX,
            _ => 0..=usize::MAX,
        };
        if !needed.contains(&jumps.len()) {
            return Err(Mistake::new("this terminator has the wrong number of labels", keyword));
        }
        if let (Ending::Invoke, Some(call)) = (block.ending, block.calls.last_mut()) {
            call.location = call.location.or(block.location);
        }
        Ok(block)
    }

    fn rest_of_terminator(
        &mut self,
        block: &mut Block<'a>,
        mentions: &mut Vec<GlobalId>,
        jumps: &mut Vec<Jump<'a>>,
    ) -> Parsed<()> {
        let mut follows_label = false;
        loop {
            match self.lexer.token {
                Token::Label(_) | Token::Close(b'}') => return Ok(()),
                Token::Metadata("dbg") => block.location = self.location()?,
                Token::Word(keyword)
                    if matches!(keyword, "call" | "define") || ending_of(keyword).is_some() =>
                {
                    return Err(self.lexer.mistake("expected a label or `}`, since the block has ended"));
                }
                Token::Word("caller") => {
                    block.ending = Ending::Resume;
                    self.lexer.advance()?;
                }
                _ => {
                    // Only `switch`, `indirectbr` and their like have brackets with labels, and those hold no global.
                    let mut again = self.lexer;
                    self.pass(mentions)?;
                    again.pass(|lexer| {
                        if let (true, Token::Local(label)) = (follows_label, lexer.token) {
                            jumps.push((label, lexer.span()));
                        }
                        follows_label = lexer.token == Token::Word("label");
                    })?;
                }
            }
        }
    }

    /// Reads from the keyword to the end of the attributes. Intrinsics and inline assembly are no calls for us.
    fn call(&mut self, mentions: &mut Vec<GlobalId>) -> Parsed<Option<Call<'a>>> {
        self.lexer.advance()?;
        let callee = self.callee()?;
        let list = self.typed_list()?;
        let symbol = if let Some(Callee::Named(id)) = callee { self.module.globals[id].symbol } else { "" };
        if !symbol.starts_with("llvm.dbg.") {
            mentions.extend(&list.mentions);
        }
        let mut attributes = Attributes::default();
        let mut location = None;
        while !self.lexer.starts_line {
            match self.lexer.token {
                Token::Metadata("dbg") => location = self.location()?,
                Token::Hash(_) | Token::Word("nounwind") | Token::Sign(b',') | Token::Metadata(_) => {
                    self.note_attribute(&mut attributes);
                    self.lexer.advance()?;
                }
                _ => break,
            }
        }
        let callee = callee.filter(|_| !is_intrinsic(symbol));
        Ok(callee.map(|callee| Call {
            callee,
            arguments: list.types,
            handed: list.mentions,
            attributes,
            location,
        }))
    }

    /// Reads up to the arguments. It gives nothing for inline assembly.
    fn callee(&mut self) -> Parsed<Option<Callee>> {
        // In `call %struct.pair %f(…)` the first local is the type of the result, and the second is the callee.
        let mut has_type = false;
        let mut named = Vec::new();
        loop {
            match self.lexer.token {
                Token::Global(_) => {
                    self.pass(&mut named)?;
                    break;
                }
                Token::Local(_) | Token::Word("null" | "undef" | "poison") if has_type => {
                    self.lexer.advance()?;
                    break;
                }
                Token::Word(
                    constant @ ("bitcast" | "addrspacecast" | "inttoptr" | "getelementptr" | "select"
                    | "ptrauth"),
                ) => {
                    while self.lexer.token != Token::Open(b'(') {
                        self.lexer.skip()?;
                    }
                    self.pass(&mut named)?;
                    if !constant.ends_with("cast") && constant != "ptrauth" {
                        named.clear();
                    }
                    break;
                }
                Token::Word("asm") => {
                    while self.lexer.token != Token::Open(b'(') {
                        self.lexer.skip()?;
                    }
                    return Ok(None);
                }
                Token::Local(_) | Token::Open(b'{' | b'[' | b'<') => has_type = true,
                Token::Word(word) if word != "call" && ending_of(word).is_none() => has_type |= is_type(word),
                Token::Open(_) | Token::Sign(b'*') | Token::String => {}
                _ => return Err(self.lexer.mistake("expected the function that is called")),
            }
            self.lexer.skip()?;
        }
        Ok(Some(named.first().map_or(Callee::Pointer, |&id| Callee::Named(id))))
    }
}
