//! A list to choose from, narrowed by typing.

use ratatui::layout::{Rect, Size};
use ratatui::text::{Line, Span};

use super::WIDTH;
use crate::tui::canvas::take_right;
use crate::tui::widgets::pager::{self, MOVES};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Screen, keys, prose, theme};

pub struct Item {
    label: String,
    detail: String,
    /// Both, in lower case.
    searchable: String,
}

impl Item {
    pub fn new(label: impl Into<String>, detail: impl Into<String>) -> Self {
        let (label, detail) = (label.into(), detail.into());
        Self { searchable: format!("{label}\n{detail}").to_lowercase(), label, detail }
    }

    /// Lower is better: the whole label, its start, the start of any word, anywhere.
    fn rank(&self, query: &str) -> Option<u8> {
        let starts_a_word = |word: &str| {
            self.searchable
                .split(|letter: char| !letter.is_alphanumeric())
                .any(|own| own.starts_with(word))
        };
        match self.searchable.strip_prefix(query) {
            Some(rest) => Some(u8::from(!rest.starts_with('\n'))),
            None if !query.split_whitespace().all(|word| self.searchable.contains(word)) => None,
            None if query.split_whitespace().all(starts_a_word) => Some(2),
            None => Some(3),
        }
    }
}

type OnChoice = Box<dyn FnOnce(usize, &mut Context)>;

pub struct Menu {
    title: String,
    items: Vec<Item>,
    label_width: usize,
    query: String,
    /// The items that match, the best first.
    matches: Vec<usize>,
    cursor: usize,
    first: usize,
    /// From the last frame.
    list: Rect,
    on_choice: Option<OnChoice>,
}

impl Menu {
    /// `on_choice` gets the item's number. It runs once the menu has closed.
    pub fn new(
        title: impl Into<String>,
        items: Vec<Item>,
        on_choice: impl FnOnce(usize, &mut Context) + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            label_width: items.iter().map(|item| prose::width(&item.label)).max().unwrap_or(0),
            matches: (0..items.len()).collect(),
            items,
            query: String::new(),
            cursor: 0,
            first: 0,
            list: Rect::ZERO,
            on_choice: Some(Box::new(on_choice)),
        }
    }

    /// Each item with the value that choosing it gives.
    pub fn of<T: 'static>(
        title: impl Into<String>,
        choices: impl IntoIterator<Item = (Item, T)>,
        on_choice: impl FnOnce(T, &mut Context) + 'static,
    ) -> Self {
        let (items, mut values): (Vec<Item>, Vec<T>) = choices.into_iter().unzip();
        Self::new(title, items, move |chosen, cx| on_choice(values.swap_remove(chosen), cx))
    }

    pub fn starting_at(self, item: usize) -> Self {
        Self { cursor: item.min(self.items.len().saturating_sub(1)), ..self }
    }

    fn choose(&mut self, place: usize, cx: &mut Context) {
        if let Some(item) = self.matches.get(place)
            && let Some(on_choice) = self.on_choice.take()
        {
            cx.close();
            on_choice(*item, cx);
        }
    }
}

impl Screen for Menu {
    fn heading(&self) -> Heading {
        Heading::new(&self.title)
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers =
            vec![Action::Open.called("choose"), Action::Up.shown(), Action::Down.shown()];
        offers.extend(MOVES.map(Action::quiet));
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let last = self.matches.len().saturating_sub(1);
        match pager::moved(action, self.cursor, last, self.list.height.into()) {
            Some(cursor) => self.cursor = cursor,
            None => self.choose(self.cursor, cx),
        }
    }

    fn input(&mut self, input: &Input, cx: &mut Context) -> bool {
        if let Input::Click(at) = input
            && self.list.contains(*at)
        {
            self.choose(self.first + usize::from(at.y - self.list.y), cx);
            return true;
        }
        let edited = input.edit(&mut self.query);
        if edited {
            let query = self.query.trim().to_lowercase();
            let ranked = self
                .items
                .iter()
                .enumerate()
                .filter_map(|(at, item)| Some((item.rank(&query)?, at)));
            let mut ranked: Vec<(u8, usize)> = ranked.collect();
            ranked.sort_unstable();
            self.matches = ranked.into_iter().map(|(_, at)| at).collect();
            self.cursor = 0;
        }
        edited
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let hint = if self.query.is_empty() { " type to narrow the list" } else { "" };
        let prompt = [
            ("› ", theme::KEY),
            (&self.query, theme::PLAIN),
            (" ", theme::SELECTED),
            (hint, theme::MUTED),
        ];
        canvas.line(&mut area, prompt.map(|(words, style)| Span::styled(words, style)).to_vec());
        self.list = area;
        if self.matches.is_empty() {
            canvas.empty(area, "Nothing matches.");
            return;
        }
        let height = usize::from(area.height);
        self.first = self.first.min(self.cursor).max((self.cursor + 1).saturating_sub(height));
        pager::scrollbar(canvas, take_right(&mut area, 1), self.first, height, self.matches.len());
        let room = usize::from(area.width).saturating_sub(4);
        let labels = self.label_width.min(room * 5 / 6);
        for (place, item) in self.matches.iter().enumerate().skip(self.first).take(height) {
            let (item, selected) = (&self.items[*item], place == self.cursor);
            let label = format!(
                "{} {}  ",
                if selected { "▶" } else { " " },
                prose::pad(&item.label, labels)
            );
            let detail = prose::pad(&item.detail, room - labels);
            let line = match selected {
                true => Line::styled(label + &detail, theme::SELECTED),
                false => Line::from(vec![Span::raw(label), Span::styled(detail, theme::MUTED)]),
            };
            canvas.line(&mut area, line);
        }
    }

    fn dialog(&self, room: Size) -> Option<Size> {
        let rows = self.items.len().clamp(1, usize::from(room.height).min(24));
        Some(Size::new(WIDTH + 4, rows as u16 + 1))
    }
}

/// Every action that works now, by name.
pub fn palette(offers: &[Offer]) -> Menu {
    let actions = offers.iter().map(|offer| offer.action);
    let choices = actions
        .filter(|action| !MOVES.contains(action) && *action != Action::Palette)
        .map(|action| {
            let key = keys::live_keys(offers, action).first().copied().unwrap_or_default();
            (Item::new(action.binding().help, key), action)
        });
    Menu::of("Commands", choices, |action, cx| cx.perform(action))
}
