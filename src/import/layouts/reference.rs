//! The tables that are a row of the store for each row of the file.

use super::Reader;
use super::matrix::Entry;
use crate::import::cells::{codes, number};
use crate::import::log::LeftOut;
use crate::import::mapping::Fractions;
use crate::import::settings::FRACTIONS;
use crate::import::table::{Line, Role, Typed};
use crate::market::{AliasRow, ClosureRow, FactorRow, SeriesRow, ShareCount, SharesRow, TaxRow};

/// A row whose one value is missing says nothing.
fn valued(line: &mut Line, value: Option<f64>) -> Option<f64> {
    if value.is_none() {
        line.leave_out(LeftOut::NoValue, "");
    }
    value
}

pub fn warn_of_missing(reader: &mut Reader, column: &str) {
    reader.log.warn(format!(
        "There is no {column} column, so from each row's date that is unknown, whatever was \
         stored before."
    ));
}

pub fn shares(reader: &mut Reader) -> Option<()> {
    let (subject, dating) = (reader.subject(), reader.dating());
    let (shares, float) = (reader.take(Role::Shares), reader.take(Role::Float));
    shares.or(float).or_else(|| reader.lacks("shares"))?;
    let (subject, dating) = (subject?, dating?);
    if shares.and(float).is_none() {
        warn_of_missing(reader, if shares.is_none() { "shares" } else { "float" });
    }
    let rows = reader.table.read(
        &Typed::new([dating.column()], [shares, float]),
        &mut reader.log,
        |line| {
            let (date, id) = (dating.of(line), subject.of(line));
            let (shares, float) = (line.positive(shares), line.figure(float));
            Some((date?, id?, shares, float))
        },
    );
    let scale = reader.share_scale(float, rows.iter().map(|(line, row)| (*line, row.3)));
    reader.parsed.shares =
        reader.placed(rows.into_iter().map(|(line, (date, id, shares, float))| {
            let count = ShareCount { shares, float: float.map(|float| scale.apply(float)) };
            (line, SharesRow { date, id, count })
        }));
    Some(())
}

/// A return, and whether its cell or its heading says how it is written.
pub fn daily_return(line: &mut Line, column: usize) -> Option<(f64, bool)> {
    Some((line.value(column)?, line.is_percent(column)))
}

pub fn factors(reader: &mut Reader) -> Option<()> {
    let [date, factor, column] = reader.need([Role::Date, Role::Factor, Role::Return])?;
    let rows =
        reader.table.read(&Typed::new([Some(date)], [Some(column)]), &mut reader.log, |line| {
            let (date, name, value) =
                (line.date(date), line.key(factor), daily_return(line, column));
            valued(line, value.map(|(value, _)| value));
            Some(Entry { line: line.number(), name: name?.into(), date: date?, value: value? })
        });
    add_factors(reader, rows.into_iter().map(|(_, entry)| entry).collect());
    Some(())
}

/// No factor moves by a twentieth on most days, so returns that seem to are likely in percent.
pub fn add_factors(reader: &mut Reader, entries: Vec<Entry<(f64, bool)>>) {
    let table = reader.table;
    let bare = || entries.iter().filter(|entry| !entry.value.1 && entry.value.0 != 0.0);
    let large = || bare().filter(|entry| entry.value.0.abs() > 0.05);
    let is_open =
        large().count() * 2 > bare().count() || large().any(|entry| entry.value.0.abs() >= 1.0);
    if let Some(entry) = large().next().filter(|_| is_open && table.mapping.fractions.is_none()) {
        let cause = format!("{} is large for a day's return, and may be in percent", entry.value.0);
        return reader.log.refuse(table.problem(cause).on(entry.line).asking(&FRACTIONS));
    }
    // Without `--kind` the flag is likely meant for a file beside this one, unless these returns need it.
    let in_percent = table.mapping.fractions == Some(Fractions::Percent)
        && (is_open || table.mapping.kind.is_some());
    for Entry { line, name, date, value: (value, is_marked) } in entries {
        let daily_return =
            if in_percent && !is_marked { number::shifted(value, -2) } else { value };
        if daily_return.abs() >= 1.0 {
            reader.log.reject(table.problem(format!("{daily_return} is no day's return")).on(line));
            continue;
        }
        // Spelled as a field's name is, so that it finds its column `exposure_<factor>`.
        let factor = codes::words(&name).replace(' ', "_").into();
        reader.parsed.factors.push((reader.origin(line), FactorRow { date, factor, daily_return }));
    }
}

pub fn tax(reader: &mut Reader) -> Option<()> {
    let [country, rate] = reader.need([Role::Country, Role::Rate])?;
    let rows = reader.table.read(&Typed::new([], [Some(rate)]), &mut reader.log, |line| {
        let (name, figure) = (line.key(country), line.figure(rate));
        let figure = line.require(rate, figure, "a country that is listed needs its rate");
        Some((line.accept(country, codes::country(name?))?, figure?))
    });
    let scale = reader.share_scale(Some(rate), rows.iter().map(|(line, row)| (*line, Some(row.1))));
    for (line, (country, figure)) in rows {
        let row = TaxRow { country: country.into(), rate: scale.apply(figure) };
        if !(0.0..=1.0).contains(&row.rate) {
            let problem = reader.table.problem(format!("{} is not a rate from 0 to 1", row.rate));
            reader.log.reject(problem.on(line).under(&reader.table.label(rate)));
            continue;
        }
        reader.parsed.tax.push((reader.origin(line), row));
    }
    Some(())
}

pub fn closures(reader: &mut Reader) -> Option<()> {
    let named_by = if reader.table.has(Role::Exchange) && !reader.table.has(Role::Calendar) {
        Role::Exchange
    } else {
        Role::Calendar
    };
    let [calendar, date] = reader.need([named_by, Role::Date])?;
    let rows = reader.table.read(&Typed::new([Some(date)], []), &mut reader.log, |line| {
        let (calendar, date) = (line.key(calendar), line.date(date));
        Some(ClosureRow { calendar: codes::exchange(calendar?).into(), date: date? })
    });
    reader.parsed.closures = reader.placed(rows);
    Some(())
}

pub fn series(reader: &mut Reader) -> Option<()> {
    let given = reader.table.mapping.name.as_deref().filter(|_| !reader.table.has(Role::Series));
    let named = if given.is_some() { Some([0]) } else { reader.need([Role::Series]) };
    let ([date, value], [named]) = (reader.need([Role::Date, Role::Value])?, named?);
    let rows =
        reader.table.read(&Typed::new([Some(date)], [Some(value)]), &mut reader.log, |line| {
            let (date, value) = (line.date(date), line.value(value));
            let series = given.or_else(|| line.key(named));
            Some(SeriesRow { value: valued(line, value)?, date: date?, series: series?.into() })
        });
    add_series(reader, rows);
    Some(())
}

/// `--fractions` reaches a series only with `--kind`, since otherwise it is likely meant for a file beside it.
pub fn add_series(reader: &mut Reader, mut rows: Vec<(u32, SeriesRow)>) {
    let (mapping, header) = (reader.table.mapping, &reader.table.header);
    let is_marked = header.headings.iter().any(|heading| heading.unit.percent)
        || header.sample.iter().flatten().any(|cell| cell.ends_with('%'));
    if mapping.kind.is_some() && mapping.fractions == Some(Fractions::Percent) && !is_marked {
        reader.log.note("The values are read as percentages.");
        rows.iter_mut().for_each(|(_, row)| row.value = number::shifted(row.value, -2));
    }
    reader.parsed.series = reader.placed(rows);
}

pub fn aliases(reader: &mut Reader) -> Option<()> {
    let [alias, id] = reader.need([Role::Alias, Role::Id])?;
    let rows = reader.table.read(&Typed::default(), &mut reader.log, |line| {
        let (alias, id) = (line.key(alias), line.key(id));
        Some(AliasRow { alias: alias?.into(), id: id?.into() })
    });
    reader.parsed.aliases = reader.placed(rows);
    Some(())
}
