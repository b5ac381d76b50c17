//! `[limits]`: on names, groups and issuers.

use indexmap::IndexMap;
use toml::Spanned;

use super::Compiled;
use super::stages::stage;
use crate::edition::Superseded;
use crate::market::Value;
use crate::rulebook::file::{self, Preset};
use crate::rulebook::formula::{BuiltIn, Name};
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{Names, Place};
use crate::rulebook::{
    AverageLimit, Concentration, ConcentrationMethod, Expr, GroupLimit, Limits, ParentBand, names,
    standard,
};

/// The four keys that set a distance from the parent, which several tables have.
macro_rules! band {
    ($written:expr, $names:expr) => {
        ParentBand {
            below: $names.single(&$written.below_parent, Place::Selected)?,
            above: $names.single(&$written.above_parent, Place::Selected)?,
            floor_times: $names.single(&$written.floor_times_parent, Place::Selected)?,
            cap_times: $names.single(&$written.cap_times_parent, Place::Selected)?,
        }
    };
}

pub fn limits(
    layers: &Layers<'_>,
    written: &file::Limits,
    names: &mut Names<'_>,
) -> Compiled<Limits> {
    let sector = Expr::Name(Name::BuiltIn(BuiltIn::Profile("sector")));
    let sector_cap = Some(Expr::parameter(standard::SECTOR_CAP));
    let mut groups = vec![GroupLimit::capped("sector", sector, sector_cap.clone())];
    for (column, written) in &written.groups {
        let limit = group(layers, column, written, names)?;
        match (limit.column.as_str(), &written.cap) {
            ("sector", Some(cap)) => {
                return Err(layers.error(
                    cap.span(),
                    "set the limit on every sector as `sector_cap`, under [parameters]",
                ));
            }
            ("sector", None) => groups[0] = GroupLimit { cap: sector_cap.clone(), ..limit },
            _ => groups.push(limit),
        }
    }
    if let Some(rule) = written.concentration.as_ref().filter(|_| !written.stages.is_empty()) {
        let cause = "`concentration` is short for a list of stages, so a rulebook has one or the \
                 other: write this as stages, or set each stage to false";
        return Err(layers.error(rule.span(), cause));
    }
    let averages = written.averages.iter().map(|(name, limit)| average(layers, name, limit, names));
    let averages: Vec<AverageLimit> = averages.collect::<Compiled<_>>()?;
    let stages = written.stages.iter().map(|(name, rule)| stage(layers, name, rule, names));
    let stages = stages.collect::<Compiled<_>>()?;
    let name_band = band!(written.names, names);
    let bands =
        groups.iter().map(|group| &group.band).chain(averages.iter().map(|limit| &limit.band));
    let parent_weights = match &written.parent_weights {
        _ if !bands.chain([&name_band]).any(ParentBand::is_used) => None,
        Some(formula) => Some(names.formula(formula, Place::Universe)?),
        None => Some(names.size()),
    };
    Ok(Limits {
        relative_cap: names.optional(&written.relative_cap, Place::Selected)?,
        relative_floor: names.optional(&written.relative_floor, Place::Selected)?,
        names: name_band,
        parent_weights,
        averages,
        stages,
        relax: written.relax,
        groups,
        concentration: written
            .concentration
            .as_ref()
            .map(|rule| concentration(layers, rule, names))
            .transpose()?,
    })
}

fn group(
    layers: &Layers<'_>,
    column: &Spanned<String>,
    written: &file::Group,
    names: &mut Names<'_>,
) -> Compiled<GroupLimit> {
    let mut each = |written: &IndexMap<String, file::Formula>| {
        let mut limits = Vec::new();
        for (name, formula) in written {
            let limit = names.single(&Some(formula.clone()), Place::Selected)?;
            limits.extend(limit.map(|limit| (name.clone(), limit)));
        }
        Compiled::Ok(limits)
    };
    let (caps, floors, band) =
        (each(&written.caps)?, each(&written.floors)?, band!(written, names));
    // The parent's weight in a group needs the group of every name in the universe.
    let place = if band.is_used() { Place::Universe } else { Place::Selected };
    let key = names.resolve(column.get_ref(), place);
    Ok(GroupLimit {
        column: column.get_ref().clone(),
        key: Expr::Name(key.map_err(|cause| layers.error(column.span(), cause))?),
        cap: names.single(&written.cap, Place::Selected)?,
        caps,
        floor: names.single(&written.floor, Place::Selected)?,
        floors,
        band,
        spread_empty: written.spread_empty,
    })
}

fn average(
    layers: &Layers<'_>,
    name: &Spanned<String>,
    written: &file::Average,
    names: &mut Names<'_>,
) -> Compiled<AverageLimit> {
    let band = band!(written, names);
    let place = if band.is_used() { Place::Universe } else { Place::Selected };
    let limit = AverageLimit {
        label: names::label(&written.label, name.get_ref()),
        unit: names::unit(written.unit),
        of: names.formula(&written.of, place)?,
        floor: names.single(&written.floor, Place::Selected)?,
        cap: names.single(&written.cap, Place::Selected)?,
        band,
    };
    if limit.floor.is_none() && limit.cap.is_none() && !limit.band.is_used() {
        let cause = "an average needs a bound, such as `floor`, `cap` or `cap_times_parent`";
        return Err(layers.error(name.span(), cause));
    }
    Ok(limit)
}

fn concentration(
    layers: &Layers<'_>,
    written: &Spanned<file::Concentration>,
    names: &mut Names<'_>,
) -> Compiled<Concentration> {
    let rule = written.get_ref();
    let (issuer, sum) = match rule.preset {
        Some(Preset::Ucits) => (Some(0.10), Some(0.40)),
        Some(Preset::UsFunds) => (Some(0.25), Some(0.50)),
        None => (None, None),
    };
    let mut threshold = |key: &str, formula: &Option<file::Formula>, preset: Option<f64>| {
        let given = names
            .single(formula, Place::Filter)?
            .or(preset.map(|fraction| Expr::Literal(Value::Number(fraction))));
        given.ok_or_else(|| {
            layers.error(
                written.span(),
                format!("the concentration rule needs `{key}`, or a `preset`"),
            )
        })
    };
    let is_a_limit = rule.preset.is_some() && !layers.edition.keeps(Superseded::PresetsByProcedure);
    let usual =
        if is_a_limit { ConcentrationMethod::LeastSquares } else { ConcentrationMethod::Procedure };
    Ok(Concentration {
        method: rule.method.unwrap_or(usual),
        issuer_above: threshold("issuer_above", &rule.issuer_above, issuer)?,
        issuer_to: threshold("issuer_to", &rule.issuer_to, issuer)?,
        large_above: threshold("large_above", &rule.large_above, rule.preset.map(|_| 0.05))?,
        large_sum_above: threshold("large_sum_above", &rule.large_sum_above, sum)?,
        large_sum_to: threshold("large_sum_to", &rule.large_sum_to, sum)?,
    })
}
