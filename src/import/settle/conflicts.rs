//! Two rows with one key: kept once if they agree, and refused, naming both, if they do not.

use std::collections::BTreeMap;

use super::problem;
use crate::import::haul::{Closes, Haul, Origin, Rows};
use crate::import::log::Log;
use crate::import::problem::Problem;
use crate::import::report::Told;
use crate::market::{ActionKind, Bars, Date, Id, Tables};
use crate::text;

/// The problem of the later of two rows, each given with what it says.
pub fn conflict(
    (first, earlier): (&Origin, String),
    (second, later): (&Origin, String),
) -> Problem {
    let place = match first.file == second.file {
        true => format!("line {}", first.line),
        false => format!("{}, line {}", first.file, first.line),
    };
    problem(second, format!("this row conflicts with {place}. Here: {later}. There: {earlier}"))
}

pub fn distinct(haul: Haul, log: &mut Log) -> Tables {
    let mut sift = Sift { log, repeats: 0 };
    let tables = Tables {
        prices: sift.prices(haul.closes),
        shares: sift.rows(haul.shares, |a, b| (&a.id, a.date).cmp(&(&b.id, b.date))),
        actions: sift.rows(haul.actions, |a, b| {
            let (x, y) = (&a.action, &b.action);
            (&a.id, x.date, x.kind, &x.other).cmp(&(&b.id, y.date, y.kind, &y.other))
        }),
        fields: sift
            .rows(haul.fields, |a, b| (&a.id, a.date, &a.name).cmp(&(&b.id, b.date, &b.name))),
        members: sift.rows(haul.members, |a, b| {
            (&a.universe, &a.id, a.from).cmp(&(&b.universe, &b.id, b.from))
        }),
        holdings: sift
            .rows(haul.holdings, |a, b| (&a.index, a.date, &a.id).cmp(&(&b.index, b.date, &b.id))),
        fx: sift.rows(haul.fx, |a, b| (&a.currency, a.date).cmp(&(&b.currency, b.date))),
        factors: sift.rows(haul.factors, |a, b| (&a.factor, a.date).cmp(&(&b.factor, b.date))),
        tax: sift.rows(haul.tax, |a, b| a.country.cmp(&b.country)),
        closures: sift
            .rows(haul.closures, |a, b| (&a.calendar, a.date).cmp(&(&b.calendar, b.date))),
        series: sift.rows(haul.series, |a, b| (&a.series, a.date).cmp(&(&b.series, b.date))),
        ..Tables::default()
    };
    sift.finish();
    tables
}

/// Two sources often date one split a day or two apart, and keeping both would apply it twice.
/// A file that lists both is taken at its word.
pub fn twin_splits(haul: &Haul, known: &Tables, log: &mut Log) {
    type Sources<'a> = (f64, Vec<Option<&'a Origin>>);
    let mut splits: BTreeMap<&Id, BTreeMap<(Date, ActionKind), Sources>> = BTreeMap::new();
    let imported = haul.actions.iter().map(|(origin, row)| (Some(origin), row));
    for (origin, row) in known.actions.iter().map(|row| (None, row)).chain(imported) {
        let Some(ratio) = row.action.split_ratio() else { continue };
        let key = (row.action.date, row.action.kind);
        let split = splits.entry(&row.id).or_default().entry(key).or_default();
        split.0 = ratio;
        split.1.push(origin);
    }
    let file = |origin: &Option<&Origin>| origin.map(|origin| origin.file.clone());
    for (id, own) in splits {
        let own: Vec<_> = own.into_iter().filter(|(_, (ratio, _))| *ratio != 1.0).collect();
        for pair in own.windows(2) {
            let [((first, _), (ratio, one)), ((second, _), (again, other))] = pair else {
                continue;
            };
            let is_twin = (*second - *first).num_days() <= 7
                && (ratio / again - 1.0).abs() < 0.001
                && !one.iter().any(|origin| other.iter().any(|other| file(other) == file(origin)));
            if let Some(origin) = other.iter().chain(one).flatten().next().filter(|_| is_twin) {
                let cause = format!(
                    "{id} would split by {ratio} on both {first} and {second}. If a stored date is wrong, give that day a ratio of 1; if both are right, list them in one file"
                );
                log.refuse(problem(origin, cause));
            }
        }
    }
}

/// Puts each file's closes in date order, one to a date, and gives them the volumes that came in files of their own.
pub fn order_closes(haul: &mut Haul, log: &mut Log) {
    let mut sift = Sift { log, repeats: 0 };
    for closes in haul.closes.iter_mut().chain(&mut haul.volumes) {
        if !closes.bars.dates.is_sorted_by(|a, b| a < b) {
            let (bars, origins) = sift.merged(&[closes]);
            (closes.bars, closes.lines) = (bars, origins.iter().map(|(_, line)| *line).collect());
        }
    }
    sift.finish();
    let mut by_id: BTreeMap<Id, Vec<&mut Closes>> = BTreeMap::new();
    for closes in &mut haul.closes {
        by_id.entry(closes.id.clone()).or_default().push(closes);
    }
    for volumes in haul.volumes.drain(..) {
        let Some(priced) = by_id.get_mut(&volumes.id) else {
            let cause =
                format!("{} has volumes and no closes: import the two files together", volumes.id);
            log.refuse(Problem::new(&volumes.file, cause));
            continue;
        };
        for closes in priced {
            for (row, date) in closes.bars.dates.iter().enumerate() {
                let Ok(at) = volumes.bars.dates.binary_search(date) else { continue };
                let (volume, own) = (volumes.bars.volumes[at], closes.bars.volumes[row]);
                if !own.is_nan() && own != volume {
                    let first = Origin { file: closes.file.clone(), line: closes.lines[row] };
                    let second = Origin { file: volumes.file.clone(), line: volumes.lines[at] };
                    let told = |volume: f64| format!("{} on {date}, volume {volume}", volumes.id);
                    log.refuse(conflict((&first, told(own)), (&second, told(volume))));
                }
                closes.bars.volumes[row] = volume;
            }
        }
    }
}

struct Sift<'a> {
    log: &'a mut Log,
    repeats: usize,
}

impl Sift<'_> {
    fn finish(self) {
        if self.repeats > 0 {
            self.log.note(format!(
                "Read once: {} that said the same as another.",
                text::count(self.repeats, "row")
            ));
        }
    }

    /// The sort is stable, so of two rows with one key the earlier in the files comes first.
    fn rows<T: PartialEq + Told>(
        &mut self,
        mut rows: Rows<T>,
        by_key: impl Fn(&T, &T) -> std::cmp::Ordering,
    ) -> Vec<T> {
        rows.sort_by(|a, b| by_key(&a.1, &b.1));
        rows.dedup_by(|later, earlier| {
            let same_key = by_key(&later.1, &earlier.1).is_eq();
            if same_key && later.1 == earlier.1 {
                self.repeats += 1;
            } else if same_key {
                self.log
                    .refuse(conflict((&earlier.0, earlier.1.told()), (&later.0, later.1.told())));
            }
            same_key
        });
        rows.into_iter().map(|(_, row)| row).collect()
    }

    fn prices(&mut self, all: Vec<Closes>) -> BTreeMap<Id, Bars> {
        let mut by_id: BTreeMap<Id, Vec<Closes>> = BTreeMap::new();
        for closes in all {
            by_id.entry(closes.id.clone()).or_default().push(closes);
        }
        let one = |(id, mut parts): (Id, Vec<Closes>)| match parts.as_mut_slice() {
            [only] => (id, std::mem::take(&mut only.bars)),
            several => (id, self.merged(&several.iter().collect::<Vec<_>>()).0),
        };
        by_id.into_iter().map(one).collect()
    }

    /// One security's rows in date order, with the part and the line that each came from.
    fn merged(&mut self, parts: &[&Closes]) -> (Bars, Vec<(usize, u32)>) {
        let rows = parts
            .iter()
            .enumerate()
            .flat_map(|(at, part)| (0..part.lines.len()).map(move |row| (at, row)));
        let mut rows: Vec<(usize, usize)> = rows.collect();
        rows.sort_by_key(|(at, row)| parts[*at].bars.dates[*row]);
        let (mut bars, mut origins) = (Bars::default(), Vec::<(usize, u32)>::new());
        let agree = |a: f64, b: f64| a == b || a.is_nan() || b.is_nan();
        for (at, row) in rows {
            let part = parts[at];
            let (date, close, volume) =
                (part.bars.dates[row], part.bars.closes[row], part.bars.volumes[row]);
            let Some(last) =
                bars.dates.len().checked_sub(1).filter(|last| bars.dates[*last] == date)
            else {
                bars.set(date, close, volume);
                origins.push((at, part.lines[row]));
                continue;
            };
            if agree(close, bars.closes[last]) && agree(volume, bars.volumes[last]) {
                bars.volumes[last] = bars.volumes[last].max(volume);
                self.repeats += 1;
            } else if !self.log.is_full() {
                let first =
                    Origin { file: parts[origins[last].0].file.clone(), line: origins[last].1 };
                let second = Origin { file: part.file.clone(), line: part.lines[row] };
                let earlier = (&part.id, date, bars.closes[last], bars.volumes[last]).told();
                self.log.refuse(conflict(
                    (&first, earlier),
                    (&second, (&part.id, date, close, volume).told()),
                ));
            }
        }
        (bars, origins)
    }
}
