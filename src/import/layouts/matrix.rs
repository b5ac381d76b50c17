//! A table of one measure, with names down one side and dates along the other.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Reader;
use super::recognise::date_columns;
use crate::import::cells::{self, DateOrder, date, number};
use crate::import::limits;
use crate::import::problem::quoted;
use crate::import::settings::{COLUMN, DATES};
use crate::import::table::{Heading, Line, Role, Table, Typed, is_total, looks_like_ticker};
use crate::market::Date;

/// Where a cell's name and date are.
enum Source {
    /// The heading is its name, and its date is in this column.
    Down(Arc<str>, usize),
    /// Its name is in this column, and the heading is its date.
    Across(usize, Date),
}

pub struct Matrix {
    columns: Vec<(usize, Source)>,
}

pub struct Entry<T> {
    pub line: u32,
    pub name: Arc<str>,
    pub date: Date,
    pub value: T,
}

/// What a heading comes to as a date, under each order.
fn heading_date(table: &Table, heading: &Heading) -> Option<date::Readings> {
    let text = heading.text.as_str();
    let is_day = date::is_spelled_date(text) || (text.len() == 8 && date::is_date(text));
    // Beside a column of ids, such numbers can hardly be ids too.
    let serial = || {
        table.day_number(text).filter(|_| table.has(Role::Id) && text.starts_with(['3', '4', '5']))
    };
    let period = || date::end_of_period(text).or_else(serial).map(|day| [Some(day); 3]);
    is_day.then(|| date::readings(text)).or_else(period).filter(|_| !heading.name.is_empty())
}

/// Whether the dates run across the header. Beside a column of dates, `2002` is a ticker, and beside a score it is a field.
pub fn is_across(table: &Table) -> bool {
    let headings = &table.header.headings;
    let dated = headings.iter().filter(|heading| heading_date(table, heading).is_some()).count();
    let is_other_table = [Role::Date, Role::Score, Role::MarketCap, Role::Weight, Role::Close]
        .into_iter()
        .any(|role| table.has(role));
    dated > 1 && !is_other_table && dated * 3 >= headings.len()
}

/// Each column's security, where the headings are measures and a row of tickers stands above them.
pub fn owners<'a>(table: &'a Table) -> Option<&'a [String]> {
    let header = &table.header;
    let measures = || {
        (0..table.width()).filter(|at| {
            header.headings[*at].role != Some(Role::Date) && !header.headings[*at].name.is_empty()
        })
    };
    let is_stacked = table.has(Role::Date)
        && !table.has(Role::Id)
        && measures().all(|at| {
            header
                .above
                .get(at)
                .is_some_and(|above| looks_like_ticker(above) && !number::is_number(above))
        })
        && (measures().count()
            > measures().map(|at| &header.headings[at].name).collect::<BTreeSet<_>>().len()
            || measures().all(|at| !looks_like_ticker(&header.headings[at].text)));
    header.securities.as_deref().or(is_stacked.then_some(&header.above[..]))
}

/// The name that a column of a wide table has, which the user may have given it.
pub fn column_name<'a>(table: &'a Table, heading: &'a Heading) -> &'a str {
    let renamed = heading.mapped_by.as_ref().and_then(|key| table.mapping.column.get(key));
    let bracketed = heading.text.rsplit_once(" (").filter(|_| heading.unit != Default::default());
    let own = bracketed.map_or(heading.text.as_str(), |(name, _)| name);
    cells::unescaped(renamed.map_or(own, String::as_str))
}

impl Matrix {
    /// `what` is how the report names the cells. With `keys`, the column of names in a table whose dates run across.
    pub fn take(reader: &mut Reader, what: &str, keys: Role) -> Option<Self> {
        let columns = if is_across(reader.table) { across(reader, keys)? } else { down(reader)? };
        columns.iter().for_each(|(column, _)| reader.mark(*column, what));
        if columns.is_empty() { reader.lacks(what) } else { Some(Self { columns }) }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|(column, _)| *column)
    }

    /// Leaves out the columns whose names do not pass. Rows are not looked at.
    pub fn retain(&mut self, reader: &mut Reader, passes: impl Fn(&str) -> bool) {
        self.columns.retain(|(column, source)| {
            let is_kept = !matches!(source, Source::Down(name, _) if !passes(name));
            reader.uses[*column].take_if(|_| !is_kept);
            is_kept
        });
    }

    /// Each cell that `read` makes something of. It is not asked about empty ones.
    pub fn read<T: Send>(
        &self,
        reader: &mut Reader,
        read: impl Fn(&mut Line, usize) -> Option<T> + Sync,
    ) -> Vec<Entry<T>> {
        let mut dates: Vec<Option<usize>> = (self.columns.iter())
            .map(
                |(_, source)| if let Source::Down(_, dates) = source { Some(*dates) } else { None },
            )
            .collect();
        dates.dedup();
        let typed = Typed::new(dates, self.columns().map(Some)).wide(true);
        let entry = |line: &mut Line, (column, source): &(usize, Source)| {
            if line.cell(*column).is_empty() {
                return None;
            }
            let (name, date) = match source {
                Source::Down(name, dates) => (name.clone(), line.date(*dates)?),
                Source::Across(names, date) => (line.key(*names)?.into(), *date),
            };
            Some(Entry { line: line.number(), name, date, value: read(line, *column)? })
        };
        let rows = reader.table.read(&typed, &mut reader.log, |line| {
            Some(self.columns.iter().filter_map(|column| entry(line, column)).collect::<Vec<_>>())
        });
        rows.into_iter().flat_map(|(_, entries)| entries).collect()
    }
}

fn down(reader: &mut Reader) -> Option<Vec<(usize, Source)>> {
    let (table, dates) = (reader.table, date_columns(reader.table));
    let first = dates.first().copied().or_else(|| reader.lacks("date"))?;
    dates.iter().for_each(|column| reader.mark(*column, Role::Date.name()));
    let (mut columns, owners) = (Vec::new(), owners(table));
    for (column, heading) in table.header.headings.iter().enumerate() {
        let owner =
            owners.and_then(|owners| owners.get(column)).filter(|_| !heading.name.is_empty());
        let name = owner.map_or_else(|| column_name(table, heading), String::as_str);
        if dates.contains(&column) || (heading.name.is_empty() && heading.mapped_by.is_some()) {
            continue;
        }
        if name.is_empty() && column > first && table.sample(column).next().is_some() {
            let cause = format!("column {} has cells and no name above them", column + 1);
            reader.ask_about(column, "ignore", cause);
        } else if name.len() > limits::ID_BYTES || crate::text::printable(name) != *name {
            reader.ask_about(column, "ignore", format!("{} cannot be an id", quoted(name)));
        } else if !heading.name.is_empty() && (looks_like_ticker(name) || !is_total(name)) {
            let own = dates.iter().copied().rfind(|dates| *dates < column).unwrap_or(first);
            columns.push((column, Source::Down(name.into(), own)));
        }
    }
    Some(columns)
}

fn across(reader: &mut Reader, keys: Role) -> Option<Vec<(usize, Source)>> {
    let table = reader.table;
    let headings = table.header.headings.iter().enumerate();
    let dated: Vec<_> =
        headings.filter_map(|(at, h)| Some((at, heading_date(table, h)?))).collect();
    let names = match (reader.take(keys).or_else(|| reader.take(Role::Id)), dated.first()) {
        (Some(column), _) => column,
        (None, Some((1, _))) => {
            reader.mark(0, keys.name());
            0
        }
        (None, _) => return reader.lacks(keys.name()),
    };
    let reads_all = |order: &DateOrder| dated.iter().all(|(_, all)| all[*order as usize].is_some());
    let orders: Vec<DateOrder> = DateOrder::ALL.into_iter().filter(reads_all).collect();
    let is_plain = dated.iter().all(|(_, readings)| date::agreed(*readings).is_some());
    let shown = orders.first().copied().filter(|_| orders.len() == 1 || is_plain);
    let Some(order) = table.mapping.dates.filter(|order| orders.contains(order)).or(shown) else {
        let problem = |cause| table.problem(cause).on(table.header.line);
        reader.log.refuse(match orders.is_empty() {
            true => problem("the dates across the header are in several orders: write them alike"),
            false => problem("the dates across the header read two ways").asking(&DATES),
        });
        return None;
    };
    let period = dated.iter().find(|(at, _)| !date::is_date(&table.header.headings[*at].text));
    if let Some((column, [Some(end), ..])) = period {
        reader.log.warn(format!(
            "A heading such as {} is read as its last day, {end}. A figure that was published \
             later is used too early.",
            table.label(*column)
        ));
    }
    let source = |(column, readings): &(usize, date::Readings)| {
        Some((*column, Source::Across(names, readings[order as usize]?)))
    };
    Some(dated.iter().filter_map(source).collect())
}

impl Reader<'_> {
    /// Refuses the header, with `name` as the likely thing to call one column.
    pub(super) fn ask_about(&mut self, column: usize, name: &str, cause: String) {
        let answer = format!("{}={name}", self.table.address(column));
        let problem = self.table.problem(cause).on(self.table.header.line);
        self.log.refuse_each(problem.asking(&COLUMN).suggesting(answer));
    }
}
