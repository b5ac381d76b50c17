//! Securities, prices and calendars. Pure: nothing here reads a file or a clock.
//!
//! [`Tables`] are the canonical files as rows, which imports produce and the store keeps.
//! [`Market`] is the same data arranged for questions about a date.

mod action;
mod adjust;
mod calendar;
mod codes;
mod date;
mod holidays;
mod id;
mod indexed;
mod returns;
mod scope;
mod security;
mod tables;
#[cfg(test)]
pub mod testing;
mod timeline;
mod value;

pub use action::{Action, ActionKind};
pub use adjust::requoted;
pub use calendar::{Calendar, CalendarEnd, CalendarError};
pub use codes::{CODED_COLUMNS, exchange_of, is_known_code};
pub use date::{ALWAYS, Date, Month, months_before};
pub use holidays::{HolidayList, Holidays};
pub use id::Id;
pub use indexed::{FxRate, Holdings, Market, Sec, major_unit};
pub use returns::{Basis, History};
pub use scope::{FieldScope, Scope};
pub use security::{Bars, PRICE_LOOKBACK, Profile, Quote, SECURITY_TYPES, Security, ShareCount};
pub use tables::{
    ActionRow, AliasRow, ClosureRow, FactorRow, FieldRow, FxRow, HoldingRow, MemberRow,
    SecurityRow, SeriesRow, SharesRow, Tables, TaxRow,
};
pub use timeline::Timeline;
pub use value::Value;
