//! Checks the properties of a spec, and prints a smallest counterexample to each that fails.
//!
//!     cargo run --example counterexample

use remo::Spec;

fn main() -> Result<(), remo::Error> {
    let spec = Spec::parse(include_str!("../specs/phones.remo"))?;
    for outcome in spec.question().scope("Phone", 1..=6).check()? {
        println!("{outcome}\n");
    }
    Ok(())
}
