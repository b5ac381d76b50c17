//! Times the built program, from outside, on fictional markets made from a seed, and prints a table.
//!
//! Arguments pick groups of rows by name. `small` leaves out the full size.

mod commands;
mod desk;
mod log;
mod screen;
mod table;
mod workstation;

use anyhow::{Result, ensure};

use desk::Desks;
use table::{Figure, Table};

/// Each size is divided by this: 1 for the full size and 10 for a tenth.
type Divisor = usize;

type Group = fn(&Desks, Divisor) -> Result<Vec<Figure>>;

const GROUPS: [(&str, Group); 7] = [
    ("keys", workstation::keys),
    ("run", commands::run),
    ("factors", commands::factor_model),
    ("backtest", commands::backtest),
    ("import", commands::import),
    ("log", workstation::long_log),
    ("demo", workstation::demo),
];

fn main() -> Result<()> {
    let mut words: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let is_small = words.extract_if(.., |word| word == "small").count() > 0;
    let names = GROUPS.map(|(name, _)| name);
    for word in &words {
        ensure!(names.contains(&&**word), "there is no group `{word}`: choose from {names:?}");
    }

    let desks = Desks::new()?;
    let mut table = Table::default();
    for (name, group) in GROUPS {
        if words.is_empty() || words.iter().any(|word| word == name) {
            eprintln!("Measuring {name}");
            let tenth = group(&desks, 10)?;
            let full = if is_small { Vec::new() } else { group(&desks, 1)? };
            table.add(full, tenth);
        }
    }
    print!("{table}");
    Ok(())
}
