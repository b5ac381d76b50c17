//! Dialogs that any screen can open.

mod field;
mod form;
mod menu;
mod message;
mod questions;

use std::path::PathBuf;

use super::Problem;
use crate::market::Date;

pub use field::Field;
pub use form::Form;
pub use menu::{Item, Menu, palette};
pub use message::{Confirm, Message};
pub use questions::{Questions, Typed};

/// Inside the frame. It fits a window of 80 columns.
const WIDTH: u16 = 70;

/// A path as a person types it, made absolute so that a message can say where the file went.
pub fn typed_path(typed: &str) -> Result<PathBuf, Problem> {
    let in_home = typed.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    Ok(std::path::absolute(in_home.unwrap_or_else(|| typed.into()))?)
}

pub fn typed_date(typed: &str) -> Result<Date, Problem> {
    let whole_year = typed.find('-') == Some(4);
    let date = typed.parse().ok().filter(|_| whole_year);
    date.ok_or_else(|| Problem::new(format!("`{typed}` is not a date: write it as 2024-09-20.")))
}
