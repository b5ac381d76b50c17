//! The tables that funds trade on.

use std::collections::BTreeSet;

use super::Dossier;
use crate::engine::limits;
use crate::market::{ActionKind, Id, Sec};
use crate::report;
use crate::sheet::{Cell, Column, Sheet, Tone, Unit};
use crate::text;

const DECIMALS: u32 = 12;
pub const WEIGHT: Unit = Unit::Percent(4);

/// A table with a row for each of some securities, built a column at a time.
struct Roll<'a> {
    dossier: &'a Dossier<'a>,
    secs: Vec<Sec>,
    sheet: Sheet,
}

impl<'a> Roll<'a> {
    fn new(dossier: &'a Dossier, secs: Vec<Sec>) -> Self {
        let mut sheet = Sheet::default();
        for sec in &secs {
            sheet.push([]).about(dossier.trace.id(*sec));
        }
        Self { dossier, secs, sheet }.column("id", Unit::Text, |sec| dossier.trace.id(sec))
    }

    fn column<C: Into<Cell>>(mut self, key: &str, unit: Unit, cell: impl Fn(Sec) -> C) -> Self {
        let title = key
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(key.chars().skip(1))
            .collect::<String>();
        let column = Column { key: key.into(), title: title.replace('_', " "), unit };
        self.sheet.add_column(column, self.secs.iter().map(|sec| cell(*sec).into()));
        self
    }

    fn profile(self, columns: &[&str]) -> Self {
        let facts = &self.dossier.trace.facts;
        columns.iter().fold(self, |roll, column| {
            roll.column(column, Unit::Text, |sec| facts.column(sec, column))
        })
    }

    /// The securities file's further columns, such as ticker and ISIN. They go last, under a free name.
    fn identifiers(self) -> Self {
        let facts = &self.dossier.trace.facts;
        let profiles = self.secs.iter().filter_map(|sec| facts.profile(*sec));
        let names: BTreeSet<&String> = profiles.flat_map(|profile| profile.extra.keys()).collect();
        names.into_iter().fold(self, |roll, name| {
            let mut key = name.clone();
            while key == "draft" || roll.sheet.columns.iter().any(|column| column.key == key) {
                key = format!("security_{key}");
            }
            roll.column(&key, Unit::Text, |sec| facts.column(sec, name))
        })
    }

    /// What departs from the rulebook, and where in the log this file belongs.
    fn provenance(self) -> Self {
        let (dossier, caveats) = (self.dossier, self.dossier.caveats());
        self.column("departure", Unit::Text, |sec| {
            report::departures_of(dossier.trace, dossier.trace.id(sec))
        })
        .column("review", Unit::Text, |_| dossier.state.name.to_string())
        .column("review_notes", Unit::Text, |_| caveats.as_str())
        .column("log_head", Unit::Text, |_| dossier.head.1.to_string())
    }
}

impl Dossier<'_> {
    pub(super) fn weight(&self, sec: Sec) -> Option<f64> {
        self.trace.weights()?.get(self.trace.id(sec)).copied()
    }

    /// The largest first.
    pub(super) fn constituents(&self) -> Vec<Sec> {
        let mut secs = self.trace.selection.selected.clone();
        secs.sort_by(|a, b| {
            self.weight(*b).unwrap_or(0.0).total_cmp(&self.weight(*a).unwrap_or(0.0))
        });
        secs
    }

    pub(super) fn rounding(&self) -> Option<limits::Rounded> {
        Some(limits::rounded(
            &self.trace.capping.as_ref()?.problem,
            self.trace.solution()?,
            DECIMALS,
        ))
    }

    /// Each constituent's weight to [`DECIMALS`] places, which sum to exactly 1 and keep every limit.
    fn rounded(&self) -> impl Fn(Sec) -> Option<f64> {
        let units = self.rounding().map(|rounded| rounded.units);
        move |sec| {
            let place = self.trace.selection.selected.binary_search(&sec).ok()?;
            Some(*units.as_ref()?.get(place)? as f64 / 10_u64.pow(DECIMALS) as f64)
        }
    }

    /// Its `index`, `date`, `id` and `weight` make it a holdings file too.
    pub(super) fn weights(&self) -> Sheet {
        let (trace, dates) = (self.trace, self.trace.dates);
        Roll::new(self, self.constituents())
            .column("weight", WEIGHT, self.rounded())
            .profile(&["name", "sector", "country"])
            .column("change", Unit::Text, |sec| {
                if trace.facts.lines[sec.0].held { "stays" } else { "added" }
            })
            .column("index", Unit::Text, |_| trace.rulebook.id.as_str())
            .column("date", Unit::Date, |_| dates.rebalance)
            .column("reference", Unit::Date, |_| dates.reference)
            .provenance()
            .identifiers()
            .sheet
    }

    pub(super) fn pro_forma(&self) -> Sheet {
        let (trace, dates, shares) = (self.trace, self.trace.dates, self.trace.index_shares());
        let rate = |sec: Sec| trace.facts.basket_rate(sec, &trace.rulebook.universe.currency);
        let shares = |sec: Sec| shares.get(trace.id(sec)).copied();
        let coming = |sec: Sec| {
            let actions =
                trace.facts.market[sec].actions_between(dates.pricing, dates.effective).iter();
            let events =
                actions.filter(|action| action.kind != ActionKind::Dividend).map(|action| {
                    let size = action
                        .ratio
                        .or(action.amount)
                        .map(|size| format!(" {size}"))
                        .unwrap_or_default();
                    format!("{}{size} on {}", action.kind.name(), action.date)
                });
            text::list(events, "and")
        };
        Roll::new(self, self.constituents())
            .profile(&["name", "exchange", "currency"])
            .column("weight", WEIGHT, self.rounded())
            .column("index_shares", Unit::Number(2), shares)
            .column("close", Unit::Number(2), |sec| trace.facts.basket_price(sec))
            .column("fx", Unit::Number(6), rate)
            .column("value", Unit::Number(0), |sec| {
                Some(shares(sec)? * (trace.facts.basket_price(sec)? * rate(sec)?))
            })
            .column("value_currency", Unit::Text, |_| trace.rulebook.universe.currency.as_str())
            .column("actions_to_effective", Unit::Text, coming)
            .column("reference", Unit::Date, |_| dates.reference)
            .column("effective", Unit::Date, |_| dates.effective)
            .provenance()
            .identifiers()
            .sheet
    }

    /// Additions and deletions, each in order of id.
    pub(super) fn movers(&self) -> (Vec<Id>, Vec<Id>) {
        let (held, selected) = (&self.trace.data.held.constituents, &self.trace.selection.selected);
        let added =
            selected.iter().map(|sec| self.trace.id(*sec)).filter(|id| !held.contains_key(*id));
        let deleted = held
            .keys()
            .filter(|id| self.trace.weights().is_none_or(|weights| !weights.contains_key(*id)));
        (added.cloned().collect(), deleted.cloned().collect())
    }

    pub(super) fn changes(&self) -> Sheet {
        let (trace, (added, deleted)) = (self.trace, self.movers());
        let (before, weight) = (trace.held_weights().unwrap_or_default(), self.rounded());
        let secs = added.iter().chain(&deleted).filter_map(|id| trace.facts.market.find(id));
        let mut sheet = Roll::new(self, secs.collect())
            .column("change", Unit::Text, |sec| {
                if trace.selection.is_selected(sec) { "added" } else { "deleted" }
            })
            .profile(&["name", "sector"])
            .column("weight_before", WEIGHT, |sec| before.get(trace.id(sec)).copied())
            .column("weight", WEIGHT, |sec| weight(sec).unwrap_or(0.0))
            .column("rank", Unit::Number(0), |sec| trace.ranking.rank(sec))
            .column("why", Unit::Text, |sec| {
                report::fate(trace, trace.id(sec)).map(|fate| fate.reason)
            })
            .column("effective", Unit::Date, |_| trace.dates.effective)
            .provenance()
            .identifiers()
            .sheet;
        for column in sheet.columns.iter_mut().filter(|column| column.key == "weight_before") {
            column.title = "Current weight".into();
        }
        // A constituent that no file describes, such as a spun-off company, must still be sold.
        for id in deleted.iter().filter(|id| trace.facts.market.find(id).is_none()) {
            let cells =
                [id.into(), "deleted".into()].into_iter().chain(std::iter::repeat(Cell::Blank));
            sheet.push(cells.take(sheet.columns.len())).about(id);
        }
        for (at, row) in sheet.rows.iter_mut().enumerate() {
            row.tone = if at < added.len() { Tone::Added } else { Tone::Removed };
        }
        sheet
    }
}

/// Those columns of a sheet that it has and that are not blank throughout, in the order of `keys`.
pub fn narrowed(sheet: &Sheet, keys: &[&str]) -> Sheet {
    let places =
        keys.iter().filter_map(|key| sheet.columns.iter().position(|column| column.key == *key));
    let places: Vec<usize> =
        places.filter(|at| sheet.rows.iter().any(|row| row.cells[*at] != Cell::Blank)).collect();
    let mut narrow = Sheet {
        columns: places.iter().map(|at| sheet.columns[*at].clone()).collect(),
        ..Sheet::default()
    };
    for row in &sheet.rows {
        narrow.push(places.iter().map(|at| row.cells[*at].clone())).toned(row.tone);
    }
    narrow
}
