//! Checks an assertion of an Alloy model, and evaluates terms in its counterexample.
//!
//!     cargo run --example alloy

use remo::Spec;

fn main() -> Result<(), remo::Error> {
    let spec = Spec::parse(include_str!("../specs/alloy/folders.als"))?;
    let question = spec.question().only("anyMove").scope("Entry", 4..=4);
    let outcome = question.find()?;
    println!("{outcome}\n");
    // `e` and `to` are the assertion's variables, with the values that refute it.
    let counterexample = question.given(&outcome.to_json())?;
    for term in ["moved[e, to]", "Entry - Root.*(moved[e, to])", "to in e.*entries"] {
        println!("{term}:\n{}", counterexample.evaluate(term)?);
    }
    Ok(())
}
