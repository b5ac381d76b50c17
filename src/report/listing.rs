//! Builds a table with a row for each of some securities.

use super::words::{WEIGHT, capitalised, heading};
use crate::engine::Trace;
use crate::market::Sec;
use crate::rulebook::formula::Name;
use crate::sheet::{Cell, Column, Row, Sheet, Tone, Unit};
use crate::step::Step;

pub struct Listing<'a> {
    trace: &'a Trace,
    step: Step,
    secs: Vec<Sec>,
    sheet: Sheet,
}

impl<'a> Listing<'a> {
    pub fn new(
        trace: &'a Trace,
        step: Step,
        title: &str,
        secs: impl IntoIterator<Item = Sec>,
    ) -> Self {
        let secs = Vec::from_iter(secs);
        let rows = secs
            .iter()
            .map(|sec| Row { subject: Some(trace.id(*sec).clone()), ..Row::default() })
            .collect();
        Self { trace, step, secs, sheet: Sheet { title: title.into(), columns: Vec::new(), rows } }
    }

    /// A key that is already in the table is left as it is.
    pub fn column<T: Into<Cell>>(
        mut self,
        key: &str,
        title: &str,
        unit: Unit,
        cell: impl Fn(Sec) -> T,
    ) -> Self {
        if self.sheet.columns.iter().all(|column| column.key != key) {
            let column = Column { key: key.into(), title: title.into(), unit };
            self.sheet.add_column(column, self.secs.iter().map(|sec| cell(*sec).into()));
        }
        self
    }

    pub fn id(self) -> Self {
        let trace = self.trace;
        self.column("id", "Id", Unit::Text, |sec| trace.id(sec))
    }

    /// Id, ticker and name, then a mark for each override so far that names the security.
    pub fn identity(self) -> Self {
        let (trace, step) = (self.trace, self.step);
        self.id().profile("ticker").profile("name").column(
            "override",
            "Override",
            Unit::Text,
            |sec| trace.marks(trace.id(sec), step),
        )
    }

    pub fn profile(self, column: &str) -> Self {
        let trace = self.trace;
        self.column(column, &capitalised(column), Unit::Text, |sec| trace.facts.column(sec, column))
    }

    pub fn rank(self) -> Self {
        let trace = self.trace;
        self.column("rank", "Rank", Unit::Number(0), |sec| trace.ranking.rank(sec))
    }

    pub fn score(self) -> Self {
        let (trace, rule) = (self.trace, &self.trace.rulebook.ranking);
        self.column("score", &capitalised(&rule.label), trace.score_unit(), |sec| {
            trace.ranking.score(sec)
        })
    }

    pub fn held(self) -> Self {
        let trace = self.trace;
        self.column("held", "Held", Unit::Text, |sec| if trace.is_held(sec) { "held" } else { "" })
    }

    pub fn outcome(self) -> Self {
        let trace = self.trace;
        let unit = Unit::Coded(&[("filled", "added to fill up")]);
        self.column("outcome", "Outcome", unit, |sec| trace.outcome(sec).1)
    }

    /// `weights` runs parallel to the selected names. Any other name has 0.
    pub fn weights(self, key: &str, title: &str, weights: &[f64]) -> Self {
        let trace = self.trace;
        self.column(key, title, WEIGHT, |sec| {
            trace.place(sec).and_then(|place| weights.get(place).copied()).unwrap_or(0.0)
        })
    }

    /// A column for each name, but for those that the rulebook hides.
    pub fn figures(self, names: &[Name]) -> Self {
        let trace = self.trace;
        names.iter().fold(self, |listing, name| {
            let key = match name {
                Name::Defined(position) if !trace.rulebook.definitions[*position].show => {
                    return listing;
                }
                Name::Defined(position) => &trace.rulebook.definitions[*position].name,
                Name::BuiltIn(built_in) => built_in.name(),
                Name::Imported(field) | Name::Parameter(field) => field,
            };
            let (title, unit) = heading(trace, name);
            listing.column(key, &title, unit, |sec| Cell::from(&trace.value(name, sec)))
        })
    }

    /// A security that an override names is marked as a departure, whatever `tone` says.
    pub fn finish(mut self, tone: impl Fn(Sec) -> Tone) -> Sheet {
        for (row, sec) in self.sheet.rows.iter_mut().zip(&self.secs) {
            row.tone = if self.trace.marks(self.trace.id(*sec), self.step).is_empty() {
                tone(*sec)
            } else {
                Tone::Departure
            };
        }
        self.sheet
    }
}

/// Every ranked security, with its weight before and after limits: 0 if it is not selected.
pub fn ranked(trace: &Trace) -> Sheet {
    ranked_listing(trace).finish(|sec| trace.change_tone(sec))
}

/// The same, then the caps and every measure, signal and tilt, those that the rulebook hides too.
pub fn ranked_in_full(trace: &Trace) -> Sheet {
    let line = |sec: Sec| &trace.facts.lines[sec.0];
    let mut listing = ranked_listing(trace)
        .column("market_cap", "Market cap", Unit::Amount, |sec| line(sec).market_cap)
        .column("float_cap", "Float cap", Unit::Amount, |sec| line(sec).float_cap());
    for (position, definition) in trace.rulebook.definitions.iter().enumerate() {
        let name = Name::Defined(position);
        let mut key = definition.name.clone();
        while listing.sheet.columns.iter().any(|column| column.key == key) {
            key = format!("rulebook_{key}");
        }
        let title = capitalised(&trace.label(&name));
        listing = listing
            .column(&key, &title, definition.unit, |sec| Cell::from(&trace.value(&name, sec)));
    }
    listing.finish(|sec| trace.change_tone(sec))
}

fn ranked_listing(trace: &Trace) -> Listing<'_> {
    let uncapped = trace.weighting.as_ref().map_or(&[][..], |weighting| &weighting.uncapped);
    let weights = trace
        .solution()
        .filter(|_| trace.halt.is_none())
        .map_or(&[][..], |solution| &solution.weights);
    Listing::new(trace, Step::Final, "Ranked securities", trace.ranking.ranked().iter().copied())
        .id()
        .rank()
        .score()
        .weights("uncapped", "Uncapped", uncapped)
        .weights("weight", "Weight", weights)
        .outcome()
        .profile("ticker")
        .profile("name")
        .profile("sector")
}

impl Trace {
    pub(super) fn change_tone(&self, sec: Sec) -> Tone {
        match (self.selection.is_selected(sec), self.is_held(sec)) {
            (true, true) => Tone::Plain,
            (true, false) => Tone::Added,
            (false, true) => Tone::Removed,
            (false, false) => Tone::Muted,
        }
    }

    /// The selected names, the largest of `weights` first.
    pub(super) fn by_weight(&self, weights: &[f64]) -> Vec<Sec> {
        let mut places: Vec<usize> = (0..weights.len()).collect();
        let rank = |place: usize| self.ranking.rank(self.selection.selected[place]);
        places.sort_by(|a, b| weights[*b].total_cmp(&weights[*a]).then(rank(*a).cmp(&rank(*b))));
        places.into_iter().map(|place| self.selection.selected[place]).collect()
    }
}
