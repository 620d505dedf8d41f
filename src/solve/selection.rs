//! Which of a document's properties or commands are asked about.

use crate::formats::Diagnostic;
use crate::lang::{Content, Document};

/// The names of all properties or commands, in the file's order.
pub(crate) fn names(document: &Document) -> Vec<String> {
    match &document.content {
        Content::Theory(theory) => theory.spec.properties.iter().map(|p| p.name.clone()).collect(),
        Content::Commands(commands) => commands.list().into_iter().map(|one| one.name).collect(),
        Content::System(file) => file.properties.iter().map(|(name, _)| name.clone()).collect(),
        Content::Scheme(_) => vec![super::scheme::PROPERTY.to_owned()],
    }
}

/// The places of those that one of the patterns names; without a pattern, of all.
///
/// A pattern is a name in which `*` matches anything, or a place from 0.
pub(crate) fn select(document: &Document, patterns: &[String]) -> Result<Vec<usize>, Diagnostic> {
    let names = names(document);
    let fits = |pattern: &String, at: usize| {
        matches(pattern, &names[at]) || pattern.parse() == Ok(at) && !names.contains(pattern)
    };
    let places = 0..names.len();
    if let Some(wrong) = patterns.iter().find(|wanted| !places.clone().any(|at| fits(wanted, at))) {
        let (noun, listed) = match document.content {
            Content::Commands(_) => {
                ("command", places.map(|at| format!("{at} {}", names[at])).collect())
            }
            _ => ("property", names.clone()),
        };
        let file = &document.sources[0].name;
        let error = Diagnostic::new(format!("{file} has no {noun} `{wrong}`"));
        let listed = if listed.is_empty() { "none".to_owned() } else { listed.join(", ") };
        let known = names.iter().map(String::as_str).filter(|_| wrong.parse::<usize>().is_err());
        return Err(error.help(format!("it has {listed}")).suggest(wrong, known));
    }
    let is_chosen = |&at: &usize| patterns.is_empty() || patterns.iter().any(|p| fits(p, at));
    Ok(places.filter(is_chosen).collect())
}

/// Whether the name is the pattern with some text in the place of each `*`.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(head).and_then(|name| name.strip_suffix(tail));
    let after = |name, piece| str::split_once(name, piece).map(|(_, later)| later);
    inside.and_then(|inside| middle.split('*').try_fold(inside, after)).is_some()
}

/// Those of the [selected](select) that can be proved: all properties, and of commands the temporal
/// checks.
pub(crate) fn provable(document: &Document, patterns: &[String]) -> Result<Vec<usize>, Diagnostic> {
    let mut chosen = select(document, patterns)?;
    let Content::Commands(commands) = &document.content else { return Ok(chosen) };
    let list = commands.list();
    chosen.retain(|&at| list[at].is_check && commands.is_temporal(at));
    let error =
        Diagnostic::new("`remo prove` decides an Alloy model's temporal checks, and there is none");
    if chosen.is_empty() { Err(error.help("`remo check` runs every command")) } else { Ok(chosen) }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        for pattern in ["safety", "*", "safe*", "*ty", "s*f*y", "**safety*", "*afe*"] {
            assert!(matches(pattern, "safety"), "{pattern}");
        }
        for pattern in ["safe", "afety", "safet*ty", "*f*a*", "s*x*y", ""] {
            assert!(!matches(pattern, "safety"), "{pattern}");
        }
    }
}
