//! From the names of a draft to the symbols, variables and rules of a problem.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Draft, Form, Node, Relation, Undeclared, term_length};
use crate::format::MAX_VARIABLES;
use crate::format::error::{Fault, Reading, fault, quote};
use crate::rewrite::{Condition, Problem, Rule};
use crate::term::{Signature, Sym, Term, Var, is_instance};

/// Matching recurses, and readers run on any stack, so a deeper term is never called irreducible.
const MAX_MATCHED_DEPTH: usize = 200;

impl Draft<'_> {
    pub fn finish(mut self) -> Reading<(Problem, Vec<Fault>)> {
        let mut problem = Problem { strategy: self.strategy, ..Problem::default() };
        let spans: Vec<Range<usize>> = self.rules().collect();
        for (number, nodes) in spans.iter().enumerate() {
            let (rule, variables) = self.rule(number, nodes.clone(), &[])?;
            problem.rules.push(rule);
            problem.variable_names.push(variables);
        }
        self.annotate()?;
        self.add_axioms()?;
        self.orient_joins(&mut problem, &spans)?;
        problem.signature = self.signature;
        Ok((problem, self.warnings))
    }

    /// The one term that was added, over `signature`.
    pub fn finish_term(mut self, signature: &Signature) -> Reading<(Term, Vec<String>)> {
        for (f, symbol) in signature.symbols() {
            if let Some(&number) = self.numbers.get(symbol.name.as_str()) {
                let name = &mut self.names[number as usize];
                (name.symbol, name.is_declared) = (Some((f, usize::MAX)), true);
            }
        }
        self.signature = signature.clone();
        let (mut terms, variables) = self.terms(self.nodes.clone())?;
        Ok((terms.remove(0), variables))
    }

    /// A rule, and the names of its variables. Where `meetings` has a variable `z` for a condition
    /// between `s` and `t`, the rule has `s -> z, t -> z`. Any other condition is `s -> t`.
    fn rule(
        &mut self,
        number: usize,
        nodes: Range<usize>,
        meetings: &[Option<Node>],
    ) -> Reading<(Rule, Vec<String>)> {
        let mut rest = &self.nodes[nodes];
        let mut ordered = Vec::with_capacity(rest.len());
        let mut next = || {
            let term;
            (term, rest) = rest.split_at(term_length(rest));
            term
        };
        // Variables are numbered as they come, and those of the right side come last.
        ordered.extend(next());
        let rhs = next();
        for index in 0..self.rules[number].conditions.len() {
            for side in [next(), next()] {
                ordered.extend(side.iter().chain(meetings.get(index).into_iter().flatten()));
            }
        }
        ordered.extend(rhs);
        let (mut terms, variables) = self.terms(ordered)?;
        let mut next = || terms.pop().expect("each reader adds two terms to a rule and to a condition");
        let lhs = next();
        let count = self.rules[number].conditions.len() + meetings.iter().flatten().count();
        let conditions = (0..count).map(|_| Condition { lhs: next(), rhs: next() }).collect();
        Ok((Rule { lhs, conditions, rhs: next(), weak: self.rules[number].weak }, variables))
    }

    /// Turns each join of `s` and `t` into `s -> z, t -> z`. If `t` is its own only reduct, the
    /// condition `s -> t` that the rule has so far means the same.
    fn orient_joins(&mut self, problem: &mut Problem, spans: &[Range<usize>]) -> Reading<()> {
        let default = self.condition_type;
        let is_join = |relation: &Option<Relation>| relation.or(default) == Some(Relation::Join);
        if !self.rules.iter().flat_map(|rule| &rule.conditions).any(is_join) {
            return Ok(());
        }
        let mut left_sides: FxHashMap<Option<Sym>, Vec<Term>> = FxHashMap::default();
        for rule in &problem.rules {
            left_sides.entry(rule.lhs.root()).or_default().push(rule.lhs.clone());
        }
        let (mut fresh, mut suffixes) = (Vec::new(), 0..);
        for (number, nodes) in spans.iter().enumerate() {
            let mut meetings = vec![None; self.rules[number].conditions.len()];
            let mut used = 0;
            for (index, condition) in problem.rules[number].conditions.iter().enumerate() {
                if is_join(&self.rules[number].conditions[index])
                    && !is_irreducible(&condition.rhs, &left_sides, &self.signature)
                {
                    if used == fresh.len() {
                        fresh.push(self.fresh_name(&mut suffixes));
                    }
                    meetings[index] = Some(Node {
                        name: fresh[used],
                        args: 0,
                        form: Form::Variable,
                        ..self.nodes[nodes.start]
                    });
                    used += 1;
                }
            }
            if used > 0 {
                (problem.rules[number], problem.variable_names[number]) =
                    self.rule(number, nodes.clone(), &meetings)?;
            }
        }
        Ok(())
    }

    /// Adds a name that the file does not have.
    fn fresh_name(&mut self, suffixes: &mut impl Iterator<Item = usize>) -> u32 {
        let mut names = suffixes.map(|n| if n == 0 { "z".into() } else { format!("z{n}") });
        let name = names.find(|name| self.find(name).is_none()).expect("a file has finitely many names");
        self.number(name.into()) as u32
    }

    /// The terms that the nodes spell, last first, and the names of their variables.
    fn terms(&mut self, mut nodes: Vec<Node>) -> Reading<(Vec<Term>, Vec<String>)> {
        self.batches += 1;
        let mut variables = Vec::new();
        // The first pass overwrites each name with the number of its symbol or variable.
        for node in &mut nodes {
            let Node { name: number, args, at, form } = *node;
            let name = &mut self.names[number as usize];
            let by_default = self.undeclared == Undeclared::Variable && !name.is_declared;
            if form == Form::Symbol || !(form == Form::Variable || name.is_variable || by_default) {
                node.name = self.symbol(number as usize, args as usize, at as usize)?.0;
                continue;
            }
            if form == Form::Applied {
                let why = if by_default { "is not a declared symbol" } else { "is declared as a variable" };
                return fault(at as usize, format!("a variable with arguments: {} {why}", quote(&name.text)));
            }
            if name.bound.0 != self.batches {
                if variables.len() == MAX_VARIABLES {
                    return fault(
                        at as usize,
                        format!("more variables in one rule than the limit of {MAX_VARIABLES}"),
                    );
                }
                name.bound = (self.batches, variables.len() as Var);
                variables.push(name.text.to_string());
            }
            *node = Node { name: name.bound.1, args, at, form: Form::Variable };
        }
        let mut stack: Vec<Term> = Vec::new();
        let hash = |root: Option<Sym>, args: &[Term]| FxBuildHasher.hash_one((root, args));
        for node in nodes.iter().rev() {
            if node.form == Form::Variable {
                stack.push(Term::var(node.name));
                continue;
            }
            let (f, base) = (Sym(node.name), stack.len() - node.args as usize);
            stack[base..].reverse();
            let args = &stack[base..];
            let same = |known: &Term| known.root() == Some(f) && known.args() == args;
            let entry = self.built.entry(hash(Some(f), args), same, |known| hash(known.root(), known.args()));
            let term = entry.or_insert_with(|| Term::app(f, args.to_vec())).get().clone();
            stack.truncate(base);
            stack.push(term);
        }
        Ok((stack, variables))
    }
}

/// Whether `term` is ground and no left side matches a part of it. Under axioms matching sees more,
/// so a term that has any does not count.
fn is_irreducible(
    term: &Term,
    left_sides: &FxHashMap<Option<Sym>, Vec<Term>>,
    signature: &Signature,
) -> bool {
    let is_inert = |part: &Term| {
        part.root().is_some_and(|f| signature[f].axioms.is_none())
            && !left_sides.get(&part.root()).into_iter().flatten().any(|lhs| is_instance(part, lhs))
    };
    term.depth() <= MAX_MATCHED_DEPTH && !left_sides.contains_key(&None) && term.subterms().all(is_inert)
}
