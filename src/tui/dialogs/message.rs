//! Something to read, and a question to answer.

use ratatui::layout::{Rect, Size};
use ratatui::text::{Line, Span};

use super::WIDTH;
use crate::tui::canvas::take_bottom;
use crate::tui::keys::{self, BINDINGS};
use crate::tui::widgets::Pager;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};

/// Makes the lines for a width.
pub type Body = Box<dyn Fn(usize) -> Vec<Line<'static>>>;

pub struct Message {
    title: String,
    body: Body,
    pager: Pager,
}

impl Message {
    pub fn new(title: impl Into<String>, words: impl Into<String>) -> Self {
        let words = words.into();
        Self::styled(title, move |width| prose::paragraph(&words, width, theme::PLAIN))
    }

    pub fn styled(
        title: impl Into<String>,
        body: impl Fn(usize) -> Vec<Line<'static>> + 'static,
    ) -> Self {
        Self { title: title.into(), body: Box::new(body), pager: Pager::default() }
    }

    pub fn problem(problem: &Problem) -> Self {
        Self::new("Not done", problem.to_string())
    }

    /// The keys that work now, then those of other screens.
    pub fn keys(offers: &[Offer]) -> Self {
        let offers = offers.to_vec();
        Self::styled("Keys", move |width| {
            let mut lines = Vec::new();
            for here in [true, false] {
                let offered = |action| offers.iter().any(|offer| offer.action == action);
                let bindings: Vec<_> =
                    BINDINGS.iter().filter(|binding| offered(binding.action) == here).collect();
                for group in bindings.chunk_by(|a, b| a.group == b.group) {
                    let (suffix, style) = if here {
                        ("", theme::PLAIN)
                    } else {
                        (", on other screens", theme::MUTED)
                    };
                    lines.push(Line::styled(
                        format!("{}{suffix}", group[0].group),
                        theme::STRONG.patch(style),
                    ));
                    for binding in group {
                        let keys = if here {
                            keys::live_keys(&offers, binding.action)
                        } else {
                            binding.action.keys().collect()
                        };
                        let keys =
                            if keys.is_empty() { "by name, with :".into() } else { keys.join(" ") };
                        let keys = Span::styled(format!("  {keys:<18}"), theme::KEY.patch(style));
                        lines.extend(prose::labelled(keys, binding.help, width, style));
                    }
                    lines.push(Line::default());
                }
            }
            lines.pop();
            lines
        })
    }

    fn lines(&self, width: u16) -> Vec<Line<'static>> {
        (self.body)(usize::from(width).saturating_sub(Pager::MARGIN))
    }
}

impl Screen for Message {
    fn heading(&self) -> Heading {
        Heading::new(&self.title)
    }

    fn offers(&self) -> Vec<Offer> {
        [vec![Action::Back.called("close"), Action::Open.quiet()], self.pager.offers()].concat()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::Back | Action::Open => cx.close(),
            _ => self.pager.act(action),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let lines = self.lines(area.width);
        self.pager.draw(canvas, area, lines);
    }

    fn dialog(&self, room: Size) -> Option<Size> {
        let width = room.width.min(WIDTH + 4);
        Some(Size::new(width, self.lines(width).len().min(room.height.into()) as u16))
    }
}

type Agreed = Box<dyn FnOnce(&mut Context)>;

/// Only `y` agrees: a stray Enter never does.
pub struct Confirm {
    message: Message,
    /// What yes and no do, for the footer.
    labels: [&'static str; 2],
    on_yes: Option<Agreed>,
}

impl Confirm {
    /// `on_yes` runs once the dialog has closed.
    pub fn new(
        message: Message,
        labels: [&'static str; 2],
        on_yes: impl FnOnce(&mut Context) + 'static,
    ) -> Self {
        Self { message, labels, on_yes: Some(Box::new(on_yes)) }
    }
}

impl Screen for Confirm {
    fn heading(&self) -> Heading {
        self.message.heading()
    }

    fn offers(&self) -> Vec<Offer> {
        let [yes, no] = self.labels;
        [
            vec![Action::Yes.called(yes), Action::No.called(no), Action::Back.quiet()],
            self.message.pager.offers(),
        ]
        .concat()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::Yes => {
                cx.close();
                self.on_yes.take().into_iter().for_each(|on_yes| on_yes(cx));
            }
            Action::No => cx.close(),
            _ => self.message.act(action, cx),
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let mut row = take_bottom(&mut area, 1);
        for (action, label) in [Action::Yes, Action::No].into_iter().zip(self.labels) {
            let key =
                canvas.span(&mut row, Span::styled(action.keys().collect::<String>(), theme::KEY));
            let label = canvas.span(&mut row, Span::raw(format!(" {label}   ")));
            canvas.button(key.union(label), action, 0);
        }
        area.height = area.height.saturating_sub(1);
        self.message.draw(canvas, area);
    }

    fn dialog(&self, room: Size) -> Option<Size> {
        self.message.dialog(room).map(|size| Size::new(size.width, size.height + 2))
    }
}
