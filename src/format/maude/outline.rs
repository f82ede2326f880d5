//! The chosen module with its imports, as statements. Other modules are not read further.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lex::{Token, check_characters, depths};
use super::renaming::Renaming;
use super::units::{File, Unit};
use crate::format::error::{Fault, Reading, fault, quote, unsupported};

/// The most copies of modules that renamings may make.
const MAX_COPIES: usize = 1_000;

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
    /// The renaming under which it is imported. The statements have the old names.
    pub renaming: Rc<Renaming<'s>>,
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

pub fn program<'s>(
    tokens: &[Token<'s>],
    chosen: Option<&str>,
    warnings: &mut Vec<Fault>,
) -> Reading<Program<'s>> {
    let file = File::read(tokens, warnings)?;
    let (main, units) = (file.main(chosen, warnings)?, &file.units);
    // Maude rebuilds the importers of a module that is defined again, so the last definition counts.
    let mut definitions: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
    for (index, unit) in units.iter().enumerate() {
        definitions.entry(unit.name.text).or_insert((index, index)).1 = index;
    }
    let mut needed = vec![(main, Rc::<Renaming>::default())];
    let mut numbers = FxHashMap::from_iter([((main, None), 0)]);
    let (mut modules, mut booleans) = (Vec::new(), Booleans::None);
    while let Some((index, renaming)) = needed.get(modules.len()).cloned() {
        let unit = &units[index];
        let (imports, statements): (Vec<_>, _) =
            statements(unit)?.into_iter().partition(|statement| statement.keyword.is_among(IMPORTS));
        let summands = imports.iter().map(summands).collect::<Reading<Vec<_>>>()?;
        let automatic = unit.automatic.iter().map(|name| (*name, None));
        let mut module = Module { name: unit.name, statements, imports: Vec::new(), renaming };
        for (name, inner) in summands.into_iter().flatten().chain(automatic) {
            let Some(&(first, last)) = definitions.get(name.text) else {
                booleans = booleans.max(predefined(&name)?);
                let parts = ["TRUTH-VALUE", "TRUTH", "BOOL-OPS"];
                let parts = &parts[..if name.text == "BOOL" { 3 } else { 1 }];
                if let Some(&(_, part)) = parts.iter().find_map(|part| definitions.get(part)) {
                    return unsupported(units[part].name.at, "new definitions of the parts of BOOL");
                }
                continue;
            };
            if first > index && predefined(&name).is_err() {
                return fault(name.at, format!("{} is imported before it is defined", quote(name.text)));
            }
            let renaming = match (inner, module.renaming.at) {
                (Some(_), Some(at)) => return unsupported(at, "renamings of renamed modules"),
                (Some(inner), None) => Rc::new(inner),
                (None, _) => module.renaming.clone(),
            };
            if needed.len() > units.len() + MAX_COPIES {
                return fault(name.at, format!("more renamed modules than the limit of {MAX_COPIES}"));
            }
            module.imports.push(*numbers.entry((last, renaming.at)).or_insert_with(|| {
                needed.push((last, renaming));
                needed.len() - 1
            }));
        }
        modules.push(module);
    }
    Ok(Program { modules: in_order(modules)?, booleans })
}

/// Each module after its imports, and otherwise in the order of the file, on which the numbers of
/// symbols and rules in certificates rest.
fn in_order(mut modules: Vec<Module>) -> Reading<Vec<Module>> {
    let mut importers = vec![Vec::new(); modules.len()];
    for (index, module) in modules.iter().enumerate() {
        module.imports.iter().for_each(|&import| importers[import].push(index));
    }
    let mut waiting: Vec<usize> = modules.iter().map(|module| module.imports.len()).collect();
    let entry = |index: usize| (modules[index].name.at, index);
    let mut ready: BTreeSet<_> = (0..modules.len()).filter(|&index| waiting[index] == 0).map(entry).collect();
    let (mut places, mut next) = (vec![0; modules.len()], 0);
    while let Some((_, index)) = ready.pop_first() {
        (places[index], next) = (next, next + 1);
        for &importer in &importers[index] {
            waiting[importer] -= 1;
            ready.extend((waiting[importer] == 0).then(|| entry(importer)));
        }
    }
    if next < modules.len() {
        // Imports that still wait lead from the chosen module into a cycle.
        let onward = |index: usize, _| modules[index].imports.iter().copied().find(|&i| waiting[i] > 0);
        let name = modules[(0..modules.len()).try_fold(0, onward).unwrap_or(0)].name;
        let advice = if name.text == "BOOL" { ": put `set include BOOL off .` before it" } else { "" };
        return fault(name.at, format!("{} imports itself{advice}", quote(name.text)));
    }
    modules.iter_mut().flat_map(|module| &mut module.imports).for_each(|import| *import = places[*import]);
    let mut placed: Vec<_> = places.into_iter().zip(modules).collect();
    placed.sort_by_key(|(place, _)| *place);
    Ok(placed.into_iter().map(|(_, module)| module).collect())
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

/// The names in `A + B * (...)`, with their renamings.
fn summands<'s>(import: &Statement<'s>) -> Reading<Vec<(Token<'s>, Option<Renaming<'s>>)>> {
    let (mut summands, mut rest) = (Vec::new(), &import.body[..]);
    loop {
        let opening = rest.iter().take_while(|token| token.is("(")).count();
        let [name, after @ ..] = &rest[opening..] else {
            return fault(import.end, "expected the name of a module");
        };
        rest = after;
        let renaming = rest.first().is_some_and(|star| star.is("*")).then(|| Renaming::take(&mut rest));
        summands.push((*name, renaming.transpose()?));
        rest = &rest[rest.iter().take_while(|token| token.is(")")).count()..];
        match rest.split_off_first() {
            None => return Ok(summands),
            Some(next) if next.is("+") => {}
            Some(next) if next.is("{") => return unsupported(next.at, "parameters"),
            Some(next) if next.is("*") => return unsupported(next.at, "renamings of module expressions"),
            Some(next) => return fault(next.at, format!("expected ` .`, found {}", quote(next.text))),
        }
    }
}

fn statements<'s>(unit: &Unit<'_, 's>) -> Reading<Vec<Statement<'s>>> {
    let body = unit.functional_body()?;
    check_characters(body)?;
    let mut rest = match body {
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
        let mut places = depths(&after[..after.len() - 1]).enumerate();
        let Some(last) = places.position(|(i, (depth, _))| depth == 0 && is_last(i)) else {
            return fault(keyword.at, "this statement does not end in ` .`");
        };
        let mut body = after[..=last].to_vec();
        body[last].text = &body[last].text[..body[last].text.len() - 1];
        let end = body[last].end();
        body.pop_if(|token| token.text.is_empty());
        // A keyword that begins a line, with no term around it, shows a missing period.
        if let Some((_, next)) = depths(&body)
            .find(|(depth, token)| *depth == 0 && token.begins_line && STATEMENTS.contains(&token.text))
            && !keyword.is("eq")
        {
            return fault(next.at, format!("expected ` .` before {}", quote(next.text)));
        }
        statements.push(Statement { keyword: *keyword, body, end });
        rest = &after[last + 1..];
    }
    Ok(statements)
}
