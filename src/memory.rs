//! The allocator of the `remo` program.
