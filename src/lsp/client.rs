//! The editor: what it can do, and the messages that it is sent.

use std::cell::Cell;
use std::io;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

/// Why a request has no result.
pub(super) struct Refusal(pub ErrorCode, pub String);

impl Refusal {
    /// The refusal of a request that is well formed. Editors show its message.
    pub fn new(message: impl Into<String>) -> Refusal {
        Refusal(ErrorCode::RequestFailed, message.into())
    }

    /// The refusal of a request that lacks a parameter.
    pub fn missing(parameter: &str) -> Refusal {
        Refusal(ErrorCode::InvalidParams, format!("the request has no valid `{parameter}`"))
    }
}

/// The answer to a request.
pub(super) type Reply = Result<Value, Refusal>;

/// The protocol's `MessageType` for news that is neither an error nor a warning.
const INFO: u8 = 3;

/// The other end of standard output.
#[derive(Default)]
pub(super) struct Client {
    pub capabilities: Value,
    requests: Cell<i32>,
}

/// If the editor has gone, the end of the input soon says so.
fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

impl Client {
    /// Whether the capability at this JSON pointer is set.
    pub fn can(&self, capability: &str) -> bool {
        self.capabilities.pointer(capability) == Some(&Value::Bool(true))
    }

    /// Answers a request.
    pub fn reply(&self, id: RequestId, reply: Reply) {
        send(match reply {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// Sends a notification.
    pub fn notify(&self, method: &str, params: Value) {
        send(Notification { method: method.to_owned(), params });
    }

    /// Sends a request, whose response will have the id that this gives.
    pub fn request(&self, method: &str, params: Value) -> RequestId {
        let id = RequestId::from(self.requests.replace(self.requests.get().wrapping_add(1)));
        send(Request { id: id.clone(), method: method.to_owned(), params });
        id
    }

    /// Shows the user a line.
    pub fn tell(&self, message: &str) {
        self.notify("window/showMessage", json!({ "type": INFO, "message": message }));
    }

    /// Adds to the editor's log of the server.
    pub fn log(&self, message: &str) {
        self.notify("window/logMessage", json!({ "type": INFO, "message": message }));
    }

    /// Has the lenses asked for again.
    pub fn refresh_lenses(&self) {
        if self.can("/workspace/codeLens/refreshSupport") {
            self.request("workspace/codeLens/refresh", Value::Null);
        }
    }

    /// Asks to hear of the modules that other programs change.
    pub fn watch_files(&self) {
        if self.can("/workspace/didChangeWatchedFiles/dynamicRegistration") {
            let registration = json!({
                "id": "modules",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": { "watchers": [{ "globPattern": "**/*.{remo,als,ax}" }] },
            });
            self.request("client/registerCapability", json!({ "registrations": [registration] }));
        }
    }
}
