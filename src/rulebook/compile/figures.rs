//! `[figures]`: what a what-if averages over the index's weights.

use super::Compiled;
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{self, Names, Place};
use crate::rulebook::{FigureFormula, file};

pub fn figures(
    layers: &Layers<'_>,
    written: &file::Named<file::Figure>,
    names: &mut Names<'_>,
) -> Compiled<Vec<FigureFormula>> {
    let mut figures = Vec::new();
    for (name, figure) in written {
        names::check_name(layers, name, false)?;
        names.formula(&figure.formula, Place::Selected)?;
        figures.push(FigureFormula {
            name: name.get_ref().clone(),
            label: names::label(&figure.label, name.get_ref()),
            unit: names::unit(figure.unit),
            text: figure.formula.get_ref().0.to_string(),
        });
    }
    Ok(figures)
}
