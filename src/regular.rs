//! Proofs for every size: words, trees and parameterised systems.
