use super::super::listing::Listing;
use super::super::words::figure;
use super::Shown;
use crate::engine::{Bar, Trace, UniverseStatus};
use crate::market::Sec;
use crate::rulebook::formula::Name;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

pub fn show(trace: &Trace) -> Shown {
    let (facts, universe, held) = (&trace.facts, &trace.rulebook.universe, &trace.data.held);
    let lacking = facts.universe.iter().filter(|sec| lacks_data(trace, **sec)).count();
    let members = match &universe.parent {
        Some(parent) => format!("{} in {parent}", text::count(facts.universe.len(), "security")),
        None => format!("{} in the universe", text::count(facts.universe.len(), "security")),
    };
    let gaps = if lacking == 0 {
        String::new()
    } else {
        format!(", {} without a price or share count", figure(lacking))
    };
    let current = match held.constituents.len() {
        0 => "no current constituents".to_owned(),
        count => format!("{} from {}", text::count(count, "current constituent"), held.source),
    };
    (format!("{members}{gaps} · {current}"), vec![securities(trace), settings(trace)])
}

fn lacks_data(trace: &Trace, sec: Sec) -> bool {
    matches!(trace.eligibility.bars[sec.0], Some(Bar::Undescribed | Bar::NoPrice | Bar::NoShares))
}

fn securities(trace: &Trace) -> Sheet {
    let facts = &trace.facts;
    let line = |sec: Sec| facts.lines[sec.0];
    let status =
        |sec: Sec| match line(sec).quote.filter(|quote| quote.closed < trace.dates.reference) {
            _ if lacks_data(trace, sec) || line(sec).status != UniverseStatus::InUniverse => {
                trace.outcome(sec).1
            }
            Some(quote) => format!("close of {}", quote.closed),
            None => String::new(),
        };
    let mut secs: Vec<Sec> = facts
        .universe
        .iter()
        .copied()
        .chain(trace.held().filter(|sec| line(*sec).status != UniverseStatus::InUniverse))
        .collect();
    let size = |sec: &Sec| line(*sec).market_cap.unwrap_or(0.0);
    secs.sort_by(|a, b| {
        lacks_data(trace, *b).cmp(&lacks_data(trace, *a)).then(size(b).total_cmp(&size(a)))
    });
    let fields: Vec<Name> = facts.inputs.fields.keys().cloned().map(Name::Imported).collect();
    Listing::new(trace, Step::Data, "Universe", secs)
        .identity()
        .column("status", "Status", Unit::Text, status)
        .held()
        .column(
            "market_cap",
            &format!("Cap, {}", trace.rulebook.universe.currency),
            Unit::Amount,
            |sec| line(sec).market_cap,
        )
        .column("price", "Price", Unit::Number(2), |sec| line(sec).quote.map(|quote| quote.price))
        .profile("currency")
        .column("shares", "Shares", Unit::Amount, |sec| line(sec).shares)
        .column("float", "Float", Unit::Percent(1), |sec| line(sec).float)
        .profile("sector")
        .profile("country")
        .profile("exchange")
        .profile("type")
        .figures(&fields)
        .finish(|sec| match line(sec).status {
            UniverseStatus::InUniverse if lacks_data(trace, sec) => Tone::Attention,
            UniverseStatus::InUniverse => Tone::Plain,
            _ => Tone::Removed,
        })
}

fn settings(trace: &Trace) -> Sheet {
    let columns = [
        ("setting", "Setting"),
        ("value", "Value"),
        ("rulebook", "Rulebook's"),
        ("parameter", "Parameter"),
        ("step", "Step"),
    ];
    let mut sheet = Sheet::new("Settings", columns.map(|(key, title)| (key, title, Unit::Text)));
    let scheduled = trace.rulebook.schedule.dates(trace.dates.review, &trace.facts.calendar).ok();
    let pricing = ("Pricing date", trace.dates.pricing, scheduled.map(|dates| dates.pricing));
    let mut dates = vec![
        ("Reference date", trace.dates.reference, scheduled.map(|dates| dates.reference)),
        ("Rebalance date", trace.dates.rebalance, scheduled.map(|dates| dates.rebalance)),
        ("Effective date", trace.dates.effective, scheduled.map(|dates| dates.effective)),
    ];
    if trace.rulebook.schedule.pricing.is_some() {
        dates.insert(1, pricing);
    }
    for (label, date, by_rule) in dates {
        let moved = by_rule.filter(|by_rule| *by_rule != date).map(|date| date.to_string());
        let tone = if moved.is_some() { Tone::Departure } else { Tone::Plain };
        sheet
            .push([
                label.into(),
                date.to_string().into(),
                moved.into(),
                "".into(),
                Step::Data.title().into(),
            ])
            .toned(tone);
    }
    for parameter in &trace.rulebook.parameters {
        let value = trace.settings.get(&parameter.name);
        let own = (*value != parameter.value).then(|| parameter.show(&parameter.value));
        let (tone, step) = (
            if own.is_some() { Tone::Departure } else { Tone::Plain },
            trace.rulebook.step_of_parameter(&parameter.name),
        );
        sheet
            .push([
                parameter.label.as_str().into(),
                parameter.show(value).into(),
                own.into(),
                parameter.name.as_str().into(),
                step.title().into(),
            ])
            .toned(tone);
    }
    sheet
}
