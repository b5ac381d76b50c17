//! Two rows with one key: kept once if they agree, and refused, naming both, if they do not.

use std::collections::{BTreeMap, BTreeSet};

use super::problem;
use crate::import::in_words::InWords;
use crate::import::log::Log;
use crate::import::parsed::{Closes, Origin, Parsed, Rows};
use crate::import::problem::Problem;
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
    let other_line = (first.file == second.file).then_some(first.line);
    let cause = format!("this row conflicts with {place}. Here: {later}. There: {earlier}");
    Problem { other_line, ..problem(second, cause) }
}

/// Nothing says which of two rows that conflict is right, so if bad rows are skipped both are.
pub fn reject_both(first: (&Origin, String), second: (&Origin, String), log: &mut Log) {
    if log.skips {
        log.reject(conflict(second.clone(), first.clone()));
    }
    log.reject(conflict(first, second));
}

pub fn distinct(parsed: Parsed, log: &mut Log) -> Tables {
    let mut duplicates = Duplicates { log, repeats: 0 };
    let tables = Tables {
        prices: duplicates.prices(parsed.closes),
        shares: duplicates.rows(parsed.shares, |a, b| (&a.id, a.date).cmp(&(&b.id, b.date))),
        actions: duplicates.rows(parsed.actions, |a, b| {
            let (x, y) = (&a.action, &b.action);
            (&a.id, x.date, x.kind, &x.other).cmp(&(&b.id, y.date, y.kind, &y.other))
        }),
        fields: duplicates
            .rows(parsed.fields, |a, b| (&a.id, a.date, &a.name).cmp(&(&b.id, b.date, &b.name))),
        members: duplicates.rows(parsed.members, |a, b| {
            (&a.universe, &a.id, a.from).cmp(&(&b.universe, &b.id, b.from))
        }),
        holdings: duplicates.rows(parsed.holdings, |a, b| {
            (&a.index, a.date, &a.id).cmp(&(&b.index, b.date, &b.id))
        }),
        fx: duplicates.rows(parsed.fx, |a, b| (&a.currency, a.date).cmp(&(&b.currency, b.date))),
        factors: duplicates
            .rows(parsed.factors, |a, b| (&a.factor, a.date).cmp(&(&b.factor, b.date))),
        tax: duplicates.rows(parsed.tax, |a, b| a.country.cmp(&b.country)),
        closures: duplicates
            .rows(parsed.closures, |a, b| (&a.calendar, a.date).cmp(&(&b.calendar, b.date))),
        series: duplicates
            .rows(parsed.series, |a, b| (&a.series, a.date).cmp(&(&b.series, b.date))),
        ..Tables::default()
    };
    duplicates.finish();
    tables
}

/// Two sources often date one split a day or two apart, and keeping both would apply it twice.
/// A file that lists both is taken at its word.
pub fn twin_splits(parsed: &Parsed, known: &Tables, log: &mut Log) {
    type Sources<'a> = (f64, Vec<Option<&'a Origin>>);
    let mut splits: BTreeMap<&Id, BTreeMap<(Date, ActionKind), Sources>> = BTreeMap::new();
    let imported = parsed.actions.iter().map(|(origin, row)| (Some(origin), row));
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
                    "{id} would split by {ratio} on both {first} and {second}. If a stored date \
                     is wrong, give that day a ratio of 1; if both are right, list them in one \
                     file"
                );
                log.refuse(problem(origin, cause));
            }
        }
    }
}

/// Puts each file's closes in date order, one to a date, and gives them the volumes that came in files of their own.
pub fn order_closes(parsed: &mut Parsed, log: &mut Log) {
    let mut duplicates = Duplicates { log, repeats: 0 };
    for closes in parsed.closes.iter_mut().chain(&mut parsed.volumes) {
        if !closes.bars.dates.is_sorted_by(|a, b| a < b) {
            let (bars, origins) = duplicates.merged(&[closes]);
            (closes.bars, closes.lines) = (bars, origins.iter().map(|(_, line)| *line).collect());
        }
    }
    duplicates.finish();
    let mut by_id: BTreeMap<Id, Vec<&mut Closes>> = BTreeMap::new();
    for closes in &mut parsed.closes {
        by_id.entry(closes.id.clone()).or_default().push(closes);
    }
    for volumes in parsed.volumes.drain(..) {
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
                    let in_words =
                        |volume: f64| format!("{} on {date}, volume {volume}", volumes.id);
                    log.refuse(conflict((&first, in_words(own)), (&second, in_words(volume))));
                }
                closes.bars.volumes[row] = volume;
            }
        }
    }
}

struct Duplicates<'a> {
    log: &'a mut Log,
    repeats: usize,
}

impl Duplicates<'_> {
    fn finish(self) {
        if self.repeats > 0 {
            self.log.note(format!(
                "Read once: {} that said the same as another.",
                text::count(self.repeats, "row")
            ));
        }
    }

    /// The sort is stable, so of two rows with one key the earlier in the files comes first.
    fn rows<T: Clone + PartialEq + InWords>(
        &mut self,
        mut rows: Rows<T>,
        by_key: impl Fn(&T, &T) -> std::cmp::Ordering,
    ) -> Vec<T> {
        rows.sort_by(|a, b| by_key(&a.1, &b.1));
        let mut disputed = Vec::new();
        rows.dedup_by(|later, earlier| {
            let same_key = by_key(&later.1, &earlier.1).is_eq();
            if same_key && later.1 == earlier.1 {
                self.repeats += 1;
            } else if same_key {
                reject_both(
                    (&earlier.0, earlier.1.in_words()),
                    (&later.0, later.1.in_words()),
                    self.log,
                );
                disputed.push(earlier.1.clone());
            }
            same_key
        });
        let is_sound = |row: &T| disputed.binary_search_by(|other| by_key(other, row)).is_err();
        rows.into_iter().map(|(_, row)| row).filter(is_sound).collect()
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
        by_id.into_iter().map(one).filter(|(_, bars)| !bars.dates.is_empty()).collect()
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
        let mut disputed = BTreeSet::new();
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
                let earlier = (&part.id, date, bars.closes[last], bars.volumes[last]).in_words();
                let later = (&part.id, date, close, volume).in_words();
                reject_both((&first, earlier), (&second, later), self.log);
                disputed.insert(last);
            }
        }
        for row in disputed.into_iter().rev() {
            bars.dates.remove(row);
            bars.closes.remove(row);
            bars.volumes.remove(row);
            origins.remove(row);
        }
        (bars, origins)
    }
}
