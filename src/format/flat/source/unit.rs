//! A definition of a module, a theory or a view, with the text that Maude is given for it.

use std::sync::Arc;

use super::body;
use super::header::{self, Header, Name};
use super::lex::{Lexer, Token};
use super::tag::{self, Edit};
use super::words::{self, Kind};
use crate::format::error::{Fault, Reading, fault, quote};
use crate::program::Place;

/// A line for Maude, and the offset of its first token in the file.
#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    pub at: usize,
}

/// What a number in a `metadata` attribute stands for.
#[derive(Clone, Debug)]
pub struct Tag {
    pub place: Option<Place>,
    pub in_theory: bool,
}

/// A `set include` or one of its kin that is on: the words before the module, and the module.
pub type AutoImport = (&'static str, String);

/// Where a definition stands.
#[derive(Clone)]
pub struct Context {
    pub file: usize,
    /// `None` in Maude's own library.
    pub file_name: Option<Arc<str>>,
    /// In Full Maude's parentheses.
    pub is_enclosed: bool,
    pub auto_imports: Arc<[AutoImport]>,
}

pub struct Unit {
    pub name: Name,
    pub keyword: &'static str,
    pub kind: Kind,
    pub context: Context,
    pub at: usize,
    pub line: usize,
    pub parameters: Vec<String>,
    pub mentions: Vec<Name>,
    pub declares_operators: bool,
    pub lines: Vec<Line>,
    /// If only Maude can tell whether it takes all of `lines` for one definition: a harmless text
    /// that has a syntax error unless it does.
    pub rehearsal: Option<Vec<Line>>,
    /// A definition with a fault is never given to Maude.
    pub fault: Option<Fault>,
}

impl Unit {
    /// Reads the definition that `keyword` opens, if it opens one.
    pub fn read<'s>(
        keyword: Token<'s>,
        input: &mut Lexer<'s>,
        context: Context,
        tags: &mut Vec<Tag>,
    ) -> Option<Unit> {
        let (word, kind, terminators) = words::definition(keyword.text)?;
        let name = input.peek().map_or("", |token| token.text).into();
        let mut unit = Unit {
            name: if kind == Kind::View { Name::View(name) } else { Name::Module(name) },
            keyword: word,
            kind,
            mentions: context.auto_imports.iter().map(|(_, name)| Name::Module(name.clone())).collect(),
            context,
            at: keyword.at,
            line: keyword.line,
            parameters: Vec::new(),
            declares_operators: false,
            lines: Vec::new(),
            rehearsal: None,
            fault: None,
        };
        if kind == Kind::View {
            unit.mentions.clear();
        }
        let start = *input;
        unit.fault = unit.fill(keyword, terminators, input, tags).err();
        if unit.fault.is_some() {
            *input = start;
            while !header::is_ahead(*input) && input.next().is_some_and(|it| !words::is_terminator(it.text)) {
            }
        }
        Some(unit)
    }

    pub fn place(&self, line: usize) -> Option<Place> {
        Some(Place { file: self.context.file_name.clone()?, line, module: self.name.text().into() })
    }

    fn fill<'s>(
        &mut self,
        keyword: Token<'s>,
        terminators: &[&str],
        input: &mut Lexer<'s>,
        tags: &mut Vec<Tag>,
    ) -> Reading<()> {
        let header = header::read(keyword, self.kind, input)?;
        let body = body::read(keyword, self.kind, input)?;
        if !terminators.contains(&body.terminator.text) {
            let [opens, ends, found] = [self.keyword, terminators[0], body.terminator.text].map(quote);
            return fault(body.terminator.at, format!("{opens} must end with {ends}, not with {found}"));
        }
        self.mentions.extend(header.mentions.iter().cloned());
        write(&mut self.lines, &header.tokens, None);
        let start = self.lines.len();
        for tokens in &body.statements {
            if words::is_import(tokens[0].text) {
                self.mentions.extend(header::mentions(&tokens[1..]));
            }
            let edit = self.tag(tokens, tags)?;
            write(&mut self.lines, tokens, edit);
        }
        write(&mut self.lines, &[body.terminator], None);
        self.mentions.retain(|name| !matches!(name, Name::View(view) if header.parameters.contains(view)));
        let inside = &self.lines[start..self.lines.len() - 1];
        let suspects = inside.iter().filter(|line| line.text.contains("end") || line.text.contains("jbo"));
        let has_inner_end =
            suspects.flat_map(|line| Lexer::new(&line.text)).any(|token| words::is_terminator(token.text));
        if has_inner_end || !header.unchecked.is_empty() {
            self.rehearsal = Some(self.rehearse(&header, start));
        }
        self.parameters = header.parameters;
        Ok(())
    }

    fn tag(&mut self, tokens: &[Token], tags: &mut Vec<Tag>) -> Reading<Option<Edit>> {
        let first = tokens[0];
        let in_theory = self.kind == Kind::Theory;
        let is_operator = words::is_operator(first.text);
        self.declares_operators |= is_operator;
        let edit = match self.kind {
            Kind::View => return Ok(None),
            Kind::Module if self.context.file_name.is_none() => return Ok(None),
            _ if words::is_equational(first.text) => tag::of_statement(tokens, tags.len()),
            _ if !is_operator => return Ok(None),
            _ => match tag::of_declaration(tokens, tags.len()) {
                Some(edit) => edit,
                None => {
                    return fault(
                        first.at,
                        "expected `op NAME : SORTS -> SORT .`, with blanks around `:` and `->`",
                    );
                }
            },
        };
        tags.push(Tag { place: self.place(first.line), in_theory });
        Ok(Some(edit))
    }

    /// Inside a module a syntax error does no harm, so the header's expressions become imports. A
    /// terminator inside a term becomes words that also end a statement, but then are an error.
    fn rehearse(&self, header: &Header, start: usize) -> Vec<Line> {
        let line = |text: &str| Line { text: text.into(), at: self.at };
        let mut lines = Vec::new();
        for expression in &header.unchecked {
            lines.push(line("fmod rangifer-rehearsal is including"));
            write(&mut lines, expression, None);
            lines.push(line(". endfm"));
        }
        lines.push(line(&match self.kind {
            Kind::View => "view rangifer-rehearsal from TRIV to TRIV is".into(),
            _ => format!("{} rangifer-rehearsal is", self.keyword),
        }));
        let last = self.lines.len() - 1;
        lines.extend(self.lines[start..last].iter().map(|line| {
            let defused = |token: Token| {
                if words::is_terminator(token.text) { "sort ]" } else { token.text }.to_owned()
            };
            Line { text: Lexer::new(&line.text).map(defused).collect::<Vec<_>>().join(" "), at: line.at }
        }));
        lines.push(self.lines[last].clone());
        lines
    }
}

/// Adds tokens on new lines, which break where the file's do.
fn write(lines: &mut Vec<Line>, tokens: &[Token], edit: Option<Edit>) {
    let edit = edit.unwrap_or(Edit { at: usize::MAX, removed: 0, text: String::new() });
    for (i, token) in tokens.iter().enumerate() {
        if i == 0 || token.begins_line {
            lines.push(Line { text: String::new(), at: token.at });
        }
        let Some(Line { text, .. }) = lines.last_mut() else { continue };
        if !(edit.at..edit.at + edit.removed).contains(&i) {
            // A string may go on after a backslash at the end of a line.
            text.extend(token.text.split("\\\n").chain([" "]));
        }
        if i + 1 == edit.at {
            text.extend([&edit.text, " "]);
        }
    }
}
