//! From one start term to a witness, if it has one.

use rustc_hash::FxHashSet;

use super::constants::Constants;
use super::generalise::{Generaliser, repetition, series};
use super::weaken::weakened;
use crate::kernel::divergence::run::{Family, Fork, Frame, Halt, Limits, Machine};
use crate::kernel::divergence::{Doubt, Question, Witness, Writer};
use crate::program::Program;
use crate::term::Term;

/// How far the common symbols of calls are kept, in the order of trying.
const DEPTHS: [usize; 3] = [2, 8, 1];

/// The most families of a witness. Further ones are for the loops that other choices lead to.
const MAX_FAMILIES: usize = 8;

const MAX_WEAKENINGS: usize = 5;

/// A start term that diverges if Maude makes one choice, and returns if it makes another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub start: String,
    /// Where the choice is made.
    pub call: String,
    /// The numbers of two equations in the program. If they are the same, the matcher decides.
    pub diverging: usize,
    pub returning: usize,
}

pub struct Inquiry<'a> {
    pub program: &'a Program,
    pub question: &'a Question,
    pub constants: &'a mut Constants,
    /// Families of which a member may return.
    pub refuted: &'a mut FxHashSet<Family>,
    /// For each run.
    pub limits: Limits,
    pub spent: usize,
    pub wants_hint: bool,
    pub hint: Option<Hint>,
    /// Whether the last start term outgrew the limits.
    pub is_unfinished: bool,
}

impl Inquiry<'_> {
    pub fn witness(&mut self, start: &Term) -> Option<Witness> {
        let (program, heads) = (self.program, &self.constants.heads);
        (self.spent, self.is_unfinished) = (self.spent + start.size(), false);
        if !self.question.is_start(program, heads, start) {
            return None;
        }
        let mut scout = Machine::new(program, &self.question.tables, heads, &[], self.limits).into_scout();
        let outcome = scout.reduce(start);
        self.spent += self.limits.fuel - scout.limits.fuel;
        self.is_unfinished = outcome.err()? != Halt::Repetition;
        let stack = scout.stack;
        self.extend(start, &[], &stack, self.spent + 4 * self.limits.fuel)
    }

    /// Adds to `families` one for the calls on the stack. It stops when `most` fuel is spent.
    fn extend(&mut self, start: &Term, families: &[Family], stack: &[Frame], most: usize) -> Option<Witness> {
        let mut candidates = Vec::new();
        if let Some(call) = repetition(stack).filter(|call| call.size < 4_000) {
            let call = self.constants.term(self.program, call)?;
            candidates.push(Family { call, holes: Vec::new(), constraints: Vec::new() });
        } else {
            for (calls, depth) in series(stack).iter().flat_map(|calls| DEPTHS.map(|depth| (calls, depth))) {
                let family = Generaliser::family(self.program, self.constants, calls, depth);
                self.spent += 10 * calls.len();
                candidates.extend(family.filter(|family| !candidates.contains(family)));
            }
        }
        for mut family in candidates {
            for _ in 0..MAX_WEAKENINGS {
                if self.spent > most || self.refuted.contains(&family) {
                    break;
                }
                let all = [families, std::slice::from_ref(&family)].concat();
                match self.judge(start, &all) {
                    Ok(witness) => return Some(witness),
                    Err(Doubt::Returns { is_start, fork }) => {
                        if is_start || all.iter().all(|family| family.holes.is_empty()) {
                            self.note(start, fork);
                        }
                        if is_start {
                            return None;
                        }
                        self.refuted.extend(families.is_empty().then(|| family.clone()));
                    }
                    Err(Doubt::Halted { stack, .. }) if stack.iter().all(|frame| frame.term.is_known) => {
                        let is_new = all.len() < MAX_FAMILIES && !families.contains(&family);
                        return if is_new { self.extend(start, &all, &stack, most) } else { None };
                    }
                    Err(_) => {}
                }
                match self.weaken(&family) {
                    Some(weaker) if weaker != family => family = weaker,
                    _ => break,
                }
            }
        }
        None
    }

    fn weaken(&mut self, family: &Family) -> Option<Family> {
        let mut limits = self.limits;
        let weaker = (!family.holes.is_empty())
            .then(|| weakened(self.program, self.question, &self.constants.heads, family, &mut limits));
        self.spent += self.limits.fuel - limits.fuel;
        weaker.flatten()
    }

    fn judge(&mut self, start: &Term, families: &[Family]) -> Result<Witness, Doubt> {
        let witness = Witness {
            start: start.clone(),
            families: families.to_vec(),
            constants: self.constants.list.clone(),
        };
        let mut limits = Limits { fuel: 2 * self.limits.fuel, depth: self.limits.depth + 8 };
        let outcome = witness.run(self.program, self.question, &mut limits);
        self.spent += 2 * self.limits.fuel - limits.fuel + witness.constants.len();
        outcome.map(|_| witness)
    }

    /// The witness with only the constraints and the constants that it needs.
    pub fn tidied(&mut self, mut witness: Witness) -> Witness {
        for number in 0..witness.families.len() {
            for i in (0..witness.families[number].constraints.len()).rev() {
                let mut families = witness.families.clone();
                families[number].constraints.remove(i);
                witness = self.judge(&witness.start, &families).unwrap_or(witness);
            }
        }
        self.constants.witness(&witness.start, &witness.families)
    }

    fn note(&mut self, start: &Term, fork: Option<Fork>) {
        if let Some(Fork { call, diverging, returning }) =
            fork.filter(|_| self.wants_hint && self.hint.is_none())
        {
            let mut writer = Writer::new(self.program, &self.constants.list);
            let start = writer.show_term(&writer.term(start));
            self.hint = Some(Hint { start, call: writer.show(&call), diverging, returning });
        }
    }
}
