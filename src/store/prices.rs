//! Reading the prices of a window, at a cost that follows the window and not the history.

use std::collections::{BTreeMap, HashMap};

use chrono::{Datelike, Days};
use duckdb::arrow::datatypes::{Int64Type, UInt32Type};
use rayon::prelude::*;

use super::batch::{BATCH_ROWS, Cursor, Datum, batch_of, columns_of, each_batch_aside, sql_date};
use super::chunk::{CHUNK_COLUMNS, Chunk};
use super::table::unreadable;
use super::{Result, StoreError, Tx};
use crate::market::{ActionKind, ActionRow, Bars, Date, Id, Scope};

/// The longest span that room is made for before its prices are seen.
const MOST_DAYS_AHEAD: i64 = 40 * 365;

/// Prices being gathered, each security's with the newest version among them.
#[derive(Default)]
struct Gathered(HashMap<Id, (u32, Bars)>);

/// Where a stored chunk is, and what it spans.
struct Place {
    row: i64,
    first: Date,
    last: Date,
}

impl Gathered {
    /// Chunks come in the order that they were stored, so a correction comes after what it corrects.
    fn add(&mut self, version: u32, chunk: Chunk) -> Result<()> {
        let (newest, bars) = match self.0.get_mut(chunk.id) {
            Some(found) => found,
            None => self.0.entry(chunk.id.into()).or_default(),
        };
        if chunk.lay_over(bars) && version < *newest {
            let fault = format!("the prices of {} are not in the order of their import", chunk.id);
            return Err(StoreError::Damaged(fault));
        }
        *newest = version.max(*newest);
        Ok(())
    }

    fn finish(self) -> BTreeMap<Id, Bars> {
        let found = self.0.into_iter().filter(|(_, (_, bars))| !bars.dates.is_empty());
        found.map(|(id, (_, bars))| (id, bars)).collect()
    }
}

impl Tx {
    /// Gives each chunk that meets `condition` with its version, or `None` for one that cannot be read.
    pub(super) fn scan_chunks(
        &self,
        version: u32,
        condition: &str,
        mut take: impl FnMut(u32, Option<Chunk>) -> Result<()> + Send,
    ) -> Result<()> {
        let sql = format!(
            "SELECT version, {CHUNK_COLUMNS} FROM stored_prices
             WHERE version BETWEEN 1 AND {version} AND {condition}"
        );
        let mut dates = Vec::new();
        each_batch_aside(&self.connection, &sql, |columns| {
            for mut row in Cursor::rows(columns) {
                let version = row.maybe::<UInt32Type>().flatten();
                let chunk = Chunk::read(&mut row, &mut dates);
                take(version.ok_or_else(|| unreadable("prices"))?, chunk)?;
            }
            Ok(())
        })
    }

    /// The prices dated from `from` to `to`, of the securities that are `wanted`.
    pub fn prices_between(
        &self,
        version: u32,
        (from, to): (Date, Date),
        wanted: impl Fn(&str) -> bool + Sync,
    ) -> Result<BTreeMap<Id, Bars>> {
        let overlaps =
            format!("last_date >= {} AND first_date <= {}", sql_date(from), sql_date(to));
        // Making room for every weekday at once saves copying each column again for each year.
        let spans = format!(
            "SELECT id, greatest(min(first_date), {}), least(max(last_date), {}) FROM stored_prices
             WHERE version BETWEEN 1 AND {version} AND {overlaps} GROUP BY id ORDER BY id",
            sql_date(from),
            sql_date(to)
        );
        let spans: Vec<(Id, i64)> = self.collect("prices", &spans, &[], |row| {
            let (id, first, last) = (row.text()?.into(), row.date()?, row.date()?);
            Some((id, (last - first).num_days()))
        })?;
        let mut gathered = Gathered::default();
        for (id, days) in spans.into_iter().filter(|(id, _)| wanted(id)) {
            let room = days.clamp(0, MOST_DAYS_AHEAD) as usize * 5 / 7 + 2;
            let (dates, closes, volumes) =
                (Vec::with_capacity(room), Vec::with_capacity(room), Vec::with_capacity(room));
            gathered.0.insert(id, (0, Bars { dates, closes, volumes }));
        }
        self.scan_chunks(version, &overlaps, |version, chunk| {
            match chunk.ok_or_else(|| unreadable("prices"))?.between(from, to) {
                Some(chunk) if wanted(chunk.id) => gathered.add(version, chunk),
                _ => Ok(()),
            }
        })?;
        Ok(gathered.finish())
    }

    /// Every security that has prices, with the date of its first.
    pub fn first_closes(&self, version: u32) -> Result<BTreeMap<Id, Date>> {
        let sql = format!(
            "SELECT id, min(first_date) FROM stored_prices
             WHERE version BETWEEN 1 AND {version} GROUP BY id"
        );
        self.collect("prices", &sql, &[], |row| Some((row.text()?.into(), row.date()?)))
    }

    /// Exactly the prices that `scope` asks for.
    pub(super) fn prices_in(
        &self,
        version: u32,
        scope: &Scope,
        first_closes: &BTreeMap<Id, Date>,
    ) -> Result<BTreeMap<Id, Bars>> {
        // Far enough back for a security that trades on most weekdays. The others are looked up one by one.
        let back = |date: Date, closes: usize| {
            let days = (closes as u64).saturating_mul(3) / 2 + 14;
            date.checked_sub_days(Days::new(days)).unwrap_or(Date::MIN)
        };
        let reference =
            if scope.closes == 0 { scope.to } else { scope.first_reference.min(scope.to) };
        let start = back(scope.from, 0).min(back(reference, scope.closes));
        let mut prices = self.prices_between(version, (start, scope.to), |_| true)?;

        // How many closes are lacking, or if none, how many to spare.
        let spare = |bars: &Bars| {
            let before = bars.dates.partition_point(|date| *date < scope.from) as i128;
            (before - 1).min(bars.count_to(reference) as i128 - scope.closes as i128)
        };
        let none = Bars::default();
        let lacking =
            |prices: &BTreeMap<Id, Bars>, id: &Id| -spare(prices.get(id).unwrap_or(&none));
        let short = first_closes
            .iter()
            .filter(|(id, first)| **first < start && lacking(&prices, id) > 0)
            .map(|(id, _)| (id, start));
        let mut earlier = self.places_before(version, short)?;
        while !earlier.is_empty() {
            let mut rows = Vec::new();
            let mut spans = HashMap::new();
            for (id, places) in &mut earlier {
                let taken = take_years(places, lacking(&prices, id));
                let last = taken.iter().map(|place| place.last).max().unwrap_or(start);
                let first = taken.iter().map(|place| place.first).min().unwrap_or(start);
                spans.insert(&**id, (first, last.min(start.pred_opt().unwrap_or(start))));
                rows.extend(taken.iter().map(|place| place.row));
            }
            for (id, bars) in self.prices_at(version, rows, &spans)? {
                let later = prices.entry(id.clone()).or_default();
                for chunk in Chunk::split(&id, &bars) {
                    chunk.lay_over(later);
                }
            }
            earlier.retain(|id, places| !places.is_empty() && lacking(&prices, id) > 0);
        }

        prices.par_iter_mut().for_each(|(_, bars)| {
            let surplus = spare(bars).max(0) as usize;
            bars.dates.drain(..surplus);
            bars.closes.drain(..surplus);
            bars.volumes.drain(..surplus);
        });
        Ok(prices)
    }

    /// Takes a child's prices back to its ex-date, where its first close values a spin-off in a loaded return.
    pub(super) fn reach_spinoffs(
        &self,
        version: u32,
        scope: &Scope,
        actions: &[ActionRow],
        prices: &mut BTreeMap<Id, Bars>,
    ) -> Result<()> {
        let first = |id: &Id| prices.get(id)?.dates.first().copied();
        let mut children: BTreeMap<&Id, Date> = BTreeMap::new();
        for ActionRow { id, action } in actions {
            let is_by_child = action.kind == ActionKind::Spinoff && action.amount.is_none();
            let Some(child) = action.other.as_ref().filter(|_| is_by_child) else { continue };
            // A child whose loaded closes begin within the window has none earlier.
            let is_cut = |loaded: Date| action.date < loaded && loaded < scope.from;
            if first(id).is_some_and(|loaded| loaded < action.date)
                && first(child).is_some_and(is_cut)
            {
                let earliest = children.entry(child).or_insert(action.date);
                *earliest = action.date.min(*earliest);
            }
        }
        for (child, ex_date) in children {
            let found = self.prices_between(version, (ex_date, scope.to), |id| id == &**child)?;
            prices.extend(found);
        }
        Ok(())
    }

    /// Each security's chunks that begin before its date, oldest first.
    fn places_before<'a>(
        &self,
        version: u32,
        securities: impl Iterator<Item = (&'a Id, Date)>,
    ) -> Result<BTreeMap<Id, Vec<Place>>> {
        let mut places: BTreeMap<Id, Vec<Place>> = BTreeMap::new();
        if self.set_wanted(securities)? == 0 {
            return Ok(places);
        }
        let sql = format!(
            "SELECT id, stored_prices.rowid, first_date, last_date
             FROM stored_prices JOIN wanted USING (id)
             WHERE version BETWEEN 1 AND {version} AND first_date < wanted.bound ORDER BY first_date"
        );
        let found: Vec<(Id, Place)> = self.collect("prices", &sql, &[], |row| {
            let (id, at) = (row.text()?.into(), row.maybe::<Int64Type>()??);
            Some((id, Place { row: at, first: row.date()?, last: row.date()? }))
        })?;
        for (id, place) in found {
            places.entry(id).or_default().push(place);
        }
        Ok(places)
    }

    /// The prices within each security's span, from the chunks at `rows`.
    fn prices_at(
        &self,
        version: u32,
        mut rows: Vec<i64>,
        spans: &HashMap<&str, (Date, Date)>,
    ) -> Result<BTreeMap<Id, Bars>> {
        let mut gathered = Gathered::default();
        rows.sort_unstable();
        // DuckDB skips what lies outside a range, but would decompress every list to join on the rows.
        for run in rows.chunk_by(|a, b| b - a < BATCH_ROWS as i64) {
            let range = format!("rowid BETWEEN {} AND {}", run[0], run[run.len() - 1]);
            self.scan_chunks(version, &range, |version, chunk| {
                let chunk = chunk.ok_or_else(|| unreadable("prices"))?;
                let span = spans.get(chunk.id).and_then(|(from, to)| chunk.between(*from, *to));
                span.map_or(Ok(()), |chunk| gathered.add(version, chunk))
            })?;
        }
        Ok(gathered.finish())
    }

    /// Fills the temporary table `wanted (id, bound)` for a query to join, and says with how many rows.
    pub(super) fn set_wanted<'a>(
        &self,
        rows: impl Iterator<Item = (&'a Id, Date)>,
    ) -> Result<usize> {
        let create = "CREATE OR REPLACE TEMPORARY TABLE wanted (id VARCHAR, bound DATE)";
        self.connection.execute_batch(create)?;
        let columns = columns_of(rows.map(|(id, date)| [Datum::text(id), Datum::date(date)]));
        let count = columns.first().map_or(0, |column| column.len());
        if count > 0 {
            let mut appender =
                self.connection.appender_to_catalog_and_db("wanted", "temp", "main")?;
            appender.append_record_batch(batch_of(columns)?)?;
            appender.flush()?;
        }
        Ok(count)
    }
}

/// Takes the latest years that seem to hold `closes` rows. A year is taken whole, so with all its corrections.
fn take_years(places: &mut Vec<Place>, closes: i128) -> Vec<Place> {
    let (mut start, mut days) = (places.len(), 0);
    for year in places.chunk_by(|a, b| a.first.year() == b.first.year()).rev() {
        if days * 2 >= closes * 3 {
            break;
        }
        start -= year.len();
        let spanned = year.iter().map(|place| (place.last - place.first).num_days() + 1);
        days += i128::from(spanned.sum::<i64>());
    }
    places.split_off(start)
}
