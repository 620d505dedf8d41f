//! All the errors of a text, and its warnings.

use super::*;

/// The line and message of each diagnostic.
fn diagnostics(text: &str) -> Vec<(usize, String)> {
    let loaded = with_deep_stack(|| load(Source::new("t.remo", text), &Files::default()));
    let all = loaded.map_or_else(Diagnostic::all, |loaded| loaded.warnings);
    all.iter().map(|each| (each.place().unwrap().1, each.message().to_owned())).collect()
}

#[test]
fn every_error_is_reported_and_none_that_only_follows() {
    let found = diagnostics(
        "type A = 3
         rel R : A * A
         rel Broken : A * Z
         def cut = R .
         axiom no Broken && no cut
         axiom no P & Q
         def loop = loop . R
         axiom no loop
         axiom R
         property p: no (R
         property q: #R = R",
    );
    let lines: Vec<usize> = found.iter().map(|&(line, _)| line).collect();
    assert_eq!(lines, [3, 5, 6, 6, 7, 9, 11, 11], "{found:?}");
}

#[test]
fn what_is_probably_not_meant_draws_one_warning() {
    let head = "type A = 3 rel R : A * A set X, z : A rel m : (A * A) * A enum C = red, green\n";
    for (line, warning) in [
        ("property p: all x, y: A | x + y = y + x", "`+` is the union"),
        ("axiom all x, y: A | x * y = y * x", "`*` is the product"),
        ("axiom one z && all x: A | z + x = x", "`+` is the union"),
        ("fun + : A * A -> A axiom one z && all x: A | x + z in X", "`+` is the union"),
        ("axiom all x, y: A | m(x, y) = m(y, x)", "`m` is applied as a function"),
        ("axiom all x, y: A | x in X", "`y` is never used"),
        ("axiom let t = R . R | no R", "`t` is never used"),
        ("axiom no X - X", "always empty"),
        ("def d = X & -X axiom no d", "always empty"),
        ("axiom some red & green", "always empty"),
        ("axiom some R + R", "redundant"),
        ("axiom X in A", "redundant"),
        ("axiom all x: A | x != x", "redundant"),
        ("axiom red = green", "redundant"),
    ] {
        let found = diagnostics(&format!("{head}{line}"));
        assert!(matches!(&found[..], [(2, only)] if only.contains(warning)), "{line}: {found:?}");
    }
    for line in [
        "axiom all x, y, u, v: A | x + y = u + v => R(x, u)",
        "axiom some x, y: A | X = x + y && R = x * y",
        "axiom function(m) && all x, y: A | m(x, y) = m(y, x)",
        "axiom all x, y: A | one m(x, y) && m(x, y) = m(y, x)",
        "axiom all x: A | some R(x) && R(x) != X",
        "axiom some {x: A | true} && all _x: X | no z",
        "property laws: R & -R = 0 && R + R = R && R + 0 <= 1",
        "def both(a, b) = some a & b axiom both(X, X) && both(X, z)",
        "fun + : A * A -> A axiom all x, y: A | x + y = y + x && some X + x",
    ] {
        assert_eq!(diagnostics(&format!("{head}{line}")), [], "{line}");
    }
}
