//! What the two readers make of a text, and how they refuse the rest.

use crate::formats::{Diagnostic, Files, Source, fuzz};
use crate::lang::remo::tests::algebra::spell;
use crate::lang::{self, Content};
use crate::logic::Spec;
use crate::threads::with_deep_stack;

fn read_source(source: Source) -> Result<(Spec, Vec<Diagnostic>), Diagnostic> {
    let document = lang::read(source, &Files::default())?;
    let Content::Theory(theory) = document.content else { panic!("no theory") };
    Ok((theory.spec, document.warnings))
}

fn read(name: &str, text: &str) -> Result<Spec, Diagnostic> {
    with_deep_stack(|| read_source(Source::new(name, text))).map(|(spec, _)| spec)
}

fn axioms(name: &str, text: &str) -> Vec<String> {
    let spec = read(name, text).unwrap_or_else(|error| panic!("{error}"));
    spec.axioms.iter().map(|axiom| spell(&spec, axiom.formula)).collect()
}

fn mace4(options: &str, formulas: &str) -> Vec<String> {
    axioms("t.in", &format!("{options} formulas(sos). {formulas} end_of_list."))
}

#[track_caller]
fn assert_refused(name: &str, text: &str, parts: &[&str]) {
    let Err(error) = read(name, text) else { panic!("accepted: {text}") };
    let shown = error.to_string();
    assert!(parts.iter().all(|part| shown.contains(part)), "{shown}");
}

#[test]
fn the_three_languages_lower_a_theory_alike() {
    let own = axioms(
        "t.remo",
        "type D = 2 fun * : D * D -> D const e : D rel r : D * D
         axiom all x: D | some y: D | (x * y) * e = x && !r(x, x * e)",
    );
    assert_eq!(mace4("", "all x exists y ((x * y) * e = x & -r(x, x * e))."), own);
    let fof = "fof(a, axiom, ![X]: ?[Y]: (m(m(X, Y), e) = X & ~ r(X, m(X, e)))).";
    assert_eq!(axioms("t.p", fof), own);
}

#[test]
fn mace4s_operators_group_as_its_manual_says() {
    for (options, written, explicit) in [
        ("", "p | q & -r -> s.", "(p | (q & (-r))) -> s."),
        ("", "p <- p & q.", "p & q -> p."),
        ("", "-x'' * y = v v w.", "*(m(i(i(x))), y) = j(v, w)."),
        ("", "all a p(a) & q(a).", "(all x p(x)) & q(c)."),
        ("", "x != y # label(\"one\") # answer(x).", "all x all y -(x = y)."),
        ("", "p([a, b : x]) | $F.", "p(c(a, c(b, x)))."),
        ("", "p(007). %BEGIN q. END% % r.\n", "p(7)."),
        ("op(400, infix_left, \"<+>\").", "p(a<+>b<+>c).", "p(f(f(a, b), c))."),
        ("op(400, infix_right, [*, o]).", "p(a * b o c).", "p(f(a, g(b, c)))."),
        ("op(300, postfix, ~). op(ordinary, v).", "p(v(a~)).", "p(f(g(a)))."),
        ("redeclare(negation, ~). redeclare(conjunction, and).", "~p and q(-a).", "-p & q(f(a))."),
        ("set(prolog_style_variables).", "p(X, x).", "p(y, c)."),
        ("if(Prover9). set(prolog_style_variables). end_if.", "p(X, x).", "p(c, y)."),
    ] {
        assert_eq!(mace4(options, written), mace4("", explicit), "{written}");
    }
    let distinct = axioms("t.in", "list(distinct). [a, b, c]. end_of_list.");
    assert_eq!(distinct, mace4("", "a != b & a != c & b != c."));
}

#[test]
fn tptps_connectives_mean_what_its_grammar_says() {
    let fof = |formula: &str| axioms("t.p", &format!("fof(a, axiom, {formula}, file('x', [y]))."));
    for (written, explicit) in [
        ("p <~> q", "~ (p <=> q)"),
        ("(p ~| q) & (p ~& q)", "~ (p | q) & ~ (p & q)"),
        ("p & q & (p <= q)", "p & q & (q => p)"),
        ("![X]: p(X) & q", "(![X]: p(X)) & q"),
        ("~ a = b /* c */", "'a' != b"),
        ("$distinct(a, b) | $false", "a != b"),
    ] {
        assert_eq!(fof(written), fof(explicit), "{written}");
    }
    assert_eq!(
        axioms("t.p", "cnf(1, negated_conjecture, p(X) | ~ q(Y))."),
        fof("![X, Y]: (p(X) | ~ q(Y))")
    );
}

/// The counts are those of Mace4 2009-11A under `clear(lnh)`.
#[test]
fn a_division_by_zero_makes_no_literal_true() {
    let spec = |list: &str, formula: &str| {
        let text = format!("set(arithmetic). formulas({list}).\n{formula}.\nend_of_list.");
        crate::Session::new().parse_spec("t.in", &text).unwrap()
    };
    for (formula, count) in [
        ("2 / a = 1", 1_u32),
        ("2 / a != 1", 1),
        ("-(2 / a > 3)", 2),
        ("2 / 0 = 2 / 0", 1),
        ("2 / 0 < 1 -> p", 1),
        ("x mod y = 0 <-> r(x, y)", 0),
    ] {
        let tally = spec("sos", formula).question().scope("D", 3..=3).count().unwrap();
        assert_eq!(*tally.labelled(), count.into(), "{formula}");
    }
    let outcomes = spec("goals", "2 / x > 0").question().scope("D", 3..=3).check().unwrap();
    assert_eq!(outcomes[0].verdict(), crate::Verdict::Holds);
}

#[test]
fn mace4s_options_set_the_sizes() {
    let sizes = |options: &str| {
        let spec =
            read("t.in", &format!("{options} formulas(sos). f(a) = a. end_of_list.")).unwrap();
        (spec.sizes[0].clone().unwrap().0, spec.growth.is_open, spec.growth.only)
    };
    assert_eq!(sizes(""), (2..=8192, true, None));
    assert_eq!(sizes("assign(domain_size, 4)."), (4..=4, false, None));
    assert_eq!(sizes("assign(domain_size, 4). assign(end_size, -1)."), (4..=8192, true, None));
    assert_eq!(
        sizes("set(iterate_primes). assign(end_size, 8)."),
        (2..=8, false, Some(vec![2, 3, 5, 7]))
    );
    assert_eq!(sizes("assign(increment, 3). assign(iterate_up_to, 8).").2, Some(vec![2, 5, 8]));
}

#[test]
fn only_constants_and_outer_witnesses_bound_a_model() {
    let enough = |text: &str| read("t.p", text).unwrap().growth.enough;
    let outer = "fof(a, axiom, ?[X]: ![Y]: r(X, Y)). fof(c, conjecture, ![X, Y]: r(X, c)).";
    assert_eq!(enough(outer), Some(vec![4]));
    assert_eq!(enough("fof(a, axiom, ![Y]: ?[X]: r(X, Y))."), None);
    assert_eq!(enough("fof(a, conjecture, ?[Y]: ![X]: r(X, Y))."), None);
    assert_eq!(enough("fof(a, axiom, ![Y]: (p(Y) <=> ![X]: r(X, Y)))."), None);
    assert_eq!(enough("cnf(a, axiom, p(f(X)))."), None);
}

#[test]
fn includes_are_found_from_the_top_of_a_library() {
    let top = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = top.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        read(path.to_str().unwrap(), text)
    };
    write("Axioms/A.ax", "cnf(one, axiom, p(X)). cnf(two, axiom, q(X)).").unwrap();
    let spec = write("Problems/GRP/B.p", "include('Axioms/A.ax', [two]).").unwrap();
    assert_eq!(spec.axioms.iter().map(|axiom| &*axiom.name).collect::<Vec<_>>(), ["two"]);
    for (text, cause) in [
        ("include('Axioms/A.ax', [three]).", "no formula `three`"),
        ("include('Axioms/Z.ax').", "cannot find"),
        ("include('B.p').", "includes itself"),
    ] {
        assert!(write("Problems/GRP/B.p", text).unwrap_err().message().contains(cause), "{text}");
    }
}

#[test]
fn errors_name_the_place_and_what_is_unsupported() {
    let list = |formulas: &str| format!("formulas(sos).\n{formulas}\nend_of_list.");
    for (formulas, parts) in [
        ("x * y * z = x.", &["t.in:2:7", "needs brackets"][..]),
        ("f(x) = f(x, y).", &["arity 2 here", "arity 1 before"]),
        ("p(a). a.", &["a proposition here", "a constant before"]),
        ("x ~ y = x.", &["op(500, infix, \"~\")"]),
        ("x -> p.", &["the variable `x`"]),
        ("p(a) formulas(goals).", &["a period"]),
        ("p. formulas(goals). q.", &["t.in:1:1", "no `end_of_list.` before the next"]),
        ("p(é). q(.", &["t.in:2:3", "t.in:2:9"]),
        (&format!("{}p.", "-".repeat(100_000)), &["limit"]),
        (&format!("p(a{}).", "'".repeat(100_000)), &["limit"]),
        (&format!("p([a{}]).", ",a".repeat(100_000)), &["limit"]),
    ] {
        assert_refused("t.in", &list(formulas), parts);
    }
    assert!(read("t.in", &list(&format!("p{}.", " | p".repeat(5000)))).is_ok());
    let nested = format!("{}x / y = 1{}.", "(p <-> ".repeat(40), ")".repeat(40));
    assert_refused("t.in", &format!("set(arithmetic). {}", list(&nested)), &["limit"]);
    assert_refused("t.in", "", &["no list"]);
    assert_refused("t.in", "formulas(sos). p.", &["no `end_of_list.`"]);
    assert_refused("t.in", "assign(start_size, 5). assign(end_size, 4).", &["no size"]);
    for (text, parts) in [
        ("thf(a, axiom, p @ a).", &["higher-order logic (THF) is not supported"][..]),
        ("tff(a, axiom, ![X: $int]: p(X)).", &["t.p:1:20", "arithmetic"]),
        ("tff(a, type, list: $tType > $tType).", &["polymorphism"]),
        ("tff(a, type, f: !>[A: $tType]: A).", &["polymorphism"]),
        ("% nothing", &["no formula"]),
        ("tff(a, axiom, $ite(p, q, r)).", &["TXF"]),
        ("tff(a, type, s: $tType). tff(b, axiom, ![X: s]: p(X)).", &["of `D`, found one of `s`"]),
        ("fof(a, axiom, p & q | r). fof(b, axim, p).", &["need brackets", "`axim`"]),
        (&format!("fof(a, axiom, {}p).", "~(".repeat(100_000)), &["limit"]),
    ] {
        assert_refused("t.p", text, parts);
    }
}

#[test]
fn slips_that_change_the_meaning_draw_warnings() {
    for (name, text, warning) in [
        (
            "t.in",
            "set(prolog_style_variable). set(auto2). assign(max_weight, 9). list(a). end_of_list.",
            "no option",
        ),
        ("t.p", "# E\ncnf(a, axiom, p(a) | p(a, a) | p(b, b)).", "arity 2 here"),
        ("t.p", "fof(a, axiom, ![X]: p(X) => q(X)).", "`X` is free"),
    ] {
        let (_, warnings) = read_source(Source::new(name, text)).unwrap();
        assert!(
            matches!(&warnings[..], [only] if only.message().contains(warning)),
            "{warnings:?}"
        );
    }
}

#[test]
fn mutants_never_panic() {
    let mace4 = [
        "assign(end_size, 6). op(450, infix_left, [\"@\", o]). redeclare(negation, ~). if(Mace4).
         set(integer_ring). end_if. list(distinct). [a, 0, f([b : x])]. end_of_list.
         formulas(sos). x @ y' = -x + 1 # label(a). all p exists q (r(p, q) <-> ~s | $T).
         end_of_list. formulas(goals). x o x != a <- s & s. end_of_list. %BEGIN END%",
        "set(arithmetic). set(order_domain). assign(iterate, odds). assign(increment, 2).
         formulas(a). abs(q(x) + -x) mod 2 < domain_size / max(x, 3) | x = 9. end_of_list.",
    ];
    fuzz::mutants("t.in", &mace4, |source| drop(read_source(source.clone())));
    let tptp = [
        "tff(s, type, s: $tType). tff(f, type, (f: (s * $i) > s)). tff(p, type, p: s > $o).
         tff(a, axiom-x, ![X: s, Y]: ?[Z: s]: (f(X, Y) != Z <~> ~ p(Z)), file('a', [b(1.5)])).",
        "cnf(1, plain, q | 'r s'(X, \"o\") | -3 = X). /* c */ % d
         fof(c, conjecture, ($distinct(a, b) & $true) <= (q ~| q)).",
    ];
    fuzz::mutants("t.p", &tptp, |source| drop(read_source(source.clone())));
}
