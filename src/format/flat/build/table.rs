//! The program that is being built, with its operators by the names that the meta-level gives them.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::attributes::Attributes;
use super::sorts::{SortNames, unescaped};
use crate::format::error::quote;
use crate::format::flat::meta::{Answer, Meta};
use crate::format::flat::source::Tag;
use crate::program::{Declaration, Operator, Program, Sort};
use crate::term::{Evaluation, Sym, Symbol};

pub struct Table<'m> {
    pub program: Program,
    pub sorts: SortNames,
    pub tags: &'m [Tag],
    /// For each symbol, the attributes that all its declarations share.
    pub attributes: Vec<Attributes<'m>>,
    pub namesakes: FxHashMap<&'m str, Vec<Sym>>,
    /// The symbols that stand for all strings, floats and so on, each with the class of its hook.
    pub families: Vec<(&'m str, Sym)>,
    /// The literals so far, by their successor or their family.
    pub integers: FxHashMap<(Sym, IBig), Sym>,
    pub literals: FxHashMap<(Sym, &'m str), Sym>,
}

impl<'m> Table<'m> {
    pub fn new(program: Program, sorts: SortNames, tags: &'m [Tag]) -> Table<'m> {
        let (attributes, namesakes, families, integers, literals) = Default::default();
        Table { program, sorts, tags, attributes, namesakes, families, integers, literals }
    }

    pub fn unsupported(&mut self, reason: String) {
        if self.program.unsupported.len() < 20 && !self.program.unsupported.contains(&reason) {
            self.program.unsupported.push(reason);
        }
    }

    pub fn tag(&self, attributes: &Attributes) -> Option<&'m Tag> {
        self.tags.get(attributes.tag?)
    }

    pub fn declare_all(&mut self, declarations: &'m Meta<'m>) -> Answer<()> {
        // Polymorphs come last, so that no other declaration is taken for one of theirs.
        let mut polymorphs = Vec::new();
        for declaration in declarations.items("__") {
            let ("op_:_->_`[_`].", [name, domain, range, attributes]) = declaration.parts() else {
                return Err(declaration.unexpected());
            };
            let (name, attributes) = (name.name()?, Attributes::read(attributes)?);
            for unknown in &attributes.unknown {
                self.unsupported(format!("{} has the unknown attribute {}", quote(name), quote(unknown)));
            }
            if attributes.polymorphic.is_empty() {
                let declaration =
                    self.declaration(self.sorts.of_list(domain)?, self.sorts.of(range)?, &attributes);
                let known = self.find(name, &declaration.arguments, declaration.result);
                self.declare(known, name, declaration, &attributes);
            } else {
                polymorphs.push((name, domain, range, attributes));
            }
        }
        let sorts = &self.program.sorts;
        let kinds: Vec<Sort> = (0..sorts.names.len()).filter(|&sort| sorts.is_kind(sort)).collect();
        for (name, domain, range, attributes) in polymorphs {
            for &kind in &kinds {
                let sort = |(position, name): (usize, &Meta)| {
                    if attributes.polymorphic.contains(&position) { Ok(kind) } else { self.sorts.of(name) }
                };
                let arguments = (1..).zip(domain.items("__")).map(sort).collect::<Answer<_>>()?;
                let declaration = self.declaration(arguments, sort((0, range))?, &attributes);
                self.declare(None, name, declaration, &attributes);
            }
        }
        Ok(())
    }

    fn declaration(&self, arguments: Vec<Sort>, result: Sort, attributes: &Attributes) -> Declaration {
        let place = self.tag(attributes).and_then(|tag| tag.place.clone());
        Declaration { arguments, result, is_ctor: attributes.has("ctor"), place }
    }

    fn declare(
        &mut self,
        known: Option<Sym>,
        name: &'m str,
        declaration: Declaration,
        attributes: &Attributes<'m>,
    ) {
        let f = known.unwrap_or_else(|| {
            let f = self.add(unescaped(name), declaration.arguments.len(), attributes.clone());
            self.namesakes.entry(name).or_default().push(f);
            f
        });
        let in_theory = self.tag(attributes).is_some_and(|tag| tag.in_theory);
        let operator = &mut self.program.operators[f.index()];
        operator.is_parameter |= in_theory;
        // Maude completes the declarations of a commutative operator, but does not show that.
        let mirrored = attributes.has("comm").then(|| Declaration {
            arguments: declaration.arguments.iter().rev().copied().collect(),
            ..declaration.clone()
        });
        for new in [declaration].into_iter().chain(mirrored) {
            let is_same =
                |old: &&mut Declaration| (&old.arguments, old.result) == (&new.arguments, new.result);
            match operator.declarations.iter_mut().find(is_same) {
                Some(old) => {
                    (old.is_ctor, old.place) = (old.is_ctor || new.is_ctor, old.place.take().or(new.place))
                }
                None => operator.declarations.push(new),
            }
        }
    }

    /// Adds a symbol that has no declaration yet.
    pub fn add(&mut self, name: String, arity: usize, attributes: Attributes<'m>) -> Sym {
        let is_default = |list: &Vec<usize>| list.iter().copied().eq((1..=arity).chain([0]));
        let list = attributes.list.clone().filter(|list| !is_default(list));
        let evaluation = list.map_or(Evaluation::Default, Evaluation::List);
        let symbol = Symbol { evaluation, axioms: attributes.axioms(), ..Symbol::new(name.clone(), arity) };
        self.program.operators.push(Operator {
            name,
            is_idempotent: attributes.has("idem") && !attributes.has("assoc"),
            is_iterated: attributes.has("iter"),
            is_memoised: attributes.has("memo"),
            ..Operator::default()
        });
        self.attributes.push(attributes);
        self.program.signature.add(symbol)
    }

    pub fn named(&self, name: &str) -> &[Sym] {
        self.namesakes.get(name).map_or(&[], |symbols| symbols)
    }

    /// The operator with this name on the kinds of these sorts.
    pub fn find(&self, name: &str, arguments: &[Sort], result: Sort) -> Option<Sym> {
        let kinds = &self.program.sorts.kinds;
        self.named(name).iter().copied().find(|&f| {
            let own = &self.program.operator(f).declarations[0].arguments;
            self.program.kind(f) == kinds[result]
                && own.iter().map(|&s| kinds[s]).eq(arguments.iter().map(|&s| kinds[s]))
        })
    }

    /// The operator of an `op-hook`.
    pub fn hooked(&self, f: Sym, purpose: &str) -> Option<Sym> {
        let (_, hook) = self.attributes[f.index()].hooks_of("op-hook").find(|hook| hook.0 == purpose)?;
        let [name, domain, range] = hook else { return None };
        self.find(name.name().ok()?, &self.sorts.of_list(domain).ok()?, self.sorts.of(range).ok()?)
    }

    /// The symbols whose hook has this class.
    pub fn of_class(&self, class: &str) -> Vec<Sym> {
        let has_class = |f: &Sym| self.attributes[f.index()].class().is_some_and(|(own, _)| own == class);
        self.program.symbols().filter(has_class).collect()
    }
}
