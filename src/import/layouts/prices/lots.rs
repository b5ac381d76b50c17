//! Volumes that are counted in lots, as the traded value shows.

use super::plan::Columns;
use crate::import::cells::number::{self, Readings};
use crate::import::cells::vocabulary::Words;
use crate::import::cells::{Decimal, codes};
use crate::import::layouts::Reader;
use crate::import::table::Unit;

/// The power of ten by which a file's volumes are to be multiplied.
///
/// Traded value over close times volume is the size of a lot over the unit of the value. Values come in ones, or in
/// thousands and more, so a ratio of 100 or 1,000 is a lot, and one of 0.1 is a lot of 100 with values in thousands.
pub fn exponent(reader: &mut Reader, set: &Columns) -> i32 {
    let table = reader.table;
    let headings = &table.header.headings;
    let turnover = headings.iter().position(|heading| {
        let is_share = heading.unit.percent || codes::mentions(&heading.name, "rate|ratio");
        Words::Turnover.starts(&heading.name) && !is_share
    });
    let (Some(close), Some(volume), Some(turnover)) = (set.close, set.volume, turnover) else {
        return 0;
    };
    let is_said = headings[volume].unit != Unit::default()
        || headings[volume]
            .mapped_by
            .as_ref()
            .is_some_and(|key| table.mapping.column[key].contains('('));
    let by_custom = if table.header.delimiter == b';' { Decimal::Comma } else { Decimal::Point };
    let value = |row: &[String], column: usize| {
        let cell = row.get(column)?;
        let figure = match number::readings(cell) {
            Readings::Same(figure) | Readings::Only(_, figure) => figure,
            _ => number::parse(cell, table.mapping.decimal.unwrap_or(by_custom))?,
        };
        Some(number::shifted(figure.value, headings[column].unit.exponent))
            .filter(|value| *value > 0.0)
    };
    let power = |row: &Vec<String>| {
        Some(libm::log10(value(row, turnover)? / (value(row, close)? * value(row, volume)?)))
    };
    let mut powers: Vec<f64> = table.header.sample.iter().filter_map(power).collect();
    powers.sort_by(f64::total_cmp);
    let Some(usual) = powers.get(powers.len() / 2).map(|power| power.round()) else { return 0 };
    let agreeing = powers.iter().filter(|power| (*power - usual).abs() < 0.1).count();
    if is_said || agreeing * 10 < powers.len() * 9 {
        return 0;
    }
    let (label, evidence) = (table.label(volume), table.label(turnover));
    let flag = |unit| format!("--column '{}=volume ({unit})'", table.address(volume));
    let lot = match usual as i32 {
        2 | -1 => 2,
        3 => 3,
        // Closes in pence and values in pounds give this too.
        -2 => {
            reader.log.warn(format!(
                "{evidence} is a hundredth of the close times {label}. If that is in lots, give \
                 {}.",
                flag("hundreds")
            ));
            return 0;
        }
        _ => return 0,
    };
    reader.log.warn(format!(
        "{label} is read as lots of {}, as {evidence} shows. If it counts shares, give {}.",
        crate::text::grouped(10f64.powi(lot), 0),
        flag("ones")
    ));
    lot
}
