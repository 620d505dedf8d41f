//! Who may ask: only the page at the printed address.
//!
//! The token keeps out the machine's other users. The test of `Host` keeps out a site whose name
//! has been pointed at the loopback address, and that of `Origin` a script on any other site.

use std::io;

use super::http::{Request, Response};

/// The port and the token.
pub(super) struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    /// A guard with a fresh token of 128 bits.
    pub fn new(port: u16) -> io::Result<Guard> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Guard { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    /// The address of the page. All else that it asks for lies below it, and so has the token too.
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// The path after the token, if the request may be answered.
    pub fn admit<'a>(&self, request: &'a Request) -> Result<&'a str, Response> {
        let is_own = |host: &str| {
            let (name, port) = host.split_once(':').unwrap_or((host, "80"));
            ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
        };
        let host = match request.header("host")[..] {
            [host] if is_own(host) => host,
            _ => return Err(Response::refusal(403, "this server has another name")),
        };
        if request.header("origin").iter().any(|it| it.strip_prefix("http://") != Some(host)) {
            return Err(Response::refusal(403, "only the explorer's own page may ask"));
        }
        let path = request.path.split('?').next().and_then(|path| path.strip_prefix('/'));
        let (token, route) = path.and_then(|path| path.split_once('/')).unwrap_or_default();
        // The time that this takes does not tell how much of a guess is right.
        let differences =
            token.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        match token.len() == self.token.len() && std::hint::black_box(differences) == 0 {
            true => Ok(route),
            false => {
                Err(Response::refusal(403, "open the whole address that `remo serve` printed"))
            }
        }
    }
}
