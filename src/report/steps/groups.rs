//! The selected names by sector, and by any other column that has a limit.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::limits::{Problem, Solution, Subject};
use crate::engine::{Trace, Weights};
use crate::market::{Id, Sec};
use crate::rulebook::formula::Name;
use crate::rulebook::{Expr, Population};

/// A sector, or another group with a limit.
pub struct Share {
    pub column: String,
    pub name: String,
    /// Places among the selected names.
    pub members: Vec<usize>,
    pub limit: Option<f64>,
}

impl Share {
    pub fn of(&self, weights: &[f64]) -> f64 {
        self.members.iter().fold(0.0, |sum, place| sum + weights[*place])
    }
}

impl Trace {
    /// Every sector, then every other group that has a limit, each column's heaviest first.
    pub(in crate::report) fn shares(&self, problem: &Problem, solution: &Solution) -> Vec<Share> {
        let limit = |group: usize| {
            solution.group_caps.get(group).copied().unwrap_or(problem.groups[group].cap)
        };
        let mut sectors: BTreeMap<&str, Share> = BTreeMap::new();
        for (place, sec) in self.selection.selected.iter().enumerate() {
            let name = self.facts.column(*sec, "sector");
            sectors
                .entry(name)
                .or_insert_with(|| Share {
                    column: "sector".into(),
                    name: name.into(),
                    members: Vec::new(),
                    limit: None,
                })
                .members
                .push(place);
        }
        let mut others = Vec::new();
        for (position, group) in problem.groups.iter().enumerate() {
            match sectors.get_mut(group.name.as_str()).filter(|_| group.column == "sector") {
                Some(sector) => sector.limit = Some(limit(position)),
                None => others.push(Share {
                    column: group.column.clone(),
                    name: group.name.clone(),
                    members: group.members.clone(),
                    limit: Some(limit(position)),
                }),
            }
        }
        for exposure in &problem.exposures {
            let Subject::Group { column, name } = &exposure.subject else { continue };
            let is_it = |share: &Share| (&share.column, &share.name) == (column, name);
            if !sectors.values().chain(&others).any(is_it) {
                let (column, name, members) =
                    (column.clone(), name.clone(), exposure.members.clone());
                others.push(Share { column, name, members, limit: None });
            }
        }
        let mut shares: Vec<Share> = sectors.into_values().chain(others).collect();
        let column = |share: &Share| {
            self.rulebook.limits.groups.iter().position(|limit| limit.column == share.column)
        };
        shares.sort_by(|a, b| {
            column(a)
                .cmp(&column(b))
                .then(b.of(&solution.capped).total_cmp(&a.of(&solution.capped)))
        });
        shares
    }

    /// The sectors that have weight in any of `others`, and no selected name.
    pub(super) fn empty_sectors<'a>(
        &self,
        shares: &[Share],
        others: impl Iterator<Item = &'a Weights>,
    ) -> Vec<Share> {
        let ids = others.flat_map(|weights| weights.keys());
        let mut names: BTreeSet<&str> = ids.map(|id| self.sector_of(id)).collect();
        for share in shares.iter().filter(|share| share.column == "sector") {
            names.remove(share.name.as_str());
        }
        let empty = |name: &str| Share {
            column: "sector".into(),
            name: name.into(),
            members: Vec::new(),
            limit: None,
        };
        names.into_iter().map(empty).collect()
    }

    fn sector_of(&self, id: &Id) -> &str {
        self.facts.market.find(id).map_or("", |sec| self.facts.column(sec, "sector"))
    }

    /// Other weights than the review's own, summed by a column. None if only selected names have a value in it.
    pub(super) fn summed_by(
        &self,
        column: &str,
        weights: &Weights,
    ) -> Option<BTreeMap<String, f64>> {
        let limit = self.rulebook.limits.groups.iter().find(|limit| limit.column == column);
        let name = match limit.map(|limit| &limit.key) {
            _ if column == "sector" => None,
            Some(Expr::Name(Name::Defined(position)))
                if self.rulebook.definitions[*position].over != Population::Universe =>
            {
                return None;
            }
            Some(Expr::Name(name)) => Some(name),
            _ => return None,
        };
        let group_of = |sec: Sec| match name {
            Some(name) => self.value(name, sec).to_string(),
            None => self.facts.column(sec, column).to_owned(),
        };
        let mut sums = BTreeMap::new();
        for (id, weight) in weights {
            let group = self.facts.market.find(id).map(group_of).unwrap_or_default();
            *sums.entry(group).or_default() += weight;
        }
        Some(sums)
    }
}
