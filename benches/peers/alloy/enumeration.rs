//! Listing every model beside Alloy, which lists most classes several times.
//!
//! `--peer alloy=` takes Alloy's jar, or a class path whose first entry is absolute.

use std::process::Command;

use crate::harness::{Bench, Outcome, heading, row};

/// The work, its number of classes, and its text for remo and for Alloy.
const PROBLEMS: [(&str, usize, &str, &str); 2] = [
    (
        "enumerate posets on 7",
        2045,
        "type A = 7\nrel le : A * A\naxiom reflexive(le) && antisymmetric(le) && transitive(le)\n",
        "sig A { le: set A }\n\
         run { A <: iden in le and le & ~le in iden and le.le in le } for exactly 7 A, 0 Int\n",
    ),
    (
        "enumerate graphs on 8",
        12346,
        "type A = 8\nrel edge : A * A\naxiom symmetric(edge) && irreflexive(edge)\n",
        "sig A { edge: set A }\nrun { edge = ~edge and no edge & iden } for exactly 8 A, 0 Int\n",
    ),
];

pub fn run(bench: &Bench) -> Outcome {
    if !PROBLEMS.iter().any(|problem| bench.wants(problem.0)) {
        return Ok(());
    }
    println!();
    let Some(alloy) = bench.peer("alloy") else { return Ok(()) };
    let driver = bench.input("Enumerate.java", include_str!("Enumerate.java"))?;
    let compiled = bench.measure(Command::new("javac").arg("-cp").arg(&alloy).arg(&driver))?;
    if !driver.with_extension("class").is_file() {
        return Err(format!("javac failed: {}", compiled.err).into());
    }
    let mut class_path = alloy.into_os_string();
    class_path.push(":");
    class_path.push(driver.with_file_name(""));
    heading("Alloy");
    for (work, classes, spec, model) in PROBLEMS.into_iter().filter(|p| bench.wants(p.0)) {
        let (spec, model) = (bench.input("models.remo", spec)?, bench.input("models.als", model)?);
        let [ours] = bench.in_turns([bench.remo().arg("enumerate").arg(spec)])?;
        let mut java = Command::new("java");
        java.arg("-cp")
            .arg(&class_path)
            .arg("Enumerate")
            .arg(model)
            .arg(bench.options.patience.to_string());
        let theirs = bench.measure(&mut java)?;
        let (instances, ending) = (theirs.out.trim().split_once(' '))
            .ok_or_else(|| format!("{work}: Alloy failed: {}", theirs.err))?;
        let (listed, finished) = (ours.out.lines().count(), ending == "finished");
        if listed != classes || (finished && instances.parse::<usize>()? < classes) {
            return Err(
                format!("{work}: of {classes}, remo lists {listed}, Alloy {instances}").into()
            );
        }
        let note = if finished { "lists" } else { "was stopped, so the ratio is a bound, after" };
        row(&format!("{work}: {classes}; Alloy {note} {instances}"), &ours, &theirs);
    }
    Ok(())
}
