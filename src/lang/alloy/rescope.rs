//! A command under the scopes and the model that the user gives beyond the file.

use super::given::{Tables, Values};
use super::lower::Lowered;
use super::program::{Command, Program, SigId};
use super::scope::{DEFAULT_SCOPE, Plan};
use super::syntax::{Limit, Name};
use crate::formats::Diagnostic;
use crate::lang::Scope;
use crate::lang::commands::Fixed;
use crate::logic::{Comparison, Node};

/// A plan, with what is fixed beyond its sizes.
pub(super) struct Rescoped {
    pub plan: Plan,
    /// The scope, as a command would write it.
    pub scope: String,
    pub values: Option<Values>,
    /// The signatures that have at least so many atoms.
    least: Vec<(SigId, u32)>,
}

impl Rescoped {
    /// Adds to a problem of the plan what the sizes do not say; of what is `var`, only the first
    /// state unless `with_var`.
    pub fn impose(&self, program: &Program, lowered: &mut Lowered, with_var: bool) {
        self.values.iter().for_each(|values| values.impose(program, lowered, with_var));
        for &(sig, least) in
            self.least.iter().filter(|it| with_var || !program[it.0].qualifiers.variable)
        {
            let copies = lowered.sigs[sig.0].clone();
            lowered.require(|logic| {
                let states: Vec<_> = copies.iter().map(|&copy| logic.relation(copy)).collect();
                let ever = states.into_iter().reduce(|a, b| logic.make(Node::Union(a, b)));
                let count = logic.make(Node::Count(ever.expect("a signature has a relation")));
                let below = logic.make(Node::Literal(i64::from(least) - 1));
                logic.make(Node::Compare(Comparison::Less, below, count))
            });
        }
    }
}

impl Program {
    /// The plans of `command`, which stands for the one at `index`, under what is `fixed`.
    pub(super) fn rescoped(
        &self,
        index: usize,
        command: &Command,
        fixed: Fixed<'_>,
    ) -> Result<Vec<Rescoped>, Diagnostic> {
        if fixed.scopes.is_empty() && fixed.given.is_none() {
            let plain = |plan| Rescoped {
                plan,
                scope: command.scope.clone(),
                values: None,
                least: Vec::new(),
            };
            return Ok(self.plans(index, command)?.into_iter().map(plain).collect());
        }
        let (mut changed, mut least) = (command.clone(), Vec::new());
        let tables = fixed.given.map(|given| Tables::new(self, given)).transpose()?;
        tables.iter().for_each(|tables| self.make_room(&mut changed, tables));
        for scope in fixed.scopes {
            least.extend(self.apply(&mut changed, scope, tables.as_ref())?);
        }
        // Listing one signature would take the default away from the others.
        let keeps_default = command.limits.iter().all(|(sig, _)| sig.is_none());
        changed.has_default = keeps_default || tables.is_some();
        // An error that the command alone does not have is not about any place in the file.
        let blame = |error: Diagnostic| match self.plans(index, command) {
            Ok(_) => Diagnostic::new(format!(
                "{}, with what is given: {}",
                command.name,
                error.message()
            )),
            Err(_) => error,
        };
        let rescoped = |mut plan: Plan| {
            tables.iter().for_each(|tables| fit(&mut plan, tables));
            let values = tables.as_ref().map(|tables| tables.values(&plan)).transpose()?;
            Ok(Rescoped { plan, scope: spell(&changed), values, least: least.clone() })
        };
        self.plans(index, &changed).map_err(blame)?.into_iter().map(rescoped).collect()
    }

    /// Gives each signature of a model file exactly its atoms.
    fn make_room(&self, command: &mut Command, tables: &Tables<'_>) {
        for (id, sig) in self.declared().map(|id| (id, &self[id])) {
            let is_derived = sig.is_subset() || sig.qualifiers.is_enum || sig.is_singleton();
            let can_be_scoped = !is_derived && (!sig.qualifiers.variable || sig.is_top_level());
            if let Some(atoms) = tables.atoms(id).filter(|_| can_be_scoped) {
                set(command, Some(id), &sig.name, atoms.len() as u32, !sig.qualifiers.variable);
            }
        }
    }

    /// Applies one `--scope`, and gives the fewest atoms if that is a range over a signature.
    fn apply(
        &self,
        command: &mut Command,
        Scope { name, sizes }: &Scope,
        tables: Option<&Tables<'_>>,
    ) -> Result<Option<(SigId, u32)>, Diagnostic> {
        let (&least, &most) = (sizes.start(), sizes.end());
        let refuse = |why: &str| Err(Diagnostic::new(format!("the scope of `{name}` {why}")));
        let (name, mut sigs) =
            (name.trim_start_matches("this/"), self.declared().chain([SigId::STRING]));
        match (sigs.find(|&sig| self[sig].name == name), name) {
            _ if sizes.is_empty() => return refuse("is an empty range"),
            (Some(sig), _) => match tables.and_then(|tables| tables.atoms(sig)) {
                Some(atoms) if atoms.len() > most as usize => {
                    return refuse(&format!(
                        "does not fit the {} atoms that are given",
                        atoms.len()
                    ));
                }
                Some(_) => {}
                None => {
                    let was_exact =
                        command.limits.iter().any(|it| it.0 == Some(sig) && it.1.exactly);
                    let exactly = least == most && was_exact || sig == SigId::STRING;
                    set(command, Some(sig), name, most, exactly);
                    return Ok(Some((sig, least)).filter(|_| 0 < least && least < most));
                }
            },
            (_, "steps") => {
                set(command, None, name, least, false);
                let limit = command.limits.last_mut().map(|(_, limit)| limit);
                limit
                    .into_iter()
                    .for_each(|limit| limit.up_to = (least < most).then_some(Some(most)));
            }
            (_, "Int" | "int" | "seq" | "univ") if least < most => return refuse("is one number"),
            (_, "Int" | "int" | "seq") => set(command, None, name, most, false),
            (_, "univ") => command.overall = Some(most),
            _ => {
                let error =
                    Diagnostic::new(format!("--scope: the model has no signature `{name}`"));
                let help =
                    "beside signatures it takes `Int`, `seq`, `steps`, and `univ` for the default";
                return Err(error
                    .help(help)
                    .suggest(name, self.declared().map(|sig| &*self[sig].name)));
            }
        }
        Ok(None)
    }
}

/// Replaces the scope of a signature, or of `Int`, `seq` or `steps`.
pub(super) fn set(
    command: &mut Command,
    sig: Option<SigId>,
    name: &str,
    number: u32,
    exactly: bool,
) {
    command.limits.retain(|(other, limit)| {
        *other != sig || sig.is_none() && !limit.subject.text.eq_ignore_ascii_case(name)
    });
    let subject = Name { text: name.to_owned(), span: command.span };
    command.limits.push((sig, Limit { subject, exactly, number, up_to: None, stride: None }));
}

/// Makes room in a plan for the strings and the states of a model file.
fn fit(plan: &mut Plan, tables: &Tables<'_>) {
    let known = plan.literals.len();
    plan.literals.extend(tables.strings().cloned());
    plan.literals.sort();
    plan.literals.dedup();
    plan.padding = plan.padding.saturating_sub((plan.literals.len() - known) as u32);
    let states = tables.given.states().len() as u32;
    if let Some(steps) = &mut plan.steps {
        // A whole lasso is the trace. Without a loop, the states are how the trace begins.
        *steps = match tables.given.loops_to {
            Some(_) => states..=states,
            None => states.max(*steps.start())..=states.max(*steps.end()),
        };
    }
}

/// The command's scope in Alloy's words.
fn spell(command: &Command) -> String {
    let limit = |(_, limit): &(Option<SigId>, Limit)| {
        let Limit { subject, exactly, number, up_to, .. } = limit;
        let range =
            up_to.map(|last| format!("..{}", last.map(|n| n.to_string()).unwrap_or_default()));
        let exactly = if *exactly { "exactly " } else { "" };
        format!("{exactly}{number}{} {}", range.unwrap_or_default(), subject.text)
    };
    let listed = command.limits.iter().map(limit).collect::<Vec<_>>().join(", ");
    match command.overall.or(command.has_default.then_some(DEFAULT_SCOPE)) {
        Some(overall) if listed.is_empty() => format!("for {overall}"),
        Some(overall) => format!("for {overall} but {listed}"),
        None => format!("for {listed}"),
    }
}
