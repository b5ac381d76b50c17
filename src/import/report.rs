//! How files were read, in words and tables, for the command and the screen alike.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::files::Format;
use super::haul::{Haul, Rows};
use super::layouts::{Kind, Reader};
use super::log::Note;
use super::problem::Problem;
use super::table::Table;
use crate::digest::Digest;
use crate::market::{
    ALWAYS, ActionRow, AliasRow, ClosureRow, Date, FactorRow, FieldRow, FxRow, HoldingRow, Id,
    MemberRow, Profile, SecurityRow, SeriesRow, SharesRow, TaxRow,
};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::text;

/// How many rows of each table are shown as they were read.
const EXAMPLES: usize = 3;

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
        let form = match table.source.format {
            Format::Text => format!("{text}, header on line {line}"),
            Format::Gzip => format!("gzip, {text}, header on line {line}"),
            Format::Workbook => format!("xlsx, header in row {line}"),
            Format::Parquet => "Parquet".to_owned(),
        };
        Self {
            name: table.source.name.clone(),
            kind,
            form,
            rows: reader.log.rows,
            covers: covers(&reader.haul),
            columns: reader
                .uses
                .iter()
                .enumerate()
                .map(|(at, read)| (table.label(at), read.clone()))
                .collect(),
            examples: examples(&reader.haul),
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
    pub fn shorten(&mut self, folder: &std::path::Path) {
        let prefix = folder.join("").to_string_lossy().into_owned();
        if prefix.len() < 2 {
            return;
        }
        let names = self.files.iter_mut().map(|file| &mut file.name);
        for name in names.chain(self.problems.iter_mut().map(|problem| &mut problem.file)) {
            *name = name.replace(&prefix, "").into();
        }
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
            let doubted = file.notes.iter().any(|note| note.warning)
                || self.problems.iter().any(|problem| problem.file == file.name);
            let cells = [
                (*file.name).into(),
                file.kind.name().into(),
                file.rows.into(),
                file.covers.as_str().into(),
            ];
            sheet.push(cells).toned(if doubted { Tone::Attention } else { Tone::Plain });
        }
        sheet
    }

    pub fn problems_sheet(&self) -> Sheet {
        let columns = [
            ("file", "File", Unit::Text),
            ("line", "Line", Unit::Number(0)),
            ("column", "Column", Unit::Text),
            ("cause", "Cause", Unit::Text),
            ("flag", "Settled by", Unit::Text),
        ];
        let mut sheet = Sheet::new("Problems", columns);
        for problem in &self.problems {
            let line: Cell = problem.line.map(|line| line as usize).into();
            let flag = problem.asks.map(|setting| format!("--{}", setting.key));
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
                about.entry((&note.text, note.warning)).or_default().push(&file.name)
            });
        }
        let placed = about.into_iter().map(|((text, warning), files)| Note {
            text: format!("{}: {text}", text::some_of(files, 2)),
            warning,
        });
        placed.chain(self.notes.iter().cloned()).collect()
    }
}

fn covers(haul: &Haul) -> String {
    fn of<T>(
        rows: &Rows<T>,
        key: impl Fn(&T) -> (&str, Date),
    ) -> impl Iterator<Item = (&str, Date)> {
        rows.iter().map(move |(_, row)| key(row))
    }
    let ends = haul.closes.iter().chain(&haul.volumes).flat_map(|closes| {
        let dates = closes.bars.dates.iter();
        [dates.clone().min(), dates.max()].into_iter().flatten().map(|date| (&*closes.id, *date))
    });
    let keys = ends
        .chain(of(&haul.securities, |listing| (&listing.row.id, listing.row.date)))
        .chain(of(&haul.shares, |row| (&row.id, row.date)))
        .chain(of(&haul.actions, |row| (&row.id, row.action.date)))
        .chain(of(&haul.fields, |row| (&row.id, row.date)))
        .chain(of(&haul.members, |row| (&row.id, ALWAYS)))
        .chain(of(&haul.holdings, |row| (&row.id, row.date)))
        .chain(of(&haul.fx, |row| (&row.currency, row.date)))
        .chain(of(&haul.factors, |row| (&row.factor, row.date)))
        .chain(of(&haul.tax, |row| (&row.country, ALWAYS)))
        .chain(of(&haul.closures, |row| (&row.calendar, row.date)))
        .chain(of(&haul.series, |row| (&row.series, row.date)))
        .chain(of(&haul.aliases, |row| (&row.id, ALWAYS)));
    let (mut names, mut span) = (std::collections::BTreeSet::new(), None::<(Date, Date)>);
    let mut last = "";
    for (name, date) in keys {
        if std::mem::replace(&mut last, name) != name {
            names.insert(name);
        }
        if date != ALWAYS {
            span = Some(span.map_or((date, date), |(from, to)| (from.min(date), to.max(date))));
        }
    }
    let other = [
        (haul.fx.len(), "currency"),
        (haul.factors.len(), "factor"),
        (haul.tax.len(), "country"),
        (haul.closures.len(), "calendar"),
        (haul.series.len(), "name"),
    ];
    let noun = other.into_iter().find(|(rows, _)| *rows > 0).map_or("security", |(_, noun)| noun);
    let who = if (1..=3).contains(&names.len()) {
        text::list(names, "and")
    } else {
        text::count(names.len(), noun)
    };
    match span {
        Some((from, to)) if from == to => format!("{who}, {from}"),
        Some((from, to)) => format!("{who}, {from} to {to}"),
        None => who,
    }
}

fn examples(haul: &Haul) -> Vec<String> {
    fn first<T: Told>(rows: &Rows<T>) -> Vec<String> {
        rows.iter()
            .take(EXAMPLES)
            .map(|(origin, row)| format!("line {}: {}", origin.line, row.told()))
            .collect()
    }
    let bars = haul.closes.iter().chain(&haul.volumes).flat_map(|closes| {
        let bars = &closes.bars;
        let told =
            |row: usize| (&closes.id, bars.dates[row], bars.closes[row], bars.volumes[row]).told();
        closes
            .lines
            .iter()
            .enumerate()
            .map(move |(row, line)| format!("line {line}: {}", told(row)))
    });
    // A security's last listing is its fullest, having the user's values for what is blank.
    let described = haul.securities.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last);
    let described = described.take(if haul.holdings.is_empty() { EXAMPLES } else { 1 });
    let described: Rows<SecurityRow> =
        described.map(|(origin, one)| (origin.clone(), one.row.clone())).collect();
    [
        bars.take(EXAMPLES).collect(),
        first(&described),
        first(&haul.holdings),
        first(&haul.shares),
        first(&haul.actions),
        first(&haul.fields),
        first(&haul.members),
        first(&haul.fx),
        first(&haul.factors),
        first(&haul.tax),
        first(&haul.closures),
        first(&haul.series),
        first(&haul.aliases),
    ]
    .concat()
}

/// A row in a few words, with every digit.
pub(super) trait Told {
    fn told(&self) -> String;
}

/// ", name value", or nothing.
fn part(name: &str, value: Option<impl ToString>) -> String {
    value.map(|value| format!(", {name} {}", value.to_string())).unwrap_or_default()
}

fn on(date: Date) -> String {
    if date == ALWAYS { String::new() } else { format!(" on {date}") }
}

impl Told for (&Id, Date, f64, f64) {
    fn told(&self) -> String {
        let known = |value: f64| (!value.is_nan()).then_some(value);
        format!(
            "{}{}{}{}",
            self.0,
            on(self.1),
            part("close", known(self.2)),
            part("volume", known(self.3))
        )
    }
}

macro_rules! told {
    ($($table:ty: |$row:ident| $words:expr;)+) => {
        $(impl Told for $table {
            fn told(&self) -> String {
                let $row = self;
                $words
            }
        })+
    };
}

told! {
    SecurityRow: |row| {
        let filled = |name| part(name, row.profile.column(name).filter(|cell| !cell.is_empty()));
        format!("{}{}{}", row.id, on(row.date), Profile::COLUMNS.map(filled).concat())
    };
    SharesRow: |row| format!("{}{}{}{}", row.id, on(row.date), part("shares", row.count.shares), part("float", row.count.float));
    ActionRow: |row| {
        let action = &row.action;
        let terms = part("ratio", action.ratio) + &part("amount", action.amount) + &part("other", action.other.as_ref());
        format!("{}{}, {}{terms}", row.id, on(action.date), action.kind.name())
    };
    FieldRow: |row| {
        let value = if row.value.is_blank() { "unknown".to_owned() } else { row.value.to_string() };
        format!("{}{}, {} {value}", row.id, on(row.date), row.name)
    };
    MemberRow: |row| format!("{} in {} from {}{}", row.id, row.universe, row.from, part("to", row.to));
    HoldingRow: |row| format!("{} in {}{}{}", row.id, row.index, on(row.date), part("weight", row.weight));
    FxRow: |row| format!("{}{}, usd {}{}", row.currency, on(row.date), row.rate.usd, part("forward", row.rate.forward));
    FactorRow: |row| format!("{}{}, return {}", row.factor, on(row.date), row.daily_return);
    TaxRow: |row| format!("{}, rate {}", row.country, row.rate);
    ClosureRow: |row| format!("{} is closed{}", row.calendar, on(row.date));
    SeriesRow: |row| format!("{}{}, value {}", row.series, on(row.date), row.value);
    AliasRow: |row| format!("{} is {}", row.alias, row.id);
}
