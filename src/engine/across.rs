//! The functions that compare securities with one another. Each runs over those of the population that have a value,
//! or with a last argument that names a group, over those of each group.

use std::collections::{BTreeMap, BTreeSet};

use super::frame::{Column, Frame};
use super::order::Order;
use super::{EngineError, stats};
use crate::market::{Sec, Value};
use crate::rulebook::Expr;
use crate::rulebook::formula::{self, Across};

enum Figures {
    One(Option<f64>),
    Each(Vec<(Sec, f64)>),
}

struct Call<'a> {
    frame: &'a Frame<'a>,
    function: Across,
    written: &'a [Expr],
    arguments: &'a [Column],
    /// For each security of the market, the arguments that are a number for each.
    numbers: Vec<Vec<Option<f64>>>,
    /// The arguments after those, which are one number for all.
    constants: Vec<f64>,
    is_grouped: bool,
}

pub fn work(
    frame: &Frame<'_>,
    function: Across,
    written: &[Expr],
    arguments: &[Column],
) -> Result<Column, EngineError> {
    let (arguments, keys) = function.split_group(arguments);
    let call = Call::read(frame, function, &written[..arguments.len()], arguments, keys.is_some())?;
    let finite = |(sec, number): (Sec, f64)| (sec, Value::finite(number));
    let Some(keys) = keys else {
        return Ok(match call.over(frame.population) {
            Figures::One(figure) => Column::Same(figure.into()),
            Figures::Each(figures) => Column::of(frame.size(), figures.into_iter().map(finite)),
        });
    };
    let (mut each, mut of_group) = (Vec::new(), BTreeMap::new());
    for (key, secs) in keys.groups(frame.population) {
        match call.over(&secs) {
            Figures::One(figure) => of_group.extend(figure.map(|figure| (key, figure))),
            Figures::Each(figures) => each.extend(figures),
        }
    }
    let of_its_group = |&sec: &Sec| Some((sec, *of_group.get(&keys.get(sec).to_string())?));
    each.extend(frame.rows.iter().filter_map(of_its_group));
    Ok(Column::of(frame.size(), each.into_iter().map(finite)))
}

impl<'a> Call<'a> {
    fn read(
        frame: &'a Frame<'a>,
        function: Across,
        written: &'a [Expr],
        arguments: &'a [Column],
        is_grouped: bool,
    ) -> Result<Self, EngineError> {
        let for_each = match function {
            Across::Count | Across::CountDistinct => 0,
            Across::WeightedMean | Across::CumulativeShare => 2,
            _ => 1,
        };
        let read = |at: usize| frame.read(&written[at], &arguments[at], formula::as_number);
        let numbers = (0..for_each).map(read).collect::<Result<_, _>>()?;
        let constant = |formula: &Expr| match frame.figure(formula)? {
            None => Err(EngineError::Formula(format!(
                "\"{}\" must be one number for all securities",
                frame.say(formula)
            ))),
            Some(number) if function != Across::Rescale && !(0.0..=1.0).contains(&number) => {
                Err(EngineError::Formula(formula::not_a_quantile(number)))
            }
            Some(number) => Ok(number),
        };
        let constants = written.iter().skip(for_each.max(1)).map(constant);
        let constants: Vec<f64> = constants.collect::<Result<_, _>>()?;
        if let (Across::Winsorise, [low, high]) = (function, &constants[..])
            && low >= high
        {
            let cause =
                format!("`winsorise` takes the lower quantile first, not {low} and then {high}");
            return Err(EngineError::Formula(cause));
        }
        Ok(Self { frame, function, written, arguments, numbers, constants, is_grouped })
    }

    fn over(&self, population: &[Sec]) -> Figures {
        let Some(first) = self.arguments.first() else {
            return Figures::One(Some(population.len() as f64));
        };
        let Some(all) = self.numbers.first() else {
            let known =
                population.iter().map(|sec| first.get(*sec)).filter(|value| !value.is_blank());
            let distinct: BTreeSet<String> = known.map(Value::to_string).collect();
            return Figures::One(Some(distinct.len() as f64));
        };
        let (secs, values): (Vec<Sec>, Vec<f64>) =
            population.iter().filter_map(|sec| Some((*sec, all[sec.0]?))).unzip();
        self.of_values(&secs, &values)
    }

    fn of_values(&self, secs: &[Sec], values: &[f64]) -> Figures {
        let pairs = || secs.iter().copied().zip(values.iter().copied());
        let mapped = |map: &dyn Fn(f64) -> f64| {
            Figures::Each(pairs().map(|(sec, value)| (sec, map(value))).collect())
        };
        let (mean, sum) = (
            stats::mean(values.iter().copied()),
            values.iter().fold(0.0, |sum, value| sum + value),
        );
        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        let spread = stats::has_spread(values);
        let needs_spread = matches!(
            self.function,
            Across::Z | Across::Percentile | Across::Rescale | Across::Stdev
        );
        if needs_spread && !spread && !values.is_empty() && !self.is_grouped {
            self.frame.flat.borrow_mut().push(self.frame.say(&self.written[0]));
        }
        let stdev = if spread {
            stats::stdev(values.iter().copied())
        } else {
            (values.len() > 1).then_some(0.0)
        };
        match self.function {
            Across::Count | Across::CountDistinct => Figures::One(Some(values.len() as f64)),
            Across::Sum => Figures::One(Some(sum)),
            Across::Mean => Figures::One(mean),
            Across::Stdev => Figures::One(stdev),
            Across::Highest => Figures::One(highest),
            Across::Lowest => Figures::One(lowest),
            Across::Quantile => Figures::One(stats::quantile(values, self.constants[0])),
            Across::WeightedMean => {
                let weighted =
                    pairs().filter_map(|(sec, value)| Some((value, self.numbers[1][sec.0]?)));
                let (sum, total) = weighted.fold((0.0, 0.0), |(sum, total), (value, weight)| {
                    (sum + value * weight, total + weight)
                });
                Figures::One(Some(sum / total))
            }
            Across::Share => mapped(&|value| value / sum),
            // Without a spread, every name is at the mean.
            Across::Z => match mean.zip(stdev).filter(|_| spread) {
                Some((mean, stdev)) => mapped(&|value| (value - mean) / stdev),
                None => mapped(&|_| 0.0),
            },
            Across::Percentile => {
                Figures::Each(secs.iter().copied().zip(stats::percentile_scores(values)).collect())
            }
            Across::Winsorise => {
                let [low, high] = [0, 1].map(|at| stats::quantile(values, self.constants[at]));
                mapped(&|value| value.max(low.unwrap_or(value)).min(high.unwrap_or(value)))
            }
            Across::Rescale => {
                let (from, to) = (self.constants[0], self.constants[1]);
                let (least, most) = lowest.zip(highest).unwrap_or_default();
                mapped(&|value| {
                    from + (to - from) * if spread { (value - least) / (most - least) } else { 0.5 }
                })
            }
            Across::Rank | Across::CompanyRank => {
                let order = Order::new(self.frame.facts, pairs());
                let places = order.places(self.frame.facts, self.function == Across::CompanyRank);
                let ranks = places
                    .iter()
                    .zip(1..)
                    .flat_map(|(lines, rank)| lines.iter().map(move |sec| (*sec, f64::from(rank))));
                Figures::Each(ranks.collect())
            }
            Across::CumulativeShare => self.cumulative_shares(secs, sum),
        }
    }

    /// Names that tie in the order are counted together, as the lines of a company ordered by its cap do.
    fn cumulative_shares(&self, secs: &[Sec], total: f64) -> Figures {
        let keys = secs.iter().filter_map(|sec| Some((*sec, self.numbers[1][sec.0]?)));
        let (mut running, mut shares) = (0.0, Vec::new());
        for tied in Order::new(self.frame.facts, keys).runs() {
            running += tied.iter().filter_map(|sec| self.numbers[0][sec.0]).sum::<f64>();
            shares.extend(tied.iter().map(|sec| (*sec, running / total)));
        }
        Figures::Each(shares)
    }
}
