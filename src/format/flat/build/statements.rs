//! Equations and memberships.

use super::attributes::Attributes;
use super::table::Table;
use super::terms::{Expressed, Readings, Scope, agree};
use crate::format::error::quote;
use crate::format::flat::meta::{Answer, Meta};
use crate::program::{Conclusion, Fragment, Sort, Statement};
use crate::term::Term;

impl<'m> Table<'m> {
    /// Adds the executable statements: the library's, and then the user's in the order of their text.
    pub fn add_statements(&mut self, sets: [&'m Meta<'m>; 2]) -> Answer<()> {
        let mut all = Vec::new();
        for statement in sets.into_iter().flat_map(|set| set.items("__")) {
            let attributes = Attributes::read(statement.args.last().ok_or_else(|| statement.unexpected())?)?;
            all.extend((!attributes.has("nonexec")).then_some((statement, attributes)));
        }
        all.sort_by_key(|(_, attributes)| attributes.tag);
        for (statement, attributes) in all {
            match self.statement(statement, &attributes) {
                Ok(statement) => self.program.statements.push(statement),
                Err(reason) => {
                    let place = self.tag(&attributes).and_then(|tag| tag.place.as_ref());
                    let place =
                        place.map_or("of the library".into(), |it| format!("at {}:{}", it.file, it.line));
                    self.unsupported(format!("a statement {place} has {reason}"));
                }
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &'m Meta<'m>, attributes: &Attributes) -> Expressed<Statement> {
        if let Some(unknown) = attributes.unknown.first() {
            return Err(format!("the unknown attribute {}", quote(unknown)));
        }
        let (left, right, fragments) = match statement.parts() {
            ("eq_=_`[_`]." | "mb_:_`[_`].", [left, right, _]) => (left, right, &[][..]),
            ("ceq_=_if_`[_`]." | "cmb_:_if_`[_`].", [left, right, condition, _]) => {
                (left, right, condition.items("_/\\_"))
            }
            _ => return Err(statement.unexpected()),
        };
        let scope = &mut Scope::default();
        let left = self.pattern(left, scope)?;
        let condition =
            fragments.iter().map(|fragment| self.fragment(fragment, scope)).collect::<Expressed<_>>()?;
        let (lhs, conclusion) = if statement.head.contains('=') {
            let [lhs, rhs] = agree([left, self.term(right, scope)?], None)?;
            (lhs, Conclusion::Equation { rhs, is_owise: attributes.has("owise") })
        } else {
            let (lhs, sort) = self.in_sort(left, right)?;
            (lhs, Conclusion::Membership(sort))
        };
        let place = self.tag(attributes).and_then(|tag| tag.place.clone());
        Ok(Statement { variables: std::mem::take(&mut scope.variables), lhs, condition, conclusion, place })
    }

    fn pattern(&mut self, term: &'m Meta<'m>, scope: &mut Scope<'m>) -> Expressed<Readings> {
        scope.binds = true;
        let pattern = self.term(term, scope);
        scope.binds = false;
        pattern
    }

    fn in_sort(&self, term: Readings, sort: &Meta) -> Expressed<(Term, Sort)> {
        let sort = self.sorts.of(sort)?;
        agree([term], Some(self.program.sorts.kinds[sort])).map(|[term]| (term, sort))
    }

    fn fragment(&mut self, fragment: &'m Meta<'m>, scope: &mut Scope<'m>) -> Expressed<Fragment> {
        match fragment.parts() {
            ("_=_", [left, right]) => {
                let [left, right] = agree([self.term(left, scope)?, self.term(right, scope)?], None)?;
                Ok(Fragment::Equal(left, right))
            }
            ("_:=_", [pattern, term]) => {
                let [term, pattern] = agree([self.term(term, scope)?, self.pattern(pattern, scope)?], None)?;
                Ok(Fragment::Match { pattern, term })
            }
            ("_:_", [term, sort]) => {
                let term = self.term(term, scope)?;
                self.in_sort(term, sort).map(|(term, sort)| Fragment::HasSort(term, sort))
            }
            _ => Err(fragment.unexpected()),
        }
    }
}
