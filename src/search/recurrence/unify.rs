//! Matching and unification of terms with towers. Both find the usual solutions, not all.
//!
//! Narrowing never makes a parameter a constant: that solution is also reached without its lemma.

use super::families::{Names, apply, binding, builder, compose, head, peel, power};
use crate::kernel::recurrence::tower::{Count, Instance, Parameter, as_tower, hole, is_hole};
use crate::term::{Term, Var};

/// Bounds the choices that one call tries.
const MAX_CHOICES: usize = 120;

/// Instances that make `s` and `t` equal. These use no more than `names`, and only parameters from `lasting`
/// on may become constants.
pub fn unifiers(s: &Term, t: &Term, names: Names, lasting: Parameter) -> Vec<Instance> {
    Solver { names, lasting, rigid: None, choices: MAX_CHOICES, found: Vec::new() }.run(s, t)
}

/// An instance that makes `pattern` equal to `term`, with counts as large as they can be. The names of
/// `term` are below `rigid`, and those of `pattern` between that and `names`.
pub fn matcher(pattern: &Term, term: &Term, rigid: Names, names: Names) -> Option<Instance> {
    Solver { names, lasting: rigid.1, rigid: Some(rigid), choices: MAX_CHOICES, found: Vec::new() }
        .run(pattern, term)
        .pop()
}

#[derive(Clone)]
struct Equations {
    open: Vec<(Term, Term)>,
    /// Those with a tower at the root, which come last because they branch.
    waiting: Vec<(Term, Term)>,
    solved: Instance,
}

enum Choice {
    Count(Parameter, Count),
    /// Two contexts are equal.
    Align(Term, Term),
}

struct Solver {
    names: Names,
    lasting: Parameter,
    rigid: Option<Names>,
    choices: usize,
    found: Vec<Instance>,
}

impl Solver {
    fn run(mut self, s: &Term, t: &Term) -> Vec<Instance> {
        let open = vec![(s.clone(), t.clone())];
        self.solve(Equations { open, waiting: Vec::new(), solved: Instance::default() });
        self.found
    }

    fn flexible(&self, term: &Term) -> Option<Var> {
        term.as_var().filter(|&x| self.rigid.is_none_or(|rigid| x >= rigid.0))
    }

    fn substitute(&self, equations: &Equations, instance: &Instance) -> Option<Equations> {
        let all = equations.waiting.iter().chain(&equations.open);
        let open =
            all.map(|(s, t)| Some((apply(instance, s)?, apply(instance, t)?))).collect::<Option<_>>()?;
        Some(Equations {
            open,
            waiting: Vec::new(),
            solved: compose(&equations.solved, instance, self.names)?,
        })
    }

    /// Solves what needs no choice.
    fn simplify(&self, mut equations: Equations) -> Option<Equations> {
        while let Some((s, t)) = equations.open.pop() {
            if s == t {
                continue;
            }
            if let Some((x, value)) =
                [(&t, &s), (&s, &t)].iter().find_map(|it| Some((self.flexible(it.0)?, it.1)))
            {
                if value.contains(&Term::var(x)) || builder().is_context(value)? {
                    return None;
                }
                equations = self.substitute(&equations, &binding(x, value.clone()))?;
            } else if let Some((context, ..)) = as_tower(&s).or(as_tower(&t)) {
                match cancelled(&s, &t, context) {
                    Some(smaller) => equations.open.push(smaller),
                    None => equations.waiting.push((s, t)),
                }
            } else if !s.is_var() && s.root() == t.root() {
                equations.open.extend(s.args().iter().cloned().zip(t.args().iter().cloned()));
            } else {
                return None;
            }
        }
        Some(equations)
    }

    fn solve(&mut self, equations: Equations) -> Option<()> {
        let equations = self.simplify(equations)?;
        let Some((s, t)) = equations.waiting.last() else {
            self.found.push(equations.solved);
            return Some(());
        };
        for choice in
            [(s, t), (t, s)].into_iter().filter_map(|(a, b)| self.choices(a, b)).flatten().collect::<Vec<_>>()
        {
            if self.rigid.is_some() && !self.found.is_empty() {
                break;
            }
            self.choices = self.choices.checked_sub(1)?;
            let next = match choice {
                Choice::Count(n, count) => self.substitute(&equations, &Instance::at(n, count)),
                Choice::Align(a, b) => Some(Equations { open: vec![(a, b)], ..equations.clone() }),
            };
            next.and_then(|next| self.solve(next));
        }
        Some(())
    }

    /// The ways in which the tower `own` may come closer to `other`.
    fn choices(&self, own: &Term, other: &Term) -> Option<Vec<Choice>> {
        let (context, n, _) = as_tower(own).filter(|it| self.rigid.is_none_or(|rigid| it.1 >= rigid.1))?;
        let (needed, below) = peel(own, context)?;
        let times = occurrences(&needed, n);
        let (available, _) = peel(other, context)?;
        let mut counts = Vec::new();
        let mut aligned = None;
        if available == Count::default() && head(other) == head(context) {
            match as_tower(other) {
                Some((theirs, ..)) => aligned = Some(theirs.clone()),
                None if self.rigid.is_some() => aligned = overlay(context, other),
                None => counts.push(Count::of(n, 1)),
            }
        }
        if self.rigid.is_some() {
            counts = parts(&available, times);
            // Nothing else could take what this tower leaves.
            if times == needed.parameters.len() && !below.is_var() && head(&below) != head(context) {
                counts.truncate(1);
            }
        } else if available.constant > 0 {
            counts.push(Count::of(n, available.constant.div_ceil(times)));
        } else if let Some(&first) = available.parameters.first() {
            let all = parts(&available, times).swap_remove(0).parameters;
            if !all.is_empty() {
                let remainders = 0..occurrences(&available, first);
                counts.extend(remainders.map(|constant| Count { constant, parameters: all.clone() }));
                counts.push(Count { constant: 0, parameters: [&all[..], &[n]].concat() });
            }
        } else if n >= self.lasting && head(other) != head(context) {
            counts.push(Count::constant(0));
        }
        let aligned =
            aligned.filter(|theirs| theirs != context).map(|theirs| Choice::Align(context.clone(), theirs));
        Some(aligned.into_iter().chain(counts.into_iter().map(|count| Choice::Count(n, count))).collect())
    }
}

fn occurrences(count: &Count, n: Parameter) -> usize {
    count.parameters.iter().filter(|&&m| m == n).count().max(1)
}

/// The counts of which `times` copies fit into `whole`, the largest first.
fn parts(whole: &Count, times: usize) -> Vec<Count> {
    let mut parts: Vec<Count> = (0..=whole.constant / times).rev().map(Count::constant).collect();
    for group in whole.parameters.chunk_by(|a, b| a == b) {
        let with = |copies: usize, part: &Count| Count {
            constant: part.constant,
            parameters: [&part.parameters[..], &group[..copies]].concat(),
        };
        let copies = (0..=group.len() / times).rev();
        parts = copies
            .flat_map(|copies| parts.iter().map(move |part| with(copies, part)))
            .take(MAX_CHOICES)
            .collect();
    }
    parts
}

/// `s` and `t` without the copies of `context` that both start with, if there are any.
fn cancelled(s: &Term, t: &Term, context: &Term) -> Option<(Term, Term)> {
    let ((mut ours, s), (mut theirs, t)) = (peel(s, context)?, peel(t, context)?);
    let (common, before) = (ours.constant.min(theirs.constant), ours.parameters.len());
    ours.constant -= common;
    theirs.constant -= common;
    ours.parameters.retain(|n| {
        theirs.parameters.iter().position(|m| m == n).map(|i| theirs.parameters.remove(i)).is_none()
    });
    if common == 0 && ours.parameters.len() == before {
        return None;
    }
    Some((power(context, &ours, &s)?, power(context, &theirs, &t)?))
}

/// The top of `term`, with holes where `context` has them.
fn overlay(context: &Term, term: &Term) -> Option<Term> {
    if is_hole(context) {
        return Some(hole());
    }
    if !builder().is_context(context)? {
        return Some(term.clone());
    }
    let args = context.args().iter().zip(term.args()).map(|(context, term)| overlay(context, term));
    (context.root() == term.root()).then(|| Some(term.with_args(args.collect::<Option<_>>()?)))?
}
