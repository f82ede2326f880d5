//! Small random problems, as WST text. Each submodule draws systems in a way of its own.

mod relay;
mod rules;

use super::dice::Dice;
use super::naive::{Operator, Order, Rewriter, Tree};

pub struct Drawn {
    pub text: String,
    /// Whether to ask about ground terms only.
    pub ground: bool,
    /// The term around whose derivation the system was built, if any.
    pub start: Option<Tree>,
}

pub fn problem(dice: &mut Dice) -> Drawn {
    let relay = dice.percent(35).then(|| (0..10).find_map(|_| relay::system(dice))).flatten();
    let (system, start) = relay.map_or_else(|| (rules::system(dice), None), |(it, start)| (it, Some(start)));
    Drawn { text: text(&system), ground: dice.percent(30), start }
}

fn text(system: &Rewriter) -> String {
    let each = |entries: fn(&Operator) -> Vec<usize>| -> String {
        let spelled = |f| entries(f).iter().map(|entry| format!(" {entry}")).collect::<Vec<_>>().concat();
        system.operators.iter().map(|f| format!(" ({}{})", f.name, spelled(f))).collect::<Vec<_>>().concat()
    };
    let lists = if matches!(system.order, Order::Local | Order::ContextSensitive) {
        each(|f| f.list.clone())
    } else {
        String::new()
    };
    let rule = |(lhs, rhs): &(Tree, Tree)| format!("  {} -> {}\n", system.show(lhs), system.show(rhs));
    format!(
        "(VAR x0 x1 x2 x3)\n(SIG{})\n(STRATEGY {}{lists})\n(RULES\n{})\n",
        each(|f| vec![f.arity]),
        format!("{:?}", system.order).to_uppercase(),
        system.rules.iter().map(rule).collect::<String>(),
    )
}
