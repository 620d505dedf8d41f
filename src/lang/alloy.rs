//! Alloy models.
