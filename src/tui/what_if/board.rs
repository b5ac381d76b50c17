//! The dials, and the result of turning them.

use ratatui::layout::Rect;

use super::Base;
use crate::desk::{Desk, WhatIf};
use crate::engine::Override;
use crate::market::{Id, Value};
use crate::rulebook::standard;
use crate::sheet::Sheet;
use crate::step::Step;
use crate::tui::widgets::{Bars, TabbedTables};
use crate::tui::{Context, Problem};
use crate::whatif::{Changes, Dial, Fund, Metric};

pub struct WhatIfScreen {
    /// Its `changes` are what the dials say, and its `near` is the result on show.
    pub(super) base: Base,
    pub(super) dials: Vec<Dial>,
    /// The figures beside the dials.
    pub(super) shown: Vec<Metric>,
    /// The step that it was opened from.
    pub(super) step: Step,
    pub(super) cursor: usize,
    pub(super) on_dials: bool,
    pub(super) tables: TabbedTables,
    /// Why the changes cannot be worked out at all.
    pub(super) problem: Option<Problem>,
    /// To select once there is a table.
    security: Option<Id>,
    /// From the last frame: the first line in view, each line's place, and the tables'.
    pub(super) first: usize,
    pub(super) places: Vec<(Rect, usize)>,
    pub(super) tables_area: Rect,
}

/// A line of the list on the left.
#[derive(Clone)]
pub enum Control {
    Dial(Dial),
    Fund,
    Override(Override),
}

/// A result, with all that is slow to make of it.
struct Worked {
    base: Base,
    sheets: Result<[Sheet; 4], Problem>,
}

impl Worked {
    fn of(mut base: Base, desk: &Desk) -> Self {
        let sheets = base.trial(desk).map(|trial| {
            let study = &base.what_if.study;
            let ((moves, sectors), weights) = rayon::join(
                || (study.names(&trial, false), study.sectors(&trial)),
                || study.names(&trial, true),
            );
            let sheets = [moves, sectors, weights, study.figures(&trial, false)];
            base.near = trial;
            sheets
        });
        Self { base, sheets }
    }
}

impl WhatIfScreen {
    pub(super) fn new(base: Base, step: Step, security: Option<Id>) -> Self {
        let dials = Dial::all(&base.what_if.start().rulebook);
        let wanted = match step {
            Step::Selection => standard::TARGET,
            Step::Weighting | Step::Caps | Step::Final => standard::CAP,
            _ => "",
        };
        let cursor = dials
            .iter()
            .position(|dial| dial.name() == wanted)
            .or(dials.iter().position(|dial| dial.step >= step));
        let mut screen = Self {
            base: Base { has_board: true, ..base },
            dials,
            shown: Metric::USUAL.into(),
            step,
            cursor: cursor.unwrap_or(0),
            on_dials: true,
            tables: TabbedTables::default(),
            problem: None,
            security,
            first: 0,
            places: Vec::new(),
            tables_area: Rect::ZERO,
        };
        screen.point_at_last_change();
        screen
    }

    pub(super) fn controls(&self) -> Vec<Control> {
        let overrides =
            self.base.changes.iter().filter(|change| !matches!(change, Override::Set { .. }));
        let dials = self.dials.iter().cloned().map(Control::Dial);
        dials.chain([Control::Fund]).chain(overrides.cloned().map(Control::Override)).collect()
    }

    pub(super) fn control(&self) -> Control {
        self.controls().into_iter().nth(self.cursor).unwrap_or(Control::Fund)
    }

    pub(super) fn dial(&self) -> Option<&Dial> {
        self.dials.get(self.cursor)
    }

    /// Where the dial stands, which may be ahead of the result on show.
    pub(super) fn value<'a>(&'a self, dial: &Dial) -> &'a Value {
        self.base.changes.value_of(dial.name()).unwrap_or(dial.value(self.base.what_if.start()))
    }

    /// Whether the result on show is that of the dials.
    pub(super) fn is_current(&self) -> bool {
        let Base { near, changes, what_if, .. } = &self.base;
        self.problem.is_none() && near.changes == *changes && what_if.study.has_measured(near)
    }

    pub(super) fn remedy(&self) -> Option<Override> {
        self.base.near.remedy(self.dial().map_or("", Dial::name)).filter(|_| self.is_current())
    }

    /// Takes changes from elsewhere, and moves to the last of them.
    pub(super) fn go_to(&mut self, changes: Changes, cx: &mut Context) {
        self.set(changes, cx);
        self.point_at_last_change();
    }

    /// Gives the limit a dial, if it has none yet, and moves to it.
    pub(super) fn add_dial(&mut self, dial: Dial) {
        if !self.dials.contains(&dial) {
            self.dials.push(dial.clone());
        }
        self.cursor = self.dials.iter().position(|known| *known == dial).unwrap_or(self.cursor);
        self.on_dials = true;
    }

    /// Puts a figure on the dials, or takes it off.
    pub(super) fn toggle(&mut self, metric: Metric) {
        match self.shown.iter().position(|shown| *shown == metric) {
            Some(at) => {
                self.shown.remove(at);
            }
            None => self.shown.push(metric),
        }
    }

    /// Takes another study of the review. What is on show is marked as stale until it has been worked out again.
    pub(super) fn restudy(&mut self, what_if: WhatIf, cx: &mut Context) {
        let (old, new) = (&self.base.what_if.study, &what_if.study);
        let again = |metric: &Metric| Some(new.figure_named(&old.figure(*metric).key).ok()?.metric);
        self.shown = self.shown.iter().filter_map(again).collect();
        let fund = old.fund;
        self.base.what_if = what_if;
        self.set_fund(fund, cx);
    }

    fn point_at_last_change(&mut self) {
        for dial in Dial::addable(&self.base.what_if.start().rulebook) {
            if self.base.changes.value_of(dial.name()).is_some() && !self.dials.contains(&dial) {
                self.dials.push(dial);
            }
        }
        self.cursor = match self.base.changes.last() {
            Some(Override::Set { name, .. }) => {
                self.dials.iter().position(|dial| dial.name() == name).unwrap_or(self.cursor)
            }
            Some(_) => self.controls().len() - 1,
            None => self.cursor,
        };
    }

    pub(super) fn set(&mut self, changes: Changes, cx: &mut Context) {
        self.base.changes = self.base.what_if.study.departures(&changes);
        self.cursor = self.cursor.min(self.controls().len() - 1);
        let (desk, base) = (cx.desk.clone(), self.base.clone());
        cx.spawn("Working out the what-if", move |_| Ok(Worked::of(base, &desk)), Self::take);
    }

    pub(super) fn set_fund(&mut self, fund: Fund, cx: &mut Context) {
        if fund != self.base.what_if.study.fund {
            self.base.what_if.study = self.base.what_if.study.for_fund(fund);
        }
        self.set(self.base.changes.clone(), cx);
    }

    /// A result for other dials than today's is shown dimmed until its successor comes. One of another study is dropped.
    fn take(&mut self, worked: Worked, _: &mut Context) {
        if !self.base.what_if.study.has_measured(worked.base.what_if.study.start()) {
            return;
        }
        self.base.near = worked.base.near;
        self.problem = worked.sheets.map(|sheets| self.tables.set(sheets)).err();
        let empty = if !self.base.is_changed() {
            "Turn a dial with ← and →, or press o to try an override."
        } else {
            "No weight moves."
        };
        for table in &mut self.tables.tables {
            table.when_empty = empty.into();
            table.bars = (table.sheet().title == "Sectors").then_some(Bars {
                value: "weight",
                before: Some("official"),
                limit: Some("limit"),
            });
            if let Some(id) = &self.security {
                table.select(id);
            }
        }
        self.security = None;
    }
}
