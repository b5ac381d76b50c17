//! The figures by which one set of weights is judged against another: what each is called, and how it is shown.

use super::{Result, Study, refuse};
use crate::rulebook::{FigureFormula, Rulebook};
use crate::sheet::{Cell, Unit};
use crate::text;

const COUNT: Unit = Unit::Number(0);
const PERCENT: Unit = Unit::Percent(2);

/// Each line is `Metric: key, title, unit`. Scripts rely on the keys and on their order, so a new one goes last.
macro_rules! metrics {
    ($($metric:ident: $key:literal, $title:literal, $unit:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Metric {
            $($metric,)+
            /// The index's weighted average of the study's formula at this position.
            Formula(usize),
            /// The parent's.
            ParentFormula(usize),
        }

        const BUILT_IN: &[(Metric, &str, &str, Unit)] = &[$((Metric::$metric, $key, $title, $unit),)+];
    };
}

metrics! {
    Names: "names", "Names", COUNT;
    Added: "added", "Names in", COUNT;
    Removed: "removed", "Names out", COUNT;
    Moved: "moved", "Weight moved", PERCENT;
    Turnover: "turnover", "Turnover", PERCENT;
    NewNames: "new_names", "New names", PERCENT;
    ActiveShare: "active_share", "Active share", PERCENT;
    TopTen: "top_ten", "Top ten", PERCENT;
    Largest: "largest", "Largest name", PERCENT;
    EffectiveNames: "effective_names", "Effective names", Unit::Number(1);
    LargestSector: "largest_sector", "Largest sector", PERCENT;
    DaysToTrade: "days_to_trade", "Days to trade", Unit::Number(2);
    Signal: "signal", "Signal", Unit::Number(3);
    ParentSignal: "parent_signal", "Parent's signal", Unit::Number(3);
    ActiveSignal: "active_signal", "Signal vs parent", Unit::Number(3);
    SignalGivenUp: "signal_given_up", "Signal given up", PERCENT;
    SignalKept: "signal_kept", "Signal kept", PERCENT;
    LargestIssuer: "largest_issuer", "Largest issuer", PERCENT;
    LargeIssuers: "issuers_above_5", "Issuers above 5%", PERCENT;
    MeetsUcits: "meets_10_40", "Meets 10/40", COUNT;
    UcitsMove: "move_to_breach_10_40", "Move to breach 10/40", PERCENT;
    MeetsUsFunds: "meets_25_50", "Meets 25/50", COUNT;
    UsFundsMove: "move_to_breach_25_50", "Move to breach 25/50", PERCENT;
    Volatility: "volatility", "Volatility", PERCENT;
    Beta: "beta", "Beta", Unit::Number(2);
    TrackingError: "tracking_error", "Tracking error", PERCENT;
    TrackingErrorToOfficial: "tracking_error_to_official", "Tracking error vs official", PERCENT;
    Traded: "traded", "Value traded", Unit::Amount;
    Cost: "cost", "Cost to trade", Unit::Percent(3);
    CostAmount: "cost_amount", "Cost in money", Unit::Amount;
    FloatOwned: "float_owned", "Most float owned", Unit::Percent(3);
    Capacity: "capacity", "Capacity", Unit::Amount;
}

impl Metric {
    /// What is shown until someone asks for more.
    pub const USUAL: [Self; 8] = [
        Self::ActiveSignal,
        Self::SignalGivenUp,
        Self::TrackingError,
        Self::Turnover,
        Self::Cost,
        Self::DaysToTrade,
        Self::TopTen,
        Self::LargestIssuer,
    ];

    /// Whether it is 1 for yes and 0 for no.
    pub fn is_flag(self) -> bool {
        matches!(self, Self::MeetsUcits | Self::MeetsUsFunds)
    }

    /// Whether it is on the scale of the rulebook's score.
    pub fn is_score(self) -> bool {
        matches!(self, Self::Signal | Self::ParentSignal | Self::ActiveSignal)
    }

    pub fn is_formula(self) -> bool {
        matches!(self, Self::Formula(_) | Self::ParentFormula(_))
    }

    /// Whether it is known only once a study is [in full](Study::in_full).
    pub fn is_slow(self) -> bool {
        let of_risk = (Self::Volatility..=Self::TrackingErrorToOfficial).contains(&self);
        of_risk
            || self.is_formula()
            || matches!(self, Self::Cost | Self::CostAmount | Self::Capacity)
    }

    /// Why a review that has weights may lack it.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Turnover | Self::Traded => "the current constituents' weights",
            Self::NewNames => "current constituents",
            Self::ActiveShare | Self::ParentSignal | Self::ActiveSignal => {
                "the universe's market caps"
            }
            Self::Signal => "scores",
            Self::SignalGivenUp | Self::SignalKept => {
                "a signal above the parent's before the limits"
            }
            Self::LargestSector => "sectors",
            Self::DaysToTrade => "a volume for every name that is traded",
            Self::Cost | Self::CostAmount | Self::Capacity => {
                "a volume and recent prices for every name that is traded"
            }
            Self::FloatOwned => "a market cap for every constituent",
            Self::Volatility | Self::Beta | Self::TrackingError | Self::TrackingErrorToOfficial => {
                "three months of daily prices"
            }
            Self::Formula(_) | Self::ParentFormula(_) => "values of its formula",
            _ => "official weights to compare with",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub metric: Metric,
    /// As commands and files spell it.
    pub key: String,
    pub title: String,
    pub unit: Unit,
}

impl Figure {
    /// The built-in figures, then two for each formula: the index's and the parent's.
    pub(super) fn all(rulebook: &Rulebook, formulas: &[FigureFormula]) -> Vec<Self> {
        let built_in = |&(metric, key, title, unit): &(Metric, &str, &str, Unit)| {
            let unit = if metric.is_score() { rulebook.ranking.unit } else { unit };
            Self { metric, key: key.into(), title: title.into(), unit }
        };
        let mut all: Vec<Self> = BUILT_IN.iter().map(built_in).collect();
        for (at, FigureFormula { name, label, unit, .. }) in formulas.iter().enumerate() {
            let mut key = name.clone();
            let is_taken = |key: &str| {
                all.iter().any(|known| known.key == key || known.key == format!("parent_{key}"))
            };
            while is_taken(&key) {
                key = format!("own_{key}");
            }
            let mut letters = label.chars();
            let title = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters);
            let parents = Self {
                metric: Metric::ParentFormula(at),
                key: format!("parent_{key}"),
                title: format!("Parent's {label}"),
                unit: *unit,
            };
            all.push(Self {
                metric: Metric::Formula(at),
                key,
                title: title.collect(),
                unit: *unit,
            });
            all.push(parents);
        }
        all
    }

    pub(super) fn is_built_in(key: &str) -> bool {
        BUILT_IN.iter().any(|(_, known, ..)| *known == key)
    }

    pub fn show(&self, value: f64) -> String {
        // A score or a formula can be of any size, such as a market cap.
        let is_large = matches!(self.unit, Unit::Number(_)) && value.abs() >= 1e5;
        self.cell(Some(value)).show(if is_large { Unit::Amount } else { self.unit })
    }

    pub fn cell(&self, value: Option<f64>) -> Cell {
        match value {
            Some(value) if self.metric.is_flag() => Cell::Flag(value > 0.0),
            _ => value.into(),
        }
    }

    pub fn column(&self) -> (String, String, Unit) {
        (self.key.clone(), self.title.clone(), self.unit)
    }
}

impl Study {
    pub fn figure(&self, metric: Metric) -> &Figure {
        let found = self.figures.iter().find(|figure| figure.metric == metric);
        found.expect("a metric comes from its study's own list")
    }

    /// The index's average of the formula of that name.
    pub fn formula_named(&self, name: &str) -> Option<Metric> {
        self.formulas.iter().position(|formula| formula.name == name).map(Metric::Formula)
    }

    /// Those of these figures that it has. If none is named, the usual ones and each formula.
    pub fn chosen(&self, names: &[String]) -> Vec<&Figure> {
        if !names.is_empty() {
            return names.iter().filter_map(|name| self.figure_named(name).ok()).collect();
        }
        let formulas = (0..self.formulas.len()).map(Metric::Formula);
        Metric::USUAL.into_iter().chain(formulas).map(|metric| self.figure(metric)).collect()
    }

    /// Takes a key or a title.
    pub fn figure_named(&self, word: &str) -> Result<&Figure> {
        let (word, all) = (word.trim(), || self.figures.iter());
        let spelled = word.to_lowercase().replace(['-', ' '], "_");
        let by_title = || all().find(|figure| figure.title.eq_ignore_ascii_case(word));
        match all().find(|figure| figure.key == spelled).or_else(by_title) {
            Some(figure) => Ok(figure),
            None => refuse(format!(
                "there is no figure `{word}`; the figures are {}",
                text::list(all().map(|figure| &figure.key), "and")
            )),
        }
    }
}
