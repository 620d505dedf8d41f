//! What `explain` has found, as text and as JSON.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::solve::Explanation;
use crate::solve::explanation::{Plan, Statement, dearest, dearest_places};

/// A heading, the normal form with the line of each part, the engines, and the dearest lines.
pub(crate) fn text(
    Explanation { name, scope, statements, unknowns, plans }: &Explanation,
) -> String {
    let mut text = format!("{} at {scope}\n", if name.is_empty() { "the axioms" } else { name });
    let label = |statement: &Statement| match &statement.place {
        Some(place) if place.is_in_module => format!("{}:{}", place.file, place.start.0),
        Some(place) => place.start.0.to_string(),
        None => String::new(),
    };
    let width = statements.iter().map(|statement| label(statement).chars().count()).max();
    let width = width.unwrap_or(0);
    text += "  normal form:\n";
    for unknown in unknowns {
        let _ = writeln!(text, "    {:width$}  {unknown}", "");
    }
    for statement in statements {
        for conjunct in &statement.conjuncts {
            let _ = writeln!(text, "    {:>width$}  {conjunct}", label(statement));
        }
    }
    for Plan { verb, engine, rival, reason } in plans {
        let rival = rival.map(|rival| format!(", with some time for {rival}")).unwrap_or_default();
        let _ = writeln!(text, "  {verb}: {engine}{rival}, since {reason}");
    }
    text.extend(dearest(statements).map(|note| format!("  {note}\n")));
    text
}

/// The same as an object.
pub(crate) fn json(
    Explanation { name, scope, statements, unknowns, plans }: &Explanation,
) -> Value {
    let statement = |Statement { place, conjuncts, share }: &Statement| {
        let (file, line) = place.as_ref().map(|place| (&place.file, place.start.0)).unzip();
        json!({"file": file, "line": line, "conjuncts": conjuncts, "share": share})
    };
    let plan = |Plan { verb, engine, rival, reason }: &Plan| {
        let (engine, rival) = (engine.to_string(), rival.map(|rival| rival.to_string()));
        json!({"verb": verb, "engine": engine, "rival": rival, "reason": reason})
    };
    let dearest = dearest_places(statements)
        .into_iter()
        .map(|(place, share)| json!({"file": place.file, "line": place.start.0, "share": share}));
    json!({
        "name": name,
        "scope": scope,
        "normal_form": statements.iter().map(statement).collect::<Vec<_>>(),
        "unknowns": unknowns,
        "engines": plans.iter().map(plan).collect::<Vec<_>>(),
        "dearest": dearest.collect::<Vec<_>>(),
    })
}
