//! A backtest at every point of a sweep.

use super::run::{Outcome, Run, refusal};
use super::{Past, Rules};
use crate::levels::{LevelsError, Track};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::whatif::backdrop::Depth;
use crate::whatif::{Axes, Metric, Result, refuse};

/// Each point is a whole backtest.
const MOST_POINTS: usize = 60;

/// Figures of each review, of which the sweep gives the mean.
const MEANS: [(Metric, &str, &str); 3] = [
    (Metric::SignalKept, "signal_kept", "Mean signal kept"),
    (Metric::TopTen, "top_ten", "Mean top ten"),
    (Metric::LargestIssuer, "largest_issuer", "Mean largest issuer"),
];

impl Past<'_> {
    pub const SWEEP_NOTE: &'static str = "Backtests, not official: total return, before costs unless it says so. A limit \
             binds in a review if easing it would move the weights.";

    /// A row for the official rules, then one for `tried` at each point. Binding is that of the first axis.
    pub fn sweep(&self, official: &Rules, tried: &Rules, axes: &Axes) -> Result<Sheet> {
        if axes.count() > MOST_POINTS {
            let count = axes.count();
            return refuse(format!(
                "a sweep over past reviews has at most {MOST_POINTS} points, not {count}: take \
                 larger steps"
            ));
        }
        let limit = Some(&axes.first.dial);
        let first = self.run(official, Depth::Costs, limit).map_err(|cause| refusal(cause, ""))?;
        let mut sheet = empty(axes);
        let mut push = |label: &str, values: Vec<Cell>, row: Result<Vec<Cell>, String>| {
            let lead = [Cell::from(label)].into_iter().chain(values);
            let (cells, why) = match row {
                Ok(cells) => (cells, Cell::Blank),
                Err(why) => {
                    (vec![Cell::Blank; 2 + Outcome::FIGURES.len() + MEANS.len()], why.into())
                }
            };
            let tone = if why == Cell::Blank { Tone::Plain } else { Tone::Muted };
            sheet.push(lead.chain(cells).chain([why])).toned(tone);
        };
        let parent =
            self.outcome_of("parent", &first, &first.parent, first.span(), &mut Vec::new());
        let parent =
            parent.map_err(|cause| refusal(cause, ""))?.map(|parent| parent.performance.index);
        let own_track = self.performance(&official.name, &first.backtest.history).index;
        let mut points = Vec::new();
        for values in (0..axes.count()).map(|at| axes.values_at(at)) {
            let rules = Rules { changes: axes.changes(&tried.changes, &values), ..tried.clone() };
            let row = match self.run(&rules, Depth::Costs, limit) {
                Ok(run) if run.is_like(&first) => {
                    Ok(self.row(run, Some(&own_track), parent.as_ref()))
                }
                Ok(_) => {
                    return refuse(
                        "the two rulebooks' levels are on different days or in different \
                         currencies: sweep the other rulebook on its own",
                    );
                }
                Err(LevelsError::Cancelled(cancelled)) => return Err(cancelled.into()),
                Err(cause) => Err(cause.to_string()),
            };
            points.push((values, row));
        }
        let settings =
            axes.each().map(|axis| axis.dial.value(&first.backtest.last_review).into()).collect();
        push("official", settings, Ok(self.row(first, None, parent.as_ref())));
        for (values, row) in points {
            push(&axes.label(&values), values.iter().map(Cell::from).collect(), row);
        }
        Ok(sheet)
    }

    fn row(&self, run: Run, official: Option<&Track>, parent: Option<&Track>) -> Vec<Cell> {
        let performance = self.performance(&run.rules.name, &run.backtest.history);
        let outcome = Outcome { performance, reviews: run.reviews };
        let reviews = || outcome.reviews.iter();
        let binds: Option<usize> = reviews().map(|review| review.binds.map(usize::from)).sum();
        let means = MEANS.map(|(metric, ..)| outcome.mean(metric));
        let numbers = outcome.figures(official, parent).into_iter().chain(means).map(Cell::from);
        [reviews().len().into(), binds.into()].into_iter().chain(numbers).collect()
    }
}

fn empty(axes: &Axes) -> Sheet {
    let (count, percent) = (Unit::Number(0), Unit::Percent(2));
    let figure =
        |(key, title, is_ratio)| (key, title, if is_ratio { Unit::Number(2) } else { percent });
    let own = [
        ("point", "Point", Unit::Text),
        ("reviews", "Reviews", count),
        ("binds", "Binds in", count),
    ]
    .into_iter()
    .chain(Outcome::FIGURES.map(figure))
    .chain(MEANS.map(|(_, key, title)| (key, title, percent)))
    .chain([("stopped", "Why it stops", Unit::Text)]);
    let mut columns: Vec<_> =
        own.map(|(key, title, unit)| (key.to_owned(), title.to_owned(), unit)).collect();
    let values: Vec<_> = axes.each().map(|axis| axis.column(&columns)).collect();
    columns.splice(1..1, values);
    Sheet::new("Sweep over past reviews", columns)
}
