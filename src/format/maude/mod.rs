//! Maude's functional modules, as problems with a local strategy and sorts.

mod attributes;
mod booleans;
mod grammar;
mod lex;
mod operators;
mod outline;
mod renaming;
mod sorts;
#[cfg(test)]
mod tests;
mod units;

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::error::{Fault, Reading, fault, quote, unsupported};
use crate::rewrite::{Equation, Problem, Rule, Sort, Sorts, Strategy};
use crate::term::{Signature, Sym, Term};
use grammar::{Effort, Grammar, Parse};
use lex::Token;
use operators::Source;
use outline::{Booleans, Module, Program, Statement};
pub(super) use units::opens_unit;

pub(super) fn read(text: &str, chosen: Option<&str>) -> Reading<(Problem, Vec<Fault>)> {
    let tokens = lex::tokens(text)?;
    let mut warnings = Vec::new();
    let program = outline::program(&tokens, chosen, &mut warnings)?;
    refuse_unsupported(&program)?;
    let mut sorts = sorts::declare(&program)?;
    let (mut signature, declared_in) = operators::declare(&program, &mut sorts)?;

    let mut words = program.modules.iter().flat_map(|module| &module.statements).flat_map(|s| &s.body);
    let is_boolean =
        |token: &Token| ["Bool", "true", "false"].contains(&token.text) || token.text.ends_with(":Bool");
    if program.booleans >= Booleans::Values && words.clone().any(is_boolean) {
        booleans::constants(&mut signature, &mut sorts, 0);
    }
    let branches = words.any(|token| ["if", operators::BRANCH].contains(&token.text));
    let branch = branches.then(|| booleans::declare_branch(&mut signature, &mut sorts)).flatten();
    let tests = booleans::declare_tests(&program, &mut signature, &mut sorts);

    let mut problem = Problem { strategy: Some(Strategy::Local), ..Problem::default() };
    let (mut equations, mut variables) = (Vec::new(), FxHashMap::default());
    let mut effort = Effort::new(tokens.len());
    for (index, module) in program.modules.iter().enumerate() {
        let seen = module.renaming.undo(&sorts);
        variables = declared_variables(module, &seen)?;
        let mut statements =
            module.statements.iter().filter(|statement| statement.keyword.is("eq")).peekable();
        if statements.peek().is_none() {
            continue;
        }
        let visible = imported(&program, index);
        let is_visible = |f: Sym| {
            declared_in.get(f.index()).is_none_or(|all| all.iter().any(|source| visible[source.module]))
        };
        let written = as_written(&signature, &declared_in, module, &visible);
        let grammar = Grammar::new(&written, &seen, is_visible);
        for statement in statements {
            let at = statement.keyword.at;
            let Some((rule, names, equation)) = equation(statement, &grammar, &variables, &mut effort)?
            else {
                warnings.push(Fault {
                    at,
                    cause: "this equation is `nonexec`, so Maude never runs it and it is left out".into(),
                });
                continue;
            };
            if branch.as_ref().is_some_and(|(f, _)| rule.lhs.root() == Some(*f)) {
                return unsupported(at, "equations for the built-in `if_then_else_fi`");
            }
            if tests.iter().any(|(f, _)| rule.lhs.root() == Some(*f)) {
                return unsupported(at, "equations for a sort test");
            }
            problem.rules.push(rule);
            problem.variable_names.push(names);
            equations.push(equation);
        }
    }
    (sorts.equations, sorts.variables) = (equations, variables);
    if let Some((_, rules)) = branch {
        booleans::add_rules(&mut problem, &mut sorts, rules);
    }
    problem.signature = signature;
    tests.into_iter().for_each(|(test, sort)| booleans::add_test_rules(&mut problem, &mut sorts, test, sort));
    Ok((Problem { sorts: Some(Arc::new(sorts)), ..problem }, warnings))
}

/// The name of each module, and the part of the text from there to the next unit. Of two modules of a
/// name, only the last counts.
pub(super) fn modules(text: &str) -> Reading<Vec<(String, std::ops::Range<usize>)>> {
    let tokens = lex::tokens(text)?;
    let units = units::File::read(&tokens, &mut Vec::new())?.units;
    let module = |(index, unit): (usize, &units::Unit)| {
        let later = &units[index + 1..];
        let counts = !unit.is_theory() && later.iter().all(|other| other.name.text != unit.name.text);
        counts.then(|| {
            (unit.name.text.into(), unit.name.at..later.first().map_or(text.len(), |next| next.name.at))
        })
    };
    Ok(units.iter().enumerate().filter_map(module).collect())
}

/// The signature in the syntax of a module that is imported under a renaming.
fn as_written<'a>(
    signature: &'a Signature,
    declared_in: &[Vec<Source>],
    module: &Module,
    visible: &[bool],
) -> Cow<'a, Signature> {
    let mut written = Cow::Borrowed(signature);
    for (f, sources) in (0..).map(Sym).zip(declared_in).filter(|_| module.renaming.at.is_some()) {
        let source = sources.iter().find(|source| visible[source.module]);
        if let Some(old) = source.and_then(|source| source.old_notation.clone()) {
            written.to_mut()[f].notation = Some(old);
        }
    }
    written
}

fn refuse_unsupported(program: &Program) -> Reading<()> {
    for Statement { keyword, .. } in program.modules.iter().flat_map(|module| &module.statements) {
        let kind = match keyword.text.to_ascii_lowercase().as_str() {
            "ceq" | "cq" => "conditional equations",
            "mb" | "cmb" => "memberships",
            "rl" | "crl" => "the rules of system modules",
            _ => continue,
        };
        return unsupported(keyword.at, &format!("{kind} ({})", quote(keyword.text)));
    }
    Ok(())
}

/// For each module, whether `module` is it or imports it.
fn imported(program: &Program, module: usize) -> Vec<bool> {
    let mut visible = vec![false; program.modules.len()];
    visible[module] = true;
    for index in (0..=module).rev() {
        if visible[index] {
            program.modules[index].imports.iter().for_each(|&import| visible[import] = true);
        }
    }
    visible
}

/// Variables belong to the module that declares them.
fn declared_variables(module: &Module, sorts: &Sorts) -> Reading<FxHashMap<String, Sort>> {
    let mut variables = FxHashMap::default();
    for statement in module.statements.iter().filter(|statement| statement.keyword.is_among(&["var", "vars"]))
    {
        let Some(colon @ 1..) = statement.body.iter().position(|token| token.is(":")) else {
            return fault(statement.keyword.at, "expected `var NAME : SORT .`, with blanks around `:`");
        };
        let mut rest = &statement.body[colon + 1..];
        let sort = sorts::take(sorts, &mut rest, statement)?;
        if let Some(extra) = rest.first() {
            return fault(extra.at, format!("expected ` .`, found {}", quote(extra.text)));
        }
        for name in &statement.body[..colon] {
            if name.text.starts_with(lex::SPECIAL) {
                return fault(name.at, format!("{} cannot name a variable", quote(name.text)));
            }
            if variables.insert(name.text.into(), sort).is_some_and(|earlier| earlier != sort) {
                let (name, module) = (quote(name.text), quote(module.name.text));
                return fault(statement.keyword.at, format!("the variable {name} has two sorts in {module}"));
            }
        }
    }
    Ok(variables)
}

/// The rule with the names of its variables and its conditions, unless it is `nonexec`.
fn equation(
    statement: &Statement,
    grammar: &Grammar,
    variables: &FxHashMap<String, Sort>,
    effort: &mut Effort,
) -> Reading<Option<(Rule, Vec<String>, Equation)>> {
    let at = statement.keyword.at;
    let mut body = match &statement.body[..] {
        [open, label, close, colon, rest @ ..]
            if open.is("[")
                && close.is("]")
                && colon.is(":")
                && !grammar.takes_label_for_term(label, variables.contains_key(label.text)) =>
        {
            rest
        }
        body => body,
    };
    let flags = attributes::of_equation(&mut body)?;
    if flags.is_nonexec {
        return Ok(None);
    }
    let chart = grammar.chart(body, |name| variables.get(name).copied(), false, effort)?;
    let sides = |equals: usize| {
        let ending =
            |start: usize, end: usize| chart.parses[start].iter().filter(move |parse| parse.end == end);
        (ending(0, equals), ending(equals + 1, body.len()))
    };
    let mut signs = (0..body.len()).filter(|&i| body[i].is("="));
    let mut readings: Vec<[&Parse; 2]> = Vec::new();
    for (left, right) in signs.clone().map(sides) {
        readings.extend(
            left.flat_map(|lhs| right.clone().filter(|rhs| lhs.kind == rhs.kind).map(move |rhs| [lhs, rhs])),
        );
    }
    let Some([lhs, rhs]) = grammar.unique(&chart, &readings, at)? else {
        let Some(equals) = signs.next() else {
            return fault(at, "expected `eq LEFT = RIGHT .`, with blanks around `=`");
        };
        let (mut left, mut right) = sides(equals);
        return match (left.next(), right.next()) {
            (None, _) => grammar.explain(&chart, body, 0, equals),
            (_, None) if equals + 1 == body.len() => fault(statement.end, "expected a right side"),
            (_, None) => grammar.explain(&chart, body, equals + 1, body.len()),
            _ => fault(body[equals].at, "the sides of this equation have sorts of different kinds"),
        };
    };
    let bound = lhs.term.vars();
    let rule = Rule::new(&lhs.term, &rhs.term);
    if !rule.extra_vars().is_empty() {
        let extra = rhs.term.vars().into_iter().find(|x| !bound.contains(x)).unwrap_or_default();
        let name = quote(&chart.variables[extra as usize].0);
        return fault(
            at,
            format!("the variable {name} occurs on the right only, so Maude cannot run this equation"),
        );
    }
    let (names, sorts): (_, Vec<_>) = bound.iter().map(|&x| chart.variables[x as usize].clone()).unzip();
    Ok(Some((
        rule,
        names,
        Equation { variables: sorts.into_iter().flatten().collect(), is_owise: flags.is_owise, at: Some(at) },
    )))
}

/// Reads a term of the module. A word that the module does not declare is a variable of any sort.
pub(super) fn term(problem: &Problem, sorts: &Sorts, text: &str) -> Reading<(Term, Vec<String>)> {
    let tokens = lex::tokens(text)?;
    lex::check_characters(&tokens)?;
    let grammar = Grammar::new(&problem.signature, sorts, |_| true);
    let variable = |name: &str| sorts.variables.get(name).copied();
    let chart = grammar.chart(&tokens, variable, true, &mut Effort::new(tokens.len()))?;
    let readings: Vec<_> =
        chart.parses[0].iter().filter(|parse| parse.end == tokens.len()).map(|parse| [parse]).collect();
    let Some([parse]) = grammar.unique(&chart, &readings, 0)? else {
        return grammar.explain(&chart, &tokens, 0, tokens.len());
    };
    let names = parse.term.vars().into_iter().map(|x| chart.variables[x as usize].0.clone()).collect();
    Ok((crate::term::Renaming::default().apply(&parse.term), names))
}

/// Adds to a Maude problem the part of BOOL that its equations do not use, for terms that do.
/// The numbers of its symbols and rules stay.
pub fn add_booleans(problem: &mut Problem) {
    let Some(mut sorts) = problem.sorts.take().map(Arc::unwrap_or_clone) else { return };
    if let Some((_, rules)) = booleans::declare_branch(&mut problem.signature, &mut sorts) {
        booleans::add_rules(problem, &mut sorts, rules);
    }
    problem.sorts = Some(Arc::new(sorts));
}
