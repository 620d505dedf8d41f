//! A model of any language as an instance in Alloy's XML, for the tools that read that.
//!
//! A type is a signature, a set is a subset signature, and a relation is a field of the type of its
//! first column. An Alloy model has its own writer, which knows its declarations.

use std::fmt::Write;

use quick_xml::escape::escape;

use crate::solve::{Instance, Table};

/// The signatures that every instance has; the others are numbered after them.
const BUILT_IN: &str = r#"<sig label="univ" ID="0" builtin="yes"/>
<sig label="Int" ID="1" parentID="0" builtin="yes"/>
<sig label="seq/Int" ID="2" parentID="1" builtin="yes"/>
<sig label="String" ID="3" parentID="0" builtin="yes"/>
"#;
const FIRST_ID: usize = 4;

/// The name with nothing in it that XML forbids, or that a reader would change.
fn label(name: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}';
    let spelt = |c: char| match c {
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ if is_forbidden(c) => "\u{fffd}".to_owned(),
        _ => c.to_string(),
    };
    escape(name).chars().map(spelt).collect()
}

/// The states of a run, whose last one repeats, or one model.
pub(crate) fn instances(command: &str, states: &[Instance]) -> String {
    let (command, count) = (label(command), states.len());
    let mut xml = format!("<alloy builddate=\"remo {}\">\n", env!("CARGO_PKG_VERSION"));
    for state in states {
        let _ = write!(
            xml,
            "<instance bitwidth=\"0\" maxseq=\"0\" command=\"{command}\" filename=\"\" \
             tracelength=\"{count}\" looplength=\"1\">\n{BUILT_IN}{}</instance>\n",
            tables(state)
        );
    }
    xml + "</alloy>\n"
}

fn tables(model: &Instance) -> String {
    let mut sigs = vec![0; model.atoms.len()];
    for (id, kind) in (FIRST_ID..).zip(&model.types) {
        kind.cells.iter().for_each(|&atom| sigs[atom as usize] = id);
    }
    let atom = |&atom: &u32| format!("<atom label=\"{}\"/>", label(&model.atoms[atom as usize]));
    let atoms = |cells: &[u32]| cells.iter().map(atom).collect::<String>();
    // An empty relation does not tell its types, and any will do for it.
    let sig = |table: &Table, column| {
        table.cells.get(column).map_or(FIRST_ID, |&it: &u32| sigs[it as usize])
    };
    let types = |table: &Table| -> String {
        (0..table.arity).map(|column| format!("<type ID=\"{}\"/>", sig(table, column))).collect()
    };
    let tuples = |table: &Table| {
        let rows =
            table.cells.chunks(table.arity).map(|it| format!("<tuple>{}</tuple>\n", atoms(it)));
        format!("\n{}<types>{}</types>", rows.collect::<String>(), types(table))
    };
    let kinds = model.types.iter().map(|it| ("sig", "this/", it, Some(0), atoms(&it.cells)));
    let relations =
        model.relations.iter().filter(|it| !model.backdrop.in_json.contains(&&*it.name));
    let relations = relations.map(|table| match table.arity {
        1 => ("sig", "this/", table, None, atoms(&table.cells) + &types(table)),
        _ => ("field", "", table, Some(sig(table, 0)), tuples(table)),
    });
    let witnesses = model.witnesses.iter().map(|table| ("skolem", "$", table, None, tuples(table)));
    let mut xml = String::new();
    for (id, element) in (FIRST_ID..).zip(kinds.chain(relations).chain(witnesses)) {
        let (tag, prefix, Table { name, .. }, parent, body) = element;
        let (name, parent) = (label(name), parent.map(|id| format!(" parentID=\"{id}\"")));
        let parent = parent.unwrap_or_default();
        let _ = writeln!(xml, "<{tag} label=\"{prefix}{name}\" ID=\"{id}\"{parent}>{body}</{tag}>");
    }
    xml
}
