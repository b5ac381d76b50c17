//! States the caps and floors on groups, such as sectors, for the limits routine.

use std::collections::{BTreeMap, BTreeSet};

use super::bands::{Band, Parent, Range};
use super::frame::Frame;
use super::limits::{Exposure, Group, Subject};
use super::{Capping, EngineError, Halt, Idle, Override};
use crate::market::Value;
use crate::rulebook::{Expr, GroupLimit};
use crate::step::Step;
use crate::text;

impl Capping {
    pub(super) fn add_groups(
        &mut self,
        frame: &Frame<'_>,
        parent: &Parent,
        limit: &GroupLimit,
        overrides: &[Override],
    ) -> Result<(), EngineError> {
        let keys = frame.column(&limit.key)?;
        let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (position, sec) in frame.rows.iter().enumerate() {
            groups.entry(keys.get(*sec).to_string()).or_default().push(position);
        }
        let what = format!("a limit by {}", limit.column);
        let fraction = |formula: Option<&Expr>| {
            formula.map_or(Ok(None), |formula| frame.fraction(formula, &what))
        };
        let general =
            Range { floor: fraction(limit.floor.as_ref())?, cap: fraction(limit.cap.as_ref())? };
        let in_parent = parent.groups(frame, limit, |group| groups.contains_key(group))?;
        // A floor holds for a group of the universe even if none of its names is selected.
        let mut known: BTreeSet<String> = in_parent.keys().cloned().collect();
        if !limit.floors.is_empty() || general.floor.is_some() {
            let all = frame.of_universe().column(&limit.key)?.groups(&frame.facts.universe);
            known.extend(all.into_keys().filter(|_| !limit.spread_empty));
        }
        for group in known {
            groups.entry(group).or_default();
        }
        let mut by_hand = BTreeMap::new();
        for change in overrides {
            match change {
                Override::GroupCap { column, group, cap }
                    if *column == limit.column && groups.contains_key(group) =>
                {
                    by_hand.insert(group, *cap);
                }
                Override::GroupCap { column, group, .. } if *column == limit.column => {
                    let hint = text::did_you_mean(group, groups.keys().map(String::as_str));
                    self.idle.push(Idle {
                        change: change.clone(),
                        cause: format!("no selected name has the {column} `{group}`.{hint}"),
                    });
                }
                _ => {}
            }
        }
        let is_for_all = general.cap.or(general.floor).is_some() || limit.band.is_used();
        if let Some(blank) = groups.remove("").filter(|_| is_for_all) {
            let (column, names) = (
                &limit.column,
                text::some_of(blank.iter().map(|position| &self.problem.names[*position].id), 5),
            );
            let message = format!(
                "The {column} is blank for {names}, so the {column} cap cannot be applied. \
                 Correct it on the Data step."
            );
            self.halt.get_or_insert(Halt::at(Step::Sectors, message));
        }
        self.unmatched.extend(unmatched(frame, limit)?);
        let band = Band::read(frame, &limit.band)?;
        for (name, members) in groups {
            let own = |limits: &[(String, Expr)]| {
                fraction(
                    limits
                        .iter()
                        .find(|(group, _)| is_group(group, &name))
                        .map(|(_, formula)| formula),
                )
            };
            let weight = in_parent.get(&name).copied();
            let by_rule =
                general.within(weight.map(|weight| band.around(weight)).unwrap_or_default());
            let (floor, cap) =
                (own(&limit.floors)?.or(by_rule.floor), own(&limit.caps)?.or(by_rule.cap));
            // The committee's cap takes the floor down with it, and a waiver lifts both.
            let decided = by_hand.get(&name).copied();
            let floor = decided.map_or(floor, |cap| Some(floor?.min(cap?)));
            let column = limit.column.clone();
            self.parent_groups
                .extend(weight.map(|weight| ((column.clone(), name.clone()), weight)));
            self.problem.exposures.extend(floor.filter(|floor| *floor > 0.0).map(|bound| {
                Exposure {
                    subject: Subject::Group { column: column.clone(), name: name.clone() },
                    is_floor: true,
                    bound,
                    parent: weight,
                    members: members.clone(),
                    values: vec![1.0; members.len()],
                }
            }));
            if let Some(cap) = decided.unwrap_or(cap).filter(|_| !members.is_empty()) {
                let by_hand = decided.is_some();
                self.problem.groups.push(Group {
                    column,
                    name,
                    cap: cap.min(1.0),
                    by_hand,
                    members,
                });
            }
        }
        Ok(())
    }
}

/// Whether a rulebook's name for a group means this value: `yes` is a flag, and case is of no account.
fn is_group(written: &str, value: &str) -> bool {
    written.eq_ignore_ascii_case(value)
        || (!value.is_empty() && Value::typed(written).to_string() == value)
}

fn unmatched(frame: &Frame<'_>, limit: &GroupLimit) -> Result<Vec<String>, EngineError> {
    if limit.caps.is_empty() && limit.floors.is_empty() {
        return Ok(Vec::new());
    }
    let (facts, keys) = (frame.facts, frame.of_universe().column(&limit.key)?);
    let known: BTreeSet<String> =
        facts.universe.iter().map(|sec| keys.get(*sec).to_string()).collect();
    let lacking = limit
        .caps
        .iter()
        .chain(&limit.floors)
        .filter(|(group, _)| !known.iter().any(|value| is_group(group, value)));
    let words = |(group, _): &(String, Expr)| {
        let hint = text::did_you_mean(group, known.iter().map(String::as_str));
        format!("No security has the {} `{group}`, so its limit holds nothing.{hint}", limit.column)
    };
    Ok(lacking.map(words).collect())
}
