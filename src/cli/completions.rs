//! `remo completions`.

use clap::CommandFactory;

use super::{Cli, Context, Failure, Status};
use crate::formats::write_file;

/// Print the script that makes a shell complete remo's verbs and options
#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(remo completions bash)
  remo completions zsh -o ~/.zfunc/_remo
  remo completions fish -o ~/.config/fish/completions/remo.fish")]
pub(super) struct Args {
    /// The shell
    #[arg(value_enum, ignore_case = true)]
    shell: clap_complete::Shell,
}

/// Runs the verb.
pub(super) fn run(args: &Args, context: &Context) -> Result<Status, Failure> {
    // The generator panics if its writer fails, so it is given one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "remo", &mut script);
    deliver(&script, context)
}

/// Writes generated text to `--output`, or else to standard output.
pub(super) fn deliver(text: &[u8], context: &Context) -> Result<Status, Failure> {
    match &context.common.output {
        Some(path) => write_file(path, |out| out.write_all(text))?,
        None => context.print(|out| out.write_all(text))?,
    }
    Ok(Status::Success)
}
