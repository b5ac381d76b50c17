//! The public notice: additions, deletions and dates. It reads no record, so nothing of the discussion can reach it.

use super::tables::narrowed;
use super::{DRAFT, Dossier};
use crate::export::{Page, to_text};
use crate::market::Id;
use crate::sheet::{Sheet, Unit};
use crate::text;

const COLUMNS: [(&str, &str); 7] = [
    ("name", "Name"),
    ("id", "Id"),
    ("ticker", "Ticker"),
    ("isin", "ISIN"),
    ("exchange", "Exchange"),
    ("country", "Country"),
    ("sector", "Sector"),
];

impl Dossier<'_> {
    pub(super) fn announcement_page(&self) -> String {
        let mut page = Page::new(&self.title(), "Index announcement");
        for warning in self.warnings() {
            page.banner(warning);
        }
        page.paragraph(&self.lead()).facts(self.dates());
        for list in self.lists() {
            page.heading(&list.title).table(&list);
        }
        page.small_print(&self.footer()).finish()
    }

    pub(super) fn announcement_text(&self) -> String {
        let mut paragraphs = Vec::from_iter(self.warnings().map(str::to_owned));
        paragraphs
            .push(text::printable(&format!("Index announcement: {}", self.title())).into_owned());
        paragraphs.push(text::printable(&self.lead()).into_owned());
        paragraphs.push(self.dates().map(|(label, date)| format!("{label}: {date}")).join("\n"));
        paragraphs.extend(
            self.lists().iter().map(|list| format!("{}\n{}", list.title, to_text(list).trim_end())),
        );
        paragraphs.push(self.footer());
        paragraphs.join("\n\n") + "\n"
    }

    fn warnings(&self) -> impl Iterator<Item = &'static str> {
        self.is_draft().then_some(DRAFT).into_iter().chain(self.fiction())
    }

    fn lead(&self) -> String {
        let ((added, deleted), dates) = (self.movers(), self.trace.dates);
        let changes = match (added.len(), deleted.len()) {
            (0, 0) => "no additions or deletions".to_owned(),
            (added, deleted) => format!(
                "{} and {}",
                text::count(added, "addition"),
                text::count(deleted, "deletion")
            ),
        };
        let replaces = if self.restates.is_some() {
            "This replaces the earlier announcement for the same review. "
        } else {
            ""
        };
        format!(
            "{replaces}The {} {} of {} makes {changes}, which take effect \
             before trading opens on {}. The index will then have {}.",
            dates.review.first_day().format("%B %Y"),
            if self.state.name.special.is_some() { "special rebalance" } else { "review" },
            self.trace.rulebook.name,
            dates.effective.format("%A %-d %B %Y"),
            text::count(self.trace.selection.selected.len(), "constituent"),
        )
    }

    /// In order of name, which says nothing of rank.
    fn lists(&self) -> Vec<Sheet> {
        let (facts, (added, deleted)) = (&self.trace.facts, self.movers());
        let list = |(title, ids): (&str, Vec<Id>)| {
            let mut sheet = Sheet::new("", COLUMNS.map(|(key, title)| (key, title, Unit::Text)));
            for id in &ids {
                let column = |key| facts.market.find(id).map_or("", |sec| facts.column(sec, key));
                sheet.push(COLUMNS.map(|(key, _)| match column(key) {
                    _ if key == "id" => id.into(),
                    ticker if key == "ticker" && **id == *ticker => "".into(),
                    value => value.into(),
                }));
            }
            sheet.rows.sort_by(|a, b| a.cells[0].order(&b.cells[0]));
            Sheet {
                title: format!("{title} ({})", ids.len()),
                ..narrowed(&sheet, &COLUMNS.map(|(key, _)| key))
            }
        };
        [("Additions", added), ("Deletions", deleted)]
            .into_iter()
            .filter(|(_, ids)| !ids.is_empty())
            .map(list)
            .collect()
    }

    fn footer(&self) -> String {
        format!("Hash of the last signed record: {}", self.head.1)
    }
}
