//! The parameters of one walk.

use fastrand::Rng;

use super::circuit::Circuit;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub dimension: usize,
    /// Whether there is a column for constants.
    pub constants: bool,
    /// The obligation that is to decrease strictly.
    pub target: usize,
    /// The price of an entry that is not zero.
    pub rent: i32,
    /// The mean of the rise in cost that a step may bring.
    pub temperature: f32,
    /// The steps from one rise of the prices to the next.
    pub period: usize,
    pub steps: usize,
}

impl Plan {
    /// No one plan suits all systems, so each walk has its own. Many short walks do better than few long ones.
    pub fn draw(circuit: &Circuit, arctic: bool, rng: &mut Rng) -> Plan {
        let letters = circuit.factors.iter().filter(|factor| !factor.is_call).count();
        let longest = circuit.depths().into_iter().max().unwrap_or(0);
        let dimension = match (arctic, letters) {
            (true, ..=4) if circuit.is_unary() => rng.usize(3..=7),
            (true, _) => rng.usize(1..=4) + usize::from(circuit.is_unary()),
            // An automaton that counts a word needs a state for each of its letters.
            (false, _) => rng.usize(2..=(longest + 3).clamp(4, 15)),
        };
        let patience = letters.div_ceil(3).max(1) << rng.u32(1..=8).trailing_zeros();
        let rent = if arctic { rng.i32(1..=5) } else { rng.i32(3..=8) };
        Plan {
            dimension,
            constants: !arctic || !circuit.is_unary(),
            target: target(circuit, rng),
            rent,
            temperature: if arctic { 0.3 + 0.6 * rent as f32 } else { 1.5 },
            period: if arctic { rng.usize(2..=7) } else { 7 },
            steps: patience * if arctic { 8_000 } else { 1_500 },
        }
    }

    /// A short walk in dimension 1, where a symbol is a sum or a maximum.
    pub fn scalar(circuit: &Circuit, rng: &mut Rng) -> Plan {
        let (target, steps) = (target(circuit, rng), 15 * circuit.factors.len());
        Plan { dimension: 1, constants: true, target, rent: 1, temperature: 1.0, period: 4, steps }
    }
}

fn target(circuit: &Circuit, rng: &mut Rng) -> usize {
    rng.usize(..=circuit.comparisons.iter().filter_map(|comparison| comparison.pair).max().unwrap_or(0))
}
