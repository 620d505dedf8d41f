//! An instance in the XML that Alloy's visualisers open.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesEnd, BytesStart, Event};

use super::program::Program;
use super::rescope::Rescoped;
use super::solution::{Outline, Solution};
use crate::logic::TupleSet;

type Attributes = Vec<(&'static str, String)>;

/// Writes one `instance` element for each state, and then the model's own files.
pub(super) fn write_xml(
    out: &mut dyn Write,
    program: &Program,
    Rescoped { plan, scope, .. }: &Rescoped,
    solution: &Solution,
) -> io::Result<()> {
    let (command, outline) = (&program.commands[plan.command], &program.outline());
    let mut xml = Xml { writer: Writer::new_with_indent(out, b' ', 2), outline, solution };
    let steps =
        plan.steps.as_ref().map_or([-1, -1], |steps| [*steps.start(), *steps.end()].map(i64::from));
    let verb = if command.check { "Check" } else { "Run" };
    let header = vec![
        ("bitwidth", plan.width.to_string()),
        ("maxseq", plan.longest_sequence.to_string()),
        ("mintrace", steps[0].to_string()),
        ("maxtrace", steps[1].to_string()),
        ("command", format!("{verb} {} {scope}", command.name).trim_end().to_owned()),
        ("filename", absolute(&program.sources[0].name)),
        ("tracelength", solution.states.len().to_string()),
        ("looplength", (solution.states.len() - solution.loops_to).to_string()),
    ];
    let maker = vec![("builddate", format!("remo {}", env!("CARGO_PKG_VERSION")))];
    xml.element("alloy", maker, |xml| {
        for state in 0..solution.states.len() {
            xml.element("instance", header.clone(), |xml| xml.state(state))?;
        }
        let mut files = program.sources.iter().filter(|source| !source.name.starts_with("<util/"));
        files.try_for_each(|source| {
            xml.leaf(
                "source",
                vec![("filename", absolute(&source.name)), ("content", source.text.clone())],
            )
        })
    })?;
    writeln!(xml.writer.get_mut())
}

/// Alloy looks a file up among the `source` elements by its canonical path.
fn absolute(name: &str) -> String {
    let path = std::fs::canonicalize(name).or_else(|_| std::path::absolute(name));
    path.map_or_else(|_| name.to_owned(), |path| path.display().to_string())
}

struct Xml<'a> {
    writer: Writer<&'a mut dyn Write>,
    outline: &'a Outline,
    solution: &'a Solution,
}

/// A start tag. Line ends and tabs are spelt out, since a reader turns plain ones into spaces.
fn tag(name: &'static str, attributes: Attributes) -> BytesStart<'static> {
    let mut content = name.to_owned();
    for (key, value) in attributes {
        let escaped = quick_xml::escape::escape(value).replace('\n', "&#10;").replace('\t', "&#9;");
        let allowed =
            |c: char| if c < ' ' || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c };
        content += &format!(" {key}=\"{}\"", escaped.chars().map(allowed).collect::<String>());
    }
    BytesStart::from_content(content, name.len())
}

impl Xml<'_> {
    fn leaf(&mut self, name: &'static str, attributes: Attributes) -> io::Result<()> {
        self.writer.write_event(Event::Empty(tag(name, attributes)))
    }

    fn element(
        &mut self,
        name: &'static str,
        attributes: Attributes,
        content: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        self.writer.write_event(Event::Start(tag(name, attributes)))?;
        content(self)?;
        self.writer.write_event(Event::End(BytesEnd::new(name)))
    }

    fn atoms(&mut self, atoms: &[u32]) -> io::Result<()> {
        let label = |atom: u32| vec![("label", self.solution.atoms[atom as usize].clone())];
        let labels: Vec<Attributes> = atoms.iter().copied().map(label).collect();
        labels.into_iter().try_for_each(|label| self.leaf("atom", label))
    }

    fn types(&mut self, sigs: &[usize]) -> io::Result<()> {
        sigs.iter().try_for_each(|sig| self.leaf("type", vec![("ID", sig.to_string())]))
    }

    fn relation(&mut self, tuples: &TupleSet, types: &[Vec<usize>]) -> io::Result<()> {
        tuples
            .iter()
            .try_for_each(|tuple| self.element("tuple", Vec::new(), |xml| xml.atoms(tuple)))?;
        types.iter().try_for_each(|sigs| self.element("types", Vec::new(), |xml| xml.types(sigs)))
    }

    fn state(&mut self, index: usize) -> io::Result<()> {
        let (outline, solution) = (self.outline, self.solution);
        let state = &solution.states[index];
        for (id, (sig, atoms)) in outline.sigs.iter().zip(&state.sigs).enumerate() {
            let (subset, built_in) =
                (sig.marks.contains(&"subset"), sig.marks.contains(&"builtin"));
            let local = !built_in && !sig.name.contains('/');
            let label = format!("{}{}", if local { "this/" } else { "" }, sig.name);
            let mut attributes = vec![("label", label), ("ID", id.to_string())];
            attributes.extend(
                sig.parents.iter().filter(|_| !subset).map(|id| ("parentID", id.to_string())),
            );
            attributes.extend(
                sig.marks.iter().filter(|&&m| m != "subset").map(|&mark| (mark, "yes".into())),
            );
            // A signature lists the atoms that none of its extensions has.
            let own = atoms.filter(|atom| match subset {
                _ if built_in && sig.name != "String" => false,
                true => true,
                false => sig.children.iter().all(|&child| !state.sigs[child].contains(atom)),
            });
            self.element("sig", attributes, |xml| {
                xml.atoms(own.flat())?;
                xml.types(if subset { &sig.parents } else { &[] })
            })?;
        }
        let mut ids = (outline.sigs.len()..).map(|id| id.to_string());
        for ((field, tuples), id) in outline.fields.iter().zip(&state.fields).zip(&mut ids) {
            let owner = &outline.sigs[field.owner];
            let is_meta = owner.marks.contains(&"meta");
            let mut attributes = vec![
                ("label", field.name.clone()),
                ("ID", id),
                ("parentID", field.owner.to_string()),
            ];
            let is_private = field.private || owner.hidden && !is_meta;
            let marks = [("private", is_private), ("meta", is_meta), ("var", field.variable)];
            attributes
                .extend(marks.iter().filter(|mark| mark.1).map(|mark| (mark.0, "yes".into())));
            self.element("field", attributes, |xml| xml.relation(tuples, &field.types))?;
        }
        for ((name, tuples), id) in solution.witnesses.iter().zip(ids) {
            let attributes = vec![("label", format!("${name}")), ("ID", id)];
            self.element("skolem", attributes, |xml| {
                xml.relation(tuples, &[vec![0; tuples.arity()]])
            })?;
        }
        Ok(())
    }
}
