//! Problems as ARI, XTC or WST text.

mod names;

use rustc_hash::FxHashSet;

use super::error::quote;
use super::keywords::theory_name;
use crate::rewrite::{Problem, Rule, Strategy};
use crate::term::{Signature, Symbol, Term};
use names::{symbol_names, variable_names};

/// A format that problems can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Syntax {
    /// The S-expressions of the Termination Competition.
    Ari,
    /// The XML of the Termination Problem Database.
    Xtc,
    /// The plain-text format with VAR and RULES blocks.
    Wst,
}

/// The format cannot say what the problem says.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct WriteError(String);

/// The text of `problem`. Show [`write_warnings`] along with it.
pub fn write(problem: &Problem, syntax: Syntax) -> Result<String, WriteError> {
    let format = format!("{syntax:?}").to_uppercase();
    let strategy = problem.strategy_or(None);
    let conditional = problem.rules.iter().any(|rule| !rule.conditions.is_empty());
    if let Some(what) = inexpressible(&problem.signature, strategy, conditional, syntax) {
        return Err(WriteError(format!("{format} cannot express {what}; convert to WST instead")));
    }
    let symbols = symbol_names(problem, syntax).map_err(|(name, why)| {
        WriteError(format!("{format} cannot spell the symbol {}, since {why}; rename it first", quote(name)))
    })?;
    let variables = variable_names(problem, syntax, &symbols);
    let writer = Writer { signature: &problem.signature, syntax, strategy, conditional, symbols };
    let (mut rules, mut apart) = (String::new(), String::new());
    for (rule, variables) in problem.rules.iter().zip(&variables) {
        writer.rule(
            rule,
            variables,
            if rule.weak && syntax == Syntax::Xtc { &mut apart } else { &mut rules },
        );
    }
    Ok(match syntax {
        Syntax::Ari => writer.ari(&rules),
        Syntax::Xtc if apart.is_empty() => writer.xtc(&rules),
        Syntax::Xtc => writer.xtc(&format!("{rules}<relrules>\n{apart}</relrules>\n")),
        Syntax::Wst => writer.wst(&rules, &variables),
    })
}

fn inexpressible(
    signature: &Signature,
    strategy: Strategy,
    conditional: bool,
    syntax: Syntax,
) -> Option<&'static str> {
    match (syntax, strategy) {
        (Syntax::Wst, _) => None,
        (_, Strategy::Local) => Some("a local strategy"),
        (Syntax::Xtc, _) => (signature.len() == 0).then_some("a problem without symbols"),
        (Syntax::Ari, _) if !signature.has_axioms() => None,
        (Syntax::Ari, Strategy::ContextSensitive) => Some("axioms together with a replacement map"),
        (Syntax::Ari, _) => conditional.then_some("axioms together with conditions"),
    }
}

/// What other tools will not learn from the text that [`write`] gives.
pub fn write_warnings(problem: &Problem, syntax: Syntax) -> Vec<String> {
    let mut warnings: Vec<String> = Vec::new();
    if let (Syntax::Ari, Some(strategy @ (Strategy::Innermost | Strategy::Outermost))) =
        (syntax, problem.strategy)
    {
        warnings.push(format!(
            "ARI cannot express the {strategy} strategy: it is kept in a `; @strategy` comment, which other tools ignore"
        ));
    }
    if problem.sorts.is_some() {
        warnings.push("sorts and `owise` are left out, so the result may terminate where the program does not, or the reverse".into());
    }
    warnings
}

struct Writer<'a> {
    signature: &'a Signature,
    syntax: Syntax,
    strategy: Strategy,
    conditional: bool,
    symbols: Vec<String>,
}

fn active(symbol: &Symbol) -> impl Iterator<Item = usize> {
    (1..=symbol.arity).filter(|i| symbol.is_active(i - 1))
}

fn spaced(numbers: impl IntoIterator<Item = usize>) -> String {
    numbers.into_iter().map(|n| format!(" {n}")).collect()
}

impl Writer<'_> {
    fn each_symbol(&self, entry: impl Fn(&str, &Symbol) -> String) -> String {
        self.signature.symbols().map(|(f, symbol)| entry(&self.symbols[f.index()], symbol)).collect()
    }

    fn rule(&self, rule: &Rule, variables: &[String], out: &mut String) {
        let pair = |[before, between, after]: [&str; 3], lhs: &Term, rhs: &Term, out: &mut String| {
            *out += before;
            self.term(lhs, variables, out);
            *out += between;
            self.term(rhs, variables, out);
            *out += after;
        };
        let head = match self.syntax {
            Syntax::Ari => ["(rule ", " ", ""],
            Syntax::Xtc => ["<rule><lhs>", "</lhs><rhs>", "</rhs>"],
            Syntax::Wst => ["  ", if rule.weak { " ->= " } else { " -> " }, ""],
        };
        pair(head, &rule.lhs, &rule.rhs, out);
        for (index, condition) in rule.conditions.iter().enumerate() {
            let around = match (self.syntax, index) {
                (Syntax::Ari, _) => [" (= ", " ", ")"],
                (Syntax::Xtc, 0) => ["<conditions><condition><lhs>", "</lhs><rhs>", "</rhs></condition>"],
                (Syntax::Xtc, _) => ["<condition><lhs>", "</lhs><rhs>", "</rhs></condition>"],
                (Syntax::Wst, 0) => [" | ", " -> ", ""],
                (Syntax::Wst, _) => [", ", " -> ", ""],
            };
            pair(around, &condition.lhs, &condition.rhs, out);
        }
        *out += match self.syntax {
            Syntax::Ari if rule.weak => " :cost 0)\n",
            Syntax::Ari => ")\n",
            Syntax::Xtc if rule.conditions.is_empty() => "</rule>\n",
            Syntax::Xtc => "</conditions></rule>\n",
            Syntax::Wst => "\n",
        };
    }

    fn term(&self, term: &Term, variables: &[String], out: &mut String) {
        let mut pending = vec![(term, 0)];
        while let Some((term, done)) = pending.pop() {
            let name = match (term.root(), term.as_var()) {
                (Some(f), _) => &self.symbols[f.index()],
                (_, x) => &variables[x.unwrap_or_default() as usize],
            };
            let next = term.args().get(done);
            out.extend(match (self.syntax, done, next) {
                (Syntax::Xtc, ..) if term.is_var() => ["<var>", name, "</var>"],
                (Syntax::Xtc, 0, None) => ["<funapp><name>", name, "</name></funapp>"],
                (Syntax::Xtc, 0, Some(_)) => ["<funapp><name>", name, "</name><arg>"],
                (Syntax::Xtc, _, Some(_)) => ["</arg><arg>", "", ""],
                (Syntax::Xtc, _, None) => ["</arg></funapp>", "", ""],
                (_, 0, None) => [name, "", ""],
                (_, _, None) => [")", "", ""],
                (Syntax::Ari, 0, _) => ["(", name, " "],
                (Syntax::Ari, ..) => [" ", "", ""],
                (Syntax::Wst, 0, _) => [name, "(", ""],
                (Syntax::Wst, ..) => [",", "", ""],
            });
            pending.extend(next.into_iter().flat_map(|arg| [(term, done + 1), (arg, 0)]));
        }
    }

    fn ari(&self, rules: &str) -> String {
        let context_sensitive = self.strategy == Strategy::ContextSensitive;
        let format = match (context_sensitive, self.conditional) {
            (true, true) => "CSCTRS oriented",
            (true, false) => "CSTRS",
            (false, true) => "CTRS oriented",
            (false, false) if self.signature.has_axioms() => "ETRS",
            (false, false) => "TRS",
        };
        let note = match self.strategy {
            Strategy::Full | Strategy::ContextSensitive => String::new(),
            strategy => format!("; @strategy {strategy}\n"),
        };
        let symbols = self.each_symbol(|name, symbol| {
            let attribute = match theory_name(symbol.axioms) {
                Some(theory) => format!(" :theory {theory}"),
                None if context_sensitive => {
                    format!(" :replacement-map ({})", spaced(active(symbol)).trim_start())
                }
                None => String::new(),
            };
            format!("(fun {name} {}{attribute})\n", symbol.arity)
        });
        format!("{note}(format {format})\n{symbols}{rules}")
    }

    fn xtc(&self, rules: &str) -> String {
        let symbols = self.each_symbol(|name, symbol| {
            let theory =
                theory_name(symbol.axioms).map_or(String::new(), |it| format!("<theory>{it}</theory>"));
            let mut map = String::new();
            if self.strategy == Strategy::ContextSensitive {
                let entries: String = active(symbol).map(|i| format!("<entry>{i}</entry>")).collect();
                map = format!("<replacementmap>{entries}</replacementmap>");
            }
            format!("<funcsym><name>{name}</name><arity>{}</arity>{theory}{map}</funcsym>\n", symbol.arity)
        });
        let strategy = match self.strategy {
            Strategy::Innermost => "INNERMOST",
            Strategy::Outermost => "OUTERMOST",
            _ => "FULL",
        };
        let condition_type = if self.conditional { "<conditiontype>ORIENTED</conditiontype>\n" } else { "" };
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<problem type=\"termination\">\n<trs>\n\
             <rules>\n{rules}</rules>\n<signature>\n{symbols}</signature>\n{condition_type}</trs>\n\
             <strategy>{strategy}</strategy>\n</problem>\n"
        )
    }

    fn wst(&self, rules: &str, variables: &[Vec<String>]) -> String {
        let mut seen = FxHashSet::default();
        let variables: String =
            variables.iter().flatten().filter(|x| seen.insert(*x)).map(|x| format!(" {x}")).collect();
        let symbols = self.each_symbol(|name, symbol| format!(" ({name} {})", symbol.arity));
        let strategy = match self.strategy {
            Strategy::Full => String::new(),
            Strategy::Innermost => "(STRATEGY INNERMOST)\n".into(),
            Strategy::Outermost => "(STRATEGY OUTERMOST)\n".into(),
            Strategy::ContextSensitive => {
                let maps = self.each_symbol(|name, symbol| format!("\n  ({name}{})", spaced(active(symbol))));
                format!("(STRATEGY CONTEXTSENSITIVE{maps}\n)\n")
            }
            Strategy::Local => {
                let lists = self.each_symbol(|name, symbol| format!("\n  ({name}{})", spaced(symbol.list())));
                format!("(STRATEGY LOCAL{lists}\n)\n")
            }
        };
        let entries = self.each_symbol(|name, symbol| {
            theory_name(symbol.axioms).map_or(String::new(), |theory| format!(" ({theory} {name})"))
        });
        let theory = if entries.is_empty() { entries } else { format!("(THEORY{entries})\n") };
        format!("(VAR{variables})\n(SIG{symbols})\n{theory}{strategy}(RULES\n{rules})\n")
    }
}
