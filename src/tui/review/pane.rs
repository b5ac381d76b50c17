//! One step's tables, and its rounds where it has them.

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::loaded::Page;
use crate::market::Id;
use crate::sheet::Sheet;
use crate::tui::canvas::{take_left, take_top};
use crate::tui::widgets::{Bars, TabbedTables, Table};
use crate::tui::{Action, Canvas, Input, Offer, prose, theme};

#[derive(Default)]
pub struct Pane {
    tables: TabbedTables,
    /// What each round did. The first is the start, before any.
    rounds: Vec<(String, Table)>,
    /// None for the step's result.
    round: Option<usize>,
    /// The row of the first table where judgement is needed.
    opens_at: usize,
    /// From the last frame.
    round_tabs: Vec<Rect>,
    first_round_tab: usize,
}

/// Weights are drawn as bars wherever a sheet has a limit to hold them against.
fn bars(sheet: &Sheet) -> Option<Bars> {
    let first_of = |keys: [&'static str; 2]| {
        keys.into_iter().find(|key| sheet.columns.iter().any(|column| column.key == *key))
    };
    let limit = first_of(["cap", "limit"])?;
    Some(Bars {
        value: first_of(["weight"; 2])?,
        before: first_of(["before", "uncapped"]),
        limit: Some(limit),
    })
}

/// A steady height keeps the bars still from one round to the next.
fn sentence_height(width: u16) -> usize {
    if width < 100 { 3 } else { 2 }
}

impl Pane {
    pub fn show(&mut self, page: &Page, origin: &str) {
        self.tables.set(page.sheets.iter().cloned());
        self.opens_at = page.opens_at;
        self.rounds = page
            .rounds
            .iter()
            .map(|round| (round.sentence.clone(), Table::new(round.sheet.clone())))
            .collect();
        self.round = self.round.filter(|round| *round < self.rounds.len());
        self.label(origin);
    }

    pub fn label(&mut self, origin: &str) {
        for table in
            self.tables.tables.iter_mut().chain(self.rounds.iter_mut().map(|(_, table)| table))
        {
            table.bars = bars(table.sheet());
            table.origin = origin.to_owned();
            table.sentences = Some("finding");
        }
    }

    pub fn go_to_opening(&mut self) {
        if let Some(table) = self.tables.tables.first_mut() {
            table.open_at(self.opens_at);
        }
    }

    pub fn clear_marks(&mut self) {
        let rounds = self.rounds.iter_mut().map(|(_, table)| table);
        self.tables.tables.iter_mut().chain(rounds).for_each(Table::clear_marks);
    }

    /// The lines that it needs to show so many rows.
    pub fn height_for(&self, rows: usize, width: u16) -> usize {
        let tabs = !self.rounds.is_empty() || self.tables.tables.len() > 1;
        let ruled = |table: &Table| table.sheet().rows.iter().any(|row| row.rule_below.is_some());
        let sentence = if self.is_in_rounds() { sentence_height(width) } else { 0 };
        usize::from(tabs) + sentence + 1 + rows + usize::from(self.table().is_some_and(ruled))
    }

    pub fn table(&self) -> Option<&Table> {
        self.round
            .map_or(self.tables.shown(), |round| self.rounds.get(round).map(|(_, table)| table))
    }

    pub fn table_mut(&mut self) -> Option<&mut Table> {
        match self.round {
            Some(round) => self.rounds.get_mut(round).map(|(_, table)| table),
            None => self.tables.shown_mut(),
        }
    }

    pub fn is_on_first_table(&self) -> bool {
        self.round.is_none() && self.tables.current == 0
    }

    /// In the table that is shown. False if it is not there.
    pub fn select(&mut self, id: &Id) -> bool {
        self.table_mut().is_some_and(|table| table.select(id))
    }

    /// In whichever table has it, clearing a filter that hides it.
    pub fn reveal(&mut self, id: &Id) -> bool {
        let has =
            |table: &Table| table.sheet().rows.iter().any(|row| row.subject.as_ref() == Some(id));
        if !self.table().is_some_and(has) {
            let Some(other) = self.tables.tables.iter().position(has) else { return false };
            (self.tables.current, self.round) = (other, None);
        }
        self.table_mut().is_some_and(|table| {
            table.select(id) || {
                table.clear_filter();
                table.select(id)
            }
        })
    }

    pub fn offers(&self) -> Vec<Offer> {
        let rounds = [Action::NextRound.shown(), Action::PreviousRound.quiet()];
        let rounds = rounds.into_iter().filter(|_| !self.rounds.is_empty());
        rounds.chain(self.tables.offer().filter(|_| self.round.is_none())).collect()
    }

    /// The rounds and the result are a ring, so that one press from the result shows the start.
    pub fn act(&mut self, action: Action) {
        let (places, at) = (self.rounds.len() + 1, self.round.unwrap_or(self.rounds.len()));
        match action {
            Action::NextRound => self.go_to_round((at + 1) % places),
            Action::PreviousRound => self.go_to_round((at + places - 1) % places),
            _ => self.tables.next(),
        }
    }

    fn go_to_round(&mut self, place: usize) {
        self.round = (place < self.rounds.len()).then_some(place);
    }

    /// True if the input was a click on a tab.
    pub fn click(&mut self, input: &Input) -> bool {
        if let Input::Click(at) = input
            && let Some(tab) = self.round_tabs.iter().position(|tab| tab.contains(*at))
        {
            self.go_to_round(self.first_round_tab + tab);
            return true;
        }
        self.round.is_none() && self.tables.click(input)
    }

    pub fn is_in_rounds(&self) -> bool {
        self.round.is_some()
    }

    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        self.round_tabs.clear();
        if self.rounds.is_empty() {
            self.tables.draw(canvas, area);
            return;
        }
        let mut row = take_top(&mut area, 1);
        self.draw_round_tabs(canvas, row);
        match self.round.and_then(|round| self.rounds.get(round)) {
            Some((sentence, _)) => {
                let mut lines = prose::paragraph(sentence, area.width.into(), theme::PLAIN);
                lines.resize(lines.len().max(sentence_height(area.width)), Default::default());
                canvas.lines(&mut area, lines);
            }
            None if self.tables.tables.len() > 1 => {
                let used = self.round_tabs.last().map_or(0, |tab| tab.right() - row.x);
                take_left(&mut row, used.into());
                canvas.span(&mut row, Span::styled("   t ", theme::KEY));
                self.tables.draw_tabs(canvas, &mut row);
            }
            None => {}
        }
        if let Some(table) = self.table_mut() {
            table.draw(canvas, area);
        }
    }

    fn draw_round_tabs(&mut self, canvas: &mut Canvas, mut row: Rect) {
        const MOST: usize = 7;
        let (last, at) = (self.rounds.len(), self.round.unwrap_or(self.rounds.len()));
        let title = |place| match place {
            0 => "Start".to_owned(),
            _ if place == last => "Result".to_owned(),
            _ if place == at || last < 5 => format!("Round {place}"),
            _ => place.to_string(),
        };
        self.first_round_tab = at.saturating_sub(MOST / 2).min((last + 1).saturating_sub(MOST));
        let titles: Vec<String> = (self.first_round_tab..=last).take(MOST).map(title).collect();
        canvas.span(&mut row, Span::styled("← → ", theme::KEY));
        self.round_tabs =
            canvas.tabs(&mut row, titles.iter().map(String::as_str), at - self.first_round_tab);
    }
}
