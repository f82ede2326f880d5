//! The goals of a search, and whose turn it is.
//!
//! A goal is proved by any one of its alternatives, and an alternative by all of its subgoals. A
//! step that cannot hurt replaces its goal. Any other starts a new *line*, and lines share the time
//! in proportion to their weights. Within a line, cheap techniques come first.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::Cancel;
use super::attempt::Attempt;
use super::context::Context;
use super::schedule::{self, Entry};
use super::technique::Technique;
use crate::kernel::obligations::Obligations;
use crate::kernel::{Goal, Step};

/// A technique that ran out of time comes back last, with this many times its limit.
const PATIENCE: u32 = 4;
const MAX_LIMIT: Duration = Duration::from_secs(3600);

/// A goal on which this many solver techniques have failed is shown to the loop search.
const STUCK_AFTER: usize = 2;

pub enum Work {
    Technique {
        node: usize,
        goal: Goal,
        entry: Entry,
    },
    /// With the obligations that the proof search has newly got stuck on.
    Loops(Vec<Arc<Obligations>>),
}

pub struct Job {
    pub work: Work,
    pub limit: Duration,
    pub cancel: Cancel,
    line: usize,
}

struct Alternative {
    technique: Technique,
    steps: Vec<Step>,
    children: Vec<usize>,
    unproved: usize,
}

struct Node {
    goal: Goal,
    line: usize,
    /// The parent, and which of its alternatives this node serves.
    parent: Option<(usize, usize)>,
    /// The techniques that started a line on the way here.
    path: Vec<Technique>,
    /// The latest solver technique that succeeded on the way here.
    favourite: Option<Entry>,
    queue: VecDeque<Entry>,
    taken: usize,
    failures: usize,
    running: usize,
    /// Set once the node's own techniques are no longer wanted.
    cancel: Cancel,
    alternatives: Vec<Alternative>,
    /// The alternative that proved or replaced the goal.
    chosen: Option<usize>,
    settled: bool,
    proved: bool,
}

struct Line {
    weight: f64,
    /// Seconds used, divided by the weight.
    clock: f64,
    /// Nodes that have a technique to run, by how many they have had.
    ready: BTreeSet<(usize, usize)>,
    /// Set when one of its goals has run out of techniques.
    dead: bool,
}

/// The line of the loop search, which has no nodes.
const LOOPS: usize = 0;

pub struct Board {
    nodes: Vec<Node>,
    lines: Vec<Line>,
    running: usize,
    loops_ready: bool,
    stuck: Vec<Arc<Obligations>>,
    /// The seconds of all techniques since the proof has first got stuck.
    since_stuck: Option<f64>,
    /// Whether the other goals of a line still count once one of them has run out of techniques.
    is_exhaustive: bool,
}

impl Board {
    pub fn new(goal: Goal, loop_weight: Option<f64>, context: &Context) -> Board {
        let line = |weight| Line { weight, clock: 0.0, ready: BTreeSet::new(), dead: false };
        let lines = vec![line(loop_weight.unwrap_or(1.0)), line(1.0)];
        let mut board = Board {
            nodes: Vec::new(),
            lines,
            running: 0,
            loops_ready: loop_weight.is_some(),
            stuck: Vec::new(),
            since_stuck: None,
            is_exhaustive: false,
        };
        board.add(goal, 1, None, Vec::new(), None, context);
        board
    }

    /// The board on which `steps` have taken `goal` to the `open` goals.
    pub fn after(
        goal: Goal,
        steps: Vec<Step>,
        open: Vec<Goal>,
        loop_weight: Option<f64>,
        is_exhaustive: bool,
        context: &Context,
    ) -> Board {
        let mut board = Board { is_exhaustive, ..Board::new(goal, loop_weight, context) };
        let entry = Entry { technique: Technique::Components, limit: Duration::ZERO, fork: None };
        board.extend(0, entry, steps, open, context);
        board
    }

    fn add(
        &mut self,
        goal: Goal,
        line: usize,
        parent: Option<(usize, usize)>,
        path: Vec<Technique>,
        favourite: Option<Entry>,
        context: &Context,
    ) -> usize {
        let queue = schedule::entries(&goal, &path, favourite, context).into();
        self.nodes.push(Node {
            goal,
            line,
            parent,
            path,
            favourite,
            queue,
            taken: 0,
            failures: 0,
            running: 0,
            cancel: Cancel::default(),
            alternatives: Vec::new(),
            chosen: None,
            settled: false,
            proved: false,
        });
        self.offer(self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    /// Makes the node's next technique available, if it has one.
    fn offer(&mut self, id: usize) {
        let node = &self.nodes[id];
        if !node.queue.is_empty() {
            self.lines[node.line].ready.insert((node.taken, id));
        }
    }

    /// Takes the node's remaining techniques away, and stops those that run.
    fn close(&mut self, id: usize) {
        let node = &mut self.nodes[id];
        self.lines[node.line].ready.remove(&(node.taken, id));
        node.queue = VecDeque::new();
        node.cancel.cancel();
    }

    /// Closes everything below the node's alternatives, except below the chosen one.
    fn prune(&mut self, id: usize) {
        let mut pending = vec![(id, self.nodes[id].chosen)];
        while let Some((id, kept)) = pending.pop() {
            self.close(id);
            let dropped =
                self.nodes[id].alternatives.iter().enumerate().filter(|(number, _)| Some(*number) != kept);
            let children: Vec<usize> =
                dropped.flat_map(|(_, alternative)| alternative.children.clone()).collect();
            for child in children {
                if !std::mem::replace(&mut self.nodes[child].settled, true) {
                    pending.push((child, None));
                }
            }
        }
    }

    pub fn is_idle(&self) -> bool {
        self.running == 0 && !self.nodes[0].proved
    }

    /// The line that would be least ahead after its next job: its clock then, its number, and the job's limit.
    fn turn(&self) -> Option<(f64, usize, Duration)> {
        let turn = |(number, line): (usize, &Line)| {
            let (limit, expected) = match line.ready.first() {
                Some(&(_, id)) if !line.dead => {
                    let entry = &self.nodes[id].queue[0];
                    (entry.limit, entry.charge(entry.expected_time()))
                }
                None if number == LOOPS && self.loops_ready => {
                    let seconds = line.clock * line.weight;
                    if self
                        .since_stuck
                        .is_some_and(|others| seconds < schedule::loop_floor(line.weight) * others)
                    {
                        return Some((f64::NEG_INFINITY, number, schedule::loop_slice(seconds)));
                    }
                    (schedule::loop_slice(seconds), schedule::loop_delay(seconds))
                }
                _ => return None,
            };
            Some((line.clock + expected / line.weight, number, limit))
        };
        self.lines.iter().enumerate().filter_map(turn).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether there is a next job, and it needs no solver.
    pub fn is_next_quick(&self) -> bool {
        let is_quick = |&(_, id): &(usize, usize)| !self.nodes[id].queue[0].technique.is_slow();
        self.turn().is_some_and(|(_, line, _)| self.lines[line].ready.first().is_none_or(is_quick))
    }

    /// Takes back a quick technique that was interrupted. It is still the next of its goal.
    pub fn put_back(&mut self, job: &Job) {
        let &Work::Technique { node: id, entry, .. } = &job.work else { return };
        let (node, line) = (&mut self.nodes[id], &mut self.lines[job.line]);
        line.clock -= entry.charge(entry.expected_time()) / line.weight;
        node.queue.push_front(entry);
        (node.taken, node.running, self.running) = (node.taken - 1, node.running - 1, self.running - 1);
        self.offer(id);
    }

    pub fn next(&mut self) -> Option<Job> {
        let (clock, line, limit) = self.turn()?;
        self.running += 1;
        let Some((_, id)) = self.lines[line].ready.pop_first() else {
            self.loops_ready = false;
            return Some(Job {
                work: Work::Loops(std::mem::take(&mut self.stuck)),
                limit,
                cancel: Cancel::default(),
                line,
            });
        };
        self.lines[line].clock = clock;
        let node = &mut self.nodes[id];
        let entry = node.queue.pop_front()?;
        node.taken += 1;
        node.running += 1;
        let (goal, cancel) = (node.goal.clone(), node.cancel.clone());
        // Another thread may try the next technique meanwhile, unless this one is over in no time.
        if entry.technique.is_slow() {
            self.offer(id);
        }
        Some(Job { work: Work::Technique { node: id, goal, entry }, limit, cancel, line })
    }

    /// Takes in the result of a job, and tells whether the whole problem is now proved.
    pub fn record(&mut self, job: &Job, attempt: Attempt, used: Duration, context: &Context) -> bool {
        self.running -= 1;
        let line = &mut self.lines[job.line];
        let &Work::Technique { node: id, entry, .. } = &job.work else {
            line.clock += used.as_secs_f64() / line.weight;
            self.loops_ready = matches!(attempt, Attempt::OutOfTime) || !self.stuck.is_empty();
            return false;
        };
        line.clock += (entry.charge(used) - entry.charge(entry.expected_time())) / line.weight;
        self.since_stuck = self.since_stuck.map(|seconds| seconds + used.as_secs_f64());
        let node = &mut self.nodes[id];
        node.running -= 1;
        if job.cancel.is_cancelled() {
            return false;
        }
        match attempt {
            Attempt::Steps(steps, goals) => self.extend(id, entry, steps, goals, context),
            Attempt::OutOfTime if entry.limit < MAX_LIMIT => {
                node.queue.push_back(Entry { limit: entry.limit * PATIENCE, ..entry })
            }
            _ => node.failures += usize::from(entry.technique.is_slow()),
        }
        self.offer(id);
        let node = &mut self.nodes[id];
        let direct = node.path.len() == 1 && node.chosen.is_none();
        if let (Goal::Obligations(goal), true) = (&node.goal, direct && node.failures == STUCK_AFTER) {
            node.failures += 1;
            self.stuck.push(goal.clone());
            self.since_stuck.get_or_insert(0.0);
        }
        if node.queue.is_empty() && node.running == 0 && node.alternatives.is_empty() {
            self.lines[node.line].dead |= node.failures > 0 && !self.is_exhaustive;
        }
        self.nodes[0].proved
    }

    fn extend(&mut self, id: usize, entry: Entry, steps: Vec<Step>, goals: Vec<Goal>, context: &Context) {
        let node = &self.nodes[id];
        let (mut line, mut path, number) = (node.line, node.path.clone(), node.alternatives.len());
        let favourite =
            if matches!(entry.technique, Technique::Reduce { .. }) { Some(entry) } else { node.favourite };
        if let Some(share) = entry.fork {
            let Line { weight, clock, .. } = self.lines[line];
            self.lines.push(Line { weight: weight * share, clock, ready: BTreeSet::new(), dead: false });
            line = self.lines.len() - 1;
            path.push(entry.technique);
        }
        let children = goals
            .into_iter()
            .map(|goal| self.add(goal, line, Some((id, number)), path.clone(), favourite, context));
        let children: Vec<usize> = children.collect();
        let unproved = children.len();
        self.nodes[id].alternatives.push(Alternative {
            technique: entry.technique,
            steps,
            children,
            unproved,
        });
        if entry.fork.is_none() {
            self.nodes[id].chosen = Some(number);
            self.prune(id);
        }
        let mut next = Some((id, number)).filter(|_| unproved == 0);
        while let Some((id, number)) = next {
            let node = &mut self.nodes[id];
            (node.chosen, node.proved, node.settled) = (Some(number), true, true);
            let parent = node.parent;
            self.prune(id);
            next = parent.filter(|&(parent, number)| {
                let unproved = &mut self.nodes[parent].alternatives[number].unproved;
                *unproved -= 1;
                *unproved == 0
            });
        }
    }

    /// The alternative to show for a node: the chosen one, or else for a whole system the first
    /// that keeps its strategy.
    fn shown(&self, id: usize) -> Option<&Alternative> {
        let node = &self.nodes[id];
        let candidates = node.alternatives.iter().filter(|_| matches!(node.goal, Goal::Termination(_)));
        let direct = || candidates.min_by_key(|alternative| alternative.technique.is_transformation());
        node.chosen.map_or_else(direct, |number| node.alternatives.get(number))
    }

    /// The proof so far, and the names of the steps between whole systems in it.
    pub fn proof(&self) -> (Vec<Step>, String) {
        enum Item<'b> {
            Node(usize),
            Step(&'b Step),
        }
        let (mut steps, mut route, mut pending) = (Vec::new(), Vec::new(), vec![Item::Node(0)]);
        while let Some(item) = pending.pop() {
            match item {
                Item::Step(step) => steps.push(step.clone()),
                Item::Node(id) => {
                    let Some(alternative) = self.shown(id) else {
                        steps.push(Step::Open);
                        continue;
                    };
                    route.extend(alternative.technique.route().filter(|name| !route.contains(name)));
                    let mut children = alternative.children.iter().rev();
                    pending.extend(alternative.steps.iter().rev().map(|step| match step {
                        Step::Open => children.next().map_or(Item::Step(step), |&child| Item::Node(child)),
                        _ => Item::Step(step),
                    }));
                }
            }
        }
        (steps, route.join(", "))
    }

    /// The goals that [`Board::proof`] leaves open.
    pub fn open_goals(&self) -> Vec<Goal> {
        let (mut open, mut pending) = (Vec::new(), vec![0]);
        while let Some(id) = pending.pop() {
            match self.shown(id) {
                Some(alternative) => pending.extend(&alternative.children),
                None => open.push(self.nodes[id].goal.clone()),
            }
        }
        open
    }
}
