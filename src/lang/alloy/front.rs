//! Alloy as a front end: its commands, their plans as frames, and those lowered as encodings.

use std::ops::RangeInclusive;

use super::lower::{self, Lowered, Options};
use super::program::Program;
use super::rescope::Rescoped;
use super::solution::{Naming, Outline, Solution};
use super::{dialect, instance, query, resolve, xml};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::commands::{
    Command, Commands, Encoding, Fixed, Frame, Frames, How, Origin, Query,
};
use crate::lang::{Content, Document, FrontEnd, Instance, Trace, Written};
use crate::logic::{Expr, Model, Problem};

pub(crate) const FRONT_END: FrontEnd =
    FrontEnd { extensions: &["als", "md"], resembles: dialect::resembles, read };

fn read(source: Source, files: &Files) -> Result<Document, Diagnostic> {
    let program = resolve::load(source, files)?;
    program.notes.iter().for_each(|note| (files.notify)(note));
    let (sources, outline) = (program.sources.clone(), program.outline());
    let warnings = program.warnings.clone();
    let files = Files { notify: |_| {}, ..*files };
    let content = Content::Commands(Box::new(Loaded { program, outline, files }));
    Ok(Document { noun: "an Alloy model", sources, content, warnings })
}

struct Loaded {
    program: Program,
    outline: Outline,
    /// How it was read, since a query reads it again.
    files: Files,
}

impl Commands for Loaded {
    fn list(&self) -> Vec<Command> {
        let commands = self.program.commands.iter();
        commands
            .map(|one| Command { name: one.name.clone(), is_check: one.check, expect: one.expect })
            .collect()
    }

    fn frames(&self, command: usize, fixed: Fixed<'_>) -> Result<Frames<'_>, Diagnostic> {
        let frame = |rescoped| Box::new(Planned { loaded: self, rescoped }) as Box<dyn Frame>;
        let plans = self.program.rescoped(command, &self.program.commands[command], fixed)?;
        Ok(plans.into_iter().map(frame).collect())
    }

    fn query(
        &self,
        command: usize,
        fixed: Fixed<'_>,
        at: (&Source, usize),
        budget: &Budget,
    ) -> Result<Result<Query, Stop>, Diagnostic> {
        query::query((&self.program.sources[0], &self.files), command, fixed, at, budget)
    }
}

struct Planned<'a> {
    loaded: &'a Loaded,
    rescoped: Rescoped,
}

impl Frame for Planned<'_> {
    fn scope(&self) -> String {
        self.rescoped.scope.clone()
    }

    fn notes(&self) -> &[String] {
        &self.rescoped.plan.notes
    }

    fn steps(&self) -> Option<RangeInclusive<u32>> {
        self.rescoped.plan.steps.clone()
    }

    fn integer_width(&self) -> u8 {
        self.rescoped.plan.width
    }

    fn longest_sequence(&self) -> u32 {
        self.rescoped.plan.longest_sequence
    }

    fn encode(&self, how: How, budget: &Budget) -> Result<Box<dyn Encoding + '_>, Stop> {
        let How { states, no_overflow, shortest_spelling, goal_by_line } = how;
        let options = Options { states, no_overflow, shortest_spelling, goal_by_line };
        let Loaded { program, outline, .. } = self.loaded;
        let mut lowered = lower::lower(program, &self.rescoped.plan, options, budget)?;
        self.rescoped.impose(program, &mut lowered);
        Ok(Box::new(Encoded { program, outline, rescoped: &self.rescoped, lowered }))
    }
}

struct Encoded<'a> {
    program: &'a Program,
    outline: &'a Outline,
    rescoped: &'a Rescoped,
    lowered: Lowered,
}

impl Encoded<'_> {
    fn solution(&self, model: &Model, naming: Naming) -> Solution {
        let mut solution = self.lowered.solution(self.program, model, naming);
        self.rescoped.values.iter().for_each(|values| values.rename(&mut solution.atoms));
        solution
    }
}

impl Encoding for Encoded<'_> {
    fn problem(&self) -> &Problem {
        &self.lowered.problem
    }

    fn origin(&self, constraint: usize) -> Origin<'_> {
        match &self.lowered.origins[constraint] {
            lower::Origin::Structure => Origin::Structure,
            lower::Origin::Fact(name, span) => Origin::Fact(name, *span),
            lower::Origin::Goal(span) => Origin::Goal(*span),
        }
    }

    fn unwrapped(&self) -> &[Expr] {
        &self.lowered.unwrapped
    }

    fn assertion(&self) -> Option<Written> {
        self.lowered.assertion
    }

    fn places(&self, formula: Expr) -> Vec<Written> {
        self.lowered.written.iter().filter(|written| written.formula == formula).copied().collect()
    }

    fn size(&self) -> Expr {
        self.lowered.size
    }

    fn trace(&self, model: &Model) -> Trace {
        let solution = self.solution(model, Naming::BySignature);
        let states = instance::states(self.outline, &solution);
        Trace { states, loops_to: Some(solution.loops_to) }
    }

    fn instance(&self, model: &Model, labelled: bool) -> Instance {
        let naming = if labelled { Naming::ByScope } else { Naming::BySignature };
        let solution = self.solution(model, naming);
        instance::whole(self.outline, solution, self.rescoped.plan.steps.is_some())
    }

    fn xml(&self, model: &Model) -> String {
        let solution = self.solution(model, Naming::BySignature);
        let mut text = Vec::new();
        xml::write_xml(&mut text, self.program, self.rescoped, &solution)
            .expect("memory can be written");
        String::from_utf8_lossy(&text).into_owned()
    }
}
