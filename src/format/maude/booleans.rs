//! The free part of BOOL: `true`, `false`, `if_then_else_fi` and sort tests.
//!
//! They join a problem only where it uses them, since a lazy operator that no equation calls
//! would only make proofs harder.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lex::pieces;
use super::operators::BRANCH;
use super::outline::Program;
use crate::rewrite::{Declaration, Equation, Problem, Rule, Sort, Sorts};
use crate::term::{ANY_PRECEDENCE, Evaluation, Notation, Part, Signature, Sym, Symbol, Term};

fn add(
    signature: &mut Signature,
    sorts: &mut Sorts,
    mut symbol: Symbol,
    declarations: Vec<Declaration>,
) -> Sym {
    while signature.find(&symbol.name).is_some() {
        symbol.name.push_str(".Bool");
    }
    sorts.declarations.push(declarations);
    signature.add(symbol)
}

fn notation(name: &str, kinds: Vec<Option<Sort>>) -> Notation {
    let part =
        |piece: &str| if piece == "_" { Part::Hole(ANY_PRECEDENCE) } else { Part::Token(piece.into()) };
    Notation {
        parts: pieces(name).map(part).collect(),
        precedence: 0,
        kinds,
        qualifier: None,
        is_ambiguous: false,
    }
}

fn find(signature: &Signature, wanted: &Notation) -> Option<Sym> {
    let same = |known: &Notation| known.parts == wanted.parts && known.kinds == wanted.kinds;
    signature.symbols().find(|(_, symbol)| symbol.notation.as_deref().is_some_and(same)).map(|(f, _)| f)
}

/// `true` and `false`, which are added unless the program has declared them again.
pub fn constants(signature: &mut Signature, sorts: &mut Sorts, bool: Sort) -> [Sym; 2] {
    ["true", "false"].map(|name| {
        let mut notation = notation(name, vec![Some(sorts.kinds[bool])]);
        find(signature, &notation).unwrap_or_else(|| {
            notation.is_ambiguous = signature.find(name).is_some();
            notation.qualifier = notation.is_ambiguous.then(|| "Bool".into());
            let symbol = Symbol { notation: Some(Arc::new(notation)), ..Symbol::new(name, 0) };
            add(signature, sorts, symbol, vec![Declaration { arguments: Vec::new(), result: bool }])
        })
    })
}

/// Adds `if_then_else_fi` if the module includes it and it is not there yet. Its list evaluates
/// both branches when the condition is neither true nor false. Gives the symbol and its rules.
pub fn declare_branch(signature: &mut Signature, sorts: &mut Sorts) -> Option<(Sym, [Rule; 2])> {
    let bool = sorts.branches_on?;
    let notation = notation(BRANCH, vec![Some(sorts.kinds[bool]), None, None, None]);
    if find(signature, &notation).is_some() {
        return None;
    }
    let [yes, no] = constants(signature, sorts, bool);
    let evaluation = Evaluation::List(vec![1, 0, 2, 3, 0]);
    let symbol = Symbol { evaluation, notation: Some(Arc::new(notation)), ..Symbol::new(BRANCH, 3) };
    let proper = (0..sorts.names.len()).filter(|&sort| !sorts.is_kind(sort));
    let declarations =
        proper.map(|sort| Declaration { arguments: vec![bool, sort, sort], result: sort }).collect();
    let branch = add(signature, sorts, symbol, declarations);
    sorts.branch = Some(branch);
    let rule = |condition: Sym, taken| {
        Rule::verbatim(
            Term::app(branch, vec![Term::app(condition, Vec::new()), Term::var(0), Term::var(1)]),
            Term::var(taken),
        )
    };
    Some((branch, [rule(yes, 0), rule(no, 1)]))
}

/// Adds the rules of `if_then_else_fi`, whose variables take any term.
pub fn add_rules(problem: &mut Problem, sorts: &mut Sorts, rules: [Rule; 2]) {
    for rule in rules {
        problem.rules.push(rule);
        problem.variable_names.push(vec!["X".into(), "Y".into()]);
        sorts.equations.push(Equation { variables: Vec::new(), is_owise: false, at: None });
    }
}

/// Adds `_:: S` for each sort that an equation tests for, and gives these symbols with their sorts.
pub fn declare_tests(program: &Program, signature: &mut Signature, sorts: &mut Sorts) -> Vec<(Sym, Sort)> {
    let statements = || program.modules.iter().flat_map(|module| &module.statements);
    let declarations = statements().filter(|s| s.keyword.is_among(&["op", "ops", "var", "vars"]));
    let names = declarations.flat_map(|s| s.body.iter().take_while(|token| !token.is(":")));
    let words: FxHashSet<&str> = names.flat_map(|token| pieces(token.text)).collect();
    let mut tested = BTreeSet::new();
    for module in program.modules.iter().filter(|_| sorts.has_booleans) {
        let run = module
            .statements
            .iter()
            .filter(|s| s.keyword.is("eq") && !s.body.iter().any(|t| t.is("nonexec")));
        for pair in run.flat_map(|statement| statement.body.windows(2)).filter(|pair| pair[0].is("::")) {
            // With the program's own `_::_`, the word is rather an argument that is named like a sort.
            if !(words.contains("::") && words.contains(pair[1].text)) {
                tested.extend(
                    sorts.find(pair[1].text).filter(|_| module.renaming.sort(&pair[1]).text == pair[1].text),
                );
            }
        }
    }
    let declare = |sort: Sort| {
        constants(signature, sorts, 0);
        let (name, kind) = (format!("_::`{}", sorts.names[sort]), sorts.kinds[sort]);
        let notation = Some(Arc::new(notation(&name, vec![Some(kind), Some(sorts.kinds[0])])));
        let declarations = vec![Declaration { arguments: vec![kind], result: 0 }];
        (add(signature, sorts, Symbol { notation, ..Symbol::new(name, 1) }, declarations), sort)
    };
    tested.into_iter().map(declare).collect()
}

/// A sort test evaluates its argument, and is true if that has the sort, and false otherwise.
pub fn add_test_rules(problem: &mut Problem, sorts: &mut Sorts, test: Sym, sort: Sort) {
    let [yes, no] = constants(&mut problem.signature, sorts, 0);
    for (result, sort, is_owise) in [(yes, sort, false), (no, sorts.kinds[sort], true)] {
        let lhs = Term::app(test, vec![Term::var(0)]);
        problem.rules.push(Rule::new(&lhs, &Term::app(result, Vec::new())));
        problem.variable_names.push(vec![format!("X:{}", sorts.names[sort])]);
        sorts.equations.push(Equation { variables: vec![sort], is_owise, at: None });
    }
}
