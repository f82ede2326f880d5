//! The common causes of an open call, and what to do about each.

use super::Examiner;
use super::words::{line_of, quoted};
use crate::kernel::maude::hypothesis::{Reference, Tree};
use crate::kernel::maude::{Obstacle, Target};
use crate::program::{Builtin, Fragment, Statement, Terms};
use crate::term::{Sym, Term};

impl Examiner<'_> {
    /// For a function with these open sites.
    pub(super) fn hints(&self, f: Sym, sites: &[usize]) -> Vec<String> {
        let hints = [self.choice(f), self.identity(sites), self.partial(f, sites), self.reflection(sites)];
        hints.into_iter().flatten().collect()
    }

    fn choice(&self, f: Sym) -> Option<String> {
        let hint = self.choices?.get(&f).filter(|_| self.findings.divergence_of(f).is_none())?;
        let (start, call) = (quoted(&format!("red {}", hint.start)), quoted(&hint.call));
        let [diverging, returning] = [hint.diverging, hint.returning].map(|it| line_of(self.place(it)));
        Some(match hint.diverging == hint.returning {
            true => format!(
                "whether {start} returns depends on Maude's choice of a matcher: the equation {diverging} \
                 matches {call} in several ways, and one of them diverges"
            ),
            false => format!(
                "whether {start} returns depends on Maude's choice of an equation for {call}: it does by the \
                 one {returning}, and not by the one {diverging}. Maude promises no order of equations; if \
                 the one {diverging} is meant to come last, mark it `[owise]`"
            ),
        })
    }

    fn identity(&self, sites: &[usize]) -> Option<String> {
        // An instance with an identity is to blame only where the general one is not open as well.
        let is_general = |statement: usize| {
            let mut all = sites.iter().map(|&site| self.site(site));
            all.any(|site| site.statement == Some(statement) && site.identities.is_empty())
        };
        let mut collapsing = sites.iter().map(|&site| self.site(site)).filter(|it| !it.identities.is_empty());
        let site = collapsing
            .find(|site| site.statement.is_some_and(|it| self.place(it).is_some() && !is_general(it)));
        let site = site.or_else(|| {
            let mut all = sites.iter().map(|&site| self.site(site));
            all.find(|site| {
                !site.identities.is_empty() && site.statement.is_some_and(|it| self.place(it).is_some())
            })
        })?;
        let statement = &self.program.statements[site.statement?];
        let variable = statement.variables.get(*site.identities.first()? as usize)?;
        Some(format!(
            "{} in {} can match the identity, and then the rest of the pattern is the whole term; give it \
             a sort that the identity lacks, such as that of non-empty lists",
            quoted(&variable.name),
            quoted(&self.program.show(&statement.lhs, &statement.variables)),
        ))
    }

    /// A function that may be stuck on data, and whose result reaches a test or an open call.
    fn partial(&self, f: Sym, sites: &[usize]) -> Option<String> {
        let trees = &self.claim.induction.as_ref()?.hypothesis.trees;
        let analysis = self.findings.analysis().filter(|_| self.findings.question().terms == Terms::Data)?;
        let stuck = |tree: &Tree| {
            let Reference::Call { symbol, arguments } = &tree.reference else { return None };
            let is_stuck =
                tree.promise.iter().any(|case| !case.class.is_data && case.root.is_none_or(|g| g == *symbol));
            let is_exact = tree.promise.iter().any(|case| !case.class.is_data && case.root == Some(*symbol));
            (is_stuck && arguments.iter().all(|class| class.is_data)).then_some((*symbol, is_exact))
        };
        let has = |term: &Term, g: Sym| term.subterms().any(|part| part.root() == Some(g));
        // A small function is narrowed within its caller, whose tree then does not lead to its own.
        let reached = analysis.reached_from(self.program, f);
        let callers: Vec<Sym> =
            reached.iter().filter_map(|&tree| trees.get(tree)?.reference.symbol()).collect();
        let is_reached = |it: &&Statement| it.lhs.root().is_some_and(|g| callers.contains(&g));
        let calls: Vec<&Term> =
            self.program.statements.iter().filter(is_reached).flat_map(Statement::evaluated).collect();
        let mut partial: Vec<(Sym, bool)> = trees.iter().filter_map(stuck).collect();
        partial.retain(|&(g, _)| g != f && self.users.contains(&g) && calls.iter().any(|call| has(call, g)));
        partial.sort_by_key(|&(_, is_exact)| !is_exact);
        let sites = || sites.iter().map(|&site| self.site(site));
        let statements = || sites().filter_map(|site| Some(&self.program.statements[site.statement?]));
        let is_tested = |g: Sym| statements().flat_map(|it| self.tests(it)).any(|test| has(test, g));
        let is_passed = sites().any(|site| !site.on_data);
        let (g, _) = partial.into_iter().find(|&(g, _)| is_tested(g) || is_passed)?;
        Some(format!(
            "{} may be partial: where none of its equations applies, the call stays as it is. A test on that \
             term is stuck, so that Maude evaluates both branches, or `==` finds it different from every \
             value. Give {0} an equation for each case",
            quoted(&self.program.operator(g).name)
        ))
    }

    /// The terms of a statement that decide how it goes on.
    fn tests<'s>(&self, statement: &'s Statement) -> Vec<&'s Term> {
        let is_branch = |term: &&Term| {
            term.root().is_some_and(|f| matches!(self.program.builtin(f), Some(Builtin::Branch { .. })))
        };
        let branches =
            statement.evaluated().flat_map(Term::subterms).filter(is_branch).map(|it| &it.args()[0]);
        let compared = statement.condition.iter().filter_map(|fragment| match fragment {
            Fragment::Equal(left, _) => Some(left),
            _ => None,
        });
        branches.chain(compared).collect()
    }

    fn reflection(&self, sites: &[usize]) -> Option<String> {
        sites.iter().find_map(|&site| match &self.site(site).target {
            Target::Obstacle(Obstacle::Reflection(name), _) => Some(format!(
                "reflection is not followed: check the module that {} runs on its own",
                quoted(name)
            )),
            _ => None,
        })
    }
}
