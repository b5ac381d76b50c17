//! The what-if screen and those that open from it. None of them changes a review but by adopting a proposal.

mod acting;
mod asking;
mod backtests;
mod board;
mod comparing;
mod draw;
mod figures;
mod heat;
mod paper;
mod proposals;
mod scenarios;
mod sweep;
mod sweeping;
mod would_take;

use super::{Action, Context, Heading, Offer, Problem};
use crate::desk::{Desk, Review, WhatIf};
use crate::market::Id;
use crate::step::Step;
use crate::whatif::{Changes, Fund, Trial};
use board::WhatIfScreen;

/// What a question starts from: a review, and any changes that are being tried on it.
#[derive(Clone)]
struct Base {
    review: Review,
    what_if: WhatIf,
    changes: Changes,
    /// The last trial that was worked out, whose steps the next can reuse.
    near: Trial,
    /// Whether a what-if screen is open, to hand changes back to.
    has_board: bool,
}

impl Base {
    fn of(review: Review, what_if: WhatIf) -> Self {
        let near = what_if.study.start().clone();
        Self { review, near, what_if, changes: Changes::default(), has_board: false }
    }

    /// On the review as it stands now.
    fn reloaded(self, desk: &Desk) -> Result<Self, Problem> {
        let review = desk.reload(&self.review)?;
        if std::sync::Arc::ptr_eq(&review.trace, &self.review.trace) {
            let what_if = WhatIf { review: Some(review.clone()), ..self.what_if };
            return Ok(Self { review, what_if, ..self });
        }
        let mut what_if = WhatIf::of(review.clone(), self.what_if.study.fund);
        if self.what_if.study.is_in_full() {
            what_if.extras = self.what_if.extras.clone();
            what_if = desk.in_full(&what_if, self.what_if.extras)?;
        }
        Ok(Self { changes: self.changes, has_board: self.has_board, ..Self::of(review, what_if) })
    }

    /// With every figure.
    fn with_slow_figures(self, desk: &Desk) -> Result<Self, Problem> {
        if self.what_if.study.is_in_full() {
            return Ok(self);
        }
        Ok(Self { what_if: desk.in_full(&self.what_if, self.what_if.extras.clone())?, ..self })
    }

    /// With every figure, and with the trial of its changes as `near`.
    fn in_full(self, desk: &Desk) -> Result<Self, Problem> {
        let base = self.with_slow_figures(desk)?;
        Ok(Self { near: base.trial(desk)?, ..base })
    }

    fn trial(&self, desk: &Desk) -> Result<Trial, Problem> {
        Ok(desk.try_changes(&self.what_if, &self.near, &self.changes)?)
    }

    fn is_changed(&self) -> bool {
        !self.changes.is_empty() || self.what_if.study.rival.is_some()
    }

    /// What is tried, to follow "what if we".
    fn words(&self) -> String {
        self.what_if.study.words(&self.changes)
    }

    /// Shows these changes on the what-if screen.
    fn try_out(&self, changes: Changes, cx: &mut Context) {
        if self.has_board {
            cx.back_to::<WhatIfScreen>();
            cx.tell(|screen: &mut WhatIfScreen, cx| screen.go_to(changes, cx));
        } else {
            cx.open(WhatIfScreen::new(Self { changes, ..self.clone() }, Step::Caps, None));
        }
    }

    /// "S&P 500 Momentum · Sep 2024", after `what` if there is one.
    fn heading(&self, what: &str) -> Heading {
        let review = format!(
            "{} · {}",
            self.review.trace.rulebook.name,
            self.review.state.name.month.label()
        );
        Heading::new(if what.is_empty() { review } else { format!("{what} · {review}") })
    }

    /// Does one of the [`offers`] but the what-if itself.
    fn open(&self, action: Action, security: Option<&Id>, cx: &mut Context) {
        match action {
            Action::WouldTake => would_take::open(self, security, cx),
            Action::Scenarios => cx.open(scenarios::ScenariosScreen::new(self.clone())),
            Action::Proposals => cx.open(proposals::ProposalsScreen::new(self.clone())),
            _ => comparing::open(self, cx),
        }
    }
}

/// What a review's screen offers of these.
pub fn offers(review: &Review) -> Vec<Offer> {
    let proposals =
        Offer { in_footer: review.awaiting_proposals() > 0, ..Action::Proposals.shown() };
    [proposals, Action::WhatIf.shown()]
        .into_iter()
        .chain([Action::WouldTake, Action::Scenarios, Action::CompareWith].map(Action::quiet))
        .collect()
}

/// Does one of the [`offers`].
pub fn act(action: Action, review: &Review, step: Step, security: Option<&Id>, cx: &mut Context) {
    let base = Base::of(review.clone(), WhatIf::of(review.clone(), Fund::default()));
    match action {
        Action::WhatIf => cx.open(WhatIfScreen::new(base, step, security.cloned())),
        _ => base.open(action, security, cx),
    }
}

/// Opens the what-if with one change made.
pub fn try_change(review: &Review, change: crate::engine::Override, cx: &mut Context) {
    let base = Base::of(review.clone(), WhatIf::of(review.clone(), Fund::default()));
    base.try_out(Changes::from_iter([change]), cx);
}
