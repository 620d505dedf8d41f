//! Transition systems in `.aut` form, and acceptors in `.att` form.
