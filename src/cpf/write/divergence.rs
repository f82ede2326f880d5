//! Divergence without a loop: pattern rules and tree automata.

use super::xml::Xml;
use crate::cpf::model::{Automaton, Bindings, Inference, NonLoop, PatternRule, Side};

impl Xml<'_> {
    fn bindings(&mut self, bindings: &Bindings) {
        self.each("substitution", bindings, |xml, (&x, term)| {
            xml.element("substEntry", |xml| {
                xml.variable(x);
                xml.term(term);
            });
        });
    }

    pub fn non_loop(&mut self, NonLoop { rule, pumping, closing, times, offset, position }: &NonLoop) {
        self.element("nonLoop", |xml| {
            xml.pattern_rule(rule);
            xml.bindings(pumping);
            xml.bindings(closing);
            xml.text("natural", times);
            xml.text("natural", offset);
            xml.positions("positionInTerm", position);
        });
    }

    fn pattern_rule(&mut self, rule: &PatternRule) {
        let (inference, premises) = &*rule.proof;
        self.line();
        self.element("patternRule", |xml| {
            for side in &rule.sides {
                xml.element("patternTerm", |xml| {
                    xml.term(&side.base);
                    xml.bindings(&side.pumping);
                    xml.bindings(&side.closing);
                });
            }
            xml.open(match inference {
                Inference::Original(_) => "originalRule",
                Inference::Pumping(..) => "initialPumping",
                Inference::PumpingContext(..) => "initialPumpingContext",
                Inference::Irrelevant(_) | Inference::Simplification(..) => "equivalence",
                Inference::Narrowing(_) => "narrowing",
                Inference::Rewriting(..) => "rewriting",
                Inference::InstantiateBase(_)
                | Inference::InstantiatePumping(_)
                | Inference::InstantiateClosing(_) => "instantiation",
            });
            premises.iter().for_each(|premise| xml.pattern_rule(premise));
            xml.inference(rule, inference);
        });
    }

    /// What follows the premises.
    fn inference(&mut self, conclusion: &PatternRule, inference: &Inference) {
        let equivalence = |xml: &mut Self, side: Side, tag, first: &Bindings| {
            xml.leaf(if side == Side::Left { "left" } else { "right" });
            xml.open("patternEquivalence");
            xml.each(tag, [first, &conclusion.sides[side as usize].closing], Xml::bindings);
        };
        let instantiation = |xml: &mut Self, bindings, tag| {
            xml.bindings(bindings);
            xml.leaf(tag);
        };
        match inference {
            Inference::Original(rule) => {
                self.rule(rule);
                self.text("isPair", false);
            }
            Inference::Pumping(left, right) => [left, right].into_iter().for_each(|it| self.bindings(it)),
            Inference::PumpingContext(bindings, position, fresh) => {
                self.bindings(bindings);
                self.positions("positionInTerm", position);
                self.variable(*fresh);
            }
            &Inference::Irrelevant(side) => {
                equivalence(self, side, "irrelevant", &conclusion.sides[side as usize].pumping)
            }
            Inference::Simplification(side, mapping) => equivalence(self, *side, "simplification", mapping),
            Inference::Narrowing(position) => self.positions("positionInTerm", position),
            Inference::InstantiateBase(bindings) => instantiation(self, bindings, "base"),
            Inference::InstantiatePumping(bindings) => instantiation(self, bindings, "pumping"),
            Inference::InstantiateClosing(bindings) => instantiation(self, bindings, "closing"),
            Inference::Rewriting(derivation, closed) => {
                self.derivation(derivation);
                match *closed {
                    None => self.leaf("base"),
                    Some(x) => self.element("closing", |xml| xml.variable(x)),
                }
            }
        }
    }

    pub fn closed_automaton(&mut self, Automaton { rules, language, constant }: &Automaton) {
        if !rules.removed.is_empty() {
            self.open("ruleRemoval");
            self.removal("trs", rules);
            self.open("trsNonterminationProof");
        }
        self.open("notWNTreeAutomaton");
        self.element("treeAutomaton", |xml| {
            xml.element("finalStates", |xml| xml.text("state", language.accepting));
            xml.each("transitions", &language.transitions, |xml, transition| {
                xml.element("transition", |xml| {
                    xml.element("lhs", |xml| {
                        match transition.symbol {
                            Some(f) => xml.symbol(f),
                            None => xml.text("name", constant),
                        }
                        transition.args.iter().for_each(|state| xml.text("state", state));
                    });
                    xml.element("rhs", |xml| xml.text("state", transition.target));
                });
            });
        });
        self.element("criterion", |xml| xml.leaf("decisionProcedure"));
    }
}
