//! Finds a smallest dominating set of a graph file, or of a ladder if none is named.
//!
//!     cargo run --release --example dominate -- roads.gr

use std::time::Duration;

use remo::{Graph, Spec};

fn main() -> Result<(), remo::Error> {
    let graph = match std::env::args_os().nth(1) {
        Some(path) => Graph::read(path)?,
        None => {
            let rungs = (0..50).map(|step| (2 * step, 2 * step + 1));
            Graph::from_edges(100, rungs.chain((0..98).map(|vertex| (vertex, vertex + 2))))?
        }
    };
    let spec = Spec::parse(include_str!("../specs/dominating.remo"))?;
    println!("{}", spec.question().graph(&graph).timeout(Duration::from_secs(60)).find()?);
    Ok(())
}
