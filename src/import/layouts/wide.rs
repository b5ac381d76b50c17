//! Each kind of table as a [`Matrix`]. Closes with their dates down the side, being so large, have a reader of their own.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::matrix::{self, Entry, Matrix};
use super::{Kind, Reader, actions, fields, lists, prices, reference};
use crate::import::parsed::{Closes, Payment};
use crate::import::settings::{COLUMN, NAME};
use crate::import::table::{Heading, Role};
use crate::market::{
    Action, ActionKind, ActionRow, Bars, FieldRow, HoldingRow, Id, SeriesRow, ShareCount, SharesRow,
};

pub fn read(reader: &mut Reader) -> Option<()> {
    let headings = &reader.table.header.headings;
    let mut measures = (0..headings.len())
        .filter(|at| headings[*at].role != Some(Role::Date) && !headings[*at].name.is_empty());
    let first = measures.next().map(|at| &headings[at].name);
    let other = measures.find(|at| Some(&headings[*at].name) != first);
    let takes_several = matches!(reader.kind, Kind::Fields | Kind::Scores)
        || matrix::owners(reader.table).is_none();
    if let Some(column) = other.filter(|_| !takes_several) {
        let cause = format!(
            "has several measures for each security, and a table of {} takes one",
            reader.kind.name()
        );
        let problem = reader.table.problem(cause).asking(&COLUMN);
        reader.log.refuse(problem.suggesting(format!("{}=ignore", headings[column].text)));
        return None;
    }
    match reader.kind {
        Kind::Prices | Kind::Volumes => closes(reader),
        Kind::Series => series(reader),
        Kind::Factors => factors(reader),
        Kind::Fields | Kind::Scores => field(reader),
        Kind::Shares => shares(reader),
        Kind::Holdings => weights(reader),
        _ => dividends_or_splits(reader),
    }
}

/// What the headings under a row of tickers say, or else `--name`, that the numbers are.
fn measure(reader: &Reader) -> Option<Heading> {
    let table = reader.table;
    let is_measure =
        |heading: &&Heading| heading.role != Some(Role::Date) && !heading.name.is_empty();
    let headed: Option<&Heading> = table.header.headings.iter().find(is_measure);
    headed
        .filter(|_| matrix::owners(table).is_some())
        .cloned()
        .or_else(|| Some(Heading::mapped("", "", table.mapping.name.as_deref()?)))
}

fn ask_for_measure<T>(reader: &mut Reader, such_as: &str) -> Option<T> {
    let problem = reader.table.problem(
        "has no id column, and no heading that says what its numbers are. If its columns are all \
         about one security, give --id",
    );
    reader.log.refuse(problem.asking(&NAME).suggesting(such_as));
    None
}

fn id(name: &str) -> Id {
    name.into()
}

fn closes(reader: &mut Reader) -> Option<()> {
    let is_volume = reader.kind == Kind::Volumes;
    let matrix = Matrix::take(reader, if is_volume { "volume" } else { "close" }, Role::Id)?;
    let entries = matrix.read(reader, |line, column| match is_volume {
        true => Some((f64::NAN, line.amount(column)?)),
        false => Some((line.positive(column)?, f64::NAN)),
    });
    let currency = prices::titled_currency(reader.table);
    let mut all: BTreeMap<Arc<str>, Closes> = BTreeMap::new();
    for Entry { line, name, date, value: (close, volume) } in entries {
        let closes = all.entry(name.clone()).or_insert_with(|| Closes {
            id: id(&name),
            file: reader.table.source.name.clone(),
            bars: Bars::default(),
            lines: Vec::new(),
            basis: None,
            canonical: false,
            currency: currency.clone(),
            dividends: Vec::new(),
        });
        closes.bars.dates.push(date);
        closes.bars.closes.push(close);
        closes.bars.volumes.push(volume);
        closes.lines.push(line);
    }
    prices::keep(reader, all.into_values().collect(), false);
    Some(())
}

fn series(reader: &mut Reader) -> Option<()> {
    let matrix = Matrix::take(reader, "value", Role::Series)?;
    let entries = matrix.read(reader, |line, column| line.value(column));
    let is_one = entries.iter().all(|entry| entry.name == entries[0].name);
    let given: Option<Arc<str>> =
        reader.table.mapping.name.as_deref().filter(|_| is_one).map(Arc::from);
    let row = |Entry { line, name, date, value }| {
        (line, SeriesRow { date, series: given.clone().unwrap_or(name), value })
    };
    reference::add_series(reader, entries.into_iter().map(row).collect());
    Some(())
}

fn factors(reader: &mut Reader) -> Option<()> {
    let matrix = Matrix::take(reader, "return", Role::Factor)?;
    let entries = matrix.read(reader, reference::daily_return);
    reference::add_factors(reader, entries);
    Some(())
}

fn field(reader: &mut Reader) -> Option<()> {
    let measure = measure(reader).or_else(|| ask_for_measure(reader, "market_cap"))?;
    let matrix = Matrix::take(reader, &measure.name, Role::Id)?;
    let table = reader.table;
    let mut columns: BTreeMap<&str, (&Heading, Vec<usize>)> = BTreeMap::new();
    let is_stacked = matrix::owners(table).is_some();
    for column in matrix.columns() {
        let own = if is_stacked { &table.header.headings[column] } else { &measure };
        columns.entry(&own.name).or_insert((own, Vec::new())).1.push(column);
    }
    let mut fields: BTreeMap<usize, fields::Field> = BTreeMap::new();
    for (measure, columns) in columns.into_values() {
        let field = fields::Field::of_matrix(table, measure, &columns);
        for column in columns {
            reader.mark(column, &field.name);
            fields.insert(column, field.clone());
        }
    }
    let entries = matrix
        .read(reader, |line, at| Some((fields[&at].name.clone(), fields[&at].read_at(line, at)?)));
    for Entry { line, name, date, value: (field, value) } in entries {
        let row = FieldRow { date, id: id(&name), name: field, value };
        reader.parsed.fields.push((reader.origin(line), row));
    }
    reader
        .log
        .note("An empty cell leaves the earlier value standing. One such as NA makes it unknown.");
    Some(())
}

fn shares(reader: &mut Reader) -> Option<()> {
    let is_float = measure(reader).is_some_and(|measure| measure.role == Some(Role::Float));
    let matrix = Matrix::take(reader, if is_float { "float" } else { "shares" }, Role::Id)?;
    reference::warn_of_missing(reader, if is_float { "shares" } else { "float" });
    let entries = matrix.read(reader, |line, column| match is_float {
        true => Some((None, Some(line.figure(column)?))),
        false => Some((Some(line.positive(column)?), None)),
    });
    let floats = entries.iter().map(|entry| (entry.line, entry.value.1));
    let scale = reader.share_scale(matrix.columns().next().filter(|_| is_float), floats);
    for Entry { line, name, date, value: (shares, float) } in entries {
        let count = ShareCount { shares, float: float.map(|float| scale.apply(float)) };
        reader.parsed.shares.push((reader.origin(line), SharesRow { date, id: id(&name), count }));
    }
    Some(())
}

fn weights(reader: &mut Reader) -> Option<()> {
    let index = lists::list_name(reader)?;
    let matrix = Matrix::take(reader, "weight", Role::Id)?;
    let mut entries = matrix.read(reader, |line, column| match line.figure(column)? {
        figure if figure.value < 0.0 => line.refuse(column, "a weight cannot be negative"),
        figure => Some(figure).filter(|figure| figure.value > 0.0),
    });
    entries.sort_by_key(|entry| entry.date);
    for list in entries.chunk_by(|a, b| a.date == b.date) {
        // A list of ones only says who is in it.
        let is_flags = list.len() > 1 && list.iter().all(|entry| entry.value.value == 1.0);
        let figures = list.iter().map(|entry| (entry.line, Some(entry.value)));
        let column = matrix.columns().next().filter(|_| !is_flags);
        let scale = column.map(|column| reader.weight_scale(column, figures));
        for Entry { line, name, date, value } in list {
            let weight = scale.map(|scale| scale.apply(*value));
            let row = HoldingRow { index: index.clone(), date: *date, id: id(name), weight };
            reader.parsed.holdings.push((reader.origin(*line), row));
        }
    }
    Some(())
}

fn dividends_or_splits(reader: &mut Reader) -> Option<()> {
    let kind = match measure(reader).and_then(|measure| measure.role) {
        Some(Role::Dividend) => ActionKind::Dividend,
        Some(Role::Split) => ActionKind::Split,
        _ => return ask_for_measure(reader, "dividend"),
    };
    let matrix = Matrix::take(reader, kind.name(), Role::Id)?;
    let entries = matrix.read(reader, |line, column| match kind {
        ActionKind::Split => {
            let ratio = actions::ratio(line, Some(column))?.value;
            (![0.0, 1.0].contains(&ratio)).then_some((Some(ratio), None))
        }
        _ => Some((None, Some(line.amount(column).filter(|amount| *amount > 0.0)?))),
    });
    let payment = Payment { currency: prices::titled_currency(reader.table), is_download: true };
    for Entry { line, name, date, value: (ratio, amount) } in entries {
        let action = Action { date, kind, ratio, amount, other: None };
        reader.parsed.payments.insert(reader.origin(line), payment.clone());
        reader.parsed.actions.push((reader.origin(line), ActionRow { id: id(&name), action }));
    }
    Some(())
}
