//! `[limits.stages]`: the steps of a capping procedure.

use toml::Spanned;

use super::{Compiled, months};
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{self, Names, Place};
use crate::rulebook::{CappingStage, Reduction, Watch, file};

pub fn stage(
    layers: &Layers<'_>,
    name: &Spanned<String>,
    written: &file::Stage,
    names: &mut Names<'_>,
) -> Compiled<CappingStage> {
    let refuse = |cause: &str| Err(layers.error(name.span(), cause));
    let reduce = names.word(&written.reduce, &Reduction::NAMES)?;
    let mut figure = |formula: &Option<file::Formula>| names.single(formula, Place::Selected);
    let watch = match (figure(&written.those_above)?, figure(&written.top)?) {
        (None, None) => Watch::Largest,
        (Some(threshold), None) => Watch::Above(threshold),
        (None, Some(count)) => Watch::Top(count),
        _ => return refuse("a stage has `those_above` or `top`, and not both"),
    };
    let (above, to) =
        match (figure(&written.above)?, figure(&written.reaches)?, figure(&written.to)?) {
            (Some(above), None, to) => (above.clone(), to.unwrap_or(above)),
            (None, Some(reaches), Some(to)) => (reaches, to),
            (None, Some(_), None) => {
                return refuse("a stage with `reaches` needs a lower target, `to`");
            }
            _ => return refuse("a stage has one trigger: `above` or `reaches`"),
        };
    let stage = CappingStage {
        label: names::label(&written.label, name.get_ref()),
        by_company: written.by == file::Holder::Company,
        months: written
            .months
            .as_ref()
            .map(|list| months(layers, list))
            .transpose()?
            .unwrap_or_default(),
        watch,
        above,
        on_reaching: written.reaches.is_some(),
        to,
        reduce,
        least: figure(&written.least)?,
        rest_cap: figure(&written.rest_cap)?,
        rest_rise_to: figure(&written.rest_rise_to)?,
    };
    let has_rest =
        [&stage.least, &stage.rest_cap, &stage.rest_rise_to].into_iter().any(Option::is_some);
    if has_rest && stage.watch == Watch::Largest {
        return refuse(
            "`least`, `rest_cap` and `rest_rise_to` are for a stage with `those_above` or `top`",
        );
    }
    Ok(stage)
}
