//! Which columns fit, and how wide each is.

use crate::sheet::{Cell, Sheet, Unit};
use crate::tui::prose;

pub const GAP: usize = 2;
/// Text is not squeezed below this to make room for other columns.
const NARROWEST_TEXT: usize = 14;
/// From this width a name is kept whole too, unless it is very long.
const ROOMY: usize = 100;
/// The columns that say what happened. They are cut only when they would crowd out the rest.
const KEPT_WHOLE: [&str; 6] = ["kind", "outcome", "what", "deviation", "finding", "time"];

/// The widest cell of each column. Of a column's numbers, only the two extremes need formatting.
pub fn widths(sheet: &Sheet) -> Vec<usize> {
    let width = |(at, unit): (usize, Unit)| {
        let (mut widest, mut extremes) = (0, None::<(f64, f64)>);
        for cell in sheet.rows.iter().filter_map(|row| row.cells.get(at)) {
            match (cell, unit) {
                (Cell::Blank, _) => {}
                (Cell::Text(words), _) => widest = widest.max(prose::width(unit.words(words))),
                (Cell::Date(_), _) => widest = widest.max(10),
                (Cell::Number(_), Unit::Amount) => widest = widest.max(7),
                (Cell::Number(number), Unit::Number(_) | Unit::Percent(_)) => {
                    let (low, high) = extremes.unwrap_or((*number, *number));
                    extremes = Some((low.min(*number), high.max(*number)));
                }
                (Cell::Integer(0..=999) | Cell::Flag(_), _) => widest = widest.max(3),
                _ => widest = widest.max(cell.show(unit).len()),
            }
        }
        extremes.map_or(widest, |(low, high)| {
            widest.max(unit.show(low).len()).max(unit.show(high).len())
        })
    };
    let mut widths: Vec<usize> =
        sheet.columns.iter().map(|column| column.unit).enumerate().map(width).collect();
    let place = |key: &str| sheet.columns.iter().position(|column| column.key == key);
    // Where every row has a ticker, its id only takes room. Filters and saved files still have it.
    if let Some((id, ticker)) = place("id").zip(place("ticker"))
        && sheet.rows.iter().all(|row| row.cells.get(ticker) != Some(&Cell::Blank))
    {
        widths[id] = 0;
    }
    widths
}

pub struct Layout {
    /// Each column in view, and its width.
    pub columns: Vec<(usize, usize)>,
    /// How many are in fact scrolled out to the left.
    pub scrolled: usize,
    pub more_to_the_right: bool,
}

/// The columns up to the name stay in view and the others scroll. A column with nothing in it takes no room.
pub fn layout(
    sheet: &Sheet,
    widths: &[usize],
    narrowest_name: Option<usize>,
    sorted: Option<usize>,
    scrolled: usize,
    room: usize,
) -> Layout {
    let heading =
        |at: usize| prose::width(&sheet.columns[at].title) + usize::from(sorted == Some(at));
    let natural = |at: usize| widths[at].max(heading(at));
    let least = |at: usize| match sheet.columns[at].unit {
        Unit::Text | Unit::Coded(_) if KEPT_WHOLE.contains(&sheet.columns[at].key.as_str()) => {
            natural(at).min(room * 2 / 5).max(heading(at))
        }
        Unit::Text if sheet.columns[at].key == "name" && room >= ROOMY => natural(at).min(room / 4),
        Unit::Text if sheet.columns[at].key == "name" && narrowest_name.is_some() => {
            natural(at).min(narrowest_name.unwrap_or_default())
        }
        Unit::Text => {
            natural(at).min(heading(at).max(NARROWEST_TEXT).max(natural(at).min(room) / 2))
        }
        _ => natural(at),
    };
    let mut filled: Vec<usize> = (0..widths.len()).filter(|at| widths[*at] > 0).collect();
    // Few rows have an override, and those are marked in the margin, so the outcome comes before it.
    let place = |key: &str| filled.iter().position(|at| sheet.columns[*at].key == key);
    if let Some((from, to)) = place("override").zip(place("outcome")).filter(|(from, to)| from < to)
    {
        filled[from..=to].rotate_left(1);
    }
    let needs = |columns: &[usize]| {
        columns.iter().map(|at| least(*at) + GAP).sum::<usize>().saturating_sub(GAP)
    };
    let name = filled.iter().take(5).position(|at| sheet.columns[*at].key == "name");
    let mut frozen = name.map_or(1, |name| name + 1).min(filled.len());
    if needs(&filled) > room && needs(&filled[..frozen]) > room * 2 / 3 && frozen > 1 {
        filled[..frozen].rotate_right(1);
        frozen = 1;
    }
    let (kept, others) = filled.split_at(frozen);
    let from = |skip: usize| [kept, &others[skip..]].concat();
    let enough = (0..others.len()).find(|skip| needs(&from(*skip)) <= room);
    let scrolled = scrolled.min(enough.unwrap_or(others.len().saturating_sub(1)));
    let mut shown = from(scrolled);
    let candidates = shown.len();
    while shown.len() > frozen + 1 && needs(&shown) > room {
        shown.pop();
    }
    let mut spare = room.saturating_sub(needs(&shown));
    let mut columns: Vec<(usize, usize)> = shown.iter().map(|at| (*at, least(*at))).collect();
    // What is left goes a cell at a time to the narrowest column that is still cut short.
    while spare > 0
        && let Some((_, width)) = columns
            .iter_mut()
            .filter(|(at, width)| *width < natural(*at))
            .min_by_key(|(_, width)| *width)
    {
        *width += 1;
        spare -= 1;
    }
    Layout { more_to_the_right: columns.len() < candidates, columns, scrolled }
}
