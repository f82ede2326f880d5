//! From a loop of the unravelled system back to one of the conditional system.
//!
//! Each U-symbol carries all variables. So a term below one stands for the redex that it came from,
//! and the steps in its first argument are the derivation of a condition.

use crate::kernel::Termination;
use crate::kernel::conditional::{ConditionalLoop, Trial};
use crate::kernel::looping::Loop;
use crate::rewrite::Rewrite;
use crate::term::{Position, Subst, Term};

/// Terms are copied as trees here, so larger loops are left out.
const MAX_SIZE: usize = 5_000;

/// A term of the unravelled system, in which each U-symbol remembers how it came about.
#[derive(Clone)]
struct Traced {
    term: Term,
    args: Vec<Traced>,
    pending: Option<Pending>,
}

/// A rule whose conditions are being tried.
#[derive(Clone)]
struct Pending {
    redex: Term,
    /// For each condition so far, its left side with the steps that it has taken.
    derivations: Vec<(Term, Vec<Trial>)>,
    /// What each condition but the last has reached.
    reached: Vec<Term>,
}

impl Traced {
    /// The instance of `pattern` in which each variable has its value in `bound`, or stands for itself.
    fn new(pattern: &Term, bound: &[(Term, Traced)]) -> Traced {
        if let Some((_, value)) = bound.iter().find(|(variable, _)| variable == pattern) {
            return value.clone();
        }
        let args: Vec<Traced> = pattern.args().iter().map(|arg| Traced::new(arg, bound)).collect();
        Traced {
            term: pattern.with_args(args.iter().map(|arg| arg.term.clone()).collect()),
            args,
            pending: None,
        }
    }

    fn bind(&self, pattern: &Term, bound: &mut Vec<(Term, Traced)>) {
        bound.extend(pattern.is_var().then(|| (pattern.clone(), self.clone())));
        self.args.iter().zip(pattern.args()).for_each(|(arg, pattern)| arg.bind(pattern, bound));
    }

    /// The term of the conditional system: no pending rule has been applied yet.
    fn original(&self) -> Term {
        match &self.pending {
            Some(pending) => pending.redex.clone(),
            None => self.term.with_args(self.args.iter().map(Traced::original).collect()),
        }
    }
}

/// A conditional system with its unravelling.
pub struct Translation<'a> {
    pub goal: &'a Termination,
    pub unravelled: &'a Termination,
    /// For each stage, a rule that it belongs to.
    pub origins: &'a [usize],
}

impl Translation<'_> {
    fn is_original(&self, term: &Term) -> bool {
        term.root().is_none_or(|f| f.index() < self.goal.signature.len())
    }

    /// The loop that `witness` stands for, if it starts from a term without U-symbols. The kernel
    /// has yet to judge it.
    pub fn back(&self, witness: &Loop) -> Option<ConditionalLoop> {
        let given = witness.steps.iter().flat_map(|step| &step.extra).chain([&witness.start]);
        if !given.flat_map(Term::subterms).all(|term| self.is_original(term))
            || witness.terms(&self.unravelled.system).ok()?.iter().any(|term| term.size() > MAX_SIZE)
        {
            return None;
        }
        let (mut term, mut steps) = (Traced::new(&witness.start, &[]), Vec::new());
        for step in &witness.steps {
            steps.extend(self.take(&mut term, &step.position, step)?);
        }
        // Each U-symbol above the hole is a descent into its condition.
        let (mut here, mut hole) = (&term, Position::new());
        for &i in &witness.hole {
            match &here.pending {
                Some(pending) if i == 0 => {
                    let mut rules = 0..self.goal.system.rules().len();
                    let descent = rules.find_map(|rule| self.trial(rule, pending, None))?;
                    steps.push(Trial { position: std::mem::take(&mut hole), ..descent });
                    steps.extend_from_slice(&pending.derivations.last()?.1);
                }
                Some(_) => return None,
                None => hole.push(i),
            }
            here = here.args.get(i)?;
        }
        let subst = Subst::matching(&witness.start, &here.original())?;
        Some(ConditionalLoop { start: witness.start.clone(), steps, hole, subst })
    }

    /// Takes `step` at `position` of `term`. Gives the step of the original term that this completes,
    /// if there is one.
    fn take(&self, term: &mut Traced, position: &[usize], step: &Rewrite) -> Option<Option<Trial>> {
        let Some((&i, rest)) = position.split_first() else { return self.contract(term, step) };
        let mut taken = self.take(term.args.get_mut(i)?, rest, step)?;
        term.term = term.term.with_arg(i, term.args[i].term.clone());
        match &mut term.pending {
            Some(pending) if i == 0 => pending.derivations.last_mut()?.1.extend(taken.take()),
            Some(_) => return None,
            None => taken.iter_mut().for_each(|trial| trial.position.insert(0, i)),
        }
        Some(taken)
    }

    fn contract(&self, term: &mut Traced, step: &Rewrite) -> Option<Option<Trial>> {
        let stage = &self.unravelled.system.rules()[step.rule];
        let extra = stage.extra_vars().zip(&step.extra);
        let mut bound: Vec<_> = extra.map(|(x, value)| (Term::var(x), Traced::new(value, &[]))).collect();
        term.bind(&stage.lhs, &mut bound);
        let mut pending = Pending { redex: term.original(), derivations: Vec::new(), reached: Vec::new() };
        if let Some(earlier) = term.pending.take() {
            pending = earlier;
            pending.reached.push(term.args.first()?.original());
        }
        *term = Traced::new(&stage.rhs, &bound);
        if self.is_original(&stage.rhs) {
            return self.trial(self.origins[step.rule], &pending, Some(&term.original())).map(Some);
        }
        pending.derivations.push((term.args.first()?.original(), Vec::new()));
        term.pending = Some(pending);
        Some(None)
    }

    /// The trial of `rule` at the root that has gone as `pending` says, and has given `reduct` if it
    /// is a step. A variable that plays no part in it is given the redex.
    fn trial(&self, rule: usize, pending: &Pending, reduct: Option<&Term>) -> Option<Trial> {
        let Pending { redex, derivations, reached } = pending;
        let tried = &self.goal.system.rules()[rule];
        let conditions = tried.conditions.get(..derivations.len())?;
        let starts = conditions.iter().zip(derivations).map(|(it, (start, _))| (&it.lhs, start));
        let ends = conditions.iter().map(|it| &it.rhs).zip(reached);
        let mut subst = Subst::matching(&tried.lhs, redex)?;
        let mut sides = starts.chain(ends).chain(reduct.map(|reduct| (&tried.rhs, reduct)));
        sides.all(|(pattern, term)| subst.extend_match(pattern, term)).then_some(())?;
        let values =
            (tried.lhs.var_bound()..tried.var_bound()).map(|x| subst.get(x).unwrap_or(redex).clone());
        let conditions = derivations[..reached.len()].iter().map(|(_, steps)| steps.clone()).collect();
        Some(Trial { position: Position::new(), rule, values: values.collect(), conditions })
    }
}
