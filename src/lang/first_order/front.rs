//! Mace4's and TPTP's languages as front ends.

use super::lower::Lowerer;
use super::syntax::{Complaint, Head, Item, Problem, Statement, Tree};
use super::{MAX_ERRORS, mace4, sizes, tptp};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::{Constants, Content, Document, FrontEnd, Syntax, Theory, remo};
use crate::logic::{Expr, Spec};
use crate::span::Span;

/// The number that spans give to the text of a query.
const QUERY: u32 = u32::MAX;

pub(crate) const MACE4: FrontEnd =
    FrontEnd { extensions: &["in", "p9", "m4"], resembles: mace4::resembles, read: read_mace4 };

pub(crate) const TPTP: FrontEnd =
    FrontEnd { extensions: &["p", "ax", "tptp"], resembles: tptp::resembles, read: read_tptp };

fn read_mace4(source: Source, files: &Files) -> Result<Document, Diagnostic> {
    // Both kinds of problem are saved under either extension.
    if !mace4::resembles(&source) && tptp::resembles(&source) {
        return read_tptp(source, files);
    }
    let (mut problem, notation) = mace4::read(&source, &files.notify);
    if problem.errors.is_empty() && !source.text.contains("end_of_list") {
        problem.errors.push(Complaint::new(Span::default(), "this file has no list of formulas"));
    }
    document(Read { problem, language: Language::Mace4(Box::new(notation)) }, vec![source])
}

fn read_tptp(source: Source, files: &Files) -> Result<Document, Diagnostic> {
    if mace4::resembles(&source) && !tptp::resembles(&source) {
        return read_mace4(source, files);
    }
    let (mut problem, sources) = tptp::read(source, files);
    if problem.items.is_empty() && problem.errors.is_empty() {
        problem.errors.push(Complaint::new(Span::default(), "this file has no formula"));
    }
    let has_conjecture = problem.statements().any(|statement| statement.is_goal);
    if !has_conjecture {
        // Such a problem asks whether its formulas contradict each other.
        let formula = Tree::new(Head::Truth(false), Vec::new(), Span::default());
        let goal = Statement { name: "unsatisfiable".to_owned(), is_goal: true, formula };
        problem.items.push(Item::Statement(goal));
    }
    document(Read { problem, language: Language::Tptp { has_conjecture } }, sources)
}

enum Language {
    Mace4(Box<mace4::Notation>),
    Tptp { has_conjecture: bool },
}

/// A problem, which is lowered again for each query.
struct Read {
    problem: Problem,
    language: Language,
}

impl Read {
    fn lower(&self) -> Lowerer {
        let mut lowerer = Lowerer::new(&self.problem);
        lowerer.errors.extend(sizes::settle(&self.problem, &mut lowerer.signature.spec).err());
        lowerer
    }
}

fn diagnostic(complaint: &Complaint, source: &Source) -> Diagnostic {
    let error = source.error_at(complaint.span, &complaint.message);
    complaint.help.iter().fold(error, Diagnostic::help)
}

fn document(read: Read, sources: Vec<Source>) -> Result<Document, Diagnostic> {
    let lowerer = read.lower();
    let in_order = |mut complaints: Vec<&Complaint>| {
        complaints.sort_by_key(|each| (each.span.source, each.span.start));
        let told = complaints.into_iter().take(MAX_ERRORS);
        told.map(|each| diagnostic(each, &sources[each.span.source as usize])).collect::<Vec<_>>()
    };
    let warnings = in_order(read.problem.warnings.iter().chain(&lowerer.warnings).collect());
    let warnings: Vec<_> = warnings.into_iter().map(Diagnostic::into_warning).collect();
    let errors = in_order(read.problem.errors.iter().chain(&lowerer.errors).collect());
    if let Some(error) = Diagnostic::gather(errors.into_iter().chain(warnings.iter().cloned())) {
        return Err(error);
    }
    let noun = match read.language {
        Language::Mace4(_) => "a Mace4 problem",
        Language::Tptp { .. } => "a TPTP problem",
    };
    let content =
        Content::Theory(Box::new(Theory { spec: lowerer.signature.spec, syntax: Box::new(read) }));
    Ok(Document { noun, sources, content, warnings })
}

impl Syntax for Read {
    fn formulas(&self, _: &[Source]) -> Vec<(Expr, Span)> {
        self.lower().formulas
    }

    /// A query is in the problem's own language, or else in that of `.remo`, which can count.
    fn query(
        &self,
        _: &[Source],
        query: &Source,
        constants: Constants<'_>,
    ) -> Result<(Spec, Expr), Diagnostic> {
        let mut lowerer = self.lower();
        let tree = match &self.language {
            Language::Mace4(notation) => notation.query(&query.text, QUERY),
            Language::Tptp { .. } => tptp::query(&query.text, QUERY),
        };
        let tree = match tree {
            Ok(tree) => tree,
            Err(own) => {
                let result = remo::query_in(
                    &lowerer.signature.spec,
                    remo::Query { source: query, constants },
                );
                let own = diagnostic(&own, query);
                return result.map_err(|other| {
                    if other.place() > own.place() || query.text.contains('#') {
                        other
                    } else {
                        own
                    }
                });
            }
        };
        let value = lowerer.query(&tree, constants).map_err(|error| diagnostic(&error, query))?;
        Ok((lowerer.signature.spec, value))
    }

    fn has_conjecture(&self) -> Option<bool> {
        match self.language {
            Language::Mace4(_) => None,
            Language::Tptp { has_conjecture } => Some(has_conjecture),
        }
    }
}
