//! The dates in a row, each as the day that it is at the exchange.

use chrono::Days;

use super::{Line, Table};
use crate::import::cells::time::{self, Clock, Time};
use crate::import::cells::{self, date};
use crate::import::files::Format;
use crate::import::problem::quoted;
use crate::import::settings::{DATES, TIME_ZONE};
use crate::market::Date;

impl Table<'_> {
    /// The day that a spreadsheet means by a number such as `45322`.
    pub fn day_number(&self, cell: &str) -> Option<Date> {
        let whole = cell.split(['.', ',']).next().filter(|whole| whole.len() == 5)?;
        let day = date::agreed(date::readings(cell)).filter(|_| whole.parse::<u32>().is_ok())?;
        day.checked_add_days(Days::new(if self.source.counts_from_1904 { 1462 } else { 0 }))
    }
}

impl Line<'_, '_> {
    #[inline]
    pub fn date(&mut self, column: usize) -> Option<Date> {
        date::iso(self.cell(column)).or_else(|| self.spelled_date(column))
    }

    /// None also where there is no column or the cell is blank.
    pub fn optional_date(&mut self, column: Option<usize>) -> Option<Date> {
        self.date(column.filter(|column| !cells::is_missing(self.cell(*column)))?)
    }

    /// The day at the exchange. `is_instant`: the file gives no day of its own, so none can be taken as written.
    fn local_day(&mut self, column: usize, date: Date, at: Time, is_instant: bool) -> Option<Date> {
        let of_file = self.table.source.zone.filter(|_| at.clock == Clock::Utc);
        match self.table.mapping.zone.or(of_file).filter(|_| at.may_be_utc()) {
            Some(zone) => Some(zone.day_of(date.and_time(at.time))),
            None if at.is_late_utc() && is_instant => {
                let cause = format!("the day of {date} {} UTC depends on the time zone", at.time);
                self.log.refuse(self.problem(column, cause).asking(&TIME_ZONE));
                None
            }
            None => {
                if at.is_late_utc() {
                    self.log.warn(
                        "Dates with a late time in UTC are taken as written. East of London that \
                         can be a day early, which --time-zone mends.",
                    );
                }
                Some(date)
            }
        }
    }

    fn spelled_date(&mut self, column: usize) -> Option<Date> {
        let cell = self.cell(column);
        let readings = date::readings(cell);
        let read =
            self.styles.order.map_or(date::agreed(readings), |order| readings[order as usize]);
        match (read, Time::of(cell)) {
            (Some(date), Some(at)) => {
                return self.local_day(
                    column,
                    date,
                    at,
                    self.table.source.format == Format::Parquet,
                );
            }
            (Some(date), None) if self.table.source.counts_from_1904 => {
                return self.table.day_number(cell).or(Some(date));
            }
            (Some(date), None) => return Some(date),
            (None, _) => {}
        }
        if let Some((date, at)) = time::unix(cell) {
            return self.local_day(column, date, at, true);
        }
        let cause = match self.styles.order {
            _ if cell.is_empty() => "is blank, and every row needs a date".to_owned(),
            _ if readings == [None; 3] => format!("{} is not a date", quoted(cell)),
            Some(order) => {
                format!(
                    "{} is not a date {}, which is how the column is read",
                    quoted(cell),
                    order.label()
                )
            }
            None => {
                let dates =
                    readings.iter().flatten().map(|date| date.format("%-d %B %Y").to_string());
                let either = crate::text::list(dates, "or");
                let cause =
                    format!("{} could be {either}, and no other date shows which", quoted(cell));
                self.log.refuse(self.problem(column, cause).asking(&DATES));
                return None;
            }
        };
        self.refuse(column, cause)
    }
}
