//! One bounded request and one response on a connection, with `httparse` for the head.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

/// The most bytes of a head. Cookies that other programs set for this host come along in it.
const MAX_HEAD: usize = 32 << 10;
const MAX_HEADERS: usize = 64;
/// The most bytes of a body, which holds at most a term and a view.
const MAX_BODY: usize = 256 << 10;
/// The time for a whole request to arrive, and for each part of a response to leave.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long a refused request may go on arriving. Closing on unread bytes would lose the refusal.
const LINGER: Duration = Duration::from_millis(500);

/// The page may load only what this server has, and nobody may frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
                      connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; \
                      frame-ancestors 'none'";

/// A request.
pub(super) struct Request {
    pub method: String,
    pub path: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
    deadline: Instant,
}

/// Adds the next bytes to `buffer`.
fn receive(
    mut stream: &TcpStream,
    buffer: &mut Vec<u8>,
    deadline: Instant,
) -> Result<(), Response> {
    let (left, mut chunk) = (deadline.saturating_duration_since(Instant::now()), [0; 8192]);
    // A timeout of zero is refused, which ends the request as it should.
    match stream.set_read_timeout(Some(left)).and_then(|()| stream.read(&mut chunk)) {
        Ok(count @ 1..) => buffer.extend(&chunk[..count]),
        _ => return Err(Response::refusal(408, "the request did not arrive whole")),
    }
    Ok(())
}

impl Request {
    /// Reads a request up to its body.
    pub fn read_head(stream: &TcpStream) -> Result<Request, Response> {
        let (mut buffer, deadline) = (Vec::new(), Instant::now() + PATIENCE);
        loop {
            receive(stream, &mut buffer, deadline)?;
            let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
            let mut head = httparse::Request::new(&mut headers);
            match head.parse(&buffer[..buffer.len().min(MAX_HEAD)]) {
                Ok(httparse::Status::Partial) if buffer.len() < MAX_HEAD => {}
                Ok(httparse::Status::Complete(length)) => {
                    let header = |header: &httparse::Header<'_>| {
                        let value = String::from_utf8_lossy(header.value).into_owned();
                        (header.name.to_ascii_lowercase(), value)
                    };
                    return Ok(Request {
                        method: head.method.unwrap_or_default().to_owned(),
                        path: head.path.unwrap_or_default().to_owned(),
                        headers: head.headers.iter().map(header).collect(),
                        body: buffer[length..].to_vec(),
                        deadline,
                    });
                }
                Ok(httparse::Status::Partial) | Err(httparse::Error::TooManyHeaders) => {
                    return Err(Response::refusal(431, "the request's head is too large"));
                }
                Err(_) => return Err(Response::refusal(400, "this is not a request of HTTP/1")),
            }
        }
    }

    /// The values of a header, which is named in lower case.
    pub fn header(&self, name: &str) -> Vec<&str> {
        self.headers.iter().filter(|it| it.0 == name).map(|(_, value)| value.trim()).collect()
    }

    /// Reads the rest.
    pub fn read_body(&mut self, stream: &TcpStream) -> Result<(), Response> {
        let length = match self.header("content-length")[..] {
            _ if !self.header("transfer-encoding").is_empty() => None,
            [] => Some(0),
            [length] => length.parse().ok(),
            _ => None,
        };
        let length = length.ok_or_else(|| Response::refusal(411, "the body needs one length"))?;
        if length > MAX_BODY {
            return Err(Response::refusal(413, "the request is too large"));
        }
        while self.body.len() < length {
            receive(stream, &mut self.body, self.deadline)?;
        }
        self.body.truncate(length);
        Ok(())
    }
}

/// A response.
pub(super) struct Response {
    status: u16,
    kind: &'static str,
    body: Cow<'static, str>,
}

impl Response {
    /// A text of this media type.
    pub fn new(kind: &'static str, body: impl Into<Cow<'static, str>>) -> Response {
        Response { status: 200, kind, body: body.into() }
    }

    /// A value as JSON.
    pub fn json(value: &serde_json::Value) -> Response {
        Response::new("application/json", value.to_string())
    }

    /// A status with its reason.
    pub fn refusal(status: u16, reason: &str) -> Response {
        Response { status, ..Response::new("text/plain", format!("{reason}\n")) }
    }

    /// Writes the response, and ends the connection.
    pub fn send(&self, mut stream: &TcpStream) -> io::Result<()> {
        let Response { status, kind, body } = self;
        let head = format!(
            "HTTP/1.1 {status} {}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\n\
             Content-Security-Policy: {POLICY}\r\nX-Content-Type-Options: nosniff\r\n\
             Cross-Origin-Resource-Policy: same-origin\r\nReferrer-Policy: same-origin\r\n\
             Cache-Control: no-store\r\nConnection: close\r\n\r\n",
            if *status == 200 { "OK" } else { "Refused" },
            body.len()
        );
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        stream.write_all(head.as_bytes())?;
        stream.write_all(body.as_bytes())?;
        stream.shutdown(Shutdown::Write)?;
        let deadline = Instant::now() + LINGER;
        while *status != 200 && receive(stream, &mut Vec::new(), deadline).is_ok() {}
        Ok(())
    }
}
