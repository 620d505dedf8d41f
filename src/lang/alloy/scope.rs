//! From a command's scope to a number of atoms for every signature.

use std::ops::RangeInclusive;

use super::program::{Command, Program, SigId};
use super::survey::Survey;
use super::syntax::{Limit, Multiplicity};
use crate::formats::Diagnostic;
use crate::lang::commands::MAX_STATES;

/// The most bits of an integer, and the most for which integers can be atoms.
const MAX_WIDTH: u32 = 32;
const MAX_WIDTH_OF_ATOMS: u8 = 20;
/// The most atoms, beside the integers.
const MAX_ATOMS: u64 = 1 << 21;
/// The scope of a command that names none.
pub(super) const DEFAULT_SCOPE: u32 = 3;
/// The most sizes that a growing scope tries.
const MAX_ROUNDS: u32 = 1000;

/// A command with all its scopes derived.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// The command's place in the file, from 0.
    pub command: usize,
    /// The bits of an integer.
    pub width: u8,
    pub longest_sequence: u32,
    /// The numbers of states of a trace; `None` for a static command.
    pub steps: Option<RangeInclusive<u32>>,
    /// Whether longer traces count too, as in `1.. steps`.
    pub unbounded: bool,
    /// Whether integers are digits, and not atoms.
    pub is_binary: bool,
    /// What a user might not expect of the scopes.
    pub notes: Vec<String>,
    /// The most atoms of each signature that extends another.
    pub(super) sizes: Vec<u32>,
    pub(super) exact: Vec<bool>,
    pub(super) literals: Vec<String>,
    /// The number of strings that no literal names.
    pub(super) padding: u32,
}

impl Plan {
    /// Fails if the integers are to be atoms, and are too many.
    pub fn check_atoms(&self) -> Result<(), String> {
        match self.is_binary || self.width <= MAX_WIDTH_OF_ATOMS {
            true => Ok(()),
            false => Err(format!(
                "this needs each integer as an atom, so at most {MAX_WIDTH_OF_ATOMS} bits"
            )),
        }
    }
}

impl Program {
    /// The plans of a command. A `check` whose scope grows, as in `1..3 A`, has one for each size;
    /// a `run` has an instance exactly if its first size does.
    ///
    /// `command` stands for the one at `index`, and may have other scopes.
    pub fn plans(&self, index: usize, command: &Command) -> Result<Vec<Plan>, Diagnostic> {
        let survey = Survey::of(self, command)?;
        let growing =
            command.limits.iter().filter(|(sig, _)| sig.is_some()).map(|(_, limit)| limit);
        let rounds = growing.filter(|limit| stride(limit) > 0).map(|limit| {
            let last = limit.up_to.flatten().unwrap_or(u32::MAX);
            last.saturating_sub(limit.number) / stride(limit)
        });
        let rounds = rounds.min().unwrap_or(0);
        let last = if command.check { rounds } else { 0 };
        if last >= MAX_ROUNDS {
            return Err(
                self.error(command.span, format!("a scope may grow {MAX_ROUNDS} times at most"))
            );
        }
        let plan = |round| {
            let mut plan = Deriver::new(self, command).plan(index, &survey, round)?;
            let note = "a growing scope is run at its first size, which decides the verdict";
            plan.notes.extend((last < rounds).then(|| note.to_owned()));
            Ok(plan)
        };
        (0..=last).map(plan).collect()
    }
}

/// By how much a scope grows in each round.
fn stride(limit: &Limit) -> u32 {
    limit.stride.unwrap_or(limit.up_to.is_some().into())
}

struct Deriver<'a> {
    program: &'a Program,
    command: &'a Command,
    sizes: Vec<Option<u32>>,
    exact: Vec<bool>,
    notes: Vec<String>,
}

impl<'a> Deriver<'a> {
    fn new(program: &'a Program, command: &'a Command) -> Deriver<'a> {
        let count = program.sigs.len();
        let (sizes, exact) = (vec![None; count], vec![false; count]);
        Deriver { program, command, sizes, exact, notes: Vec::new() }
    }

    fn refuse<T>(&self, limit: &Limit, message: impl Into<String>) -> Result<T, Diagnostic> {
        Err(self.program.error(limit.subject.span, message))
    }

    fn extensions(&self) -> impl Iterator<Item = SigId> + use<'a> {
        let program = self.program;
        program.declared().filter(move |&sig| !program[sig].is_subset())
    }

    fn plan(mut self, index: usize, survey: &Survey, round: u32) -> Result<Plan, Diagnostic> {
        let (program, command) = (self.program, self.command);
        for (sig, limit) in &command.limits {
            if let Some(sig) = *sig {
                self.set(sig, limit, limit.number.saturating_add(round * stride(limit)))?;
            }
        }
        for sig in self.extensions().filter(|&sig| !program[sig].qualifiers.variable) {
            match program[sig].qualifiers.multiplicity {
                Some(Multiplicity::One) => (self.sizes[sig.0], self.exact[sig.0]) = (Some(1), true),
                Some(Multiplicity::Lone) => drop(self.sizes[sig.0].get_or_insert(1)),
                _ => {}
            }
        }
        while self.share_abstract() || self.apply_default()? || self.inherit() {}
        if let Some(sig) =
            program.sigs.iter().find(|s| s.qualifiers.variable && s.made_exact_by.is_some())
        {
            let message = format!("`{}` is `var`, so it cannot be ordered or exact", sig.name);
            return Err(program.error(sig.span, message));
        }
        for sig in program.sigs.iter().filter(|sig| sig.is_subset()) {
            let note =
                |module| format!("{module} may give {} every atom that it can have", sig.name);
            self.notes.extend(sig.made_exact_by.as_ref().map(note));
        }
        let top_level = self.extensions().filter(|&sig| program[sig].is_top_level());
        let atoms: u64 = top_level.map(|sig| self.grow(sig)).sum();
        let (width, longest_sequence) = self.integers()?;
        let literals: Vec<String> = survey.strings.iter().cloned().collect();
        let padding =
            self.sizes[SigId::STRING.0].unwrap_or(0).saturating_sub(literals.len() as u32);
        if atoms + u64::from(padding) > MAX_ATOMS {
            let message = format!("this scope has more than {MAX_ATOMS} atoms");
            return Err(program.error(command.span, message));
        }
        let steps = self.steps(survey.temporal)?;
        let unbounded = self.special("steps")?.is_some_and(|limit| limit.up_to == Some(None));
        let sizes = self.sizes.iter().map(|size| size.unwrap_or(0)).collect();
        let Deriver { exact, notes, .. } = self;
        Ok(Plan {
            command: index,
            width,
            longest_sequence,
            steps,
            unbounded,
            is_binary: false,
            notes,
            sizes,
            exact,
            literals,
            padding,
        })
    }

    fn set(&mut self, id: SigId, limit: &Limit, size: u32) -> Result<(), Diagnostic> {
        let sig = &self.program[id];
        let variable = sig.qualifiers.variable;
        let fault = match sig.qualifiers.multiplicity {
            _ if id == SigId::STRING && !limit.exactly => "needs an exact scope",
            _ if id.is_built_in() && id != SigId::STRING => "cannot have a scope",
            _ if sig.is_subset() => "is a subset signature, so it cannot have a scope",
            _ if sig.qualifiers.is_enum => "is an enumeration, so it cannot have a scope",
            _ if variable && limit.exactly => "is `var`, so its scope cannot be exact",
            _ if variable && !sig.is_top_level() => {
                "is a `var` extension, so it cannot have a scope"
            }
            _ if self.sizes[id.0].is_some_and(|old| old != size) => "has another scope already",
            Some(Multiplicity::One) if size != 1 && !variable => "is `one`, so its scope must be 1",
            Some(Multiplicity::Lone) if size > 1 && !variable => {
                "is `lone`, so its scope is 0 or 1"
            }
            Some(Multiplicity::One | Multiplicity::Some) if size == 0 => "cannot be empty",
            _ => {
                self.sizes[id.0] = Some(size);
                self.exact[id.0] |= limit.exactly;
                return Ok(());
            }
        };
        self.refuse(limit, format!("`{}` {fault}", sig.name))
    }

    /// An abstract signature has as many atoms as its children together.
    fn share_abstract(&mut self) -> bool {
        let mut changed = false;
        for sig in self.extensions().filter(|&sig| self.program[sig].is_covered()) {
            let children = &self.program[sig].children;
            let known = children.iter().filter_map(|child| self.sizes[child.0]);
            let sum = known.fold(0, u32::saturating_add);
            let mut unknown = children.iter().filter(|child| self.sizes[child.0].is_none());
            match (self.sizes[sig.0], unknown.next(), unknown.next()) {
                (None, None, _) => self.sizes[sig.0] = Some(sum),
                (Some(size), Some(only), None) => {
                    self.sizes[only.0] = Some(size.saturating_sub(sum))
                }
                _ => continue,
            }
            changed = true;
        }
        changed
    }

    fn apply_default(&mut self) -> Result<bool, Diagnostic> {
        let (program, command) = (self.program, self.command);
        let listed = command.limits.iter().any(|(sig, _)| sig.is_some());
        let default = command.overall.or((!listed || command.has_default).then_some(DEFAULT_SCOPE));
        let mut changed = false;
        for sig in self.extensions().filter(|&sig| program[sig].is_top_level()) {
            if self.sizes[sig.0].is_none() {
                let missing = || {
                    let message = format!("this command gives `{}` no scope", program[sig].name);
                    program
                        .error(command.span, message)
                        .help("give it one, or write `for 3 but ...`")
                };
                let size = if program[sig].qualifiers.is_enum { Some(0) } else { default };
                self.sizes[sig.0] = Some(size.ok_or_else(missing)?);
                changed = true;
            }
        }
        Ok(changed)
    }

    fn inherit(&mut self) -> bool {
        let mut changed = false;
        for sig in self.extensions() {
            if self.sizes[sig.0].is_none() {
                self.sizes[sig.0] = self.sizes[self.program[sig].parents[0].0];
                changed |= self.sizes[sig.0].is_some();
            }
        }
        changed
    }

    /// Makes room for exact descendants, and gives the number of atoms made for the signature.
    fn grow(&mut self, id: SigId) -> u64 {
        let sig = &self.program[id];
        let certain: u64 = sig.children.iter().map(|&child| self.grow(child)).sum();
        let size = certain.max(self.sizes[id.0].unwrap_or(0).into());
        self.sizes[id.0] = Some(size.try_into().unwrap_or(u32::MAX));
        if let Some(module) = &sig.made_exact_by
            && !std::mem::replace(&mut self.exact[id.0], true)
            && size > certain
        {
            self.notes.push(format!("{module} makes the scope of {} exactly {size}", sig.name));
        }
        if self.exact[id.0] || sig.is_top_level() { size } else { certain }
    }

    /// The entry for `int`, `seq` or `steps`.
    fn special(&self, word: &str) -> Result<Option<&'a Limit>, Diagnostic> {
        let limits = self.command.limits.iter().filter(|(sig, _)| sig.is_none());
        let limits = limits.map(|(_, limit)| limit);
        let mut found = limits.filter(|limit| limit.subject.text.eq_ignore_ascii_case(word));
        match (found.next(), found.next()) {
            (_, Some(again)) => self.refuse(again, format!("`{word}` has a scope already")),
            (Some(limit), _) if limit.stride.is_some_and(|stride| stride != 1) => {
                self.refuse(limit, format!("the scope of `{word}` cannot have a stride"))
            }
            (Some(limit), _) if limit.up_to.is_some() && word != "steps" => {
                self.refuse(limit, format!("the scope of `{word}` cannot be a range"))
            }
            (limit, _) => Ok(limit),
        }
    }

    /// The bit width and the longest sequence.
    fn integers(&self) -> Result<(u8, u32), Diagnostic> {
        let width = match self.special("Int")? {
            Some(limit) if limit.number > MAX_WIDTH => {
                return self.refuse(
                    limit,
                    format!("this is a number of bits, which is at most {MAX_WIDTH}"),
                );
            }
            limit => limit.map_or(4, |limit| limit.number as u8),
        };
        let greatest = ((1u64 << width >> 1) as u32).saturating_sub(1);
        match self.special("seq")? {
            Some(limit) if limit.number > greatest => {
                self.refuse(limit, format!("with {width}-bit integers this is at most {greatest}"))
            }
            Some(limit) => Ok((width, limit.number)),
            None => Ok((width, self.command.overall.unwrap_or(4).min(greatest))),
        }
    }

    fn steps(&self, temporal: bool) -> Result<Option<RangeInclusive<u32>>, Diagnostic> {
        let Some(limit) = self.special("steps")? else { return Ok(temporal.then_some(1..=10)) };
        let range = match limit.up_to {
            _ if !temporal => {
                return self.refuse(limit, "nothing here is temporal, so it has no steps");
            }
            Some(None) => limit.number.max(1)..=MAX_STATES,
            Some(Some(last)) => limit.number.max(1)..=last,
            None if limit.exactly => limit.number.max(1)..=limit.number,
            None => 1..=limit.number,
        };
        if range.is_empty() || *range.end() > MAX_STATES {
            return self.refuse(limit, format!("a trace has from 1 to {MAX_STATES} states"));
        }
        Ok(Some(range))
    }
}
