//! Alloy as a front end: its commands, their plans as frames, and those lowered as encodings.

use std::ops::RangeInclusive;

use super::lower::{self, Lowered, Options};
use super::program::Program;
use super::scope::Plan;
use super::solution::{Naming, Outline};
use super::{dialect, instance, resolve, xml};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::commands::{Command, Commands, Encoding, Fixed, Frame, Frames, How, Origin};
use crate::lang::{Content, Document, FrontEnd, Instance, Trace};
use crate::logic::{Expr, Model, Problem};

pub(crate) const FRONT_END: FrontEnd =
    FrontEnd { extensions: &["als", "md"], resembles: dialect::resembles, read };

fn read(source: Source, files: &Files) -> Result<Document, Diagnostic> {
    let program = resolve::load(source, files)?;
    program.notes.iter().for_each(|note| (files.notify)(note));
    let (sources, outline) = (program.sources.clone(), program.outline());
    let warnings = program.warnings.clone();
    let content = Content::Commands(Box::new(Loaded { program, outline }));
    Ok(Document { noun: "an Alloy model", sources, content, warnings })
}

struct Loaded {
    program: Program,
    outline: Outline,
}

impl Commands for Loaded {
    fn list(&self) -> Vec<Command> {
        let commands = self.program.commands.iter();
        commands
            .map(|one| Command { name: one.name.clone(), is_check: one.check, expect: one.expect })
            .collect()
    }

    fn frames(&self, command: usize, fixed: Fixed<'_>) -> Result<Frames<'_>, Diagnostic> {
        if !fixed.scopes.is_empty() || fixed.given.is_some() {
            let error = Diagnostic::new("--scope and --given do not apply to an Alloy model");
            return Err(error.help("put the scope in the model's command"));
        }
        let frame = |plan| Box::new(Planned { loaded: self, plan }) as Box<dyn Frame>;
        Ok(self.program.plans(command)?.into_iter().map(frame).collect())
    }
}

struct Planned<'a> {
    loaded: &'a Loaded,
    plan: Plan,
}

impl Frame for Planned<'_> {
    fn scope(&self) -> String {
        self.loaded.program.commands[self.plan.command].scope.clone()
    }

    fn notes(&self) -> &[String] {
        &self.plan.notes
    }

    fn steps(&self) -> Option<RangeInclusive<u32>> {
        self.plan.steps.clone()
    }

    fn integer_width(&self) -> u8 {
        self.plan.width
    }

    fn encode(&self, how: How, budget: &Budget) -> Result<Box<dyn Encoding + '_>, Stop> {
        let How { states, no_overflow, shortest_spelling, goal_by_line } = how;
        let options = Options { states, no_overflow, shortest_spelling, goal_by_line };
        let Loaded { program, outline } = self.loaded;
        let lowered = lower::lower(program, &self.plan, options, budget)?;
        Ok(Box::new(Encoded { program, outline, plan: &self.plan, lowered }))
    }
}

struct Encoded<'a> {
    program: &'a Program,
    outline: &'a Outline,
    plan: &'a Plan,
    lowered: Lowered,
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

    fn size(&self) -> Expr {
        self.lowered.size
    }

    fn trace(&self, model: &Model) -> Trace {
        let solution = self.lowered.solution(self.program, model, Naming::BySignature);
        let states = instance::states(self.outline, &solution);
        Trace { states, loops_to: Some(solution.loops_to) }
    }

    fn instance(&self, model: &Model, labelled: bool) -> Instance {
        let naming = if labelled { Naming::ByScope } else { Naming::BySignature };
        let solution = self.lowered.solution(self.program, model, naming);
        instance::whole(self.outline, solution, self.plan.steps.is_some())
    }

    fn xml(&self, model: &Model) -> String {
        let solution = self.lowered.solution(self.program, model, Naming::BySignature);
        let mut text = Vec::new();
        xml::write_xml(&mut text, self.program, self.plan, &solution)
            .expect("memory can be written");
        String::from_utf8_lossy(&text).into_owned()
    }
}
