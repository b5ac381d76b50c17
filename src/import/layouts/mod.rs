//! What a table holds, told from its name and its headings, and the reader for each kind.

mod actions;
mod fields;
mod file_name;
mod fractions;
mod fund;
mod lists;
mod prices;
mod recognise;
mod reference;
mod securities;

use serde::{Deserialize, Serialize};

pub use fields::SCORES;
pub use recognise::recognise;

use super::haul::{Haul, Origin, Rows};
use super::log::Log;
use super::problem::quoted;
use super::settings::{AS_OF, COLUMN};
use super::table::{Header, Heading, Role, Table, states_hundredths, states_multiple};
use crate::market::Date;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Securities,
    Prices,
    Volumes,
    Shares,
    Actions,
    Fields,
    Members,
    Holdings,
    Scores,
    Fx,
    Factors,
    Tax,
    Closures,
    Series,
    Aliases,
}

impl Kind {
    /// In the order of the variants.
    pub const CHOICES: [(&'static str, &'static str); 15] = [
        ("securities", "what each security is"),
        ("prices", "closes: long, wide or one ticker"),
        ("volumes", "volumes, a column for each security"),
        ("shares", "shares outstanding and free float"),
        ("actions", "splits, dividends and other corporate actions"),
        ("fields", "fundamentals, ratings and flags"),
        ("members", "spells in a parent universe"),
        ("holdings", "a fund's or an index's list on one day"),
        ("scores", "one table to hold a review on"),
        ("fx", "US dollars for one unit of a currency"),
        ("factors", "a factor model's daily returns"),
        ("tax", "dividend withholding by country"),
        ("closures", "weekdays on which an exchange is closed"),
        ("series", "a benchmark's levels or a cash rate"),
        ("aliases", "other ids of a security"),
    ];

    pub fn name(self) -> &'static str {
        Self::CHOICES[self as usize].0
    }

    /// The kind that a file's name alone declares, as `prices.csv` does.
    pub fn declared(stem: &str) -> Option<Self> {
        toml::Value::from(stem.to_lowercase()).try_into().ok()
    }
}

/// The reading of one table.
pub struct Reader<'a> {
    table: &'a Table<'a>,
    kind: Kind,
    pub log: Log,
    pub haul: Haul,
    /// What each column is read as. None for one that is not read.
    pub uses: Vec<Option<String>>,
    /// Whether the table is about one security, which it does not name.
    pub unnamed: bool,
}

impl<'a> Reader<'a> {
    pub fn read(table: &'a Table<'a>, kind: Kind) -> Self {
        let (log, haul, uses) = (Log::default(), Haul::default(), vec![None; table.width()]);
        let mut reader = Self { table, kind, log, haul, uses, unnamed: false };
        let read = match kind {
            Kind::Securities => securities::read,
            Kind::Prices | Kind::Volumes => prices::read,
            Kind::Shares => reference::shares,
            Kind::Actions => actions::read,
            Kind::Fields => fields::read,
            Kind::Members => lists::members,
            Kind::Holdings => lists::holdings,
            Kind::Scores => fields::scores,
            Kind::Fx => reference::fx,
            Kind::Factors => reference::factors,
            Kind::Tax => reference::tax,
            Kind::Closures => reference::closures,
            Kind::Series if table.has(Role::Value) => reference::series,
            Kind::Series => prices::read,
            Kind::Aliases => reference::aliases,
        };
        if read(&mut reader).is_some() {
            reader.remark();
        }
        reader
    }

    /// Says what the table holds that its reading took no account of.
    fn remark(&mut self) {
        let headings = &self.table.header.headings;
        if self.log.rows == 0 {
            self.log.warn("There is a header and no rows.");
        }
        let unread = headings.iter().zip(&self.uses).filter(|(heading, read)| {
            read.is_none()
                && heading.mapped_by.is_none()
                && !matches!(heading.role, Some(Role::Intraday | Role::AdjustedClose))
        });
        let unread: indexmap::IndexSet<&str> =
            unread.map(|(heading, _)| &*heading.text).filter(|text| !text.is_empty()).collect();
        if !unread.is_empty() && self.kind != Kind::Holdings {
            self.log.note(format!("Not read: {}.", text::some_of(unread, 8)));
        }
        if self.kind == Kind::Securities
            && self.table.mapping.name.is_some()
            && Kind::declared(&self.table.source.stem).is_none()
        {
            self.log.warn("This is read as securities, so --name makes no list of it. With --kind holdings it does.");
        }
        if !matches!(self.kind, Kind::Holdings | Kind::Securities | Kind::Members) {
            self.check_titled_unit();
        }
    }

    /// A title such as "Figures in $m" does not say which columns it is about, so a heading or the user must.
    fn check_titled_unit(&mut self) {
        let Header { headings, titles, .. } = &self.table.header;
        let is_amount = |heading: &Heading| heading.role.is_none_or(Role::is_number);
        let is_said = |heading: &Heading| heading.mapped_by.is_some() && is_amount(heading);
        let is_open = |title: &&String| {
            let in_multiples =
                states_multiple(title) && headings.iter().all(|h| h.unit.exponent == 0);
            let in_hundredths = states_hundredths(title)
                && headings.iter().all(|heading| heading.unit.currency.is_none());
            (in_multiples || in_hundredths) && !headings.iter().any(is_said)
        };
        if let Some(title) = titles.iter().flatten().find(is_open) {
            let cause = format!(
                "the title {} gives a unit and no heading does. Give each such column its unit, as in `Shares=shares (m)`",
                quoted(title)
            );
            self.log.refuse(self.table.problem(cause).asking(&COLUMN));
        }
    }

    /// The column for a role, if there is one, now counted as read.
    fn take(&mut self, role: Role) -> Option<usize> {
        let column = self.table.column(role)?;
        let headings = &self.table.header.headings;
        let twin = (column + 1..headings.len()).find(|other| {
            (headings[*other].role, headings[*other].rank) == (Some(role), headings[column].rank)
        });
        if let Some(twin) = twin {
            let (first, second, name) = (column + 1, twin + 1, role.name());
            self.refuse_header(format!(
                "columns {first} and {second} could both be the {name}: rename or remove one"
            ));
        }
        self.mark(column, role.name());
        Some(column)
    }

    fn mark(&mut self, column: usize, name: &str) {
        let unit = &self.table.header.headings[column].unit;
        let scale = match unit.exponent {
            0 if unit.percent => ", in percent".to_owned(),
            0 => String::new(),
            exponent => format!(", in units of {}", text::grouped(10f64.powi(exponent), 0)),
        };
        self.uses[column] = Some(format!("{name}{scale}"));
    }

    /// The columns that the kind cannot do without. Each that is missing is a problem.
    fn need<const N: usize>(&mut self, roles: [Role; N]) -> Option<[usize; N]> {
        let columns = roles.map(|role| self.take(role));
        let missing = roles.iter().zip(&columns).filter(|(_, column)| column.is_none());
        let missing: Vec<&str> = missing.map(|(role, _)| role.name()).collect();
        if missing.is_empty() {
            return Some(columns.map(Option::unwrap_or_default));
        }
        self.lacks(&text::list(missing, "and"))
    }

    fn lacks<T>(&mut self, wanted: &str) -> Option<T> {
        let (kind, found) = (self.kind.name(), headings_found(self.table));
        let cause = format!("a table of {kind} needs a column for {wanted}, and this has {found}");
        self.log.refuse(self.table.problem(cause).on(self.table.header.line).asking(&COLUMN));
        None
    }

    fn refuse_header(&mut self, cause: String) {
        self.log.refuse(self.table.problem(cause).on(self.table.header.line));
    }

    /// The date of rows that have no date column.
    fn as_of(&mut self) -> Option<Date> {
        let date =
            self.table.mapping.as_of.or_else(|| file_name::date_of(self.table, &mut self.log));
        if date.is_none() {
            let cause =
                "has no date column, and neither its name nor a title gives the day that it is for";
            self.log.refuse(self.table.problem(cause).asking(&AS_OF));
        }
        date
    }

    /// Where each row's date comes from.
    fn dating(&mut self) -> Option<Dating> {
        match self.take(Role::Date) {
            Some(column) => Some(Dating::Column(column)),
            None => self.as_of().map(Dating::Fixed),
        }
    }

    fn origin(&self, line: u32) -> Origin {
        Origin { file: self.table.source.name.clone(), line }
    }

    fn placed<T>(&self, rows: impl IntoIterator<Item = (u32, T)>) -> Rows<T> {
        rows.into_iter().map(|(line, row)| (self.origin(line), row)).collect()
    }

    /// The named columns that nothing has taken, each under the name that it will be kept by.
    fn rest(&mut self) -> Vec<(usize, String)> {
        let mut rest: Vec<(usize, String)> = Vec::new();
        let mut named = std::collections::HashMap::new();
        for (column, heading) in self.table.header.headings.iter().enumerate() {
            if self.uses[column].is_some() || matches!(heading.name.as_str(), "" | "unnamed_0") {
                continue;
            }
            if let Some(first) = named.insert(&heading.name, column) {
                let (first, second, name) = (first + 1, column + 1, quoted(&heading.name));
                self.refuse_header(format!(
                    "columns {first} and {second} are both {name}: rename or remove one"
                ));
            }
            rest.push((column, heading.name.clone()));
        }
        rest
    }
}

#[derive(Clone, Copy)]
enum Dating {
    Column(usize),
    Fixed(Date),
}

impl Dating {
    fn column(self) -> Option<usize> {
        if let Self::Column(column) = self { Some(column) } else { None }
    }

    fn of(self, line: &mut super::table::Line) -> Option<Date> {
        match self {
            Self::Column(column) => line.date(column),
            Self::Fixed(date) => Some(date),
        }
    }
}

fn headings_found(table: &Table) -> String {
    let named = table.header.headings.iter().filter(|heading| !heading.text.is_empty());
    text::some_of(named.map(|heading| quoted(&heading.text)), 12)
}
