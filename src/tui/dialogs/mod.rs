//! Dialogs that any screen can open.

mod field;
mod form;
mod menu;
mod message;

pub use field::Field;
pub use form::Form;
pub use menu::{Item, Menu, palette};
pub use message::{Confirm, Message};

/// Inside the frame. It fits a window of 80 columns.
const WIDTH: u16 = 70;
