//! The symbols that no declaration names: literals and sort tests.

use dashu_int::{IBig, UBig};

use super::attributes::Attributes;
use super::table::Table;
use crate::program::{Builtin, Declaration, Literal, Sort};
use crate::term::{Evaluation, Sym, Term};

impl<'m> Table<'m> {
    /// The value and the successor of a term that is a number.
    pub fn integer_of(&self, term: &Term) -> Option<(&IBig, Sym)> {
        match self.program.builtin(term.root()?)? {
            Builtin::Literal(Literal::Integer { value, successor }) => Some((value, *successor)),
            _ => None,
        }
    }

    /// `f` applied `times` times to `argument`, if that is a literal.
    pub fn number(&mut self, f: Sym, times: &UBig, argument: &Term) -> Option<Term> {
        let (value, successor) = self.integer_of(argument)?;
        let value = match self.program.builtin(f)? {
            Builtin::Successor { .. } if f == successor && *value >= IBig::ZERO => value + times,
            Builtin::Minus { successor: own }
                if *own == successor && *value > IBig::ZERO && times.is_one() =>
            {
                -value
            }
            _ => return None,
        };
        let key = (successor, value.clone());
        if !self.integers.contains_key(&key) {
            let start = self.program.operator(argument.root()?).declarations[0].result;
            let sort = self.sort_of_tower(f, times, start);
            let literal = self.literal(value.to_string(), sort, Literal::Integer { value, successor });
            self.integers.insert(key.clone(), literal);
        }
        Some(Term::app(self.integers[&key], Vec::new()))
    }

    /// The sorts of a tower repeat, so it need not be climbed to its top.
    fn sort_of_tower(&self, f: Sym, height: &UBig, start: Sort) -> Sort {
        let mut path = vec![start];
        loop {
            if let Some(&sort) = usize::try_from(height).ok().and_then(|height| path.get(height)) {
                return sort;
            }
            let next = self.least_result(f, path[path.len() - 1]);
            if let Some(lead) = path.iter().position(|&sort| sort == next) {
                return path[lead + (height - lead) % (path.len() - lead)];
            }
            path.push(next);
        }
    }

    fn least_result(&self, f: Sym, argument: Sort) -> Sort {
        let sorts = &self.program.sorts;
        let fitting = self
            .program
            .operator(f)
            .declarations
            .iter()
            .filter(|it| sorts.is_below(argument, it.arguments[0]));
        fitting.fold(
            self.program.kind(f),
            |least, it| if sorts.is_below(it.result, least) { it.result } else { least },
        )
    }

    /// The string, float, identifier or number of an SMT solver that is written so, if the sort's
    /// kind has such literals.
    pub fn opaque(&mut self, text: &'m str, sort: Sort) -> Option<Sym> {
        let class = match text.as_bytes() {
            [b'"', ..] => "StringSymbol",
            [b'\'', ..] => "QuotedIdentifierSymbol",
            _ if (text.contains('.') || text.ends_with("Infinity")) && text.parse::<f64>().is_ok() => {
                "FloatSymbol"
            }
            bytes if bytes.iter().all(|byte| b"-/0123456789".contains(byte)) => "SMT_NumberSymbol",
            _ => return None,
        };
        let kind = self.program.sorts.kinds[sort];
        let mut families =
            self.families.iter().filter(|&&(own, f)| own == class && self.program.kind(f) == kind);
        let &(_, family) = families.next()?;
        if families.next().is_some() {
            let kind = &self.program.sorts.names[kind];
            self.unsupported(format!("the kind {kind} has two families of the same literals"));
        }
        if !self.literals.contains_key(&(family, text)) {
            let literal = self.literal(text.into(), sort, Literal::Opaque { family });
            self.literals.insert((family, text), literal);
        }
        Some(self.literals[&(family, text)])
    }

    fn literal(&mut self, name: String, result: Sort, literal: Literal) -> Sym {
        let f = self.add(name, 0, Attributes::default());
        let operator = &mut self.program.operators[f.index()];
        operator.declarations.push(Declaration { arguments: Vec::new(), result, is_ctor: true, place: None });
        operator.builtin = Some(Builtin::Literal(literal));
        f
    }

    /// Declares `` _::`S `` or `` _:::`S `` if `name` is one, and is met for the first time.
    pub fn declare_sort_test(&mut self, name: &'m str) -> Option<()> {
        let (colons, sort) = name.strip_prefix("_::")?.split_once('`')?;
        let (sort, eager) =
            (self.sorts.get(sort).filter(|_| ["", ":"].contains(&colons))?, colons.is_empty());
        let is_test = |&f: &Sym| matches!(self.program.builtin(f), Some(Builtin::SortTest { .. }));
        if self.named(name).iter().any(is_test) {
            return None;
        }
        let (yes, no) = (*self.of_class("SystemTrue").first()?, *self.of_class("SystemFalse").first()?);
        let result = self.program.operator(yes).declarations[0].result;
        let arguments = vec![self.program.sorts.kinds[sort]];
        let f = self.add(format!("_::{colons}`{}", self.program.sorts.names[sort]), 1, Attributes::default());
        self.namesakes.entry(name).or_default().push(f);
        if !eager {
            self.program.signature[f].evaluation = Evaluation::List(vec![0]);
        }
        let [yes, no] = [yes, no].map(|truth| Term::app(truth, Vec::new()));
        let operator = &mut self.program.operators[f.index()];
        operator.declarations.push(Declaration { arguments, result, is_ctor: false, place: None });
        operator.builtin = Some(Builtin::SortTest { sort, eager, yes, no });
        Some(())
    }
}
