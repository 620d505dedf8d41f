//! The explorer's server: whom it answers, what it serves, and what it survives.
//!
//! The page itself is tested in `tests/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Scratch, program};

const SPEC: &str = "type A = 2  set S : A  axiom few: lone S  property p: no S  property q: S != A";

/// A running `remo serve`.
struct Served {
    child: Child,
    host: String,
    token: String,
    folder: Scratch,
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Served {
    fn new(files: &[(&str, &str)], options: &str) -> Served {
        let (folder, mut address) = (Scratch::with(files), String::new());
        let mut command = program(&folder.path(""));
        command.args(["serve", files[0].0]).args(options.split_whitespace());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let parts: Vec<&str> = address.split('/').collect();
        assert!(parts[2].starts_with("127.0.0.1:") && parts[3].len() == 32, "{address}");
        Served { child, host: parts[2].into(), token: parts[3].into(), folder }
    }

    /// The status and the body of the response to this text.
    fn send(&self, request: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), body.to_owned())
    }

    fn request(&self, method: &str, route: &str, rest: &str) -> (u16, String) {
        let Served { host, token, .. } = self;
        self.send(&format!("{method} /{token}/{route} HTTP/1.1\r\nHost: {host}\r\n{rest}"))
    }

    fn get(&self, route: &str) -> Value {
        serde_json::from_str(&self.request("GET", route, "\r\n").1).unwrap()
    }

    /// Posts a request about the first model of a row of the first generation.
    fn post(&self, route: &str, row: usize, mut body: Value) -> Value {
        (body["generation"], body["row"], body["instance"]) = (1.into(), row.into(), 0.into());
        let body = body.to_string();
        let rest = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        let (status, text) = self.request("POST", route, &rest);
        serde_json::from_str(&text).unwrap_or(status.into())
    }

    fn status_once(&self, holds: impl Fn(&Value) -> bool) -> Value {
        let look = |_| {
            std::thread::sleep(Duration::from_millis(20));
            Some(self.get("status")).filter(&holds)
        };
        (0..3000).find_map(look).unwrap_or_else(|| panic!("{}", self.get("status")))
    }

    /// The verdicts of a generation, once they are all there.
    fn verdicts(&self, generation: u64) -> Vec<String> {
        let verdicts = |status: &Value| -> Vec<String> {
            let rows = status["rows"].as_array().unwrap().iter();
            rows.map(|row| row["verdict"].as_str().unwrap().to_owned()).collect()
        };
        let is_open = |verdict: &String| verdict == "waiting" || verdict == "running";
        let is_done =
            |it: &Value| it["generation"] == generation && !verdicts(it).iter().any(is_open);
        verdicts(&self.status_once(is_done))
    }
}

#[test]
fn only_the_page_at_the_printed_address_is_answered() {
    let served = Served::new(&[("s.remo", SPEC)], "");
    let Served { host, token, .. } = &served;
    let status =
        |path: &str, headers: &str| served.send(&format!("GET {path} HTTP/1.1\r\n{headers}\r\n")).0;
    let (page, own) = (&format!("/{token}/"), &format!("Host: {host}\r\n"));
    assert_eq!(status(page, own), 200);
    assert_eq!(status(page, &own.replace("127.0.0.1", "localhost")), 200);
    assert_eq!(status(page, &format!("{own}Origin: http://{host}\r\n")), 200);
    for path in ["/", "/status", "//status", &format!("/{}/", &token[1..]), &format!("/{:032}/", 0)]
    {
        assert_eq!(status(path, own), 403, "{path}");
    }
    for headers in ["", &own.replace("127.0.0.1", "other.invalid"), &own.repeat(2)] {
        assert_eq!(status(page, headers), 403, "{headers}");
    }
    for origin in ["null", "http://other.invalid", &format!("https://{host}")] {
        assert_eq!(status(page, &format!("{own}Origin: {origin}\r\n")), 403, "{origin}");
    }
    assert_ne!(&Served::new(&[("s.remo", SPEC)], "").token, token);
}

#[test]
fn nothing_is_served_but_the_spec_and_requests_are_bounded() {
    let served = Served::new(&[("s.remo", SPEC), ("other.remo", "type B = 1")], "");
    assert_eq!(served.verdicts(1), ["fails", "holds", "found"]);
    assert_eq!(served.get("sources"), json!([["s.remo", SPEC]]));
    for route in ["other.remo", "../other.remo", "sources/other.remo"] {
        assert_eq!(served.request("GET", route, "\r\n").0, 404);
    }
    let long = format!("Cookie: {}\r\n\r\n", "c".repeat(40_000));
    for (method, rest, status) in [
        ("GET", &*long, 431),
        ("POST", "Content-Length: 9999999\r\n\r\n", 413),
        ("POST", "Transfer-Encoding: chunked\r\n\r\n", 411),
        ("POST", "Content-Length: 1\r\n\r\n{", 400),
        ("PUT", "\r\n", 405),
        ("GET", "no colon\r\n\r\n", 400),
    ] {
        assert_eq!(served.request(method, "draw", rest).0, status);
    }
    assert_eq!(served.post("draw", 9, json!({})), 400);
    assert_eq!(served.post("core", 1, json!({}))["marks"][0]["message"], "few is in the core");
}

#[test]
fn a_stop_or_a_limit_leaves_it_running_and_a_save_starts_again() {
    // Without a largest size, a theorem is tried for ever.
    let theorem = "formulas(assumptions). (x*y)*z = x*(y*z). end_of_list.
                   formulas(goals). ((x*y)*z)*u = x*(y*(z*u)). end_of_list.";
    let served = Served::new(&[("t.in", theorem)], "--jobs 1");
    served.status_once(|status| status["rows"][0]["verdict"] == "running");
    served.post("stop", 0, json!({}));
    assert_eq!(served.verdicts(1), ["unknown", "found"]);
    let served = Served::new(&[("t.in", theorem)], "--jobs 1 --timeout 0.3");
    assert_eq!(served.verdicts(1)[0], "unknown");
    let saved = served.folder.path("saved");
    std::fs::write(&saved, "formulas(goals).\n  x * = y.\nend_of_list.").unwrap();
    std::fs::rename(saved, served.folder.path("t.in")).unwrap();
    let status = served.status_once(|status| status["generation"] == 2);
    assert_eq!(status["marks"][0]["place"]["start"][0], 2, "{status}");
    assert_eq!(served.post("draw", 0, json!({})), 409);
}

#[test]
fn every_language_is_drawn_and_evaluated() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("specs");
    let read = |name: &str| std::fs::read_to_string(root.join(name)).unwrap();
    let system = "word { idle, token }  init: token = P - P.succ
        step: some p: token | some p.succ && token' = token - p + p.succ
        property near: token <= P - P.succ.succ";
    for (name, text, term, value) in [
        ("s.remo", SPEC, "#S", "1"),
        ("w.remo", "word { a, b }  property p: no a.succ & b", "#a", "1"),
        ("system.remo", system, "#token", "1"),
        ("s.als", "sig A { f: A } run { one A }", "A.f", "A$0"),
        ("g.in", "formulas(goals). x * y = y * x. end_of_list.", "all x x = x", "true"),
        ("k.p", "fof(c, conjecture, ![X]: p(X)).", "?[X]: ~p(X)", "true"),
        ("s.hrs", &read("scheme/no-two-bs.hrs"), "", ""),
        ("token.json", &read("proof/token.json"), "", ""),
    ] {
        let served = Served::new(&[(name, text)], "--jobs 1");
        let verdict = served.verdicts(1).remove(0);
        let drawn = served.post("draw", 0, json!({}));
        let has_frame = drawn["picture"]["frames"][0]["svg"].is_string();
        assert!(
            has_frame || (verdict == "holds" && drawn.is_object()),
            "{name}: {verdict} {drawn}"
        );
        if !term.is_empty() {
            let answer = served.post("evaluate", 0, json!({ "term": term }));
            assert_eq!(answer["text"], value, "{name}: {answer}");
        }
    }
}

#[test]
fn a_saved_model_of_a_spec_can_be_given_back() {
    let spec = "type A = 2  type B = 1  set S : A  rel R : A * B  property p: all a: S | no a.R";
    let served = Served::new(&[("s.remo", spec)], "");
    served.verdicts(1);
    let values = ["json", "xml"].map(|form| {
        let text = &served.post("save", 0, json!({ "form": form }))["text"];
        std::fs::write(served.folder.path("saved"), text.as_str().unwrap()).unwrap();
        served.folder.remo("eval s.remo --given saved (a&S).R").out
    });
    assert_eq!(values, ["B0\n"; 2]);
}

#[test]
fn a_module_is_watched_from_the_moment_that_it_is_missed() {
    let served = Served::new(&[("s.als", "open m\nrun { some A }")], "");
    served.status_once(|status| status["marks"][0]["kind"] == "error");
    for (text, verdict) in
        [("module m sig A {}", "found"), ("module m sig A {} fact { no A }", "none")]
    {
        std::fs::write(served.folder.path("m.als"), text).unwrap();
        served.status_once(|status| status["rows"][0]["verdict"] == verdict);
    }
}

#[test]
fn a_missing_file_is_refused_at_once() {
    Scratch::with(&[("s.remo", SPEC)]).remo("serve t.remo").assert_refused(&["t.remo"]);
}
