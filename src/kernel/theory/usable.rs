//! The rules that rewriting a term can come to use, and where.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::chains::Theory;
use super::demand::Demand;
use crate::term::{Sym, interrupt};

/// Symbols, each with the number of one of its arguments.
pub type Arguments = BTreeSet<(Sym, usize)>;

impl Theory {
    /// For each rule, whether `demands` can lead to it through arguments that `regards` accepts.
    ///
    /// **If these rules decrease weakly in an ordering that regards no other arguments, then no term
    /// of a chain grows.** In evaluated and arbitrary chains no other rule is applied below regarded
    /// arguments: each redex is at a position of the term or of a right side, whose demand has it.
    ///
    /// In a minimal chain any rule may be applied inside the value of a settled variable. That value
    /// terminates, so it has a finite *image*: where an unusable rule can come to apply at an active
    /// position, put a list of the subterm and of the images of its reducts. A step by such a rule
    /// becomes a projection from the list, which every ordering can be extended to orient.
    ///
    /// The image leaves frozen arguments as they are, since they need not terminate. Unless all rules
    /// are usable, no variable goes from a frozen position to an active one. Where one goes the other
    /// way, or is both active and frozen on the left, its image must be turned back into the term
    /// itself, also at a frozen position. That is a projection, and need not be strict. So weak
    /// monotonicity is enough there, and every ordering has it at all positions.
    ///
    /// With axioms the image is that of a class, and a list holds all of its finitely many members. A
    /// regarded layer on a right side makes all rules of its symbol usable, so its image is the layer of
    /// the images of its flat arguments. That also gives an image to a layer that diverges while these
    /// terminate. The axioms move arguments, so where one is regarded, both count.
    pub fn usable_rules<'d>(
        &'d self,
        demands: impl IntoIterator<Item = &'d Demand>,
        regards: impl Fn(Sym, usize) -> bool,
    ) -> Vec<bool> {
        let mut usable = vec![false; self.system.rules().len()];
        let mut pending: Vec<&Demand> = demands.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(demand) = pending.pop() {
            if demand.everything {
                usable.fill(true);
                break;
            }
            for &rule in &demand.rules {
                if !std::mem::replace(&mut usable[rule], true) {
                    pending.push(self.demand(rule));
                }
            }
            let counts = |f: Sym, i: usize| {
                regards(f, i) || self.modulo && !self.signature[f].axioms.is_none() && regards(f, 1 - i)
            };
            let regarded = demand.below.iter().filter(|(f, i, _)| counts(*f, *i)).map(|below| &*below.2);
            pending.extend(regarded.filter(|&it| it.below.is_empty() || seen.insert(std::ptr::from_ref(it))));
        }
        usable
    }

    /// The arguments below which one of the `targets` may be applied, in innermost derivations from
    /// terms with these `demands`. `None` if a variable may stand for anything, or if axioms move arguments.
    ///
    /// A demand is *hot* if it holds a rule that *leads* to a target, and a rule does so if it is
    /// one or its right side has a hot demand. **When a target is applied, each symbol above it has
    /// it in an argument whose demand was hot where that symbol was written.**
    ///
    /// Variables are bound to normal forms, so each symbol above a redex was written in the first
    /// term or in a right side, and it stays there until its arguments are normal. Follow the target
    /// back through the steps that made its redex, inside that argument. Each of them used a rule
    /// that leads, by induction, and the first used one of the argument's own demand.
    pub fn hot_arguments(&self, demands: &[&Demand], targets: &[bool]) -> Option<Arguments> {
        fn visit(demand: &Demand, leads: &[bool], hot: &mut Arguments) -> Option<bool> {
            interrupt::poll();
            let mut is_hot = demand.rules.iter().any(|&rule| leads[rule]);
            for (f, i, below) in &demand.below {
                if visit(below, leads, hot)? {
                    hot.insert((*f, *i));
                    is_hot = true;
                }
            }
            (!demand.everything).then_some(is_hot)
        }
        let usable = self.usable_rules(demands.iter().copied(), |_, _| true);
        let (mut leads, mut hot, mut changed) = (targets.to_vec(), BTreeSet::new(), true);
        while std::mem::take(&mut changed) {
            for rule in (0..usable.len()).filter(|&rule| usable[rule]) {
                changed |=
                    visit(self.demand(rule), &leads, &mut hot)? && !std::mem::replace(&mut leads[rule], true);
            }
        }
        demands.iter().try_for_each(|demand| visit(demand, &leads, &mut hot).map(drop))?;
        (self.is_innermost() && !self.modulo).then_some(hot)
    }
}
