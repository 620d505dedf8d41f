//! What the reader accepts, what it warns of, and where it places its errors.

use super::*;
use crate::budget::Budget;
use crate::formats::fuzz;
use crate::hors::{self, Acceptance};

const WORDS: &str = "%BEGINA q a -> q. q c -> . %ENDA";
const ARITIES: &str = "%BEGINR a -> 1. c -> 0. %ENDR";

fn read(rules: &str, automaton: &str) -> Result<SchemeFile, Diagnostic> {
    parse(&Source::new("test.hrs", format!("%BEGING\n{rules}\n%ENDG\n{automaton}\n")))
}

fn accepts(file: &SchemeFile) -> bool {
    !hors::decide(&file.scheme, &file.automaton, Acceptance::Trivial, &Budget::default())
        .unwrap()
        .dual
}

/// Whether the rules generate just this word before `c`.
#[track_caller]
fn assert_word(rules: &str, word: &str) {
    let steps: String = word
        .chars()
        .enumerate()
        .map(|(at, letter)| format!("q{at} {letter} -> q{}. ", at + 1))
        .collect();
    let file = read(rules, &format!("%BEGINA {steps} q{} c -> . %ENDA", word.len())).unwrap();
    let proof =
        hors::decide(&file.scheme, &file.automaton, Acceptance::CoTrivial, &Budget::default());
    assert!(!proof.unwrap().dual, "{rules}");
}

#[track_caller]
fn assert_refused(rules: &str, automaton: &str, place: (usize, usize), cause: &str) {
    let error = read(rules, automaton).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
    assert_eq!(error.place(), Some(("test.hrs", place.0, place.1)), "{error}");
}

#[test]
fn terms_mean_what_they_do_in_the_lambda_calculus() {
    assert_word("S = /* a /* nested */ comment */ ((T) (a)) (b c). T f x = f (f x).", "aab");
    assert_word("S -> F c. F -> a.", "a");
    assert_word("S -> F b. F a -> a (G c). G x -> a x.", "ba");
    assert_word("S -> F a b c. F f -> _fun g -> _fun x -> g (f x).", "ba");
    assert_word("S -> F a. F f -> (_fun f -> f) b (f c).", "ba");
    assert_word("S -> F a b. F f g -> (_fun x -> (_fun y -> g (f y)) (f x)) c.", "baa");
}

#[test]
fn a_case_picks_its_branch_from_zero() {
    assert_word("S -> _case 3 1 (a c) (b c) c.", "b");
    assert_word("S -> (_case 2 0 a b) (_case 2 1 a b c).", "ab");
    assert_word(
        "S -> L 2. L n -> _case 3 n c (b (L (P n))) (a (L (P n))). P n -> _case 3 n 0 0 1.",
        "ab",
    );
}

#[test]
fn top_accepts_everything_only_as_a_deterministic_target() {
    let holds = |automaton: &str| accepts(&read("S -> a c.", automaton).unwrap());
    assert!(holds("%BEGINA q a -> top. %ENDA") && holds("%BEGINA top a -> top. %ENDA"));
    assert!(!holds("%BEGINA top c -> . %ENDA"));
    assert!(!holds(&format!("{ARITIES} %BEGINATA q a -> (1,top). %ENDATA")));
}

#[test]
fn conjunction_binds_tighter() {
    let holds = |formula: &str| {
        accepts(
            &read("S -> c.", &format!("{ARITIES} %BEGINATA q c -> {formula}. %ENDATA")).unwrap(),
        )
    };
    assert!(holds("true \\/ true /\\ false") && !holds("(true \\/ true) /\\ false"));
}

#[test]
fn doubtful_lines_keep_their_usual_meaning_with_a_warning() {
    let alternating = |lines: &str| format!("{ARITIES} %BEGINATA {lines} %ENDATA");
    for (rules, automaton, holds, warning) in [
        (
            "S -> a c.",
            "%BEGINA q a -> q. q a -> p. q c -> . %ENDA",
            false,
            ":4:19: `q a` has a second",
        ),
        ("S -> c.", &alternating("q c -> true. q c -> false."), true, "only the first counts"),
        ("S -> c.", &alternating("q c -> q."), false, "counts as `false`"),
        ("S -> c.", &alternating("q c -> true. q e -> true."), true, "`e` has no arity"),
        ("S -> F c d. F x x -> x.", WORDS, true, "two parameters are called `x`"),
    ] {
        let file = read(rules, automaton).unwrap();
        assert_eq!(accepts(&file), holds, "{automaton}");
        assert!(
            matches!(&file.warnings[..], [only] if only.contains(warning)),
            "{:?}",
            file.warnings
        );
    }
}

#[test]
fn a_bad_rule_is_refused_at_its_place() {
    for (rules, place, cause) in [
        ("S -> Fo c.\nFoo x -> x.", (2, 6), "did you mean `Foo`"),
        ("S -> c.\nS -> a c.", (3, 1), "already has a rule, on line 2"),
        ("S x -> x.", (2, 1), "start symbol"),
        ("S -> a.", (2, 6), "the body of `S` has sort `o -> o`, but `o` is expected"),
        ("S -> a c c.", (2, 6), "`a` takes 1 argument, but is given 2"),
        ("S -> F c.\nF x -> a a.", (3, 10), "argument 1 of `a` has sort `o -> o`"),
        ("S -> c.\nF x -> x x.", (3, 10), "a sort that contains itself"),
        ("S -> c.\nF x -> F.", (3, 8), "a sort that contains itself"),
        ("S -> f a.", (2, 6), "`f` is not bound"),
        ("S -> a 1.", (2, 8), "has sort `int`"),
        ("S -> F 2.\nF n -> _case 2 n c c.", (2, 8), "2 may reach a `_case 2`"),
        ("S -> _case 3 0 c c.", (2, 6), "3 branches, but has 2"),
        ("S -> _case 0 0.", (2, 12), "needs a branch"),
        ("S -> _case 99999999999 0.", (2, 12), "may not exceed"),
        ("S -> F _fun x -> x.", (2, 8), "needs parentheses"),
        ("S -> (_fun -> c).", (2, 12), "expected a parameter"),
        ("S -> F (c, c).", (2, 10), "pairs"),
        ("S -> a (a c.", (2, 8), "never closed"),
        ("S -> a ().", (2, 9), "expected a term"),
        ("S -> F c\nF x -> x.", (3, 5), "may lack its period"),
        ("S -> F'.", (2, 7), "only ASCII letters"),
        ("S -> c. /* /* */", (2, 9), "comment is never closed"),
        ("", (3, 1), "expected a rule"),
    ] {
        assert_refused(rules, WORDS, place, cause);
    }
}

#[test]
fn a_bad_automaton_is_refused_at_its_place() {
    let alternating = |lines: &str| format!("{ARITIES} %BEGINATA\n{lines} %ENDATA");
    let nested = format!("q c -> {}true.", "(".repeat(5000));
    for (automaton, place, cause) in [
        ("%BEGINA q a -> q.\np a -> q q. %ENDA", (5, 3), "arity 2 here, but 1 on line 4"),
        ("%BEGINA %ENDA", (4, 9), "expected a state"),
        ("%BEGINA q c -> . %ENDA c", (4, 24), "expected the end of the file"),
        ("%BEGINATA q c -> true. %ENDATA", (4, 1), "`%BEGINR`"),
        ("%BEGINR a -> 1. %ENDR", (2, 8), "`c` is not a parameter, and has no arity"),
        ("%BEGINR a -> 4000000000. %ENDR", (4, 14), "may not exceed"),
        (&alternating("q a -> (2,q)."), (5, 9), "no child 2"),
        (&alternating("q a -> (0,q)."), (5, 9), "no child 0"),
        (&alternating(&nested), (5, 208), "nested at most"),
    ] {
        assert_refused("S -> a c.", automaton, place, cause);
    }
}

#[test]
fn an_order_past_the_limit_is_refused() {
    let rules: String =
        (0..200).map(|index| format!("F{} f -> f F{index}.\n", index + 1)).collect();
    let error = read(&format!("S -> c. F0 -> c. {rules}"), WORDS).unwrap_err();
    assert!(error.message().contains("the limits are 100 and"), "{error}");
}

/// A test's thread has a small stack, which any recursion on these would overflow.
#[test]
fn deep_terms_and_long_chains_take_no_stack() {
    let depth = 30_000;
    let nest = |open: &str, inner: &str| {
        format!("S -> {}{inner}{}.", open.repeat(depth), ")".repeat(depth))
    };
    let chain: String =
        (0..depth).map(|index| format!("F{index} x -> F{} x.\n", index + 1)).collect();
    let chain = format!("S -> F0 d. {chain} F{depth} x -> x.");
    for rules in [
        nest("a (", "d"),
        nest("(", "d"),
        nest("_case 1 0 (", "d"),
        nest("a ((_fun x -> x) ", "d"),
        chain,
    ] {
        let SchemeFile { scheme, automaton, .. } = &read(&rules, WORDS).unwrap();
        let budget = Budget::default();
        let mut proof = hors::decide(scheme, automaton, Acceptance::Trivial, &budget).unwrap();
        assert!(
            proof.dual
                && !hors::witness(scheme, automaton, &mut proof, 2 * depth, &budget)
                    .unwrap()
                    .is_cut()
        );
    }
}

#[test]
fn no_mutant_makes_the_reader_or_the_engine_panic() {
    let samples = [
        include_str!("../../../specs/scheme/no-two-bs.hrs"),
        include_str!("../../../specs/scheme/two-bs-somewhere.hrs"),
        include_str!("../../../specs/scheme/lock.hrs"),
    ];
    fuzz::mutants("mutant.hrs", &samples, |source| match parse(source) {
        Ok(file) => drop(accepts(&file)),
        Err(error) => assert!(error.place().is_some(), "{error}"),
    });
}
