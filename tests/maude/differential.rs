//! On random modules without overlaps, `rangifer rewrite` must reach what Maude's `red` does.
//!
//! `MAUDE_SEED` and `MAUDE_MODULES` ask for another or a longer run.

use std::fmt::Write;

use super::judge::{self, Fate};
use super::random::{Random, apply, setting};
use crate::rangifer;

/// The name, the sorts of the arguments, and the sort of the result. `A < S`, and `T` stands apart.
type Operator = (&'static str, &'static str, char);

const CONSTRUCTORS: [Operator; 12] = [
    ("a", "", 'A'),
    ("b", "", 'A'),
    ("c", "", 'S'),
    ("k", "A", 'A'),
    ("s_", "S", 'S'),
    ("_!", "S", 'S'),
    ("_:_", "AS", 'S'),
    ("<_,_>", "SS", 'S'),
    ("t", "", 'T'),
    ("[_]", "S", 'T'),
    ("true", "", 'B'),
    ("false", "", 'B'),
];

const DEFINED: [Operator; 8] = [
    ("d", "", 'S'),
    ("f", "S", 'S'),
    ("f", "T", 'T'),
    ("g", "STS", 'S'),
    ("h", "A", 'A'),
    ("_+_", "SS", 'S'),
    ("_@_", "TS", 'S'),
    ("p", "S", 'B'),
];

fn kind(sort: char) -> char {
    if sort == 'A' { 'S' } else { sort }
}

fn sort_name(sort: char) -> String {
    if sort == 'B' { "Bool".into() } else { sort.into() }
}

impl Random {
    /// A term of the kind of `sort`, which may be an error term.
    fn term(&mut self, sort: char, depth: usize, variables: &[(String, char)]) -> String {
        let fitting: Vec<_> = variables.iter().filter(|(_, of)| kind(*of) == kind(sort)).collect();
        if !fitting.is_empty() && self.below(depth + 2) < 2 {
            return self.pick(&fitting).0.clone();
        }
        if depth > 0 && self.below(10) == 0 {
            return apply(
                "if_then_else_fi",
                &['B', sort, sort].map(|sort| self.term(sort, depth - 1, variables)),
            );
        }
        let all = CONSTRUCTORS.iter().chain(&DEFINED).chain(&DEFINED);
        let fitting: Vec<_> =
            all.filter(|op| kind(op.2) == kind(sort) && (depth > 0 || op.1.is_empty())).collect();
        let (name, sorts, _) = self.pick(&fitting);
        apply(name, &sorts.chars().map(|sort| self.term(sort, depth - 1, variables)).collect::<Vec<_>>())
    }

    /// A variable for a place of this sort: mostly new, and sometimes of a subsort or a kind.
    fn variable(&mut self, sort: char, variables: &mut Vec<(String, char)>) -> String {
        if let Some((name, _)) = variables.iter().find(|(_, of)| *of == sort).filter(|_| self.below(8) == 0) {
            return name.clone();
        }
        let declared = if kind(sort) == 'S' { self.pick(&["S", "S", "S", "[S]", "[S]", "A"]) } else { "T" };
        let name = format!("X{}:{declared}", variables.len());
        variables.push((name.clone(), sort));
        name
    }

    fn declaration(&mut self, (name, sorts, result): Operator) -> String {
        let mut attributes = String::from("metadata \"random\"");
        if !sorts.is_empty() && self.below(3) > 0 {
            let list: Vec<String> =
                (0..=self.below(4)).map(|_| self.below(sorts.len() + 1).to_string()).collect();
            write!(attributes, " strat ({})", list.join(" ")).unwrap();
        }
        if name.contains('_') && self.below(2) == 0 {
            write!(attributes, " prec {}", self.pick(&[15, 30, 41])).unwrap();
        }
        if name.contains('_') && self.below(3) == 0 {
            let gather: Vec<&str> = sorts.chars().map(|_| self.pick(&["e", "E", "&"])).collect();
            write!(attributes, " gather ({})", gather.join(" ")).unwrap();
        }
        let sorts: Vec<String> = sorts.chars().map(sort_name).collect();
        format!("  op {name} : {} -> {} [{attributes}] .\n", sorts.join(" "), sort_name(result))
    }

    /// Equations that differ in the constructor at one argument, and perhaps one for the rest.
    fn equations(&mut self, (name, sorts, result): Operator) -> String {
        let split = self.below(sorts.len().max(1));
        let cases = CONSTRUCTORS.iter().filter(|op| sorts.chars().nth(split).map(kind) == Some(kind(op.2)));
        let share = self.below(4);
        let mut cases: Vec<Option<&Operator>> = cases.filter(|_| self.below(4) < share).map(Some).collect();
        let owise = if cases.is_empty() { "" } else { " [owise]" };
        cases.extend((cases.is_empty() || self.below(3) == 0).then_some(None));
        let equation = |case: Option<&Operator>| {
            let mut variables = Vec::new();
            let argument = |(i, sort)| match case {
                Some((name, sorts, _)) if i == split => apply(
                    name,
                    &sorts.chars().map(|sort| self.variable(sort, &mut variables)).collect::<Vec<_>>(),
                ),
                _ => self.variable(sort, &mut variables),
            };
            let left = apply(name, &sorts.chars().enumerate().map(argument).collect::<Vec<_>>());
            let depth = self.below(3);
            format!(
                "  eq {left} = {}{} .\n",
                self.term(result, depth, &variables),
                if case.is_none() { owise } else { "" }
            )
        };
        cases.into_iter().map(equation).collect()
    }

    fn module(&mut self) -> String {
        let declared = CONSTRUCTORS.iter().filter(|op| op.2 != 'B').chain(&DEFINED);
        let declarations: String = declared.map(|&op| self.declaration(op)).collect();
        let equations: String = DEFINED.iter().map(|&op| self.equations(op)).collect();
        format!("fmod RANDOM is\n  sorts A S T .\n  subsort A < S .\n{declarations}{equations}endfm\n")
    }
}

#[test]
fn rewrite_reaches_what_maude_reaches() {
    if judge::is_missing() {
        return;
    }
    let (mut random, modules) = (Random(setting("MAUDE_SEED", 1)), setting("MAUDE_MODULES", 40));
    let mut compared = 0;
    for _ in 0..modules {
        let module = random.module();
        let mut script =
            format!("{module}set print mixfix off .\nset show command off .\nset show stats off .\n");
        let mut terms = Vec::new();
        for _ in 0..8 {
            let term = random.term('S', 3, &[("V:S".into(), 'S')][..random.0 as usize % 2]);
            let run = rangifer("rewrite", &module, &["-q", "--max-steps=200", "--max-size=300", &term]);
            assert_eq!(run.status, Some(0), "{module}{term}\n{}", run.err);
            if run.err.is_empty() {
                // Maude parses our result, so this also tests how we print.
                write!(script, "red {term} .\nparse {} .\n", run.out.trim_end()).unwrap();
                terms.push(term);
            }
        }
        let output = judge::output(&script);
        let answers: Vec<&str> = output.lines().filter_map(|line| Some(line.split_once(": ")?.1)).collect();
        assert!(answers.len() == 2 * terms.len() && !output.contains("Warning"), "{script}{output}");
        for (term, pair) in terms.iter().zip(answers.chunks(2)) {
            assert_eq!(pair[0], pair[1], "Maude's result and ours for {term} in\n{module}");
        }
        compared += terms.len() as u64;
    }
    eprintln!("{compared} results agree");
    assert!(compared >= 4 * modules, "only {compared} terms had a result");
}

#[test]
fn the_judge_tells_the_fates_apart() {
    if judge::is_missing() {
        return;
    }
    let program = "fmod M is sort S . ops a b spin grow : -> S . op s : S -> S .
        eq [first] : a = b . eq [again] : spin = spin . eq grow = s(grow) . endfm";
    let fates = |terms: &[&str], steps| {
        judge::fates(program, &Vec::from_iter(terms.iter().map(|&t| t.into())), steps)
    };
    let all = fates(&["a", "other", "s(a)", "spin", "b"], 1);
    assert!(matches!(all[..], [Fate::Returns, Fate::Rejected(_), Fate::Returns, Fate::Diverges]), "{all:?}");
    assert_eq!(fates(&["grow"], usize::MAX), [Fate::Diverges]);
}
