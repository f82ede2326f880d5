//! Why a function of a Maude program has its verdict, at the user's lines and in the user's syntax.

mod hints;
pub mod words;

use std::collections::{BTreeMap, BTreeSet};

use crate::kernel::Verdict;
use crate::kernel::divergence::{Divergence, Kind};
use crate::kernel::maude::analysis::Site;
use crate::kernel::maude::{Findings, ProgramClaim, Target};
use crate::program::{Place, Program, Terms};
use crate::search::maude::Survey;
use crate::search::witnesses::Hint;
use crate::term::Sym;
use words::quoted;

/// The most open calls that one diagnosis names.
const MAX_CALLS: usize = 4;

#[derive(Clone, Debug)]
pub struct Diagnosis {
    pub operator: String,
    pub verdict: Verdict,
    pub message: String,
    /// That of the equation at fault, or else of the function's first.
    pub place: Option<Place>,
    /// The function that is at fault, if this one merely calls it.
    pub cause: Option<String>,
    pub witness: Option<String>,
    /// What to say at each line.
    pub labels: Vec<(Place, String)>,
    /// Lines of detail, such as the calls of a cycle.
    pub trace: Vec<String>,
    pub hints: Vec<String>,
}

pub struct Examiner<'a> {
    program: &'a Program,
    findings: &'a Findings,
    claim: &'a ProgramClaim,
    choices: Option<&'a BTreeMap<Sym, Hint>>,
    limit: Option<&'a str>,
    /// For each root of a left side, the numbers of its statements.
    statements: BTreeMap<Sym, Vec<usize>>,
    users: BTreeSet<Sym>,
}

impl<'a> Examiner<'a> {
    pub fn new(findings: &'a Findings, claim: &'a ProgramClaim) -> Examiner<'a> {
        let program = &*findings.question().program;
        let mut statements: BTreeMap<Sym, Vec<usize>> = BTreeMap::new();
        for (number, statement) in program.statements.iter().enumerate() {
            statement.lhs.root().into_iter().for_each(|f| statements.entry(f).or_default().push(number));
        }
        let users = program.user_operators().into_iter().collect();
        Examiner { program, findings, claim, choices: None, limit: None, statements, users }
    }

    pub fn of_survey(survey: &'a Survey) -> Examiner<'a> {
        let examiner = Examiner::new(&survey.findings, &survey.claim);
        Examiner { choices: Some(&survey.hints), limit: survey.limit.as_deref(), ..examiner }
    }

    /// The user's functions, and then whatever else keeps the module from a YES, such as data that
    /// diverge. A symbol beyond the program's is a literal.
    pub fn all(&self) -> Vec<(Sym, Diagnosis)> {
        let functions = self.functions();
        let mut all: Vec<(Sym, Diagnosis)> = functions.iter().map(|&f| (f, self.function(f))).collect();
        let mut listed = functions.clone();
        for divergence in self.findings.divergences() {
            let root = divergence.start.root().filter(|&f| listed.insert(f));
            all.extend(root.map(|f| (f, self.divergence(f, divergence))));
        }
        let explained: BTreeSet<usize> =
            listed.iter().flat_map(|&f| self.findings.open_sites_of(f)).collect();
        let pairs = self.findings.open_goals().iter().flat_map(|goal| &goal.pairs);
        let mut rest: BTreeMap<Sym, Vec<usize>> = BTreeMap::new();
        for site in pairs.filter_map(|pair| Some(pair.source.as_ref()?.node)) {
            let owner = self.owner(site).filter(|_| !explained.contains(&site));
            owner.into_iter().for_each(|f| rest.entry(f).or_default().push(site));
        }
        // What the library leaves open is of no concern while the user's own functions are not settled.
        let is_settled = all.iter().all(|(_, it)| it.verdict == Verdict::Yes);
        rest.retain(|f, _| !listed.contains(f) && (is_settled || self.users.contains(f)));
        all.extend(rest.into_iter().map(|(f, sites)| (f, self.doubt(f, &sites))));
        all
    }

    /// The user's functions, where another proof has shown that every start term terminates.
    pub fn all_proved(&self) -> Vec<(Sym, Diagnosis)> {
        self.functions().into_iter().map(|f| (f, self.proved(f))).collect()
    }

    fn functions(&self) -> BTreeSet<Sym> {
        let is_function = |f: &&Sym| {
            self.statements_of(**f).any(|number| self.program.statements[number].rhs().is_some())
                || self.program.builtin(**f).is_some_and(words::is_operation)
        };
        self.users.iter().filter(is_function).copied().collect()
    }

    fn proved(&self, f: Sym) -> Diagnosis {
        let is_data = self.findings.question().terms == Terms::Data;
        let predicate = if is_data { "terminates on data" } else { "terminates on arguments that terminate" };
        self.blank(self.program, f, Verdict::Yes, predicate)
    }

    pub fn statements_of(&self, f: Sym) -> impl Iterator<Item = usize> {
        self.statements.get(&f).into_iter().flatten().copied()
    }

    fn function(&self, f: Sym) -> Diagnosis {
        match (self.findings.divergence_of(f), self.findings.verdict_of(f)) {
            (Some(divergence), _) => self.divergence(f, divergence),
            (_, Verdict::Yes) => self.proved(f),
            _ => self.doubt(f, &self.findings.open_sites_of(f)),
        }
    }

    fn blank(&self, program: &Program, f: Sym, verdict: Verdict, predicate: &str) -> Diagnosis {
        let operator = program.operator(f);
        let stated = self.statements_of(f).filter_map(|number| self.place(number)).min();
        let declared = || operator.declarations.iter().filter_map(|it| it.place.as_ref()).min();
        Diagnosis {
            operator: operator.name.clone(),
            verdict,
            message: format!("{} {predicate}", quoted(&operator.name)),
            place: stated.or_else(declared).or(self.program.place.as_ref()).cloned(),
            cause: None,
            witness: None,
            labels: Vec::new(),
            trace: Vec::new(),
            hints: Vec::new(),
        }
    }

    /// The diagnosis of a witness whose start term has the root `f`.
    pub fn divergence(&self, f: Sym, divergence: &Divergence) -> Diagnosis {
        let root = |number: usize| self.program.statements[number].lhs.root();
        let cycle = || divergence.cycle.iter().copied();
        let own = cycle().find(|&number| root(number) == Some(f) && self.place(number).is_some());
        let is_at_fault = |g: &Sym| self.users.contains(g) && self.findings.divergence_of(*g).is_some();
        let cause = cycle().filter_map(root).find(is_at_fault).filter(|g| own.is_none() && *g != f);
        let predicate =
            format!("does not terminate: {} does not return", quoted(&format!("red {}", divergence.show())));
        let mut diagnosis = self.blank(divergence.program(), f, Verdict::No, &predicate);
        diagnosis.witness = Some(divergence.spell());
        if let Some(g) = cause {
            return self.because_of(g, diagnosis);
        }
        let label = match divergence.kind {
            Kind::Loop => "this leads back to the same call",
            Kind::Growth => "this leads to ever new calls",
            Kind::Integers => "the numbers in these calls never reach a case that ends them",
            Kind::StuckTest => "a test is stuck, so Maude evaluates both branches",
            Kind::Condition => "a condition needs its own result",
            Kind::Membership => "computing a sort needs its own result",
        };
        for place in own.into_iter().chain(cycle()).filter_map(|number| self.place(number)) {
            if diagnosis.labels.iter().all(|(known, _)| known != place) {
                let label = if diagnosis.labels.is_empty() { label } else { "this is part of the cycle" };
                diagnosis.labels.push((place.clone(), label.into()));
            }
        }
        diagnosis.place = diagnosis.labels.first().map(|(place, _)| place.clone()).or(diagnosis.place);
        diagnosis.trace = divergence.lines().into_iter().skip(1).collect();
        let mut sites = self.findings.open_sites_of(f);
        sites.retain(|&site| self.site(site).statement.is_some_and(|it| divergence.cycle.contains(&it)));
        diagnosis.hints = self.hints(f, &sites);
        if !divergence.program().can_spell(&divergence.start) {
            diagnosis.hints.push("an operator `_,_` gives the text of the witness a second parse".into());
        }
        diagnosis
    }

    /// The diagnosis of a function that depends on these open sites, the nearest first.
    fn doubt(&self, f: Sym, sites: &[usize]) -> Diagnosis {
        let mut diagnosis = self.blank(self.program, f, Verdict::Maybe, "may not terminate");
        let is_elsewhere = |site: &usize| {
            let is_reported = |g: Sym| self.users.contains(&g) && self.findings.verdict_of(g) != Verdict::Yes;
            self.owner(*site).is_some_and(|g| g != f && is_reported(g))
        };
        let (elsewhere, mut own): (Vec<usize>, Vec<usize>) = sites.iter().copied().partition(is_elsewhere);
        // The library's equations are most likely open because of what a user's function gives them.
        let is_users = |site: &usize| self.site(*site).statement.and_then(|it| self.place(it)).is_some();
        own.sort_by_key(|site| (!is_users(site), self.owner(*site) != Some(f)));
        let is_own = own.iter().any(|&site| self.owner(site) == Some(f));
        if let Some(g) = elsewhere.first().and_then(|&site| self.owner(site)).filter(|_| !is_own) {
            return self.because_of(g, diagnosis);
        }
        let mut calls: Vec<(Option<&Place>, String)> = Vec::new();
        for &site in &own {
            let call = (self.site(site).statement.and_then(|it| self.place(it)), self.complaint(site));
            calls.extend((!calls.contains(&call) && calls.len() < MAX_CALLS).then_some(call));
        }
        let unexplained = self.limit.unwrap_or("no proof was found");
        diagnosis.message += &format!(": {}", calls.first().map_or(unexplained, |(_, text)| text));
        let limit = self.limit.filter(|_| !calls.is_empty());
        diagnosis.trace.extend(limit.map(|limit| format!("the search ended early, because {limit}")));
        for (place, text) in calls {
            match place {
                Some(place) => diagnosis.labels.push((place.clone(), text)),
                None => diagnosis.trace.extend((!diagnosis.message.ends_with(&text)).then_some(text)),
            }
        }
        diagnosis.place = diagnosis.labels.first().map(|(place, _)| place.clone()).or(diagnosis.place);
        diagnosis.hints = self.hints(f, &own);
        diagnosis
    }

    fn because_of(&self, g: Sym, diagnosis: Diagnosis) -> Diagnosis {
        let name = &self.program.operator(g).name;
        let message = format!("{}, because it depends on {}", diagnosis.message, quoted(name));
        Diagnosis { message, cause: Some(name.clone()), ..diagnosis }
    }

    /// What is not shown at a site.
    pub fn complaint(&self, number: usize) -> String {
        let (program, site) = (self.program, self.site(number));
        let statement = site.statement.map(|it| &program.statements[it]);
        let callee = match &site.target {
            Target::Obstacle(obstacle, _) => return obstacle.to_string(),
            Target::Tree(tree) => self.symbol_of(*tree),
        };
        let call = match (statement.zip(site.term.as_ref()), callee) {
            (Some((statement, term)), _) => {
                format!("the call {}", quoted(&program.show(term, &statement.variables)))
            }
            (_, Some(g)) => format!("a call of {}", quoted(&program.operator(g).name)),
            _ => "the evaluation of a lazy argument".into(),
        };
        match statement {
            Some(statement) => {
                let library = if statement.place.is_some() { "" } else { " in Maude's library" };
                let lhs = quoted(&program.show(&statement.lhs, &statement.variables));
                format!("{call} is not shown to decrease from {lhs}{library}")
            }
            None => format!("{call} is not shown to decrease"),
        }
    }

    fn place(&self, statement: usize) -> Option<&'a Place> {
        self.program.statements[statement].place.as_ref()
    }

    fn site(&self, number: usize) -> &'a Site {
        &self.findings.analysis().expect("only an analysis has sites").sites[number]
    }

    /// The root of a tree's reference term or start.
    fn symbol_of(&self, tree: usize) -> Option<Sym> {
        let trees = &self.claim.induction.as_ref()?.hypothesis.trees;
        match trees.get(tree) {
            Some(tree) => tree.reference.symbol(),
            None => Some(self.findings.analysis()?.starts.get(tree - trees.len())?.symbol),
        }
    }

    /// The function whose evaluation makes the call of a site.
    fn owner(&self, number: usize) -> Option<Sym> {
        let site = self.site(number);
        let stated = || self.program.statements[site.statement?].lhs.root();
        let called = || if let Target::Tree(tree) = site.target { self.symbol_of(tree) } else { None };
        self.symbol_of(site.caller).or_else(stated).or_else(called)
    }
}
