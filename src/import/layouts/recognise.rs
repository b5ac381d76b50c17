//! Which kind of table a file is. A table that could be two kinds is asked about.

use std::collections::BTreeSet;

use super::{Kind, actions, changes, headings_found, matrix, rates};
use crate::import::cells::number::{self, Readings};
use crate::import::cells::{self, Figure, codes};
use crate::import::problem::Problem;
use crate::import::settings::{COLUMN, KIND};
use crate::import::table::{Role, Table, looks_like_ticker};

const PRICE_WORDS: &str = "price|prices|close|closes|px|quotes";
/// A wide table has no heading for its measure, so only a name or a title can say that it is not prices.
const OTHER_MEASURES: &str = "return|returns|ret|cap|caps|mcap|marketcap|mktcap|shares|float|yield|yields|weight|weights|\
    score|scores|dividend|dividends|eps|pe|roe|turnover|open|high|low|rate|rates|benchmark|benchmarks";

pub fn recognise(table: &Table) -> Result<Kind, Problem> {
    let has = |role| table.has(role);
    // Members without spells are one day's list.
    let declared = Kind::declared(&table.source.stem).map(|kind| match kind {
        Kind::Members
            if !has(Role::From)
                && !has(Role::To)
                && !has(Role::Universe)
                && !changes::are_listed(table) =>
        {
            Kind::Holdings
        }
        kind => kind,
    });
    if let Some(kind) = table.mapping.kind.or(declared) {
        return Ok(kind);
    }
    let ask = |cause: &str| table.problem(cause).on(table.header.line).asking(&KIND);
    if table.header.securities.is_some() {
        return Ok(Kind::Prices);
    }
    if rates::are_rates(table) {
        return Ok(Kind::Fx);
    }
    if changes::are_listed(table) {
        return Ok(Kind::Members);
    }
    if changes::whole_lists(table).is_some() {
        return Ok(Kind::Holdings);
    }
    if has(Role::Weight) && !has(Role::Id) {
        let cause = format!(
            "has weights, and none of {} is known as an id: say which is",
            headings_found(table)
        );
        return Err(table.problem(cause).on(table.header.line).asking(&COLUMN));
    }
    let names_tickers = table.header.headings.iter().skip(1).any(|h| looks_like_ticker(&h.text));
    if matrix::is_across(table) || (is_wide(table) && names_tickers) {
        return wide(table).map_err(ask);
    }
    let is_scores = has(Role::MarketCap)
        && (has(Role::Score) || has(Role::Sector) || !has(Role::Date))
        || (has(Role::Score) && has(Role::Sector));
    let is_export = has(Role::Rank)
        || has(Role::Index)
        || codes::mentions(&table.source.stem, "weights|holdings");
    if has(Role::Id) && has(Role::Weight) && has(Role::MarketCap) && has(Role::Score) && !is_export
    {
        return Err(ask("has both weights and scores, so it could be holdings or scores"));
    }
    let is_days_trading =
        [Role::Id, Role::Close, Role::Intraday, Role::Volume].into_iter().all(has)
            && ![Role::Date, Role::Weight, Role::Score, Role::Quantity].into_iter().any(has);
    match (is_days_trading, is_scores) {
        (true, true) => {
            return Err(ask(
                "has a day's trading and market caps, so it could be prices or scores",
            ));
        }
        (true, false) => return Ok(Kind::Prices),
        (false, _) => {}
    }
    by_columns(table, is_scores).ok_or_else(|| {
        let found = headings_found(table);
        ask(&format!(
            "its columns, {found}, are not those of any table that is known here; --column \
             renames one"
        ))
    })
}

fn by_columns(table: &Table, is_scores: bool) -> Option<Kind> {
    use Role::*;
    let has = |role| table.has(role);
    let any = |roles: &[Role]| roles.iter().any(|role| has(*role));
    let priced = any(&[Close, AdjustedClose]);
    let described = any(&[Name, Issuer, Sector, Country, Exchange, Currency, Type, Listed]);
    let is_action = |cell: &str| codes::action_kind(cell).is_ok();
    let acts = table.column(Type).is_some_and(|column| table.sample(column).any(is_action));
    let measured = (0..table.width()).any(|column| {
        let heading = &table.header.headings[column];
        let is_index_code = heading.name.ends_with("index_code");
        heading.role.is_none() && !is_index_code && table.sample(column).any(number::is_number)
    });
    Some(match (has(Id), has(Date)) {
        (true, _) if has(Alias) => Kind::Aliases,
        (true, true) if priced && any(&[Intraday, Volume]) && !has(Weight) => {
            if is_scores && has(Score) { Kind::Scores } else { Kind::Prices }
        }
        (true, _) if any(&[Weight, MarketValue, Quantity]) => Kind::Holdings,
        (true, _) if has(From) => Kind::Members,
        (_, true) if acts => Kind::Actions,
        (true, _) if is_scores && !(priced && has(Date) && !has(Score)) => Kind::Scores,
        (_, true) if priced => Kind::Prices,
        (_, true) if any(&[Dividend, Split]) && !measured => Kind::Actions,
        (_, true) if any(&[Amount, Ratio]) && actions::is_announced(table) => Kind::Actions,
        (true, _) if any(&[Shares, Float]) && !described => Kind::Shares,
        (true, _) if any(&[Universe, Index]) && !measured => Kind::Holdings,
        (true, true) if any(&[Intraday, Volume, Amount, Ratio]) => return None,
        (true, true) if described && !measured && !has(Score) => Kind::Securities,
        (true, true) if table.width() == 2 => Kind::Holdings,
        (true, true) => Kind::Fields,
        (true, false) if described && !has(Score) => Kind::Securities,
        (true, false) if table.width() == 1 => Kind::Holdings,
        (true, false) if priced || has(Volume) => return None,
        (true, false) => Kind::Fields,
        (false, true) if has(Factor) => Kind::Factors,
        (false, true) if has(Currency) && any(&[Usd, Rate]) => Kind::Fx,
        (false, true) if has(Series) => Kind::Series,
        (false, true) if any(&[Calendar, Exchange]) && are_closures(table) => Kind::Closures,
        (false, false) if has(Country) && has(Rate) => Kind::Tax,
        _ => return None,
    })
}

/// A list of holidays has no figures, and no day of an exchange comes on rows that differ.
fn are_closures(table: &Table) -> bool {
    let keys =
        [table.column(Role::Calendar).or(table.column(Role::Exchange)), table.column(Role::Date)];
    let has_figures = |column: usize| {
        let heading = &table.header.headings[column];
        !keys.contains(&Some(column))
            && !["", "unnamed_0", "year"].contains(&heading.name.as_str())
            && table.sample(column).any(number::is_number)
    };
    let rows = || table.header.sample.iter();
    let days: BTreeSet<_> = rows().map(|row| keys.map(|key| row.get(key?))).collect();
    !(0..table.width()).any(has_figures) && days.len() * 10 > BTreeSet::from_iter(rows()).len() * 9
}

/// The column of dates, and any others of that name: a spreadsheet's add-in gives each security its own.
pub fn date_columns(table: &Table) -> Vec<usize> {
    let headings = &table.header.headings;
    let Some(first) = table.column(Role::Date) else { return Vec::new() };
    (first..headings.len()).filter(|at| headings[*at].name == headings[first].name).collect()
}

/// A column of dates, then a column of numbers for each security. `LOW`, `OPEN` and `PX` are tickers too.
pub fn is_wide(table: &Table) -> bool {
    let dates = date_columns(table);
    let headings = table.header.headings.iter().enumerate();
    let others: Vec<_> =
        headings.filter(|(at, h)| !dates.contains(at) && !h.name.is_empty()).collect();
    let known = others.iter().filter(|(_, heading)| heading.role.is_some()).count();
    let like_a_ticker = |text: &str| text.len() <= 4 && looks_like_ticker(text);
    let keyed = table.column(Role::Id).is_some_and(|column| {
        !table.sample(column).any(|cell| cell.contains(['.', ',']) && number::is_number(cell))
    });
    let numeric = |column| {
        let is_word = |cell: &&str| {
            !(number::is_number(cell) || cells::is_missing(cell) || cell.starts_with('#'))
        };
        table.sample(column).filter(is_word).count() * 4 <= table.sample(column).count()
    };
    let mostly_numeric =
        others.iter().filter(|(column, _)| numeric(*column)).count() * 2 > others.len();
    !dates.is_empty()
        && !keyed
        && mostly_numeric
        && known * 2 < others.len()
        && others.iter().all(|(_, heading)| heading.role.is_none() || like_a_ticker(&heading.text))
}

fn wide(table: &Table) -> Result<Kind, &'static str> {
    let titles = table.header.titles.iter().flatten();
    let names = [&table.source.stem, &table.source.sheet].map(|name| unjoined(name));
    let said: Vec<&String> = titles.chain(&names).collect();
    let says = |words| said.iter().any(|text| codes::mentions(text, words));
    let dates = date_columns(table);
    let is_named = |column: &usize| !table.header.headings[*column].text.is_empty();
    let columns = || (0..table.width()).filter(|column| !dates.contains(column)).filter(is_named);
    let headings = || columns().map(|column| table.header.headings[column].text.as_str());
    let is_across = matrix::is_across(table);
    let mut cells =
        columns().flat_map(|column| table.sample(column)).filter(|cell| number::is_number(cell));
    let is_count = |cell: &str| {
        let is_large = |figure: Figure| figure.value >= 1e4 && figure.value.fract() == 0.0;
        match number::readings(cell) {
            Readings::Same(figure) | Readings::Only(_, figure) => is_large(figure),
            _ => false,
        }
    };
    match () {
        () if says("volume|volumes") && !says(PRICE_WORDS) => Ok(Kind::Volumes),
        () if says(OTHER_MEASURES) => Err(
            "has one number for each security and date, but its name or title suggests that they \
             are not closes",
        ),
        () if says(PRICE_WORDS) => Ok(Kind::Prices),
        () if is_across => {
            Err("the dates run across the header, and nothing says what the numbers are")
        }
        () if headings().filter(|text| looks_like_ticker(text)).count() * 2
            <= headings().count() =>
        {
            Err("has a column of dates, but most other headings do not look like ids")
        }
        () if cells.all(is_count) => {
            Err("has a column of large whole numbers for each security, which could be closes or \
             volumes")
        }
        () => Ok(Kind::Prices),
    }
}

/// `MarketCaps` as two words.
fn unjoined(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && words.ends_with(char::is_lowercase) {
            words.push(' ');
        }
        words.push(letter);
    }
    words
}
