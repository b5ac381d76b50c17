//! How long work tells a front end where it is, and learns that it should stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// Clones share one state: the work holds one and whoever waits for it holds another.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    stage: Arc<Mutex<Stage>>,
    cancelled: Arc<AtomicBool>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stage {
    pub label: String,
    pub done: u64,
    /// 0 when the size of the work is unknown.
    pub total: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

impl Progress {
    pub fn begin(&self, label: impl Into<String>, total: u64) -> Result<(), Cancelled> {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) =
            Stage { label: label.into(), done: 0, total };
        self.advance(0)
    }

    pub fn advance(&self, by: u64) -> Result<(), Cancelled> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).done += by;
        if self.cancelled.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub fn stage(&self) -> Stage {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
