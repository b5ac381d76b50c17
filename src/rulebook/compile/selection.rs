//! `[selection]`: a target or a share of coverage, and the order in which names are offered places.

use super::Compiled;
use crate::market::Value;
use crate::rulebook::formula::{Function, Row};
use crate::rulebook::merge::Layers;
use crate::rulebook::names::{Names, Place};
use crate::rulebook::{Coverage, Expr, Selection, file};

pub fn selection(
    layers: &Layers<'_>,
    written: &file::Selection,
    names: &mut Names<'_>,
) -> Compiled<Selection> {
    let by_ranks = [&written.take_within, &written.keep_within];
    let by_entry = [&written.enter_at, &written.exit_at];
    let by_share = written.coverage.iter().flat_map(|rule| [&rule.take_within, &rule.keep_within]);
    let buffers = [
        by_ranks.into_iter().flatten().next(),
        by_entry.into_iter().flatten().next(),
        by_share.flatten().next(),
        written.take.first(),
    ];
    if let Some(second) = buffers.into_iter().flatten().nth(1) {
        let cause = "a selection has one buffer: `take_within` and `keep_within`, `enter_at` and \
                 `exit_at`, those of its `coverage`, or the conditions in `take`";
        return Err(layers.error(second.span(), cause));
    }
    let of_last_stage = written.fill_within.as_ref().or(written.fill_by.as_ref());
    if let Some(formula) = of_last_stage.filter(|_| !written.take.is_empty()) {
        let cause = "the conditions in `take` give every place, so none is left to fill";
        return Err(layers.error(formula.span(), cause));
    }
    let mut rank = |formula: &Option<file::Formula>| names.single(formula, Place::Ranked);
    let one = || Expr::Literal(Value::Number(1.0));
    let last_kept = |exit| Expr::Call(Function::Row(Row::Subtract), vec![exit, one()]);
    Ok(Selection {
        count: rank(&written.count)?,
        take_within: rank(&written.take_within)?.or(rank(&written.enter_at)?),
        keep_within: rank(&written.keep_within)?.or(rank(&written.exit_at)?.map(last_kept)),
        fill_within: rank(&written.fill_within)?,
        keep_over_count: rank(&written.keep_over_count)?,
        reserves: rank(&written.reserves)?,
        fill_by: names.optional(&written.fill_by, Place::Ranked)?,
        take: (written.take.iter())
            .map(|condition| names.formula(condition, Place::Ranked))
            .collect::<Compiled<_>>()?,
        stops_at_target: written.stop_at_target.unwrap_or(true),
        coverage: written.coverage.as_ref().map(|rule| coverage(rule, names)).transpose()?,
    })
}

fn coverage(written: &file::Coverage, names: &mut Names<'_>) -> Compiled<Coverage> {
    Ok(Coverage {
        of: names.optional(&written.of, Place::Universe)?.unwrap_or(names.size()),
        per: names.optional(&written.per, Place::Universe)?,
        share: names.one_figure(&written.share, Place::Ranked)?,
        take_within: names.single(&written.take_within, Place::Ranked)?,
        keep_within: names.single(&written.keep_within, Place::Ranked)?,
    })
}
