//! Dividends that do not fit their closes, each other, or a split. An import puts the same tests to its rows.

use super::evidence::closes_around;
use super::splits::{apart, terms};
use super::{Finding, Inspection, Kind};
use crate::market::{Action, ActionKind, Bars, Date, Sec};
use crate::text;

/// A dividend above this share of the close must show in the price.
const LARGE: f64 = 0.25;
/// Weekly payments are further apart than this many days.
const TWICE_WITHIN: i64 = 4;
/// A smaller split changes a dividend no more than a company might.
const TELLING_SPLIT: f64 = 1.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Beside this close, which is the last before it.
    Large { close: f64 },
    /// The same amount is recorded on this day too.
    Twice { earlier: Date },
    /// It is about what was paid after this split, where it should be `ratio` times that.
    Adjusted { split: Date, ratio: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SuspectDividend {
    pub date: Date,
    pub kind: ActionKind,
    pub amount: f64,
    pub fault: Fault,
}

impl SuspectDividend {
    /// What follows the security's id in a sentence.
    pub fn predicate(&self) -> String {
        let paid = format!("has a dividend of {} on {}", text::trimmed(self.amount, 6), self.date);
        match self.fault {
            Fault::Large { close } => format!("{paid}, on a close of {}", text::trimmed(close, 4)),
            Fault::Twice { earlier } if earlier == self.date => {
                format!("{paid}, as both regular and special")
            }
            Fault::Twice { earlier } => format!("{paid}, and the same on {earlier}"),
            Fault::Adjusted { split, ratio } => format!(
                "{paid}, and about the same after the {} split of {split}, so one of the two \
                 seems adjusted for it",
                terms(ratio)
            ),
        }
    }
}

fn splits_between(actions: &[Action], after: Date, to: Date) -> impl Iterator<Item = &Action> {
    let from = actions.partition_point(|action| action.date <= after);
    let within = actions[from..].iter().take_while(move |action| action.date <= to);
    within.filter(|action| action.split_ratio().is_some())
}

/// Each regular dividend that is the last before a large split, with the split's date and ratio, and with its amount
/// over that of the first dividend after. `actions` are in the order that they apply.
pub fn across_splits(actions: &[Action]) -> Vec<(&Action, Date, f64, f64)> {
    let regular: Vec<&Action> =
        actions.iter().filter(|one| one.kind == ActionKind::Dividend).collect();
    let across = |pair: &[&Action]| {
        let splits = || splits_between(actions, pair[0].date, pair[1].date);
        let ratio: f64 = splits().filter_map(Action::split_ratio).product();
        let is_telling =
            apart(ratio, 1.0) >= TELLING_SPLIT && (pair[1].date - pair[0].date).num_days() < 400;
        Some((
            splits().next().filter(|_| is_telling)?.date,
            ratio,
            pair[0].amount? / pair[1].amount?,
        ))
    };
    let pairs = regular.windows(2).filter_map(|pair| Some((pair[0], across(pair)?)));
    pairs.map(|(dividend, (split, ratio, fall))| (dividend, split, ratio, fall)).collect()
}

fn large(actions: &[Action], bars: &Bars, date: Date, amount: f64) -> Option<Fault> {
    let row = bars.count_to(date.pred_opt()?).checked_sub(1)?;
    let splits = |after, to| {
        splits_between(actions, after, to).filter_map(Action::split_ratio).product::<f64>()
    };
    let close = bars.closes[row] / splits(bars.dates[row], date);
    let is_paid_out = || {
        let next = bars.dates.get(row + 1).map(|next| bars.closes[row + 1] * splits(date, *next));
        next.is_some_and(|next| close - next > amount / 2.0)
    };
    let is_recent = (date - bars.dates[row]).num_days() <= 35;
    (is_recent && (amount >= close || (amount > LARGE * close && !is_paid_out())))
        .then_some(Fault::Large { close })
}

/// Those of one security, whose `actions` are in the order that they apply and whose closes are as traded.
pub fn suspect_dividends(actions: &[Action], bars: &Bars) -> Vec<SuspectDividend> {
    let is_cash =
        |one: &&Action| matches!(one.kind, ActionKind::Dividend | ActionKind::SpecialDividend);
    let suspect = |action: &Action, fault| {
        Some(SuspectDividend {
            date: action.date,
            kind: action.kind,
            amount: action.amount?,
            fault,
        })
    };
    let (mut found, mut before) = (Vec::new(), None::<&Action>);
    for action in actions.iter().filter(is_cash) {
        let Some(amount) = action.amount.filter(|amount| *amount > 0.0) else { continue };
        let twin = before.replace(action).filter(|before| {
            before.amount == Some(amount) && (action.date - before.date).num_days() <= TWICE_WITHIN
        });
        let faults = [
            large(actions, bars, action.date, amount),
            twin.map(|twin| Fault::Twice { earlier: twin.date }),
        ];
        found.extend(faults.into_iter().flatten().filter_map(|fault| suspect(action, fault)));
    }
    let level = across_splits(actions).into_iter().filter(|(.., fall)| apart(*fall, 1.0) < 1.25);
    found.extend(
        level.filter_map(|(action, split, ratio, _)| {
            suspect(action, Fault::Adjusted { split, ratio })
        }),
    );
    found
}

pub fn check(inspection: &Inspection, sec: Sec) -> Vec<Finding> {
    let security = inspection.security(sec);
    let known = security.actions.partition_point(|action| action.date <= inspection.reference);
    let finding = |suspect: SuspectDividend| {
        let (kind, advice) = match suspect.fault {
            Fault::Large { .. } => (
                Kind::LargeDividend,
                "Check its unit and its currency, and import the right amount.",
            ),
            Fault::Twice { .. } => (
                Kind::RepeatedDividend,
                "If it was paid once, import an amount of 0 for the wrong row.",
            ),
            Fault::Adjusted { .. } => (
                Kind::AdjustedDividend,
                "Dividends are kept as paid. Import the wrong one again, as it was on the day.",
            ),
        };
        let evidence = closes_around(
            security,
            security.bars.count_to(suspect.date).saturating_sub(1),
            inspection.reference,
        );
        inspection.about(kind, sec, suspect.date, suspect.predicate()).advise(advice).show(evidence)
    };
    let suspects = suspect_dividends(&security.actions[..known], &security.bars).into_iter();
    suspects.filter(|suspect| suspect.date > inspection.year_ago).map(finding).collect()
}
