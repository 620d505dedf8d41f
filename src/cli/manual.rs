//! `remo manual`: one manual page for all verbs, made from the same definitions as `--help`.

use std::io::{self, Write};

use clap::{Arg, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::context::Context;
use super::status::{Failure, Status};

/// Print the manual page, in roff
#[derive(clap::Args)]
#[command(after_help = "Examples:
  remo manual | man -l -
  remo manual -o ~/.local/share/man/man1/remo.1")]
pub(super) struct Args {}

const STATUSES: [(&str, &str); 4] = [
    ("0", "Everything holds, or a model was found."),
    ("1", "Something fails, or there is no model."),
    ("2", "The input or the command line is wrong."),
    ("3", "Nothing failed, but something is unknown because a limit was reached."),
];

/// Runs the verb.
pub(super) fn run(_: &Args, program: Command, context: &Context) -> Result<Status, Failure> {
    let mut page = Vec::new();
    write_page(&mut page, program)?;
    context.deliver(&page)
}

fn write_page(out: &mut dyn Write, program: Command) -> io::Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let man = Man::new(program.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    write_examples(out, &program)?;
    program.get_subcommands().try_for_each(|verb| write_verb(out, "remo", verb))?;
    let mut roff = Roff::new();
    roff.control("SH", ["EXIT STATUS"]);
    for (status, meaning) in STATUSES {
        roff.control("TP", []).text([bold(status)]).text([roman(meaning)]);
    }
    roff.to_writer(out)
}

/// A section for the verb and for each of its own. The common options are not repeated there.
fn write_verb(out: &mut dyn Write, prefix: &str, verb: &Command) -> io::Result<()> {
    let name = format!("{prefix} {}", verb.get_name());
    let is_common = |option: &Arg| {
        option.is_global_set() || ["help", "version"].contains(&option.get_id().as_str())
    };
    let own = |option| if is_common(&option) { option.hide(true) } else { option };
    let man = Man::new(verb.clone().bin_name(&name).mut_args(own));
    let about = verb.get_long_about().or(verb.get_about()).map(ToString::to_string);
    let mut roff = Roff::new();
    roff.control("SH", [name.to_uppercase().as_str()]).text([roman(about.unwrap_or_default())]);
    roff.to_writer(out)?;
    let mut parts = Vec::new();
    man.render_synopsis_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    out.write_all(String::from_utf8_lossy(&parts).replace("\n.SH ", "\n.SS ").as_bytes())?;
    write_examples(out, verb)?;
    verb.get_subcommands().try_for_each(|inner| write_verb(out, &name, inner))
}

fn write_examples(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    let Some(help) = command.get_after_long_help().or(command.get_after_help()) else {
        return Ok(());
    };
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []).text([roman(help.to_string())]).control("fi", []);
    roff.to_writer(out)
}
