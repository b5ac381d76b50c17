//! The figures by which one set of weights is judged against another.

use std::collections::BTreeMap;
use std::str::FromStr;

use chrono::Days;

use crate::engine::{Effect, Trace, Weights};
use crate::market::Sec;
use crate::sheet::Unit;
use crate::text;

/// Traded value is averaged over this many calendar days to the reference date.
const LIQUIDITY_DAYS: u64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Names,
    Added,
    Removed,
    Moved,
    Turnover,
    NewNames,
    ActiveShare,
    TopTen,
    Largest,
    EffectiveNames,
    LargestSector,
    DaysToTrade,
}

impl Metric {
    pub const ALL: [Self; 12] = [
        Self::Names,
        Self::Added,
        Self::Removed,
        Self::Moved,
        Self::Turnover,
        Self::NewNames,
        Self::ActiveShare,
        Self::TopTen,
        Self::Largest,
        Self::EffectiveNames,
        Self::LargestSector,
        Self::DaysToTrade,
    ];

    fn row(self) -> (&'static str, &'static str, Unit) {
        let (count, percent) = (Unit::Number(0), Unit::Percent(2));
        match self {
            Self::Names => ("names", "Names", count),
            Self::Added => ("added", "Names in", count),
            Self::Removed => ("removed", "Names out", count),
            Self::Moved => ("moved", "Weight moved", percent),
            Self::Turnover => ("turnover", "Turnover", percent),
            Self::NewNames => ("new_names", "New names", percent),
            Self::ActiveShare => ("active_share", "Active share", percent),
            Self::TopTen => ("top_ten", "Top ten", percent),
            Self::Largest => ("largest", "Largest name", percent),
            Self::EffectiveNames => ("effective_names", "Effective names", Unit::Number(1)),
            Self::LargestSector => ("largest_sector", "Largest sector", percent),
            Self::DaysToTrade => ("days_to_trade", "Days to trade", Unit::Number(2)),
        }
    }

    /// As commands and files spell it.
    pub fn key(self) -> &'static str {
        self.row().0
    }

    pub fn title(self) -> &'static str {
        self.row().1
    }

    pub fn unit(self) -> Unit {
        self.row().2
    }

    /// Why a review that has weights may lack it.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Turnover => "the current constituents' weights",
            Self::NewNames => "current constituents",
            Self::ActiveShare => "the universe's market caps",
            Self::LargestSector => "sectors",
            Self::DaysToTrade => "a volume for every name that is traded",
            _ => "official weights to compare with",
        }
    }
}

impl FromStr for Metric {
    type Err = String;

    /// Takes a key or a title.
    fn from_str(word: &str) -> Result<Self, String> {
        let spelled = word.trim().to_lowercase().replace(['-', ' '], "_");
        let named = |metric: &Self| {
            metric.key() == spelled || metric.title().eq_ignore_ascii_case(word.trim())
        };
        Self::ALL.into_iter().find(named).ok_or_else(|| {
            format!(
                "there is no figure `{word}`; the figures are {}",
                text::list(Self::ALL.map(Self::key), "and")
            )
        })
    }
}

/// The fund whose trading is estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fund {
    /// In the currency that the rulebook compares market caps in.
    pub size: f64,
    /// The share of a name's traded value that the fund can take in a day.
    pub participation: f64,
}

impl Default for Fund {
    fn default() -> Self {
        Self { size: 1e9, participation: 0.2 }
    }
}

impl Fund {
    /// The next size up (+1) or down (−1) among 1m, 2m, 5m, 10m and so on.
    pub fn turned(self, direction: i32) -> Self {
        let mut sizes =
            (6..=12).flat_map(|power| [1, 2, 5].map(|digit| (digit * 10_u64.pow(power)) as f64));
        let next = if direction > 0 {
            sizes.find(|size| *size > self.size)
        } else {
            sizes.rfind(|size| *size < self.size)
        };
        Self { size: next.unwrap_or(self.size), ..self }
    }

    /// Reads `2bn`, `500m` or `1,500,000`.
    pub fn read_size(words: &str) -> Result<f64, String> {
        let size = super::dial::amount(words).filter(|size| *size > 0.0);
        size.ok_or_else(|| {
            format!("`{words}` is not a fund's size: write an amount such as 500m or 2bn")
        })
    }

    pub fn read_participation(words: &str) -> Result<f64, String> {
        let share = crate::market::Value::typed(words)
            .number()
            .filter(|share| *share > 0.0 && *share <= 1.0);
        share
            .ok_or_else(|| format!("`{words}` is not a share of a day's trading: write 20% or 0.2"))
    }
}

/// What the figures need that no setting changes. Lists have one entry for each security of the market.
pub struct Backdrop {
    /// The current constituents' weights at the reference date's closes.
    held: Option<Weights>,
    traded_value: Vec<Option<f64>>,
}

impl Backdrop {
    pub fn of(trace: &Trace) -> Self {
        let (facts, reference) = (&trace.facts, trace.dates.reference);
        let traded_value = |sec: Sec| {
            let bars = &facts.market[sec].bars;
            let rows = bars.window(reference - Days::new(LIQUIDITY_DAYS), reference);
            let values = rows
                .map(|row| bars.closes[row] * bars.volumes[row])
                .filter(|value| value.is_finite());
            let (days, total) =
                values.fold((0.0, 0.0), |(days, total), value| (days + 1.0, total + value));
            (total > 0.0).then_some(total / days * facts.lines[sec.0].fx?)
        };
        Self {
            held: trace.held_weights(),
            traded_value: facts.market.secs().map(traded_value).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    values: [Option<f64>; Metric::ALL.len()],
    /// The name that takes longest to trade.
    pub slowest: Option<Sec>,
}

impl Figures {
    pub fn get(&self, metric: Metric) -> Option<f64> {
        self.values[metric as usize]
    }

    pub(super) fn of(
        trace: &Trace,
        effect: Option<&Effect>,
        backdrop: &Backdrop,
        fund: Fund,
    ) -> Self {
        let Some(weights) = trace.weights() else { return Self::default() };
        let mut descending: Vec<f64> = weights.values().copied().collect();
        descending.sort_by(|a, b| b.total_cmp(a));
        let held = &trace.data.held.constituents;
        let new_names = weights.keys().filter(|id| !held.contains_key(*id)).count();
        // With no current constituents the fund starts from cash.
        let from_cash = Weights::new();
        let start = backdrop.held.as_ref().or(held.is_empty().then_some(&from_cash));
        let trades = start.map(|start| Effect::between(start, weights));
        let slowest = trades.as_ref().and_then(|trades| slowest(trace, trades, backdrop, fund));
        let value = |metric| match metric {
            Metric::Names => Some(weights.len() as f64),
            Metric::Added => effect.map(|effect| effect.added.len() as f64),
            Metric::Removed => effect.map(|effect| effect.removed.len() as f64),
            Metric::Moved => effect.map(|effect| effect.turnover),
            Metric::Turnover => {
                trades.as_ref().filter(|_| !held.is_empty()).map(|trades| trades.turnover)
            }
            Metric::NewNames => (!held.is_empty()).then(|| new_names as f64 / weights.len() as f64),
            Metric::ActiveShare => active_share(trace),
            Metric::TopTen => Some(descending.iter().take(10).sum()),
            Metric::Largest => descending.first().copied(),
            Metric::EffectiveNames => {
                Some(1.0 / descending.iter().map(|weight| weight * weight).sum::<f64>())
            }
            Metric::LargestSector => {
                let named = sectors(trace).into_iter().filter(|(sector, _)| !sector.is_empty());
                named.map(|(_, (_, weight))| weight).reduce(f64::max)
            }
            Metric::DaysToTrade => slowest.map(|(days, _)| days),
        };
        Self { values: Metric::ALL.map(value), slowest: slowest.and_then(|(_, sec)| sec) }
    }
}

/// The selected names with their final weights. Empty if the review stops.
pub fn weighted(trace: &Trace) -> impl Iterator<Item = (Sec, f64)> {
    // Both are in id order.
    let weights = trace.weights().into_iter().flat_map(|weights| weights.values().copied());
    trace.selection.selected.iter().copied().zip(weights)
}

/// Each sector's count and weight.
pub fn sectors(trace: &Trace) -> BTreeMap<&str, (usize, f64)> {
    let mut sectors = BTreeMap::<&str, (usize, f64)>::new();
    for (sec, weight) in weighted(trace) {
        let (count, total) = sectors.entry(trace.facts.column(sec, "sector")).or_default();
        (*count, *total) = (*count + 1, *total + weight);
    }
    sectors
}

/// Against the universe weighted by float cap, or by full cap where a float is not known.
fn active_share(trace: &Trace) -> Option<f64> {
    let size = |sec: Sec| {
        let line = &trace.facts.lines[sec.0];
        line.float_cap().or(line.market_cap).unwrap_or(0.0)
    };
    let total: f64 = trace.facts.universe.iter().map(|sec| size(*sec)).sum();
    (total > 0.0).then(|| {
        1.0 - weighted(trace).map(|(sec, weight)| weight.min(size(sec) / total)).sum::<f64>()
    })
}

/// None if a name that is traded has no volume. A current constituent that no longer has a price is not traded.
fn slowest(
    trace: &Trace,
    trades: &Effect,
    backdrop: &Backdrop,
    fund: Fund,
) -> Option<(f64, Option<Sec>)> {
    let mut slowest = (0.0, None);
    for trade in &trades.moves {
        let is_priced = |sec: &Sec| trade.after > 0.0 || trace.facts.lines[sec.0].quote.is_some();
        let Some(sec) = trace.facts.market.find(&trade.id).filter(is_priced) else { continue };
        let days =
            trade.change().abs() * fund.size / (fund.participation * backdrop.traded_value[sec.0]?);
        if days > slowest.0 {
            slowest = (days, Some(sec));
        }
    }
    Some(slowest)
}
