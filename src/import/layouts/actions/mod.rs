//! Corporate actions, each with the columns that its type needs and none that it does not.

mod stock_dividends;

use super::{Reader, file_name};
use crate::import::cells::codes;
use crate::import::cells::number::{self, Readings};
use crate::import::parsed::Payment;
use crate::import::problem::quoted;
use crate::import::table::{Heading, Line, Role, Table, Typed};
use crate::market::{Action, ActionKind, ActionRow, Date, Id};

/// A ratio as written.
#[derive(Clone, Copy)]
pub struct Ratio {
    pub value: f64,
    /// Written as `5%` or `1:20`, which for a stock dividend count the new shares.
    proportion: bool,
}

/// `2`, `0.5`, `5%`, or new for old: `3:2`, `3/2`, `3-for-2`.
pub fn ratio(line: &mut Line, column: Option<usize>) -> Option<Ratio> {
    let (column, cell) = (column?, line.cell(column).to_lowercase());
    let sides = [":", "-for-", " for ", "/"].iter().find_map(|mark| cell.split_once(mark));
    let side = |text: &str| match number::readings(text.trim()) {
        Readings::Same(figure) | Readings::Only(_, figure) => Some(figure.value),
        _ => None,
    };
    let ratio = match sides.and_then(|(new, old)| Some(side(new)? / side(old)?)) {
        Some(value) => {
            line.log.note("A ratio such as 3:2 is read as three new shares for two old.");
            Ratio { value, proportion: true }
        }
        None => Ratio { value: line.value(column)?, proportion: cell.ends_with('%') },
    };
    if !(ratio.value.is_finite() && ratio.value >= 0.0) {
        return line.refuse(column, format!("{} is not a ratio above 0", quoted(&cell)));
    }
    Some(ratio)
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Needed,
    Optional,
    Unused,
}

/// What each type makes of `ratio`, `amount` and `other`.
fn needs(kind: ActionKind) -> [Need; 3] {
    use Need::*;
    match kind {
        ActionKind::Split | ActionKind::StockDividend => [Needed, Unused, Unused],
        ActionKind::Dividend | ActionKind::SpecialDividend => [Unused, Needed, Unused],
        ActionKind::Rights => [Needed, Needed, Unused],
        ActionKind::Spinoff | ActionKind::Merger => [Optional; 3],
        ActionKind::Delisting => [Unused, Optional, Optional],
    }
}

/// What is wrong with an action, and the position among ratio, amount and other of the cell at fault.
fn fault(id: &str, action: &Action) -> Option<(usize, String)> {
    let (name, needs) = (action.kind.name(), needs(action.kind));
    let given = [action.ratio.is_some(), action.amount.is_some(), action.other.is_some()];
    for (at, column) in ["ratio", "amount", "other"].into_iter().enumerate() {
        match (needs[at], given[at]) {
            (Need::Needed, false) if at == 0 => {
                return Some((at, format!("a {name} needs a ratio above 0")));
            }
            (Need::Needed, false) => return Some((at, format!("a {name} needs its {column}"))),
            (Need::Unused, true) => {
                return Some((at, format!("a {name} has no {column}: leave it blank")));
            }
            _ => {}
        }
    }
    match (action.kind, given) {
        _ if action.other.as_deref() == Some(id) => {
            Some((2, format!("{id} cannot be its own other party")))
        }
        (ActionKind::Spinoff, [false, false, _] | [_, false, false]) => Some((
            1,
            "a spinoff needs its value as amount, or the child as other and a ratio".into(),
        )),
        _ => None,
    }
}

struct Read {
    row: ActionRow,
    /// Of its [`Ratio`].
    proportion: bool,
    currency: Option<String>,
}

struct Columns {
    /// Where a fault is placed that has no column of its own.
    typed_by: usize,
    ratios: Option<usize>,
    amounts: Option<usize>,
    others: Option<usize>,
    currencies: Option<usize>,
}

impl Columns {
    fn action(
        &self,
        line: &mut Line,
        id: &str,
        date: Date,
        (kind, ratio, amount): (ActionKind, Option<Ratio>, Option<f64>),
    ) -> Option<Read> {
        let other =
            match self.others.filter(|column| !matches!(line.cell(*column), "" | "-" | "#N/A")) {
                Some(column) => Some(Id::from(line.key(column)?)),
                None => None,
            };
        // Many files fill the column that a type does not use with the number that changes nothing.
        let (uses_ratio, needs_amount) =
            (needs(kind)[0] != Need::Unused, needs(kind)[1] == Need::Needed);
        let ratio = ratio.filter(|ratio| ratio.value != 0.0 && (uses_ratio || ratio.value != 1.0));
        let amount = amount.filter(|amount| needs_amount || *amount != 0.0);
        let action = Action { date, kind, ratio: ratio.map(|ratio| ratio.value), amount, other };
        if let Some((at, cause)) = fault(id, &action) {
            return line.refuse(
                [self.ratios, self.amounts, self.others][at].unwrap_or(self.typed_by),
                cause,
            );
        }
        let stated = self.currencies.filter(|column| !line.text(*column).is_empty());
        let stated =
            stated.and_then(|column| line.accept(column, codes::currency(line.cell(column))));
        let currency = number::currency(line.cell(self.amounts)).map(str::to_owned).or(stated);
        let proportion = ratio.is_some_and(|ratio| ratio.proportion);
        Some(Read { row: ActionRow { id: id.into(), action }, proportion, currency })
    }
}

/// Beside an ex-date, a plain `Date` is that of the announcement or the payment.
fn ex_date(table: &Table) -> Option<usize> {
    let is_ex =
        |heading: &Heading| heading.role == Some(Role::Date) && heading.name.starts_with("ex");
    let is_mapped =
        |heading: &Heading| heading.role == Some(Role::Date) && heading.mapped_by.is_some();
    let headings = &table.header.headings;
    headings.iter().position(is_ex).filter(|_| !headings.iter().any(is_mapped))
}

/// Whether a table with an amount or a ratio says that it is of actions.
pub fn is_announced(table: &Table) -> bool {
    ex_date(table).is_some() || codes::mentions(&table.source.stem, "splits|dividends")
}

/// The types of action in a table that has no column for that. With two, a row may hold either or both.
fn implied(table: &Table) -> Vec<ActionKind> {
    let is_named = |word| codes::mentions(&table.source.stem, word);
    let is_plain = !is_named("special|stock dividends|reverse");
    let has =
        |own, general, word| table.has(own) || (table.has(general) && is_named(word) && is_plain);
    let kinds = [
        (has(Role::Split, Role::Ratio, "splits"), ActionKind::Split),
        (has(Role::Dividend, Role::Amount, "dividends"), ActionKind::Dividend),
    ];
    kinds
        .into_iter()
        .filter(|(is_in, _)| *is_in && !table.has(Role::Type))
        .map(|(_, kind)| kind)
        .collect()
}

/// A type as written, given the row's ratio.
fn kind_of(cell: &str, ratio: Option<Ratio>, by_ex_date: bool) -> Result<ActionKind, String> {
    let rises = ratio.filter(|ratio| ratio.value > 1.0);
    match rises.filter(|_| codes::mentions(cell, "reverse|consolidation")) {
        Some(Ratio { value, .. }) => Err(format!(
            "{} leaves fewer shares, and the ratio is {value}: write new for old, as 1:{value}",
            quoted(cell)
        )),
        None if by_ex_date && cell.eq_ignore_ascii_case("cash") => Ok(ActionKind::Dividend),
        None => codes::action_kind(cell),
    }
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let (table, implied) = (reader.table, implied(reader.table));
    let (date, typed_by) = match (ex_date(table), implied.is_empty()) {
        (Some(date), is_typed) => {
            reader.mark(date, Role::Date.name());
            (date, if is_typed { reader.need([Role::Type])?[0] } else { date })
        }
        (None, false) => reader.need([Role::Date]).map(|[date]| (date, date))?,
        (None, true) => reader.need([Role::Date, Role::Type])?.into(),
    };
    let by_ex_date = ex_date(table).is_some();
    let id = reader.take(Role::Id);
    reader.unnamed = id.is_none();
    let only = if id.is_none() { file_name::id_of(table, &mut reader.log)? } else { String::new() };
    let ratios = reader.take(Role::Ratio).or_else(|| reader.take(Role::Split));
    let amounts = reader.take(Role::Amount).or_else(|| reader.take(Role::Dividend));
    let (others, currencies) = (reader.take(Role::Other), reader.take(Role::Currency));
    let columns = Columns { typed_by, ratios, amounts, others, currencies };
    let rows = table.read(&Typed::new([Some(date)], [ratios, amounts]), &mut reader.log, |line| {
        let problems = line.log.problems.len();
        let (date, id) =
            (line.date(date), id.map_or(Some(only.as_str()), |column| line.key(column)));
        let (ratio, amount) = (ratio(line, ratios), line.amount(amounts));
        let given = match implied[..] {
            [] => vec![(
                line.accept(typed_by, kind_of(line.cell(typed_by), ratio, by_ex_date))?,
                ratio,
                amount,
            )],
            [kind] => vec![(kind, ratio, amount)],
            _ => {
                let split = ratio.filter(|ratio| ![0.0, 1.0].contains(&ratio.value));
                let split = split.map(|ratio| (ActionKind::Split, Some(ratio), None));
                let paid = amount.filter(|amount| *amount > 0.0);
                split
                    .into_iter()
                    .chain(paid.map(|_| (ActionKind::Dividend, None, amount)))
                    .collect()
            }
        };
        let (date, id) = date.zip(id).filter(|_| line.log.problems.len() == problems)?;
        given
            .into_iter()
            .map(|given| columns.action(line, id, date, given))
            .collect::<Option<Vec<_>>>()
    });
    let each = |(line, reads): (u32, Vec<Read>)| reads.into_iter().map(move |read| (line, read));
    let mut rows: Vec<(u32, Read)> = rows.into_iter().flat_map(each).collect();
    stock_dividends::settle(reader, ratios, &mut rows);
    let headed = amounts.and_then(|column| table.header.headings[column].unit.currency.as_ref());
    let is_download = implied.contains(&ActionKind::Dividend);
    for (line, Read { currency, .. }) in &rows {
        let currency = currency.as_ref().or(headed).cloned();
        if is_download || currency.is_some() {
            reader.parsed.payments.insert(reader.origin(*line), Payment { currency, is_download });
        }
    }
    reader.parsed.actions = reader.placed(rows.into_iter().map(|(line, read)| (line, read.row)));
    Some(())
}
