//! The words that Maude's own grammar knows.

/// What a definition defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Module,
    Theory,
    View,
}

/// The keyword that opens a definition, what it defines, and the words that may end it.
const DEFINITIONS: [(&str, Kind, &[&str]); 10] = [
    ("fmod", Kind::Module, &["endfm"]),
    ("mod", Kind::Module, &["endm"]),
    ("smod", Kind::Module, &["endsm"]),
    ("omod", Kind::Module, &["endom"]),
    ("obj", Kind::Module, &["endo", "jbo"]),
    ("fth", Kind::Theory, &["endfth"]),
    ("th", Kind::Theory, &["endth"]),
    ("sth", Kind::Theory, &["endsth"]),
    ("oth", Kind::Theory, &["endoth"]),
    ("view", Kind::View, &["endv"]),
];

pub fn definition(word: &str) -> Option<(&'static str, Kind, &'static [&'static str])> {
    DEFINITIONS.into_iter().find(|(keyword, ..)| *keyword == word)
}

pub fn is_terminator(word: &str) -> bool {
    (word.starts_with("end") || word == "jbo") && DEFINITIONS.iter().any(|(.., ends)| ends.contains(&word))
}

pub fn is_import(word: &str) -> bool {
    matches!(word, "pr" | "protecting" | "ex" | "extending" | "inc" | "including" | "us" | "using")
}

pub fn is_operator(word: &str) -> bool {
    matches!(word, "op" | "ops" | "msg" | "msgs")
}

/// Whether the word begins an equation or a membership.
pub fn is_equational(word: &str) -> bool {
    matches!(word, "eq" | "ceq" | "cq" | "mb" | "cmb")
}

/// Whether the word begins a statement of terms, which ends only at a period before a keyword.
pub fn is_axiom(word: &str) -> bool {
    is_equational(word) || matches!(word, "rl" | "crl" | "sd" | "csd")
}

pub fn begins_statement(word: &str) -> bool {
    is_import(word)
        || is_operator(word)
        || is_axiom(word)
        || matches!(word, "sort" | "sorts" | "subsort" | "subsorts" | "var" | "vars" | "strat" | "strats")
        || matches!(word, "class" | "classes" | "subclass" | "subclasses")
}

/// The commands that take the rest of their line, and no period.
pub fn is_line_command(word: &str) -> bool {
    matches!(word, "load" | "sload" | "in" | "ls" | "ll" | "cd" | "pwd" | "pushd" | "popd")
}

/// The commands that end at a period.
const COMMANDS: &str = "abort break check continue cont creduce cred debug do dsrew dsrewrite erew erewrite \
    filtered frew frewrite fvu-narrow get irred irredundant loop match narrow norm normalize parse print red \
    reduce resume rew rewrite search select set show smt-search sred sreduce srew srewrite step trace unify \
    variant vu-narrow where xg-narrow xmatch";

pub fn is_command(word: &str) -> bool {
    COMMANDS.split(' ').any(|command| command == word)
}

/// The other words that some version of Maude may not take for a name.
const RESERVED: &str = "is to from strategy on off eof q quit expr attr gb generated-by pconst rpo portal";

/// Whether Maude surely takes the word for the name of a module, a view or a parameter.
pub fn is_name(word: &str) -> bool {
    let is_keyword = definition(word).is_some() || is_terminator(word) || begins_statement(word);
    let is_reserved = is_keyword || is_line_command(word) || RESERVED.split(' ').any(|it| it == word);
    word.contains(char::is_alphanumeric) && !word.ends_with('.') && !word.contains('"') && !is_reserved
}
