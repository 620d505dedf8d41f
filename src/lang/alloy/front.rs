//! Alloy as a front end: its commands, their plans as frames, and those lowered as encodings.

use std::ops::{Range, RangeInclusive};

use super::lower::{self, Lowered};
use super::program::{Program, SigId};
use super::rescope::Rescoped;
use super::scope::Plan;
use super::solution::{Naming, Outline, Solution};
use super::survey::Survey;
use super::{dialect, instance, query, resolve, xml};
use crate::budget::{Budget, Stop};
use crate::formats::{Diagnostic, Files, Source};
use crate::lang::commands::{
    Command, Commands, Encoding, Fixed, Frame, Frames, How, Origin, Query,
};
use crate::lang::{Content, Document, FrontEnd, Instance, Trace, Written};
use crate::logic::{Atom, Expr, Model, Problem, RelId, TemporalProblem};

/// From this many bits on, integers are in binary wherever they can be. Below, an atom for each costs
/// little, and tells the solver more.
const LEAST_BINARY_WIDTH: u8 = 7;
/// Up to this many bits, a quantifier over all integers is better expanded than refined.
const MOST_EXPANDED_WIDTH: u8 = 10;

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

impl Loaded {
    /// For each command of the list, the places in the program of the commands that it chains.
    fn chains(&self) -> Vec<Range<usize>> {
        let chains = self.program.commands.chunk_by(|_, later| later.follows);
        let next = |start: &mut usize, chain: &[_]| {
            *start += chain.len();
            Some(*start - chain.len()..*start)
        };
        chains.scan(0, next).collect()
    }
}

impl Commands for Loaded {
    fn list(&self) -> Vec<Command> {
        let commands = self.chains().into_iter().map(|chain| &self.program.commands[chain.end - 1]);
        commands
            .map(|one| Command { name: one.name.clone(), is_check: one.check, expect: one.expect })
            .collect()
    }

    fn is_temporal(&self, command: usize) -> bool {
        let last = &self.program.commands[self.chains()[command].end - 1];
        Survey::of(&self.program, last).is_ok_and(|survey| survey.temporal)
    }

    fn frames(&self, command: usize, fixed: Fixed<'_>) -> Result<Frames<'_>, Diagnostic> {
        let frame = |rescoped| Box::new(Planned { loaded: self, rescoped }) as Box<dyn Frame>;
        let mut frames = Frames::new();
        for link in self.chains().swap_remove(command) {
            let plans = self.program.rescoped(link, &self.program.commands[link], fixed)?;
            frames.extend(plans.into_iter().map(frame));
        }
        Ok(frames)
    }

    fn query(
        &self,
        command: usize,
        fixed: Fixed<'_>,
        at: (&Source, usize),
        budget: &Budget,
    ) -> Result<Result<Query, Stop>, Diagnostic> {
        query::query(
            (&self.program.sources[0], &self.files),
            self.chains()[command].end - 1,
            fixed,
            at,
            budget,
        )
    }
}

struct Planned<'a> {
    loaded: &'a Loaded,
    rescoped: Rescoped,
}

impl Planned<'_> {
    /// The problem, with its integers in binary where that is possible and pays.
    fn lower(&self, how: How, budget: &Budget) -> Result<Lowered, Stop> {
        let (program, plan) = (&self.loaded.program, &self.rescoped.plan);
        let in_binary =
            || lower::lower(program, &Plan { is_binary: true, ..plan.clone() }, how, budget);
        if plan.check_atoms().is_err() {
            return in_binary();
        }
        // A model file names integers as atoms, and a core may leave a field more than one.
        let may_try = self.rescoped.values.is_none() && !how.goal_by_line;
        match (may_try && plan.width >= LEAST_BINARY_WIDTH).then(in_binary) {
            Some(Ok(lowered)) if !lowered.quantifies_digits || plan.width > MOST_EXPANDED_WIDTH => {
                Ok(lowered)
            }
            _ => lower::lower(program, plan, how, budget),
        }
    }
}

impl Frame for Planned<'_> {
    fn scope(&self) -> String {
        self.rescoped.scope.clone()
    }

    fn is_check(&self) -> bool {
        self.loaded.program.commands[self.rescoped.plan.command].check
    }

    fn notes(&self) -> &[String] {
        &self.rescoped.plan.notes
    }

    fn steps(&self) -> Option<RangeInclusive<u32>> {
        self.rescoped.plan.steps.clone()
    }

    fn is_unbounded(&self) -> bool {
        self.rescoped.plan.unbounded
    }

    fn integer_width(&self) -> u8 {
        self.rescoped.plan.width
    }

    fn longest_sequence(&self) -> u32 {
        self.rescoped.plan.longest_sequence
    }

    fn encode(&self, how: How, budget: &Budget) -> Result<Box<dyn Encoding + '_>, Stop> {
        let Loaded { program, outline, .. } = self.loaded;
        let mut lowered = self.lower(how, budget)?;
        self.rescoped.impose(program, &mut lowered, true);
        Ok(Box::new(Encoded { program, outline, rescoped: &self.rescoped, lowered }))
    }

    fn encode_unbounded(
        &self,
        how: How,
        goal: bool,
        budget: &Budget,
    ) -> Result<TemporalProblem, Stop> {
        // What is given of later states is left out, which loses no trace.
        let program = &self.loaded.program;
        let impose = |lowered: &mut Lowered| self.rescoped.impose(program, lowered, false);
        lower::lower_unbounded((program, &self.rescoped.plan), how, goal, impose, budget)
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

    fn is_cut(&self) -> bool {
        self.lowered.is_cut
    }

    fn atoms(&self) -> &[String] {
        &self.lowered.universe.names
    }

    fn atoms_in(&self, model: &Model) -> Vec<Atom> {
        let sigs = self.lowered.sigs[SigId::INT.0..].iter().flatten();
        sigs.flat_map(|&sig| model.value(sig).flat()).copied().collect()
    }

    fn declared(&self) -> (Vec<RelId>, Vec<Vec<RelId>>) {
        let Lowered { sigs, fields, states, .. } = &self.lowered;
        let sigs = sigs.iter().zip(self.program.sigs.iter().map(|sig| sig.qualifiers.variable));
        let fields = fields.iter().zip(self.program.fields.iter().map(|field| field.variable));
        let (changing, fixed): (Vec<_>, Vec<_>) = sigs.chain(fields).partition(|it| it.1);
        let state = |state| changing.iter().filter_map(|it| it.0.get(state)).copied().collect();
        let fixed = fixed.into_iter().flat_map(|(relations, _)| relations).copied();
        (fixed.collect(), (0..*states as usize).map(state).collect())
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
