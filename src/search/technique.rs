//! The techniques: each looks at one goal and proposes steps.

use rangifer_encodings::Template;

use super::attempt::Attempt;
use super::budget::Budget;
use super::context::Context;
use super::options::{InductionOrdering, Method, OrderingKind};
use super::ordering::Removes;
use super::{
    additive, annealing, bounds, certifiable, conditional, descent, erased, lemmas, matchbounds, model,
    ordering, ranking, refine, relative, strings, structure, templates, trees, weights,
};
use crate::cpf;
use crate::kernel::conditional::Carry;
use crate::kernel::theory::Chains;
use crate::kernel::transform::{Algebra, Labelling, Propagation};
use crate::kernel::{Goal, Step, gate};
use crate::rewrite::Strategy;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    /// Proof trees of depth one.
    Induction,
    /// Proof trees that grow where obligations remain, judged with or without the solver.
    Deepening {
        solver: bool,
    },
    /// The paper's procedure, with one simplification ordering.
    SingleOrdering,
    DependencyPairs,
    /// Monotone orderings, for as long as one removes a rule.
    RemoveRules {
        thorough: bool,
    },
    Relax(Strategy),
    Innermost,
    Uncurry,
    Erase,
    /// From outermost to context-sensitive rewriting.
    LabelRedexes {
        maximal: bool,
        propagation: Propagation,
    },
    /// The same by the symbols that are always redexes, which keeps the rules as they are.
    Freeze,
    LabelRoots,
    /// Semantic labelling over a model with this many values.
    LabelModel(usize),
    /// One monotone ordering, for as long as it removes a rule.
    RemoveBy(Template),
    /// All weak rules made strict.
    Strengthen,
    /// Dependency pairs under weak rules, after as few as possible are made strict, or after enough for
    /// the others to be shallow.
    RelativePairs {
        shallow: bool,
    },
    NothingStrict,
    Reverse,
    /// Weights for the symbols, by linear programming.
    Additive,
    /// The same for the tiles of this width.
    WeighTiles(usize),
    Tile(usize),
    /// Only strings have a mirror image.
    MatchBounds {
        mirrored: bool,
    },
    /// Dependency pairs, for the techniques that suit strings.
    StringPairs {
        mirrored: bool,
    },
    /// From two stacks to strings.
    Concatenate,
    /// Matrices by local search. It cannot tell that there are none, so it has one turn unless it persists.
    Anneal {
        arctic: bool,
        persists: bool,
    },
    /// Away from conditions, with or without the replacement map that freezes the carried variables.
    Unravel {
        carry: Carry,
        frozen: bool,
    },
    Inline,
    /// Infeasible conditions, by caps or by a model that the solver finds.
    Infeasible {
        solver: bool,
    },
    /// Obligations that cannot recur in a model that the solver finds.
    Transient,
    Components,
    Subterm,
    SizeChange,
    SizeBounds {
        thorough: bool,
    },
    /// A linear interpretation, guessed without the solver.
    Weights,
    /// Sums and maxima, by a short local search.
    Scalars,
    /// Induction on the data, and ranking functions over what it tells.
    Lemmas,
    /// To innermost rewriting by flow analysis.
    Flow,
    /// A ranking function, guessed or found by the solver.
    Rank {
        solver: bool,
    },
    Reduce {
        template: Template,
        removes: Removes,
    },
    /// A reduction pair that reads bookkeeping symbols as identities.
    ReduceErased {
        thorough: bool,
    },
    /// The refinements that leave fewer or simpler obligations.
    Simplify,
    /// One refinement of every obligation that has one.
    Refine,
    Assume,
}

impl Technique {
    /// Some techniques call a step's function without going through the gate, so it is asked here.
    pub fn run(self, goal: &Goal, context: &Context, budget: &Budget) -> Attempt {
        match self.propose(goal, context, budget) {
            Attempt::Steps(steps, _) if gate::admit(goal, steps[0].covers()).is_err() => Attempt::Nothing,
            attempt => certifiable::filter(goal, attempt, context),
        }
    }

    fn propose(self, goal: &Goal, context: &Context, budget: &Budget) -> Attempt {
        let step = |step: Step| Attempt::chain(goal, [step]);
        let certifying = context.options.certifiable;
        match (self, goal) {
            (Technique::Induction, Goal::Termination(goal)) => trees::shallow(goal, context, budget),
            (Technique::Deepening { solver }, Goal::Termination(goal)) => {
                trees::deepen(goal, &|goal| quick(goal, solver, context, budget), !solver, context, budget)
            }
            (Technique::SingleOrdering, Goal::Termination(goal)) => {
                trees::single_ordering(goal, context, budget)
            }
            (Technique::DependencyPairs, _) => step(Step::DependencyPairs),
            (Technique::RemoveRules { thorough }, Goal::Termination(goal)) => ordering::remove_rules(
                goal,
                templates::monotone(thorough, goal.signature.has_axioms()),
                context,
                budget,
            ),
            (Technique::RemoveBy(template), Goal::Termination(goal)) => {
                ordering::remove_rules(goal, &[template], context, budget)
            }
            (Technique::Strengthen, Goal::Termination(goal)) => relative::strengthen(goal),
            (Technique::RelativePairs { shallow }, Goal::Termination(goal)) => relative::pairs(goal, shallow),
            (Technique::NothingStrict, _) => step(Step::NothingStrict),
            (Technique::Concatenate, _) => step(Step::Concatenate),
            (Technique::Reverse, _) => step(Step::Reverse),
            (Technique::Additive, Goal::Termination(goal)) => additive::remove_rules(goal, budget),
            (Technique::Additive, Goal::Obligations(goal)) => additive::reduce(goal, budget),
            (Technique::WeighTiles(width), Goal::Termination(goal)) => {
                strings::weigh(goal, width, certifying, budget)
            }
            (Technique::Tile(width), Goal::Termination(goal)) => strings::tile(goal, width, budget),
            (Technique::MatchBounds { mirrored }, Goal::Termination(goal)) => {
                strings::bounds(goal, mirrored, !certifying, budget)
                    .unwrap_or_else(|| matchbounds::prove(goal, !certifying, budget))
            }
            (Technique::StringPairs { mirrored }, Goal::Termination(goal)) => {
                strings::oriented(goal, mirrored, Step::DependencyPairs)
            }
            (Technique::Anneal { arctic, persists }, Goal::Obligations(goal)) => {
                match annealing::reduce(goal, arctic, budget) {
                    Attempt::OutOfTime if !persists => Attempt::Nothing,
                    attempt => attempt,
                }
            }
            (Technique::Relax(strategy), _) => step(Step::Relax(strategy)),
            (Technique::Innermost, Goal::Obligations(obligations)) => match step(Step::Innermost) {
                Attempt::Nothing if matches!(obligations.theory.chains, Chains::Minimal) => {
                    let aliens = structure::aliens(obligations);
                    Attempt::chain(
                        goal,
                        aliens.into_iter().flat_map(|aliens| [Step::Aliens(aliens), Step::Innermost]),
                    )
                }
                attempt => attempt,
            },
            (Technique::Innermost, _) => step(Step::Innermost),
            (Technique::Uncurry, Goal::Termination(system)) => {
                // CeTA uncurries only full rewriting. The new system may go back to innermost.
                let relax = (certifying && system.strategy == Strategy::Innermost).then_some(Strategy::Full);
                let steps = |f| relax.map(Step::Relax).into_iter().chain([Step::Uncurry(f)]);
                Attempt::chain(goal, structure::application_symbol(system).into_iter().flat_map(steps))
            }
            (Technique::LabelRedexes { maximal, propagation }, _) => {
                step(Step::Label(Labelling { algebra: Algebra::Redexes, maximal, propagation }))
            }
            (Technique::Freeze, Goal::Termination(system)) => {
                Attempt::chain(goal, structure::freezing(system).map(Step::Label))
            }
            (Technique::Erase, Goal::Termination(system)) => {
                Attempt::chain(goal, structure::erasure(system).map(Step::Erase))
            }
            (Technique::LabelRoots, _) => step(Step::Label(Labelling {
                algebra: Algebra::Roots,
                maximal: true,
                propagation: if certifying { Propagation::FlatContexts } else { Propagation::Contexts },
            })),
            (Technique::LabelModel(size), Goal::Termination(system)) => {
                let labelling =
                    |algebra| Labelling { algebra, maximal: true, propagation: Propagation::Contexts };
                Attempt::chain(goal, model::find(system, size).map(labelling).map(Step::Label))
            }
            (Technique::Unravel { carry, frozen }, _) => {
                let relax = (!frozen).then_some(Step::Relax(Strategy::Full));
                Attempt::chain(goal, std::iter::once(Step::Unravel(carry)).chain(relax))
            }
            (Technique::Inline, _) => step(Step::Inline),
            (Technique::Infeasible { solver: false }, Goal::Termination(system)) => {
                Attempt::chain(goal, conditional::infeasible_by_caps(system))
            }
            (Technique::Infeasible { solver: true }, Goal::Termination(goal)) => {
                conditional::infeasible(goal, context, budget)
            }
            (Technique::Transient, Goal::Obligations(obligations)) => {
                conditional::transient(goal, obligations, context, budget)
            }
            (Technique::Components, Goal::Obligations(goal)) => {
                structure::components(goal, if certifying { cpf::cycles(goal) } else { goal.cycles() })
                    .map_or(Attempt::Nothing, step)
            }
            (Technique::Subterm, Goal::Obligations(goal)) => {
                descent::subterm(goal).map_or(Attempt::Nothing, step)
            }
            (Technique::SizeChange, Goal::Obligations(goal)) => descent::size_change(goal),
            (Technique::Reduce { template, removes }, Goal::Obligations(goal)) => {
                relative::reduce(goal, template, removes, context, budget)
            }
            (Technique::Scalars, Goal::Obligations(goal)) => annealing::scalars(goal, budget),
            (Technique::Weights, Goal::Obligations(goal)) => weights::guess(goal),
            (Technique::SizeBounds { thorough }, Goal::Obligations(goal)) => {
                bounds::size_bounds(goal, thorough, budget)
            }
            (Technique::ReduceErased { thorough }, Goal::Obligations(goal)) => {
                erased::reduce(goal, thorough, context, budget)
            }
            (Technique::Lemmas, Goal::Obligations(goal)) => lemmas::prove(goal, context, budget),
            (Technique::Flow, Goal::Obligations(obligations)) => {
                Attempt::chain(goal, structure::flow_rounds(obligations).map(Step::Flow))
            }
            (Technique::Rank { solver: false }, Goal::Obligations(goal)) => {
                ranking::guess(goal, budget).map_or(Attempt::Nothing, step)
            }
            (Technique::Rank { solver: true }, Goal::Obligations(goal)) => {
                ranking::solve(goal, context, budget).map_or_else(|attempt| attempt, step)
            }
            (Technique::Simplify, Goal::Obligations(goal)) => refine::simplify(goal, context, budget),
            (Technique::Refine, Goal::Obligations(goal)) => refine::refine_all(goal, context, budget),
            (Technique::Assume, Goal::Obligations(obligations)) => {
                let helps =
                    |assumption: &&_| obligations.assume(assumption).pairs.len() < obligations.pairs.len();
                Attempt::chain(goal, context.hints.assumptions.iter().find(helps).cloned().map(Step::Assume))
            }
            _ => Attempt::Nothing,
        }
    }

    /// Whether the user's options admit the technique.
    pub fn is_admitted(self, context: &Context) -> bool {
        let options = &context.options;
        // An assumption speaks of the user's symbols under the user's strategy.
        let direct = options.method == Method::Induction || !context.hints.assumptions.is_empty();
        let deepens = matches!(self, Technique::Deepening { .. } | Technique::Simplify | Technique::Refine);
        let unravels = matches!(self, Technique::Unravel { .. } | Technique::Inline);
        let finds_model = matches!(self, Technique::Infeasible { solver: true } | Technique::Transient);
        let is_for_strings = matches!(
            self,
            Technique::WeighTiles(_)
                | Technique::Concatenate
                | Technique::Tile(_)
                | Technique::MatchBounds { .. }
                | Technique::StringPairs { .. }
        );
        !(direct && self.is_transformation())
            && (!is_for_strings || !direct && options.orderings.is_empty())
            && (!unravels || context.hints.assumptions.is_empty())
            // Whoever chooses orderings, or guides them, is after what the solver finds.
            && (!matches!(self, Technique::Weights | Technique::Scalars | Technique::Additive) || options.orderings.is_empty())
            && (!matches!(self, Technique::Lemmas | Technique::ReduceErased { .. }) || !context.hints.fix_orderings())
            && (!finds_model || options.orderings.is_empty())
            && (!deepens || options.induction_ordering == InductionOrdering::Deepening)
            && certifiable::includes(self, context)
            && self.ordering().is_none_or(|kind| context.allows(kind))
    }

    /// Whether the technique may use up its time limit.
    pub fn is_slow(self) -> bool {
        matches!(
            self,
            Technique::Deepening { .. }
                | Technique::SingleOrdering
                | Technique::Lemmas
                | Technique::SizeBounds { thorough: true }
                | Technique::Anneal { .. }
                | Technique::MatchBounds { .. }
                | Technique::WeighTiles(_)
                | Technique::ReduceErased { .. }
                | Technique::Rank { solver: true }
                | Technique::Infeasible { solver: true }
                | Technique::Transient
                | Technique::RemoveRules { .. }
                | Technique::RemoveBy(_)
                | Technique::Reduce { .. }
        )
    }

    /// The family of orderings that the technique belongs to, if it has just one.
    pub fn ordering(self) -> Option<OrderingKind> {
        match self {
            Technique::Subterm => Some(OrderingKind::Subterm),
            Technique::Rank { .. } | Technique::Lemmas => Some(OrderingKind::Poly),
            Technique::Anneal { arctic: true, .. } => Some(OrderingKind::Arctic),
            Technique::Anneal { arctic: false, .. } => Some(OrderingKind::Matrix),
            Technique::SizeChange | Technique::SizeBounds { .. } => Some(OrderingKind::SizeChange),
            Technique::Reduce { template, .. } | Technique::RemoveBy(template) => {
                Some(ordering::kind(template))
            }
            _ => None,
        }
    }

    /// Whether the technique leaves the problem's own strategy or rules.
    pub fn is_transformation(self) -> bool {
        use Technique::{Erase, Innermost, LabelModel, LabelRedexes, LabelRoots, Relax, Reverse, Uncurry};
        matches!(
            self,
            Relax(_)
                | Reverse
                | Innermost
                | Uncurry
                | Erase
                | Technique::Flow
                | Technique::Tile(_)
                | Technique::StringPairs { mirrored: true }
                | Technique::Freeze
                | LabelRedexes { .. }
                | LabelRoots
                | LabelModel(_)
        )
    }

    /// What a report calls the technique when it tells the route of a proof.
    pub fn route(self) -> Option<&'static str> {
        Some(match self {
            Technique::Induction => "induction",
            Technique::Deepening { .. } => "induction with deepened trees",
            Technique::SingleOrdering => "induction with one ordering",
            Technique::DependencyPairs | Technique::StringPairs { mirrored: false } => "dependency pairs",
            Technique::StringPairs { mirrored: true } => "reversal, dependency pairs",
            Technique::Additive => "weights",
            Technique::WeighTiles(_) => "weights on tiles",
            Technique::Tile(_) => "tiling",
            Technique::Concatenate => "stacks as strings",
            Technique::MatchBounds { .. } => "match-bounds",
            Technique::RemoveRules { .. } | Technique::RemoveBy(_) => "rule removal",
            Technique::Strengthen => "all rules strict",
            Technique::RelativePairs { .. } => "relative dependency pairs",
            Technique::Reverse => "reversal",
            Technique::Relax(Strategy::Full) => "full termination",
            Technique::Relax(_) => "context-sensitive termination",
            Technique::Innermost => "switch to innermost",
            Technique::Freeze => "frozen arguments",
            Technique::Flow => "flow analysis",
            Technique::Lemmas => "induction on the data",
            Technique::Uncurry => "uncurrying",
            Technique::Unravel { .. } => "unravelling",
            Technique::Inline => "inlining",
            Technique::Infeasible { .. } => "infeasible conditions",
            Technique::Erase => "erasure of bookkeeping symbols",
            Technique::LabelRedexes { propagation: Propagation::Contexts, .. } => "context extension",
            Technique::LabelRedexes { propagation: Propagation::Markers, .. } => "dynamic labelling",
            Technique::LabelRoots => "root labelling",
            Technique::LabelModel(_) => "semantic labelling",
            _ => return None,
        })
    }
}

/// The first steps that a quick technique finds. They judge whether a proof tree is deep enough.
fn quick(goal: &Goal, solver: bool, context: &Context, budget: &Budget) -> Attempt {
    const QUICK: &[Technique] = &[
        Technique::Components,
        Technique::Subterm,
        Technique::SizeChange,
        Technique::SizeBounds { thorough: false },
        Technique::Assume,
        Technique::Reduce { template: templates::SUM, removes: Removes::NoRules },
        Technique::Reduce { template: templates::LPO, removes: Removes::NoRules },
        Technique::SizeBounds { thorough: true },
    ];
    let techniques = QUICK[..if solver { QUICK.len() } else { 4 }].iter();
    let admitted = techniques.filter(|technique| technique.is_admitted(context));
    let mut attempts = admitted
        .take_while(|_| !budget.is_spent())
        .map(|technique| technique.run(goal, context, &budget.share(4)));
    attempts.find(|attempt| matches!(attempt, Attempt::Steps(..))).unwrap_or(Attempt::Nothing)
}
