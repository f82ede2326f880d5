//! Unique names for the symbols, and the syntax in which they are printed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Table;
use crate::program::{Builtin, Literal, Sort};
use crate::term::{ANY_PRECEDENCE, Notation, Part, Sym};

impl<'m> Table<'m> {
    pub fn add_syntax(&mut self) {
        let mut namesakes: FxHashMap<String, Vec<Sym>> = FxHashMap::default();
        for f in self.program.symbols() {
            namesakes.entry(self.program.operator(f).name.clone()).or_default().push(f);
        }
        let mut taken: FxHashSet<String> = namesakes.keys().cloned().collect();
        let readers = self.literal_kinds();
        for f in self.program.symbols() {
            let namesakes = &namesakes[&self.program.operator(f).name];
            let notation = self.notation(f, namesakes, &readers);
            let mut name = self.program.operator(f).name.clone();
            if namesakes.len() > 1 && namesakes.iter().find(|&&g| self.is_text(g)) != Some(&f) {
                // The instances of `_==_` differ only in their arguments.
                let first = &self.program.operator(f).declarations[0];
                let position =
                    self.attributes[f.index()].polymorphic.iter().min().and_then(|it| it.checked_sub(1));
                let sort = position.and_then(|i| first.arguments.get(i)).unwrap_or(&first.result);
                name = format!("{name}.{}", self.sort_name(*sort));
                while !taken.insert(name.clone()) {
                    name.push('\'');
                }
            }
            let symbol = &mut self.program.signature[f];
            (symbol.name, symbol.notation) = (name, Some(Arc::new(notation)));
        }
    }

    fn is_text(&self, f: Sym) -> bool {
        matches!(self.program.builtin(f), Some(Builtin::Literal(Literal::Opaque { .. })))
    }

    /// A sort, or a sort of a kind.
    fn sort_name(&self, sort: Sort) -> &str {
        self.program.sorts.names[sort].trim_matches(['[', ']'])
    }

    /// The classes of hooks that make Maude's parser take literals, each with a kind that has them.
    fn literal_kinds(&self) -> Vec<(&'m str, Sort)> {
        let numbers = ["SuccSymbol", "MinusSymbol"]
            .map(|class| self.of_class(class).into_iter().map(move |f| (class, f)));
        let all = numbers.into_iter().flatten().chain(self.families.iter().copied());
        all.map(|(class, f)| (class, self.program.kind(f))).collect()
    }

    /// Those of the arguments, and then that of the result.
    fn kinds(&self, f: Sym) -> impl Iterator<Item = Sort> {
        let first = &self.program.operator(f).declarations[0];
        first.arguments.iter().chain([&first.result]).map(|&sort| self.program.sorts.kinds[sort])
    }

    fn notation(&self, f: Sym, namesakes: &[Sym], readers: &[(&str, Sort)]) -> Notation {
        let (operator, arity) = (self.program.operator(f), self.program.signature[f].arity);
        let kinds: Vec<Sort> = self.kinds(f).collect();
        let mut rivals =
            namesakes.iter().filter(|&&g| g != f && self.program.signature[g].arity == arity).peekable();
        let is_literal_elsewhere = arity == 0
            && readers.iter().any(|&(class, kind)| kind != kinds[0] && is_literal_of(class, &operator.name));
        let has_rivals = is_literal_elsewhere || rivals.peek().is_some();
        let is_ambiguous = is_literal_elsewhere
            || rivals.any(|&g| self.kinds(g).take(arity).eq(kinds[..arity].iter().copied()));
        // The instances of a polymorph never need to be told apart by their results.
        let is_qualified = is_ambiguous || has_rivals && self.attributes[f.index()].polymorphic.is_empty();
        let pieces = if self.is_text(f) { vec![&*operator.name] } else { pieces(&operator.name, arity) };
        let (precedence, bounds) = self.gathering(f, &pieces, &kinds);
        let mut bounds = bounds.into_iter();
        let part = |&piece: &&str| match piece {
            "_" if arity > 0 => Part::Hole(bounds.next().unwrap_or(ANY_PRECEDENCE)),
            _ => Part::Token(piece.into()),
        };
        let shared = |(position, kind): (usize, &Sort)| {
            Some(*kind)
                .filter(|_| !self.attributes[f.index()].polymorphic.contains(&((position + 1) % (arity + 1))))
        };
        Notation {
            parts: pieces.iter().map(part).collect(),
            precedence,
            kinds: kinds.iter().enumerate().map(shared).collect(),
            qualifier: is_qualified.then(|| self.sort_name(operator.declarations[0].result).into()),
            is_ambiguous,
        }
    }

    /// The precedence, and the loosest one in each hole, with Maude's defaults.
    fn gathering(&self, f: Sym, pieces: &[&str], kinds: &[Sort]) -> (i32, Vec<i32>) {
        let (attributes, arity) = (&self.attributes[f.index()], kinds.len() - 1);
        let is_hole = |i: usize| arity > 0 && pieces.get(i) == Some(&"_");
        let holes: Vec<usize> = (0..pieces.len()).filter(|&i| is_hole(i)).collect();
        if holes.is_empty() {
            return (0, Vec::new());
        }
        let (left_bare, right_bare) = (is_hole(0), is_hole(pieces.len() - 1));
        let default = match (left_bare || right_bare, arity) {
            _ if matches!(self.program.builtin(f), Some(Builtin::SortTest { .. })) => 51,
            (false, _) => 0,
            (true, 1) => 15,
            (true, _) => 41,
        };
        let precedence = attributes.precedence.and_then(|it| it.try_into().ok()).unwrap_or(default);
        let is_enclosed = |i: usize| i > 0 && i + 1 < pieces.len() && !is_hole(i - 1) && !is_hole(i + 1);
        let mut letters: Vec<&str> = holes.iter().map(|&i| if is_enclosed(i) { "&" } else { "E" }).collect();
        if attributes.gather.len() == holes.len() {
            letters.clone_from(&attributes.gather);
        } else if left_bare && right_bare && precedence > 0 && kinds == [kinds[0]; 3] {
            // An infix operator whose sorts let it nest on one side only associates to that side.
            let (all, sorts) = (&self.program.operator(f).declarations, &self.program.sorts);
            let nests = |i: usize| {
                all.iter()
                    .any(|inner| all.iter().any(|outer| sorts.is_below(inner.result, outer.arguments[i])))
            };
            if attributes.has("assoc") {
                letters[0] = "e";
            } else if nests(0) != nests(1) {
                letters[usize::from(nests(0))] = "e";
            }
        }
        let bound = |letter: &str| match letter {
            "e" => (precedence - 1).max(0),
            "E" => precedence,
            _ => ANY_PRECEDENCE,
        };
        (precedence, letters.into_iter().map(bound).collect())
    }
}

/// Whether a hook of this class makes Maude take the token for a literal.
fn is_literal_of(class: &str, token: &str) -> bool {
    let is_natural = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match class {
        "SuccSymbol" => is_natural(token) && token != "0",
        "MinusSymbol" => token.strip_prefix('-').is_some_and(is_natural),
        "SMT_NumberSymbol" => token.trim_start_matches('-').split('/').all(is_natural),
        "FloatSymbol" => token.contains(['.', 'e', 'E', 'I']) && token.parse::<f64>().is_ok(),
        "StringSymbol" => token.starts_with('"'),
        _ => token.starts_with('\''),
    }
}

/// The tokens and underscores of a name. Strings in it stay whole.
fn pieces(name: &str, arity: usize) -> Vec<&str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    let (mut quoted, mut escaped) = (false, false);
    for (i, c) in name.char_indices() {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        if !quoted && ("`()[]{},".contains(c) || c == '_' && arity > 0) {
            pieces.extend([&name[start..i], &name[i..=i]]);
            start = i + 1;
        }
    }
    pieces.push(&name[start..]);
    pieces.retain(|&piece| !piece.is_empty() && piece != "`");
    pieces
}
