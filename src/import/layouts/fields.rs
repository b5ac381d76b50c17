//! Fields of any name, each column typed from all of its cells, and the table of scores that is enough for a review.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::securities::Description;
use super::shared_tickers::{IN_A_TABLE, tell_apart};
use super::{Dating, Reader, file_name};
use crate::import::cells::{self, number};
use crate::import::problem::quoted;
use crate::import::table::{Heading, Line, Role, Table, Typed};
use crate::market::{ALWAYS, Date, FieldRow, HoldingRow, Id, SecurityRow, Value};

/// The holdings list that a table of scores becomes, and so the parent universe of a rulebook that runs on one.
pub const SCORES: &str = "scores";

#[derive(Clone, Copy, PartialEq)]
enum FieldType {
    Flag,
    Number,
    /// Above zero.
    Size,
    Text,
}

#[derive(Clone)]
pub struct Field {
    column: usize,
    pub name: Arc<str>,
    field_type: FieldType,
    /// Whether its numbers are written with `%`.
    percent: bool,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    flags: usize,
    /// `Y`, `N`, `T` and `F`, which may as well be grades.
    letters: usize,
    numbers: usize,
    percents: usize,
    /// Digits that start with a zero, which make a code and not a number.
    padded: usize,
    texts: usize,
}

impl Tally {
    fn see(&mut self, cell: &str) {
        match cell.as_bytes() {
            [b'0', b'0'..=b'9', ..] if number::plain(cell, false).is_some() => self.padded += 1,
            _ if number::is_number(cell) => {
                self.numbers += 1;
                self.percents += usize::from(cell.ends_with('%'));
            }
            _ if cells::is_missing(cell) || cell.starts_with('#') => {}
            [_] if cells::flag(cell).is_some() => self.letters += 1,
            _ if cells::flag(cell).is_some() => self.flags += 1,
            _ => self.texts += 1,
        }
    }

    /// The cells that are of another type than most are then refused, so that one slip cannot turn a column into text.
    fn field_type(self) -> FieldType {
        match self {
            Self { padded: 1.., .. } => FieldType::Text,
            Self { flags: 1.., .. } if self.flags >= self.texts => FieldType::Flag,
            Self { letters: 1.., texts: 0, numbers: 0, .. } => FieldType::Flag,
            _ if self.numbers >= self.texts + self.letters => FieldType::Number,
            _ => FieldType::Text,
        }
    }
}

/// Every column that is not yet taken, as a field.
fn take_fields(reader: &mut Reader) -> Vec<Field> {
    let table = reader.table;
    let (size, score) = (reader.take(Role::MarketCap), reader.take(Role::Score));
    let mut columns = reader.rest();
    columns.extend(
        [(size, Role::MarketCap), (score, Role::Score)]
            .into_iter()
            .filter_map(|(at, role)| Some((at?, role.name().to_owned()))),
    );
    let mut tallies = vec![Tally::default(); columns.len()];
    table.each_row(|_, row| {
        for ((column, _), tally) in columns.iter().zip(&mut tallies) {
            tally.see(row.get(*column).map_or("", |cell| cell));
        }
    });
    let field = |((column, name), tally): ((usize, String), Tally)| {
        let field_type = match Some(column) {
            at if at == size => FieldType::Size,
            at if at == score => FieldType::Number,
            _ => tally.field_type(),
        };
        let what = match field_type {
            FieldType::Flag => "yes or no",
            FieldType::Number | FieldType::Size => "a number",
            FieldType::Text => "text",
        };
        reader.mark(column, &format!("{name}, {what}"));
        let signs: BTreeSet<&str> = table.sample(column).filter_map(number::symbol).collect();
        if Some(column) == size && signs.len() > 1 {
            let (label, signs) = (table.label(column), crate::text::list(signs, "and"));
            reader.refuse_header(format!("{label} is in {signs}: give it in one currency"));
        }
        let percent = tally.percents > 0 && !table.header.headings[column].unit.percent;
        Field { column, name: name.into(), field_type, percent }
    };
    columns.into_iter().zip(tallies).map(field).collect()
}

fn numbers(fields: &[Field]) -> impl Iterator<Item = Option<usize>> {
    fields
        .iter()
        .filter(|field| matches!(field.field_type, FieldType::Number | FieldType::Size))
        .map(|field| Some(field.column))
}

impl Field {
    /// The one field of a wide table, typed from all of its columns.
    pub fn of_matrix(table: &Table, measure: &Heading, columns: &[usize]) -> Self {
        let mut tally = Tally::default();
        table.each_row(|_, row| {
            columns.iter().filter_map(|column| row.get(*column)).for_each(|cell| tally.see(cell));
        });
        let (name, field_type) = match measure.role {
            Some(role @ Role::MarketCap) => (role.name(), FieldType::Size),
            Some(role @ Role::Score) => (role.name(), FieldType::Number),
            _ => (measure.name.as_str(), tally.field_type()),
        };
        let percent = tally.percents > 0 && !measure.unit.percent;
        Self { column: columns[0], name: name.into(), field_type, percent }
    }

    pub fn read_at(&self, line: &mut Line, column: usize) -> Option<Value> {
        let cell = line.cell(column);
        let is_missing = cells::is_missing(cell);
        match self.field_type {
            FieldType::Text => Some(Value::text(&cells::spaced(line.stored_text(column)))),
            _ if is_missing => Some(Value::Blank),
            FieldType::Size => {
                let size = line.amount(column)?;
                if size == 0.0 {
                    line.log.warn("A market cap of 0 is kept as unknown.");
                }
                Some(Some(size).filter(|size| *size > 0.0).into())
            }
            FieldType::Number => match line.value(column)? {
                value if self.percent && value.abs() > 1.0 && !cell.contains('%') => {
                    let cause =
                        format!("{} has no %, where others in the column have", quoted(cell));
                    line.refuse(column, cause)
                }
                value => Some(Some(value).into()),
            },
            FieldType::Flag => match (cells::flag(cell), cell) {
                (Some(flag), _) => Some(Value::Flag(flag)),
                (None, "0" | "1") => Some(Value::Flag(cell == "1")),
                _ => {
                    let cause = "is neither true nor false, as the rest of the column is";
                    line.refuse(column, format!("{} {cause}", quoted(cell)))
                }
            },
        }
    }
}

fn values(fields: &[Field], line: &mut Line) -> Vec<Value> {
    fields.iter().map(|field| field.read_at(line, field.column).unwrap_or_default()).collect()
}

fn add(reader: &mut Reader, fields: &[Field], line: u32, date: Date, id: &Id, values: Vec<Value>) {
    for (field, value) in fields.iter().zip(values) {
        let row = FieldRow { date, id: id.clone(), name: field.name.clone(), value };
        reader.parsed.fields.push((reader.origin(line), row));
    }
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let (subject, dating) = (reader.subject(), reader.dating());
    let (subject, dating) = (subject?, dating?);
    let fields = take_fields(reader);
    let rows = reader.table.read(
        &Typed::new([dating.column()], numbers(&fields)),
        &mut reader.log,
        |line| {
            let (date, id, values) = (dating.of(line), subject.of(line), values(&fields, line));
            Some((date?, id?, values))
        },
    );
    for (line, (date, id, values)) in rows {
        add(reader, &fields, line, date, &id, values);
    }
    Some(())
}

pub fn scores(reader: &mut Reader) -> Option<()> {
    let (table, [id]) = (reader.table, reader.need([Role::Id])?);
    let dating = match reader.take(Role::Date) {
        Some(column) => Dating::Column(column),
        None => Dating::Fixed(table.mapping.as_of.unwrap_or(ALWAYS)),
    };
    if let (Dating::Fixed(ALWAYS), Some(day)) =
        (dating, file_name::date_of(table, &mut Default::default()))
    {
        reader.log.note(format!(
            "The scores are undated, so they serve any review. To keep them as those of {day}, \
             give --as-of {day}."
        ));
    }
    let description = Description::take(reader);
    let fields = take_fields(reader);
    let typed = Typed::new([dating.column(), description.listed], numbers(&fields));
    let mut rows = table.read(&typed, &mut reader.log, |line| {
        let (date, id) = (dating.of(line), line.key(id));
        let (profile, values) = (description.read(line, false), values(&fields, line));
        Some((date?, Id::from(id?), profile, values))
    });
    if dating.column().is_none() {
        let mut lines: Vec<_> =
            rows.iter_mut().map(|(_, (_, id, profile, _))| (id, &*profile)).collect();
        reader.parsed.foreign_ids.extend(tell_apart(&mut lines, &IN_A_TABLE, &mut reader.log));
    }
    let mut listings = Vec::new();
    for (line, (date, id, profile, values)) in rows {
        add(reader, &fields, line, date, &id, values);
        let held = HoldingRow { index: SCORES.into(), date, id: id.clone(), weight: None };
        reader.parsed.holdings.push((reader.origin(line), held));
        listings.push((line, description.listings(SecurityRow { date, id, profile }, true)));
    }
    reader.list(listings);
    Some(())
}
