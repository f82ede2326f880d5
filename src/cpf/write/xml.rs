//! The elements that all parts of a document share: symbols, terms and rules.

use std::fmt::{Display, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

use super::Version;
use crate::cpf::model::{Derivation, Reduction, Removal};
use crate::cpf::names::{Name, Symbols, Variables};
use crate::rewrite::Rule;
use crate::term::{Sym, Term, Var};

pub struct Xml<'d> {
    writer: Writer<Vec<u8>>,
    open: Vec<&'static str>,
    pub version: Version,
    pub symbols: &'d Symbols,
    variables: &'d Variables,
}

impl<'d> Xml<'d> {
    pub fn new(version: Version, symbols: &'d Symbols, variables: &'d Variables) -> Xml<'d> {
        let mut xml = Xml { writer: Writer::new(Vec::new()), open: Vec::new(), version, symbols, variables };
        xml.emit(Event::Decl(BytesDecl::new("1.0", None, None)));
        xml.line();
        xml
    }

    pub fn finish(mut self) -> String {
        self.line();
        String::from_utf8(self.writer.into_inner()).expect("only ASCII is written")
    }

    fn emit(&mut self, event: Event<'_>) {
        self.writer.write_event(event).expect("a vector takes every byte");
    }

    /// Indentation would take space in proportion to the depth of a proof, so there are only line ends.
    pub fn line(&mut self) {
        self.emit(Event::Text(BytesText::new("\n")));
    }

    /// Starts an element that ends with the [`Xml::element`] around it.
    pub fn open(&mut self, tag: &'static str) {
        self.emit(Event::Start(BytesStart::new(tag)));
        self.open.push(tag);
    }

    /// Writes `content`, and ends the elements that it has left open.
    pub fn scope(&mut self, content: impl FnOnce(&mut Self)) {
        let depth = self.open.len();
        content(self);
        while self.open.len() > depth
            && let Some(tag) = self.open.pop()
        {
            self.emit(Event::End(BytesEnd::new(tag)));
        }
    }

    pub fn element(&mut self, tag: &'static str, content: impl FnOnce(&mut Self)) {
        self.scope(|xml| {
            xml.open(tag);
            content(xml);
        });
    }

    /// An element with what `content` makes of each item.
    pub fn each<T>(
        &mut self,
        tag: &'static str,
        items: impl IntoIterator<Item = T>,
        mut content: impl FnMut(&mut Self, T),
    ) {
        self.element(tag, |xml| items.into_iter().for_each(|item| content(xml, item)));
    }

    pub fn leaf(&mut self, tag: &'static str) {
        self.emit(Event::Empty(BytesStart::new(tag)));
    }

    /// CeTA trims white space, and reads bytes by the locale. So all but visible ASCII is written by number.
    /// It leaves most numbers as they stand. If it read an ampersand, the name `&#32;` would become that of a
    /// space, so an ampersand is written in hexadecimal, which it never reads.
    pub fn text(&mut self, tag: &'static str, text: impl Display) {
        let mut escaped = String::new();
        for c in quick_xml::escape::escape(text.to_string()).replace("&amp;", "&#x26;").chars() {
            match c.is_ascii_graphic() {
                true => escaped.push(c),
                false => _ = write!(escaped, "&#{};", u32::from(c)),
            }
        }
        self.element(tag, |xml| xml.emit(Event::Text(BytesText::from_escaped(escaped))));
    }

    /// An element that only version 2 puts around its content.
    pub fn wrapped(&mut self, tag: &'static str, content: impl FnOnce(&mut Self)) {
        match self.version {
            Version::Two => self.element(tag, content),
            Version::Three => content(self),
        }
    }

    fn name(&mut self, name: &Name) {
        match name {
            Name::Plain(text) => self.text("name", text),
            Name::Sharp(name) => self.element("sharp", |xml| xml.name(name)),
            Name::Labelled(name, values) => self.element("labeledSymbol", |xml| {
                xml.name(name);
                xml.each("numberLabel", values, |xml, value| xml.text("number", value));
            }),
        }
    }

    pub fn symbol(&mut self, f: Sym) {
        self.name(self.symbols.name(f));
    }

    /// An element about `f`, which starts with its name and its arity.
    pub fn entry(&mut self, tag: &'static str, f: Sym, content: impl FnOnce(&mut Self)) {
        self.element(tag, |xml| {
            xml.symbol(f);
            xml.text("arity", xml.symbols.arity(f));
            content(xml);
        });
    }

    pub fn variable(&mut self, x: Var) {
        self.text("var", self.variables.name(x));
    }

    pub fn term(&mut self, term: &Term) {
        let Some(f) = term.root() else { return self.variable(term.var_bound() - 1) };
        self.element("funapp", |xml| {
            xml.symbol(f);
            term.args().iter().for_each(|arg| xml.wrapped("arg", |xml| xml.term(arg)));
        });
    }

    /// `term` with a hole at `position`.
    pub fn context(&mut self, term: &Term, position: &[usize]) {
        let (Some(f), Some((&i, below))) = (term.root(), position.split_first()) else {
            return self.leaf("box");
        };
        self.element("funContext", |xml| {
            xml.symbol(f);
            xml.each("before", &term.args()[..i], Xml::term);
            xml.context(&term.args()[i], below);
            xml.each("after", &term.args()[i + 1..], Xml::term);
        });
    }

    /// Arguments, which count from 1 in a document.
    pub fn positions(&mut self, tag: &'static str, arguments: &[usize]) {
        self.each(tag, arguments, |xml, i| xml.text("position", i + 1));
    }

    fn sides(&mut self, lhs: &Term, rhs: &Term) {
        self.wrapped("lhs", |xml| xml.term(lhs));
        self.wrapped("rhs", |xml| xml.term(rhs));
    }

    pub fn rule_as(&mut self, tag: &'static str, rule: &Rule) {
        self.element(tag, |xml| {
            xml.sides(&rule.lhs, &rule.rhs);
            if !rule.conditions.is_empty() {
                xml.each("conditions", &rule.conditions, |xml, condition| {
                    xml.element("condition", |xml| xml.sides(&condition.lhs, &condition.rhs));
                });
            }
        });
        self.line();
    }

    pub fn rule(&mut self, rule: &Rule) {
        self.rule_as("rule", rule);
    }

    pub fn rules<'r>(&mut self, tag: &'static str, rules: impl IntoIterator<Item = &'r Rule>) {
        self.element(tag, |xml| xml.each("rules", rules, Xml::rule));
    }

    pub fn removal(&mut self, tag: &'static str, rules: &Removal) {
        self.rules(tag, if self.version == Version::Two { &rules.kept } else { &rules.removed });
    }

    /// `may_be_weak` says whether the format distinguishes weak steps here.
    pub fn reduction(&mut self, step: &Reduction, may_be_weak: bool) {
        self.element("rewriteStep", |xml| {
            xml.positions("positionInTerm", &step.position);
            xml.rule(&step.rule);
            if may_be_weak && step.rule.weak {
                xml.leaf("relative");
            }
            xml.term(&step.result);
        });
    }

    pub fn derivation(&mut self, derivation: &Derivation) {
        self.element("rewriteSequence", |xml| {
            xml.element("startTerm", |xml| xml.term(&derivation.start));
            derivation.steps.iter().for_each(|step| xml.reduction(step, true));
        });
    }
}
