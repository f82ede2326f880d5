//! The modules of a file and their statements. Only the modules that are needed are read further.

use rustc_hash::FxHashMap;

use super::lex::Token;
use crate::format::error::{Fault, Reading, fault, quote, unsupported};

/// The keywords that open and close a unit, and the name of the kind if it is not supported.
const UNITS: [(&str, &str, &str); 12] = [
    ("fmod", "endfm", ""),
    ("mod", "endm", "system modules"),
    ("smod", "endsm", "strategy modules"),
    ("omod", "endom", "object-oriented modules"),
    ("fth", "endfth", "theories"),
    ("th", "endth", "theories"),
    ("sth", "endsth", "theories"),
    ("oth", "endoth", "theories"),
    ("view", "endv", "views and parameters"),
    ("obj", "endo", "OBJ modules"),
    ("tmod", "endtm", "timed modules"),
    ("tomod", "endtom", "timed modules"),
];

const COMMANDS: &[&str] = &[
    "red",
    "reduce",
    "rew",
    "rewrite",
    "frew",
    "frewrite",
    "erew",
    "erewrite",
    "srew",
    "srewrite",
    "dsrew",
    "dsrewrite",
    "parse",
    "show",
    "set",
    "select",
    "search",
    "match",
    "xmatch",
    "unify",
    "irredundant",
    "variant",
    "filtered",
    "get",
    "vu-narrow",
    "fvu-narrow",
    "narrow",
    "cont",
    "continue",
    "trace",
    "break",
    "print",
    "do",
    "loop",
    "debug",
    "check",
    "smt-search",
    "step",
    "where",
    "resume",
    "abort",
];

/// Commands that end with their line.
const LINE_COMMANDS: &[&str] = &["load", "sload", "in", "cd", "ls", "ll", "pwd", "pushd", "popd"];

const IMPORTS: &[&str] =
    &["pr", "protecting", "ex", "extending", "inc", "including", "us", "using", "gb", "generated-by"];

const STATEMENTS: &[&str] = &[
    "sort", "sorts", "subsort", "subsorts", "op", "ops", "var", "vars", "eq", "ceq", "cq", "mb", "cmb", "rl",
    "crl",
];

/// A keyword, and the tokens up to the period.
pub struct Statement<'s> {
    pub keyword: Token<'s>,
    pub body: Vec<Token<'s>>,
    /// Where the period stands.
    pub end: usize,
}

pub struct Module<'s> {
    pub name: Token<'s>,
    pub statements: Vec<Statement<'s>>,
    /// The modules that it imports directly, as indices into the program.
    pub imports: Vec<usize>,
}

/// How much of the prelude's BOOL is included.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Booleans {
    #[default]
    None,
    /// The sort and its two constants.
    Values,
    /// Also `if_then_else_fi`.
    Branching,
    /// Also the connectives, which are not supported.
    All,
}

/// The chosen module, after all that it imports.
pub struct Program<'s> {
    pub modules: Vec<Module<'s>>,
    pub booleans: Booleans,
}

struct Unit<'t, 's> {
    keyword: Token<'s>,
    name: Token<'s>,
    /// What follows the name, with the closing keyword.
    body: &'t [Token<'s>],
    /// What `set include` imports into it.
    automatic: Vec<Token<'s>>,
}

pub fn opens_unit(word: &str) -> bool {
    UNITS.iter().any(|(open, ..)| word.eq_ignore_ascii_case(open))
}

pub fn program<'s>(
    tokens: &[Token<'s>],
    chosen: Option<&str>,
    warnings: &mut Vec<Fault>,
) -> Reading<Program<'s>> {
    let units = units(tokens, warnings)?;
    let Some(main) = units.iter().rposition(|unit| chosen.is_none_or(|name| unit.name.text == name)) else {
        let names: Vec<String> = units.iter().take(20).map(|unit| quote(unit.name.text)).collect();
        return match chosen.zip(units.first()) {
            Some((name, first)) => fault(
                first.name.at,
                format!("there is no module {}: the file has {}", quote(name), names.join(", ")),
            ),
            None => fault(0, "the file has no module: expected `fmod NAME is ... endfm`"),
        };
    };
    let mut by_name: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    units.iter().enumerate().for_each(|(i, unit)| by_name.entry(unit.name.text).or_default().push(i));
    let mut needed = vec![false; main + 1];
    needed[main] = true;
    let (mut found, mut booleans) = (Vec::new(), Booleans::None);
    // A module imports earlier ones only, so one pass backwards finds them all.
    for (index, unit) in units[..=main].iter().enumerate().rev() {
        if !needed[index] {
            continue;
        }
        let (imports, statements): (Vec<_>, _) =
            statements(unit)?.into_iter().partition(|statement| statement.keyword.is_among(IMPORTS));
        let mut module = Module { name: unit.name, statements, imports: Vec::new() };
        let names = imports.iter().map(imported_names).collect::<Reading<Vec<_>>>()?;
        for name in names.iter().flatten().chain(&unit.automatic) {
            match by_name.get(name.text).and_then(|all| all.iter().rfind(|&&other| other < index)) {
                Some(&other) => {
                    needed[other] = true;
                    module.imports.push(other);
                }
                None => booleans = booleans.max(predefined(name)?),
            }
        }
        found.push((index, module));
    }
    let (indices, mut modules): (Vec<usize>, Vec<Module>) = found.into_iter().rev().unzip();
    for import in modules.iter_mut().flat_map(|module| &mut module.imports) {
        *import = indices.partition_point(|index| index < import);
    }
    Ok(Program { modules, booleans })
}

fn predefined(name: &Token) -> Reading<Booleans> {
    let shown = quote(name.text);
    match name.text {
        "BOOL" | "BOOL-OPS" => Ok(Booleans::All),
        "TRUTH" => Ok(Booleans::Branching),
        "TRUTH-VALUE" => Ok(Booleans::Values),
        "NAT" | "INT" | "RAT" | "FLOAT" | "RANDOM" | "COUNTER" | "NAT-LIST" | "CONVERSION" => {
            unsupported(name.at, &format!("built-in numbers ({shown})"))
        }
        "STRING" | "QID" | "QID-LIST" | "EXT-BOOL" | "META-LEVEL" => {
            unsupported(name.at, &format!("built-in modules other than BOOL ({shown})"))
        }
        _ => fault(
            name.at,
            format!("unknown module {shown}: only BOOL and earlier modules of this file can be imported"),
        ),
    }
}

/// The names in `A + B`.
fn imported_names<'s>(import: &Statement<'s>) -> Reading<Vec<Token<'s>>> {
    if let Some(token) = import.body.iter().find(|token| token.is_among(&["{", "*"])) {
        return unsupported(token.at, if token.is("{") { "parameters" } else { "renamings" });
    }
    let mut names = Vec::new();
    let tokens: Vec<Token> = import.body.iter().filter(|token| token.nesting() == 0).copied().collect();
    for summand in tokens.split(|token| token.is("+")) {
        match summand {
            [name] => names.push(*name),
            [] => return fault(import.end, "expected the name of a module"),
            [_, extra, ..] => return fault(extra.at, format!("expected ` .`, found {}", quote(extra.text))),
        }
    }
    Ok(names)
}

fn units<'t, 's>(tokens: &'t [Token<'s>], warnings: &mut Vec<Fault>) -> Reading<Vec<Unit<'t, 's>>> {
    let mut units = Vec::new();
    let mut automatic = vec![Token { text: "BOOL", at: 0, begins_line: true }];
    let mut rest = tokens;
    while let [keyword, after @ ..] = rest {
        let length = if let Some((_, close, _)) = UNITS.iter().find(|(open, ..)| keyword.is(open)) {
            // `obj` may also end in `jbo`.
            let Some(end) =
                after.iter().position(|token| token.is(close) || *close == "endo" && token.is("jbo"))
            else {
                return fault(keyword.at, format!("this module has no `{close}`"));
            };
            if end == 0 {
                return fault(after[0].at, "expected the name of the module");
            }
            units.push(Unit {
                keyword: *keyword,
                name: after[0],
                body: &after[1..=end],
                automatic: automatic.clone(),
            });
            end + 1
        } else if keyword.is_among(LINE_COMMANDS) {
            if keyword.is_among(&LINE_COMMANDS[..3]) {
                warnings.push(Fault {
                    at: keyword.at,
                    cause: "this command is skipped: other files are not read".into(),
                });
            }
            after.iter().take_while(|token| !token.begins_line).count()
        } else if keyword.is_among(COMMANDS) {
            if let [verb, name, state, ..] = after
                && keyword.is("set")
                && verb.is_among(&["include", "protect", "extend"])
            {
                automatic.retain(|known| known.text != name.text);
                automatic.extend(state.is_among(&["on", "on."]).then_some(*name));
            }
            command_length(after)
        } else if keyword.is_among(&["q", "quit", "eof"]) {
            if let Some(unread) = after.iter().find(|token| token.begins_line && opens_unit(token.text)) {
                let cause = format!(
                    "Maude stops at {}, so the modules from here on are not read",
                    quote(keyword.text)
                );
                warnings.push(Fault { at: unread.at, cause });
            }
            break;
        } else if keyword.is_among(&["(", ")", "."]) {
            0
        } else {
            return fault(
                keyword.at,
                format!("expected a module or a command, found {}", quote(keyword.text)),
            );
        };
        rest = &after[length..];
    }
    Ok(units)
}

/// A command ends at a period before a new line or another command. One that lacks its period
/// still ends before a module.
fn command_length(tokens: &[Token]) -> usize {
    let begins = |i: usize| {
        let token = &tokens[i];
        let after_period = i > 0 && tokens[i - 1].text.ends_with('.');
        let is_header =
            opens_unit(token.text) && tokens.get(i + 2).is_some_and(|is| is.is_among(&["is", "{"]));
        let is_command =
            [COMMANDS, LINE_COMMANDS, &["q", "quit", "eof"]].iter().any(|all| token.is_among(all));
        is_header || after_period && (is_command || token.is("(") && token.begins_line)
    };
    (0..tokens.len()).find(|&i| begins(i)).unwrap_or(tokens.len())
}

fn statements<'s>(unit: &Unit<'_, 's>) -> Reading<Vec<Statement<'s>>> {
    if let Some((open, _, kind)) = UNITS[1..].iter().find(|(open, ..)| unit.keyword.is(open)) {
        return fault(
            unit.keyword.at,
            format!("{kind} (`{open}`) are not supported; only functional modules (`fmod`) are"),
        );
    }
    let mut rest = match unit.body {
        [is, rest @ ..] if is.is("is") => rest,
        [brace, ..] if brace.is_among(&["{", "["]) => return unsupported(brace.at, "parameters"),
        other => return fault(other.first().map_or(unit.name.at, |token| token.at), "expected `is`"),
    };
    // A period may be part of an operator, so it ends an equation only before a keyword.
    let is_keyword = |token: &Token| {
        (token.is_among(STATEMENTS) || token.is_among(IMPORTS))
            && (token.begins_line || !token.text.contains(char::is_uppercase))
    };
    let mut statements = Vec::new();
    while let [keyword, after @ ..] = rest
        && !after.is_empty()
    {
        if !keyword.is_among(STATEMENTS) && !keyword.is_among(IMPORTS) {
            return fault(
                keyword.at,
                format!("expected a declaration or an equation, found {}", quote(keyword.text)),
            );
        }
        let is_last = |i: usize| {
            let (token, next) = (&after[i], &after[i + 1]);
            let before_end = i + 2 == after.len();
            let alone = token.text == "." && (i > 0 || !keyword.is_among(&["op", "ops"]));
            alone && (before_end || is_keyword(next) || next.begins_line && !keyword.is("eq"))
                || token.text.ends_with('.') && (before_end || is_keyword(next) && next.begins_line)
        };
        let Some(last) = (0..after.len() - 1).find(|&i| is_last(i)) else {
            return fault(keyword.at, "this statement does not end in ` .`");
        };
        let mut body = after[..=last].to_vec();
        body[last].text = &body[last].text[..body[last].text.len() - 1];
        let end = body[last].end();
        body.pop_if(|token| token.text.is_empty());
        // A keyword that begins a line, with no term around it, shows a missing period.
        if let Some(next) = body.iter().find(|token| token.begins_line && STATEMENTS.contains(&token.text))
            && !keyword.is("eq")
        {
            return fault(next.at, format!("expected ` .` before {}", quote(next.text)));
        }
        statements.push(Statement { keyword: *keyword, body, end });
        rest = &after[last + 1..];
    }
    Ok(statements)
}
