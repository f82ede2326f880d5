//! On random modules, no term diverges in Maude after a YES, and the witness of a NO does.
//!
//! `MAUDE_SEED` and `MAUDE_MODULES` ask for another or a longer run, and `MAUDE_PROVER` names
//! another build of rangifer to judge.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::Value;

use super::judge::{self, Fate};
use super::random::{Random, apply, setting};

/// Far more steps than a small term takes in a small module, if it returns. A traced step
/// takes time in proportion to the term, so the second bound serves only to confirm a wrong YES.
const MAX_STEPS: [usize; 2] = [500, 10_000];
const TERMS_PER_EQUATION: usize = 40;

/// The name, the arity, and whether the result is a Bool. All arguments have the kind of `S`.
type Operator = (&'static str, usize, bool);

const OPERATORS: [Operator; 8] = [
    ("a", 0, false),
    ("b", 0, false),
    ("c", 0, false),
    ("s", 1, false),
    ("f", 1, false),
    ("g", 2, false),
    ("h", 2, false),
    ("p", 1, true),
];

#[derive(Clone)]
struct Term(String, Vec<Term>);

impl Term {
    fn leaf(name: &str) -> Term {
        Term(name.into(), Vec::new())
    }

    fn is_variable(&self) -> bool {
        self.0.starts_with('X')
    }

    fn text(&self) -> String {
        apply(&self.0, &self.1.iter().map(Term::text).collect::<Vec<_>>())
    }
}

/// Draws one module. Each has only some of the features, since any one of them can decide how the
/// kernel treats the whole.
struct Generator {
    random: Random,
    /// The sorts to draw from, for declarations and for variables.
    declared: &'static [&'static str],
    bound: &'static [&'static str],
    has_conditionals: bool,
    has_owise: bool,
    /// Whether a recursive call stands in an argument of `g` that an equation may discard in time.
    is_guarded: bool,
    is_ground: bool,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Random(seed);
        let sorts: [&[&str]; 5] = [&["S"], &["S", "[S]"], &["S", "[S]"], &["S", "A"], &["S", "A", "[S]"]];
        let declared = if random.below(2) == 0 { sorts[0] } else { random.pick(&sorts) };
        let bound = random.pick(&sorts);
        let [has_conditionals, has_owise, is_guarded, is_ground] =
            [4, 3, 3, 6].map(|odds| random.below(odds) == 0);
        Generator { random, declared, bound, has_conditionals, has_owise, is_guarded, is_ground }
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.random.below(odds) == 0
    }

    fn declaration(&mut self, (name, arity, is_bool): Operator) -> String {
        let arguments: Vec<&str> = (0..arity).map(|_| self.random.pick(self.declared)).collect();
        let result = match name {
            _ if is_bool => "Bool",
            "a" => "A",
            _ if self.one_in(3) => self.random.pick(self.declared),
            _ => "S",
        };
        let list = match self.random.below(4) {
            _ if arity == 0 => Vec::new(),
            _ if self.is_guarded && name == "g" => vec![0, 2, 0],
            0 => Vec::new(),
            1 => vec![0, 1 + self.random.below(arity), 0],
            _ => (0..=self.random.below(4)).map(|_| self.random.below(arity + 1)).collect(),
        };
        let list: Vec<String> = list.iter().map(usize::to_string).collect();
        let attributes =
            if list.is_empty() { String::new() } else { format!(" [strat ({})]", list.join(" ")) };
        format!("  op {name} : {} -> {result}{attributes} .\n", arguments.join(" "))
    }

    fn pattern(&mut self, depth: usize, variables: &mut Vec<Term>) -> Term {
        if depth > 0 && self.one_in(3) {
            let (name, arity, _) = self.random.pick(&OPERATORS[..7]);
            return Term(name.into(), (0..arity).map(|_| self.pattern(depth - 1, variables)).collect());
        }
        if variables.is_empty() || !self.one_in(8) {
            variables.push(Term::leaf(&format!("X{}:{}", variables.len(), self.random.pick(self.bound))));
            return variables[variables.len() - 1].clone();
        }
        self.random.pick(variables)
    }

    /// A term of the kind of `S`, which may be an error term.
    fn term(&mut self, depth: usize, leaves: &[Term]) -> Term {
        if !leaves.is_empty() && self.random.below(depth + 3) < 2 {
            return self.random.pick(leaves);
        }
        if depth > 0 && self.has_conditionals && self.one_in(5) {
            let condition = self.condition(depth - 1, leaves);
            let [yes, no] = [(); 2].map(|()| self.term(depth - 1, leaves));
            return Term("if_then_else_fi".into(), vec![condition, yes, no]);
        }
        let (name, arity, _) = self.random.pick(&OPERATORS[..if depth == 0 { 3 } else { 7 }]);
        Term(name.into(), (0..arity).map(|_| self.term(depth - 1, leaves)).collect())
    }

    fn condition(&mut self, depth: usize, leaves: &[Term]) -> Term {
        match self.random.pick(&["true", "false", "p", "p", "p", "_:: A"]) {
            name @ ("true" | "false") => Term::leaf(name),
            name => Term(name.into(), vec![self.term(depth, leaves)]),
        }
    }

    /// The two sides. A right side often calls its own left side, as most loops do.
    fn equation(&mut self) -> [Term; 2] {
        let mut variables = Vec::new();
        let (name, arity, is_bool) = self.random.pick(&OPERATORS[1..]);
        let left = Term(name.into(), (0..arity).map(|_| self.pattern(2, &mut variables)).collect());
        variables.extend((!is_bool && self.one_in(3)).then(|| left.clone()));
        let depth = self.random.below(3);
        let right = if is_bool { self.condition(depth, &variables) } else { self.term(depth, &variables) };
        [left, right]
    }

    /// An equation that may discard the second argument of `g`, and one with its own left side there.
    fn guarded_recursion(&mut self) -> [[Term; 2]; 2] {
        let (mut variables, depth) = (Vec::new(), self.random.below(2));
        let guard =
            Term("g".into(), vec![self.pattern(depth, &mut variables), self.pattern(0, &mut variables)]);
        variables.clear();
        let call = Term("f".into(), vec![self.pattern(depth, &mut variables)]);
        let guarded = Term("g".into(), vec![self.term(depth, &variables), call.clone()]);
        [[guard, self.term(0, &[])], [call, guarded]]
    }

    fn equations(&mut self) -> Vec<[Term; 2]> {
        let mut equations = if self.is_guarded { self.guarded_recursion().into() } else { Vec::new() };
        let count = self.random.below(3) + if self.is_guarded { 0 } else { 2 };
        equations.extend((0..count).map(|_| self.equation()));
        if self.one_in(if self.has_owise { 2 } else { 20 }) {
            let left = Term::leaf(self.random.pick(&["X:A", "X:A", "X:A", "X:S"]));
            equations.push([left, self.term(0, &[])]);
        }
        equations
    }

    fn module(&mut self, equations: &[[Term; 2]]) -> String {
        let mut text = String::from("fmod RANDOM is\n  sorts A S .\n  subsort A < S .\n");
        text.extend(OPERATORS.map(|operator| self.declaration(operator)));
        for [left, right] in equations {
            let owise = if self.has_owise && self.one_in(3) != left.is_variable() { " [owise]" } else { "" };
            text += &format!("  eq {} = {}{owise} .\n", left.text(), right.text());
        }
        text + "endfm\n"
    }

    /// A small term, with what no equation of the module builds.
    fn value(&mut self) -> Term {
        let closed = ["a", "b", "(if p(a) then a else b fi)", "(if a == b or p(b) then b else c fi)"];
        let open = [
            "V:S",
            "V:A",
            "V:[S]",
            "V:[S]",
            "(if B:Bool then a else a fi)",
            "(if B:[Bool] then a else b fi)",
        ];
        let open = if self.is_ground { &[][..] } else { &open };
        let leaves: Vec<Term> = closed.iter().chain(open).map(|text| Term::leaf(text)).collect();
        let depth = self.random.pick(&[0, 0, 1, 2]);
        self.term(depth, &leaves)
    }

    /// An instance of `side`, in which some subterms show only once a conditional is evaluated.
    fn instance(&mut self, side: &Term, values: &mut BTreeMap<String, Term>) -> Term {
        let term = if side.is_variable() {
            values.entry(side.0.clone()).or_insert_with(|| self.value()).clone()
        } else {
            Term(side.0.clone(), side.1.iter().map(|argument| self.instance(argument, values)).collect())
        };
        if !self.one_in(6) {
            return term;
        }
        let condition = Term::leaf(self.random.pick(&["true", "a == a", "not (a =/= a)"]));
        Term("if_then_else_fi".into(), vec![condition, term.clone(), term])
    }

    fn start_terms(&mut self, equations: &[[Term; 2]]) -> Vec<String> {
        let sides = equations.iter().flat_map(|sides| sides.iter().cycle().take(TERMS_PER_EQUATION));
        let mut terms: Vec<String> =
            sides.map(|side| self.instance(side, &mut BTreeMap::new()).text()).collect();
        terms.sort();
        terms.dedup();
        terms
    }
}

/// The report of `prove`, as JSON.
fn prove(module: &str, is_ground: bool) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, module).unwrap();
    let prover = std::env::var("MAUDE_PROVER").unwrap_or(env!("CARGO_BIN_EXE_rangifer").into());
    let mut command = Command::new(prover);
    command.arg("prove").arg(file.path()).args(["--format=json", "--threads=1", "--timeout=0.3"]);
    // These modules are for the built-in reader. A released build has no other, and no such option.
    command.args(std::env::var("MAUDE_PROVER").is_err().then_some("--maude=none"));
    let output = command.args(is_ground.then_some("--ground")).output().unwrap();
    // Only another build may refuse a module.
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| {
        assert!(std::env::var("MAUDE_PROVER").is_ok(), "{module}{}", String::from_utf8_lossy(&output.stderr));
        serde_json::json!({ "verdict": "refused" })
    })
}

/// The start term of a loop, grounded if the loop is, under each way to give its variables sorts.
fn witnesses(found: &Value) -> Vec<String> {
    let grounding = found["grounding"].as_array().unwrap().iter();
    let values: BTreeMap<&str, &str> =
        grounding.filter_map(|binding| binding.as_str()?.split_once(" ↦ ")).collect();
    let start = found["start"].as_str().unwrap();
    let words = start.split(|c: char| !c.is_alphanumeric());
    let mut variables: Vec<&str> = words.filter(|word| word.starts_with('x')).collect();
    // `x10` goes before `x1`, which it begins with.
    variables.sort_by_key(|&name| (std::cmp::Reverse(name.len()), name));
    variables.dedup();
    variables.iter().fold(vec![start.into()], |terms: Vec<String>, name| {
        let choices = match values.get(name) {
            Some(value) => vec![format!("({value})")],
            None => ["S", "A", "Bool"].map(|sort| format!("V{}:{sort}", &name[1..])).into(),
        };
        terms.iter().flat_map(|term| choices.iter().map(move |choice| term.replace(name, choice))).collect()
    })
}

#[test]
fn verdicts_agree_with_maude() {
    if judge::is_missing() {
        return;
    }
    let (mut seeds, modules) = (Random(setting("MAUDE_SEED", 1)), setting("MAUDE_MODULES", 60));
    let (mut tally, mut faults) = (BTreeMap::<String, usize>::new(), 0);
    for _ in 0..modules {
        let mut generator = Generator::new(seeds.below(usize::MAX) as u64);
        let equations = generator.equations();
        let module = generator.module(&equations);
        let report = prove(&module, generator.is_ground);
        let verdict = report["verdict"].as_str().unwrap();
        *tally.entry(verdict.into()).or_default() += 1;
        let terms = match verdict {
            "YES" => generator.start_terms(&equations),
            "NO" => witnesses(&report["loop"]),
            _ => continue,
        };
        let mut fates = judge::fates(&module, &terms, MAX_STEPS[0]);
        if verdict == "YES" && fates.contains(&Fate::Diverges) {
            fates = judge::fates(&module, &terms, MAX_STEPS[1]);
        }
        let (fate, term) = (&fates[fates.len() - 1], &terms[fates.len() - 1]);
        if *fate == Fate::Undecided {
            *tally.entry("undecided in Maude".into()).or_default() += 1;
        } else if (*fate == Fate::Diverges) != (verdict == "NO") {
            let question = if generator.is_ground { " for ground terms" } else { "" };
            eprintln!("{verdict}{question}, but {term}: {fate:?}\n{module}");
            faults += 1;
        } else if verdict == "YES" {
            assert!(fates.iter().all(|fate| *fate == Fate::Returns), "{module}{terms:#?}{fates:?}");
            *tally.entry("terms that return after a YES".into()).or_default() += terms.len();
        }
    }
    eprintln!("{tally:?}");
    assert_eq!(faults, 0, "wrong verdicts");
    assert!(tally.contains_key("YES") && tally.contains_key("NO"), "{tally:?}");
}
