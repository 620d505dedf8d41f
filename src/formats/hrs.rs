//! Recursion schemes in `.hrs` form.
