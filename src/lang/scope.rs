//! The sizes that are asked for beyond a file.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// The sizes that the user asks for one type: `A=5` or `A=1..5`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    /// The type or signature.
    pub name: String,
    /// Its numbers of atoms.
    pub sizes: RangeInclusive<u32>,
}

impl FromStr for Scope {
    type Err = String;

    fn from_str(text: &str) -> Result<Scope, String> {
        let form = "expected a type with its size, as in A=5 or A=1..5";
        let (name, sizes) = text.split_once('=').ok_or(form)?;
        let (least, most) = sizes.split_once("..").unwrap_or((sizes, sizes));
        let size = |text: &str| match text.trim().parse::<u32>() {
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(u32::MAX),
            parsed => parsed.map_err(|_| form),
        };
        Ok(Scope { name: name.trim().to_owned(), sizes: size(least)?..=size(most)? })
    }
}
