//! Why an import is refused: where, the cause, and the setting that would settle it.

use std::fmt;
use std::sync::Arc;

use super::settings::{SKIP_BAD_ROWS, Setting};
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// Empty if the problem is with the import as a whole.
    pub file: Arc<str>,
    pub line: Option<u32>,
    /// The heading, as the file spells it.
    pub column: Option<String>,
    pub cause: String,
    /// Set if nothing is wrong but that the file leaves something open.
    pub asks: Option<&'static Setting>,
    /// The likely answer, where that is typed.
    pub suggestion: Option<String>,
    /// Whether it is a fault of one row, which the import can do without.
    pub is_skippable: bool,
    /// The line of the same file that this one conflicts with.
    pub other_line: Option<u32>,
}

impl Problem {
    pub fn new(file: &Arc<str>, cause: impl Into<String>) -> Self {
        Self {
            file: file.clone(),
            line: None,
            column: None,
            cause: cause.into(),
            asks: None,
            suggestion: None,
            is_skippable: false,
            other_line: None,
        }
    }

    pub fn general(cause: impl Into<String>) -> Self {
        Self::new(&"".into(), cause)
    }

    pub fn on(self, line: u32) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn under(self, heading: &str) -> Self {
        Self { column: Some(clipped(heading)).filter(|heading| !heading.is_empty()), ..self }
    }

    pub fn asking(self, setting: &'static Setting) -> Self {
        Self { asks: Some(setting), ..self }
    }

    pub fn suggesting(self, answer: impl Into<String>) -> Self {
        Self { suggestion: Some(answer.into()), ..self }
    }

    /// The setting that gets the import past it.
    pub fn remedy(&self) -> Option<&'static Setting> {
        self.asks.or(self.is_skippable.then_some(&SKIP_BAD_ROWS))
    }

    /// "prices.csv, line 7, column close".
    pub fn place(&self) -> String {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        let column = self.column.as_ref().map(|name| format!(", column {name}"));
        format!("{}{line}{}", self.file, column.unwrap_or_default())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.file.is_empty() {
            write!(f, "{}: ", text::printable(&self.place()))?;
        }
        write!(f, "{}", text::printable(&self.cause))?;
        match (self.asks, &self.suggestion) {
            (Some(setting), Some(answer)) => {
                let flag = setting.with(answer);
                write!(f, ". Settle it with --{}, as in {}", setting.key, text::printable(&flag))
            }
            (Some(setting), None) => write!(f, ". Settle it with {}", setting.usage()),
            (None, _) => Ok(()),
        }
    }
}

/// As much of a cell as a message has room for.
pub fn clipped(cell: &str) -> String {
    match cell.char_indices().nth(48) {
        Some((end, _)) => format!("{}...", &cell[..end]),
        None => cell.to_owned(),
    }
}

pub fn quoted(cell: &str) -> String {
    format!("`{}`", clipped(cell))
}
