//! A dialog of fields. It stays open, with all that was typed, until whoever opened it closes it.

use ratatui::layout::{Rect, Size};
use ratatui::text::{Line, Span};

use super::{Confirm, Field, Message, WIDTH};
use crate::tui::canvas::{take_bottom, take_left, take_top};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, theme};

type OnSubmit = Box<dyn FnMut(&[String], &mut Context) -> Result<(), Problem>>;

pub struct Form {
    title: String,
    intro: String,
    /// What sending it does, for the footer.
    verb: &'static str,
    fields: Vec<Field>,
    focus: usize,
    problem: Option<Problem>,
    on_submit: OnSubmit,
    /// From the last frame.
    places: Vec<Rect>,
}

impl Form {
    /// `on_submit` gets the answers in the fields' order. It calls [`Context::close`] when it is finished, at once
    /// or from a job that answers to `Form`. An error, its own or its job's, is shown in the form.
    pub fn new(
        title: impl Into<String>,
        verb: &'static str,
        fields: impl Into<Vec<Field>>,
        on_submit: impl FnMut(&[String], &mut Context) -> Result<(), Problem> + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            intro: String::new(),
            verb,
            fields: fields.into(),
            focus: 0,
            problem: None,
            on_submit: Box::new(on_submit),
            places: Vec::new(),
        }
    }

    /// Words above the fields.
    pub fn intro(self, intro: impl Into<String>) -> Self {
        Self { intro: intro.into(), ..self }
    }

    fn is_on_last(&self) -> bool {
        self.focus + 1 >= self.fields.len()
    }

    fn submit(&mut self, cx: &mut Context) {
        let answers: Vec<String> = self.fields.iter().map(Field::answer).collect();
        let missing = self
            .fields
            .iter()
            .zip(&answers)
            .position(|(field, answer)| field.required && answer.is_empty());
        self.problem = match missing {
            Some(at) => {
                self.focus = at;
                Some(Problem::new(format!("{} cannot be left empty.", self.fields[at].label)))
            }
            None => (self.on_submit)(&answers, cx).err(),
        };
    }

    fn leave(&self, cx: &mut Context) {
        if !self.fields.iter().any(|field| field.is_paragraph() && !field.answer().is_empty()) {
            return cx.close();
        }
        let question = Message::new("Drop what you typed?", "It has not been recorded anywhere.");
        cx.open(Confirm::new(question, ["drop it", "keep typing"], |cx| {
            cx.tell(|_: &mut Self, cx| cx.close());
        }));
    }

    fn intro_lines(&self, width: usize) -> Vec<Line<'static>> {
        let mut lines = prose::paragraph(&self.intro, width, theme::PLAIN);
        lines.extend((!lines.is_empty()).then(Line::default));
        lines
    }

    /// The problem, or else the hint. Its height does not change with the focus.
    fn advice(&self, width: usize) -> Vec<Line<'static>> {
        let hint = |field: &Field| prose::paragraph(&field.hint, width, theme::MUTED);
        let mut lines = match &self.problem {
            Some(problem) => prose::labelled(
                Span::styled("✗ ", theme::BAD),
                &problem.to_string(),
                width,
                theme::BAD,
            ),
            None => self.fields.get(self.focus).map(hint).unwrap_or_default(),
        };
        let tallest =
            self.fields.iter().map(|field| hint(field).len()).fold(lines.len(), usize::max);
        lines.resize(tallest, Line::default());
        if tallest > 0 {
            lines.insert(0, Line::default());
        }
        lines
    }

    fn fields_height(&self) -> usize {
        self.fields.iter().map(Field::height).sum()
    }
}

impl Screen for Form {
    fn heading(&self) -> Heading {
        Heading::new(&self.title)
    }

    fn offers(&self) -> Vec<Offer> {
        let field = self.fields.get(self.focus);
        let mut offers =
            vec![Action::Submit.called(if self.is_on_last() { self.verb } else { "next" })];
        if field.is_some_and(Field::is_choice) {
            offers.extend([Action::NextChoice.shown(), Action::PreviousChoice.quiet()]);
        }
        if self.fields.len() > 1 {
            offers.extend([Action::NextField.quiet(), Action::PreviousField.shown()]);
        }
        offers.extend(field.is_some_and(Field::is_paragraph).then(|| Action::NewLine.shown()));
        offers.push(Action::Back.called("cancel"));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let count = self.fields.len();
        match action {
            Action::Submit if self.is_on_last() => self.submit(cx),
            Action::Submit | Action::NextField => self.focus = (self.focus + 1) % count,
            Action::PreviousField => self.focus = (self.focus + count - 1) % count,
            Action::NextChoice | Action::PreviousChoice => {
                self.fields[self.focus].turn(action == Action::NextChoice)
            }
            Action::NewLine => self.fields[self.focus].new_line(),
            _ => self.leave(cx),
        }
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        if let Input::Click(at) = input
            && let Some(clicked) = self.places.iter().position(|place| place.contains(*at))
        {
            if std::mem::replace(&mut self.focus, clicked) == clicked {
                self.fields[clicked].turn(true);
            }
            return true;
        }
        self.fields.get_mut(self.focus).is_some_and(|field| field.edit(input))
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn failed(&mut self, problem: Problem, _: &mut Context) {
        self.problem = Some(problem);
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let width = usize::from(area.width);
        // Where there is too little room, the fields come first, then the problem, then the introduction.
        let (advice, mut spare) =
            (self.advice(width), usize::from(area.height).saturating_sub(self.fields_height()));
        let mut below = take_bottom(&mut area, advice.len().min(spare.max(2)));
        spare = spare.saturating_sub(below.height.into());
        canvas.lines(&mut below, advice);
        canvas.lines(&mut area, self.intro_lines(width).into_iter().take(spare));
        let labels = self
            .fields
            .iter()
            .map(|field| prose::width(&field.label))
            .max()
            .unwrap_or(0)
            .min(width / 2);
        let reach = |first: usize| {
            self.fields.iter().take(self.focus + 1).skip(first).map(Field::height).sum::<usize>()
        };
        let first =
            (0..self.focus).find(|first| reach(*first) <= area.height.into()).unwrap_or(self.focus);
        self.places = vec![Rect::ZERO; first];
        for (at, field) in self.fields.iter_mut().enumerate().skip(first) {
            let mut place = take_top(&mut area, field.height());
            self.places.push(place);
            let (edge, style) =
                if at == self.focus { ("┃", theme::KEY) } else { ("│", theme::MUTED) };
            canvas.line(
                &mut take_left(&mut place, labels + 1),
                Span::styled(prose::fit(&field.label, labels), style),
            );
            canvas
                .lines(&mut take_left(&mut place, 2), std::iter::repeat(Line::styled(edge, style)));
            field.draw(canvas, place, at == self.focus);
        }
    }

    fn dialog(&self, room: Size) -> Option<Size> {
        let width = room.width.min(WIDTH);
        let height = self.intro_lines(width.into()).len()
            + self.fields_height()
            + self.advice(width.into()).len();
        Some(Size::new(width, height.min(room.height.into()) as u16))
    }
}
