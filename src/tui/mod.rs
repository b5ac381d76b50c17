//! The workstation. No index logic and no SQL: screens draw what `report` says and act through `desk`.
//!
//! A key becomes an [`Action`] through the one table in `keys`, the top [`Screen`] of the stack changes its
//! state, and the stack is drawn again. A screen asks for everything else through its [`Context`].

mod advice;
mod bookmark;
mod canvas;
mod context;
mod dialogs;
#[cfg(test)]
mod harness;
mod home;
mod import;
mod index;
mod input;
mod keys;
mod prose;
mod record;
mod review;
mod screen;
mod sheets;
mod shell;
#[cfg(test)]
mod tests;
mod theme;
mod what_if;
mod widgets;
mod writing;

use std::path::PathBuf;

use crate::desk::Desk;
use bookmark::Bookmark;
use canvas::Canvas;
use context::{Context, Problem};
use input::Input;
use keys::{Action, Offer};
use screen::{Heading, Screen};

pub use home::OpenDemo;

pub struct Launch {
    /// Where each store's bookmark is kept.
    pub bookmarks: Option<PathBuf>,
    /// How Home reaches the demo. None in the demo itself, which opens with hints.
    pub demo: Option<OpenDemo>,
}

/// Runs the workstation until the user quits.
pub fn run(desk: Desk, launch: Launch) -> std::io::Result<()> {
    let session = shell::Session::new(desk, launch.bookmarks, launch.demo.is_none());
    shell::run(session, home::HomeScreen::new(launch.demo))
}
