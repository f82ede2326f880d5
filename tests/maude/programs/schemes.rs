//! Families of small programs, which the files of `schemes/` describe.
//!
//! A scheme is a Maude file with choices. `<< a | b >>` is either. `[[ a | b ]]` is `a`, and now and then
//! a slip: `a` keeps the program terminating, and the others may not. Each declaration has a line of its
//! own, and the statements follow the line [`STATEMENTS`].

use std::iter::Peekable;
use std::path::Path;

use super::random::Random;

pub const STATEMENTS: &str = "***statements";

pub struct Scheme {
    pub name: String,
    text: String,
}

impl Scheme {
    /// Those that `MAUDE_SCHEMES` names, with commas between them, or all.
    pub fn all() -> Vec<Scheme> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/maude/programs/schemes");
        let read = |path: &Path| Scheme {
            name: path.file_stem().unwrap().to_string_lossy().into(),
            text: std::fs::read_to_string(path).unwrap(),
        };
        let mut all: Vec<Scheme> = folder.read_dir().unwrap().map(|it| read(&it.unwrap().path())).collect();
        if let Ok(wanted) = std::env::var("MAUDE_SCHEMES") {
            all.retain(|scheme| wanted.split(',').any(|name| name == scheme.name));
        }
        assert!(!all.is_empty(), "MAUDE_SCHEMES names no scheme");
        all.sort_by(|a, b| a.name.cmp(&b.name));
        all
    }

    pub fn draw(&self, random: &mut Random) -> String {
        let lines = self.text.lines().filter(|line| !line.starts_with("---"));
        let mut words = lines.flat_map(|line| line.split_whitespace().chain(["\n"])).peekable();
        let odds = random.pick(&[3, 5, 10]);
        let text = expand(&mut words, odds, random);
        assert_eq!(words.next(), None, "the choices of {} are not balanced", self.name);
        text.lines().map(str::trim).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
    }
}

/// The words up to the end of an alternative. One choice in `odds` slips.
fn expand<'t>(
    words: &mut Peekable<impl Iterator<Item = &'t str>>,
    odds: usize,
    random: &mut Random,
) -> String {
    let mut text = String::new();
    while let Some(word) = words.next_if(|word| !["|", ">>", "]]"].contains(word)) {
        if word == "<<" || word == "[[" {
            let mut alternatives = vec![expand(words, odds, random)];
            while words.next() == Some("|") {
                alternatives.push(expand(words, odds, random));
            }
            text += &match word {
                "<<" => random.pick(&alternatives),
                _ if random.below(odds) == 0 => random.pick(&alternatives[1..]),
                _ => alternatives.swap_remove(0),
            };
        } else {
            text.extend([word, " "]);
        }
    }
    text
}
