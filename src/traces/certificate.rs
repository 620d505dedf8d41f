//! The check of an invariant, which shares nothing with IC3 but the system.

use super::system::{Cube, Fact, System};
use crate::budget::{Budget, Stop};
use crate::logic::circuit::Lit;
use crate::sat::{self, Oracle};

/// Fails unless the states outside the cubes include the initial ones, are closed under steps, and
/// all have the `target` bit false.
pub(super) fn check(
    system: &mut System,
    blocked: &[Cube],
    target: usize,
    options: &sat::Options,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut within = |next: bool| {
        let System { bits, circuit, .. } = system;
        let literal = |fact: &Fact| {
            if next { bits[fact.bit()].next } else { bits[fact.bit()].now }.signed(fact.value())
        };
        blocked.iter().map(|cube| circuit.all(cube.iter().map(literal))).collect::<Vec<Lit>>()
    };
    let (now, next) = (within(false), within(true));
    let holds = !system.circuit.any(now.iter().copied());
    let (start, step) = (system.start(), system.transition());
    let step = system.circuit.and(holds, step);
    for (premise, faults, flaw) in [
        (start, now, "lacks an initial state"),
        (step, next, "is not inductive"),
        (holds, vec![system.bits[target].now], "is not safe"),
    ] {
        let mut oracle = Oracle::new(options, budget);
        oracle.require(premise, &mut system.circuit)?;
        // One question a clause is quicker, but each proof to be certified is made afresh.
        let faults = if options.certify { vec![system.circuit.any(faults)] } else { faults };
        for fault in faults {
            let fault = oracle.literal(fault, &mut system.circuit)?;
            if oracle.solve(&[fault])? {
                return Err(Stop::Fault(format!("the invariant {flaw}")));
            }
        }
    }
    Ok(())
}
