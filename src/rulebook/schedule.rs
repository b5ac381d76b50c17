//! When reviews happen.

use std::fmt;

use chrono::{Datelike, Days, Weekday};
use serde::Deserialize;

use crate::market::{Calendar, CalendarError, Date, Month};
use crate::text;

const ORDINALS: [&str; 4] = ["first", "second", "third", "fourth"];
const WEEKDAYS: [&str; 5] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"];

#[derive(Clone, Debug)]
pub struct Schedule {
    pub calendar: String,
    /// From 1 for January, in order.
    pub months: Vec<u32>,
    pub rebalance: DayRule,
    pub reference: DayRule,
    /// Without one, the reference date.
    pub pricing: Option<DayRule>,
    /// Those of the months whose review chooses the constituents. The others only reweight them.
    pub reselect: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReviewDates {
    pub review: Month,
    /// The close whose data is used.
    pub reference: Date,
    /// The close at which weights become index shares.
    pub pricing: Date,
    /// The close after which the new basket applies.
    pub rebalance: Date,
    /// The next session.
    pub effective: Date,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ScheduleError {
    #[error(
        "there is no review in {month}: reviews are in {months}. The nearest before it is \
         {before}, and after it {after}"
    )]
    NoReview { month: Month, months: String, before: Month, after: Month },
    #[error("the reference date {reference} is after the rebalance on {rebalance}")]
    OutOfOrder { reference: Date, rebalance: Date },
    #[error(
        "the pricing date {pricing} is not between the reference date, {reference}, and the \
         rebalance on {rebalance}"
    )]
    Pricing { pricing: Date, reference: Date, rebalance: Date },
    #[error("{0} is not a session, so it cannot be a review's date")]
    Closed(Date),
    #[error(transparent)]
    Calendar(#[from] CalendarError),
}

impl Schedule {
    pub fn dates(&self, review: Month, calendar: &Calendar) -> Result<ReviewDates, ScheduleError> {
        self.moved(review, calendar, None, None)
    }

    /// A review's dates with some of them moved. With both given, the month need not be a scheduled one.
    pub fn moved(
        &self,
        review: Month,
        calendar: &Calendar,
        reference: Option<Date>,
        rebalance: Option<Date>,
    ) -> Result<ReviewDates, ScheduleError> {
        let is_moved = reference.or(rebalance).is_some();
        let (reference, rebalance) = match reference.zip(rebalance) {
            Some(both) => both,
            None => {
                let scheduled = self.scheduled(review, calendar)?;
                (reference.unwrap_or(scheduled.0), rebalance.unwrap_or(scheduled.1))
            }
        };
        for date in [reference, rebalance] {
            if !calendar.is_session(date)? {
                return Err(ScheduleError::Closed(date));
            }
        }
        if reference > rebalance {
            return Err(ScheduleError::OutOfOrder { reference, rebalance });
        }
        let by_rule = self.pricing.as_ref().map(|rule| rule.date(review, rebalance, calendar));
        let pricing = by_rule.transpose()?.unwrap_or(reference);
        if !is_moved && !(reference..=rebalance).contains(&pricing) {
            return Err(ScheduleError::Pricing { pricing, reference, rebalance });
        }
        // Dates that the committee moved take the pricing date along where they pass it.
        let pricing = pricing.clamp(reference, rebalance);
        Ok(ReviewDates {
            review,
            reference,
            pricing,
            rebalance,
            effective: calendar.after(rebalance, 1)?,
        })
    }

    /// The reference and rebalance dates by the rules.
    fn scheduled(&self, review: Month, calendar: &Calendar) -> Result<(Date, Date), ScheduleError> {
        if !self.months.contains(&review.number()) {
            let (before, after) = (self.on_or_before(review), self.on_or_after(review));
            return Err(ScheduleError::NoReview {
                month: review,
                months: self.month_names(),
                before,
                after,
            });
        }
        let rebalance = self.rebalance.date(review, review.last_day(), calendar)?;
        Ok((self.reference.date(review, rebalance, calendar)?, rebalance))
    }

    /// The first review in or after `month`.
    pub fn on_or_after(&self, month: Month) -> Month {
        (0..12)
            .map(|ahead| month.plus(ahead))
            .find(|month| self.months.contains(&month.number()))
            .unwrap_or(month)
    }

    /// The last review in or before `month`.
    pub fn on_or_before(&self, month: Month) -> Month {
        (0..12)
            .map(|back| month.minus(back))
            .find(|month| self.months.contains(&month.number()))
            .unwrap_or(month)
    }

    /// Whether the review of that month keeps the constituents. One outside the schedule chooses them.
    pub fn only_reweights(&self, review: Month) -> bool {
        self.months.contains(&review.number()) && !self.reselect.contains(&review.number())
    }

    pub fn month_names(&self) -> String {
        month_names(&self.months)
    }
}

/// "March and September".
pub fn month_names(numbers: &[u32]) -> String {
    let months = numbers.iter().filter_map(|number| chrono::Month::try_from(*number as u8).ok());
    text::list(months.map(|month| month.name()), "and")
}

/// A date in a review's month, in words: "third friday", "15 sessions before rebalance".
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct DayRule {
    sessions_before: usize,
    shift: Option<Shift>,
    anchor: Anchor,
}

/// The nearest such weekday on one side of the anchor, which is taken as written even if it is a holiday.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shift {
    Before(Weekday),
    After(Weekday),
}

impl Shift {
    fn from(self, anchor: Date) -> Date {
        let days = |gap: u32| Days::new(if gap == 0 { 7 } else { gap.into() });
        match self {
            Self::Before(day) => anchor - days(anchor.weekday().days_since(day)),
            Self::After(day) => anchor + days(day.days_since(anchor.weekday())),
        }
    }
}

fn weekday(word: &str) -> Option<Weekday> {
    word.parse::<Weekday>().ok().filter(|day| day.number_from_monday() <= 5)
}

fn weekday_name(day: Weekday) -> &'static str {
    WEEKDAYS[day.num_days_from_monday() as usize]
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Anchor {
    Rebalance,
    Effective,
    /// `nth` counts from 0. Without a weekday it counts sessions.
    InMonth {
        nth: usize,
        from_end: bool,
        weekday: Option<Weekday>,
        month_before: bool,
    },
}

impl DayRule {
    pub(super) fn is_in_month(&self) -> bool {
        matches!(self.anchor, Anchor::InMonth { .. })
    }

    /// A date that falls on a holiday moves to the session before.
    fn date(
        &self,
        review: Month,
        rebalance: Date,
        calendar: &Calendar,
    ) -> Result<Date, CalendarError> {
        let anchor = match self.anchor {
            Anchor::Rebalance => rebalance,
            Anchor::Effective => calendar.after(rebalance, 1)?,
            Anchor::InMonth { nth, from_end, weekday, month_before } => {
                let month = review.minus(month_before.into());
                let weeks = 7 * nth as u64;
                match (weekday, from_end) {
                    (None, false) => calendar.after(month.minus(1).last_day(), nth + 1)?,
                    (None, true) => calendar.before(calendar.last_session(month)?, nth)?,
                    (Some(day), false) => {
                        month.first_day()
                            + Days::new(
                                u64::from(day.days_since(month.first_day().weekday())) + weeks,
                            )
                    }
                    (Some(day), true) => {
                        month.last_day()
                            - Days::new(
                                u64::from(month.last_day().weekday().days_since(day)) + weeks,
                            )
                    }
                }
            }
        };
        let anchor = self.shift.map_or(anchor, |shift| shift.from(anchor));
        calendar.on_or_before(calendar.before(anchor, self.sessions_before)?)
    }

    fn read(words: &[&str]) -> Option<Self> {
        let (sessions_before, words) = match words {
            [count, "session" | "sessions", "before", rest @ ..] => {
                (count.parse().ok().filter(|count| *count <= 250)?, rest)
            }
            _ => (0, words),
        };
        let (shift, words) = match words {
            [day, "before", rest @ ..] => (Some(Shift::Before(weekday(day)?)), rest),
            [day, "after", rest @ ..] => (Some(Shift::After(weekday(day)?)), rest),
            _ => (None, words),
        };
        let (month_before, words) = words
            .strip_suffix(&["of", "month", "before"])
            .map_or((false, words), |rest| (true, rest));
        let ordinal = |word: &str| ORDINALS.iter().position(|known| *known == word);
        let (nth, from_end, day) = match words {
            ["rebalance"] if !month_before => {
                return Some(Self { sessions_before, shift, anchor: Anchor::Rebalance });
            }
            ["effective"] if !month_before => {
                return Some(Self { sessions_before, shift, anchor: Anchor::Effective });
            }
            ["last", day] => (0, true, day),
            [nth, "to", "last", day] => (ordinal(nth)?, true, day),
            [nth, day] => (ordinal(nth)?, false, day),
            _ => return None,
        };
        let weekday = match *day {
            "session" => None,
            day => Some(weekday(day)?),
        };
        Some(Self {
            sessions_before,
            shift,
            anchor: Anchor::InMonth { nth, from_end, weekday, month_before },
        })
    }
}

impl TryFrom<String> for DayRule {
    type Error = String;

    fn try_from(phrase: String) -> Result<Self, String> {
        let lower = phrase.to_lowercase();
        let words: Vec<&str> = lower.split_whitespace().filter(|word| *word != "the").collect();
        Self::read(&words).ok_or_else(|| {
            format!(
                "`{phrase}` is not a day. Write it like \"third friday\", \"second to last \
                 monday\", \"tuesday before the first friday\", \"last session of the month \
                 before\" or \"15 sessions before rebalance\""
            )
        })
    }
}

impl fmt::Display for DayRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.sessions_before > 0 {
            write!(f, "{} before ", text::count(self.sessions_before, "session"))?;
        }
        match self.shift {
            Some(Shift::Before(day)) => write!(f, "the {} before ", weekday_name(day))?,
            Some(Shift::After(day)) => write!(f, "the {} after ", weekday_name(day))?,
            None => {}
        }
        match self.anchor {
            Anchor::Rebalance => f.write_str("the rebalance"),
            Anchor::Effective => f.write_str("the effective date"),
            Anchor::InMonth { nth, from_end, weekday, month_before } => {
                let place = match (nth, from_end) {
                    (0, true) => "last".to_owned(),
                    (_, true) => format!("{} to last", ORDINALS[nth]),
                    (_, false) => ORDINALS[nth].to_owned(),
                };
                let day = weekday.map_or("session", weekday_name);
                write!(
                    f,
                    "the {place} {day} of the month{}",
                    if month_before { " before" } else { "" }
                )
            }
        }
    }
}
