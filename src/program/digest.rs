//! A digest of what a program means, which binds a certificate to it.

use std::fmt::Write;

use serde_json::{Value, json};

use super::module::{Conclusion, Declaration, Fragment, Program, Statement};
use crate::term::Sym;

impl Program {
    /// SHA-256 in hexadecimal. Places, notation, and the names of variables and of the module do not
    /// count. Whether the user or the library wrote something does, since it decides the start terms.
    pub fn digest(&self) -> String {
        let sorts = &self.sorts;
        let below: Vec<Vec<usize>> = sorts.below.iter().map(|set| set.ones().collect()).collect();
        let parameters: Vec<usize> = sorts.parameters.ones().collect();
        let head = json!([sorts.names, below, sorts.kinds, parameters, self.is_preregular, self.unsupported]);
        let operators = self.symbols().map(|f| self.meaning_of(f));
        let mut hash = hmac_sha256::Hash::new();
        for part in [head].into_iter().chain(operators).chain(self.statements.iter().map(meaning)) {
            hash.update(part.to_string());
        }
        hash.finalize().iter().fold(String::new(), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        })
    }

    fn meaning_of(&self, f: Sym) -> Value {
        let (symbol, operator) = (&self.signature[f], self.operator(f));
        let declared = |it: &Declaration| json!([it.arguments, it.result, it.is_ctor, it.place.is_some()]);
        json!([
            symbol.name,
            symbol.list(),
            symbol.axioms,
            operator.declarations.iter().map(declared).collect::<Vec<_>>(),
            operator.identity.as_ref().map(|it| json!([it.term, it.left, it.right])),
            [operator.is_idempotent, operator.is_iterated, operator.is_memoised, operator.is_parameter],
            operator.builtin.as_ref().map(|builtin| format!("{builtin:?}")),
        ])
    }
}

fn meaning(statement: &Statement) -> Value {
    let fragment = |fragment: &Fragment| match fragment {
        Fragment::Equal(left, right) => json!([left, "=", right]),
        Fragment::Match { pattern, term } => json!([pattern, ":=", term]),
        Fragment::HasSort(term, sort) => json!([term, ":", sort]),
    };
    let conclusion = match &statement.conclusion {
        Conclusion::Equation { rhs, is_owise } => json!([rhs, is_owise]),
        Conclusion::Membership(sort) => json!(sort),
    };
    let sorts: Vec<usize> = statement.variables.iter().map(|variable| variable.sort).collect();
    let condition: Vec<Value> = statement.condition.iter().map(fragment).collect();
    json!([sorts, statement.lhs, condition, conclusion, statement.place.is_some()])
}
