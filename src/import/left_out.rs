//! What an import did not take, counted by the reason, for the user and for the record.

use std::collections::BTreeMap;

use super::limits;
use super::log::Note;
use super::problem::{Problem, clipped};
use crate::text;

/// How many examples are shown of each kind of thing left out, and of how many the lines are kept.
const EXAMPLES: usize = 6;
const LINES: usize = 10_000;

/// Why a line or a cell was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LeftOut {
    BadRow,
    BadCell,
    NotKept,
    BelowLastRow,
    Deleted,
    NotEquity,
    OtherAssets,
    NoTicker,
    NotSelected,
    NoValue,
    NoSession,
    LiveQuote,
    Total,
    Header,
    Comment,
    Note,
}

impl LeftOut {
    /// A noun, the rest of a phrase, and the same in a word or two.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::BadRow => ("bad row", "", "bad row"),
            Self::BadCell => ("bad cell", "", "bad cell"),
            Self::NotKept => ("row", " that the condition does not keep", "not kept"),
            Self::BelowLastRow => ("line", " below the last row", "below"),
            Self::Deleted => ("row", " that the file marks as deleted", "deleted"),
            Self::NotEquity => {
                ("line", " of cash, futures or other assets that are not shares", "no share")
            }
            Self::OtherAssets => {
                ("line", " of the tables of other assets below the shares", "no share")
            }
            Self::NoTicker => ("holding", " with no id", "no id"),
            Self::NotSelected => ("ranked security", " with a weight of 0", "weight 0"),
            Self::NoValue => ("row", " with no value", "no value"),
            Self::NoSession => {
                ("day", " with no trading, on which the last close is repeated", "no trading")
            }
            Self::LiveQuote => ("live quote", "", "live quote"),
            Self::Total => ("line", " of totals", "total"),
            Self::Header => ("repeated header", "", "header"),
            Self::Comment => ("comment", "", "comment"),
            Self::Note => ("footer line", "", "footer"),
        }
    }

    pub fn label(self) -> &'static str {
        self.words().2
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Tally {
    count: usize,
    examples: Vec<String>,
    lines: Vec<u32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LeftOutRows {
    tallies: BTreeMap<LeftOut, Tally>,
    /// What was wrong with the first bad rows and cells.
    pub skipped: Vec<Problem>,
}

impl LeftOutRows {
    /// `example` may be empty.
    pub fn add(&mut self, why: LeftOut, line: Option<u32>, example: &str) {
        let tally = self.tallies.entry(why).or_default();
        tally.count += 1;
        tally.lines.extend(line.filter(|_| tally.count <= LINES));
        if !example.is_empty() && tally.examples.len() < EXAMPLES {
            tally.examples.push(clipped(example));
        }
    }

    /// A line that is no row. The first of its kind is quoted.
    pub fn add_line(&mut self, why: LeftOut, line: u32, text: &str) {
        let is_first = !self.tallies.contains_key(&why);
        let example = if is_first { format!("line {line}: {text}") } else { String::new() };
        self.add(why, Some(line), &example);
    }

    pub fn skip(&mut self, why: LeftOut, problem: Problem) {
        self.add(why, problem.line, "");
        if self.skipped.len() < limits::PROBLEMS {
            self.skipped.push(problem);
        }
    }

    pub fn absorb(&mut self, later: Self) {
        for (why, Tally { count, examples, lines }) in later.tallies {
            let kept = self.tallies.entry(why).or_default();
            kept.count += count;
            kept.examples.extend(examples.into_iter().take(EXAMPLES - kept.examples.len()));
            kept.lines.extend(lines.into_iter().take(LINES - kept.lines.len()));
        }
        self.skipped.extend(later.skipped.into_iter().take(limits::PROBLEMS - self.skipped.len()));
    }

    pub fn has(&self, why: LeftOut) -> bool {
        self.tallies.contains_key(&why)
    }

    /// Each line that is known, with why it was left out.
    pub fn lines(&self) -> impl Iterator<Item = (u32, LeftOut)> {
        self.tallies.iter().flat_map(|(why, tally)| tally.lines.iter().map(|line| (*line, *why)))
    }

    /// A sentence for each reason.
    pub fn notes(&self) -> impl Iterator<Item = Note> {
        self.tallies.iter().map(|(why, Tally { count, examples, lines })| {
            let more = if *count > examples.len() { ", ..." } else { "" };
            let such_as = match why {
                LeftOut::NotKept | LeftOut::BelowLastRow => {
                    format!(" ({})", runs(lines, *count, 6))
                }
                _ if examples.is_empty() => String::new(),
                _ => format!(" ({}{more})", examples.join(", ")),
            };
            Note {
                text: format!("Left out {}{such_as}.", describe(*why, *count)),
                warning: matches!(why, LeftOut::NoTicker | LeftOut::BadRow | LeftOut::BadCell),
            }
        })
    }

    /// Each reason with its count.
    pub fn counts(&self) -> impl Iterator<Item = String> {
        self.tallies.iter().map(|(why, tally)| describe(*why, tally.count))
    }

    /// Each reason with its count and its lines.
    pub fn for_record(&self) -> impl Iterator<Item = String> {
        self.tallies.iter().map(|(why, Tally { count, lines, .. })| match lines.is_empty() {
            true => describe(*why, *count),
            false => format!("{} ({})", describe(*why, *count), runs(lines, *count, 100)),
        })
    }
}

fn describe(why: LeftOut, count: usize) -> String {
    let (noun, rest, _) = why.words();
    text::count(count, noun) + rest
}

/// "lines 4, 7-9", as far as `most` runs. `count` is how many lines there were, known or not.
fn runs(lines: &[u32], count: usize, most: usize) -> String {
    let mut sorted = lines.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let spell = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<String> =
        sorted.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(spell).collect();
    let more = if runs.len() > most || count > lines.len() { ", ..." } else { "" };
    let noun = if sorted.len() == 1 { "line" } else { "lines" };
    format!("{noun} {}{more}", runs[..runs.len().min(most)].join(", "))
}
