//! One sweep's tables for several indices, as one table.

use crate::sheet::{Cell, Column, Sheet, Tone, Unit};
use crate::text;

pub struct FamilySweep {
    pub family: String,
    /// For each index, its table or why it has none.
    pub indices: Vec<(String, Result<Sheet, String>)>,
}

impl FamilySweep {
    pub fn summary(&self) -> String {
        let done = self.indices.iter().filter(|(_, sheet)| sheet.is_ok()).count();
        let rest = if done < self.indices.len() {
            " The last rows say why the others were not."
        } else {
            ""
        };
        let all = text::grouped(self.indices.len() as f64, 0);
        format!(
            "{done} of the {all} indices of {} were swept, each by its rules alone on the newest \
             data.{rest}",
            self.family
        )
    }

    /// Each table's rows under the columns of the first, then a row for each index that has no table.
    pub fn sheet(&self) -> Sheet {
        let tables =
            || self.indices.iter().filter_map(|(index, sheet)| Some((index, sheet.as_ref().ok()?)));
        let words = |key: &str, title: &str| Column {
            key: key.into(),
            title: title.into(),
            unit: Unit::Text,
        };
        let mut own = tables()
            .next()
            .map_or(vec![words("stopped", "Why it stops")], |(_, sheet)| sheet.columns.clone());
        // The reasons are long, and would push what follows them out of sight.
        own.sort_by_key(|column| match column.key.as_str() {
            "review" => 0,
            "stopped" | "relaxed" => 2,
            _ => 1,
        });
        let columns = [words("index", "Index")].into_iter().chain(own.clone()).collect();
        let mut all = Sheet { title: "Sweep over the family".into(), columns, rows: Vec::new() };
        for (index, sheet) in tables() {
            let place =
                |column: &Column| sheet.columns.iter().position(|known| known.key == column.key);
            let places: Vec<Option<usize>> = own.iter().map(place).collect();
            for row in &sheet.rows {
                let cells = places
                    .iter()
                    .map(|place| place.map(|at| row.cells[at].clone()).unwrap_or_default());
                all.push([index.as_str().into()].into_iter().chain(cells)).toned(row.tone);
            }
        }
        for (index, sheet) in &self.indices {
            let Err(why) = sheet else { continue };
            let why = Vec::from_iter(why.split_whitespace()).join(" ");
            let cells = own
                .iter()
                .map(|column| Cell::from((column.key == "stopped").then_some(why.as_str())));
            all.push([index.as_str().into()].into_iter().chain(cells)).toned(Tone::Muted);
        }
        all
    }
}
