//! Regular transition systems in `.json` form.
