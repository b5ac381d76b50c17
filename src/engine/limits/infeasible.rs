//! Why no weights meet the limits, and what would.

use std::fmt;

use super::bounds::Bounds;
use super::fill::sum;
use super::{Breach, Cap, Exposure, Problem, Stage, TOLERANCE};
use crate::market::Id;
use crate::text::{self, exact_percent};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Infeasible {
    pub fault: Fault,
    /// Each is enough alone, and has been tried.
    pub remedies: Vec<Remedy>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("{0} is not a number of 0 or more")]
    BadNumber(String),
    #[error("no name has a weight above 0, so there is nothing to cap")]
    NoWeight,
    #[error("{id}'s cap of {} is below its floor of {}", share(*.cap), share(*.floor))]
    CapBelowFloor { id: Id, cap: f64, floor: f64 },
    #[error("the floors{} add up to {}, more than 100%", and_pins(*.pins), share(*.total))]
    Floors { total: f64, pins: bool },
    #[error(
        "the floors{} in {column} {group} add up to {}, more than its cap of {}",
        and_pins(*.pins), share(*.total), share(*.cap)
    )]
    GroupFloors { column: String, group: String, total: f64, cap: f64, pins: bool },
    #[error(
        "the caps{} of {} add up to {}, less than 100%",
        and_pins(*.pins), text::count(*.names, "name"), share(*.total)
    )]
    Caps { names: usize, total: f64, pins: bool },
    #[error("the {column} caps leave room for {}, less than 100%", share(*.room))]
    GroupCaps { column: String, room: f64 },
    #[error("the caps by {} cannot all be met at once", text::list(.columns, "and"))]
    Overlap { columns: Vec<String> },
    #[error("{0}, and the other issuers cannot take the excess within the caps, floors and pins")]
    Concentration(Breach),
    #[error("the weight of {subject} is {}, and the others cannot take the excess within their \
             limits", share(*.weight))]
    Stage { subject: String, weight: f64 },
    #[error("no selected name can meet {0}, since it has none")]
    EmptyGroup(String),
    #[error("{0} is out of reach of the selected names, within the other limits")]
    Exposure(String),
    #[error("the floors on groups and the bounds on averages cannot all be met at once")]
    Exposures,
}

/// The nearest value of one limit at which all of them can be met, to four significant digits.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    Cap(f64),
    Floor(f64),
    /// Every relative cap multiplied by this.
    RelativeCaps(f64),
    RelativeFloors(f64),
    /// The floor of each group of the column multiplied by `factor`.
    ColumnFloors {
        column: String,
        factor: f64,
    },
    /// With another bound.
    Exposure(Box<Exposure>),
    /// For each group of the column that has less, unless the committee set its cap.
    ColumnCap {
        column: String,
        cap: f64,
    },
    GroupCap {
        column: String,
        group: String,
        cap: f64,
    },
    NameCap {
        id: Id,
        cap: f64,
    },
    Pin {
        id: Id,
        weight: f64,
    },
}

/// With enough decimals that a near miss does not read as 100%.
fn share(fraction: f64) -> String {
    let near_whole = (fraction - 1.0).abs() < 1e-5;
    text::trimmed(fraction * 100.0, if near_whole { 10 } else { 4 }) + "%"
}

fn and_pins(pins: bool) -> &'static str {
    if pins { " and pinned weights" } else { "" }
}

impl Problem {
    pub(super) fn validate(&self) -> Result<(), Fault> {
        let unusable = |value: f64| !value.is_finite() || value < 0.0;
        for name in &self.names {
            let Cap { flat, relative, by_hand } = name.cap;
            let values = [
                ("uncapped weight", Some(name.uncapped)),
                ("floor", Some(name.floor)),
                ("cap", flat),
                ("cap", relative),
                ("cap", by_hand),
                ("pinned weight", name.pinned),
            ];
            if let Some((what, _)) = values.iter().find(|(_, value)| value.is_some_and(unusable)) {
                return Err(Fault::BadNumber(format!("the {what} of {}", name.id)));
            }
        }
        if let Some(group) = self.groups.iter().find(|group| unusable(group.cap)) {
            return Err(Fault::BadNumber(format!("the cap of {} {}", group.column, group.name)));
        }
        if self.names.iter().all(|name| name.uncapped == 0.0 && name.pinned.is_none()) {
            return Err(Fault::NoWeight);
        }
        Ok(())
    }
}

/// None if the other limits fail even without the exposures.
fn fault_of_exposures(problem: &Problem, bounds: &Bounds) -> Option<Fault> {
    if problem.exposures.is_empty() || !bounds.exposed_to(|_| false).can_be_met() {
        return None;
    }
    let fails_alone = |at: &usize| !bounds.exposed_to(|other| other == *at).can_be_met();
    let alone = (0..problem.exposures.len()).find(fails_alone).map(|at| &problem.exposures[at]);
    Some(match alone {
        Some(exposure) if exposure.members.is_empty() => Fault::EmptyGroup(exposure.to_string()),
        Some(exposure) => Fault::Exposure(exposure.to_string()),
        None => Fault::Exposures,
    })
}

impl Fault {
    pub(super) fn of_stage(stage: &Stage, weights: &[f64]) -> Self {
        Self::Stage { subject: stage.subject(), weight: stage.figure(weights) }
    }

    /// The simplest reason why `bounds` has no optimum.
    pub(super) fn diagnose(problem: &Problem, bounds: &Bounds) -> Self {
        if let Some(fault) = fault_of_exposures(problem, bounds) {
            return fault;
        }
        let names = &problem.names;
        if let Some(at) = (0..names.len()).find(|&at| bounds.low[at] > bounds.high[at]) {
            let id = names[at].id.clone();
            return Self::CapBelowFloor { id, cap: bounds.high[at], floor: bounds.low[at] };
        }
        let pins = names.iter().any(|name| name.pinned.is_some());
        let total = sum(bounds.low.iter().copied());
        if total > 1.0 + TOLERANCE {
            return Self::Floors { total, pins };
        }
        for (group, limit) in problem.groups.iter().zip(&bounds.groups) {
            let total = limit.total(&bounds.low);
            if total > limit.cap + TOLERANCE {
                let pins = group.members.iter().any(|&at| names[at].pinned.is_some());
                let (column, group) = (group.column.clone(), group.name.clone());
                return Self::GroupFloors { column, group, total, cap: limit.cap, pins };
            }
        }
        let total = sum(bounds.high.iter().copied());
        if total < 1.0 - TOLERANCE {
            return Self::Caps { names: names.len(), total, pins };
        }
        let columns = problem.columns();
        for &column in &columns {
            let room = bounds.keeping(|at| problem.groups[at].column == column).room();
            if room < 1.0 - TOLERANCE {
                return Self::GroupCaps { column: column.to_owned(), room };
            }
        }
        Self::Overlap { columns: columns.into_iter().map(str::to_owned).collect() }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cap(cap) => write!(f, "a cap of {}", exact_percent(*cap)),
            Self::Floor(floor) => write!(f, "a floor of {}", exact_percent(*floor)),
            Self::RelativeCaps(factor) => {
                write!(f, "relative caps {} times as large", text::trimmed(*factor, 3))
            }
            Self::RelativeFloors(factor) => {
                write!(f, "relative floors {} times as large", text::trimmed(*factor, 8))
            }
            Self::ColumnFloors { column, factor } => {
                write!(f, "floors by {column} {} times as large", text::trimmed(*factor, 8))
            }
            Self::Exposure(exposure) => {
                let bound = exposure.subject.exactly(exposure.bound);
                write!(f, "a {} of {bound} on {}", exposure.side(), exposure.subject)
            }
            Self::ColumnCap { column, cap } => {
                write!(f, "a cap of {} by {column}", exact_percent(*cap))
            }
            Self::GroupCap { column, group, cap } => {
                write!(f, "a cap of {} on {column} {group}", exact_percent(*cap))
            }
            Self::NameCap { id, cap } => write!(f, "a cap of {} on {id}", exact_percent(*cap)),
            Self::Pin { id, weight } => write!(f, "{id} pinned at {}", exact_percent(*weight)),
        }
    }
}

impl fmt::Display for Infeasible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "The limits cannot be met: {}.", self.fault)?;
        if matches!(self.fault, Fault::BadNumber(_) | Fault::NoWeight) {
            return Ok(());
        }
        if self.remedies.is_empty() {
            return f.write_str(" No change to one cap or floor alone would work.");
        }
        let flat_cap_works = self.remedies.iter().any(|remedy| matches!(remedy, Remedy::Cap(_)));
        if matches!(self.fault, Fault::Caps { .. }) && !flat_cap_works {
            f.write_str(" No flat cap would work.")?;
        }
        let remedies = self.remedies.iter().map(Remedy::to_string);
        write!(f, " The nearest that works is {}.", text::list(remedies, "or"))
    }
}
