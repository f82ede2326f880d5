//! What proofs and loops must satisfy for a Maude program, whose rules apply less often than they
//! match: a variable takes only terms of its sort, an `owise` equation comes last, and among
//! overlapping equations Maude chooses, not we.

use super::looping::Loop;
use super::{Refusal, Step, require};
use crate::rewrite::{Problem, Rule, Sort, Sorts, Strategy, System, Typing};
use crate::term::{MAX_DEPTH, Signature, Subst, Term, Var, is_instance, unifiable_apart};

/// Bounds the assignments of sorts to a loop's variables that are tried.
const MAX_ASSIGNMENTS: usize = 512;
/// Bounds the rounds that are unrolled to see whether another equation ever matches.
const MAX_ROUNDS: usize = 200;

/// Whether `problem` can run less than its signature and rules say.
pub fn constrains(problem: &Problem) -> bool {
    problem.sorts.is_some()
}

/// The wider strategy that a termination proof must turn to first, if any.
///
/// To forget sorts and `owise` adds redexes. That only adds steps to full and context-sensitive
/// rewriting. The other strategies also rely on where there is *no* redex: a list `0 1 0` never
/// reaches the argument if a rule matches at the root, yet Maude does when a sort forbids the rule.
/// They are sound as they stand if Maude sees a redex wherever a rule matches: every variable has
/// a sort that all terms of its kind have, and no `owise` equation is passed over at an early 0.
/// Under a local strategy the proof must also reach the start terms with foreign symbols.
pub fn relaxation(problem: &Problem, strategy: Strategy, ground: bool) -> Option<Strategy> {
    let sorts = problem.sorts.as_ref()?;
    let universal = sorts.universal();
    let is_exact = problem.rules.iter().zip(&sorts.equations).all(|(rule, equation)| {
        !rule.lhs.is_var()
            && equation.variables.iter().all(|&sort| universal[sort])
            && !(equation.is_owise && has_early_zero(problem, &rule.lhs))
    });
    match strategy {
        Strategy::Local if !covers_aliens(problem, sorts, ground) => Some(Strategy::ContextSensitive),
        _ if is_exact => None,
        Strategy::Local => Some(Strategy::ContextSensitive),
        Strategy::Innermost | Strategy::Outermost => Some(Strategy::Full),
        Strategy::ContextSensitive | Strategy::Full => None,
    }
}

/// Accepts a termination proof of the rules that covers every evaluation of `problem`.
pub fn covers(problem: &Problem, strategy: Strategy, ground: bool, steps: &[Step]) -> Result<(), Refusal> {
    require(
        relaxation(problem, strategy, ground).is_none() || matches!(steps.first(), Some(Step::Relax(_))),
        "the proof relies on equations that sorts, `owise` or a term of BOOL may keep from applying",
    )
}

/// Whether local termination over the problem's symbols carries over to start terms with *aliens*:
/// subterms whose root is an operator of BOOL that the problem lacks, or stands on an error term.
///
/// In a least diverging term every alien has a value, and no equation makes a new alien. Replace
/// each by its value, and one that is stuck by a variable. Every step of Maude stays a step, which
/// is all that a context-sensitive proof needs. But `if true then a else a fi` does not match `a`
/// until it is evaluated, so Maude may pass a 0 at which the image is a redex. That cannot happen if
/// left sides look at evaluated terms only. And if the problem has the conditional, an alien can be
/// replaced by a conditional with the same value instead, as long as no left side looks for one.
///
/// A proof for ground terms has no variable for a stuck alien, so no condition may get stuck.
fn covers_aliens(problem: &Problem, sorts: &Sorts, ground: bool) -> bool {
    let Problem { signature, rules, .. } = problem;
    let patterns = || rules.iter().flat_map(|rule| rule.lhs.args()).flat_map(Term::subterms);
    if sorts.branch.is_some() && patterns().all(|pattern| pattern.root() != sorts.branch) {
        return true;
    }
    // `true` and `false` are the two that cannot be stuck.
    let conditions = |bool: Sort| {
        sorts
            .declarations
            .iter()
            .filter(|all| all.iter().any(|d| sorts.kinds[d.result] == sorts.kinds[bool]))
            .count()
    };
    if ground && sorts.branches_on.is_some_and(|bool| conditions(bool) > 2) {
        return false;
    }
    let is_blind = |rule: &Rule| {
        // Without BOOL an alien stays one, and only a repeated variable sees it change.
        (!sorts.has_booleans || looks_at_values(signature, &rule.lhs))
            && compares_values(signature, &rule.lhs)
    };
    rules.iter().all(is_blind)
}

/// The arguments, counted from 0, that are evaluated before the first 0, and the rest of the list.
fn split_list(signature: &Signature, term: &Term) -> (Vec<usize>, Vec<usize>) {
    let list = term.root().map(|f| signature[f].list()).unwrap_or_default();
    let eager: Vec<usize> = list.iter().map_while(|entry| entry.checked_sub(1)).collect();
    let rest = list[eager.len()..].to_vec();
    (eager, rest)
}

/// Whether each symbol below the root of `lhs` meets an evaluated term at the first 0. The root of
/// an argument that alone is evaluated between the first two zeros may be looked at too: an alien
/// there only puts the step off until it has its value.
fn looks_at_values(signature: &Signature, lhs: &Term) -> bool {
    let (eager, rest) = split_list(signature, lhs);
    let is_evaluated_throughout = |pattern: &Term| {
        pattern.subterms().all(|term| {
            term.args().iter().enumerate().all(|(i, arg)| arg.is_var() || signature.is_active(term, i))
        })
    };
    lhs.args().iter().enumerate().all(|(i, arg)| {
        arg.is_var()
            || eager.contains(&i) && is_evaluated_throughout(arg)
            || rest.starts_with(&[0, i + 1, 0]) && arg.args().iter().all(Term::is_var)
    })
}

/// Whether the repeated variables of `lhs`, if any, meet terms with nothing left to evaluate.
fn compares_values(signature: &Signature, lhs: &Term) -> bool {
    lhs.is_linear() || signature.is_unrestricted() && split_list(signature, lhs).0.len() == lhs.args().len()
}

fn has_early_zero(problem: &Problem, term: &Term) -> bool {
    term.root().is_none_or(|f| problem.signature[f].list().iter().filter(|&&entry| entry == 0).count() > 1)
}

/// Accepts a loop, already checked against the rules, that `problem` can really run.
///
/// Where the loop takes no step no rule matches, so Maude takes none either. Where it takes one,
/// Maude takes the same in every round, given these conditions.
///
/// - No other equation ever matches the redex, unless it is `owise` and the loop's is not. If the
///   loop's is `owise`, the list has a single 0, since Maude tries such equations at the last only.
///   So it is for a variable as left side, which a conditional meets only after its branches.
/// - The loop's variables have sorts under which the start term is well-sorted, each step gives
///   the equation's variables values of their sorts, and neither the substitution nor the grounding
///   raises the sort of a variable. Where terms have least sorts, these can only fall under such a
///   substitution, so what holds in the first round holds in all.
/// - Maude rewrites a variable like any other term, which a local strategy does not. So no variable
///   of the loop has the sort of a left side that is a variable.
pub fn admits(problem: &Problem, witness: &Loop) -> Result<(), Refusal> {
    variable_sorts(problem, witness).map(drop)
}

/// The sorts of the start term's variables, in their order, under which [`admits`] accepts a loop.
pub fn variable_sorts(problem: &Problem, witness: &Loop) -> Result<Vec<Sort>, Refusal> {
    let Some(sorts) = &problem.sorts else { return Ok(Vec::new()) };
    let system: System = problem.rules.iter().cloned().collect();
    let terms = witness.terms(&system)?;
    let mut demands: Vec<(Term, Sort)> = Vec::new();
    for (term, step) in terms.iter().zip(&witness.steps) {
        let mismatch = || Refusal::Condition("a rule of the loop does not match");
        let redex = term.at(&step.position).ok_or_else(mismatch)?;
        let matching = Subst::matching(&problem.rules[step.rule].lhs, redex).ok_or_else(mismatch)?;
        let equation = &sorts.equations[step.rule];
        require(
            !((equation.is_owise || problem.rules[step.rule].lhs.is_var()) && has_early_zero(problem, redex)),
            "Maude may put off an equation of the loop",
        )?;
        let mut rivals = system.candidates(redex).filter(|&(rival, _)| {
            rival != step.rule && (equation.is_owise || !sorts.equations[rival].is_owise)
        });
        require(
            rivals.all(|(_, rival)| !may_ever_match(&rival.lhs, redex, witness)),
            "Maude may choose another equation than the loop does",
        )?;
        demands
            .extend((0..).zip(&equation.variables).map(|(x, &sort)| (matching.apply(&Term::var(x)), sort)));
    }
    let variables = witness.start.vars();
    let images = |x: Var| [&witness.subst, &witness.grounding].map(|subst| subst.apply(&Term::var(x)));
    let images: Vec<[Term; 2]> = variables.iter().map(|&x| images(x)).collect();
    let all = || terms.iter().chain(images.iter().flatten());
    require(
        all().flat_map(Term::vars).all(|x| variables.contains(&x)),
        "the loop has a variable of no sort",
    )?;
    let mut symbols: Vec<_> = all().flat_map(Term::subterms).filter_map(Term::root).collect();
    symbols.sort_unstable();
    symbols.dedup();
    require(
        symbols.into_iter().all(|f| sorts.is_preregular(f)),
        "a term of the loop may have no least sort",
    )?;

    let is_sorted = |assignment: &[Sort]| {
        let mut by_variable = vec![None; witness.start.var_bound() as usize];
        variables.iter().zip(assignment).for_each(|(&x, &sort)| by_variable[x as usize] = Some(sort));
        let mut typing = Typing::new(sorts, by_variable);
        let mut kept = images.iter().zip(assignment).flat_map(|(images, sort)| images.iter().zip([*sort; 2]));
        is_well_sorted(&mut typing, &witness.start)
            && kept.all(|(image, sort)| is_well_sorted(&mut typing, image) && typing.has(image, sort))
            && demands.iter().all(|(term, sort)| typing.has(term, *sort))
    };
    let bare = problem.rules.iter().zip(&sorts.equations).filter(|(rule, _)| rule.lhs.is_var());
    let rewritten: Vec<Sort> = bare.flat_map(|(_, equation)| equation.variables.first().copied()).collect();
    let choices = |&x: &Var| {
        let mut possible = possible_sorts(sorts, x, &witness.start, &demands);
        possible.retain(|&sort| !rewritten.iter().any(|&upper| sorts.is_below(sort, upper)));
        possible
    };
    let choices: Vec<Vec<Sort>> = variables.iter().map(choices).collect();
    let found = assignments(&choices).find(|assignment| is_sorted(assignment));
    found.ok_or(Refusal::Condition("the loop is not well-sorted"))
}

/// Whether a declaration applies at every position, which also makes the term well-kinded.
fn is_well_sorted(typing: &mut Typing, term: &Term) -> bool {
    term.subterms().all(|subterm| typing.least(subterm).is_some())
}

/// Whether `pattern` may match `redex` in some round. Without a grounding a match stays one, and a
/// late enough round speaks for all, as [`Loop`] explains. Otherwise any instance counts.
fn may_ever_match(pattern: &Term, redex: &Term, witness: &Loop) -> bool {
    if !unifiable_apart(redex, pattern) {
        return false;
    }
    let rounds = witness.subst.bindings().count() * (pattern.depth() + 3);
    let next = |term: Term, _| Some(witness.subst.apply(&term)).filter(|term| term.depth() <= MAX_DEPTH);
    rounds > MAX_ROUNDS
        || witness.grounding.bindings().next().is_some()
        || (0..rounds).try_fold(redex.clone(), next).is_none_or(|late| is_instance(&late, pattern))
}

/// The sorts that `x` may have as far as each of its places alone tells, greatest first.
fn possible_sorts(sorts: &Sorts, x: Var, start: &Term, demands: &[(Term, Sort)]) -> Vec<Sort> {
    let mut possible: Vec<Sort> = (0..sorts.names.len()).filter(|&sort| !sorts.is_kind(sort)).collect();
    for term in start.subterms() {
        for (i, _) in term.args().iter().enumerate().filter(|(_, arg)| arg.as_var() == Some(x)) {
            let declarations = term.root().map_or(&[][..], |f| &sorts.declarations[f.index()]);
            possible.retain(|&sort| declarations.iter().any(|d| sorts.is_below(sort, d.arguments[i])));
        }
    }
    for (_, upper) in demands.iter().filter(|(term, _)| term.as_var() == Some(x)) {
        possible.retain(|&sort| sorts.is_below(sort, *upper));
    }
    possible.sort_by_key(|&sort| std::cmp::Reverse(sorts.below[sort].count_ones(..)));
    possible
}

/// The first ways to pick one sort from each list.
fn assignments(choices: &[Vec<Sort>]) -> impl Iterator<Item = Vec<Sort>> {
    let count = choices.iter().fold(1_usize, |count, sorts| count.saturating_mul(sorts.len()));
    (0..count.min(MAX_ASSIGNMENTS)).map(|mut number| {
        let pick = |sorts: &Vec<Sort>| {
            let sort = sorts[number % sorts.len()];
            number /= sorts.len();
            sort
        };
        choices.iter().map(pick).collect()
    })
}
