//! Backtests in tables.

use std::collections::BTreeSet;

use chrono::Datelike;

use super::backtests::{Backtests, Compared};
use super::run::{Outcome, annual_deviation, differences};
use crate::levels::Track;
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::whatif::Metric;

const PERCENT: Unit = Unit::Percent(2);

impl Backtests {
    /// After the `lead` columns, one for each of the first `count` tracks.
    fn sheet(&self, title: &str, lead: &[(&str, &str, Unit)], unit: Unit, count: usize) -> Sheet {
        let mut columns: Vec<_> =
            lead.iter().map(|(key, title, unit)| (key.to_string(), *title, *unit)).collect();
        for (title, track) in self.tracks().take(count) {
            let mut key = track.name.clone();
            // A scenario may have the name of another column.
            while columns.iter().any(|(taken, ..)| *taken == key) {
                key.push('_');
            }
            columns.push((key, title, unit));
        }
        Sheet::new(title, columns)
    }

    /// Every table. Scripts get keys and numbers where people get words.
    pub fn sheets(&self, for_scripts: bool) -> [Sheet; 7] {
        let (figures, attribution) = (self.figures(for_scripts), self.attribution(for_scripts));
        [
            figures,
            self.years(),
            attribution,
            self.sectors(for_scripts),
            self.reviews(for_scripts),
            self.turnover(),
            self.levels(),
        ]
    }

    fn parents(&self) -> Option<&Track> {
        self.parent.as_ref().map(|parent| &parent.performance.index)
    }

    /// A figure of the track at this place, by its key.
    pub fn figure(&self, at: usize, key: &str) -> Option<f64> {
        let place = Outcome::FIGURES.iter().position(|(known, ..)| *known == key)?;
        let official = Some(&self.runs[0].outcome.performance.index).filter(|_| at > 0);
        let parent = self.parents().filter(|_| at < self.runs.len());
        self.outcomes().nth(at)?.figures(official, parent)[place]
    }

    /// The mean of a figure over the reviews of the run at this place.
    pub fn mean(&self, at: usize, metric: Metric) -> Option<f64> {
        self.runs.get(at)?.outcome.mean(metric)
    }

    /// Scripts get each track's key, and people its title.
    fn names(&self, keys: bool) -> Vec<&str> {
        self.tracks().map(|(title, track)| if keys { &track.name } else { title }).collect()
    }

    /// Its rows differ in unit, so people get them worded and scripts get `numbers`.
    pub fn figures(&self, numbers: bool) -> Sheet {
        let mut sheet =
            self.sheet("Figures", &[("figure", "Figure", Unit::Text)], Unit::Number(6), usize::MAX);
        for (key, title, is_ratio) in Outcome::FIGURES {
            let unit = if is_ratio { Unit::Number(2) } else { PERCENT };
            let cell = |at: usize| match self.figure(at, key) {
                Some(value) if !numbers => unit.show(value).into(),
                value => Cell::from(value),
            };
            let label = if numbers { key } else { title };
            sheet.push([label.into()].into_iter().chain((0..self.outcomes().count()).map(cell)));
        }
        sheet
    }

    pub fn levels(&self) -> Sheet {
        let mut sheet =
            self.sheet("Levels", &[("date", "Date", Unit::Date)], Unit::Number(2), usize::MAX);
        for (at, date) in self.dates().iter().enumerate() {
            let levels = self.tracks().map(|(_, track)| track.levels[at].into());
            sheet.push([Cell::from(*date)].into_iter().chain(levels));
        }
        sheet
    }

    /// The first and the last may be parts of a year.
    pub fn years(&self) -> Sheet {
        let lead =
            [("year", "Year", Unit::Text), ("from", "From", Unit::Date), ("to", "To", Unit::Date)];
        let mut sheet = self.sheet("Years", &lead, PERCENT, usize::MAX);
        let (dates, mut from) = (self.dates(), 0);
        for year in dates[1..].chunk_by(|a, b| a.year() == b.year()) {
            let to = from + year.len();
            let lead = [year[0].year().to_string().into(), dates[from].into(), dates[to].into()];
            let returns = self
                .tracks()
                .map(|(_, track)| (track.levels[to] / track.levels[from] - 1.0).into());
            sheet.push(lead.into_iter().chain(returns));
            from = to;
        }
        sheet
    }

    pub fn turnover(&self) -> Sheet {
        let mut sheet =
            self.sheet("Turnover", &[("review", "Review", Unit::Text)], PERCENT, self.runs.len());
        let each = || self.runs.iter().map(|run| &run.outcome.performance.turnover);
        for review in BTreeSet::from_iter(each().flatten().map(|(review, _)| review)) {
            let turnover = each().map(|own| {
                own.iter().find(|(known, _)| known == review).map(|(_, share)| *share).into()
            });
            sheet.push([Cell::from(review.as_str())].into_iter().chain(turnover));
        }
        sheet
    }

    /// The parts of the return's difference from the official rules', and that difference.
    fn against_official(&self, at: usize) -> Option<[f64; 3]> {
        let (own, official) = (self.runs.get(at).filter(|_| at > 0)?, &self.runs[0]);
        let total = |run: &Compared| run.outcome.performance.index.total_return();
        let by_limits = |run: &Compared| Some(total(run) - run.unlimited_return?);
        let selection = own.unlimited_return? - official.unlimited_return?;
        Some([selection, by_limits(own)? - by_limits(official)?, total(own) - total(official)])
    }

    /// Allocation, selection, and the return's difference from the parent's.
    fn against_parent(&self, at: usize) -> Option<[f64; 3]> {
        let run = &self.runs[at];
        let effects = run.effects.as_ref()?.values();
        let (allocation, selection) =
            effects.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        Some([
            allocation,
            selection,
            run.outcome.performance.index.total_return() - self.parents()?.total_return(),
        ])
    }

    /// Two differences in return, each under its parts. Scripts get each row's key, and people its title.
    pub fn attribution(&self, keys: bool) -> Sheet {
        let mut sheet =
            self.sheet("Attribution", &[("part", "Part", Unit::Text)], PERCENT, self.runs.len());
        let each = |split: fn(&Self, usize) -> Option<[f64; 3]>| {
            Vec::from_iter((0..self.runs.len()).map(|at| split(self, at)))
        };
        let (to_parent, to_official) = (each(Self::against_parent), each(Self::against_official));
        let mut row = |key: &str,
                       title: &str,
                       splits: &[Option<[f64; 3]>],
                       part: &dyn Fn([f64; 3]) -> f64| {
            let label = if keys { key } else { title };
            sheet.push(
                [label.into()].into_iter().chain(splits.iter().map(|split| split.map(part).into())),
            );
        };
        row("sector_allocation", "Sector allocation", &to_parent, &|split| split[0]);
        row("sector_selection", "Selection within sectors", &to_parent, &|split| split[1]);
        // An event that straddles a rebalance may be valued a little differently by the stretch than by the whole.
        let rest = |[allocation, selection, whole]: [f64; 3]| whole - allocation - selection;
        if to_parent.iter().flatten().any(|split| rest(*split).abs() > 1e-9) {
            row("events", "Events across a rebalance", &to_parent, &rest);
        }
        row("against_parent", "= Difference from the parent", &to_parent, &|split| split[2]);
        row("selection", "Selection and weighting", &to_official, &|split| split[0]);
        row("limits", "Limits", &to_official, &|split| split[1]);
        row("against_rulebook", "= Difference from the rulebook", &to_official, &|split| split[2]);
        sheet
    }

    /// Each run's difference from the parent, sector by sector.
    pub fn sectors(&self, keys: bool) -> Sheet {
        let columns = [
            ("rules", "Rules", Unit::Text),
            ("sector", "Sector", Unit::Text),
            ("allocation", "Allocation", PERCENT),
            ("selection", "Selection", PERCENT),
            ("total", "Total", PERCENT),
        ];
        let mut sheet = Sheet::new("Sectors", columns);
        for (run, name) in self.runs.iter().zip(self.names(keys)) {
            for (sector, &(allocation, selection)) in run.effects.iter().flatten() {
                let words = [name, if sector.is_empty() { "No sector" } else { sector }];
                let numbers = [allocation, selection, allocation + selection];
                sheet.push(words.map(Cell::from).into_iter().chain(numbers.map(Cell::from)));
            }
        }
        sheet
    }

    /// Each review's figures, and its forecast of tracking error beside what followed until the next.
    pub fn reviews(&self, keys: bool) -> Sheet {
        let columns = [
            ("review", "Review", Unit::Text),
            ("rules", "Rules", Unit::Text),
            ("signal_kept", "Signal kept", PERCENT),
            ("top_ten", "Top ten", PERCENT),
            ("largest_issuer", "Largest issuer", PERCENT),
            ("cost", "Cost", Unit::Percent(3)),
            ("forecast_tracking_error", "Forecast TE", PERCENT),
            ("realised_tracking_error", "Realised TE", PERCENT),
        ];
        let (mut sheet, names) = (Sheet::new("Reviews", columns), self.names(keys));
        let day_of = |date| self.dates().partition_point(|day| *day <= date).saturating_sub(1);
        for (place, Compared { outcome, has_same_parent, .. }) in self.runs.iter().enumerate() {
            let track = &outcome.performance.index;
            let daily = self
                .parents()
                .filter(|_| *has_same_parent)
                .map(|parent| differences(track, parent));
            for (at, review) in outcome.reviews.iter().enumerate() {
                let until = outcome
                    .reviews
                    .get(at + 1)
                    .map_or(self.dates().len() - 1, |next| day_of(next.rebalance));
                let figure = |metric| review.figures.get(metric);
                let numbers = [
                    figure(Metric::SignalKept),
                    figure(Metric::TopTen),
                    figure(Metric::LargestIssuer),
                    figure(Metric::Cost).filter(|_| outcome.has_traded(review)),
                    figure(Metric::TrackingError),
                    daily.as_ref().and_then(|daily| {
                        annual_deviation(&daily[day_of(review.rebalance)..until])
                    }),
                ];
                let words = [review.month.to_string().into(), names[place].into()];
                let tone = if place == 0 { Tone::Muted } else { Tone::Plain };
                sheet.push(words.into_iter().chain(numbers.map(Cell::from))).toned(tone);
            }
        }
        sheet.rows.sort_by(|a, b| a.cells[0].order(&b.cells[0]));
        sheet
    }
}
