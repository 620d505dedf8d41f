//! Pictures as DOT, SVG and HTML, with names that contain markup.

use std::path::{Path, PathBuf};
use std::process::Command;

use quick_xml::events::Event;

use crate::support::{Scratch, finish, program};

const NAMES: [&str; 3] = ["<img src=x>", "</script>&amp;", "a\"b\\N'"];
const SPEC: &str = "// </pre><b>bold</b>\ngraph\nset S : V\naxiom one S\n";
const TOKENS: &str = "word { idle, token }
init: token = P - P.succ
step: some p: token | some p.succ && token' = token - p + p.succ
property near: token <= P - P.succ.succ";

fn folder() -> Scratch {
    let [first, second, third] = NAMES.map(|name| format!("\"{}\"", name.replace('"', "\"\"")));
    let graph = format!("source,target\n{first},{second}\n{second},{third}\n");
    Scratch::with(&[("g.csv", graph.as_str()), ("s.remo", SPEC), ("tokens.remo", TOKENS)])
}

/// The content of each `text` element of a well-formed SVG file.
fn texts(svg: &str) -> Vec<String> {
    let (mut reader, mut texts) = (quick_xml::Reader::from_str(svg), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) if element.name().0 == "text" => {
                let raw = reader.read_text(element.name()).unwrap();
                assert!(!raw.contains('<'));
                texts.push(quick_xml::escape::unescape(&raw).unwrap().into_owned());
            }
            Event::Eof => return texts,
            _ => {}
        }
    }
}

#[test]
fn names_stay_text_in_every_form() {
    let folder = folder();
    for form in ["svg", "dot", "HTML"] {
        assert_eq!(folder.remo(&format!("find s.remo --graph g.csv -o p.{form}")).status, 0);
    }
    let texts = texts(&folder.read("p.svg"));
    assert!(NAMES.iter().all(|name| texts.contains(&name.to_string())), "{texts:?}");
    let (dot, page) = (folder.read("p.dot"), folder.read("p.HTML"));
    assert!(dot.contains(r#"a\"b\\N'"#) && dot.contains("&amp;amp;"), "{dot}");
    let read_back = folder.remo("decompose p.dot --json").json();
    assert_eq!((&read_back["vertices"], &read_back["edges"]), (&3.into(), &2.into()));
    assert!(!page.contains("<img") && !page.contains("<b>"));
    assert_eq!(page.matches("</script>").count(), 1);
}

#[test]
fn a_decomposition_is_drawn_with_the_names_in_its_bags() {
    let folder = Scratch::with(&[("g.txt", "a b\nb c\n")]);
    folder.remo("decompose g.txt -o bags.svg");
    let mut texts = texts(&folder.read("bags.svg"));
    texts.sort();
    assert_eq!(texts, ["a, b", "b, c", "tree decomposition: width 1, 2 bags, 0 joins"]);
}

#[test]
fn time_is_projected_unless_an_option_or_a_theme_says_otherwise() {
    let model =
        "open util/ordering[Time] sig Time {} one sig A { at: set Time } run { A.at = last } for 2";
    let theme = r#"<alloy><view><node label="Tick"><type name="Time"/></node></view></alloy>"#;
    let bad = "<alloy><view>\n<node visible='maybe'/></view></alloy>";
    let folder = Scratch::with(&[("m.als", model), ("t.thm", theme), ("bad.thm", bad)]);
    let count = |options: &str, text: &str| {
        assert_eq!(folder.remo(&format!("find m.als -o p.svg {options}")).status, 0);
        texts(&folder.read("p.svg")).iter().filter(|shown| *shown == text).count()
    };
    assert_eq!(count("", "A$0"), 2);
    assert_eq!(count("--project none", "at: Time$1"), 1);
    assert_eq!(count("--project none --draw at", "Time$1"), 1);
    assert_eq!(count("--theme t.thm", "Tick$1"), 1);
    folder.remo("find m.als -o p.svg --theme bad.thm").assert_refused(&["bad.thm:2:1", "visible"]);
    folder.remo("find m.als -o p.svg --project Tim").assert_refused(&["no type `Tim`", "Time, A"]);
}

/// The browser that `CHROMIUM` names, or else the one on the path.
fn browser() -> PathBuf {
    let on_path = || {
        let folders = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH")?));
        let names = ["chromium", "chromium-browser", "google-chrome"];
        folders.iter().flat_map(|folder| names.map(|name| folder.join(name))).find(|p| p.is_file())
    };
    let found = std::env::var_os("CHROMIUM").map(PathBuf::from).or_else(on_path);
    found.expect("install Chromium, or set CHROMIUM to its path")
}

fn is_root() -> bool {
    // SAFETY: `geteuid` takes no arguments and cannot fail.
    #[cfg(unix)]
    return unsafe { libc::geteuid() } == 0;
    #[cfg(not(unix))]
    return false;
}

/// Has the program write a page, runs `steps` in it, and returns what they `say`.
fn browse(folder: &Scratch, arguments: &str, steps: &str) -> serde_json::Value {
    finish(program(&folder.path("")).args(arguments.split(' ')).args(["-o", "page.html"]));
    let driver = format!(
        "<script>
        const said = [], say = (value) => said.push(value);
        const seen = (query) => [...document.querySelectorAll(query)]
            .filter((part) => part.getBoundingClientRect().width > 0);
        const words = (query) => seen(query).map((part) => part.textContent.trim());
        try {{ {steps} }} catch (error) {{ say(String(error)); }}
        document.documentElement.textContent = JSON.stringify(said);
        </script>"
    );
    std::fs::write(folder.path("driven.html"), folder.read("page.html") + &driver).unwrap();
    let shown = dump(&folder.path("driven.html"), &folder.path("profile"));
    let json = shown.find('[').zip(shown.rfind(']')).map(|(start, end)| &shown[start..=end]);
    let json = quick_xml::escape::unescape(json.unwrap_or_else(|| panic!("{shown}"))).unwrap();
    serde_json::from_str(&json).unwrap()
}

fn dump(page: &Path, profile: &Path) -> String {
    const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                         --disable-background-networking --disable-component-update --dump-dom";
    let mut command = Command::new(browser());
    command.args(FLAGS.split_whitespace()).args(is_root().then_some("--no-sandbox"));
    finish(command.arg(format!("--user-data-dir={}", profile.display())).arg(page)).out
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_hides_relations_and_pages_through_models() {
    let steps = "
        say(words('.node > text'));
        say(seen('img, b').length);
        say(words('.spec span')[0]);
        say(seen('.arrow').length);
        seen('label').find((label) => label.textContent !== 'S').click();
        say(seen('.arrow').length);
        for (const button of ['.on', '.on', '.on', '.back']) {
            seen(button)[0].click();
            say(words('figcaption').join());
        }
        say(seen('.arrow').length);";
    let said = browse(&folder(), "enumerate s.remo --graph g.csv", steps);
    let [second, third] = ["model 2 of 3", "model 3 of 3"];
    let comment = SPEC.lines().next();
    assert_eq!(said, serde_json::json!([NAMES, 0, comment, 2, 0, second, third, third, second, 0]));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_steps_through_a_trace() {
    let steps = "
        say(words('h2 .verdict').join());
        for (let state = 0; state < 3; state++) {
            const holder = seen('.node').find((node) => node.querySelector('title').textContent.includes('token'));
            say(words('figcaption') + ' ' + holder.querySelector('text').textContent);
            document.body.dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowRight', bubbles: true }));
        }";
    let said = browse(&folder(), "prove tokens.remo", steps);
    assert_eq!(said, serde_json::json!(["fails", "state 0 P0", "state 1 P1", "state 2 P2"]));
}
