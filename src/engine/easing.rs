//! A screen whose threshold gives way, a step at a time, until enough names pass.

use std::collections::BTreeSet;

use super::EngineError;
use super::eligibility::{Screened, apply};
use super::frame::Frame;
use crate::market::{Id, Sec, Value};
use crate::rulebook::Screen;
use crate::rulebook::formula::round9;

const MOST_STEPS: f64 = 1000.0;

pub(super) fn screen(
    frame: &Frame<'_>,
    screen: &Screen,
    sleeve: Option<&BTreeSet<Id>>,
) -> Result<Screened, EngineError> {
    let mut screened = apply(frame, screen, sleeve)?;
    let Some(rule) = &screen.easing else { return Ok(screened) };
    let figures = (
        frame.settings.number(&rule.parameter),
        frame.figure(&rule.to)?,
        frame.figure(&rule.step)?,
    );
    let (from, to, step) = match figures {
        (Some(from), Some(to), Some(step))
            if step > 0.0 && (to - from).abs() / step <= MOST_STEPS =>
        {
            (from, to, step)
        }
        _ => {
            return Err(EngineError::Formula(format!(
                "`{}` eases from one number to another, in at most {MOST_STEPS} steps above 0",
                rule.parameter
            )));
        }
    };
    let passing = |screened: &Screened| {
        let goes_on =
            |sec: &&Sec| screened.verdicts[sec.0].is_some_and(|verdict| verdict.goes_on());
        frame.population.iter().filter(goes_on).count()
    };
    let enough = frame.whole(&rule.until)?;
    let (mut value, mut passed) = (from, passing(&screened));
    while passed < enough && value != to {
        value = if to < from { round9(value - step).max(to) } else { round9(value + step).min(to) };
        let settings = frame.settings.with(&rule.parameter, Value::Number(value));
        let eased =
            Frame::new(frame.rulebook, &settings, frame.facts, &frame.named, frame.population);
        let tried = apply(&Frame { rows: frame.rows, ..eased }, screen, sleeve)?;
        // A setting may already be past the end of the easing, and a step back would tighten it.
        if passing(&tried) < passed {
            break;
        }
        passed = passing(&tried);
        screened = Screened { eased: Some(value), ..tried };
    }
    Ok(screened)
}
