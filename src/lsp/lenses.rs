//! The lenses on properties and commands, and the commands behind them.
//!
//! The same commands are code actions, for editors that have no lenses.

use lsp_server::RequestId;
use serde_json::{Value, json};

use super::client::{Client, Refusal, Reply};
use super::runs::{Job, Runs};
use super::workspace::{Buffer, Workspace};
use crate::api::editor::{Kind, Span, Task};

const RUN: &str = "remo.run";
const STOP: &str = "remo.stop";
const SHOW: &str = "remo.show";
const DRAW: &str = "remo.draw";

/// Each takes a URI and the position of a property or a command, or `null` for the axioms alone.
pub(super) const COMMANDS: [&str; 4] = [RUN, STOP, SHOW, DRAW];

/// The `Command`s that apply to a buffer now, each with the place of what it is about.
fn commands(workspace: &Workspace, runs: &Runs<'_, '_>, buffer: &Buffer) -> Vec<(Span, Value)> {
    let command = |title: &str, name: &str, task: &Task| {
        let arguments = json!([buffer.uri, task.subject.as_ref().map(|subject| subject.0)]);
        json!({ "title": title, "command": name, "arguments": arguments })
    };
    let Ok(spec) = workspace.spec(buffer) else {
        // What was started before the error can still be stopped.
        let stop = |job: &Job| command(&format!("Stop {}", job.name()), STOP, &job.task);
        return runs.jobs_of(&buffer.uri).map(|job| (Span::default(), stop(job))).collect();
    };
    let index = &workspace.indexed(buffer).index;
    let asking =
        index.symbols.iter().filter(|it| matches!(it.kind, Kind::Property | Kind::Command));
    let extents: Vec<Span> =
        asking.filter_map(|it| it.extent).filter(|it| it.source == 0).collect();
    let mut commands = Vec::new();
    for task in spec.tasks() {
        let written = task.subject.as_ref().and_then(|subject| index.questions.get(subject.0));
        let written = written.copied().filter(|span| span.source == 0 && span.start < span.end);
        let place = written.map(|span| {
            let around = extents.iter().find(|it| (it.start..it.end).contains(&span.start));
            around.copied().unwrap_or(span)
        });
        let mut title = task.verb.word().to_owned();
        if let (Some((_, name)), None) = (&task.subject, place) {
            title += &format!(" {name}");
        }
        if let Some((sort, sizes)) = &task.scope {
            title += &format!(" ({sort} = {}..{})", sizes.start(), sizes.end());
        }
        let job = Job { uri: buffer.uri.clone(), spec: spec.clone(), task };
        let mut add = |title: &str, name| {
            commands.push((place.unwrap_or_default(), command(title, name, &job.task)));
        };
        match (runs.is_running(&job), runs.outcome(&job)) {
            (true, _) => add("Stop", STOP),
            (false, None) => add(&title, RUN),
            (false, Some(outcome)) => {
                add(&title, RUN);
                add(&super::runs::verdict(outcome), SHOW);
                if outcome.model().is_some() {
                    add("Draw", DRAW);
                }
            }
        }
    }
    commands
}

/// The lenses of a buffer.
pub(super) fn lenses(workspace: &Workspace, runs: &Runs<'_, '_>, params: &Value) -> Reply {
    let buffer = workspace.document(params)?;
    let lens = |(span, command): (Span, Value)| json!({ "range": buffer.lines.range(Span { end: span.start, ..span }), "command": command });
    Ok(commands(workspace, runs, buffer).into_iter().map(lens).collect())
}

/// The commands of the lenses whose lines the cursor is on.
pub(super) fn actions(workspace: &Workspace, runs: &Runs<'_, '_>, params: &Value) -> Reply {
    let buffer = workspace.document(params)?;
    let line =
        params["range"]["start"]["line"].as_u64().ok_or_else(|| Refusal::missing("range"))?;
    let line_of = |offset: u32| buffer.lines.coordinates(offset as usize).0 as u64;
    let mut commands = commands(workspace, runs, buffer);
    // An editor that asks for certain kinds wants fixes, as on saving, and these have no kind.
    commands.retain(|(span, _)| {
        params["context"]["only"].is_null()
            && (line_of(span.start)..=line_of(span.end)).contains(&line)
    });
    Ok(commands.into_iter().map(|(_, command)| command).collect())
}

/// Carries out a command. `None` if it has started a run, whose outcome will be the reply.
pub(super) fn execute(
    workspace: &Workspace,
    runs: &mut Runs<'_, '_>,
    client: &Client,
    request: &RequestId,
    params: &Value,
) -> Result<Option<Value>, Refusal> {
    let buffer = workspace.buffer(&params["arguments"][0])?;
    let position = params["arguments"][1].as_u64().map(|position| position as usize);
    let command = params["command"].as_str().filter(|command| COMMANDS.contains(command));
    let command = command.ok_or_else(|| Refusal::missing("command"))?;
    if command == STOP {
        runs.stop(|run| run.uri() == buffer.uri && run.job.position() == position);
        return Ok(Some(Value::Null));
    }
    let spec = workspace.spec(buffer).as_ref().map_err(|error| Refusal::new(error.message()))?;
    let mut jobs = spec.tasks().into_iter().map(|task| Job {
        uri: buffer.uri.clone(),
        spec: spec.clone(),
        task,
    });
    let job = jobs.find(|job| job.position() == position);
    let job = job.ok_or(Refusal::new("the file has no such property or command"))?;
    if command == RUN {
        return runs.start(job, request.clone(), client).map(|()| None);
    }
    let outcome = runs.outcome(&job).ok_or(Refusal::new("the text has changed: run it again"))?;
    let stem: String = job.name().chars().filter(|c| c.is_alphanumeric()).take(40).collect();
    let stem = format!("{}-{stem}", runs.count());
    let uri = match command {
        SHOW => workspace.write(&format!("{stem}.txt"), &format!("{outcome}\n"))?,
        _ => workspace
            .write(&format!("{stem}.html"), &spec.picture(vec![outcome.clone()]).to_html())?,
    };
    if client.can("/window/showDocument/support") {
        let show = json!({ "uri": uri, "external": command == DRAW, "takeFocus": true });
        client.request("window/showDocument", show);
    } else {
        client.tell(&format!("the answer is in {uri}"));
    }
    Ok(Some(uri.into()))
}
