//! The proof trees of an induction step.

use rustc_hash::FxHashMap;

use super::scope::Scope;
use super::spell::{self, Alphabet, Speller, counted, listed};
use crate::kernel::induction::{
    Branch, Case, Contradiction, Effect, Formula, Induction, Move, Reason, Reduction, State, Trees,
};
use crate::kernel::obligations::{Call, Source};
use crate::report::model::{self, Constraint, Inference, Node, Numbers, Status, Tree};
use crate::rewrite::Strategy;
use crate::term::{Renaming, Subst, Term, unifiable_apart};

/// The most lines of one case analysis.
const MAX_CASES: usize = 40;

/// How an induction step is tied to the rest of the proof.
pub struct Links<'a> {
    /// The number of each rule of the goal.
    pub rules: &'a [usize],
    /// The numbers of the obligations that arose at each place.
    pub obligations: FxHashMap<&'a Source, Vec<usize>>,
    /// The steps that prove the subgoals: one for each set of usable rules, in order of first use.
    pub subgoals: &'a [usize],
}

/// A node whose move is still to come.
struct Pending {
    parent: Option<usize>,
    branch: Option<model::Branch>,
    solution: Option<String>,
    scope: Scope,
    names: Vec<String>,
}

struct Forest<'a> {
    alphabet: &'a Alphabet,
    induction: &'a Induction,
    links: &'a Links<'a>,
    /// The number of each rule of the induction's system.
    rules: Vec<usize>,
    trees: Vec<Tree>,
    pending: Vec<Pending>,
    usable: &'a [Vec<usize>],
    /// The kernel keeps one of equal obligations, so a repeated call refers to the first.
    calls: FxHashMap<(Term, Term, bool), Numbers>,
    renaming: Renaming,
}

/// The trees, and the rules that they leave out because the strategy can never apply them.
pub fn describe(
    alphabet: &Alphabet,
    moves: &[Move],
    played: &Trees,
    links: &Links<'_>,
) -> (Vec<Tree>, Numbers) {
    let Trees { induction, nodes, usable } = played;
    let mut forest = Forest {
        alphabet,
        induction,
        links,
        rules: super::proof::surviving(&induction.goal.system, links.rules, &induction.system),
        trees: Vec::new(),
        pending: Vec::new(),
        usable,
        calls: FxHashMap::default(),
        renaming: Renaming::default(),
    };
    for (index, (step, (state, effect))) in moves.iter().zip(nodes).enumerate() {
        forest.visit(index, step, state, effect);
    }
    let live: Numbers = forest.rules.into_iter().collect();
    (forest.trees, links.rules.iter().copied().filter(|rule| live.binary_search(rule).is_err()).collect())
}

impl Forest<'_> {
    fn speller<'s>(&'s self, names: &'s [String]) -> Speller<'s> {
        Speller::new(&self.induction.theory.signature, names)
    }

    fn enter(&self, mut scope: Scope, state: &State, parent: Option<usize>) -> Pending {
        scope.admit(state);
        let names = scope.names(self.alphabet, self.induction, &state.formula);
        Pending { parent, branch: None, solution: None, scope, names }
    }

    fn visit(&mut self, index: usize, step: &Move, state: &State, effect: &Effect) {
        let mut here = self.pending.pop().unwrap_or_else(|| {
            let symbol = state.reference.root().map(|f| spell::symbol(&self.induction.theory.signature, f));
            self.trees.push(Tree {
                symbol: symbol.unwrap_or_default(),
                status: Status::Proved,
                nodes: vec![],
            });
            self.enter(Scope::default(), state, None)
        });
        if let Move::Witness(values) = step {
            // The state stays as it is, so the witness goes into the node of the next move.
            here.solution = Some(self.solution(&here, state, values));
            return self.pending.push(here);
        }
        let number = self.trees.last().map_or(0, |tree| tree.nodes.len());
        let speller = self.speller(&here.names);
        let remaining = self.induction.remaining(&state.run);
        let listed = self.induction.strategy() == Strategy::Local && !remaining.is_empty();
        let mut node = Node {
            branch: here.branch.take(),
            solution: here.solution.take(),
            term: speller.term(state.term()),
            reference: speller.term(&state.reference),
            list: listed.then(|| format!("[{}]", spell::joined(remaining, ", "))),
            formula: self.conjuncts(speller, &state.formula),
            ..Node::default()
        };
        let mut children = Vec::new();
        match step {
            Move::Narrow => children = self.narrow(&here, state, &effect.children, number, &mut node),
            Move::Refute(cases) => self.refutation(&here, &state.formula, cases, &mut node),
            Move::Stop(reason) => {
                node.why = self.justify(state, &[(Vec::new(), *reason)], effect, &mut node).concat()
            }
            Move::Abstract(subterms) => {
                let reasons = self.justify(state, subterms, effect, &mut node);
                let clause = |((position, _), reason): (&(Vec<usize>, Reason), String)| {
                    format!("at {}, {reason}", spell::position(position))
                };
                node.inference = Inference::Abstract;
                node.why = match subterms.is_empty() {
                    true => "the arguments up to the next 0 are evaluated already".into(),
                    false => spell::joined(subterms.iter().zip(reasons).map(clause), "; "),
                };
                let child = |branch: &Branch| self.enter(here.scope.clone(), &branch.state, Some(number));
                children = effect.children.iter().map(child).collect();
            }
            Move::Witness(_) => {}
        }
        for (position, call) in &effect.calls {
            let source = Source { node: index, position: position.clone() };
            node.constraints.push(self.constraint(&here.names, state, &node.reference, call, &source));
        }
        self.pending.extend(children.into_iter().rev());
        if let Some(tree) = self.trees.last_mut() {
            if let Some(parent) = here.parent {
                tree.nodes[parent].children.push(number);
            }
            tree.nodes.push(node);
        }
    }

    fn constraint(
        &mut self,
        names: &[String],
        state: &State,
        reference: &str,
        call: &Call,
        source: &Source,
    ) -> Constraint {
        let (Call::Root(term) | Call::Inside(term)) = call;
        let inside = matches!(call, Call::Inside(_));
        let called = self.speller(names).call(term);
        let key = (self.renaming.restart(&state.reference), self.renaming.apply(term), inside);
        let known = self.calls.entry(key).or_default();
        if let Some(own) = self.links.obligations.get(source) {
            *known = own.iter().copied().collect();
        }
        let text =
            if inside { format!("{reference} > in#({called})") } else { format!("{reference} > {called}") };
        Constraint { text, obligations: known.clone() }
    }

    /// Why each of the subterms terminates.
    fn justify(
        &self,
        state: &State,
        subterms: &[(Vec<usize>, Reason)],
        effect: &Effect,
        node: &mut Node,
    ) -> Vec<String> {
        let (mut usable, reached) = (effect.usable.iter(), !state.formula.terminating.is_empty());
        let reason = |(position, reason): &(Vec<usize>, Reason)| {
            if let Some(rules) = (*reason == Reason::UsableRules).then(|| usable.next()).flatten() {
                let subgoal = self.usable.iter().position(|known| known == rules).unwrap_or_default();
                let (step, rules) = (self.links.subgoals[subgoal], rules.iter().map(|&i| self.rules[i]));
                node.lemmas.push(step);
                return format!(
                    "TERMIN by usable {} (step {step})",
                    rules.collect::<Numbers>().named("rule")
                );
            }
            let called = effect.calls.iter().any(|(at, _)| at.starts_with(position));
            String::from(match self.induction.strategy() {
                _ if called => "by the induction hypothesis",
                _ if reached && self.induction.has_conditions() => {
                    "TERMIN, it calls only what a terminating condition has reached"
                }
                Strategy::Innermost => "TERMIN, a normal form",
                Strategy::Outermost => "TERMIN, only parts known to terminate can be rewritten",
                _ => "TERMIN, its evaluation applies no rule",
            })
        };
        subterms.iter().map(reason).collect()
    }

    fn narrow(
        &self,
        here: &Pending,
        state: &State,
        branches: &[Branch],
        number: usize,
        node: &mut Node,
    ) -> Vec<Pending> {
        let strategy = self.induction.strategy();
        node.inference = Inference::Narrow;
        node.why = match strategy {
            Strategy::Local if branches.is_empty() => "no step is left to take".into(),
            _ if branches.is_empty() => format!("no solution of A allows an {strategy} step"),
            Strategy::Local => {
                "all before the next 0 is evaluated, so a rule applies at the root or none does".into()
            }
            _ => format!("the branches cover every {strategy} step that a solution of A allows"),
        };
        let mut scope = here.scope.clone();
        let renamed = (strategy == Strategy::Outermost).then(|| self.induction.rename(state).ok()).flatten();
        let renamed = renamed.filter(|renamed| renamed.term() != state.term()).map(|renamed| {
            for Reduction { from, to, .. } in &renamed.formula.reductions[state.formula.reductions.len()..] {
                if let Some((variable, reduct)) = from.term.as_var().zip(to.as_var()) {
                    scope.prime(variable, reduct);
                }
            }
            let names = scope.names(self.alphabet, self.induction, &renamed.formula);
            node.details.push(format!("renamed to {}", self.speller(&names).term(renamed.term())));
            (renamed, names)
        });
        let (state, names) = renamed.as_ref().map_or((state, &here.names), |(state, names)| (state, names));
        let variables = state.term().vars();
        let child = |branch: &Branch| {
            let mut scope = scope.clone();
            scope.follow(&branch.subst);
            let mut child = self.enter(scope, &branch.state, Some(number));
            let binding = |&x: &u32| {
                let (name, value) =
                    (&names[x as usize], self.speller(&child.names).term(branch.subst.get(x)?));
                (*name != value).then(|| format!("{name} = {value}"))
            };
            child.branch = Some(model::Branch {
                rule: branch.step.as_ref().map(|(_, rule)| self.rules[*rule]),
                position: spell::position(branch.step.as_ref().map_or(&[], |(position, _)| position)),
                condition: branch.condition.map(|k| k + 1),
                substitution: variables.iter().filter_map(binding).collect(),
            });
            child
        };
        branches.iter().map(child).collect()
    }

    fn reduction(&self, speller: Speller<'_>, reduction: &Reduction) -> String {
        let relation = if reduction.complete { "↓ =" } else { " ↠" };
        format!("{}{relation} {}", speller.term(&reduction.from.term), speller.term(&reduction.to))
    }

    fn evaluated(&self) -> &'static str {
        if self.induction.strategy() == Strategy::Local { "evaluated" } else { "normal" }
    }

    /// The conjuncts of A, without those that hold in every instance or that capitals express.
    fn conjuncts(&self, speller: Speller<'_>, formula: &Formula) -> Vec<String> {
        let theory = &self.induction.theory;
        let reductions = formula.reductions.iter().map(|reduction| self.reduction(speller, reduction));
        let apart = formula.apart.iter().filter(|apart| unifiable_apart(&apart.term, &apart.pattern));
        let defined = |term: &Term| term.root().is_some_and(|f| theory.is_defined(f));
        let evaluated =
            formula.evaluated.iter().filter(|term| !term.is_ground() && term.subterms().any(defined));
        let mut conjuncts: Vec<String> = reductions.collect();
        for conjunct in apart
            .map(|apart| self.alphabet.disequality(speller, apart))
            .chain(evaluated.map(|term| format!("{} is {}", speller.term(term), self.evaluated())))
        {
            if !conjuncts.contains(&conjunct) {
                conjuncts.push(conjunct);
            }
        }
        conjuncts
    }

    fn solution(&self, here: &Pending, state: &State, values: &Subst) -> String {
        let mut scope = here.scope.clone();
        values.bindings().for_each(|(_, value)| scope.admit_term(value));
        let names = scope.names(self.alphabet, self.induction, &state.formula);
        let binding =
            |x| Some(format!("{} = {}", names[x as usize], self.speller(&names).term(values.get(x)?)));
        model::conjunction(&state.formula.vars().into_iter().filter_map(binding).collect::<Vec<_>>(), "Id")
    }

    fn refutation(&self, here: &Pending, formula: &Formula, cases: &[Case], node: &mut Node) {
        let speller = self.speller(&here.names);
        let cause = match self.induction.contradiction(formula) {
            Some(Contradiction::Reducible(term)) => {
                format!("{} is not {}", speller.term(&term), self.evaluated())
            }
            Some(Contradiction::Unreachable(Reduction { from, to, .. })) => {
                format!("{} cannot reach {}", speller.term(&from.term), speller.term(&to))
            }
            Some(Contradiction::Instance(apart)) => {
                format!("{} fails", self.alphabet.disequality(speller, &apart))
            }
            None => "every case ends in a contradiction".into(),
        };
        node.why = format!("A is unsatisfiable, since {cause}");
        node.is_refuted = true;
        let mut pending = vec![(formula.clone(), here.scope.clone(), String::new())];
        for &case in cases.iter().take(MAX_CASES) {
            let Some((formula, mut scope, path)) = pending.pop() else { break };
            let Ok(left) = self.induction.cases(&formula, case) else { break };
            scope.admit_formula(&formula);
            let action = match case {
                Case::Unfold(conjunct) => {
                    let names = scope.names(self.alphabet, self.induction, &formula);
                    format!("unfold {}", self.reduction(self.speller(&names), &formula.reductions[conjunct]))
                }
                Case::Split(x) => {
                    scope.admit_term(&Term::var(x));
                    let names = scope.names(self.alphabet, self.induction, &formula);
                    format!("try each symbol for {}", names[x as usize])
                }
            };
            let label = |i: usize| match (left.len(), path.as_str()) {
                (1, _) => path.clone(),
                (_, "") => format!("{}", i + 1),
                _ => format!("{path}.{}", i + 1),
            };
            let outcome = match left.len() {
                0 => ": a contradiction".into(),
                1 => String::new(),
                count => format!(": cases {}", listed(&(0..count).map(label).collect::<Vec<_>>())),
            };
            let within = if path.is_empty() { String::new() } else { format!("in case {path}, ") };
            node.details.push(format!("{within}{action}{outcome}"));
            for (i, (formula, subst)) in left.iter().enumerate().rev() {
                let mut scope = scope.clone();
                scope.follow(subst);
                pending.push((formula.clone(), scope, label(i)));
            }
        }
        if cases.len() > MAX_CASES {
            node.details
                .push(format!("and {} in the certificate", counted(cases.len() - MAX_CASES, "more case")));
        }
    }
}
