//! `remo eval`.

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};

use super::options::Fixed;
use super::{Context, Failure, Status};
use crate::budget::Budget;
use crate::formats::{Diagnostic, Files, Source};
use crate::report::answer::Style;
use crate::solve::bounded::{Inputs, Refusal, Value, evaluate};

/// Evaluate a term, a formula or an integer in a saved model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo check specs/phones.remo -o answer.json
  remo eval specs/phones.remo --given answer.json 'called . net'
  remo eval specs/phones.remo --given answer.json --property one_caller
  remo eval specs/graphs.remo --graph roads.gr '{v: V | #(v.adj) > 4}'")]
pub(super) struct Args {
    /// The spec whose names the term uses
    spec: PathBuf,
    /// What to evaluate; without it, each line of standard input is evaluated
    #[arg(allow_hyphen_values = true)]
    term: Option<String>,
    /// Use the counterexample to this property, of those in the file of --given
    #[arg(long, value_name = "NAME", requires = "given")]
    property: Option<String>,
    #[command(flatten)]
    fixed: Fixed,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let source = context.files.read(&args.spec, Files::MAX_TEXT)?;
    if super::alloy::recognises(&source) {
        return Err(Diagnostic::new("`remo eval` takes a .remo spec").into());
    } else if context.common.output.as_deref().is_some_and(|path| path != Path::new("-")) {
        return Err(Diagnostic::new("`remo eval` writes only to standard output").into());
    }
    let inputs =
        args.fixed.read(&crate::lang::remo::parse(&source)?, args.property.as_deref(), context)?;
    let Some(term) = &args.term else { return converse(&source, &inputs, context) };
    let value = evaluate(&source, &inputs, &Source::new("<term>", term), &context.budget)?;
    show(&value, context)?;
    Ok(if value == Value::Truth(false) { Status::Negative } else { Status::Success })
}

fn show(value: &Value, context: &Context) -> io::Result<()> {
    context.print(|out| Style { json: context.common.json, hidden: &[] }.value(out, value))
}

/// Evaluates each line. At a terminal an error is no failure, since the user can try again.
fn converse(source: &Source, inputs: &Inputs, context: &Context) -> Result<Status, Failure> {
    // A model that does not fit the spec is refused before the first prompt.
    evaluate(source, inputs, &Source::new("<term>", "true"), &context.budget)?;
    context.converse();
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
        let budget = Budget::new(context.common.timeout, context.budget.max_memory());
        let value = match context.files.decode("<input>".into(), line) {
            Ok(query) if query.text.trim().is_empty() || query.text.starts_with("//") => continue,
            Ok(query) if prompts && ["quit", "exit"].contains(&query.text.trim()) => break,
            Ok(query) => evaluate(source, inputs, &query, &budget),
            Err(error) => Err(error.into()),
        };
        match value {
            Ok(value) => show(&value, context)?,
            Err(Refusal::Input(error)) => {
                context.complain(&error);
                errors += 1;
            }
            Err(Refusal::Stopped(stop)) => {
                context.complain(&format_args!("unknown: {stop}"));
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
