//! Runs rulebooks over small markets in tests.

use std::sync::Arc;

use super::{EngineError, Held, Override, ReviewData, Trace, evaluate, review_dates};
use crate::market::Market;
use crate::rulebook::{Rulebook, Source};

/// A quarterly schedule whose September 2024 review reads 30 August and rebalances on 20 September.
pub const SCHEDULE: &str = r#"
[schedule]
calendar = "weekdays"
months = [3, 6, 9, 12]
rebalance = "third friday"
reference = "last session of the month before"
"#;

pub fn rulebook(text: &str) -> Arc<Rulebook> {
    let source =
        Source::gather("test.toml", text, |_| None).unwrap_or_else(|error| panic!("{error}"));
    Arc::new(Rulebook::parse(&source).unwrap_or_else(|error| panic!("{error}")))
}

/// `body` is a rulebook's sections, without its id and schedule.
pub fn scheduled(body: &str) -> Arc<Rulebook> {
    rulebook(&format!("id = \"test\"\n{SCHEDULE}\n{body}"))
}

pub fn built_in(id: &str) -> Arc<Rulebook> {
    Arc::new(Rulebook::built_in(id).unwrap())
}

/// With the market's imported holdings as the current constituents.
pub fn run(
    rulebook: &Arc<Rulebook>,
    market: &Market,
    review: &str,
    overrides: &[Override],
) -> Result<Trace, EngineError> {
    let review = review.parse().unwrap();
    let dates = review_dates(rulebook, review, &rulebook.sessions(market.closures())?, overrides)?;
    let held = Held::imported(market, rulebook, &dates);
    evaluate(rulebook, &Arc::new(ReviewData { market: market.clone(), review, held }), overrides)
}

pub fn set(setting: &str) -> Override {
    Override::setting(setting).unwrap()
}
