//! The workstation. No index logic and no SQL: screens draw what `report` says and act through `desk`.
//!
//! A key becomes an [`Action`] through the one table in `keys`, the top [`Screen`] of the stack changes its
//! state, and the stack is drawn again. A screen asks for everything else through its [`Context`].

mod canvas;
mod context;
mod dialogs;
#[cfg(test)]
mod harness;
mod input;
mod keys;
mod prose;
mod screen;
mod sheets;
mod shell;
mod theme;
mod widgets;

use canvas::Canvas;
use context::{Context, Problem};
use input::Input;
use keys::{Action, Offer};
use screen::{Heading, Screen};
