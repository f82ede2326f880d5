//! Evaluation under a local strategy, one event at a time.
//!
//! An evaluated subterm is not evaluated again. Only a symbol whose list holds a 0 but does not
//! end in 0 can tell the difference, so only such symbols carry a mark once evaluated. Walking
//! over any other evaluated term again takes no step.

use rustc_hash::FxHashSet;

use super::System;
use crate::term::{Position, Signature, Subst, Sym, Term};

/// Set in the number of a symbol that has been evaluated.
const MARK: u32 = 1 << 31;

/// What happens next at [`Machine::position`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The evaluation of the subterm begins.
    Call,
    /// The list is at a 0 and the subterm is a redex: [`Machine::fire`] or [`Machine::pass`] must follow.
    Redex,
    /// The subterm is evaluated and receives its mark.
    Mark,
    /// The whole term is evaluated.
    Finished,
}

#[derive(Clone)]
struct Frame {
    term: Term,
    /// The number of list entries that are done, or `None` before the call is announced.
    done: Option<usize>,
}

/// The state of an evaluation: the open calls, from the root down.
#[derive(Clone)]
pub struct Machine<'a> {
    signature: &'a Signature,
    system: &'a System,
    frames: Vec<Frame>,
    position: Position,
    irregular: bool,
    /// Terms on which evaluation does nothing. Skipping them keeps shared terms cheap.
    inert: FxHashSet<Term>,
}

impl<'a> Machine<'a> {
    pub fn new(signature: &'a Signature, system: &'a System, term: Term) -> Machine<'a> {
        Machine {
            signature,
            system,
            frames: vec![Frame { term, done: None }],
            position: Vec::new(),
            irregular: signature.has_irregular_list(),
            inert: FxHashSet::default(),
        }
    }

    pub fn position(&self) -> &[usize] {
        &self.position
    }

    /// The subterm at [`Machine::position`], with its marks.
    pub fn focus(&self) -> &Term {
        &self.frames[self.position.len()].term
    }

    /// `term` without its marks.
    pub fn erase(&self, term: &Term) -> Term {
        if self.irregular { term.map_symbols(&|f| Sym(f.0 & !MARK)) } else { term.clone() }
    }

    /// The rules that match the focus.
    pub fn rules(&self) -> Vec<usize> {
        self.system.matches(&self.erase(self.focus())).map(|(rule, _)| rule).collect()
    }

    /// Runs up to the next event.
    pub fn advance(&mut self) -> Event {
        loop {
            let level = self.position.len();
            let Frame { term, done } = self.frames[level].clone();
            let open = term.root().filter(|f| f.0 & MARK == 0 && !self.inert.contains(&term));
            if let Some(f) = open {
                let Some(done) = done else {
                    self.frames[level].done = Some(0);
                    return Event::Call;
                };
                match self.signature[f].list().get(done) {
                    Some(0) if self.system.is_redex(&self.erase(&term)) => return Event::Redex,
                    Some(&entry) => {
                        self.frames[level].done = Some(done + 1);
                        if let Some(i) = entry.checked_sub(1) {
                            self.frames.push(Frame { term: term.args()[i].clone(), done: None });
                            self.position.push(i);
                        }
                        continue;
                    }
                    None if self.signature[f].is_irregular() => {
                        self.frames[level].term = Term::app(Sym(f.0 | MARK), term.args().to_vec());
                        return Event::Mark;
                    }
                    None => {
                        self.inert.insert(term.clone());
                    }
                }
            }
            let Some(i) = self.position.pop() else { return Event::Finished };
            self.frames.pop();
            self.frames[level - 1].term = self.frames[level - 1].term.with_arg(i, term);
        }
    }

    /// Whether the 0 of [`Event::Redex`] ends its list.
    pub fn is_at_last_entry(&self) -> bool {
        let Frame { term, done } = &self.frames[self.position.len()];
        term.root().zip(*done).is_some_and(|(f, done)| done + 1 == self.signature[f].list().len())
    }

    /// Goes on after [`Event::Redex`] without a step, because sorts let no rule apply.
    pub fn pass(&mut self) {
        let done = &mut self.frames[self.position.len()].done;
        *done = done.map(|done| done + 1);
    }

    /// Rewrites the focus after [`Event::Redex`], with `extra` for the variables on the right
    /// only. A variable that occurs twice on the left takes the marks of its first occurrence.
    ///
    /// Returns whether all its occurrences had the same marks, or `None` if the rule does not
    /// apply.
    pub fn fire(&mut self, rule: usize, extra: &[Term]) -> Option<bool> {
        let rule = self.system.rules().get(rule)?;
        let focus = self.focus().clone();
        Subst::matching(&rule.lhs, &self.erase(&focus))?;
        if rule.extra_vars().len() != extra.len() {
            return None;
        }
        let mut subst: Subst = rule.extra_vars().zip(extra.iter().cloned()).collect();
        let mut unambiguous = true;
        let mut pending = vec![(&rule.lhs, &focus)];
        while let Some((pattern, term)) = pending.pop() {
            if pattern.is_var() {
                unambiguous &= subst.extend_match(pattern, term);
            }
            pending.extend(pattern.args().iter().zip(term.args()).rev());
        }
        self.frames[self.position.len()] = Frame { term: subst.apply(&rule.rhs), done: None };
        Some(unambiguous)
    }
}
