//! A dialog of fields. It stays open, with all that was typed, until whoever opened it closes it.

use ratatui::layout::{Rect, Size};
use ratatui::text::{Line, Span};

use super::message::Body;
use super::{Confirm, Field, Message, Questions, WIDTH};
use crate::tui::bookmark::Draft;
use crate::tui::canvas::{take_bottom, take_left, take_top};
use crate::tui::{
    Action, Bookmark, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, theme,
};

/// An error comes with the place of the field at fault, if there is one.
type OnSubmit = Box<dyn FnMut(&[Field], &mut Context) -> Result<(), (Option<usize>, Problem)>>;

pub struct Form {
    title: String,
    intro: Body,
    /// What sending it does, for the footer.
    verb: &'static str,
    fields: Vec<Field>,
    focus: usize,
    sent_from_any_field: bool,
    problem: Option<Problem>,
    on_submit: OnSubmit,
    /// From the last frame.
    places: Vec<Rect>,
}

impl Form {
    /// `on_submit` gets the answers once each can be read. It calls [`Context::close`] when it is finished, at once
    /// or from a job that answers to `Form`. An error, its own or its job's, is shown in the form.
    pub fn new<Q: Questions>(
        title: impl Into<String>,
        verb: &'static str,
        questions: Q,
        mut on_submit: impl FnMut(Q::Answers, &mut Context) -> Result<(), Problem> + 'static,
    ) -> Self {
        let mut fields = Vec::new();
        let read = questions.ask(&mut fields);
        let on_submit: OnSubmit = Box::new(move |fields, cx| {
            let answers = read(fields).map_err(|(place, problem)| (Some(place), problem))?;
            on_submit(answers, cx).map_err(|problem| (None, problem))
        });
        Self {
            title: title.into(),
            intro: Box::new(|_| Vec::new()),
            verb,
            fields,
            focus: 0,
            sent_from_any_field: false,
            problem: None,
            on_submit,
            places: Vec::new(),
        }
    }

    /// Words above the fields.
    pub fn intro(self, intro: impl Into<String>) -> Self {
        let intro = intro.into();
        self.styled_intro(move |width| prose::paragraph(&intro, width, theme::PLAIN))
    }

    /// Lines above the fields, made for a width. Where room is short the last are left out.
    pub fn styled_intro(self, intro: impl Fn(usize) -> Vec<Line<'static>> + 'static) -> Self {
        Self { intro: Box::new(intro), ..self }
    }

    /// For a form that records nothing and of which most is usually left empty.
    pub fn sent_from_any_field(self) -> Self {
        Self { sent_from_any_field: true, ..self }
    }

    pub fn starting_at(self, field: usize) -> Self {
        Self { focus: field.min(self.fields.len().saturating_sub(1)), ..self }
    }

    fn enter_sends(&self) -> bool {
        self.sent_from_any_field || self.focus + 1 >= self.fields.len()
    }

    fn submit(&mut self, cx: &mut Context) {
        let is_missing = |field: &Field| field.required && field.answer().is_empty();
        let outcome = match self.fields.iter().position(is_missing) {
            Some(place) => {
                let words = format!("{} cannot be left empty.", self.fields[place].label);
                Err((Some(place), Problem::new(words)))
            }
            None => (self.on_submit)(&self.fields, cx),
        };
        let (place, problem) = outcome.err().unzip();
        self.focus = place.flatten().unwrap_or(self.focus);
        self.problem = problem;
    }

    fn typed_paragraph(&self) -> Option<String> {
        self.fields
            .iter()
            .filter(|field| field.is_paragraph())
            .map(Field::answer)
            .find(|text| !text.is_empty())
    }

    fn leave(&self, cx: &mut Context) {
        if self.typed_paragraph().is_none() {
            cx.close();
            return;
        }
        let question = Message::new("Drop what you typed?", "It has not been recorded anywhere.");
        cx.open(Confirm::new(question, ["drop it", "keep typing"], |cx| {
            cx.tell(|_: &mut Self, cx| cx.close());
        }));
    }

    fn intro_lines(&self, width: usize) -> Vec<Line<'static>> {
        let mut lines = (self.intro)(width);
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
            vec![Action::Submit.called(if self.enter_sends() { self.verb } else { "next" })];
        if field.is_some_and(Field::is_choice) {
            offers.extend([Action::NextChoice.shown(), Action::PreviousChoice.quiet()]);
        }
        if self.fields.len() > 1 {
            offers.extend([
                Offer { in_footer: self.sent_from_any_field, ..Action::NextField.shown() },
                Action::PreviousField.shown(),
            ]);
        }
        offers.extend(field.is_some_and(Field::is_paragraph).then(|| Action::NewLine.shown()));
        offers.push(Action::Back.called("cancel"));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let count = self.fields.len();
        match action {
            Action::Submit if self.enter_sends() => self.submit(cx),
            Action::Submit | Action::NextField => self.focus = (self.focus + 1) % count,
            Action::PreviousField => self.focus = (self.focus + count - 1) % count,
            Action::NextChoice | Action::PreviousChoice => {
                self.fields[self.focus].turn(action == Action::NextChoice);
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

    fn refresh(&mut self, cx: &mut Context) {
        let draft = cx.bookmark.draft.take();
        match (draft, self.fields.iter_mut().find(|field| field.is_paragraph())) {
            (Some(draft), Some(field)) if draft.form == self.title => {
                field.edit(&Input::Paste(draft.text));
            }
            (draft, _) => *cx.bookmark.draft.borrow_mut() = draft,
        }
    }

    fn mark(&self, bookmark: &mut Bookmark) {
        if let Some(text) = self.typed_paragraph() {
            bookmark.draft.replace(Some(Draft { form: self.title.clone(), text }));
        }
    }

    fn failed(&mut self, problem: Problem, _: &mut Context) {
        self.fields.iter_mut().for_each(Field::forget_secret);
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
                Span::styled(prose::shortened(&field.label, labels), style),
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
