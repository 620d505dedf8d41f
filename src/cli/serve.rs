//! `remo serve`.

use std::mem::ManuallyDrop;
use std::path::Path;

use super::context::Context;
use super::options::Asking;
use super::status::{Failure, Status};
use crate::api::{Diagnostic, Options, Session};
use crate::serve::{Loaded, Project, Server};

/// Explore a spec's answers in a browser
#[derive(clap::Args)]
#[command(mut_arg("watch", |watch| watch.hide(true)))]
#[command(after_help = "Examples:
  remo serve specs/alloy/election.als
  remo serve specs/groups.remo --scope G=1..8 --timeout 30
  remo serve specs/dominating.remo --graph roads.gr --port 8080")]
pub(super) struct Args {
    /// Listen on this port of 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    #[command(flatten)]
    asking: Asking,
}

/// Runs the verb, until the user ends it.
pub(super) fn run(Args { port, asking }: &Args, context: &Context) -> Result<Status, Failure> {
    let theme = asking.viewing.theme(&asking.spec);
    let named = [&*asking.spec].into_iter().chain(asking.fixed.files()).chain(theme.as_deref());
    let named = Vec::from_iter(named);
    if context.output().is_some() {
        return Err(Diagnostic::new("`remo serve` writes no file; its page has a Save menu").into());
    } else if let Some(path) = named.iter().find(|path| !path.is_file()) {
        let error = Diagnostic::new(format!("{} is not a file", path.display()));
        return Err(error.help("`remo serve` reads its files again whenever one is saved").into());
    }
    let load = |session: &Session| {
        let spec = session.read_spec(&asking.spec)?;
        let spec = if context.common.deny_warnings { spec.deny_warnings()? } else { spec };
        let pose = || {
            let question = asking.question(&spec, Options::default(), context)?.session(session);
            let question = ManuallyDrop::into_inner(asking.fixed.apply(question, None)?);
            Ok((question.topics()?, asking.viewing.view(&asking.spec, session)?))
        };
        Ok(Loaded { posed: pose(), spec })
    };
    let project = Project {
        files: named
            .into_iter()
            .map(Path::to_owned)
            .chain([asking.spec.with_extension("thm")])
            .collect(),
        load: &load,
        session: context.untimed.clone(),
        timeout: context.common.timeout,
    };
    let port = port.unwrap_or(0);
    let server = Server::bind(port).map_err(|error| {
        Diagnostic::new(format!("cannot listen on port {port}: {error}"))
            .help("without --port, any free port is taken")
    })?;
    context.print(|out| match context.common.json {
        true => writeln!(out, "{{\"address\": \"{}\"}}", server.address()),
        false => writeln!(out, "{}", server.address()),
    })?;
    context.note("open that address in a browser; Ctrl-C ends");
    context.converse();
    server.run(project)
}
