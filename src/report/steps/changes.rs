//! Who comes in and who goes out.

use super::super::listing::Listing;
use crate::engine::Trace;
use crate::market::Sec;
use crate::sheet::Sheet;
use crate::step::Step;

impl Trace {
    /// Best rank first.
    pub(in crate::report) fn entering(&self) -> impl Iterator<Item = Sec> {
        self.ranking
            .ranked()
            .iter()
            .copied()
            .filter(|sec| self.selection.is_selected(*sec) && !self.is_held(*sec))
    }

    pub(in crate::report) fn leaving(&self) -> impl Iterator<Item = Sec> {
        self.held().filter(|sec| !self.selection.is_selected(*sec))
    }

    /// Additions, then deletions, each with its reason.
    pub(super) fn changes(&self, step: Step) -> Sheet {
        let text = crate::sheet::Unit::Text;
        Listing::new(self, step, "Changes", self.entering().chain(self.leaving()))
            .identity()
            .column(
                "change",
                "Change",
                text,
                |sec| if self.is_held(sec) { "deleted" } else { "added" },
            )
            .rank()
            .column("reason", "Reason", text, |sec| self.fate(sec).reason)
            .finish(|sec| self.change_tone(sec))
    }
}
