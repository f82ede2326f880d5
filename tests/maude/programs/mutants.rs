//! Small changes to a program, which keep each term in its kind and may make it diverge.

use std::collections::{BTreeMap, BTreeSet};

use super::random::Random;
use super::samples::{Sampler, substitute};
use super::schemes::STATEMENTS;
use crate::program::{Conclusion, Fragment, Program, Sort, Statement, Terms, Variable};
use crate::term::{Sym, Term};

struct Mutant<'a> {
    program: &'a Program,
    sampler: Sampler<'a>,
    random: &'a mut Random,
    declarations: Vec<String>,
    statements: Vec<Statement>,
}

/// `text` after one to three changes. It is a draw from a scheme, and `program` is its module.
pub fn of(text: &str, program: &Program, random: &mut Random) -> String {
    let mut mutant = Mutant {
        program,
        sampler: Sampler::new(program, Terms::Ground),
        random,
        declarations: text.lines().take_while(|&line| line != STATEMENTS).map(Into::into).collect(),
        statements: program.statements.iter().filter(|it| it.place.is_some()).cloned().collect(),
    };
    let mut changes = mutant.random.pick(&[1, 1, 2, 3]);
    while changes > 0 {
        let change = if mutant.random.below(3) == 0 { mutant.redeclare() } else { mutant.restate() };
        changes -= usize::from(change.is_some());
    }
    // The order decides which of two equations Maude takes.
    let turn = mutant.random.below(mutant.statements.len());
    mutant.statements.rotate_left(turn);
    let statements: String = mutant.statements.iter().map(|it| mutant.spell(it)).collect();
    format!("{}\n{statements}endfm\n", mutant.declarations.join("\n"))
}

/// The left side, the terms of the condition, and the right side.
fn terms(statement: &mut Statement) -> Vec<&mut Term> {
    let mut terms = vec![&mut statement.lhs];
    for fragment in &mut statement.condition {
        match fragment {
            Fragment::Equal(left, right) | Fragment::Match { pattern: left, term: right } => {
                terms.extend([left, right]);
            }
            Fragment::HasSort(term, _) => terms.push(term),
        }
    }
    if let Conclusion::Equation { rhs, .. } = &mut statement.conclusion {
        terms.push(rhs);
    }
    terms
}

/// Whether each variable is bound before it is used.
fn is_executable(statement: &Statement) -> bool {
    let mut bound = BTreeSet::from_iter(statement.lhs.vars());
    let is_bound = |term: &Term, bound: &BTreeSet<u32>| term.vars().into_iter().all(|x| bound.contains(&x));
    let is_ready = statement.condition.iter().all(|fragment| match fragment {
        Fragment::Equal(left, right) => is_bound(left, &bound) && is_bound(right, &bound),
        Fragment::HasSort(term, _) => is_bound(term, &bound),
        Fragment::Match { pattern, term } => {
            let is_ready = is_bound(term, &bound);
            bound.extend(pattern.vars());
            is_ready
        }
    });
    is_ready && statement.rhs().is_none_or(|rhs| is_bound(rhs, &bound))
}

fn replace(term: &Term, old: &Term, new: &Term) -> Term {
    if term == old { new.clone() } else { term.map_args(|arg| replace(arg, old, new)) }
}

impl Mutant<'_> {
    fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.random.below(items.len())))
    }

    /// A sort of the kind of `sort`, or that kind.
    fn relative(&mut self, sort: Sort) -> Option<Sort> {
        let sorts = &self.program.sorts;
        self.pick(sorts.below[sorts.kinds[sort]].ones())
    }

    /// Changes the attributes or the sorts of an operator.
    fn redeclare(&mut self) -> Option<()> {
        let program = self.program;
        let f: Sym = self.pick(program.user_operators())?;
        let (operator, arity) = (program.operator(f), program.signature[f].arity);
        let start = format!("op {} :", operator.name);
        let lines = Vec::from_iter(
            (0..self.declarations.len()).filter(|&i| self.declarations[i].starts_with(&start)),
        );
        let line = self.pick(lines.clone())?;
        let (old, declaration) = (self.declarations[line].clone(), self.pick(&operator.declarations)?);
        let attribute = match self.random.below(12) {
            0 => {
                return old
                    .contains("ctor")
                    .then(|| self.declarations[line] = old.replace("ctor", "metadata \"\""));
            }
            1 => return old.contains("->").then(|| self.declarations[line] = old.replace("->", "~>")),
            2 | 3 => {
                let sorts = declaration.arguments.iter().chain([&declaration.result]);
                let name = |&sort: &Sort| {
                    let sort = self.relative(sort).filter(|_| self.random.below(2) == 0).unwrap_or(sort);
                    program.sorts.names[sort].as_str()
                };
                let names = Vec::from_iter(sorts.map(name));
                let attributes = old.rfind(" [ ").map_or(" .", |at| &old[at..]);
                let new = format!("{start} {} -> {}{attributes}", names[..arity].join(" "), names[arity]);
                // It overloads the old one, or takes its place.
                self.declarations.splice(line..line + self.random.below(2), [new]);
                return Some(());
            }
            4 => "ctor".into(),
            5 => "memo".into(),
            6 | 7 if arity > 0 => {
                let list = Vec::from_iter(
                    (0..=self.random.below(3)).map(|_| self.random.below(arity + 1).to_string()),
                );
                format!("strat ({})", list.join(" "))
            }
            _ if declaration.arguments.iter().any(|&it| program.sorts.kinds[it] != program.kind(f)) => {
                return None;
            }
            _ if arity == 1 => "iter".into(),
            _ if arity == 2 => {
                match self.random.pick(&["assoc", "comm", "idem", "id:", "left id:", "right id:"]) {
                    side if side.ends_with(':') => {
                        let unit = self.sampler.term(program.kind(f), 0, &[], self.random)?;
                        format!("{side} {}", self.sampler.spell_start(&unit))
                    }
                    axiom => axiom.into(),
                }
            }
            _ => return None,
        };
        let word = if attribute.contains("id:") { "id:" } else { attribute.split(' ').next()? };
        for line in (!old.contains(word)).then_some(lines)? {
            let old = &self.declarations[line];
            self.declarations[line] = match old.strip_suffix(" ] .") {
                Some(open) => format!("{open} {attribute} ] ."),
                None => format!("{} [ {attribute} ] .", old.strip_suffix(" .")?),
            };
        }
        Some(())
    }

    /// Drops, changes or adds a statement.
    fn restate(&mut self) -> Option<()> {
        let number = self.random.below(self.statements.len());
        if self.random.below(10) == 0 && self.statements.len() > 1 {
            self.statements.remove(number);
            return Some(());
        }
        let old = self.statements[number].clone();
        let is_new = self.random.below(5) == 0;
        let new = if is_new { self.invent(old.clone())? } else { self.change(old.clone())? };
        // A changed statement sometimes stays beside the old one, which it then overlaps.
        let replaced = usize::from(!is_new && self.random.below(5) > 0);
        (new != old && is_executable(&new))
            .then(|| _ = self.statements.splice(number..number + replaced, [new]))
    }

    fn leaves(&self, statement: &Statement) -> Vec<(Term, Sort)> {
        let variables = (0..statement.variables.len() as u32).map(Term::var);
        let all = variables.chain(statement.lhs.subterms().cloned());
        all.map(|term| (term.clone(), self.sampler.kind(&term, &statement.variables))).collect()
    }

    /// An equation or a membership for a part of `statement`, be it a constructor, a built-in or a literal.
    fn invent(&mut self, mut statement: Statement) -> Option<Statement> {
        let side = self.pick(terms(&mut statement))?.clone();
        statement.lhs = self.pick(side.subterms().filter(|it| it.root().is_some() && it.size() < 6))?.clone();
        let (kind, leaves) =
            (self.sampler.kind(&statement.lhs, &statement.variables), self.leaves(&statement));
        statement.condition.retain(|_| self.random.below(2) == 0);
        statement.conclusion = match self.random.below(4) {
            0 => Conclusion::Membership(self.relative(kind).filter(|&sort| sort != kind)?),
            _ => {
                let rhs = self.sampler.term(kind, self.random.below(2), &leaves, self.random)?;
                Conclusion::Equation { rhs, is_owise: false }
            }
        };
        Some(statement)
    }

    fn change(&mut self, mut statement: Statement) -> Option<Statement> {
        let (variables, leaves) = (statement.variables.clone(), self.leaves(&statement));
        match self.random.below(14) {
            0 => match &mut statement.conclusion {
                Conclusion::Equation { is_owise, .. } => *is_owise ^= true,
                Conclusion::Membership(sort) => {
                    *sort = self.relative(*sort).filter(|&it| !self.program.sorts.is_kind(it))?
                }
            },
            1 => _ = statement.condition.remove(self.pick(0..statement.condition.len())?),
            2 => statement.condition.reverse(),
            3 => {
                let (term, kind) = self.pick(&leaves)?;
                let other = self.sampler.term(*kind, self.random.below(2), &leaves, self.random)?;
                statement.condition.push(match self.relative(*kind)? {
                    sort if sort == *kind => Fragment::Equal(term.clone(), other),
                    sort => Fragment::HasSort(other, sort),
                });
            }
            4 | 5 => {
                let variable = self.pick(&mut statement.variables)?;
                variable.sort = self.relative(variable.sort)?;
            }
            6 => {
                let x = self.pick(0..variables.len())?;
                let value =
                    self.sampler.term(variables[x].sort, self.random.below(2), &leaves, self.random)?;
                let values = BTreeMap::from([(x as u32, value)]);
                terms(&mut statement).into_iter().for_each(|term| *term = substitute(term, &values));
            }
            _ => {
                let mut all = terms(&mut statement);
                let is_last = self.random.below(2) == 0;
                let side = if is_last { all.pop()? } else { self.pick(all)? };
                let old = self.pick(side.subterms())?.clone();
                let new = self.neighbour(&old, self.sampler.kind(&old, &variables), &variables, &leaves)?;
                *side = replace(side, &old, &new);
            }
        }
        Some(statement)
    }

    fn neighbour(
        &mut self,
        old: &Term,
        kind: Sort,
        variables: &[Variable],
        leaves: &[(Term, Sort)],
    ) -> Option<Term> {
        let kinds = Vec::from_iter(old.args().iter().map(|arg| self.sampler.kind(arg, variables)));
        match self.random.below(6) {
            0 => self.pick(old.args().iter().zip(kinds).filter(|it| it.1 == kind)).map(|it| it.0.clone()),
            1 => {
                let (f, last) = (old.root()?, kinds.len().checked_sub(2)?);
                let mut args = old.args().to_vec();
                args.swap(last, last + 1);
                (kinds[last] == kinds[last + 1]).then(|| Term::app(f, args))
            }
            2 => {
                let f =
                    self.sampler.symbol(old).filter(|&f| self.program.signature[f].arity == kinds.len())?;
                Some(Term::app(self.pick(self.sampler.rivals(f))?, old.args().to_vec()))
            }
            3 => self.sampler.term(kind, 1, &[(old.clone(), kind)], self.random),
            _ => self.sampler.term(kind, self.random.below(2), leaves, self.random),
        }
    }

    fn spell(&self, statement: &Statement) -> String {
        let names = &self.program.sorts.names;
        let variables = statement.variables.iter().enumerate();
        let variables =
            Vec::from_iter(variables.map(|(x, it)| Variable { name: format!("X{x}"), sort: it.sort }));
        let spell = |term: &Term| format!("({})", self.sampler.spell(term, &variables));
        let fragment = |fragment: &Fragment| match fragment {
            Fragment::Equal(left, right) => format!("{} = {}", spell(left), spell(right)),
            Fragment::Match { pattern, term } => format!("{} := {}", spell(pattern), spell(term)),
            Fragment::HasSort(term, sort) => format!("{} : {}", spell(term), names[*sort]),
        };
        let condition = Vec::from_iter(statement.condition.iter().map(fragment)).join(" /\\ ");
        let (c, condition) =
            if condition.is_empty() { ("", condition) } else { ("c", format!(" if {condition}")) };
        let (lhs, owise) = (spell(&statement.lhs), if statement.is_owise() { " [owise]" } else { "" });
        match &statement.conclusion {
            Conclusion::Equation { rhs, .. } => format!("{c}eq {lhs} = {}{condition}{owise} .\n", spell(rhs)),
            Conclusion::Membership(sort) => format!("{c}mb {lhs} : {}{condition} .\n", names[*sort]),
        }
    }
}
