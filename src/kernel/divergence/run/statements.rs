//! Trying statements on a call, in any order.

use super::compare::Truth;
use super::evaluate::{MAX_DOUBTS, MAX_VALUES};
use super::machine::{Fork, Machine, Run, Via};
use super::matching::{Context, Matcher, Pattern};
use super::tables::names;
use super::value::{Head, Value};
use crate::program::{Builtin, Fragment, Statement};
use crate::term::{Term, Var};

/// What may come of trying a statement. If it neither applies nor fails, its condition does not return.
pub struct Trial {
    /// Those under which it may apply.
    pub matchers: Vec<Matcher>,
    pub may_fail: bool,
}

/// What may come of trying all equations.
pub struct Rewritten {
    pub values: Vec<Value>,
    /// Whether perhaps none applies.
    pub may_stay: bool,
}

impl Machine<'_> {
    /// `None` if it is not followed.
    pub(super) fn attempt(
        &mut self,
        statement: &Statement,
        subject: &Value,
        extends: bool,
    ) -> Run<Option<Trial>> {
        let pattern = Pattern { term: &statement.lhs, variables: &statement.variables };
        let has_parts = extends && self.has_parts(subject);
        // A left side that collapses may be matched with the extension of another symbol.
        let own = self.tables.root(&statement.lhs);
        if has_parts && !self.tables.roots_of(&subject.head).contains(&own) {
            return Ok(None);
        }
        if statement.lhs.as_var().is_some_and(|x| {
            self.kind(subject) != self.program.sorts.kinds[statement.variables[x as usize].sort]
        }) || statement.lhs.root().is_some_and(|f| self.kind(subject) != self.program.kind(f))
        {
            return Ok(Some(Trial { matchers: Vec::new(), may_fail: true }));
        }
        let matchers = self.matchers(pattern, subject, Matcher::new(&statement.variables), extends)?;
        // An uncertain matcher does not say what it leaves of the subject.
        if matchers.iter().any(|it| !it.is_certain) && (has_parts || self.doubts >= MAX_DOUBTS) {
            return Ok(None);
        }
        for matcher in &matchers {
            let mut pending =
                (0..).zip(&matcher.bindings).filter(|(_, it)| it.as_ref().is_some_and(|it| !it.is_evaluated));
            if pending.any(|(x, _)| self.is_shared(statement, x)) {
                return Ok(None);
            }
        }
        self.satisfy_any(statement, &statement.condition, matchers).map(Some)
    }

    /// Maude copies what it binds in a lazy argument before it evaluates it, but not a part of a flat
    /// term or a tower. So if that goes into a lazy argument, it may or may not be evaluated there.
    fn is_shared(&self, statement: &Statement, x: Var) -> bool {
        self.occurs(&statement.lhs, x, false, false)
            && statement.evaluated().any(|term| self.occurs(term, x, false, true))
    }

    /// Whether `x` occurs inside a lazy argument, or else outside all. An alternative of a branch is
    /// evaluated or dropped, so it counts as no lazy argument.
    fn occurs(&self, term: &Term, x: Var, is_inside: bool, wants_inside: bool) -> bool {
        let Some(f) = term.root() else { return term.as_var() == Some(x) && is_inside == wants_inside };
        let is_branch = matches!(self.program.builtin(f), Some(Builtin::Branch { .. }));
        let is_flat = self.program.signature[f].axioms.is_associative();
        term.args().iter().enumerate().any(|(i, arg)| {
            let is_lazy = !is_branch && !names(self.tables[f].stages().0, i, is_flat);
            self.occurs(arg, x, is_inside || is_lazy, wants_inside)
        })
    }

    /// Whether extension may match less than the whole.
    fn has_parts(&self, subject: &Value) -> bool {
        match &subject.head {
            Head::Apply(f) => {
                self.program.signature[*f].axioms.is_associative()
                    && (subject.args.len() > 2 || !subject.is_known)
            }
            Head::Tower(_, height) => *height > 1 || !subject.is_known,
            Head::Integer(_, value) => self.is_positive(&value.clone().plus(-1)) != Truth::No,
            _ => false,
        }
    }

    /// Maude tries the matchers in some order until one works. So it fails only if each may fail.
    fn satisfy_any(
        &mut self,
        statement: &Statement,
        rest: &[Fragment],
        matchers: Vec<Matcher>,
    ) -> Run<Trial> {
        let mut all = Trial { matchers: Vec::new(), may_fail: true };
        for matcher in matchers {
            let doubt = usize::from(!matcher.is_certain);
            self.doubts += doubt;
            let trial = self.satisfy(statement, rest, matcher)?;
            self.doubts -= doubt;
            all.may_fail &= trial.may_fail || doubt > 0;
            all.matchers.extend(trial.matchers);
            if self.is_scout && !all.may_fail {
                break;
            }
        }
        Ok(all)
    }

    fn satisfy(&mut self, statement: &Statement, fragments: &[Fragment], matcher: Matcher) -> Run<Trial> {
        let Some((fragment, rest)) = fragments.split_first() else {
            return Ok(Trial { matchers: vec![matcher], may_fail: false });
        };
        let mut all = Trial { matchers: Vec::new(), may_fail: false };
        if self.doubts > MAX_DOUBTS {
            let mut guessed = matcher.provided(Truth::Maybe);
            for fragment in fragments {
                if let (Fragment::Match { pattern, .. }, Some(matcher)) = (fragment, guessed.last().cloned())
                {
                    guessed = self.guess(
                        Pattern { term: pattern, variables: &statement.variables },
                        true,
                        matcher,
                    )?;
                }
            }
            return Ok(Trial { matchers: guessed, may_fail: true });
        }
        let (Fragment::Equal(term, _) | Fragment::Match { term, .. } | Fragment::HasSort(term, _)) = fragment;
        let term = self.build(term, &matcher.bindings)?;
        let mut cases = Vec::new();
        for value in self.evaluate(&term)? {
            match fragment {
                Fragment::Equal(_, right) => {
                    let right = self.build(right, &matcher.bindings)?;
                    for other in self.evaluate(&right)? {
                        cases.push(matcher.clone().provided(self.equal(&value, &other)?));
                    }
                }
                Fragment::HasSort(_, sort) => {
                    cases.push(matcher.clone().provided(self.has_sort(&value, *sort)))
                }
                Fragment::Match { pattern, .. } => {
                    let pattern = Pattern { term: pattern, variables: &statement.variables };
                    cases.push(self.matchers(pattern, &value, matcher.clone(), false)?);
                }
            }
        }
        for matchers in cases {
            let trial = self.satisfy_any(statement, rest, matchers)?;
            all.may_fail |= trial.may_fail;
            all.matchers.extend(trial.matchers);
        }
        Ok(all)
    }

    /// Tries the equations on the call on top of the stack, and those marked `owise` if it `is_last`
    /// chance and the others may fail. `None` if that is not followed.
    pub(super) fn rewrite(&mut self, call: &Value, is_last: bool) -> Run<Option<Rewritten>> {
        let (program, tables) = (self.program, self.tables);
        let (mut steps, mut may_stay, mut diverging) = (Vec::new(), true, None);
        let roots = tables.roots_of(&call.head);
        for is_owise in [false, true] {
            if is_owise && !(is_last && may_stay) {
                break;
            }
            for &number in roots.iter().flatten().flat_map(|&root| &tables[root].equations) {
                let statement = &program.statements[number];
                if statement.is_owise() == is_owise {
                    self.wait(Via::Condition(number));
                    let Some(trial) = self.attempt(statement, call, true)? else { return Ok(None) };
                    may_stay &= trial.may_fail;
                    diverging =
                        diverging.or((trial.matchers.is_empty() && !trial.may_fail).then_some(number));
                    steps.extend(trial.matchers.into_iter().map(|matcher| (number, matcher)));
                }
            }
        }
        let doubt = usize::from(steps.iter().any(|(_, matcher)| !matcher.is_certain));
        if !steps.is_empty() && may_stay && is_last || doubt > 0 && self.doubts >= MAX_DOUBTS {
            return Ok(None);
        }
        self.doubts += doubt;
        let values = self.follow(call, steps, diverging)?;
        self.doubts -= doubt;
        self.wait(Via::Itself);
        Ok(values.map(|values| Rewritten { values, may_stay }))
    }

    fn follow(
        &mut self,
        call: &Value,
        steps: Vec<(usize, Matcher)>,
        mut diverging: Option<usize>,
    ) -> Run<Option<Vec<Value>>> {
        let (mut values, mut seen, mut returning) = (Vec::new(), Vec::new(), None);
        for (number, matcher) in steps {
            let Some(rhs) = self.program.statements[number].rhs() else { continue };
            let rhs = self.build(rhs, &matcher.bindings)?;
            let next = self.embed(rhs, matcher.context)?;
            if next.is_known && seen.contains(&(next.shape, next.quirk)) {
                continue;
            }
            seen.push((next.shape, next.quirk));
            self.wait(Via::Equation(number));
            let results = self.evaluate(&next)?;
            if results.is_empty() { &mut diverging } else { &mut returning }.get_or_insert(number);
            self.gather(&mut values, results);
            if values.len() > MAX_VALUES {
                return Ok(None);
            }
        }
        if let (Some(diverging), Some(returning), 0) = (diverging, returning, self.doubts) {
            self.fork.get_or_insert(Fork { call: call.clone(), diverging, returning });
        }
        Ok(Some(values))
    }

    /// Under commutativity, Maude puts what is left in a bracket of its own.
    fn embed(&mut self, rhs: Value, context: Context) -> Run<Value> {
        match context {
            Context::None => Ok(rhs),
            Context::Tower(f, height) => self.make(Head::Tower(f, height), vec![rhs]),
            Context::Flat { f, mut before, after } => {
                if self.program.signature[f].axioms.is_commutative() && before.len() > 1 {
                    before = vec![self.make(Head::Apply(f), before)?];
                }
                self.make(Head::Apply(f), before.into_iter().chain([rhs]).chain(after).collect())
            }
        }
    }

    fn wait(&mut self, via: Via) {
        self.stack.last_mut().into_iter().for_each(|frame| frame.via = via);
    }
}
