//! Counts the lattices of each size, and lists those with five elements.
//!
//!     cargo run --release --example lattices

use std::ops::ControlFlow;

use remo::Spec;

const LATTICES: &str = "
    type A = 5
    rel le : A * A
    def least(S) = {x: S | S in x.le}
    axiom partial_order(le) && some least(A)
    axiom all x, y: A | some least(x.le & y.le)
";

fn main() -> Result<(), remo::Error> {
    let spec = Spec::parse(LATTICES)?;
    for size in 1..=7 {
        println!("{size} elements: {}", spec.question().scope("A", size..=size).count()?);
    }
    spec.question().enumerate(|lattice| {
        println!("\n{lattice}");
        ControlFlow::Continue(())
    })
}
