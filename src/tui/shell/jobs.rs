//! Work that runs off the drawing thread.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::progress::Progress;
use crate::tui::{Context, Problem, Screen};

/// Quicker work shows no progress, so that the screen does not flicker.
const NOTICEABLE: Duration = Duration::from_millis(200);

type Outcome = Result<Box<dyn Any + Send>, Problem>;
type Work = Box<dyn FnOnce(&Progress) -> Outcome + Send>;
type Done = Box<dyn FnOnce(&mut dyn Any, Box<dyn Any + Send>, &mut Context)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum JobKind {
    /// Started by [`Screen::refresh`]. It stops only when its screen closes, or the screen would stay stale.
    Refresh,
    Read,
    /// Leads to a form. Keys wait for it, or a reason typed early would be taken as commands.
    Prelude,
    Write,
}

pub struct Job {
    pub kind: JobKind,
    label: &'static str,
    work: Work,
    done: Done,
}

impl Job {
    pub fn new<S: Screen, T: Send + 'static>(
        kind: JobKind,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(&mut S, T, &mut Context) + 'static,
    ) -> Self {
        Self::untyped(kind, label, work, move |screen, value, cx| {
            debug_assert!(screen.is::<S>(), "`{label}` answers to a screen that did not start it");
            if let Some(screen) = screen.downcast_mut() {
                done(screen, value, cx);
            }
        })
    }

    pub fn untyped<T: Send + 'static>(
        kind: JobKind,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Result<T, Problem> + Send + 'static,
        done: impl FnOnce(&mut dyn Any, T, &mut Context) + 'static,
    ) -> Self {
        let work: Work = Box::new(|progress| Ok(Box::new(work(progress)?)));
        let done: Done = Box::new(move |screen, value, cx| {
            if let Ok(value) = value.downcast() {
                done(screen, *value, cx);
            }
        });
        Self { kind, label, work, done }
    }
}

pub struct Running {
    pub kind: JobKind,
    pub label: &'static str,
    pub progress: Progress,
    pub started: Instant,
    /// The id of the screen that started it.
    pub owner: u64,
    done: Done,
    outcome: mpsc::Receiver<Outcome>,
    next: Option<Job>,
}

/// A job's end, to hand to its screen.
pub struct Finished {
    pub owner: u64,
    pub kind: JobKind,
    pub outcome: Outcome,
    pub done: Done,
}

pub struct Jobs {
    running: Vec<Running>,
    /// Tells the event loop that a job ended. With none, jobs run at once on the caller's thread.
    wake: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Jobs {
    pub fn threaded(wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self { running: Vec::new(), wake: Some(Arc::new(wake)) }
    }

    #[cfg(test)]
    pub fn inline() -> Self {
        Self { running: Vec::new(), wake: None }
    }

    pub fn start(&mut self, owner: u64, job: Job) {
        let same = |running: &&mut Running| (running.owner, running.label) == (owner, job.label);
        if job.kind != JobKind::Write
            && let Some(running) = self.running.iter_mut().find(same)
        {
            running.progress.cancel();
            running.next = Some(job);
            return;
        }
        let Job { kind, label, work, done } = job;
        let (progress, (sender, outcome)) = (Progress::default(), mpsc::channel());
        let shared = progress.clone();
        // Nobody listens if the job was abandoned, so a failure to send is no fault.
        match self.wake.clone() {
            None => {
                let _ = sender.send(work(&shared));
            }
            Some(wake) => {
                std::thread::spawn(move || {
                    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&shared)));
                    let _ = sender.send(outcome.unwrap_or_else(|cause| Err(fault(label, &*cause))));
                    wake();
                });
            }
        }
        let started = Instant::now();
        self.running.push(Running {
            kind,
            label,
            progress,
            started,
            owner,
            done,
            outcome,
            next: None,
        });
    }

    pub fn take_finished(&mut self) -> Option<Finished> {
        loop {
            let ended = |(at, job): (usize, &Running)| Some((at, job.outcome.try_recv().ok()?));
            let (at, outcome) = self.running.iter().enumerate().find_map(ended)?;
            let Running { kind, owner, done, next, .. } = self.running.remove(at);
            let superseded = next.map(|next| self.start(owner, next)).is_some();
            // A superseded job was asked to stop, so its error means nothing.
            if !superseded || outcome.is_ok() {
                return Some(Finished { owner, kind, outcome, done });
            }
        }
    }

    /// Stops the jobs that `which` picks. A write is only asked to stop: it may already be on disk.
    pub fn cancel(&mut self, which: impl Fn(&Running) -> bool) {
        self.running.iter().filter(|job| which(job)).for_each(|job| job.progress.cancel());
        self.running.retain(|job| job.kind == JobKind::Write || !which(job));
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    pub fn holds_keys(&self) -> bool {
        self.running.iter().any(|job| matches!(job.kind, JobKind::Write | JobKind::Prelude))
    }

    pub fn is_writing(&self) -> bool {
        self.running.iter().any(|job| job.kind == JobKind::Write)
    }

    /// The newest job that has run long enough to be shown.
    pub fn noticeable(&self) -> Option<&Running> {
        self.running.iter().rev().find(|job| job.started.elapsed() >= NOTICEABLE)
    }
}

fn fault(label: &str, cause: &(dyn Any + Send)) -> Problem {
    let cause =
        cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref().copied());
    Problem::new(format!(
        "{label} met a fault in indexdesk: {}. Decisions that \
         were confirmed are safe. Please report this.",
        cause.unwrap_or("unknown cause")
    ))
}
