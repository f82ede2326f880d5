//! The obligations of a call, against one solution of the state that makes it.
//!
//! Unravelling must lead from the solution's reference term to its call, through the values that the
//! solution has. A wrong idea of what cannot change shows here at once, whereas a whole false proof
//! needs a system and an ordering that fit it.

use super::bridge::tree;
use super::naive::{Bindings, Tree};
use crate::kernel::induction::{Induction, State};
use crate::kernel::obligations::{Call, Obligations, Source};

struct Chain<'a> {
    goal: &'a Obligations,
    /// What the terms of the formula have been rewritten to.
    values: Vec<Tree>,
    /// The arguments of the last right side.
    end: Vec<Tree>,
}

impl Chain<'_> {
    /// Whether obligation `number`, at these arguments, starts a chain that reaches the end.
    fn leads_on(&self, number: usize, args: &[Tree]) -> bool {
        let (pair, mut bindings) = (&self.goal.pairs[number], Bindings::new());
        let bind = |pattern: &Tree, args: &[Tree], bindings: &mut Bindings| {
            pattern.bind(&Tree::new(pattern.head, args.iter().cloned()), bindings, false)
        };
        if !bind(&tree(&pair.lhs), args, &mut bindings) {
            return false;
        }
        let cap = tree(&self.goal.estimate(number).cap);
        if self.goal.pairs.get(number + 1).is_none_or(|next| next.source.is_none()) {
            return bind(&cap, &self.end, &mut bindings);
        }
        let (rhs, next) = (tree(&pair.rhs).substitute(&bindings), tree(&self.goal.pairs[number + 1].lhs));
        // Each argument stays or becomes one of the values, as far as the cap and the next side allow.
        let mut choices = vec![(Vec::new(), bindings, Bindings::new())];
        for (i, arg) in rhs.args.iter().enumerate() {
            let mut longer = Vec::new();
            for (chosen, ours, theirs) in &choices {
                for value in self.values.iter().filter(|value| !value.same(arg)).chain([arg]) {
                    let (mut ours, mut theirs) = (ours.clone(), theirs.clone());
                    if cap.args[i].bind(value, &mut ours, false)
                        && next.args.get(i).is_some_and(|it| it.bind(value, &mut theirs, false))
                    {
                        longer.push(([&chosen[..], std::slice::from_ref(value)].concat(), ours, theirs));
                    }
                }
            }
            choices = longer;
        }
        self.goal.graph()[number].contains(&(number + 1))
            && choices.iter().any(|(args, ..)| self.leads_on(number + 1, args))
    }
}

/// Asserts that the obligations of `call` hold the chain of `solution`, and gives their number.
pub fn check(induction: &Induction, state: &State, call: &Call, solution: &Bindings) -> usize {
    let goal = induction.obligations([(state, call, Source { node: 0, position: Default::default() })]);
    let instance = |term| tree(term).substitute(solution);
    let mut values: Vec<Tree> = Vec::new();
    for value in state.formula.reductions.iter().map(|reduction| instance(&reduction.to)) {
        if !values.iter().any(|known| known.same(&value)) {
            values.push(value);
        }
    }
    let end = match call {
        Call::Root(term) => instance(term).args.to_vec(),
        Call::Inside(term) => vec![instance(term)],
    };
    let length = goal.pairs.iter().filter(|pair| pair.source.is_some()).count();
    assert!(
        length > 0 && Chain { goal: &goal, values, end }.leads_on(0, &instance(&state.reference).args),
        "no chain of {:?} leads to {call:?} in the solution {solution:?} of {state:?}",
        goal.pairs,
    );
    length
}
