//! `prove` on words and trees beside MONA, on families of formulas that are written once for both.

#[path = "mona/families.rs"]
mod families;
#[path = "mona/syntax.rs"]
mod syntax;

use std::process::Command;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};
use families::{FAMILIES, Family};
use syntax::Syntax;

/// Whether the formula is valid, and if not, the length of a shortest counterexample word.
type Answer = (bool, Option<usize>);

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    let Some(mona) = bench.peer("mona") else { return Ok(()) };
    heading("MONA");
    let mut logarithms = Vec::new();
    for family in FAMILIES {
        for size in family.sizes {
            let work = format!("{}, n = {size}", family.name);
            if !bench.wants(&work) {
                continue;
            }
            let ours = bench.input("formula.remo", family.text(Syntax::Remo, size))?;
            let theirs = bench.input("formula.mona", family.text(Syntax::Mona, size))?;
            let [ours, theirs] = bench.in_turns([
                bench.remo().arg("prove").arg(ours),
                Command::new(&mona).arg("-q").arg(theirs),
            ])?;
            agree(&work, our_answer(&family, &ours), their_answer(&family, &theirs))?;
            row(&work, &ours, &theirs);
            logarithms.push((ours.cpu / theirs.cpu).ln());
        }
    }
    if !logarithms.is_empty() {
        let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
        println!("\nGeometric mean of remo / MONA over {} formulas: {mean:.3}", logarithms.len());
    }
    Ok(())
}

fn our_answer(family: &Family, run: &Measured) -> Option<Answer> {
    let result = &run.json()["results"][0];
    match result["verdict"].as_str()? {
        "holds" => Some((true, None)),
        "fails" => {
            Some((false, (!family.tree).then_some(result["model"]["types"]["P"].as_array()?.len())))
        }
        _ => None,
    }
}

/// MONA's trees are least in depth, and remo's in size, so only words are compared in length.
fn their_answer(family: &Family, run: &Measured) -> Option<Answer> {
    if run.out.contains("Formula is valid") {
        return Some((true, None));
    }
    let (_, example) = run.out.split_once("A counter-example")?;
    if family.tree {
        return Some((false, None));
    }
    let (length, _) = example.strip_prefix(" of least length (")?.split_once(')')?;
    Some((false, Some(length.parse().ok()?)))
}
