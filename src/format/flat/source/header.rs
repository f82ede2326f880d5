//! Headers and module expressions. After a bad header Maude takes a definition's text for commands.

use super::lex::{Lexer, Token};
use super::words::{self, Kind};
use crate::format::error::{Reading, fault, quote};

/// The deepest nesting in a module expression.
const MAX_NESTING: usize = 100;

/// Views and modules have names of their own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Module(String),
    View(String),
}

impl Name {
    pub fn text(&self) -> &str {
        let (Name::Module(text) | Name::View(text)) = self;
        text
    }
}

#[derive(Default)]
pub struct Header<'s> {
    /// From the keyword to `is`.
    pub tokens: Vec<Token<'s>>,
    pub parameters: Vec<String>,
    pub mentions: Vec<Name>,
    /// The module expressions with a renaming, whose syntax is left for Maude to check.
    pub unchecked: Vec<Vec<Token<'s>>>,
}

/// Whether a definition begins here, and not a term of the meta-level.
pub fn is_ahead(mut input: Lexer) -> bool {
    let mut word = || input.next().map_or("", |token| token.text);
    let opens = words::definition(word()).is_some();
    opens && !word().starts_with('\'') && ["is", "{", "from"].contains(&word())
}

pub fn read<'s>(keyword: Token<'s>, kind: Kind, input: &mut Lexer<'s>) -> Reading<Header<'s>> {
    let mut parser = Parser { input, header: Header { tokens: vec![keyword], ..Header::default() } };
    parser.name()?;
    if parser.take("{") {
        loop {
            let parameter = parser.name()?;
            parser.header.parameters.push(parameter.into());
            parser.expect("::")?;
            parser.expression()?;
            if !parser.take(",") {
                break;
            }
        }
        parser.expect("}")?;
    }
    if kind == Kind::View {
        for word in ["from", "to"] {
            parser.expect(word)?;
            parser.expression()?;
        }
    }
    parser.expect("is")?;
    Ok(parser.header)
}

/// The modules and views that a module expression names.
pub fn mentions<'e>(expression: &'e [Token]) -> impl Iterator<Item = Name> + 'e {
    let (mut braces, mut renaming, mut previous) = (0, 0, "");
    expression.iter().filter_map(move |token| {
        let is_renaming = std::mem::replace(&mut previous, token.text) == "*" && token.text == "(";
        if renaming > 0 || is_renaming {
            renaming += token.nesting();
            return None;
        }
        braces += isize::from(token.text == "{") - isize::from(token.text == "}");
        Some(if braces > 0 { Name::View(token.text.into()) } else { Name::Module(token.text.into()) })
    })
}

struct Parser<'i, 's> {
    input: &'i mut Lexer<'s>,
    header: Header<'s>,
}

impl<'s> Parser<'_, 's> {
    fn take_if(&mut self, fits: impl Fn(&str) -> bool) -> Option<Token<'s>> {
        let token = self.input.peek().filter(|token| !token.is_stray && fits(token.text))?;
        self.header.tokens.extend(self.input.next());
        Some(token)
    }

    fn take(&mut self, text: &str) -> bool {
        self.take_if(|found| found == text).is_some()
    }

    fn expected<T>(&self, what: &str) -> Reading<T> {
        match self.input.peek() {
            Some(token) => {
                fault(token.at, format!("bad header: expected {what}, found {}", quote(token.text)))
            }
            None => fault(usize::MAX, format!("bad header: expected {what}, found the end of the file")),
        }
    }

    fn expect(&mut self, text: &str) -> Reading<()> {
        if self.take(text) { Ok(()) } else { self.expected(&quote(text)) }
    }

    fn name(&mut self) -> Reading<&'s str> {
        self.take_if(words::is_name).map_or_else(|| self.expected("a name"), |token| Ok(token.text))
    }

    fn expression(&mut self) -> Reading<()> {
        let start = self.header.tokens.len();
        self.sum(0)?;
        let tokens = &self.header.tokens[start..];
        self.header.mentions.extend(mentions(tokens));
        if tokens.iter().any(|token| token.text == "*") {
            self.header.unchecked.push(tokens.to_vec());
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Reading<()> {
        loop {
            let mut takes_arguments = true;
            if depth < MAX_NESTING && self.take("(") {
                self.sum(depth + 1)?;
                self.expect(")")?;
            } else {
                self.name()?;
            }
            loop {
                if takes_arguments && self.take("{") {
                    self.arguments(depth + 1)?;
                } else if self.take("*") {
                    self.renaming()?;
                    takes_arguments = false;
                } else {
                    break;
                }
            }
            if !self.take("+") {
                return Ok(());
            }
        }
    }

    /// The views of an instantiation, after its `{`.
    fn arguments(&mut self, depth: usize) -> Reading<()> {
        loop {
            self.name()?;
            while depth < MAX_NESTING && self.take("{") {
                self.arguments(depth + 1)?;
            }
            if !self.take(",") {
                return self.expect("}");
            }
        }
    }

    fn renaming(&mut self) -> Reading<()> {
        self.expect("(")?;
        let mut depth = 1;
        while depth > 0 {
            match self.take_if(|word| !words::is_terminator(word)) {
                Some(token) => depth += token.nesting(),
                None => return self.expected("`)`"),
            }
        }
        Ok(())
    }
}
