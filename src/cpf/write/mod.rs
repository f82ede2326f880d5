//! The model as XML, in either version of the format.

mod divergence;
mod order;
mod pairs;
mod system;
mod xml;

use xml::Xml;

use super::model::{Document, Input, Join, Loop, Proof, Witness};
use super::names::Symbols;
use crate::rewrite::Strategy;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// What the parser of CeTA 2.42 reads.
    Two,
    Three,
}

pub fn document(Document { input, variables, proof }: &Document, version: Version) -> String {
    let symbols = Symbols::of(&input.signature);
    let mut xml = Xml::new(version, &symbols, variables);
    let (name, release) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
    xml.element("certificationProblem", |xml| match version {
        Version::Two => {
            xml.element("input", |xml| xml.input(input));
            xml.text("cpfVersion", "2.1");
            xml.element("proof", |xml| xml.proof(input, proof));
            ["origin", "proofOrigin", "tool"].into_iter().for_each(|tag| xml.open(tag));
            xml.text("name", name);
            xml.text("version", release);
        }
        Version::Three => {
            xml.text("cpfVersion", "3.0");
            xml.leaf("lookupTables");
            xml.element("input", |xml| xml.input(input));
            xml.element("property", |xml| xml.leaf("termination"));
            xml.element("answer", |xml| {
                xml.leaf(if let Proof::Terminates(_) = proof { "yes" } else { "no" })
            });
            xml.element("proof", |xml| xml.proof(input, proof));
            xml.open("metaInformation");
            xml.each("toolInfos", [name, release], |xml, text| xml.text("toolInfo", text));
        }
    });
    xml.finish()
}

impl<'d> Xml<'d> {
    fn input(&mut self, Input { signature, rules, strategy }: &Input) {
        if signature.has_axioms() {
            let with = |law: fn(crate::term::Axioms) -> bool| {
                signature.symbols().filter(move |(_, symbol)| law(symbol.axioms)).map(|(f, _)| f)
            };
            self.open("acRewriteSystem");
            self.rules("trs", rules);
            self.each("Asymbols", with(|axioms| axioms.is_associative()), Xml::symbol);
            return self.each("Csymbols", with(|axioms| axioms.is_commutative()), Xml::symbol);
        }
        if rules.iter().any(|rule| !rule.conditions.is_empty()) {
            self.open("ctrsInput");
            if self.version == Version::Three {
                self.open("ctrs");
                self.element("conditionType", |xml| xml.leaf("oriented"));
            }
            return self.each("rules", rules, Xml::rule);
        }
        self.open("trsInput");
        self.rules("trs", rules.iter().filter(|rule| !rule.weak));
        match strategy {
            Strategy::Innermost => self.element("strategy", |xml| xml.leaf("innermost")),
            Strategy::Outermost => self.element("strategy", |xml| xml.leaf("outermost")),
            Strategy::ContextSensitive => self.element("strategy", |xml| {
                xml.each("contextSensitive", signature.symbols(), |xml, (f, symbol)| {
                    xml.entry("replacementMapEntry", f, |xml| {
                        let active = (0..symbol.arity).filter(|&i| symbol.is_active(i));
                        active.for_each(|i| xml.text("position", i + 1));
                    });
                });
            }),
            Strategy::Full => {}
            Strategy::Local => unreachable!("no document is made for a local strategy"),
        }
        if rules.iter().any(|rule| rule.weak) {
            self.rules("relativeRules", rules.iter().filter(|rule| rule.weak));
        }
    }

    fn proof(&mut self, input: &Input, proof: &'d Proof) {
        self.line();
        match proof {
            Proof::Terminates(steps) => self.system_proof(steps, input.signature.has_axioms()),
            Proof::Diverges { witness, joins } => {
                if let Some(joins) = joins {
                    self.open("trsNonterminationProof");
                    self.open("switchFullStrategy");
                    self.joins(joins);
                }
                let is_relative = input.rules.iter().any(|rule| rule.weak);
                self.open(if is_relative { "relativeNonterminationProof" } else { "trsNonterminationProof" });
                match witness {
                    Witness::Loop(witness) => self.looping(witness),
                    Witness::NonLoop(witness) => self.non_loop(witness),
                    Witness::Automaton(witness) => self.closed_automaton(witness),
                }
            }
        }
    }

    fn looping(&mut self, Loop { derivation, hole, subst }: &Loop) {
        self.element("loop", |xml| {
            xml.derivation(derivation);
            xml.each("substitution", subst.bindings(), |xml, (x, term)| {
                xml.element("substEntry", |xml| {
                    xml.variable(x);
                    xml.term(term);
                });
            });
            xml.context(derivation.end(), hole);
        });
    }

    fn joins(&mut self, joins: &[Join]) {
        self.element("wcrProof", |xml| match xml.version {
            Version::Two => xml.each("joinableCriticalPairs", joins, |xml, join| {
                xml.each("joinableCriticalPair", [&join.left, &join.right], Xml::derivation);
            }),
            Version::Three => xml.each("joinSequences", joins, |xml, Join { left, right }| {
                // The way from left to right, without its two ends.
                let steps = left.steps.iter().chain(right.steps.iter().rev().skip(1));
                let mut between: Vec<_> = steps.map(|step| &step.result).collect();
                if right.steps.is_empty() {
                    between.pop();
                }
                xml.element("critPairInfo", |xml| {
                    xml.element("left", |xml| xml.term(&left.start));
                    xml.element("right", |xml| xml.term(&right.start));
                    xml.each("intermediateTerms", between, Xml::term);
                });
            }),
        });
    }
}
