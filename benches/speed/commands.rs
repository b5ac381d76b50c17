//! Commands, each timed as a whole process.

use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::Divisor;
use crate::desk::{Desk, Desks, RULEBOOK};
use crate::table::Unit::{Megabytes, Seconds, Times};
use crate::table::{Figure, median};

pub fn run(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    let line = format!("run {RULEBOOK} --review 2024-09 --format csv");
    let long = desks.market(10_000 / divisor, 20, "none")?;
    let short = desks.market(10_000 / divisor, 2, "none")?;
    let memory = long.megabytes(&line)?;
    let (long, short) = (median(5, |_| long.time(&line))?, median(5, |_| short.time(&line))?);
    Ok(vec![
        Figure::new("`run`, 10,000 securities × 20 years", long, Seconds).at_most(1.0),
        Figure::new("… its memory", memory, Megabytes).at_most(500.0),
        Figure::new("… against the same with 2 years stored", long / short, Times).at_most(1.5),
    ])
}

/// With no vendor's model in the store, this rulebook estimates one over a year of all its securities.
pub fn factor_model(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    let desk = desks.market(3000 / divisor, 3, "public")?;
    let time = median(5, |_| desk.time("run motley-fool-momentum --review 2024-09 --format csv"))?;
    let work = "A `run` that estimates the factor model, 3,000 securities × 1 year";
    Ok(vec![Figure::new(work, time, Seconds).at_most(1.0)])
}

pub fn backtest(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    // The first review needs fourteen months of prices before it.
    let line = |years: usize| {
        format!("backtest {RULEBOOK} --from {}-03 --to 2024-12-31 --format csv", 2026 - years)
    };
    let medium = desks.market(3000 / divisor, 10, "none")?;
    let large = desks.market(10_000 / divisor, 20, "none")?;
    let ours = median(5, |_| medium.time(&line(9)))?;
    let theirs = python_bt(&medium, "2017-03")?;
    let memory = large.megabytes(&line(19))?;
    let longest = median(3, |_| large.time(&line(19)))?;
    Ok(vec![
        Figure::new("`backtest`, 3,000 securities × 10 years", ours, Seconds).at_most(1.0),
        Figure::new("… Python's `bt` on a like index", theirs, Seconds),
        Figure::new("… faster by", theirs.map(|theirs| theirs / ours), Times).at_least(30.0),
        Figure::new("`backtest`, 10,000 securities × 20 years", longest, Seconds).at_most(8.0),
        Figure::new("… its memory", memory, Megabytes).at_most(2000.0),
    ])
}

/// `None` unless `bt` is installed for `python3`, or for the interpreter that `PYTHON` names.
fn python_bt(desk: &Desk, from: &str) -> Result<Option<f64>> {
    let python = || Command::new(env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
    if !python().args(["-c", "import bt"]).output().is_ok_and(|ran| ran.status.success()) {
        eprintln!("  Python's bt is not installed, so there is no comparison with it");
        return Ok(None);
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/like_index.py");
    let ran = python().arg(script).arg(desk.home.join("files")).arg(from).output()?;
    ensure!(ran.status.success(), "{script}: {}", String::from_utf8_lossy(&ran.stderr));
    Ok(Some(String::from_utf8(ran.stdout)?.trim().parse()?))
}

pub fn import(desks: &Desks, divisor: Divisor) -> Result<Vec<Figure>> {
    // Not every security trades throughout, so the file is cut from a larger market.
    let market = desks.market(10_000 / divisor, 20, "none")?;
    let desk = desks.empty("import")?;
    let prices = desk.home.join("prices.csv");
    copy_lines(&market.home.join("files/prices.csv"), &prices, 1 + 7_500_000 / divisor)?;
    fs::copy(market.home.join("files/securities.csv"), desk.home.join("securities.csv"))?;

    let ours = median(3, |_| {
        let time = desk.time("import securities.csv prices.csv")?;
        fs::remove_file(desk.store())?;
        Ok(time)
    })?;
    let bare = median(3, |_| {
        let began = Instant::now();
        let connection = duckdb::Connection::open(desk.store())?;
        connection.execute("CREATE TABLE prices AS FROM read_csv(?)", [prices.to_str()])?;
        drop(connection);
        let time = began.elapsed().as_secs_f64();
        fs::remove_file(desk.store())?;
        Ok(time)
    })?;
    Ok(vec![
        Figure::new("`import`, 7.5 million prices", ours, Seconds),
        Figure::new("… DuckDB's bare `read_csv` into a table", bare, Seconds),
        Figure::new("… against that", ours / bare, Times).at_most(2.0),
    ])
}

fn copy_lines(from: &std::path::Path, to: &std::path::Path, count: usize) -> Result<()> {
    use std::io::{BufRead, BufReader, BufWriter, Write};
    let mut copy = BufWriter::new(fs::File::create(to)?);
    let mut copied = 0;
    for line in BufReader::new(fs::File::open(from)?).lines().take(count) {
        writeln!(copy, "{}", line?)?;
        copied += 1;
    }
    ensure!(copied == count, "{} has only {copied} lines", from.display());
    Ok(copy.flush()?)
}
