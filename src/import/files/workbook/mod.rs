//! A workbook's sheets as CSV, row for line, with each typed cell written so that it can be read only one way.

mod cell;
mod number_format;
mod ods;
mod sheet_text;
mod xls;
mod xlsb;
mod xlsx;
mod xml;
mod xml_events;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use sheet_text::SheetText;

use super::{Format, Source, archive};
use crate::import::limits;
use crate::import::mapping::Mapping;
use crate::import::problem::{Problem, quoted};
use crate::import::settings::SHEET;
use crate::text;

pub type Failure = Box<dyn std::error::Error>;
/// A row and a column, from 0.
type Position = (u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Book {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
    Xml,
}

impl Book {
    pub fn name(self) -> &'static str {
        match self {
            Self::Xlsx => "xlsx",
            Self::Xlsb => "xlsb",
            Self::Xls => "xls",
            Self::Ods => "ods",
            Self::Xml => "XML",
        }
    }
}

/// The sheets of one workbook, as its reader meets them.
struct Sheets<'a> {
    file: &'a Source,
    book: Book,
    wanted: Option<&'a str>,
    counts_from_1904: bool,
    names: Vec<String>,
    filled: Vec<(String, Source)>,
}

impl Sheets<'_> {
    /// None for a sheet that is not to be read.
    fn begin(&mut self, name: &str, is_shown: bool) -> Result<Option<SheetText>, Failure> {
        self.names.push(name.to_owned());
        if self.names.len() > limits::ARCHIVE_FILES {
            return Err(format!("it has more than {} sheets", limits::ARCHIVE_FILES).into());
        }
        if !self.wanted.map_or(is_shown, |wanted| wanted.eq_ignore_ascii_case(name)) {
            return Ok(None);
        }
        let used = self.filled.iter().map(|(_, sheet)| sheet.size).sum();
        Ok(Some(SheetText::new(name, used, self.file.unpacking_limit(self.file.size))?))
    }

    fn end(&mut self, text: SheetText) -> Result<(), Failure> {
        let (name, copy) = text.finish()?;
        let source = self.file.copied_to(copy, Format::Workbook(self.book))?;
        let source = Source { counts_from_1904: self.counts_from_1904, ..source };
        self.filled.extend((source.size > 0).then_some((name, source)));
        Ok(())
    }

    fn read(&mut self, mapping: &Mapping) -> Result<(), Failure> {
        let file = self.file;
        if file.size > limits::WORKBOOK_BYTES {
            let limit = limits::size(limits::WORKBOOK_BYTES);
            return Err(format!("it is larger than the limit of {limit}").into());
        }
        if matches!(self.book, Book::Xlsx | Book::Xlsb | Book::Ods) {
            archive::check_size(file, file.unpacking_limit(file.size).min(limits::WORKBOOK_BYTES))?;
        }
        match self.book {
            Book::Xlsx => xlsx::read(self),
            Book::Xlsb => xlsb::read(self),
            Book::Xls => xls::read(self),
            Book::Ods => ods::read(self),
            Book::Xml => xml::read(&file.whole_text(mapping).map_err(|why| why.cause)?, self),
        }
    }
}

/// calamine indexes into the records of the binary formats, and panics on some that are damaged. That is the file's
/// fault, so it becomes an error, and the panic's own message is not printed.
fn unless_damaged(read: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
    static QUIETEN: Once = Once::new();
    QUIETEN.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let in_calamine = panic.location().is_some_and(|at| at.file().contains("calamine"));
            if !(IS_READING.get() && in_calamine) {
                report(panic);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    outcome.unwrap_or_else(|_| Err("it is damaged".into()))
}

/// Every visible sheet that holds something, or the one that the mapping names.
pub fn sheets(file: &Source, book: Book, mapping: &Mapping) -> Result<Vec<Source>, Problem> {
    let wanted = mapping.sheet.as_deref();
    let mut sheets = Sheets {
        file,
        book,
        wanted,
        counts_from_1904: false,
        names: Vec::new(),
        filled: Vec::new(),
    };
    if let Err(error) = unless_damaged(|| sheets.read(mapping)) {
        let cause = format!(
            "cannot be read as an {} workbook: {error}. Save it again, without a password, or as \
             CSV",
            book.name()
        );
        return Err(Problem::new(&file.name, cause));
    }
    if sheets.filled.is_empty() {
        let names = text::some_of(sheets.names.iter().map(|name| quoted(name)), 8);
        let problem = |what| Problem::new(&file.name, format!("{what}; its sheets are {names}"));
        return Err(match wanted {
            Some(name) => {
                problem(format!("has no sheet {} with rows", quoted(name))).asking(&SHEET)
            }
            None => problem("is empty".to_owned()),
        });
    }
    let several = sheets.filled.len() > 1;
    let named = |(name, source): (String, Source)| match several {
        false => Source { sheet: name, ..source },
        true => Source {
            name: format!("{} [{name}]", file.name).into(),
            stem: if name.starts_with("Sheet") { source.stem.clone() } else { name },
            among_others: true,
            ..source
        },
    };
    Ok(sheets.filled.into_iter().map(named).collect())
}
