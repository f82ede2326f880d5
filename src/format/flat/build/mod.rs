//! From the answer of `upModule` to a program.

mod attributes;
mod hooks;
mod literals;
mod sorts;
mod statements;
mod syntax;
mod table;
mod terms;

use table::Table;

use super::meta::{Answer, Meta};
use super::script::THEORY_PARAMETER;
use super::source::{Tag, Unit};
use crate::program::Program;

/// `theory_sorts` are those of a module that has the unit for its parameter, if it is a theory.
pub fn program(module: &str, theory_sorts: Option<&str>, unit: &Unit, tags: &[Tag]) -> Answer<Program> {
    let module = Meta::parse(module)?;
    let [_, imports, sorts, subsorts, operators, memberships, equations, ..] = &module.args[..] else {
        return Err("it does not know the module".into());
    };
    if !imports.items("__").is_empty() {
        return Err("the module is not flat".into());
    }
    let theory_sorts = theory_sorts.map(Meta::parse).transpose()?;
    let copies = theory_sorts
        .iter()
        .flat_map(|sorts| sorts.items("_;_"))
        .map(Meta::name)
        .collect::<Answer<Vec<_>>>()?;
    let is_parameter = |sort: &str| {
        sort.split_once('$').is_some_and(|(prefix, _)| unit.parameters.iter().any(|own| own == prefix))
            || copies.contains(&&*format!("{THEORY_PARAMETER}${sort}"))
    };
    let (sorts, names) = sorts::read(sorts, subsorts, is_parameter)?;
    let (name, place) = (unit.name.text().into(), unit.place(unit.line));
    let mut table =
        Table::new(Program { name, place, sorts, is_preregular: true, ..Program::default() }, names, tags);
    table.declare_all(operators)?;
    table.attach_hooks();
    table.add_statements([memberships, equations])?;
    table.add_syntax();
    Ok(table.program)
}
