//! Moves from one close to the next that the recorded actions do not explain.

use super::evidence::closes_around;
use super::splits::{USUAL_SPLITS, apart, share_change, terms};
use super::{Finding, Inspection, Kind};
use crate::engine::{Datum, Override};
use crate::market::{Basis, Date, History, Sec, Security, Value};
use crate::text;

/// Smaller moves are never looked at.
const LEAST_JUMP: f64 = 1.2;
/// A move that is undone the next day is a bad tick from this size.
const LEAST_SPIKE: f64 = 1.4;
/// A move is listed from this size, whatever it looks like.
const LEAST_PLAIN_JUMP: f64 = 1.8;
/// When a sector's median moves this much, its names' jumps are the market's doing.
const CRASH: f64 = 1.07;
const ENOUGH_PEERS: usize = 100;
/// The move into one row of a security's bars, after its recorded actions.
#[derive(Clone, Copy)]
struct Move {
    row: usize,
    growth: f64,
    /// The ratio of the splits that were recorded for it.
    splits: f64,
}

struct Line<'a> {
    inspection: &'a Inspection<'a>,
    sec: Sec,
    security: &'a Security,
}

pub fn check(
    inspection: &Inspection,
    sec: Sec,
    history: &History,
    first_row: usize,
) -> Vec<Finding> {
    let line = Line { inspection, sec, security: inspection.security(sec) };
    let mut moves = Vec::new();
    let has_splits = line.security.actions.iter().any(|action| action.split_ratio().is_some());
    for at in 1..history.closes.len() {
        let growth = history.closes[at] / history.closes[at - 1];
        let splits = if has_splits {
            line.security.splits_between(history.dates[at - 1], history.dates[at])
        } else {
            1.0
        };
        if apart(growth, 1.0) >= LEAST_JUMP || splits != 1.0 {
            moves.push(Move { row: first_row + at, growth, splits });
        }
    }
    let mut findings = Vec::new();
    let mut moves = moves.into_iter().peekable();
    while let Some(jump) = moves.next() {
        let undoes =
            |next: &Move| apart(jump.growth * next.growth, 1.0) < 1.15 && next.splits == 1.0;
        let size = apart(jump.growth, 1.0);
        let finding = if apart(jump.splits, 1.0) > 1.15
            && apart(jump.growth, jump.splits).powi(3) < apart(jump.splits, 1.0)
        {
            Some(line.split_without_jump(jump))
        } else if apart(size, 100.0) < 1.3 && !line.shares_confirm(jump, 1.0 / jump.growth) {
            Some(line.unit_change(jump, moves.next_if(undoes)))
        } else if size >= LEAST_SPIKE
            && moves.next_if(|next| next.row == jump.row + 1 && undoes(next)).is_some()
        {
            Some(line.spike(jump))
        } else if size >= LEAST_JUMP {
            line.unexplained(jump)
        } else {
            None
        };
        findings.extend(finding);
    }
    findings
}

/// The closes that the review reads, adjusted, and the row of the first.
pub fn history<'a>(inspection: &Inspection<'a>, sec: Sec) -> (History<'a>, usize) {
    let security = inspection.security(sec);
    let window = security.bars.window(inspection.from, inspection.reference);
    let first = window.start.saturating_sub(1);
    (History::new(&inspection.facts.market, security, first..window.end, Basis::Total), first)
}

impl Line<'_> {
    fn date(&self, jump: Move) -> Date {
        self.security.bars.dates[jump.row]
    }

    fn finding(&self, kind: Kind, jump: Move, summary: String) -> Finding {
        let evidence = closes_around(self.security, jump.row, self.inspection.reference);
        self.inspection.about(kind, self.sec, self.date(jump), summary).show(evidence)
    }

    fn correct(&self, datum: Datum, value: Value) -> Option<Override> {
        Some(Override::Correct { id: self.security.id.clone(), datum, value })
    }

    /// "falls 50.2% on 2024-09-10".
    fn words(&self, jump: Move) -> String {
        let verb = if jump.growth < 1.0 { "falls" } else { "rises" };
        format!("{verb} {} on {}", text::percent((jump.growth - 1.0).abs(), 1), self.date(jump))
    }

    /// The ex-date of a split that was recorded for the move, or else the move's own date.
    fn ex_date(&self, jump: Move) -> Date {
        let actions =
            self.security.actions_between(self.security.bars.dates[jump.row - 1], self.date(jump));
        actions
            .iter()
            .find(|action| action.split_ratio().is_some())
            .map_or(self.date(jump), |action| action.date)
    }

    fn split_without_jump(&self, jump: Move) -> Finding {
        let (date, change) =
            (self.ex_date(jump), text::percent(jump.growth / jump.splits - 1.0, 1));
        let summary = format!(
            "has a {} split recorded on {date}, but its close moves only {change}",
            terms(jump.splits)
        );
        self.finding(Kind::SplitWithoutJump, jump, summary)
            .advise(
                "The closes may be adjusted already, or the split misdated or never made. If the \
                 closes are adjusted, check that the share count is on the same basis.",
            )
            .suggest(self.correct(Datum::Split(date), Value::Number(1.0)))
    }

    fn unit_change(&self, jump: Move, back: Option<Move>) -> Finding {
        let (factor, direction) = if jump.growth < 1.0 {
            (100.0, "falls to a hundredth")
        } else {
            (0.01, "rises a hundredfold")
        };
        let until =
            back.map(|back| format!(", and comes back on {}", self.date(back))).unwrap_or_default();
        let finding = self.finding(
            Kind::UnitChange,
            jump,
            format!("{direction} on {}{until}, as if its unit changed", self.date(jump)),
        );
        let is_last = jump.row + 1 == self.security.bars.count_to(self.inspection.reference);
        if is_last || back.is_some_and(|back| back.row == jump.row + 1) {
            let close = (self.security.bars.closes[jump.row] * factor * 1e8).round() / 1e8;
            finding
                .advise("One close seems to be in another unit, such as pounds among pence.")
                .suggest(self.correct(Datum::Close(self.date(jump)), Value::Number(close)))
        } else {
            finding.advise(
                "Import these closes again in one unit, then let the review take the new data.",
            )
        }
    }

    fn spike(&self, jump: Move) -> Finding {
        self.finding(Kind::Jump, jump, format!("{}, and is back the next day", self.words(jump)))
            .advise("It looks like a bad tick. Correct the close, or set it aside with a blank.")
            .suggest(self.correct(Datum::Close(self.date(jump)), Value::Blank))
            .with_chance_of_fault(0.8)
    }

    fn unexplained(&self, jump: Move) -> Option<Finding> {
        let size = apart(jump.growth, 1.0);
        let usual = USUAL_SPLITS
            .into_iter()
            .chain([100.0])
            .min_by(|a, b| apart(size, *a).total_cmp(&apart(size, *b)))?;
        let ratio = if jump.growth < 1.0 { usual } else { 1.0 / usual };
        let (off, confirmed) = (apart(size, usual), self.shares_confirm(jump, ratio));
        // Real falls of a third are common, and reverse splits of under 2 are not.
        let tolerance = match usual {
            _ if confirmed => 1.15,
            2.0.. => 1.1,
            1.5 if ratio > 1.0 => 1.03,
            _ => 1.0,
        };
        let looks_split = off < tolerance;
        // Companies sell shares after a crash, so a count that rises by a third confirms little.
        let could_be_real = size < 2.8 && !(confirmed && usual >= 2.0);
        if !(looks_split || size >= LEAST_PLAIN_JUMP)
            || (could_be_real && self.sector_moved_too(jump))
        {
            return None;
        }
        if !looks_split {
            let finding = self.finding(
                Kind::Jump,
                jump,
                format!("{}, and no action explains it", self.words(jump)),
            );
            return Some(finding.advise(
                "Look for news of that day, or for a missing spin-off or special dividend.",
            ));
        }
        let support = if confirmed { ", and its share count follows" } else { "" };
        let summary = format!(
            "{}, like a {} split that is not recorded{support}",
            self.words(jump),
            terms(ratio)
        );
        let finding = self
            .finding(Kind::UnrecordedSplit, jump, summary)
            .advise("If there was a split, record it: until then the move counts as a real return.")
            .suggest(
                self.correct(Datum::Split(self.ex_date(jump)), Value::Number(ratio * jump.splits)),
            );
        Some(if confirmed || usual >= 2.0 { finding } else { finding.with_chance_of_fault(0.3) })
    }

    /// Whether the first share count after the move differs from the one before by `ratio`.
    fn shares_confirm(&self, jump: Move, ratio: f64) -> bool {
        let counts = self.security.shares.up_to(self.inspection.reference);
        let next = counts.partition_point(|(counted, _)| *counted < self.date(jump));
        let change =
            || share_change(self.security, counts.get(next.checked_sub(1)?)?, counts.get(next)?);
        change().is_some_and(|change| {
            apart(change, ratio) < 1.0 + (apart(ratio, 1.0) - 1.0).min(1.0) * 0.12
        })
    }

    fn sector_moved_too(&self, jump: Move) -> bool {
        let (inspection, date) = (self.inspection, self.date(jump));
        let sector = inspection.facts.column(self.sec, "sector");
        let peers = inspection.facts.universe.iter().filter(|peer| {
            **peer != self.sec && inspection.facts.column(**peer, "sector") == sector
        });
        let mut moves: Vec<f64> = peers
            .filter_map(|peer| {
                let bars = &inspection.security(*peer).bars;
                let row = bars.dates.binary_search(&date).ok()?;
                Some(bars.closes[row] / bars.closes[row.checked_sub(1)?])
            })
            .take(ENOUGH_PEERS)
            .collect();
        moves.sort_by(f64::total_cmp);
        moves.len() >= 5 && {
            let median = moves[moves.len() / 2];
            apart(median, 1.0) > CRASH && (median < 1.0) == (jump.growth < 1.0)
        }
    }
}
