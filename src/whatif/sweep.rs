//! A trial at every value of one parameter, or at every pair of values of two.

use std::sync::Arc;

use rayon::prelude::*;

use super::measure::Figures;
use super::{Axes, Axis, Figure, Metric, Result, Study, Trial, refuse};
use crate::market::Value;
use crate::progress::Progress;
use crate::sheet::{Cell, Sheet, Tone, Unit};

const MOST_POINTS: usize = 2_500;

pub struct Sweep {
    pub axes: Axes,
    pub points: Vec<Point>,
    figures: Arc<[Figure]>,
}

pub struct Point {
    /// One for each axis.
    pub values: Vec<Value>,
    /// Or why there are no weights.
    pub figures: Result<Figures, String>,
    /// How the rulebook eased its limits to get them.
    pub relaxed: String,
    /// Whether the limit binds, in a sweep of one limit.
    pub binds: Option<bool>,
}

impl Point {
    pub fn get(&self, metric: Metric) -> Option<f64> {
        self.figures.as_ref().ok()?.get(metric)
    }
}

impl Study {
    /// Each point has the changes of `base` too.
    pub fn sweep(&self, base: &Trial, axes: Axes, progress: &Progress) -> Result<Sweep> {
        let (width, count) = (axes.width(), axes.count());
        if count > MOST_POINTS {
            return refuse(format!(
                "a sweep has at most {MOST_POINTS} points, not {count}: take larger steps"
            ));
        }
        progress.begin("Sweeping", count as u64)?;

        // Points that share the earlier step's parameter are worked out in a run, each from the one before.
        let work_of = |axis: &Axis| base.trace.rulebook.first_work_for(axis.dial.name());
        let by_column =
            axes.second.as_ref().is_some_and(|second| work_of(second) < work_of(&axes.first));
        let run_of = |at: usize| if by_column { at % width } else { at / width };
        let run = |run: usize| {
            let mut near = base.clone();
            let point = |at: usize| -> Result<(usize, Point)> {
                let values = axes.values_at(at);
                let trial = self.trial_near(&near, &axes.changes(&base.changes, &values));
                let figures = trial.map_err(|wrong| wrong.to_string()).and_then(|trial| {
                    near = trial;
                    near.stop().map_or(Ok(near.figures.clone()), |why| Err(why.to_owned()))
                });
                progress.advance(1)?;
                let relaxed =
                    near.relaxations().filter(|_| figures.is_ok()).collect::<Vec<_>>().join(" ");
                let is_alone = figures.is_ok() && axes.second.is_none();
                let binds = is_alone.then(|| axes.first.dial.binds(&near.trace)).flatten();
                Ok((at, Point { values, figures, relaxed, binds }))
            };
            (0..count).filter(|at| run_of(*at) == run).map(point).collect::<Result<Vec<_>>>()
        };
        let runs = if by_column { width } else { count / width };
        let runs = (0..runs).into_par_iter().map(run).collect::<Result<Vec<_>>>()?;
        let mut points: Vec<(usize, Point)> = runs.into_iter().flatten().collect();
        points.sort_by_key(|(at, _)| *at);
        let points = points.into_iter().map(|(_, point)| point).collect();
        Ok(Sweep { axes, points, figures: self.figures.clone() })
    }
}

impl Sweep {
    /// A row for each point, with every figure. Those of `lead` come first.
    pub fn sheet(&self, lead: &[Metric]) -> Sheet {
        let mut figures: Vec<&Figure> = self.figures.iter().collect();
        let place = |figure: &Figure| lead.iter().position(|metric| *metric == figure.metric);
        figures.sort_by_key(|figure| place(figure).unwrap_or(lead.len()));
        // Scripts know `stopped` and `relaxed` as the columns after days to trade.
        let is_early =
            |figure: &&Figure| place(figure).is_some() || figure.metric <= Metric::DaysToTrade;
        let (early, late): (Vec<_>, Vec<_>) = figures.into_iter().partition(is_early);
        self.table(&early, &late)
    }

    /// A row for each point, with these figures alone.
    pub fn sheet_of(&self, figures: &[&Figure]) -> Sheet {
        self.table(figures, &[])
    }

    fn table(&self, early: &[&Figure], late: &[&Figure]) -> Sheet {
        let words = [("stopped", "Why it stops"), ("relaxed", "Relaxed"), ("binds", "Binds")];
        let own: Vec<_> = (early.iter().map(|figure| figure.column()))
            .chain(words.map(|(key, title)| (key.into(), title.into(), Unit::Text)))
            .chain(late.iter().map(|figure| figure.column()))
            .collect();
        let axes: Vec<_> = self.axes.each().map(|axis| axis.column(&own)).collect();
        let mut sheet = Sheet::new("Sweep", axes.into_iter().chain(own));
        for point in &self.points {
            let why = point.figures.as_ref().err().map(String::as_str);
            let cell = |figure: &&Figure| figure.cell(point.get(figure.metric));
            let cells = (point.values.iter().map(Cell::from))
                .chain(early.iter().map(cell))
                .chain([why.into(), point.relaxed.as_str().into(), point.binds.into()])
                .chain(late.iter().map(cell));
            sheet.push(cells).toned(if why.is_some() { Tone::Muted } else { Tone::Plain });
        }
        sheet
    }
}
