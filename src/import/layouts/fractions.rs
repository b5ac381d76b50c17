//! Whether a column of floats, rates or weights is in percent, settled from all of its numbers.

use super::Reader;
use crate::import::cells::{Figure, number};
use crate::import::mapping::Fractions;
use crate::import::settings::FRACTIONS;
use crate::import::table::Unit;

/// How a column's numbers that have no `%` of their own are to be read.
#[derive(Clone, Copy)]
pub struct Scale(Fractions);

impl Scale {
    pub fn apply(self, figure: Figure) -> f64 {
        match self.0 {
            Fractions::Percent if !figure.percent => number::shifted(figure.value, -2),
            _ => figure.value,
        }
    }
}

/// Each number with its line.
type Cells = Vec<(u32, f64)>;

fn bare(cells: impl Iterator<Item = (u32, Option<Figure>)>) -> Cells {
    let bare = |(line, figure): (u32, Option<Figure>)| {
        Some((line, figure.filter(|f| !f.percent && f.value != 0.0)?.value))
    };
    cells.filter_map(bare).collect()
}

impl Reader<'_> {
    /// For numbers that each lie from 0 to 1. A few that stray are kept as they are, for the data checks to find.
    pub(super) fn share_scale(
        &mut self,
        column: Option<usize>,
        cells: impl Iterator<Item = (u32, Option<Figure>)>,
    ) -> Scale {
        let (Some(column), cells) = (column, bare(cells)) else {
            return Scale(Fractions::Fraction);
        };
        let Unit { percent: headed, exponent, .. } = self.table.header.headings[column].unit;
        if exponent != 0 {
            let label = self.table.label(column);
            self.ask_about(column, "ignore", format!("{label} counts shares and is no fraction"));
            return Scale(Fractions::Fraction);
        }
        let small = cells.iter().filter(|(_, value)| *value <= 1.0).count();
        let large = cells.iter().filter(|(_, value)| *value > 2.0).count();
        if let Some((line, value)) = cells.iter().find(|(_, value)| *value > 1000.0) {
            let cause = format!(
                "{value} is neither a fraction nor a percentage. If the column counts shares, \
                 leave it out with --column"
            );
            self.log.refuse(self.table.problem(cause).on(*line).under(&self.table.label(column)));
        }
        let shown = match () {
            () if headed && (small < cells.len() || cells.is_empty()) => Some(Fractions::Percent),
            () if headed => None,
            () if large * 3 <= small => Some(Fractions::Fraction),
            () if small * 20 <= large => Some(Fractions::Percent),
            () => None,
        };
        if small > 0 && large > 0 && shown == Some(Fractions::Fraction) {
            let label = self.table.label(column);
            self.log.warn(format!(
                "Some of {label} is above 1, where the rest are fractions. It is kept as it is."
            ));
        }
        self.scale(
            column,
            &cells,
            shown,
            "some of the column looks like fractions and some like percentages",
        )
    }

    /// For the weights of one list, which add up to a whole or to a part of one.
    pub(super) fn weight_scale(
        &mut self,
        column: usize,
        cells: impl Iterator<Item = (u32, Option<Figure>)>,
    ) -> Scale {
        let cells = bare(cells);
        let sum: f64 = cells.iter().map(|(_, value)| value).sum();
        let headed = self.table.header.headings[column].unit.percent;
        let shown = match sum {
            _ if headed && (sum - 1.0).abs() > 0.05 => Some(Fractions::Percent),
            _ if headed => None,
            ..=1.1 => Some(Fractions::Fraction),
            90.0..=110.0 => Some(Fractions::Percent),
            ..90.0 if cells.iter().any(|(_, value)| *value > 1.0) => Some(Fractions::Percent),
            _ => None,
        };
        let sum = crate::text::trimmed(sum, 4);
        self.scale(column, &cells, shown, &format!("the list's weights add up to {sum}"))
    }

    fn scale(
        &mut self,
        column: usize,
        cells: &Cells,
        shown: Option<Fractions>,
        why_open: &str,
    ) -> Scale {
        let label = self.table.label(column);
        let settled = shown.or(self.table.mapping.fractions);
        if self.table.mapping.fractions.is_some_and(|said| Some(said) != settled)
            && !cells.is_empty()
        {
            self.log.warn(format!(
                "--fractions is not applied to {label}, whose numbers show the opposite."
            ));
        }
        match (settled, cells.first()) {
            (Some(Fractions::Percent), Some(_)) => {
                self.log.note(format!("{label} is read as percentages."));
            }
            (None, Some((line, value))) => {
                let cause = format!("{value} could be a fraction or a percentage, as {why_open}");
                self.log
                    .refuse(self.table.problem(cause).on(*line).under(&label).asking(&FRACTIONS));
            }
            _ => {}
        }
        Scale(settled.unwrap_or(Fractions::Fraction))
    }
}
