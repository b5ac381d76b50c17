//! One thing that a form asks for.

use ratatui::layout::Rect;
use ratatui::style::Modifier;
use ratatui::text::Span;
use ratatui_textarea::{CursorMove, TextArea, WrapMode};

use crate::text;
use crate::tui::canvas::take_left;
use crate::tui::{Canvas, Input, prose, theme};

/// Room for a date and the cursor.
const BEFORE_ASIDE: usize = 14;

pub struct Field {
    pub(super) label: String,
    pub(super) hint: String,
    pub(super) required: bool,
    kind: Kind,
    editor: TextArea<'static>,
    /// The first key replaces a suggested value, as in a spreadsheet's cell. An arrow keeps it.
    suggested: bool,
    aside: Option<Aside>,
}

type Aside = Box<dyn Fn(&str) -> String>;

enum Kind {
    Line,
    Secret,
    Paragraph,
    Choice { choices: Vec<String>, chosen: usize },
}

impl Field {
    /// One line, which must be filled in.
    pub fn text(label: impl Into<String>, suggestion: impl Into<String>) -> Self {
        let suggestion = text::printable(&suggestion.into()).into_owned();
        let suggested = !suggestion.is_empty();
        let mut editor = TextArea::new(vec![suggestion]);
        editor.set_cursor_line_style(theme::PLAIN);
        editor.move_cursor(CursorMove::End);
        Self {
            label: label.into(),
            hint: String::new(),
            required: true,
            kind: Kind::Line,
            editor,
            suggested,
            aside: None,
        }
    }

    pub fn secret(label: impl Into<String>) -> Self {
        let mut field = Self { kind: Kind::Secret, ..Self::text(label, "") };
        field.editor.set_mask_char('•');
        field
    }

    /// Several lines for the record, which Esc does not drop without asking.
    pub fn paragraph(label: impl Into<String>) -> Self {
        let mut field = Self { kind: Kind::Paragraph, ..Self::text(label, "") };
        field.editor.set_wrap_mode(WrapMode::WordOrGlyph);
        field
    }

    pub fn reason() -> Self {
        Self::paragraph("Reason").hint("It goes in the signed record and the minutes.")
    }

    pub fn choice<T: Into<String>>(
        label: impl Into<String>,
        choices: impl IntoIterator<Item = T>,
        chosen: usize,
    ) -> Self {
        let choices: Vec<String> = choices.into_iter().map(Into::into).collect();
        let chosen = chosen.min(choices.len().saturating_sub(1));
        Self { kind: Kind::Choice { choices, chosen }, ..Self::text(label, "") }
    }

    /// Shown under the form while this field has the focus.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    /// Words beside a short answer, made afresh from whatever is typed.
    pub fn with_aside(self, aside: impl Fn(&str) -> String + 'static) -> Self {
        Self { aside: Some(Box::new(aside)), ..self }
    }

    pub fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub(super) fn answer(&self) -> String {
        match &self.kind {
            Kind::Choice { choices, chosen } => choices.get(*chosen).cloned().unwrap_or_default(),
            Kind::Secret => self.editor.lines().concat(),
            Kind::Line | Kind::Paragraph => self.editor.lines().join("\n").trim().to_owned(),
        }
    }

    pub(super) fn chosen(&self) -> Option<usize> {
        match self.kind {
            Kind::Choice { chosen, .. } => Some(chosen),
            _ => None,
        }
    }

    pub(super) fn is_choice(&self) -> bool {
        matches!(self.kind, Kind::Choice { .. })
    }

    pub(super) fn is_paragraph(&self) -> bool {
        matches!(self.kind, Kind::Paragraph)
    }

    pub(super) fn height(&self) -> usize {
        if self.is_paragraph() { 4 } else { 1 }
    }

    pub(super) fn turn(&mut self, forward: bool) {
        if let Kind::Choice { choices, chosen } = &mut self.kind {
            let count = choices.len().max(1);
            *chosen = (*chosen + if forward { 1 } else { count - 1 }) % count;
        }
    }

    /// What cannot be seen cannot be corrected, only typed again. An optional one is kept, or it could be lost unnoticed.
    pub(super) fn forget_secret(&mut self) {
        if matches!(self.kind, Kind::Secret) && self.required {
            self.editor.clear();
        }
    }

    pub(super) fn new_line(&mut self) {
        self.editor.insert_newline();
    }

    /// False if the input means nothing here, and so is the form's.
    pub(super) fn edit(&mut self, input: &Input) -> bool {
        let name = input.key_name().unwrap_or_default();
        let typed =
            matches!(input, Input::Paste(_)) || name.chars().count() == 1 || name == "space";
        if let Kind::Choice { choices, chosen } = &mut self.kind {
            let mut from_next = (1..=choices.len()).map(|by| (*chosen + by) % choices.len());
            let starts =
                |at: &usize| name.len() == 1 && choices[*at].to_lowercase().starts_with(&name);
            return from_next.find(starts).map(|at| *chosen = at).is_some();
        }
        let key = match (input, name.as_str()) {
            (
                _,
                "enter" | "esc" | "tab" | "shift-tab" | "ctrl-j" | "ctrl-m" | "alt-enter"
                | "ctrl-enter" | "shift-enter",
            ) => return false,
            (Input::Click(_) | Input::Wheel(_), _) => return false,
            (Input::Key(key), "up" | "down") => {
                let before = self.editor.cursor();
                self.editor.input(*key);
                return self.editor.cursor() != before;
            }
            (Input::Key(key), _) => Some(*key),
            (Input::Paste(_), _) => None,
        };
        if std::mem::take(&mut self.suggested) && typed {
            self.editor.clear();
        }
        match (key, input) {
            (Some(_), _) if name == "ctrl-u" => self.editor.delete_line_by_head(),
            (Some(key), _) => self.editor.input(key),
            (None, Input::Paste(pasted)) => self.editor.insert_str(self.cleaned(pasted)),
            (None, _) => false,
        };
        true
    }

    /// Terminals send a pasted line end as a carriage return.
    fn cleaned(&self, pasted: &str) -> String {
        let pasted = pasted.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<_> = pasted.lines().map(text::printable).collect();
        lines.join(if self.is_paragraph() { "\n" } else { " " })
    }

    pub(super) fn draw(&mut self, canvas: &mut Canvas, mut area: Rect, focused: bool) {
        if let Kind::Choice { choices, .. } = &self.kind {
            let shown = prose::shortened(&self.answer(), usize::from(area.width).saturating_sub(4));
            let words = if choices.len() > 1 { format!("‹ {shown} ›") } else { shown };
            let style = if focused { theme::SELECTED } else { theme::PLAIN };
            canvas.render(Span::styled(words, style), area);
            return;
        }
        if let Some(aside) = &self.aside {
            let typed = take_left(&mut area, BEFORE_ASIDE);
            canvas.render(Span::styled(aside(&self.answer()), theme::ACCENT), area);
            area = typed;
        }
        let cursor =
            if focused { theme::PLAIN.add_modifier(Modifier::REVERSED) } else { theme::PLAIN };
        self.editor.set_cursor_style(cursor);
        self.editor.set_cursor_line_style(if focused && self.suggested {
            theme::SELECTED
        } else {
            theme::PLAIN
        });
        canvas.render(&self.editor, area);
    }
}
