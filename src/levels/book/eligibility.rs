//! Whether a security may be in the index between reviews.

use super::Book;
use crate::edition::Superseded;
use crate::market::{Date, Profile, Sec, Value, exchange_of};

impl Book<'_> {
    /// The first day out of the parent, each time that the security leaves it.
    pub(super) fn parent_exits(&self, sec: Sec) -> Vec<Date> {
        let parent = self.basket.parent.as_deref().filter(|_| self.basket.events.leave_with_parent);
        let Some(parent) = parent else { return Vec::new() };
        let id = &self.market[sec].id;
        let all = self.market.memberships(parent);
        // A gap that closes before the basket takes effect is no exit.
        let effective = self.day_after(self.basket.rebalance);
        if all.is_empty() {
            let is_member = |day| {
                self.market.holdings(parent, day).is_some_and(|(_, list)| list.contains_key(id))
            };
            let lists = self.market.holdings_history(parent).windows(2);
            return lists
                .filter(|pair| pair[0].1.contains_key(id) && !is_member(pair[1].0.max(effective)))
                .filter(|pair| !pair[1].1.contains_key(id))
                .filter_map(|pair| Some(self.day_after(pair[1].0.pred_opt()?)))
                .collect();
        }
        let spells = &all[all.partition_point(|spell| spell.id < *id)
            ..all.partition_point(|spell| spell.id <= *id)];
        let is_member = |day| {
            spells.iter().any(|spell| spell.from <= day && spell.to.is_none_or(|to| day <= to))
        };
        let exits = spells.iter().filter_map(|spell| spell.to).map(|last| self.day_after(last));
        exits.filter(|gone| !is_member(effective.max(*gone))).collect()
    }

    /// The day after each change that makes the security ineligible. Data dated a day is known at that day's close.
    pub(super) fn lapses(&self, sec: Sec) -> Vec<Date> {
        let (security, rules) = (&self.market[sec], &self.basket.events);
        let mut changes = Vec::new();
        for flags in rules.leave_on.iter().filter_map(|name| security.fields.get(name.as_str())) {
            changes.extend(turns(flags.entries(), is_raised));
        }
        changes.extend(turns(security.profiles.entries(), |profile| !self.may_stay(profile)));
        changes.into_iter().map(|date| self.day_after(date)).collect()
    }

    /// Whether the buyer in a merger of that date passes every test that would take a constituent out.
    pub(super) fn may_succeed(&self, buyer: Sec, date: Date) -> bool {
        if self.basket.edition.keeps(Superseded::AnySuccessor) {
            return true;
        }
        let (security, rules) = (&self.market[buyer], &self.basket.events);
        let is_flagged =
            |name: &String| security.field(name, date).is_some_and(|(_, flag)| is_raised(flag));
        let parent = self.basket.parent.as_deref().filter(|_| rules.leave_with_parent);
        self.may_stay(security.profile(date).unwrap_or(&Profile::default()))
            && !rules.leave_on.iter().any(is_flagged)
            && parent.is_none_or(|parent| self.market.members(parent, date).contains(&security.id))
    }

    fn may_stay(&self, profile: &Profile) -> bool {
        let joins_segments = !self.basket.edition.keeps(Superseded::SegmentsApart);
        self.basket.events.stay_while.iter().all(|(column, allowed)| {
            let found = profile.column(column).unwrap_or_default();
            let whole =
                if column == "exchange" && joins_segments { exchange_of(found) } else { found };
            let is_allowed =
                |code: &str| allowed.iter().any(|value| value.eq_ignore_ascii_case(code));
            is_allowed(found) || is_allowed(whole)
        })
    }
}

fn is_raised(flag: &Value) -> bool {
    *flag == Value::Flag(true) || flag.number().is_some_and(|number| number != 0.0)
}

/// The dates on which `test` turns true.
fn turns<T>(entries: &[(Date, T)], test: impl Fn(&T) -> bool) -> Vec<Date> {
    let mut was = false;
    let turned = entries.iter().filter(|(_, value)| {
        let is = test(value);
        !std::mem::replace(&mut was, is) && is
    });
    turned.map(|(date, _)| *date).collect()
}
