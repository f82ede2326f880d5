//! The processors of dependency pairs.

use super::Version;
use super::xml::Xml;
use crate::cpf::model::{Component, PairStep};

impl Xml<'_> {
    /// Each step holds the rest of the proof, so its element stays open.
    pub(super) fn pair_proof(&mut self, steps: &[PairStep]) {
        for step in steps {
            self.line();
            self.open("dpProof");
            self.processor(step);
        }
    }

    fn processor(&mut self, step: &PairStep) {
        match step {
            PairStep::Empty => self.leaf("pIsEmpty"),
            PairStep::Components(components) => self.each("depGraphProc", components, Xml::component),
            PairStep::Reduce { order, pairs, usable } => {
                self.open("redPairUrProc");
                self.order(order);
                self.removal("dps", pairs);
                self.rules("usableRules", usable);
            }
            PairStep::ReduceMonotone { order, pairs, rules, usable } => {
                self.open("monoRedPairUrProc");
                self.order(order);
                self.removal("dps", pairs);
                self.removal("trs", rules);
                self.rules("usableRules", usable);
            }
            PairStep::ReduceInnermost { order, pairs, rules } => {
                self.open("innermostMonoRedPairProc");
                self.order(order);
                self.wrapped("deleted", |xml| {
                    xml.rules("dps", pairs);
                    xml.rules("trs", rules);
                });
            }
            PairStep::UsableRules(rules) => {
                self.open("usableRulesProc");
                self.rules("usableRules", rules);
            }
            PairStep::Subterm { projection, pairs } => {
                self.open("subtermProc");
                self.each("argumentFilter", projection, |xml, &(f, i)| {
                    xml.entry("argumentFilterEntry", f, |xml| xml.text("collapsing", i + 1));
                });
                self.removal("dps", pairs);
            }
            PairStep::SizeChange(graphs) => {
                self.open("sizeChangeProc");
                self.leaf("subtermCriterion");
                for (pair, arcs) in graphs {
                    self.element("sizeChangeGraph", |xml| {
                        xml.rule(pair);
                        arcs.iter().for_each(|&arc| xml.arc(arc));
                    });
                }
            }
            PairStep::Innermost(joins) => {
                self.open("switchInnermostProc");
                self.joins(joins);
            }
            PairStep::Instantiate { pair, instances } => {
                self.open("instantiationProc");
                self.rule(pair);
                self.rules("instantiations", instances);
            }
            PairStep::InstantiateForward { pair, instances, usable } => {
                self.open("forwardInstantiationProc");
                self.rule(pair);
                self.rules("instantiations", instances);
                usable.iter().for_each(|usable| self.rules("usableRules", usable));
            }
            PairStep::Narrow { pair, position, narrowings } => {
                self.open("narrowingProc");
                self.rule(pair);
                self.positions("positionInTerm", position);
                self.rules("narrowings", narrowings);
            }
            PairStep::Rewrite { pair, step, result, usable } => {
                self.open("rewritingProc");
                self.rule(pair);
                self.reduction(step, false);
                self.rule(result);
                self.rules("usableRules", usable);
            }
        }
    }

    fn component(&mut self, Component { pairs, proof }: &Component) {
        self.element("component", |xml| {
            xml.rules("dps", pairs);
            if xml.version == Version::Two {
                xml.text("realScc", proof.is_some());
            }
            proof.iter().for_each(|proof| xml.pair_proof(proof));
        });
    }

    fn arc(&mut self, (from, to, strict): (usize, usize, bool)) {
        self.element("edge", |xml| {
            xml.text("position", from + 1);
            xml.text("strict", strict);
            xml.text("position", to + 1);
        });
    }
}
