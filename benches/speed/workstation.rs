//! The workstation at 160 by 48, from a key to the frame that answers it.

use anyhow::Result;

use crate::desk::{Desks, RULEBOOK};
use crate::screen::Screen;
use crate::table::Unit::Seconds;
use crate::table::{Figure, median};
use crate::{Divisor, log};

const ENTER: &str = "\r";
const DOWN: &str = "\x1b[B";
const LEFT: &str = "\x1b[D";
const RIGHT: &str = "\x1b[C";
const PAGE_DOWN: &str = "\x1b[6~";

pub fn keys(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    // Some securities have gone or are too new to rank, so there are more than there are to be candidates.
    let desk = desks.copy_of(&desks.market(11_500 / divisor, 2, "none")?)?;
    desk.time(&format!(
        "review open {RULEBOOK} --review 2024-09 --reason Bench \
         --set target={} --set cap=3% --set sector_cap=20% --set cap_multiple=100000",
        1000 / divisor
    ))?;
    let mut screen = Screen::start(&desk, "")?;
    screen.until("at Data")?;
    screen.press(ENTER)?;
    screen.until("Ranking")?;
    screen.press("3")?;
    let moving = median(15, |press| screen.press([DOWN, PAGE_DOWN][press % 2]))?;

    // A forecast that is still being worked out shows as an ellipsis.
    let has_forecast = |text: String| {
        let row =
            text.split_once("Tracking error").map(|(_, rest)| rest.split_whitespace().take(2));
        row.is_some_and(|cells| cells.filter(|cell| cell.ends_with('%')).count() == 2)
    };
    let forecast = screen.press_for("w", has_forecast)?;
    let turns = |screen: &mut Screen, dial: &str, [away, back]: [&str; 2]| {
        while !screen.text().lines().any(|line| line.contains('▶') && line.contains(dial)) {
            screen.press(DOWN)?;
        }
        median(7, |_| screen.press(away).and_then(|time| screen.press(back).map(|_| time)))
    };
    let mut slowest = 0.0;
    for (dial, keys) in
        [(" Cap  ", [LEFT, RIGHT]), ("Floor", [RIGHT, LEFT]), ("Sector limit", [LEFT, RIGHT])]
    {
        slowest = turns(&mut screen, dial, keys)?.max(slowest);
    }
    for key in ["A", ENTER, "2.5", ENTER] {
        screen.press(key)?;
    }
    screen.until("set issuer_cap to 2.5%")?;
    let added = turns(&mut screen, "Issuer cap", [LEFT, RIGHT])?;
    Ok(vec![
        Figure::new("What-if on a limit, 10,000 candidates", slowest, Seconds).at_most(0.016),
        Figure::new("… on an issuer cap added to them", added, Seconds).at_most(0.016),
        Figure::new("… until risk and costs first show, in the background", forecast, Seconds),
        Figure::new("Moving about a 10,000-row table", moving, Seconds).at_most(0.005),
    ])
}

pub fn long_log(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    let desk = desks.copy_of(&desks.market(3000 / divisor, 10, "none")?)?;
    let (earlier, review) = ("sp500-momentum/2024-03", "sp500-momentum/2024-09");
    let seal = |review: &str| -> Result<f64> {
        let steps = ["data", "eligibility", "ranking", "selection", "weighting", "caps", "sectors"];
        let time = median(7, |at| desk.time(&format!("review approve {review} {}", steps[at])))?;
        desk.time(&format!("review approve {review} final"))?;
        Ok(time)
    };
    desk.time("review open sp500-momentum --review 2024-03")?;
    desk.time(&format!("review comment {earlier} Noted"))?;
    log::lengthen(&desk, 100_000 / divisor as u64)?;
    seal(earlier)?;
    desk.time("review open sp500-momentum --review 2024-09")?;

    let first_screen = median(7, |_| Screen::start(&desk, "")?.until("at Data"))?;
    let mut screen = Screen::start(&desk, "")?;
    screen.until("at Data")?;
    screen.press(ENTER)?;
    screen.until("Ranking")?;
    let on_screen = median(5, |_| {
        screen.press("c")?;
        screen.press("Noted")?;
        screen.press_until(ENTER, "Recorded #")
    })?;
    drop(screen);
    let by_command = seal(review)?;
    let verify = desk.time("verify")?;
    Ok(vec![
        Figure::new("First screen, 100,000 records", first_screen, Seconds).at_most(0.2),
        Figure::new("Recording a decision on screen, 100,000 records", on_screen, Seconds)
            .at_most(0.1),
        Figure::new("… by `review approve`, which first computes the review", by_command, Seconds),
        Figure::new("`verify`, 100,000 records", verify, Seconds),
    ])
}

/// The demo has one size, so its small form stands for a tenth.
pub fn demo(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    let time = median(3, |_| match (desks.empty("demo")?, divisor) {
        (desk, 1) => Screen::start(&desk, "demo")?.until("at Data"),
        (desk, _) => desk.time("demo make --small"),
    })?;
    Ok(vec![Figure::new("`indexdesk demo`, first time", time, Seconds).at_most(2.0)])
}
