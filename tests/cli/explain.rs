//! `remo explain`, and the lines that an `unknown` names.

use crate::support::Scratch;

const PLAIN: &str = "graph
set D, Far : V
axiom all v: V | v in D || some u: D | adj(u, v)
axiom Far = V - D
minimize #D";

const RING: &str = "type R = 40
fun +, * : R * R -> R
axiom all x, y: R | x + y = y + x
axiom all x, y, z: R | x * (y + z) = x * y + x * z
property commutes: all x, y: R | x * y = y * x";

#[test]
fn it_shows_the_normal_form_and_the_engine_for_the_graph() {
    let scratch = Scratch::with(&[("d.remo", PLAIN), ("path.edges", "1 2\n2 3\n3 4\n")]);
    let run = scratch.remo("explain d.remo --graph path.edges");
    for part in ["Far stands for V - D", "minimize #D", "find: automaton", "(width 1)"] {
        assert!(run.out.contains(part), "{part}: {run:?}");
    }
    assert!(!run.out.contains("some u"), "{run:?}");
}

#[test]
fn it_names_the_dearest_line_of_an_algebra() {
    let scratch = Scratch::with(&[("ring.remo", RING)]);
    let explained = &scratch.remo("explain ring.remo --json").json()["results"][0];
    assert_eq!(explained["name"], "commutes");
    assert_eq!(explained["engines"][0]["engine"], "search");
    assert_eq!(explained["dearest"][0]["line"], 4);
}

#[test]
fn an_unknown_names_it_too() {
    let scratch = Scratch::with(&[("ring.remo", RING)]);
    let check = scratch.remo("check ring.remo --engine sat --timeout 0.3");
    assert!(check.status == 3 && check.out.contains("dearest line is ring.remo:4"), "{check:?}");
    let count = scratch.remo("count ring.remo --timeout 0.3");
    assert!(count.status == 3 && count.err.contains("dearest line is ring.remo:4"), "{count:?}");
}

#[test]
fn an_operation_of_an_alloy_model_goes_to_the_tables() {
    let model = "sig A { op: A -> one A }
        fact { all x, y, z: A | op[op[x, y], z] = op[x, op[y, z]] }
        run {} for 3\n run {} for exactly 3 A";
    let scratch = Scratch::with(&[("semigroups.als", model)]);
    let results = &scratch.remo("explain semigroups.als --json").json()["results"];
    for (command, classes) in [(0, "31"), (1, "24")] {
        assert_eq!(results[command]["engines"][0]["engine"], "search");
        let run = scratch.remo(&format!("count semigroups.als --command {command} --json --stats"));
        assert_eq!(run.json()["classes"], classes);
        assert!(run.err.contains("operation tables"), "{run:?}");
    }
}
