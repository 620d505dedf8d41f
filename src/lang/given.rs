//! A model file, which fixes some types and relations.

mod trace;
mod xml;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::formats::{Diagnostic, Source};
use crate::graph::Graph;
use crate::logic::{Logic, SortId, Symbol, TupleSet};

/// The names of the edges of a graph, if its file gives them.
type EdgeNames = Option<Vec<String>>;

/// Tuples of atoms' names.
pub(crate) type Rows = Vec<Vec<String>>;

/// The contents of a model file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    file: String,
    /// Whether its tables are named as in Alloy's XML.
    is_xml: bool,
    pub(crate) types: Vec<(String, Vec<String>)>,
    pub(crate) relations: Vec<(String, Rows)>,
    pub(crate) witnesses: Vec<(String, Rows)>,
    /// The states of a trace; none if the file has just a model.
    trace: Vec<Given>,
    /// The state that follows the last. Without it, the states are only how the trace begins.
    pub(crate) loops_to: Option<usize>,
    /// The place of the command whose answer this is.
    pub(crate) command: Option<usize>,
    /// The bits of an integer and the longest sequence, where the model was found.
    pub(crate) integer_width: Option<u32>,
    pub(crate) longest_sequence: Option<u32>,
}

impl Given {
    /// Reads a model, or the one in an answer of ours: the first, or that of the `wanted` property.
    /// The file is JSON, or the XML of Alloy's instances.
    pub fn read(
        source: &Source,
        wanted: Option<&str>,
        notify: fn(&str),
    ) -> Result<Given, Diagnostic> {
        if source.text.trim_start().starts_with('<') {
            return xml::read(source);
        }
        let mut given = Given { file: source.name.clone(), ..Given::default() };
        let mut values = serde_json::Deserializer::from_str(&source.text).into_iter::<Value>();
        let first = values
            .next()
            .ok_or_else(|| given.error("is empty"))?
            .map_err(|error| misread(source, &error))?;
        let mut others =
            values.next().transpose().map_err(|error| misread(source, &error))?.is_some();
        let mut answer = &first;
        if let Some(results) = first["results"].as_array() {
            let named = |result: &&Value| wanted.is_none_or(|name| result["name"] == name);
            let mut found =
                results.iter().filter(named).filter(|result| result["model"].is_object());
            answer = found.next().ok_or_else(|| given.error("holds no such model"))?;
            others |= found.next().is_some();
        }
        if others {
            let which = answer["name"]
                .as_str()
                .map_or_else(|| "the first".to_owned(), |name| format!("that of `{name}`"));
            notify(&format!("{} holds several models, and {which} is used", source.name));
        }
        let number = |key: &str| answer[key].as_u64().and_then(|it| u32::try_from(it).ok());
        given.command = number("command").map(|place| place as usize);
        (given.integer_width, given.longest_sequence) = (number("bitwidth"), number("maxseq"));
        given.read_model(answer.get("model").or(answer["trace"].get(0)).unwrap_or(answer))?;
        given.read_trace(answer)?;
        Ok(given)
    }

    fn read_model(&mut self, model: &Value) -> Result<(), Diagnostic> {
        if model.get("types").or(model.get("relations")).is_none() {
            let example = r#"{"types": {"A": ["a", "b"]}, "relations": {"R": [["a", "b"]]}}"#;
            return Err(self.error("holds no model").help(format!("a model is written {example}")));
        }
        for (name, rows) in self.tables(model, "types")? {
            let mut seen = FxHashSet::default();
            if let Some(row) = rows.iter().find(|row| row.len() != 1 || !seen.insert(&row[0])) {
                return Err(self.error(format!(
                    "needs a list of different atoms for `{name}`, and has {row:?}"
                )));
            }
            self.types.push((name, rows.into_iter().flatten().collect()));
        }
        self.relations = self.tables(model, "relations")?;
        self.witnesses = self.tables(model, "witnesses")?;
        Ok(())
    }

    /// An error that goes on from the file's name.
    pub(crate) fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(format!("{} {message}", self.file))
    }

    /// The tables under a key. An atom may be a number, and stand alone for a tuple of one.
    fn tables(&self, model: &Value, key: &str) -> Result<Vec<(String, Rows)>, Diagnostic> {
        let atom = |value: &Value| match value {
            Value::String(name) => Some(name.clone()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        };
        let row = |row: &Value| {
            row.as_array()
                .map_or(std::slice::from_ref(row), |atoms| atoms)
                .iter()
                .map(atom)
                .collect()
        };
        let table = |(name, rows): (&String, &Value)| {
            let rows = rows.as_array().and_then(|rows| rows.iter().map(row).collect());
            Ok((
                name.clone(),
                rows.ok_or_else(|| {
                    self.error(format!("needs a list of atoms or tuples for `{name}`"))
                })?,
            ))
        };
        match model.get(key).map(Value::as_object) {
            None => Ok(Vec::new()),
            Some(Some(tables)) => tables.iter().map(table).collect(),
            Some(None) => Err(self.error(format!("needs an object under `{key}`"))),
        }
    }

    /// The atoms of a type.
    pub(crate) fn atoms(&self, name: &str) -> Option<&[String]> {
        self.types.iter().find(|(known, _)| known == name).map(|(_, atoms)| &atoms[..])
    }

    /// The tuples of a relation.
    pub(crate) fn rows(&self, name: &str) -> Option<&Rows> {
        self.relations.iter().find(|(known, _)| known == name).map(|(_, rows)| rows)
    }

    /// The tuples of the table `name`, as numbers. `names` has the atoms of each sort that is fixed.
    pub(crate) fn resolve(
        &self,
        (name, rows): (&str, &Rows),
        columns: &[SortId],
        logic: &Logic,
        names: &[Option<Vec<String>>],
    ) -> Result<TupleSet, Diagnostic> {
        let numbers = |&sort: &SortId| {
            let sort_name = &logic.sorts[sort.index()].name;
            match &names[sort.index()] {
                Some(atoms) => Ok((sort_name, numbered(atoms))),
                None if rows.is_empty() => Ok((sort_name, FxHashMap::default())),
                None => Err(self.error(format!(
                    "gives `{name}`, but not the atoms of `{sort_name}` under `types`"
                ))),
            }
        };
        let columns: Vec<_> = columns.iter().map(numbers).collect::<Result<_, _>>()?;
        let mut atoms = Vec::new();
        for row in rows {
            if row.len() != columns.len() {
                return Err(self.error(format!(
                    "has {row:?} in `{name}`, whose tuples have length {}",
                    columns.len()
                )));
            }
            for (atom, (sort, numbers)) in row.iter().zip(&columns) {
                let unknown = || {
                    self.error(format!("has {atom:?} in `{name}`, which is no atom of `{sort}`"))
                };
                atoms.push(*numbers.get(atom.as_str()).ok_or_else(unknown)?);
            }
        }
        Ok(TupleSet::from_flat(columns.len(), atoms))
    }

    /// The graph that the file holds, if it holds one.
    pub(crate) fn graph(&self, directed: bool) -> Result<Option<(Graph, EdgeNames)>, Diagnostic> {
        let Some(vertices) = self.atoms("V") else { return Ok(None) };
        let mut graph = Graph::with_vertices(vertices.len() as u32);
        graph.names = vertices.iter().map(|name| name.as_str().into()).collect();
        let vertex = numbered(vertices);
        let pair = |row: &[String], left: &FxHashMap<&str, u32>, right: &FxHashMap<&str, u32>| {
            let numbers = <&[String; 2]>::try_from(row)
                .ok()
                .and_then(|[a, b]| left.get(&a[..]).zip(right.get(&b[..])));
            numbers.map(|(&a, &b)| [a, b]).ok_or_else(|| {
                self.error(format!("has the pair {row:?}, which does not fit its types"))
            })
        };
        let by_edge = if directed {
            self.rows("src").zip(self.rows("dst")).map(|(a, b)| vec![a, b])
        } else {
            self.rows("inc").map(|inc| vec![inc])
        };
        if let Some((edges, tables)) = self.atoms("E").zip(by_edge) {
            let (edge, mut ends) = (numbered(edges), vec![Vec::new(); edges.len()]);
            for row in tables.into_iter().flatten() {
                let [e, v] = if directed {
                    pair(row, &edge, &vertex)?
                } else {
                    pair(row, &vertex, &edge).map(|[v, e]| [e, v])?
                };
                ends[e as usize].push(v);
            }
            if let Some(bare) = ends.iter().position(Vec::is_empty) {
                return Err(self.error(format!("gives the edge {:?} no end", edges[bare])));
            }
            ends.iter().for_each(|ends| graph.add_edge(ends));
            return Ok(Some((graph, Some(edges.to_vec()))));
        }
        let Some(rows) = self.rows(if directed { "arc" } else { "adj" }) else { return Ok(None) };
        let mut pairs: Vec<[u32; 2]> =
            rows.iter().map(|row| pair(row, &vertex, &vertex)).collect::<Result<_, _>>()?;
        pairs.iter_mut().filter(|_| !directed).for_each(|pair| pair.sort_unstable());
        pairs.sort_unstable();
        pairs.dedup();
        pairs.iter().for_each(|pair| graph.add_edge(pair));
        Ok(Some((graph, None)))
    }

    /// The symbol at each position, if the file gives the set of every symbol.
    pub(crate) fn labels(&self, symbols: &[Symbol]) -> Result<Option<Vec<u32>>, Diagnostic> {
        let positions = self
            .atoms("P")
            .filter(|_| symbols.iter().all(|symbol| self.rows(&symbol.name).is_some()));
        let Some(positions) = positions else { return Ok(None) };
        let mut labels: FxHashMap<&str, Vec<u32>> = FxHashMap::default();
        for (index, symbol) in (0..).zip(symbols) {
            for position in self.rows(&symbol.name).into_iter().flatten().flatten() {
                labels.entry(position).or_default().push(index);
            }
        }
        let label =
            |position: &String| match labels.get(&position[..]).map(Vec::as_slice) {
                Some(&[label]) => Ok(label),
                _ => Err(self
                    .error(format!("does not give the position {position:?} exactly one symbol"))),
            };
        positions.iter().map(label).collect::<Result<_, _>>().map(Some)
    }
}

fn numbered(atoms: &[String]) -> FxHashMap<&str, u32> {
    atoms.iter().map(String::as_str).zip(0..).collect()
}

fn misread(source: &Source, error: &serde_json::Error) -> Diagnostic {
    let line: usize =
        source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = line + error.column().saturating_sub(1);
    let text = error.to_string();
    source.error(
        at..at + 1,
        format!("this is not JSON: {}", text.split(" at line").next().unwrap_or(&text)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mutants_never_panic() {
        let sample = r#"{"results": [{"name": "p", "model": {"types": {"V": ["a", 2], "E": ["e"], "P": ["p"]},
            "relations": {"inc": [["a", "e"], [2, "e"]], "arc": [["a", "2"]], "c": ["p"]}}}]}"#;
        let timed = r#"{"types": {"$State": ["s", "t"]}, "relations": {"$next": [["s", "t"], ["t", "s"]],
            "f": [["s", "a"]]}, "trace": [{"types": {}}], "loops_to": 0}"#;
        let xml = r#"<alloy><instance bitwidth="4" looplength="1"><sig label="this/A" ID="4">
            <atom label="A$0"/></sig><field label="f" parentID="4"><tuple><atom label="A$0"/>
            </tuple></field><skolem label="$x"></skolem></instance></alloy>"#;
        crate::formats::fuzz::mutants("m.json", &[sample, timed, xml], |source| {
            if let Ok(given) = Given::read(source, None, |_| {}) {
                let symbols = [Symbol { name: "c".into(), arity: 0 }];
                drop((given.graph(true), given.graph(false), given.labels(&symbols)));
            }
        });
    }
}
