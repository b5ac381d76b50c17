//! What a table holds, told from its name and its headings, and the reader for each kind.

mod actions;
mod changes;
mod fields;
mod file_name;
mod fractions;
mod fund;
mod holdings;
mod infer;
mod kind;
mod lists;
mod matrix;
mod members;
mod prices;
mod rates;
mod recognise;
mod reference;
mod securities;
mod shared_tickers;
mod unread;
mod wide;

pub use fields::SCORES;
pub use infer::infer;
pub use kind::Kind;
pub use recognise::recognise;

use super::cells::date;
use super::log::Log;
use super::parsed::{Origin, Parsed, Rows};
use super::problem::quoted;
use super::settings::{AS_OF, COLUMN};
use super::table::{Line, Role, Table};
use crate::market::{Date, Id};
use crate::text;

/// The reading of one table.
pub struct Reader<'a> {
    table: &'a Table<'a>,
    kind: Kind,
    pub log: Log,
    pub parsed: Parsed,
    /// What each column is read as. None for one that is not read.
    pub uses: Vec<Option<String>>,
    /// Whether the table is about one security, which it does not name.
    pub unnamed: bool,
}

impl<'a> Reader<'a> {
    pub fn read(table: &'a Table<'a>, kind: Kind) -> Self {
        let (log, parsed, uses) =
            (Log::new(table.mapping), Parsed::default(), vec![None; table.width()]);
        let mut reader = Self { table, kind, log, parsed, uses, unnamed: false };
        table.notes.iter().for_each(|note| reader.log.add(note.clone()));
        let read = match kind {
            _ if reader.is_matrix() => wide::read,
            Kind::Securities => securities::read,
            Kind::Prices | Kind::Volumes => prices::read,
            Kind::Shares => reference::shares,
            Kind::Actions => actions::read,
            Kind::Fields => fields::read,
            Kind::Members => members::read,
            Kind::Holdings => holdings::read,
            Kind::Scores => fields::scores,
            Kind::Fx => rates::read,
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

    /// Whether it is one measure by name and date, of a kind whose own reader takes only rows.
    fn is_matrix(&self) -> bool {
        let table = self.table;
        let has_any = |roles: &[Role]| roles.iter().any(|role| table.has(*role));
        let is_down = match self.kind {
            Kind::Prices | Kind::Volumes | Kind::Series => false,
            Kind::Factors => table.has(Role::Date) && !has_any(&[Role::Factor, Role::Return]),
            Kind::Fields | Kind::Scores => {
                table.has(Role::Date) && !table.has(Role::Id) && table.mapping.id.is_none()
            }
            Kind::Shares | Kind::Holdings | Kind::Actions => {
                recognise::is_wide(table) || matrix::owners(table).is_some()
            }
            _ => return false,
        };
        // Years may also be the names of fields.
        let has_own_names = self.kind == Kind::Fields
            && table.mapping.name.is_none()
            && table.mapping.as_of.is_some();
        is_down || (matrix::is_across(table) && !has_own_names)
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
            self.ask_about(
                twin,
                "ignore",
                format!("columns {first} and {second} could both be the {name}"),
            );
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

    /// Where each row's date comes from. Failing all else, a column that has one date throughout will do.
    fn dating(&mut self) -> Option<Dating> {
        let table = self.table;
        if let Some(column) = self.take(Role::Date) {
            return Some(Dating::Column(column));
        }
        if let Some(date) = table.mapping.as_of.or_else(|| file_name::date_of(table, &mut self.log))
        {
            return Some(Dating::Fixed(date));
        }
        let has_one_date = |column: &usize| {
            let mut cells = table.sample(*column);
            let heading = &table.header.headings[*column];
            let is_date = |cell: &&str| cell.len() >= 8 && date::is_date(cell);
            (heading.role.is_none()
                && heading.mapped_by.is_none()
                && table.sample(*column).count() > 1)
                && cells.next().filter(is_date).is_some_and(|first| cells.all(|cell| cell == first))
        };
        if let [column] = Vec::from_iter((0..table.width()).filter(has_one_date))[..] {
            self.log.warn(format!(
                "The rows are dated by {}, the one date in the file.",
                table.label(column)
            ));
            self.mark(column, Role::Date.name());
            return Some(Dating::Column(column));
        }
        let cause =
            "has no date column, and neither its name nor a title gives the day that it is for";
        self.log.refuse(table.problem(cause).asking(&AS_OF));
        None
    }

    /// Which security each row is about.
    fn subject(&mut self) -> Option<Subject> {
        match &self.table.mapping.id {
            Some(id) if !self.table.has(Role::Id) => Some(Subject::Fixed(id.as_str().into())),
            _ => self.need([Role::Id]).map(|[column]| Subject::Column(column)),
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
                self.ask_about(
                    column,
                    "ignore",
                    format!("columns {first} and {second} are both {name}"),
                );
            }
            rest.push((column, heading.name.clone()));
        }
        rest
    }
}

enum Subject {
    Column(usize),
    Fixed(Id),
}

impl Subject {
    fn of(&self, line: &mut Line) -> Option<Id> {
        match self {
            Self::Column(column) => line.key(*column).map(Id::from),
            Self::Fixed(id) => Some(id.clone()),
        }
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

    #[inline]
    fn of(self, line: &mut Line) -> Option<Date> {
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
