//! The report on a Maude program.

use super::hypothesis::Reader;
use super::spell::{Alphabet, Speller, counted, joined, printable};
use super::{proof, summary};
use crate::kernel::looping::Loop;
use crate::kernel::maude::{Findings, Module, ProgramClaim};
use crate::kernel::{Refusal, Verdict, sorted};
use crate::program::{Builtin, Data, Declaration, Program, Terms};
use crate::report::diagnosis::words::{self, place_of};
use crate::report::diagnosis::{Diagnosis, Examiner};
use crate::report::model::{Mark, Report, Row, Section, Step};
use crate::rewrite::Problem;

/// Fills in a blank report, whose verdict is that of `findings`.
pub fn describe(
    findings: &Findings,
    claim: &ProgramClaim,
    examiner: &Examiner<'_>,
    graphs: bool,
    report: &mut Report,
) -> Result<(), Refusal> {
    let (program, terms) = (&*findings.question().program, findings.question().terms);
    let name = printable(program.name.clone());
    (report.rules, report.problem_rules, report.evaluation, report.axioms) = Default::default();
    report.variable_prefix = Alphabet::new(&program.signature).prefix().into();
    report.headline = match report.verdict {
        Verdict::Yes => format!("In module {name}, red returns on every start term."),
        Verdict::No => format!("In module {name}, red does not return on some start term."),
        Verdict::Maybe => format!("That red returns in module {name} was neither proved nor refuted."),
    };
    report.module = Some(name);
    report.summary.push(format!("The start terms are {}.", words::start_terms(terms)));
    if program.operators.iter().any(|operator| operator.is_parameter) || !program.sorts.parameters.is_clear()
    {
        report.summary.push(
            "The sorts of a parameter hold unknown data, and its operators are taken to be total and terminating."
                .into(),
        );
    }
    match report.verdict {
        Verdict::No => refutation(findings, examiner, report),
        Verdict::Maybe => doubts(examiner, report),
        Verdict::Yes => {}
    }
    report.sections.extend((terms == Terms::Data).then(|| constructors(program)));
    let own = program.statements.iter().enumerate().filter(|(_, it)| it.place.is_some());
    let mut own: Vec<usize> = own.map(|(number, _)| number).collect();
    own.sort_by_key(|&number| &program.statements[number].place);
    report.sections.extend((!own.is_empty()).then(|| section("Equations", "", statements(program, &own))));
    if report.verdict != Verdict::No {
        induction(findings, claim, graphs, report)?;
    }
    report.summary.extend(summary::techniques(report));
    report.summary.extend(match report.verdict {
        Verdict::Yes => Some("The kernel has checked every step.".into()),
        Verdict::No => Some("The kernel has checked the witness for every choice that Maude has.".into()),
        Verdict::Maybe => report.run.as_ref().and_then(|run| run.reason.as_deref()).map(summary::sentence),
    });
    Ok(())
}

fn section(title: &str, text: &str, lines: impl IntoIterator<Item = String>) -> Section {
    Section { title: title.into(), text: text.into(), lines: lines.into_iter().map(printable).collect() }
}

fn statements(program: &Program, numbers: &[usize]) -> Vec<String> {
    let line = |&number: &usize| {
        let statement = &program.statements[number];
        format!("{}: {}", place_of(statement.place.as_ref()), words::statement(program, statement))
    };
    numbers.iter().map(line).collect()
}

fn constructors(program: &Program) -> Section {
    let (data, names) = (Data::of(program), &program.sorts.names);
    let mut lines = Vec::new();
    for f in program.symbols().filter(|&f| !matches!(program.builtin(f), Some(Builtin::Literal(_)))) {
        lines.extend(data.declarations(program, f).map(
            |Declaration { arguments, result, is_ctor, .. }| {
                let profile =
                    arguments.iter().map(|&sort| names[sort].as_str()).chain(["->", &names[*result]]);
                let is_taken = !is_ctor && program.builtin(f).is_none();
                let remark = if is_taken { "  (not marked ctor)" } else { "" };
                format!("{} : {}{remark}", program.operator(f).name, joined(profile, " "))
            },
        ));
    }
    section("Constructors", "Data are the well-sorted ground terms made of literals and of these.", lines)
}

fn marks(diagnosis: &Diagnosis) -> impl Iterator<Item = Mark> {
    let first = diagnosis.place.iter().map(|place| (place, &diagnosis.message));
    first.chain(diagnosis.labels.iter().skip(1).map(|(place, text)| (place, text))).map(|(place, text)| {
        Mark {
            file: place.file.to_string(),
            line: place.line,
            verdict: diagnosis.verdict,
            message: printable(text.clone()),
        }
    })
}

fn refutation(findings: &Findings, examiner: &Examiner<'_>, report: &mut Report) {
    let (program, divergence) = (&*findings.question().program, &findings.divergences()[0]);
    let command = format!("red in {} : {} .", program.name, divergence.spell());
    report.witness = Some(divergence.spell());
    report.summary.push(printable(format!("The term {} diverges.", divergence.show())));
    report.sections.push(section("Witness", "Maude does not return from this command.", [command]));
    let diagnosis = divergence.start.root().map(|f| examiner.divergence(f, divergence));
    report.marks = diagnosis.iter().flat_map(marks).collect();
    let hints = diagnosis.into_iter().flat_map(|it| it.hints).map(|hint| format!("Hint: {hint}."));
    report.sections.push(section("Cycle", "", divergence.lines().into_iter().chain(hints)));
    let mut cycle = divergence.cycle.clone();
    cycle.sort_unstable();
    cycle.dedup();
    let lines = statements(program, &cycle);
    report.sections.extend((!lines.is_empty()).then(|| section("Equations of the cycle", "", lines)));
}

fn doubts(examiner: &Examiner<'_>, report: &mut Report) {
    let mut open: Vec<Diagnosis> = examiner.all().into_iter().map(|(_, diagnosis)| diagnosis).collect();
    open.retain(|diagnosis| diagnosis.verdict != Verdict::Yes);
    open.sort_by_key(|diagnosis| diagnosis.cause.is_some());
    report.marks = open.iter().filter(|it| it.cause.is_none()).flat_map(marks).collect();
    let lines = |Diagnosis { place, message, labels, trace, hints, .. }: Diagnosis| {
        let others =
            labels.into_iter().skip(1).map(|(place, text)| format!("{}: {text}", place_of(Some(&place))));
        let details = others.chain(trace).chain(hints.into_iter().map(|hint| format!("Hint: {hint}.")));
        [format!("{}: {message}", place_of(place.as_ref()))]
            .into_iter()
            .chain(details.map(|it| format!("  {it}")))
    };
    if !open.is_empty() {
        report.sections.push(section("Still open", "", open.into_iter().flat_map(lines)));
    }
}

fn induction(
    findings: &Findings,
    claim: &ProgramClaim,
    graphs: bool,
    report: &mut Report,
) -> Result<(), Refusal> {
    let (Some(induction), Some(analysis)) = (&claim.induction, findings.analysis()) else { return Ok(()) };
    let (program, hypothesis) = (&findings.question().program, &induction.hypothesis);
    let reader =
        Reader { module: Module::new(program.clone(), &hypothesis.constructors), hypothesis, analysis };
    let opening = Step {
        technique: "hypothesis",
        title: "Induction".into(),
        goal: "termination of the start terms".into(),
        explanation:
            "Each line is a reference term, with a tree of Abstract, Narrow and Stop. The hypothesis is \
                      that a smaller call terminates and returns as its line says. Each call that can recur \
                      is an obligation, under what is known on its branch. Orderings compare calls by the \
                      equations as plain rules, without sorts and conditions."
                .into(),
        witness: reader.rows(),
        result: format!(
            "The kernel has played {}, which leave {}.",
            counted(hypothesis.trees.len(), "tree"),
            counted(analysis.obligations.pairs.len(), "obligation")
        ),
        ..Step::default()
    };
    let guard = |pair: &_| reader.conditions(pair);
    let alphabet = Alphabet::new(&program.signature);
    proof::describe_after(
        opening,
        alphabet,
        graphs,
        &analysis.obligations,
        &guard,
        (&induction.steps, findings.trace()),
        report,
    );
    let has = |sign: &str| report.obligations.iter().any(|it| it.lhs.contains(sign));
    let has_rule = |sign: &str| report.rules.iter().any(|it| it.lhs.contains(sign));
    let entries = [
        (true, "arg1, arg1'", "the first argument of a call, and of the next call; of a number, its value"),
        (true, "size, length", "the symbols of an evaluated term, and those along its own kind"),
        (has("#"), "f#, f#2", "a call of f that its first tree covers, or its second"),
        (has_rule("again#"), "again#", "a part of a flat term, which may be evaluated again"),
        (has("open#"), "open#", "something that no proof covers"),
    ];
    report.notation = entries
        .into_iter()
        .filter(|entry| entry.0)
        .map(|(_, sign, meaning)| Row::labelled(sign, meaning))
        .collect();
    Ok(())
}

/// The start term of a loop on the rules of a Maude program, with the sorts that the kernel chose.
pub fn witness_of_loop(problem: &Problem, witness: &Loop) -> Option<String> {
    let (sorts, chosen) = (problem.sorts.as_ref()?, sorted::variable_sorts(problem, witness).ok()?);
    let mut names = vec![String::new(); witness.start.var_bound() as usize];
    for (x, sort) in witness.start.vars().into_iter().zip(chosen) {
        names[x as usize] = format!("X{}:{}", x + 1, sorts.names[sort]);
    }
    Speller::new(&problem.signature, &names).input(&witness.grounding.apply(&witness.start))
}
