//! The `[levels]` and `[events]` sections: how an index is calculated and kept between reviews.

use std::collections::BTreeMap;
use std::num::NonZeroU8;

use serde::{Deserialize, Deserializer};

use super::file::Day;
use super::{EntrySize, FastEntry, ShareUpdates};
use crate::market::Date;
use crate::text;

/// The `[levels]` section.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LevelRules {
    /// The calendar of calculation days, where that is not the schedule's.
    pub days: Option<String>,
    /// The currencies that a monthly hedged version is published in.
    pub hedged: Vec<String>,
    pub risk_control: Option<RiskControl>,
}

/// A version that mixes the index with cash, to aim at a volatility.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RiskControl {
    /// Annualised.
    pub target: f64,
    pub max_exposure: f64,
    /// The volatility is the largest of the exponentially weighted estimates with these decays.
    pub decays: Vec<f64>,
    /// How many daily returns start the estimates.
    pub warm_up: NonZeroU8,
    /// The imported series that holds the yearly rate on cash.
    pub cash: String,
}

impl Default for RiskControl {
    fn default() -> Self {
        Self {
            target: 0.1,
            max_exposure: 1.5,
            decays: vec![0.94, 0.97],
            warm_up: const { NonZeroU8::new(20).expect("not zero") },
            cash: "cash".into(),
        }
    }
}

impl RiskControl {
    pub fn check(&self) -> Result<(), &'static str> {
        if !(self.target > 0.0 && self.target <= 1.0) {
            Err("the volatility target is a fraction above 0 and up to 1, such as 0.1")
        } else if !(self.max_exposure > 0.0 && self.max_exposure <= 5.0) {
            Err("`max_exposure` is above 0 and up to 5, such as 1.5")
        } else if self.decays.is_empty()
            || !self.decays.iter().all(|decay| *decay > 0.0 && *decay < 1.0)
        {
            Err("list one decay or more, each between 0 and 1")
        } else {
            Ok(())
        }
    }
}

impl LevelRules {
    /// In plain English, a sentence each.
    pub fn sentences(&self) -> Vec<String> {
        let days = match self.days.as_deref() {
            None => "on each session of the schedule's calendar".to_owned(),
            Some("weekdays") => "every weekday".to_owned(),
            Some(calendar) => format!("on each session of {calendar}"),
        };
        let hedged = (!self.hedged.is_empty()).then(|| {
            format!("A version is hedged monthly into {}.", text::list(&self.hedged, "and"))
        });
        let risk = self.risk_control.as_ref().map(|rule| {
            let (target, most) =
                (text::exact_percent(rule.target), text::exact_percent(rule.max_exposure));
            format!(
                "A risk-control version aims at a volatility of {target}, with an exposure of up \
                 to {most}; the rest earns the series `{}`.",
                rule.cash
            )
        });
        [format!("Price, total return and net total return levels are calculated {days}.")]
            .into_iter()
            .chain(hedged)
            .chain(risk)
            .collect()
    }
}

/// The `[events]` section.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EventRules {
    pub split: SplitRule,
    pub special_dividend: SpecialDividendRule,
    pub rights: RightsRule,
    pub spinoff: SpinoffRule,
    pub earlier_spinoff: Option<EarlierSpinoff>,
    pub merger: MergerRule,
    /// After a merger for stock alone, a successor from outside the index takes the constituent's weight.
    pub successor: bool,
    /// A name that had stopped trading leaves at the price of the deal, and not at its last close.
    pub deal_price: bool,
    /// A name leaves at the close of its last day in the parent universe.
    pub leave_with_parent: bool,
    /// A name leaves when one of these flags turns true.
    pub leave_on: Vec<String>,
    /// A name leaves when a column of the securities file changes to a value that is not listed here.
    pub stay_while: BTreeMap<String, Vec<String>>,
    pub no_trade: Option<NoTrade>,
    /// A name joins at the open of its first day in the parent universe.
    pub join_with_parent: bool,
    /// A name that leaves is replaced from the review's reserve list.
    pub replace: bool,
    pub fast_entry: Option<FastEntry>,
    pub entry: EntrySize,
    /// Without it, a change of shares outstanding or float waits for the next review.
    pub share_updates: Option<ShareUpdates>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SplitRule {
    /// Shares and price scale.
    #[default]
    KeepWeight,
    /// The price scales and the divisor changes, as in a price-weighted index.
    Divisor,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpecialDividendRule {
    /// The price falls and the divisor changes.
    #[default]
    Divisor,
    /// The price falls and the shares rise.
    KeepWeight,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RightsRule {
    /// The price falls and the shares rise.
    #[default]
    KeepWeight,
    /// The index buys the new shares, and the divisor changes.
    TakeUp,
    /// The price falls and the divisor changes.
    Divisor,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpinoffRule {
    /// The child joins at zero and leaves after its first close.
    #[default]
    ChildLeaves,
    /// The child joins at zero and stays until the next review.
    ChildStays,
    /// No child: the parent's price falls and its shares rise.
    KeepWeight,
    /// No child: the parent's price falls and the divisor changes.
    Divisor,
}

/// The treatment of spin-offs before a change of methodology.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EarlierSpinoff {
    /// The last ex-date that it applies to.
    #[serde(deserialize_with = "day")]
    pub until: Date,
    pub spinoff: SpinoffRule,
}

fn day<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Date, D::Error> {
    Day::deserialize(deserializer).map(|day| day.0)
}

/// When one constituent buys another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MergerRule {
    #[default]
    TargetLeaves,
    /// The buyer's shares rise by the stock terms, and any cash is spread pro rata.
    StockTerms,
    /// The buyer takes the weight of both.
    CombinedWeight,
}

/// A name leaves after so many sessions in a row without a trade, and so many more of notice.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoTrade {
    pub sessions: NonZeroU8,
    pub notice: u8,
}

impl EventRules {
    pub fn spinoff_on(&self, ex_date: Date) -> SpinoffRule {
        let earlier = self.earlier_spinoff.filter(|earlier| ex_date <= earlier.until);
        earlier.map_or(self.spinoff, |earlier| earlier.spinoff)
    }

    /// In plain English, a sentence each.
    pub fn sentences(&self) -> Vec<String> {
        let special = match self.special_dividend {
            SpecialDividendRule::Divisor => "the divisor changes",
            SpecialDividendRule::KeepWeight => "the shares rise to keep the weight",
        };
        let rights = match self.rights {
            RightsRule::KeepWeight => "the shares rise to keep the weight",
            RightsRule::TakeUp => "the index takes up the new shares",
            RightsRule::Divisor => "the divisor changes",
        };
        let earlier = self
            .earlier_spinoff
            .map(|earlier| format!(" Up to {}, {}.", earlier.until, earlier.spinoff.words()));
        let merger = match self.merger {
            MergerRule::TargetLeaves => "the target leaves",
            MergerRule::StockTerms => {
                "the buyer's shares rise by the stock terms, and cash is spread pro rata"
            }
            MergerRule::CombinedWeight => "the buyer takes the combined weight",
        };
        let deal =
            if self.deal_price { ", or at the deal price if trading had ceased" } else { "" };
        let successor = if self.successor {
            " After a merger for stock alone, the successor takes its weight if it is eligible."
        } else {
            ""
        };
        let flags = self.leave_on.iter().map(|flag| format!("`{flag}` turns true"));
        let columns = self.stay_while.iter().map(|(column, values)| {
            format!("its {column} ceases to be {}", text::list(values, "or"))
        });
        let idle = self.no_trade.map(|rule| {
            let [sessions, notice] = [rule.sessions.get(), rule.notice]
                .map(|count| text::count(count.into(), "session"));
            format!("it goes {sessions} without a trade, with {notice} of notice")
        });
        let parent = self.leave_with_parent.then(|| "it leaves the parent".to_owned());
        let causes: Vec<String> =
            parent.into_iter().chain(flags).chain(columns).chain(idle).collect();
        let split = match self.split {
            SplitRule::KeepWeight => "A split scales shares and price.",
            SplitRule::Divisor => "A split changes the price and the divisor, and not the shares.",
        };
        let waits =
            || "A change of shares outstanding or float waits for the next review.".to_owned();
        let updates = self.share_updates.map_or_else(waits, ShareUpdates::sentence);
        let mut sentences = vec![
            format!("{split} {updates}"),
            format!("On a special dividend the price falls and {special}."),
            format!("On rights below the price, the price falls and {rights}."),
            format!("On a spin-off, {}.{}", self.spinoff.words(), earlier.unwrap_or_default()),
            format!("When one constituent buys another, {merger}."),
            format!(
                "A name that is delisted or bought by an outsider leaves at its last \
                 close{deal}.{successor}"
            ),
        ];
        sentences.extend(
            (!causes.is_empty())
                .then(|| format!("A name also leaves when {}.", text::list(causes, "or"))),
        );
        sentences.extend(self.arrivals());
        sentences
    }
}

impl SpinoffRule {
    fn words(self) -> &'static str {
        match self {
            Self::ChildLeaves => "the child joins at zero and leaves after its first close",
            Self::ChildStays => "the child joins at zero and stays until the next review",
            Self::KeepWeight => "no child joins and the parent keeps its weight",
            Self::Divisor => "no child joins, the parent's price falls and the divisor changes",
        }
    }
}
