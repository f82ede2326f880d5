//! The XTC format of the Termination Problem Database, read as a stream of XML events.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::decode::MARKS;
use super::draft::{Annotation, Draft, Form, Node, Undeclared};
use super::error::{Reading, fault, quote, unsupported};
use super::keywords;
use crate::rewrite::Strategy;

pub(super) fn read(text: &str) -> Reading<Draft<'_>> {
    let mut xml = quick_xml::Reader::from_str(text);
    xml.config_mut().expand_empty_elements = true;
    let mut reader = Reader {
        source: text,
        xml,
        at: 0,
        first_condition: None,
        declared: FxHashMap::default(),
        spellings: text.contains(MARKS).then(FxHashMap::default),
        draft: Draft::new(text, Undeclared::Symbol),
    };
    reader.expect("problem")?;
    reader.problem()?;
    match reader.child_or_end(true)? {
        None => Ok(reader.draft),
        Some(_) => fault(reader.at, "a second element after `</problem>`"),
    }
}

/// The elements that may appear, in lower case.
const ELEMENTS: &[&str] = &[
    "arg",
    "funapp",
    "name",
    "var",
    "lhs",
    "rhs",
    "rule",
    "funcsym",
    "arity",
    "replacementmap",
    "entry",
    "rules",
    "signature",
    "trs",
    "problem",
    "strategy",
    "startterm",
    "full",
    "status",
    "metainformation",
    "comment",
    "relrules",
    "conditions",
    "condition",
    "conditiontype",
    "theory",
];

struct Reader<'s> {
    source: &'s str,
    xml: quick_xml::Reader<&'s [u8]>,
    /// Where the last event begins.
    at: usize,
    first_condition: Option<usize>,
    /// For each declared name, its text with the blanks around it.
    declared: FxHashMap<Cow<'s, str>, &'s str>,
    /// If the file has zero-width spaces, which are dropped: how each text was first written.
    spellings: Option<FxHashMap<String, String>>,
    draft: Draft<'s>,
}

impl<'s> Reader<'s> {
    fn event(&mut self) -> Reading<Event<'s>> {
        self.at = self.xml.buffer_position() as usize;
        let event = self.xml.read_event();
        event.or_else(|error| fault(self.xml.error_position() as usize, format!("malformed XML: {error}")))
    }

    /// Enters the next child of the current element, or leaves the current element.
    fn child(&mut self) -> Reading<Option<&'static str>> {
        self.child_or_end(false)
    }

    fn child_or_end(&mut self, may_end: bool) -> Reading<Option<&'static str>> {
        let is_blank = |c: char| c.is_whitespace() || MARKS.contains(&c);
        loop {
            match self.event()? {
                Event::Start(tag) => {
                    let element = self.element(&tag)?;
                    return self.check_attributes(&tag, element).map(|()| Some(element));
                }
                Event::End(_) => return Ok(None),
                Event::Eof if may_end => return Ok(None),
                Event::Eof => return self.truncated(),
                Event::Text(text) if text.trim_ascii().is_empty() => {}
                Event::Text(text) if String::from_utf8_lossy(&text).chars().all(is_blank) => {}
                Event::Text(text) => {
                    let blank = text.len() - text.trim_ascii_start().len();
                    return fault(self.at + blank, "expected an element, found text");
                }
                Event::CData(_) => return fault(self.at, "expected an element, found text"),
                _ => {}
            }
        }
    }

    fn truncated<T>(&self) -> Reading<T> {
        fault(self.at, "unclosed element: the file ends before `</problem>`")
    }

    fn element(&self, tag: &BytesStart) -> Reading<&'static str> {
        let name = tag.local_name().into_inner();
        match ELEMENTS.iter().find(|known| known.as_bytes().eq_ignore_ascii_case(name)) {
            Some(&"problem") => match tag.try_get_attribute("type") {
                Ok(Some(kind)) if !kind.value.eq_ignore_ascii_case(b"termination") => unsupported(
                    self.at,
                    &format!("problems of type {}", quote(&String::from_utf8_lossy(&kind.value))),
                ),
                Ok(_) => Ok("problem"),
                Err(error) => fault(self.at, format!("malformed XML: {error}")),
            },
            Some(known) => Ok(known),
            None => match String::from_utf8_lossy(name).to_ascii_lowercase().as_str() {
                "lambda" | "application" | "higherordersignature" => {
                    unsupported(self.at, "higher-order problems")
                }
                "constructor-based" | "automaton" => {
                    unsupported(self.at, "problems with restricted start terms")
                }
                other => fault(self.at, format!("unknown element {}", quote(&format!("<{other}>")))),
            },
        }
    }

    /// Refuses an attribute that XTC does not have, since it may be meant to change the problem.
    fn check_attributes(&self, tag: &BytesStart, element: &str) -> Reading<()> {
        if matches!(element, "comment" | "status" | "metainformation") {
            return Ok(());
        }
        for attribute in tag.attributes() {
            let key = attribute.or_else(|error| fault(self.at, format!("malformed XML: {error}")))?.key;
            let name = String::from_utf8_lossy(key.into_inner());
            let is_of_xml = name.starts_with("xml") || name.to_ascii_lowercase().ends_with("schemalocation");
            if !(is_of_xml || element == "problem" && name == "type") {
                return fault(self.at, format!("unknown attribute {} of `<{element}>`", quote(&name)));
            }
        }
        Ok(())
    }

    fn misplaced<T>(&self, found: Option<&str>, expected: &str) -> Reading<T> {
        let found = found.map_or("a closing tag".into(), |name| format!("`<{name}>`"));
        fault(self.at, format!("expected {expected}, found {found}"))
    }

    fn expect(&mut self, name: &str) -> Reading<()> {
        match self.child()? {
            Some(found) if found == name => Ok(()),
            found => self.misplaced(found, &format!("`<{name}>`")),
        }
    }

    fn leave(&mut self) -> Reading<()> {
        match self.child()? {
            None => Ok(()),
            found => self.misplaced(found, "a closing tag"),
        }
    }

    fn skip(&mut self) -> Reading<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.event()? {
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                Event::Eof => return self.truncated(),
                _ => {}
            }
        }
        Ok(())
    }

    /// The text of the current element without the blanks around it, and where it stands.
    fn text(&mut self) -> Reading<(Cow<'s, str>, usize)> {
        let start = self.xml.buffer_position() as usize;
        let mut text = Cow::Borrowed("");
        loop {
            let piece = match self.event()? {
                Event::Text(piece) => piece.unescape(),
                Event::CData(piece) => piece.decode().map_err(Into::into),
                Event::End(_) => break,
                Event::Start(_) => return fault(self.at, "expected text, found an element"),
                Event::Eof => return self.truncated(),
                _ => continue,
            };
            text += piece.or_else(|error| fault(self.at, format!("malformed XML: {error}")))?;
        }
        if let Some(spellings) = &mut self.spellings {
            let (written, plain) = (text.trim(), text.replace(MARKS, ""));
            if spellings.entry(plain.trim().into()).or_insert_with(|| written.into()) != written {
                let name = quote(plain.trim());
                return fault(start, format!("{name} is written both with and without a zero-width space"));
            }
            text = plain.into();
        }
        match text.trim() {
            "" => fault(start, "this element is empty"),
            trimmed if trimmed.contains(char::is_control) => {
                fault(start, "a line break or control character in a name")
            }
            trimmed if trimmed.len() < text.len() => Ok((trimmed.to_owned().into(), start)),
            _ => Ok((text, start)),
        }
    }

    fn number(&mut self) -> Reading<(usize, usize)> {
        let (text, at) = self.text()?;
        text.parse()
            .map(|n| (n, at))
            .or_else(|_| fault(at, format!("expected a natural number, found {}", quote(&text))))
    }

    fn problem(&mut self) -> Reading<()> {
        let mut has_system = false;
        while let Some(name) = self.child()? {
            match name {
                "trs" if !has_system => {
                    has_system = true;
                    self.system()?;
                }
                "strategy" if self.draft.strategy.is_none() => {
                    let (text, at) = self.text()?;
                    self.draft.strategy = Some(match text.to_ascii_uppercase().as_str() {
                        "FULL" => Strategy::Full,
                        "INNERMOST" => Strategy::Innermost,
                        "OUTERMOST" => Strategy::Outermost,
                        _ => {
                            return fault(
                                at,
                                format!(
                                    "unknown strategy {}: expected FULL, INNERMOST or OUTERMOST",
                                    quote(&text)
                                ),
                            );
                        }
                    });
                }
                "startterm" => {
                    self.expect("full")?;
                    self.skip()?;
                    self.leave()?;
                }
                "status" | "metainformation" | "comment" => self.skip()?,
                _ => return self.misplaced(Some(name), "one `<trs>` and one `<strategy>`"),
            }
        }
        if !has_system {
            return self.misplaced(None, "`<trs>`");
        }
        match (self.draft.annotations.first(), self.draft.strategy) {
            (None, _) => {}
            (Some(_), None | Some(Strategy::Full)) => self.draft.strategy = Some(Strategy::ContextSensitive),
            (Some(map), Some(strategy)) => {
                return unsupported(map.at, &format!("{strategy} context-sensitive problems"));
            }
        }
        Ok(())
    }

    fn system(&mut self) -> Reading<()> {
        let mut has_rules = false;
        while let Some(name) = self.child()? {
            match name {
                "rules" => {
                    has_rules = true;
                    self.rules(false)?;
                }
                "signature" => {
                    while let Some(name) = self.child()? {
                        if name != "funcsym" {
                            return self.misplaced(Some(name), "`<funcsym>`");
                        }
                        self.symbol()?;
                    }
                }
                "comment" => self.skip()?,
                "conditiontype" if self.draft.condition_type.is_none() => {
                    let (text, at) = self.text()?;
                    self.draft.condition_type = Some(keywords::condition_type(&text, at)?);
                }
                "relrules" => self.rules(true)?,
                _ => return self.misplaced(Some(name), "`<rules>` or `<signature>`"),
            }
        }
        if let (Some(at), None) = (self.first_condition, self.draft.condition_type) {
            return fault(at, "a conditional rule needs a `<conditiontype>`, ORIENTED or JOIN");
        }
        self.suspect_undeclared();
        if has_rules { Ok(()) } else { self.misplaced(None, "`<rules>`") }
    }

    /// A symbol that the signature lacks is likely to be misspelt. Without any declaration the rules give the
    /// signature.
    fn suspect_undeclared(&mut self) {
        let Draft { nodes, names, .. } = &self.draft;
        let is_missing = |node: &&Node| node.form == Form::Symbol && !names[node.name as usize].is_declared;
        if let Some(node) = nodes.iter().find(is_missing).filter(|_| !self.declared.is_empty()) {
            let (at, name) = (node.at as usize, quote(&names[node.name as usize].text));
            self.draft.warn(at, format!("{name} is not declared in the `<signature>`"));
        }
    }

    fn rules(&mut self, weak: bool) -> Reading<()> {
        while let Some(name) = self.child()? {
            match name {
                "rule" => self.rule(weak)?,
                "relrules" if !weak => self.rules(true)?,
                _ => return self.misplaced(Some(name), "`<rule>`"),
            }
        }
        Ok(())
    }

    fn rule(&mut self, weak: bool) -> Reading<()> {
        self.draft.begin_rule();
        if weak {
            self.draft.make_rule_weak();
        }
        self.sides()?;
        match self.child()? {
            None => return Ok(()),
            Some("conditions") => {}
            found => return self.misplaced(found, "`</rule>`"),
        }
        while let Some(name) = self.child()? {
            if name != "condition" {
                return self.misplaced(Some(name), "`<condition>`");
            }
            self.first_condition.get_or_insert(self.at);
            self.sides()?;
            self.draft.add_condition(None);
            self.leave()?;
        }
        self.leave()
    }

    fn sides(&mut self) -> Reading<()> {
        ["lhs", "rhs"].into_iter().try_for_each(|side| {
            self.expect(side)?;
            self.term()
        })
    }

    /// Reads the term in the current element, and leaves that element.
    fn term(&mut self) -> Reading<()> {
        let mut open: Vec<usize> = Vec::new();
        loop {
            match self.child()? {
                Some("var") => {
                    let (name, at) = self.text()?;
                    self.draft.push(&open, name, at, Form::Variable)?;
                    self.leave()?;
                }
                Some("funapp") => {
                    self.expect("name")?;
                    let (name, at) = self.text()?;
                    open.push(self.draft.push(&open, name, at, Form::Symbol)?);
                }
                found => return self.misplaced(found, "`<funapp>` or `<var>`"),
            }
            loop {
                if open.is_empty() {
                    return Ok(());
                }
                match self.child()? {
                    Some("arg") => break,
                    None => open.pop(),
                    found => return self.misplaced(found, "`<arg>`"),
                };
                self.leave()?;
            }
        }
    }

    fn symbol(&mut self) -> Reading<()> {
        self.expect("name")?;
        let (name, at) = self.text()?;
        let written = self.source.get(at..self.at).unwrap_or_default();
        if *self.declared.entry(name.clone()).or_insert(written) != written {
            return fault(
                at,
                format!(
                    "two symbols are both named {}, since blanks around a name do not count",
                    quote(&name)
                ),
            );
        }
        self.expect("arity")?;
        let (arity, _) = self.number()?;
        self.draft.declare_symbol(name.clone(), arity, at)?;
        while let Some(element) = self.child()? {
            if element == "theory" {
                let (text, at) = self.text()?;
                self.draft.theories.push((name.clone(), keywords::theory(&text, at)?, at));
                continue;
            }
            if element != "replacementmap" {
                return self.misplaced(Some(element), "`<theory>` or `<replacementmap>`");
            }
            let mut map = Annotation { name: name.clone(), at: self.at, entries: Vec::new(), is_list: false };
            while let Some(element) = self.child()? {
                if element != "entry" {
                    return self.misplaced(Some(element), "`<entry>`");
                }
                map.entries.push(self.number()?);
            }
            self.draft.annotations.push(map);
        }
        Ok(())
    }
}
