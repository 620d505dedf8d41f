//! An initial partition: one block a line, as the names of its states.

use super::{System, lines};
use crate::formats::{Diagnostic, Source};

/// Gives the system's states the blocks of a file, called `block 1`, `block 2` and so on.
///
/// Spaces, commas or semicolons separate the names, and a name that has one is quoted. The states
/// that are not listed form one more block.
pub(crate) fn read_partition(source: &Source, system: &mut System) -> Result<(), Diagnostic> {
    let is_separator = |c: char| c.is_whitespace() || c == ',' || c == ';';
    let find = system.names.finder(system.lts.states());
    let blocks = lines(&source.text).map(|line| line.trim_matches(is_separator));
    for mut rest in blocks.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let block = system.colour_names.len() as u32;
        system.colour_names.push(format!("block {block}"));
        while !rest.is_empty() {
            let (name, after) = match rest.strip_prefix('"') {
                Some(opened) => opened
                    .split_once('"')
                    .ok_or_else(|| source.error_in(rest, "this quote is not closed"))?,
                None => rest.split_once(is_separator).unwrap_or((rest, "")),
            };
            rest = after.trim_start_matches(is_separator);
            let state = find(name)
                .ok_or_else(|| source.error_in(name, format!("there is no state `{name}`")))?;
            let earlier = std::mem::replace(&mut system.colours[state as usize], block);
            if earlier != 0 {
                let error =
                    source.error_in(name, format!("`{name}` is already in block {earlier}"));
                return Err(error.help("each line lists the states of one block"));
            }
        }
    }
    Ok(())
}
