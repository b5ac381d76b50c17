//! The store keeps closes as traded, and the engine applies each split to them. Closes that arrive adjusted are
//! therefore multiplied back by the splits that they reflect, whether the closes or the splits come first.
//!
//! To know that later, the field [`ADJUSTED`] marks each stretch of closes that was, or may have been, adjusted.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Stored;
use super::adjusted::{Adjustment, Split, evidence, multiply, unanimous};
use crate::import::log::Log;
use crate::import::mapping::{CloseBasis, Mapping};
use crate::import::parsed::{Closes, Origin, Parsed};
use crate::import::problem::Problem;
use crate::market::{
    Action, ActionKind, ActionRow, Bars, Date, FieldRow, Id, Tables, Timeline, Value,
};
use crate::store::StoreError;
use crate::text;

pub const ADJUSTED: &str = "closes_adjusted";

/// One security's splits, in date order.
#[derive(Default)]
struct Splits {
    /// The store's, with the import's in their place.
    all: BTreeMap<(Date, ActionKind), f64>,
    /// The import's that differ from the store's, each over the stored ratio.
    changed: Vec<(Origin, Split)>,
}

impl Splits {
    fn after(&self, first: Date) -> Vec<Split> {
        self.all
            .iter()
            .map(|((date, _), ratio)| (*date, *ratio))
            .filter(|(date, _)| *date > first)
            .collect()
    }
}

/// What an import changes beside its own rows.
#[derive(Default)]
pub struct Restated {
    marks: BTreeMap<Id, Timeline<Option<Adjustment>>>,
    /// Stored closes that a split of this import multiplies back.
    pub corrected: BTreeMap<Id, Bars>,
    multiplied: BTreeSet<Id>,
}

pub fn restate(
    parsed: &mut Parsed,
    mapping: &Mapping,
    store: &Stored,
    log: &mut Log,
) -> Result<Restated, StoreError> {
    let known = &store.known;
    let mut splits: HashMap<Id, Splits> = HashMap::new();
    let imported = parsed.actions.iter().map(|(origin, row)| (Some(origin), row));
    for (origin, ActionRow { id, action }) in
        known.actions.iter().map(|row| (None, row)).chain(imported)
    {
        let Some(ratio) = action.split_ratio() else { continue };
        let own = splits.entry(id.clone()).or_default();
        let change = ratio / own.all.insert((action.date, action.kind), ratio).unwrap_or(1.0);
        own.changed.extend(
            origin.filter(|_| change != 1.0).map(|origin| (origin.clone(), (action.date, change))),
        );
    }
    let mut restated = Restated::default();
    for row in known.fields.iter().filter(|row| *row.name == *ADJUSTED) {
        restated
            .marks
            .entry(row.id.clone())
            .or_default()
            .set(row.date, Adjustment::read(&row.value));
    }
    let mut incoming: HashMap<&Id, Vec<&Bars>> = HashMap::new();
    parsed
        .closes
        .iter()
        .for_each(|closes| incoming.entry(&closes.id).or_default().push(&closes.bars));
    let is_touched = |id: &&Id| {
        splits.get(*id).is_some_and(|own| !own.changed.is_empty() || incoming.contains_key(id))
    };
    let stored = store.closes(&restated.marks.keys().filter(is_touched).cloned().collect())?;
    for (id, bars) in &stored {
        let replaced = |date: &Date| {
            incoming
                .get(id)
                .is_some_and(|all| all.iter().any(|new| new.dates.binary_search(date).is_ok()))
        };
        restated.stored_closes(
            id,
            bars,
            replaced,
            splits.get(id).map_or(&[], |own| &own.changed),
            mapping,
            log,
        );
    }
    let splits_of = |closes: &Closes| {
        splits
            .get(&closes.id)
            .zip(closes.bars.dates.first())
            .map_or(Vec::new(), |(own, first)| own.after(*first))
    };
    let mut votes: HashMap<Arc<str>, Vec<CloseBasis>> = HashMap::new();
    for closes in &parsed.closes {
        votes
            .entry(closes.file.clone())
            .or_default()
            .extend(evidence(&closes.bars, &splits_of(closes)));
    }
    for closes in &mut parsed.closes {
        let (splits, shown) =
            (splits_of(closes), votes.get(&closes.file).and_then(|votes| unanimous(votes)));
        restated.new_closes(closes, &splits, shown, mapping, log);
        stored.get(&closes.id).inspect(|stored| keep_stored_digits(&mut closes.bars, stored));
        if !closes.bars.closes.iter().all(|close| close.is_normal()) {
            log.refuse(super::problem(
                &closes.origin(),
                format!("a close of {} is too large or too small to work with", closes.id),
            ));
        }
        for (line, date, amount) in std::mem::take(&mut closes.dividends) {
            let action = Action {
                date,
                kind: ActionKind::Dividend,
                ratio: None,
                amount: Some(amount),
                other: None,
            };
            parsed.actions.push((
                Origin { file: closes.file.clone(), line },
                ActionRow { id: closes.id.clone(), action },
            ));
        }
    }
    if !restated.multiplied.is_empty() {
        let ids = text::some_of(&restated.multiplied, 6);
        log.warn(format!(
            "The closes of {ids} are adjusted for splits, and are multiplied back to the prices \
             as traded."
        ));
    }
    Ok(restated)
}

/// Multiplying by two splits in one import or in two can differ in the last bit, which is no correction.
fn keep_stored_digits(bars: &mut Bars, stored: &Bars) {
    for (row, date) in bars.dates.iter().enumerate() {
        let Ok(at) = stored.dates.binary_search(date) else { continue };
        for (new, old) in [
            (&mut bars.closes[row], stored.closes[at]),
            (&mut bars.volumes[row], stored.volumes[at]),
        ] {
            if (*new - old).abs() <= old * 1e-14 {
                *new = old;
            }
        }
    }
}

impl Restated {
    fn new_closes(
        &mut self,
        closes: &mut Closes,
        splits: &[Split],
        shown: Option<CloseBasis>,
        mapping: &Mapping,
        log: &mut Log,
    ) {
        let (Some(&first), Some(&last)) = (closes.bars.dates.first(), closes.bars.dates.last())
        else {
            return;
        };
        let said = closes.basis.or(mapping.close_basis());
        if said.is_some() && shown.is_some() && said != shown {
            log.warn(format!(
                "The closes of {} either side of its splits look unlike what was said of them. \
                 Check --closes.",
                closes.file
            ));
        }
        let basis = said
            .or(closes.canonical.then_some(CloseBasis::Traded))
            .or(shown.filter(|_| !splits.is_empty()));
        match Adjustment::Perhaps(last).meeting(&closes.id, splits, basis, mapping) {
            Err(question) => log
                .refuse(Problem { file: closes.file.clone(), ..question }.on(closes.origin().line)),
            Ok(mark) => {
                if let Some(Adjustment::Perhaps(_)) = mark {
                    log.note(format!(
                        "Downloaded closes may be adjusted for splits. The field {ADJUSTED} \
                         marks them, to be tested against any split that is imported."
                    ));
                } else if let Some(mark) =
                    mark.filter(|mark| multiply(&mut closes.bars, *mark, splits))
                {
                    closes
                        .dividends
                        .iter_mut()
                        .for_each(|(_, date, amount)| *amount *= mark.factor(splits, *date));
                    self.multiplied.insert(closes.id.clone());
                }
                self.mark(&closes.id, first..=last, mark);
            }
        }
    }

    fn stored_closes(
        &mut self,
        id: &Id,
        stored: &Bars,
        replaced: impl Fn(&Date) -> bool,
        changed: &[(Origin, Split)],
        mapping: &Mapping,
        log: &mut Log,
    ) {
        let mut marks = self.marks.get(id).map_or(Vec::new(), |marks| marks.entries().to_vec());
        marks.dedup_by_key(|(_, mark)| *mark);
        for (at, &(from, mark)) in marks.iter().enumerate() {
            let until =
                marks.get(at + 1).and_then(|(next, _)| next.pred_opt()).unwrap_or(Date::MAX);
            let mut bars = Bars::default();
            for row in stored.dates.partition_point(|date| *date < from)..stored.count_to(until) {
                bars.set(stored.dates[row], stored.closes[row], stored.volumes[row]);
            }
            let (Some(mark), Some(&first)) = (mark, bars.dates.iter().find(|date| !replaced(date)))
            else {
                continue;
            };
            let met: Vec<_> = changed.iter().filter(|(_, (date, _))| *date > first).collect();
            let Some((origin, _)) = met.first() else { continue };
            let splits: Vec<Split> = met.iter().map(|(_, split)| *split).collect();
            let basis = unanimous(&evidence(&bars, &splits)).or(mapping.close_basis());
            match mark.meeting(id, &splits, basis, mapping) {
                Err(question) => {
                    log.refuse(Problem { file: origin.file.clone(), ..question }.on(origin.line));
                }
                Ok(mark) => {
                    if mark.is_some_and(|mark| multiply(&mut bars, mark, &splits)) {
                        let corrected = self.corrected.entry(id.clone()).or_default();
                        (0..bars.dates.len()).for_each(|row| {
                            corrected.set(bars.dates[row], bars.closes[row], bars.volumes[row]);
                        });
                        self.multiplied.insert(id.clone());
                    }
                    self.mark(id, from..=until, mark);
                }
            }
        }
    }

    /// A stored row cannot be removed, so each within the stretch is given the new mark too.
    fn mark(&mut self, id: &Id, stretch: RangeInclusive<Date>, mark: Option<Adjustment>) {
        if mark.is_none() && !self.marks.contains_key(id) {
            return;
        }
        let marks = self.marks.entry(id.clone()).or_default();
        let on = |marks: &Timeline<Option<Adjustment>>, date| {
            marks.as_of(date).and_then(|(_, mark)| *mark)
        };
        if let Some((next, after)) = stretch.end().succ_opt().map(|next| (next, on(marks, next)))
            && after != mark
        {
            marks.set(next, after);
        }
        let within: Vec<Date> = marks
            .entries()
            .iter()
            .map(|(date, _)| *date)
            .filter(|date| stretch.contains(date))
            .collect();
        let start = (on(marks, *stretch.start()) != mark).then_some(*stretch.start());
        within.into_iter().chain(start).for_each(|date| marks.set(date, mark));
    }

    /// The import's own closes and marks win over those that are restated.
    pub fn add_to(self, tables: &mut Tables, known: &Tables) {
        for (id, mut bars) in self.corrected {
            let own = tables.prices.remove(&id).unwrap_or_default();
            (0..own.dates.len())
                .for_each(|row| bars.set(own.dates[row], own.closes[row], own.volumes[row]));
            tables.prices.insert(id, bars);
        }
        let marked = |rows: &[FieldRow]| -> HashMap<(Id, Date), Value> {
            rows.iter()
                .filter(|row| *row.name == *ADJUSTED)
                .map(|row| ((row.id.clone(), row.date), row.value.clone()))
                .collect()
        };
        let (given, stored, name) =
            (marked(&tables.fields), marked(&known.fields), Arc::<str>::from(ADJUSTED));
        for (id, marks) in self.marks {
            for &(date, mark) in marks.entries() {
                let (key, value) = (
                    (id.clone(), date),
                    mark.map_or(Value::Blank, |mark| Value::text(&mark.to_string())),
                );
                if !given.contains_key(&key) && stored.get(&key) != Some(&value) {
                    tables.fields.push(FieldRow { date, id: key.0, name: name.clone(), value });
                }
            }
        }
    }
}
