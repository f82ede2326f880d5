//! Rules over terms, with their conditions and whatever stands between them.

use rustc_hash::FxHashMap;

use super::advice::{explain, first_term, prefix_form};
use super::comments::skip_comment;
use super::lex::{at_block, at_rule, eat_arrow, line, marker, name, on_same_line, word};
use super::term::term;
use crate::format::draft::{Draft, Form, Relation};
use crate::format::error::{Reading, fault, quote, unsupported};
use crate::format::scan::Scanner;

/// What is known of the rules so far. Some of it can be judged only at the end of the file.
#[derive(Default)]
pub(super) struct Rules<'s> {
    is_bare: bool,
    /// Where the current rule begins, and where the text that may explain an error in it does.
    start: usize,
    from: usize,
    /// The last right side.
    right_side: &'s str,
    /// The first condition of each kind: with `==`, with `->` and with `-><-`.
    equality: Option<usize>,
    oriented: Option<usize>,
    join: Option<usize>,
    /// Whether a comma stands between two rules.
    has_commas: bool,
    /// The first later condition that could be a rule of its own.
    later_arrow: Option<usize>,
    /// Whether a comment needs no warning any more.
    has_comments: bool,
    /// The nodes that end a rule with a name such as `off;`.
    endings: Vec<usize>,
}

impl<'s> Rules<'s> {
    /// For the syntax without blocks, which has comments, and whose conditions are not read.
    pub fn without_block() -> Rules<'s> {
        Rules { is_bare: true, has_comments: true, ..Rules::default() }
    }

    /// Reads rules up to a `)`, a block or the end of the text.
    pub fn read(&mut self, input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
        let mut after_rule = false;
        loop {
            let end = input.at;
            self.gap(input, draft, after_rule)?;
            if matches!(input.peek(), None | Some(b')')) || at_block(input) {
                return Ok(());
            }
            let runs_on = after_rule && !input.text[end..input.at].contains('\n');
            (self.from, self.start) = (if runs_on { self.start } else { input.at }, input.at);
            self.rule(input, draft)?;
            after_rule = true;
        }
    }

    /// Skips separators and comments. Their characters are names too, where a rule begins with them.
    fn gap(&mut self, input: &mut Scanner<'s>, draft: &mut Draft<'s>, after_rule: bool) -> Reading<()> {
        let mut trails = after_rule;
        loop {
            trails &= on_same_line(input);
            let is_tight = input.rest().starts_with(';');
            match input.peek() {
                Some(b',') => self.has_commas |= after_rule,
                Some(b';') if trails && ends_rule(input, is_tight) => {}
                Some(b'.') if trails && word(&mut { *input }) == "." && !at_rule(input) => {}
                _ if (marker(input.rest()).is_some() || input.rest().starts_with("/*"))
                    && !at_rule(input) =>
                {
                    self.comment(input, draft, trails)?;
                    continue;
                }
                _ => return Ok(()),
            }
            input.at += 1;
        }
    }

    fn comment(&mut self, input: &mut Scanner<'s>, draft: &mut Draft<'s>, trails: bool) -> Reading<()> {
        let at = input.at;
        if let Some(marker) = marker(input.rest()).filter(|_| trails) {
            let text = line(input)[marker.len()..].trim();
            let operand = first_term(text);
            let is_variable = draft.find(operand).is_some_and(|name| name.is_variable);
            let is_whole =
                !operand.is_empty() && text[operand.len()..].trim_matches([' ', ')', ',']).is_empty();
            let form = prefix_form(self.right_side, marker, operand);
            if is_variable && is_whole {
                return fault(at, format!("infix operators are not supported: {form}"));
            }
            if is_variable || is_whole && (operand.ends_with(')') || draft.find(operand).is_some()) {
                draft.warn(
                    at,
                    format!("the rest of this line is read as a comment; if `{marker}` is a symbol, {form}"),
                );
                return skip_comment(input);
            }
        }
        if !std::mem::replace(&mut self.has_comments, true) {
            draft.warn(
                at,
                "WST has no comments among its rules, but this text and others like it are read as comments",
            );
        }
        skip_comment(input)
    }

    /// A term. If there is none, the error says what the text seems to mean.
    fn side(&self, input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
        term(input, draft, |input| name(input, "a term"))
            .map_err(|fault| explain(input, self.from, self.start, fault))
    }

    fn expected(&self, input: &mut Scanner, what: &str) -> Reading<()> {
        input.expected(what).map_err(|fault| explain(input, self.from, self.start, fault))
    }

    fn rule(&mut self, input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<()> {
        draft.begin_rule();
        self.side(input, draft)?;
        input.peek();
        let arrow = input.at;
        match { *input }.word(|_| false) {
            word @ ("=" | "==" | "-><-" | "<->") => {
                return unsupported(
                    arrow,
                    &format!("expected `->`, found `{word}`: equations other than A, C and AC"),
                );
            }
            "=>" | "-->" | ":=" | "==>" | "~>" | "-" => return input.expected("`->`"),
            _ if !eat_arrow(input) => return self.expected(input, "`->`"),
            _ => {}
        }
        if input.rest().starts_with('=') {
            input.at += 1;
            draft.make_rule_weak();
        }
        let (start, mut last) = (input.at, draft.nodes.len());
        self.side(input, draft)?;
        self.right_side = input.text[start..input.at].trim();
        if eat_bar(input) {
            if self.is_bare {
                // Some tools write them before the bar and some after it, and both look alike.
                return fault(
                    input.at - 1,
                    "conditional rules are not supported after variables in brackets; use `(VAR ...)` and `(RULES l -> r | s -> t)`",
                );
            }
            last = self.conditions(input, draft)?;
        }
        let node = draft.nodes[last];
        let text = &draft.names[node.name as usize].text;
        if node.form == Form::Bare && text.ends_with([';', '.']) && text.contains(|c| c != ';' && c != '.') {
            self.endings.push(last);
        }
        Ok(())
    }

    /// Reads the conditions of a rule, and gives the first node of their last term.
    fn conditions(&mut self, input: &mut Scanner<'s>, draft: &mut Draft<'s>) -> Reading<usize> {
        let mut first = None;
        loop {
            let (at, relation) = self.left_side_and_relation(input, draft)?;
            let last = draft.nodes.len();
            self.side(input, draft)?;
            draft.add_condition(relation);
            match (first, relation) {
                (None, _) => first = Some(relation),
                (Some(None), Some(Relation::Oriented)) => return fault(at, RULE_OR_CONDITION),
                (_, Some(Relation::Oriented)) => self.later_arrow = self.later_arrow.or(Some(at)),
                _ => {}
            }
            let mut ahead = *input;
            if !ahead.eat(b',') {
                return Ok(last);
            }
            let breaks_line = !on_same_line(&ahead);
            if matches!(ahead.peek(), None | Some(b')')) {
                return Ok(last);
            }
            if breaks_line && column(input.text, ahead.at) <= column(input.text, self.start) {
                draft.warn(ahead.at, "after the comma, this is one more condition of the rule before it; drop the comma if it is a rule");
            }
            *input = ahead;
        }
    }

    /// Reads a condition up to its right side. Gives its place, and its relation unless that is `==`.
    fn left_side_and_relation(
        &mut self,
        input: &mut Scanner<'s>,
        draft: &mut Draft<'s>,
    ) -> Reading<(usize, Option<Relation>)> {
        input.peek();
        let (at, mut ahead) = (input.at, *input);
        let head = word(&mut ahead);
        // `x==y` is one name only if a relation follows the term that it begins.
        let is_joined = |&length: &usize| {
            ahead.at = at + first_term(input.rest()).len();
            length > 0 && relation(&mut ahead).is_none()
        };
        match head.find("==").filter(is_joined) {
            Some(length) => {
                input.at += draft.push(&[], head[..length].into(), at, Form::Bare).map(|_| length)?
            }
            None => self.side(input, draft)?,
        }
        let relation = relation(input);
        match relation {
            Some(None) => self.equality.get_or_insert(at),
            Some(Some(Relation::Oriented)) => self.oriented.get_or_insert(at),
            Some(Some(Relation::Join)) => self.join.get_or_insert(at),
            None => {
                let what = "`->`, `==` or `-><-` in this condition";
                return self.expected(input, what).map(|()| (at, None));
            }
        };
        Ok((at, relation.flatten()))
    }

    pub fn finish(self, text: &'s str, draft: &mut Draft<'s>) -> Reading<()> {
        match (draft.condition_type, self.equality, self.oriented, self.join) {
            (None, Some(at), ..) => {
                return fault(
                    at,
                    "a conditional rule with `==` needs `(CONDITIONTYPE ORIENTED)` or `(CONDITIONTYPE JOIN)`; or write `->` or `-><-`",
                );
            }
            (Some(Relation::Join), _, Some(at), _) | (Some(Relation::Oriented), _, _, Some(at)) => {
                return fault(at, "this condition is not of the type that CONDITIONTYPE gives");
            }
            _ => {}
        }
        if let Some(at) = self.later_arrow.filter(|_| self.has_commas) {
            return fault(at, RULE_OR_CONDITION);
        }
        self.drop_terminators(text, draft);
        Ok(())
    }

    /// `off;` is a name, but one that only ever ends a rule is `off` and a terminator.
    fn drop_terminators(&self, text: &'s str, draft: &mut Draft<'s>) {
        if self.endings.is_empty() {
            return;
        }
        let mut elsewhere: FxHashMap<u32, usize> = FxHashMap::default();
        draft.nodes.iter().for_each(|node| *elsewhere.entry(node.name).or_default() += 1);
        self.endings.iter().for_each(|&index| *elsewhere.entry(draft.nodes[index].name).or_default() -= 1);
        let mut is_first = true;
        for &index in &self.endings {
            let (node, at) = (draft.nodes[index], draft.nodes[index].at as usize);
            let name = &draft.names[node.name as usize];
            if elsewhere[&node.name] > 0 || name.is_declared || name.is_variable {
                continue;
            }
            let written = &text[at..at + name.text.len()];
            let (stem, terminator) = written.split_at(written.trim_end_matches([';', '.']).len());
            draft.rename(index, stem);
            if std::mem::take(&mut is_first) {
                let (written, stem) = (quote(written), quote(stem));
                draft.warn(at, format!("{written} is read as {stem} and the end of a rule; WST needs no `{terminator}` there, and other tools take it for a part of the name"));
            }
        }
    }
}

const RULE_OR_CONDITION: &str = "this may be one more condition or a new rule: where rules have conditions, write no commas between rules, and do not mix `==` with `->`";

fn column(text: &str, at: usize) -> usize {
    text[..at].chars().rev().take_while(|&c| c != '\n').count()
}

/// Whether the `;` after a rule ends it, rather than begins a comment or is a symbol.
fn ends_rule(input: &Scanner, is_tight: bool) -> bool {
    let mut after = *input;
    after.at += 1;
    let is_last = !on_same_line(&after) || after.peek() == Some(b')');
    (is_tight || !at_rule(input))
        && (is_last || at_rule(&after) || marker(after.rest()).is_some_and(|it| it != ";"))
}

/// Consumes the `|` or `<=` that sets off conditions.
fn eat_bar(input: &mut Scanner) -> bool {
    let (trails, mut ahead) = (on_same_line(input), *input);
    ahead.peek();
    let length = match ahead.rest().as_bytes() {
        [b'|', b'|', ..] => return false,
        [b'|', ..] if trails || word(&mut { ahead }).is_empty() => 1,
        [b'<', b'=', ..=b' ', ..] if trails && !at_rule(&ahead) => 2,
        _ => return false,
    };
    input.at = ahead.at + length;
    true
}

/// Consumes the relation of a condition. That of `==` is left to the file's condition type.
fn relation(input: &mut Scanner) -> Option<Option<Relation>> {
    if ["-><-", "->*<-", "↓"].iter().any(|join| input.eat_str(join)) {
        Some(Some(Relation::Join))
    } else if input.eat_str("->* ") || eat_arrow(input) {
        Some(Some(Relation::Oriented))
    } else {
        (input.eat_str("==") || input.eat_str("= ")).then_some(None)
    }
}
