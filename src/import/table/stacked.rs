//! Headers that name both a security and a measure for each column.

use super::header::{Choice, headings};
use super::rows::Row;
use super::{Heading, Role, looks_like_ticker};
use crate::import::mapping::Mapping;

/// A header of two rows or three, in either order: one of measures, one of securities, and perhaps one that says `Date`.
pub fn stacked(above: &[Row], mapping: &Mapping) -> Option<Choice> {
    let last_three = || above.iter().enumerate().rev().take(3);
    let (measures, named) = last_three().find(|(_, row)| {
        let roles: Vec<_> = headings(row, mapping).iter().skip(1).map(|h| h.role).collect();
        let closes =
            roles.iter().filter(|role| matches!(role, Some(Role::Close | Role::AdjustedClose)));
        let known = roles.iter().flatten().count();
        closes.count() > 0 && known * 2 > roles.len() && !roles.contains(&Some(Role::Id))
    })?;
    let dates = headings(named, mapping).iter().filter(|h| h.role == Some(Role::Date)).count();
    let (securities, _) = last_three().find(|(at, row)| {
        let label = Heading::new(row.cell(0), mapping);
        let cells = row.cells.iter().skip(1).filter(|cell| !cell.is_empty());
        let is_labelled = label.text.is_empty()
            || matches!(label.role, Some(Role::Id | Role::Name))
            || label.name == "symbols";
        // Tables that stand side by side each have their security above their own dates.
        let is_side_by_side = dates > 1 && looks_like_ticker(row.cell(0));
        *at != measures
            && (is_side_by_side || (is_labelled && !row.cell(1).is_empty()))
            && cells.clone().filter(|cell| looks_like_ticker(cell)).count() * 4 > cells.count() * 3
    })?;
    Some(((4, 0, named.extent()), measures, Some(securities)))
}

/// Parts headings such as `AAPL.Close`, `Volume_AAPL` and `('Close', 'AAPL')` into a measure and a security, if most are so.
pub fn unjoin(headings: &mut [Heading], mapping: &Mapping) -> Option<Vec<String>> {
    let part = |heading: &Heading| {
        let text = heading.text.replace(['(', ')', '\'', ','], "");
        let halves =
            text.match_indices(['.', '_', ' ']).map(|(at, _)| (&text[..at], &text[at + 1..]));
        let mut either_way =
            halves.flat_map(|(left, right)| [(left, right), (right, left)]).take(16);
        either_way.find_map(|(id, measure)| {
            let measure =
                Some(measure).filter(|_| heading.role.is_none() && looks_like_ticker(id))?;
            let measure = Heading::new(measure, mapping);
            let priced = matches!(
                measure.role?,
                Role::Close | Role::AdjustedClose | Role::Volume | Role::Intraday
            );
            (priced && measure.name.len() > 2).then(|| (id.to_owned(), measure))
        })
    };
    let parts: Vec<_> = headings.iter().map(part).collect();
    let has = |role| headings.iter().any(|heading| heading.role == Some(role));
    let closes = parts
        .iter()
        .flatten()
        .any(|(_, measure)| matches!(measure.role, Some(Role::Close | Role::AdjustedClose)));
    if !closes
        || has(Role::Id)
        || has(Role::Close)
        || parts.iter().flatten().count() * 2 < headings.len()
    {
        return None;
    }
    let apply = |(heading, part): (&mut Heading, Option<(String, Heading)>)| {
        let Some((id, measure)) = part else { return String::new() };
        *heading = measure;
        id
    };
    Some(headings.iter_mut().zip(parts).map(apply).collect())
}

/// A merged cell names its own column and the blank ones after it.
pub fn spread(row: &Row, width: usize) -> Vec<String> {
    let mut last = "";
    let fill = |column| {
        last = Some(row.cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(last);
        if column == 0 { String::new() } else { last.to_owned() }
    };
    (0..width).map(fill).collect()
}
