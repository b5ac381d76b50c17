//! Rows as the files gave them, each with the line that it came from, before they are checked against each other.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::mapping::CloseBasis;
use crate::market::{
    ActionRow, AliasRow, Bars, ClosureRow, Date, FactorRow, FieldRow, FxRate, FxRow, HoldingRow,
    Id, MemberRow, SecurityRow, SeriesRow, SharesRow, TaxRow,
};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub file: Arc<str>,
    pub line: u32,
}

pub type Rows<T> = Vec<(Origin, T)>;

#[derive(Clone, Debug)]
pub struct Listing {
    pub row: SecurityRow,
    /// False for what a file says in passing, which fills blanks and corrects nothing.
    pub corrects: bool,
}

/// The further columns of a security by which a list may name it.
pub const CODES: [&str; 5] = ["isin", "sedol", "cusip", "ric", "figi"];

/// What a file says of the amount of the action on a line.
#[derive(Clone, Debug)]
pub struct Payment {
    pub currency: Option<String>,
    /// From a vendor's file of dividends, which may be adjusted for splits.
    pub is_download: bool,
}

/// One unit of `base` costs `rate` of `quote`.
#[derive(Clone, Debug)]
pub struct Quote {
    pub date: Date,
    pub base: Arc<str>,
    pub quote: Arc<str>,
    pub rate: f64,
    pub forward: Option<f64>,
}

/// An addition to a universe or a deletion from it, which counts from its date.
#[derive(Clone, Debug)]
pub struct Change {
    pub universe: Arc<str>,
    pub id: Id,
    pub date: Date,
    pub joins: bool,
}

/// One security's prices from one file.
#[derive(Clone, Debug)]
pub struct Closes {
    pub id: Id,
    pub file: Arc<str>,
    /// In the file's order until they are settled.
    pub bars: Bars,
    pub lines: Vec<u32>,
    /// What the close's heading says.
    pub basis: Option<CloseBasis>,
    /// In the canonical layout, whose closes are as traded and in the security's currency unless the user says not.
    pub canonical: bool,
    pub currency: Option<String>,
    /// The file's own dividends, by line, which share the unit and basis of its closes.
    pub dividends: Vec<(u32, Date, f64)>,
}

impl Closes {
    pub fn origin(&self) -> Origin {
        Origin { file: self.file.clone(), line: self.lines.first().copied().unwrap_or(1) }
    }

    /// Keeps these rows, in this order.
    pub fn keep(&mut self, rows: &[usize]) {
        fn picked<T: Copy>(column: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().map(|row| column[*row]).collect()
        }
        let Bars { dates, closes, volumes } = &self.bars;
        self.bars = Bars {
            dates: picked(dates, rows),
            closes: picked(closes, rows),
            volumes: picked(volumes, rows),
        };
        self.lines = picked(&self.lines, rows);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub securities: Rows<Listing>,
    pub closes: Vec<Closes>,
    /// From files of volumes alone: every close is NaN.
    pub volumes: Vec<Closes>,
    pub shares: Rows<SharesRow>,
    pub actions: Rows<ActionRow>,
    pub payments: BTreeMap<Origin, Payment>,
    pub changes: Rows<Change>,
    /// Exchange rates that are not yet in US dollars.
    pub quotes: Rows<Quote>,
    /// Ids that are unlikely to be the store's own: a code such as a RIC, or one made up to tell two lines apart.
    pub foreign_ids: BTreeSet<Id>,
    pub fields: Rows<FieldRow>,
    pub members: Rows<MemberRow>,
    pub holdings: Rows<HoldingRow>,
    pub fx: Rows<FxRow>,
    pub factors: Rows<FactorRow>,
    pub tax: Rows<TaxRow>,
    pub closures: Rows<ClosureRow>,
    pub series: Rows<SeriesRow>,
    pub aliases: Rows<AliasRow>,
}

impl Parsed {
    pub fn append(&mut self, other: Self) {
        self.securities.extend(other.securities);
        self.closes.extend(other.closes);
        self.volumes.extend(other.volumes);
        self.shares.extend(other.shares);
        self.actions.extend(other.actions);
        self.payments.extend(other.payments);
        self.changes.extend(other.changes);
        self.quotes.extend(other.quotes);
        self.foreign_ids.extend(other.foreign_ids);
        self.fields.extend(other.fields);
        self.members.extend(other.members);
        self.holdings.extend(other.holdings);
        self.fx.extend(other.fx);
        self.factors.extend(other.factors);
        self.tax.extend(other.tax);
        self.closures.extend(other.closures);
        self.series.extend(other.series);
        self.aliases.extend(other.aliases);
    }

    /// Makes a row of `fx` of each quote of which one side has a rate in dollars that day, here or as `stored` gives it.
    pub fn convert_quotes(&mut self, stored: impl Fn(&str, Date) -> Option<FxRate>) {
        let mut known: BTreeMap<(Arc<str>, Date), FxRate> = BTreeMap::new();
        let mut counted = 0;
        while !self.quotes.is_empty() {
            known.extend(
                self.fx[counted..]
                    .iter()
                    .map(|(_, row)| ((row.currency.clone(), row.date), row.rate)),
            );
            counted = self.fx.len();
            self.quotes.retain(|(origin, Quote { date, base, quote, rate, forward })| {
                let own = |code: &Arc<str>| known.get(&(code.clone(), *date)).copied();
                let dollar = FxRate { usd: 1.0, forward: Some(1.0) };
                let of_quote = |other: FxRate| FxRate {
                    usd: other.usd * rate,
                    forward: other.forward.zip(*forward).map(|(other, own)| other * own),
                };
                let of_base = |other: FxRate| FxRate {
                    usd: other.usd / rate,
                    forward: other.forward.zip(*forward).map(|(other, own)| other / own),
                };
                let (currency, rate) = match (own(base), own(quote)) {
                    _ if &**quote == "USD" => (base, of_quote(dollar)),
                    _ if &**base == "USD" => (quote, of_base(dollar)),
                    // A cross of two known rates says nothing more, and would differ from them in its last digits.
                    (Some(_), Some(_)) => return false,
                    (Some(other), None) => (quote, of_base(other)),
                    (None, Some(other)) => (base, of_quote(other)),
                    (None, None) => match (stored(base, *date), stored(quote, *date)) {
                        (Some(other), _) => (quote, of_base(other)),
                        (None, Some(other)) => (base, of_quote(other)),
                        (None, None) => return true,
                    },
                };
                if !rate.usd.is_normal() || rate.forward.is_some_and(|forward| !forward.is_normal())
                {
                    return true;
                }
                self.fx.push((
                    origin.clone(),
                    FxRow { date: *date, currency: currency.clone(), rate },
                ));
                false
            });
            if self.fx.len() == counted {
                return;
            }
        }
    }

    /// Every mention of a security, aliases aside.
    pub fn each_id(&mut self, mut visit: impl FnMut(&Origin, &mut Id)) {
        self.securities.iter_mut().for_each(|(at, listing)| visit(at, &mut listing.row.id));
        for closes in self.closes.iter_mut().chain(&mut self.volumes) {
            visit(&closes.origin(), &mut closes.id);
        }
        self.shares.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
        for (at, row) in &mut self.actions {
            visit(at, &mut row.id);
            row.action.other.iter_mut().for_each(|other| visit(at, other));
        }
        self.fields.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
        self.members.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
        self.changes.iter_mut().for_each(|(at, change)| visit(at, &mut change.id));
        self.holdings.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
    }
}
