//! Counters for `--stats`, and the line that a progress display shows.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Named figures in the order of their first report.
///
/// Every method but [`advance`](Stats::advance) takes a lock: count locally in a loop and report once.
#[derive(Debug, Default)]
pub(crate) struct Stats {
    figures: Mutex<Vec<(String, Figure)>>,
    stage: Mutex<String>,
    done: AtomicU64,
}

#[derive(Debug)]
enum Figure {
    Count(u64),
    Text(String),
}

impl Stats {
    /// Adds to a counter.
    pub fn add(&self, name: &str, amount: u64) {
        self.update(name, |old| Figure::Count(old.saturating_add(amount)));
    }

    /// Raises a high-water mark.
    pub fn max(&self, name: &str, value: u64) {
        self.update(name, |old| Figure::Count(old.max(value)));
    }

    /// Sets a figure that is not a counter.
    pub fn set(&self, name: &str, value: impl fmt::Display) {
        self.update(name, |_| Figure::Text(value.to_string()));
    }

    /// Every figure, as text.
    pub fn figures(&self) -> Vec<(String, String)> {
        let text = |figure: &Figure| match figure {
            Figure::Count(count) => count.to_string(),
            Figure::Text(text) => text.clone(),
        };
        lock(&self.figures).iter().map(|(name, figure)| (name.clone(), text(figure))).collect()
    }

    /// Names what is being worked on now, and restarts the count of finished steps.
    pub fn begin(&self, stage: impl Into<String>) {
        *lock(&self.stage) = stage.into();
        self.done.store(0, Relaxed);
    }

    /// Counts finished steps (models, bags, states) of the current stage.
    pub fn advance(&self, steps: u64) {
        self.done.fetch_add(steps, Relaxed);
    }

    /// The current stage and its finished steps.
    pub fn progress(&self) -> (String, u64) {
        (lock(&self.stage).clone(), self.done.load(Relaxed))
    }

    fn update(&self, name: &str, change: impl FnOnce(u64) -> Figure) {
        let mut figures = lock(&self.figures);
        match figures.iter_mut().find(|(known, _)| known == name) {
            Some((_, figure)) => {
                *figure = change(if let Figure::Count(old) = figure { *old } else { 0 });
            }
            None => figures.push((name.to_owned(), change(0))),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
