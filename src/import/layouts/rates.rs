//! Exchange rates: long, wide or one currency, in either direction and against any base.

use super::Reader;
use super::matrix::{self, Entry, Matrix};
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{codes, number};
use crate::import::log::LeftOut;
use crate::import::parsed::Quote;
use crate::import::settings::{CURRENCY, PER, PRICED_IN};
use crate::import::table::{Line, Role, Table, Typed};
use crate::market::{Date, major_unit};

/// Currencies of which one unit has never been worth a dollar.
const SMALL: [&str; 12] =
    ["JPY", "KRW", "HKD", "INR", "TWD", "IDR", "SEK", "NOK", "DKK", "CNY", "HUF", "CLP"];

/// What a heading, a cell or a file's name says of a rate.
#[derive(Clone)]
enum Named {
    /// One of the first costs so much of the second.
    Pair(String, String),
    One(String),
}

/// `JPY`, `EURUSD`, `EUR/USD`, `EURUSD=X`, `EURUSD Curncy`. With `any_code`, three letters need not be a known currency.
fn named(text: &str, any_code: bool) -> Option<Named> {
    let bare =
        ["=X", "=", " Curncy", " BGN Curncy"].iter().filter_map(|end| text.strip_suffix(end));
    let letters =
        bare.min_by_key(|bare| bare.len()).unwrap_or(text).replace(['/', '-', '_', '.'], "");
    let code = |word: &str| {
        if any_code { codes::currency(word).ok() } else { codes::known_currency(word) }
    };
    match letters.len() {
        3 => code(&letters).map(Named::One),
        6 => {
            let (first, second) = letters.split_at_checked(3)?;
            Some(Named::Pair(codes::known_currency(first)?, codes::known_currency(second)?))
        }
        _ => None,
    }
}

fn headed(table: &Table, words: Words) -> Option<usize> {
    table.header.headings.iter().position(|heading| words.has(&heading.name))
}

fn holds_currencies(table: &Table, column: usize) -> bool {
    let known = table.sample(column).filter(|cell| named(cell, false).is_some()).count();
    known * 2 > table.sample(column).count()
}

/// The columns that name each row's two currencies. The second is None where one column names both.
fn pair_columns(table: &Table) -> Option<(usize, Option<usize>)> {
    let of = |words| headed(table, words).filter(|column| holds_currencies(table, *column));
    let both = of(Words::Base).zip(of(Words::Quote)).map(|(base, quote)| (base, Some(quote)));
    both.or(of(Words::Pair).map(|pairs| (pairs, None)))
}

/// Whether a table that nothing else declares is plainly of exchange rates.
pub fn are_rates(table: &Table) -> bool {
    if matrix::is_across(table) {
        return holds_currencies(table, table.column(Role::Currency).unwrap_or(0));
    }
    let others =
        table.header.headings.iter().filter(|h| h.role != Some(Role::Date) && !h.name.is_empty());
    let currencies = others.clone().filter(|heading| named(&heading.text, false).is_some()).count();
    let is_wide = currencies * 2 > others.count() && !table.has(Role::Currency);
    table.has(Role::Date) && !table.has(Role::Id) && (is_wide || pair_columns(table).is_some())
}

/// A rate as the file gives it, with its forward.
type Rate = (Named, Date, f64, Option<f64>);

pub fn read(reader: &mut Reader) -> Option<()> {
    let table = reader.table;
    let roles = [Role::Usd, Role::Rate, Role::Close, Role::Value, Role::AdjustedClose];
    let role = roles.into_iter().find(|role| table.has(*role));
    let keys = pair_columns(table)
        .or(table.column(Role::Currency).or(table.column(Role::Id)).map(|at| (at, None)));
    let rates = match (keys, role) {
        _ if matrix::is_across(table) => wide(reader)?,
        (Some(keys), _) => long(reader, Some(keys), role.unwrap_or(Role::Usd))?,
        (None, Some(role)) if role != Role::Usd => long(reader, None, role)?,
        (None, _) => wide(reader)?,
    };
    let in_dollars = keys.is_some() && role == Some(Role::Usd);
    let is_upside_down = |(_, (named, _, rate, _)): &&(u32, Rate)| matches!(named, Named::One(code) if SMALL.contains(&code.as_str()) && *rate > 1.0);
    let upside_down = rates.iter().find(is_upside_down).map(|(line, _)| *line);
    let (per, priced_in) = (table.mapping.per.as_deref(), table.mapping.priced_in.as_deref());
    // A column headed `usd` says which way it runs, and the flags may be meant for a file beside it.
    let (per, priced_in) = match in_dollars && (upside_down.is_none() || per.is_none()) {
        true => (None, Some("USD")),
        false => (per, priced_in),
    };
    let is_open = per.or(priced_in).is_none()
        && rates.iter().any(|(_, rate)| matches!(rate.0, Named::One(_)));
    if is_open {
        let cause = format!(
            "its currencies' rates could run either way, and against any base. If they are what \
             each costs, give {}",
            PRICED_IN.usage()
        );
        reader.log.refuse(table.problem(cause).on(table.header.line).asking(&PER));
        return None;
    }
    if let Some(line) = upside_down.filter(|_| priced_in == Some("USD")) {
        let cause = "this currency is not worth more than a US dollar, so the rates seem to run the \
                 other way";
        reader.log.refuse(table.problem(cause).on(line).asking(&PER).suggesting("USD"));
        return None;
    }
    for (line, (named, date, rate, forward)) in rates {
        let (base, quote) = match (named, per) {
            (Named::Pair(base, quote), _) => {
                reader.log.note("A pair such as EURUSD is read as US dollars for one euro.");
                (base, quote)
            }
            (Named::One(code), Some(base)) => (base.to_owned(), code),
            (Named::One(code), None) => (code, priced_in.unwrap_or("USD").to_owned()),
        };
        let minor = [&base, &quote].into_iter().find(|code| major_unit(code).0 != code.as_str());
        let fault = match minor {
            Some(code) => {
                format!(
                    "give the rate of {}, from which that of {code} follows",
                    major_unit(code).0
                )
            }
            None if base == quote && rate != 1.0 => {
                format!("one {base} is worth 1 {base}, so these rates are against another currency")
            }
            None => {
                let quote = Quote { date, base: base.into(), quote: quote.into(), rate, forward };
                reader.parsed.quotes.push((reader.origin(line), quote));
                continue;
            }
        };
        reader.log.refuse(table.problem(fault).on(line));
    }
    reader.parsed.convert_quotes(|_, _| None);
    Some(())
}

/// The one currency or pair of a file that names none in its columns.
fn only_one(reader: &mut Reader) -> Option<Named> {
    let (table, mapping) = (reader.table, reader.table.mapping);
    let pair = table.source.stem.split([' ', '_']).filter_map(|word| named(word, false));
    let mut pair = pair.filter(|named| matches!(named, Named::Pair(..)));
    let found = mapping.currency.clone().map(Named::One).or_else(|| pair.next());
    if found.is_none() {
        let cause = "does not say which currency its rates are for";
        reader.log.refuse(table.problem(cause).asking(&CURRENCY));
    }
    found
}

fn named_in(line: &mut Line, column: usize) -> Option<Named> {
    let cell = line.key(column)?;
    named(cell, true).or_else(|| line.accept(column, codes::currency(cell)).map(Named::One))
}

fn long(
    reader: &mut Reader,
    keys: Option<(usize, Option<usize>)>,
    role: Role,
) -> Option<Vec<(u32, Rate)>> {
    let only = if keys.is_none() { Some(only_one(reader)?) } else { None };
    for column in keys.into_iter().flat_map(|(first, second)| [Some(first), second]).flatten() {
        reader.mark(column, Role::Currency.name());
    }
    let ([date, rate], forward) = (reader.need([Role::Date, role])?, reader.take(Role::Forward));
    let typed = Typed::new([Some(date)], [Some(rate), forward]);
    Some(reader.table.read(&typed, &mut reader.log, |line| {
        let (date, value, forward) = (line.date(date), line.positive(rate), line.positive(forward));
        let named = match keys {
            Some((base, Some(quote))) => match (named_in(line, base)?, named_in(line, quote)?) {
                (Named::One(base), Named::One(quote)) => Named::Pair(base, quote),
                _ => return line.refuse(base, "names two currencies, where one is needed"),
            },
            Some((column, None)) => named_in(line, column)?,
            None => only.clone()?,
        };
        if value.is_none() {
            line.leave_out(LeftOut::NoValue, "");
        }
        Some((named, date?, value?, forward))
    }))
}

fn wide(reader: &mut Reader) -> Option<Vec<(u32, Rate)>> {
    let table = reader.table;
    let mut matrix = Matrix::take(reader, "rate", Role::Currency)?;
    let numeric =
        Vec::from_iter(matrix.columns().filter(|at| table.sample(*at).any(number::is_number)));
    let is_named = |at: &usize| {
        named(matrix::column_name(table, &table.header.headings[*at]), false).is_some()
    };
    let mut only = None;
    if matrix::is_across(table) || numeric.iter().any(is_named) {
        matrix.retain(reader, |name| named(name, true).is_some());
    } else if let [first, _, ..] = numeric[..] {
        let cause = "no heading is a currency's code: name each column's currency".to_owned();
        reader.ask_about(first, "JPY", cause);
        return None;
    } else {
        only = Some(only_one(reader)?);
    }
    let mut rates = Vec::new();
    for Entry { line, name, date, value } in matrix.read(reader, |line, at| line.positive(at)) {
        match only.clone().or_else(|| named(&name, true)) {
            Some(named) => rates.push((line, (named, date, value, None))),
            None => {
                let cause = codes::currency(&name).err().unwrap_or_default();
                reader.log.reject(table.problem(cause).on(line));
            }
        }
    }
    Some(rates)
}
