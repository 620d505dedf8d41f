//! Reading the files whenever one is saved, and answering their topics in turn.

use std::path::{Path, PathBuf};
use std::thread::Scope;
use std::time::{Duration, Instant, SystemTime};

use super::Loaded;
use super::workspace::{Row, Stage, Workspace, lock, survive};
use crate::api::{Diagnostic, Error, View};

/// How often the files and the waiting topics are looked at.
const PERIOD: Duration = Duration::from_millis(40);
/// The topics that run at once unasked. With two, one that never ends does not hold up the rest.
const AT_ONCE: usize = 2;
/// The extensions of the files that a spec can open.
const MODULES: [&str; 6] = ["als", "md", "remo", "p", "ax", "in"];
/// A larger file that could not be read as a spec is not shown.
const MAX_SHOWN: u64 = 16 << 20;

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

fn folder_of(file: &Path) -> Option<PathBuf> {
    file.parent().map(|parent| parent.join("."))
}

/// Watches and answers until the process ends.
pub(super) fn run(workspace: &Workspace<'_>) -> ! {
    let stamped = |path: PathBuf| (stamp(&path), path);
    let mut found = Vec::new();
    let folder = folder_of(&workspace.project.files[0]);
    std::thread::scope(|scope| {
        loop {
            // What is known is stamped before it is read, so that no save goes unnoticed.
            let known = workspace.project.files.iter().cloned().chain(found).chain(folder.clone());
            let mut watched = Vec::from_iter(known.map(stamped));
            found = reload(workspace);
            watched
                .retain(|(_, path)| workspace.project.files.contains(path) || found.contains(path));
            watched.extend(found.iter().cloned().map(stamped));
            while watched.iter().all(|(seen, path)| stamp(path) == *seen) {
                start_next(workspace, scope);
                std::thread::sleep(PERIOD);
            }
            // An editor may empty or remove a file for a moment while it saves.
            std::thread::sleep(2 * PERIOD);
        }
    })
}

/// Reads the files in the place of all that was known, and gives the further paths to watch.
fn reload(workspace: &Workspace<'_>) -> Vec<PathBuf> {
    let project = &workspace.project;
    {
        let mut state = workspace.state();
        state.stop(None);
        state.is_loading = true;
    }
    lock(&workspace.notes).clear();
    let (mut topics, mut view) = (Vec::new(), View::default());
    let mut folder = None;
    let (sources, diagnostics) = match survive(|| (project.load)(&project.session)).flatten() {
        Ok(Loaded { spec, posed }) => {
            let error = posed.map(|posed| (topics, view) = posed).err();
            let all = error.into_iter().flat_map(Diagnostic::all).chain(spec.warnings().to_vec());
            let own = spec.sources().filter(|(name, _)| Path::new(name).is_file());
            (own.map(|(name, text)| (name.to_owned(), text.to_owned())).collect(), all.collect())
        }
        Err(error) => {
            // A module that is missing may yet be made.
            folder = folder_of(&project.files[0]);
            let all = error.all();
            (unreadable_sources(&project.files[0], &all), all)
        }
    };
    let row = |topic| Row {
        topic: std::sync::Arc::new(topic),
        stage: Stage::Waiting { is_urgent: false },
        outcomes: Vec::new(),
    };
    let mut state = workspace.state();
    state.stop(None);
    state.tasks.clear();
    (state.sources, state.diagnostics, state.view) = (sources, diagnostics, view);
    (state.generation, state.is_loading) = (state.generation + 1, false);
    state.rows = topics.into_iter().map(row).collect();
    state.sources.iter().map(|(name, _)| PathBuf::from(name)).chain(folder).collect()
}

/// The text of a spec that has errors, and that of each of its modules that has some.
fn unreadable_sources(spec: &Path, errors: &[Diagnostic]) -> Vec<(String, String)> {
    let is_module =
        |path: &&Path| path.extension().is_some_and(|it| MODULES.iter().any(|m| it == *m));
    let places = errors.iter().filter_map(|error| Some(Path::new(error.place()?.0)));
    let mut paths = vec![spec];
    for path in places.filter(is_module) {
        paths.extend((!paths.contains(&path)).then_some(path));
    }
    let source = |path: &Path| {
        stamp(path).filter(|&(_, length)| length <= MAX_SHOWN && path.is_file())?;
        let text = String::from_utf8_lossy(&std::fs::read(path).ok()?).replace("\r\n", "\n");
        Some((path.display().to_string(), text.trim_start_matches('\u{feff}').replace('\r', "\n")))
    };
    paths.into_iter().filter_map(source).collect()
}

/// Starts each topic whose turn has come.
fn start_next<'scope>(workspace: &'scope Workspace<'_>, scope: &'scope Scope<'scope, '_>) {
    loop {
        let mut state = workspace.state();
        let running = state.rows.iter().filter(|row| matches!(row.stage, Stage::Running)).count();
        let is_due = |row: &Row| matches!(row.stage, Stage::Waiting { is_urgent } if is_urgent || running < AT_ONCE);
        let Some(at) = state.rows.iter().position(is_due) else { return };
        state.rows[at].stage = Stage::Running;
        let (topic, generation) = (state.rows[at].topic.clone(), state.generation);
        let ticket = workspace.begin(&mut state, at, "solving");
        drop(state);
        scope.spawn(move || {
            let start = Instant::now();
            let answer = survive(|| topic.answer(&ticket.session, false)).map_err(Error::from);
            drop(ticket);
            let mut state = workspace.state();
            if state.generation == generation {
                let row = &mut state.rows[at];
                (row.stage, row.outcomes) = match answer.flatten() {
                    Ok(outcome) => (Stage::Done(start.elapsed()), vec![outcome.into()]),
                    Err(error) => (Stage::Failed(error), Vec::new()),
                };
                drop(state);
                start_next(workspace, scope);
            }
        });
    }
}
