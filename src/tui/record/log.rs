//! Lists of records: the log, the deviations of a period, and a security's history. Enter opens any of them.

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::entry::EntryScreen;
use super::narrowing;
use crate::desk::{Desk, DeskError, LogFilter};
use crate::market::Id;
use crate::review::ReviewName;
use crate::sheet::Sheet;
use crate::tables::log_sheet;
use crate::text;
use crate::tui::canvas::take_bottom;
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Screen, prose, theme};

/// The log is read from its end, and no further back than this. Narrowing it reaches the rest.
const MOST_RECORDS: usize = 5000;

#[derive(Clone, PartialEq)]
enum List {
    Log,
    Deviations,
    History(Id),
}

pub struct LogScreen {
    list: List,
    filter: LogFilter,
    /// None until it has been read.
    table: Option<Table>,
}

impl LogScreen {
    fn new(list: List, filter: LogFilter) -> Self {
        Self { list, filter, table: None }
    }

    pub fn whole() -> Self {
        Self::new(List::Log, LogFilter::default())
    }

    pub fn of_review(name: &ReviewName) -> Self {
        Self::new(List::Log, LogFilter { review: Some(name.clone()), ..LogFilter::default() })
    }

    pub fn deviations() -> Self {
        Self::new(List::Deviations, LogFilter::default())
    }

    pub fn history(id: &Id) -> Self {
        Self::new(List::History(id.clone()), LogFilter::default())
    }

    fn seq(&self) -> Option<u64> {
        Some(self.table.as_ref()?.cell("seq")?.number()? as u64)
    }

    /// The record that was selected stays so, though newer ones come in above it.
    fn take(&mut self, sheet: Sheet, _: &mut Context) {
        let seq = self.table.as_ref().and_then(|table| table.cell("seq"));
        let row = sheet.rows.iter().position(|row| row.cells.first() == seq);
        let table = self.table.get_or_insert_default();
        table.set(sheet);
        table.select_index(row.unwrap_or(0));
        table.when_empty = match self.list {
            List::Log => "No record matches. Press F to widen the search.",
            List::Deviations => {
                "No override took effect. Press F to choose another period or index."
            }
            List::History(_) => "No sealed review has held it, and no record names it.",
        }
        .into();
    }
}

/// The newest first, with what was done before who did it and when, since that is what a narrow window keeps.
fn read(desk: &Desk, list: &List, filter: LogFilter) -> Result<Sheet, DeskError> {
    let mut sheet = match list {
        List::Log => {
            log_sheet(&desk.log(&LogFilter { last: Some(MOST_RECORDS), ..filter })?, false)
        }
        List::Deviations => desk.deviations(filter.index.as_deref(), filter.from, filter.to)?,
        List::History(id) => desk.history(id)?,
    };
    sheet.rows.reverse();
    for key in ["author", "turnover", "weight", "what", "deviation"] {
        if let Some(at) =
            sheet.columns.iter().position(|column| column.key == key).filter(|at| *at > 0)
        {
            sheet.columns[1..=at].rotate_right(1);
            sheet.rows.iter_mut().for_each(|row| row.cells[1..=at].rotate_right(1));
        }
    }
    Ok(sheet)
}

impl Screen for LogScreen {
    fn heading(&self) -> Heading {
        Heading::new(match &self.list {
            List::Log => "Decision log".into(),
            List::Deviations => "Deviations from the rulebooks".into(),
            List::History(id) => format!("History of {id}"),
        })
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = Vec::from_iter(self.seq().map(|_| Action::Open.shown()));
        offers.extend((!matches!(self.list, List::History(_))).then(|| Action::NarrowLog.shown()));
        offers.push(Action::Verify.shown());
        offers.extend((self.list == List::Log).then(|| Action::Deviations.shown()));
        offers.extend(
            self.table
                .as_ref()
                .and_then(Table::subject)
                .filter(|_| !matches!(self.list, List::History(_)))
                .map(|_| Action::History.quiet()),
        );
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::Open => self.seq().into_iter().for_each(|seq| EntryScreen::open(seq, cx)),
            Action::History => {
                self.table.iter().filter_map(Table::subject).for_each(|id| super::history(id, cx));
            }
            Action::NarrowLog => {
                cx.open(narrowing::form(&self.filter, self.list == List::Log, cx, |filter, cx| {
                    cx.tell(|screen: &mut Self, cx| {
                        screen.filter = filter;
                        screen.refresh(cx);
                    });
                }));
            }
            _ => super::act(action, cx),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.table.as_mut()
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let Some(table) = &mut self.table else {
            canvas.empty(area, "Reading the log…");
            return;
        };
        let (rows, width) = (table.sheet().rows.len(), usize::from(area.width));
        let count = match self.list {
            List::Log if rows == MOST_RECORDS => {
                format!("The latest {}", text::count(rows, "record"))
            }
            List::Deviations => text::count(rows, "deviation"),
            _ => text::count(rows, "record"),
        };
        let scope = Span::styled(narrowing::describe(&self.filter), theme::ACCENT);
        canvas.line(
            &mut area,
            vec![Span::styled(count, theme::STRONG), Span::raw(", newest first"), scope],
        );
        let mut strip = take_bottom(&mut area, 2);
        if let Some(reason) = table
            .cell("reason")
            .map(|reason| reason.show(crate::sheet::Unit::Text))
            .filter(|reason| !reason.is_empty())
        {
            let words = prose::cut(&reason, width.saturating_sub(6), 2).join("\n");
            canvas.lines(
                &mut strip,
                prose::labelled(Span::styled("└ Why ", theme::KEY), &words, width, theme::ACCENT),
            );
        }
        table.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, list, filter) = (cx.desk.clone(), self.list.clone(), self.filter.clone());
        cx.spawn("Reading the log", move |_| Ok(read(&desk, &list, filter)?), Self::take);
    }
}
