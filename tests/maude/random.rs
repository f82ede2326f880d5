//! What the generators of modules share.

/// The number in an environment variable, or `default`.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// The operator on its arguments, in parentheses if it is mixfix.
pub fn apply(name: &str, arguments: &[String]) -> String {
    let mut pieces = name.split('_');
    let first = pieces.next().unwrap();
    match arguments {
        [] => name.into(),
        _ if !name.contains('_') => format!("{name}({})", arguments.join(", ")),
        _ => format!(
            "({first}{})",
            arguments.iter().zip(pieces).map(|(a, p)| format!(" {a} {p}")).collect::<String>()
        ),
    }
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ (z >> 31)) as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}
