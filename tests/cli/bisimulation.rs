//! bisimulation
