use super::super::listing::Listing;
use super::super::words::WEIGHT;
use super::Shown;
use crate::engine::Trace;
use crate::sheet::Tone;
use crate::step::Step;
use crate::text;

pub fn show(trace: &Trace) -> Shown {
    let formula = trace.rulebook.weighting.live(&trace.settings);
    let figures = trace.weighting_figures();
    let Some(weighting) = &trace.weighting else {
        let listing = Listing::new(
            trace,
            Step::Weighting,
            "Weights",
            trace.selection.selected.iter().copied(),
        );
        return (
            String::new(),
            vec![listing.rank().identity().figures(&figures).finish(|_| Tone::Plain)],
        );
    };
    let secs = trace.by_weight(&weighting.uncapped);
    let weight =
        |sec: &crate::market::Sec| trace.place(*sec).map_or(0.0, |place| weighting.uncapped[place]);
    let names = text::count(secs.len(), "name");
    let headline = match secs.first() {
        Some(first) if formula.constant(&trace.settings).is_some() => {
            format!("{names} weighted equally, at {} each", WEIGHT.show(weight(first)))
        }
        Some(first) => format!(
            "{names} weighted by {} · largest {} at {} · top ten {}",
            trace.wording().say(&formula),
            trace.symbol(*first),
            text::percent(weight(first), 2),
            text::percent(secs.iter().take(10).map(weight).sum(), 1)
        ),
        None => String::new(),
    };
    let sheet = Listing::new(trace, Step::Weighting, "Weights", secs)
        .rank()
        .identity()
        .weights("uncapped", "Uncapped", &weighting.uncapped)
        .column("pinned", "Pinned at", WEIGHT, |sec| {
            trace.place(sec).and_then(|place| weighting.pins[place])
        })
        .figures(&figures)
        .profile("sector")
        .finish(|_| Tone::Plain);
    (headline, vec![sheet])
}
