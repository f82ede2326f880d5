//! The top level of a file: where its modules begin and end, and what the commands between them
//! change. No command is run.

use super::lex::{Token, depths};
use crate::format::error::{Fault, Reading, fault, quote};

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
    ("view", "endv", "views"),
    ("obj", "endo", "OBJ modules"),
    ("tmod", "endtm", "timed modules"),
    ("tomod", "endtom", "timed modules"),
];

/// Commands that Maude reads up to a period at the end of a line, since terms may hold periods.
const TERM_COMMANDS: &str = "red reduce sred sreduce cred creduce rew rewrite frew frewrite erew erewrite \
    srew srewrite dsrew dsrewrite parse select search match xmatch unify irred irredundant \
    variant filtered get vu-narrow fvu-narrow xg-narrow nar narrow loop debug check test smt-search {";

/// Commands that end at the first period.
const PLAIN_COMMANDS: &str = "set show do trace break print cont continue step where resume abort";

/// Commands that end with their line.
const LINE_COMMANDS: &str = "load sload in cd ls ll pushd";

/// A module or a theory.
pub struct Unit<'t, 's> {
    keyword: Token<'s>,
    pub name: Token<'s>,
    /// What follows the name, with the closing keyword, or why Maude finds no end.
    body: Result<&'t [Token<'s>], (usize, String)>,
    /// What `set include` imports into it.
    pub automatic: Vec<Token<'s>>,
}

impl<'t, 's> Unit<'t, 's> {
    pub fn is_theory(&self) -> bool {
        UNITS.iter().any(|(open, _, kind)| self.keyword.is(open) && *kind == "theories")
    }

    /// What follows the name of a functional module, with the closing keyword.
    pub fn functional_body(&self) -> Reading<&'t [Token<'s>]> {
        match UNITS[1..].iter().find(|(open, ..)| self.keyword.is(open)) {
            Some((open, _, kind)) => fault(
                self.keyword.at,
                format!("{kind} (`{open}`) are not supported; only functional modules (`fmod`) are"),
            ),
            None => self.body.clone().or_else(|(at, cause)| fault(at, cause)),
        }
    }
}

/// What Maude knows after it has read a file.
pub struct File<'t, 's> {
    pub units: Vec<Unit<'t, 's>>,
    automatic: Vec<Token<'s>>,
    /// The module that a command has made the current one since the last definition.
    current: Option<Token<'s>>,
    /// Whether that command was `select`.
    is_selected: bool,
}

pub fn opens_unit(word: &str) -> bool {
    UNITS.iter().any(|(open, ..)| word.eq_ignore_ascii_case(open))
}

fn is_listed(token: &Token, list: &str) -> bool {
    list.split(' ').any(|word| token.is(word))
}

impl<'t, 's> File<'t, 's> {
    pub fn read(tokens: &'t [Token<'s>], warnings: &mut Vec<Fault>) -> Reading<File<'t, 's>> {
        let automatic = vec![Token { text: "BOOL", at: 0, begins_line: true }];
        let mut file = File { units: Vec::new(), automatic, current: None, is_selected: false };
        let mut rest = tokens;
        while let [keyword, after @ ..] = rest {
            let length = if opens_unit(keyword.text) {
                file.define(keyword, after)?
            } else if is_listed(keyword, LINE_COMMANDS) {
                if keyword.is_among(&["load", "sload", "in"]) {
                    let cause = "this command is skipped: other files are not read".into();
                    warnings.push(Fault { at: keyword.at, cause });
                }
                after.iter().take_while(|token| !token.begins_line).count()
            } else if is_listed(keyword, TERM_COMMANDS) || is_listed(keyword, PLAIN_COMMANDS) {
                let length = command_length(keyword, after)?;
                file.note(&rest[..=length]);
                length
            } else if keyword.is("(") && !after.first().is_some_and(|next| opens_unit(next.text)) {
                // Full Maude takes each command, and each module, in parentheses.
                let Some(length) = depths(rest).skip(1).position(|(depth, _)| depth == 0) else {
                    return fault(keyword.at, "unclosed parenthesis");
                };
                if let Some(hidden) = header_in(&after[..length]) {
                    return fault(hidden.at, "expected `) (` before this module");
                }
                file.note(&after[..length]);
                length + 1
            } else if keyword.is_among(&["q", "quit", "eof"]) {
                if let Some(unread) = after.iter().find(|token| token.begins_line && opens_unit(token.text)) {
                    let cause = format!(
                        "Maude stops at {}, so the modules from here on are not read",
                        quote(keyword.text)
                    );
                    warnings.push(Fault { at: unread.at, cause });
                }
                break;
            } else if keyword.is_among(&["(", ")", ".", "pwd", "popd"]) {
                0
            } else {
                super::lex::check_characters(&rest[..1])?;
                return fault(
                    keyword.at,
                    format!("expected a module or a command, found {}", quote(keyword.text)),
                );
            };
            rest = &after[length..];
        }
        Ok(file)
    }

    /// Takes the unit that `keyword` opens, and gives its length. One without an end takes the rest
    /// of the file, as it does in Maude.
    fn define(&mut self, keyword: &Token<'s>, after: &'t [Token<'s>]) -> Reading<usize> {
        let Some(&name) = after.first().filter(|name| !closes_unit(name)) else {
            return fault(after.first().unwrap_or(keyword).at, "expected the name of the module");
        };
        let body = unit_end(keyword, after).map(|end| &after[1..=end]);
        let length = body.as_ref().map_or(after.len(), |body| body.len() + 1);
        if keyword.is("view") {
            body.or_else(|(at, cause)| fault(at, cause))?;
        } else {
            self.units.push(Unit { keyword: *keyword, name, body, automatic: self.automatic.clone() });
            self.current = None;
        }
        Ok(length)
    }

    /// Notes what `command` does to the automatic imports and to the current module.
    fn note(&mut self, command: &[Token<'s>]) {
        let mut words = command.to_vec();
        if let Some(last) = words.last_mut() {
            last.text = last.text.strip_suffix('.').unwrap_or(last.text);
        }
        words.pop_if(|last| last.text.is_empty());
        let named = match &words[..] {
            [set, verb, name, state]
                if set.is("set")
                    && verb.is_among(&["include", "protect", "extend"])
                    && state.is_among(&["on", "off"]) =>
            {
                self.automatic.retain(|known| known.text != name.text);
                self.automatic.extend(state.is("on").then_some(*name));
                None
            }
            [select, name] if select.is("select") => Some(name),
            [verb, what, .., name] if verb.is_among(&["show", "do"]) && !what.is("view") => {
                self.definition(name.text).map(|_| name)
            }
            _ => words.windows(3).find(|three| three[0].is("in") && three[2].is(":")).map(|three| &three[1]),
        };
        if let Some(name) = named {
            let stays = self.current.is_some_and(|current| current.text == name.text);
            self.is_selected = words[0].is("select") || stays && self.is_selected;
            self.current = Some(*name);
        }
    }

    fn definition(&self, name: &str) -> Option<usize> {
        self.units.iter().rposition(|unit| unit.name.text == name)
    }

    /// The unit to read: the chosen one, or else the last that is defined or selected. Other
    /// commands change Maude's current module only in passing, which draws a warning.
    pub fn main(&self, chosen: Option<&str>, warnings: &mut Vec<Fault>) -> Reading<usize> {
        let (Some(first), Some(last)) = (self.units.first(), self.units.last()) else {
            return fault(0, "the file has no module: expected `fmod NAME is ... endfm`");
        };
        if let Some(name) = chosen {
            let names: Vec<String> = self.units.iter().take(20).map(|unit| quote(unit.name.text)).collect();
            let cause = format!("there is no module {}: the file has {}", quote(name), names.join(", "));
            return self.definition(name).map_or_else(|| fault(first.name.at, cause), Ok);
        }
        let Some(current) = self.current.filter(|current| current.text != last.name.text) else {
            return Ok(self.units.len() - 1);
        };
        let selected = self.definition(current.text).filter(|_| self.is_selected);
        let (name, last) = (quote(current.text), quote(last.name.text));
        let cause = match selected {
            Some(_) => format!("{name} is selected, so it is read instead of the last module, {last}"),
            None => format!("this makes {name} Maude's current module, but the last one, {last}, is read"),
        };
        warnings.push(Fault { at: current.at, cause: cause + "; `--module` picks another" });
        Ok(selected.unwrap_or(self.units.len() - 1))
    }
}

/// Maude lets any closing keyword end any unit.
fn closes_unit(token: &Token) -> bool {
    token.is("jbo") || UNITS.iter().any(|(_, close, _)| token.is(close))
}

/// The place of the closing keyword. It counts only where a statement could begin, since a term may
/// hold it too.
fn unit_end(keyword: &Token, after: &[Token]) -> Result<usize, (usize, String)> {
    let is = after.iter().position(|token| token.is("is"));
    let ends = |(i, (depth, token)): (usize, (usize, &Token))| {
        depth == 0
            && closes_unit(token)
            && (after[i - 1].text.ends_with('.') || is.is_none_or(|is| i == is + 1))
    };
    depths(after).enumerate().position(ends).ok_or_else(|| {
        let outermost = depths(after).filter(|(depth, token)| *depth == 0 && token.nesting() != 0).last();
        match (outermost, after.iter().position(closes_unit)) {
            (Some((_, open)), _) if open.is("(") => (open.at, "unclosed parenthesis".into()),
            (_, Some(end)) => (after[end - 1].at, "this statement does not end in ` .`".into()),
            _ => {
                let close = UNITS.iter().find(|(open, ..)| keyword.is(open)).map_or("", |unit| unit.1);
                (keyword.at, format!("this module has no `{close}`"))
            }
        }
    })
}

/// The first keyword outside parentheses that begins a module. At the meta-level a name is quoted.
fn header_in<'t, 's>(tokens: &'t [Token<'s>]) -> Option<&'t Token<'s>> {
    let is_header = |keyword: &Token, after: &[Token]| {
        opens_unit(keyword.text) && after[1].is_among(&["is", "{"]) && !after[0].text.starts_with('\'')
    };
    let mut places = depths(tokens).zip(tokens.windows(3));
    places.find(|((depth, token), three)| *depth == 0 && is_header(token, &three[1..])).map(|((_, t), _)| t)
}

/// The tokens of a command after its keyword, with the period.
fn command_length(keyword: &Token, after: &[Token]) -> Reading<usize> {
    let is_plain = is_listed(keyword, PLAIN_COMMANDS);
    let ends = |(i, (depth, token)): (usize, (usize, &Token))| {
        let ends_line = after.get(i + 1).is_none_or(|next| next.begins_line);
        depth == 0 && (token.text.ends_with('.') && ends_line || is_plain && token.is("."))
    };
    let period = depths(after).enumerate().position(ends);
    let length = period.map_or(after.len(), |period| period + 1);
    // Without a period the parentheses may be at fault, so they hide no module.
    let unclosed =
        || after.iter().find(|token| period.is_none() && token.begins_line && opens_unit(token.text));
    match header_in(&after[..length]).or_else(unclosed) {
        Some(hidden) => fault(
            hidden.at,
            format!(
                "Maude takes this module for a part of the command {}, which must end its line with ` .`",
                quote(keyword.text)
            ),
        ),
        None => Ok(length),
    }
}
