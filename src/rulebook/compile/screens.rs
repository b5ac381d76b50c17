//! `[screens]`, in the order that they apply.

use super::Compiled;
use crate::rulebook::formula::{Function, Name, Row};
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{self, Names, Place};
use crate::rulebook::{Easing, Expr, GroupCount, Screen, Test, Universe, file};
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
            let forms = "`require`; `one_per` with `prefer`; or `best` with `count`, and for a \
                     sleeve `take_within` and `keep_within`";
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
        let group_count = match (&screen.per, &screen.most, &test) {
            (None, None, _) => None,
            (Some(key), Some(most), Test::Best { .. }) => Some(GroupCount {
                key: names.formula(key, place)?,
                most: names.one_figure(most, place)?,
            }),
            _ => {
                let cause = "`per` and `most` go together, in a screen that has `best`";
                return Err(layers.error(name.span(), cause));
            }
        };
        let plain = match &test {
            Test::Require(required) if !screen.bounds_universe => Some(required),
            _ => None,
        };
        let easing =
            screen.ease.as_ref().map(|ease| easing(layers, ease, plain, names)).transpose()?;
        let name = name.get_ref().clone();
        screens.insert(position, Screen { name, label, test, unless, group_count, easing });
    }
    screens.retain(|screen| !written[screen.name.as_str()].bounds_universe);
    Ok(screens)
}

/// Named values and measures are worked out before the screens, so only the test itself can ease.
fn easing(
    layers: &Layers<'_>,
    written: &file::Ease,
    test: Option<&Expr>,
    names: &mut Names<'_>,
) -> Compiled<Easing> {
    let parameter = written.parameter.get_ref();
    let eased = Name::Parameter(parameter.as_str().into());
    let mut sets_a_window = false;
    test.iter().for_each(|test| {
        test.walk(false, &mut |part, _| {
            let is_measure = matches!(part, Expr::Call(Function::Measure(_), _));
            sets_a_window |= is_measure && part.names().contains(&&eased);
        });
    });
    if sets_a_window || !test.is_some_and(|test| test.names().contains(&&eased)) {
        let cause = format!(
            "`{parameter}` can ease only if this screen's `require` reads it as a threshold"
        );
        return Err(layers.error(written.parameter.span(), cause));
    }
    Ok(Easing {
        parameter: parameter.clone(),
        to: names.one_figure(&written.to, Place::Universe)?,
        step: names.one_figure(&written.step, Place::Universe)?,
        until: names.one_figure(&written.until, Place::Universe)?,
    })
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
