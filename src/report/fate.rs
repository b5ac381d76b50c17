//! What became of one security, and the step that decided it.

use super::words::WEIGHT;
use crate::engine::{Bar, Outcome, Trace, UniverseStatus, Unranked, Verdict};
use crate::market::{ActionKind, Date, Id, PRICE_LOOKBACK, Sec, Value};
use crate::rulebook::formula::Wording;
use crate::rulebook::{Expr, Test};
use crate::step::Step;
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub struct Fate {
    /// The step that put it out, or for a selected name the one that took it.
    pub step: Step,
    /// A word or three, for a table.
    pub outcome: String,
    /// One sentence, with its own numbers.
    pub reason: String,
}

/// None for an id that the review's data does not know.
pub fn fate(trace: &Trace, id: &Id) -> Option<Fate> {
    trace.facts.market.find(id).map(|sec| trace.fate(sec))
}

impl Trace {
    pub(super) fn fate(&self, sec: Sec) -> Fate {
        let (step, outcome) = self.outcome(sec);
        let reason = match (self.bar(sec), self.selection.outcome(sec)) {
            (Some(bar), _) => self.bar_reason(sec, bar),
            (None, None) => self.unranked_reason(sec),
            (None, Some(outcome)) => self.selection_reason(sec, outcome),
        };
        Fate { step, outcome, reason }
    }

    /// What keeps a security from being eligible.
    pub(super) fn bar(&self, sec: Sec) -> Option<&Bar> {
        self.eligibility.bars[sec.0].as_ref().filter(|_| !self.eligibility.is_eligible(sec))
    }

    /// The short half of a fate, which is cheap enough for every row of a table.
    pub fn outcome(&self, sec: Sec) -> (Step, String) {
        let held = self.is_held(sec);
        let (step, words) = match (self.bar(sec), self.selection.outcome(sec)) {
            (Some(Bar::Screen(screen)), _) => {
                return (
                    Step::Eligibility,
                    format!("fails {}", self.rulebook.screens[*screen].label),
                );
            }
            (Some(Bar::Outside), _)
                if self.facts.lines[sec.0].status == UniverseStatus::NotInParent =>
            {
                (Step::Data, "not in the parent")
            }
            (Some(Bar::Outside), _) => (Step::Data, "not in the universe"),
            (Some(Bar::Undescribed), _) => (Step::Data, "no data"),
            (Some(Bar::NoPrice), _) => (Step::Data, "no price"),
            (Some(Bar::NoShares), _) => (Step::Data, "no share count"),
            (Some(Bar::Ends(action)), _) if action.kind == ActionKind::Merger => {
                (Step::Eligibility, "taken over")
            }
            (Some(Bar::Ends(_)), _) => (Step::Eligibility, "delisted"),
            (Some(Bar::Excluded), _) => (Step::Eligibility, "excluded"),
            (None, None) => (Step::Ranking, "not ranked"),
            (None, Some(outcome)) => (Step::Selection, selection_words(outcome, held)),
        };
        (step, words.into())
    }

    pub(super) fn bar_reason(&self, sec: Sec, bar: &Bar) -> String {
        let (security, reference, universe) =
            (&self.facts.market[sec], self.dates.reference, &self.rulebook.universe);
        match (bar, self.facts.lines[sec.0].status, &universe.filter) {
            (Bar::Outside, UniverseStatus::NotInParent, _) if universe.parent_index.is_some() => {
                format!(
                    "It is not in the parent index, {}.",
                    universe.parent_index.as_deref().unwrap_or_default()
                )
            }
            (Bar::Outside, UniverseStatus::NotInParent, _) => {
                let parent = universe.parent.as_deref().unwrap_or_default();
                let is_out = |date: &&Date| {
                    !self.facts.market.members(parent, **date).contains(&security.id)
                };
                let dates = self.facts.membership_dates.iter().filter(is_out);
                let dates = text::list(dates.map(Date::to_string), "or");
                format!("It is not a member of the parent, {parent}, on {dates}.")
            }
            (Bar::Outside, UniverseStatus::FilteredOut, Some(filter)) => {
                format!("It is outside the universe{}", self.shortfall(sec, filter))
            }
            (Bar::Outside | Bar::Undescribed, ..) => {
                format!("The securities file has no row for it as of {reference}.")
            }
            (Bar::NoPrice, ..) => {
                let last = security
                    .quote(crate::market::ALWAYS, reference)
                    .map(|quote| format!(" Its last is on {}.", quote.closed));
                format!(
                    "It has no close on {reference} or the {PRICE_LOOKBACK} sessions before.{}",
                    last.unwrap_or_default()
                )
            }
            (Bar::NoShares, ..) => format!("It has no share count dated on or before {reference}."),
            (Bar::Ends(action), ..) => {
                let event =
                    if action.kind == ActionKind::Merger { "taken over" } else { "delisted" };
                format!(
                    "It is {event} from {}, and the review takes effect on {}.",
                    action.date, self.dates.effective
                )
            }
            (Bar::Excluded, ..) => "The committee excluded it.".into(),
            (Bar::Screen(screen), ..) => {
                let verdict = self.eligibility.screens[*screen].verdicts[sec.0];
                verdict.map(|verdict| self.verdict_words(sec, *screen, verdict)).unwrap_or_default()
            }
        }
    }

    /// The end of a sentence that says that a rule is not met: the security's values, then the rule.
    fn shortfall(&self, sec: Sec, test: &Expr) -> String {
        format!("{}. The rule: {}.", self.own_values(sec, test), self.wording().say(test))
    }

    /// " (x: 1, y: 2)", or nothing.
    pub(super) fn own_values(&self, sec: Sec, formula: &Expr) -> String {
        let (behind, live) = (self.figures_behind([formula]), formula.live(&self.settings));
        let names = live.names().into_iter().filter(|name| behind.contains(name));
        let values = Vec::from_iter(
            names.map(|name| format!("{}: {}", self.label(name), self.shown(name, sec))),
        )
        .join(", ");
        if values.is_empty() { values } else { format!(" ({values})") }
    }

    /// What one screen made of a security.
    pub(super) fn verdict_words(&self, sec: Sec, position: usize, verdict: Verdict) -> String {
        let (screen, screened) =
            (&self.rulebook.screens[position], &self.eligibility.screens[position]);
        let result = match (verdict.passes, screen.unless.as_ref().filter(|_| verdict.exempt)) {
            (true, _) => format!("Passes {}", screen.label),
            _ if self.facts.only_reweights && self.is_held(sec) => {
                format!("Need not pass {}, since this review only reweights", screen.label)
            }
            (false, Some(unless))
                if unless.live(&self.settings).constant(&self.settings).is_some() =>
            {
                format!("{} is turned off", screen.label)
            }
            (false, Some(unless)) => {
                format!("Need not pass {}, being {}", screen.label, self.wording().say(unless))
            }
            (false, None) => format!("Fails {}", screen.label),
        };
        let detail = match (&screen.test, verdict.rival, verdict.rank) {
            (Test::Require(test), ..) if screened.eased.is_some() => {
                let rule = self.eased_rule(position).unwrap_or_default();
                format!("{}. The rule, as eased: {rule}.", self.own_values(sec, test))
            }
            (Test::Require(test), ..) if verdict.passes => self.own_values(sec, test) + ".",
            (Test::Require(test), ..) => self.shortfall(sec, test),
            (Test::OnePer { .. }, Some(rival), _) => format!(
                ": {} is kept instead. The rule: {}.",
                self.symbol(rival),
                self.wording().screen(screen)
            ),
            (Test::OnePer { .. }, None, _) => ".".into(),
            (Test::Best { by, .. }, _, None) => {
                format!(": it has no {} to be ranked by.", self.wording().say(by))
            }
            (Test::Best { by, .. }, _, Some(rank)) if verdict.crowded => {
                let rule = self.wording().screen(screen);
                format!(
                    "{}: it ranks {rank}, but its group was full. The rule: {rule}.",
                    self.own_values(sec, by)
                )
            }
            (Test::Best { by, .. }, _, Some(rank)) => {
                let (count, kept) =
                    screened.buffer.map_or((0, 0), |buffer| (buffer.target, buffer.keep_within));
                let kept = if verdict.kept {
                    format!(", and last review's members are kept up to rank {kept}")
                } else {
                    String::new()
                };
                format!(
                    "{}: it ranks {rank} for {}{kept}.",
                    self.own_values(sec, by),
                    text::count(count, "place")
                )
            }
        };
        result + &detail
    }

    /// A screen's test with the threshold that it eased to, if it did.
    pub(super) fn eased_rule(&self, position: usize) -> Option<String> {
        let screen = &self.rulebook.screens[position];
        let Test::Require(test) = &screen.test else { return None };
        let value = Value::Number(self.eligibility.screens[position].eased?);
        let settings = &self.settings.with(&screen.easing.as_ref()?.parameter, value);
        Some(Wording { rulebook: &self.rulebook, settings }.say(test))
    }

    pub(super) fn unranked_reason(&self, sec: Sec) -> String {
        let fails = self.ranking.unranked.contains(&(sec, Unranked::FailsRequirement));
        match self.rulebook.ranking.require.as_ref().filter(|_| fails) {
            Some(requirement) => format!("It is not ranked{}", self.shortfall(sec, requirement)),
            None => format!(
                "It is not ranked, since its {} cannot be worked out{}.",
                self.rulebook.ranking.label,
                self.own_values(sec, &self.rulebook.ranking.score)
            ),
        }
    }

    pub(super) fn selection_reason(&self, sec: Sec, outcome: Outcome) -> String {
        if let Some(reason) = self.choosing_reason(sec, outcome) {
            return reason;
        }
        let (selection, buffer) = (&self.selection, self.selection.buffer);
        let (rank, target, sector) = (
            self.ranking.rank(sec).unwrap_or_default(),
            buffer.target,
            self.facts.column(sec, "sector"),
        );
        let order =
            match self.rulebook.selection.fill_by.as_ref().filter(|_| selection.fills_by_other) {
                Some(formula) => format!("by {}", self.wording().say(formula)),
                None => "by rank".into(),
            };
        match outcome {
            Outcome::ByRank if rank <= buffer.take_within => {
                format!("Taken by rank: {rank} is within the top {}.", buffer.take_within)
            }
            Outcome::ByRank if rank <= target => {
                format!("Taken by rank: {rank} is within the target of {target}.")
            }
            Outcome::ByRank => format!(
                "Taken at rank {rank} for the target of {target}, \
                 since better names were passed over."
            ),
            Outcome::Kept if rank <= buffer.take_within || buffer.take_within == 0 => {
                format!("Kept: it is held, and rank {rank} is within {}.", buffer.keep_within)
            }
            Outcome::Kept => format!(
                "Kept by the buffer: rank {rank} is outside the \
                 top {}, but it is held and within {}.",
                buffer.take_within, buffer.keep_within
            ),
            Outcome::Filled => format!(
                "At rank {rank} it takes one of the places left \
                 after the held names, which go {order}."
            ),
            Outcome::ForcedIn => format!("The committee forced it in at rank {rank}."),
            Outcome::ForcedOut => format!("The committee forced it out at rank {rank}."),
            Outcome::SwappedIn => format!("The committee swapped it in at rank {rank}."),
            Outcome::SwappedOut => format!("The committee swapped it out at rank {rank}."),
            Outcome::SectorFull => {
                format!(
                    "Skipped at rank {rank}: {sector} already had its {}.",
                    text::count(selection.count_limit(sector).unwrap_or_default(), "name")
                )
            }
            Outcome::NoRoom => format!(
                "It is held and rank {rank} is within {}, but the \
                 {target} places were taken first.",
                buffer.keep_within
            ),
            Outcome::NotReached => match buffer.fill_within.filter(|bound| rank > *bound) {
                _ if self.is_held(sec) && buffer.is_used() => format!(
                    "Rank {rank} is outside {}, up to which held names are kept.",
                    buffer.keep_within
                ),
                Some(bound) => {
                    format!("Rank {rank} is outside the top {bound}, which additions come from.")
                }
                None if buffer.is_used() => format!(
                    "Rank {rank} is not enough: of {target} places, those \
                     left after the held names went {order}."
                ),
                None => format!("Rank {rank} is not enough for the target of {target}."),
            },
        }
    }

    /// A security's fate in one sentence, for the head of its explanation.
    pub(super) fn verdict(&self, sec: Sec) -> String {
        let weight = self
            .weights()
            .and_then(|weights| weights.get(self.id(sec)))
            .map(|weight| format!(" at {}", WEIGHT.show(*weight)));
        let place = match (self.selection.is_selected(sec), self.is_held(sec)) {
            (true, true) => "Stays in the index",
            (true, false) => "Enters the index",
            (false, true) => "Leaves the index",
            (false, false) => "Not in the index",
        };
        format!("{place}{}. {}", weight.unwrap_or_default(), self.fate(sec).reason)
    }
}

fn selection_words(outcome: Outcome, held: bool) -> &'static str {
    match (outcome, held) {
        (Outcome::ByRank | Outcome::Filled, true) => "stays",
        (Outcome::ByRank, false) => "added",
        (Outcome::Kept, _) => "kept",
        (Outcome::Filled, false) => "filled",
        (Outcome::ForcedIn, _) => "forced in",
        (Outcome::SwappedIn, _) => "swapped in",
        (Outcome::SectorFull, true) => "leaves: sector full",
        (Outcome::SectorFull, false) => "skipped: sector full",
        (Outcome::NoRoom, _) => "leaves: no room",
        (Outcome::ForcedOut, _) => "forced out",
        (Outcome::SwappedOut, _) => "swapped out",
        (Outcome::NotReached, true) => "leaves",
        (Outcome::NotReached, false) => "out",
    }
}
