use std::collections::BTreeSet;
use std::sync::Arc;

use super::*;
use crate::checks;
use crate::engine::limits::Binding;
use crate::engine::testing::built_in;
use crate::engine::{Held, Outcome, Override, ReviewData, evaluate};
use crate::market::testing::date;
use crate::market::{ActionKind, Basis, Calendar, History, Holidays, Market};

#[test]
fn the_seed_alone_decides_the_market() {
    let spec = Spec { securities: 60, years: 1, ..Spec::world() };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert!(one_thread.install(|| spec.generate()) == spec.generate());
    assert!(Spec { seed: 2, ..spec.clone() }.generate().prices != spec.generate().prices);
}

#[test]
fn any_size_gives_that_many_securities() {
    for securities in [1, 2, 7, 31] {
        let tables = Spec { securities, years: 1, ..Spec::world() }.generate();
        assert_eq!(tables.prices.len(), securities);
    }
    assert!(Spec { countries: vec!["XX".into()], ..Spec::small() }.check().is_err());
    assert!(Spec { years: 0, ..Spec::small() }.check().is_err());
}

#[test]
fn a_small_market_has_every_kind_of_action_and_none_shows_in_returns() {
    let tables = Spec::small().generate();
    let kinds: BTreeSet<_> = tables.actions.iter().map(|row| row.action.kind).collect();
    assert_eq!(kinds, BTreeSet::from(ActionKind::ALL));
    let market = Market::new(tables);
    for security in market.secs().map(|sec| &market[sec]) {
        let rows = 0..security.bars.dates.len();
        let history = History::new(&market, security, rows.clone(), Basis::Total);
        for (day, change) in history.returns(rows) {
            assert!(change.abs() < 0.3, "{} moves {change} on {day}", security.id);
        }
        let gone = security.end_by(Date::MAX).map_or(Date::MAX, |action| action.date);
        assert!(security.bars.dates.iter().all(|day| *day < gone));
    }
}

#[test]
fn each_country_trades_on_its_own_calendar_in_its_own_currency() {
    let market = Market::new(Spec { securities: 200, years: 1, ..Spec::world() }.generate());
    let end = date("2024-12-31");
    for security in market.secs().map(|sec| &market[sec]) {
        let profile = security.profile(end).unwrap();
        let mic = profile.exchange.replace("XNAS", "XNYS").replace("XSHE", "XSHG");
        let calendar = Calendar::new(&mic, Holidays::built_in(), market.closures()).unwrap();
        assert!(security.bars.dates.iter().all(|day| calendar.is_session(*day) == Ok(true)));
        assert!(market.exchange_rate(&profile.currency, "USD", end).is_some());
        assert!(market.withholding(&profile.country).is_some());
        assert_eq!(profile.currency == "GBX", profile.exchange == "XLON");
    }
    assert_eq!(market.universes().count(), 20);
    let [large, mid] = ["sp500", "sp-midcap400"].map(|parent| market.members(parent, end));
    assert!(!mid.is_empty() && large.is_disjoint(&mid));
}

#[test]
fn the_waiting_review_has_something_to_judge_on_every_step() {
    for size in [Size::Small, Size::Full] {
        let [earlier, later] = Scenario::reviews();
        let (rulebook, market) =
            (built_in(Scenario::RULEBOOK), Market::new(Scenario::tables(size)));
        let review = |review, held| {
            let data = ReviewData { market: market.clone(), review, held };
            evaluate(&rulebook, &Arc::new(data), &[]).unwrap()
        };
        let waiting = review(later, review(earlier, Held::default()).next_held());
        let solution = waiting.solution().unwrap();
        let kept =
            market.secs().filter(|sec| waiting.selection.outcome(*sec) == Some(Outcome::Kept));
        let findings = checks::findings(&waiting);
        assert!(kept.count() >= 2, "{size:?}");
        assert!(solution.cap_rounds.len() >= 3, "{size:?}");
        assert!(
            solution.bindings.iter().any(|binding| matches!(binding, Binding::Group(_))),
            "{size:?}"
        );

        let faults = findings
            .iter()
            .filter(|finding| matches!(finding.suggestion, Some(Override::Correct { .. })));
        assert_eq!((faults.count(), findings[0].kind), (1, checks::Kind::UnrecordedSplit));
        let victim = &findings[0].securities[0];
        let corrected = waiting.with(findings[0].suggestion.as_slice()).unwrap();
        assert!(waiting.data.held.constituents.contains_key(victim));
        assert_eq!(
            [&waiting, &corrected].map(|trace| trace.weights().unwrap().contains_key(victim)),
            [false, true]
        );
    }
}
