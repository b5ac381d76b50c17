//! Maintenance: an index's coming and past events, its constituents, divisor and levels.

use std::collections::BTreeSet;
use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{PerformanceScreen, deciding, publishing};
use crate::desk::{Desk, DeskError};
use crate::levels::{Applied, EventKey, EventKind, Version, differences_sheet};
use crate::official::{EventDecision, Official, View};
use crate::progress::Progress;
use crate::sheet::Sheet;
use crate::text;
use crate::tui::canvas::take_bottom;
use crate::tui::dialogs::Message;
use crate::tui::widgets::{TabbedTables, Table};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, theme};

/// The rows kept under an events table for the selected event's effect.
const EFFECT_ROWS: usize = 5;

/// One table, and the event that each of its rows is about.
struct Page {
    sheet: Sheet,
    events: Vec<EventKey>,
    when_empty: &'static str,
}

const TO_JUDGE: &str = "to judge";

pub struct MaintenanceScreen {
    index: String,
    /// None until it has been read.
    official: Option<Result<Arc<Official>, Problem>>,
    tables: TabbedTables,
    /// Table for table, and row for row.
    events: Vec<Vec<EventKey>>,
}

fn load(desk: &Desk, index: &str, progress: &Progress) -> Result<(Official, Vec<Page>), DeskError> {
    let official = desk.official(&desk.rulebook(index)?, View::default(), progress)?;
    let plain = |title: &str, sheet: Sheet, when_empty| Page {
        sheet: Sheet { title: title.into(), ..sheet },
        events: Vec::new(),
        when_empty,
    };
    let latest_first = |mut sheet: Sheet| {
        sheet.rows.reverse();
        sheet
    };
    // Regular dividends are many and seldom need judgement, so they go last.
    let events = |title, mut events: Vec<&Applied>, when_empty| {
        events.sort_by_key(|applied| applied.event.kind == EventKind::Dividend);
        let keys = events.iter().map(|applied| applied.event.clone()).collect();
        Page { sheet: official.events_sheet(title, events), events: keys, when_empty }
    };
    let history = &official.history;
    let (decisions, decided) = official.decisions();
    let levels = official.levels(&Version::plain(official.rulebook.currency()), None)?;
    let mut pages = vec![
        events(
            "Coming",
            history.coming().iter().collect(),
            "No event is announced for the next three months. \
             Events come from actions.csv and members.csv.",
        ),
        events("Past", history.past().iter().rev().collect(), "No event has been applied yet."),
        plain("Constituents", official.closing(), ""),
        plain(
            "Divisor",
            latest_first(history.divisor_changes("")),
            "The divisor has not changed since the base date.",
        ),
        plain("Levels", latest_first(levels), ""),
    ];
    pages.extend(official.pro_forma()?.map(|sheet| plain("Pro-forma", sheet, "")));
    pages.extend((!decided.is_empty()).then_some(Page {
        sheet: decisions,
        events: decided,
        when_empty: "",
    }));
    pages.extend(
        (!official.differences.is_empty())
            .then(|| plain("Differences", differences_sheet("", &official.differences), "")),
    );
    Ok((official, pages))
}

impl MaintenanceScreen {
    pub fn new(index: &str) -> Self {
        Self {
            index: index.to_owned(),
            official: None,
            tables: TabbedTables::default(),
            events: Vec::new(),
        }
    }

    fn official(&self) -> Option<&Arc<Official>> {
        self.official.as_ref()?.as_ref().ok()
    }

    fn take(&mut self, official: Official, pages: Vec<Page>) {
        let selected = self.event().cloned();
        let when_empty: Vec<_> = pages.iter().map(|page| page.when_empty).collect();
        let (sheets, events): (Vec<_>, _) =
            pages.into_iter().map(|page| (page.sheet, page.events)).unzip();
        self.tables.set(sheets);
        self.events = events;
        for (table, when_empty) in self.tables.tables.iter_mut().zip(when_empty) {
            (table.when_empty, table.origin) = (when_empty.into(), self.index.clone());
        }
        let row = self.events[self.tables.current]
            .iter()
            .position(|event| Some(event) == selected.as_ref());
        if let Some((table, row)) = self.tables.shown_mut().zip(row) {
            table.select_index(row);
        }
        self.official = Some(Ok(Arc::new(official)));
    }

    fn event(&self) -> Option<&EventKey> {
        self.events.get(self.tables.current)?.get(self.tables.shown()?.selected_index()?)
    }

    /// What needs judgement first, each with the key that deals with it.
    fn notes(official: &Official) -> Vec<(&'static str, String)> {
        let dispute = official
            .dispute()
            .map(|dispute| (TO_JUDGE, format!("{dispute} Press r to restate or uphold.")));
        let breach = official.breach.as_ref().map(|breach| {
            (TO_JUDGE, format!("On drifted weights {breach}. Press S for a special rebalance."))
        });
        let asked = official.index_state.pending.iter().map(|(event, asked)| {
            (
                TO_JUDGE,
                format!(
                    "#{} awaits a second: {}. Select it under Decisions and press a.",
                    asked.seq,
                    asked.ruling.describe(event)
                ),
            )
        });
        dispute
            .into_iter()
            .chain(breach)
            .chain(asked)
            .chain(official.warnings().into_iter().map(|warning| ("note", warning)))
            .collect()
    }

    fn headline(official: &Official) -> String {
        let history = &official.history;
        let coming: BTreeSet<&EventKey> =
            history.coming().iter().map(|applied| &applied.event).collect();
        let dividends = coming.iter().filter(|event| event.kind == EventKind::Dividend).count();
        let published = official.index_state.published.last_day(official.rulebook.currency());
        format!(
            "{} · {} and {} coming · {}",
            text::count(history.closing.len(), "constituent"),
            text::count(coming.len() - dividends, "event"),
            text::count(dividends, "dividend"),
            published
                .map_or_else(|| "no level published".into(), |last| format!("published to {last}")),
        )
    }

    /// The selected event's treatment and effect, and any ruling on it.
    fn effect(&self) -> Option<(String, Vec<String>)> {
        let (official, event) = (self.official()?, self.event()?);
        let applied = official.history.events.iter().filter(|applied| applied.event == *event);
        let mut sentences: Vec<String> = applied.flat_map(Applied::sentences).collect();
        let rulings = official
            .index_state
            .pending
            .get(event)
            .into_iter()
            .chain(official.index_state.in_force.get(event));
        sentences.extend(rulings.map(|ruled| {
            format!(
                "#{} by {}: {}. {}",
                ruled.seq,
                ruled.author,
                ruled.ruling.describe(event),
                ruled.reason
            )
        }));
        Some((event.to_string(), sentences))
    }
}

impl Screen for MaintenanceScreen {
    fn heading(&self) -> Heading {
        match self.official() {
            Some(official) => Heading::new(format!("{} · Maintenance", official.rulebook.name))
                .detail(format!(
                    "at the close of {}",
                    official.history.last_day().format("%-d %b %Y")
                )),
            None => Heading::new(format!("{} · Maintenance", self.index)),
        }
    }

    fn offers(&self) -> Vec<Offer> {
        let Some(official) = self.official() else { return vec![Action::Performance.shown()] };
        let mut offers = Vec::new();
        offers.extend(official.dispute().map(|_| Action::SettleLevels.shown()));
        offers.extend(official.breach.as_ref().map(|_| Action::SpecialRebalance.shown()));
        if let Some(event) = self.event() {
            let approve =
                if official.index_state.pending.contains_key(event) { "second" } else { "approve" };
            offers.extend(
                official
                    .ruling(event, EventDecision::Approve)
                    .ok()
                    .map(|_| Action::ApproveEvent.called(approve)),
            );
            offers.push(Action::OverrideEvent.shown());
            offers.extend(
                official
                    .ruling(event, EventDecision::Withdraw)
                    .ok()
                    .map(|_| Action::WithdrawRuling.shown()),
            );
            offers.push(Action::Open.quiet());
        } else if self.tables.shown().and_then(Table::subject).is_some() {
            offers.push(Action::RemoveName.shown());
        }
        offers.extend(self.tables.offer());
        offers.extend(
            [Action::PublishLevels, Action::ExportDay, Action::Performance].map(Action::shown),
        );
        offers.extend(
            [
                Action::AddName.shown(),
                Action::Notes.called("notes"),
                Action::Log.shown(),
                Action::SignIn.shown(),
            ]
            .map(|offer| Offer { in_footer: false, ..offer }),
        );
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        if action == Action::Performance {
            cx.open(PerformanceScreen::new(&self.index, self.official().is_some()));
            return;
        }
        let Some(official) = self.official().cloned() else { return };
        let (event, subject) =
            (self.event().cloned(), self.tables.shown().and_then(Table::subject).cloned());
        let done = match (action, event, subject) {
            (Action::ApproveEvent, Some(event), _) => {
                deciding::propose(official, event, EventDecision::Approve, cx)
            }
            (Action::WithdrawRuling, Some(event), _) => {
                deciding::propose(official, event, EventDecision::Withdraw, cx)
            }
            (Action::OverrideEvent, Some(event), _) => {
                deciding::choose_override(official, event, cx)
            }
            (Action::RemoveName, _, Some(id)) => deciding::remove(official, id, cx),
            (Action::AddName, ..) => deciding::add(official, cx),
            (Action::SpecialRebalance, ..) => deciding::special(official, cx),
            (Action::PublishLevels, ..) => publishing::publish(official, cx),
            (Action::SettleLevels, ..) => publishing::settle(official, cx),
            (Action::ExportDay, ..) => publishing::export_day(official, cx),
            (Action::Open, ..) => {
                if let Some((title, lines)) = self.effect() {
                    cx.open(Message::new(title, lines.join("\n")));
                }
                Ok(())
            }
            (Action::Notes, ..) => {
                let notes = Self::notes(&official).into_iter().map(|(_, note)| note);
                let rules =
                    official.baskets.last().map(|basket| basket.events.sentences().join(" "));
                let paragraphs: Vec<String> = notes.chain(rules).collect();
                cx.open(Message::new("Notes and rules", paragraphs.join("\n\n")));
                Ok(())
            }
            (Action::NextTable, ..) => {
                self.tables.next();
                Ok(())
            }
            _ => {
                crate::tui::record::act(action, cx);
                Ok(())
            }
        };
        if let Err(problem) = done {
            cx.open(Message::problem(&problem));
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.official()?;
        self.tables.shown_mut()
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.tables.click(input)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let official = match &self.official {
            None => {
                canvas.empty(area, "Calculating the levels…");
                return;
            }
            Some(Err(problem)) => {
                canvas.empty(area, &problem.to_string());
                return;
            }
            Some(Ok(official)) => official,
        };
        let width = usize::from(area.width);
        canvas.lines(&mut area, prose::paragraph(&Self::headline(official), width, theme::STRONG));
        let note = |(label, words): (&str, String)| {
            let style = if label == TO_JUDGE { theme::ATTENTION } else { theme::MUTED };
            prose::labelled(Span::styled(format!("{label} "), style), &words, width, theme::PLAIN)
        };
        let mut notes: Vec<Line> = Self::notes(official).into_iter().flat_map(note).collect();
        let room = usize::from(area.height) / 5;
        if notes.len() > room {
            notes.truncate(room.saturating_sub(1));
            notes.push(Line::styled("     Press n for all notes.", theme::MUTED));
        }
        canvas.lines(&mut area, notes);
        if let Some((title, sentences)) = self.effect() {
            let rows = EFFECT_ROWS.max(usize::from(area.height) / 5);
            let mut panel = take_bottom(&mut area, rows);
            canvas.section(&mut panel, &prose::sentence(&title));
            canvas.lines(&mut panel, prose::paragraph(&sentences.join("\n"), width, theme::PLAIN));
        }
        self.tables.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, index) = (cx.desk.clone(), self.index.clone());
        cx.spawn(
            "Calculating levels",
            move |progress| Ok(load(&desk, &index, progress)),
            |screen: &mut Self, loaded, _| match loaded {
                Ok((official, pages)) => screen.take(official, pages),
                Err(error) => screen.official = Some(Err(error.into())),
            },
        );
    }
}
