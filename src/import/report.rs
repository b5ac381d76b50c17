//! How files were read, in words and tables, for the command and the screen alike.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::files::Format;
use super::in_words::{covers, examples};
use super::layouts::{Kind, Reader};
use super::left_out::LeftOutRows;
use super::log::Note;
use super::problem::Problem;
use super::table::Table;
use crate::digest::Digest;

use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::text;

/// How one table was read.
#[derive(Clone, Debug, PartialEq)]
pub struct FileReport {
    pub name: Arc<str>,
    pub kind: Kind,
    /// "gzip, UTF-8, parted by semicolons, header on line 3".
    pub form: String,
    pub rows: usize,
    /// "AAPL, 2020-01-02 to 2024-12-31".
    pub covers: String,
    /// Each heading with what it is read as, if it is read.
    pub columns: Vec<(String, Option<String>)>,
    pub examples: Vec<String>,
    pub(super) left_out: LeftOutRows,
    pub notes: Vec<Note>,
}

/// All that is to be said of an import before the store has seen it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    pub files: Vec<FileReport>,
    /// The SHA-256 of each file, by name.
    pub digests: BTreeMap<String, Digest>,
    /// About the import as a whole.
    pub notes: Vec<Note>,
    /// The rows that were left out for what other rows, or the store, say.
    pub(super) left_out: LeftOutRows,
    /// Nothing is imported unless this is empty.
    pub problems: Vec<Problem>,
}

impl FileReport {
    pub(super) fn new(table: &Table, kind: Kind, reader: &Reader) -> Self {
        let parted = match table.header.delimiter {
            b';' => "semicolons",
            b'\t' => "tabs",
            b'|' => "bars",
            _ => "commas",
        };
        let encoding = Some(reader.log.encoding).filter(|name| !name.is_empty()).unwrap_or("text");
        let (text, line) = (format!("{encoding} parted by {parted}"), table.header.line);
        let header =
            |unit| if line == 0 { "no header".to_owned() } else { format!("header {unit} {line}") };
        let form = match table.source.format {
            Format::Text => format!("{text}, {}", header("on line")),
            Format::Gzip => format!("gzip, {text}, {}", header("on line")),
            Format::Workbook(book) => format!("{}, {}", book.name(), header("in row")),
            Format::Parquet => "Parquet".to_owned(),
        };
        Self {
            name: table.source.name.clone(),
            kind,
            form,
            rows: reader.log.rows,
            covers: covers(&reader.parsed),
            columns: reader
                .uses
                .iter()
                .enumerate()
                .map(|(at, read)| (table.label(at), read.clone()))
                .collect(),
            examples: examples(&reader.parsed),
            left_out: reader.log.left_out.clone(),
            notes: reader.log.all_notes(),
        }
    }

    /// How it is read, a line for each point, with its first rows as they will be stored.
    pub fn lines(&self) -> Vec<String> {
        let (kind, rows) = (self.kind.name(), text::count(self.rows, "row"));
        let covers =
            if self.examples.is_empty() { String::new() } else { format!(": {}", self.covers) };
        let head = [format!("Read as {kind}, {rows}{covers}."), format!("Form: {}.", self.form)];
        head.into_iter().chain(self.column_lines()).chain(self.examples.iter().cloned()).collect()
    }

    /// The columns that are read, and those that are not, as a sentence each.
    fn column_lines(&self) -> Vec<String> {
        let read = self.columns.iter().filter_map(|(heading, read)| match read.as_ref()? {
            name if name == heading => Some(name.clone()),
            name => Some(format!("{heading} as {name}")),
        });
        let mut read: Vec<String> = read.collect();
        if read.len() > 25 {
            let more = read.split_off(24).len();
            read.push(text::count(more, "more column"));
        }
        let unread: Vec<_> = self
            .columns
            .iter()
            .filter(|(_, read)| read.is_none())
            .map(|(heading, _)| heading)
            .collect();
        let unread =
            (!unread.is_empty()).then(|| format!("Not read: {}.", text::some_of(unread, 12)));
        std::iter::once(format!("Columns: {}.", read.join("; "))).chain(unread).collect()
    }
}

impl Report {
    /// Names the files that are within `folder` from there.
    pub fn shorten(&mut self, folder: &Path) {
        let prefix = folder.join("").to_string_lossy().into_owned();
        if prefix.len() < 2 {
            return;
        }
        let shorten = |name: &mut Arc<str>| *name = name.replace(&prefix, "").into();
        for file in &mut self.files {
            shorten(&mut file.name);
            file.left_out.skipped.iter_mut().for_each(|problem| shorten(&mut problem.file));
        }
        let problems = self.problems.iter_mut().chain(&mut self.left_out.skipped);
        problems.for_each(|problem| shorten(&mut problem.file));
        let texts = self.notes.iter_mut().map(|note| &mut note.text);
        for text in texts.chain(self.problems.iter_mut().map(|problem| &mut problem.cause)) {
            *text = text.replace(&prefix, "");
        }
    }

    pub fn files_sheet(&self) -> Sheet {
        let columns = [
            ("file", "File", Unit::Text),
            ("kind", "Read as", Unit::Text),
            ("rows", "Rows", Unit::Number(0)),
            ("covers", "Covers", Unit::Text),
        ];
        let mut sheet = Sheet::new("Files", columns);
        for file in &self.files {
            let needs_a_look = file.notes.iter().any(|note| note.warning)
                || self.problems.iter().any(|problem| problem.file == file.name);
            let cells = [
                (*file.name).into(),
                file.kind.name().into(),
                file.rows.into(),
                file.covers.as_str().into(),
            ];
            sheet.push(cells).toned(if needs_a_look { Tone::Attention } else { Tone::Plain });
        }
        sheet
    }

    /// What was wrong with each bad row that was left out, as far as the limit for its file.
    pub fn skipped(&self) -> impl Iterator<Item = &Problem> {
        self.files.iter().flat_map(|file| &file.left_out.skipped).chain(&self.left_out.skipped)
    }

    /// All that was left out, a line for each file and reason, and then one for each of the first bad rows.
    pub fn left_out_for_record(&self) -> Vec<String> {
        const CAUSES: usize = 100;
        let name = |file: &str| {
            Path::new(file).file_name().unwrap_or_default().to_string_lossy().into_owned()
        };
        let of_files = self.files.iter().flat_map(|file| {
            file.left_out.for_record().map(|words| format!("{}: {words}", name(&file.name)))
        });
        let cause = |problem: &Problem| {
            Problem { file: name(&problem.file).into(), ..problem.clone() }.to_string()
        };
        let of_all = self
            .left_out
            .counts()
            .map(|words| format!("{words} that other rows or the store contradict"));
        of_files.chain(of_all).chain(self.skipped().take(CAUSES).map(cause)).collect()
    }

    pub fn problems_sheet(&self) -> Sheet {
        Self::sheet_of("Problems", self.problems.iter())
    }

    pub fn skipped_sheet(&self) -> Sheet {
        Self::sheet_of("Left out", self.skipped())
    }

    fn sheet_of<'a>(title: &str, problems: impl Iterator<Item = &'a Problem>) -> Sheet {
        let columns = [
            ("file", "File", Unit::Text),
            ("line", "Line", Unit::Number(0)),
            ("column", "Column", Unit::Text),
            ("cause", "Cause", Unit::Text),
            ("flag", "Settled by", Unit::Text),
        ];
        let mut sheet = Sheet::new(title, columns);
        for problem in problems {
            let line: Cell = problem.line.map(|line| line as usize).into();
            let flag = problem.remedy().map(|setting| format!("--{}", setting.key));
            sheet.push([
                (*problem.file).into(),
                line,
                problem.column.as_deref().into(),
                problem.cause.as_str().into(),
                flag.into(),
            ]);
        }
        sheet
    }

    /// Every note once, after the files that it is about.
    pub fn all_notes(&self) -> Vec<Note> {
        let mut about: indexmap::IndexMap<(&str, bool), Vec<&str>> = indexmap::IndexMap::new();
        for file in &self.files {
            file.notes.iter().for_each(|note| {
                about.entry((&note.text, note.warning)).or_default().push(&file.name);
            });
        }
        let placed = about.into_iter().map(|((text, warning), files)| Note {
            text: format!("{}: {text}", text::some_of(files, 2)),
            warning,
        });
        placed.chain(self.notes.iter().cloned()).collect()
    }
}
