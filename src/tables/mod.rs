//! The record and the official history, as tables. Pure.

mod deviations;
mod history;
mod lists;
mod log;
mod official;
mod review;
mod what_if;

pub use deviations::deviations_sheet;
pub use history::history_sheet;
pub use lists::{members_sheet, reviews_sheet, rulebooks_sheet};
pub use log::log_sheet;
pub use review::{findings_sheet, moves_sheet, sealed_sheet};
pub use what_if::{proposals_sheet, scenarios_sheet};
