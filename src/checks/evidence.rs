//! The rows of data behind a finding.

use crate::market::{Date, Security};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::text;

const ROWS_EACH_SIDE: usize = 5;

/// The closes as traded around `row`, which is marked, with the actions recorded between them.
pub fn closes_around(security: &Security, row: usize, reference: Date) -> Sheet {
    let columns = [
        ("date", "Date", Unit::Date),
        ("close", "Close", Unit::Number(2)),
        ("change", "Change", Unit::Percent(1)),
        ("volume", "Volume", Unit::Amount),
        ("actions", "Recorded", Unit::Text),
    ];
    let mut sheet = Sheet::new(format!("Closes of {}", security.id), columns);
    let bars = &security.bars;
    for at in
        row.saturating_sub(ROWS_EACH_SIDE)..bars.count_to(reference).min(row + ROWS_EACH_SIDE + 1)
    {
        let before = at.checked_sub(1);
        let actions = before
            .map_or(&[][..], |before| security.actions_between(bars.dates[before], bars.dates[at]));
        let recorded = actions.iter().map(|action| {
            let size = action.ratio.or(action.amount).map(|size| text::trimmed(size, 4));
            format!("{} {}", action.kind.name(), size.unwrap_or_default())
        });
        let cells = [
            bars.dates[at].into(),
            bars.closes[at].into(),
            before.map(|before| bars.closes[at] / bars.closes[before] - 1.0).into(),
            bars.volumes[at].into(),
            text::list(recorded, "and").into(),
        ];
        sheet.push(cells).about(&security.id).toned(marked(at == row));
    }
    sheet
}

/// The last few share counts as reported, with that of `date` marked.
pub fn share_counts(security: &Security, date: Date, reference: Date) -> Sheet {
    let columns = [
        ("date", "Date", Unit::Date),
        ("shares", "Shares", Unit::Number(0)),
        ("float", "Float", Unit::Number(4)),
        ("splits_since", "Splits since", Unit::Number(3)),
    ];
    let mut sheet = Sheet::new(format!("Share counts of {}", security.id), columns);
    let counts = security.shares.up_to(reference);
    for (counted, count) in &counts[counts.len().saturating_sub(8)..] {
        let splits =
            Some(security.splits_between(*counted, reference)).filter(|ratio| *ratio != 1.0);
        let cells = [(*counted).into(), count.shares.into(), count.float.into(), splits.into()];
        sheet.push(cells).about(&security.id).toned(marked(*counted == date));
    }
    sheet
}

/// Labels with their values.
pub fn facts<'a>(title: &str, facts: impl IntoIterator<Item = (&'a str, Cell)>) -> Sheet {
    let mut sheet =
        Sheet::new(title, [("what", "What", Unit::Text), ("value", "Value", Unit::Text)]);
    for (label, value) in facts {
        sheet.push([label.into(), value]);
    }
    sheet
}

pub fn marked(is_the_one: bool) -> Tone {
    if is_the_one { Tone::Attention } else { Tone::Plain }
}
