//! Reduction pairs.

use super::Version;
use super::xml::Xml;
use crate::cpf::model::Order;
use crate::kernel::ordering::matrix::Linear;
use crate::kernel::ordering::path::{Rank, Status};
use crate::kernel::ordering::polynomial::Monomial;
use crate::term::Sym;

impl Xml<'_> {
    pub(super) fn order(&mut self, order: &Order) {
        self.wrapped("orderingConstraintProof", |xml| {
            xml.wrapped("redPair", |xml| xml.reduction_pair(order))
        });
        self.line();
    }

    fn reduction_pair(&mut self, order: &Order) {
        match order {
            Order::Polynomial { denominator, symbols } => self.polynomials(*denominator, symbols),
            Order::Maximum(symbols) => self.each("maxPoly", symbols, |xml, (f, alternatives)| {
                xml.entry("interpret", *f, |xml| xml.maximum(alternatives));
            }),
            Order::Matrix { arctic, dimension, symbols } => self.matrices(*arctic, *dimension, symbols),
            Order::Path { symbols, weights: None } => self.path_order(symbols),
            Order::Path { symbols, weights: Some(weights) } => self.weighted_path_order(symbols, weights),
        }
    }

    /// A node of a polynomial.
    fn node(&mut self, content: impl FnOnce(&mut Self)) {
        self.wrapped("polynomial", content);
    }

    fn constant(&mut self, content: impl FnOnce(&mut Self)) {
        self.node(|xml| xml.wrapped("coefficient", content));
    }

    fn number(&mut self, numerator: i64, denominator: u32) {
        match denominator {
            1 => self.text("integer", numerator),
            _ => self.element("rational", |xml| {
                xml.text("numerator", numerator);
                xml.text("denominator", denominator);
            }),
        }
    }

    /// A coefficient times some arguments.
    fn product(&mut self, arguments: &[usize], coefficient: impl FnOnce(&mut Self)) {
        if arguments.is_empty() {
            return self.constant(coefficient);
        }
        self.node(|xml| {
            xml.element("product", |xml| {
                xml.constant(coefficient);
                arguments.iter().for_each(|i| xml.node(|xml| xml.text("variable", i + 1)));
            });
        });
    }

    fn polynomials(&mut self, denominator: u32, symbols: &[(Sym, Vec<Monomial>)]) {
        let degree = symbols.iter().flat_map(|(_, all)| all).map(|it| it.arguments.len()).fold(1, usize::max);
        self.element("interpretation", |xml| {
            xml.element("type", |xml| {
                xml.open("polynomial");
                xml.element("domain", |xml| match denominator {
                    1 => xml.leaf("naturals"),
                    // For linear polynomials CeTA finds the least gap itself.
                    _ => {
                        xml.element("rationals", |xml| xml.element("delta", |xml| xml.number(1, denominator)))
                    }
                });
                xml.text("degree", degree);
            });
            for (f, monomials) in symbols {
                let monomial = |xml: &mut Self, it: &Monomial| {
                    xml.product(&it.arguments, |xml| xml.number(it.coefficient, denominator));
                };
                xml.entry("interpret", *f, |xml| match &monomials[..] {
                    [] => xml.constant(|xml| xml.number(0, 1)),
                    _ => xml.node(|xml| xml.each("sum", monomials, monomial)),
                });
            }
        });
    }

    fn maximum(&mut self, alternatives: &[Vec<Monomial>]) {
        self.each("max", alternatives, |xml, monomials| {
            xml.each("sum", monomials, |xml, Monomial { coefficient, arguments }| {
                xml.element("product", |xml| {
                    xml.text("constant", coefficient);
                    arguments.iter().for_each(|i| xml.text("variable", i + 1));
                });
            });
        });
    }

    fn matrices(&mut self, arctic: bool, dimension: usize, symbols: &[(Sym, Linear)]) {
        let vector = |xml: &mut Self, entries: &mut dyn Iterator<Item = &Option<i64>>| {
            xml.each("vector", entries, |xml, entry| {
                xml.wrapped("coefficient", |xml| match entry {
                    None if arctic => xml.leaf("minusInfinity"),
                    _ => xml.number(entry.unwrap_or(0), 1),
                });
            });
        };
        // A document lists the columns of a matrix.
        let matrix = |xml: &mut Self, rows: &[Option<i64>]| {
            xml.each("matrix", 0..dimension, |xml, j| vector(xml, &mut rows[j..].iter().step_by(dimension)));
        };
        self.element("interpretation", |xml| {
            xml.element("type", |xml| {
                xml.open("matrixInterpretation");
                xml.element("domain", |xml| match arctic {
                    true => xml.element("arctic", |xml| xml.element("domain", |xml| xml.leaf("integers"))),
                    false => xml.leaf("naturals"),
                });
                xml.text("dimension", dimension);
                xml.text("strictDimension", 1);
            });
            for (f, Linear { matrices, constant }) in symbols {
                let sum = |xml: &mut Self| {
                    xml.constant(|xml| vector(xml, &mut constant.iter()));
                    for (i, rows) in matrices.iter().enumerate() {
                        xml.product(&[i], |xml| matrix(xml, rows));
                    }
                };
                xml.entry("interpret", *f, |xml| xml.node(|xml| xml.element("sum", sum)));
            }
        });
    }

    /// Without weights, the status of a symbol is an argument filter that may permute.
    fn path_order(&mut self, symbols: &[(Sym, Rank)]) {
        let tag = if self.version == Version::Two { "pathOrder" } else { "recursivePathOrder" };
        self.element(tag, |xml| {
            xml.each("statusPrecedence", uncollapsed(symbols), |xml, (f, rank)| {
                xml.entry("statusPrecedenceEntry", *f, |xml| {
                    xml.text("precedence", rank.precedence);
                    xml.leaf(if let Status::Multiset(_) = rank.status { "mul" } else { "lex" });
                });
            });
            xml.filter(symbols.iter());
        });
    }

    fn weighted_path_order(&mut self, symbols: &[(Sym, Rank)], weights: &Order) {
        self.element("filteredRedPair", |xml| {
            xml.filter(symbols.iter().filter(|(_, rank)| matches!(rank.status, Status::Collapse(_))));
            xml.open("weightedPathOrder");
            xml.each("precedenceStatus", uncollapsed(symbols), |xml, (f, rank)| {
                xml.entry("precedenceStatusEntry", *f, |xml| {
                    xml.text("precedence", rank.precedence);
                    xml.positions("status", rank.status.arguments());
                });
            });
            xml.reduction_pair(weights);
        });
    }

    fn filter<'r>(&mut self, symbols: impl Iterator<Item = &'r (Sym, Rank)>) {
        self.each("argumentFilter", symbols, |xml, (f, rank)| {
            xml.entry("argumentFilterEntry", *f, |xml| match &rank.status {
                Status::Collapse(i) => xml.text("collapsing", i + 1),
                status => xml.positions("nonCollapsing", status.arguments()),
            });
        });
    }
}

fn uncollapsed(symbols: &[(Sym, Rank)]) -> impl Iterator<Item = &(Sym, Rank)> {
    symbols.iter().filter(|(_, rank)| !matches!(rank.status, Status::Collapse(_)))
}
