//! A review's rows as a pack holds them: one file for each table, one JSON object a line, every number exact.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::rows::Packed;
use super::{Files, PackError, Result, faulty, json_lines};
use crate::market::{Bars, Date, Id, Tables};

const PRICES: &str = "data/prices.jsonl";

/// One security's prices. It has none here if they all lie outside the review's window.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Prices {
    id: Id,
    first_close: Option<Date>,
    /// Date, close and volume.
    rows: Option<Vec<(Date, f64, Option<f64>)>>,
}

/// Calls the macro with the name of each table that is a list of rows.
macro_rules! with_tables {
    ($then:ident) => {
        $then!(securities shares actions fields members holdings fx factors tax closures series aliases)
    };
}

pub fn write(tables: &Tables) -> Result<Files, PackError> {
    macro_rules! files {
        ($($table:ident)*) => {{
            // A table that is added to `Tables` fails to compile here until packs hold it.
            let Tables { $($table,)* prices: _, first_closes: _ } = tables;
            Files::from([$((format!("data/{}.jsonl", stringify!($table)), json_lines($table.iter().map(Packed))?),)*])
        }};
    }
    let mut files = with_tables!(files);
    let rows = |bars: &Bars| {
        let known = bars.volumes.iter().map(|volume| (!volume.is_nan()).then_some(*volume));
        bars.dates
            .iter()
            .zip(&bars.closes)
            .zip(known)
            .map(|((date, close), volume)| (*date, *close, volume))
            .collect()
    };
    let ids = std::collections::BTreeSet::from_iter(
        tables.prices.keys().chain(tables.first_closes.keys()),
    );
    let prices = ids.into_iter().map(|id| Prices {
        id: id.clone(),
        first_close: tables.first_closes.get(id).copied(),
        rows: tables.prices.get(id).map(rows),
    });
    files.insert(PRICES.into(), json_lines(prices)?);
    Ok(files)
}

pub fn read(files: &Files) -> Result<Tables> {
    macro_rules! tables {
        ($($table:ident)*) => {
            Tables { $($table: table(files, stringify!($table))?,)* ..Tables::default() }
        };
    }
    let mut tables = with_tables!(tables);
    for Prices { id, first_close, rows } in rows(files, PRICES)? {
        tables.first_closes.extend(first_close.map(|first| (id.clone(), first)));
        let Some(rows) = rows else { continue };
        if !rows.is_sorted_by(|a, b| a.0 < b.0) || rows.iter().any(|(_, close, _)| *close <= 0.0) {
            return Err(faulty(
                PRICES,
                format!("has closes of {id} that are out of order or not above zero"),
            ));
        }
        let mut bars = Bars::default();
        rows.into_iter()
            .for_each(|(date, close, volume)| bars.set(date, close, volume.unwrap_or(f64::NAN)));
        tables.prices.insert(id, bars);
    }
    Ok(tables)
}

fn table<T>(files: &Files, name: &str) -> Result<Vec<T>>
where
    Packed<T>: DeserializeOwned,
{
    let packed = rows(files, &format!("data/{name}.jsonl"))?;
    Ok(packed.into_iter().map(|Packed(row)| row).collect())
}

fn rows<T: DeserializeOwned>(files: &Files, name: &str) -> Result<Vec<T>> {
    let bytes = files.get(name).ok_or_else(|| faulty(name, "is missing"))?;
    let rows = serde_json::Deserializer::from_slice(bytes).into_iter().collect::<Result<_, _>>();
    rows.map_err(|error| faulty(name, format!("cannot be read: {error}")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::demo::Spec;
    use crate::engine::testing::{built_in, run};
    use crate::market::Market;
    use crate::testing::{mutate, seeds};

    #[test]
    fn damaged_rows_are_refused_or_replayed_and_never_panic() {
        let files = write(&Spec { securities: 6, years: 1, ..Spec::small() }.generate()).unwrap();
        let (rulebook, mut replayed) = (built_in("tipranks-us-momentum-analysts"), 0);
        for seed in seeds(40) {
            let (mut files, random) = (files.clone(), &mut fastrand::Rng::with_seed(seed));
            let file = random.usize(..files.len());
            mutate(
                files.values_mut().nth(file).unwrap(),
                &["0", "-", "e300", "e-300", "null", "9", "\n", "\""],
                random,
            );
            let Ok(tables) = read(&files) else { continue };
            let Ok(trace) = run(&rulebook, &Market::new(tables), "2024-12", &[]) else { continue };
            assert!(
                trace.weights().into_iter().flatten().all(|(_, weight)| weight.is_finite()),
                "seed {seed}"
            );
            replayed += 1;
        }
        assert!(replayed > 0);
    }

    #[test]
    fn rows_read_back_to_the_same_bits() {
        let mut tables = Spec { securities: 12, ..Spec::small() }.generate();
        tables.prices.values_mut().next().unwrap().volumes[3] = f64::NAN;
        tables.first_closes.insert("GONE".into(), Date::MIN);
        assert!(read(&write(&tables).unwrap()).unwrap() == tables);
    }
}
