//! Choosing a security by its id, ticker or name.

use crate::engine::Trace;
use crate::market::{Id, Sec};
use crate::tui::Context;
use crate::tui::dialogs::{Item, Menu};

/// Its id, if it has no ticker.
pub fn ticker(trace: &Trace, id: &Id) -> String {
    let ticker = trace.facts.market.find(id).map(|sec| trace.facts.column(sec, "ticker"));
    ticker.filter(|ticker| !ticker.is_empty()).unwrap_or(id).to_owned()
}

pub fn name<'t>(trace: &'t Trace, id: &Id) -> &'t str {
    trace.facts.market.find(id).map_or("", |sec| trace.facts.column(sec, "name"))
}

/// "KLMN Kelmon Freight".
pub fn title(trace: &Trace, id: &Id) -> String {
    format!("{} {}", ticker(trace, id), name(trace, id)).trim_end().to_owned()
}

/// Every security that `wanted` picks, in or out of the index: the ranked in their order, then the rest.
pub fn menu(
    trace: &Trace,
    title: impl Into<String>,
    wanted: impl Fn(Sec) -> bool,
    then: impl FnOnce(Id, &mut Context) + 'static,
) -> Menu {
    let mut secs: Vec<Sec> = trace.facts.market.secs().filter(|sec| wanted(*sec)).collect();
    secs.sort_by_key(|sec| trace.ranking.rank(*sec).unwrap_or(usize::MAX));
    let choice = |sec: Sec| {
        let (id, ticker) = (trace.id(sec), ticker(trace, trace.id(sec)));
        let is_in = trace.weights().is_some_and(|weights| weights.contains_key(id));
        let details = [
            Some(trace.facts.column(sec, "name").to_owned()).filter(|name| !name.is_empty()),
            (ticker != **id).then(|| id.to_string()),
            trace.ranking.rank(sec).map(|rank| format!("rank {rank}")),
            is_in.then(|| "in".to_owned()),
        ];
        (
            Item::new(ticker, details.into_iter().flatten().collect::<Vec<_>>().join(" · ")),
            id.clone(),
        )
    };
    Menu::of(title, secs.into_iter().map(choice), then)
}
