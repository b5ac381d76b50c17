//! What the person at the terminal did.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind,
};
use ratatui::layout::Position;

use super::Action;

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
    Click(Position),
    /// A turn of the wheel, as the move that it stands for.
    Wheel(Action),
}

/// The keys that have a name other than their character.
pub const NAMED_KEYS: [(KeyCode, &str); 16] = [
    (KeyCode::Enter, "enter"),
    (KeyCode::Esc, "esc"),
    (KeyCode::Tab, "tab"),
    (KeyCode::BackTab, "shift-tab"),
    (KeyCode::Backspace, "backspace"),
    (KeyCode::Delete, "delete"),
    (KeyCode::Up, "up"),
    (KeyCode::Down, "down"),
    (KeyCode::Left, "left"),
    (KeyCode::Right, "right"),
    (KeyCode::Home, "home"),
    (KeyCode::End, "end"),
    (KeyCode::PageUp, "pgup"),
    (KeyCode::PageDown, "pgdn"),
    (KeyCode::F(1), "f1"),
    (KeyCode::Char(' '), "space"),
];

impl Input {
    pub fn from_event(event: Event) -> Option<Self> {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => Some(Self::Key(key)),
            Event::Paste(text) => Some(Self::Paste(text)),
            Event::Mouse(mouse) => match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => {
                    Some(Self::Click(Position::new(mouse.column, mouse.row)))
                }
                MouseEventKind::ScrollUp => Some(Self::Wheel(Action::Up)),
                MouseEventKind::ScrollDown => Some(Self::Wheel(Action::Down)),
                MouseEventKind::ScrollLeft => Some(Self::Wheel(Action::ScrollLeft)),
                MouseEventKind::ScrollRight => Some(Self::Wheel(Action::ScrollRight)),
                _ => None,
            },
            _ => None,
        }
    }

    /// As the key table spells it: "a", "G", "enter", "ctrl-p", "shift-left".
    pub fn key_name(&self) -> Option<String> {
        let Self::Key(key) = self else { return None };
        let name = match (NAMED_KEYS.iter().find(|(code, _)| *code == key.code), key.code) {
            (Some((_, name)), _) => (*name).to_owned(),
            (None, KeyCode::Char(letter)) => letter.to_string(),
            (None, _) => return None,
        };
        let shift_is_in_name = matches!(key.code, KeyCode::Char(_) | KeyCode::BackTab);
        let prefix = match key.modifiers {
            held if held.contains(KeyModifiers::CONTROL) => "ctrl-",
            held if held.contains(KeyModifiers::ALT) => "alt-",
            held if held.contains(KeyModifiers::SHIFT) && !shift_is_in_name => "shift-",
            _ => "",
        };
        Some(format!("{prefix}{name}"))
    }

    /// Applies typing, pasting or rubbing out to a short query. False if this input is none of those.
    pub fn edit(&self, query: &mut String) -> bool {
        match (self, self.key_name().as_deref()) {
            (Self::Paste(text), _) => query.push_str(&crate::text::printable(text.trim())),
            (_, Some("backspace" | "ctrl-h")) => {
                query.pop();
            }
            (_, Some("ctrl-u")) => query.clear(),
            (_, Some("space")) => query.push(' '),
            (_, Some(letter)) if letter.chars().count() == 1 => query.push_str(letter),
            _ => return false,
        }
        true
    }
}
