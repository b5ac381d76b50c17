//! [`Tables`] as the canonical files, which an import reads back.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::table::csv_text;
use super::{Staging, WriteError, to_csv};
use crate::market::{ALWAYS, Date, Id, Profile, Tables};
use crate::sheet::{Cell, Sheet, Unit};

/// Writes each table that has rows. With `gzip`, prices are packed.
pub fn write_canonical(folder: &Path, tables: &Tables, gzip: bool) -> Result<(), WriteError> {
    let mut staging = Staging::new(folder)?;
    for sheet in sheets(tables) {
        let name = format!("{}.csv", sheet.title);
        if sheet.rows.is_empty() {
            staging.reserve(&name);
        } else {
            staging.add(&name, to_csv(&sheet))?;
        }
    }
    let (plain, packed) = (staging.reserve("prices.csv"), staging.reserve("prices.csv.gz"));
    let write = || {
        if gzip {
            let mut encoder = GzEncoder::new(File::create(packed)?, Compression::default());
            write_prices(tables, &mut encoder)?;
            encoder.try_finish()
        } else {
            write_prices(tables, File::create(plain)?)
        }
    };
    write().map_err(WriteError::at(folder))?;
    staging.commit()
}

/// Streamed, since there may be tens of millions of rows.
fn write_prices(tables: &Tables, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, out);
    writeln!(out, "date,id,close,volume")?;
    for (id, bars) in &tables.prices {
        let id = csv_text(id);
        for ((date, close), volume) in bars.dates.iter().zip(&bars.closes).zip(&bars.volumes) {
            if volume.is_nan() {
                writeln!(out, "{date},{id},{close},")?;
            } else {
                writeln!(out, "{date},{id},{close},{volume}")?;
            }
        }
    }
    out.flush()
}

fn sheet<'a, R, C: IntoIterator<Item = Cell>>(
    name: &str,
    keys: impl IntoIterator<Item = &'a str>,
    rows: impl IntoIterator<Item = R>,
    cells: impl Fn(R) -> C,
) -> Sheet {
    let mut sheet = Sheet::new(name, keys.into_iter().map(|key| (key, key, Unit::Text)));
    for row in rows {
        sheet.push(cells(row));
    }
    sheet
}

fn sheets(tables: &Tables) -> [Sheet; 12] {
    let text = |words: &str| Cell::from(words);
    [
        securities(tables),
        fields(tables),
        sheet("shares", ["date", "id", "shares", "float"], &tables.shares, |row| {
            [row.date.into(), text(&row.id), row.count.shares.into(), row.count.float.into()]
        }),
        sheet(
            "actions",
            ["date", "id", "type", "ratio", "amount", "other"],
            &tables.actions,
            |row| {
                let action = &row.action;
                [
                    action.date.into(),
                    text(&row.id),
                    text(action.kind.name()),
                    action.ratio.into(),
                    action.amount.into(),
                    action.other.as_ref().into(),
                ]
            },
        ),
        sheet("members", ["universe", "id", "from", "to"], &tables.members, |row| {
            [text(&row.universe), text(&row.id), row.from.into(), row.to.into()]
        }),
        sheet("holdings", ["index", "date", "id", "weight"], &tables.holdings, |row| {
            [text(&row.index), row.date.into(), text(&row.id), row.weight.into()]
        }),
        sheet("fx", ["date", "currency", "usd", "forward"], &tables.fx, |row| {
            [row.date.into(), text(&row.currency), row.rate.usd.into(), row.rate.forward.into()]
        }),
        sheet("factors", ["date", "factor", "return"], &tables.factors, |row| {
            [row.date.into(), text(&row.factor), row.daily_return.into()]
        }),
        sheet("tax", ["country", "rate"], &tables.tax, |row| [text(&row.country), row.rate.into()]),
        sheet("closures", ["calendar", "date"], &tables.closures, |row| {
            [text(&row.calendar), row.date.into()]
        }),
        sheet("series", ["date", "series", "value"], &tables.series, |row| {
            [row.date.into(), text(&row.series), row.value.into()]
        }),
        sheet("aliases", ["alias", "id"], &tables.aliases, |row| [text(&row.alias), text(&row.id)]),
    ]
}

fn securities(tables: &Tables) -> Sheet {
    let extra: BTreeSet<&str> = tables
        .securities
        .iter()
        .flat_map(|row| row.profile.extra.keys())
        .map(String::as_str)
        .collect();
    let texts: Vec<&str> = Profile::COLUMNS.into_iter().chain(extra).collect();
    let keys = ["id"].into_iter().chain(texts.iter().copied()).chain(["listed", "date"]);
    sheet("securities", keys, &tables.securities, |row| {
        let mut cells = vec![Cell::from(&row.id)];
        cells.extend(texts.iter().map(|column| row.profile.column(column).into()));
        cells.extend([row.profile.listed.into(), (row.date != ALWAYS).then_some(row.date).into()]);
        cells
    })
}

/// A blank cell means unknown, so each row repeats the security's fields that did not change on its date.
fn fields(tables: &Tables) -> Sheet {
    let names: BTreeSet<&str> = tables.fields.iter().map(|row| &*row.name).collect();
    let mut changes: BTreeMap<(&Id, Date), Vec<_>> = BTreeMap::new();
    for row in &tables.fields {
        changes.entry((&row.id, row.date)).or_default().push((&*row.name, &row.value));
    }
    let keys = ["date", "id"].into_iter().chain(names.iter().copied());
    let mut sheet = Sheet::new("fields", keys.map(|key| (key, key, Unit::Text)));
    let (mut whose, mut known) = (None, BTreeMap::new());
    for ((id, date), changed) in changes {
        if whose.replace(id) != Some(id) {
            known.clear();
        }
        known.extend(changed);
        let values = names.iter().map(|name| known.get(name).copied().into());
        sheet.push([date.into(), id.into()].into_iter().chain(values));
    }
    sheet
}
