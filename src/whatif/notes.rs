//! What the reader of a trial's figures should be told: what they rest on, and what was assumed.

use super::backdrop::{LIQUIDITY_DAYS, holdings};
use super::details::ticker;
use super::formulas::{Average, average};
use super::issuers::{FundRule, issuers};
use super::measure::weighted;
use super::{Metric, Study, Trial};
use crate::market::Sec;
use crate::text;

impl Study {
    /// What days to trade assumes, and which name sets it.
    pub fn trading_note(&self, trial: &Trial) -> String {
        let trace = &trial.trace;
        let start = if trace.data.held.constituents.is_empty() { ", from cash" } else { "" };
        let slowest = trial.figures.slowest.map(|sec| format!("; slowest {}", ticker(trace, sec)));
        let (size, share) =
            (text::compact(self.fund.size), text::exact_percent(self.fund.participation));
        format!(
            "{} {size} fund, {share} of volume{start}{}",
            trace.rulebook.universe.currency,
            slowest.unwrap_or_default()
        )
    }

    pub fn cost_note(&self, trial: &Trial) -> String {
        format!(
            "Days to trade: {}. Costs are an estimate. {} Volume is the mean of the \
             {LIQUIDITY_DAYS} days to {}.",
            self.trading_note(trial),
            self.fund.cost_model(),
            trial.trace.dates.reference
        )
    }

    /// The signal, and each formula: what it is, and how much of the weight has a value.
    pub fn signal_notes(&self, trial: &Trial) -> Vec<String> {
        let trace = &trial.trace;
        let coverage = |value: &dyn Fn(Sec) -> Option<f64>| {
            let share = |average: Option<Average>| {
                text::percent(average.map_or(0.0, |known| known.covered), 1)
            };
            let parent =
                trial.backdrop.parent.as_ref().and_then(|parent| average(holdings(parent), value));
            let own = average(weighted(trace), value);
            format!(
                "It is known for {} of the index's weight and {} of the parent's.",
                share(own),
                share(parent)
            )
        };
        let mut notes = vec![format!(
            "The signal is the weighted average {}, and the parent is the universe weighted by \
             float cap. {} What is given up is a share of the lead over the parent that the \
             weights had before any limit, and is negative where the limits raise the signal.",
            trace.rulebook.ranking.label,
            coverage(&|sec| trace.ranking.score(sec))
        )];
        for (at, (formula, values)) in self.formulas.iter().zip(&trial.values.each).enumerate() {
            let title = &self.figure(Metric::Formula(at)).title;
            notes.push(match values {
                Ok(values) => {
                    let known = coverage(&|sec| values[sec.0]);
                    format!("{title} is the weighted average of `{}`. {known}", formula.text)
                }
                Err(cause) => format!("{title} cannot be worked out: {cause}."),
            });
        }
        notes
    }

    /// All that a reader of the figures should be told.
    pub fn notes(&self, trial: &Trial) -> Vec<String> {
        let others = [trial.issuer_note(), trial.risk_note(), self.cost_note(trial)];
        self.rival_notes().into_iter().chain(self.signal_notes(trial)).chain(others).collect()
    }

    /// What makes two rulebooks' figures less alike than they look.
    fn rival_notes(&self) -> Vec<String> {
        let (own, Some(other)) =
            (&self.official.trace, self.rival.as_ref().map(|rival| &rival.trace))
        else {
            return Vec::new();
        };
        let mut notes = vec![
            "Both rulebooks run on the same data, from the same current constituents. Each \
             signal is on its own rulebook's score, and each parent is its own rulebook's \
             universe."
                .to_owned(),
        ];
        let left = own.overrides.iter().filter(|change| !other.overrides.contains(change)).count();
        if left > 0 {
            let left = text::count(left, "override");
            notes.push(format!(
                "The other rulebook runs without {left} of the review, on a setting or a limit \
                 where the texts differ."
            ));
        }
        let currencies = [own, other].map(|trace| &trace.rulebook.universe.currency);
        if currencies[0] != currencies[1] {
            notes.push(format!(
                "The official amounts are in {}, and the others in {}.",
                currencies[0], currencies[1]
            ));
        }
        if own.rulebook.edition != other.rulebook.edition {
            notes.push(
                "The review is on an earlier edition of the engine, which may account for some \
                 of the difference."
                    .into(),
            );
        }
        if own.dates.reference != other.dates.reference {
            notes.push(format!(
                "The reference dates are {} and {}.",
                own.dates.reference, other.dates.reference
            ));
        }
        notes
    }
}

impl Trial {
    /// Whether 10/40 and 25/50 are met, and the price move that would breach them.
    pub fn issuer_note(&self) -> String {
        let issuers = issuers(&self.trace);
        let weights: Vec<f64> = issuers.iter().map(|issuer| issuer.weight).collect();
        let verdict = |rule: FundRule| {
            let Some(moved) = rule.nearest_breach(&weights) else {
                return format!("{} is not met.", rule.name);
            };
            let way = if moved.change < 0.0 { "fall" } else { "rise" };
            let (size, issuer) = (text::percent(moved.change.abs(), 2), issuers[moved.issuer].name);
            let size = if size == text::percent(0.0, 2) {
                format!("any {way}")
            } else {
                format!("a {way} of {size}")
            };
            format!(
                "{} is met, and {size} in the price of {issuer} alone would breach it.",
                rule.name
            )
        };
        [FundRule::UCITS, FundRule::US_FUNDS].map(verdict).join(" ")
    }

    pub fn risk_note(&self) -> String {
        match &self.backdrop.risk {
            Some(model) => model.description(),
            None => format!("Risk is not forecast: that needs {}.", Metric::Volatility.needs()),
        }
    }
}
