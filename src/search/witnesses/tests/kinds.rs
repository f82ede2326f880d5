//! One small program for each way to diverge. Its function `f` must get a witness.

use super::*;
use crate::kernel::divergence::Kind;

#[track_caller]
fn witness(body: &str, terms: Terms) -> (String, Kind) {
    let module = Module::parse(&format!("fmod M is {body} endfm"));
    let f = module.program.signature.find("f").unwrap();
    let all = with_deep_stack(|| {
        let mut search = WitnessSearch::new(module.program.clone(), terms);
        search.focus(&[f], &[f]);
        confirmed(&module, &mut search, terms)
    });
    let [found] = &all[..] else { panic!("no witness for {body}") };
    (found.divergence.show(), found.divergence.kind)
}

macro_rules! kinds {
    ($($name:ident: $terms:ident, $kind:ident, $start:literal, $body:literal;)*) => {$(
        #[test]
        fn $name() {
            if !is_missing() {
                assert_eq!(witness($body, Terms::$terms), ($start.into(), Kind::$kind));
            }
        }
    )*};
}

kinds! {
    a_bound_that_runs_away: Data, Integers, "f(0, 0)",
        "pr INT . op f : Int Int -> Int . vars I J : Int . ceq f(I, J) = f(I + 1, J + 2) if I <= J .";
    a_product_as_accumulator: Data, Integers, "f(-1, 0)",
        "pr INT . op f : Int Int -> Int . vars I A : Int .
        eq f(I, A) = if I == 0 then A else f(I - 1, I * A + 1) fi .";
    a_number_that_doubles: Data, Integers, "f(1)",
        "pr NAT . op f : Nat -> Nat . var N : Nat . ceq f(N) = f(N * N + N) if N > 0 .";
    both_branches_go_on: Data, Integers, "f(0)",
        "pr NAT . op f : Nat -> Nat . var N : Nat . eq f(N) = if 3 divides N then f(N + 1) else f(N + 4) fi .";
    a_helper_builds_the_accumulator: Data, Growth, "f(0, 0)",
        "pr LIST{Nat} . op f : Nat List{Nat} -> Nat . op twice : List{Nat} -> List{Nat} .
        var N : Nat . var L : List{Nat} . eq twice(nil) = nil . eq twice(N L) = (2 * N) twice(L) .
        eq f(N, L) = if N == 0 then f(N, 1 twice(L)) else size(L) fi .";
    a_string_grows: Data, Growth, "f(\"\")",
        "pr STRING . op f : String -> String . var S : String . eq f(S) = f(S + \"a\") .";
    a_unary_counter_has_passed_its_goal: Data, Growth, "f(s(z), z)",
        "sort N . op z : -> N [ctor] . op s : N -> N [ctor] . op f : N N -> N . vars X Y : N .
        eq f(X, Y) = if X == Y then X else f(s(X), Y) fi .";
    a_stream_has_no_such_element: Data, Integers, "f(0)",
        "pr NAT . sort S . op _:_ : Nat S -> S [ctor strat (1 0)] . op from : Nat -> S .
        op find : Nat S -> Nat . op f : Nat -> Nat . vars M N : Nat . var T : S .
        eq from(N) = N : from(s N) . eq find(M, N : T) = if M == N then N else find(M, T) fi .
        eq f(N) = find(N, from(1)) .";
    a_part_of_a_bag_comes_back: Data, Loop, "f",
        "sort S . ops a b f : -> S . op _;_ : S S -> S [assoc comm] . eq a ; b = a ; a ; b . eq f = a ; b .";
    a_substitution_is_cyclic: Data, Loop, "f('a, 'a |-> 'a)",
        "pr MAP{Qid, Qid} . op f : Qid Map{Qid, Qid} -> Qid . vars P Q : Qid . var M : Map{Qid, Qid} .
        eq f(P, (P |-> Q, M)) = f(Q, (P |-> Q, M)) . eq f(P, M) = P [owise] .";
    an_interpreted_loop_counts: Data, Integers, "f",
        "pr INT . sorts V P S . ops x y : -> V [ctor] . op inc : V -> P [ctor] . op while : V P -> P [ctor] .
        op _=_ : V Int -> S [ctor] . op __ : S S -> S [ctor assoc comm prec 50] . op run : P S -> S . op f : -> S .
        var X : V . var P : P . var S : S . var I : Int .
        eq run(inc(X), X = I S) = X = (I + 1) S .
        eq run(while(X, P), X = I S) = if I > 0 then run(while(X, P), run(P, X = I S)) else X = I S fi .
        eq f = run(while(x, inc(x)), x = 1 y = 0) .";
    the_loop_comes_late: Data, Loop, "f",
        "pr NAT . op f : -> Nat . op g : Nat -> Nat . var N : Nat .
        eq f = g(300) . eq g(s N) = g(N) . eq g(0) = g(0) .";
    a_variable_is_no_number: All, StuckTest, "f(N:N)",
        "sort N . op z : -> N [ctor] . ops s p f : N -> N . op zero? : N -> Bool . var X : N .
        eq zero?(z) = true . eq zero?(s(X)) = false . eq p(s(X)) = X .
        eq f(X) = if zero?(X) then z else f(p(X)) fi .";
    an_error_term_has_no_sort: All, Loop, "f(S:[S])",
        "sort S . op c : -> S . op g : S S -> S [strat (0 2 0)] . op f : [S] -> S .
        eq g(Z:S, W:[S]) = c . eq f(Y:[S]) = g(Y:[S], f(Y:[S])) .";
    a_call_is_stuck: Ground, StuckTest, "f(p(0))",
        "pr NAT . ops p f : Nat -> Nat . var N : Nat . eq p(s N) = N .
        eq f(N) = if N > 0 then f(sd(N, 1)) else 0 fi .";
    a_parameter_has_data: Data, Loop, "f(X:X$Elt)",
        "sort S . endfm fmod P{X :: TRIV} is op f : X$Elt -> Bool . var E : X$Elt . eq f(E) = not f(E) .";
    a_membership_on_a_variable_evaluates_it: Data, Membership, "f",
        "sorts V T S . subsorts V T < S . op f : -> S . cmb X:S : V if not (X:S :: T) .";
    a_membership_on_numbers_evaluates_them: Data, Membership, "f",
        "pr NAT . sort Even . subsort Even < NzNat . op f : -> Nat . eq f = 2 . cmb N:Nat : Even if N:Nat rem 2 == 0 .";
    a_membership_makes_the_data: Data, Loop, "f(a b)",
        "sorts E L P . subsorts E P < L . ops a b : -> E [ctor] . op nil : -> L [ctor] . op f : P -> L .
        op __ : L L ~> L [ctor assoc id: nil] . vars X Y : E . cmb X Y : P if X = a /\\ Y = b .
        eq f(Z:P) = f(Z:P) .";
}

#[test]
fn a_choice_of_equation_is_named() {
    if is_missing() {
        return;
    }
    let module = Module::open(Path::new("tests/extensions/order-of-equations.maude"), None).unwrap();
    let hint = with_deep_stack(|| {
        let mut search = WitnessSearch::new(module.program.clone(), Terms::Data);
        assert!(confirmed(&module, &mut search, Terms::Data).is_empty());
        search.hint(module.program.signature.find("fact").unwrap()).cloned().unwrap()
    });
    let line = |number: usize| module.program.statements[number].place.as_ref().unwrap().line;
    assert_eq!((&*hint.call, line(hint.returning), line(hint.diverging)), ("fact(0)", 5, 6));
}
