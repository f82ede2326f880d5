//! The steps on whole systems.

use super::Version;
use super::xml::Xml;
use crate::cpf::model::{SystemStep, Uncurrying};
use crate::kernel::matchbounds::{Automaton, Enrichment, OPEN};

impl<'d> Xml<'d> {
    /// Each step holds the rest of the proof, so its element stays open.
    pub(super) fn system_proof(&mut self, steps: &'d [SystemStep], modulo: bool) {
        for (number, step) in steps.iter().enumerate() {
            self.line();
            self.open(match step {
                SystemStep::Unravel { .. } => "quasiReductiveProof",
                _ if modulo => "acTerminationProof",
                _ => "trsTerminationProof",
            });
            match step {
                SystemStep::Empty => self.leaf(if modulo { "acRIsEmpty" } else { "rIsEmpty" }),
                SystemStep::RemoveRules { order, rules } if modulo => {
                    self.open("acRuleRemoval");
                    self.order(order);
                    self.rules("trs", &rules.removed);
                }
                SystemStep::RemoveRules { order, rules } => {
                    self.open("ruleRemoval");
                    self.order(order);
                    self.removal("trs", rules);
                }
                SystemStep::DependencyPairs { symbols, pairs, proof } => {
                    self.symbols = symbols;
                    self.open("dpTrans");
                    self.rules("dps", pairs);
                    if self.version == Version::Two {
                        self.text("markedSymbols", true);
                    }
                    self.pair_proof(proof);
                }
                SystemStep::Innermost(joins) => {
                    self.open("switchInnermost");
                    self.joins(joins);
                }
                SystemStep::Uncurry(step) => self.uncurry(step),
                SystemStep::FlatContexts { contexts, rules } => {
                    self.open("flatContextClosure");
                    self.each("flatContexts", contexts, |xml, (term, hole)| xml.context(term, &[*hole]));
                    self.rules("trs", rules);
                }
                SystemStep::Label { size, operations, symbols, rules } => {
                    self.open("semlab");
                    self.element("model", |xml| {
                        xml.open("finiteModel");
                        xml.text("carrierSize", size);
                        for (f, table) in operations {
                            xml.entry("interpret", *f, |xml| xml.table(table, *size, 0));
                        }
                    });
                    self.symbols = symbols;
                    self.rules("trs", rules);
                }
                SystemStep::Unravel { symbols, entries } => {
                    self.symbols = symbols;
                    self.open("unraveling");
                    self.each("unravelingInformation", entries, |xml, (rule, stages)| {
                        xml.element("unravelingEntry", |xml| {
                            xml.rule_as("conditionalRule", rule);
                            stages.iter().for_each(|stage| xml.rule(stage));
                        });
                    });
                }
                SystemStep::Strengthen(rules) => {
                    self.open("split");
                    self.rules("trs", rules);
                    self.scope(|xml| xml.system_proof(&steps[number + 1..], modulo));
                    return self.element("trsTerminationProof", |xml| xml.leaf("rIsEmpty"));
                }
                SystemStep::Split { rules, proof } => {
                    self.open("split");
                    self.rules("trs", rules);
                    let symbols = self.symbols;
                    self.scope(|xml| xml.system_proof(proof, modulo));
                    self.symbols = symbols;
                }
                SystemStep::Bounds { enrichment, automaton } => self.bounds(*enrichment, automaton),
                SystemStep::Reverse(rules) => {
                    self.open("stringReversal");
                    self.rules("trs", rules);
                }
            }
        }
    }

    fn bounds(&mut self, enrichment: Enrichment, automaton: &Automaton) {
        let finals = |xml: &mut Self| xml.element("finalStates", |xml| xml.text("state", OPEN));
        let transition = |xml: &mut Self, lhs: &dyn Fn(&mut Self), target| {
            xml.element("transition", |xml| {
                xml.element("lhs", lhs);
                xml.element("rhs", |xml| xml.text("state", target));
            });
            xml.line();
        };
        self.open("bounds");
        self.element("type", |xml| xml.leaf(if enrichment == Enrichment::Roof { "roof" } else { "match" }));
        self.text("bound", automaton.bound());
        finals(self);
        self.open("treeAutomaton");
        finals(self);
        self.open("transitions");
        for it in &automaton.transitions {
            let lhs = |xml: &mut Self| {
                xml.symbol(it.symbol);
                xml.text("height", it.height);
                it.arguments.iter().for_each(|state| xml.text("state", state));
            };
            transition(self, &lhs, it.target);
        }
        for &(from, to) in &automaton.empty {
            transition(self, &|xml| xml.text("state", from), to);
        }
    }

    fn uncurry(&mut self, step: &'d Uncurrying) {
        self.symbols = &step.symbols;
        self.open("uncurry");
        self.element("uncurryInformation", |xml| {
            xml.symbol(step.application);
            xml.each("uncurriedSymbols", &step.families, |xml, family| {
                xml.entry("uncurriedSymbolEntry", family[0], |xml| {
                    family.iter().for_each(|&f| xml.symbol(f))
                });
            });
            xml.rules("uncurryRules", &step.uncurrying);
            xml.rules("etaRules", &step.saturated);
        });
        self.rules("trs", &step.rules);
    }

    /// A table of values as a case analysis on the arguments from `argument` on.
    fn table(&mut self, values: &[usize], size: usize, argument: usize) {
        self.scope(|xml| {
            if values.iter().all(|value| *value == values[0]) {
                xml.open("arithFunction");
                return xml.text("natural", values[0]);
            }
            for (case, part) in values.chunks(values.len() / size).enumerate() {
                if case + 1 < size {
                    xml.open("arithFunction");
                    xml.open("ifEqual");
                    xml.element("arithFunction", |xml| xml.text("variable", argument + 1));
                    xml.element("arithFunction", |xml| xml.text("natural", case));
                }
                xml.table(part, size, argument + 1);
            }
        });
    }
}
