//! A trial at every value of one parameter, or at every pair of values of two.

use rayon::prelude::*;

use super::metric::Figures;
use super::{Axis, Changes, Metric, Result, Study, Trial, refuse};
use crate::market::Value;
use crate::progress::Progress;
use crate::sheet::{Cell, Sheet, Tone, Unit};

const MOST_POINTS: usize = 2_500;

pub struct Sweep {
    pub first: Axis,
    pub second: Option<Axis>,
    /// The second axis runs fastest.
    pub points: Vec<Point>,
}

pub struct Point {
    /// One for each axis.
    pub values: Vec<Value>,
    /// Or why there are no weights.
    pub figures: Result<Figures, String>,
    /// How the rulebook eased its limits to get them.
    pub relaxed: String,
}

impl Point {
    pub fn get(&self, metric: Metric) -> Option<f64> {
        self.figures.as_ref().ok()?.get(metric)
    }
}

impl Study {
    /// Each point has the changes of `base` too.
    pub fn sweep(
        &self,
        base: &Trial,
        first: Axis,
        second: Option<Axis>,
        progress: &Progress,
    ) -> Result<Sweep> {
        if second.as_ref().is_some_and(|second| second.dial == first.dial) {
            return refuse(format!(
                "a sweep takes two different parameters, not {} twice",
                first.dial.name()
            ));
        }
        let width = second.as_ref().map_or(1, |second| second.values.len());
        let count = first.values.len() * width;
        if count > MOST_POINTS {
            return refuse(format!(
                "a sweep has at most {MOST_POINTS} points, not {count}: take larger steps"
            ));
        }
        progress.begin("Sweeping", count as u64)?;
        let mut sweep = Sweep { first, second, points: Vec::new() };

        // Points that share the earlier step's parameter are worked out in a run, each from the one before.
        let work_of = |axis: &Axis| base.trace.rulebook.first_work_for(axis.dial.name());
        let by_column =
            sweep.second.as_ref().is_some_and(|second| work_of(second) < work_of(&sweep.first));
        let run_of = |at: usize| if by_column { at % width } else { at / width };
        let run = |run: usize| {
            let mut near = base.clone();
            let point = |at: usize| -> Result<(usize, Point)> {
                let values = sweep.values_at(at);
                let trial = self.trial_near(&near, &sweep.changes(&base.changes, &values));
                let figures = trial.map_err(|wrong| wrong.to_string()).and_then(|trial| {
                    near = trial;
                    near.stop().map_or(Ok(near.figures), |why| Err(why.to_owned()))
                });
                progress.advance(1)?;
                let relaxed =
                    near.relaxations().filter(|_| figures.is_ok()).collect::<Vec<_>>().join(" ");
                Ok((at, Point { values, figures, relaxed }))
            };
            (0..count).filter(|at| run_of(*at) == run).map(point).collect::<Result<Vec<_>>>()
        };
        let runs = if by_column { width } else { count / width };
        let runs = (0..runs).into_par_iter().map(run).collect::<Result<Vec<_>>>()?;
        let mut points: Vec<(usize, Point)> = runs.into_iter().flatten().collect();
        points.sort_by_key(|(at, _)| *at);
        sweep.points = points.into_iter().map(|(_, point)| point).collect();
        Ok(sweep)
    }
}

impl Sweep {
    pub fn axes(&self) -> impl Iterator<Item = &Axis> {
        std::iter::once(&self.first).chain(&self.second)
    }

    fn values_at(&self, at: usize) -> Vec<Value> {
        let width = self.second.as_ref().map_or(1, |second| second.values.len());
        self.axes()
            .zip([at / width, at % width])
            .map(|(axis, at)| axis.values[at].clone())
            .collect()
    }

    /// `base`, with a point's values set.
    pub fn changes(&self, base: &Changes, values: &[Value]) -> Changes {
        let set = |changes: Changes, (axis, value): (&Axis, &Value)| {
            changes.setting(axis.dial.name(), value.clone())
        };
        self.axes().zip(values).fold(base.clone(), set)
    }

    /// A row for each point. `lead` is the first of the figures.
    pub fn sheet(&self, lead: Metric) -> Sheet {
        let mut metrics = Metric::ALL;
        metrics.sort_by_key(|metric| *metric != lead);
        let key = |axis: &Axis| match axis.dial.name() {
            taken
                if ["stopped", "relaxed"].contains(&taken)
                    || metrics.iter().any(|metric| metric.key() == taken) =>
            {
                format!("set_{taken}")
            }
            name => name.to_owned(),
        };
        let axes =
            self.axes().map(|axis| (key(axis), axis.dial.parameter.label.as_str(), axis.unit()));
        let figures =
            metrics.map(|metric| (metric.key().to_owned(), metric.title(), metric.unit()));
        let mut sheet = Sheet::new(
            "Sweep",
            axes.chain(figures).chain([
                ("stopped".into(), "Why it stops", Unit::Text),
                ("relaxed".into(), "Relaxed", Unit::Text),
            ]),
        );
        for point in &self.points {
            let why = point.figures.as_ref().err().map(String::as_str);
            let cells = point
                .values
                .iter()
                .map(Cell::from)
                .chain(metrics.map(|metric| point.get(metric).into()));
            sheet
                .push(cells.chain([why.into(), point.relaxed.as_str().into()]))
                .toned(if why.is_some() { Tone::Muted } else { Tone::Plain });
        }
        sheet
    }
}
