//! Which derivation an unfolding extends next, and by which narrowing steps.

use rustc_hash::FxHashSet;

use crate::kernel::Termination;
use crate::rewrite::Rule;
use crate::term::{Position, Term, clash, unifiable_apart};

/// What makes a derivation promising. No one measure finds all loops in time.
#[derive(Clone, Copy, Debug)]
pub enum Cost {
    /// Small terms.
    Small,
    /// Small terms and an end that resembles the start, however many steps it takes.
    Similar,
    /// Few steps, and above all an end that resembles the start.
    Short,
}

impl Cost {
    pub fn of(self, Rule { lhs: start, rhs: end, .. }: &Rule, length: usize) -> usize {
        match self {
            Cost::Small => 3 * start.size() + 2 * end.size() + length,
            Cost::Similar => start.size() + end.size() + 4 * distance(start, end),
            Cost::Short => start.size() + end.size() + 2 * length + 8 * distance(start, end),
        }
    }
}

/// How many symbols of `start` have no counterpart in `end`.
fn distance(start: &Term, end: &Term) -> usize {
    match start.root() {
        None => 0,
        root if root == end.root() => start.args().iter().zip(end.args()).map(|(s, t)| distance(s, t)).sum(),
        _ => start.subterms().filter(|term| !term.is_var()).count(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// Forward at every active symbol.
    Anywhere,
    /// Forward only where a step is needed before a rule applies above, or the loop closes.
    Needed,
    /// Forward, also into copied variables, and backward below the root of the start term.
    Backward,
    /// Forward at innermost positions. Steps at parallel positions come in one order only.
    Innermost,
    /// Forward at outermost positions, keeping the whole term, since the context can block.
    Outermost,
}

impl Policy {
    /// The positions of `end` to narrow, in a derivation from `start`.
    pub fn positions(self, goal: &Termination, start: &Term, end: &Term) -> Vec<Position> {
        let Termination { signature, system, .. } = goal;
        if self == Policy::Needed {
            let mut needed = Needed { goal, found: FxHashSet::default() };
            needed.for_rules(end, &mut Vec::new());
            if start.root() == end.root() {
                needed.for_pattern(end, start, &mut Vec::new());
            }
            let mut positions: Vec<Position> = needed.found.into_iter().collect();
            positions.sort_unstable();
            return positions;
        }
        let enter = |term: &Term, i| {
            signature.is_active(term, i) && !(self == Policy::Outermost && system.is_redex(term))
        };
        let mut positions = end.positions(enter);
        if self == Policy::Innermost
            && let Some((redex, _)) = positions.iter().rfind(|(_, term)| system.is_redex(term)).cloned()
        {
            positions.retain(|(position, _)| position.starts_with(&redex));
        }
        let is_copied = |x: &Term| positions.iter().filter(|(_, term)| *term == x).count() > 1;
        let narrows = |term: &Term| match term.root() {
            Some(f) => system.is_defined(f),
            // A variable that a rule has made up may be anything.
            None => self == Policy::Backward && is_copied(term) || term.var_bound() > start.var_bound(),
        };
        positions.iter().filter(|(_, term)| narrows(term)).map(|(position, _)| position.clone()).collect()
    }
}

struct Needed<'a> {
    goal: &'a Termination,
    found: FxHashSet<Position>,
}

impl Needed<'_> {
    /// The position of `term`, and those below it that keep a rule from applying there.
    fn for_rules(&mut self, term: &Term, at: &mut Position) {
        let system = &self.goal.system;
        let Some(f) = term.root().filter(|&f| system.is_defined(f)) else { return };
        if self.found.insert(at.clone()) {
            system.rules_of(f).iter().for_each(|&rule| self.for_pattern(term, &system.rules()[rule].lhs, at));
        }
    }

    /// The positions on the way to the first clash with `pattern`, which has the same root. Where
    /// only a repeated variable is in the way, all arguments count.
    fn for_pattern(&mut self, term: &Term, pattern: &Term, at: &mut Position) {
        let first = term.args().iter().zip(pattern.args()).position(|(t, p)| clash(t, p));
        let arguments = match first {
            Some(i) => i..i + 1,
            None if pattern.is_linear() && term.is_linear()
                || unifiable_apart(term, pattern) && pattern.is_linear() =>
            {
                return;
            }
            None => 0..term.args().len().min(pattern.args().len()),
        };
        for i in arguments.filter(|&i| self.goal.signature.is_active(term, i)) {
            let (arg, wanted) = (&term.args()[i], &pattern.args()[i]);
            at.push(i);
            self.for_rules(arg, at);
            if arg.root() == wanted.root() {
                self.for_pattern(arg, wanted, at);
            }
            at.pop();
        }
    }
}
