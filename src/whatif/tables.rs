//! One trial against the official result, in tables.

use std::collections::BTreeSet;

use super::fate::fate;
use super::measure::sectors;
use super::{Figure, Metric, Study, Trial};
use crate::engine::Trace;
use crate::market::Id;
use crate::rulebook::formula::Wording;
use crate::sheet::{Cell, Sheet, Tone, Unit};

pub const NAMING: [(&str, &str, Unit); 3] =
    [("id", "Id", Unit::Text), ("ticker", "Ticker", Unit::Text), ("name", "Name", Unit::Text)];

/// The cells under [`NAMING`].
pub fn naming(trace: &Trace, id: &Id) -> [Cell; 3] {
    let column = |name| trace.facts.market.find(id).map(|sec| trace.facts.column(sec, name)).into();
    [id.into(), column("ticker"), column("name")]
}

/// A figure of the official result and of a trial.
pub struct Pair<'a> {
    pub figure: &'a Figure,
    pub official: Option<f64>,
    pub tried: Option<f64>,
    /// Whether the study has yet to work it out.
    is_awaited: bool,
    /// False for two rulebooks' different scores or currencies, which have no difference.
    is_one_scale: bool,
}

impl Pair<'_> {
    pub fn change(&self) -> Option<f64> {
        Some(self.tried? - self.official?).filter(|_| self.is_one_scale)
    }

    /// The two figures and the signed change, which is empty if it rounds to nothing.
    pub fn words(&self) -> [String; 3] {
        let (figure, unknown) = (self.figure, if self.is_awaited { "…" } else { "n/a" });
        let show = |value: Option<f64>| value.map_or(unknown.into(), |value| figure.show(value));
        let scale = self.official.unwrap_or(0.0).abs();
        let is_seen = |change: &f64| {
            let is_rounding =
                change.abs() <= 1e-12 * scale || figure.show(*change) == figure.show(0.0);
            !figure.metric.is_flag() && !is_rounding
        };
        let signed =
            |change: f64| format!("{}{}", if change > 0.0 { "+" } else { "" }, figure.show(change));
        [
            show(self.official),
            show(self.tried),
            self.change().filter(is_seen).map(signed).unwrap_or_default(),
        ]
    }
}

impl Study {
    /// A trial that another study measured may lack a figure.
    pub fn pair(&self, trial: &Trial, metric: Metric) -> Pair<'_> {
        let is_comparable = self.is_own(trial) || !metric.is_formula();
        let (figure, own, other) = (self.figure(metric), &self.official.trace, &self.start().trace);
        let score = |trace: &Trace| {
            let (rulebook, settings) = (&*trace.rulebook, &trace.settings);
            Wording { rulebook, settings }.say(&rulebook.ranking.score)
        };
        let is_one_scale = match figure.unit {
            _ if self.rival.is_none() => true,
            _ if metric.is_score() => score(own) == score(other),
            Unit::Amount => own.rulebook.universe.currency == other.rulebook.universe.currency,
            _ => true,
        };
        Pair {
            figure,
            is_one_scale,
            official: self.official.figures.get(metric),
            tried: trial.figures.get(metric).filter(|_| is_comparable),
            is_awaited: metric.is_slow() && !(self.is_in_full() && self.is_own(trial)),
        }
    }

    /// A row for each figure. Its rows differ in unit, so people get them worded and scripts get `numbers`.
    pub fn figures(&self, trial: &Trial, numbers: bool) -> Sheet {
        let unit = Unit::Number(6);
        let columns = [
            ("figure", "Figure", Unit::Text),
            ("official", "Official", unit),
            ("what_if", "What-if", unit),
            ("change", "Change", unit),
        ];
        let mut sheet = Sheet::new("Figures", columns);
        for pair in self.figures.iter().map(|figure| self.pair(trial, figure.metric)) {
            match numbers {
                true => sheet.push([
                    pair.figure.key.as_str().into(),
                    pair.official.into(),
                    pair.tried.into(),
                    pair.change().into(),
                ]),
                false => sheet.push(
                    [pair.figure.title.as_str().into()]
                        .into_iter()
                        .chain(pair.words().map(Cell::from)),
                ),
            };
        }
        sheet
    }

    /// Names in and out first, then the largest moves, then with `all` the names that do not move.
    pub fn names(&self, trial: &Trial, all: bool) -> Sheet {
        let weight = Unit::Percent(2);
        let own = [
            ("outcome", "", Unit::Text),
            ("official", "Official", weight),
            ("weight", "What-if", weight),
            ("change", "Change", weight),
            ("why", "Why", Unit::Text),
        ];
        let mut sheet =
            Sheet::new(if all { "Weights" } else { "Moves" }, NAMING.into_iter().chain(own));
        let Some(tried) = trial.trace.weights() else { return sheet };
        let official = self.official.trace.weights();
        let before = |id: &Id| official.and_then(|official| official.get(id).copied());
        let mut ids: Vec<&Id> =
            trial.effect.iter().flat_map(|effect| &effect.moves).map(|moved| &moved.id).collect();
        ids.sort_by_key(|id| before(id).is_some() == tried.contains_key(*id));
        if all || trial.effect.is_none() {
            let moved = BTreeSet::from_iter(ids.iter().copied());
            let mut still: Vec<(&Id, &f64)> =
                tried.iter().filter(|(id, _)| !moved.contains(id)).collect();
            still.sort_by(|a, b| b.1.total_cmp(a.1));
            ids.extend(still.into_iter().map(|(id, _)| id));
        }
        for id in ids {
            let (before, after) = (before(id), tried.get(id).copied());
            let (outcome, tone) = match (before, after) {
                (None, _) if official.is_some() => ("in", Tone::Added),
                (_, None) => ("out", Tone::Removed),
                _ => ("", Tone::Plain),
            };
            let change = official.map(|_| after.unwrap_or(0.0) - before.unwrap_or(0.0));
            let why = if outcome.is_empty() {
                held_by(&trial.trace, id)
            } else {
                Some(fate(&trial.trace, id).words)
            };
            let own = [outcome.into(), before.into(), after.into(), change.into(), why.into()];
            sheet.push(naming(&trial.trace, id).into_iter().chain(own)).about(id).toned(tone);
        }
        sheet
    }

    /// The heaviest first.
    pub fn sectors(&self, trial: &Trial) -> Sheet {
        let (weight, count) = (Unit::Percent(2), Unit::Number(0));
        let columns = [
            ("sector", "Sector", Unit::Text),
            ("official", "Official", weight),
            ("weight", "What-if", weight),
            ("change", "Change", weight),
            ("limit", "Limit", weight),
            ("official_names", "Names", count),
            ("names", "Now", count),
        ];
        let mut sheet = Sheet::new("Sectors", columns);
        let (official, tried) = (sectors(&self.official.trace), sectors(&trial.trace));
        if tried.is_empty() {
            return sheet;
        }
        let mut all = Vec::from_iter(BTreeSet::from_iter(official.keys().chain(tried.keys())));
        let of = |sector: &str| tried.get(sector).copied().unwrap_or_default();
        all.sort_by(|a, b| of(b).1.total_cmp(&of(a).1));
        for sector in all {
            let (names, weight) = of(sector);
            let (had, weighed) = (!official.is_empty())
                .then(|| official.get(sector).copied().unwrap_or_default())
                .unzip();
            let (change, limit) =
                (weighed.map(|weighed| weight - weighed), sector_limit(&trial.trace, sector));
            sheet.push([
                (*sector).into(),
                weighed.into(),
                weight.into(),
                change.into(),
                limit.into(),
                had.into(),
                names.into(),
            ]);
        }
        sheet
    }
}

fn sector_limit(trace: &Trace, sector: &str) -> Option<f64> {
    let groups = &trace.capping.as_ref()?.problem.groups;
    let at = groups.iter().position(|group| group.column == "sector" && group.name == sector)?;
    trace.solution()?.group_caps.get(at).copied()
}

/// The limit that holds a name's weight.
fn held_by(trace: &Trace, id: &Id) -> Option<String> {
    use crate::engine::limits::Binding;
    Some(match trace.solution()?.bindings[trace.selection.position(&trace.facts, id)?] {
        Binding::Free => return None,
        Binding::Cap => "at its cap".into(),
        Binding::Floor => "at the floor".into(),
        Binding::Pinned => "pinned".into(),
        Binding::Group(at) => {
            format!("{} limit", trace.capping.as_ref()?.problem.groups[at].column)
        }
        Binding::Exposure(_) => "its group's floor".into(),
        Binding::Stage(at) => trace.capping.as_ref()?.problem.stages[at].label.clone(),
        Binding::Concentration => "issuer rule".into(),
    })
}
