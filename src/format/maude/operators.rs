//! Operator declarations. Those with one name and the same kinds make one symbol; others stay
//! apart, each with its own list.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::{self, Attributes};
use super::lex::{Token, name, pieces};
use super::outline::{Booleans, Program, Statement};
use super::sorts;
use crate::format::MAX_ARITY;
use crate::format::error::{Reading, arguments, fault, quote, unsupported};
use crate::rewrite::{Declaration, Sort, Sorts};
use crate::term::{ANY_PRECEDENCE, Evaluation, Notation, Part, Signature, Symbol};

/// The operators of BOOL that are not free, or rest on those that are not.
pub const CONNECTIVES: [&str; 7] = ["_and_", "_or_", "_xor_", "not_", "_implies_", "_==_", "_=/=_"];
pub const BRANCH: &str = "if_then_else_fi";

struct Operator {
    name: String,
    /// Those of the arguments, and then that of the result.
    kinds: Vec<Sort>,
    attributes: Attributes,
    declarations: Vec<Declaration>,
    /// The modules that declare it, each with its own name and attributes if they are renamed.
    modules: Vec<(usize, Option<(String, Attributes)>)>,
}

/// A module that declares a symbol.
pub struct Source {
    pub module: usize,
    /// How the module writes the symbol, if a renaming has changed that.
    pub old_notation: Option<Arc<Notation>>,
}

/// The signature, and for each symbol the modules that declare it.
pub fn declare(program: &Program, sorts: &mut Sorts) -> Reading<(Signature, Vec<Vec<Source>>)> {
    let mut old_names = FxHashMap::default();
    let mut operators: Vec<Operator> = Vec::new();
    let mut numbers: FxHashMap<(String, Vec<Sort>), usize> = FxHashMap::default();
    for (module, content) in program.modules.iter().enumerate() {
        let (renaming, seen) = (&content.renaming, content.renaming.undo(sorts));
        for statement in
            content.statements.iter().filter(|statement| statement.keyword.is_among(&["op", "ops"]))
        {
            let (names, declaration, attributes) = split(statement, &seen)?;
            let kinds: Vec<Sort> =
                declaration.arguments.iter().chain([&declaration.result]).map(|&s| sorts.kinds[s]).collect();
            for (mut name, at) in names {
                check_name(&name, at, &kinds, program.booleans, sorts)?;
                let mut attributes = attributes::of_operator(attributes, &name, kinds.len() - 1)?;
                let (written, mut old) = (name.clone(), None);
                if let Some(new) = renaming.operator(&written) {
                    check_name(new, renaming.at.unwrap_or(at), &kinds, program.booleans, sorts)?;
                    old = Some((std::mem::replace(&mut name, new.clone()), attributes.clone()));
                    // A new name has the default syntax.
                    (attributes.precedence, attributes.gather) = (None, None);
                }
                let number = *numbers.entry((name.clone(), kinds.clone())).or_insert(operators.len());
                if *old_names.entry((renaming.at, number)).or_insert_with(|| written.clone()) != written {
                    return unsupported(renaming.at.unwrap_or(at), "renamings that merge two operators");
                }
                match operators.get(number) {
                    Some(earlier) => check_agreement(earlier, &attributes, at)?,
                    None if attributes.is_ditto => {
                        return fault(at, "`ditto` needs an earlier declaration of the same kinds");
                    }
                    None => {
                        let kinds = kinds.clone();
                        operators.push(Operator {
                            name,
                            kinds,
                            attributes,
                            declarations: vec![],
                            modules: vec![],
                        });
                    }
                }
                let operator = &mut operators[number];
                operator.modules.push((module, old));
                if !operator.declarations.contains(&declaration) {
                    operator.declarations.push(declaration.clone());
                }
            }
        }
    }
    let signature = symbols(&operators, sorts);
    let sources = |operator: &Operator| {
        let source = |(module, old): &(usize, Option<(String, Attributes)>)| Source {
            module: *module,
            old_notation: old
                .as_ref()
                .map(|(name, attributes)| Arc::new(notation(name, attributes, operator, sorts))),
        };
        operator.modules.iter().map(source).collect()
    };
    let sources = operators.iter().map(sources).collect();
    sorts.declarations = operators.into_iter().map(|operator| operator.declarations).collect();
    Ok((signature, sources))
}

/// The names with their places, their declaration, and the tokens of the attributes.
type Pieces<'t, 's> = (Vec<(String, usize)>, Declaration, &'t [Token<'s>]);

fn split<'t, 's>(statement: &'t Statement<'s>, sorts: &Sorts) -> Reading<Pieces<'t, 's>> {
    let body = &statement.body[..];
    let colon = body.iter().skip(1).position(|token| token.is(":")).map(|i| i + 1);
    let arrow =
        colon.and_then(|colon| Some(colon + body[colon..].iter().position(|t| t.is_among(&["->", "~>"]))?));
    let Some(arrow) = arrow else {
        return fault(
            statement.keyword.at,
            "expected `op NAME : SORTS -> SORT .`, with blanks around `:` and `->`",
        );
    };
    let colon = body[..arrow].iter().rposition(|token| token.is(":")).unwrap_or(arrow);
    let mut declaration = Declaration { arguments: Vec::new(), result: 0 };
    let mut rest = &body[colon + 1..arrow];
    while !rest.is_empty() {
        declaration.arguments.push(sorts::take(sorts, &mut rest, statement)?);
    }
    if declaration.arguments.len() > MAX_ARITY {
        return fault(body[0].at, format!("more arguments than the limit of {MAX_ARITY}"));
    }
    rest = &body[arrow + 1..];
    declaration.result = sorts::take(sorts, &mut rest, statement)?;
    if body[arrow].is("~>") {
        declaration
            .arguments
            .iter_mut()
            .chain([&mut declaration.result])
            .for_each(|sort| *sort = sorts.kinds[*sort]);
    }
    let attributes = match rest {
        [] => rest,
        [open, inside @ .., close] if open.is("[") && close.is("]") => inside,
        [open, ..] if open.is("[") => return fault(open.at, "unclosed `[`"),
        [extra, ..] => return fault(extra.at, format!("expected `[` or ` .`, found {}", quote(extra.text))),
    };
    let mut depth = 0;
    let together = |a: &Token, b: &Token| {
        depth += a.nesting();
        statement.keyword.is("op") || depth > 0 || a.end() == b.at && !(a.is(")") && b.is("("))
    };
    let names = body[..colon].chunk_by(together).map(|tokens| (name(tokens), tokens[0].at)).collect();
    Ok((names, declaration, attributes))
}

fn check_name(name: &str, at: usize, kinds: &[Sort], booleans: Booleans, sorts: &Sorts) -> Reading<()> {
    let (holes, arity) = (name.matches('_').count(), kinds.len() - 1);
    if name.is_empty() || name == "_" || name == "(_)" {
        return fault(at, format!("{} cannot name an operator", quote(name)));
    }
    if holes != 0 && holes != arity {
        return fault(
            at,
            format!("arity clash: {} has {holes} underscores, but {}", quote(name), arguments(arity)),
        );
    }
    let is_bool = |&kind: &Sort| kind == sorts.kinds[0];
    let predefined = match name {
        BRANCH => booleans >= Booleans::Branching && is_bool(&kinds[0]),
        _ => booleans == Booleans::All && CONNECTIVES[..5].contains(&name) && kinds.iter().all(is_bool),
    };
    if predefined {
        let cause =
            format!("BOOL already defines {}: put `set include BOOL off .` before the module", quote(name));
        return fault(at, cause);
    }
    Ok(())
}

/// Maude refuses a module in which two declarations of one operator differ in their lists.
fn check_agreement(earlier: &Operator, later: &Attributes, at: usize) -> Reading<()> {
    let list = |attributes: &Attributes| evaluation(attributes, earlier.kinds.len() - 1);
    let differ = |what: &str| {
        let name = quote(&earlier.name);
        fault(
            at,
            format!("this declaration of {name} has another {what} than an earlier one of the same kinds"),
        )
    };
    match later {
        _ if later.is_ditto && later.list.is_none() => Ok(()),
        _ if list(later) != list(&earlier.attributes) => differ("strategy"),
        Attributes { precedence: Some(_), .. } if later.precedence != earlier.attributes.precedence => {
            differ("precedence")
        }
        _ => Ok(()),
    }
}

fn evaluation(attributes: &Attributes, arity: usize) -> Evaluation {
    let is_default = |list: &Vec<usize>| list.iter().copied().eq((1..=arity).chain([0]));
    attributes.list.clone().filter(|list| !is_default(list)).map_or(Evaluation::Default, Evaluation::List)
}

/// Overloaded operators get distinct names, such as `nil.List`, for formats and certificates.
fn symbols(operators: &[Operator], sorts: &Sorts) -> Signature {
    let mut namesakes: FxHashMap<&str, Vec<&Operator>> = FxHashMap::default();
    operators.iter().for_each(|operator| namesakes.entry(&operator.name).or_default().push(operator));
    let mut taken: FxHashSet<String> = namesakes.keys().map(|&name| name.into()).collect();
    let mut signature = Signature::default();
    for operator in operators {
        let arity = operator.kinds.len() - 1;
        let result = operator.declarations[0].result;
        let sort = sorts.names[result].trim_matches(['[', ']']);
        let namesakes = &namesakes[&*operator.name];
        let mut name = operator.name.clone();
        if namesakes.len() > 1 {
            name = format!("{name}.{sort}");
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
        }
        let rivals = || {
            namesakes.iter().filter(|other| other.kinds.len() == arity + 1 && other.kinds != operator.kinds)
        };
        let is_builtin = sorts.branches_on.is_some()
            && ["true", "false"].contains(&&*operator.name)
            && operator.kinds != [sorts.kinds[0]];
        let notation = Notation {
            qualifier: (is_builtin || rivals().next().is_some()).then(|| sort.into()),
            is_ambiguous: is_builtin || rivals().any(|other| other.kinds[..arity] == operator.kinds[..arity]),
            ..notation(&operator.name, &operator.attributes, operator, sorts)
        };
        let evaluation = evaluation(&operator.attributes, arity);
        signature.add(Symbol { evaluation, notation: Some(Arc::new(notation)), ..Symbol::new(name, arity) });
    }
    signature
}

/// The syntax of an operator, with Maude's defaults for what its attributes leave open.
fn notation(name: &str, attributes: &Attributes, operator: &Operator, sorts: &Sorts) -> Notation {
    let pieces: Vec<&str> = pieces(name).collect();
    let arity = operator.kinds.len() - 1;
    let is_hole = |i: usize| pieces.get(i) == Some(&"_");
    let (left_bare, right_bare) = (is_hole(0), is_hole(pieces.len() - 1));
    let default = match (left_bare || right_bare, arity) {
        (false, _) => 0,
        (true, 1) => 15,
        (true, _) => 41,
    };
    let precedence = attributes.precedence.filter(|_| pieces.contains(&"_")).unwrap_or(default);
    let is_enclosed = |i: usize| i > 0 && i + 1 < pieces.len() && !is_hole(i - 1) && !is_hole(i + 1);
    let mut gather: Vec<char> =
        (0..pieces.len()).filter(|&i| is_hole(i)).map(|i| if is_enclosed(i) { '&' } else { 'E' }).collect();
    // An infix operator whose sorts let it nest on one side only associates to that side.
    let kinds = &operator.kinds;
    if left_bare && right_bare && precedence > 0 && [kinds[0], kinds[arity - 1]] == [kinds[arity]; 2] {
        let all = &operator.declarations;
        let nests = |i: usize| {
            all.iter().any(|inner| all.iter().any(|outer| sorts.is_below(inner.result, outer.arguments[i])))
        };
        if nests(0) != nests(arity - 1) {
            gather[if nests(0) { arity - 1 } else { 0 }] = 'e';
        }
    }
    let mut letters = attributes.gather.clone().unwrap_or(gather).into_iter();
    let part = |&piece: &&str| match piece {
        "_" => Part::Hole(match letters.next() {
            Some('e') => (precedence - 1).max(0),
            Some('E') => precedence,
            _ => ANY_PRECEDENCE,
        }),
        _ => Part::Token(piece.into()),
    };
    let kinds = operator.kinds.iter().copied().map(Some).collect();
    Notation {
        parts: pieces.iter().map(part).collect(),
        precedence,
        kinds,
        qualifier: None,
        is_ambiguous: false,
    }
}
