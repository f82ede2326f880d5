//! Text as LaTeX that any pdflatex compiles: nothing in a name is markup, and all output is ASCII.

use std::fmt::Write;

use crate::report::shorten;

/// TeX cannot measure a line that is much longer.
const MAX_TERM: usize = 900;
const MAX_PROSE: usize = 5_000;

/// The commands for α to ω.
const GREEK: [&str; 25] = [
    r"\alpha",
    r"\beta",
    r"\gamma",
    r"\delta",
    r"\varepsilon",
    r"\zeta",
    r"\eta",
    r"\theta",
    r"\iota",
    r"\kappa",
    r"\lambda",
    r"\mu",
    r"\nu",
    r"\xi",
    "o",
    r"\pi",
    r"\rho",
    r"\varsigma",
    r"\sigma",
    r"\tau",
    r"\upsilon",
    r"\varphi",
    r"\chi",
    r"\psi",
    r"\omega",
];

/// Letters with an accent, each group with its command and its plain letters.
const ACCENTS: [(&str, char, &str); 5] = [
    ("àèìòùÀÈÌÒÙ", '`', "aeiouAEIOU"),
    ("áéíóúÁÉÍÓÚ", '\'', "aeiouAEIOU"),
    ("âêîôûÂÊÎÔÛ", '^', "aeiouAEIOU"),
    ("äëïöüÄËÏÖÜ", '"', "aeiouAEIOU"),
    ("ãñõÃÑÕ", '~', "anoANO"),
];

/// Words of the report that stand among terms.
const UPRIGHT: [&str; 7] = ["if", "is", "normal", "evaluated", "max", "Id", "LS"];

fn math(c: char) -> Option<&'static str> {
    Some(match c {
        'α'..='ω' => GREEK[c as usize - 'α' as usize],
        '<' => "<",
        '>' => ">",
        '|' => "|",
        '*' => "*",
        '{' => r"\{",
        '}' => r"\}",
        '−' => "-",
        '→' => r"\to",
        '↓' => r"\downarrow",
        '↠' => r"\twoheadrightarrow",
        '↦' => r"\mapsto",
        '∧' => r"\wedge",
        '∨' => r"\vee",
        '¬' => r"\neg",
        '≠' => r"\neq",
        '≥' => r"\geq",
        '≤' => r"\leq",
        '⊤' => r"\top",
        '⊥' => r"\bot",
        '⊕' => r"\oplus",
        '·' => r"\cdot",
        '×' => r"\times",
        '∘' => r"\circ",
        '∞' => r"\infty",
        '∅' => r"\emptyset",
        '□' => r"\square",
        '…' => r"\ldots",
        _ => return None,
    })
}

fn push(out: &mut String, c: char) {
    let accented = || {
        ACCENTS.iter().find_map(|(letters, accent, plain)| {
            Some((*accent, plain.chars().nth(letters.chars().position(|letter| letter == c)?)?))
        })
    };
    // Writing to a string cannot fail.
    let _ = match c {
        ' ' | '(' | ')' | ',' | '.' | ':' | ';' | '=' | '+' | '/' | '!' | '?' | '@' => out.write_char(c),
        _ if c.is_ascii_alphanumeric() => out.write_char(c),
        // Braces keep these out of ligatures and optional arguments.
        '-' | '\'' | '[' | ']' => write!(out, "{{{c}}}"),
        '#' | '%' | '&' => write!(out, "\\{c}"),
        '–' => out.write_str("--"),
        _ => match (math(c), accented()) {
            (Some(command), _) => write!(out, "${command}$"),
            (_, Some((accent, letter))) => write!(out, "\\{accent}{{{letter}}}"),
            _ if c.is_ascii_graphic() => write!(out, "\\ch{{{}}}", c as u32),
            _ => write!(out, "\\texttt{{<U+{:04X}>}}", c as u32),
        },
    };
}

/// Typesets the strings of one report.
#[derive(Clone, Copy)]
pub struct Typesetter<'a> {
    pub variable_prefix: &'a str,
}

impl Typesetter<'_> {
    pub fn prose(self, text: &str) -> String {
        self.typeset(&shorten(text, MAX_PROSE), false)
    }

    /// As prose, with names in italics.
    pub fn term(self, text: &str) -> String {
        self.typeset(&shorten(text, MAX_TERM), true)
    }

    /// In typewriter type, character by character.
    pub fn code(self, text: &str) -> String {
        let mut out = String::new();
        for c in shorten(text, MAX_PROSE).chars() {
            match c {
                '\'' => out.push_str("\\ch{13}"),
                _ if c.is_ascii_punctuation() => out.push_str(&format!("\\ch{{{}}}", c as u32)),
                _ => push(&mut out, c),
            }
        }
        format!("\\texttt{{{out}}}")
    }

    fn typeset(self, mut text: &str, italic: bool) -> String {
        let mut out = String::new();
        while let Some(first) = text.chars().next() {
            let length = text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(text.len());
            let (word, rest) = text.split_at(length);
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            text = rest;
            if let Some(mark @ ('=' | '*')) = text.strip_prefix('→').and_then(|rest| rest.chars().next())
                && word.is_empty()
            {
                out.push_str(&format!("$\\to^{{{mark}}}$"));
                text = &text[first.len_utf8() + 1..];
            } else if word.is_empty() {
                push(&mut out, first);
                text = &text[first.len_utf8()..];
            } else if stem.len() < word.len() && stem.eq_ignore_ascii_case(self.variable_prefix) {
                text = rest.trim_start_matches('\'');
                out.push_str(&format!(
                    "${stem}{}_{{{}}}$",
                    &rest[..rest.len() - text.len()],
                    &word[stem.len()..]
                ));
            } else if italic && !stem.is_empty() && !UPRIGHT.contains(&word) {
                out.push_str(&format!("\\textit{{{word}}}"));
            } else {
                out.push_str(word);
            }
        }
        out
    }
}
