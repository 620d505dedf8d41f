//! What the front end accepts, and how it refuses the rest.

pub(in crate::lang) mod algebra;
mod diagnostics;

use super::*;
use crate::threads::with_deep_stack;

const HEAD: &str = "type A = 3 rel R, S : A * A set X, Y : A rel op : (A * A) * A\n";

fn read(text: &str) -> Result<Spec, Diagnostic> {
    with_deep_stack(|| parse(&Source::new("t.remo", text)))
}

#[track_caller]
fn assert_same(head: &str, written: &str, bracketed: &str) {
    let text = format!("{head}\naxiom {written}\naxiom {bracketed}");
    let spec = read(&text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(spec.axioms[0].formula, spec.axioms[1].formula, "{written}");
}

#[track_caller]
fn assert_refused(text: &str, parts: &[&str]) {
    let Err(error) = read(text) else { panic!("accepted: {text}") };
    let shown = error.to_string();
    assert!(parts.iter().all(|part| shown.contains(part)), "{shown}");
}

#[test]
fn operators_hold_as_tightly_as_the_manual_says() {
    for (written, bracketed) in [
        ("~R . S & R + S <= R", "((((~R) . S) & R) + S) <= R"),
        ("R - S - R = X * Y . R", "((R - S) - R) = (X * (Y . R))"),
        ("R . *S = +R + +S", "(R . (*S)) = ((+R) + (+S))"),
        ("no X & Y && !X = Y || some X", "((no (X & Y)) && (!(X = Y))) || (some X)"),
        ("no X => no Y => no R <=> no S", "(no X => (no Y => no R)) <=> no S"),
        ("#X + 2 * #Y % 3 >= -1", "!(((#X) + ((2 * #Y) % 3)) < 0 - 1)"),
        ("X !in Y", "!(X <= Y)"),
    ] {
        assert_same(HEAD, written, bracketed);
    }
}

#[test]
fn constants_take_their_types_from_their_surroundings() {
    for (written, explicit) in [
        ("R . 1 = X", "R . A = X"),
        ("X = 1 . R . S", "X = A . R . S"),
        ("R ; 1 = 1", "R ; 1[A * A] = 1[A * A]"),
        ("(X, Y) . 1 = X", "(X, Y) . 1[(A * A) * A] = X"),
        ("total(op)", "id[A * A] <= op . ~op"),
        ("#1 = 1", "#(A * A) = 2 - 1"),
        ("X * 1 = R", "X * A = R"),
        ("op(X, Y) = X", "(X, Y) . op = X"),
    ] {
        assert_same(HEAD, written, explicit);
    }
}

#[test]
fn a_def_is_typed_at_each_use_and_the_prelude_keeps_its_own_names() {
    let head = format!("{HEAD} def none = 0 def functional(r) = no r");
    assert_same(&head, "X != none && #R > none", "some X && #R > 0");
    assert_same(&head, "injective(R)", "R . ~R <= id");
}

#[test]
fn words_that_open_a_structure_are_free_as_names() {
    assert_same(
        "type A = 2 rel step, tree : A * A set init, sum : A",
        "init.step in sum",
        "init;step <= sum",
    );
}

#[test]
fn a_linear_sum_becomes_weights_and_counts() {
    let head = "graph weight w : V = \"unit cost\" set D : V";
    assert_same(head, "(sum v: D | 2 * w(v) + 1) < 9", "2 * w(D) + #D < 9");
    assert_eq!(read(head).unwrap().weights[0].0, "unit cost");
}

#[test]
fn errors_name_the_place_and_suggest() {
    let refused = |line: &str, parts: &[&str]| assert_refused(&format!("{HEAD}{line}"), parts);
    refused("axiom R . <= R", &["t.remo:2:11", "expected a term", "`<=`"]);
    refused("axiom some (R", &["t.remo:2:14", "`)`"]);
    refused("axiom no R and no S", &["t.remo:2:12", "`&&`"]);
    refused("propery p: no R", &["did you mean `property`"]);
    refused("axiom acylic(R)", &["t.remo:2:7", "did you mean `acyclic`"]);
    refused("axiom acyclic(X)", &["t.remo:2:7", "`acyclic`", "a set of `A`"]);
    refused("axiom #X . R = 2", &["#(x . r)"]);
    refused("axiom R", &["expected a formula"]);
    refused("def f(r) = g(r) def g(r) = f(r)", &["`f` is recursive"]);
    refused("def unused(r) = r . Q", &["unknown name `Q`"]);
    refused("property p: no R property p: no S", &["`p` is named twice"]);
    refused("set one : A", &["reserved"]);
    refused("property p no R", &["a colon"]);
    refused("axiom all x in A | no x.R", &["`all x: A | f`"]);
    refused("axiom no R;", &["composition"]);
    refused("/* open", &["never closed"]);
    assert_refused("type A = 3 type B = 2 axiom id = 1", &["id[A]"]);
    assert_refused("word { a } step: a' = a property p: some a'", &["only in a `step`"]);
}

#[test]
fn input_beyond_a_limit_is_refused() {
    let chain = |body: &str| {
        let def = |n: u32| format!("def d{n}(r) = {}\n", body.replace('@', &format!("d{}", n - 1)));
        format!("def d0(r) = r\n{}axiom some d60(R)", (1..=60).map(def).collect::<String>())
    };
    for tail in [
        format!("axiom {}", "(".repeat(100_000)),
        format!("axiom {}true", "!".repeat(10_000)),
        format!("axiom no R{}", " . S".repeat(10_000)),
        format!("axiom {}true", "all x: A | ".repeat(3_000)),
        format!("rel wide : A{}", " * A".repeat(20)),
        chain("@(~r) + @(-r)"),
        chain("@((r, r))"),
    ] {
        assert_refused(&format!("{HEAD}{tail}"), &["limit"]);
    }
    assert!(read(&format!("{HEAD}{}", chain("@(r) . @(r)"))).is_ok());
    assert!(read(&format!("{HEAD}axiom no R{}", " && no S".repeat(5_000))).is_ok());
}

#[test]
fn mutants_never_panic() {
    let types = format!(
        "{HEAD}def f(r, x) = {{y: A, z: y.r | r(x, z) && #r % 2 = 1}}\n\
         axiom a: all x, y: A, T: set X | f(R, x) <= *S ; 1 - id || op(x, y) in T\n\
         property p: [R, S] ; ~[id[A], 1[A * A]] != 0 => lone p: R | p in -S\n minimize sum x: X | #(x.R)"
    );
    let graph =
        "digraph weight w : E set F : E axiom connected(V, F) && forest(F.src) maximize w(F)";
    let system = "tree { f/2, c/0 } init: no f step: some p: c | f' = f + p.above /* up */";
    crate::formats::fuzz::mutants("t.remo", &[&types, graph, system], |source| drop(parse(source)));
}
