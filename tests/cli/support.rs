//! Running the program on files in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A finished run.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    /// Standard output as JSON.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    /// Asserts a refusal of bad input whose message has all these parts.
    #[track_caller]
    pub fn assert_refused(&self, parts: &[&str]) {
        assert!(self.status == 2 && parts.iter().all(|part| self.err.contains(part)), "{self:?}");
    }
}

/// A folder that is removed at the end of the test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A folder that holds these files.
    pub fn with(files: &[(&str, impl AsRef<[u8]>)]) -> Scratch {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        for (name, content) in files {
            let path = scratch.path(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        scratch
    }

    /// The path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The text of a file in the folder.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the program in the folder, on arguments separated by spaces.
    pub fn remo(&self, arguments: &str) -> Run {
        finish(program(self.0.path()).args(arguments.split_whitespace()))
    }
}

/// Runs the program at the project's root, on arguments separated by spaces.
pub fn remo(arguments: &str) -> Run {
    finish(program(Path::new(env!("CARGO_MANIFEST_DIR"))).args(arguments.split_whitespace()))
}

/// The program, ready to be given arguments.
pub fn program(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_remo"));
    command.current_dir(folder).stdin(Stdio::null());
    command
}

/// Runs a command to its end.
pub fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap_or(-1),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
