//! An index's performance as one self-contained page.

use super::{Chart, Page};
use crate::levels::{Factsheet, Track};
use crate::sheet::{Sheet, Unit};

/// How many of the largest constituents, gains and losses are listed.
const MOST: usize = 10;
/// How many sectors have a band of their own in the chart.
const MOST_SECTORS: usize = 11;

pub fn factsheet(facts: &Factsheet) -> String {
    let performance = &facts.performance;
    let through_time = |values: &dyn Fn(&Track) -> Vec<f64>, unit| {
        let line = |track: &Track| performance.dates.iter().copied().zip(values(track)).collect();
        Chart::lines(
            &performance
                .tracks()
                .map(|track| (track.name.as_str(), line(track)))
                .collect::<Vec<_>>(),
            unit,
        )
    };
    let mut page = Page::new(&performance.index.name, &format!("The {}", facts.subtitle()));
    if facts.is_backtest {
        page.banner(Factsheet::BACKTEST);
    }
    page.paragraph(&format!("{} {}", facts.description, performance.headline()))
        .figure("Level", &through_time(&|track| track.levels.clone(), Unit::Number(0)))
        .table(&performance.summary())
        .figure("Drawdown", &through_time(&Track::drawdowns, Unit::Percent(0)))
        .heading("Returns by year")
        .table(&performance.by_year());

    if !performance.turnover.is_empty() {
        let (reviews, turnover): (Vec<_>, Vec<_>) = performance.turnover.iter().cloned().unzip();
        let bars = Chart::bars(&reviews, &[("One-way turnover", turnover)], &[], Unit::Percent(1));
        page.heading("Turnover").figure("At each review's rebalance close", &bars);
    }

    let dates: Vec<_> = performance.sector_weights.iter().map(|(date, _)| *date).collect();
    let band = |from: usize, to: usize| {
        performance
            .sector_weights
            .iter()
            .map(|(_, weights)| weights[from..to].iter().sum())
            .collect()
    };
    let count = performance.sectors.len();
    let own = if count > MOST_SECTORS + 1 { MOST_SECTORS } else { count };
    let mut bands: Vec<(&str, Vec<f64>)> =
        (0..own).map(|at| (performance.sectors[at].as_str(), band(at, at + 1))).collect();
    bands.extend((own < count).then(|| ("Others", band(own, count))));
    page.heading("Sectors")
        .figure("Weights at month ends", &Chart::stacked(&dates, &bands, Unit::Percent(0)));

    page.heading("Largest contributors")
        .paragraph(&format!(
            "Each name's part of the {}. The rows add up to it.",
            performance.returns.title()
        ))
        .table(&performance.contributions(MOST))
        .heading("Largest constituents")
        .table(&largest(&facts.constituents));
    if !facts.notes.is_empty() {
        page.heading("Notes");
    }
    for note in &facts.notes {
        page.small_print(note);
    }
    page.finish()
}

/// The first rows, as far as their weights.
fn largest(constituents: &Sheet) -> Sheet {
    let mut sheet = constituents.clone();
    let kept =
        sheet.columns.iter().position(|column| column.key == "weight").map_or(0, |at| at + 1);
    sheet.columns.truncate(kept);
    sheet.rows.truncate(MOST);
    sheet.rows.iter_mut().for_each(|row| row.cells.truncate(kept));
    sheet
}
