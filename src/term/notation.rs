//! Terms as users read them.

use super::{Signature, Term, Var};

/// How to spell the symbols and variables of terms.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    signature: &'a Signature,
    variables: &'a [String],
}

impl<'a> Names<'a> {
    /// Variables are spelled `x1`, `x2`, and so on.
    pub fn new(signature: &'a Signature) -> Names<'a> {
        Names { signature, variables: &[] }
    }

    /// Variable `i` is spelled `variables[i]`, where there is one.
    pub fn with_variables(self, variables: &'a [String]) -> Names<'a> {
        Names { variables, ..self }
    }

    pub fn variable(&self, variable: Var) -> String {
        if let Some(name) = self.variables.get(variable as usize) {
            return name.clone();
        }
        let mut name = format!("x{}", variable + 1);
        while self.signature.find(&name).is_some() || self.variables.contains(&name) {
            name.push('\'');
        }
        name
    }

    pub fn term(&self, term: &Term) -> String {
        let mut text = String::new();
        self.write(term, &mut text);
        text
    }

    fn write(&self, term: &Term, text: &mut String) {
        match (term.as_var(), term.root()) {
            (Some(x), _) => text.push_str(&self.variable(x)),
            (_, Some(f)) => text.push_str(&self.signature[f].name),
            _ => {}
        }
        for (i, arg) in term.args().iter().enumerate() {
            text.push_str(if i == 0 { "(" } else { ", " });
            self.write(arg, text);
        }
        if !term.args().is_empty() {
            text.push(')');
        }
    }
}
