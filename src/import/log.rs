//! All that reading one file has to tell besides its rows: problems, assumptions, and what was left out.

pub use super::left_out::LeftOut;
use super::left_out::LeftOutRows;
use super::limits;
use super::mapping::Mapping;
use super::problem::{Problem, clipped};
use super::table::{states_hundredths, states_multiple};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    /// An assumption that the user should check, and not just a fact.
    pub warning: bool,
}

const NOTES: usize = 200;

#[derive(Debug, Default)]
pub struct Log {
    pub problems: Vec<Problem>,
    pub notes: Vec<Note>,
    pub rows: usize,
    pub encoding: &'static str,
    /// The first id that is not ASCII, and so depends on the encoding, as the start of a problem.
    pub non_ascii_id: Option<Problem>,
    pub left_out: LeftOutRows,
    /// Whether bad rows are left out, and not refused.
    pub skips: bool,
    /// How many of `rows` are bad.
    bad_rows: usize,
    last_row: u32,
    /// Lines of prose, which are harmless if no row follows them.
    prose: Vec<(u32, String)>,
}

impl Log {
    pub fn new(mapping: &Mapping) -> Self {
        Self { skips: mapping.skip_bad_rows, ..Self::default() }
    }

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

    /// A fault of one row, which the caller leaves out. It refuses the import unless bad rows are skipped.
    pub fn reject(&mut self, problem: Problem) {
        self.reject_as(LeftOut::BadRow, problem);
    }

    /// The same for one cell of a wide table.
    pub fn bad_cell(&mut self, problem: Problem) {
        self.reject_as(LeftOut::BadCell, problem);
    }

    fn reject_as(&mut self, why: LeftOut, problem: Problem) {
        if self.skips {
            self.left_out.skip(why, problem);
        } else {
            self.refuse(Problem { is_skippable: true, ..problem });
        }
    }

    /// All the faults of one row that was counted. There may be none.
    pub fn bad_row(&mut self, faults: Vec<Problem>) {
        self.bad_rows += usize::from(!faults.is_empty());
        let shown = if self.skips { 1 } else { faults.len() };
        faults.into_iter().take(shown).for_each(|fault| self.reject(fault));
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

    pub fn add(&mut self, note: Note) {
        if self.notes.len() < NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    #[inline]
    pub fn count_row(&mut self, line: u32) {
        (self.rows, self.last_row) = (self.rows + 1, line);
    }

    /// `example` may be empty.
    pub fn leave_out(&mut self, why: LeftOut, line: Option<u32>, example: &str) {
        self.left_out.add(why, line, example);
    }

    /// Leaves out a line that is no row.
    pub fn set_aside(&mut self, why: LeftOut, line: u32, text: &str) {
        if text.len() < 200 && (states_multiple(text) || states_hundredths(text)) {
            self.warn(format!(
                "Line {line} speaks of a unit, and only a heading's unit is applied: {text}"
            ));
        }
        if why == LeftOut::Note && self.prose.len() < limits::PROBLEMS {
            self.prose.push((line, clipped(text)));
        } else {
            self.left_out.add_line(why, line, text);
        }
    }

    /// Adds the log of a later part of the same file.
    pub fn absorb(&mut self, later: Self) {
        later.problems.into_iter().for_each(|problem| self.refuse(problem));
        later.notes.into_iter().for_each(|note| self.add(note));
        self.left_out.absorb(later.left_out);
        self.non_ascii_id = self.non_ascii_id.take().or(later.non_ascii_id);
        self.prose.extend(later.prose);
        (self.rows, self.last_row) = (self.rows + later.rows, self.last_row.max(later.last_row));
        self.bad_rows += later.bad_rows;
    }

    /// To be called when every line has been read. A note between rows may be a row that is damaged, and `stray` gives
    /// its problem.
    pub fn close(&mut self, stray: impl Fn(u32, &str) -> Problem) {
        for (line, text) in std::mem::take(&mut self.prose) {
            if line < self.last_row {
                self.reject(stray(line, &text));
            } else {
                self.left_out.add_line(LeftOut::Note, line, &text);
            }
        }
        // If every row is bad then it is the reading that is wrong, and skipping them settles nothing.
        if self.rows > 0 && self.bad_rows == self.rows {
            let skipped = std::mem::take(&mut self.left_out).skipped;
            skipped.into_iter().for_each(|problem| self.refuse(problem));
            self.problems.iter_mut().for_each(|problem| problem.is_skippable = false);
        }
    }

    /// The notes, then a sentence for each kind of thing that was left out.
    pub fn all_notes(&self) -> Vec<Note> {
        self.notes.iter().cloned().chain(self.left_out.notes()).collect()
    }
}
