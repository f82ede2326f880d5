//! The search for refutations and for witnesses of a formula A.

use std::collections::VecDeque;

use rangifer_encodings::{Answer, Disunification};

use super::Builder;
use crate::kernel::induction::{Case, Formula, Move, Reduction};
use crate::search::options::Disunification as Decider;
use crate::search::query::Numbering;
use crate::term::{Subst, Term, Unifier, Var};

/// Bounds on the cases of one refutation: at first, without Z3, and once Z3 knows there is one.
const SHALLOW_FUEL: usize = 40;
const NATIVE_FUEL: usize = 400;
const CONFIRMED_FUEL: usize = 20_000;
const WITNESS_FUEL: usize = 300;
/// Bounds the subterms of variables whose irreducibility Z3 is told about.
const MAX_UNROLLED: usize = 200;

impl Builder<'_> {
    pub(super) fn refutation(&self, formula: &Formula) -> Option<Move> {
        let _span = tracing::debug_span!("step", rule = "Stop").entered();
        let search = |mut fuel, split| {
            let mut cases = Vec::new();
            self.refute(formula, split, &mut fuel, &mut cases).map(|()| Move::Refute(cases))
        };
        let ground = self.induction.goal.ground;
        let confirmed = || self.z3_refutes(formula).then(|| search(CONFIRMED_FUEL, ground)).flatten();
        match self.context.options.disunification {
            Decider::Z3 => confirmed().or_else(|| search(SHALLOW_FUEL, false)),
            Decider::Native => search(NATIVE_FUEL, ground),
            // With variables in terms, matching alone decides disequalities and irreducibility.
            Decider::NativeFirst => search(SHALLOW_FUEL, ground).or_else(|| ground.then(confirmed).flatten()),
        }
    }

    /// Takes the case analysis with the fewest open cases, and refutes those in turn.
    fn refute(&self, formula: &Formula, split: bool, fuel: &mut usize, found: &mut Vec<Case>) -> Option<()> {
        *fuel = fuel.checked_sub(1).filter(|_| !self.budget.is_spent())?;
        let unfoldings =
            (0..formula.reductions.len()).filter(|&i| is_constrained(formula, i)).map(Case::Unfold);
        let splits = split.then(|| self.inspected(formula)).into_iter().flatten().map(Case::Split);
        let analyses = unfoldings
            .chain(splits)
            .filter_map(|case| Some((case, self.induction.cases(formula, case).ok()?)));
        let (case, cases) = analyses.min_by_key(|(_, cases)| cases.len())?;
        found.push(case);
        cases.iter().try_for_each(|(formula, _)| self.refute(formula, split, fuel, found))
    }

    /// The variables whose root decides whether a pattern matches, oldest first.
    fn inspected(&self, formula: &Formula) -> Vec<Var> {
        let (theory, next) = (&self.induction.theory, formula.next);
        let evaluated = theory.active_subterms(&formula.evaluated).into_iter().filter(|term| !term.is_var());
        let reducible = evaluated.flat_map(|term| theory.system.unifiers(term, next).map(|found| found.2));
        let matching =
            formula.apart.iter().filter_map(|apart| Unifier::of(&apart.term, &apart.pattern, next));
        let bound = |unifier: Unifier<'_>| {
            unifier.into_subst().bindings().map(|(x, _)| x).filter(|&x| x < next).collect::<Vec<_>>()
        };
        let mut variables: Vec<Var> = reducible.chain(matching).flat_map(bound).collect();
        // A signature may have no normal form at all.
        variables.extend(formula.evaluated.iter().find_map(Term::as_var).filter(|_| variables.is_empty()));
        variables.sort_unstable();
        variables.dedup();
        variables.truncate(4);
        variables
    }

    /// Whether Z3 finds the disequalities and the irreducibility in `formula` unsatisfiable.
    fn z3_refutes(&self, formula: &Formula) -> bool {
        let (theory, ground) = (&self.induction.theory, self.induction.goal.ground);
        let mut numbering = Numbering::new(&theory.signature, false);
        let mut renaming = crate::term::Renaming::default();
        let mut term = |numbering: &mut Numbering<'_>, term: &Term| numbering.node(&renaming.apply(term));
        let irreducible = formula.evaluated.iter().map(|evaluated| term(&mut numbering, evaluated)).collect();
        let apart = formula
            .apart
            .iter()
            .map(|apart| (term(&mut numbering, &apart.term), numbering.node(&apart.pattern)))
            .collect();
        let regular = self
            .induction
            .system
            .rules()
            .iter()
            .filter(|rule| rule.conditions.is_empty())
            .filter(|rule| rule.lhs.root().is_some_and(|f| !theory.signature[f].is_irregular()));
        let redexes = regular.map(|rule| numbering.node(&rule.lhs)).collect();
        self.induction.goal.signature.symbols().for_each(|(f, _)| _ = numbering.symbol(f));
        let active =
            |&f: &_| (0..theory.signature[f].arity).map(|i| theory.signature[f].is_active(i)).collect();
        let symbols: Vec<Vec<bool>> = numbering.symbols.iter().map(active).collect();
        let branching = symbols.iter().map(Vec::len).sum::<usize>().max(2);
        let depth = if ground { MAX_UNROLLED.ilog(branching).min(3) as usize } else { 0 };
        let query = Disunification {
            symbols,
            open: !ground,
            graph: numbering.graph,
            apart,
            irreducible,
            redexes,
            depth,
        };
        let budget = self.budget.share(8);
        self.context.solver.disunify(query, &|| budget.is_spent()) == Answer::Unsatisfiable
    }

    /// Values that solve `formula`: ground terms wherever the signature has suitable ones.
    pub(super) fn witness(&self, formula: &Formula) -> Option<Move> {
        let variables = formula.vars();
        let mut pending = VecDeque::from([(formula.clone(), Subst::default())]);
        let mut open = None;
        for _ in 0..WITNESS_FUEL {
            let Some((current, subst)) = pending.pop_front() else { break };
            let values: Subst = variables.iter().map(|&x| (x, subst.apply(&Term::var(x)))).collect();
            let free = variables.iter().find_map(|&x| values.apply(&Term::var(x)).vars().first().copied());
            let cases = match (current.reductions.is_empty(), free) {
                (false, _) => self.solutions(&current),
                (true, None) if self.induction.is_solution(formula, &values) => {
                    return Some(Move::Witness(values));
                }
                (true, None) => Vec::new(),
                (true, Some(x)) => {
                    let solves = !self.induction.goal.ground
                        && open.is_none()
                        && self.induction.is_solution(formula, &values);
                    open = open.or(solves.then_some(values));
                    self.instances(&current, x)
                }
            };
            for (next, step) in cases.into_iter().rev() {
                let entry = (next, subst.then(&step));
                // Constants come first and are followed at once; all else takes its turn.
                let constant =
                    current.reductions.is_empty() && step.bindings().all(|(_, term)| term.is_ground());
                if constant { pending.push_front(entry) } else { pending.push_back(entry) }
            }
        }
        open.map(Move::Witness)
    }

    /// Ways to get on with the first reduction that can be unfolded, or that may be empty.
    fn solutions(&self, formula: &Formula) -> Vec<(Formula, Subst)> {
        let ways = |i: usize| {
            self.induction.cases(formula, Case::Unfold(i)).ok().or_else(|| {
                let mut rest = formula.clone();
                let Reduction { from, to, .. } = rest.reductions.remove(i);
                let subst = Unifier::of(&from.term, &to, 0)?.into_subst();
                Some(vec![(rest.instantiate(&subst), subst)])
            })
        };
        (0..formula.reductions.len()).find_map(ways).unwrap_or_default()
    }

    /// The consistent choices of a root symbol for `variable`.
    fn instances(&self, formula: &Formula, variable: Var) -> Vec<(Formula, Subst)> {
        let signature = &self.induction.goal.signature;
        let instance = |(f, _)| {
            let mut next = formula.next;
            let subst = Subst::from_iter([(variable, signature.generic(f, &mut next))]);
            (Formula { next, ..formula.instantiate(&subst) }, subst)
        };
        signature
            .symbols()
            .map(instance)
            .filter(|(formula, _)| self.induction.contradiction(formula).is_none())
            .collect()
    }
}

/// Whether the value of a reduction is anything but a variable that nothing else mentions. If not,
/// unfolding it cannot lead to a contradiction in every case.
fn is_constrained(formula: &Formula, conjunct: usize) -> bool {
    let value = &formula.reductions[conjunct].to;
    let others = formula.reductions.iter().enumerate().filter(|(i, _)| *i != conjunct);
    !value.is_var()
        || others.flat_map(|(_, other)| [&other.from.term, &other.to]).any(|term| term.contains(value))
        || formula.apart.iter().any(|apart| apart.term.contains(value))
        || formula.evaluated.iter().any(|term| term != value && term.contains(value))
}
