//! `remo eval`.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use super::context::Context;
use super::options::Fixed;
use super::status::{Failure, Status};
use crate::api::{Diagnostic, Error, Question, Style, Value};

/// Evaluate a term, a formula or an integer in a saved model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo check specs/phones.remo -o answer.json
  remo eval specs/phones.remo --given answer.json 'called . net'
  remo eval specs/phones.remo --given answer.json --property one_caller
  remo eval specs/alloy/lock.als --given answer.json --state 2 'Waiting - Holding'
  remo eval specs/graphs.remo --graph roads.gr '{v: V | #(v.adj) > 4}'")]
pub(super) struct Args {
    /// The spec whose names the term uses
    spec: PathBuf,
    /// What to evaluate; without it, each line of standard input is evaluated, and `:state N` moves in a trace
    #[arg(allow_hyphen_values = true)]
    term: Option<String>,
    /// Use the counterexample to this property or command, of those in the file of --given
    #[arg(long, visible_alias = "command", value_name = "NAME", requires = "given")]
    property: Option<String>,
    /// Evaluate in this state of the trace, from 0
    #[arg(long, value_name = "N", requires = "given")]
    state: Option<usize>,
    #[command(flatten)]
    fixed: Fixed,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    if context.output().is_some() {
        return Err(Diagnostic::new("`remo eval` writes only to standard output").into());
    }
    let spec = context.read_spec(&args.spec)?;
    let mut question = spec.question().session(&context.session);
    let (names, mut property) = (spec.names(), args.property.clone());
    // A name that the spec lacks may still be that of a result in the file.
    if let Some(chosen) = property.as_deref().and_then(|it| question.clone().only(it).names().ok())
        && let [only] = &chosen[..]
        && names.iter().filter(|name| *name == only).count() == 1
    {
        (question, property) = (question.only(only), Some(only.clone()));
    }
    let question = args.fixed.apply(question, property.as_deref())?;
    let Some(term) = &args.term else { return converse(&question, args.state, context) };
    let value = evaluate(&question, term, args.state)?;
    show(&value, context)?;
    Ok(if value == Value::Truth(false) { Status::Negative } else { Status::Success })
}

fn evaluate(question: &Question<'_>, term: &str, state: Option<usize>) -> Result<Value, Error> {
    state.map_or_else(|| question.evaluate(term), |state| question.evaluate_at(term, state))
}

fn show(value: &Value, context: &Context) -> io::Result<()> {
    context.print(|out| Style::new(context.common.json).value(out, value))
}

/// Evaluates each line. At a terminal an error is no failure, since the user can try again.
fn converse(
    question: &Question<'_>,
    mut state: Option<usize>,
    context: &Context,
) -> Result<Status, Failure> {
    // A model that does not fit the spec is refused before the first prompt.
    evaluate(question, "1", state)?;
    context.converse();
    // Each line has the whole of the time limit, and what is noted of the model is noted once.
    let question = question.clone().session(&context.untimed.clone().on_note(|_| {}));
    let question = context.common.timeout.into_iter().fold(question, Question::timeout);
    let prompts = io::stdin().is_terminal() && !context.common.json;
    let (mut errors, mut status) = (0, Status::Success);
    if prompts {
        context.print(|out| writeln!(out, "Type a term, a formula or an integer. Ctrl-D ends."))?;
    }
    loop {
        context.print(|out| out.write_all(if prompts { b"> " } else { b"" }))?;
        let mut line = Vec::new();
        if io::stdin().lock().read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let value = match String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim() {
            term if term.is_empty() || term.starts_with("//") => continue,
            "quit" | "exit" if prompts => break,
            term => match term.strip_prefix(":state ").map(|number| number.trim().parse()) {
                Some(Ok(number)) => {
                    state = Some(number);
                    continue;
                }
                Some(Err(_)) => Err(Diagnostic::new("`:state` takes a number, from 0").into()),
                None => evaluate(&question, term, state),
            },
        };
        match value {
            Ok(value) => show(&value, context)?,
            Err(Error::Input(error)) => {
                context.complain(&error);
                errors += 1;
            }
            Err(limit @ Error::Limit(_)) => {
                context.complain(&limit);
                status = Status::Unknown;
            }
        }
    }
    match errors {
        _ if prompts => Ok(Status::Success),
        0 => Ok(status),
        _ => Err(Diagnostic::new(format!("{errors} of the lines could not be evaluated")).into()),
    }
}
