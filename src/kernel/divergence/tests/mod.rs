//! The kernel's check of witnesses that are written out here.

pub mod oracle;

use oracle::{Module, is_missing};

use super::run::{Constant, Family, Hole};
use super::{Divergence, Kind, Witness};
use crate::kernel::Refusal;
use crate::kernel::linear::Affine;
use crate::program::{Builtin, Terms};
use crate::term::{Sym, Term, with_deep_stack};

/// Builds a witness from terms in prefix form, such as `f(#0 s_(-1) ?Nat)`: `#0` is a hole, and
/// `?Nat` a variable of the start term.
struct Draft {
    module: Module,
    constants: Vec<Constant>,
    families: Vec<Family>,
}

impl Draft {
    fn new(body: &str) -> Draft {
        let module = Module::parse(&format!("fmod M is {body} endfm"));
        Draft { module, constants: Vec::new(), families: Vec::new() }
    }

    fn sort(&self, name: &str) -> usize {
        self.module.program.sorts.names.iter().position(|it| it == name).unwrap()
    }

    fn successor(&self) -> u32 {
        let program = &self.module.program;
        program.symbols().find(|&f| matches!(program.builtin(f), Some(Builtin::Successor { .. }))).unwrap().0
    }

    fn term(&mut self, text: &str) -> Term {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        self.parse(&mut spaced.split_whitespace().peekable())
    }

    fn parse<'t>(&mut self, tokens: &mut std::iter::Peekable<impl Iterator<Item = &'t str>>) -> Term {
        let (name, mut args) = (tokens.next().unwrap(), Vec::new());
        if tokens.next_if_eq(&"(").is_some() {
            while tokens.next_if_eq(&")").is_none() {
                args.push(self.parse(tokens));
            }
        }
        let constant = match name.split_at(1) {
            ("#", number) => return Term::var(number.parse().unwrap()),
            ("?", sort) => Constant::Variable(self.sort(sort)),
            _ if name.parse::<i64>().is_ok() => {
                Constant::Literal { family: self.successor(), text: name.into() }
            }
            _ => return Term::app(self.module.program.signature.find(name).unwrap(), args),
        };
        if !self.constants.contains(&constant) {
            self.constants.push(constant.clone());
        }
        let number = self.constants.iter().position(|it| *it == constant).unwrap();
        Term::app(Sym((self.module.program.operators.len() + number) as u32), args)
    }

    /// A hole is `int`, a sort, or `any` and a sort. A constraint is a factor of hole 0, and a constant.
    fn family(&mut self, call: &str, holes: &[&str], constraints: &[(i64, i64)]) -> &mut Draft {
        let hole = |&name: &&str| match name.strip_prefix("any ") {
            Some(sort) => Hole::Any(self.sort(sort)),
            None if name == "int" => Hole::Integer(self.successor()),
            None => Hole::Evaluated(self.sort(name)),
        };
        let holes = holes.iter().map(hole).collect();
        let constraints =
            constraints.iter().map(|&(k, constant)| Affine { terms: vec![(0, k)], constant }).collect();
        let call = self.term(call);
        self.families.push(Family { call, holes, constraints });
        self
    }

    fn ground(&mut self, call: &str) -> &mut Draft {
        self.family(call, &[], &[])
    }

    /// It uses up the families. What is accepted must diverge in Maude.
    fn check(&mut self, start: &str, terms: Terms) -> Result<Divergence, Refusal> {
        let (start, families) = (self.term(start), std::mem::take(&mut self.families));
        let witness = Witness { start, families, constants: self.constants.clone() };
        let divergence = with_deep_stack(|| witness.check(&self.module.program, terms))?;
        self.module.diverges(&divergence.spell()).unwrap();
        Ok(divergence)
    }

    #[track_caller]
    fn refuses(&mut self, start: &str, cause: &str) {
        let refusal = self.check(start, Terms::Data).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }

    #[track_caller]
    fn accepts(&mut self, start: &str, kind: Kind) -> Divergence {
        let divergence = self.check(start, Terms::Data).unwrap();
        assert_eq!(divergence.kind, kind);
        divergence
    }
}

const MEMBER: &str = "a member of a family may return";
const START: &str = "the start term may return";
const QUESTION: &str = "does not start from a term of the question";

#[test]
fn a_set_of_integers_must_be_recurrent_and_reached() {
    if is_missing() {
        return;
    }
    let mut sum = Draft::new(
        "pr INT . op sum : Int -> Int . var I : Int . eq sum(I) = if I == 0 then 0 else I + sum(I - 1) fi .",
    );
    let divergence = sum.family("sum(#0)", &["int"], &[(-1, -2)]).accepts("sum(-1)", Kind::Integers);
    let lines = [
        "red sum(-1) does not return.",
        "It gets to:",
        "  sum(-1)",
        "    by the equation at test.maude:1, calls",
        "  sum(-2)",
        "This repeats for ever, for any integer N, N <= -2:",
        "  sum(N)",
        "    by the equation at test.maude:1, calls",
        "  sum(N - 1)",
    ];
    assert_eq!(divergence.lines(), lines);
    assert_eq!(divergence.cycle, [sum.module.program.statements.len() - 1]);
    sum.family("sum(#0)", &["int"], &[(-1, 0)]).refuses("sum(-1)", MEMBER);
    sum.family("sum(#0)", &["int"], &[(1, -1)]).refuses("sum(5)", MEMBER);
    sum.family("sum(#0)", &["int"], &[]).refuses("sum(5)", MEMBER);
    sum.family("sum(#0)", &["Int"], &[]).refuses("sum(5)", MEMBER);
    sum.family("sum(#0)", &["int"], &[(-1, -1)]).refuses("sum(5)", START);
    sum.refuses("sum(5)", START);
    sum.refuses("sum(-1)", "too large");
}

#[test]
fn every_choice_must_diverge() {
    if is_missing() {
        return;
    }
    let signature =
        "sorts E S . subsort E < S . ops a b : -> E [ctor] . op _;_ : S S -> S [ctor assoc comm] .
        ops f g : S -> S . var X : E . var Y : S .";
    let draft = |equations: &str| Draft::new(&format!("{signature} {equations}"));
    draft("eq f(Y) = f(Y) . eq f(a) = b .").ground("f(a)").refuses("f(a)", MEMBER);
    draft("eq f(Y) = f(Y) [owise] . eq f(a) = b .").ground("f(a)").refuses("f(a)", MEMBER);
    draft("eq f(Y) = f(Y) . eq f(a) = b [owise] .").ground("f(a)").accepts("f(a)", Kind::Loop);
    draft("ceq f(Y) = a if f(Y) = a . eq f(a) = b .").ground("f(a)").refuses("f(a)", MEMBER);
    draft("ceq f(Y) = a if f(Y) = a . eq f(a) = b [owise] .").ground("f(a)").accepts("f(a)", Kind::Condition);
    draft("ceq f(Y) = a if Y = b /\\ f(Y) = a .").ground("f(a)").refuses("f(a)", MEMBER);
    draft("eq f(X ; Y) = g(X) . eq g(a) = g(a) .").ground("g(a)").refuses("f(_;_(a b))", START);
    let mut both = draft("eq f(X ; Y) = g(X) . eq g(X) = g(X) .");
    both.ground("g(a)").ground("g(b)").accepts("f(_;_(a b))", Kind::Loop);
    both.family("g(#0)", &["E"], &[]).accepts("f(_;_(a b))", Kind::Growth);
    // A hole may hold what another equation matches.
    let mut hidden = draft("eq f(Y) = f(a ; Y) [owise] . eq f(b ; Y) = b .");
    hidden.family("f(_;_(a #0))", &["S"], &[]).refuses("f(_;_(a b))", MEMBER);
}

#[test]
fn a_hole_is_only_what_its_sort_and_its_mark_say() {
    if is_missing() {
        return;
    }
    let mut lazy = Draft::new(
        "sort S . op a : -> S [ctor] . op c : S -> S [ctor] . op f : S -> S [strat (0)] . var X : S .
        eq f(X) = f(c(X)) .",
    );
    lazy.family("f(#0)", &["any S"], &[]).accepts("f(a)", Kind::Growth);
    lazy.family("f(#0)", &["S"], &[]).refuses("f(a)", "too large");
    // `dec` does not keep to its declaration, and `f(-1)` is stuck.
    let counter = |step: &str| {
        Draft::new(&format!(
            "pr INT . ops f dec : Nat -> Nat . var N : Nat . eq f(N) = f(dec(N)) . eq dec(s N) = N . eq dec(0) = {step} ."
        ))
    };
    counter("0 - 1").family("f(#0)", &["Nat"], &[]).refuses("f(3)", MEMBER);
    counter("1 + 1").family("f(#0)", &["Nat"], &[]).accepts("f(3)", Kind::Growth);
    // The hole may be the identity, and then the call is none.
    let mut unit = Draft::new(
        "sort S . ops a e : -> S [ctor] . op _*_ : S S -> S [id: e] . op f : S -> S . vars X Y : S .
        eq f(a) = a . eq f(X) = f(X) [owise] .",
    );
    unit.family("f(_*_(a #0))", &["S"], &[]).refuses("f(a)", MEMBER);
}

#[test]
fn a_part_may_be_evaluated_in_a_lazy_argument() {
    if is_missing() {
        return;
    }
    let mut draft = Draft::new(
        "sort S . ops a b c k : -> S . op g : S -> S [iter] . op p : S S -> S . op l : S -> S [strat (0)] .
        var X : S . ceq g(g(X)) = p(X, l(X)) if X = b . eq g(a) = b [owise] .
        eq k = g(g(g(a))) . eq p(b, l(g(a))) = k .",
    );
    assert!(draft.module.diverges("k").is_err());
    draft.ground("k").refuses("k", MEMBER);
}

#[test]
fn a_variable_of_a_kind_may_pass_for_one_of_a_sort() {
    if is_missing() {
        return;
    }
    let body = "sort S . op c : -> S . op f : S -> S . op k : S -> Bool . op loop : -> Bool .
        eq f(X:S) = c . eq k(X:S) = X:S :: S . eq loop = loop .";
    let mut free = Draft::new(body);
    let start = "if_then_else_fi.Bool(_::`S(f(?[S])) true loop)";
    assert!(free.module.diverges("if f(V:[S]) :: S then true else loop fi").is_err());
    let refusal = free.ground("loop").check(start, Terms::All).unwrap_err();
    assert!(refusal.to_string().contains(START), "{refusal}");
    let mut partial = Draft::new(&format!("{body} op h : S ~> S ."));
    partial.ground("loop").check(start, Terms::All).unwrap();
}

#[test]
fn the_start_term_is_one_of_the_question() {
    if is_missing() {
        return;
    }
    let mut draft = Draft::new(
        "pr INT . sort S . op a : -> S [ctor] . op g : Nat -> Nat . op f : Nat -> S . var I : [Int] .
        eq g(0) = 0 . eq f(I) = f(I) .",
    );
    let mut verdicts = |start: &str| {
        [Terms::Data, Terms::Ground, Terms::All].map(|terms| {
            let outcome = draft.family("f(#0)", &["[Int]"], &[]).check(start, terms);
            outcome
                .inspect_err(|refusal| assert!(refusal.to_string().contains(QUESTION), "{refusal}"))
                .is_ok()
        })
    };
    assert_eq!(verdicts("f(7)"), [true, true, true]);
    assert_eq!(verdicts("f(-1)"), [false, true, true]);
    assert_eq!(verdicts("f(g(0))"), [false, true, true]);
    assert_eq!(verdicts("f(?Nat)"), [false, false, true]);
    assert_eq!(verdicts("f(a)"), [false, false, false]);
    assert_eq!(verdicts("f(0 0)"), [false, false, false]);
    assert_eq!(verdicts("f(#0)"), [false, false, false]);
    // The parser drops the identity, which alone diverges.
    let mut dropped =
        Draft::new("sort S . ops a e : -> S [ctor] . op _;_ : S S -> S [ctor assoc id: e] . eq e = e .");
    dropped.ground("e").accepts("e", Kind::Loop);
    dropped.ground("e").refuses("_;_(a e)", QUESTION);
}

#[test]
fn a_malformed_witness_is_refused() {
    if is_missing() {
        return;
    }
    let mut draft = Draft::new("pr NAT . op f : Nat -> Nat . var N : Nat . eq f(N) = f(N) .");
    draft.family("#0", &["Nat"], &[]).refuses("f(0)", "malformed");
    draft.family("f(#1)", &["Nat"], &[]).refuses("f(0)", "malformed");
    draft.family("f(#0)", &["Bool"], &[]).refuses("f(0)", "malformed");
    draft.family("f(#0)", &["Nat"], &[(1, 0)]).refuses("f(0)", "malformed");
    draft.family("f(#0)", &["Nat"], &[]).families[0].holes[0] = Hole::Integer(u32::MAX);
    draft.refuses("f(0)", "malformed");
    draft.ground("f(0)").families[0].call = Term::app(Sym(u32::MAX), Vec::new());
    draft.refuses("f(0)", "malformed");
    draft.ground("f(-1)").refuses("f(-1)", "a constant of the witness");
}
