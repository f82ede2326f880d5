//! Matching modulo axioms. It is NP-complete, so it runs on fuel.

use super::{Axioms, Signature, Subst, Sym, Term, interrupt};

/// The fuel ran out before the question was decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// What remains to be matched. The subjects are canonical.
#[derive(Clone)]
enum Task<'p> {
    Term(&'p Term, Term),
    /// The flat arguments of two layers of one symbol.
    Layer(Sym, Vec<&'p Term>, Vec<Term>),
}

/// Finds matchers modulo the axioms. One unit of fuel pays for about one visit to a subterm, and for the
/// memory that it takes.
pub struct Matcher<'s> {
    pub signature: &'s Signature,
    pub fuel: usize,
}

type Accept<'a> = &'a mut dyn FnMut(&Subst) -> bool;

impl Matcher<'_> {
    pub fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        interrupt::poll();
        self.fuel = self.fuel.checked_sub(work).ok_or(Exhausted)?;
        Ok(())
    }

    /// Some substitution that makes `pattern` equal to the canonical `term`, modulo the axioms.
    pub fn first(&mut self, pattern: &Term, term: &Term) -> Result<Option<Subst>, Exhausted> {
        let mut found = None;
        self.any(pattern, term, &mut |subst| found.replace(subst.clone()).is_none())?;
        Ok(found)
    }

    /// Offers each such substitution to `accept`, some perhaps twice, until it takes one.
    pub fn any(&mut self, pattern: &Term, term: &Term, accept: Accept<'_>) -> Result<bool, Exhausted> {
        self.extend(pattern, term, Subst::default(), accept)
    }

    /// [`Matcher::any`] for the extensions of `subst`, whose values are canonical.
    pub fn extend(
        &mut self,
        pattern: &Term,
        term: &Term,
        subst: Subst,
        accept: Accept<'_>,
    ) -> Result<bool, Exhausted> {
        self.solve(vec![Task::Term(pattern, term.clone())], subst, accept)
    }

    fn solve(
        &mut self,
        mut tasks: Vec<Task<'_>>,
        mut subst: Subst,
        accept: Accept<'_>,
    ) -> Result<bool, Exhausted> {
        // Layers wait, so that their variables are bound elsewhere if possible.
        while let Some(next) = tasks.iter().rposition(|task| matches!(task, Task::Term(..))) {
            self.spend(1)?;
            let Task::Term(pattern, term) = tasks.remove(next) else { continue };
            match (pattern.as_var(), pattern.root()) {
                (Some(x), _) if subst.get(x).is_none() => subst.bind(x, term),
                (Some(x), _) if subst.get(x) == Some(&term) => {}
                (_, Some(f)) if term.root() == Some(f) && pattern.size() <= term.size() => {
                    let (patterns, args) =
                        (self.signature.flat_args(pattern), self.signature.flat_args(&term));
                    self.spend(args.len())?;
                    let args = args.into_iter().cloned();
                    match self.signature[f].axioms {
                        Axioms::None => {
                            tasks.extend(patterns.into_iter().zip(args).map(|(p, t)| Task::Term(p, t)))
                        }
                        _ => tasks.push(Task::Layer(f, patterns, args.collect())),
                    }
                }
                _ => return Ok(false),
            }
        }
        let is_open = |pattern: &Term| pattern.as_var().is_some_and(|x| subst.get(x).is_none());
        let guesses = |task: &Task<'_>| matches!(task, Task::Layer(_, patterns, _) if patterns.iter().all(|p| is_open(p)));
        let next = tasks.iter().rposition(|task| !guesses(task)).or(tasks.len().checked_sub(1));
        let Some(Task::Layer(f, mut patterns, args)) = next.map(|next| tasks.remove(next)) else {
            return Ok(accept(&subst));
        };
        let axioms = self.signature[f].axioms;
        let first = patterns.iter().position(|p| !is_open(p)).filter(|_| axioms == Axioms::Ac);
        let pattern = patterns.remove(first.unwrap_or(0));
        let copies = 1 + patterns.iter().filter(|p| **p == pattern).count();
        let mut shares = match pattern.as_var().map(|x| subst.get(x)) {
            _ if axioms == Axioms::C => Shares::Single(0),
            None => Shares::Single(0),
            Some(Some(value)) => Shares::Given(Some(value.flatten(f).into_iter().cloned().collect())),
            Some(None) if patterns.is_empty() => Shares::Given(Some(args.clone())),
            Some(None) if axioms == Axioms::A => Shares::Prefix(0),
            Some(None) => Shares::Bag(vec![false; args.len()], copies),
        };
        let pending: usize =
            tasks.iter().map(|task| if let Task::Layer(_, _, args) = task { args.len() } else { 1 }).sum();
        while let Some(share) = shares.next(&args, axioms) {
            self.spend(args.len() + pending + subst.bindings().count() + 1)?;
            let Some(rest) = without(&args, &share, axioms) else { continue };
            if rest.len() < patterns.len() || patterns.is_empty() && !rest.is_empty() {
                continue;
            }
            let mut tasks = tasks.clone();
            tasks.extend((!patterns.is_empty()).then(|| Task::Layer(f, patterns.clone(), rest)));
            tasks.push(Task::Term(pattern, Term::nest(f, share)));
            if self.solve(tasks, subst.clone(), accept)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The lists of flat arguments that one pattern may take, each in the order of the layer.
enum Shares {
    Given(Option<Vec<Term>>),
    /// One argument, from this one on.
    Single(usize),
    /// The prefixes that are longer than this.
    Prefix(usize),
    /// The multisets after this one of which the layer holds so many copies.
    Bag(Vec<bool>, usize),
}

impl Shares {
    fn next(&mut self, args: &[Term], axioms: Axioms) -> Option<Vec<Term>> {
        match self {
            Shares::Given(share) => share.take(),
            Shares::Single(from) => {
                let end = if axioms.is_commutative() { args.len() } else { 1 };
                let i = (*from..end).find(|&i| i == 0 || args[i] != args[i - 1])?;
                *from = i + 1;
                Some(vec![args[i].clone()])
            }
            Shares::Prefix(length) => {
                *length += 1;
                args.get(..*length).map(<[Term]>::to_vec)
            }
            // Equal arguments are neighbours. Each run is a digit that counts from its front.
            Shares::Bag(taken, copies) => {
                let mut start = 0;
                let advances = args.chunk_by(Term::eq).any(|run| {
                    let digit = &mut taken[start..start + run.len() / *copies];
                    start += run.len();
                    let free = digit.iter().position(|taken| !taken);
                    match free {
                        Some(i) => digit[i] = true,
                        None => digit.fill(false),
                    }
                    free.is_some()
                });
                let chosen = args.iter().zip(&*taken).filter(|(_, taken)| **taken);
                advances.then(|| chosen.map(|(arg, _)| arg.clone()).collect())
            }
        }
    }
}

/// What is left of `args` after `share`, which without commutativity must be at their front.
fn without(args: &[Term], share: &[Term], axioms: Axioms) -> Option<Vec<Term>> {
    if !axioms.is_commutative() {
        return args.strip_prefix(share).map(<[Term]>::to_vec);
    }
    let mut wanted = share.iter().peekable();
    let rest = args.iter().filter(|arg| wanted.next_if_eq(arg).is_none()).cloned().collect();
    wanted.next().is_none().then_some(rest)
}
