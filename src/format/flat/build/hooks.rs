//! Built-ins, by the class and the code of their hooks, and identities.

use dashu_int::IBig;

use super::table::Table;
use super::terms::Expressed;
use crate::format::error::quote;
use crate::program::{Arithmetic, Builtin, Declaration, Identity, Literal};
use crate::term::{Axioms, Evaluation, Sym, Term};

const FAMILIES: [&str; 4] = ["StringSymbol", "FloatSymbol", "QuotedIdentifierSymbol", "SMT_NumberSymbol"];

/// These act only in rules, in the parser or in a solver. To `red` they are plain operators.
const INERT: [&str; 15] = [
    "SystemTrue",
    "SystemFalse",
    "CounterSymbol",
    "LoopSymbol",
    "Bubble",
    "SMT_Symbol",
    "ObjectConstructorSymbol",
    "SocketManagerSymbol",
    "FileManagerSymbol",
    "StreamManagerSymbol",
    "DirectoryManagerSymbol",
    "ProcessManagerSymbol",
    "TimeManagerSymbol",
    "PrngManagerSymbol",
    "InterpreterManagerSymbol",
];

/// The classes that only compute on literals, with their codes.
const OPAQUE: [(&str, &str); 5] = [
    (
        "FloatOpSymbol",
        "* + - / < <= > >= ^ abs acos asin atan ceiling cos exp float floor log max min rat rem sin sqrt tan",
    ),
    (
        "StringOpSymbol",
        "+ < <= > >= ascii char decFloat find float length lowerCase rat rfind string substr upperCase",
    ),
    ("QuotedIdentifierOpSymbol", "qid string print printTokens tokenize"),
    ("MatrixOpSymbol", "natSystemSolve"),
    ("RandomOpSymbol", ""),
];

impl Table<'_> {
    pub fn attach_hooks(&mut self) {
        // Terms in hooks and identities may hold literals, which need the first three.
        for class in FAMILIES {
            for f in self.of_class(class) {
                self.families.push((class, f));
                self.program.operators[f.index()].builtin = Some(Builtin::Family);
            }
        }
        let numbers = [self.of_class("SuccSymbol"), self.of_class("MinusSymbol")].concat();
        let symbols = self.program.symbols();
        for f in numbers.iter().copied().chain(symbols.filter(|f| !numbers.contains(f))) {
            if let Err(reason) = self.attach_builtin(f) {
                self.unsupported(format!("{} has {reason}", quote(&self.program.operator(f).name)));
            }
        }
        for f in self.program.symbols() {
            let Some((term, left, right)) = self.attributes[f.index()].identity else { continue };
            let domain = &self.program.operator(f).declarations[0].arguments;
            let kind = domain.get(usize::from(!left)).map(|&sort| self.program.sorts.kinds[sort]);
            let both = self.program.signature[f].axioms.is_commutative();
            match self.ground(term, kind) {
                Ok(term) => {
                    self.program.operators[f.index()].identity =
                        Some(Identity { term, left: left || both, right: right || both });
                }
                Err(reason) => self.unsupported(format!(
                    "the identity of {} has {reason}",
                    quote(&self.program.operator(f).name)
                )),
            }
        }
    }

    fn attach_builtin(&mut self, f: Sym) -> Expressed<()> {
        let Some((class, code)) = self.attributes[f.index()].class() else { return Ok(()) };
        if INERT.contains(&class) || FAMILIES.contains(&class) {
            return Ok(());
        }
        let hook = format!("{class} {code}").trim_end().to_owned();
        let builtin = self.builtin(f, class, code, &hook)?.unwrap_or(Builtin::Reflective { hook });
        // A hook brings its own matching and its own order of evaluation, whatever the attributes say.
        let (symbol, attributes) = (&self.program.signature[f], &self.attributes[f.index()]);
        let axioms = match class {
            "ACU_NumberOpSymbol" => Axioms::Ac,
            "CUI_NumberOpSymbol" => Axioms::C,
            _ => Axioms::None,
        };
        let is_usual = symbol.axioms == axioms
            && attributes.identity.is_none()
            && !attributes.has("idem")
            && attributes.has("iter") == (class == "SuccSymbol")
            && (symbol.evaluation == Evaluation::Default || matches!(builtin, Builtin::Reflective { .. }));
        if !is_usual {
            return Err("a hook, with axioms or a strategy that are not usual for it".into());
        }
        if matches!(builtin, Builtin::Branch { .. }) {
            self.spell_out_branch(f);
        }
        self.program.operators[f.index()].builtin = Some(builtin);
        Ok(())
    }

    /// `None` if the hook is unknown, or may run a program.
    fn builtin(&mut self, f: Sym, class: &str, code: &str, hook: &str) -> Expressed<Option<Builtin>> {
        let arity = self.program.signature[f].arity;
        Ok(Some(match class {
            "SuccSymbol" if arity == 1 => self.successor(f)?,
            "MinusSymbol" if arity == 1 => {
                let builtin = Builtin::Minus { successor: self.successor_of(f)? };
                if self.program.operators.iter().any(|other| other.builtin.as_ref() == Some(&builtin)) {
                    return Err("a successor that has another minus".into());
                }
                builtin
            }
            "DivisionSymbol" if arity == 2 => Builtin::Division { successor: self.successor_of(f)? },
            "NumberOpSymbol" | "ACU_NumberOpSymbol" | "CUI_NumberOpSymbol" => {
                let Some(operation) = arithmetic(class, code, arity) else { return Ok(None) };
                let truth = match code {
                    "<" | "<=" | ">" | ">=" | "divides" => {
                        Some([self.term_hook(f, "trueTerm")?, self.term_hook(f, "falseTerm")?])
                    }
                    _ => None,
                };
                let (successor, minus) = (self.successor_of(f)?, self.hooked(f, "minusSymbol"));
                if minus
                    .is_some_and(|minus| self.program.builtin(minus) != Some(&Builtin::Minus { successor }))
                {
                    return Err("a minus that is not its successor's".into());
                }
                Builtin::Arithmetic { operation, successor, minus, truth }
            }
            "BranchSymbol" if arity > 1 => Builtin::Branch {
                tests: (1..arity).map(|k| self.term_hook(f, &k.to_string())).collect::<Expressed<_>>()?,
            },
            "EqualitySymbol" if arity == 2 => Builtin::Equality {
                equal: self.term_hook(f, "equalTerm")?,
                different: self.term_hook(f, "notEqualTerm")?,
            },
            // `upTerm` only spells its evaluated argument, with three hooks that it shares.
            "MetaLevelOpSymbol" if code == "metaUpTerm" => {
                let owner = self.hooked(f, "shareWith").unwrap_or(f);
                let symbols = ["qidSymbol", "metaTermSymbol", "metaArgSymbol"]
                    .map(|purpose| self.hooked(owner, purpose));
                let Some(symbols) = symbols.into_iter().collect() else { return Ok(None) };
                Builtin::Opaque { hook: hook.into(), symbols, terms: Vec::new() }
            }
            _ if OPAQUE
                .iter()
                .any(|(own, codes)| *own == class && codes.split(' ').any(|own| own == code)) =>
            {
                let attributes = self.attributes[f.index()].clone();
                let symbols = attributes.hooks_of("op-hook").map(|(purpose, _)| self.hooked(f, purpose));
                let Some(symbols) = symbols.collect() else { return Ok(None) };
                let terms = attributes.hooks_of("term-hook").map(|(purpose, _)| self.term_hook(f, purpose));
                Builtin::Opaque { hook: hook.into(), symbols, terms: terms.collect::<Expressed<_>>()? }
            }
            _ => return Ok(None),
        }))
    }

    fn term_hook(&mut self, f: Sym, purpose: &str) -> Expressed<Term> {
        match self.attributes[f.index()].hooks_of("term-hook").find(|hook| hook.0 == purpose) {
            Some((_, [term])) => self.ground(term, None),
            _ => Err(format!("no term hook {}", quote(purpose))),
        }
    }

    fn successor_of(&self, f: Sym) -> Expressed<Sym> {
        let is_successor = |&s: &Sym| matches!(self.program.builtin(s), Some(Builtin::Successor { .. }));
        self.hooked(f, "succSymbol").filter(is_successor).ok_or_else(|| "no hook for a successor".into())
    }

    /// Makes the constant of the term hook the literal 0.
    fn successor(&mut self, f: Sym) -> Expressed<Builtin> {
        let term = self.term_hook(f, "zeroTerm")?;
        let is_free = |&zero: &Sym| {
            let is_plain =
                self.program.builtin(zero).is_none() && self.attributes[zero.index()].class().is_none();
            is_plain && term.args().is_empty() && self.program.kind(zero) == self.program.kind(f)
        };
        let zero = term.root().filter(is_free).ok_or("a zero that is not a constant of its own")?;
        let (sorts, operator) = (&self.program.sorts, &mut self.program.operators[zero.index()]);
        let least = operator
            .declarations
            .drain(..)
            .reduce(|a, b| if sorts.is_below(b.result, a.result) { b } else { a });
        operator.declarations.extend(least);
        operator.builtin = Some(Builtin::Literal(Literal::Integer { value: IBig::ZERO, successor: f }));
        self.integers.insert((f, IBig::ZERO), zero);
        Ok(Builtin::Successor { zero })
    }

    /// Maude gives a branch a declaration for each sort, and a list that it does not show.
    fn spell_out_branch(&mut self, f: Sym) {
        let (kind, arity) = (self.program.kind(f), self.program.signature[f].arity);
        self.program.signature[f].evaluation =
            Evaluation::List([1, 0].into_iter().chain(2..=arity).chain([0]).collect());
        let declarations = &mut self.program.operators[f.index()].declarations;
        let first = declarations[0].clone();
        declarations.extend(self.program.sorts.below[kind].ones().filter(|&sort| sort != kind).map(|sort| {
            let arguments = [first.arguments[0]].into_iter().chain(vec![sort; arity - 1]).collect();
            Declaration { arguments, result: sort, ..first.clone() }
        }));
    }
}

fn arithmetic(class: &str, code: &str, arity: usize) -> Option<Arithmetic> {
    let other = || Arithmetic::Other(std::array::from_fn(|i| code.as_bytes().get(i).copied().unwrap_or(0)));
    Some(match (class.strip_suffix("NumberOpSymbol")?, code, arity) {
        ("ACU_", "+", 2) => Arithmetic::Plus,
        ("ACU_", "*", 2) => Arithmetic::Times,
        ("ACU_", "min", 2) => Arithmetic::Min,
        ("ACU_", "max", 2) => Arithmetic::Max,
        ("ACU_", "gcd", 2) => Arithmetic::Gcd,
        ("ACU_", "lcm", 2) => Arithmetic::Lcm,
        ("CUI_", "sd", 2) => Arithmetic::Distance,
        ("", "-", 2) => Arithmetic::Subtract,
        ("", "quo", 2) => Arithmetic::Quotient,
        ("", "rem", 2) => Arithmetic::Remainder,
        ("", "^", 2) => Arithmetic::Power,
        ("", "abs", 1) => Arithmetic::Abs,
        ("", "<", 2) => Arithmetic::Less,
        ("", "<=", 2) => Arithmetic::AtMost,
        ("", ">", 2) => Arithmetic::Greater,
        ("", ">=", 2) => Arithmetic::AtLeast,
        ("", "divides", 2) => Arithmetic::Divides,
        ("ACU_", "&" | "|" | "xor", 2) | ("", "<<" | ">>", 2) | ("", "~", 1) | ("", "modExp", 3) => other(),
        _ => return None,
    })
}
