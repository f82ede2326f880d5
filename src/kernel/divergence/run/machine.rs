//! The state of an evaluation, and how it makes values.

use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compare::Truth;
use super::family::Members;
use super::ranges::Ranges;
use super::tables::Tables;
use super::value::{Head, Node, Quirk, Typing, Value};
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Program, Sort};
use crate::term::{Sym, Term, interrupt};

/// The deepest value, which bounds the recursion over one.
const MAX_TERM_DEPTH: u32 = 5_000;

/// Why a machine gives up. Its stack stays as it was then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Fuel,
    Depth,
    /// A scout has met a call inside itself.
    Repetition,
}

pub type Run<T> = Result<T, Halt>;

#[derive(Clone, Copy)]
pub struct Limits {
    /// Roughly the number of terms that may be built or compared.
    pub fuel: usize,
    /// The number of calls in progress, where a tail call counts too.
    pub depth: usize,
}

/// What a term in progress is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// Its lazy arguments, or its sort.
    Itself,
    /// The right side of this statement.
    Equation(usize),
    /// The condition of this equation.
    Condition(usize),
    /// The condition of this membership.
    Membership(usize),
    /// The term is the test of a branch and is stuck, so all alternatives are evaluated.
    Stuck,
}

#[derive(Clone)]
pub struct Frame {
    pub term: Value,
    pub via: Via,
}

/// A call that does not return by one equation, and returns by another or by another matcher.
#[derive(Clone)]
pub struct Fork {
    pub call: Value,
    pub diverging: usize,
    pub returning: usize,
}

pub struct Machine<'p> {
    pub(super) program: &'p Program,
    pub(super) tables: &'p Tables,
    /// The values of the symbols after those of the program.
    pub(super) constants: &'p [Head],
    /// Their members are taken not to return.
    pub(super) families: &'p [Members<'p>],
    /// A scout takes the first matcher that works, and halts at a repetition. It proves nothing.
    pub(super) is_scout: bool,
    pub limits: Limits,
    pub stack: Vec<Frame>,
    /// The stack when a member was first called, with that call on top.
    pub arrival: Option<Vec<Frame>>,
    pub fork: Option<Fork>,
    pub(super) ranges: Ranges,
    /// The outcomes of calls without unknown parts, by shape.
    pub(super) outcomes: FxHashMap<u32, Vec<Value>>,
    /// The shapes of a scout's calls in progress.
    pub(super) active: FxHashSet<u32>,
    /// How many undecided tests and matches the current call lies behind.
    pub(super) doubts: usize,
    pub(super) nesting: usize,
    /// Whether the current match has left out matchers.
    pub(super) is_crowded: bool,
    /// The sorts of terms without unknown parts, by shape and by whether they are evaluated.
    pub(super) typings: FxHashMap<(u32, bool), Typing>,
    /// The identities as the matcher binds them.
    pub(super) units: FxHashMap<Sym, Value>,
    identities: FxHashMap<Sym, Value>,
    shapes: FxHashMap<(Head, Vec<u32>), u32>,
}

/// A term in normal form at its root.
pub enum Normal {
    /// One of its arguments, or its identity.
    Collapsed(Value),
    Same(Value),
}

impl<'p> Machine<'p> {
    pub fn new(
        program: &'p Program,
        tables: &'p Tables,
        constants: &'p [Head],
        families: &'p [Members<'p>],
        limits: Limits,
    ) -> Machine<'p> {
        Machine {
            program,
            tables,
            constants,
            families,
            is_scout: false,
            limits,
            stack: Vec::new(),
            arrival: None,
            fork: None,
            ranges: Ranges::default(),
            outcomes: FxHashMap::default(),
            active: FxHashSet::default(),
            doubts: 0,
            nesting: 0,
            is_crowded: false,
            typings: FxHashMap::default(),
            units: FxHashMap::default(),
            identities: FxHashMap::default(),
            shapes: FxHashMap::default(),
        }
    }

    pub fn into_scout(self) -> Machine<'p> {
        Machine { is_scout: true, ..self }
    }

    pub(super) fn spend(&mut self, fuel: usize) -> Run<()> {
        interrupt::poll();
        self.limits.fuel = self.limits.fuel.checked_sub(fuel).ok_or(Halt::Fuel)?;
        Ok(())
    }

    /// A term that is neither evaluated nor in normal form.
    pub(super) fn make(&mut self, head: Head, args: Vec<Value>) -> Run<Value> {
        self.spend(1 + args.len() / 4)?;
        let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
        if depth > MAX_TERM_DEPTH {
            return Err(Halt::Depth);
        }
        let (is_known, own_size) = match &head {
            Head::Unknown(_) => (false, 1),
            Head::Integer(_, value) => (value.as_constant().is_some(), 1),
            Head::Tower(_, height) => (true, u32::try_from(*height).unwrap_or(u32::MAX)),
            _ => (true, 1),
        };
        let next = self.shapes.len() as u32;
        let key = (head.clone(), args.iter().map(|arg| arg.shape).collect());
        Ok(Rc::new(Node {
            head,
            shape: *self.shapes.entry(key).or_insert(next),
            typing: None,
            is_evaluated: false,
            is_known: is_known && args.iter().all(|arg| arg.is_known),
            quirk: args.iter().map(|arg| arg.quirk).max().unwrap_or(Quirk::None),
            depth,
            size: args.iter().fold(own_size, |size, arg| size.saturating_add(arg.size)),
            args: args.into(),
        }))
    }

    pub(super) fn number(&mut self, successor: Sym, value: Linear) -> Run<Value> {
        self.make(Head::Integer(successor, value), Vec::new())
    }

    pub(super) fn unknown(&mut self, sort: Sort, is_evaluated: bool) -> Run<Value> {
        let number = self.ranges.fresh([None, None]);
        Ok(self.make(Head::Unknown(number), Vec::new())?.marked(Typing::at_most(sort), is_evaluated))
    }

    /// The value of a symbol that is a literal or a variable of the start term.
    pub(super) fn constant(&self, f: Sym) -> Option<&'p Head> {
        match f.index().checked_sub(self.program.operators.len()) {
            Some(number) => self.constants.get(number),
            None => self.tables[f].literal.as_ref(),
        }
    }

    /// The instance of a term, all of whose variables are bound. It keeps its brackets, but a tower
    /// is one node.
    pub fn build(&mut self, term: &Term, bindings: &[Option<Value>]) -> Run<Value> {
        let Some(f) = term.root() else {
            return term.as_var().and_then(|x| bindings.get(x as usize)?.clone()).ok_or(Halt::Fuel);
        };
        if let Some(head) = self.constant(f) {
            return self.make(head.clone(), Vec::new());
        }
        if self.program.operator(f).is_iterated {
            let (height, base) = tower(term);
            let base = self.build(base, bindings)?;
            return self.make(Head::Tower(f, height), vec![base]);
        }
        let args = term.args().iter().map(|arg| self.build(arg, bindings)).collect::<Run<_>>()?;
        self.make(Head::Apply(f), args)
    }

    /// Puts a root over arguments in normal form into normal form.
    pub(super) fn normal(&mut self, head: &Head, mut args: Vec<Value>) -> Run<Normal> {
        let (&Head::Apply(f) | &Head::Tower(f, _)) = head else {
            return self.make(head.clone(), args).map(Normal::Same);
        };
        if let Some((head, args)) = self.merged(head, &args) {
            return self.make(head, args).map(Normal::Same);
        }
        let (operator, axioms) = (self.program.operator(f), self.program.signature[f].axioms);
        if axioms.is_associative() && args.iter().any(|arg| arg.head == *head) {
            self.spend(args.iter().map(|arg| arg.args.len() / 4).sum())?;
            let flat = |arg: &Value| if arg.head == *head { arg.args.to_vec() } else { vec![arg.clone()] };
            args = args.iter().flat_map(flat).collect();
        }
        if let Some(identity) = &operator.identity {
            let Some(unit) = self.identity(f)? else { return Err(Halt::Fuel) };
            // Whether Maude drops a one-sided identity from a flat term depends on how that was built.
            let is_lopsided = axioms.is_associative() && identity.left != identity.right;
            if is_lopsided && args.iter().any(|arg| arg.shape == unit.shape) {
                return self.unknown(self.program.kind(f), false).map(Normal::Collapsed);
            }
            let (last, spare) = (args.len() - 1, args[0].clone());
            let stays = |(i, arg): &(usize, Value)| {
                arg.shape != unit.shape || !(identity.left && *i < last || identity.right && *i > 0)
            };
            args = args.into_iter().enumerate().filter(stays).map(|(_, arg)| arg).collect();
            if args.len() < 2 {
                return Ok(Normal::Collapsed(args.pop().unwrap_or(spare)));
            }
        }
        if operator.is_idempotent && args[0].shape == args[1].shape {
            return Ok(Normal::Collapsed(args.swap_remove(0)));
        }
        if axioms.is_commutative() {
            args.sort_by_key(|arg| arg.shape);
        }
        self.make(head.clone(), args).map(Normal::Same)
    }

    /// The one node that a tower on a tower is, or a successor or a minus on a number.
    fn merged(&self, head: &Head, args: &[Value]) -> Option<(Head, Vec<Value>)> {
        let [arg] = args else { return None };
        match (head, &arg.head) {
            (Head::Tower(f, upper), Head::Tower(g, lower)) if f == g => {
                Some((Head::Tower(*f, upper.saturating_add(*lower)), arg.args.to_vec()))
            }
            (Head::Tower(f, height), Head::Integer(g, value))
                if f == g && self.is_natural(value) == Truth::Yes =>
            {
                Some((Head::Integer(*f, value + &Linear::constant(IBig::from(*height))), Vec::new()))
            }
            (Head::Apply(f), &Head::Integer(successor, ref value))
                if self.program.builtin(*f) == Some(&Builtin::Minus { successor })
                    && self.is_positive(value) == Truth::Yes =>
            {
                Some((Head::Integer(successor, -value), Vec::new()))
            }
            _ => None,
        }
    }

    /// The identity of `f` in normal form, without a sort.
    pub(super) fn identity(&mut self, f: Sym) -> Run<Option<Value>> {
        let Some(identity) = &self.program.operator(f).identity else { return Ok(None) };
        if !self.identities.contains_key(&f) {
            let unit = self.canonical(&identity.term, f)?;
            self.identities.insert(f, unit);
        }
        Ok(self.identities.get(&f).cloned())
    }

    fn canonical(&mut self, term: &Term, owner: Sym) -> Run<Value> {
        let value = self.build(term, &[])?;
        // An identity that holds its own operator has no normal form to speak of.
        if term.args().is_empty() || term.subterms().any(|part| part.root() == Some(owner)) {
            return Ok(value);
        }
        self.descend()?;
        let typed = self.typed(&value)?;
        self.nesting -= 1;
        Ok(typed.unwrap_or(value))
    }

    /// Bounds the recursion of the machine itself.
    pub(super) fn descend(&mut self) -> Run<()> {
        self.nesting += 1;
        if self.nesting > 4 * MAX_TERM_DEPTH as usize { Err(Halt::Depth) } else { Ok(()) }
    }

    pub(super) fn push(&mut self, term: &Value, via: Via) -> Run<()> {
        self.stack.push(Frame { term: term.clone(), via });
        if self.stack.len() > self.limits.depth { Err(Halt::Depth) } else { Ok(()) }
    }
}

/// How often the root of a term is repeated, and what is below.
pub fn tower(term: &Term) -> (u64, &Term) {
    let (mut height, mut base) = (0, term);
    while base.root() == term.root() {
        (height, base) = (height + 1, &base.args()[0]);
    }
    (height, base)
}
