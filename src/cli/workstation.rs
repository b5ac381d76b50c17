//! `indexdesk` with no command.

use std::sync::Arc;

use super::globals::{Globals, folders};
use crate::demo::Size;
use crate::desk::Desk;
use crate::tui::{self, Launch, OpenDemo};

pub fn run(globals: &Globals) -> anyhow::Result<()> {
    let desk = globals.desk_at(globals.store_or("store.duckdb")?, globals.keyring()?)?;
    let demo_desk = globals.demo_desk().map_err(|error| error.to_string());
    let open_demo: OpenDemo = Arc::new(move |_| {
        let desk = demo_desk.clone()?.at_demo_meeting();
        desk.for_making_demo().make_demo(Size::Full).map_err(|error| error.to_string())?;
        Ok(desk)
    });
    show(desk, Some(open_demo))
}

/// `demo` is None for the demo itself.
pub fn show(desk: Desk, demo: Option<OpenDemo>) -> anyhow::Result<()> {
    let bookmarks = folders().ok().map(|folders| folders.data_local_dir().join("bookmarks"));
    Ok(tui::run(desk, Launch { bookmarks, demo })?)
}
