//! Who sits on the committee, what each may do, and how many must agree.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Body, CommitteeRefusal, PublicKey, Refusal, stored};
use crate::step::Step;
use crate::text;

const LONGEST_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Chair,
    Member,
    Analyst,
    Compliance,
}

/// What a record asks of its author's role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    /// Comment, export and change one's own key: everyone.
    Attend,
    /// Import data, save scenarios and make proposals: all but compliance.
    Prepare,
    /// Whatever changes or approves an official result: chairs and members.
    Decide,
    /// Change the committee: chairs.
    Govern,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub role: Role,
    pub key: PublicKey,
}

/// Empty until a store's first record founds it.
#[derive(Clone, Debug, PartialEq)]
pub struct Committee {
    pub members: BTreeMap<String, Member>,
    quorum: [usize; 8],
    /// Whether an override takes effect only when a second member agrees.
    pub seconding: bool,
    /// The number of the record from which each name is its present holder's: one that added them, or in which
    /// someone else replaced their key.
    seated: BTreeMap<String, u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "change", rename_all = "snake_case", deny_unknown_fields)]
pub enum Change {
    /// The first record. Its author becomes the chair.
    Found {
        key: PublicKey,
    },
    Add {
        name: String,
        role: Role,
        key: PublicKey,
    },
    Remove {
        name: String,
    },
    Role {
        name: String,
        role: Role,
    },
    Key {
        name: String,
        key: PublicKey,
    },
    /// A sole member replaces a lost key. Only the new key signs this, so verification asks who vouches for it.
    Recover {
        key: PublicKey,
    },
    /// With no step, for all eight.
    Quorum {
        #[serde(with = "stored")]
        step: Option<Step>,
        approvals: usize,
    },
    Seconding {
        required: bool,
    },
}

impl Role {
    const ALL: [Self; 4] = [Self::Chair, Self::Member, Self::Analyst, Self::Compliance];

    pub fn name(self) -> &'static str {
        ["chair", "member", "analyst", "compliance"][self as usize]
    }

    pub fn may(self, permission: Permission) -> bool {
        match permission {
            Permission::Attend => true,
            Permission::Prepare => self != Self::Compliance,
            Permission::Decide => matches!(self, Self::Chair | Self::Member),
            Permission::Govern => self == Self::Chair,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let named = Self::ALL.into_iter().find(|role| word.eq_ignore_ascii_case(role.name()));
        named.ok_or_else(|| {
            format!("the roles are {}", text::list(Self::ALL.map(Self::name), "and"))
        })
    }
}

impl fmt::Display for Permission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Attend => "take part",
            Self::Prepare => "import or propose; a chair, a member or an analyst can",
            Self::Decide => "decide or approve; a chair or a member can",
            Self::Govern => "change the committee; a chair can",
        })
    }
}

impl Default for Committee {
    fn default() -> Self {
        Self { members: BTreeMap::new(), quorum: [1; 8], seconding: false, seated: BTreeMap::new() }
    }
}

impl Committee {
    /// How many approvals the step needs.
    pub fn quorum(&self, step: Step) -> usize {
        self.quorum[step as usize]
    }

    /// The quorums and the rule on seconding, in two sentences.
    pub fn rules(&self) -> String {
        let quorum = match self.quorum {
            [first, ..] if self.quorum == [first; 8] => {
                format!("Each step needs {}", text::count(first, "approval"))
            }
            _ => format!(
                "Approvals needed: {}",
                Step::ALL.map(|step| format!("{} {}", step.title(), self.quorum(step))).join(", ")
            ),
        };
        format!(
            "{quorum}. An override {}.",
            if self.seconding { "needs a second" } else { "takes effect at once" }
        )
    }

    /// Those whose approvals count, in order of name.
    pub fn voters(&self) -> impl Iterator<Item = &String> {
        self.members
            .iter()
            .filter(|(_, member)| member.role.may(Permission::Decide))
            .map(|(name, _)| name)
    }

    pub fn member(&self, name: &str) -> Result<&Member, Refusal> {
        self.members.get(name).ok_or_else(|| Refusal::NotMember {
            name: name.to_owned(),
            members: text::some_of(self.members.keys(), 8),
        })
    }

    pub fn permit(&self, name: &str, permission: Permission) -> Result<(), Refusal> {
        let role = self.member(name)?.role;
        let refusal = || Refusal::NotPermitted { name: name.to_owned(), role, permission };
        role.may(permission).then_some(()).ok_or_else(refusal)
    }

    /// Whether what `name` signed in record `seq` was signed by whoever has that name now.
    pub fn is_by_present_holder(&self, name: &str, seq: u64) -> bool {
        self.seated.get(name).is_none_or(|seated| seq > *seated)
    }

    /// The committee after the record that makes `change`.
    pub fn after(&self, body: &Body, change: &Change) -> Result<Self, Refusal> {
        let mut next = self.changed(&body.author, change)?;
        if let Change::Add { name, .. } | Change::Key { name, .. } = change
            && *name != body.author
            && !body.is_first_format()
        {
            next.seated.insert(name.clone(), body.seq);
        }
        Ok(next)
    }

    /// The committee after `author` makes the change. It always keeps a chair, and enough voters for its own rules.
    pub fn changed(&self, author: &str, change: &Change) -> Result<Self, Refusal> {
        let mut next = self.clone();
        match change {
            Change::Found { key } if self.members.is_empty() => {
                next.seat(author, Role::Chair, key)?;
            }
            Change::Found { .. } => return refuse(CommitteeRefusal::Founded),
            Change::Add { name, .. }
                if self
                    .members
                    .keys()
                    .any(|seated| seated.to_lowercase() == name.to_lowercase()) =>
            {
                return refuse(CommitteeRefusal::Seated(name.clone()));
            }
            Change::Add { name, role, key } => next.seat(name, *role, key)?,
            Change::Remove { name } => {
                self.member(name)?;
                next.members.remove(name);
            }
            Change::Role { name, role } => next.seat(name, *role, &self.member(name)?.key)?,
            Change::Key { name, key } => next.seat(name, self.member(name)?.role, key)?,
            Change::Recover { key } if self.members.len() == 1 => {
                next.seat(author, self.member(author)?.role, key)?;
            }
            Change::Recover { .. } => {
                return refuse(CommitteeRefusal::NotAlone { member: author.to_owned() });
            }
            Change::Quorum { approvals: 0, .. } => return refuse(CommitteeRefusal::NoQuorum),
            Change::Quorum { step: Some(step), approvals } => {
                next.quorum[*step as usize] = *approvals;
            }
            Change::Quorum { step: None, approvals } => next.quorum = [*approvals; 8],
            Change::Seconding { required } => next.seconding = *required,
        }
        if next == *self {
            return refuse(CommitteeRefusal::Unchanged);
        }
        next.workable().map(|()| next)
    }

    fn seat(&mut self, name: &str, role: Role, key: &PublicKey) -> Result<(), Refusal> {
        if name.is_empty()
            || name.chars().count() > LONGEST_NAME
            || name != name.trim()
            || text::printable(name) != name
        {
            return refuse(CommitteeRefusal::BadName { most: LONGEST_NAME });
        }
        if let Some((other, _)) =
            self.members.iter().find(|(other, member)| member.key == *key && *other != name)
        {
            return refuse(CommitteeRefusal::KeyInUse { owner: other.clone() });
        }
        self.members.insert(name.to_owned(), Member { role, key: key.clone() });
        Ok(())
    }

    fn workable(&self) -> Result<(), Refusal> {
        let voters = self.voters().count();
        let largest = self.quorum.into_iter().max().unwrap_or(1);
        if !self.members.values().any(|member| member.role == Role::Chair) {
            refuse(CommitteeRefusal::NoChair)
        } else if largest > voters {
            refuse(CommitteeRefusal::QuorumOutOfReach { quorum: largest, voters })
        } else if self.seconding && voters < 2 {
            refuse(CommitteeRefusal::NobodyToSecond)
        } else {
            Ok(())
        }
    }
}

fn refuse<T>(why: CommitteeRefusal) -> Result<T, Refusal> {
    Err(why.into())
}

impl Change {
    pub fn permission(&self, author: &str) -> Permission {
        match self {
            Self::Key { name, .. } if name == author => Permission::Attend,
            _ => Permission::Govern,
        }
    }

    /// The key that signs this change, where that is not the key that the committee has for its author.
    pub fn own_key(&self) -> Option<&PublicKey> {
        match self {
            Self::Found { key } | Self::Recover { key } => Some(key),
            _ => None,
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Found { .. } => f.write_str("found the committee, as its chair"),
            Self::Add { name, role, .. } => write!(f, "add {name} as {role}"),
            Self::Remove { name } => write!(f, "remove {name}"),
            Self::Role { name, role } => write!(f, "change {name}'s role to {role}"),
            Self::Key { name, key } => write!(f, "change {name}'s key to {}", key.fingerprint()),
            Self::Recover { key } => write!(f, "replace a lost key with {}", key.fingerprint()),
            Self::Quorum { step, approvals } => {
                write!(
                    f,
                    "set the quorum of {} to {approvals}",
                    step.map_or("every step", Step::name)
                )
            }
            Self::Seconding { required: true } => f.write_str("require a second for each override"),
            Self::Seconding { required: false } => {
                f.write_str("let overrides take effect without a second")
            }
        }
    }
}
