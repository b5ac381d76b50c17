//! The stages of capping in words: each rule, each move, and one name's part in them.

use super::RoundView;
use super::listing::Listing;
use super::words::{WEIGHT, capitalised};
use crate::engine::Trace;
use crate::engine::limits::{Stage, StageRound, TOLERANCE};
use crate::market::Sec;
use crate::rulebook::formula::Wording;
use crate::rulebook::{CappingStage, Expr, Reduction, Watch, month_names};
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

impl Wording<'_> {
    /// A weight or a share: its figure if the settings decide it.
    pub(super) fn percent(&self, formula: &Expr) -> String {
        let figure = formula.constant(self.settings).and_then(|value| value.number());
        figure.map_or_else(|| self.say(formula), text::exact_percent)
    }

    pub(super) fn stage(&self, rule: &CappingStage) -> String {
        let figures = rule.watch.map(|figure| match rule.watch {
            Watch::Top(_) => self.rank(figure),
            _ => self.percent(figure),
        });
        let (above, to) = (self.percent(&rule.above), self.percent(&rule.to));
        let optional =
            |formula: &Option<Expr>| formula.as_ref().map(|formula| self.percent(formula));
        let test = match (&figures, rule.on_reaching) {
            (Watch::Largest, false) => "is above",
            (Watch::Largest, true) => "reaches",
            (_, false) => "together pass",
            (_, true) => "together reach",
        };
        let word = rule.reduce.constant(self.settings).unwrap_or_default().to_string();
        let rest = [
            optional(&rule.rest_rise_to).map(|most| {
                format!(" What is freed goes pro rata to those under {most}, none passing it.")
            }),
            optional(&rule.rest_cap).map(|most| format!(" The rest are capped at {most}.")),
            matches!(figures, Watch::Top(_))
                .then(|| " None of the rest passes the last of the top.".to_owned()),
        ];
        let rest: String = rest.into_iter().flatten().collect();
        let deed = match (Reduction::named(&word), &figures) {
            (None, _) => format!("they are reduced by `{word}`, which is not a known way."),
            (Some(Reduction::LeastSquares), _) => format!(
                "the weights become the nearest to the uncapped ones that bring this to {to} and \
                 keep the stages before."
            ),
            (Some(Reduction::Smallest), Watch::Largest) => {
                format!("each that does so goes to {to}.")
            }
            (_, Watch::Largest) => format!("all are capped at {to}."),
            (Some(Reduction::Smallest), Watch::Above(threshold) | Watch::Top(threshold)) => {
                format!(
                    "the one that takes the running sum past it, largest first, goes to {}, and \
                     this repeats.{rest}",
                    optional(&rule.least).unwrap_or_else(|| threshold.clone())
                )
            }
            (Some(Reduction::ScaleInOrder), Watch::Above(_)) => {
                format!(
                    "they are scaled to {to} and the rest are scaled up, none passing one that \
                     was larger."
                )
            }
            _ => {
                let least = optional(&rule.least).map(|least| format!(", none below {least}"));
                format!("they are scaled to {to}{}.{rest}", least.unwrap_or_default())
            }
        };
        let when = if rule.months.is_empty() {
            "If".into()
        } else {
            format!("In {}, if", month_names(&rule.months))
        };
        format!("{when} {} {test} {above}, {deed}", figures.subject(rule.by_company))
    }
}

impl Trace {
    pub(super) fn stages(&self) -> &[Stage] {
        self.capping.as_ref().map_or(&[], |capping| &capping.problem.stages)
    }

    /// The weights that the first stage starts from, on Caps.
    pub(super) fn before_stages(&self) -> Option<&[f64]> {
        let last = self.solution()?.cap_rounds.last();
        Some(last.map_or(&self.weighting.as_ref()?.uncapped, |round| &round.weights))
    }

    /// Each stage that applies to this review, with the figure that it found and the one that it left.
    pub(super) fn stages_sheet(&self) -> Option<Sheet> {
        let solution = self.solution().filter(|_| !self.stages().is_empty())?;
        let (words, weight) = (Unit::Text, Unit::Percent(2));
        let columns = [
            ("stage", "Stage", words),
            ("before", "Found", weight),
            ("trigger", "Trigger", weight),
            ("after", "After", weight),
            ("outcome", "Outcome", words),
            ("rule", "Rule", words),
        ];
        let mut sheet = Sheet::new("Stages", columns);
        let month = self.dates.review.number();
        let rules = self
            .rulebook
            .limits
            .stages
            .iter()
            .filter(|rule| rule.months.is_empty() || rule.months.contains(&month));
        for (position, (stage, rule)) in self.stages().iter().zip(rules).enumerate() {
            let own = Vec::from_iter(
                solution.stage_rounds.iter().filter(|round| round.stage == position),
            );
            let earlier =
                solution.stage_rounds.iter().take_while(|round| round.stage < position).last();
            let start = earlier.map_or(self.before_stages()?, |round| &round.weights);
            let (found, outcome, tone) = match own.first() {
                Some(first) => (first.found, text::count(own.len(), "round"), Tone::Attention),
                None => (stage.figure(start), "not set off".into(), Tone::Plain),
            };
            let cells = [
                capitalised(&stage.label).into(),
                found.into(),
                stage.trigger.above.into(),
                stage.figure(&solution.capped).into(),
                outcome.into(),
                self.wording().stage(rule).into(),
            ];
            sheet.push(cells).toned(tone);
        }
        Some(sheet)
    }

    /// What one move did to the names, whose rows are in the order of `order`.
    pub(super) fn stage_round(
        &self,
        title: &str,
        order: &[Sec],
        before: &[f64],
        round: &StageRound,
    ) -> RoundView {
        let (stage, after) = (&self.stages()[round.stage], &round.weights);
        let change = |sec: Sec| self.place(sec).map_or(0.0, |place| after[place] - before[place]);
        let is_held = |sec: Sec| self.place(sec).is_some_and(|place| round.held.contains(&place));
        let state = |sec: Sec| match change(sec) {
            change if change < -TOLERANCE => ("cut now", Tone::Attention),
            _ if is_held(sec) => ("held", Tone::Plain),
            _ => ("", Tone::Plain),
        };
        let cut = || order.iter().copied().filter(|sec| change(*sec) < -TOLERANCE);
        let receivers = order.iter().filter(|sec| change(**sec) > TOLERANCE).count();
        let sentence = format!(
            "{}: the weight of {} goes from {} to {}. Cut: {}. That frees {}, which goes to {}.",
            capitalised(&stage.label),
            stage.subject(),
            text::percent(round.found, 2),
            text::percent(stage.figure(after), 2),
            text::some_of(cut().map(|sec| self.symbol(sec)), 3),
            WEIGHT.show(-cut().map(change).sum::<f64>()),
            text::count(receivers, "other name"),
        );
        let caps = self.solution().map_or(&[][..], |solution| &solution.caps);
        let sheet = Listing::new(self, Step::Caps, title, order.iter().copied())
            .identity()
            .weights("before", "Before", before)
            .weights("weight", "After", after)
            .column("cap", "Cap", WEIGHT, |sec| {
                caps.get(self.place(sec)?).copied().filter(|cap| *cap < 1.0)
            })
            .column("outcome", "Outcome", Unit::Text, |sec| state(sec).0)
            .finish(|sec| state(sec).1);
        RoundView { sentence, sheet }
    }

    /// A sentence for each move that changes a name's weight or holds it.
    pub(super) fn stage_story(
        &self,
        place: usize,
        start: &[f64],
        rounds: &[StageRound],
    ) -> Vec<String> {
        let befores = std::iter::once(start).chain(rounds.iter().map(|round| &round.weights[..]));
        let sentence = |(before, round): (&[f64], &StageRound)| {
            let stage = &self.stages()[round.stage];
            let lines =
                || (0..before.len()).filter(|line| stage.holders[*line] == stage.holders[place]);
            let together = |weights: &[f64]| WEIGHT.show(lines().map(|line| weights[line]).sum());
            let (was, is) = (WEIGHT.show(before[place]), WEIGHT.show(round.weights[place]));
            let deed = match (round.weights[place] - before[place], round.held.contains(&place)) {
                (change, _) if change < -TOLERANCE => format!("it is cut from {was} to {is}"),
                (change, true) if change > TOLERANCE => {
                    format!("it rises from {was}, and is stopped at {is}")
                }
                (change, false) if change > TOLERANCE => {
                    format!("it shares in what is freed, from {was} to {is}")
                }
                (_, true) => format!("it stays at {is}"),
                (_, false) => return None,
            };
            let company = (lines().count() > 1).then(|| {
                format!(
                    " Its company goes from {} to {}.",
                    together(before),
                    together(&round.weights)
                )
            });
            Some(format!(
                "{}: the weight of {} is {}, and {deed}.{}",
                capitalised(&stage.label),
                stage.subject(),
                text::percent(round.found, 2),
                company.unwrap_or_default()
            ))
        };
        befores.zip(rounds).filter_map(sentence).collect()
    }
}
