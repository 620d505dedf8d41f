//! The open buffers and the folders around them. What is read from a buffer is kept until it, or a
//! file that it opens, changes.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::Refusal;
use super::positions::{Lines, path_of, uri_of};
use crate::api::editor::{Index, Span};
use crate::api::{Diagnostic, Session, Spec, write_file};

/// The most entries of the folders that a search for references looks at: about a second's work.
const MAX_ENTRIES: usize = 200_000;

/// A text that the editor has open.
pub(super) struct Buffer {
    pub uri: String,
    /// The name that the front ends know it by: its path, if it has one.
    pub name: String,
    /// The one path of its file.
    real: PathBuf,
    pub version: Value,
    pub lines: Rc<Lines>,
    spec: OnceCell<Result<Spec, Diagnostic>>,
    indexed: OnceCell<Rc<Indexed>>,
}

/// A symbol index with the lines of each source.
pub(super) struct Indexed {
    pub index: Index,
    pub lines: Vec<Lines>,
}

impl Indexed {
    /// That of a text, which is empty if the text cannot be decoded.
    pub fn new(session: &Session, name: &str, text: &str) -> Indexed {
        let index = session.index(name, text).unwrap_or_default();
        let lines = index.sources.iter().map(|source| Lines::new(source.text.clone())).collect();
        Indexed { index, lines }
    }

    /// The `Range` of a span.
    pub fn range(&self, span: Span) -> Value {
        self.lines[span.source as usize].range(span)
    }

    /// The name of the file that a span lies in.
    pub fn file(&self, span: Span) -> &str {
        &self.index.sources[span.source as usize].name
    }
}

/// All that the server knows of the editor's files.
pub(super) struct Workspace {
    plain: Session,
    /// The same, with each buffer in the place of its file.
    pub session: Session,
    buffers: BTreeMap<String, Buffer>,
    folders: Vec<PathBuf>,
    /// Diagnostics may have changed since this was last cleared.
    pub is_stale: bool,
    /// Holds the built-in modules and the answers that the editor is to show.
    scratch: OnceCell<std::io::Result<TempDir>>,
}

/// The one path of a file, as far as it exists.
pub(super) fn real(name: &str) -> PathBuf {
    Path::new(name).canonicalize().unwrap_or_else(|_| name.into())
}

/// Whether a source of this name is a module that is built in.
pub(super) fn is_built_in(name: &str) -> bool {
    name.starts_with('<')
}

impl Workspace {
    /// A workspace with nothing in it.
    pub fn new(session: Session) -> Workspace {
        let (buffers, folders, is_stale, scratch) = Default::default();
        Workspace { plain: session.clone(), session, buffers, folders, is_stale, scratch }
    }

    /// Takes the folders from the parameters of `initialize`.
    pub fn set_folders(&mut self, params: &Value) {
        let listed = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = listed.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
        self.folders = uris.filter_map(|uri| path_of(uri.as_str()?)).collect();
        self.folders.dedup();
    }

    /// Opens a buffer, or replaces its text.
    pub fn update(&mut self, document: &Value, text: &Value) {
        let (Some(uri), Some(text)) = (document["uri"].as_str(), text.as_str()) else { return };
        let untitled = || {
            let extension = if document["languageId"] == "alloy" { ".als" } else { "" };
            format!("{}{extension}", uri.replace('/', " "))
        };
        let name = match self.buffers.remove(uri) {
            Some(old) => old.name,
            None => path_of(uri).map_or_else(untitled, |path| path.display().to_string()),
        };
        let (real, version) = (real(&name), document["version"].clone());
        let (lines, (spec, indexed)) = (Rc::new(Lines::of_buffer(text)), Default::default());
        let buffer = Buffer { uri: uri.to_owned(), name, real, version, lines, spec, indexed };
        let changed = buffer.real.clone();
        self.buffers.insert(uri.to_owned(), buffer);
        self.forget(Some(&changed));
    }

    /// Closes a buffer, whose file is then read from the disk again.
    pub fn close(&mut self, uri: &str) {
        if let Some(buffer) = self.buffers.remove(uri) {
            self.forget(Some(&buffer.real));
        }
    }

    /// Notes that files may have changed on the disk.
    pub fn reread(&mut self) {
        self.forget(None);
    }

    /// Drops what may have been read from this file, or from any that is not a buffer's own.
    fn forget(&mut self, changed: Option<&Path>) {
        let is_changed =
            |name: &str| !is_built_in(name) && changed.is_none_or(|it| real(name) == it);
        for buffer in self.buffers.values_mut() {
            let is_valid = matches!(buffer.spec.get(), Some(Ok(spec))
                if !spec.sources().skip(1).any(|source| is_changed(source.0)));
            if !is_valid {
                (buffer.spec, buffer.indexed) = Default::default();
            }
        }
        let overlay = |session: Session, it: &Buffer| session.unsaved(&it.real, &it.lines.text);
        self.session = self.buffers.values().fold(self.plain.clone(), overlay);
        self.is_stale = true;
    }

    /// The open buffers.
    pub fn buffers(&self) -> impl Iterator<Item = &Buffer> {
        self.buffers.values()
    }

    /// The buffer of a URI.
    pub fn buffer(&self, uri: &Value) -> Result<&Buffer, Refusal> {
        let uri = uri.as_str().ok_or_else(|| Refusal::missing("uri"))?;
        self.buffers.get(uri).ok_or_else(|| Refusal::new(format!("{uri} is not open")))
    }

    /// The buffer that a request is about.
    pub fn document(&self, params: &Value) -> Result<&Buffer, Refusal> {
        self.buffer(&params["textDocument"]["uri"])
    }

    /// That buffer, with the offset of the request's position.
    pub fn cursor(&self, params: &Value) -> Result<(&Buffer, usize), Refusal> {
        let buffer = self.document(params)?;
        let offset = buffer.lines.offset(&params["position"]);
        Ok((buffer, offset.ok_or_else(|| Refusal::missing("position"))?))
    }

    /// The buffer of the source that has this name, if it is open.
    pub fn buffer_named(&self, name: &str) -> Option<&Buffer> {
        self.buffers().find(|buffer| buffer.name == name).or_else(|| {
            let real = real(name);
            self.buffers().find(|buffer| buffer.real == real)
        })
    }

    /// What a buffer reads as.
    pub fn spec<'a>(&self, buffer: &'a Buffer) -> &'a Result<Spec, Diagnostic> {
        buffer.spec.get_or_init(|| self.session.parse_spec(&buffer.name, &buffer.lines.text))
    }

    /// The symbol index of a buffer.
    pub fn indexed(&self, buffer: &Buffer) -> Rc<Indexed> {
        let make = || Rc::new(Indexed::new(&self.session, &buffer.name, &buffer.lines.text));
        buffer.indexed.get_or_init(make).clone()
    }

    /// The URI of a source, as the editor spells it if it has the file open.
    pub fn uri(&self, name: &str) -> String {
        self.buffer_named(name).map_or_else(|| uri_of(&real(name)), |buffer| buffer.uri.clone())
    }

    /// The `Location` of a span. A built-in module is written out for the editor to show.
    pub fn location(&self, indexed: &Indexed, span: Span) -> Result<Value, Refusal> {
        let source = &indexed.index.sources[span.source as usize];
        let uri = match is_built_in(&source.name) {
            true => {
                let name = source.name.trim_matches(['<', '>']).replace('/', "-");
                self.write(&format!("{name}.als"), &source.text)?
            }
            false => self.uri(&source.name),
        };
        Ok(json!({ "uri": uri, "range": indexed.range(span) }))
    }

    /// Writes a file that lasts as long as the server, and gives its URI.
    pub fn write(&self, name: &str, text: &str) -> Result<String, Refusal> {
        let folder = self.scratch.get_or_init(|| TempDir::with_prefix("remo-")).as_ref();
        let folder =
            folder.map_err(|error| Refusal::new(format!("no temporary folder: {error}")))?;
        let path = folder.path().join(name);
        write_file(&path, |out| out.write_all(text.as_bytes()))
            .map_err(|error| Refusal::new(error.message()))?;
        Ok(uri_of(&path))
    }

    /// The files with this extension in the folders, or beside `near` if the editor has named none.
    /// Hidden folders and links to folders are passed over.
    pub fn files(&self, extension: &str, near: &Path) -> Vec<PathBuf> {
        let (mut pending, mut files, mut seen) = (self.folders.clone(), Vec::new(), 0);
        let is_outside = !self.folders.iter().any(|folder| near.starts_with(folder));
        let beside = near.parent().filter(|_| is_outside).map(Path::to_owned);
        pending.extend(beside.clone());
        while let Some(folder) = pending.pop().filter(|_| seen < MAX_ENTRIES) {
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                let (path, is_folder) =
                    (entry.path(), entry.file_type().is_ok_and(|it| it.is_dir()));
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                seen += 1;
                if is_folder && !is_hidden && beside.as_ref() != Some(&folder) {
                    pending.push(path);
                } else if path.extension().is_some_and(|it| it == extension) && path.is_file() {
                    files.push(path);
                }
            }
        }
        files
    }
}
