//! Whether a stock dividend's ratio counts the new shares or all of them, settled from the whole column.

use super::Read;
use crate::import::layouts::Reader;
use crate::import::mapping::StockDividends;
use crate::import::settings::STOCK_DIVIDENDS;
use crate::market::{ActionKind, ActionRow};

/// A 5% stock dividend is kept as 1.05 and often written 0.05.
pub(super) fn settle(reader: &mut Reader, column: Option<usize>, rows: &mut [(u32, Read)]) {
    let of_stock =
        |row: &ActionRow| row.action.ratio.filter(|_| row.action.kind == ActionKind::StockDividend);
    let bare = rows.iter().filter(|(_, read)| !read.proportion);
    let bare: Vec<(u32, f64)> =
        bare.filter_map(|(line, read)| Some((*line, of_stock(&read.row)?))).collect();
    let shown = match () {
        () if bare.iter().all(|(_, ratio)| *ratio <= 1.0)
            && bare.iter().any(|(_, ratio)| *ratio < 1.0) =>
        {
            Some(StockDividends::Added)
        }
        () if bare.iter().all(|(_, ratio)| *ratio > 1.0)
            && bare.iter().any(|(_, ratio)| *ratio <= 2.0) =>
        {
            Some(StockDividends::Total)
        }
        () => None,
    };
    let settled = shown.or(reader.table.mapping.stock_dividends);
    let label = column.map(|column| reader.table.label(column)).unwrap_or_default();
    let problem = |line: u32, cause: String| reader.table.problem(cause).on(line).under(&label);
    match (settled, bare.first(), bare.iter().find(|(_, ratio)| *ratio <= 1.0)) {
        (None, Some((line, ratio)), _) => {
            let cause = format!(
                "the stock dividend's {ratio} could count the new shares or all of them; a \
                 percentage needs its %"
            );
            reader.log.refuse(problem(*line, cause).asking(&STOCK_DIVIDENDS));
        }
        (Some(StockDividends::Total), _, Some((line, ratio))) => {
            reader.log.refuse(problem(
                *line,
                format!("a stock dividend cannot leave {ratio} shares for each one held"),
            ));
        }
        (Some(StockDividends::Added), Some(_), _) => {
            reader
                .log
                .note("A stock dividend's ratio counts the new shares: 0.05 is kept as 1.05.");
        }
        _ => {}
    }
    for (_, Read { row, proportion, .. }) in rows {
        if let Some(added) =
            of_stock(row).filter(|_| *proportion || settled == Some(StockDividends::Added))
        {
            // Rounded so that 0.14 gives the same double as 1.14.
            row.action.ratio = Some(format!("{:.12}", 1.0 + added).parse().unwrap_or(1.0 + added));
        }
    }
}
