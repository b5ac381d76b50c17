//! Figures, and the table that they are printed in.

use std::fmt;

use anyhow::Result;

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds,
    Megabytes,
    Times,
}

#[derive(Clone, Copy)]
pub struct Figure {
    /// Described at the full size.
    work: &'static str,
    value: Option<f64>,
    unit: Unit,
    target: Target,
}

#[derive(Clone, Copy)]
enum Target {
    None,
    AtMost(f64),
    AtLeast(f64),
}

impl Figure {
    /// `value` is `None` where it could not be measured on this machine.
    pub fn new(work: &'static str, value: impl Into<Option<f64>>, unit: Unit) -> Self {
        Self { work, value: value.into(), unit, target: Target::None }
    }

    pub fn at_most(self, limit: f64) -> Self {
        Self { target: Target::AtMost(limit), ..self }
    }

    pub fn at_least(self, limit: f64) -> Self {
        Self { target: Target::AtLeast(limit), ..self }
    }

    fn show(&self, value: Option<f64>) -> String {
        match (value, self.unit) {
            (None, _) => "not measured".into(),
            (Some(time), Unit::Seconds) if time < 0.01 => format!("{:.1} ms", time * 1e3),
            (Some(time), Unit::Seconds) if time < 1.0 => format!("{:.0} ms", time * 1e3),
            (Some(time), Unit::Seconds) => format!("{time:.2} s"),
            (Some(size), Unit::Megabytes) => format!("{size:.0} MB"),
            (Some(ratio), Unit::Times) => format!("{ratio:.2}×"),
        }
    }
}

/// The middle one of `count` measurements.
pub fn median(count: usize, measure: impl FnMut(usize) -> Result<f64>) -> Result<f64> {
    let mut values = (0..count).map(measure).collect::<Result<Vec<_>>>()?;
    values.sort_by(f64::total_cmp);
    Ok(values[count / 2])
}

#[derive(Default)]
pub struct Table {
    rows: Vec<[String; 5]>,
}

impl Table {
    /// The two lists hold the same figures in the same order, or `full` is empty.
    pub fn add(&mut self, full: Vec<Figure>, tenth: Vec<Figure>) {
        for (at, figure) in tenth.into_iter().enumerate() {
            let value = full.get(at).and_then(|full| full.value);
            let (target, is_met) = match figure.target {
                Target::None => (String::new(), None),
                Target::AtMost(limit) => (figure.show(Some(limit)), value.map(|x| x <= limit)),
                Target::AtLeast(limit) => {
                    (format!("{} or more", figure.show(Some(limit))), value.map(|x| x >= limit))
                }
            };
            let verdict = is_met.map_or("", |is_met| if is_met { "yes" } else { "NO" });
            let [full, tenth] = [value, figure.value].map(|value| figure.show(value));
            self.rows.push([figure.work.into(), full, tenth, target, verdict.into()]);
        }
    }
}

/// In Markdown, ready for docs/performance.md.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = ["Work", "Full size", "A tenth", "Target", "Met"].map(String::from);
        let widths: [usize; 5] = std::array::from_fn(|column| {
            let cells = self.rows.iter().chain([&header]).map(|row| &row[column]);
            cells.map(|cell| cell.chars().count()).max().unwrap_or_default()
        });
        let rule = widths.map(|width| "-".repeat(width));
        for row in [&header, &rule].into_iter().chain(&self.rows) {
            for (cell, width) in row.iter().zip(widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}
