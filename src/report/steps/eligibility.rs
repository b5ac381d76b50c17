use super::super::listing::Listing;
use super::super::words::{capitalised, figure};
use super::Shown;
use crate::engine::{Bar, Trace};
use crate::market::Sec;
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

pub fn show(trace: &Trace) -> Shown {
    let (universe, eligible) = (trace.facts.universe.len(), trace.eligibility.eligible.len());
    let screens = text::count(trace.rulebook.screens.len(), "screen");
    let causes = match stages(trace)
        .into_iter()
        .rev()
        .max_by_key(|stage| stage.removed)
        .filter(|stage| stage.removed > 0)
    {
        Some(most) if most.removed == universe - eligible => {
            format!(" · {} out on {}", figure(most.removed), most.label)
        }
        Some(most) => format!(
            " · {} out, {} of them on {}",
            figure(universe - eligible),
            figure(most.removed),
            most.label
        ),
        None if trace.rulebook.screens.is_empty() => ": this rulebook has no screens".to_owned(),
        None => format!(": all pass {screens}"),
    };
    (
        format!("{} of {} eligible{causes}", figure(eligible), figure(universe)),
        vec![securities(trace), funnel(trace)],
    )
}

/// One way of being put out, in the order that they apply.
struct Stage {
    label: String,
    rule: String,
    removed: usize,
}

fn stages(trace: &Trace) -> Vec<Stage> {
    let stage = |label: &str, rule: String, is: &dyn Fn(&Bar) -> bool| Stage {
        label: label.into(),
        rule,
        removed: trace.facts.universe.iter().filter(|sec| trace.bar(**sec).is_some_and(is)).count(),
    };
    let needs = if trace.rulebook.universe.prices {
        "it has a price and a share count"
    } else {
        "the securities file describes it"
    };
    let mut stages = vec![
        stage("Missing data", needs.into(), &|bar| {
            matches!(bar, Bar::Undescribed | Bar::NoPrice | Bar::NoShares)
        }),
        stage(
            "Delisting or takeover",
            format!("it is still listed on {}", trace.dates.effective),
            &|bar| matches!(bar, Bar::Ends(_)),
        ),
    ];
    stages.extend(
        Some(stage("Exclusion", "the committee has not excluded it".into(), &|bar| {
            *bar == Bar::Excluded
        }))
        .filter(|stage| stage.removed > 0),
    );
    for (position, screen) in trace.rulebook.screens.iter().enumerate() {
        stages.push(stage(&screen.label, trace.wording().screen(screen), &|bar| {
            *bar == Bar::Screen(position)
        }));
    }
    stages
}

fn funnel(trace: &Trace) -> Sheet {
    let count = Unit::Number(0);
    let mut sheet = Sheet::new(
        "Screens",
        [
            ("screen", "Screen", Unit::Text),
            ("removed", "Out", count),
            ("left", "Left", count),
            ("rule", "Rule", Unit::Text),
        ],
    );
    let mut left = trace.facts.universe.len();
    for stage in stages(trace) {
        left -= stage.removed;
        let tone = if stage.removed == 0 { Tone::Muted } else { Tone::Plain };
        sheet
            .push([
                capitalised(&stage.label).into(),
                stage.removed.into(),
                left.into(),
                stage.rule.into(),
            ])
            .toned(tone);
    }
    sheet
}

/// Current constituents that are put out come first, then the others that are, those that got furthest leading.
fn securities(trace: &Trace) -> Sheet {
    let outside = trace.held().filter(|sec| trace.bar(*sec) == Some(&Bar::Outside));
    let mut secs: Vec<Sec> = trace.facts.universe.iter().copied().chain(outside).collect();
    let size = |sec: Sec| trace.facts.lines[sec.0].market_cap.unwrap_or(0.0);
    let group = |sec: Sec| match trace.eligibility.bars[sec.0] {
        _ if trace.eligibility.admitted.contains(&sec) => (0, 0),
        Some(Bar::Excluded) => (0, 0),
        None => (3, 0),
        Some(Bar::Screen(screen)) => {
            (2 - usize::from(trace.is_held(sec)), trace.rulebook.screens.len() - screen)
        }
        Some(_) => (2 - usize::from(trace.is_held(sec)), usize::MAX),
    };
    secs.sort_by(|a, b| group(*a).cmp(&group(*b)).then(size(*b).total_cmp(&size(*a))));
    let rules = trace.rulebook.rules_of(Step::Eligibility);
    let direct: Vec<_> = rules.iter().map(|(formula, _)| formula.live(&trace.settings)).collect();
    let mut figures = trace.figures_behind(&direct);
    figures.retain(|name| direct.iter().any(|formula| formula.names().contains(&name)));
    Listing::new(trace, Step::Eligibility, "Securities", secs)
        .identity()
        .column("outcome", "Outcome", Unit::Text, |sec| {
            if trace.bar(sec).is_some() { trace.outcome(sec).1 } else { "eligible".into() }
        })
        .held()
        .figures(&figures)
        .finish(|sec| match (trace.bar(sec), trace.is_held(sec)) {
            (None, _) => Tone::Plain,
            (Some(_), true) => Tone::Attention,
            (Some(_), false) => Tone::Muted,
        })
}
