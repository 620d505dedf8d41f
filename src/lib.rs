//! A relational model finder.
//!
//! A [`Spec`] declares unknown relations and says things about them. A [`Question`] on it finds a
//! smallest counterexample, a best model, every model up to isomorphism, or their number, within
//! some sizes or on a given [`Graph`].
//!
//! ```
//! use remo::{Spec, Verdict};
//!
//! let spec = Spec::parse(
//!     "type A = 1..4
//!      rel R, S : A * A
//!      property commutes: R . S = S . R
//!      property slides: R . *(S . R) = *(R . S) . R",
//! )?;
//! let outcomes = spec.question().scope("A", 1..=3).check()?;
//! assert_eq!(outcomes[0].verdict(), Verdict::Fails);
//! assert_eq!(outcomes[1].verdict(), Verdict::Holds);
//! # Ok::<(), remo::Error>(())
//! ```
//!
//! A spec may be in any language that the program reads, and a question can also be proved for
//! every size, drawn as a [`Picture`], or have a term evaluated in its answer. A [`Session`] gives
//! any work its limits, shows its progress and cancels it. It also reads the inputs that are not
//! specs: a [`Graph`] to decompose, a [`System`] to reduce or compare, and [`Permutations`].
//!
//! The module [`perm`] has the sets of permutations that the search is built on.

#[cfg(not(target_pointer_width = "64"))]
compile_error!("remo needs a 64-bit target: its indices and rows of bits assume 64-bit words");

mod api;
mod automata;
mod budget;
#[doc(hidden)]
pub mod cli;
mod formats;
mod graph;
mod hors;
mod lang;
mod logic;
#[cfg(feature = "lsp")]
mod lsp;
#[doc(hidden)]
pub mod memory;
mod mso;
pub mod perm;
#[cfg(feature = "python")]
mod python;
mod regular;
mod report;
mod sat;
mod search;
#[cfg(feature = "serve")]
mod serve;
mod solve;
mod span;
mod threads;
mod traces;

pub use api::*;
