//! What each kind of step does, in words.

use super::ordering;
use super::proof::{Numbering, rules_of};
use super::spell::{self, Alphabet, Speller, joined, listed};
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::obligations::{Assumption, Descent, Obligations, Refinement};
use crate::kernel::ordering::{Decrease, Ordering};
use crate::kernel::transform::{Algebra, Labelling, Propagation};
use crate::kernel::{Goal, Replayed, Step};
use crate::report::model::{self, Numbers, Row, Status};
use crate::rewrite::Strategy;
use crate::term::{Renaming, Signature};

/// The most subgoals that a step spells out. Each is named again at its own step.
const MAX_LISTED: usize = 8;

pub struct Context<'a> {
    pub alphabet: &'a Alphabet,
    pub replayed: &'a Replayed<'a>,
    pub numbering: &'a Numbering,
    /// The numberings of the subgoals.
    pub below: &'a [Numbering],
}

/// The word for scripts, the title and the explanation of a step.
type Words = (&'static str, String, String);

fn words(technique: &'static str, title: impl Into<String>, explanation: impl Into<String>) -> Words {
    (technique, title.into(), explanation.into())
}

fn picked(numbers: &[usize], indexes: &[usize]) -> Numbers {
    indexes.iter().map(|&i| numbers[i]).collect()
}

fn goal_text(goal: &Goal, numbering: &Numbering) -> String {
    match goal {
        Goal::Termination(goal) => {
            let rules: Numbers = numbering.rules.iter().copied().collect();
            format!("{} termination of {}", goal.strategy, rules.named("rule"))
        }
        Goal::Obligations(_) => {
            numbering.obligations.iter().copied().collect::<Numbers>().named("obligation")
        }
    }
}

impl Context<'_> {
    /// Fills in the words and the witness of `shown`. Gives what the step assumes, if anything.
    pub fn describe(&self, shown: &mut model::Step) -> Option<String> {
        let Replayed { goal, step, subgoals } = self.replayed;
        let signature = rules_of(goal).0;
        let mut assumed = None;
        (shown.technique, shown.title, shown.explanation) = match step {
            Step::Open => {
                shown.status = Status::Open;
                words("open", "Open", "No proof of this goal was found.")
            }
            Step::Assume(assumption) => {
                let text = assumed.insert(self.assumption(signature, assumption));
                shown.status = Status::Assumed;
                words("assumption", "Assumption", format!("Taken on trust: {text}."))
            }
            Step::Induction(_) => words(
                "induction",
                "Induction",
                "Each defined symbol has a tree of Abstract, Narrow and Stop that covers all derivations \
                 from its reference term. Each use of the induction hypothesis adds an obligation to C.",
            ),
            Step::DependencyPairs => words(
                "dependency_pairs",
                "Dependency pairs",
                "Each call on the right side of a rule gives an obligation. An infinite derivation would \
                 give an infinite chain of them.",
            ),
            Step::Components(_) if self.numbering.obligations.is_empty() => {
                words("components", "No obligations", "Nothing is called, so no ordering is needed.")
            }
            Step::Components(_) => words(
                "components",
                "Call graph",
                "An edge joins two obligations if the second can follow the first. Only the cycles need \
                 an ordering.",
            ),
            Step::RemoveRules { ordering, rules } => self.orient(ordering, rules, shown),
            Step::Reduce { ordering, rules, .. } => self.orient(ordering, rules, shown),
            Step::Subterm { descent, projection, .. } => {
                let row = |&(f, i)| {
                    Row::equation(format!("π({})", spell::symbol(signature, f)), format!("{}", i + 1))
                };
                shown.witness = projection.iter().map(row).collect();
                let claim =
                    "In each obligation the argument π on the right is a subterm of the one on the left.";
                words("subterm", "Subterm criterion", format!("{claim} {}", well_founded(*descent)))
            }
            Step::SizeChange(descent) => {
                if let Goal::Obligations(goal) = goal {
                    shown.witness = self.size_changes(goal, *descent);
                }
                let claim = "Along every cycle some argument descends to a proper subterm of itself. Below, \
                             i > j or i ≥ j compares argument i on the left with argument j on the right.";
                words("size_change", "Size change", format!("{claim} {}", well_founded(*descent)))
            }
            Step::SizeBounds(norm) => words("size_bounds", "Size bounds", size_bounds(signature, norm)),
            Step::Aliens(symbols) => words(
                "aliens",
                "Alien symbols",
                format!(
                    "A term that starts with one of {} keeps such a root, and no obligation or other rule mentions them. \
  So it acts like a variable, and their rules can go.",
                    symbols.iter().map(|&f| spell::symbol(signature, f)).collect::<Vec<_>>().join(", ")
                ),
            ),
            Step::Refine { refinement, .. } => self.refinement(refinement),
            Step::Relax(strategy) => words(
                "relax",
                format!("To {strategy} rewriting"),
                match strategy {
                    Strategy::Full => "Every step of the strategy is a step of full rewriting.",
                    _ => {
                        "Every step of a local strategy is a context-sensitive step, under the map of the \
                          non-zero entries of each list."
                    }
                },
            ),
            Step::Innermost => words("innermost", "To innermost evaluation", innermost(goal)),
            Step::Uncurry(application) => words(
                "uncurry",
                "Uncurrying",
                format!(
                    "A head f that {} applies to k arguments becomes a new symbol f_k. Each old step is \
                     simulated by at least one new step.",
                    spell::symbol(signature, *application)
                ),
            ),
            Step::Erase(erasure) => {
                let name = |f: &crate::term::Sym| spell::symbol(signature, *f);
                let dropped: Vec<_> =
                    erasure.dropped.iter().map(|f| format!("{}(t) becomes t", name(f))).collect();
                let renamed = erasure.renamed.iter().map(|(f, g)| format!("{} becomes {}", name(f), name(g)));
                if let Some(Goal::Termination(image)) = subgoals.first() {
                    shown.witness = spell::evaluation(&image.signature, image.strategy).into_iter().collect();
                }
                words(
                    "erase",
                    "Erasure of bookkeeping symbols",
                    format!(
                        "{}. The rules that this makes trivial must terminate innermost. The others apply only \
                         at the positions of the replacement map, and their images must terminate under it.",
                        dropped.into_iter().chain(renamed).collect::<Vec<_>>().join(", ")
                    ),
                )
            }
            Step::Label(labelling) => {
                shown.witness = algebra(signature, &labelling.algebra);
                if let [Goal::Termination(labelled)] = subgoals.as_slice() {
                    shown.witness.extend(spell::evaluation(&labelled.signature, labelled.strategy));
                }
                label(labelling)
            }
        };
        shown.goal = goal_text(goal, self.numbering);
        shown.result = self.result(shown);
        assumed
    }

    fn assumption(&self, signature: &Signature, assumption: &Assumption) -> String {
        let (Assumption::Terminates(term) | Assumption::Empty(term)) = assumption;
        let term = Renaming::default().apply(term);
        let term = Speller::new(signature, &self.alphabet.variables(term.var_bound())).term(&term);
        match assumption {
            Assumption::Terminates(_) => format!("every instance of {term} terminates"),
            Assumption::Empty(_) => format!("the branch of {term} is empty"),
        }
    }

    fn orient(&self, ordering: &Ordering, removed: &[usize], shown: &mut model::Step) -> Words {
        let goal = &self.replayed.goal;
        let (signature, system) = rules_of(goal);
        let (usable, pairs) = match goal {
            Goal::Obligations(goal) => {
                (goal.usable_rules(|f, i| ordering.regards(f, i)), goal.pairs.as_slice())
            }
            Goal::Termination(_) => (vec![true; system.rules().len()], &[][..]),
        };
        let usable: Vec<usize> = (0..usable.len()).filter(|&rule| usable[rule]).collect();
        let rules = usable.iter().flat_map(|&i| [&system.rules()[i].lhs, &system.rules()[i].rhs]);
        let sides = pairs.iter().flat_map(|pair| [&pair.lhs, &pair.rhs]).chain(rules);
        let described = ordering::describe(self.alphabet, signature, ordering, sides);
        shown.witness = described.rows;
        shown.usable_rules = picked(&self.numbering.rules, &usable);
        shown.removed_rules = picked(&self.numbering.rules, removed);
        let (technique, mut claim) = match goal {
            Goal::Termination(_) => ("remove_rules", "No rule increases.".into()),
            _ if usable.is_empty() => {
                ("reduction_pair", "No obligation increases, and no rule is usable.".into())
            }
            _ => {
                let usable = shown.usable_rules.named("rule");
                ("reduction_pair", format!("Neither the obligations nor the usable {usable} increase."))
            }
        };
        claim.push_str(match (removed.is_empty(), goal) {
            (true, _) => " Obligations that decrease strictly are removed.",
            (false, Goal::Termination(_)) => {
                " The ordering is monotone, so rules that decrease strictly are removed."
            }
            (false, _) => {
                " The ordering is monotone, so unusable rules and all that decreases strictly can be removed."
            }
        });
        words(technique, described.name, format!("{}{claim}", described.remark))
    }

    fn size_changes(&self, goal: &Obligations, descent: Descent) -> Vec<Row> {
        let row = |(index, pair): (usize, &std::sync::Arc<crate::kernel::obligations::Pair>)| {
            let places =
                (0..pair.lhs.args().len()).flat_map(|i| (0..pair.rhs.args().len()).map(move |j| (i, j)));
            let arcs = places.filter_map(|(i, j)| match goal.descent(descent, index, i, j) {
                Decrease::None => None,
                Decrease::Weak => Some(format!("{} ≥ {}", i + 1, j + 1)),
                Decrease::Strict => Some(format!("{} > {}", i + 1, j + 1)),
            });
            let arcs = Some(joined(arcs, ", ")).filter(|arcs| !arcs.is_empty());
            Row::labelled(
                format!("obligation {}", self.numbering.obligations[index]),
                arcs.unwrap_or("none".into()),
            )
        };
        goal.pairs.iter().enumerate().map(row).collect()
    }

    fn refinement(&self, refinement: &Refinement) -> Words {
        let place = |position: &[usize]| match position {
            [] => String::new(),
            _ => format!(" at {}", spell::position(position)),
        };
        match refinement {
            Refinement::Instantiate => words(
                "instantiate",
                "Instantiation",
                "An obligation gives way to one instance for each obligation that can come before it.",
            ),
            Refinement::InstantiateForward => words(
                "instantiate_forward",
                "Forward instantiation",
                "An obligation gives way to one instance for each obligation that can come after it.",
            ),
            Refinement::Narrow(position) => words(
                "narrow",
                "Narrowing",
                format!(
                    "The right side of an obligation must be rewritten{} before another can follow, so it \
                     gives way to its narrowings.",
                    place(position)
                ),
            ),
            Refinement::Rewrite(step) => words(
                "rewrite",
                "Rewriting",
                format!(
                    "The right side of an obligation is rewritten{} by rule {}. Its usable rules overlap \
                     only trivially, so the normal form stays the same.",
                    place(&step.position),
                    self.numbering.rules[step.rule]
                ),
            ),
        }
    }

    fn result(&self, shown: &model::Step) -> String {
        let parts = [(&shown.removed_obligations, "obligation"), (&shown.removed_rules, "rule")];
        let removed: Vec<String> =
            parts.iter().filter(|(numbers, _)| !numbers.is_empty()).map(|(n, noun)| n.named(noun)).collect();
        let removed = listed(&removed);
        let mut sentences = Vec::new();
        if !removed.is_empty() {
            sentences.push(match self.replayed.step {
                Step::Components(_) => format!("On no cycle: {removed}."),
                Step::Refine { .. } if !shown.new_obligations.is_empty() => {
                    format!("Replaces {removed} by {}.", shown.new_obligations)
                }
                Step::Induction(_) => format!("The strategy can never apply {removed}."),
                Step::Assume(_) => format!("Drops {removed}."),
                _ => format!("Removes {removed}."),
            });
        }
        let goals = self.replayed.subgoals.iter().zip(self.below).zip(&shown.subgoals);
        let left =
            goals.map(|((goal, numbering), step)| format!("{} (step {step})", goal_text(goal, numbering)));
        if shown.subgoals.len() > MAX_LISTED {
            let (count, steps) = (shown.subgoals.len(), shown.subgoals.iter().copied().collect::<Numbers>());
            sentences.push(format!("Leaves {count} goals, for steps {steps}."));
        } else if !shown.subgoals.is_empty() {
            sentences.push(format!("Leaves {}.", joined(left, "; ")));
        }
        sentences.join(" ")
    }
}

fn well_founded(descent: Descent) -> &'static str {
    match descent {
        Descent::Size => "Nothing rewrites such an argument, so it cannot shrink for ever.",
        Descent::Termination => "Such an argument terminates, so it cannot descend for ever.",
    }
}

fn innermost(goal: &Goal) -> &'static str {
    match goal {
        Goal::Obligations(_) => {
            "The rules are locally confluent and overlap no obligation, so chains may be taken to be innermost."
        }
        Goal::Termination(goal) if goal.strategy == Strategy::Full => {
            "The rules are locally confluent and overlap at the root only, so innermost termination implies \
             full termination."
        }
        Goal::Termination(_) => {
            "The rules are orthogonal, so it is enough to evaluate the active arguments of each symbol before \
             its root, which is a local strategy."
        }
    }
}

fn label(labelling: &Labelling) -> Words {
    let (title, values) = match (&labelling.algebra, labelling.propagation) {
        (Algebra::Redexes, Propagation::Contexts) => {
            ("Context extension", "which parts of left sides it matches")
        }
        (Algebra::Redexes, Propagation::Markers) => {
            ("Dynamic labelling", "which parts of left sides it matches")
        }
        (Algebra::Roots, _) => ("Root labelling", "its root symbol"),
        (Algebra::Given { .. }, _) => ("Semantic labelling", "its value in the algebra below"),
    };
    let carried = match labelling.maximal {
        true => "Each symbol carries the numbers of its arguments.",
        false => "Each symbol carries only whether it is then known to be a redex.",
    };
    let repair = match labelling.propagation {
        Propagation::Contexts => {
            "A rule that changes the number is put into all contexts until the numbers agree."
        }
        Propagation::Markers => {
            "A rule that changes the number leaves a marker, which climbs and corrects the labels."
        }
    };
    let explanation = format!(
        "Each term gets a number that tells {values}. {carried} {repair} Every infinite derivation gives one \
         of the new rules."
    );
    words("label", title, explanation)
}

fn algebra(signature: &Signature, algebra: &Algebra) -> Vec<Row> {
    match algebra {
        Algebra::Redexes => Vec::new(),
        Algebra::Roots => {
            let values =
                signature.symbols().map(|(f, _)| format!("{} ↦ {}", spell::symbol(signature, f), f.0));
            vec![Row::labelled("numbers", joined(values, ", "))]
        }
        Algebra::Given { size, operations } => {
            let row = |((f, symbol), table): ((_, &crate::term::Symbol), &Vec<usize>)| {
                let entry = |(index, value): (usize, &usize)| {
                    let tuple = (0..symbol.arity as u32).rev().map(|place| index / size.pow(place) % size);
                    if symbol.arity == 0 {
                        value.to_string()
                    } else {
                        format!("({}) ↦ {value}", joined(tuple, ", "))
                    }
                };
                let name = format!("[{}]", spell::symbol(signature, f));
                Row::labelled(name, joined(table.iter().enumerate().map(entry), ", "))
            };
            signature.symbols().zip(operations).map(row).collect()
        }
    }
}

fn size_bounds(signature: &Signature, norm: &Norm) -> String {
    let measure = |(f, Measure { weight, arguments }): (&_, &Measure)| {
        let sizes: Vec<String> = arguments.iter().map(|i| format!("|t{}|", i + 1)).collect();
        let size = match &sizes[..] {
            [] => "0".into(),
            [only] => only.clone(),
            _ => format!("max({})", sizes.join(", ")),
        };
        let args: Vec<String> = (1..=signature[*f].arity).map(|i| format!("t{i}")).collect();
        format!("|{}({})| = {weight} + {size}, ", spell::symbol(signature, *f), args.join(", "))
    };
    format!(
        "Measure normal forms by {}all others 0. The usable rules bound the differences between the sizes of \
         arguments and results. With these bounds, every cycle of calls lowers a size, or the gap \
         between a size and a bound on it.",
        norm.0.iter().map(measure).collect::<String>()
    )
}
