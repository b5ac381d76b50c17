//! Figures here are worked out on paper. Unless a test says otherwise the index holds 10 of A at 100, 20 of B at 50 and
//! 50 of C at 40 from the close of Monday 2024-01-08: worth 4,000, at a level of 100 and so a divisor of 40.

mod arrivals;
mod backtest;
mod corrections;
mod editions;
mod events;
mod levels;
mod properties;
mod rulings;
mod versions;

use super::*;
use crate::edition::Edition;
use crate::market::testing::{Sketch, date};
use crate::market::{Action, ActionKind, ActionRow, Calendar, Market};
use crate::progress::Progress;
use crate::rulebook::{EventRules, Rulebook};

const MONDAY: &str = "2024-01-08";
const TUESDAY: &str = "2024-01-09";
const WEDNESDAY: &str = "2024-01-10";

/// One rulebook of each family.
const SP: &str = "sp500-momentum";
const TIPRANKS: &str = "tipranks-us-momentum-analysts";
const FOOL: &str = "motley-fool-momentum";
const DORSEY: &str = "dorsey-wright-momentum-value";
const MORNINGSTAR: &str = "morningstar-canada-momentum";
const FAMILIES: [&str; 5] = [SP, TIPRANKS, FOOL, DORSEY, MORNINGSTAR];

fn rules(family: &str) -> EventRules {
    Rulebook::built_in(family).unwrap().events
}

#[derive(Clone)]
struct Paper {
    sketch: Sketch,
    terms: Terms,
    baskets: Vec<Basket>,
}

impl Paper {
    /// A has these closes from Monday on. B and C stand still for as many days as `run` asks for.
    fn new(family: &str, a: &[f64]) -> Self {
        Self::with(family, a, &[50.0; 40])
    }

    fn with(family: &str, a: &[f64], b: &[f64]) -> Self {
        let sketch = Sketch::new()
            .security("A", "Energy")
            .security("B", "Energy")
            .security("C", "Utilities");
        let sketch =
            sketch.closes("A", MONDAY, a).closes("B", MONDAY, b).closes("C", MONDAY, &[40.0; 40]);
        let terms = Terms {
            currency: "USD".into(),
            days: Calendar::weekdays(),
            sessions: Calendar::weekdays(),
            rulings: Rulings::new(),
        };
        let basket =
            basket(&rules(family), MONDAY, MONDAY, &[("A", 10.0), ("B", 20.0), ("C", 50.0)]);
        Self { sketch, terms, baskets: vec![basket] }
    }

    fn and(mut self, change: impl FnOnce(Sketch) -> Sketch) -> Self {
        self.sketch = change(self.sketch);
        self
    }

    /// An action of A.
    fn on(
        mut self,
        day: &str,
        kind: ActionKind,
        ratio: Option<f64>,
        amount: Option<f64>,
        other: Option<&str>,
    ) -> Self {
        let action = Action { date: date(day), kind, ratio, amount, other: other.map(Into::into) };
        self.sketch.tables.actions.push(ActionRow { id: "A".into(), action });
        self
    }

    fn ruled(mut self, id: &str, day: &str, kind: EventKind, ruling: Ruling) -> Self {
        self.terms.rulings.insert(EventKey { id: id.into(), date: date(day), kind }, ruling);
        self
    }

    fn market(&self) -> Market {
        self.sketch.clone().market()
    }

    fn foresee(&self, to: &str, horizon: &str) -> Result<IndexHistory, LevelsError> {
        let span =
            Span { base_date: None, base_value: 100.0, to: date(to), horizon: date(horizon) };
        calculate(&self.market(), &self.terms, &self.baskets, span, &Progress::default())
    }

    fn run(&self, to: &str) -> IndexHistory {
        self.foresee(to, to).unwrap()
    }
}

fn basket(events: &EventRules, reference: &str, rebalance: &str, shares: &[(&str, f64)]) -> Basket {
    Basket {
        review: rebalance[..7].into(),
        reference: date(reference),
        pricing: date(reference),
        rebalance: date(rebalance),
        shares: shares.iter().map(|(id, shares)| ((*id).into(), *shares)).collect(),
        events: events.clone(),
        parent: Some("parent".into()),
        edition: Edition::NEWEST,
        is_special: false,
        candidates: Candidates::default(),
    }
}

/// Eligible for Morningstar's index.
fn canadian(sketch: Sketch, id: &str) -> Sketch {
    sketch.with(id, "country", "CA").with(id, "exchange", "XTSE")
}

#[track_caller]
fn near(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-10 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

/// The price level, the divisor and every holding at the last close.
#[track_caller]
fn ends(history: &IndexHistory, level: f64, divisor: f64, shares: &[(&str, f64)]) {
    let last = history.days.last().unwrap();
    near(last.levels[0], level);
    near(last.divisor, divisor);
    holds(&history.closing, shares);
}

#[track_caller]
fn holds(positions: &[Position], shares: &[(&str, f64)]) {
    let ids: Vec<&str> = positions.iter().map(|position| &*position.id).collect();
    assert_eq!(ids, shares.iter().map(|(id, _)| *id).collect::<Vec<_>>());
    for (position, (_, shares)) in positions.iter().zip(shares) {
        near(position.shares, *shares);
    }
}

const UNCHANGED: [(&str, f64); 3] = [("A", 10.0), ("B", 20.0), ("C", 50.0)];
const WITHOUT_A: [(&str, f64); 2] = [("B", 20.0), ("C", 50.0)];

fn with_a(shares: f64) -> [(&'static str, f64); 3] {
    [("A", shares), ("B", 20.0), ("C", 50.0)]
}
