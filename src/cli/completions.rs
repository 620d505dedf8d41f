//! `remo completions`.

use super::context::Context;
use super::status::{Failure, Status};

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
pub(super) fn run(
    args: &Args,
    mut program: clap::Command,
    context: &Context,
) -> Result<Status, Failure> {
    // The generator panics if its writer fails, so it is given one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "remo", &mut script);
    context.deliver(&script)
}
