//! The names that can stand at the cursor.
//!
//! A text that is being typed seldom parses. So a stand-in for the missing name is put at the cursor,
//! with whatever closes the line, and the locals are read from the index of that text.

use serde_json::{Value, json};

use super::client::Reply;
use super::workspace::{Indexed, Workspace, is_built_in};
use crate::api::editor::{Index, Kind, Lexeme, Symbol, touches};

/// It also turns a keyword that starts a name, such as `in` of `inc`, into a name.
const STAND_IN: &str = "_x";

/// Locals come first, then the user's declarations, keywords, and the libraries' names.
#[derive(Clone, Copy)]
enum Rank {
    Local,
    Own,
    Keyword,
    Library,
}

/// The completions at the cursor.
pub(super) fn complete(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let plain = workspace.indexed(buffer);
    let (before, after) = buffer.lines.text.split_at(offset);
    let is_in_text = plain.index.lexemes.iter().any(|&(span, lexeme)| {
        let is_open = lexeme == Lexeme::Comment && !plain.index.text(span).ends_with("*/");
        let inside = span.start as usize + 1..span.end as usize + usize::from(is_open);
        matches!(lexeme, Lexeme::Comment | Lexeme::String) && inside.contains(&offset)
    });
    let Some(lexicon) = plain.index.lexicon.filter(|_| !is_in_text) else { return Ok(json!([])) };
    let start = before.trim_end_matches(|c| lexicon.is_in_name(c)).len();
    let is_read = |index: &Index| {
        index.symbols.iter().any(|symbol| symbol.extent.is_some_and(|span| touches(span, offset)))
    };
    let closers = closers(before, after);
    let mended = ["", &closers, &format!("{closers} }}"), &format!(" | {STAND_IN}{closers}")]
        .into_iter()
        .filter(|_| plain.index.has_gaps || !is_read(&plain.index))
        .map(|ending| format!("{before}{STAND_IN}{ending}{after}"))
        .map(|text| Indexed::new(&workspace.session, &buffer.name, &text))
        .find(|indexed| is_read(&indexed.index));
    let indexed = mended.as_ref().unwrap_or(&plain);

    let range = buffer.lines.between(start, offset);
    let item = |label: &str, kind: u8, detail: &str, rank: Rank| {
        json!({
            "label": label,
            "kind": kind,
            "detail": detail.lines().next().unwrap_or_default(),
            "sortText": format!("{}{label}", rank as u8),
            "textEdit": { "range": range, "newText": label },
        })
    };
    let names = names(indexed, offset)
        .into_iter()
        .filter(|name| !name.0.ends_with(STAND_IN) || mended.is_none());
    let mut items: Vec<Value> = names
        .map(|(name, symbol, rank)| item(name, kind(symbol), &symbol.signature, rank))
        .collect();
    if !before[..start].ends_with('.') {
        items.extend(lexicon.keywords.iter().map(|word| item(word, 14, "", Rank::Keyword)));
    }
    Ok(items.into())
}

/// The brackets that close those which the cursor's line leaves open.
fn closers(before: &str, after: &str) -> String {
    let line = before.rsplit('\n').take(1).chain(after.split('\n').take(1));
    let mut open = Vec::new();
    for c in line.flat_map(str::chars) {
        match "([{".find(c) {
            Some(kind) => open.push(char::from(b")]}"[kind])),
            None => drop(open.pop_if(|closer| *closer == c)),
        }
    }
    open.iter().rev().collect()
}

/// The locals around an offset, and the other names that those do not hide.
fn names(indexed: &Indexed, offset: usize) -> Vec<(&str, &Symbol, Rank)> {
    let index = &indexed.index;
    let mut locals: Vec<&Symbol> = index.symbols.iter().rev().collect();
    locals.retain(|symbol| symbol.reach.is_some_and(|reach| touches(reach, offset)));
    locals.sort_by_key(|symbol| &symbol.name);
    locals.dedup_by_key(|symbol| &symbol.name);
    let globals = index.spellings.iter().filter_map(|(spelling, id)| {
        let symbol = &index.symbols[*id];
        let is_own = symbol.declared.is_some_and(|span| !is_built_in(indexed.file(span)));
        let is_hidden = locals.iter().any(|local| local.name == *spelling);
        (!is_hidden).then_some((
            &**spelling,
            symbol,
            if is_own { Rank::Own } else { Rank::Library },
        ))
    });
    locals.iter().map(|&local| (&*local.name, local, Rank::Local)).chain(globals).collect()
}

/// The protocol's `CompletionItemKind`.
fn kind(symbol: &Symbol) -> u8 {
    match symbol.kind {
        Kind::Function | Kind::Macro => 3,
        Kind::Relation => 5,
        Kind::Parameter | Kind::Variable => 6,
        Kind::Type => 7,
        Kind::Module => 9,
        Kind::Fact | Kind::Property | Kind::Command => 10,
        Kind::Atom => 20,
    }
}
