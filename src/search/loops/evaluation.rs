//! Loops under a local strategy, found by running it: a call leads to a call of its own instance.

use crate::kernel::Termination;
use crate::kernel::looping::Loop;
use crate::rewrite::{Event, Machine, Rewrite};
use crate::term::{Position, Subst, Term};

const MAX_EVENTS: usize = 1_500;
const MAX_SIZE: usize = 300;
const MAX_LOOPS: usize = 4;

/// A call that has not returned.
#[derive(Clone)]
struct Call {
    position: Position,
    term: Term,
    /// The number of steps before it.
    steps: usize,
}

#[derive(Clone)]
struct Branch<'a> {
    machine: Machine<'a>,
    steps: Vec<Rewrite>,
    calls: Vec<Call>,
}

impl Branch<'_> {
    /// The loops that the call in focus closes.
    fn enter(&mut self) -> Vec<Loop> {
        let (position, term) = (self.machine.position().to_vec(), self.machine.focus().clone());
        // A call at this position is still open only if a step has just replaced its term.
        let replaced = self.steps.last().is_some_and(|step| step.position == position);
        self.calls
            .retain(|call| position.starts_with(&call.position) && (call.position != position || replaced));
        let closes = |call: &Call| {
            let depth = call.position.len();
            let relative = |step: &Rewrite| {
                Some(Rewrite {
                    position: step.position.strip_prefix(&call.position[..])?.to_vec(),
                    ..step.clone()
                })
            };
            Some(Loop {
                subst: Subst::matching(&call.term, &term).filter(|_| call.steps < self.steps.len())?,
                start: call.term.clone(),
                steps: self.steps[call.steps..].iter().map(relative).collect::<Option<_>>()?,
                hole: position[depth..].to_vec(),
                grounding: Subst::default(),
            })
        };
        let loops = self.calls.iter().filter_map(closes).collect();
        if self.machine.erase(&term) == term {
            self.calls.push(Call { position, term, steps: self.steps.len() });
        }
        loops
    }
}

/// Some loops among the evaluations of `start`, which are followed in turn.
pub fn loops_from(goal: &Termination, start: &Term) -> Vec<Loop> {
    let machine = Machine::new(&goal.signature, &goal.system, start.clone());
    let mut pending =
        std::collections::VecDeque::from([Branch { machine, steps: Vec::new(), calls: Vec::new() }]);
    let mut loops = Vec::new();
    for _ in 0..MAX_EVENTS {
        let Some(mut branch) = pending.pop_front().filter(|_| loops.len() < MAX_LOOPS) else { break };
        match branch.machine.advance() {
            Event::Finished => {}
            _ if branch.machine.focus().size() > MAX_SIZE => {}
            Event::Redex => {
                for rule in branch.machine.rules() {
                    // The redex itself is the likeliest value for a variable on the right only.
                    let extra = vec![
                        branch.machine.erase(branch.machine.focus());
                        goal.system.rules()[rule].extra_vars().len()
                    ];
                    let mut next = branch.clone();
                    next.machine.fire(rule, &extra);
                    next.steps.push(Rewrite { position: next.machine.position().to_vec(), rule, extra });
                    pending.push_back(next);
                }
            }
            event => {
                if event == Event::Call {
                    loops.extend(branch.enter());
                }
                pending.push_front(branch);
            }
        }
    }
    loops
}
