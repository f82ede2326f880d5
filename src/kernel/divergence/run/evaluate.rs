//! The order of evaluation. A *call* is a term in normal form whose strategy has reached its first 0.

use super::compare::{Collapse, Truth};
use super::machine::{Frame, Halt, Limits, Machine, Normal, Run, Via};
use super::tables::{Tables, names, stages};
use super::value::{Head, Quirk, Value};
use crate::kernel::linear::Linear;
use crate::program::{Builtin, Program, Sort};
use crate::term::{Evaluation, Sym, Term};

/// An unknown value stands for more outcomes than this.
pub const MAX_VALUES: usize = 6;

/// The most undecided tests and matches that are followed inside one another.
pub const MAX_DOUBTS: usize = 3;

/// What a built-in makes of a call.
pub enum Computed {
    /// This term, which is then evaluated.
    Term(Value),
    /// Nothing, so equations are tried.
    Stuck,
    Unknown,
}

impl Tables {
    pub fn new(program: &Program) -> Tables {
        let mut tables = Tables::bare(program);
        tables.find_kept(program);
        let is_reducible = |f: Sym| {
            let Some(identity) = &program.operator(f).identity else { return Ok(false) };
            let mut machine = Machine::new(program, &tables, &[], &[], Limits { fuel: 2_000, depth: 20 });
            let (term, unit) = (machine.build(&identity.term, &[])?, machine.identity(f)?);
            let values = machine.evaluate(&term)?;
            Ok::<_, Halt>(values.iter().map(|value| value.shape).ne(unit.map(|unit| unit.shape)))
        };
        let reducible: Vec<Sym> = program.symbols().filter(|&f| is_reducible(f) != Ok(false)).collect();
        reducible.into_iter().for_each(|f| tables.entries[f.index()].has_reducible_identity = true);
        tables
    }
}

impl Machine<'_> {
    /// What `red` may return for a ground term.
    pub fn reduce(&mut self, term: &Term) -> Run<Vec<Value>> {
        let value = self.build(term, &[])?;
        self.evaluate(&value)
    }

    pub(super) fn evaluate(&mut self, term: &Value) -> Run<Vec<Value>> {
        if term.is_evaluated {
            return Ok(vec![term.clone()]);
        }
        self.descend()?;
        let values = match &term.head {
            Head::Unknown(_) => self.some(self.kind(term)),
            Head::Integer(successor, value) => self.evaluate_number(term, *successor, value),
            Head::Text(..) | Head::Variable(..) => self.call(term),
            Head::Apply(f) | Head::Tower(f, _) => match self.program.builtin(*f) {
                Some(Builtin::Reflective { .. }) => self.some(self.kind(term)),
                Some(Builtin::Branch { tests }) => self.branch(term, tests),
                _ => self.stage(&term.head, &term.args, self.tables[*f].stages().0, None),
            },
        }?;
        self.nesting -= 1;
        Ok(values)
    }

    fn some(&mut self, sort: Sort) -> Run<Vec<Value>> {
        Ok(vec![self.unknown(sort, true)?])
    }

    /// A literal is a tower on zero, perhaps under a minus, and equations may rewrite those first.
    fn evaluate_number(&mut self, term: &Value, successor: Sym, value: &Linear) -> Run<Vec<Value>> {
        let Some((zero, minus)) = self.tables[successor].numbers else { return self.some(self.kind(term)) };
        let is_plain = |f: Sym| self.tables[f].equations.is_empty();
        let is_negative = self.is_natural(value) != Truth::Yes;
        if self.is_zero(value) == Truth::Yes || is_plain(zero) && (!is_negative || is_plain(successor)) {
            let untyped = self.number(successor, value.clone())?;
            return self.call(&untyped);
        }
        let (head, inner) = match (value.as_constant().map(u64::try_from), minus) {
            (Some(Ok(height)), _) => (Head::Tower(successor, height), Linear::default()),
            (Some(_), Some(minus)) if is_negative => (Head::Apply(minus), -value),
            _ => return self.some(self.kind(term)),
        };
        let inner = self.number(successor, inner)?;
        self.stage(&head, &[inner], &[1], None)
    }

    fn branch(&mut self, term: &Value, tests: &[Term]) -> Run<Vec<Value>> {
        let mut values = Vec::new();
        for test in self.evaluate(&term.args[0])? {
            let (mut chosen, mut is_decided) = (Vec::new(), false);
            for (wanted, alternative) in tests.iter().zip(&term.args[1..]) {
                let wanted = self.build(wanted, &[])?;
                let wanted =
                    if wanted.args.is_empty() { wanted } else { self.unknown(self.kind(&wanted), false)? };
                let truth = if is_decided { Truth::No } else { self.equal(&test, &wanted)? };
                is_decided |= truth == Truth::Yes;
                chosen.extend((truth != Truth::No).then_some(alternative));
            }
            let doubt = usize::from(chosen.len() + usize::from(!is_decided) > 1);
            if doubt > 0 && self.doubts >= MAX_DOUBTS {
                return self.some(self.kind(term));
            }
            self.doubts += doubt;
            for alternative in chosen {
                let results = self.evaluate(alternative)?;
                self.gather(&mut values, results);
            }
            if !is_decided {
                let args: Vec<Value> = [&test].into_iter().chain(&term.args[1..]).cloned().collect();
                self.push(&test, Via::Stuck)?;
                let results = self.stage(&term.head, &args, &Vec::from_iter(2..=args.len()), Some(&[]))?;
                self.stack.pop();
                self.gather(&mut values, results);
            }
            self.doubts -= doubt;
        }
        self.widened(values, MAX_VALUES)
    }

    /// Evaluates the arguments that `entries` name, and goes on at the 0 after them. `rest` is what
    /// follows that 0, unless it is the first.
    fn stage(
        &mut self,
        head: &Head,
        args: &[Value],
        entries: &[usize],
        rest: Option<&[usize]>,
    ) -> Run<Vec<Value>> {
        let is_flat = matches!(head, Head::Apply(f) if self.program.signature[*f].axioms.is_associative());
        let mut tuples = vec![args.to_vec()];
        let order: Vec<usize> = match is_flat {
            true => (0..args.len()).filter(|&i| names(entries, i, true)).collect(),
            false => entries.iter().map(|entry| entry - 1).collect(),
        };
        for i in order.into_iter().filter(|&i| !args[i].is_evaluated) {
            let values = self.evaluate(&args[i])?;
            match &self.widened(values, MAX_VALUES / tuples.len())?[..] {
                [] => return Ok(Vec::new()),
                [value] => tuples.iter_mut().for_each(|tuple| tuple[i] = value.clone()),
                values => {
                    let with = |tuple: &[Value], value: &Value| {
                        [&tuple[..i], std::slice::from_ref(value), &tuple[i + 1..]].concat()
                    };
                    tuples =
                        tuples.iter().flat_map(|tuple| values.iter().map(|it| with(tuple, it))).collect();
                }
            }
        }
        let mut values = Vec::new();
        for tuple in tuples {
            let Some(tuple) = self.all_typed(&tuple)? else { continue };
            let results = match (self.normal(head, tuple)?, rest) {
                (Normal::Collapsed(part), _) => self.evaluate(&part)?,
                (Normal::Same(call), None) => self.call(&call)?,
                (Normal::Same(call), Some(rest)) => self.enter(&call, rest)?,
            };
            self.gather(&mut values, results);
        }
        self.widened(values, MAX_VALUES)
    }

    pub(super) fn gather(&self, values: &mut Vec<Value>, more: Vec<Value>) {
        for value in more {
            let is_same =
                |it: &Value| (it.shape, it.typing, it.quirk) == (value.shape, value.typing, value.quirk);
            if !values.iter().any(is_same) {
                values.push(value);
            }
        }
    }

    fn widened(&mut self, values: Vec<Value>, most: usize) -> Run<Vec<Value>> {
        match values.iter().map(|value| self.typing(value)).reduce(|a, b| self.join(a, b)) {
            Some(typing) if values.len() > most.max(1) => self.some(typing.upper),
            _ => Ok(values),
        }
    }

    fn call(&mut self, call: &Value) -> Run<Vec<Value>> {
        let roots = self.tables.roots_of(&call.head);
        if !roots.iter().flatten().any(|&root| self.tables[root].has_statements()) {
            return self.begin(call);
        }
        if self.is_member(call)? {
            let frame = Frame { term: call.clone(), via: Via::Itself };
            self.arrival.get_or_insert_with(|| self.stack.iter().cloned().chain([frame]).collect());
            return Ok(Vec::new());
        }
        let is_plain = call.is_known && call.quirk == Quirk::None;
        if let Some(values) = self.outcomes.get(&call.shape).filter(|_| is_plain) {
            return Ok(values.clone());
        }
        if self.is_scout && is_plain && !self.active.insert(call.shape) {
            self.push(call, Via::Itself)?;
            return Err(Halt::Repetition);
        }
        let values = self.begin(call)?;
        self.active.remove(&call.shape);
        // An unknown value is one term, but a second call may return another.
        if is_plain && values.iter().all(|value| value.is_known) {
            self.outcomes.insert(call.shape, values.clone());
        }
        Ok(values)
    }

    /// Evaluates a call, even if it is a member.
    pub(super) fn begin(&mut self, call: &Value) -> Run<Vec<Value>> {
        let Some(f) = call.symbol() else { return self.enter(call, &[]) };
        let computed = match self.program.builtin(f) {
            Some(Builtin::Equality { equal, different }) => {
                let truth = self.equal(&call.args[0], &call.args[1])?;
                self.answer(truth, equal, different)?
            }
            _ if call.quirk == Quirk::Forced => return self.some(self.kind(call)),
            // The test tries the memberships of its argument anew, even those that are under way.
            Some(Builtin::SortTest { .. }) if call.args[0].quirk == Quirk::Provisional => {
                let term = &call.args[0];
                if term.is_evaluated && self.evaluate(&term.marked(self.typing(term), false))?.is_empty() {
                    return Ok(Vec::new());
                }
                Computed::Unknown
            }
            Some(Builtin::SortTest { sort, yes, no, .. }) => {
                self.answer(self.has_sort(&call.args[0], *sort), yes, no)?
            }
            Some(Builtin::Opaque { hook, symbols, terms }) => {
                self.compute_text(call, hook, symbols, terms)?
            }
            Some(Builtin::Branch { .. } | Builtin::Reflective { .. }) => return self.some(self.kind(call)),
            Some(builtin) => self.compute_number(call, builtin)?,
            None if self.program.operator(f).is_parameter => Computed::Unknown,
            None => Computed::Stuck,
        };
        match computed {
            Computed::Term(term) => self.evaluate(&term),
            Computed::Stuck => self.enter(call, self.tables[f].stages().1),
            Computed::Unknown => self.some_result(call),
        }
    }

    pub(super) fn answer(&mut self, truth: Truth, yes: &Term, no: &Term) -> Run<Computed> {
        Ok(match truth {
            Truth::Maybe => Computed::Unknown,
            _ => Computed::Term(self.build(if truth == Truth::Yes { yes } else { no }, &[])?),
        })
    }

    /// Goes on at a 0 of the strategy, which `rest` follows.
    fn enter(&mut self, call: &Value, rest: &[usize]) -> Run<Vec<Value>> {
        let (roots, tables) = (self.tables.roots_of(&call.head), self.tables);
        let has_statements = roots.iter().flatten().any(|&root| tables[root].has_statements());
        // If it collapses, Maude tries none of them.
        if (has_statements || !rest.is_empty()) && !matches!(self.collapse(call)?, Collapse::Never) {
            return self.some_result(call);
        }
        if !has_statements && rest.is_empty() {
            return Ok(Vec::from_iter(self.sorted(call, true)?));
        }
        self.push(call, Via::Itself)?;
        let values = match self.rewrite(call, rest.is_empty())? {
            None => self.some_result(call)?,
            Some(mut rewritten) => {
                let more = match stages(rest) {
                    _ if !rewritten.may_stay => Vec::new(),
                    _ if rest.is_empty() => Vec::from_iter(self.sorted(call, true)?),
                    (entries, rest) => self.stage(&call.head, &call.args, entries, Some(rest))?,
                };
                self.gather(&mut rewritten.values, more);
                rewritten.values
            }
        };
        self.stack.pop();
        Ok(values)
    }

    /// Covers the result of a call that is not followed.
    fn some_result(&mut self, call: &Value) -> Run<Vec<Value>> {
        let args: Vec<Sort> = call.args.iter().map(|arg| self.typing(arg).upper).collect();
        let result = |f: Sym, args: &[Sort]| self.tables.result(self.program, f, args);
        self.some(match call.head {
            _ if call.quirk == Quirk::Forced => self.kind(call),
            Head::Apply(f) if self.program.signature[f].evaluation == Evaluation::Default => result(f, &args),
            Head::Tower(f, height) if self.program.signature[f].evaluation == Evaluation::Default => {
                let once = result(f, &args);
                if height == 1 || result(f, &[once]) == once { once } else { self.kind(call) }
            }
            _ => self.kind(call),
        })
    }
}
