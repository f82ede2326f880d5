//! The constants that the search adds to a program, and values as terms over them.

use rustc_hash::FxHashMap;

use crate::kernel::divergence::Witness;
use crate::kernel::divergence::run::{Constant, Family, Head, Value};
use crate::program::Program;
use crate::term::{Sym, Term};

#[derive(Clone)]
pub struct Constants {
    pub list: Vec<Constant>,
    pub heads: Vec<Head>,
    /// The symbol of each value, which is the program's if it has one.
    symbols: FxHashMap<Head, Sym>,
    first: usize,
}

impl Constants {
    pub fn new(program: &Program, literal: impl Fn(Sym) -> Option<Head>) -> Constants {
        let symbols = program.symbols().filter_map(|f| Some((literal(f)?, f))).collect();
        Constants { list: Vec::new(), heads: Vec::new(), symbols, first: program.operators.len() }
    }

    /// Each variable is a new one.
    pub fn add(&mut self, program: &Program, constant: Constant) -> Option<Term> {
        let head = constant.head(self.list.len(), program)?;
        let f = *self.symbols.entry(head.clone()).or_insert_with(|| {
            self.list.push(constant);
            self.heads.push(head);
            Sym((self.first + self.list.len() - 1) as u32)
        });
        Some(Term::app(f, Vec::new()))
    }

    /// `None` if the value has an unknown part, or a literal that cannot be written.
    pub fn term(&mut self, program: &Program, value: &Value) -> Option<Term> {
        let args = value.args.iter().map(|arg| self.term(program, arg)).collect::<Option<Vec<_>>>()?;
        let (family, text) = match &value.head {
            Head::Apply(f) => return Some(Term::app(*f, args)),
            Head::Tower(f, height) => return Some(tower(*f, *height, args[0].clone())),
            head if self.symbols.contains_key(head) => return Some(Term::app(self.symbols[head], args)),
            Head::Integer(successor, number) => (successor, number.as_constant()?.to_string()),
            Head::Text(family, text) => (family, text.to_string()),
            Head::Variable(..) | Head::Unknown(_) => return None,
        };
        self.add(program, Constant::Literal { family: family.0, text })
    }

    /// The witness with only the constants that it uses.
    pub fn witness(&self, start: &Term, families: &[Family]) -> Witness {
        let mut used = Vec::new();
        let start = self.renumbered(start, &mut used);
        let family =
            |family: &Family| Family { call: self.renumbered(&family.call, &mut used), ..family.clone() };
        let families = families.iter().map(family).collect();
        Witness { start, families, constants: used.into_iter().map(|i| self.list[i].clone()).collect() }
    }

    fn renumbered(&self, term: &Term, used: &mut Vec<usize>) -> Term {
        let Some(old) = term.root().and_then(|f| f.index().checked_sub(self.first)) else {
            return term.map_args(|arg| self.renumbered(arg, used));
        };
        let new = used.iter().position(|&i| i == old).unwrap_or_else(|| {
            used.push(old);
            used.len() - 1
        });
        Term::app(Sym((self.first + new) as u32), Vec::new())
    }
}

pub fn tower(f: Sym, height: u64, base: Term) -> Term {
    (0..height).fold(base, |term, _| Term::app(f, vec![term]))
}
