//! One security from the start of the review to its end, with its own numbers.

use chrono::Datelike;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::overrides::Selected;
use super::{Loaded, acting, deciding, find, notes};
use crate::engine::Trace;
use crate::market::{Date, Id};
use crate::report::{self, Explanation, Passage};
use crate::sheet::Unit;
use crate::step::Step;
use crate::text;
use crate::tui::canvas::{take_bottom, take_top};
use crate::tui::dialogs::Message;
use crate::tui::widgets::Pager;
use crate::tui::widgets::chart::{self, Series};
use crate::tui::{
    Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, record, theme, what_if,
};

pub struct ExplainScreen {
    loaded: Loaded,
    explanation: Explanation,
    /// The step that it was opened from.
    step: Step,
    pager: Pager,
}

impl ExplainScreen {
    pub fn new(loaded: &Loaded, id: &Id, step: Step) -> Result<Self, Problem> {
        let explanation = explanation(&loaded.review.trace, id)?;
        Ok(Self { loaded: loaded.clone(), explanation, step, pager: Pager::default() })
    }

    fn lines(&self, width: usize, with_sparkline: bool) -> Vec<Line<'static>> {
        let explanation = &self.explanation;
        let mut lines = prose::paragraph(&explanation.verdict, width, theme::STRONG);
        lines.extend(year(explanation, width).filter(|_| with_sparkline));
        lines.extend(
            notes::of_security(&self.loaded, &explanation.id)
                .iter()
                .flat_map(|remark| remark.lines(width)),
        );
        lines.extend(passages(explanation, width));
        lines
    }
}

fn passages(explanation: &Explanation, width: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for passage in &explanation.passages {
        const INDENT: usize = 13;
        let titles = std::iter::once(passage.step.title()).chain(std::iter::repeat(""));
        lines.push(Line::default());
        for (title, mut line) in titles.zip(passage_lines(passage, width.saturating_sub(INDENT))) {
            line.spans.insert(0, Span::styled(prose::pad(title, INDENT), theme::KEY));
            lines.push(line);
        }
    }
    lines
}

/// The same story of a trace that is not the official one, with nothing to act on.
pub fn in_what_if(trace: &Trace, id: &Id) -> Result<Message, Problem> {
    let explanation = explanation(trace, id)?;
    Ok(Message::styled(format!("In this what-if: {}", explanation.title), move |width| {
        [
            prose::paragraph(&explanation.verdict, width, theme::STRONG),
            passages(&explanation, width),
        ]
        .concat()
    }))
}

fn explanation(trace: &Trace, id: &Id) -> Result<Explanation, Problem> {
    report::explain(trace, id)
        .ok_or_else(|| Problem::new(format!("this review's data has nothing on {id}.")))
}

impl Screen for ExplainScreen {
    fn heading(&self) -> Heading {
        let heading = Heading::new(&self.explanation.title).detail(self.loaded.title());
        if self.loaded.is_past { heading.warning("THE PAST") } else { heading }
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = self.pager.offers();
        offers.push(Action::Back.shown());
        offers.extend(
            self.loaded
                .is_open()
                .then(|| Offer { in_footer: self.loaded.may_decide(), ..Action::Override.shown() }),
        );
        offers.extend((!self.loaded.is_past).then(|| Action::Comment.shown()));
        offers.extend((!self.loaded.is_past).then(|| Action::WouldTake.shown()));
        offers.extend([Action::History.shown(), Action::Find.shown()]);
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let (loaded, id) = (&self.loaded, &self.explanation.id);
        match action {
            Action::Back => cx.close(),
            Action::Override => {
                let selected = Selected { security: Some(id.clone()), group: None };
                if let Err(problem) = acting::open_overrides(loaded, self.step, selected, cx) {
                    cx.open(Message::problem(&problem));
                }
            }
            Action::Comment => cx.try_open(deciding::comment(loaded, self.step, Some(id), cx)),
            Action::WouldTake => what_if::act(action, &loaded.review, self.step, Some(id), cx),
            Action::History => record::history(id, cx),
            Action::Find => cx.open(find::menu(
                &loaded.review.trace,
                "Find a security",
                |_| true,
                |id, cx| {
                    cx.tell(move |screen: &mut Self, cx| {
                        match Self::new(&screen.loaded, &id, screen.step) {
                            Ok(other) => *screen = other,
                            Err(problem) => screen.failed(problem, cx),
                        }
                    });
                },
            )),
            _ => self.pager.act(action),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let is_tall = area.height >= 30;
        take_top(&mut area, is_tall.into());
        let charted = area.width >= 118 && !self.explanation.closes.is_empty();
        if charted {
            let columns = usize::from(area.width) * 2 / 5;
            let mut panel = canvas.side_panel(&mut area, columns);
            price_chart(canvas, take_top(&mut panel, 22), &self.explanation);
        }
        let lines = self.lines(usize::from(area.width).saturating_sub(Pager::MARGIN), !charted);
        self.pager.draw(canvas, area, lines);
    }

    fn refresh(&mut self, cx: &mut Context) {
        if self.loaded.is_past {
            return;
        }
        let (desk, known) = (cx.desk.clone(), self.loaded.clone());
        cx.spawn(
            "Reading the review",
            move |_| known.again(&desk),
            |screen: &mut Self, loaded, _| {
                if let Ok(now) = Self::new(&loaded, &screen.explanation.id, screen.step) {
                    (screen.loaded, screen.explanation) = (now.loaded, now.explanation);
                }
            },
        );
    }
}

fn passage_lines(passage: &Passage, width: usize) -> Vec<Line<'static>> {
    let mut lines = prose::paragraph(&passage.sentences.join(" "), width, theme::PLAIN);
    let widest = |part: fn(&(String, String)) -> &String| {
        passage.figures.iter().map(|figure| prose::width(part(figure))).max().unwrap_or(0)
    };
    let labels = widest(|(label, _)| label)
        .min(width.saturating_sub(widest(|(_, value)| value) + 2).max(width / 2));
    for (label, value) in &passage.figures {
        let label = Span::styled(prose::pad(label, labels) + "  ", theme::MUTED);
        lines.extend(prose::labelled(label, value, width, theme::PLAIN));
    }
    lines.extend(passage.drawing.iter().map(|line| Line::raw(line.clone())));
    lines
}

/// What this step did to it, or its fate if it did not get that far.
pub fn gist(explanation: &Explanation, step: Step) -> String {
    let passage = explanation
        .passages
        .iter()
        .find(|passage| passage.step == step && !passage.sentences.is_empty());
    let Some(passage) = passage else { return explanation.verdict.clone() };
    // There is room for little, so it starts at the sentence that decided, if this step has that.
    let decisive =
        passage.sentences.iter().position(|sentence| explanation.verdict.contains(sentence));
    let is_last = explanation.passages.last().is_some_and(|last| last.step == step);
    match decisive {
        None if is_last && step != Step::Final => explanation.verdict.clone(),
        _ => passage.sentences[decisive.unwrap_or(0)..].join(" "),
    }
}

/// "+38.2% from 2023-08-31".
fn change(explanation: &Explanation) -> Option<String> {
    let ((from, first), (_, last)) = explanation.closes.first().zip(explanation.closes.last())?;
    let change = last / first - 1.0;
    Some(format!(
        "{}{} since {}",
        if change > 0.0 { "+" } else { "" },
        text::percent(change, 1),
        from.format("%-d %b %Y")
    ))
}

fn year(explanation: &Explanation, width: usize) -> Option<Line<'static>> {
    let closes: Vec<f64> = explanation.closes.iter().map(|(_, close)| *close).collect();
    let change = change(explanation)?;
    let shape = chart::sparkline(&closes, width.saturating_sub(change.len() + 2).min(36));
    Some(Line::from(vec![Span::styled(shape, theme::ACCENT), Span::raw(format!("  {change}"))]))
}

fn price_chart(canvas: &mut Canvas, area: Rect, explanation: &Explanation) {
    let Some(change) = change(explanation) else { return };
    let points: Vec<(f64, f64)> = explanation
        .closes
        .iter()
        .map(|(date, close)| (date.num_days_from_ce().into(), *close))
        .collect();
    let month = |day: f64| {
        Date::from_num_days_from_ce_opt(day as i32)
            .map(|date| date.format("%b %Y").to_string())
            .unwrap_or_default()
    };
    let name = format!("Price {change}");
    chart::lines(
        canvas,
        area,
        &[Series { name: &name, points: &points, style: theme::ACCENT }],
        Unit::Number(2),
        month,
    );
}

/// Beside a step's table: what that step did to the selected security.
pub fn panel(
    canvas: &mut Canvas,
    mut area: Rect,
    loaded: &Loaded,
    explanation: &Explanation,
    step: Step,
) {
    let width = usize::from(area.width);
    let mut lines = prose::paragraph(&explanation.title, width, theme::KEY);
    lines.extend(prose::paragraph(&explanation.verdict, width, theme::STRONG));
    for passage in explanation.passages.iter().filter(|passage| passage.step == step) {
        let mut passage = Passage { drawing: Vec::new(), ..passage.clone() };
        passage.sentences.retain(|sentence| !explanation.verdict.contains(sentence));
        lines.push(Line::default());
        lines.extend(passage_lines(&passage, width));
    }
    for remark in notes::of_security(loaded, &explanation.id) {
        lines.push(Line::default());
        lines.extend(remark.lines(width));
    }
    canvas.lines(&mut area, lines);
    take_top(&mut area, 1);
    match area.height {
        0..8 => canvas.lines(&mut area, year(explanation, width)),
        _ => price_chart(canvas, take_bottom(&mut area, 12), explanation),
    }
}
