//! What a file says of constituents that come and go: lists of additions and deletions, and a column that marks them.

use std::collections::BTreeSet;

use super::{Reader, lists};
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{self, date, number};
use crate::import::limits;
use crate::import::parsed::Change;
use crate::import::problem::quoted;
use crate::import::table::{Heading, Line, Role, Table, Typed, looks_like_ticker};
use crate::market::{HoldingRow, Id};

/// A column in which a word says what happens to each row's security.
pub struct Marks {
    pub column: usize,
    pub deletions: BTreeSet<u32>,
    /// Whether every row is an addition or a deletion.
    is_whole: bool,
}

/// True for an addition and false for a deletion.
fn joins(heading: &Heading, cell: &str) -> Option<bool> {
    match cell {
        "A" | "+" | "In" | "IN" | "in" if Words::Change.has(&heading.name) => Some(true),
        "D" | "Out" | "OUT" | "out" if Words::Change.has(&heading.name) => Some(false),
        _ if Words::Addition.has(cell) => Some(true),
        _ => Words::Deletion.has(cell).then_some(false),
    }
}

pub fn marks(table: &Table) -> Option<Marks> {
    // A column of marks has few different cells, so one that has many is let go at once.
    const MOST: usize = 8;
    let headings = &table.header.headings;
    let may_mark = |column: &usize| {
        matches!(headings[*column].role, None | Some(Role::Type))
            && (headings[*column].mapped_by.is_none() || !headings[*column].name.is_empty())
            && !table.sample(*column).any(number::is_number)
    };
    let mut columns: Vec<(usize, BTreeSet<String>)> =
        (0..table.width()).filter(may_mark).map(|column| (column, BTreeSet::new())).collect();
    if columns.is_empty() {
        return None;
    }
    table.each_row(|_, cells| {
        columns.retain_mut(|(column, seen)| {
            let cell = cells.get(*column).map_or("", |cell| cell);
            if !seen.contains(cell) {
                seen.insert(cell.to_owned());
            }
            seen.len() <= MOST
        });
    });
    let is_mark = |column: usize, cell: &String| joins(&headings[column], cell).is_some();
    columns.retain(|(column, seen)| seen.iter().any(|cell| is_mark(*column, cell)));
    // A rating may be `Add` too, so a column with deletions comes first.
    let deletes = |(column, seen): &(usize, BTreeSet<String>)| {
        seen.iter().any(|cell| joins(&headings[*column], cell) == Some(false))
    };
    let (column, seen) = columns.into_iter().min_by_key(|column| !deletes(column))?;
    let mut deletions = BTreeSet::new();
    table.each_row(|line, cells| {
        let mark = cells.get(column).and_then(|cell| joins(&headings[column], cell));
        deletions.extend((mark == Some(false)).then_some(line));
    });
    Some(Marks { column, deletions, is_whole: seen.iter().all(|cell| is_mark(column, cell)) })
}

/// The column that lists the securities that are added, or those that are deleted. Of `Added Ticker` and
/// `Added Security`, it is the first.
fn listing(table: &Table, words: Words) -> Option<usize> {
    let header = &table.header;
    let is_listing = |column: &usize| {
        let (heading, above) = (&header.headings[*column], header.above.get(*column));
        let is_under =
            heading.role == Some(Role::Id) && above.is_some_and(|above| words.has(above));
        let names_ids = words.has(&heading.name)
            || heading
                .name
                .split('_')
                .all(|word| words.has(word) || Words::Id.has(word) || Words::Ids.has(word));
        let is_no_id = |cell: &str| {
            date::is_spelled_date(cell)
                || (cell.len() > 1 && cells::flag(cell).is_some())
                || (cell.contains('.') && number::is_number(cell))
        };
        // Above a column of closes, ADD is a ticker.
        let is_ticker =
            looks_like_ticker(&heading.text) && table.sample(*column).all(number::is_number);
        (is_under || (words.within(&heading.name) && names_ids))
            && !is_ticker
            && !table.sample(*column).any(is_no_id)
    };
    (0..table.width()).find(is_listing)
}

pub fn are_in_columns(table: &Table) -> bool {
    let columns = [Words::Addition, Words::Deletion].map(|words| listing(table, words));
    columns.iter().any(Option::is_some)
        && table.column(Role::Id).is_none_or(|id| columns.contains(&Some(id)))
}

/// Whether the table is nothing but additions and deletions.
pub fn are_listed(table: &Table) -> bool {
    let others =
        [Role::From, Role::Weight, Role::MarketValue, Role::Close, Role::Score, Role::Amount];
    let is_marked = || {
        // A field may be `Included` or `Excluded` too, so the heading or the user must speak of a list.
        let is_named = table.mapping.name.is_some();
        let has_mark = |(column, heading): (usize, &Heading)| {
            (is_named || Words::Change.within(&heading.name) || heading.role == Some(Role::Type))
                && table.sample(column).any(|cell| joins(heading, cell).is_some())
        };
        table.has(Role::Id)
            && (is_named || table.has(Role::Date))
            && table.header.headings.iter().enumerate().any(has_mark)
            && marks(table).is_some_and(|marks| marks.is_whole)
    };
    !others.into_iter().any(|role| table.has(role)) && (are_in_columns(table) || is_marked())
}

/// The ids in a cell such as `ORVX, ELKO` or `['ORVX', 'ELKO']`.
fn ids_in(line: &mut Line, column: usize) -> Vec<Id> {
    let parts = line.stored_text(column).split([',', ';', '|', '\n']);
    let bare =
        parts.map(|part| part.trim_matches(|c: char| c.is_whitespace() || "[]'\"".contains(c)));
    let ids: Vec<&str> = bare.filter(|id| !cells::is_missing_text(id)).collect();
    let is_id = |id: &&str| {
        id.len() <= limits::ID_BYTES
            && !id.contains(char::is_control)
            && (looks_like_ticker(id) || !id.contains(char::is_whitespace))
    };
    match ids.iter().find(|id| !is_id(id)) {
        Some(odd) => {
            line.refuse(column, format!("{} is not an id", quoted(odd))).unwrap_or_default()
        }
        None => ids.into_iter().map(Id::from).collect(),
    }
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let table = reader.table;
    let (naming, dating) = (lists::naming(reader, [Role::Universe, Role::Index]), reader.dating());
    let (naming, dating) = (naming?, dating?);
    let mut lists = Vec::new();
    let mut marked = None;
    if are_in_columns(table) {
        for (words, joins, name) in
            [(Words::Addition, true, "additions"), (Words::Deletion, false, "deletions")]
        {
            lists.extend(
                listing(table, words).inspect(|at| reader.mark(*at, name)).map(|at| (at, joins)),
            );
        }
    } else {
        let ([id], marks) = (reader.need([Role::Id])?, marks(table)?);
        reader.mark(marks.column, "addition or deletion");
        marked = Some((id, marks.deletions));
    }
    reader.log.note(
        "A change counts from its date: that is an addition's first day in, and a deletion's \
         first day out.",
    );
    let rows = table.read(&Typed::new([dating.column()], []), &mut reader.log, |line| {
        let (universe, date) = (naming.of(line), dating.of(line));
        let mut moves = Vec::new();
        if let Some((id, deletions)) = &marked {
            moves.push((Id::from(line.key(*id)?), !deletions.contains(&line.number())));
        }
        for (column, joins) in &lists {
            moves.extend(ids_in(line, *column).into_iter().map(|id| (id, *joins)));
        }
        Some((universe?, date?, moves))
    });
    for (line, (universe, date, moves)) in rows {
        for (id, joins) in moves {
            let change = Change { universe: universe.clone(), id, date, joins };
            reader.parsed.changes.push((reader.origin(line), change));
        }
    }
    Some(())
}

/// The column in which each cell is a whole day's list.
pub fn whole_lists(table: &Table) -> Option<usize> {
    let is_list = |column: &usize| {
        Words::Ids.has(&table.header.headings[*column].name)
            && table.sample(*column).any(|cell| cell.contains([',', ';', '|']))
    };
    (0..table.width()).find(is_list).filter(|_| table.has(Role::Date) && !table.has(Role::Id))
}

pub fn read_whole_lists(reader: &mut Reader) -> Option<()> {
    let (column, naming) =
        (whole_lists(reader.table)?, lists::naming(reader, [Role::Index, Role::Universe])?);
    let [date] = reader.need([Role::Date])?;
    reader.mark(column, "ids");
    let rows = reader.table.read(&Typed::new([Some(date)], []), &mut reader.log, |line| {
        Some((naming.of(line)?, line.date(date)?, ids_in(line, column)))
    });
    for (line, (index, date, ids)) in rows {
        for id in ids {
            let row = HoldingRow { index: index.clone(), date, id, weight: None };
            reader.parsed.holdings.push((reader.origin(line), row));
        }
    }
    Some(())
}
