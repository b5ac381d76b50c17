//! One finding of the data checks, with its evidence.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Loaded, acting, deciding, overrides};
use crate::checks::Finding;
use crate::review::{Checked, Kind};
use crate::step::Step;
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};

pub struct FindingScreen {
    loaded: Loaded,
    checked: Checked,
    evidence: Table,
}

/// What was seen, what to do about it, and what that would change.
pub fn account(finding: &Finding, width: usize) -> Vec<Line<'static>> {
    let mut lines = prose::paragraph(&finding.summary, width, theme::STRONG);
    lines.extend(prose::paragraph(&finding.advice, width, theme::PLAIN));
    if let Some(suggestion) = &finding.suggestion {
        let effect =
            finding.effect.as_ref().map(|effect| format!(" Effect: {effect}.")).unwrap_or_default();
        lines.extend(prose::paragraph(
            &format!("Suggested: {suggestion}.{effect}"),
            width,
            theme::ATTENTION,
        ));
    }
    lines
}

impl FindingScreen {
    pub fn new(loaded: &Loaded, checked: &Checked) -> Self {
        let mut evidence = Table::new(checked.finding.evidence.clone());
        let marked =
            evidence.sheet().rows.iter().position(|row| row.tone == crate::sheet::Tone::Attention);
        evidence.select_index(marked.unwrap_or(0));
        Self { loaded: loaded.clone(), checked: checked.clone(), evidence }
    }

    fn security(&self) -> Option<&crate::market::Id> {
        self.evidence.subject().or(self.checked.finding.securities.first())
    }

    fn decide(&self, action: Action, cx: &mut Context) -> Result<(), Problem> {
        let (loaded, finding) = (self.loaded.clone(), self.checked.finding.clone());
        if action == Action::Open {
            let explain = |id| super::explain::ExplainScreen::new(&loaded, id, Step::Data);
            self.security()
                .map(explain)
                .transpose()?
                .into_iter()
                .for_each(|screen| cx.open(screen));
            return Ok(());
        }
        loaded.permit(Kind::Override, cx)?;
        match (action, &finding.suggestion, self.security()) {
            (Action::TakeSuggestion, Some(suggestion), _) => {
                deciding::propose_overrides(&loaded, vec![suggestion.clone()], cx);
            }
            (Action::CorrectFinding, _, Some(id)) => {
                let day = match self.evidence.cell("date") {
                    Some(crate::sheet::Cell::Date(day)) => Some(*day),
                    _ => None,
                };
                overrides::correction(
                    &loaded.review.trace,
                    id,
                    day,
                    acting::proposing(&loaded),
                    cx,
                );
            }
            _ => cx.open(deciding::acceptance(&loaded, vec![finding.clone()], cx)?),
        }
        Ok(())
    }
}

impl Screen for FindingScreen {
    fn heading(&self) -> Heading {
        Heading::new(format!("Finding: {}", self.checked.finding.kind.label()))
            .detail(self.loaded.title())
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = Vec::new();
        if self.loaded.is_open() {
            offers.extend(
                self.checked.finding.suggestion.as_ref().map(|_| Action::TakeSuggestion.shown()),
            );
            offers.extend(self.checked.accepted.is_none().then(|| Action::AcceptFinding.shown()));
            offers.extend(self.security().map(|_| Action::CorrectFinding.shown()));
            offers.iter_mut().for_each(|offer| offer.in_footer = self.loaded.may_decide());
        }
        offers.extend(self.security().map(|_| Action::Open.called("why")));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        if let Err(problem) = self.decide(action, cx) {
            self.failed(problem, cx);
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.evidence)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let width = usize::from(area.width);
        let mut lines = account(&self.checked.finding, width);
        if let Some(accepted) = &self.checked.accepted {
            lines.extend(prose::paragraph(
                &format!("Accepted by {}: {}", accepted.author, accepted.reason),
                width,
                theme::GOOD,
            ));
        }
        lines.truncate(usize::from(area.height) / 2);
        lines.push(Line::default());
        canvas.lines(&mut area, lines);
        canvas.section(&mut area, &self.evidence.sheet().title);
        self.evidence.draw(canvas, area);
    }
}
