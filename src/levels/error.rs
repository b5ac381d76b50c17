use crate::market::{CalendarError, Date, Id};
use crate::progress::Cancelled;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LevelsError {
    #[error(transparent)]
    Calendar(#[from] CalendarError),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    #[error("levels need prices, and there are none for these dates. Import prices.csv")]
    NoPrices,
    #[error(
        "{id} has no close on or before {date}, so its index shares cannot be set. Import its \
         prices"
    )]
    NoPrice { id: Id, date: Date },
    #[error(
        "there is no rate between {from} and {to} on or before {date}. Import fx.csv, with the \
         columns date, currency and usd"
    )]
    NoRate { from: String, to: String, date: Date },
    #[error(
        "hedging needs the one-month forward rate of {currency} on {date}. Import fx.csv with a \
         forward column"
    )]
    NoForward { currency: String, date: Date },
    #[error(
        "there is no value of the series `{name}` on or before {date}. Import series.csv, with \
         the columns date, series and value"
    )]
    NoSeries { name: String, date: Date },
    #[error("the series `{name}` is not above zero on {date}, so it cannot be a benchmark's level")]
    NotALevel { name: String, date: Date },
    #[error("the series `{name}` is 100% or more on {date}, so it is no cash rate")]
    NotARate { name: String, date: Date },
    #[error(
        "the {kind} of {id} on {date} is worth its whole price or more. Correct that row of \
         actions.csv and import it again"
    )]
    Overdrawn { id: Id, kind: &'static str, date: Date },
    #[error(
        "the spin-off of {id} on {date} cannot be valued. In actions.csv give its amount, or its \
         ratio and in `other` a security with prices"
    )]
    Unvalued { id: Id, date: Date },
    #[error(
        "the spin-off of {id} on {date} must have a value by {day}, when the basket changes, and \
         {child} has no close yet. In actions.csv give its amount"
    )]
    Untraded { id: Id, date: Date, child: Id, day: Date },
    #[error("no constituent with any value is left on {0}")]
    Emptied(Date),
    #[error(
        "levels begin at the rebalance close of {start}, and the prices or the dates asked for \
         end on {end}"
    )]
    NotBegun { start: Date, end: Date },
    #[error(
        "risk control needs {needed} days of levels to estimate a volatility, and there are {found}"
    )]
    TooShort { needed: usize, found: usize },
    #[error("the review {review} cannot be computed: {cause}")]
    Review { review: String, cause: String },
}
