//! A what-if as a consultation paper: one self-contained page, and a workbook of its tables in full.

use super::xlsx::to_xlsx;
use super::{Chart, ExportError, Page};
use crate::sheet::{Cell, Row, Sheet, Unit};
use crate::text;
use crate::whatif::{Backtests, Metric, Paper};

/// How many rows of a long table are on the page.
const MOST_ROWS: usize = 10;
/// About how many points a line has, which keeps the page small enough for a proposal to carry.
const MOST_POINTS: usize = 400;

const BACKTEST: &str = "Backtested. These figures come from running the rules on past data, with no committee. \
         They are not an official history, and they do not say what will happen.";

pub fn paper_page(paper: &Paper) -> String {
    let Paper { study, trial, .. } = paper;
    let trace = &study.official.trace;
    let kind = if paper.discussion.is_some() {
        "A paper for the committee"
    } else {
        "A consultation paper"
    };
    let mut page = Page::new(&paper.question, &format!("{kind} on {}", trace.rulebook.name));
    page.paragraph("Nothing here has been decided, and no what-if figure is official.");
    page.heading("In brief").facts(paper.findings());

    page.heading("The change");
    for sentence in paper.changes() {
        page.paragraph(&sentence);
    }
    table_if_any(&mut page, &paper.rules());

    page.heading(&format!("The effect on the review of {}", trace.dates.review.label()));
    latest_review(&mut page, paper);
    page.heading("Costs").paragraph(&study.cost_note(trial));
    page.table(&figures(paper, is_of_trading));
    first_rows(&mut page, "The largest trades", study.trades(trial));
    page.subheading("The fund size at which each limit is passed").table(&study.capacity(trial));

    page.heading("The history");
    match &paper.history {
        Ok(backtests) => history(&mut page, backtests),
        Err(why) => {
            page.paragraph(&format!("There is no backtest: {why}"));
        }
    }
    if let Some(discussion) = &paper.discussion {
        page.heading("The committee's discussion");
        if !paper.reason.is_empty() {
            page.paragraph(&format!("Why this is asked: {}", paper.reason));
        } else if discussion.rows.is_empty() {
            page.paragraph("Nothing has been recorded on this review.");
        }
        table_if_any(&mut page, discussion);
    }
    page.heading("What was assumed").facts(paper.sources.iter().cloned());
    for note in assumptions(paper) {
        page.small_print(&note);
    }
    page.finish()
}

fn is_of_trading(metric: Metric) -> bool {
    matches!(metric, Metric::Turnover | Metric::DaysToTrade)
        || (Metric::Traded..=Metric::Capacity).contains(&metric)
}

/// Those that are `wanted` and that either side has.
fn figures(paper: &Paper, wanted: impl Fn(Metric) -> bool) -> Sheet {
    let Paper { study, trial, .. } = paper;
    let mut sheet = study.figures(trial, false);
    let mut kept = study.figures.iter().map(|figure| {
        wanted(figure.metric)
            && [&study.official, trial].iter().any(|side| side.figures.get(figure.metric).is_some())
    });
    sheet.rows.retain(|_| kept.next() == Some(true));
    sheet
}

fn latest_review(page: &mut Page, paper: &Paper) {
    let Paper { study, trial, .. } = paper;
    page.table(&figures(paper, |metric| !is_of_trading(metric)));
    page.small_print(&format!(
        "Volatility, beta and tracking error are forecasts for a year. {}",
        trial.risk_note()
    ));
    if let Some(plot) = &paper.trade_off {
        let caption = format!("{} against {}", plot.up.title, plot.across.title.to_lowercase());
        page.figure(&format!("{caption}, at other values of the setting"), &Chart::scatter(plot));
    }
    let mut issuers = study.issuers(trial);
    let heavier = |row: &Row| row.cells[1..3].iter().filter_map(Cell::number).fold(0.0, f64::max);
    issuers.rows.sort_by(|a, b| heavier(b).total_cmp(&heavier(a)));
    issuers.rows.truncate(MOST_ROWS);
    page.figure("The largest issuers", &before_and_after(&issuers));
    let sectors = study.sectors(trial);
    if sectors.rows.len() > 1 {
        page.figure("Sectors", &before_and_after(&sectors));
    }
    first_rows(page, "Names in and out, and the largest moves", study.names(trial, false));
    first_rows(page, "The largest contributors to forecast tracking error", study.risk(trial));
}

/// Of a table whose first columns are a label, the official weight and the tried one.
fn before_and_after(sheet: &Sheet) -> Chart {
    let labels: Vec<String> = sheet.rows.iter().map(|row| row.cells[0].show(Unit::Text)).collect();
    let column = |at: usize| {
        sheet.rows.iter().map(|row| row.cells[at].number().unwrap_or(f64::NAN)).collect()
    };
    Chart::bars(&labels, &[("What-if", column(2)), ("Official", column(1))], &[], Unit::Percent(2))
}

fn history(page: &mut Page, backtests: &Backtests) {
    let dates = backtests.dates();
    let stride = dates.len().div_ceil(MOST_POINTS);
    let line = |value: &dyn Fn(usize) -> f64| {
        let days = (0..dates.len()).filter(|at| at % stride == 0 || at + 1 == dates.len());
        days.map(|at| (dates[at], value(at))).collect::<Vec<_>>()
    };
    let mut tracks: Vec<_> = backtests.tracks().collect();
    // The first line is drawn as the subject.
    tracks.swap(0, 1);
    let levels: Vec<_> =
        tracks.iter().map(|(name, track)| (*name, line(&|at| track.levels[at]))).collect();
    let lead = line(&|at| tracks[0].1.levels[at] / tracks[1].1.levels[at] - 1.0);
    page.banner(BACKTEST).paragraph(&backtests.summary());
    page.subheading("Backtested figures").table(&backtests.figures(false));
    page.figure("Backtested levels", &Chart::lines(&levels, Unit::Number(0)));
    page.figure(
        "Backtested lead of the what-if over the rulebook",
        &Chart::lines(&[("Lead", lead)], Unit::Percent(1)),
    );
    page.subheading("Backtested returns by year").table(&backtests.years());
    page.subheading("Where the backtested differences in return come from")
        .table(&backtests.attribution(false));
    page.subheading("Backtested reviews, with forecast tracking error (TE) and what followed")
        .table(&backtests.reviews(false));
}

fn table_if_any(page: &mut Page, sheet: &Sheet) {
    if !sheet.rows.is_empty() {
        page.table(sheet);
    }
}

/// Without the columns that those rows leave blank.
fn first_rows(page: &mut Page, heading: &str, mut sheet: Sheet) {
    let all = sheet.rows.len();
    if all == 0 {
        return;
    }
    sheet.rows.truncate(MOST_ROWS);
    for at in (0..sheet.columns.len()).rev() {
        if sheet.rows.iter().all(|row| row.cells[at] == Cell::Blank) {
            sheet.remove_column(at);
        }
    }
    page.subheading(heading).table(&sheet);
    if all > MOST_ROWS {
        page.small_print(&format!("The first {MOST_ROWS} of {}.", text::count(all, "row")));
    }
}

fn assumptions(paper: &Paper) -> Vec<String> {
    let mut notes = paper.study.notes(&paper.trial);
    notes.extend(paper.stand_ins());
    if let Ok(backtests) = &paper.history {
        notes.push(
            "The backtest is on the newest data. Its parent is worked out here, and is no \
             provider's figure. Costs are charged at each review after the first, for a fund \
             that stays the same size."
                .into(),
        );
        notes.extend(
            backtests
                .warnings
                .iter()
                .map(|warning| format!("In the backtest of the rulebook: {warning}")),
        );
    }
    notes
}

pub fn paper_workbook(paper: &Paper) -> Result<Vec<u8>, ExportError> {
    let Paper { study, trial, .. } = paper;
    let mut about =
        Sheet::new("About", [("topic", "Topic", Unit::Text), ("text", "Text", Unit::Text)]);
    let lines = [("Question", paper.question.clone())]
        .into_iter()
        .chain(paper.changes().into_iter().map(|change| ("Change", change)))
        .chain(paper.findings())
        .chain((!paper.reason.is_empty()).then(|| ("Why", paper.reason.clone())))
        .chain(paper.history.as_ref().err().map(|why| ("No backtest", why.clone())))
        .chain(paper.history.iter().map(|backtests| ("Backtest", backtests.summary())))
        .chain(paper.sources.iter().cloned())
        .chain(assumptions(paper).into_iter().map(|note| ("Assumed", note)));
    for (topic, words) in lines {
        about.push([topic.into(), words.into()]);
    }
    let mut sheets =
        vec![about, paper.rules(), study.figures(trial, true), study.names(trial, true)];
    sheets.extend([study.issuers(trial), study.sectors(trial), study.risk(trial)]);
    sheets.extend([study.trades(trial), study.capacity(trial)]);
    sheets.extend(
        paper.trade_off.as_ref().map(|plot| Sheet { title: "Trade-off".into(), ..plot.sheet() }),
    );
    for mut sheet in paper.history.iter().flat_map(|backtests| backtests.sheets(true)) {
        sheet.title = format!("Backtest {}", sheet.title.to_lowercase());
        sheet.mark_rows("basis", "Basis", "backtest");
        sheets.push(sheet);
    }
    sheets.extend(paper.discussion.clone());
    Ok(to_xlsx(&sheets)?)
}
