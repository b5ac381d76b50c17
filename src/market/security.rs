use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Action, Date, Id, Timeline, Value};

/// A close stands for the price on its own session and on this many after it.
pub const PRICE_LOOKBACK: usize = 10;

pub const SECURITY_TYPES: [&str; 11] = [
    "common",
    "reit",
    "adr",
    "gdr",
    "preferred",
    "mlp",
    "tracking",
    "holding",
    "income_trust",
    "etf",
    "closed_end_fund",
];

/// What a security is. Empty text is a blank cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    pub name: String,
    pub issuer: String,
    pub sector: String,
    pub country: String,
    pub exchange: String,
    /// An ISO code, or a minor unit that [`major_unit`](super::major_unit) knows.
    pub currency: String,
    /// One of [`SECURITY_TYPES`].
    pub kind: String,
    pub listed: Option<Date>,
    /// Further columns, such as ticker and ISIN, by lower-case name.
    pub extra: BTreeMap<String, String>,
}

impl Profile {
    /// The text columns that every securities file may have.
    pub const COLUMNS: [&str; 7] =
        ["name", "issuer", "sector", "country", "exchange", "currency", "type"];

    /// A text column by its name in the securities file.
    pub fn column(&self, name: &str) -> Option<&str> {
        Some(match name {
            "name" => &self.name,
            "issuer" => &self.issuer,
            "sector" => &self.sector,
            "country" => &self.country,
            "exchange" => &self.exchange,
            "currency" => &self.currency,
            "type" => &self.kind,
            _ => self.extra.get(name)?,
        })
    }

    pub fn column_mut(&mut self, name: &str) -> &mut String {
        match name {
            "name" => &mut self.name,
            "issuer" => &mut self.issuer,
            "sector" => &mut self.sector,
            "country" => &mut self.country,
            "exchange" => &mut self.exchange,
            "currency" => &mut self.currency,
            "type" => &mut self.kind,
            _ => self.extra.entry(name.to_owned()).or_default(),
        }
    }

    /// Fills blanks from `earlier`, so that a row that records a change need state only the change.
    pub fn inherit(&mut self, earlier: &Self) {
        for name in Self::COLUMNS.into_iter().chain(earlier.extra.keys().map(String::as_str)) {
            let cell = self.column_mut(name);
            if cell.is_empty() {
                cell.push_str(earlier.column(name).unwrap_or_default());
            }
        }
        self.listed = self.listed.or(earlier.listed);
    }
}

/// A security's prices as traded: three columns of one length, in rising date order.
#[derive(Clone, Debug, Default)]
pub struct Bars {
    pub dates: Vec<Date>,
    /// Finite and above zero.
    pub closes: Vec<f64>,
    /// NaN where the volume is unknown.
    pub volumes: Vec<f64>,
}

impl PartialEq for Bars {
    fn eq(&self, other: &Self) -> bool {
        let same = |(a, b): (&f64, &f64)| a == b || (a.is_nan() && b.is_nan());
        self.dates == other.dates
            && self.closes == other.closes
            && self.volumes.iter().zip(&other.volumes).all(same)
    }
}

impl Bars {
    /// Replaces any row of the same date. Adding in date order is fastest.
    pub fn set(&mut self, date: Date, close: f64, volume: f64) {
        let at = if self.dates.last().is_none_or(|last| *last < date) {
            Err(self.dates.len())
        } else {
            self.dates.binary_search(&date)
        };
        match at {
            Ok(at) => (self.closes[at], self.volumes[at]) = (close, volume),
            Err(at) => {
                self.dates.insert(at, date);
                self.closes.insert(at, close);
                self.volumes.insert(at, volume);
            }
        }
    }

    /// How many rows are dated on or before `date`.
    pub fn count_to(&self, date: Date) -> usize {
        let (Some(first), Some(last)) = (self.dates.first(), self.dates.last()) else { return 0 };
        if date < *first || date >= *last {
            return if date < *first { 0 } else { self.dates.len() };
        }
        // Closes are spread about evenly, and looking near where the date should be saves most of
        // the cache misses of searching years of them.
        let days = |to: &Date| (to.to_epoch_days() - first.to_epoch_days()) as u64;
        let guess = (days(&date) * self.dates.len() as u64 / days(last)) as usize;
        let (start, end) = (guess.saturating_sub(12), (guess + 12).min(self.dates.len() - 1));
        let is_near = self.dates[start] <= date && date < self.dates[end];
        let rows = if is_near { start..end } else { 0..self.dates.len() };
        rows.start + self.dates[rows].partition_point(|found| *found <= date)
    }

    /// The rows dated after `after`, up to and including `to`.
    pub fn window(&self, after: Date, to: Date) -> Range<usize> {
        let end = self.count_to(to);
        self.count_to(after).min(end)..end
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShareCount {
    pub shares: Option<f64>,
    /// The free-float fraction.
    pub float: Option<f64>,
}

/// A price on some date's share basis, and the date of the close that it came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quote {
    pub price: f64,
    pub closed: Date,
}

/// All that is known of one share line.
#[derive(Clone, Debug)]
pub struct Security {
    pub id: Id,
    /// Empty for an id that other files mention and the securities file does not.
    pub profiles: Timeline<Profile>,
    pub bars: Bars,
    pub first_close: Option<Date>,
    pub shares: Timeline<ShareCount>,
    /// In the order that they apply.
    pub actions: Vec<Action>,
    pub fields: BTreeMap<Arc<str>, Timeline<Value>>,
}

impl Security {
    pub fn new(id: Id) -> Self {
        Self {
            id,
            profiles: Timeline::default(),
            bars: Bars::default(),
            first_close: None,
            shares: Timeline::default(),
            actions: Vec::new(),
            fields: BTreeMap::new(),
        }
    }

    /// The issuer is never blank here: it falls back to the id.
    pub fn profile(&self, date: Date) -> Option<&Profile> {
        self.profiles.as_of(date).map(|(_, profile)| profile)
    }

    /// The listing date, or failing that the first close, if that is on or before `date`.
    pub fn listed(&self, date: Date) -> Option<Date> {
        self.profile(date)
            .and_then(|profile| profile.listed)
            .or(self.first_close.filter(|first| *first <= date))
    }

    /// The actions dated after `after`, up to and including `to`.
    pub fn actions_between(&self, after: Date, to: Date) -> &[Action] {
        let end = self.actions.partition_point(|action| action.date <= to);
        &self.actions[self.actions.partition_point(|action| action.date <= after).min(end)..end]
    }

    /// Shares on `to` for each share on `after`.
    pub fn splits_between(&self, after: Date, to: Date) -> f64 {
        self.actions_between(after, to).iter().filter_map(Action::split_ratio).product()
    }

    /// The latest close from `earliest` to `date`, on `date`'s share basis.
    pub fn quote(&self, earliest: Date, date: Date) -> Option<Quote> {
        let row = self.bars.count_to(date).checked_sub(1)?;
        let closed = self.bars.dates[row];
        (closed >= earliest).then(|| Quote {
            price: self.bars.closes[row] / self.splits_between(closed, date),
            closed,
        })
    }

    /// The latest count, multiplied by the splits since its date, with that date.
    pub fn share_count(&self, date: Date) -> Option<(Date, ShareCount)> {
        let (counted, count) = self.shares.as_of(date)?;
        let shares = count.shares.map(|shares| shares * self.splits_between(counted, date));
        Some((counted, ShareCount { shares, float: count.float }))
    }

    pub fn field(&self, name: &str, date: Date) -> Option<(Date, &Value)> {
        self.fields.get(name)?.as_of(date)
    }

    /// The delisting or takeover that ends the security, if it comes on or before `date`.
    pub fn end_by(&self, date: Date) -> Option<&Action> {
        self.actions
            .iter()
            .take_while(|action| action.date <= date)
            .find(|action| action.ends_listing())
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::date;
    use super::*;

    #[test]
    fn rows_are_counted_rightly_however_unevenly_they_lie() {
        let mut random = fastrand::Rng::with_seed(1);
        for (length, longest_gap) in [(0, 1), (1, 1), (2, 9), (200, 1), (200, 4), (200, 60)] {
            let (mut bars, mut day) = (Bars::default(), date("2020-01-10"));
            for row in 0..length {
                bars.set(day, 1.0, 1.0);
                day =
                    day + chrono::Days::new(random.u64(1..=if row < 50 { longest_gap } else { 2 }));
            }
            for day in date("2020-01-01").iter_days().take(2200) {
                let expected = bars.dates.iter().filter(|found| **found <= day).count();
                assert_eq!(bars.count_to(day), expected, "{length} rows, on {day}");
            }
        }
    }
}
