//! What a command reaches: its strings, and whether it is temporal.

use std::collections::BTreeSet;

use super::program::{Command, FunctionId, Op, Program, Term};
use super::syntax::{Binary, Unary};
use crate::formats::Diagnostic;

/// How deep an expression may be with its calls expanded.
const MAX_HEIGHT: u32 = 10_000;

/// The findings about one command.
#[derive(Default)]
pub(super) struct Survey {
    /// The literals, with their quotes.
    pub strings: BTreeSet<String>,
    pub temporal: bool,
    /// The height of each function that has been reached; `None` inside while it is being visited.
    heights: Vec<Option<Option<u32>>>,
}

impl Survey {
    /// Walks the command, the facts and the declarations, through their calls.
    pub fn of(program: &Program, command: &Command) -> Result<Survey, Diagnostic> {
        let temporal = program.sigs.iter().any(|sig| sig.qualifiers.variable)
            || program.fields.iter().any(|field| field.variable);
        let heights = vec![None; program.functions.len()];
        let mut survey = Survey { temporal, heights, ..Survey::default() };
        let facts = program.facts.iter().map(|fact| &fact.body);
        for root in facts.chain(program.fields.iter().map(|f| &f.bound)).chain([&command.body]) {
            survey.visit(program, root, 0)?;
        }
        Ok(survey)
    }

    fn visit(&mut self, program: &Program, term: &Term, depth: u32) -> Result<u32, Diagnostic> {
        use {Binary as B, Unary as U};
        let too_deep = || program.error(term.span, "calls are nested too deeply here");
        if depth > MAX_HEIGHT {
            return Err(too_deep());
        }
        let mut height = 0;
        for part in term.parts() {
            height = height.max(self.visit(program, part, depth + 1)? + 1);
        }
        match term.op {
            Op::Text(ref text) => drop(self.strings.insert(text.clone())),
            Op::Unary(U::Prime | U::After | U::Always | U::Eventually)
            | Op::Unary(U::Before | U::Historically | U::Once)
            | Op::Binary(B::Until | B::Releases | B::Since | B::Triggered) => self.temporal = true,
            Op::Call(id) => {
                if self.heights[id.0].is_none() {
                    self.heights[id.0] = Some(None);
                    let body = program[id].body.as_ref().expect("a called function is resolved");
                    self.heights[id.0] = Some(Some(self.visit(program, body, depth + 1)?));
                }
                let is_recursive = self.heights[id.0] == Some(None);
                if is_recursive && !self.temporal && passes_on(program, id, &term.operands) {
                    let name = &program[id].name;
                    let message =
                        format!("`{name}` is recursive with the same arguments, so it never ends");
                    return Err(program.error(term.span, message));
                }
                // How deep a recursion goes is limited where it is unrolled.
                height += self.heights[id.0].flatten().unwrap_or(0) + 1;
            }
            _ => {}
        }
        if height > MAX_HEIGHT { Err(too_deep()) } else { Ok(height) }
    }
}

/// Whether the arguments are the function's own parameters.
fn passes_on(program: &Program, id: FunctionId, arguments: &[Term]) -> bool {
    let parameters = program[id].signature.iter().flat_map(|signature| &signature.parameters);
    parameters
        .zip(arguments)
        .all(|(own, given)| matches!(given.op, Op::Local(local) if local == own.local))
}
