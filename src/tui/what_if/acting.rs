//! What can be done on the what-if screen, and what each action leads to.

use std::rc::Rc;
use std::sync::Arc;

use ratatui::layout::Rect;

use super::board::{Control, WhatIfScreen};
use super::{Base, asking, backtests, figures, paper, scenarios, sweeping};
use crate::engine::Override;
use crate::market::Id;
use crate::tui::review::explain;
use crate::tui::review::overrides::{self, Selected};
use crate::tui::widgets::Table;
use crate::tui::widgets::pager::{self, MOVES};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Screen};
use crate::whatif::{Changes, Fund};

/// How many presses a large turn is.
const LARGE_TURN: i32 = 5;

impl WhatIfScreen {
    fn turn(&mut self, presses: i32, cx: &mut Context) {
        match self.control() {
            Control::Dial(dial) => {
                let trace = if self.base.near.stop().is_none() {
                    &self.base.near.trace
                } else {
                    self.base.what_if.start()
                };
                self.set(
                    self.base
                        .changes
                        .setting(dial.name(), dial.turned(self.value(&dial), presses, trace)),
                    cx,
                );
            }
            Control::Fund => {
                self.set_fund(self.base.what_if.study.fund.turned(presses.signum()), cx);
            }
            Control::Override(_) => {}
        }
    }

    fn reset(&mut self, cx: &mut Context) {
        match self.control() {
            Control::Dial(dial) => self.set(
                self.base
                    .changes
                    .setting(dial.name(), dial.value(self.base.what_if.start()).clone()),
                cx,
            ),
            Control::Fund => self.set_fund(Fund::default(), cx),
            Control::Override(dropped) => {
                self.set(self.base.changes.without(|change| *change == dropped), cx);
            }
        }
    }

    fn subject(&self) -> Option<&Id> {
        self.tables.shown().filter(|_| !self.on_dials)?.subject()
    }

    fn try_override(&self, cx: &mut Context) {
        let group =
            self.tables.shown().filter(|_| !self.on_dials).and_then(|table| table.cell("sector"));
        let selected = Selected {
            security: self.subject().cloned(),
            group: group.map(|group| group.show(crate::sheet::Unit::Text)),
        };
        let base = self.base.clone();
        let then = move |change: Override, cx: &mut Context| {
            let (desk, base) = (
                cx.desk.clone(),
                Base { changes: base.changes.and(change.clone()), ..base.clone() },
            );
            let check =
                move |_: &_| Ok(base.trial(&desk)?.trace.check_in_force(&change).map(|()| base)?);
            cx.spawn_then("Trying the override", check, |base, cx| {
                base.try_out(base.changes.clone(), cx);
            });
        };
        cx.open(overrides::menu(&self.base.near.trace, self.step, selected, Rc::new(then)));
    }
}

impl Screen for WhatIfScreen {
    fn heading(&self) -> Heading {
        self.base.heading("").detail("not official; nothing here is recorded").warning("WHAT-IF")
    }

    fn offers(&self) -> Vec<Offer> {
        let changed = !self.base.changes.is_empty();
        let shown_if = |shown: bool, action: Action| Offer { in_footer: shown, ..action.shown() };
        let mut offers = Vec::from_iter(self.remedy().map(|_| Action::Nearest.shown()));
        if self.on_dials {
            let is_override = matches!(self.control(), Control::Override(_));
            if !is_override {
                offers.extend([
                    Action::TurnUp.called("← turn"),
                    Action::TurnDown.quiet(),
                    Action::TurnUpMore.quiet(),
                    Action::TurnDownMore.quiet(),
                ]);
                offers.push(Action::Open.called("type"));
            }
            offers.push(if is_override {
                Action::ResetDial.called("drop")
            } else {
                Action::ResetDial.quiet()
            });
            offers.extend(MOVES.map(Action::quiet));
            offers.push(Action::OtherPane.called("table"));
        } else {
            offers.push(Action::OtherPane.called("dials"));
            offers.extend(
                self.subject()
                    .into_iter()
                    .flat_map(|_| [Action::Open.called("why"), Action::WouldTake.shown()]),
            );
        }
        offers.extend(
            (changed && self.base.what_if.study.rival.is_none())
                .then(|| [Action::SaveScenario.shown(), Action::Propose.shown()])
                .into_iter()
                .flatten(),
        );
        if self.base.is_changed() {
            offers.extend([Action::Paper.shown(), Action::BacktestScenarios.shown()]);
        }
        offers.extend([
            Action::Figure.called("figures"),
            Action::Details.shown(),
            Action::Sweep.shown(),
            Action::Solve.shown(),
            Action::TryOverride.shown(),
        ]);
        // These belong to the index's own rulebook.
        if self.base.what_if.study.rival.is_none() {
            offers.extend([shown_if(!changed, Action::Scenarios), Action::Proposals.quiet()]);
        }
        offers.extend(self.tables.offer());
        offers.extend(changed.then(|| Action::ResetAll.shown()));
        offers.extend([Action::AddLimit, Action::Against].map(Action::shown));
        offers.extend([Action::WouldTake, Action::CompareWith].map(Action::quiet));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::TurnUp => self.turn(1, cx),
            Action::TurnDown => self.turn(-1, cx),
            Action::TurnUpMore => self.turn(LARGE_TURN, cx),
            Action::TurnDownMore => self.turn(-LARGE_TURN, cx),
            Action::ResetDial => self.reset(cx),
            Action::ResetAll => self.set(Changes::default(), cx),
            Action::Nearest => self.go_to(self.base.changes.and_all(self.remedy()), cx),
            Action::OtherPane => self.on_dials = !self.on_dials,
            Action::NextTable => self.tables.next(),
            Action::Open => match (self.subject(), self.dial()) {
                (Some(id), _) => cx.try_open(explain::in_what_if(&self.base.near.trace, id)),
                (None, Some(dial)) => cx.open(asking::value(dial, self.value(dial))),
                (None, None) => cx.open(figures::fund(
                    self.base.what_if.study.fund,
                    &self.base.review.trace.rulebook.universe.currency,
                )),
            },
            Action::Figure => cx.open(figures::menu(&self.base, &self.shown)),
            Action::Paper => cx.try_open(paper::write(&self.base, cx)),
            Action::BacktestScenarios => {
                let (base, study) = (&self.base, &self.base.what_if.study);
                let (what, tried) =
                    (format!("If we {}", base.words()), study.tried_rules(&base.changes));
                cx.open(backtests::form(base, &what, study.official_rules(), vec![tried]));
            }
            Action::Details => cx.open(figures::details(&self.base)),
            Action::Against => cx.open(figures::against(&self.base)),
            Action::AddLimit => cx.try_open(asking::limit(&self.base)),
            Action::TryOverride => self.try_override(cx),
            Action::Sweep => cx.open(sweeping::form(&self.base, &self.dials, self.cursor)),
            Action::Solve => cx.try_open(asking::goal(&self.base, &self.dials, self.dial())),
            Action::SaveScenario => cx.try_open(scenarios::save(&self.base, cx)),
            Action::Propose => cx.try_open(super::proposals::send(&self.base, "", cx)),
            Action::WouldTake | Action::Scenarios | Action::Proposals | Action::CompareWith => {
                self.base.open(action, self.subject(), cx);
            }
            _ => {
                self.cursor =
                    pager::moved(action, self.cursor, self.controls().len() - 1, self.places.len())
                        .unwrap_or(self.cursor);
            }
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.draw_all(canvas, area);
    }

    fn table(&mut self) -> Option<&mut Table> {
        let is_in_view = !self.on_dials && !self.tables_area.is_empty();
        self.tables.shown_mut().filter(|_| is_in_view)
    }

    /// A click gives a pane the focus, and then does there what it always does.
    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        let Input::Click(at) = input else { return false };
        if let Some((_, control)) = self.places.iter().find(|(place, _)| place.contains(*at)) {
            (self.cursor, self.on_dials) = (*control, true);
        } else if self.tables_area.contains(*at) {
            self.on_dials = false;
        }
        self.tables.click(input)
    }

    fn refresh(&mut self, cx: &mut Context) {
        if self.tables.tables.is_empty() {
            self.set(self.base.changes.clone(), cx);
        }
        let (desk, base) = (cx.desk.clone(), self.base.clone());
        cx.spawn(
            "Forecasting risk and costs",
            move |_| base.reloaded(&desk)?.with_slow_figures(&desk),
            |screen: &mut Self, now: Base, cx| {
                let has_changed = !Arc::ptr_eq(&now.review.trace, &screen.base.review.trace);
                screen.base.what_if.review = Some(now.review.clone());
                screen.base.review = now.review;
                if has_changed || !screen.base.what_if.study.is_in_full() {
                    screen.restudy(now.what_if, cx);
                }
                if has_changed {
                    cx.say(
                        "The official result has changed. The what-if is now set against the new \
                         one.",
                    );
                }
            },
        );
    }

    fn hint(&self) -> Option<&'static str> {
        Some("↑ ↓ choose a dial and ← → turn it. Esc leaves the review as it was.")
    }
}
