//! `[screens]`, in the order that they apply.

use super::Compiled;
use crate::rulebook::formula::{Function, Row};
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{self, Names, Place};
use crate::rulebook::{Expr, Screen, Test, Universe, file};
use crate::text;

/// Those that bound the universe join its `where` instead.
pub fn screens(
    layers: &Layers<'_>,
    written: &file::Named<file::Screen>,
    universe: &mut Universe,
    names: &mut Names<'_>,
) -> Compiled<Vec<Screen>> {
    let mut screens: Vec<Screen> = Vec::new();
    for (name, screen) in written {
        let place = if screen.bounds_universe { Place::Filter } else { Place::Universe };
        let test = test(screen, place, names)?.ok_or_else(|| {
            let forms = "`require`; `one_per` with `prefer`; or `best` with `count`, and for a sleeve `take_within` and `keep_within`";
            layers.error(name.span(), format!("a screen has exactly one of these: {forms}"))
        })?;
        let position = match &screen.before {
            None => screens.len(),
            Some(other) => screens
                .iter()
                .position(|screen| screen.name == *other.get_ref())
                .ok_or_else(|| {
                    let hint = text::did_you_mean(
                        other.get_ref(),
                        screens.iter().map(|screen| screen.name.as_str()),
                    );
                    layers.error(
                        other.span(),
                        format!("there is no earlier screen `{}`.{hint}", other.get_ref()),
                    )
                })?,
        };
        let (label, unless) =
            (names::label(&screen.label, name.get_ref()), names.optional(&screen.unless, place)?);
        if screen.bounds_universe {
            let Test::Require(required) = &test else {
                return Err(
                    layers.error(name.span(), "a screen that bounds the universe has `require`")
                );
            };
            let passes = joined(Row::Or, unless.clone(), required.clone());
            universe.filter = Some(joined(Row::And, universe.filter.take(), passes));
        }
        screens.insert(position, Screen { name: name.get_ref().clone(), label, test, unless });
    }
    screens.retain(|screen| !written[screen.name.as_str()].bounds_universe);
    Ok(screens)
}

fn joined(joiner: Row, first: Option<Expr>, second: Expr) -> Expr {
    match first {
        Some(first) => Expr::Call(Function::Row(joiner), vec![first, second]),
        None => second,
    }
}

/// None if the keys are not those of any one kind of screen.
fn test(screen: &file::Screen, place: Place, names: &mut Names<'_>) -> Compiled<Option<Test>> {
    let (take_within, keep_within) =
        (names.single(&screen.take_within, place)?, names.single(&screen.keep_within, place)?);
    let buffered = take_within.is_some() || keep_within.is_some();
    Ok(
        match (
            &screen.require,
            &screen.one_per,
            &screen.prefer,
            &screen.best,
            names.single(&screen.count, place)?,
        ) {
            (Some(require), None, None, None, None) if !buffered => {
                Some(Test::Require(names.formula(require, place)?))
            }
            (None, Some(key), Some(prefer), None, None) if !buffered => Some(Test::OnePer {
                key: names.formula(key, place)?,
                prefer: prefer
                    .iter()
                    .map(|formula| names.formula(formula, place))
                    .collect::<Compiled<_>>()?,
            }),
            (None, None, None, Some(by), Some(count)) => {
                Some(Test::Best { by: names.formula(by, place)?, count, take_within, keep_within })
            }
            _ => None,
        },
    )
}
