//! Seeded changes to small files. None may cause a panic, and what is read must survive WST.

use super::parsed;
use crate::format::{ReadOptions, Syntax, read, write};

const SEEDS: [&str; 5] = [
    "(VAR x y ) (RULES f( x , a ) -> y | x -> y , a -><- g( y ) \n a ->= b ) (THEORY (C f ) )",
    "(COMMENT a \" ( \" ) \n (VAR x ) (RULES g( x ) -> x \n a -> b \n ) (COMMENT b )",
    "(RULES a b -> b a , \n c -> )",
    "[ x ] \n g( x ) -> x ; \n a -> b",
    "(format CTRS join ) (fun f 2 :theory C ) (fun a 0 ) (rule (f x a ) x (= x a ) :cost 0 )",
];

const PIECES: [&str; 32] = [
    "(", ")", ",", "\"", "|", "||", "|>", "->", "→", "->=", "==", "<=", "=", ";", ".", ":", "#", "%", "//",
    "/*", "*/", "--", "+", "[", "]", "\n", "\u{a0}", "é", "x", "a", "1/2", "",
];

#[test]
fn changed_files_are_read_or_refused() {
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let mut survivors = 0;
    for seed in SEEDS.iter().cycle().take(3_000) {
        let mut words: Vec<String> = seed.split(' ').map(|word| format!("{word} ")).collect();
        for _ in 0..=below(3) {
            let (index, piece) = (below(words.len()), PIECES[below(PIECES.len())]);
            words[index] = match below(4) {
                0 => format!("{piece} "),
                1 => format!("{piece}{}", words[index]),
                2 => format!("{}{piece}", words[index].trim_end()),
                _ => format!("{}{piece} ", words[index]),
            };
        }
        let text = words.concat();
        let Ok(original) = read(text.as_bytes(), "input", &ReadOptions::default()) else { continue };
        let Ok(written) = write(&original.problem, Syntax::Wst) else { continue };
        let copy = parsed(&written);
        assert_eq!(copy.problem.rules, original.problem.rules, "{text}");
        assert_eq!(copy.warnings, [""; 0], "{text}");
        survivors += 1;
    }
    assert!(survivors > 300, "{survivors}");
}
