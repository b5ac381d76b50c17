//! What lies behind a trial's figures: its issuers, the sources of its risk, and its trades.

use std::collections::HashMap;

use super::issuers::{is_large, issuers};
use super::measure::{apart, weighted};
use super::tables::{NAMING, naming};
use super::trades::{Trades, float_owned, most_float_owned};
use super::{Study, Trial};
use crate::engine::Trace;
use crate::market::Sec;
use crate::sheet::{Cell, Sheet, Unit};
use crate::text;

const WEIGHT: Unit = Unit::Percent(2);

/// A security as people know it.
pub fn ticker(trace: &Trace, sec: Sec) -> &str {
    match trace.facts.column(sec, "ticker") {
        "" => trace.id(sec),
        ticker => ticker,
    }
}

impl Study {
    /// The heaviest first, then those that leave.
    pub fn issuers(&self, trial: &Trial) -> Sheet {
        let columns = [
            ("issuer", "Issuer", Unit::Text),
            ("official", "Official", WEIGHT),
            ("weight", "What-if", WEIGHT),
            ("change", "Change", WEIGHT),
            ("above_5", "Above 5%", Unit::Text),
            ("lines", "Lines", Unit::Text),
            ("name", "Name", Unit::Text),
        ];
        let mut sheet = Sheet::new("Issuers", columns);
        let (official, tried) = (issuers(&self.official.trace), issuers(&trial.trace));
        let [before, after] = [&official, &tried].map(|all| {
            HashMap::<&str, f64>::from_iter(all.iter().map(|issuer| (issuer.name, issuer.weight)))
        });
        let gone = official.iter().filter(|issuer| !after.contains_key(issuer.name));
        let gone = gone.map(|issuer| (issuer, &self.official.trace));
        for (issuer, trace) in tried.iter().map(|issuer| (issuer, &trial.trace)).chain(gone) {
            let weight_in = |all: &HashMap<&str, f64>| all.get(issuer.name).copied().unwrap_or(0.0);
            let (before, after) =
                ((!official.is_empty()).then(|| weight_in(&before)), weight_in(&after));
            let lines = Vec::from_iter(issuer.lines.iter().map(|sec| ticker(trace, *sec)));
            sheet.push([
                issuer.name.into(),
                before.into(),
                after.into(),
                before.map(|before| after - before).into(),
                is_large(after).into(),
                lines.join(", ").into(),
                trace.facts.column(issuer.lines[0], "name").into(),
            ]);
        }
        sheet
    }

    /// Each name's part of the two tracking errors and of the volatility, the largest part of the first first.
    pub fn risk(&self, trial: &Trial) -> Sheet {
        let part = Unit::Percent(3);
        let own = [
            ("weight", "Weight", WEIGHT),
            ("parent", "Parent", WEIGHT),
            ("tracking_error", "Tracking error", part),
            ("tracking_error_to_official", "Vs official", part),
            ("volatility", "Volatility", part),
        ];
        let mut sheet = Sheet::new("Risk", NAMING.into_iter().chain(own));
        let (trace, Some(model)) = (&trial.trace, &trial.backdrop.risk) else { return sheet };
        let index = model.portfolio(weighted(trace));
        let (total, active) =
            (model.contributions(&index), model.contributions(&index.less(&model.parent)));
        let official =
            apart(model, trace, &self.official.trace).map(|apart| model.contributions(&apart));
        let to_official = |sec: Sec| official.as_ref().map(|parts| parts[sec.0]);
        let has_part = |sec: &Sec| {
            index.weights[sec.0] > 0.0
                || active[sec.0] != 0.0
                || to_official(*sec).is_some_and(|part| part != 0.0)
        };
        let mut secs: Vec<Sec> = trace.facts.market.secs().filter(has_part).collect();
        secs.sort_by(|a, b| active[b.0].total_cmp(&active[a.0]));
        for sec in secs {
            let numbers = [
                Some(index.weights[sec.0]),
                Some(model.parent.weights[sec.0]),
                Some(active[sec.0]),
                to_official(sec),
                Some(total[sec.0]),
            ];
            let id = trace.id(sec);
            sheet.push(naming(trace, id).into_iter().chain(numbers.map(Cell::from))).about(id);
        }
        sheet
    }

    /// The largest first. Sales are negative.
    pub fn trades(&self, trial: &Trial) -> Sheet {
        let own = [
            ("change", "Change", WEIGHT),
            ("value", "Value", Unit::Amount),
            ("days_of_volume", "Days of volume", Unit::Number(3)),
            ("days_to_trade", "Days to trade", Unit::Number(2)),
            ("float_owned", "Float owned", Unit::Percent(3)),
            ("cost", "Cost", Unit::Amount),
        ];
        let mut sheet = Sheet::new("Trades", NAMING.into_iter().chain(own));
        let (trace, fund) = (&trial.trace, &self.fund);
        for trade in
            Trades::of(trace, &trial.backdrop, *fund).iter().flat_map(|trades| &trades.each)
        {
            let id = trace.id(trade.sec);
            let weight = trace.weights().and_then(|weights| weights.get(id));
            let numbers = [
                Some(trade.change),
                Some(trade.value.copysign(trade.change)),
                trade.days_of_volume,
                trade.days_of_volume.map(|days| days / fund.participation),
                weight.map_or(Some(0.0), |weight| float_owned(trace, fund, (trade.sec, *weight))),
                trade.cost(fund),
            ];
            sheet.push(naming(trace, id).into_iter().chain(numbers.map(Cell::from))).about(id);
        }
        sheet
    }

    /// The fund size beyond which each limit on the fund is passed.
    pub fn capacity(&self, trial: &Trial) -> Sheet {
        let columns = [
            ("limit", "Limit", Unit::Text),
            ("official", "Official", Unit::Amount),
            ("what_if", "What-if", Unit::Amount),
            ("set_by", "Set by", Unit::Text),
        ];
        let mut sheet = Sheet::new("Capacity", columns);
        let (trace, fund) = (&trial.trace, &self.fund);
        let sizes = |trial: &Trial| match Trades::of(&trial.trace, &trial.backdrop, *fund) {
            Some(trades) => trades.capacities(&trial.trace),
            None => [None; 3],
        };
        let limits = [
            (
                format!("No trade takes over {} days", text::trimmed(fund.max_days, 6)),
                trial.figures.slowest,
            ),
            (
                format!("The fund owns at most {} of a float", text::exact_percent(fund.max_float)),
                most_float_owned(trace, fund).map(|(_, sec)| sec),
            ),
            (format!("The review costs at most {}", text::exact_percent(fund.max_cost)), None),
        ];
        let both = sizes(&self.official).into_iter().zip(sizes(trial));
        for ((limit, set_by), (official, tried)) in limits.into_iter().zip(both) {
            let set_by = match tried {
                Some(size) if size.is_infinite() => Some("never passed"),
                Some(_) => set_by.map(|sec| ticker(trace, sec)),
                None => Some("not known"),
            };
            sheet.push([limit.into(), official.into(), tried.into(), set_by.into()]);
        }
        sheet
    }
}
