//! A screen for anything that is a few words over one or more tables.

use ratatui::layout::Rect;

use super::canvas::take_top;
use super::widgets::{TabbedTables, Table};
use super::{Action, Canvas, Context, Heading, Input, Offer, Screen, prose, theme};
use crate::sheet::Sheet;

type Picture = Box<dyn Fn(&mut Canvas, Rect)>;

/// What a picture leaves to the table below it.
const TABLE_ROWS: usize = 8;

pub struct SheetsScreen {
    heading: Heading,
    intro: String,
    picture: Option<Picture>,
    tables: TabbedTables,
}

impl SheetsScreen {
    pub fn new(
        heading: Heading,
        intro: impl Into<String>,
        sheets: impl IntoIterator<Item = Sheet>,
    ) -> Self {
        let mut tables = TabbedTables::default();
        tables.set(sheets);
        Self { heading, intro: intro.into(), picture: None, tables }
    }

    /// With a chart between the words and the tables.
    pub fn pictured(self, draw: impl Fn(&mut Canvas, Rect) + 'static) -> Self {
        Self { picture: Some(Box::new(draw)), ..self }
    }
}

impl Screen for SheetsScreen {
    fn heading(&self) -> Heading {
        self.heading.clone()
    }

    fn offers(&self) -> Vec<Offer> {
        self.tables.offer().into_iter().collect()
    }

    fn act(&mut self, _: Action, _: &mut Context) {
        self.tables.next();
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.tables.shown_mut()
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.tables.click(input)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let mut lines = prose::paragraph(&self.intro, area.width.into(), theme::PLAIN);
        lines.truncate(usize::from(area.height) / 2);
        lines.extend((!lines.is_empty() && self.picture.is_none()).then(Default::default));
        canvas.lines(&mut area, lines);
        if let Some(draw) = &self.picture {
            let height = usize::from(area.height);
            draw(
                canvas,
                take_top(&mut area, height.saturating_sub(TABLE_ROWS).min(height * 3 / 5)),
            );
        }
        self.tables.draw(canvas, area);
    }
}
