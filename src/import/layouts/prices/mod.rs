//! Price files. These run to millions of rows, so a row costs no allocation and blocks are read in parallel.

mod days;
mod lots;
mod plan;

use std::collections::HashMap;

use days::{check_weekdays, drop_filler};
use plan::{Columns, Plan};

use super::{Kind, Reader, actions, file_name, reference};
use crate::import::cells::{codes, number};
use crate::import::log::LeftOut;
use crate::import::parsed::Closes;
use crate::import::table::{Line, Role, Table};
use crate::market::{Action, ActionKind, ActionRow, Bars, Date, SeriesRow, ShareCount, SharesRow};

/// Ids, numbered as they are met.
#[derive(Default)]
struct Numbering {
    ids: Vec<Box<str>>,
    numbers: HashMap<Box<str>, usize>,
    last: usize,
}

impl Numbering {
    /// A file sorted by id repeats the last one, and a file sorted by date goes on to the next.
    #[inline]
    fn of(&mut self, id: &str) -> usize {
        let is_at = |number: &usize| self.ids.get(*number).is_some_and(|known| **known == *id);
        let known = [self.last, self.last + 1]
            .into_iter()
            .find(is_at)
            .or_else(|| self.numbers.get(id).copied());
        self.last = known.unwrap_or_else(|| {
            self.numbers.insert(id.into(), self.ids.len());
            self.ids.push(id.into());
            self.ids.len() - 1
        });
        self.last
    }
}

/// Whose a cell is and where it was found. `security` is a number of the block's [`Numbering`], or in a wide file a
/// position in the plan.
#[derive(Clone, Copy)]
struct Place {
    security: u32,
    line: u32,
    date: Date,
}

/// What a few price files carry beside closes.
enum Extra {
    Dividend(f64),
    Split(f64),
    Shares(f64),
    Currency(String),
}

#[derive(Default)]
struct Part {
    numbering: Numbering,
    bars: Vec<(Place, f64, f64)>,
    extras: Vec<(Place, Extra)>,
    last_currency: Option<(u32, String)>,
}

impl Part {
    #[inline]
    fn read(&mut self, line: &mut Line, plan: &Plan) {
        let shared = if plan.columns.iter().any(|set| set.date.is_none()) {
            plan.dating.of(line)
        } else {
            None
        };
        let named = plan.ids.map(|column| line.key(column).map(|id| self.numbering.of(id)));
        for (position, set) in plan.columns.iter().enumerate() {
            let (close, volume) = match plan.signed {
                true => (
                    line.value(set.close).map(f64::abs).filter(|close| *close > 0.0),
                    line.value(set.volume).filter(|v| *v >= 0.0),
                ),
                false if plan.is_series => (line.value(set.close), None),
                false => (line.positive(set.close), line.amount(set.volume)),
            };
            // One of several tables side by side may end before the others.
            let date = match set.date {
                Some(column) if close.or(volume).is_some() => line.date(column),
                _ => shared,
            };
            let Some((date, security)) = date.zip(named.unwrap_or(Some(position))) else {
                continue;
            };
            let place = Place { security: security as u32, line: line.number(), date };
            match (close, volume, set.close) {
                (Some(close), ..) => self.bars.push((
                    place,
                    close,
                    volume.map_or(f64::NAN, |volume| number::shifted(volume, plan.lot)),
                )),
                (None, Some(volume), None) => self.bars.push((place, f64::NAN, volume)),
                _ if plan.columns.len() == 1 => line.leave_out(LeftOut::NoValue, ""),
                _ => {}
            }
            let may_have_sign = !line.cell(set.close).is_ascii();
            if may_have_sign || set.dividend.or(set.split).or(set.shares).or(set.currency).is_some()
            {
                self.read_extras(line, set, place);
            }
        }
    }

    fn read_extras(&mut self, line: &mut Line, set: &Columns, place: Place) {
        let dividend =
            line.amount(set.dividend).filter(|amount| *amount > 0.0).map(Extra::Dividend);
        let split = actions::ratio(line, set.split)
            .map(|ratio| ratio.value)
            .filter(|ratio| ![0.0, 1.0].contains(ratio));
        let shares = line.amount(set.shares).filter(|shares| *shares > 0.0).map(Extra::Shares);
        let signed = number::currency(line.cell(set.close));
        let cell = signed.unwrap_or(line.text(set.currency));
        let repeated = self
            .last_currency
            .as_ref()
            .is_some_and(|(of, last)| *of == place.security && last == cell);
        let column = set.currency.or(set.close);
        let currency = column.filter(|_| !cell.is_empty() && !repeated).and_then(|column| {
            self.last_currency = Some((place.security, cell.to_owned()));
            line.accept(column, codes::currency(cell)).map(Extra::Currency)
        });
        let extras = [dividend, split.map(Extra::Split), shares, currency];
        self.extras.extend(extras.into_iter().flatten().map(|extra| (place, extra)));
    }
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let (table, plan) = (reader.table, Plan::new(reader)?);
    let titled = titled_currency(table);
    let empty = |id: &str, set: &Columns| Closes {
        id: id.into(),
        file: table.source.name.clone(),
        bars: Bars::default(),
        lines: Vec::new(),
        basis: set.basis,
        canonical: plan.canonical,
        currency: set
            .close
            .and_then(|column| table.header.headings[column].unit.currency.clone())
            .or(titled.clone()),
        dividends: Vec::new(),
    };
    let mut all: Vec<Closes> =
        plan.columns.iter().filter(|_| plan.ids.is_none()).map(|set| empty(&set.id, set)).collect();
    let (mut numbering, mut extras) = (Numbering::default(), Vec::new());
    let fold = |part: Part| {
        let numbers: Vec<usize> = part.numbering.ids.iter().map(|id| numbering.of(id)).collect();
        all.extend(numbering.ids.iter().skip(all.len()).map(|id| empty(id, &plan.columns[0])));
        let of = |place: &Place| {
            numbers.get(place.security as usize).copied().unwrap_or(place.security as usize)
        };
        for (place, close, volume) in &part.bars {
            let Closes { bars, lines, .. } = &mut all[of(place)];
            bars.dates.push(place.date);
            bars.closes.push(*close);
            bars.volumes.push(*volume);
            lines.push(place.line);
        }
        extras.extend(part.extras.into_iter().map(|(place, extra)| (of(&place), place, extra)));
    };
    table.scan(
        &plan.typed(),
        &mut reader.log,
        |part: &mut Part, line| part.read(line, &plan),
        fold,
    );
    take_extras(reader, &mut all, extras);
    let priceless: Vec<&str> =
        all.iter().filter(|closes| closes.lines.is_empty()).map(|closes| &*closes.id).collect();
    if !priceless.is_empty() && reader.log.rows > 0 {
        reader.log.warn(format!("There is no close for {}.", crate::text::some_of(priceless, 6)));
    }
    all.retain(|closes| !closes.lines.is_empty());
    keep(reader, all, plan.canonical);
    Some(())
}

pub fn titled_currency(table: &Table) -> Option<String> {
    file_name::titled(table, Role::Currency).and_then(|word| codes::known_currency(&word))
}

/// Keeps what was read as closes, volumes or a series.
pub fn keep(reader: &mut Reader, mut all: Vec<Closes>, is_canonical: bool) {
    if reader.kind == Kind::Prices && !is_canonical {
        drop_filler(reader, &mut all);
    }
    let dates = reader.table.column(Role::Date);
    let has_times =
        dates.is_some_and(|column| reader.table.sample(column).any(|cell| cell.contains(':')));
    if reader.kind == Kind::Prices && (!is_canonical || has_times) {
        check_weekdays(reader, &all);
    }
    match reader.kind {
        Kind::Volumes => reader.parsed.volumes = all,
        Kind::Series => reference::add_series(reader, all.iter().flat_map(levels).collect()),
        _ => reader.parsed.closes = all,
    }
}

fn levels(closes: &Closes) -> impl Iterator<Item = (u32, SeriesRow)> {
    let (series, bars): (std::sync::Arc<str>, _) = ((*closes.id).into(), &closes.bars);
    let rows = bars.dates.iter().zip(&bars.closes).map(move |(&date, &value)| SeriesRow {
        date,
        series: series.clone(),
        value,
    });
    closes.lines.iter().copied().zip(rows)
}

fn take_extras(reader: &mut Reader, all: &mut [Closes], mut extras: Vec<(usize, Place, Extra)>) {
    extras.sort_by_key(|(security, place, _)| (*security, place.date));
    let mut last_count = None;
    for (security, Place { line, date, .. }, extra) in extras {
        let (closes, origin) = (&mut all[security], reader.origin(line));
        let id = closes.id.clone();
        match extra {
            Extra::Dividend(amount) => closes.dividends.push((line, date, amount)),
            Extra::Split(ratio) => {
                let action = Action {
                    date,
                    kind: ActionKind::Split,
                    ratio: Some(ratio),
                    amount: None,
                    other: None,
                };
                reader.parsed.actions.push((origin, ActionRow { id, action }));
            }
            Extra::Shares(shares)
                if last_count.replace((security, shares)) != Some((security, shares)) =>
            {
                let count = ShareCount { shares: Some(shares), float: None };
                reader.parsed.shares.push((origin, SharesRow { date, id, count }));
            }
            Extra::Shares(_) => {}
            Extra::Currency(code) => match closes.currency.replace(code.clone()) {
                Some(earlier) if earlier != code => {
                    let cause = format!(
                        "{id} is in {code} here and in {earlier} before: give its closes in one \
                         currency"
                    );
                    reader.log.refuse(reader.table.problem(cause).on(line));
                }
                _ => {}
            },
        }
    }
}
