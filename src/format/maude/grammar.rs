//! Mixfix terms. For each token, from the last to the first, a chart holds all terms that begin
//! there, so parsing needs no recursion and sees every ambiguity.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lex::{SPECIAL, Token, pieces};
use super::operators::CONNECTIVES;
use crate::format::MAX_VARIABLES;
use crate::format::draft::check_depth;
use crate::format::error::{Reading, fault, quote, unsupported};
use crate::rewrite::{Sort, Sorts};
use crate::term::{ANY_PRECEDENCE, Names, Part, Signature, Sym, Term, Var};

/// The partial parses that one input may take: a fixed number, and some for each token.
const EFFORT: usize = 3_000_000;
const EFFORT_PER_TOKEN: usize = 200;

enum Element {
    Token(String),
    /// The loosest precedence, and the kind, of an argument. Those without a kind share one.
    Argument(i32, Option<Sort>),
}

/// One way to write a symbol, or parentheses if there is none.
struct Production {
    symbol: Option<Sym>,
    elements: Vec<Element>,
    precedence: i32,
    kind: Option<Sort>,
}

/// A term that begins at some token. A variable without a sort has no kind.
#[derive(Clone)]
pub struct Parse {
    pub end: usize,
    pub kind: Option<Sort>,
    precedence: i32,
    pub term: Term,
    /// The place of an ambiguous subterm, and two of its readings.
    ambiguity: Option<Box<(usize, Term, Term)>>,
}

/// Parses that begin at one token, by their end, kind and precedence.
type Agenda = BTreeMap<(usize, Option<Sort>, i32), Parse>;

/// The variables that tokens stand for, with their names and sorts.
pub type Variables = Vec<(String, Option<Sort>)>;

pub struct Chart {
    pub parses: Vec<Vec<Parse>>,
    pub variables: Variables,
}

pub struct Grammar<'a> {
    signature: &'a Signature,
    sorts: &'a Sorts,
    /// The productions by their first token, and those that begin with an argument.
    by_token: FxHashMap<String, Vec<Production>>,
    bare: Vec<Production>,
    vocabulary: FxHashSet<String>,
}

/// The work that is left for an input.
pub struct Effort(usize);

impl Effort {
    pub fn new(tokens: usize) -> Effort {
        Effort(EFFORT + EFFORT_PER_TOKEN * tokens)
    }

    fn spend(&mut self, at: usize) -> Reading<()> {
        if self.0 == 0 {
            return fault(at, "this term has more partial parses than the limit allows; add parentheses");
        }
        self.0 -= 1;
        Ok(())
    }
}

fn fits(kind: Option<Sort>, wanted: Option<Sort>) -> bool {
    kind.is_none() || wanted.is_none() || kind == wanted
}

impl<'a> Grammar<'a> {
    pub fn new(signature: &'a Signature, sorts: &'a Sorts, is_visible: impl Fn(Sym) -> bool) -> Grammar<'a> {
        let (by_token, vocabulary) = Default::default();
        let mut grammar = Grammar { signature, sorts, by_token, bare: Vec::new(), vocabulary };
        let token = |text: &str| Element::Token(text.into());
        let elements = vec![token("("), Element::Argument(ANY_PRECEDENCE, None), token(")")];
        grammar.add(Production { symbol: None, elements, precedence: 0, kind: None });
        for (f, symbol) in signature.symbols().filter(|&(f, _)| is_visible(f)) {
            let Some(notation) = &symbol.notation else { continue };
            let (symbol, arity, kind) = (Some(f), symbol.arity, notation.kinds[symbol.arity]);
            let mut kinds = notation.kinds.iter();
            let element = |part: &Part| match part {
                Part::Token(text) => token(text),
                Part::Hole(bound) => Element::Argument(*bound, kinds.next().copied().flatten()),
            };
            let mut elements: Vec<Element> = notation.parts.iter().map(element).collect();
            if notation.is_mixfix() {
                grammar.add(Production { symbol, elements, precedence: notation.precedence, kind });
                elements = vec![token(&prefix_name(&notation.parts))];
            }
            for (i, &kind) in notation.kinds[..arity].iter().enumerate() {
                elements
                    .extend([token(if i == 0 { "(" } else { "," }), Element::Argument(ANY_PRECEDENCE, kind)]);
            }
            elements.extend((arity > 0).then(|| token(")")));
            grammar.add(Production { symbol, elements, precedence: 0, kind });
        }
        grammar
    }

    fn add(&mut self, production: Production) {
        for element in &production.elements {
            if let Element::Token(text) = element {
                self.vocabulary.insert(text.clone());
            }
        }
        match &production.elements[0] {
            Element::Token(first) => self.by_token.entry(first.clone()).or_default().push(production),
            Element::Argument(..) => self.bare.push(production),
        }
    }

    /// All terms in `tokens`. `variable` gives the sort of a declared variable. If `open`, any
    /// unknown word is a variable too.
    pub fn chart(
        &self,
        tokens: &[Token],
        variable: impl Fn(&str) -> Option<Sort>,
        open: bool,
        effort: &mut Effort,
    ) -> Reading<Chart> {
        let mut chart = Chart { parses: vec![Vec::new(); tokens.len() + 1], variables: Vec::new() };
        let mut numbers: FxHashMap<(&str, Option<Sort>), Var> = FxHashMap::default();
        let mut readings = Vec::new();
        for (i, token) in tokens.iter().enumerate() {
            let inline = || {
                let (name, sort) = token.text.rsplit_once(':').filter(|(name, _)| !name.is_empty())?;
                Some((name, Some(self.sorts.find(sort)?)))
            };
            let mut reading = variable(token.text).map(|sort| (token.text, Some(sort))).or_else(inline);
            let is_known =
                self.vocabulary.contains(token.text) || token.is(",") || self.qualifier(token).is_some();
            if reading.is_none() && !is_known && (open || !token.is("=")) {
                let applied = tokens.get(i + 1).is_some_and(|next| next.is("(") && next.at == token.end());
                if !open
                    || applied
                    || !token.text.starts_with(char::is_alphabetic)
                    || token.text.contains(':')
                {
                    return unknown(token);
                }
                reading = Some((token.text, None));
            }
            if chart.variables.len() == MAX_VARIABLES {
                return fault(token.at, format!("more variables than the limit of {MAX_VARIABLES}"));
            }
            readings.push(reading.map(|key| {
                let number = *numbers.entry(key).or_insert_with(|| {
                    chart.variables.push((token.text.into(), key.1));
                    chart.variables.len() as Var - 1
                });
                (number, key.1.map(|sort| self.sorts.kinds[sort]))
            }));
        }
        for (start, token) in tokens.iter().enumerate().rev() {
            let mut agenda = Agenda::new();
            if let Some((x, kind)) = readings[start] {
                offer(
                    &mut agenda,
                    Parse { end: start + 1, kind, precedence: 0, term: Term::var(x), ambiguity: None },
                    token.at,
                );
            }
            let mut row = Row { grammar: self, tokens, parses: &chart.parses, at: token.at, agenda, effort };
            for production in self.by_token.get(token.text).into_iter().flatten() {
                row.complete(production, start, None)?;
            }
            let mut found = Vec::new();
            // A longer term has a later end, so each parse is final before it becomes an argument.
            while let Some((_, parse)) = row.agenda.pop_first() {
                for production in &self.bare {
                    row.complete(production, start, Some(&parse))?;
                }
                found.push(parse);
            }
            chart.parses[start] = found;
        }
        Ok(chart)
    }

    /// Whether `[word] :` is the beginning of a term, and so no label.
    pub fn takes_label_for_term(&self, word: &Token, is_variable: bool) -> bool {
        let is_term = is_variable || word.text.contains(':') || self.by_token.contains_key(word.text);
        is_term && self.by_token.contains_key("[") && self.vocabulary.contains(":")
    }

    /// The kind that a token such as `.Nat` selects.
    fn qualifier(&self, token: &Token) -> Option<Sort> {
        self.sorts.find(token.text.strip_prefix('.')?).map(|sort| self.sorts.kinds[sort])
    }

    /// The one reading among `readings`, each a list of terms, or why there is not exactly one.
    pub fn unique<'p, const N: usize>(
        &self,
        chart: &Chart,
        readings: &[[&'p Parse; N]],
        at: usize,
    ) -> Reading<Option<[&'p Parse; N]>> {
        let Some(first) = readings.first() else { return Ok(None) };
        let inner = readings.iter().flatten().find_map(|parse| parse.ambiguity.as_deref().cloned());
        let mut pairs = readings.iter().flat_map(|other| first.iter().zip(other));
        let outer = pairs.find(|(a, b)| a.term != b.term).map(|(a, b)| (at, a.term.clone(), b.term.clone()));
        let Some((at, a, b)) = inner.or(outer) else { return Ok(Some(*first)) };
        let variables: Vec<String> = chart.variables.iter().map(|(name, _)| name.clone()).collect();
        let names = Names::new(self.signature).with_variables(&variables).with_limit(100);
        let [a, b] = [a, b].map(|term| quote(&names.term(&term)));
        fault(
            at,
            format!(
                "ambiguous term: it can be read as {a} and as {b}; add parentheses or a sort, as in `(t).Sort`"
            ),
        )
    }

    /// Why `tokens[start..end]` is no term.
    pub fn explain<T>(&self, chart: &Chart, tokens: &[Token], start: usize, end: usize) -> Reading<T> {
        let mut open = Vec::new();
        for token in &tokens[start..end] {
            match token.text {
                "(" => open.push(token.at),
                ")" if open.pop().is_none() => return fault(token.at, "unmatched `)`"),
                _ => {}
            }
        }
        if let Some(&at) = open.last() {
            return fault(at, "unclosed parenthesis");
        }
        // The last call that begins no term is an innermost one.
        for i in (start..end.saturating_sub(1)).rev().filter(|&i| tokens[i + 1].is("(")) {
            let (name, parses) = (quote(tokens[i].text), &chart.parses[i]);
            let is_call = |p: &Production| matches!(p.elements.get(1), Some(Element::Token(t)) if t == "(");
            let is_prefix = self.by_token.get(tokens[i].text).is_some_and(|all| all.iter().any(is_call));
            if is_prefix && parses.iter().all(|parse| parse.end == i + 1) {
                return fault(
                    tokens[i].at,
                    format!("no declaration of {name} fits the number and sorts of these arguments"),
                );
            }
            if tokens[i].end() == tokens[i + 1].at && matches!(&parses[..], [only] if only.term.is_var()) {
                return fault(tokens[i].at, format!("a variable with arguments: {name}"));
            }
        }
        let stuck =
            chart.parses[start].iter().map(|parse| parse.end).filter(|&e| e < end).max().unwrap_or(start);
        match tokens[..end].get(stuck) {
            Some(token) => fault(
                token.at,
                format!("no parse for the term at {}: check sorts and precedences", quote(token.text)),
            ),
            None => fault(tokens.get(end).map_or(usize::MAX, |token| token.at), "expected a term"),
        }
    }
}

/// The name of a mixfix operator as one token, as in `_+_(a, b)`.
fn prefix_name(parts: &[Part]) -> String {
    let mut name = String::new();
    for (i, part) in parts.iter().enumerate() {
        match part {
            Part::Hole(_) => name.push('_'),
            Part::Token(text) => {
                let follows_word =
                    i > 0 && matches!(&parts[i - 1], Part::Token(t) if !t.starts_with(SPECIAL));
                name.extend((follows_word || text.starts_with(SPECIAL)).then_some('`'));
                name.push_str(text);
            }
        }
    }
    name
}

fn unknown<T>(token: &Token) -> Reading<T> {
    let (text, shown) = (token.text, quote(token.text));
    if CONNECTIVES.iter().any(|&name| name == text || text != "_" && pieces(name).any(|piece| piece == text))
    {
        return fault(
            token.at,
            format!(
                "the built-in {shown} is not supported: of BOOL, only `true`, `false` and `if_then_else_fi` are"
            ),
        );
    }
    match text.trim_start_matches('-').as_bytes() {
        [b'0'..=b'9', ..] => {
            fault(token.at, format!("{shown} is not declared, and built-in numbers are not supported"))
        }
        [b'"' | b'\'', ..] => unsupported(token.at, "built-in strings and quoted identifiers"),
        b"eq" | b"ceq" | b"op" | b"ops" | b"var" | b"vars" => {
            fault(token.at, format!("expected ` .` before {shown}"))
        }
        b"." => fault(token.at, "expected a declaration or an equation after this period"),
        b"::" => fault(
            token.at,
            "expected a sort after `::`; a sort test needs BOOL, and a sort that is not renamed",
        ),
        b"if" => fault(token.at, "`if` is not declared: BOOL is not included"),
        _ => fault(token.at, format!("{shown} is no declared operator or variable")),
    }
}

fn offer(agenda: &mut Agenda, parse: Parse, at: usize) {
    let known = agenda.entry((parse.end, parse.kind, parse.precedence)).or_insert_with(|| parse.clone());
    if known.ambiguity.is_none() {
        let differs = known.term != parse.term;
        known.ambiguity =
            parse.ambiguity.or_else(|| differs.then(|| Box::new((at, known.term.clone(), parse.term))));
    }
}

/// The search for the terms that begin at one token.
struct Row<'r> {
    grammar: &'r Grammar<'r>,
    tokens: &'r [Token<'r>],
    parses: &'r [Vec<Parse>],
    at: usize,
    agenda: Agenda,
    effort: &'r mut Effort,
}

impl Row<'_> {
    /// Offers every term that `production` reads from `start`, with `first` as its leading argument.
    fn complete(&mut self, production: &Production, start: usize, first: Option<&Parse>) -> Reading<()> {
        // Each entry has the next element, the next token, the shared kind, and the last argument.
        let mut pending = vec![(0, start, None, 0, None::<&Parse>)];
        let mut arguments: Vec<&Parse> = Vec::new();
        while let Some((mut element, mut position, shared, earlier, last)) = pending.pop() {
            arguments.truncate(earlier);
            arguments.extend(last);
            while let Some(Element::Token(text)) = production.elements.get(element)
                && self.tokens.get(position).is_some_and(|token| token.text == text)
            {
                (element, position) = (element + 1, position + 1);
            }
            match production.elements.get(element) {
                Some(Element::Token(_)) => {}
                Some(&Element::Argument(bound, kind)) => {
                    let candidates = first
                        .filter(|_| element == 0)
                        .map_or(&self.parses[position][..], std::slice::from_ref);
                    let follows = |parse: &Parse| match production.elements.get(element + 1) {
                        Some(Element::Token(text)) => {
                            self.tokens.get(parse.end).is_some_and(|t| t.text == text)
                        }
                        _ => true,
                    };
                    for parse in candidates {
                        if element > 0 {
                            self.effort.spend(self.at)?;
                        }
                        if parse.precedence <= bound && fits(parse.kind, kind.or(shared)) && follows(parse) {
                            let shared = if kind.is_none() { shared.or(parse.kind) } else { shared };
                            pending.push((element + 1, parse.end, shared, arguments.len(), Some(parse)));
                        }
                    }
                }
                None => self.build(production, &arguments, position, shared)?,
            }
        }
        Ok(())
    }

    fn build(
        &mut self,
        production: &Production,
        arguments: &[&Parse],
        end: usize,
        shared: Option<Sort>,
    ) -> Reading<()> {
        self.effort.spend(self.at)?;
        let term = match production.symbol {
            Some(f) => Term::app(f, arguments.iter().map(|parse| parse.term.clone()).collect()),
            None => arguments[0].term.clone(),
        };
        check_depth(term.depth(), self.at)?;
        let ambiguity = arguments.iter().find_map(|parse| parse.ambiguity.clone());
        let parse = Parse {
            end,
            kind: production.kind.or(shared),
            precedence: production.precedence,
            term,
            ambiguity,
        };
        let qualifier = self
            .tokens
            .get(end)
            .filter(|_| production.symbol.is_none())
            .and_then(|t| self.grammar.qualifier(t));
        if qualifier.is_some() && fits(parse.kind, qualifier) {
            offer(&mut self.agenda, Parse { end: end + 1, kind: qualifier, ..parse.clone() }, self.at);
        }
        offer(&mut self.agenda, parse, self.at);
        Ok(())
    }
}
