//! Mace4 and TPTP problems. The counts of Mace4's files are those that Mace4 gives.

use serde_json::json;

use crate::support::Scratch;

fn mace4(options: &str, assumptions: &str, goals: &str) -> Scratch {
    let text = format!(
        "{options}\nformulas(sos).\n{assumptions}\nend_of_list.\nformulas(goals).\n{goals}\nend_of_list.\n"
    );
    Scratch::with(&[("t.in", text)])
}

#[test]
fn numerals_are_fixed_atoms_and_the_others_are_renamed() {
    // An involution that swaps 1 and 3 fixes or swaps the other two.
    let scratch = mace4("assign(end_size, 4).", "f(f(x)) = x. f(1) = 3.", "");
    assert_eq!(scratch.remo("count t.in --json").json(), json!({"classes": "2", "labelled": "2"}));
    let five = scratch.remo("count t.in --scope D=5 --json").json();
    assert_eq!(five, json!({"classes": "2", "labelled": "4"}));
    let listed = scratch.remo("enumerate t.in --interpretation").out;
    assert!(
        listed.contains("function(f(_), [0, 3, 2, 1])") && listed.contains("[2, 3, 0, 1]"),
        "{listed}"
    );
    scratch.remo("find t.in -o m.json");
    assert!(scratch.remo("find t.in").out.contains("0, 1, 2, 3"));
    assert_eq!(scratch.remo("eval t.in --given m.json f(1)").out, "3\n");
    assert_eq!(scratch.remo("eval t.in --given m.json f(3)").out, "1\n");
    assert_eq!(scratch.remo("eval t.in --given m.json #f").out, "4\n");
    scratch.remo("find t.in --scope D=3").assert_refused(&["needs 4 atoms"]);
}

#[test]
fn the_options_on_numbers_fix_their_symbols() {
    let queens = "x != z -> Q(x) != Q(z) & abs(z + -x) != abs(Q(z) + -Q(x)).";
    for (options, assumptions, models) in [
        ("set(arithmetic). assign(domain_size, 4).", queens, "2"),
        ("set(arithmetic). assign(domain_size, 5).", "a * b = 12 & a / 2 = 1.", "1"),
        ("set(arithmetic). assign(domain_size, 4).", "a mod b = 1.", "3"),
        ("set(integer_ring). assign(domain_size, 5).", "a * a = -1.", "2"),
        ("set(order_domain). assign(domain_size, 4).", "a < b & b <= c.", "10"),
        ("assign(domain_size, 2).", "p | q.", "3"),
    ] {
        let count = mace4(options, assumptions, "").remo("count t.in --json").json();
        assert_eq!(count, json!({"classes": models, "labelled": models}), "{assumptions}");
    }
}

#[test]
fn without_a_largest_size_nothing_holds_and_no_goal_waits() {
    let scratch = mace4("", "f(f(f(x))) = x.", "f(f(f(f(x)))) = f(x). f(x) = x # label(moves).");
    let run = scratch.remo("check t.in --timeout 1 --json");
    let results = &run.json()["results"];
    assert_eq!(
        (&results[0]["verdict"], &results[1]["verdict"]),
        (&json!("unknown"), &json!("fails"))
    );
    assert_eq!(results[1]["model"]["types"]["D"], json!(["0", "1", "2"]));
    assert_eq!(scratch.remo("check t.in --scope D=1..2").status, 0);
    scratch.remo("count t.in").assert_refused(&["--scope D="]);
}

#[test]
fn a_tptp_problem_gets_its_status() {
    let mortal = "fof(a, axiom, ![X]: (man(X) => mortal(X))). fof(b, axiom, man(socrates)).";
    for (text, arguments, status) in [
        (format!("{mortal} fof(c, conjecture, mortal(socrates))."), "check", "Theorem"),
        (format!("{mortal} fof(c, conjecture, mortal(socrates))."), "check --scope D=1", "GaveUp"),
        (format!("{mortal} fof(c, conjecture, mortal(zeus))."), "check", "CounterSatisfiable"),
        (format!("{mortal} cnf(c, negated_conjecture, ~ mortal(X))."), "check", "Unsatisfiable"),
        (format!("{mortal} cnf(c, negated_conjecture, ~ mortal(X))."), "find", "Unsatisfiable"),
        (mortal.to_owned(), "find", "Satisfiable"),
        ("fof(c, conjecture, \"a\" != \"b\").".to_owned(), "check", "Theorem"),
        (
            "cnf(a, axiom, s(X) != z). cnf(b, axiom, p(s(X)) = X).".to_owned(),
            "find --timeout 0.3",
            "Timeout",
        ),
    ] {
        let run = Scratch::with(&[("t.p", &text)]).remo(&format!("{arguments} t.p"));
        assert!(run.out.contains(&format!("% SZS status {status} for t\n")), "{text}\n{run:?}");
    }
}
