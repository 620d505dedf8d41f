//! Integers in binary against integers as atoms, on random formulas.

use fastrand::Rng;

use crate::budget::Budget;
use crate::formats::{Files, Source};
use crate::lang::alloy::lower::{Options, lower};
use crate::lang::alloy::resolve::load;
use crate::lang::alloy::scope::Plan;
use crate::logic::Problem;
use crate::sat;

/// Forms in which `S` is a set of integers, `T` a set of atoms, `R` a relation from those to
/// integers, and `F` a formula. `a` and `i` are in scope.
const SETS: &[&str] = &[
    "a.x",
    "a.y",
    "i",
    "1",
    "-2",
    "a.(a.z)",
    "T.R",
    "(S + S)",
    "(S - S)",
    "(S & S)",
    "plus[S, S]",
    "(#S)",
    "(#R)",
    "S.next",
    "S.prev",
    "max[S]",
    "{ i: S | F }",
    "(sum i: S | i)",
    "(sum a: T | a.y)",
    "(F => S else S)",
    "(S & Int)",
];
const ATOMS: &[&str] =
    &["a", "A", "a.f", "R.S", "R.univ", "S.~R", "R.Int", "{ a: A | F }", "T.(R.~R)", "T.*f"];
const RELATIONS: &[&str] =
    &["x", "y", "(a.z)", "(T -> S)", "(R ++ R)", "(T <: R)", "(R :> S)", "(f.R)", "(R - R)"];
const FORMULAS: &[&str] = &[
    "S < S",
    "S = S",
    "some S",
    "lone S",
    "S in S",
    "R = R",
    "one R",
    "(all i: S | F)",
    "(some i: Int | F)",
    "(all a: T | F)",
    "not F",
    "(F or F)",
    "T in T",
    "(one i: S | F)",
    "S + T in univ",
    "no iden & R.~R",
];

fn expand(form: &str, depth: u32, random: &mut Rng) -> String {
    let mut part = |letter: char| {
        let forms = match letter {
            'S' => SETS,
            'T' => ATOMS,
            'R' => RELATIONS,
            'F' => FORMULAS,
            _ => return letter.to_string(),
        };
        // The first forms of each kind lead to an end soonest.
        let form = forms[random.usize(..if depth == 0 { 3 } else { forms.len() })];
        format!("({})", expand(form, depth.saturating_sub(1), random))
    };
    form.chars().map(&mut part).collect()
}

#[test]
fn digits_and_atoms_give_the_same_verdicts() {
    let seeds = std::env::var("REMO_TEST_SEEDS").map_or(100, |seeds| seeds.parse().unwrap());
    let (budget, mut verdicts) = (Budget::default(), [0; 2]);
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let formulas = [(); 3].map(|()| expand("F", 3, random)).join(" and ");
        let text = format!(
            "sig A {{ f: lone A, x: Int, y: lone Int, z: A -> lone Int }}
             run {{ some a: A, i: Int | {formulas} }} for 2 but 2 Int"
        );
        let Ok(program) = load(Source::new("m.als", &text), &Files::default()) else { continue };
        let plan = program.plans(0, &program.commands[0]).unwrap().remove(0);
        let [atoms, digits] = [false, true].map(|is_binary| {
            lower(&program, &Plan { is_binary, ..plan.clone() }, Options::default(), &budget)
        });
        let Ok(digits) = digits else { continue };
        let has_model = |problem: &Problem| {
            let model = sat::find(problem, &sat::Options::default(), &budget).unwrap();
            model
                .inspect(|model| {
                    assert_eq!(problem.accepts(model, u64::MAX, &budget), Ok(true), "{text}")
                })
                .is_some()
        };
        let expected = has_model(&atoms.unwrap().problem);
        assert_eq!(has_model(&digits.problem), expected, "seed {seed}: {text}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > seeds / 8), "{verdicts:?}");
}
