//! The orderings that the techniques ask the solver for.

use rangifer_encodings::{Shape, Template};

pub const fn polynomial(shape: Shape, coefficient: u32, constant: u32, cap: u32) -> Template {
    Template::Polynomial { shape, coefficient, constant, cap }
}

pub const fn matrix(dimension: usize, entry: u32, constant: u32, cap: u32) -> Template {
    Template::Matrix { dimension, arctic: false, entry, constant, cap }
}

pub const fn arctic(dimension: usize, entry: u32, cap: u32) -> Template {
    Template::Matrix { dimension, arctic: true, entry, constant: entry, cap }
}

pub const fn weighted(shape: Shape, weights_follow_status: bool) -> Template {
    Template::Path { multiset: false, weights: Some(shape), weights_follow_status }
}

pub const SUM: Template = polynomial(Shape::Linear, 1, 2, 7);
pub const LINEAR: Template = polynomial(Shape::Linear, 2, 3, 15);
pub const QUADRATIC: Template = polynomial(Shape::Quadratic, 2, 2, 15);
pub const LPO: Template = Template::Path { multiset: false, weights: None, weights_follow_status: false };
pub const RPO: Template = Template::Path { multiset: true, weights: None, weights_follow_status: false };
pub const KBO: Template = weighted(Shape::Linear, true);

/// The candidates for the paper's single ordering, and for TERMIN.
pub const SIMPLIFICATION: [Template; 5] = [LPO, LINEAR, QUADRATIC, RPO, KBO];

pub const PRODUCTS: Template = polynomial(Shape::Products, 2, 2, 7);
/// With room for `xy + 2x + 2y + 2` above `x + y + 3`, which orients distributivity strictly.
pub const DISTRIBUTIVE: Template = polynomial(Shape::Products, 4, 7, 23);

/// The orderings for rule removal, with or without axioms.
pub fn monotone(thorough: bool, modulo: bool) -> &'static [Template] {
    const MODULO: &[Template] = &[RPO, LINEAR, DISTRIBUTIVE, matrix(2, 2, 2, 7), matrix(3, 1, 1, 5)];
    const ALL: &[Template] = &[LINEAR, LPO, QUADRATIC, KBO, RPO, matrix(2, 2, 2, 7), matrix(3, 1, 1, 5)];
    let all = if modulo { MODULO } else { ALL };
    if thorough { all } else { &all[..2] }
}
