//! Semantic tokens. Keywords and comments are among them, so an editor needs no grammar.

use serde_json::{Value, json};

use super::client::Reply;
use super::workspace::Workspace;
use crate::api::editor::{Kind, Lexeme};

/// The token types, in the order of their numbers.
const TYPES: [&str; 13] = [
    "keyword",
    "comment",
    "number",
    "string",
    "namespace",
    "type",
    "enumMember",
    "property",
    "function",
    "macro",
    "parameter",
    "variable",
    "event",
];

/// The meaning of the numbers in tokens.
pub(super) fn legend() -> Value {
    json!({ "tokenTypes": TYPES, "tokenModifiers": ["declaration"] })
}

fn of_symbol(kind: Kind) -> &'static str {
    match kind {
        Kind::Module => "namespace",
        Kind::Type => "type",
        Kind::Atom => "enumMember",
        Kind::Relation => "property",
        Kind::Function => "function",
        Kind::Macro => "macro",
        Kind::Parameter => "parameter",
        Kind::Variable => "variable",
        Kind::Fact | Kind::Property | Kind::Command => "event",
    }
}

fn of_lexeme(lexeme: Lexeme) -> &'static str {
    match lexeme {
        Lexeme::Keyword => "keyword",
        Lexeme::Comment => "comment",
        Lexeme::Number => "number",
        Lexeme::String => "string",
    }
}

/// The tokens of a whole buffer.
pub(super) fn tokens(workspace: &Workspace, params: &Value) -> Reply {
    let buffer = workspace.document(params)?;
    let index = &workspace.indexed(buffer).index;
    let names = index.mentions.iter().filter(|mention| mention.span.source == 0).map(|mention| {
        let symbol = &index.symbols[mention.symbol];
        (mention.span, of_symbol(symbol.kind), symbol.declared == Some(mention.span))
    });
    let lexemes = index.lexemes.iter().map(|&(span, lexeme)| (span, of_lexeme(lexeme), false));
    // The sort is stable, so a word that is declared as a name is no keyword.
    let mut tokens: Vec<_> = names.chain(lexemes).collect();
    tokens.sort_by_key(|token| token.0.start);
    let (mut data, mut last, mut covered) = (Vec::new(), (0, 0), 0);
    for (span, name, is_declaration) in tokens {
        if span.start < covered {
            continue;
        }
        covered = span.end;
        let ty = TYPES.iter().position(|known| *known == name).expect("the legend has each type");
        let mut start = span.start as usize;
        // A token ends with its line.
        for piece in index.text(span).split('\n') {
            let (line, column) = buffer.lines.coordinates(start);
            start += piece.len() + 1;
            if !piece.is_empty() {
                let step = if line == last.0 { column - last.1 } else { column };
                let length = piece.encode_utf16().count();
                data.extend([line - last.0, step, length, ty, usize::from(is_declaration)]);
                last = (line, column);
            }
        }
    }
    Ok(json!({ "data": data }))
}
