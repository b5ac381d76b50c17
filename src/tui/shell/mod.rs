//! What runs the screens: the stack, background jobs, the bars around a screen, and the terminal itself.

mod app;
mod chrome;
mod jobs;
mod naming;
mod session;
mod takeover;
mod terminal;
#[cfg(test)]
mod tests;

pub use app::App;
pub use jobs::{Job, JobKind, Jobs};
pub use session::{Session, sign_in_menu};
pub use terminal::run;
