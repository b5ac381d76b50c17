//! The tables that are a row of the store for each row of the file.

use super::Reader;
use crate::import::cells::{codes, number};
use crate::import::log::LeftOut;
use crate::import::mapping::Fractions;
use crate::import::table::{Line, Role, Typed};
use crate::market::{
    AliasRow, ClosureRow, FactorRow, FxRate, FxRow, SeriesRow, ShareCount, SharesRow, TaxRow,
    major_unit,
};

/// A row whose one value is missing says nothing.
fn valued(line: &mut Line, value: Option<f64>) -> Option<f64> {
    if value.is_none() {
        line.log.leave_out(LeftOut::NoValue, "");
    }
    value
}

pub fn shares(reader: &mut Reader) -> Option<()> {
    let (id, dating) = (reader.need([Role::Id]), reader.dating());
    let (shares, float) = (reader.take(Role::Shares), reader.take(Role::Float));
    shares.or(float).or_else(|| reader.lacks("shares"))?;
    let ([id], dating) = (id?, dating?);
    if shares.and(float).is_none() {
        let lacking = if shares.is_none() { "shares" } else { "float" };
        reader.log.warn(format!("There is no {lacking} column, so from each row's date that is unknown, whatever was stored before."));
    }
    let rows = reader.table.read(
        &Typed::new([dating.column()], [shares, float]),
        &mut reader.log,
        |line| {
            let (date, id) = (dating.of(line), line.key(id));
            let (shares, float) = (line.positive(shares), line.figure(float));
            Some((date?, crate::market::Id::from(id?), shares, float))
        },
    );
    let scale = reader.share_scale(float, rows.iter().map(|(line, row)| (*line, row.3)));
    reader.haul.shares =
        reader.placed(rows.into_iter().map(|(line, (date, id, shares, float))| {
            let count = ShareCount { shares, float: float.map(|float| scale.apply(float)) };
            (line, SharesRow { date, id, count })
        }));
    Some(())
}

pub fn fx(reader: &mut Reader) -> Option<()> {
    let [date, currency, usd] = reader.need([Role::Date, Role::Currency, Role::Usd])?;
    let forward = reader.take(Role::Forward);
    let rows = reader.table.read(
        &Typed::new([Some(date)], [Some(usd), forward]),
        &mut reader.log,
        |line| {
            let (date, code) = (line.date(date), line.key(currency));
            let (rate, forward) = (line.positive(usd), line.positive(forward));
            let code = line.accept(currency, codes::currency(code?))?;
            let major = major_unit(&code).0;
            if major != code {
                return line.refuse(
                    currency,
                    format!("give the rate of {major}, from which that of {code} follows"),
                );
            }
            let rate = FxRate { usd: valued(line, rate)?, forward };
            if code == "USD" && rate.usd != 1.0 {
                return line
                    .refuse(usd, "a US dollar is worth 1, so this column is not in US dollars");
            }
            Some(FxRow { date: date?, currency: code.into(), rate })
        },
    );
    reader.haul.fx = reader.placed(rows);
    Some(())
}

pub fn factors(reader: &mut Reader) -> Option<()> {
    let [date, factor, column] = reader.need([Role::Date, Role::Factor, Role::Return])?;
    let rows = reader.table.read(&Typed::new([Some(date)], [Some(column)]), &mut reader.log, |line| {
        let (date, factor, value) = (line.date(date), line.key(factor), line.value(column));
        let daily_return = valued(line, value)?;
        if daily_return.abs() >= 1.0 {
            let cause = format!("{daily_return} is no day's return. If the column is in percent, head it `return (%)`");
            return line.refuse(column, cause);
        }
        // Spelled as a field's name is, so that it finds its column `exposure_<factor>`.
        Some(FactorRow { date: date?, factor: codes::words(factor?).replace(' ', "_").into(), daily_return })
    });
    reader.haul.factors = reader.placed(rows);
    Some(())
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
            reader.log.refuse(problem.on(line).under(&reader.table.label(rate)));
        }
        reader.haul.tax.push((reader.origin(line), row));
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
    reader.haul.closures = reader.placed(rows);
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
    reader.haul.series = reader.placed(rows);
}

pub fn aliases(reader: &mut Reader) -> Option<()> {
    let [alias, id] = reader.need([Role::Alias, Role::Id])?;
    let rows = reader.table.read(&Typed::default(), &mut reader.log, |line| {
        let (alias, id) = (line.key(alias), line.key(id));
        Some(AliasRow { alias: alias?.into(), id: id?.into() })
    });
    reader.haul.aliases = reader.placed(rows);
    Some(())
}
