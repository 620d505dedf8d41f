//! `remo prove`.

use std::path::PathBuf;

use super::{Context, Failure, Status, scheme, treewidth};
use crate::formats::{Diagnostic, Files};
use crate::logic::Structure;

/// Decide whether each property holds at every size
#[derive(clap::Args)]
pub(super) struct Args {
    /// A word, tree or graph spec, a system (.json) or a recursion scheme (.hrs)
    file: PathBuf,
    /// Prove just this property; repeatable
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    #[command(flatten)]
    width: treewidth::Args,
    #[command(flatten)]
    scheme: scheme::Args,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    let source = context.files.read(&args.file, Files::MAX_TEXT)?;
    if scheme::recognises(&source) {
        return scheme::run(&source, &args.scheme, context);
    }
    let mut spec = crate::lang::remo::parse(&source)?;
    choose(&mut spec.properties, |property| &property.name, &args.property)?;
    match spec.structure {
        Structure::Graph { .. } => treewidth::run(&source, &spec, &args.width, context),
        _ => Err(Diagnostic::new("proofs on words and trees are not built yet").into()),
    }
}

/// Keeps the properties that were asked for, or all of them if none was.
fn choose<T>(
    properties: &mut Vec<T>,
    name: impl Fn(&T) -> &String,
    wanted: &[String],
) -> Result<(), Diagnostic> {
    if properties.is_empty() {
        return Err(Diagnostic::new("the file has no property to prove"));
    }
    if let Some(wrong) = wanted.iter().find(|&wanted| properties.iter().all(|p| name(p) != wanted))
    {
        let error = Diagnostic::new(format!("the file has no property `{wrong}`"));
        return Err(error.suggest(wrong, properties.iter().map(|p| name(p).as_str())));
    }
    properties.retain(|property| wanted.is_empty() || wanted.contains(name(property)));
    Ok(())
}
