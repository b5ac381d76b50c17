//! One record: who, when, what and why, and the review as it stood before and after.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::desk::{Moment, Review};
use crate::step::Step;
use crate::text;
use crate::tui::canvas::take_top;
use crate::tui::dialogs::Message;
use crate::tui::review::{ReviewScreen, named_moves};
use crate::tui::widgets::{Pager, Table};
use crate::tui::{Action, Canvas, Context, Heading, Offer, Screen, prose, theme};

pub struct EntryScreen {
    moment: Moment,
    /// None if it moved no weight.
    moves: Option<Table>,
    pager: Pager,
}

impl EntryScreen {
    pub fn open(seq: u64, cx: &mut Context) {
        let desk = cx.desk.clone();
        cx.spawn_then(
            "Replaying the record",
            move |_| Ok(desk.moment(seq)?),
            |moment, cx| {
                let moved = moment
                    .effect()
                    .filter(|effect| !effect.moves.is_empty())
                    .zip(moment.after.as_ref());
                let moves =
                    moved.map(|(effect, after)| Table::new(named_moves(&after.trace, &effect)));
                cx.open(Self { moment, moves, pager: Pager::default() });
            },
        );
    }
}

/// A label too long for its column takes a line of its own, so that a digest stays whole on the next.
fn fact(label: &str, value: &str, width: usize) -> Vec<Line<'static>> {
    const COLUMN: usize = 7;
    let style = if label == "What" { theme::STRONG } else { theme::PLAIN };
    let (above, beside) = if label.len() > COLUMN { (Some(label), "") } else { (None, label) };
    let above = above.map(|label| Line::styled(label.to_owned(), theme::MUTED));
    let lead = Span::styled(format!("{beside:<COLUMN$} "), theme::MUTED);
    above.into_iter().chain(prose::labelled(lead, value, width, style)).collect()
}

/// Its facts, with where the review stood on either side ahead of the digests.
fn account(moment: &Moment, width: usize) -> Vec<Line<'static>> {
    let stood = |review: &Review| {
        let approved =
            Step::ALL.into_iter().filter(|step| review.approvals(*step).is_approved()).count();
        let names = review
            .trace
            .weights()
            .map_or("no weights".into(), |weights| text::count(weights.len(), "name"));
        let overrides = text::count(review.state.overrides.len(), "override");
        format!(
            "{names}, {overrides}, {approved} of 8 steps approved{}",
            if review.is_sealed() { ", sealed" } else { "" }
        )
    };
    let sides = [
        ("Before", moment.before.as_ref().map(stood)),
        ("After", moment.after.as_ref().map(stood)),
        ("Note", moment.unavailable.clone()),
    ];
    let mut facts = moment.facts();
    let digests = facts
        .iter()
        .position(|(label, _)| label.starts_with("Weights") || *label == "Hash")
        .unwrap_or(facts.len());
    facts.splice(
        digests..digests,
        sides.into_iter().filter_map(|(label, words)| Some((label, words?))),
    );
    facts.iter().skip(1).flat_map(|(label, value)| fact(label, value, width)).collect()
}

impl Screen for EntryScreen {
    fn heading(&self) -> Heading {
        Heading::new(format!(
            "Record #{}: {}",
            self.moment.record.seq,
            self.moment.record.event.kind()
        ))
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = Vec::from_iter(
            self.moment.before.as_ref().map(|_| Action::BeforeAfter.called("the review before")),
        );
        offers.extend(self.moment.after.as_ref().map(|_| Action::Open.called("the review after")));
        offers.extend(if self.moves.is_some() {
            vec![Action::Notes.called("in full")]
        } else {
            self.pager.offers()
        });
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let side = match action {
            Action::Open => &self.moment.after,
            Action::BeforeAfter => &self.moment.before,
            Action::Notes => {
                let moment = self.moment.clone();
                cx.open(Message::styled(self.heading().title, move |width| {
                    account(&moment, width)
                }));
                return;
            }
            _ => {
                self.pager.act(action);
                return;
            }
        };
        if let Some(review) = side {
            cx.open(ReviewScreen::as_of(
                review.state.name.clone(),
                &self.moment.record,
                action == Action::BeforeAfter,
            ));
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.moves.as_mut()
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let lines = account(&self.moment, usize::from(area.width).saturating_sub(Pager::MARGIN));
        let Some(moves) = &mut self.moves else {
            self.pager.draw(canvas, area, lines);
            return;
        };
        // Beside the weights a small window has no room for the digests, and part of one would mislead.
        let digests = lines.iter().position(|line| line.to_string().starts_with("Weights"));
        let room = usize::from(area.height) * 3 / 5;
        let height =
            if lines.len() > room { digests.unwrap_or(room).min(room) } else { lines.len() };
        canvas.lines(&mut take_top(&mut area, height), lines);
        canvas.section(
            &mut area,
            &format!("{} moved", text::count(moves.sheet().rows.len(), "weight")),
        );
        moves.draw(canvas, area);
    }
}
