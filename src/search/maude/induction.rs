//! A hypothesis that is as strong as it needs to be: plain at first, and thorough where that is not enough.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::planner::{first_constructors, plan};
use super::thorough::Thorough;
use crate::kernel::maude::{Analysis, Hypothesis, Question, Target};
use crate::kernel::{Goal, Refusal, Step};
use crate::search::attempt::{Attempt, judge};
use crate::search::budget::Budget;
use crate::search::context::Context;
use crate::search::technique::Technique;
use crate::term::Sym;

/// A hypothesis, and its obligations as far as they are proved without the solver.
pub struct Draft {
    pub hypothesis: Hypothesis,
    pub analysis: Analysis,
    pub steps: Vec<Step>,
    pub open: Vec<Goal>,
    /// Whether more time might have given a stronger hypothesis.
    pub is_hurried: bool,
}

impl Draft {
    fn new(
        question: &Question,
        hypothesis: Hypothesis,
        context: &Context,
        budget: &Budget,
    ) -> Result<Draft, Refusal> {
        let analysis = Analysis::of(question, &hypothesis)?;
        let quick = |goal: &Goal| {
            let techniques = [Technique::Components, Technique::Rank { solver: false }, Technique::Subterm];
            let mut attempts = techniques
                .into_iter()
                .filter(|it| it.is_admitted(context) && !budget.is_spent())
                .map(|it| it.run(goal, context, budget));
            attempts.find(|attempt| matches!(attempt, Attempt::Steps(..))).unwrap_or(Attempt::Nothing)
        };
        let (mut steps, mut open) = (Vec::new(), Vec::new());
        judge(&Goal::Obligations(analysis.obligations.clone()), &quick, &mut steps, &mut open);
        Ok(Draft { hypothesis, analysis, steps, open, is_hurried: false })
    }

    /// The trees that make the calls of `goals`, leaving out obstacles.
    pub fn callers<'g>(&self, goals: impl IntoIterator<Item = &'g Goal>) -> BTreeSet<usize> {
        let sites = goals.into_iter().flat_map(sites).map(|site| &self.analysis.sites[site]);
        sites.filter(|site| matches!(site.target, Target::Tree(_))).map(|site| site.caller).collect()
    }

    /// The symbols whose promises the open obligations may depend on.
    fn wanting(&self) -> FxHashSet<Sym> {
        let (trees, callees) = (&self.hypothesis.trees, &self.analysis.callees);
        let mut wanting = self.callers(&self.open);
        // What an open tree is called on also depends on the trees that call it.
        let on_data =
            |tree: &usize| self.analysis.sites.iter().all(|site| site.caller != *tree || site.on_data);
        let mut doubtful: BTreeSet<usize> = wanting.iter().copied().filter(|tree| !on_data(tree)).collect();
        while let Some(caller) = (0..trees.len())
            .find(|caller| !doubtful.contains(caller) && !callees[*caller].is_disjoint(&doubtful))
        {
            doubtful.insert(caller);
        }
        wanting.extend(doubtful);
        let mut pending: Vec<usize> = wanting.iter().copied().collect();
        while let Some(tree) = pending.pop() {
            pending.extend(callees[tree].iter().filter(|&&callee| wanting.insert(callee)));
        }
        wanting.into_iter().filter_map(|tree| trees[tree].reference.symbol()).collect()
    }
}

/// The sites of the obligations of a goal.
pub fn sites(goal: &Goal) -> impl Iterator<Item = usize> {
    let pairs = if let Goal::Obligations(goal) = goal { &goal.pairs[..] } else { &[] };
    pairs.iter().filter_map(|pair| Some(pair.source.as_ref()?.node))
}

/// `None` if the time runs out before there is any.
pub fn draft(question: &Question, context: &Context, budget: &Budget) -> Result<Option<Draft>, Refusal> {
    let _span = tracing::info_span!("hypothesis").entered();
    let Some(plain) =
        plan(question, first_constructors(&question.program), &mut Thorough::default(), context, budget)
    else {
        return Ok(None);
    };
    let plain = Draft::new(question, plain, context, budget)?;
    let thorough = plain.wanting();
    tracing::info!(
        trees = plain.hypothesis.trees.len(),
        open = plain.open.len(),
        thorough = thorough.len(),
        "planned"
    );
    if thorough.is_empty() {
        return Ok(Some(plain));
    }
    let share = budget.share(2);
    let mut thorough = Thorough::new(thorough, &share);
    Ok(Some(match plan(question, plain.hypothesis.constructors.clone(), &mut thorough, context, &share) {
        Some(better) => {
            Draft { is_hurried: thorough.has_run_out(), ..Draft::new(question, better, context, budget)? }
        }
        None => Draft { is_hurried: true, ..plain },
    }))
}
