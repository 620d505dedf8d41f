//! The explorer: a page in the browser, and the small server behind it. It uses only `api`.
//!
//! One thread watches the files and starts the questions, one accepts connections, and each
//! question and each request has its own. The page asks for the state a few times a second.

mod guard;
mod http;
mod routes;
mod status;
mod watch;
mod workspace;

use std::io;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use crate::api::host::Topic;
use crate::api::{Diagnostic, Session, Spec, View};
use guard::Guard;
use http::{Request, Response};
use workspace::Workspace;

/// The most connections at once. A browser opens six for each page.
const MAX_CONNECTIONS: usize = 64;
/// The pause after a connection could not be accepted, as when no file can be opened.
const PAUSE: Duration = Duration::from_millis(50);

/// A spec that could be read.
pub(crate) struct Loaded {
    pub spec: Spec,
    /// Its topics and the way to draw them, unless another input is wrong.
    pub posed: Result<(Vec<Topic>, View), Diagnostic>,
}

/// What is explored.
pub(crate) struct Project<'a> {
    /// The spec's file, and then the other inputs.
    pub files: Vec<PathBuf>,
    /// Reads them all.
    pub load: &'a (dyn Fn(&Session) -> Result<Loaded, Diagnostic> + Sync),
    pub session: Session,
    /// The time that each question has.
    pub timeout: Option<Duration>,
}

/// A port on the loopback interface, with its token.
pub(crate) struct Server {
    listener: TcpListener,
    guard: Guard,
}

impl Server {
    /// Listens on this port, or with 0 on any.
    pub fn bind(port: u16) -> io::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Server { guard: Guard::new(listener.local_addr()?.port())?, listener })
    }

    /// The address of the page.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Serves until the process ends.
    pub fn run(&self, project: Project<'_>) -> ! {
        let (workspace, open) = (&Workspace::new(project), &AtomicUsize::new(0));
        std::thread::scope(|scope| {
            scope.spawn(|| watch::run(workspace));
            loop {
                let Ok((stream, _)) = self.listener.accept() else {
                    std::thread::sleep(PAUSE);
                    continue;
                };
                let serve = move || {
                    self.converse(&stream, workspace);
                    open.fetch_sub(1, Relaxed);
                };
                if open.fetch_add(1, Relaxed) >= MAX_CONNECTIONS
                    || std::thread::Builder::new().spawn_scoped(scope, serve).is_err()
                {
                    open.fetch_sub(1, Relaxed);
                }
            }
        })
    }

    /// Answers the one request of a connection.
    fn converse(&self, stream: &TcpStream, workspace: &Workspace<'_>) {
        let respond = || {
            let mut request = Request::read_head(stream)?;
            let route = self.guard.admit(&request)?.to_owned();
            request.read_body(stream)?;
            workspace::survive(|| routes::respond(&route, &request, workspace))
                .map_err(|error| Response::refusal(500, &error.to_string()))?
        };
        // A browser that has left needs no answer.
        let _ = respond().unwrap_or_else(|refusal| refusal).send(stream);
    }
}
