//! The language server: a loop over the editor's messages. It uses only `api`.
//!
//! Changes are only recorded as they arrive. Texts are read at the next request or pause, so a burst
//! of keys costs one reading. Commands run on threads of their own.

mod client;
mod colours;
mod completion;
mod diagnostics;
mod lenses;
mod navigation;
mod positions;
mod references;
mod runs;
mod workspace;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::Scope;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

use crate::api::Session;
use client::{Client, Refusal, Reply};
use diagnostics::Publisher;
use runs::{Finished, Runs};
use workspace::Workspace;

/// How often the progress of running commands is reported.
const PULSE: Duration = Duration::from_millis(500);

/// What the loop waits for.
enum Event {
    Received(Message),
    /// The input has ended, perhaps in the middle of a message.
    Closed(io::Result<()>),
    Finished(Box<Finished>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Serving,
    ShutDown,
}

struct Server<'scope, 'env> {
    phase: Phase,
    client: Client,
    workspace: Workspace,
    publisher: Publisher,
    runs: Runs<'scope, 'env>,
}

/// Serves on standard input and output until the editor leaves. Says whether it asked for a
/// shutdown first, as it should. `timeout` is for each command that is run.
pub(crate) fn serve(session: &Session, timeout: Option<Duration>) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let input = sender.clone();
    // It may be blocked on the input for ever, so nothing waits for it.
    std::thread::Builder::new().spawn(move || listen(&input))?;
    std::thread::scope(|scope: &Scope<'_, '_>| {
        let mut server = Server {
            phase: Phase::New,
            client: Client::default(),
            workspace: Workspace::new(session.clone().on_note(|_| {})),
            publisher: Publisher::default(),
            runs: Runs::new(scope, sender, session.clone(), timeout),
        };
        server.run(&events).map(|()| server.phase == Phase::ShutDown)
    })
}

fn listen(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    let end = loop {
        match Message::read(&mut input) {
            Ok(Some(message)) => drop(events.send(Event::Received(message))),
            end => break end.map(drop),
        }
    };
    drop(events.send(Event::Closed(end)));
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": [".", "/"] },
        "documentSymbolProvider": true,
        "semanticTokensProvider": { "legend": colours::legend(), "full": true },
        "codeLensProvider": {},
        "codeActionProvider": true,
        "executeCommandProvider": { "commands": lenses::COMMANDS },
    })
}

impl Server<'_, '_> {
    fn run(&mut self, events: &Receiver<Event>) -> io::Result<()> {
        loop {
            let event = events.try_recv().or_else(|_| {
                self.publish();
                events.recv_timeout(PULSE)
            });
            match event {
                Ok(Event::Received(Message::Request(request))) => self.request(request),
                Ok(Event::Received(Message::Notification(note))) if note.method == "exit" => break,
                Ok(Event::Received(Message::Notification(note))) => self.notification(&note),
                Ok(Event::Received(Message::Response(response))) => {
                    self.runs.acknowledge(&response, &self.client);
                }
                Ok(Event::Finished(finished)) => self.runs.finish(*finished, &self.client),
                Ok(Event::Closed(end)) => return end,
                Err(RecvTimeoutError::Timeout) => self.runs.report(&self.client),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(())
    }

    fn publish(&mut self) {
        // A fault in a front end must not take the editor's other files with it.
        let publish = || self.publisher.publish(&mut self.workspace, &self.client);
        let _ = catch_unwind(AssertUnwindSafe(publish));
    }

    fn request(&mut self, request: Request) {
        // Editors ask for colours and lenses at each change, and diagnostics must not wait for those.
        if request.method != "textDocument/completion" {
            self.publish();
        }
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&request)));
        let fault = |_| Some(Err(Refusal(ErrorCode::InternalError, "remo has a fault".into())));
        if let Some(reply) = answer.unwrap_or_else(fault) {
            self.client.reply(request.id, reply);
        }
    }

    /// `None` if the reply comes when a command has run.
    fn answer(&mut self, Request { id, method, params }: &Request) -> Option<Reply> {
        let workspace = &self.workspace;
        let refuse = |code, message: &str| Err(Refusal(code, message.to_owned()));
        Some(match (self.phase, method.as_str()) {
            (Phase::New, "initialize") => {
                self.phase = Phase::Serving;
                self.client.capabilities = params["capabilities"].clone();
                self.workspace.set_folders(params);
                let about = json!({ "name": "remo", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": capabilities(), "serverInfo": about }))
            }
            (Phase::New, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.runs.stop(|_| true);
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => navigation::hover(workspace, params),
            (_, "textDocument/definition") => navigation::definition(workspace, params),
            (_, "textDocument/documentHighlight") => navigation::highlights(workspace, params),
            (_, "textDocument/documentSymbol") => navigation::outline(workspace, params),
            (_, "textDocument/references") => references::list(workspace, params),
            (_, "textDocument/prepareRename") => references::prepare_rename(workspace, params),
            (_, "textDocument/rename") => references::rename(workspace, params),
            (_, "textDocument/completion") => completion::complete(workspace, params),
            (_, "textDocument/semanticTokens/full") => colours::tokens(workspace, params),
            (_, "textDocument/codeLens") => lenses::lenses(workspace, &self.runs, params),
            (_, "textDocument/codeAction") => lenses::actions(workspace, &self.runs, params),
            (_, "workspace/executeCommand") => {
                lenses::execute(workspace, &mut self.runs, &self.client, id, params).transpose()?
            }
            _ => refuse(ErrorCode::MethodNotFound, &format!("remo has no `{method}`")),
        })
    }

    fn notification(&mut self, Notification { method, params }: &Notification) {
        let document = &params["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default();
        match method.as_str() {
            _ if self.phase != Phase::Serving => {}
            "initialized" => self.client.watch_files(),
            "textDocument/didOpen" => self.workspace.update(document, &document["text"]),
            "textDocument/didChange" => {
                let last = params["contentChanges"].as_array().and_then(|changes| changes.last());
                self.workspace.update(document, last.map_or(&Value::Null, |it| &it["text"]));
            }
            "textDocument/didClose" => {
                self.workspace.close(uri);
                self.runs.stop(|run| run.uri() == uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.reread(),
            "$/cancelRequest" => self.runs.stop(|run| run.answers(&params["id"])),
            "window/workDoneProgress/cancel" => {
                self.runs.stop(|run| run.token() == params["token"])
            }
            _ => {}
        }
    }
}
