//! Engine editions. A review pins one, as a crate pins a Rust edition, so that it replays to the same bits for good.
//!
//! A correction that can change any bit of a review or of its levels goes into the newest edition, or makes the next if
//! the newest has been released. What it replaces stays behind one variant of [`Superseded`].

use std::fmt;

/// An edition that this release can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edition(u32);

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error(
    "engine edition {0} is not one that this release has, which are 1 to {newest}. Upgrade \
     indexdesk",
    newest = Edition::NEWEST
)]
pub struct UnknownEdition(pub u32);

/// Every behaviour that a later edition has corrected, with what was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Superseded {
    /// A review held no calendar, and read the one in the program. Correcting a holiday would have moved its dates.
    CalendarsOfTheProgram,
    /// UCITS 10/40 and US 25/50 scaled all large issuers down together, which could leave the joint allowance unused.
    PresetsByProcedure,
    /// A preset filled in only the thresholds that a base rulebook lacked, so it could be ignored altogether.
    PresetsYieldToBase,
    /// An exchange's segment, such as XNGS, was another exchange, so its stocks failed a test for XNAS.
    SegmentsApart,
    /// With no benchmark series, a point-and-figure chart was drawn against the equal-weighted universe.
    EqualWeightedBenchmark,
    /// The successor to a merger took the weight even if the index could not hold it.
    AnySuccessor,
    /// A child that was spun off between a review's reference date and its rebalance stayed until the review after.
    LateChildStays,
    /// A dividend on the ex-date of a rights issue was paid on the new shares too, so the total return gained.
    DividendOnNewShares,
}

impl Superseded {
    fn corrected_in(self) -> Edition {
        match self {
            Self::CalendarsOfTheProgram
            | Self::PresetsByProcedure
            | Self::PresetsYieldToBase
            | Self::SegmentsApart
            | Self::EqualWeightedBenchmark
            | Self::AnySuccessor
            | Self::LateChildStays
            | Self::DividendOnNewShares => Edition(2),
        }
    }
}

impl Edition {
    /// What all new work uses.
    pub const NEWEST: Self = Self(2);

    pub fn numbered(number: u32) -> Result<Self, UnknownEdition> {
        let is_known = (1..=Self::NEWEST.0).contains(&number);
        is_known.then_some(Self(number)).ok_or(UnknownEdition(number))
    }

    /// As records hold it.
    pub fn number(self) -> u32 {
        self.0
    }

    /// Whether it still behaves in that way.
    pub fn keeps(self, behaviour: Superseded) -> bool {
        self < behaviour.corrected_in()
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
