//! The invariant of all traps, after Esparza, Raskin and Welzel (2022).
//!
//! Give each position a set of letters. A configuration *marks* these sets if some position holds
//! a letter of its own set, and they are a *trap* if no step leads from a configuration that marks
//! them to one that does not. A reachable configuration marks every trap that all initial ones of
//! its shape mark. With one track for each letter this is a monadic formula, so the configurations
//! that do so are a regular set, and three projections compute it.

use super::Safety;
use super::code::{Code, decode, encode, lookup};
use crate::automata::explicit::Nfa;
use crate::automata::symbolic::{Connective, Cube, Dfa};
use crate::budget::{Budget, Stop};

/// The configurations that no trap rules out, unless a bad one is among them.
pub(super) fn invariant(question: &Safety, budget: &Budget) -> Result<Option<Nfa>, Stop> {
    let Safety { system, bad } = question;
    let old = Code { first: 0, letters: system.letters };
    let new = old.following();
    let sets = new.end();
    let read = |code: Code, cube: &Cube| code.read(|track| lookup(cube, track));
    let marks = |code: Code| {
        let step = |&left: &bool, &right: &bool, cube: &Cube| {
            if left || right {
                return Ok(true);
            }
            let track = sets + read(code, cube)?;
            lookup(cube, track).ok_or(track)
        };
        Dfa::tabulate(system.shape(), false, step, |&marked| marked, budget)
    };
    let and = |a: &Dfa, b: &Dfa| a.product(Connective::And, b, budget);
    let for_no_configuration =
        |a: Dfa| a.project(|track| track < sets, budget).map(Dfa::complement);

    let step =
        encode(&system.step, |cube| Ok(system.pair(read(old, cube)?, read(new, cube)?)), budget)?;
    let initial = encode(&system.initial, |cube| read(old, cube), budget)?;
    let misses = marks(old)?.complement();
    let traps = for_no_configuration(and(&and(&step, &marks(new)?.complement())?, &marks(old)?)?)?;
    let marked_at_first = for_no_configuration(and(&initial, &misses)?)?;
    let ruled_out =
        and(&and(&traps, &marked_at_first)?, &misses)?.project(|track| track >= sets, budget)?;
    let spell = |letter, track| old.bit(letter, track) == Some(true);
    let invariant = decode(&ruled_out.complement(), system.letters, spell, budget)?;
    Ok((!invariant.meets(bad, budget)?).then_some(invariant))
}
