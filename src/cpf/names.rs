//! What symbols and variables are called in a document.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rewrite::Rule;
use crate::term::{Origin, Signature, Sym, Term, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Plain(String),
    /// The root of a dependency pair.
    Sharp(Rc<Name>),
    Labelled(Rc<Name>, Vec<usize>),
}

/// The name and the arity of each symbol of a goal.
#[derive(Clone, Debug, Default)]
pub struct Symbols(Vec<(Rc<Name>, usize)>);

impl Symbols {
    pub fn of(signature: &Signature) -> Symbols {
        signature.symbols().map(|(_, symbol)| (Name::Plain(symbol.name.clone()), symbol.arity)).collect()
    }

    /// These names, and new ones for the further symbols of `signature`.
    pub fn extended(&self, signature: &Signature) -> Symbols {
        let mut taken: FxHashSet<Rc<Name>> = self.0.iter().map(|(name, _)| name.clone()).collect();
        let mut symbols = self.clone();
        for (_, symbol) in signature.symbols().skip(self.0.len()) {
            let name = Rc::new(match symbol.origin {
                Origin::Call(f) => Name::Sharp(self.name(f).clone()),
                _ => {
                    let mut text = symbol.name.clone();
                    while taken.contains(&Name::Plain(text.clone())) {
                        text.push('\'');
                    }
                    Name::Plain(text)
                }
            });
            taken.insert(name.clone());
            symbols.0.push((name, symbol.arity));
        }
        symbols
    }

    pub fn name(&self, f: Sym) -> &Rc<Name> {
        &self.0[f.index()].0
    }

    pub fn arity(&self, f: Sym) -> usize {
        self.0[f.index()].1
    }
}

impl FromIterator<(Name, usize)> for Symbols {
    fn from_iter<I: IntoIterator<Item = (Name, usize)>>(symbols: I) -> Symbols {
        Symbols(symbols.into_iter().map(|(name, arity)| (Rc::new(name), arity)).collect())
    }
}

/// The variables of a whole document. CeTA tells apart rules that differ in the names of their
/// variables, so each name of the user's has one number here, and later numbers get new names.
#[derive(Debug, Default)]
pub struct Variables {
    names: Vec<String>,
    numbers: FxHashMap<String, Var>,
}

impl Variables {
    /// `rule`, whose variables have these `names`, over the numbers of the document.
    pub fn adopt(&mut self, rule: &Rule, names: &[String]) -> Rule {
        let mut numbers: Vec<Var> = Vec::new();
        for x in 0..rule.var_bound() as usize {
            let mut name = names.get(x).cloned().unwrap_or_else(|| format!("x{x}"));
            while self.numbers.get(&name).is_some_and(|known| numbers.contains(known)) {
                name.push('\'');
            }
            numbers.push(*self.numbers.entry(name).or_insert_with_key(|name| {
                self.names.push(name.clone());
                self.names.len() as Var - 1
            }));
        }
        rule.map(|term| term.map_vars(&mut |x| Term::var(numbers[x as usize])))
    }

    pub fn name(&self, x: Var) -> Cow<'_, str> {
        self.names.get(x as usize).map(Cow::from).unwrap_or_else(|| {
            let mut name = format!("x{x}");
            while self.numbers.contains_key(&name) {
                name.push('\'');
            }
            name.into()
        })
    }
}

/// Whether XML can hold the name as the text of an element.
pub fn is_writable(name: &str) -> bool {
    let allowed = |c: char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    !name.is_empty() && name.chars().all(allowed)
}
