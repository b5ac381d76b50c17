//! Performance as tables.

use chrono::Datelike;

use super::{Performance, Track};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::text;

impl Performance {
    pub fn summary(&self) -> Sheet {
        let mut sheet = Sheet::new(
            "Summary",
            [
                ("measure", "Measure", Unit::Text),
                ("index", "Index", Unit::Percent(2)),
                ("benchmark", "Benchmark", Unit::Percent(2)),
            ],
        );
        let mut both = |label: &str, figure: &dyn Fn(&Track) -> Cell| {
            sheet.push([
                label.into(),
                figure(&self.index),
                self.benchmark.as_ref().map_or(Cell::Blank, figure),
            ]);
        };
        both("Return", &|track| track.total_return().into());
        both("Return a year", &|track| self.annual_return(track).into());
        both("Volatility", &|track| track.volatility().into());
        both("Largest drawdown", &|track| track.worst_drawdown().0.into());
        let turnover: f64 = self.turnover.iter().map(|(_, turnover)| turnover).sum();
        let a_review = (!self.turnover.is_empty()).then(|| turnover / self.turnover.len() as f64);
        sheet.push(["Tracking error".into(), self.tracking_error().into(), Cell::Blank]);
        sheet.push(["Turnover a review".into(), a_review.into(), Cell::Blank]);
        sheet
    }

    /// The first and last years run only from and to the dates given.
    pub fn by_year(&self) -> Sheet {
        let percent = Unit::Percent(2);
        let mut sheet = Sheet::new(
            "Returns by year",
            [
                ("year", "Year", Unit::Text),
                ("from", "From", Unit::Date),
                ("to", "To", Unit::Date),
                ("index", "Index", percent),
                ("benchmark", "Benchmark", percent),
                ("difference", "Difference", percent),
            ],
        );
        let mut from = 0;
        for year in self.dates[1..].chunk_by(|a, b| a.year() == b.year()) {
            let to = from + year.len();
            let (own, other) = (
                self.index.between(from, to),
                self.benchmark.as_ref().map(|track| track.between(from, to)),
            );
            let (year, difference) = (year[0].year().to_string(), other.map(|other| own - other));
            sheet.push([
                year.into(),
                self.dates[from].into(),
                self.dates[to].into(),
                own.into(),
                other.into(),
                difference.into(),
            ]);
            from = to;
        }
        sheet
    }

    /// The `most` largest gains and losses, with the rest in one row between them, so that the column adds up to the return.
    pub fn contributions(&self, most: usize) -> Sheet {
        let mut sheet = Sheet::new(
            "Contributors",
            [
                ("id", "Id", Unit::Text),
                ("name", "Name", Unit::Text),
                ("contribution", "Contribution", Unit::Percent(2)),
            ],
        );
        let count = self.contributors.len();
        let rest = if count.saturating_sub(most) > most.saturating_add(1) {
            most..count - most
        } else {
            0..0
        };
        for (at, one) in self.contributors.iter().enumerate() {
            if !rest.contains(&at) {
                sheet
                    .push([(&one.id).into(), one.name.as_str().into(), one.contribution.into()])
                    .about(&one.id);
            } else if at == rest.start {
                let sum: f64 =
                    self.contributors[rest.clone()].iter().map(|one| one.contribution).sum();
                sheet
                    .push([Cell::Blank, text::count(rest.len(), "other").into(), sum.into()])
                    .toned(Tone::Muted);
            }
        }
        sheet
    }

    pub fn daily_sheet(&self) -> Sheet {
        let level = Unit::Number(2);
        let mut sheet = Sheet::new(
            "Daily",
            [
                ("date", "Date", Unit::Date),
                ("index", "Index", level),
                ("benchmark", "Benchmark", level),
                ("drawdown", "Drawdown", Unit::Percent(2)),
            ],
        );
        for (at, drawdown) in self.index.drawdowns().into_iter().enumerate() {
            let benchmark = self.benchmark.as_ref().map(|track| track.levels[at]);
            sheet.push([
                self.dates[at].into(),
                self.index.levels[at].into(),
                benchmark.into(),
                drawdown.into(),
            ]);
        }
        sheet
    }

    pub fn turnover_sheet(&self) -> Sheet {
        let mut sheet = Sheet::new(
            "Turnover",
            [("review", "Review", Unit::Text), ("turnover", "One-way turnover", Unit::Percent(2))],
        );
        for (review, turnover) in &self.turnover {
            sheet.push([review.as_str().into(), (*turnover).into()]);
        }
        sheet
    }

    /// A row for each of `sectors`.
    pub fn sector_ranges(&self) -> Sheet {
        let weights =
            [("last", "Now"), ("first", "At first"), ("lowest", "Lowest"), ("highest", "Highest")];
        let weights = weights.map(|(key, title)| (key, title, Unit::Percent(1)));
        let mut sheet =
            Sheet::new("Sectors", [("sector", "Sector", Unit::Text)].into_iter().chain(weights));
        for (at, sector) in self.sectors.iter().enumerate() {
            let weights = || self.sector_weights.iter().map(|(_, weights)| weights[at]);
            let figures = [
                weights().next_back(),
                weights().next(),
                weights().reduce(f64::min),
                weights().reduce(f64::max),
            ];
            sheet.push([sector.as_str().into()].into_iter().chain(figures.map(Cell::from)));
        }
        sheet
    }

    pub fn sector_sheet(&self) -> Sheet {
        let sectors =
            self.sectors.iter().map(|sector| (sector.as_str(), sector.as_str(), Unit::Percent(1)));
        let mut sheet =
            Sheet::new("Sector weights", [("date", "Date", Unit::Date)].into_iter().chain(sectors));
        for (date, weights) in &self.sector_weights {
            sheet.push(
                [(*date).into()].into_iter().chain(weights.iter().map(|weight| (*weight).into())),
            );
        }
        sheet
    }
}
