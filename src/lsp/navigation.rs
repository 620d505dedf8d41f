//! The requests that one symbol index answers: hover, definition, highlights and the outline.

use serde_json::{Value, json};

use super::client::{Refusal, Reply};
use super::workspace::{Indexed, Workspace};
use crate::api::editor::{Index, Kind, Symbol, SymbolId};

/// A longer declaration is cut short on hover.
const MAX_LINES: usize = 12;

/// A symbol's declaration, type and comment, in Markdown.
fn description(index: &Index, symbol: &Symbol) -> String {
    let mut lines: Vec<&str> = symbol.signature.lines().collect();
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES - 1.., ["…"]);
    }
    // A longer fence than any in the text keeps all of it code.
    let longest = symbol.signature.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    let code = format!("{fence}\n{}\n{fence}", lines.join("\n"));
    let ty = symbol.ty.as_ref().map(|ty| format!("Type: {ty}"));
    let comment = index.comment(symbol).map(|comment| as_text(&comment));
    [Some(code), ty, comment].into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

/// Markdown that shows a comment as it is written: `*r` and `a<b` are no markup there.
fn as_text(comment: &str) -> String {
    let mut text = String::new();
    for c in comment.chars() {
        text.extend("\\*_<>[]#~".contains(c).then_some('\\').into_iter().chain([c]));
    }
    text
}

/// The description of the name at the cursor, or else the type of the term around it.
pub(super) fn hover(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let indexed = workspace.indexed(buffer);
    let index = &indexed.index;
    let term = index.term_at(offset).map(|(span, ty)| (*span, format!("Type: {ty}")));
    let mentions: Vec<_> = index.mentions_at(offset).collect();
    let name = mentions.first().filter(|it| offset < it.span.end as usize || term.is_none());
    let name = name.map(|first| {
        let each = mentions.iter().map(|it| description(index, &index.symbols[it.symbol]));
        (first.span, each.collect::<Vec<_>>().join("\n\n---\n\n"))
    });
    Ok(name.or(term).map_or(Value::Null, |(span, text)| {
        json!({ "contents": { "kind": "markdown", "value": text }, "range": indexed.range(span) })
    }))
}

/// Where the name at the cursor is declared.
pub(super) fn definition(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let indexed = workspace.indexed(buffer);
    let index = &indexed.index;
    let places = index.mentions_at(offset).filter_map(|it| index.symbols[it.symbol].declared);
    places.map(|span| workspace.location(&indexed, span)).collect::<Result<Value, Refusal>>()
}

/// The mentions in the same file of the symbol at the cursor.
pub(super) fn highlights(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let indexed = workspace.indexed(buffer);
    let symbols: Vec<SymbolId> = indexed.index.mentions_at(offset).map(|it| it.symbol).collect();
    let mentions = indexed.index.mentions.iter();
    let own = mentions.filter(|it| it.span.source == 0 && symbols.contains(&it.symbol));
    Ok(own.map(|mention| json!({ "range": indexed.range(mention.span) })).collect())
}

/// The file's declarations, with fields and members under their owners.
pub(super) fn outline(workspace: &Workspace, params: &Value) -> Reply {
    let indexed = workspace.indexed(workspace.document(params)?);
    let mut members = vec![Vec::new(); indexed.index.symbols.len()];
    let mut top = Vec::new();
    // An owner comes before its members.
    for (id, symbol) in indexed.index.symbols.iter().enumerate().rev() {
        let Some(mut entry) = entry(&indexed, symbol) else { continue };
        entry["children"] = members[id].drain(..).rev().collect();
        match symbol.owner {
            Some(owner) => members[owner].push(entry),
            None => top.push((symbol.declared.map(|span| span.start), entry)),
        }
    }
    top.sort_by_key(|&(start, _)| start);
    Ok(top.into_iter().map(|(_, entry)| entry).collect())
}

/// The protocol's `DocumentSymbol`.
fn entry(indexed: &Indexed, symbol: &Symbol) -> Option<Value> {
    let (mut extent, name) = (symbol.extent.filter(|span| span.source == 0)?, symbol.declared?);
    (extent.start, extent.end) = (extent.start.min(name.start), extent.end.max(name.end));
    // The protocol's `SymbolKind`.
    let kind = match symbol.kind {
        Kind::Module => 2,
        Kind::Type => 5,
        Kind::Relation => 8,
        Kind::Function | Kind::Macro => 12,
        Kind::Parameter | Kind::Variable => 13,
        Kind::Fact | Kind::Property => 17,
        Kind::Atom => 22,
        Kind::Command => 24,
    };
    Some(json!({
        "name": if symbol.name.trim().is_empty() { "''" } else { &symbol.name },
        "detail": symbol.signature.lines().next().unwrap_or_default(),
        "kind": kind,
        "range": indexed.range(extent),
        "selectionRange": indexed.range(name),
    }))
}
