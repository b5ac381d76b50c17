//! The order in which ranked names are offered places. A company is offered one through a single line, its leader.

use super::buffer::Stage;
use super::frame::Frame;
use super::order::Order;
use super::{Buffer, Coverage, EngineError, Ranking};
use crate::market::Sec;

pub(super) struct Offers {
    pub in_order: Vec<(Sec, Stage)>,
    /// The order of the last stage, as far as `fill_by` decides it.
    pub by_fill_value: Order,
    pub fills_by_other: bool,
}

impl Offers {
    /// `leaders` has one line for each rank.
    pub fn make(
        frame: &Frame<'_>,
        ranking: &Ranking,
        leaders: &[Sec],
        buffer: Buffer,
        coverage: Option<&Coverage>,
    ) -> Result<Self, EngineError> {
        let (rule, facts) = (&frame.rulebook.selection, frame.facts);
        let lines = |leader: Sec| ranking.at_rank(ranking.rank(leader).unwrap_or(0)).iter();
        let is_held = |leader: Sec| lines(leader).any(|sec| facts.lines[sec.0].held);
        if !rule.take.is_empty() {
            let mut in_order = Vec::new();
            for (position, condition) in rule.take.iter().enumerate() {
                let meets = frame.flags(condition)?;
                let meeting =
                    leaders.iter().filter(|leader| lines(**leader).any(|sec| meets[sec.0]));
                in_order.extend(meeting.map(|leader| (*leader, Stage::Condition(position))));
            }
            return Ok(Self { in_order, by_fill_value: Order::default(), fills_by_other: false });
        }
        let candidates = &leaders[..buffer.fill_within.unwrap_or(usize::MAX).min(leaders.len())];
        // Names with no value to fill by follow, in rank order.
        let values = rule.fill_by.as_ref().map(|formula| frame.numbers(formula)).transpose()?;
        let value = |sec: Sec| values.as_ref().and_then(|values| values[sec.0]);
        let by_fill_value =
            Order::new(facts, candidates.iter().filter_map(|sec| Some((*sec, value(*sec)?))));
        let without_value = candidates.iter().filter(|sec| value(**sec).is_none());
        let fill_order: Vec<Sec> =
            by_fill_value.secs.iter().chain(without_value).copied().collect();
        let mut in_order = coverage.map(|rule| rule.offers(leaders, is_held)).unwrap_or_default();
        in_order.extend(buffer.offers(leaders, &fill_order, is_held));
        Ok(Self { in_order, by_fill_value, fills_by_other: fill_order != candidates })
    }
}
