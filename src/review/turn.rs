//! What a member's approval of a step would do now.

use super::{Committee, State};
use crate::step::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Steps are approved in order, and this earlier one lacks its quorum.
    After(Step),
    /// Theirs stands already.
    Given,
    /// Others have made the quorum.
    NotNeeded,
    Due {
        seals: bool,
    },
}

impl State {
    pub fn turn(&self, member: &str, step: Step, committee: &Committee) -> Turn {
        let next = self.next_step(committee);
        if let Some(earlier) = next.filter(|next| *next < step) {
            return Turn::After(earlier);
        }
        let approvals = self.approvals(step, committee);
        let has_given = approvals.approved_by.iter().any(|name| name == member);
        match (step, approvals.is_approved()) {
            // Final can have its quorum and no seal, as when the quorum was lowered. Approving it again then seals.
            (Step::Final, true) => Turn::Due { seals: true },
            _ if has_given => Turn::Given,
            (_, true) => Turn::NotNeeded,
            (_, false) => {
                let makes_quorum = approvals.approved_by.len() + 1 >= approvals.quorum;
                Turn::Due { seals: step == Step::Final && makes_quorum }
            }
        }
    }
}
