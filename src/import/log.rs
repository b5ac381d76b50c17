//! All that reading one file has to tell besides its rows: problems, assumptions, and what was left out.

use std::collections::BTreeMap;

use super::limits;
use super::problem::{Problem, clipped};
use super::table::{Table, states_hundredths, states_multiple};
use crate::text;

/// Why a line or a cell was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LeftOut {
    NotEquity,
    OtherAssets,
    NoTicker,
    NotSelected,
    NoValue,
    NoSession,
    Total,
    Header,
    Comment,
    Note,
}

impl LeftOut {
    fn describe(self, count: usize) -> String {
        let (noun, rest) = match self {
            Self::NotEquity => ("line", " of cash, futures or other assets that are not shares"),
            Self::OtherAssets => ("line", " of the tables of other assets below the shares"),
            Self::NoTicker => ("holding", " with no id"),
            Self::NotSelected => ("ranked security", " with a weight of 0"),
            Self::NoValue => ("row", " with no value"),
            Self::NoSession => ("day", " with no trading, on which the last close is repeated"),
            Self::Total => ("line", " of totals"),
            Self::Header => ("repeated header", ""),
            Self::Comment => ("comment", ""),
            Self::Note => ("footer line", ""),
        };
        text::count(count, noun) + rest
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    /// An assumption that the user should check, and not just a fact.
    pub warning: bool,
}

/// How many examples are kept of each kind of thing left out.
const EXAMPLES: usize = 6;
const NOTES: usize = 200;

#[derive(Debug, Default)]
pub struct Log {
    pub problems: Vec<Problem>,
    pub notes: Vec<Note>,
    pub rows: usize,
    pub encoding: &'static str,
    /// The first id that is not ASCII, and so depends on the encoding, as the start of a problem.
    pub foreign_key: Option<Problem>,
    left_out: BTreeMap<LeftOut, (usize, Vec<String>)>,
    last_row: u32,
    /// Lines of prose, which are harmless if no row follows them.
    prose: Vec<(u32, String)>,
}

impl Log {
    /// A question is asked once, however many cells raise it, and a cell has one problem.
    pub fn refuse(&mut self, problem: Problem) {
        let asked =
            |earlier: &Problem| earlier.asks == problem.asks && earlier.file == problem.file;
        let same_cell = |last: &Problem| {
            problem.column.is_some()
                && (&last.file, last.line, &last.column)
                    == (&problem.file, problem.line, &problem.column)
        };
        let repeated =
            (problem.asks.is_some() && problem.line.is_some() && self.problems.iter().any(asked))
                || self.problems.last().is_some_and(same_cell);
        if !repeated {
            self.refuse_each(problem);
        }
    }

    /// For a question whose every case must be seen before it is answered.
    pub fn refuse_each(&mut self, problem: Problem) {
        if !self.is_full() {
            self.problems.push(problem);
        }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.problems.len() >= limits::PROBLEMS
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.add(Note { text: text.into(), warning: false });
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.add(Note { text: text.into(), warning: true });
    }

    fn add(&mut self, note: Note) {
        if self.notes.len() < NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    #[inline]
    pub fn count_row(&mut self, line: u32) {
        (self.rows, self.last_row) = (self.rows + 1, line);
    }

    /// `example` may be empty.
    pub fn leave_out(&mut self, why: LeftOut, example: &str) {
        let (count, examples) = self.left_out.entry(why).or_default();
        *count += 1;
        if !example.is_empty() && examples.len() < EXAMPLES {
            examples.push(clipped(example));
        }
    }

    /// Leaves out a line that is no row.
    pub fn set_aside(&mut self, why: LeftOut, line: u32, text: &str) {
        let first = !self.left_out.contains_key(&why);
        self.leave_out(why, &if first { format!("line {line}: {text}") } else { String::new() });
        if text.len() < 200 && (states_multiple(text) || states_hundredths(text)) {
            self.warn(format!(
                "Line {line} speaks of a unit, and only a heading's unit is applied: {text}"
            ));
        }
        if why == LeftOut::Note && self.prose.len() < limits::PROBLEMS {
            self.prose.push((line, clipped(text)));
        }
    }

    /// Adds the log of a later part of the same file.
    pub fn absorb(&mut self, later: Self) {
        later.problems.into_iter().for_each(|problem| self.refuse(problem));
        later.notes.into_iter().for_each(|note| self.add(note));
        for (why, (count, examples)) in later.left_out {
            let kept = self.left_out.entry(why).or_default();
            kept.0 += count;
            kept.1.extend(examples.into_iter().take(EXAMPLES - kept.1.len()));
        }
        self.foreign_key = self.foreign_key.take().or(later.foreign_key);
        self.prose.extend(later.prose.into_iter().take(limits::PROBLEMS - self.prose.len()));
        (self.rows, self.last_row) = (self.rows + later.rows, self.last_row.max(later.last_row));
    }

    /// To be called when every line of `table` has been read.
    pub fn close(&mut self, table: &Table) {
        for (line, text) in std::mem::take(&mut self.prose) {
            if line < self.last_row {
                self.refuse(table.stray_note(line, &text));
            }
        }
    }

    /// The notes, then a sentence for each kind of thing that was left out.
    pub fn all_notes(&self) -> Vec<Note> {
        let left_out = self.left_out.iter().map(|(why, (count, examples))| {
            let more = if *count > examples.len() { ", ..." } else { "" };
            let such_as = match examples.as_slice() {
                [] => String::new(),
                _ => format!(" ({}{more})", examples.join(", ")),
            };
            let text = format!("Left out {}{such_as}.", why.describe(*count));
            Note { text, warning: *why == LeftOut::NoTicker }
        });
        self.notes.iter().cloned().chain(left_out).collect()
    }
}
