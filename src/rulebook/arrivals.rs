//! The parts of `[events]` by which a name joins, or its shares change, between reviews.

use std::num::{NonZeroU8, NonZeroUsize};

use serde::Deserialize;

use super::EventRules;
use crate::text;

/// How many index shares a name gets when it joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EntrySize {
    /// The mean weight of the constituents.
    #[default]
    Average,
    /// As many for each floating share as the review's median constituent got.
    FloatCap,
    /// The same for each share outstanding.
    MarketCap,
    /// As many as the median constituent has.
    SameShares,
}

/// A new listing joins if, at the close of its `sessions`-th session, its market cap ranks `within` the constituents'.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FastEntry {
    pub within: NonZeroUsize,
    pub sessions: NonZeroU8,
    /// Sessions from that close to the one after which it joins.
    #[serde(default)]
    pub notice: u8,
}

/// Index shares follow a share count once it is `at_least` this fraction from the one that they were set by.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShareUpdates {
    pub at_least: f64,
    /// Sessions from the count's date to the close after which it applies.
    #[serde(default)]
    pub notice: u8,
}

fn with_notice(sessions: u8) -> String {
    match sessions {
        0 => String::new(),
        _ => format!(", with {} of notice", text::count(sessions.into(), "session")),
    }
}

impl ShareUpdates {
    pub(super) fn sentence(self) -> String {
        let (size, notice) = (text::exact_percent(self.at_least), with_notice(self.notice));
        format!("Index shares follow a change in shares or float of {size} or more{notice}.")
    }
}

impl EventRules {
    pub fn has_arrivals(&self) -> bool {
        self.join_with_parent || self.replace || self.fast_entry.is_some()
    }

    pub(super) fn arrivals(&self) -> Vec<String> {
        let fast = self.fast_entry.map(|rule| {
            format!(
                "A new listing joins if after {} its market cap ranks within {} among the \
                 constituents{}.",
                text::count(rule.sessions.get().into(), "session"),
                rule.within,
                with_notice(rule.notice)
            )
        });
        let size = match self.entry {
            EntrySize::Average => "the mean weight of the constituents",
            EntrySize::FloatCap => "a weight in proportion to its float cap",
            EntrySize::MarketCap => "a weight in proportion to its market cap",
            EntrySize::SameShares => "as many shares as the others",
        };
        let sentences = [
            self.join_with_parent.then(|| "A name joins when it joins the parent.".into()),
            self.replace.then(|| {
                "A name that leaves is replaced by the first on the reserve list that can join."
                    .into()
            }),
            fast,
            self.has_arrivals()
                .then(|| format!("A name that joins gets {size}, and the divisor changes.")),
        ];
        sentences.into_iter().flatten().collect()
    }
}
