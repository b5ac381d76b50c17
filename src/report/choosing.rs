//! Selection by conditions or by coverage, and a review that only reweights, in words.

use super::listing::Listing;
use crate::engine::{Coverage, Outcome, Trace};
use crate::market::Sec;
use crate::rulebook::formula::{BuiltIn, Name, Wording};
use crate::rulebook::{Expr, month_names};
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

impl Wording<'_> {
    /// One of a selection's conditions.
    pub(super) fn condition(&self, condition: &Expr) -> String {
        match condition.constant(self.settings) {
            Some(_) => "the best of the rest".into(),
            None => format!("those where {}", self.say(condition)),
        }
    }

    /// What a selection has beyond a target and a buffer of ranks.
    pub(super) fn choosing(&self) -> Vec<String> {
        let rule = &self.rulebook.selection;
        let mut sentences = Vec::new();
        if let Some(coverage) = &rule.coverage {
            let whole = coverage
                .per
                .as_ref()
                .map_or("the universe".into(), |key| format!("each {}", self.say(key)));
            sentences.push(format!(
                "Names are taken until they make up {} of the {} of {whole}. The one that passes \
                 it is taken.",
                self.percent(&coverage.share),
                self.say(&coverage.of)
            ));
            let first = coverage
                .take_within
                .iter()
                .map(|share| format!("the top {}, then ", self.percent(share)));
            sentences.extend(coverage.keep_within.as_ref().map(|share| {
                format!(
                    "Places go first to {}current constituents within {}, and then to the best \
                     of the rest.",
                    String::from_iter(first),
                    self.percent(share)
                )
            }));
        }
        let conditions = rule.take.iter().zip(1..);
        sentences.extend(conditions.map(|(condition, number)| {
            let order = if number == 1 { "Places go first" } else { "Then" };
            format!("{order} to {}, in rank order.", self.condition(condition))
        }));
        sentences.extend(
            (!rule.stops_at_target).then(|| "The count may differ from the target.".into()),
        );
        sentences.extend(rule.reserves.as_ref().map(|count| {
            format!(
                "The best {} that are not selected are sealed as the reserve list.",
                self.rank(count)
            )
        }));
        sentences
    }
}

impl Trace {
    /// "name" or "company".
    pub(super) fn counted_as(&self) -> &'static str {
        if self.rulebook.ranking.by_company { "company" } else { "name" }
    }

    /// How many places the selected names take.
    pub(super) fn places_taken(&self) -> usize {
        let is_taken = |rank: &usize| {
            self.ranking.at_rank(*rank).iter().any(|sec| self.selection.is_selected(*sec))
        };
        (1..=self.ranking.places()).filter(is_taken).count()
    }

    /// Whether ranks alone tell where the selection ends.
    pub(super) fn is_chosen_by_rank(&self) -> bool {
        self.selection.is_counted
            && self.selection.coverage.is_none()
            && self.rulebook.selection.take.is_empty()
    }

    /// The end of the step's sentence.
    pub(super) fn manner_of_choosing(&self) -> String {
        let (selection, rule) = (&self.selection, &self.rulebook.selection);
        match &selection.coverage {
            _ if self.facts.only_reweights => " · this review only reweights".into(),
            Some(coverage) => {
                format!(" · up to a coverage of {}", text::exact_percent(coverage.target))
            }
            None if selection.buffer.is_used() || !rule.take.is_empty() => String::new(),
            None => " · no buffer in this rulebook".into(),
        }
    }

    /// None where the target and the buffer of ranks, or an override, are the reason.
    pub(super) fn choosing_reason(&self, sec: Sec, outcome: Outcome) -> Option<String> {
        use Outcome::{ByRank, Filled, Kept, NoRoom, NotReached};
        let rank = self
            .ranking
            .rank(sec)
            .filter(|_| matches!(outcome, ByRank | Filled | Kept | NoRoom | NotReached))?;
        let (conditions, wording) = (&self.rulebook.selection.take, self.wording());
        if self.facts.only_reweights {
            let months = month_names(&self.rulebook.schedule.reselect);
            let fate = match outcome {
                Kept => "It is held, and stays",
                Filled => "It replaces a leaver, and nothing else changes",
                _ => "It is not held, and cannot enter",
            };
            return Some(format!(
                "{fate}: this review only reweights. Constituents are chosen in {months}."
            ));
        }
        if let Some(position) = self.selection.conditions.get(&sec) {
            let condition = &conditions[*position];
            let figures = self.own_values(sec, condition);
            return Some(format!(
                "Taken at rank {rank}, among {}{figures}.",
                wording.condition(condition)
            ));
        }
        if let Some(coverage) = &self.selection.coverage {
            return Some(coverage_reason(coverage, sec, outcome));
        }
        let target = self.selection.buffer.target;
        match outcome {
            _ if conditions.is_empty() => None,
            NoRoom => Some(format!(
                "It is held and meets a condition at rank {rank}, but the {target} places were \
                 taken first."
            )),
            _ if self.selection.is_counted && self.places_taken() >= target => Some(format!(
                "At rank {rank} it meets no condition before the {target} places are taken."
            )),
            _ => Some(format!("At rank {rank} it meets none of the conditions for a place.")),
        }
    }

    /// The values that the selection reads beside the score and the rank.
    pub(super) fn choosing_figures(&self) -> Vec<Name> {
        let rule = &self.rulebook.selection;
        let mut names = self.figures_behind(rule.fill_by.iter().chain(&rule.take));
        let is_shown_anyway =
            |name: &Name| matches!(name, Name::BuiltIn(BuiltIn::Rank | BuiltIn::Score));
        names.retain(|name| rule.take.is_empty() || !is_shown_anyway(name));
        names
    }

    /// The coverage of each group, and the reserve list, where the rulebook has them.
    pub(super) fn choosing_sheets(&self) -> Vec<Sheet> {
        let mut sheets = Vec::new();
        if let Some(coverage) = &self.selection.coverage {
            let share = Unit::Percent(2);
            let columns = [
                ("group", "Group", Unit::Text),
                ("coverage", "Covered", share),
                ("target", "Target", share),
            ];
            let mut sheet = Sheet::new("Coverage", columns);
            for (group, covered) in &coverage.covered {
                let tone =
                    if *covered < coverage.target - 1e-9 { Tone::Attention } else { Tone::Plain };
                sheet
                    .push([whole(group).into(), (*covered).into(), coverage.target.into()])
                    .toned(tone);
            }
            sheets.push(sheet);
        }
        if !self.selection.reserves.is_empty() {
            let listing = Listing::new(
                self,
                Step::Selection,
                "Reserve list",
                self.selection.reserves.concat(),
            );
            sheets
                .push(listing.rank().identity().score().profile("sector").finish(|_| Tone::Plain));
        }
        sheets
    }
}

fn whole(group: &str) -> &str {
    if group.is_empty() { "the universe" } else { group }
}

fn coverage_reason(coverage: &Coverage, sec: Sec, outcome: Outcome) -> String {
    let Some(standing) = coverage.standings.get(&sec) else {
        return "It has no group or no size, so it counts toward no coverage.".into();
    };
    let [take, keep, target] =
        [coverage.take_within, coverage.keep_within, coverage.target].map(text::exact_percent);
    let fate = match outcome {
        Outcome::ByRank if coverage.is_within(sec, coverage.take_within) => {
            format!("Taken, being within the top {take}")
        }
        Outcome::Kept => format!("Kept, being held and within the top {keep}"),
        Outcome::ByRank | Outcome::Filled => format!("Taken, since {target} was not yet covered"),
        _ => "The places were taken before its turn".into(),
    };
    let [ahead, own] = [standing.ahead, standing.own].map(|share| text::percent(share, 2));
    format!(
        "{fate}: better names make up {ahead} of {}, and it makes up {own}.",
        whole(&standing.group)
    )
}
