//! Algebras: counterexamples beside Mace4, and counts beside its isomorph-free fork.

use std::path::PathBuf;

use crate::harness::{Bench, Measured, Outcome, agree, heading, row};

/// Files of `specs/algebra` with a goal.
const CLAIMS: [&str; 14] = [
    "bol-assoc",
    "unital-ring-comm",
    "group-squares",
    "oml-modular",
    "group-commutators",
    "hoop-prelinear",
    "inverse-clifford",
    "ip-loop-flexible",
    "latin-quandle-order",
    "modular-ortholattice-triples",
    "moufang-associative",
    "near-field-distributive",
    "relation-algebra-symmetric",
    "steiner-loop-associative",
];

/// Those without one, each at a size that the fork counts within seconds.
const CLASSES: [(&str, u32); 29] = [
    ("rings", 8),
    ("groups-equational", 14),
    ("quandles", 7),
    ("loops", 6),
    ("loops-flat", 6),
    ("distributive-ops", 9),
    ("bands", 6),
    ("bck-algebras", 6),
    ("cycle-sets", 6),
    ("hoops", 7),
    ("huntington", 8),
    ("inverse-semigroups", 7),
    ("ip-loops", 9),
    ("lattices", 8),
    ("medial-quasigroups", 7),
    ("monoids", 6),
    ("moufang-loops", 12),
    ("mv-algebras", 10),
    ("near-rings", 6),
    ("ordered-semigroups", 4),
    ("ortholattices", 12),
    ("racks", 6),
    ("relation-algebras", 8),
    ("residuated-lattices", 5),
    ("semigroups", 5),
    ("semirings", 5),
    ("skew-braces", 8),
    ("steiner-quasigroups", 9),
    ("tarski-algebras", 10),
];

/// Runs the suite.
pub fn run(bench: &mut Bench) -> Outcome {
    if let Some(mace4) = bench.peer("mace4") {
        let mut ratios = Ratios::under("Mace4");
        for name in CLAIMS.into_iter().filter(|name| bench.wants(name)) {
            let (spec, input) = files(bench, name);
            let [ours, theirs] = bench.in_turns([
                bench.remo().arg("check").arg(spec),
                bench.impatient(&mace4).args(["-N30", "-f"]).arg(input),
            ])?;
            let types = &ours.json()["results"][0]["model"]["types"];
            let atoms = types.as_object().and_then(|all| all.values().next()?.as_array());
            let size = atoms.map(|atoms| atoms.len() as u64);
            let work = format!("{name} ({})", size.unwrap_or(0));
            ratios.add(
                &work,
                (&ours, size),
                (&theirs, number_after("interpretation(", &theirs)),
            )?;
        }
        ratios.print();
    }
    if let Some(fork) = bench.peer("mace4c") {
        let mut ratios = Ratios::under("the fork");
        for (name, size) in CLASSES.into_iter().filter(|case| bench.wants(case.0)) {
            let (spec, input) = files(bench, name);
            let scope = format!("{}={size}", if spec == input { "D" } else { "A" });
            let mut theirs = bench.impatient(&fork);
            theirs.args([format!("-n{size}"), format!("-N{size}")]);
            theirs.args(["-m-1", "-W-1", "-P0", "-A0", "-f"]).arg(input);
            let [ours, theirs] = bench.in_turns([
                bench.remo().arg("count").arg(spec).args(["--scope", &scope]),
                &mut theirs,
            ])?;
            let classes = ours.json()["classes"].as_str().and_then(|count| count.parse().ok());
            let work = format!("{name} on {size}");
            ratios.add(
                &work,
                (&ours, classes),
                (&theirs, number_after("Exiting with", &theirs)),
            )?;
        }
        ratios.print();
    }
    Ok(())
}

/// Our file and Mace4's. Where there is no `.remo` spec, both programs read the same file.
fn files(bench: &Bench, name: &str) -> (PathBuf, PathBuf) {
    let spec = bench.project_file(&format!("specs/algebra/{name}.remo"));
    let input = bench.project_file(&format!("specs/algebra/{}.in", name.trim_end_matches("-flat")));
    (if spec.exists() { spec } else { input.clone() }, input)
}

fn number_after(words: &str, run: &Measured) -> Option<u64> {
    let rest = run.out.split_once(words)?.1.trim_start();
    rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// The ratios of one table.
struct Ratios(Vec<f64>);

impl Ratios {
    fn under(peer: &str) -> Ratios {
        heading(peer);
        Ratios(Vec::new())
    }

    /// Prints a row. A peer that was stopped is charged the time that it had.
    fn add(
        &mut self,
        work: &str,
        (ours, answer): (&Measured, Option<u64>),
        (theirs, expected): (&Measured, Option<u64>),
    ) -> Outcome {
        agree(work, answer, expected.or(answer))?;
        row(
            &format!("{work}{}", if expected.is_some() { "" } else { ", peer stopped" }),
            ours,
            theirs,
        );
        self.0.push(ours.cpu / theirs.cpu);
        Ok(())
    }

    fn print(self) {
        let mean = self.0.iter().map(|ratio| ratio.ln()).sum::<f64>() / self.0.len() as f64;
        println!("\ngeometric mean of {} ratios: {:.3}\n", self.0.len(), mean.exp());
    }
}
