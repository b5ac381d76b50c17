//! Whether the store's prices reach back as far as the rulebook's windows.

use super::super::Facts;
use crate::market::{Date, Month};
use crate::rulebook::formula::{Measure, Window};

/// A window may open this many days before the first close and still be whole, since exchanges close for up to a week.
const LONGEST_CLOSURE: i64 = 7;

/// The longest window opens before any security of the universe has a close.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShortHistory {
    pub needed_from: Date,
    pub first_close: Date,
}

impl Facts {
    pub fn short_history(&self) -> Option<ShortHistory> {
        let first_close =
            self.universe.iter().filter_map(|sec| self.market[*sec].first_close).min()?;
        let needs = self.inputs.measures.iter().filter_map(|measure| self.need(measure));
        let unmet = needs.filter(|(from, slack)| (first_close - *from).num_days() > *slack);
        Some(ShortHistory { needed_from: unmet.map(|(from, _)| from).min()?, first_close })
    }

    /// The first day whose close a measure reads, and by how many days the prices may start later.
    fn need(&self, measure: &Measure) -> Option<(Date, i64)> {
        let (reference, calendar) = (self.dates.reference, &self.calendar);
        let back = |sessions: usize| Some((calendar.before(reference, sessions).ok()?, 0));
        let month_end = |month: Month| Some((calendar.last_session(month).ok()?, 0));
        match measure {
            Measure::Over(_, Window::Closes(closes))
            | Measure::Beta { window: Window::Closes(closes), .. } => back(closes - 1),
            Measure::Over(_, window)
            | Measure::Beta { window, .. }
            | Measure::PointAndFigure { window, .. } => {
                Some((window.opens_after(reference)?.succ_opt()?, LONGEST_CLOSURE))
            }
            Measure::MonthEnds { from, .. } => month_end(self.dates.review.minus(*from)),
            Measure::SinceMonthEnd(months) => month_end(Month::of(reference).minus(*months)),
            Measure::DecayedLogReturn { oldest, .. } => back(oldest + 1),
            Measure::FactorMomentum { estimated: true, sessions, .. } => back(*sessions),
            Measure::FactorMomentum { estimated: false, .. }
            | Measure::DividendsPaid(_)
            | Measure::DividendGrowthYears(_)
            | Measure::FieldAgo { .. }
            | Measure::SeriesValue(_) => None,
        }
    }
}

impl std::fmt::Display for ShortHistory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { needed_from, first_close } = self;
        write!(
            f,
            "The rulebook's longest window opens on {needed_from}, but the prices begin on \
             {first_close}, so its figures rest on less history than it asks for"
        )
    }
}
