//! Matching under an associative symbol.

use super::compare::Truth;
use super::machine::{Machine, Run};
use super::matching::{Context, Matcher, Pattern};
use super::value::{Head, Value};
use crate::term::{Sym, Term};

/// An argument of a flat pattern, and how many arguments of the subject it may take.
#[derive(Clone, Copy)]
struct Slot<'t> {
    pattern: Pattern<'t>,
    may_vanish: bool,
    may_spread: bool,
}

impl Slot<'_> {
    fn is_rigid(&self) -> bool {
        !self.may_vanish && !self.may_spread
    }
}

/// One problem of matching.
#[derive(Clone, Copy)]
struct Flat<'v> {
    f: Sym,
    subject: &'v Value,
    /// Whether arguments may be left over.
    extends: bool,
}

impl Machine<'_> {
    /// With extension, Maude wants at least two arguments of the subject to be matched.
    pub(super) fn match_flat(
        &mut self,
        pattern: Pattern,
        f: Sym,
        subject: &Value,
        matcher: Matcher,
        extends: bool,
    ) -> Run<Vec<Matcher>> {
        let identity = self.program.operator(f).identity.as_ref();
        if identity.is_none() && !self.may_have_root(subject, f)? {
            return Ok(Vec::new());
        }
        if identity.is_some_and(|identity| identity.left != identity.right) {
            return self.guess(pattern, subject.is_evaluated, matcher);
        }
        let mut slots = Vec::new();
        self.add_slots(f, pattern, &mut slots);
        let (flat, elements) = (Flat { f, subject, extends }, self.elements(f, subject)?);
        let (is_open, mut found) = (self.has_open(f, &elements)?, Vec::new());
        if is_open && extends {
            return self.guess(pattern, false, matcher);
        }
        if self.program.signature[f].axioms.is_commutative() {
            if is_open {
                found = self.guess(pattern, subject.is_evaluated, matcher.clone())?;
            }
            slots.sort_by_key(|slot| (slot.may_spread, slot.pattern.term.is_var(), slot.may_vanish));
            self.match_bag(flat, &slots, &elements, matcher, &mut found)?;
        } else if extends {
            for (start, end) in
                (0..elements.len()).flat_map(|i| (i + 2..=elements.len()).rev().map(move |j| (i, j)))
            {
                self.spend(1)?;
                if end - start <= slots.len() || slots.iter().any(|slot| slot.may_spread) {
                    let context = context(f, &elements[..start], &elements[end..]);
                    let matcher = Matcher { context, ..matcher.clone() };
                    self.match_list(flat, &slots, &elements[start..end], matcher, &mut found)?;
                }
            }
        } else {
            self.match_list(flat, &slots, &elements, matcher, &mut found)?;
        }
        Ok(found)
    }

    fn add_slots<'t>(&self, f: Sym, pattern: Pattern<'t>, slots: &mut Vec<Slot<'t>>) {
        let admits = |term: &Term, root: Sym| match term.root().and_then(|g| self.constant(g)) {
            Some(head) => self.tables.roots_of(head)[0] == Some(root),
            None => self.tables.admits(self.program, term, pattern.variables, root),
        };
        let unit = self.program.operator(f).identity.as_ref().and_then(|it| self.tables.root(&it.term));
        for arg in pattern.term.args() {
            if arg.root() == Some(f) {
                self.add_slots(f, pattern.part(arg), slots);
            } else {
                let may_vanish = unit.is_some_and(|unit| admits(arg, unit));
                slots.push(Slot { pattern: pattern.part(arg), may_vanish, may_spread: admits(arg, f) });
            }
        }
    }

    /// A value as arguments of `f`.
    fn elements(&mut self, f: Sym, value: &Value) -> Run<Vec<Value>> {
        if value.head == Head::Apply(f) {
            return Ok(value.args.to_vec());
        }
        let is_unit = self.identity(f)?.is_some_and(|unit| unit.shape == value.shape);
        Ok(if is_unit { Vec::new() } else { vec![value.clone()] })
    }

    /// A part of an evaluated term is evaluated, since equations match with extension.
    fn match_piece(
        &mut self,
        flat: Flat,
        slot: Slot,
        piece: &[Value],
        matcher: Matcher,
    ) -> Run<Vec<Matcher>> {
        let piece = match piece {
            [] if slot.may_vanish => self.bound_identity(flat.f)?,
            [element] => Some(element.clone()),
            [_, _, ..] if slot.may_spread => {
                let piece = self.make(Head::Apply(flat.f), piece.to_vec())?;
                Some(self.sorted_part(&piece, flat.subject.is_evaluated)?.with_quirk(flat.subject.quirk))
            }
            _ => None,
        };
        piece.map_or(Ok(Vec::new()), |piece| self.match_term(slot.pattern, &piece, matcher))
    }

    fn guess_all(&mut self, flat: Flat, slots: &[Slot], matcher: Matcher) -> Run<Vec<Matcher>> {
        let is_evaluated = flat.subject.is_evaluated && self.has_evaluated_argument(flat.f, 0);
        slots.iter().try_fold(vec![matcher], |mut found, slot| match found.pop() {
            Some(matcher) => self.guess(slot.pattern, is_evaluated, matcher),
            None => Ok(found),
        })
    }

    /// What the ends decide comes first, so that an open argument in the middle costs nothing.
    fn match_list(
        &mut self,
        flat: Flat,
        slots: &[Slot],
        elements: &[Value],
        matcher: Matcher,
        found: &mut Vec<Matcher>,
    ) -> Run<()> {
        if self.is_full(found) {
            return Ok(());
        }
        let (Some(&first), Some(&last)) = (slots.first(), slots.last()) else {
            let mut truth = Truth::from(elements.is_empty());
            if !elements.is_empty() && elements.iter().all(|element| !element.is_known) {
                truth = Truth::Maybe.min(self.has_open(flat.f, elements)?.into());
            }
            found.extend(matcher.provided(truth));
            return Ok(());
        };
        if let [front, rest @ ..] = elements
            && first.is_rigid()
            && !self.is_open(flat.f, front)?
        {
            let matchers = self.match_term(first.pattern, front, matcher)?;
            return matchers
                .into_iter()
                .try_for_each(|it| self.match_list(flat, &slots[1..], rest, it, found));
        }
        if let [rest @ .., back] = elements
            && last.is_rigid()
            && !self.is_open(flat.f, back)?
        {
            let (slots, matchers) =
                (&slots[..slots.len() - 1], self.match_term(last.pattern, back, matcher)?);
            return matchers.into_iter().try_for_each(|it| self.match_list(flat, slots, rest, it, found));
        }
        if slots.len() == 1 && first.may_spread {
            found.extend(self.match_piece(flat, first, elements, matcher)?);
            return Ok(());
        }
        if self.has_open(flat.f, elements)? {
            found.extend(self.guess_all(flat, slots, matcher.clone())?);
        }
        let longest = if first.may_spread { elements.len() } else { elements.len().min(1) };
        for length in 0..=longest {
            for matcher in self.match_piece(flat, first, &elements[..length], matcher.clone())? {
                self.match_list(flat, &slots[1..], &elements[length..], matcher, found)?;
            }
        }
        Ok(())
    }

    /// Open arguments count as single ones here. The caller covers what else they may be.
    fn match_bag(
        &mut self,
        flat: Flat,
        slots: &[Slot],
        elements: &[Value],
        mut matcher: Matcher,
        found: &mut Vec<Matcher>,
    ) -> Run<()> {
        self.spend(1 + elements.len() / 4)?;
        if self.is_full(found) {
            return Ok(());
        }
        let bound = slots.iter().position(|slot| matcher.binding(slot.pattern.term).is_some());
        let mut rest = slots.to_vec();
        let Some(slot) = (!slots.is_empty()).then(|| rest.remove(bound.unwrap_or(0))) else {
            if flat.extends && elements.len() + 2 <= flat.subject.args.len() {
                matcher.context = context(flat.f, elements, &[]);
                found.push(matcher);
            } else if elements.is_empty() {
                found.push(matcher);
            }
            return Ok(());
        };
        if let Some(value) = matcher.binding(slot.pattern.term).cloned() {
            let wanted = self.elements(flat.f, &value)?;
            if wanted.iter().chain(elements).all(|element| element.is_known) {
                let left = without(elements, &wanted);
                return left.map_or(Ok(()), |left| self.match_bag(flat, &rest, &left, matcher, found));
            }
        }
        if rest.is_empty() && !flat.extends {
            found.extend(self.match_piece(flat, slot, elements, matcher)?);
            return Ok(());
        }
        let copies = slots.iter().filter(|other| other.pattern.term == slot.pattern.term).count();
        let mut pieces = Pieces::new(elements, copies, slot.may_spread);
        while let Some(piece) = pieces.next().filter(|_| !self.is_full(found)) {
            self.spend(1)?;
            for matcher in self.match_piece(flat, slot, &piece, matcher.clone())? {
                let left = without(elements, &piece).unwrap_or_default();
                self.match_bag(flat, &rest, &left, matcher, found)?;
            }
        }
        Ok(())
    }
}

fn context(f: Sym, before: &[Value], after: &[Value]) -> Context {
    match before.is_empty() && after.is_empty() {
        true => Context::None,
        false => Context::Flat { f, before: before.to_vec(), after: after.to_vec() },
    }
}

fn without(elements: &[Value], taken: &[Value]) -> Option<Vec<Value>> {
    let mut left = elements.to_vec();
    for element in taken {
        left.remove(left.iter().position(|other| other.shape == element.shape)?);
    }
    Some(left)
}

/// The different parts of an ordered multiset that a slot may take, the largest first.
struct Pieces<'v> {
    /// Each different element, and how often it may be taken.
    supply: Vec<(&'v Value, usize)>,
    /// How often each is taken next, or `None` at the end.
    counts: Option<Vec<usize>>,
    may_spread: bool,
}

impl<'v> Pieces<'v> {
    /// The slot occurs `copies` times in the pattern.
    fn new(elements: &'v [Value], copies: usize, may_spread: bool) -> Pieces<'v> {
        let divisor = if elements.iter().all(|element| element.is_known) { copies } else { 1 };
        let groups = elements.chunk_by(|a, b| a.shape == b.shape);
        let supply: Vec<_> =
            groups.map(|group| (&group[0], group.len() / divisor)).filter(|it| it.1 > 0).collect();
        Pieces { counts: Some(supply.iter().map(|it| it.1).collect()), supply, may_spread }
    }

    fn next(&mut self) -> Option<Vec<Value>> {
        let mut counts = self.counts.take()?;
        if !self.may_spread {
            let element = self.supply.pop().map(|it| it.0.clone());
            self.counts = element.is_some().then_some(counts);
            return Some(Vec::from_iter(element));
        }
        let taken = self.supply.iter().zip(&counts).flat_map(|(it, &count)| std::iter::repeat_n(it.0, count));
        let piece = taken.cloned().collect();
        if let Some(last) = counts.iter().rposition(|&count| count > 0) {
            counts[last] -= 1;
            (last + 1..counts.len()).for_each(|i| counts[i] = self.supply[i].1);
            self.counts = Some(counts);
        }
        Some(piece)
    }
}
