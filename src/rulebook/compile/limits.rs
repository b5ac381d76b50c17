//! `[limits]`: on names, groups and issuers.

use toml::Spanned;

use super::Compiled;
use crate::edition::Superseded;
use crate::market::Value;
use crate::rulebook::file::{self, Preset};
use crate::rulebook::formula::{BuiltIn, Name};
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{Names, Place};
use crate::rulebook::{Concentration, ConcentrationMethod, Expr, GroupLimit, Limits, standard};

pub fn limits(
    layers: &Layers<'_>,
    written: &file::Limits,
    names: &mut Names<'_>,
) -> Compiled<Limits> {
    let sector = Expr::Name(Name::BuiltIn(BuiltIn::Profile("sector")));
    let mut groups = vec![GroupLimit {
        column: "sector".into(),
        key: sector,
        cap: Some(Expr::parameter(standard::SECTOR_CAP)),
        caps: Vec::new(),
    }];
    for (column, group) in &written.groups {
        let mut caps = Vec::new();
        for (name, cap) in &group.caps {
            caps.extend(
                names.single(&Some(cap.clone()), Place::Selected)?.map(|cap| (name.clone(), cap)),
            );
        }
        match (column.get_ref().as_str(), &group.cap) {
            ("sector", Some(cap)) => {
                return Err(layers.error(
                    cap.span(),
                    "set the limit on every sector as `sector_cap`, under [parameters]",
                ));
            }
            ("sector", None) => groups[0].caps = caps,
            (name, _) => {
                let key = names
                    .resolve(name, Place::Selected)
                    .map_err(|cause| layers.error(column.span(), cause))?;
                groups.push(GroupLimit {
                    column: name.into(),
                    key: Expr::Name(key),
                    cap: names.single(&group.cap, Place::Selected)?,
                    caps,
                });
            }
        }
    }
    Ok(Limits {
        relative_cap: names.optional(&written.relative_cap, Place::Selected)?,
        relax: written.relax,
        groups,
        concentration: written
            .concentration
            .as_ref()
            .map(|rule| concentration(layers, rule, names))
            .transpose()?,
    })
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
