//! Instances in Alloy's XML form.
