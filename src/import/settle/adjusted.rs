//! Whether a stretch of closes is adjusted for splits: what is known of it, what its jumps show, and undoing it.

use std::fmt;

use crate::import::mapping::{CloseBasis, Mapping};
use crate::import::problem::Problem;
use crate::import::settings::{ADJUSTED_TO, CLOSES};
use crate::market::{Bars, Date, Id, Value};

/// Which splits a stretch of closes reflected when it was imported. Closes as traded have none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Adjustment {
    /// Nothing has shown whether it is adjusted. The date is its file's last.
    Perhaps(Date),
    /// Those up to its file's last date, and any from then until it was downloaded.
    AtLeast(Date),
    To(Date),
}

impl Adjustment {
    pub fn read(value: &Value) -> Option<Self> {
        let text = value.to_string();
        let (words, date) = text.rsplit_once(' ')?;
        let date = date.parse().ok()?;
        [Self::Perhaps(date), Self::AtLeast(date), Self::To(date)]
            .into_iter()
            .find(|mark| mark.words() == words)
    }

    fn words(self) -> &'static str {
        match self {
            Self::Perhaps(_) => "perhaps to",
            Self::AtLeast(_) => "at least to",
            Self::To(_) => "to",
        }
    }

    fn date(self) -> Date {
        let (Self::Perhaps(date) | Self::AtLeast(date) | Self::To(date)) = self;
        date
    }

    /// The mark once it has met `splits`, which all come after the first of its closes. The error is a question.
    pub fn meeting(
        self,
        id: &Id,
        splits: &[Split],
        basis: Option<CloseBasis>,
        mapping: &Mapping,
    ) -> Result<Option<Self>, Problem> {
        let last = match (self, basis, splits.first()) {
            (Self::To(_), ..) | (Self::Perhaps(_), None, None) => return Ok(Some(self)),
            (Self::Perhaps(_), Some(CloseBasis::Traded), _) => return Ok(None),
            (Self::Perhaps(_), None, Some((date, _))) => {
                let cause = format!(
                    "{id} splits on {date}, and its closes do not show whether they are adjusted \
                     for that"
                );
                return Err(Problem::general(cause).asking(&CLOSES));
            }
            (Self::Perhaps(last) | Self::AtLeast(last), ..) => last,
        };
        match (mapping.adjusted_to, splits.iter().find(|(date, _)| *date > last)) {
            (Some(downloaded), _) => Ok(Some(Self::To(downloaded.max(last)))),
            (None, None) => Ok(Some(Self::AtLeast(last))),
            (None, Some((date, _))) => {
                let cause = format!(
                    "{id} splits on {date}, and its adjusted closes to {last} reflect that only \
                     if they were downloaded since"
                );
                Err(Problem::general(cause).asking(&ADJUSTED_TO))
            }
        }
    }

    /// What a close of `date` was divided by.
    pub fn factor(self, splits: &[Split], date: Date) -> f64 {
        splits
            .iter()
            .filter(|(split, _)| date < *split && *split <= self.date())
            .map(|(_, ratio)| ratio)
            .product()
    }
}

impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.words(), self.date())
    }
}

/// An ex-date and the shares after for each share before.
pub type Split = (Date, f64);

/// How many closes from its ex-date a split's jump is looked for.
const SLIP: usize = 5;

/// What the closes either side of each large split say: that they jump by it, or that they do not.
pub fn evidence(bars: &Bars, splits: &[Split]) -> Vec<CloseBasis> {
    let shown = |&(date, _): &Split| {
        let after = bars.dates.partition_point(|day| *day < date);
        let (from, to) = (*bars.dates.get(after.checked_sub(1)?)?, *bars.dates.get(after)?);
        let ratio = libm::log(Adjustment::To(to).factor(splits, from));
        let jump = |row: usize| libm::log(bars.closes[row - 1] / bars.closes[row]);
        let least = match (to - from).num_days() {
            ..=7 => 1.24,
            8..=35 => 1.99,
            _ => return None,
        };
        let near = |row: usize, expected: f64| {
            ratio.abs() >= libm::log(least) && (jump(row) - expected).abs() < ratio.abs() / 3.0
        };
        let mut nearby = after.saturating_sub(SLIP).max(1)..bars.dates.len().min(after + SLIP + 1);
        match (near(after, ratio), nearby.any(|row| near(row, ratio))) {
            (true, _) => Some(CloseBasis::Traded),
            // The split is dated wrongly, which the data checks show. A small jump may be the market's own.
            (_, true) => (ratio.abs() >= libm::log(1.99)).then_some(CloseBasis::Traded),
            _ => near(after, 0.0).then_some(CloseBasis::Adjusted),
        }
    };
    splits.iter().filter_map(shown).collect()
}

pub fn unanimous(votes: &[CloseBasis]) -> Option<CloseBasis> {
    votes.first().copied().filter(|first| votes.iter().all(|vote| vote == first))
}

pub fn multiply(bars: &mut Bars, mark: Adjustment, splits: &[Split]) -> bool {
    let mut changed = false;
    for (row, date) in bars.dates.iter().enumerate() {
        let factor = mark.factor(splits, *date);
        bars.closes[row] *= factor;
        bars.volumes[row] /= factor;
        changed |= factor != 1.0;
    }
    changed
}
