//! The functions that compare securities with one another. Each runs over those of the population that have a value.

use std::collections::BTreeSet;

use super::frame::{Column, Frame};
use super::{EngineError, stats};
use crate::market::{Sec, Value};
use crate::rulebook::Expr;
use crate::rulebook::formula::{self, Across};

pub fn work(
    frame: &Frame<'_>,
    function: Across,
    written: &[Expr],
    arguments: &[Column],
) -> Result<Column, EngineError> {
    let figure = |number: Option<f64>| Ok(Column::Same(number.into()));
    let Some(first) = arguments.first() else { return figure(Some(frame.population.len() as f64)) };
    if function == Across::CountDistinct {
        let known =
            frame.population.iter().map(|sec| first.get(*sec)).filter(|value| !value.is_blank());
        return figure(Some(known.map(Value::to_string).collect::<BTreeSet<_>>().len() as f64));
    }
    let numbers =
        |position: usize| frame.read(&written[position], &arguments[position], formula::as_number);
    let constant = |position: usize| {
        let number = frame.figure(&written[position])?;
        number.ok_or_else(|| {
            EngineError::Formula(format!(
                "\"{}\" must be one number for all securities",
                frame.say(&written[position])
            ))
        })
    };
    let fraction = |position: usize| match constant(position)? {
        fraction @ 0.0..=1.0 => Ok(fraction),
        other => Err(EngineError::Formula(formula::not_a_quantile(other))),
    };
    let all = numbers(0)?;
    let (secs, values): (Vec<Sec>, Vec<f64>) =
        frame.population.iter().filter_map(|sec| Some((*sec, all[sec.0]?))).unzip();
    let each = |results: Vec<f64>| {
        Ok(Column::of(
            frame.size(),
            secs.iter().copied().zip(results.into_iter().map(Value::finite)),
        ))
    };
    let mapped = |map: &dyn Fn(f64) -> f64| each(values.iter().map(|value| map(*value)).collect());
    let (mean, sum) =
        (stats::mean(values.iter().copied()), values.iter().fold(0.0, |sum, value| sum + value));

    let spread = stats::has_spread(&values);
    if !spread
        && !values.is_empty()
        && matches!(function, Across::Z | Across::Percentile | Across::Rescale | Across::Stdev)
    {
        frame.flat.borrow_mut().push(frame.say(&written[0]));
    }
    let stdev = if spread {
        stats::stdev(values.iter().copied())
    } else {
        (values.len() > 1).then_some(0.0)
    };
    match function {
        Across::Count | Across::CountDistinct => figure(Some(values.len() as f64)),
        Across::Sum => figure(Some(sum)),
        Across::Mean => figure(mean),
        Across::Stdev => figure(stdev),
        Across::Quantile => figure(stats::quantile(&values, fraction(1)?)),
        Across::WeightedMean => {
            let weights = numbers(1)?;
            let pairs =
                secs.iter().zip(&values).filter_map(|(sec, value)| Some((value, weights[sec.0]?)));
            let (sum, total) = pairs.fold((0.0, 0.0), |(sum, total), (value, weight)| {
                (sum + value * weight, total + weight)
            });
            figure(Some(sum / total))
        }
        Across::Share => mapped(&|value| value / sum),
        // Without a spread, every name is at the mean.
        Across::Z => match mean.zip(stdev).filter(|_| spread) {
            Some((mean, stdev)) => mapped(&|value| (value - mean) / stdev),
            None => mapped(&|_| 0.0),
        },
        Across::Percentile => each(stats::percentile_scores(&values)),
        Across::Winsorise => {
            let (low, high) = (fraction(1)?, fraction(2)?);
            if low >= high {
                let cause = format!(
                    "`winsorise` takes the lower quantile first, not {low} and then {high}"
                );
                return Err(EngineError::Formula(cause));
            }
            let (low, high) = (stats::quantile(&values, low), stats::quantile(&values, high));
            mapped(&|value| value.max(low.unwrap_or(value)).min(high.unwrap_or(value)))
        }
        Across::Rescale => {
            let (from, to) = (constant(1)?, constant(2)?);
            let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |(least, most), value| {
                (least.min(*value), most.max(*value))
            });
            mapped(&|value| {
                from + (to - from) * if spread { (value - least) / (most - least) } else { 0.5 }
            })
        }
    }
}
