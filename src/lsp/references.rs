//! The mentions of a symbol in all files, and renaming them.
//!
//! A file does not know who opens it, so each file of the workspace that might is indexed. A renaming
//! is tried before it is offered: every name must stand for the same declaration afterwards.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::client::{Refusal, Reply};
use super::workspace::{Buffer, Indexed, Workspace, is_built_in, real};
use crate::api::Session;
use crate::api::editor::{Index, Kind, Span, Symbol};

/// What tells a symbol from all others in any index: its name, and its declaration's file and offset.
type Identity<'a> = (&'a str, Option<(PathBuf, u32)>);

fn identity<'a>(indexed: &Indexed, symbol: &'a Symbol) -> Identity<'a> {
    (&symbol.name, symbol.declared.map(|span| (real(indexed.file(span)), span.start)))
}

/// An index that has a symbol, with its mentions there.
struct User {
    indexed: Rc<Indexed>,
    spans: Vec<Span>,
    declared: Option<Span>,
}

/// The indices that mention a buffer's symbol, or might if they had no gaps.
fn users(workspace: &Workspace, buffer: &Buffer, symbol: &Symbol) -> Vec<User> {
    let own = workspace.indexed(buffer);
    let wanted = identity(&own, symbol);
    let mut all = vec![own];
    if let (None, Some((file, _))) = (symbol.reach, &wanted.1) {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let may_use = |text: &str| text.contains(&symbol.name) || text.contains(&*stem);
        let others =
            workspace.buffers().filter(|it| it.uri != buffer.uri && may_use(&it.lines.text));
        all.extend(others.map(|other| workspace.indexed(other)));
        let near = Path::new(&buffer.name);
        let extension =
            if near.extension().is_some_and(|it| it == "remo") { "remo" } else { "als" };
        for path in workspace.files(extension, near) {
            let name = path.display().to_string();
            if workspace.buffer_named(&name).is_none()
                && let Ok(text) = workspace.session.read_text(&path)
                && may_use(&text)
            {
                all.push(Rc::new(Indexed::new(&workspace.session, &name, &text)));
            }
        }
    }
    let user = |indexed: Rc<Indexed>| {
        let Index { symbols, mentions, .. } = &indexed.index;
        let is_it = |it: &Symbol| it.name == symbol.name && identity(&indexed, it) == wanted;
        let id = symbols.iter().position(is_it)?;
        let spans = mentions.iter().filter(|it| it.symbol == id).map(|it| it.span).collect();
        Some(User { spans, declared: symbols[id].declared, indexed: indexed.clone() })
    };
    all.into_iter().filter_map(user).collect()
}

/// Every mention of the name at the cursor.
pub(super) fn list(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let own = workspace.indexed(buffer);
    let with_declaration = params["context"]["includeDeclaration"] != false;
    let mut found = BTreeMap::new();
    for mention in own.index.mentions_at(offset) {
        for user in users(workspace, buffer, &own.index.symbols[mention.symbol]) {
            for &span in &user.spans {
                let file = user.indexed.file(span);
                if !is_built_in(file) && (with_declaration || Some(span) != user.declared) {
                    found.insert((workspace.uri(file), span.start), user.indexed.range(span));
                }
            }
        }
    }
    Ok(found.into_iter().map(|((uri, _), range)| json!({ "uri": uri, "range": range })).collect())
}

/// The name at an offset, if it is the user's to change.
fn renamable(indexed: &Indexed, offset: usize) -> Result<(Span, &Symbol), Refusal> {
    let index = &indexed.index;
    let mention = index.mentions_at(offset).next().ok_or(Refusal::new("there is no name here"))?;
    let symbol = &index.symbols[mention.symbol];
    let is_own = |span| index.text(span) == symbol.name && !is_built_in(indexed.file(span));
    let is_word = symbol.name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    match symbol.declared {
        _ if symbol.kind == Kind::Module => Err(Refusal::new("a module is named by its file")),
        Some(span) if is_own(span) && is_word => Ok((mention.span, symbol)),
        Some(span) if is_own(span) => Err(Refusal::new("a sign cannot be renamed")),
        _ => Err(Refusal::new(format!("`{}` is built in", symbol.name))),
    }
}

/// The range of the name at the cursor, or the reason why it cannot be renamed.
pub(super) fn prepare_rename(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let indexed = workspace.indexed(buffer);
    renamable(&indexed, offset).map(|(span, _)| indexed.range(span))
}

/// The edits that give the symbol at the cursor a new name.
pub(super) fn rename(workspace: &Workspace, params: &Value) -> Reply {
    let (buffer, offset) = workspace.cursor(params)?;
    let new = params["newName"].as_str().ok_or_else(|| Refusal::missing("newName"))?;
    let own = workspace.indexed(buffer);
    let (_, symbol) = renamable(&own, offset)?;
    let users = users(workspace, buffer, symbol);
    // For each file, a source that holds it and the offsets of the old name.
    let mut files = BTreeMap::new();
    for User { indexed, spans, .. } in &users {
        let mentions = indexed.index.mentions.windows(2);
        let mut shared = mentions.filter(|pair| pair[0].span == pair[1].span).map(|it| it[0].span);
        let name = &indexed.index.sources[0].name;
        if indexed.index.has_gaps && symbol.reach.is_none() {
            return Err(Refusal::new(format!("an error in {name} may hide a use: mend it first")));
        } else if let Some(span) = shared.find(|span| spans.contains(span)) {
            let line = indexed.lines[span.source as usize].coordinates(span.start as usize).0 + 1;
            let (old, file) = (&symbol.name, indexed.file(span));
            return Err(Refusal::new(format!("`{old}` has several meanings at {file}:{line}")));
        }
        for &span in spans {
            let file = (indexed, span.source as usize, BTreeSet::new());
            files.entry(real(indexed.file(span))).or_insert(file).2.insert(span.start as usize);
        }
    }
    let (mut renamed, mut changes) = (workspace.session.clone(), json!({}));
    for (path, (indexed, source, starts)) in files {
        let (lines, length) = (&indexed.lines[source], symbol.name.len());
        let mut text = lines.text.clone();
        starts.iter().rev().for_each(|&start| text.replace_range(start..start + length, new));
        renamed = renamed.unsaved(path, text);
        let edit = |&at: &usize| json!({ "range": lines.between(at, at + length), "newText": new });
        changes[workspace.uri(&indexed.index.sources[source].name)] =
            starts.iter().map(edit).collect();
    }
    users
        .iter()
        .try_for_each(|user| confirm(&user.indexed.index, &workspace.session, &renamed, new))?;
    Ok(json!({ "changes": changes }))
}

/// Refuses a renaming after which a file has an error, or its names are grouped otherwise.
fn confirm(old: &Index, before: &Session, after: &Session, new: &str) -> Result<(), Refusal> {
    let (name, refuse) = (&old.sources[0].name, |error: &str| {
        Refusal::new(format!("`{new}` cannot be the name: {error}"))
    });
    let text = after.read_text(name.as_ref()).map_err(|error| refuse(error.message()))?;
    if let Err(error) = after.parse_spec(name, &text)
        && before.parse_spec(name, &old.sources[0].text).is_ok()
    {
        return Err(refuse(error.message()));
    }
    let index = after.index(name, &text).map_err(|error| refuse(error.message()))?;
    if !index.symbols.iter().any(|symbol| symbol.name == new) {
        return Err(refuse("it is not one word that can be declared"));
    } else if grouping(&index) != grouping(old) {
        return Err(refuse("it would change what another name stands for"));
    }
    Ok(())
}

/// For each mention, the first mention of the same symbol.
fn grouping(index: &Index) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    let mentions = index.mentions.iter().enumerate();
    mentions.map(|(at, mention)| *firsts.entry(mention.symbol).or_insert(at)).collect()
}
