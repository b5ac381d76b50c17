//! Which lines below a header are rows of data, and which are totals, notes or damaged.

use super::rows::Row;
use super::{Heading, Role, Table, looks_like_ticker};
use crate::import::cells::time::Time;
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{codes, date, number};
use crate::import::log::LeftOut;
use crate::import::problem::quoted;

pub enum RowKind {
    Data,
    Blank,
    Aside(LeftOut),
}

impl Table<'_> {
    /// The line of a title such as "Fixed income" that has a header of its own below it, if no shares come later.
    pub(super) fn other_assets(&self) -> Option<u32> {
        const TITLES: &str = "fixed income|bonds|reserves|cash|derivatives|futures|other assets";
        let (mut title, mut end) = (None, None);
        for block in self.blocks().into_iter().flatten().flatten() {
            let (mut rows, mut row) = (self.rows(&block), Row::default());
            while rows.read(&mut row) {
                let Some(first) = row.filled().next().filter(|_| row.line >= self.header.body)
                else {
                    continue;
                };
                let is_short = row.filled().count() <= 2 && first.len() < 40;
                let is_heading = |cell: &&str| Heading::new(cell, self.mapping).role.is_some();
                match () {
                    () if is_short && codes::mentions(first, "equity|equities|stocks") => {
                        return None;
                    }
                    () if is_short && codes::mentions(first, TITLES) => {
                        title = title.or(Some(row.line));
                    }
                    () if title.is_some() && row.filled().filter(is_heading).count() > 2 => {
                        end = end.or(title);
                    }
                    () => title = None,
                }
            }
        }
        end
    }

    /// A cell too many or too few moves every later one into the wrong column. A sheet's cells cannot move.
    #[inline]
    pub(super) fn misshapen(&self, row: &Row) -> Option<String> {
        let (found, width) = (row.cells.len(), self.width());
        let regular = self.header.widths.contains(&found) || self.source.is_sheet();
        if regular && (found <= width || row.extent() <= width) {
            return None;
        }
        let why =
            match row.cells.get(width..).and_then(|past| past.iter().find(|cell| !cell.is_empty()))
            {
                Some(cell) => format!(
                    "{} is under no heading. Text that holds the separator needs quotation marks",
                    quoted(cell)
                ),
                None if found > width => {
                    "text that holds the separator needs quotation marks".to_owned()
                }
                None => "a cell is missing, or the file was cut short".to_owned(),
            };
        Some(format!(
            "the row has {} and the header has {width}: {why}",
            crate::text::count(found, "cell")
        ))
    }

    /// The first or the last line of a one-ticker download, if it has its neighbour's day and alone has a time of day.
    pub(super) fn repeated_day(&self) -> Option<u32> {
        let is_download = self.id_column.is_none() && self.has(Role::Close);
        let column = self.date_column.filter(|_| is_download && self.source.size < 16 << 20)?;
        let (mut days, mut timed) = (Vec::new(), Vec::new());
        self.each_row(|line, cells| {
            let cell = cells.get(column).map_or("", |cell| cell);
            if Time::of(cell).is_some_and(|time| time.time != chrono::NaiveTime::MIN) {
                timed.push((line, days.len()));
            }
            days.push(date::readings(cell));
        });
        let [(line, at)] = timed[..] else { return None };
        let neighbour = if at == 0 { 1 } else { at - 1 };
        ((at == 0 || at + 1 == days.len()) && days.get(neighbour) == Some(&days[at]))
            .then_some(line)
    }

    #[inline]
    pub(super) fn row_kind(&self, row: &Row) -> RowKind {
        match self.unfiltered_kind(row) {
            // The cells of a row that has slipped are not under their headings, so it is refused all the same.
            RowKind::Data if !self.filter.keeps(row) && self.misshapen(row).is_none() => {
                RowKind::Aside(LeftOut::NotKept)
            }
            kind => kind,
        }
    }

    #[inline]
    fn unfiltered_kind(&self, row: &Row) -> RowKind {
        let mut filled = row.filled();
        let Some(first) = filled.next().filter(|_| row.line >= self.header.body) else {
            return RowKind::Blank;
        };
        if self.mapping.last_row.is_some_and(|last| row.line > last) {
            return RowKind::Aside(LeftOut::BelowLastRow);
        }
        if self.live_quote == Some(row.line) {
            return RowKind::Aside(LeftOut::LiveQuote);
        }
        if row.line >= self.end {
            return RowKind::Aside(LeftOut::OtherAssets);
        }
        if first.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
            return RowKind::Data;
        }
        if self.date_column.is_some_and(|column| is_time_alone(row.cell(column))) {
            return RowKind::Aside(LeftOut::LiveQuote);
        }
        let id = self.id_column.map_or("", |column| row.cell(column));
        let is_figure = |cell: &str| number::is_number(cell) && !date::is_spelled_date(cell);
        if is_total(first)
            && (id.is_empty() || id == first)
            && !self.date_column.is_some_and(|column| date::is_date(row.cell(column)))
            && filled.clone().all(|cell| is_figure(cell) || is_total(cell))
        {
            return RowKind::Aside(LeftOut::Total);
        }
        if row.cells.iter().map(|cell| &**cell).take(self.width()).eq(self
            .header
            .headings
            .iter()
            .map(|h| &h.text))
        {
            return RowKind::Aside(LeftOut::Header);
        }
        let count = 1 + filled.clone().count();
        let regular = self.header.widths.contains(&row.cells.len()) || self.source.is_sheet();
        let sparse = count == 1 || !regular || count * 2 <= self.width() || first.ends_with(':');
        let about_a_security = regular && !id.is_empty() && !is_prose(id);
        let is_year = |cell: &str| cell.len() == 4 && cell.starts_with(['1', '2']);
        let labelled = first.ends_with(':') || first.contains(": ");
        match sparse && is_prose(first) && !about_a_security {
            true if labelled || filled.all(|cell| is_year(cell) || !is_figure(cell)) => {
                RowKind::Aside(if first.starts_with('#') {
                    LeftOut::Comment
                } else {
                    LeftOut::Note
                })
            }
            _ => RowKind::Data,
        }
    }
}

/// `SUM` is a ticker, and `Sum` is not.
pub fn is_total(cell: &str) -> bool {
    const TOTALS: &str = "total|totals|grand total|subtotal";
    const OF: &str = "portfolio|fund|index|holdings|equity|equities|stocks|securities|investments|assets|net assets|\
        market value|weight";
    const STATISTICS: &str = "Summe|Gesamt|Average|Median|Minimum|Maximum|Count";
    let cell = cell.trim_end_matches(':');
    // Nearly every id of a large file stops here.
    if cell.len() < 5 {
        return ["Sum", "Mean"].contains(&cell);
    }
    let is_in =
        |words: &str, list: &str| list.split('|').any(|one| one.eq_ignore_ascii_case(words));
    let total_of = |(total, what)| is_in(total, TOTALS) && is_in(what, OF);
    let spaced = cell.split_once(' ');
    is_in(cell, TOTALS)
        || (!cell.is_ascii() && Words::Total.has(cell))
        || spaced.is_some_and(|(one, other)| total_of((one, other)) || total_of((other, one)))
        || STATISTICS.split('|').any(|one| one == cell)
}

/// `16:00` in the place of a date.
fn is_time_alone(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0'..=b'9', b':', ..] | [b'0'..=b'9', b'0'..=b'9', b':', ..])
        && Time::of(cell).is_some()
        && !cell.contains(['/', '-', '.'])
}

fn is_prose(cell: &str) -> bool {
    let word = cell.len() > 5
        && cell.chars().all(char::is_alphabetic)
        && cell.contains(char::is_lowercase);
    let marked = cell.starts_with(['#', '*', '©', '`', '†', '※']) || cell.ends_with([':', '：']);
    // Chinese and Japanese have no spaces between words.
    let marked = marked || cell.contains(['。', '，', '：']);
    (word || marked || cell.contains(' ')) && !looks_like_ticker(cell) && !date::is_date(cell)
}
