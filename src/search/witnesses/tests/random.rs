//! Random programs over a signature that has every axiom and strategy.

use fastrand::Rng;

use super::differential::{Tally, compare};
use super::*;

const SIGNATURE: &str = "protecting INT . sorts E N L . subsorts E < N < L .
    ops a b c : -> E [ctor] . op nil : -> L [ctor] . ops k q : -> L . op num : Int -> E [ctor] .
    op box : L -> E [ctor] . op lazy : L -> E [ctor strat (0)] . op up : L -> N [ctor iter] .
    ops f g : L -> L . op h : L L -> L . op late : L L -> L [strat (1 0 2 0)] . op m : L -> L [memo] .
    op count : Int L -> L . op size : L -> Nat .
    vars X Y : E . var P : N . vars U V : L . var W : [L] . var I : Int . var J : Nat .";

const AXIOMS: [&str; 14] = [
    "assoc",
    "assoc comm",
    "assoc id: nil",
    "assoc comm id: nil",
    "assoc id: nil",
    "assoc comm id: nil",
    "comm",
    "comm id: nil",
    "comm idem",
    "left id: nil",
    "assoc right id: nil",
    "assoc comm strat (0)",
    "assoc comm id: nil strat (0 1 2 0)",
    "assoc id: nil strat (0)",
];

struct Author {
    rng: Rng,
    /// The variables that the statement has bound.
    bound: Vec<&'static str>,
}

impl Author {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    /// Fills in `%` with a term, `$` with a number and `?` with a test.
    fn fill(&mut self, form: &str, depth: usize, binds: bool) -> String {
        let part = |c: char| match c {
            '%' => self.term(depth, binds),
            '$' => self.number(depth, binds),
            '?' => {
                let form = self.pick(&["% == %", "% :: N", "$ > $", "$ == $", "% =/= nil"]);
                format!("({})", self.fill(form, depth.saturating_sub(1), false))
            }
            _ => c.into(),
        };
        form.chars().map(part).collect()
    }

    fn variable(&mut self, names: &[&'static str], binds: bool) -> Option<String> {
        let known: Vec<&str> =
            names.iter().copied().filter(|name| binds || self.bound.contains(name)).collect();
        let name = (!known.is_empty() && self.rng.usize(..4) > 0).then(|| self.pick(&known))?;
        self.bound.push(name);
        Some(name.into())
    }

    fn number(&mut self, depth: usize, binds: bool) -> String {
        if depth == 0 || self.rng.usize(..2) == 0 {
            return self
                .variable(&["I", "J"], binds)
                .unwrap_or_else(|| self.pick(&["0", "1", "2", "-1"]).into());
        }
        let forms = [
            "(s $)",
            "($ + $)",
            "($ - 1)",
            "($ + 1)",
            "($ * $)",
            "sd($, $)",
            "($ quo $)",
            "($ rem 2)",
            "size(%)",
        ];
        let form = self.pick(&forms[..if binds { 1 } else { forms.len() }]);
        self.fill(form, depth - 1, binds)
    }

    fn term(&mut self, depth: usize, binds: bool) -> String {
        if depth == 0 || self.rng.usize(..3) == 0 {
            let variable = self.variable(&["X", "Y", "P", "U", "V", "U", "W"], binds);
            return variable.unwrap_or_else(|| self.pick(&["a", "b", "c", "nil"]).into());
        }
        let forms = [
            "(% ; %)",
            "(% ; %)",
            "(% & %)",
            "(% ; %)",
            "box(%)",
            "lazy(%)",
            "up(%)",
            "num($)",
            "f(%)",
            "f(%)",
            "g(%)",
            "h(%, %)",
            "late(%, %)",
            "m(%)",
            "count($, %)",
            "k",
            "q",
            "if ? then % else % fi",
        ];
        let form = self.pick(&forms[..if binds { 8 } else { forms.len() }]);
        self.fill(form, depth - 1, binds)
    }

    fn statement(&mut self) -> String {
        self.bound.clear();
        let roots = [
            "f(%)",
            "f(%)",
            "g(%)",
            "h(%, %)",
            "late(%, %)",
            "m(%)",
            "count($, %)",
            "k",
            "size(%)",
            "a ; %",
            "% & b",
            "up(%)",
        ];
        let is_membership = self.rng.usize(..10) == 0;
        let root = if is_membership { self.pick(&["f(%)", "h(%, %)", "up(%)"]) } else { self.pick(&roots) };
        let depth = self.rng.usize(..3);
        let lhs = self.fill(root, depth, true);
        let condition = match self.rng.usize(..8) {
            0 => self.fill(" if ?", 2, false),
            1 => self.fill(" if % = %", 1, false),
            2 => self.fill(" if % : N", 2, false),
            3 => {
                let term = self.term(2, false);
                format!(" if {} := {term}", self.term(1, true))
            }
            _ => String::new(),
        };
        let keyword = if condition.is_empty() { "" } else { "c" };
        if is_membership {
            return format!("{keyword}mb {lhs} : {}{condition} .\n", self.pick(&["E", "N"]));
        }
        let rhs = self.fill(if root.starts_with("size") { "$" } else { "%" }, 3, false);
        format!("{keyword}eq {lhs} = {rhs}{condition} {} .\n", self.pick(&["", "", "", "[owise]"]))
    }
}

fn program(seed: u64) -> String {
    let mut author = Author { rng: Rng::with_seed(seed), bound: Vec::new() };
    let (first, second) = (author.pick(&AXIOMS), author.pick(&AXIOMS));
    let overload = if first.ends_with("id: nil") && first.starts_with("assoc") && !first.contains("right") {
        "op _;_ : N L -> N [ctor ditto] . op _;_ : L N -> N [ctor ditto] ."
    } else {
        ""
    };
    let statements: String = (0..3 + author.rng.usize(..7)).map(|_| author.statement()).collect();
    format!(
        "fmod R{seed} is {SIGNATURE}\nop _;_ : L L -> L [ctor {first}] . {overload}
        op _&_ : L L -> L [ctor {second}] .\n{statements}endfm"
    )
}

/// `WITNESS_SEEDS=100..900` tries other programs.
#[test]
fn random_programs_return_and_diverge_as_in_maude() {
    if is_missing() {
        return;
    }
    let seeds = std::env::var("WITNESS_SEEDS").unwrap_or("36..48".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let (mut tally, mut witnesses) = (Tally::default(), 0);
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let (text, before) = (program(seed), tally.faults.len());
        let Some(module) = Module::try_parse(&text) else { continue };
        let terms = [Terms::Data, Terms::All][seed as usize % 2];
        with_deep_stack(|| {
            compare(&module, &module.program.user_operators(), 12, &mut tally);
            let mut search = WitnessSearch::new(module.program.clone(), terms);
            for found in std::iter::from_fn(|| search.run(&budget(Duration::from_secs(3600)))).take(3) {
                let verdict = module.diverges(&found.divergence.spell());
                tally
                    .faults
                    .extend(verdict.err().map(|it| format!("{:#?} {it:?}", found.divergence.lines())));
                witnesses += 1;
            }
        });
        if tally.faults.len() > before {
            tally.faults.truncate(before + 2);
            println!("{}\n{}\n", text.replace(SIGNATURE, ""), tally.faults[before..].join("\n"));
        }
    }
    println!("{} results and {witnesses} witnesses", tally.compared);
    assert!(tally.faults.is_empty() && tally.compared > 100 && witnesses > 3);
}
