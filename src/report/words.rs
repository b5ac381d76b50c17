//! Phrases that several parts of a report share.

use crate::engine::limits::{Binding, Relaxation};
use crate::engine::{Override, Trace, step_of};
use crate::market::{Id, Sec, Value};
use crate::rulebook::formula::{BuiltIn, Name, Wording, round9};
use crate::rulebook::{Expr, Parameter, Population, Screen, Test, standard};
use crate::sheet::{Cell, Unit};
use crate::step::Step;
use crate::text;

/// How weights are shown to people.
pub const WEIGHT: Unit = Unit::Percent(3);

pub fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}

/// "1 name is" or "3 names are", with the verb's two forms.
pub fn counted(n: usize, noun: &str, one: &str, many: &str) -> String {
    format!("{} {}", text::count(n, noun), if n == 1 { one } else { many })
}

pub fn figure(n: usize) -> String {
    text::grouped(n as f64, 0)
}

/// `"Basis of returns" set to total`, or `"US companies only" turned off`.
pub fn setting_words(parameter: &Parameter, value: &Value) -> String {
    let label = &parameter.label;
    match value {
        Value::Flag(true) => format!("\"{label}\" turned on"),
        Value::Flag(false) | Value::Blank => format!("\"{label}\" turned off"),
        _ => format!("\"{label}\" set to {}", parameter.show(value)),
    }
}

#[derive(Clone, Copy)]
pub enum Tense {
    Past,
    /// Of a change that is not yet recorded.
    Conditional,
}

/// "The approvals of Ranking and Buffer lapsed."
pub fn lapses(steps: &[Step], tense: Tense) -> String {
    let names = text::list(steps.iter().map(|step| step.title()), "and");
    let verb = match tense {
        Tense::Past => "lapsed",
        Tense::Conditional => "would lapse",
    };
    match steps.len() {
        0 => format!("No approval {verb}."),
        1 => format!("The approval of {names} {verb}."),
        _ => format!("The approvals of {names} {verb}."),
    }
}

/// The title and the unit of a column of a name's values.
pub fn heading(trace: &Trace, name: &Name) -> (String, Unit) {
    (capitalised(&trace.label(name).replace('_', " ")), trace.unit(name))
}

/// What holds the final weight of the name at this place among the selected, or nothing.
pub fn binding(trace: &Trace, place: usize) -> String {
    trace.binding_words(place)
}

/// A short mark for each override that names the security, or nothing.
pub fn departures_of(trace: &Trace, id: &Id) -> String {
    trace.marks(id, Step::Final)
}

/// Scores are compared to this many decimals, so more would tell nothing.
const MOST_DECIMALS: usize = 9;

/// `sorted` is in order, either way.
pub fn telling_apart(sorted: &[f64], unit: Unit) -> Unit {
    let distinct = || sorted.windows(2).filter(|pair| round9(pair[0]) != round9(pair[1]));
    let enough = |fewest: usize| {
        let suffices = |decimals: &usize| {
            let scale = 10_f64.powi(*decimals as i32);
            distinct().all(|pair| (pair[0] * scale).round() != (pair[1] * scale).round())
        };
        (fewest..MOST_DECIMALS).find(suffices).unwrap_or(MOST_DECIMALS.max(fewest))
    };
    match unit {
        Unit::Number(decimals) => Unit::Number(enough(decimals)),
        Unit::Percent(decimals) => Unit::Percent(enough(decimals + 2) - 2),
        Unit::Amount if distinct().any(|pair| unit.show(pair[0]) == unit.show(pair[1])) => {
            Unit::Number(enough(0))
        }
        _ => unit,
    }
}

impl Wording<'_> {
    /// What a screen asks for.
    pub fn screen(&self, screen: &Screen) -> String {
        let rule = match &screen.test {
            Test::Require(test) => self.say(test),
            Test::OnePer { key, prefer } => {
                let order = prefer.iter().filter(|formula| {
                    formula.live(self.settings).constant(self.settings).is_none()
                });
                let order: Vec<String> =
                    order.map(|formula| self.say(formula)).chain(["market cap".into()]).collect();
                format!("one line for each {}, going by {}", self.say(key), order.join(", then "))
            }
            Test::Best { by, count, take_within, keep_within } => {
                let buffer = keep_within.as_ref().map(|keep| {
                    let first = take_within
                        .as_ref()
                        .map(|take| format!("ranks up to {}, then ", self.rank(take)))
                        .unwrap_or_default();
                    format!(
                        ": {first}last review's members up to rank {}, then the best of the rest",
                        self.rank(keep)
                    )
                });
                format!(
                    "the top {} by {}{}",
                    self.rank(count),
                    self.say(by),
                    buffer.unwrap_or_default()
                )
            }
        };
        let counts = screen.group_count.as_ref().map(|limit| {
            format!(", at most {} for each {}", self.rank(&limit.most), self.say(&limit.key))
        });
        let easing = screen.easing.as_ref().map(|easing| {
            let [step, to] = [&easing.step, &easing.to].map(|formula| self.say(formula));
            format!(
                ", eased by {step} at a time, as far as {to}, until {} pass",
                self.rank(&easing.until)
            )
        });
        let rule = rule + &counts.or(easing).unwrap_or_default();
        match screen.unless.as_ref().map(|unless| unless.live(self.settings)) {
            Some(unless) if unless.constant(self.settings) == Some(Value::Flag(true)) => {
                format!("{rule} (turned off)")
            }
            Some(unless) if unless.constant(self.settings).is_none() => {
                format!("{rule}; or else {}", self.say(&unless))
            }
            _ => rule,
        }
    }

    /// The cap and the floor, if there is either.
    pub fn name_limits(&self) -> Option<String> {
        let limit = |name: &str| self.settings.number(name).map(text::exact_percent);
        let relative = self.rulebook.limits.relative_cap.as_ref().map(|formula| self.say(formula));
        let cap = match (limit(standard::CAP), relative) {
            (Some(flat), Some(relative)) => {
                Some(format!("cap: the lower of {flat} and {relative}"))
            }
            (flat, relative) => flat.or(relative).map(|cap| format!("cap {cap}")),
        };
        let parts: Vec<String> = cap
            .into_iter()
            .chain(limit(standard::FLOOR).map(|floor| format!("floor {floor}")))
            .chain(
                self.rulebook
                    .limits
                    .relative_floor
                    .iter()
                    .map(|floor| format!("floor {}", self.say(floor))),
            )
            .chain(
                self.rulebook
                    .limits
                    .names
                    .is_used()
                    .then(|| "each name near its weight in the parent".into()),
            )
            .collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    /// A count or a rank: its figure if the settings decide it.
    pub fn rank(&self, formula: &Expr) -> String {
        match formula.constant(self.settings).and_then(|value| value.number()) {
            Some(number) => text::grouped(round9(number).floor(), 0),
            None => format!("({})", self.say(formula)),
        }
    }
}

impl Trace {
    pub(super) fn wording(&self) -> Wording<'_> {
        Wording { rulebook: &self.rulebook, settings: &self.settings }
    }

    /// What people call a security: its ticker, or else its id.
    pub(super) fn symbol(&self, sec: Sec) -> &str {
        Some(self.facts.column(sec, "ticker"))
            .filter(|ticker| !ticker.is_empty())
            .unwrap_or(self.id(sec))
    }

    pub(super) fn symbols(&self, secs: impl IntoIterator<Item = Sec>) -> String {
        text::some_of(secs.into_iter().map(|sec| self.symbol(sec)), 5)
    }

    pub(super) fn is_held(&self, sec: Sec) -> bool {
        self.facts.lines[sec.0].held
    }

    pub(super) fn held(&self) -> impl Iterator<Item = Sec> {
        self.data.held.constituents.keys().filter_map(|id| self.facts.market.find(id))
    }

    /// A selected name's place in the lists of the steps from Weights on.
    pub(super) fn place(&self, sec: Sec) -> Option<usize> {
        self.selection.selected.binary_search(&sec).ok()
    }

    /// The overrides made on `step` or before it.
    pub(super) fn overrides_by(&self, step: Step) -> impl Iterator<Item = &Override> {
        self.overrides.iter().filter(move |change| step_of(&self.rulebook, change) <= step)
    }

    pub(super) fn marks(&self, id: &Id, step: Step) -> String {
        let named = self.overrides.iter().filter(|change| {
            change.securities().contains(&id) && step_of(&self.rulebook, change) <= step
        });
        let mark = |change: &Override| match change {
            Override::Correct { .. } => "corrected",
            Override::Exclude { .. } => "excluded",
            Override::Admit { .. } => "admitted",
            Override::Score { .. } => "score set",
            Override::ForceIn { .. } => "forced in",
            Override::ForceOut { .. } => "forced out",
            Override::Swap { leaves, .. } if leaves == id => "swapped out",
            Override::Swap { .. } => "swapped in",
            Override::Pin { .. } => "pinned",
            Override::Cap { .. } => "cap set",
            // These name no security.
            Override::MoveDates { .. }
            | Override::GroupCap { .. }
            | Override::SectorCount { .. }
            | Override::Set { .. } => "",
        };
        let mut marks: Vec<&str> = named.map(mark).collect();
        marks.dedup();
        marks.join(", ")
    }

    /// The values that some formulas read which differ by security, a value after those that it is made of.
    pub(super) fn figures_behind<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Expr>,
    ) -> Vec<Name> {
        fn visit(trace: &Trace, formula: &Expr, found: &mut Vec<Name>) {
            for name in formula.live(&trace.settings).names() {
                if found.contains(name) {
                    continue;
                }
                match name {
                    Name::Parameter(_) | Name::BuiltIn(BuiltIn::Id | BuiltIn::Current) => continue,
                    Name::Defined(position) if trace.rulebook.definitions[*position].single => {
                        continue;
                    }
                    Name::Defined(position) => {
                        let formula = trace
                            .facts
                            .formula_in_use(*position, &trace.rulebook.definitions[*position]);
                        visit(trace, formula, found);
                    }
                    Name::BuiltIn(_) | Name::Imported(_) => {}
                }
                found.push(name.clone());
            }
        }
        let mut found = Vec::new();
        formulas.into_iter().for_each(|formula| visit(self, formula, &mut found));
        found
    }

    /// What the weighting formula reads, with the tilts behind it.
    pub(super) fn weighting_figures(&self) -> Vec<Name> {
        let formula = self.rulebook.weighting.live(&self.settings);
        let is_tilt = |name: &Name| match name {
            Name::Defined(at) => self.rulebook.definitions[*at].over == Population::Selected,
            _ => false,
        };
        let mut names = self.figures_behind([&formula]);
        names.retain(|name| formula.names().contains(&name) || is_tilt(name));
        names
    }

    /// A stand-in's label always says that it is one.
    pub(super) fn label(&self, name: &Name) -> String {
        match name {
            Name::Defined(position) if self.facts.stand_ins.contains(position) => {
                format!("{} (stand-in)", self.wording().label(name))
            }
            Name::BuiltIn(BuiltIn::Score) => self.rulebook.ranking.label.clone(),
            Name::Imported(field) => field.replace('_', " "),
            _ => self.wording().label(name),
        }
    }

    pub(super) fn unit(&self, name: &Name) -> Unit {
        match name {
            Name::Defined(position) => self.rulebook.definitions[*position].unit,
            Name::BuiltIn(
                BuiltIn::Id
                | BuiltIn::Profile(_)
                | BuiltIn::Current
                | BuiltIn::JoinedSinceSelection,
            ) => Unit::Text,
            Name::BuiltIn(
                BuiltIn::Shares | BuiltIn::MarketCap | BuiltIn::FloatCap | BuiltIn::CompanyCap,
            ) => Unit::Amount,
            Name::Imported(field) if matches!(&**field, "market_cap" | "float_cap") => Unit::Amount,
            Name::BuiltIn(BuiltIn::Float) => Unit::Percent(1),
            Name::BuiltIn(BuiltIn::CurrentWeight) => WEIGHT,
            Name::BuiltIn(BuiltIn::Price) => Unit::Number(2),
            Name::BuiltIn(
                BuiltIn::MonthsListed | BuiltIn::Rank | BuiltIn::LastRank | BuiltIn::MonthsHeld,
            ) => Unit::Number(0),
            Name::BuiltIn(BuiltIn::Score) => self.score_unit(),
            Name::Imported(_) | Name::Parameter(_) => Unit::Number(4),
        }
    }

    /// One security's value of a name, for people.
    pub(super) fn shown(&self, name: &Name, sec: Sec) -> String {
        match self.value(name, sec) {
            Value::Blank => "unknown".into(),
            value => Cell::from(&value).show(self.unit(name)),
        }
    }

    pub(super) fn score_words(&self, score: f64) -> String {
        self.score_unit().show(score)
    }

    /// The rulebook's unit, with enough decimals to tell apart any two ranks that do not tie.
    pub(super) fn score_unit(&self) -> Unit {
        let ranked = self.ranking.ranked().iter();
        let scores: Vec<f64> = ranked.filter_map(|sec| self.ranking.score(*sec)).collect();
        telling_apart(&scores, self.rulebook.ranking.unit)
    }

    /// What holds a selected name's final weight, or nothing.
    pub(super) fn binding_words(&self, place: usize) -> String {
        let groups = self.capping.as_ref().map_or(&[][..], |capping| &capping.problem.groups);
        match self.solution().map_or(Binding::Free, |solution| solution.bindings[place]) {
            Binding::Free => String::new(),
            Binding::Cap => "its cap".into(),
            Binding::Floor => "the floor".into(),
            Binding::Pinned => "a pin".into(),
            Binding::Group(group) => format!("the {} limit", groups[group].column),
            Binding::Exposure(at) => format!("the floor on {}", self.exposures()[at].subject),
            Binding::Stage(at) => self.stages()[at].label.clone(),
            Binding::Concentration => "the issuer rule".into(),
        }
    }

    pub(super) fn relaxation_words(&self, relaxation: &Relaxation) -> String {
        match relaxation {
            Relaxation::CapsToFloor { names } => {
                let names = self.symbols(names.iter().map(|place| self.selection.selected[*place]));
                format!("The cap was below the floor for {names}, and became the floor.")
            }
            Relaxation::GroupCap { column, from, to } => {
                let (from, to) = (text::exact_percent(*from), text::percent(*to, 3));
                format!(
                    "The {column} limit rose from {from} to {to}, \
                     since no easing of caps could meet it."
                )
            }
            Relaxation::CapsScaled { factor } => {
                format!(
                    "Every cap was multiplied by {}, the least that lets the limits be met.",
                    text::trimmed(*factor, 6)
                )
            }
        }
    }
}
