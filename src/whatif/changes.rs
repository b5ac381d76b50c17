//! What a what-if changes.

use std::fmt;
use std::sync::Arc;

use super::Dial;
use crate::engine::Override;
use crate::market::Value;
use crate::rulebook::Rulebook;
use crate::text;

/// Overrides that are only being tried. Of two on one matter it keeps the later.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes(Vec<Override>);

impl Changes {
    pub fn and(&self, change: Override) -> Self {
        let stands = |earlier: &&Override| **earlier != change && !change.supersedes(earlier);
        let mut changes: Vec<Override> = self.0.iter().filter(stands).cloned().collect();
        changes.push(change);
        Self(changes)
    }

    pub fn and_all(&self, changes: impl IntoIterator<Item = Override>) -> Self {
        changes.into_iter().fold(self.clone(), |all, change| all.and(change))
    }

    pub fn setting(&self, name: &str, value: Value) -> Self {
        self.and(Override::Set { name: name.to_owned(), value })
    }

    /// What they set a parameter to, if they do.
    pub fn value_of(&self, parameter: &str) -> Option<&Value> {
        self.iter().find_map(|change| match change {
            Override::Set { name, value } if name == parameter => Some(value),
            _ => None,
        })
    }

    /// With each setting in its dial's own unit: "set cap to 5%".
    pub fn words(&self, rulebook: &Rulebook) -> String {
        let worded = |change: &Override| match change {
            Override::Set { name, value } => Dial::named(rulebook, name).map_or_else(
                |_| change.to_string(),
                |dial| format!("set {name} to {}", dial.show(value)),
            ),
            _ => change.to_string(),
        };
        if self.is_empty() { self.to_string() } else { text::list(self.iter().map(worded), "and") }
    }

    /// The rulebook with the limits that these set and it lacks. None if it needs none.
    pub fn extending(&self, rulebook: &Rulebook) -> Option<Arc<Rulebook>> {
        rulebook.with_limits(|name| self.value_of(name).is_some()).map(Arc::new)
    }

    /// Those that need no limit to be added to the rulebook.
    pub fn within(&self, rulebook: &Rulebook) -> Self {
        let lacks = |name: &str| rulebook.lacking_limits().any(|(_, limit)| limit.name == name);
        self.without(|change| matches!(change, Override::Set { name, .. } if lacks(name)))
    }

    pub fn without(&self, dropped: impl Fn(&Override) -> bool) -> Self {
        Self(self.0.iter().filter(|change| !dropped(change)).cloned().collect())
    }
}

impl std::ops::Deref for Changes {
    type Target = [Override];

    fn deref(&self) -> &[Override] {
        &self.0
    }
}

impl FromIterator<Override> for Changes {
    fn from_iter<I: IntoIterator<Item = Override>>(changes: I) -> Self {
        Self::default().and_all(changes)
    }
}

impl fmt::Display for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_empty() {
            true => f.write_str("no change"),
            false => f.write_str(&text::list(self.iter().map(Override::to_string), "and")),
        }
    }
}
