//! Times `remo lsp` from a change of a buffer to its diagnostics.
//!
//! `cargo bench --bench editor -- [--remo PROGRAM] [FILE…]`. Without files it writes a spec and an
//! Alloy model of 2000 lines.

use std::io::{self, BufReader};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use clap::Parser;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const LINES: usize = 2000;
/// Enough edits for a steady median.
const EDITS: usize = 15;

/// Ten lines, in which `@` stands for a number and `?` for the one before.
const REMO: &str = "// The accounts of branch @.
type Account@ = 1..3
rel owns@ : Person * Account@
fun keeper@ : Account@ -> Person
set Frozen@ : Account@
def shared@(S) = {a: S | #(owns@ . a) > 1 && keeper@(a) in owns@ . a}
axiom kept@: all a: Account@ | some owns@ . a && (a in Frozen@ => keeper@(a) in Staff)
axiom all p: Person, a: p . owns@ | p . knows & owns@ . a in Staff + owns? . Account?
property safe@: transitive(owns@ . ~owns@) || some shared@(Account@ - Frozen@)
property fair@: all disj p, q: Person | knows(p, q) => lone p . owns@ & q . owns@
";
const REMO_HEAD: &str = "type Person = 1..3 set Staff : Person rel knows : Person * Person\n";

/// Likewise. Every block has a field `link`, so that name is overloaded 200 times.
const ALLOY: &str = "-- The accounts of branch @.
sig Account@ { owners@: some Person, keeper@: one Person, link: lone Account? }
sig Frozen@ in Account@ {}
fun shared@[s: set Account@]: set Account@ { { a: s | #a.owners@ > 1 and a.keeper@ in a.owners@ } }
fact kept@ { all a: Account@ | a in Frozen@ implies a.keeper@ in Staff }
pred linked@[a: Account@, p: Person] {
  p in a.owners@ and p.^knows & a.link.owners? in Staff + a.keeper@
}
assert safe@ { all disj p, q: Person | some shared@[owners@.p] or no a: owners@.q | linked@[a, p] }
check safe@ for 3 but 2 Account@
";
const ALLOY_HEAD: &str = "sig Person { knows: set Person } sig Staff in Person {}\n";

#[derive(Parser)]
struct Options {
    /// The program to time
    #[arg(long, default_value = env!("CARGO_BIN_EXE_remo"))]
    remo: PathBuf,
    /// Files to time in the place of the generated ones
    files: Vec<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

struct Server {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    /// Sends a message, and waits for the next one that passes the test.
    fn exchange(&mut self, message: Message, ends: fn(&Message) -> bool) -> io::Result<Message> {
        message.write(self.child.stdin.as_mut().expect("it is piped"))?;
        loop {
            let reply = Message::read(&mut self.output)?.ok_or(io::ErrorKind::UnexpectedEof)?;
            if ends(&reply) {
                return Ok(reply);
            }
        }
    }

    fn request(&mut self, method: &str, params: Value) -> io::Result<()> {
        let request = Request { id: 0.into(), method: method.into(), params };
        match self.exchange(request.into(), |reply| matches!(reply, Message::Response(_)))? {
            Message::Response(response) if response.response_result.is_ok() => Ok(()),
            refusal => Err(io::Error::other(format!("{refusal:?}"))),
        }
    }

    /// The number of diagnostics that a change brings.
    fn edit(&mut self, uri: &str, version: usize, text: &str) -> io::Result<usize> {
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        let change = Notification { method: "textDocument/didChange".into(), params };
        let ends =
            |it: &Message| matches!(it, Message::Notification(it) if it.params["version"].is_u64());
        let Message::Notification(published) = self.exchange(change.into(), ends)? else {
            unreachable!("only a notification ends the wait")
        };
        Ok(published.params["diagnostics"].as_array().map_or(0, Vec::len))
    }
}

fn generate(head: &str, block: &str) -> String {
    let numbered = |n: usize| {
        block.replace('@', &n.to_string()).replace('?', &n.saturating_sub(1).to_string())
    };
    [head.to_owned()].into_iter().chain((0..LINES / block.lines().count()).map(numbered)).collect()
}

/// The processor time of the children that have ended, in milliseconds.
fn children_time() -> f64 {
    // SAFETY: `rusage` is plain data, and `getrusage` only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    let times = [usage.ru_utime, usage.ru_stime];
    times.iter().map(|time| time.tv_sec as f64 * 1e3 + time.tv_usec as f64 / 1e3).sum()
}

/// Prints a row for the text as it is, and one for each kind of error at its end.
fn measure(options: &Options, path: &str, text: &str) -> io::Result<()> {
    let (start, end) =
        if path.ends_with(".als") { ("fact { some ", " }") } else { ("axiom some ", "") };
    let endings = [
        ("as it is", String::new()),
        ("unknown name", format!("{start}misspelt{end}")),
        ("syntax error", format!("{start}({end}")),
    ];
    for (case, ending) in endings {
        let (mut command, before) = (Command::new(&options.remo), children_time());
        let mut child = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut server = Server { child, output };
        server.request("initialize", json!({ "capabilities": {} }))?;
        let (mut times, mut diagnostics) = (Vec::new(), 0);
        for version in 0..EDITS {
            let (edited, start) = (format!("{text}\n// {version}\n{ending}"), Instant::now());
            diagnostics = server.edit(&format!("file://{path}"), version, &edited)?;
            times.push(start.elapsed());
        }
        drop(server.child.stdin.take());
        server.child.wait()?;
        times.sort();
        let clock = times[EDITS / 2].as_secs_f64() * 1e3;
        let processor = (children_time() - before) / EDITS as f64;
        let (name, lines) = (path.rsplit('/').next().unwrap_or(path), text.lines().count());
        println!("| {name} | {lines} | {case} | {diagnostics} | {clock:.0} | {processor:.0} |");
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let options = Options::parse();
    println!("| file | lines | text | diagnostics | clock, ms | processor, ms |");
    println!("| --- | --- | --- | --- | --- | --- |");
    if options.files.is_empty() {
        measure(&options, "/generated.remo", &generate(REMO_HEAD, REMO))?;
        measure(&options, "/generated.als", &generate(ALLOY_HEAD, ALLOY))?;
    }
    options.files.iter().try_for_each(|file| {
        measure(&options, &file.canonicalize()?.to_string_lossy(), &std::fs::read_to_string(file)?)
    })
}
