//! A progress bar on standard error, for long work at a terminal.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::progress::Progress;
use crate::text;

/// Work that takes less than this shows no bar.
const BEAT: Duration = Duration::from_millis(150);

/// Runs `work` while a bar follows its progress. The bar is gone when this returns.
pub fn with_bar<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    if !std::io::stderr().is_terminal() {
        return work(progress);
    }
    std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let bar = ProgressBar::no_length();
            while finished.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                let stage = progress.stage();
                let template =
                    if stage.total > 0 { "{msg} [{bar:30}] {percent}%" } else { "{msg} {spinner}" };
                if let Ok(style) = ProgressStyle::with_template(template) {
                    bar.set_style(style.progress_chars("=> ").tick_chars("-\\|/ "));
                }
                bar.update(|state| {
                    state.set_len(stage.total);
                    state.set_pos(stage.done);
                });
                bar.set_message(text::printable(&stage.label).into_owned());
            }
            bar.finish_and_clear();
        });
        work(progress)
    })
}
