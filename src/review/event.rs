//! What a record can say. Stores keep these for years, so a variant's spelling never changes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{
    Basis, Change, DataPin, Impact, Maintenance, Outcome, Permission, Publication,
    RecordedOverride, Seal, stored,
};
use crate::digest::Digest;
use crate::engine::Override;
use crate::market::Id;
use crate::rulebook::Source;
use crate::step::Step;
use crate::text;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Event {
    Committee(Change),
    /// A new version of the data. `files` gives the SHA-256 of each file that was read, by name.
    Import {
        data: DataPin,
        files: BTreeMap<String, Digest>,
        added: u64,
        corrected: u64,
        /// What the files held that was not taken, in words.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        left_out: Vec<String>,
    },
    /// A new version of a rulebook that the store keeps.
    Rulebook {
        id: String,
        version: u32,
        #[serde(with = "stored")]
        source: Source,
    },
    /// A restatement opens with the overrides of the review that it restates. Recusals carry over to it too, and from
    /// a review that was abandoned.
    Open {
        basis: Box<Basis>,
        overrides: Vec<RecordedOverride>,
        #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
        recused: BTreeSet<String>,
        outcome: Outcome,
    },
    /// With no `impact`, it awaits a second.
    Override {
        #[serde(with = "stored")]
        change: Override,
        #[serde(with = "stored")]
        step: Step,
        impact: Option<Impact>,
    },
    /// `of` is the number of the override's record.
    Second {
        of: u64,
        #[serde(with = "stored")]
        change: Override,
        impact: Impact,
    },
    Withdraw {
        of: u64,
        #[serde(with = "stored")]
        change: Override,
        impact: Impact,
    },
    /// Takes newer data, constituents, rulebook or engine. `taken` says which, for people.
    Refresh {
        basis: Box<Basis>,
        taken: Vec<String>,
        impact: Impact,
    },
    Approve {
        #[serde(with = "stored")]
        step: Step,
        digest: Digest,
    },
    Seal(Box<Seal>),
    /// Closes a review that is not sealed. It can be opened afresh.
    Abandon {},
    Dissent {
        #[serde(with = "stored")]
        step: Step,
    },
    Recuse {},
    /// The record's reason is the comment.
    Comment {
        #[serde(with = "stored")]
        step: Option<Step>,
        security: Option<Id>,
    },
    /// A decision on an event between reviews.
    Maintenance(Maintenance),
    PublishLevels(Publication),
    /// Replaces published levels.
    RestateLevels(Publication),
    /// Holds what the data now gives, and lets the published levels stand against it.
    UpholdLevels(Publication),
    /// Lets data stand that the checks doubted. `findings` are their keys, and `summary` is what the member was shown.
    Accept {
        findings: Vec<String>,
        securities: Vec<Id>,
        summary: String,
    },
    /// `what` completes "export ...". `files` gives the SHA-256 of each file, by name.
    Export {
        what: String,
        draft: bool,
        files: BTreeMap<String, Digest>,
    },
    /// Keeps a what-if under a name, in the place of any of that name. With no `changes` it deletes that one.
    Scenario {
        index: String,
        name: String,
        #[serde(with = "stored")]
        changes: Vec<Override>,
    },
    /// `weights` is the digest of the weights that the changes gave when they were proposed.
    Propose {
        name: String,
        #[serde(with = "stored")]
        changes: Vec<Override>,
        weights: Digest,
        /// The HTML page that its author saw.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        paper: Option<String>,
    },
    /// `of` is the number of the proposal's record. Each of its changes follows as an override.
    Adopt {
        of: u64,
        name: String,
    },
    Decline {
        of: u64,
        name: String,
    },
}

/// Declares [`Kind`]. A new event needs one line here, and an arm in [`Event::describe`].
macro_rules! kinds {
    ($($variant:ident $name:literal $permission:ident $reason:ident,)*) => {
        /// An event's variant, which the log is filtered by.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($variant,)* }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn permission(self) -> Permission {
                match self { $(Self::$variant => Permission::$permission,)* }
            }

            pub fn needs_reason(self) -> bool {
                match self { $(Self::$variant => $reason,)* }
            }
        }

        impl Event {
            pub fn kind(&self) -> Kind {
                match self { $(Self::$variant { .. } => Kind::$variant,)* }
            }
        }
    };
}

const REASONED: bool = true;
const PLAIN: bool = false;

kinds! {
    Committee "committee" Govern PLAIN,
    Import "import" Prepare PLAIN,
    Rulebook "rulebook" Decide PLAIN,
    Open "open" Decide PLAIN,
    Override "override" Decide REASONED,
    Second "second" Decide PLAIN,
    Withdraw "withdraw" Decide REASONED,
    Refresh "refresh" Decide REASONED,
    Approve "approve" Decide PLAIN,
    Seal "seal" Decide PLAIN,
    Abandon "abandon" Decide REASONED,
    Dissent "dissent" Decide REASONED,
    Recuse "recuse" Decide REASONED,
    Scenario "scenario" Prepare PLAIN,
    Propose "propose" Prepare REASONED,
    Adopt "adopt" Decide REASONED,
    Decline "decline" Decide REASONED,
    Comment "comment" Attend REASONED,
    Maintenance "maintenance" Decide PLAIN,
    PublishLevels "publication" Decide PLAIN,
    RestateLevels "restatement" Decide REASONED,
    UpholdLevels "upholding" Decide REASONED,
    Accept "accept" Decide REASONED,
    Export "export" Attend PLAIN,
}

impl Event {
    /// One line, in the imperative: "exclude ABC", "approve ranking".
    pub fn describe(&self) -> String {
        self.describe_naming(Step::title)
    }

    /// The same, with each step called as `named` says.
    pub fn describe_naming(&self, named: fn(Step) -> &'static str) -> String {
        match self {
            Self::Committee(Change::Quorum { step: Some(step), approvals }) => {
                format!("set the quorum of {} to {approvals}", named(*step))
            }
            Self::Committee(change) => change.to_string(),
            Self::Import { data, added, corrected, .. } => format!(
                "import data version {}: {} added, {} corrected",
                data.version,
                text::count(*added as usize, "row"),
                text::grouped(*corrected as f64, 0)
            ),
            Self::Rulebook { id, version, .. } => format!("add version {version} of rulebook {id}"),
            Self::Open { basis, .. } => format!(
                "open on data version {} and rulebook text {}",
                basis.data.version,
                basis.rulebook.digest().short()
            ),
            Self::Override { change, impact: Some(_), .. } => change.to_string(),
            Self::Override { change, impact: None, .. } => format!("ask to {change}"),
            Self::Second { of, change, .. } => format!("second #{of}: {change}"),
            Self::Withdraw { of, change, .. } => format!("withdraw #{of}: {change}"),
            Self::Refresh { taken, .. } => format!("take {}", text::list(taken, "and")),
            Self::Approve { step, .. } => format!("approve {}", named(*step)),
            Self::Seal(seal) => {
                format!("seal with {}", text::count(seal.weights.len(), "constituent"))
            }
            Self::Scenario { name, changes, .. } if changes.is_empty() => {
                format!("delete scenario \"{name}\"")
            }
            Self::Scenario { name, changes, .. } => {
                format!("save scenario \"{name}\": {}", listed(changes))
            }
            Self::Propose { name, changes, .. } => {
                format!("propose \"{name}\": {}", listed(changes))
            }
            Self::Adopt { of, name } => format!("adopt proposal #{of}, \"{name}\""),
            Self::Decline { of, name } => format!("decline proposal #{of}, \"{name}\""),
            Self::Abandon {} => "abandon the review".into(),
            Self::Dissent { step } => format!("dissent on {}", named(*step)),
            Self::Recuse {} => "stand aside from the review".into(),
            Self::Comment { step, security } => match (security, step) {
                (Some(id), Some(step)) => format!("comment on {id} at {}", named(*step)),
                (Some(id), None) => format!("comment on {id}"),
                (None, step) => format!("comment on {}", step.map_or("the review", named)),
            },
            Self::Maintenance(decision) => decision.describe(),
            Self::PublishLevels(new) => format!("publish {} of {}", new.span(), new.index),
            Self::RestateLevels(new) => format!("restate {} of {}", new.span(), new.index),
            Self::UpholdLevels(old) => {
                format!("let {} of {} stand as published", old.span(), old.index)
            }
            Self::Accept { summary, .. } => {
                format!("accept the finding: {}", summary.trim_end_matches('.'))
            }
            Self::Export { what, draft, .. } => {
                format!("export {what}{}", if *draft { ", as a draft" } else { "" })
            }
        }
    }

    /// The index that it concerns, where its record names no review.
    pub fn index(&self) -> Option<&str> {
        match self {
            Self::Rulebook { id, .. } => Some(id),
            Self::Maintenance(Maintenance { index, .. }) => Some(index),
            Self::PublishLevels(levels)
            | Self::RestateLevels(levels)
            | Self::UpholdLevels(levels) => Some(&levels.index),
            Self::Scenario { index, .. } => Some(index),
            _ => None,
        }
    }

    /// The securities that it names, or that it brought in or put out. The log finds it under each.
    pub fn securities(&self) -> Vec<&Id> {
        let mut ids = match self {
            Self::Comment { security, .. } => security.iter().collect(),
            Self::Maintenance(decision) => vec![&decision.event.id],
            Self::Propose { changes, .. } => {
                changes.iter().flat_map(Override::securities).collect()
            }
            Self::Accept { securities, .. } => securities.iter().collect(),
            _ => self.change().map(Override::securities).unwrap_or_default(),
        };
        ids.extend(
            self.impact().into_iter().flat_map(|impact| impact.added.iter().chain(&impact.removed)),
        );
        ids
    }

    /// The step that it is about.
    pub fn step(&self) -> Option<Step> {
        match self {
            Self::Override { step, .. } | Self::Approve { step, .. } | Self::Dissent { step } => {
                Some(*step)
            }
            Self::Comment { step, .. } => *step,
            Self::Accept { .. } => Some(Step::Data),
            _ => None,
        }
    }

    /// The override that it makes, seconds or withdraws.
    pub fn change(&self) -> Option<&Override> {
        match self {
            Self::Override { change, .. }
            | Self::Second { change, .. }
            | Self::Withdraw { change, .. } => Some(change),
            _ => None,
        }
    }

    pub fn impact(&self) -> Option<&Impact> {
        match self {
            Self::Override { impact, .. } => impact.as_ref(),
            Self::Second { impact, .. }
            | Self::Withdraw { impact, .. }
            | Self::Refresh { impact, .. } => Some(impact),
            _ => None,
        }
    }

    /// The review's results after it, if it computed any.
    pub fn outcome(&self) -> Option<&Outcome> {
        match self {
            Self::Open { outcome, .. } => Some(outcome),
            _ => self.impact().map(|impact| &impact.outcome),
        }
    }
}

fn listed(changes: &[Override]) -> String {
    text::list(changes.iter().map(Override::to_string), "and")
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let named = Self::ALL.iter().find(|kind| word.eq_ignore_ascii_case(kind.name()));
        let names = || text::list(Self::ALL.iter().map(|kind| kind.name()), "and");
        named.copied().ok_or_else(|| format!("the kinds are {}", names()))
    }
}

impl Kind {
    /// The kinds that a review's [`State`](super::State) is folded from.
    pub const OF_REVIEWS: [Self; 10] = [
        Self::Open,
        Self::Override,
        Self::Second,
        Self::Withdraw,
        Self::Refresh,
        Self::Approve,
        Self::Seal,
        Self::Abandon,
        Self::Dissent,
        Self::Recuse,
    ];
}
