//! Model checking of higher-order recursion schemes.
