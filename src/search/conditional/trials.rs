//! From a loop of the unravelled system back to one of the conditional system.
//!
//! Each U-symbol carries all variables. So a term below one stands for the redex that it came from,
//! and the steps in its first argument are the derivation of a condition.

use crate::kernel::Termination;
use crate::kernel::conditional::{ConditionalLoop, Trial};
use crate::kernel::modulo::Loop;
use crate::rewrite::Rewrite;
use crate::term::{Position, Signature, Subst, Term};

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

    /// Takes the form of `term`, which is equal modulo the axioms. Each U-symbol keeps its past.
    fn rearranged(&self, signature: &Signature, term: &Term) -> Option<Traced> {
        fn rebuild(signature: &Signature, term: &Term, known: &[&Traced]) -> Option<Traced> {
            let mut same = known.iter().filter(|old| old.term.root() == term.root()).peekable();
            if same.peek().is_none() {
                let args = term.args().iter().map(|arg| rebuild(signature, arg, known));
                return Some(Traced {
                    term: term.clone(),
                    args: args.collect::<Option<_>>()?,
                    pending: None,
                });
            }
            let old = same.find(|old| signature.canonical(&old.term) == signature.canonical(term))?;
            let args = old.args.iter().zip(term.args()).map(|(old, new)| old.rearranged(signature, new));
            Some(Traced {
                term: term.clone(),
                args: args.collect::<Option<_>>()?,
                pending: old.pending.clone(),
            })
        }
        if self.term == *term {
            return Some(self.clone());
        }
        let (mut known, mut unseen) = (Vec::new(), vec![self]);
        while let Some(part) = unseen.pop() {
            if part.pending.is_some() { known.push(part) } else { unseen.extend(&part.args) }
        }
        rebuild(signature, term, &known)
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
        let (signature, (start, _)) = (&self.unravelled.signature, witness.steps.first()?);
        let given = witness.steps.iter().flat_map(|(_, step)| &step.extra).chain([start]);
        let mut terms = witness.steps.iter().map(|(term, _)| term).chain([&witness.end]);
        if terms.any(|term| term.size() > MAX_SIZE)
            || !given.flat_map(Term::subterms).all(|it| self.is_original(it))
        {
            return None;
        }
        let (mut term, mut steps) = (Traced::new(start, &[]), Vec::new());
        for (arranged, step) in &witness.steps {
            term = term.rearranged(signature, arranged)?;
            steps.extend(self.take_whole(&mut term, &step.position, step)?);
        }
        let term = term.rearranged(signature, &witness.end)?;
        // Each U-symbol above the hole is a descent into its condition.
        let (mut whole, mut here, mut hole) = (&term, &term, Position::new());
        for &i in &witness.hole {
            match &here.pending {
                Some(pending) if i == 0 => {
                    let mut rules = 0..self.goal.system.rules().len();
                    let descent = rules.find_map(|rule| self.trial(rule, pending, None))?;
                    steps.push(Trial {
                        arranged: self.arrangement(whole),
                        position: std::mem::take(&mut hole),
                        ..descent
                    });
                    whole = here.args.first()?;
                    steps.extend_from_slice(&pending.derivations.last()?.1);
                }
                Some(_) => return None,
                None => hole.push(i),
            }
            here = here.args.get(i)?;
        }
        let subst = Subst::matching(start, &here.original()).unwrap_or_else(|| witness.subst.clone());
        Some(ConditionalLoop { start: start.clone(), steps, end: self.arrangement(whole), hole, subst })
    }

    /// With axioms, the kernel is told each term as it is arranged here.
    fn arrangement(&self, term: &Traced) -> Option<Term> {
        self.goal.signature.has_axioms().then(|| term.original())
    }

    /// [`Translation::take`] in a term that is the start or the left side of a condition.
    fn take_whole(&self, term: &mut Traced, position: &[usize], step: &Rewrite) -> Option<Option<Trial>> {
        let arranged = self.arrangement(term);
        Some(self.take(term, position, step)?.map(|trial| Trial { arranged, ..trial }))
    }

    /// Takes `step` at `position` of `term`. Gives the step of the original term that this completes,
    /// if there is one.
    fn take(&self, term: &mut Traced, position: &[usize], step: &Rewrite) -> Option<Option<Trial>> {
        let Some((&i, rest)) = position.split_first() else { return self.contract(term, step) };
        let take = if term.pending.is_some() { Self::take_whole } else { Self::take };
        let mut taken = take(self, term.args.get_mut(i)?, rest, step)?;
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
        let signature = &self.goal.signature;
        for (pattern, term) in starts.chain(ends).chain(reduct.map(|reduct| (&tried.rhs, reduct))) {
            let own = Subst::matching(pattern, term)?;
            for (x, value) in pattern.vars().into_iter().filter_map(|x| Some((x, own.get(x)?))) {
                match subst.get(x) {
                    Some(known) if signature.canonical(known) != signature.canonical(value) => return None,
                    Some(_) => {}
                    None => subst.bind(x, value.clone()),
                }
            }
        }
        let values =
            (tried.lhs.var_bound()..tried.var_bound()).map(|x| subst.get(x).unwrap_or(redex).clone());
        let conditions = derivations[..reached.len()].iter().map(|(_, steps)| steps.clone()).collect();
        Some(Trial { arranged: None, position: Position::new(), rule, values: values.collect(), conditions })
    }
}
