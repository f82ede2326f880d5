//! The steps that make, split, refine or drop obligations without an ordering.

use super::context::{Context, Words, words};
use crate::kernel::Goal;
use crate::kernel::bounds::{Measure, Norm};
use crate::kernel::obligations::{Assumption, Descent, Obligations, Refinement};
use crate::kernel::ordering::Decrease;
use crate::report::compose::spell::{self, Speller, joined};
use crate::report::model::{self, Row};
use crate::term::{Renaming, Signature, Sym};

impl Context<'_> {
    pub(super) fn dependency_pairs(&self) -> Words {
        let plain = "Each call on the right side of a rule gives an obligation. An infinite derivation would \
                     give an infinite chain of them.";
        let modulo = " A rule of a commutative symbol counts in both orders. An associative symbol is called \
                      with all its flat arguments, so its rules also count with a variable for the others.";
        let modulo = if self.has_axioms() { modulo } else { "" };
        words("dependency_pairs", "Dependency pairs", format!("{plain}{modulo}"))
    }

    pub(super) fn components(&self) -> Words {
        if self.numbering.obligations.is_empty() {
            return words("components", "No obligations", "Nothing is called, so no ordering is needed.");
        }
        words(
            "components",
            "Call graph",
            "An edge joins two obligations if the second can follow the first. Only the cycles need \
                 an ordering.",
        )
    }

    pub(super) fn subterm(
        &self,
        descent: Descent,
        projection: &[(Sym, usize)],
        shown: &mut model::Step,
    ) -> Words {
        let row = |&(f, i)| Row::equation(format!("π({})", self.name(f)), format!("{}", i + 1));
        shown.witness = projection.iter().map(row).collect();
        let claim = match self.has_axioms() {
            true => "In each obligation the argument π on the right is no greater than the one on the left.",
            false => "In each obligation the argument π on the right is a subterm of the one on the left.",
        };
        words("subterm", "Subterm criterion", format!("{claim} {}", self.well_founded(descent)))
    }

    pub(super) fn size_change(&self, descent: Descent, shown: &mut model::Step) -> Words {
        if let Goal::Obligations(goal) = &self.replayed.goal {
            shown.witness = self.size_changes(goal, descent);
        }
        let lower = if self.has_axioms() { "strictly" } else { "to a proper subterm of itself" };
        let claim = format!(
            "Along every cycle some argument descends {lower}. Below, i > j or i ≥ j compares argument i on \
             the left with argument j on the right."
        );
        words("size_change", "Size change", format!("{claim} {}", self.well_founded(descent)))
    }

    fn well_founded(&self, descent: Descent) -> &'static str {
        match (descent, self.has_axioms()) {
            (Descent::Size, false) => "Nothing rewrites such an argument, so it cannot shrink for ever.",
            (Descent::Termination, false) => {
                "Such an argument terminates or stays frozen, so it cannot descend for ever."
            }
            (Descent::Size, true) => {
                "Arguments are compared by size. Nothing rewrites them, so they cannot shrink for ever."
            }
            (Descent::Termination, true) => {
                "Arguments descend to subterms modulo the axioms, and the flat arguments of an associative \
                 call do so as a multiset. They terminate, so they cannot descend for ever."
            }
        }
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

    pub(super) fn size_bounds(&self, norm: &Norm) -> Words {
        words("size_bounds", "Size bounds", norm_text(self.signature(), norm))
    }

    pub(super) fn flow(&self, rounds: usize) -> Words {
        let explanation = format!(
            "A tree grammar describes all terms that a chain holds after {} calls. In these, rules and \
             obligations match only where all arguments are normal. So it is enough that both together \
             terminate innermost.",
            rounds.saturating_sub(1)
        );
        words("flow", "Flow analysis", explanation)
    }

    pub(super) fn aliens(&self, symbols: &[Sym]) -> Words {
        let symbols = joined(symbols.iter().map(|&f| self.name(f)), ", ");
        words(
            "aliens",
            "Alien symbols",
            format!(
                "A term that starts with one of {symbols} keeps such a root, and no obligation or other rule \
                 mentions them. So it acts like a variable, and their rules can go."
            ),
        )
    }

    pub(super) fn refinement(&self, refinement: &Refinement) -> Words {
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

    pub(super) fn assumption(&self, assumption: &Assumption) -> String {
        let (Assumption::Terminates(term) | Assumption::Empty(term)) = assumption;
        let term = Renaming::default().apply(term);
        let term = Speller::new(self.signature(), &self.alphabet.variables(term.var_bound())).term(&term);
        match assumption {
            Assumption::Terminates(_) => format!("every instance of {term} terminates"),
            Assumption::Empty(_) => format!("the branch of {term} is empty"),
        }
    }
}

fn norm_text(signature: &Signature, norm: &Norm) -> String {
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
