//! Turns the body of a function into instructions of our own.
//!
//! [`body`](super::body) has read the same text before, so its labels exist and its blocks have terminators.

use pds_core::Budget;
use pds_core::internal::{Mistake, Parsed};
use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::link::PlaceKey;
use super::operands::{Operands, Path};
use super::statement::{Tokens, debug_location, inside, labels, parts, pieces, split_at, statement};
use super::types::Type;
use crate::ir::tidy::tidy;
use crate::ir::{
    Access, Argument, Call, Function, Instruction, Line, Operand, Operator, Place, PlaceId, Position,
    Relation, Variable,
};

#[derive(Default)]
struct Block<'a> {
    label: Option<&'a str>,
    /// Each instruction with the number of its debug location. Targets are indices into `jumps`.
    code: Vec<(Instruction, Option<u32>)>,
    jumps: Vec<&'a str>,
}

struct Lowering<'o, 'm, 'a> {
    operands: &'o mut Operands<'m, 'a>,
    blocks: Vec<Block<'a>>,
    /// For each label, what its block must assign for the `phi` instructions of its successors.
    assignments: FxHashMap<&'a str, Vec<Instruction>>,
    names: Vec<(Variable, String)>,
    location: Option<u32>,
}

/// The lexer must stand at `define`.
pub(super) fn lower<'a>(
    mut lexer: Lexer<'a>,
    operands: &mut Operands<'_, 'a>,
    budget: &Budget,
) -> Parsed<Function> {
    operands.locals.clear();
    operands.variables = 0;
    let parameters = read_header(&mut lexer, operands)?;
    let mut lowering = Lowering {
        operands,
        blocks: Vec::new(),
        assignments: FxHashMap::default(),
        names: Vec::new(),
        location: None,
    };
    let mut tokens = Vec::new();
    while !matches!(lexer.token, Token::Close(_) | Token::End) {
        let start = lexer.span();
        if let Token::Label(label) = lexer.token {
            lowering.blocks.push(Block { label: Some(label), ..Block::default() });
            lexer.advance()?;
            continue;
        }
        statement(&mut lexer, &mut tokens)?;
        budget.spend(8 + tokens.len())?;
        if lowering.blocks.is_empty() {
            lowering.blocks.push(Block::default());
        }
        lowering
            .instruction(&tokens)
            .ok_or_else(|| Mistake::new("expected one whole instruction on this line", start))?;
    }
    let mut function =
        lowering.finish(parameters).ok_or_else(|| lexer.mistake("a block of this function is malformed"))?;
    tidy(&mut function, &mut operands.linker.program.places);
    Ok(function)
}

/// Reads up to the first instruction, and gives the number of parameters.
fn read_header<'a>(lexer: &mut Lexer<'a>, operands: &mut Operands<'_, 'a>) -> Parsed<u32> {
    while !matches!(lexer.token, Token::Global(_)) {
        lexer.skip()?;
    }
    lexer.advance()?;
    let mut tokens = Vec::new();
    lexer.pass_all(|token| tokens.push(token))?;
    for parameter in parts(inside(&tokens)).filter(|part| part[0] != Token::Word("...")) {
        match parameter {
            [_, .., Token::Local(name)] => operands.local(name),
            _ => operands.temporary(),
        };
    }
    while lexer.token != Token::Open(b'{') {
        lexer.skip()?;
    }
    lexer.advance().map(|_| operands.variables)
}

fn operator(keyword: &str) -> Option<Operator> {
    Some(match keyword {
        "add" => Operator::Add,
        "sub" => Operator::Subtract,
        "mul" => Operator::Multiply,
        "and" => Operator::And,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        "shl" => Operator::ShiftLeft,
        "lshr" => Operator::ShiftRight,
        "ashr" => Operator::ShiftRightSigned,
        _ => {
            Operator::Divide(["udiv", "sdiv", "urem", "srem"].iter().position(|&kind| kind == keyword)? as u8)
        }
    })
}

/// The relation, whether its operands are swapped, and whether it is negated.
fn relation(token: &Token<'_>) -> Option<(Relation, bool, bool)> {
    let Token::Word(predicate) = token else { return None };
    let (relation, order) = match predicate.split_at_checked(1)? {
        ("e", "q") => return Some((Relation::Equal, false, false)),
        ("n", "e") => return Some((Relation::Equal, false, true)),
        ("s", order) => (Relation::Less, order),
        ("u", order) => (Relation::LessUnsigned, order),
        _ => return None,
    };
    let index = ["lt", "gt", "ge", "le"].iter().position(|&known| known == order)?;
    Some((relation, index % 2 == 1, index >= 2))
}

impl<'a> Lowering<'_, '_, 'a> {
    fn push(&mut self, instruction: Instruction) {
        let block = self.blocks.last_mut().expect("a block has begun");
        block.code.push((instruction, self.location));
    }

    /// Notes the labels of a terminator, and gives the numbers that stand for them until all blocks have been read.
    fn targets(&mut self, tokens: Tokens<'_, 'a>) -> Box<[Position]> {
        let jumps = &mut self.blocks.last_mut().expect("a block has begun").jumps;
        *jumps = labels(tokens).collect();
        (0..jumps.len() as Position).collect()
    }

    /// It gives `None` if the tokens are not one instruction.
    fn instruction(&mut self, tokens: Tokens<'_, 'a>) -> Option<()> {
        self.location = debug_location(tokens);
        let (result, tokens) = match tokens {
            [Token::Local(name), Token::Sign(b'='), rest @ ..] => (Some(self.operands.local(name)), rest),
            _ => (None, tokens),
        };
        let (keyword, rest) = match tokens {
            [Token::Hash(_), record @ ..] => return self.name_variable(inside(record)).or(Some(())),
            [Token::Word("tail" | "musttail" | "notail"), Token::Word(keyword), rest @ ..] => {
                (*keyword, rest)
            }
            [Token::Word(keyword), rest @ ..] => (*keyword, rest),
            _ => return None,
        };
        let starts_another = |piece: Tokens<'_, '_>| {
            matches!(
                piece[0],
                Token::Sign(b'=') | Token::Word("call" | "invoke" | "store" | "br" | "ret" | "switch")
            )
        };
        if pieces(rest).any(starts_another) {
            return None;
        }
        let understood = match (keyword, result) {
            ("call" | "invoke" | "callbr", _) => {
                self.call(result, rest)?;
                if keyword == "call" {
                    return Some(());
                }
                Some(Instruction::Jump(self.targets(rest)))
            }
            ("store", _) => {
                let (value, address) = (parts(rest).next()?, parts(rest).nth(1)?);
                let access = self.access(value, address);
                Some(Instruction::Store { access, value: self.operands.value(value, access.bits) })
            }
            ("atomicrmw" | "cmpxchg", _) => {
                let target = self.argument(parts(rest).next()?);
                self.push(Instruction::Overwrite { target, source: Operand::Unknown });
                None
            }
            (_, Some(result)) if keyword != "catchswitch" => self.computation(keyword, result, rest),
            _ => self.terminator(keyword, rest),
        };
        let instruction = understood.unwrap_or_else(|| self.opaque(result, rest));
        self.push(instruction);
        Some(())
    }

    fn opaque(&mut self, result: Option<Variable>, tokens: Tokens<'_, 'a>) -> Instruction {
        let operands = parts(tokens).map(|part| self.operands.value(split_at(part, Token::Word("to")).0, 0));
        Instruction::Opaque {
            result,
            operands: operands.filter(|&operand| operand != Operand::Unknown).collect(),
        }
    }

    fn terminator(&mut self, keyword: &str, rest: Tokens<'_, 'a>) -> Option<Instruction> {
        let first = parts(rest).next().unwrap_or_default();
        Some(match (keyword, labels(rest).count()) {
            ("ret", _) => Instruction::Return(self.operands.typed(first).0),
            ("br", 2) => {
                let targets = [0, 1];
                self.targets(rest);
                Instruction::Branch { condition: self.operands.typed(first).0, targets }
            }
            ("switch", count) => {
                let (value, bits) = self.operands.typed(first);
                let is_case =
                    |window: &&[Token<'_>]| window[1..] == [Token::Sign(b','), Token::Word("label")];
                let cases = rest
                    .windows(3)
                    .filter(is_case)
                    .skip(1)
                    .map(|window| self.operands.value(&window[..1], bits));
                let cases: Option<Box<[i64]>> = cases
                    .map(|case| if let Operand::Integer(case) = case { Some(case) } else { None })
                    .collect();
                let mut targets = self.targets(rest);
                match cases.filter(|cases| cases.len() + 1 == count) {
                    Some(cases) => {
                        targets.rotate_left(1);
                        Instruction::Switch { value, cases, targets }
                    }
                    None => Instruction::Jump(targets),
                }
            }
            (
                "br" | "indirectbr" | "unreachable" | "resume" | "catchswitch" | "catchret" | "cleanupret",
                _,
            ) => Instruction::Jump(self.targets(rest)),
            _ => return None,
        })
    }

    fn computation(&mut self, keyword: &str, result: Variable, rest: Tokens<'_, 'a>) -> Option<Instruction> {
        let mut parts = parts(rest);
        let first = parts.next()?;
        Some(match keyword {
            "alloca" => {
                let place = Place { name: "a local".to_owned(), ..Place::default() };
                Instruction::Allocate { result, place: self.operands.linker.new_place(place) }
            }
            "load" => Instruction::Load { result, access: self.access(first, parts.next()?) },
            "getelementptr" => {
                let (base, path) = self.operands.path(rest, 0);
                self.address(result, base, path)
            }
            "icmp" => {
                let (relation, is_swapped, is_negated) = first.iter().take(2).find_map(relation)?;
                let (left, bits) = Some(self.operands.typed(first)).filter(|&(_, bits)| bits > 0)?;
                let right = self.operands.value(parts.next()?, bits);
                let (left, right) = if is_swapped { (right, left) } else { (left, right) };
                Instruction::Compare { result, relation, is_negated, left, right }
            }
            "select" => {
                let (condition, _) = Some(self.operands.typed(first)).filter(|&(_, bits)| bits == 1)?;
                let values = [self.operands.typed(parts.next()?).0, self.operands.typed(parts.next()?).0];
                Instruction::Select { result, condition, values }
            }
            "phi" => self.phi(result, rest),
            "freeze" => Instruction::Copy { result, value: self.operands.typed(first).0 },
            "zext" | "sext" | "trunc" | "ptrtoint" | "inttoptr" | "bitcast" | "addrspacecast" => {
                let (from, to) = split_at(first, Token::Word("to"));
                let (value, bits) = self.operands.typed(from);
                let to = self.operands.types.first(to);
                match self.operands.types.bits(&to) {
                    wider if wider == 0 || bits == 0 => return None,
                    narrower if narrower < bits => Instruction::Truncate { result, value, bits: narrower },
                    wider if wider > bits && keyword != "sext" => Instruction::Extend { result, value, bits },
                    _ => Instruction::Copy { result, value },
                }
            }
            _ => {
                let operator = operator(keyword)?;
                let (left, bits) = Some(self.operands.typed(first)).filter(|&(_, bits)| bits > 0)?;
                let right = self.operands.value(parts.next()?, bits);
                // An optimiser writes `a && b` like this. As a choice, a later test of the result says what `a` was.
                match (operator, bits) {
                    (Operator::And, 1) => {
                        Instruction::Select { result, condition: left, values: [right, Operand::Integer(0)] }
                    }
                    (Operator::Or, 1) => {
                        Instruction::Select { result, condition: left, values: [Operand::Integer(-1), right] }
                    }
                    _ => Instruction::Binary { result, operator, bits, left, right },
                }
            }
        })
    }

    /// Each predecessor assigns its value to a temporary. The `phi` instructions of a block take effect at once, so they
    /// cannot be assigned directly.
    fn phi(&mut self, result: Variable, rest: Tokens<'_, 'a>) -> Instruction {
        let own = self.operands.types.first(rest);
        let bits = self.operands.types.bits(&own);
        let temporary = self.operands.temporary();
        for pair in parts(rest).filter_map(|part| pieces(part).last()) {
            if let (value, [Token::Local(label)]) = split_at(inside(pair), Token::Sign(b',')) {
                let value = self.operands.value(value, bits);
                self.assignments
                    .entry(label)
                    .or_default()
                    .push(Instruction::Copy { result: temporary, value });
            }
        }
        Instruction::Copy { result, value: Operand::Variable(temporary) }
    }

    fn address(&mut self, result: Variable, mut base: Operand, path: Path) -> Instruction {
        let Path { bytes, indices, place, is_in_bytes } = path;
        for (index, size) in indices {
            let element = self.operands.temporary();
            self.push(Instruction::Element { result: element, base, index, size });
            base = Operand::Variable(element);
        }
        let by_offset =
            || self.operands.linker.place(PlaceKey::Offset(bytes), || format!("the field at offset {bytes}"));
        Instruction::Offset {
            result,
            base,
            bytes,
            place: place.or((is_in_bytes && bytes != 0).then(by_offset)),
        }
    }

    fn access(&mut self, typed: Tokens<'_, 'a>, address: Tokens<'_, 'a>) -> Access {
        let own = self.operands.types.first(typed);
        let size = self.operands.types.size(&own).clamp(1, 1 << 20) as u32;
        let is_atomic = typed[0] == Token::Word("atomic");
        // An atomic access has its ordering after the address, and perhaps a scope before that.
        let address = if is_atomic {
            split_at(&address[..address.len() - 1], Token::Word("syncscope")).0
        } else {
            address
        };
        Access {
            address: self.operands.value(address, 64),
            place: PlaceId::plain(size),
            size,
            bits: self.operands.types.bits(&own),
            is_volatile: is_atomic || typed[0] == Token::Word("volatile"),
        }
    }

    fn argument(&mut self, tokens: Tokens<'_, 'a>) -> Argument {
        let own = self.operands.types.first(tokens);
        let value = self.operands.value(tokens, self.operands.types.bits(&own));
        Argument { value, place: matches!(own, Type::Pointer).then_some(PlaceId::HANDED_OUT) }
    }

    fn call(&mut self, result: Option<Variable>, rest: Tokens<'_, 'a>) -> Option<()> {
        // The arguments are the last round bracket before the attributes. What stands before them ends with the callee.
        let all = Vec::from_iter(pieces(rest));
        let names_callee = |index: &usize| {
            all[*index][0] == Token::Open(b'(')
                && matches!(
                    all[index - 1][0],
                    Token::Global(_) | Token::Local(_) | Token::String | Token::Open(b'(')
                )
        };
        let list = (1..all.len())
            .rfind(names_callee)
            .or((1..all.len()).rfind(|&index| all[index][0] == Token::Open(b'(')))?;
        let before = &rest[..all[..list].iter().map(|piece| piece.len()).sum()];
        let listed = inside(all[list]);
        let intrinsic =
            if let Some(Token::Global(symbol)) = before.last() { symbol.strip_prefix("llvm.") } else { None };
        let family = intrinsic.and_then(|name| name.split('.').next());
        if family == Some("dbg") {
            return self.name_variable(listed).or(Some(()));
        }
        if matches!(family, Some("lifetime" | "assume" | "experimental" | "prefetch")) && result.is_none() {
            return Some(());
        }
        let arguments: Box<[Argument]> = parts(listed).map(|part| self.argument(part)).collect();
        let instruction = match (family, result, &arguments[..]) {
            (None, ..) => {
                Instruction::Call(Call { result, callee: self.operands.value(before, 64), arguments }.into())
            }
            (Some("expect" | "threadlocal" | "launder" | "strip"), Some(result), [first, ..]) => {
                Instruction::Copy { result, value: first.value }
            }
            (Some("memcpy" | "memmove"), _, &[target, source, ..]) => {
                Instruction::Overwrite { target, source: source.value }
            }
            (Some("memset" | "va_start" | "va_copy"), _, &[target, ..]) => {
                Instruction::Overwrite { target, source: Operand::Unknown }
            }
            _ => Instruction::Opaque {
                result,
                operands: arguments.iter().map(|argument| argument.value).collect(),
            },
        };
        self.push(instruction);
        Some(())
    }

    /// Reads `ptr %2, !172, …`, in which the debug information names a variable.
    fn name_variable(&mut self, tokens: Tokens<'_, 'a>) -> Option<()> {
        let (value, rest) = split_at(tokens, Token::Sign(b','));
        let (Token::Local(local), Token::Metadata(node)) =
            (value.last()?, split_at(rest, Token::Sign(b',')).0.last()?)
        else {
            return None;
        };
        let name = self.operands.module.debug.name(node.parse().ok()?)?;
        self.names.push((self.operands.local(local), name.to_owned()));
        Some(())
    }

    fn finish(mut self, parameters: u32) -> Option<Function> {
        let mut starts = FxHashMap::default();
        let mut length = 0;
        let labelled: Vec<&str> = self.blocks.iter().filter_map(|block| block.label).collect();
        let labelled = rustc_hash::FxHashSet::from_iter(labelled);
        for block in &mut self.blocks {
            // The first block may have no label, and is then the one that `phi` instructions name besides all others.
            let label = block
                .label
                .or_else(|| self.assignments.keys().copied().find(|label| !labelled.contains(label)));
            let terminator = block.code.pop().filter(|(last, _)| last.targets().is_some())?;
            let assignments = label.and_then(|label| self.assignments.remove(label)).unwrap_or_default();
            block.code.extend(assignments.into_iter().map(|copy| (copy, None)).chain([terminator]));
            starts.extend(label.map(|label| (label, length as Position)));
            length += block.code.len();
        }

        let mut function = Function { parameters, variables: self.operands.variables, ..Function::default() };
        function.code.reserve(length);
        for Block { code, jumps, .. } in self.blocks {
            for (mut instruction, location) in code {
                for target in instruction.targets_mut() {
                    *target = *starts.get(jumps.get(*target as usize)?)?;
                }
                if let Instruction::Allocate { result, place } = instruction
                    && let Some((_, name)) = self.names.iter().find(|(variable, _)| *variable == result)
                {
                    self.operands.linker.program.places[place.index()].name = name.clone();
                }
                let is_shown = instruction.targets().is_some() || matches!(instruction, Instruction::Call(_));
                if let Some((file, number)) = self.operands.locator.locate(location.filter(|_| is_shown)) {
                    function.lines.push((function.code.len() as Position, Line { file, number }));
                }
                function.code.push(instruction);
            }
        }
        Some(Function { names: self.names, ..function }).filter(Function::is_defined)
    }
}
