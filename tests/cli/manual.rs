//! Every command in the README and the tutorial runs, and prints what the page says.
//!
//! A command is a line of a code block that starts with `remo ` or `$ remo `, or with the same
//! through `cargo run`. After a `$`, the lines up to the next command must appear in its output,
//! in order, but for those that are `...`. A block that starts with `// NAME` or `# NAME` is a file.

use std::path::Path;

use crate::support::{Scratch, finish, program};

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// The arguments of a command, up to a comment or a pipe.
fn arguments(line: &str) -> Option<Vec<&str>> {
    let line = line.trim_start_matches("$ ");
    let rest =
        line.strip_prefix("remo ").or_else(|| line.strip_prefix("cargo run --release -- "))?;
    let mut words = Vec::new();
    for (index, part) in rest.split('\'').enumerate() {
        if index % 2 == 1 {
            words.push(part);
            continue;
        }
        for word in part.split_whitespace() {
            if ["#", "|", ">"].contains(&word) {
                return Some(words);
            }
            words.push(word);
        }
    }
    Some(words)
}

fn run_page(name: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (page, scratch) =
        (std::fs::read_to_string(root.join(name)).unwrap(), Scratch::with(&[] as &[(&str, &str)]));
    copy(&root.join("specs"), &scratch.path("specs"));
    let mut commands = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let lines: Vec<&str> = block.lines().skip(1).collect();
        let title =
            lines.first().and_then(|first| first.strip_prefix("// ").or(first.strip_prefix("# ")));
        if let Some(file) = title.filter(|title| title.contains('.') && !title.contains(' ')) {
            std::fs::write(scratch.path(file), lines.join("\n")).unwrap();
            continue;
        }
        for (index, line) in lines.iter().enumerate() {
            let Some(arguments) = arguments(line) else { continue };
            let run = finish(program(&scratch.path(".")).args(arguments));
            assert!(matches!(run.status, 0 | 1), "{name}: {line}\n{run:?}");
            let shown = lines[index + 1..]
                .iter()
                .take_while(|next| line.starts_with('$') && !next.starts_with('$'));
            let mut printed = run.out.lines().map(str::trim);
            for wanted in shown.map(|line| line.trim()).filter(|line| !["", "..."].contains(line)) {
                assert!(
                    printed.any(|line| line == wanted),
                    "{name}: {line}\nlacks {wanted}\n{}",
                    run.out
                );
            }
            commands += 1;
        }
    }
    assert!(commands > 0, "{name} has no command");
}

#[test]
fn the_readme_runs() {
    run_page("README.md");
}

#[test]
fn the_page_on_mace4_and_tptp_runs() {
    run_page("docs/first-order.md");
}

#[test]
fn the_tutorial_runs() {
    run_page("docs/tutorial.md");
}
