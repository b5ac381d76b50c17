//! What can be done on a step, and what each action leads to.

use std::rc::Rc;

use ratatui::text::Line;

use super::explain::ExplainScreen;
use super::finding::FindingScreen;
use super::override_list::OverridesScreen;
use super::overrides::{self, Selected};
use super::{Loaded, Past, ReviewScreen, approving, deciding, effect, exporting, find, notes};
use crate::desk::Decision;
use crate::review::{Checked, Kind, Notice, Turn};
use crate::sheet::Unit;
use crate::step::Step;
use crate::tui::dialogs::{Item, Menu, Message};
use crate::tui::record::{self, LogScreen};
use crate::tui::widgets::Table;
use crate::tui::{Action, Context, Offer, Problem, Screen, prose, theme, what_if};

impl ReviewScreen {
    pub(super) fn offers_on(&self, loaded: &Loaded) -> Vec<Offer> {
        let (state, step) = (&loaded.review.state, self.step());
        let shown_if = |shown: bool, offer: Offer| Offer { in_footer: shown, ..offer };
        let mut offers = Vec::new();
        match self.past {
            Some(Past { seq, before }) if seq > state.opened || before => {
                offers.push(Action::BeforeAfter.called(if before { "after" } else { "before" }));
            }
            Some(_) => {}
            None if loaded.is_open() => {
                let turn = loaded.turn(step);
                let is_due = matches!(turn, Turn::Due { .. });
                let awaits_others = turn == Turn::Given && loaded.review.next_step() == Some(step);
                offers.push(shown_if(loaded.may_decide() && is_due, Action::Approve.shown()));
                offers.extend(awaits_others.then(|| Action::SignIn.shown()));
                offers.splice(..0, self.offers_for_marked(loaded));
                offers.push(shown_if(loaded.may_decide(), Action::Override.shown()));
            }
            None => offers.push(shown_if(loaded.review.is_sealed(), Action::Export.shown())),
        }
        match (self.finding(loaded), self.subject()) {
            (Some(_), _) => offers.push(Action::Open.called("evidence")),
            (None, Some(_)) => offers.push(Action::Open.called("why")),
            (None, None) => {}
        }
        if self.past.is_none() {
            offers.extend(what_if::offers(&loaded.review));
            let has_alternatives = !loaded.page(step).alternatives.is_empty();
            offers.extend(has_alternatives.then(|| Action::TryInterpretation.quiet()));
        }
        if loaded.is_open() {
            let finding = self.finding(loaded);
            let is_open = finding.is_some_and(|checked| checked.accepted.is_none());
            let suggests = finding.is_some_and(|checked| checked.finding.suggestion.is_some());
            offers.extend(is_open.then(|| Action::AcceptFindings.quiet()));
            offers.extend(suggests.then(|| Action::TakeSuggestion.quiet()));
        }
        offers.extend([Action::Find.shown(), Action::NextStep.shown()]);
        offers.extend(self.pane().offers());
        if loaded.is_open() && self.pane().table().is_some_and(Table::can_mark) {
            offers.push(shown_if(loaded.may_decide(), Action::MarkRow.shown()));
        }
        offers.push(shown_if(self.notes_are_cut, Action::Notes.shown()));
        offers.push(shown_if(
            !state.overrides.is_empty() || !state.pending.is_empty(),
            Action::Overrides.shown(),
        ));
        offers.extend([Action::PreviousStep, Action::GoToStep].map(Action::quiet));
        offers.extend(self.subject().map(|_| Action::History.quiet()));
        offers.extend(self.name.restates().map(|_| Action::CompareRestated.quiet()));
        if self.past.is_none() {
            offers.push(shown_if(!loaded.may_decide(), Action::Comment.shown()));
            offers.extend([Action::Dissent, Action::Export].map(Action::quiet));
            offers.extend(loaded.review.is_sealed().then(|| Action::Restate.quiet()));
            let on_open = [Action::Recuse, Action::TakeNewData, Action::Abandon];
            offers.extend(on_open.into_iter().filter(|_| loaded.is_open()).map(Action::quiet));
            let has_own_text = |notice: &Notice| matches!(notice, Notice::NotTheBuiltInText(_));
            offers.extend(
                loaded
                    .review
                    .notices
                    .iter()
                    .any(has_own_text)
                    .then(|| Action::TakeBuiltInText.quiet()),
            );
            offers.extend(record::ACTIONS.map(Action::quiet));
        }
        offers
    }

    pub(super) fn act_on(
        &mut self,
        loaded: &Loaded,
        action: Action,
        cx: &mut Context,
    ) -> Result<(), Problem> {
        let step = self.step();
        match action {
            Action::NextStep => self.go_to(Step::ALL[(step as usize + 1) % 8]),
            Action::PreviousStep => self.go_to(Step::ALL[(step as usize + 7) % 8]),
            Action::GoToStep => self.go_to(Step::ALL[cx.nth_key % 8]),
            Action::NextRound | Action::PreviousRound | Action::NextTable => {
                self.keeping_security(|screen| screen.pane_mut().act(action));
            }
            Action::Open => match (self.finding(loaded), self.subject()) {
                (Some(checked), _) => cx.open(FindingScreen::new(loaded, checked)),
                (None, Some(id)) => cx.try_open(ExplainScreen::new(loaded, id, step)),
                (None, None) => {}
            },
            Action::Find => self.find(loaded, cx),
            Action::Notes => cx.open(self.all_notes(loaded)),
            Action::Overrides => cx.open(OverridesScreen::new(loaded)),
            Action::Approve => {
                let seen = self.seen().unwrap_or(&loaded.review).clone();
                self.unread = None;
                approving::approve(loaded, seen, step, cx)?;
            }
            Action::MarkRow => self.pane_mut().table_mut().into_iter().for_each(Table::toggle_mark),
            Action::Back => self.pane_mut().clear_marks(),
            Action::AcceptFindings => self.accept_findings(loaded, cx)?,
            Action::TakeSuggestion => self.take_suggestions(loaded, cx)?,
            Action::TryInterpretation => try_interpretation(loaded, step, cx),
            Action::Override if !self.marked().is_empty() => self.override_marked(loaded, cx)?,
            Action::Override => open_overrides(loaded, step, self.selected(), cx)?,
            Action::Comment => cx.open(deciding::comment(loaded, step, self.subject(), cx)?),
            Action::Dissent => cx.open(deciding::with_reason(loaded, Decision::Dissent(step), cx)?),
            Action::Recuse => cx.open(deciding::with_reason(loaded, Decision::Recuse, cx)?),
            Action::Abandon => cx.open(deciding::with_reason(loaded, Decision::Abandon, cx)?),
            Action::TakeNewData => {
                loaded.permit(Kind::Refresh, cx)?;
                deciding::propose(loaded, Decision::Refresh(None), cx);
            }
            Action::TakeBuiltInText => {
                loaded.permit(Kind::Refresh, cx)?;
                let rulebook = cx.desk.rulebook(&self.name.index)?;
                deciding::propose(loaded, Decision::Refresh(Some(rulebook)), cx);
            }
            Action::Restate => cx.open(deciding::restate(loaded, cx)?),
            Action::CompareRestated => effect::compare_restated(loaded, cx),
            Action::Export => cx.open(exporting::form(loaded, cx)?),
            Action::BeforeAfter => {
                self.past = self.past.map(|past| Past { before: !past.before, ..past });
                self.refresh(cx);
            }
            Action::WhatIf
            | Action::WouldTake
            | Action::CompareWith
            | Action::Scenarios
            | Action::Proposals => {
                what_if::act(action, &loaded.review, step, self.subject(), cx);
            }
            Action::Log => cx.open(LogScreen::of_review(&self.name)),
            Action::History => self.subject().into_iter().for_each(|id| record::history(id, cx)),
            _ => record::act(action, cx),
        }
        Ok(())
    }

    /// The one that is selected, if the list of findings is shown.
    pub(super) fn finding<'l>(&self, loaded: &'l Loaded) -> Option<&'l Checked> {
        let listed = self.step() == Step::Data && self.pane().is_on_first_table();
        loaded.findings.get(self.pane().table().filter(|_| listed)?.selected_index()?)
    }

    fn selected(&self) -> Selected {
        let group =
            self.pane().table().and_then(|table| table.cell("group").or(table.cell("sector")));
        Selected {
            security: self.subject().cloned(),
            group: group.map(|group| group.show(Unit::Text)),
        }
    }

    /// Selects it if this step lists it, and explains it if not.
    fn find(&self, loaded: &Loaded, cx: &mut Context) {
        let (loaded, trace) = (loaded.clone(), &loaded.review.trace);
        cx.open(find::menu(
            trace,
            "Find a security",
            |_| true,
            move |id, cx| {
                cx.tell(move |screen: &mut Self, cx| {
                    if !screen.pane_mut().reveal(&id) {
                        cx.try_open(ExplainScreen::new(&loaded, &id, screen.step()));
                    }
                    screen.parked = screen.subject().cloned();
                    screen.following = Some(id);
                    screen.was_sought = true;
                });
            },
        ));
    }

    fn all_notes(&self, loaded: &Loaded) -> Message {
        let (headline, remarks) =
            (loaded.page(self.step()).headline.clone(), notes::of_step(loaded, self.step()));
        Message::styled(format!("Notes on {}", self.step().title()), move |width| {
            let notes = remarks
                .iter()
                .flat_map(|remark| [vec![Line::default()], remark.lines(width)].concat());
            prose::paragraph(&headline, width, theme::STRONG).into_iter().chain(notes).collect()
        })
    }
}

fn try_interpretation(loaded: &Loaded, step: Step, cx: &mut Context) {
    let review = loaded.review.clone();
    match &loaded.page(step).alternatives[..] {
        [only] => what_if::try_change(&review, only.change.clone(), cx),
        several => {
            let choices = several.iter().map(|each| {
                (Item::new(notes::action_within(each, 40), &each.consequence), each.change.clone())
            });
            cx.open(Menu::of("Try which interpretation?", choices, move |change, cx| {
                what_if::try_change(&review, change, cx);
            }));
        }
    }
}

pub(super) fn open_overrides(
    loaded: &Loaded,
    step: Step,
    selected: Selected,
    cx: &mut Context,
) -> Result<(), Problem> {
    loaded.permit(Kind::Override, cx)?;
    cx.open(overrides::menu(&loaded.review.trace, step, selected, proposing(loaded)));
    Ok(())
}

pub(super) fn proposing(loaded: &Loaded) -> overrides::OnOverride {
    let loaded = loaded.clone();
    Rc::new(move |change, cx| deciding::propose_overrides(&loaded, vec![change], cx))
}
