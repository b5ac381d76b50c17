//! A parent universe's spells.

use std::collections::BTreeSet;

use super::lists::{is_canonical, naming};
use super::{Reader, changes};
use crate::import::cells::date;
use crate::import::mapping::Ends;
use crate::import::problem::quoted;
use crate::import::settings::ENDS;
use crate::import::table::{Role, Typed};
use crate::market::MemberRow;

pub fn read(reader: &mut Reader) -> Option<()> {
    let table = reader.table;
    if changes::are_listed(table) {
        return changes::read(reader);
    }
    let (columns, naming) =
        (reader.need([Role::Id, Role::From]), naming(reader, [Role::Universe, Role::Index]));
    let ([id, from], naming, until) = (columns?, naming?, reader.take(Role::To));
    let holds_dates = |column: &usize| {
        reader.uses[*column].is_none()
            && !table.header.headings[*column].name.is_empty()
            && table.sample(*column).any(date::is_spelled_date)
    };
    if let Some(column) = (0..table.width()).find(holds_dates).filter(|_| until.is_none()) {
        let cause = format!(
            "has no column `to`, and {} holds dates: read it as `to` if they end the spells, or \
             else as `ignore`",
            quoted(&table.label(column))
        );
        reader.ask_about(column, "to", cause);
    }
    let ends = table.mapping.ends.filter(|_| !is_canonical(table));
    let rows = table.read(&Typed::new([Some(from), until], []), &mut reader.log, |line| {
        let (universe, id) = (naming.of(line), line.key(id));
        let (from, end) = (line.date(from), line.optional_date(until));
        let to =
            if ends == Some(Ends::FirstDayOut) { end.and_then(|end| end.pred_opt()) } else { end };
        match (from?, to.zip(until)) {
            (from, Some((to, column))) if to < from => {
                line.refuse(column, format!("the spell ends on {to}, before it begins on {from}"))
            }
            (from, _) => Some(MemberRow { universe: universe?, id: id?.into(), from, to }),
        }
    });
    if let Some((line, column)) = overlap(&rows).zip(until).filter(|_| ends.is_none()) {
        let cause =
            "most spells end on a day that another starts, so an end may be the first day out";
        if is_canonical(table) {
            reader.log.warn(
                "Most spells end on a day that another starts. Both ends are included, so both \
                 names are members on such a day.",
            );
        } else {
            reader
                .log
                .refuse(table.problem(cause).on(line).under(&table.label(column)).asking(&ENDS));
        }
    }
    reader.parsed.members = reader.placed(rows);
    Some(())
}

/// The line of the first spell that ends on the day that another name's starts, if most do. One name that replaces
/// another is not a member on the same day.
fn overlap(rows: &[(u32, MemberRow)]) -> Option<u32> {
    let starts: BTreeSet<_> =
        rows.iter().map(|(_, row)| (&row.universe, row.from, &row.id)).collect();
    // Open spells are often given an end far ahead.
    let last_start = rows.iter().map(|(_, row)| row.from).max()?;
    let ended = rows.iter().filter_map(|(line, row)| Some((*line, row, row.to?)));
    let ended: Vec<_> = ended.filter(|(.., to)| *to <= last_start).collect();
    let least = "".into();
    let meets_a_start = |(_, row, to): &&(u32, &MemberRow, _)| {
        let later = starts.range((&row.universe, *to, &least)..);
        let mut same_day =
            later.take_while(|(universe, from, _)| (*universe, from) == (&row.universe, to));
        same_day.any(|(.., id)| **id != row.id)
    };
    let meeting: Vec<u32> = ended.iter().filter(meets_a_start).map(|(line, ..)| *line).collect();
    meeting.first().copied().filter(|_| meeting.len() * 2 > ended.len())
}
