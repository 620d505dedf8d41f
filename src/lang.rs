//! The specification languages, lowered to the one logic.

pub(crate) mod alloy;
pub(crate) mod remo;
