//! Seeded mutations of good files.

use super::*;
use crate::import::cells::{date, number};
use crate::testing::{mutate, seeds};

const SAMPLES: [(&str, &str); 14] = [
    ("ELC.csv", downloads::TITLED_FUND),
    ("x.csv", downloads::STACKED),
    (
        "prices.csv",
        "date,id,close,volume,currency\n2024-01-02,A,1.5,100,GBp\n2024-01-03,A,1.25,,GBp\n\
         2024-01-02,B-A,3,1K,USD\n",
    ),
    (
        "A.csv",
        "Date;Close;Adj Close;Dividends;Stock Splits\n13.01.2024;1.051,5;50;0,25;0\n\
         14.01.2024;52;52;0;2:1\n",
    ),
    (
        "actions.csv",
        "date,id,type,ratio,amount,other\n2024-01-03,A,split,2,,\n45300,A,stock_dividend,5%,,\n\
         5 Jan 2024,A,merger,1,2,B\n",
    ),
    (
        "x.csv",
        "Ticker,Sector,Market Cap ($m),Score,Buy\nA,Energy,\"1,200.5\",(1.9),yes\nB,,2bn,4.8%,no\n",
    ),
    ("shares.csv", "date,id,shares,float\n2024-01-02,A,10,85\nTotal,,10,\n"),
    ("x.csv", "DATE,A US Equity,B\n2024-01-12,1.5,2.5\n2024-01-13,1.5,2.5\n"),
    ("x.csv", "alias,id\nA,B\nB,C\nC,A\nB.A,B/A\n"),
    ("x.csv", "Date,EURUSD,EUR/JPY\n2024-01-02T23:00:00Z,1.25,160\n"),
    ("prices.csv", "Ticker,2024-01-02,2024Q1\nA,1.5,2.5\nB,NA,3\n"),
    ("u.csv", "date,add,remove\n2024-03-18,\"A,B\",C\n2024-06-24,C,A\n"),
    (
        "F_20240131.csv",
        "Ticker,Weight,Change,,Sector,Weight\nA,60,,,Oil,1\nB,40,Add,,,\nC,,Delete,,,\n",
    ),
    ("x.csv", ",A US Equity,,B US Equity\n2024-01-02,5.5,2024-01-03,7.5\n"),
];

const PIECES: [&str; 28] = [
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    " ",
    "\0",
    "-",
    ".",
    ":",
    "/",
    "%",
    "(",
    ")",
    "e308",
    "e-320",
    "0",
    "99999999999",
    "é",
    "年",
    "\u{feff}",
    "id",
    "date",
    "close",
    "Total",
    "#N/A",
    "2024-01-03",
];

/// What the engine relies on.
pub fn assert_sound(tables: &Tables) {
    for bars in tables.prices.values() {
        assert!(bars.dates.is_sorted_by(|a, b| a < b));
        assert!(bars.closes.iter().all(|close| close.is_finite() && *close > 0.0));
        assert!(
            bars.volumes
                .iter()
                .all(|volume| volume.is_nan() || (volume.is_finite() && *volume >= 0.0))
        );
    }
    for row in &tables.actions {
        assert!(row.action.ratio.is_none_or(|ratio| ratio.is_finite() && ratio > 0.0));
        assert!(row.action.amount.is_none_or(|amount| amount.is_finite() && amount >= 0.0));
    }
    assert!(
        tables
            .holdings
            .iter()
            .all(|row| !row.id.is_empty() && row.weight.is_none_or(f64::is_finite))
    );
    assert!(tables.fields.iter().all(|row| row.value.number().is_none_or(f64::is_finite)));
}

#[test]
fn a_damaged_file_gives_sound_rows_or_a_problem() {
    let mut loaded = 0;
    for seed in seeds(300) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (name, sample) = SAMPLES[random.usize(..SAMPLES.len())];
        let mut bytes = sample.as_bytes().to_vec();
        (0..random.u8(1..5)).for_each(|_| mutate(&mut bytes, &PIECES, &mut random));
        let check = || {
            for cell in String::from_utf8_lossy(&bytes)
                .split([';', '\n'])
                .flat_map(|line| line.split(',').chain([line]))
            {
                let _ = (number::readings(cell), date::readings(cell), date::within(cell));
            }
            let read = import_into(
                &Stored::default(),
                &[(name, &bytes[..]), (SAMPLES[4].0, SAMPLES[4].1.as_bytes())]
                    [..1 + usize::from(name == "A.csv")],
                if seed % 4 == 0 { "--skip-bad-rows " } else { "" },
            );
            read.tables.inspect(assert_sound).is_some()
        };
        let outcome = std::panic::catch_unwind(check);
        loaded += usize::from(
            outcome
                .unwrap_or_else(|_| panic!("seed {seed}: {:?}", String::from_utf8_lossy(&bytes))),
        );
    }
    assert!(loaded > 20, "only {loaded} of the mutated files reached the end of an import");
}
