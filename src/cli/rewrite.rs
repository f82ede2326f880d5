//! `rangifer rewrite`.

use std::fmt::Write;
use std::path::PathBuf;

use super::exit::{Failure, Status};
use super::input::read_problem;
use super::output;
use crate::format;
use crate::rewrite::{Evaluator, Place, Problem, Rewrite, Strategy, System};
use crate::term::{Names, Term, Var};

/// The bytes of a term that a step shows. The result is shown whole.
const SHOWN: usize = 2_000;

/// Evaluation stops once this many searches for conditions have been cut off, since each is slow.
const MAX_CUT_OFF: usize = 16;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rangifer rewrite examples/plus.trs 'plus(s(0), s(0))'
  rangifer rewrite examples/stream.maude 'take(s s 0, from(0))'
  rangifer rewrite examples/toyama-full.trs 'f(0, 1, g(0, 1))' --steps 'root:1 1:2 2:3'")]
pub struct Arguments {
    /// The problem, in ARI, XTC, WST or Maude; - for standard input
    file: PathBuf,
    /// The term, as f(a, x), as (f a x), or in the module's syntax. An unknown name is a variable
    #[arg(allow_hyphen_values = true)]
    term: String,
    /// The strategy [default: the file's, else full]
    #[arg(long)]
    strategy: Option<Strategy>,
    /// The module of a Maude file [default: the last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    /// Take exactly these steps, each POSITION:RULE such as root:1 or 1.2:3. Values for variables
    /// that the left side lacks follow as :TERM;TERM, and may be left out for a conditional rule.
    /// With axioms, =TERM before a step rearranges the term
    #[arg(long, value_name = "STEPS")]
    steps: Option<String>,
    /// Stop after this many steps [default: 1000, or all of --steps]
    #[arg(long, value_name = "N")]
    max_steps: Option<usize>,
    /// Stop when the term has more symbols than this
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    max_size: usize,
    /// Print only the last term; a limit that is reached is reported on standard error
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let mut problem = read_problem(&arguments.file, arguments.module.as_deref())?;
    format::add_booleans(&mut problem);
    let (term, mut variables) = format::parse_term(&problem, &arguments.term).map_err(Failure::input)?;
    let script = arguments.steps.as_deref().map(|steps| parse_steps(&problem, steps, &mut variables));
    let script = script.transpose()?;
    let max_steps = arguments.max_steps.unwrap_or(if script.is_some() { usize::MAX } else { 1000 });
    let strategy = problem.strategy_or(arguments.strategy);
    let system = problem.rules.iter().cloned().collect::<System>().without_conditions();
    let names = Names::new(&problem.signature).with_variables(&variables);
    let brief = names.with_limit(SHOWN);
    let say = |text: String| if arguments.quiet { Ok(()) } else { output::print(text) };

    say(format!("Strategy: {strategy}\n     {}\n", brief.term(&term)))?;
    let mut evaluator = Evaluator::new(&problem, &system, strategy, term, &variables);
    let mut taken = 0;
    let limit = loop {
        if evaluator.exceeds(arguments.max_size) {
            break Some(format!(
                "the term is beyond the size limit of {} symbols (--max-size), or nested too deep",
                arguments.max_size
            ));
        }
        let step = match &script {
            Some(script) => {
                let (arrangement, step) = script.get(taken).cloned().unzip();
                if let Some(term) = arrangement.flatten() {
                    let refused = |cause| Failure::input(format!("step {} is refused: {cause}", taken + 1));
                    evaluator.rearrange(&term).map_err(refused)?;
                }
                step
            }
            None => evaluator.choose(),
        };
        let Some(step) = step.filter(|_| evaluator.cut_off().len() < MAX_CUT_OFF) else { break None };
        if taken == max_steps {
            break Some(format!("the step limit of {max_steps} is reached (--max-steps)"));
        }
        let before = evaluator.term().clone();
        taken += 1;
        evaluator.take(&step).map_err(|cause| {
            Failure::input(format!(
                "step {taken} ({}:{}) is refused: {cause}",
                Place(&step.position),
                step.rule + 1
            ))
        })?;
        if !arguments.quiet {
            say(describe(&problem, brief, taken, &step, &before, evaluator.term()))?;
        }
    };
    let can_go_on = limit.is_none() && !arguments.quiet && evaluator.choose().is_some();
    let limit = limit.or(evaluator.obstacle().map(ToString::to_string));
    let limit = limit.or(evaluator.cut_off().first().map(|rule| {
        format!(
            "the search for the conditions of rule {} was cut off, so a step may have been missed",
            rule + 1
        )
    }));

    let steps = format!("{taken} step{}", if taken == 1 { "" } else { "s" });
    let last = if evaluator.exceeds(arguments.max_size) { brief } else { names }.term(evaluator.term());
    match limit {
        _ if arguments.quiet => {
            limit.iter().for_each(|limit| output::note(format_args!("stopped after {steps}: {limit}")));
            output::print(last + "\n")
        }
        Some(limit) => say(format!("Stopped after {steps}: {limit}.\n")),
        None if can_go_on => say(format!("After the given {steps}, evaluation can go on from: {last}\n")),
        None => say(format!("Result after {steps}: {last}\n")),
    }?;
    Ok(Status::Success)
}

fn describe(
    problem: &Problem,
    names: Names,
    number: usize,
    step: &Rewrite,
    before: &Term,
    after: &Term,
) -> String {
    let [_, redex, _] = names.term_around(before, &step.position);
    let (rule, own) = (&problem.rules[step.rule], names.with_variables(&problem.variable_names[step.rule]));
    let mut text = format!(
        "       redex {redex} at {}, rule {}: {} -> {}",
        Place(&step.position),
        step.rule + 1,
        own.term(&rule.lhs),
        own.term(&rule.rhs)
    );
    for (k, condition) in rule.conditions.iter().enumerate() {
        let (lhs, rhs) = (own.term(&condition.lhs), own.term(&condition.rhs));
        let _ = write!(text, "{} {lhs} ->* {rhs}", if k == 0 { " if" } else { " and" });
    }
    for (x, value) in (rule.lhs.var_bound()..).zip(&step.extra) {
        let _ = write!(text, ", with {} := {}", own.variable(x), names.term(value));
    }
    format!("{text}\n{number:>3}. {}\n", names.term(after))
}

/// Each step, with the arrangement of the term that comes before it.
type Script = Vec<(Option<Term>, Rewrite)>;

/// Reads `--steps`. New variables in its terms are added to `variables`.
fn parse_steps(problem: &Problem, text: &str, variables: &mut Vec<String>) -> Result<Script, Failure> {
    let (mut steps, mut arrangement) = (Vec::new(), None);
    for word in text.split_whitespace() {
        if let Some(term) = word.strip_prefix('=').filter(|_| arrangement.is_none()) {
            arrangement = Some(parse_value(problem, term, variables)?);
            continue;
        }
        let malformed = || {
            Failure::input(format!(
                "--steps: expected POSITION:RULE, such as root:1 or 1.2:3, found `{word}`"
            ))
        };
        let index =
            |number: &str| number.parse::<usize>().ok().and_then(|n| n.checked_sub(1)).ok_or_else(malformed);
        let mut fields = word.splitn(3, ':');
        let position = match fields.next().unwrap_or_default() {
            "root" => Vec::new(),
            path => path.split('.').map(index).collect::<Result<_, _>>()?,
        };
        let rule = index(fields.next().unwrap_or_default())?;
        let extra = fields.next().map(values).unwrap_or_default().into_iter();
        let extra = extra.map(|value| parse_value(problem, value, variables)).collect::<Result<_, _>>()?;
        steps.push((arrangement.take(), Rewrite { position, rule, extra }));
    }
    match arrangement {
        Some(_) => Err(Failure::input("--steps: a step must follow =TERM")),
        None => Ok(steps),
    }
}

fn parse_value(problem: &Problem, text: &str, variables: &mut Vec<String>) -> Result<Term, Failure> {
    let (term, names) = format::parse_term(problem, text).map_err(Failure::input)?;
    let mut number = |name: &String| {
        variables.iter().position(|known| known == name).unwrap_or_else(|| {
            variables.push(name.clone());
            variables.len() - 1
        })
    };
    Ok(term.map_vars(&mut |x| Term::var(number(&names[x as usize]) as Var)))
}

/// Splits at each `;` that follows a whole term, since a symbol may be called `;` too.
fn values(text: &str) -> Vec<&str> {
    let (mut depth, mut begun) = (0_isize, false);
    let separates = |c: char| {
        depth += isize::from(c == '(') - isize::from(c == ')');
        let ends = c == ';' && depth == 0 && begun;
        begun = !ends;
        ends
    };
    text.split(separates).collect()
}
