//! What a consultation paper says: the question, the change to the rules, and the findings in words.

use std::collections::BTreeSet;

use super::plot::Plot;
use super::{Axes, Axis, Backtests, Dial, Metric, Result, Study, Trial};
use crate::engine::{Override, Trace};
use crate::market::Value;
use crate::progress::Progress;
use crate::report::{self, NoteKind};
use crate::rulebook::ParameterKind;
use crate::sheet::{Sheet, Unit};
use crate::text;

/// How many steps the trade-off takes between the two values of a parameter. It goes half as far again each way.
const STEPS: i32 = 8;

pub struct Paper {
    pub study: Study,
    pub trial: Trial,
    pub question: String,
    /// Or why there is none.
    pub history: Result<Backtests, String>,
    pub trade_off: Option<Plot>,
    /// Where its figures come from, as labels and values.
    pub sources: Vec<(&'static str, String)>,
    /// The committee's records on the review. None in a public paper.
    pub discussion: Option<Sheet>,
    /// Why its author asks for the change. Empty in a public paper.
    pub reason: String,
}

impl Study {
    /// The one parameter that a trial changes, if that is all it does.
    fn only_dial(&self, trial: &Trial) -> Option<Dial> {
        match (&trial.changes[..], &self.rival) {
            ([Override::Set { name, .. }], None) => {
                Dial::named(&self.official.trace.rulebook, name).ok()
            }
            _ => None,
        }
    }

    /// "Should the cap go from 9% to 5%?"
    pub fn question(&self, trial: &Trial) -> String {
        let Some(dial) = self.only_dial(trial) else {
            return format!("Should we {}?", self.words(&trial.changes));
        };
        let [from, to] = [&self.official, trial].map(|trial| dial.show(dial.value(&trial.trace)));
        let label = &dial.parameter.label;
        if dial.parameter.optional {
            format!("Should the {} go from {from} to {to}?", label.to_lowercase())
        } else {
            format!("Should \"{label}\" go from {from} to {to}?")
        }
    }

    /// What other values of the one changed parameter would give. None if there is no such parameter, or nothing to plot.
    pub fn trade_off(&self, trial: &Trial, progress: &Progress) -> Result<Option<Plot>> {
        let Some(dial) = self.only_dial(trial).filter(Dial::is_numeric) else { return Ok(None) };
        let (Some(from), Some(to)) =
            (dial.position(&self.official.trace), dial.position(&trial.trace))
        else {
            return Ok(None);
        };
        let value = |step: i32| {
            let number = from + (to - from) * f64::from(step) / f64::from(STEPS);
            let on_grid = (number / dial.resolution()).round() * dial.resolution();
            Value::finite(dial.clamp(if step == STEPS { to } else { on_grid }))
        };
        let mut values: Vec<Value> = (-STEPS / 2..=STEPS * 3 / 2).map(value).collect();
        values.dedup();
        let across = dial.telling_metric(trial);
        let up = if dial.is_limit() && dial.parameter.kind != ParameterKind::Count {
            Metric::SignalKept
        } else {
            Metric::ActiveSignal
        };
        let sweep =
            self.sweep(&self.official, Axes::new(Axis { dial, values }, None)?, progress)?;
        let plot = Plot {
            tried: trial.figures.get(across).zip(trial.figures.get(up)),
            ..self.plot(&sweep, up, across)
        };
        Ok(plot.tried.is_some().then_some(plot))
    }
}

/// A trace's rules in plain English, as its settings make them.
fn described(trace: &Trace) -> Vec<(&'static str, Vec<String>)> {
    let mut rulebook = (*trace.rulebook).clone();
    for parameter in &mut rulebook.parameters {
        parameter.value = trace.settings.get(&parameter.name).clone();
    }
    // These say which index it is, and are no rule.
    (rulebook.tickers, rulebook.launch_date) = (Vec::new(), None);
    let mut sections = report::describe(&rulebook);
    sections.retain(|(heading, _)| !["Data needed", "Parameters"].contains(heading));
    sections
}

impl Paper {
    /// Each setting and each decision on a name or a group, in a sentence.
    pub fn changes(&self) -> Vec<String> {
        let start = &self.study.start().trace;
        let other = self.study.rival.iter().map(|rival| {
            let rulebook = &rival.trace.rulebook;
            format!(
                "The index would follow the rulebook \"{}\", text {}.",
                rulebook.name,
                rulebook.source.digest().short()
            )
        });
        let worded = |change: &Override| {
            let dial = match change {
                Override::Set { name, .. } => Dial::named(&start.rulebook, name).ok(),
                _ => None,
            };
            let Some(dial) = dial else { return format!("The committee would {change}.") };
            let [from, to] = [start, &self.trial.trace].map(|trace| dial.show(dial.value(trace)));
            format!("{} would be {to}, where it is now {from}.", dial.parameter.label)
        };
        other.chain(self.trial.changes.iter().map(worded)).collect()
    }

    /// The sentences of the rules that differ, part by part.
    pub fn rules(&self) -> Sheet {
        let columns = [("part", "Part"), ("now", "Now"), ("proposed", "Proposed")];
        let mut sheet =
            Sheet::new("The rules", columns.map(|(key, title)| (key, title, Unit::Text)));
        let (now, proposed) = (described(&self.study.official.trace), described(&self.trial.trace));
        let mut parts: Vec<&str> = Vec::new();
        for (part, _) in now.iter().chain(&proposed) {
            if !parts.contains(part) {
                parts.push(part);
            }
        }
        for part in parts {
            let [now, proposed] = [&now, &proposed].map(|sections| {
                let section = sections.iter().find(|(heading, _)| *heading == part);
                section.map_or(&[][..], |(_, sentences)| sentences)
            });
            let only = |these: &[String], those: &[String]| {
                Vec::from_iter(these.iter().filter(|sentence| !those.contains(sentence)).cloned())
                    .join("\n")
            };
            if now != proposed {
                sheet.push([part.into(), only(now, proposed).into(), only(proposed, now).into()]);
            }
        }
        sheet
    }

    /// The open substitutes that either side uses for a provider's private figures.
    pub fn stand_ins(&self) -> BTreeSet<String> {
        let notes = [&self.study.official, &self.trial]
            .into_iter()
            .flat_map(|side| report::warnings(&side.trace));
        notes.filter(|note| note.kind == NoteKind::StandIn).map(|note| note.text).collect()
    }

    /// "Top ten goes from 45.46% to 37.73%", for each of these figures that is known.
    fn moves(&self, metrics: &[Metric]) -> String {
        let pairs = metrics.iter().map(|metric| self.study.pair(&self.trial, *metric));
        let known = pairs.filter(|pair| pair.change().is_some()).map(|pair| {
            let ([from, to, _], title) = (pair.words(), pair.figure.title.to_lowercase());
            if from == to {
                format!("{title} stays at {to}")
            } else {
                format!("{title} goes from {from} to {to}")
            }
        });
        let words = text::list(known, "and");
        let mut letters = words.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    }

    /// What a reader in a hurry needs, as topics and sentences: of the one review, and then of the backtest.
    pub fn findings(&self) -> Vec<(&'static str, String)> {
        let month = self.study.official.trace.dates.review.label();
        let mut findings =
            vec![("Weights", format!("On the review of {month}. {}", self.trial.summary()))];
        findings.extend(self.trial.relaxations().map(|eased| ("Limits eased", eased)));
        let topics: [(_, &[Metric]); 4] = [
            ("Concentration", &[Metric::LargestIssuer, Metric::TopTen]),
            ("Signal", &[Metric::ActiveSignal, Metric::SignalKept]),
            ("Forecast risk", &[Metric::TrackingError, Metric::Volatility]),
            ("Estimated cost", &[Metric::Turnover, Metric::Cost]),
        ];
        for (topic, metrics) in topics {
            let moves = self.moves(metrics);
            findings.extend((!moves.is_empty()).then(|| (topic, format!("{moves}."))));
        }
        findings.push(("Fund rules", format!("With the change, {}", self.trial.issuer_note())));
        findings.extend(self.history.iter().flat_map(backtested));
        findings
    }
}

fn backtested(history: &Backtests) -> Vec<(&'static str, String)> {
    let both = |value: &dyn Fn(usize) -> Option<f64>| {
        Some([value(0)?, value(1)?].map(|share| text::percent(share, 2)))
    };
    let kinds = [
        ("annual_return_after_costs", "a year after costs"),
        ("annual_return", "a year before costs"),
        ("return", "in all before costs"),
    ];
    let returns = kinds.into_iter().find_map(|(key, kind)| {
        let [now, proposed] = both(&|at| history.figure(at, key))?;
        let (from, to) = (history.dates().first()?, history.dates().last()?);
        Some(format!(
            "From {from} to {to} it would have returned {proposed} {kind}, against {now} under \
             today's rules."
        ))
    });
    // One review can be a poor guide to the others.
    let means = [
        ("signal kept", both(&|at| history.mean(at, Metric::SignalKept))),
        ("largest issuer", both(&|at| history.mean(at, Metric::LargestIssuer))),
        ("turnover", both(&|at| history.figure(at, "turnover"))),
    ];
    let means = means.into_iter().filter_map(|(title, both)| {
        both.map(|[now, proposed]| format!("{title} goes from {now} to {proposed}"))
    });
    let means = Some(text::list(means, "and")).filter(|means| !means.is_empty());
    let means = means.map(|means| ("Backtested reviews", format!("On average, {means}.")));
    returns.map(|words| ("Backtested return", words)).into_iter().chain(means).collect()
}
