//! Problems as ARI, XTC or WST text.

use quick_xml::escape::partial_escape;
use rustc_hash::FxHashSet;

use super::error::quote;
use super::wst::ends_name;
use crate::rewrite::{Problem, Strategy};
use crate::term::{Signature, Symbol, Term};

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
    if problem.strategy == Some(Strategy::Local) && syntax != Syntax::Wst {
        return Err(WriteError(format!("{format} cannot express a local strategy; convert to WST instead")));
    }
    let writer = Writer {
        signature: &problem.signature,
        syntax,
        symbols: symbol_names(problem, syntax).map_err(|name| {
            WriteError(format!("{format} cannot spell the symbol {}; rename it first", quote(name)))
        })?,
    };
    let variables = variable_names(problem, syntax, &writer.symbols);
    let mut rules = String::new();
    for (rule, variables) in problem.rules.iter().zip(&variables) {
        let [before, between, after] = match syntax {
            Syntax::Ari => ["(rule ", " ", ")\n"],
            Syntax::Xtc => ["<rule><lhs>", "</lhs><rhs>", "</rhs></rule>\n"],
            Syntax::Wst => ["  ", " -> ", "\n"],
        };
        rules += before;
        writer.term(&rule.lhs, variables, &mut rules);
        rules += between;
        writer.term(&rule.rhs, variables, &mut rules);
        rules += after;
    }
    let strategy = problem.strategy_or(None);
    Ok(match syntax {
        Syntax::Ari => writer.ari(strategy, &rules),
        Syntax::Xtc => writer.xtc(strategy, &rules),
        Syntax::Wst => writer.wst(strategy, &rules, &variables),
    })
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

/// `name` as the format writes it, if it can.
fn spell(name: &str, syntax: Syntax) -> Option<String> {
    const KEYWORDS: [&str; 7] = ["format", "fun", "rule", "sort", "theory", "define-fun", "meta-info"];
    match syntax {
        Syntax::Xtc => (name.trim() == name).then(|| partial_escape(name).into_owned()),
        Syntax::Ari => {
            let simple = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
                && !name.starts_with(|c: char| c.is_ascii_digit())
                && !KEYWORDS.contains(&name);
            (!name.contains('|')).then(|| if simple { name.into() } else { format!("|{name}|") })
        }
        Syntax::Wst => {
            let breaks = |(i, c): (usize, char)| {
                c.is_whitespace() || "()".contains(c) || ends_name(&name.as_bytes()[i..])
            };
            (!name.char_indices().any(breaks)).then(|| name.into())
        }
    }
}

/// The spelling of each symbol, or a name that has none.
fn symbol_names(problem: &Problem, syntax: Syntax) -> Result<Vec<String>, &str> {
    problem.signature.symbols().map(|(_, symbol)| spell(&symbol.name, syntax).ok_or(&*symbol.name)).collect()
}

/// The spelling of each rule's variables. One that would be misread gets a new name.
fn variable_names(problem: &Problem, syntax: Syntax, symbols: &[String]) -> Vec<Vec<String>> {
    let symbols: FxHashSet<&str> = symbols.iter().map(String::as_str).collect();
    let rename = |names: &Vec<String>| {
        let mut taken = FxHashSet::default();
        let spelled = names.iter().map(|name| {
            let base = if spell(name, syntax).is_some() { name } else { "x" };
            let candidates =
                std::iter::once(base.to_owned()).chain((taken.len() + 1..).map(|n| format!("{base}{n}")));
            let mut free = candidates.filter_map(|name| spell(&name, syntax));
            free.find(|name| !symbols.contains(name.as_str()) && taken.insert(name.clone()))
                .unwrap_or_default()
        });
        spelled.collect()
    };
    problem.variable_names.iter().map(rename).collect()
}

struct Writer<'a> {
    signature: &'a Signature,
    syntax: Syntax,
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

    fn ari(&self, strategy: Strategy, rules: &str) -> String {
        let header = match strategy {
            Strategy::ContextSensitive => "(format CSTRS)\n".into(),
            Strategy::Full => "(format TRS)\n".into(),
            _ => format!("; @strategy {strategy}\n(format TRS)\n"),
        };
        let symbols = self.each_symbol(|name, symbol| match strategy {
            Strategy::ContextSensitive => {
                format!(
                    "(fun {name} {} :replacement-map ({}))\n",
                    symbol.arity,
                    spaced(active(symbol)).trim_start()
                )
            }
            _ => format!("(fun {name} {})\n", symbol.arity),
        });
        header + &symbols + rules
    }

    fn xtc(&self, strategy: Strategy, rules: &str) -> String {
        let symbols = self.each_symbol(|name, symbol| {
            let mut map = String::new();
            if strategy == Strategy::ContextSensitive {
                let entries: String = active(symbol).map(|i| format!("<entry>{i}</entry>")).collect();
                map = format!("<replacementmap>{entries}</replacementmap>");
            }
            format!("<funcsym><name>{name}</name><arity>{}</arity>{map}</funcsym>\n", symbol.arity)
        });
        let strategy = match strategy {
            Strategy::Innermost => "INNERMOST",
            Strategy::Outermost => "OUTERMOST",
            _ => "FULL",
        };
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<problem type=\"termination\">\n<trs>\n\
             <rules>\n{rules}</rules>\n<signature>\n{symbols}</signature>\n</trs>\n\
             <strategy>{strategy}</strategy>\n</problem>\n"
        )
    }

    fn wst(&self, strategy: Strategy, rules: &str, variables: &[Vec<String>]) -> String {
        let mut seen = FxHashSet::default();
        let variables: String =
            variables.iter().flatten().filter(|x| seen.insert(*x)).map(|x| format!(" {x}")).collect();
        let symbols = self.each_symbol(|name, symbol| format!(" ({name} {})", symbol.arity));
        let strategy = match strategy {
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
        format!("(VAR{variables})\n(SIG{symbols})\n{strategy}(RULES\n{rules})\n")
    }
}
