//! Finding and instantiating modules, and looking names up in them.

mod dialects;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::{FieldId, FunctionId, Program, Sig, SigId};
use super::syntax::{File, Name, Open};
use super::{library, parse};
use crate::formats::{Diagnostic, Files, Source};
use crate::span::Span;

/// The most module instances that a model may have.
const MAX_MODULES: usize = 2000;

type Loaded<T> = Result<T, Vec<Diagnostic>>;

/// What a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Sig(SigId),
    Field(FieldId),
    Function(FunctionId),
    /// By its module, and its place among that file's macros.
    Macro(usize, usize),
    /// Likewise.
    Assertion(usize, usize),
}

struct Opened {
    alias: Option<String>,
    path: String,
    module: usize,
    private: bool,
}

/// A file with arguments for its parameters.
pub(super) struct Module {
    pub file: Rc<File>,
    pub source: usize,
    /// What stands before its names in an answer.
    pub prefix: String,
    /// Its signatures, in the order of their names in the file.
    pub sigs: Vec<SigId>,
    arguments: Vec<SigId>,
    opens: Vec<Opened>,
    /// The other modules whose names it sees unqualified.
    visible: Vec<usize>,
    /// Each item with whether it is private.
    names: FxHashMap<String, Vec<(Item, bool)>>,
}

/// All instances; the first is the user's file.
#[derive(Default)]
pub(super) struct Modules(pub Vec<Module>);

impl Modules {
    /// Reads the user's file and all that it opens, and gives `program` their signatures.
    pub fn load(root: Source, files: &Files, program: &mut Program) -> Loaded<Modules> {
        let built_in = |name: &str| Sig { name: name.to_owned(), ..Sig::default() };
        program.sigs.extend(SigId::BUILT_IN.map(built_in));
        let (modules, parsed, opening) = Default::default();
        let mut loader = Loader { program, files, modules, parsed, opening };
        loader.add_source(root, None)?;
        let mut arguments = Vec::new();
        for (Name { text, span }, _) in &loader.parsed[0].1.parameters {
            arguments.push(SigId(loader.program.sigs.len()));
            loader.program.sigs.push(Sig { name: text.clone(), span: *span, ..Sig::default() });
        }
        loader.instantiate(0, arguments, String::new())?;
        let mut modules = loader.modules;
        modules.settle_dialects(program)?;
        Ok(modules)
    }

    /// Makes a name of a module stand for one more item.
    pub fn define(&mut self, module: usize, name: &str, item: Item, private: bool) {
        self.0[module].names.entry(name.to_owned()).or_default().push((item, private));
    }

    /// The items that `module` itself declares under a name, as `viewer` sees them.
    pub fn own(&self, module: usize, name: &str, viewer: usize) -> impl Iterator<Item = Item> {
        let entries = self.0[module].names.get(name).into_iter().flatten();
        entries.filter(move |(_, private)| module == viewer || !private).map(|&(item, _)| item)
    }

    /// All that a name, perhaps qualified, can stand for in a module.
    pub fn lookup(&self, viewer: usize, name: &str) -> Vec<Item> {
        if let Some(index) = SigId::BUILT_IN.iter().position(|&known| known == name) {
            return vec![Item::Sig(SigId(index))];
        }
        let mut items = Vec::new();
        if name.contains('/') {
            self.qualified(viewer, name.strip_prefix("this/").unwrap_or(name), viewer, &mut items);
        } else {
            for &module in [viewer].iter().chain(&self.0[viewer].visible) {
                self.qualified(module, name, viewer, &mut items);
            }
        }
        items
    }

    fn qualified(&self, module: usize, name: &str, viewer: usize, items: &mut Vec<Item>) {
        for item in self.own(module, name, viewer) {
            if !items.contains(&item) {
                items.push(item);
            }
        }
        let opens = self.0[module].opens.iter().filter(|open| module == viewer || !open.private);
        let past = |prefix: &str| name.strip_prefix(prefix)?.strip_prefix('/');
        let by_alias = opens.clone().find_map(|open| Some((open, past(open.alias.as_ref()?)?)));
        let by_path = || opens.clone().find_map(|open| Some((open, past(&open.path)?)));
        if let Some((open, rest)) = by_alias.or_else(by_path) {
            self.qualified(open.module, rest, viewer, items);
        }
    }

    /// The one signature that a name stands for.
    pub fn sig(&self, module: usize, name: &Name, program: &Program) -> Result<SigId, Diagnostic> {
        let items = self.lookup(module, &name.text);
        let mut sigs =
            items.iter().filter_map(|item| if let Item::Sig(id) = item { Some(*id) } else { None });
        let (text, error) = (&name.text, |message| program.error(name.span, message));
        match (sigs.next(), sigs.next()) {
            (Some(only), None) => Ok(only),
            (Some(a), Some(b)) => Err(error(format!(
                "`{text}` may be `{}` or `{}`",
                program[a].name, program[b].name
            ))),
            _ => Err(error(format!("there is no signature `{text}`"))
                .suggest(text, program.sigs.iter().map(|sig| sig.name.as_str()))),
        }
    }

    /// The module that `importer` opens by this path.
    #[cfg(feature = "lsp")]
    pub fn opened(&self, importer: usize, path: &str) -> Option<usize> {
        self.0[importer].opens.iter().find(|open| open.path == path).map(|open| open.module)
    }

    /// The names that a module sees unqualified.
    pub fn known(&self, viewer: usize) -> impl Iterator<Item = &str> {
        let modules = self.0[viewer].visible.iter().copied().chain([viewer]);
        modules.flat_map(move |module| {
            let names = self.0[module].names.keys().map(String::as_str);
            names.filter(move |name| self.own(module, name, viewer).next().is_some())
        })
    }
}

struct Loader<'a> {
    program: &'a mut Program,
    files: &'a Files,
    modules: Modules,
    /// For each source, the true path of its file (none if it is built in) and its syntax.
    parsed: Vec<(Option<PathBuf>, Rc<File>)>,
    /// The sources that are being instantiated, outermost first.
    opening: Vec<usize>,
}

impl Loader<'_> {
    fn add_source(&mut self, source: Source, built_in: Option<&'static str>) -> Loaded<usize> {
        let index = self.parsed.len();
        let (path, file) = match built_in {
            Some(text) => (None, library::read(text, &source, index as u32).map_err(|e| vec![e])?),
            None => (Some(true_path(source.name.as_ref())), parse::file(&source, index as u32)?),
        };
        self.parsed.push((path, Rc::new(file)));
        self.program.sources.push(source);
        Ok(index)
    }

    /// The folder of a source's file; that of the user's file for a built-in module.
    fn folder(&self, source: usize) -> &Path {
        let source = if self.parsed[source].0.is_some() { source } else { 0 };
        Path::new(&self.program.sources[source].name).parent().unwrap_or(Path::new(""))
    }

    /// The file that `open path` means in a source by Alloy's rule, if there is one.
    fn locate(&self, importer: usize, path: &str) -> Option<PathBuf> {
        let importer = if self.parsed[importer].0.is_some() { importer } else { 0 };
        let (mut own, mut rest) = (self.parsed[importer].1.name.as_str(), path);
        while let (Some(ours), Some(theirs)) = (own.split_once('/'), rest.split_once('/'))
            && ours.0 == theirs.0
        {
            (own, rest) = (ours.1, theirs.1);
        }
        let stem = self.folder(importer).join("../".repeat(own.matches('/').count())).join(rest);
        ["als", "md"].map(|ending| stem.with_extension(ending)).into_iter().find(|f| f.is_file())
    }

    /// For a model that has been moved, or written where file names ignore case: the file at `path`
    /// from the importer's folder, or else one there with the module's last name.
    fn guess(&self, importer: usize, path: &str) -> Option<PathBuf> {
        let (folder, file) = (self.folder(importer), format!("{path}.als"));
        let wanted = Path::new(&file).file_name()?;
        let beside = || {
            let entries = Path::new(".").join(folder).read_dir().ok()?.flatten();
            let names = entries.map(|entry| entry.file_name());
            Some(folder.join(names.filter(|name| name.eq_ignore_ascii_case(wanted)).min()?))
        };
        Some(folder.join(&file)).filter(|file| file.is_file()).or_else(beside)
    }

    fn source_of(&mut self, importer: usize, path: &Name) -> Loaded<usize> {
        let built_in = library::MODULES.iter().find(|(name, _)| *name == path.text);
        let (file, guessed) = match (self.locate(importer, &path.text), built_in) {
            (Some(file), _) => (file, false),
            (None, Some((name, text))) => {
                let name = format!("<{name}>");
                return match self.program.sources.iter().position(|source| source.name == name) {
                    Some(index) => Ok(index),
                    None => self.add_source(Source::new(name, *text), Some(text)),
                };
            }
            (None, None) => {
                let missing = || {
                    let message = format!("there is no module `{}`", path.text);
                    let error = self.program.error(path.span, message);
                    vec![error.suggest(&path.text, library::MODULES.map(|(name, _)| name))]
                };
                (self.guess(importer, &path.text).ok_or_else(missing)?, true)
            }
        };
        let identity = Some(true_path(&file));
        if let Some(index) = self.parsed.iter().position(|(known, _)| *known == identity) {
            return Ok(index);
        } else if guessed {
            self.program.notes.push(format!("`{}` is taken to be {}", path.text, file.display()));
        }
        self.add_source(self.files.read(&file, Files::MAX_TEXT).map_err(|error| vec![error])?, None)
    }

    fn instantiate(
        &mut self,
        source: usize,
        arguments: Vec<SigId>,
        prefix: String,
    ) -> Loaded<usize> {
        let (id, file) = (self.modules.0.len(), self.parsed[source].1.clone());
        let (sigs, opens, visible, names) = Default::default();
        let (own, given) = (file.clone(), arguments.clone());
        let module = Module { file: own, source, prefix, sigs, arguments, opens, visible, names };
        self.modules.0.push(module);
        for ((name, exactly), sig) in file.parameters.iter().zip(given) {
            self.modules.define(id, &name.text, Item::Sig(sig), true);
            if *exactly {
                self.program[sig].made_exact_by = Some(file.name.clone());
            }
        }
        for (name, sig) in file.sigs.iter().flat_map(|sig| sig.names.iter().map(move |n| (n, sig)))
        {
            let reserved = ["none", "iden", "this"].iter().chain(&SigId::BUILT_IN);
            if self.modules.own(id, &name.text, id).next().is_some()
                || reserved.into_iter().any(|word| *word == name.text)
            {
                return Err(vec![
                    self.program.error(name.span, format!("`{}` is taken", name.text)),
                ]);
            }
            let new = SigId(self.program.sigs.len());
            self.modules.define(id, &name.text, Item::Sig(new), sig.qualifiers.private);
            self.modules.0[id].sigs.push(new);
            self.program.sigs.push(Sig {
                name: format!("{}{}", self.modules.0[id].prefix, name.text),
                span: name.span,
                qualifiers: sig.qualifiers,
                kinship: sig.kinship,
                ..Sig::default()
            });
        }
        self.opening.push(source);
        // An argument may be a signature of a module that is opened further down.
        let mut pending = opens_of(&file, source);
        while !pending.is_empty() {
            let known = |name| self.modules.sig(id, name, self.program).is_ok();
            let ready = pending.iter().position(|open| open.arguments.iter().all(known));
            self.open(id, pending.remove(ready.unwrap_or(0)))?;
        }
        self.opening.pop();
        Ok(id)
    }

    fn open(&mut self, importer: usize, open: Open) -> Loaded<()> {
        let Open { path, arguments, alias, private } = open;
        let source = self.source_of(self.modules.0[importer].source, &path)?;
        let arguments = arguments.iter().map(|name| self.modules.sig(importer, name, self.program));
        let arguments =
            arguments.collect::<Result<Vec<SigId>, Diagnostic>>().map_err(|e| vec![e])?;
        let refuse = |message: String| Err(vec![self.program.error(path.span, message)]);
        let wanted = self.parsed[source].1.parameters.len();
        if arguments.len() != wanted {
            let given = arguments.len();
            return refuse(format!("`{}` takes {wanted} argument(s), not {given}", path.text));
        } else if self.opening.contains(&source) {
            return refuse(format!("`{}` opens itself, directly or through others", path.text));
        } else if self.modules.0.len() >= MAX_MODULES {
            return refuse(format!("a model may have at most {MAX_MODULES} modules"));
        }
        let last = path.text.rsplit('/').next().unwrap_or_default().to_owned();
        let alias = alias.map(|alias| alias.text).unwrap_or(last);
        let same = |module: &Module| module.source == source && module.arguments == arguments;
        let module = match self.modules.0.iter().position(same) {
            Some(module) => module,
            None => self.instantiate(source, arguments, self.fresh_prefix(importer, &alias))?,
        };
        let taken = |open: &Opened| open.alias.as_ref() == Some(&alias);
        let alias = (!self.modules.0[importer].opens.iter().any(taken)).then_some(alias);
        self.modules.0[importer].opens.push(Opened { alias, path: path.text, module, private });
        let mut reached = vec![module];
        while let Some(next) = reached.pop() {
            if !self.modules.0[importer].visible.contains(&next) {
                self.modules.0[importer].visible.push(next);
                let shared = self.modules.0[next].opens.iter().filter(|open| !open.private);
                reached.extend(shared.map(|open| open.module));
            }
        }
        Ok(())
    }

    fn fresh_prefix(&self, importer: usize, alias: &str) -> String {
        let stem = format!("{}{alias}", self.modules.0[importer].prefix);
        let (mut prefix, mut number) = (format!("{stem}/"), 1);
        while self.modules.0.iter().any(|module| module.prefix == prefix) {
            number += 1;
            prefix = format!("{stem}{number}/");
        }
        prefix
    }
}

fn true_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The opens that a file writes, those with an alias first, and then those that it implies.
fn opens_of(file: &File, source: usize) -> Vec<Open> {
    let span = Span { source: source as u32, ..Span::default() };
    let name = |text: &str| Name { text: text.to_owned(), span };
    let implied = |path: &str, arguments: &[Name], alias: Option<&str>| Open {
        path: name(path),
        arguments: arguments.to_vec(),
        alias: alias.map(name),
        private: false,
    };
    let mut opens = file.opens.clone();
    opens.sort_by_key(|open| open.alias.is_none());
    let enums = file.sigs.iter().filter(|sig| sig.qualifiers.is_enum);
    opens.extend(enums.map(|sig| implied("util/ordering", &sig.names, None)));
    if file.uses_seq && file.name != "util/sequniv" {
        opens.push(implied("util/sequniv", &[], Some("seq")));
    }
    if file.name != "util/integer" {
        opens.push(implied("util/integer", &[], None));
    }
    opens
}
