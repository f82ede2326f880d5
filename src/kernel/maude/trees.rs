//! The tree of a reference term or of a start, and the check of what it promises.

use super::builder::{Builder, Call, Outcome, unknown};
use super::hypothesis::{Case, Class, Guide, Reference};
use super::module::Module;
use super::obstacle::Obstacle;
use super::starts::{Role, Start};
use super::state::{State, Status};
use crate::kernel::linear::{Affine, Linear};
use crate::kernel::{Refusal, require};
use crate::term::{Sym, Term};

/// Bounds the terms that one tree evaluates and the patterns that it tries, beyond those written.
const FUEL: usize = 60_000;

/// A tree whose moves have been played.
pub struct Grown<'m> {
    /// The arguments of its reference term.
    pub arguments: Vec<Term>,
    pub calls: Vec<Call<'m>>,
    /// The trees whose promises it uses without a call.
    pub trusted: Vec<usize>,
    pub leaves: Vec<Outcome<'m>>,
}

impl<'m> Grown<'m> {
    /// What the bounds of a promise speak of, at a leaf.
    pub fn measures(&self, (state, value): &Outcome<'m>) -> Vec<Linear> {
        state.measures_of_call(&self.arguments, value)
    }

    /// Accepts `promise` if each leaf keeps the first case that fits its root and class.
    ///
    /// The leaves rely on the promises of the calls that they come after. Those calls have returned
    /// after fewer steps, so by induction on the steps all promises hold together.
    pub fn keeps(&self, promise: &[Case], module: &'m Module, guide: &mut dyn Guide) -> Result<(), Refusal> {
        let mut builder = Builder::new(module, guide, 0);
        for leaf in &self.leaves {
            let case = promise
                .iter()
                .find(|case| fits(case, leaf))
                .ok_or(Refusal::Condition("a result is outside the promise"))?;
            let measures = if case.bounds.is_empty() { Vec::new() } else { self.measures(leaf) };
            let holds =
                |bound: &Affine| bound.at(&measures).is_some_and(|fact| builder.entails(&leaf.0, &fact));
            require(case.bounds.iter().all(holds), "a result is not shown to keep a promised bound")?;
        }
        Ok(())
    }
}

/// The root that the value of a leaf surely has.
pub fn root((state, value): &Outcome<'_>) -> Option<Sym> {
    let value = state.view(value);
    value.root().filter(|_| !state.may_collapse(&value))
}

/// Whether the value of a leaf is of a kind with numbers, and surely is no integer literal.
pub fn is_no_integer((state, value): &Outcome<'_>) -> bool {
    state.module.kind(state.kind(value)).numbers.is_some() && state.clone().make_integer(value).is_none()
}

fn fits(case: &Case, leaf: &Outcome<'_>) -> bool {
    case.root.is_none_or(|f| root(leaf) == Some(f))
        && case.class.includes(leaf.0.class(&leaf.1))
        && (!case.is_no_integer || is_no_integer(leaf))
}

fn grow<'m>(
    module: &'m Module,
    guide: &mut dyn Guide,
    breadth: usize,
    play: impl FnOnce(&mut Builder<'m, '_>) -> Result<(Vec<Term>, Vec<Outcome<'m>>), Refusal>,
) -> Result<Grown<'m>, Refusal> {
    let mut builder = Builder::new(module, guide, FUEL + module.size);
    let (arguments, outcomes) = if breadth == 0 {
        (Vec::new(), builder.obstruct(Obstacle::TooLarge, None)?)
    } else {
        play(&mut builder)?
    };
    let classified =
        |(mut state, value): Outcome<'m>| builder.classify(&mut state, &value).map(|_| (state, value));
    let leaves = outcomes.into_iter().filter_map(classified).collect();
    Ok(Grown { arguments, calls: builder.calls, trusted: builder.trusted, leaves })
}

/// Variables of these classes as the arguments of `f`. With `parts`, they may have the root `f` too.
fn arguments<'m>(
    module: &'m Module,
    f: Sym,
    classes: &[Class],
    parts: bool,
) -> Option<(State<'m>, Vec<Term>)> {
    let mut state = State::new(module);
    let argument = |(i, &class): (usize, &Class)| match module.is_eager(f, i) {
        true => state.fresh(
            module.argument_kind(f, i),
            class,
            if parts { Status::Part(f) } else { Status::Evaluated },
        ),
        false => state.fresh(module.argument_kind(f, i), Class::ANY, Status::Delayed(None)),
    };
    let values = classes.iter().enumerate().map(argument).collect::<Option<_>>()?;
    Some((state, values))
}

pub fn of_reference<'m>(
    module: &'m Module,
    reference: &Reference,
    guide: &mut dyn Guide,
    breadth: usize,
) -> Result<Grown<'m>, Refusal> {
    grow(module, guide, breadth, |builder| match reference {
        Reference::Hidden(kind) => builder.evaluate_hidden(*kind, breadth).map(|()| Default::default()),
        Reference::Call { symbol: f, arguments: classes } => {
            let Some((state, values)) = arguments(module, *f, classes, module.is_flat(*f)) else {
                return Ok(Default::default());
            };
            builder.is_reference = true;
            Ok((values.clone(), builder.narrow(*f, values, state, breadth)?))
        }
    })
}

/// The tree of a start. That of a constructor is refused unless it returns what its level says.
pub fn of_start<'m>(
    module: &'m Module,
    start: &Start,
    guide: &mut dyn Guide,
    breadth: usize,
) -> Result<Grown<'m>, Refusal> {
    grow(module, guide, breadth, |builder| {
        if let Some((obstacle, statement)) = &start.obstacle {
            return Ok((Vec::new(), builder.obstruct(obstacle.clone(), *statement)?));
        }
        for clause in start.on_variables.iter().map(|&number| &module.variable_subjects[number]) {
            let kind = module.program.sorts.kinds[clause.sorts[clause.lhs.term.var_bound() as usize - 1]];
            for (state, variable) in unknown(State::new(module), kind) {
                builder.try_clause(clause, &variable, &state, breadth)?;
            }
        }
        // A flat start term is not evaluated bracket by bracket.
        let parts = module.is_flat(start.symbol)
            && !module.clauses(start.symbol).is_empty()
            && !module.is_numeral(start.symbol)
            && (module.data.is_constructor(&module.program, start.symbol)
                || start.arguments.iter().any(|class| !class.is_data));
        let Some((state, values)) = arguments(module, start.symbol, &start.arguments, parts) else {
            return Ok(Default::default());
        };
        Ok((Vec::new(), builder.apply(start.symbol, values, None, state, breadth)?))
    })
}

/// Whether the results of a start are what its role says.
pub fn keeps_level(start: &Start, grown: &Grown<'_>) -> bool {
    let Role::Constructor(_, class) = start.role else { return true };
    grown.leaves.iter().all(|(state, value)| class.includes(state.class(value)))
}
