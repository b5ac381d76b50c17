//! Asking for a sweep: on this review, over past reviews, or over the index's family.

use super::Base;
use super::asking::choice;
use super::board::WhatIfScreen;
use super::sweep::SweepScreen;
use crate::desk::{Desk, Period};
use crate::progress::Progress;
use crate::sheet::Sheet;
use crate::tui::dialogs::{Field, Form};
use crate::tui::sheets::SheetsScreen;
use crate::tui::{Context, Problem};
use crate::whatif::{Axes, Axis, Dial, Past};

/// What a sweep runs over.
#[derive(Clone, Copy, PartialEq)]
struct Reach {
    history: bool,
    family: bool,
}

const HERE: Reach = Reach { history: false, family: false };
const REACHES: [(&str, Reach); 4] = [
    ("this review", HERE),
    ("all past reviews", Reach { history: true, family: false }),
    ("every index of the family", Reach { history: false, family: true }),
    ("the family's past reviews", Reach { history: true, family: true }),
];

pub(super) fn form(base: &Base, dials: &[Dial], selected: usize) -> Form {
    let range = || {
        Field::text("Over", "").optional().hint(
            "3%..9%, or with a step 3%..9%:0.25%, or a list 50,100. Leave it empty for the \
             values around the present one.",
        )
    };
    let seconds = dials.iter().map(choice).map(|(words, dial)| (words, Some(dial)));
    let seconds = [("nothing else".to_owned(), None)].into_iter().chain(seconds);
    let first =
        Field::one_of("Vary", dials.iter().map(choice), &dials[selected.min(dials.len() - 1)]);
    let questions = (
        (first.hint("One parameter gives a chart."), range()),
        (Field::one_of("And", seconds, &None).hint("A second gives a heat map."), range()),
        Field::one_of("On", REACHES, &HERE)
            .hint("Past reviews say how often a limit binds, and what it did."),
    );
    let base = base.clone();
    let form = Form::new("Sweep", "sweep", questions, move |(first, second, reach), cx| {
        let axis = |dial: Dial, range: &str| Axis::over(&base.near.trace, dial, range);
        let axes = Axes::new(
            axis(first.0, &first.1)?,
            second.0.map(|dial| axis(dial, &second.1)).transpose()?,
        )?;
        if reach == HERE {
            here(base.clone(), axes, cx);
        } else {
            further(base.clone(), axes, reach, cx);
        }
        Ok(())
    });
    form.sent_from_any_field()
}

fn here(base: Base, axes: Axes, cx: &mut Context) {
    let desk = cx.desk.clone();
    let work = move |progress: &_| {
        let base = base.in_full(&desk)?;
        Ok((base.what_if.study.sweep(&base.near, axes, progress)?, base))
    };
    cx.spawn_then("Sweeping", work, |(sweep, base), cx| {
        cx.back_to::<WhatIfScreen>();
        cx.open(SweepScreen::new(base, sweep));
    });
}

fn further(base: Base, axes: Axes, reach: Reach, cx: &mut Context) {
    let desk = cx.desk.clone();
    let heading = base.heading("Sweep").warning(if reach.history { "BACKTEST" } else { "WHAT-IF" });
    cx.spawn_then(
        "Sweeping",
        move |progress| table(&desk, &base, &axes, reach, progress),
        |(words, sheet), cx| {
            cx.back_to::<WhatIfScreen>();
            cx.open(SheetsScreen::new(heading, words, [sheet]));
        },
    );
}

/// With the words that go above it.
fn table(
    desk: &Desk,
    base: &Base,
    axes: &Axes,
    reach: Reach,
    progress: &Progress,
) -> Result<(String, Sheet), Problem> {
    let (what_if, trial) = (&base.what_if, &base.trial(desk)?);
    if !reach.family {
        let sheet = desk.sweep_history(what_if, trial, axes, Period::default(), progress)?;
        return Ok((Past::SWEEP_NOTE.into(), sheet));
    }
    let sweep = desk.sweep_family(
        (what_if, trial),
        axes,
        reach.history.then(Period::default),
        &[],
        progress,
    )?;
    let words = [Some(sweep.summary()), reach.history.then(|| Past::SWEEP_NOTE.into())];
    Ok((Vec::from_iter(words.into_iter().flatten()).join(" "), sweep.sheet()))
}
