//! A witness, and its check.

use serde::{Deserialize, Serialize};

use super::account::Divergence;
use super::question::Question;
use super::run::{Constant, Family, Fork, Frame, Head, Limits, Machine, Members};
use crate::kernel::{Refusal, require};
use crate::program::{Program, Sort, Terms};
use crate::term::Term;

const LIMITS: Limits = Limits { fuel: 4_000_000, depth: 5_000 };

/// The most families, constraints of a family, and constants. Not all work on them takes fuel.
const MAX_FAMILIES: usize = 64;
const MAX_CONSTRAINTS: usize = 256;
const MAX_CONSTANTS: usize = 256;

/// A start term, and families of calls that Maude never gets out of.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    /// It has no variables but those among the constants.
    pub start: Term,
    pub families: Vec<Family>,
    /// The symbols that follow those of the program.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constants: Vec<Constant>,
}

/// Why the runs of a witness show nothing.
pub enum Doubt {
    Malformed(Refusal),
    /// The start term may return, or else a member.
    Returns {
        is_start: bool,
        fork: Option<Fork>,
    },
    Halted {
        stack: Vec<Frame>,
    },
}

impl Witness {
    /// Shows that `red` does not return on the start term, whichever equations and matchers it picks.
    ///
    /// The start term is run, and so is each family for all its members at once. In these runs a
    /// further call of a member is taken not to return. No run may have a value.
    ///
    /// Suppose that Maude returned from a member. Take the first such call to return, and of those
    /// that return together the last to begin. No member returns inside it, so its family's run covers
    /// its result, but that run has no value. So no member returns, and nor does the start term.
    pub fn check(&self, program: &Program, terms: Terms) -> Result<Divergence, Refusal> {
        self.check_for(program, &Question::new(program, terms))
    }

    /// The same for a question that has been made from this program.
    pub fn check_for(&self, program: &Program, question: &Question) -> Result<Divergence, Refusal> {
        let is_small = self.families.len() <= MAX_FAMILIES
            && self.families.iter().all(|family| family.constraints.len() <= MAX_CONSTRAINTS)
            && self.constants.len() <= MAX_CONSTANTS;
        is_small.then_some(()).ok_or(Refusal::TooLarge("the witness"))?;
        let arrivals = self.run(program, question, &mut { LIMITS }).map_err(|doubt| match doubt {
            Doubt::Malformed(refusal) => refusal,
            Doubt::Returns { is_start: true, .. } => Refusal::Condition("the start term may return"),
            Doubt::Returns { .. } => Refusal::Condition("a member of a family may return"),
            Doubt::Halted { .. } => Refusal::TooLarge("the run of the witness"),
        })?;
        Ok(Divergence::new(program, &self.start, &self.families, &self.constants, &arrivals))
    }

    /// The way to the first call of a member: from each family, and last from the start term. What
    /// succeeds within lower limits than those of [`Witness::check`] succeeds there.
    pub fn run(
        &self,
        program: &Program,
        question: &Question,
        limits: &mut Limits,
    ) -> Result<Vec<Vec<Frame>>, Doubt> {
        let (constants, members) = self.read(program, question).map_err(Doubt::Malformed)?;
        let mut arrivals = Vec::new();
        for family in self.families.iter().map(Some).chain([None]) {
            let mut machine = Machine::new(program, &question.tables, &constants, &members, *limits);
            let outcome = match family {
                Some(family) => machine.run(family),
                None => machine.reduce(&self.start).map(Some),
            };
            *limits = machine.limits;
            match (outcome, machine.arrival) {
                (Ok(Some(values)), Some(arrival)) if values.is_empty() => arrivals.push(arrival),
                (Ok(_), _) => return Err(Doubt::Returns { is_start: family.is_none(), fork: machine.fork }),
                (Err(_), _) => return Err(Doubt::Halted { stack: machine.stack }),
            }
        }
        Ok(arrivals)
    }

    fn read(&self, program: &Program, question: &Question) -> Result<(Vec<Head>, Vec<Members<'_>>), Refusal> {
        require(program.unsupported.is_empty(), "the program has something that is not understood")?;
        let constants = Question::heads(program, &self.constants);
        let constants =
            constants.ok_or(Refusal::Condition("a constant of the witness is not the program's"))?;
        let is_start = question.is_start(program, &constants, &self.start);
        require(is_start, "the witness does not start from a term of the question")?;
        let members = self.families.iter().map(|family| {
            let members = Members::of(family, program)?;
            let sorts: Vec<Sort> = members.variables.iter().map(|variable| variable.sort).collect();
            Question::is_term(program, &constants, &family.call, &sorts).then_some(members)
        });
        let members = members.collect::<Option<_>>().ok_or(Refusal::Condition("a family is malformed"))?;
        Ok((constants, members))
    }
}
