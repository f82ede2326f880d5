//! The attributes of an operator or a statement.

use crate::format::flat::meta::{Answer, Meta};
use crate::format::flat::source::tag_number;
use crate::term::Axioms;

#[derive(Clone, Default)]
pub struct Attributes<'m> {
    flags: Vec<&'m str>,
    /// The term, and whether it is a left and a right identity.
    pub identity: Option<(&'m Meta<'m>, bool, bool)>,
    pub list: Option<Vec<usize>>,
    pub precedence: Option<usize>,
    pub gather: Vec<&'m str>,
    /// The positions that take any kind, where 0 is the result.
    pub polymorphic: Vec<usize>,
    pub hooks: &'m [Meta<'m>],
    pub tag: Option<usize>,
    /// Those of a later Maude, which may change what the operator or the statement does.
    pub unknown: Vec<&'m str>,
}

impl<'m> Attributes<'m> {
    pub fn read(set: &'m Meta<'m>) -> Answer<Attributes<'m>> {
        let mut all = Attributes::default();
        for attribute in set.items("__") {
            match attribute.parts() {
                (flag @ ("assoc" | "comm" | "idem" | "iter" | "memo" | "ctor" | "owise" | "nonexec"), []) => {
                    all.flags.push(flag);
                }
                (side @ ("id" | "left-id" | "right-id"), [term]) => {
                    all.identity = Some((term, side != "right-id", side != "left-id"));
                }
                ("strat", [list]) => all.list = Some(list.numbers()?),
                ("prec", [number]) => all.precedence = number.numbers()?.pop(),
                ("gather", [list]) => {
                    all.gather = list.items("__").iter().map(Meta::name).collect::<Answer<_>>()?
                }
                ("poly", [list]) => all.polymorphic = list.numbers()?,
                ("special", [hooks]) => all.hooks = hooks.items("__"),
                ("metadata" | "label", [text]) => all.tag = all.tag.or(tag_number(text.head)),
                // These bear on printing, on rules or on narrowing.
                ("format" | "latex" | "print" | "frozen" | "config" | "object" | "msg" | "portal", _)
                | ("variant" | "narrowing" | "pconst" | "rpo" | "dnt", _) => {}
                (other, _) => all.unknown.push(other),
            }
        }
        Ok(all)
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.contains(&flag)
    }

    pub fn axioms(&self) -> Axioms {
        match (self.has("assoc"), self.has("comm")) {
            (false, false) => Axioms::None,
            (true, false) => Axioms::A,
            (false, true) => Axioms::C,
            (true, true) => Axioms::Ac,
        }
    }

    /// The class of the operator's hook, and its code.
    pub fn class(&self) -> Option<(&'m str, &'m str)> {
        self.hooks.iter().find_map(|hook| match hook.parts() {
            ("id-hook", [class, codes]) => {
                let code = codes.items("__").first().and_then(|code| code.name().ok());
                Some((class.name().ok()?, code.unwrap_or("")))
            }
            _ => None,
        })
    }

    /// The hooks of one sort, `op-hook` or `term-hook`: the purpose of each, and its other arguments.
    pub fn hooks_of(&self, sort: &'m str) -> impl Iterator<Item = (&'m str, &'m [Meta<'m>])> + use<'m> {
        self.hooks.iter().filter(move |hook| hook.head == sort).filter_map(|hook| {
            let (purpose, rest) = hook.args.split_first()?;
            Some((purpose.name().ok()?, rest))
        })
    }
}
