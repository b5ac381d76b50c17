//! What each row function does to values. Arithmetic on a blank is blank, and a comparison with one is false.

use std::cmp::Ordering;

use super::Row;
use crate::market::Value;

/// A value of the wrong sort, such as text where a number is needed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("`{found}` is not {wanted}")]
pub struct Mismatch {
    found: String,
    wanted: &'static str,
}

/// Values are compared after this rounding, so that the last bits of a sum never decide a rank or a screen.
///
/// From 100,000 on, those bits reach the ninth decimal, so a larger number keeps 14 digits instead.
pub fn round9(number: f64) -> f64 {
    let (mut places, mut bound) = (9, 1e5);
    while number.abs() >= bound && places > -22 {
        (places, bound) = (places - 1, bound * 10.0);
    }
    let scale = (0..i32::abs(places)).fold(1.0, |scale, _| scale * 10.0);
    // Adding zero turns -0 into 0.
    if places < 0 {
        (number / scale).round() * scale
    } else {
        (number * scale).round() / scale + 0.0
    }
}

pub fn as_number(value: &Value) -> Result<Option<f64>, Mismatch> {
    match value {
        Value::Blank => Ok(None),
        Value::Number(number) => Ok(Some(*number)),
        Value::Flag(flag) => Ok(Some(f64::from(u8::from(*flag)))),
        Value::Text(text) => Value::typed(text)
            .number()
            .map(Some)
            .ok_or_else(|| Mismatch { found: text.to_string(), wanted: "a number" }),
    }
}

/// A blank is false.
pub fn as_flag(value: &Value) -> Result<bool, Mismatch> {
    match value {
        Value::Blank => Ok(false),
        Value::Flag(flag) => Ok(*flag),
        other => match other.to_string().to_lowercase().as_str() {
            "1" | "true" | "yes" | "y" | "t" => Ok(true),
            "0" | "false" | "no" | "n" | "f" => Ok(false),
            _ => Err(Mismatch { found: other.to_string(), wanted: "true or false" }),
        },
    }
}

/// Text is compared exactly, and only for equality.
fn equal(a: &Value, b: &Value) -> Option<bool> {
    match (a, b) {
        (Value::Blank, _) | (_, Value::Blank) => None,
        (Value::Text(a), Value::Text(b)) => Some(a == b),
        (Value::Flag(flag), other) | (other, Value::Flag(flag)) => {
            Some(as_flag(other) == Ok(*flag))
        }
        _ => Some(matches!(compare(a, b), Ok(Some(Ordering::Equal)))),
    }
}

fn compare(a: &Value, b: &Value) -> Result<Option<Ordering>, Mismatch> {
    Ok(as_number(a)?.zip(as_number(b)?).map(|(a, b)| round9(a).total_cmp(&round9(b))))
}

/// `arguments` are as many as the parser allows the function.
pub fn apply(function: Row, arguments: &[&Value]) -> Result<Value, Mismatch> {
    let argument = |position: usize| arguments.get(position).copied().unwrap_or(&Value::Blank);
    let (a, b) = (argument(0), argument(1));
    let one = |f: fn(f64) -> f64| Ok(as_number(a)?.map(f).into());
    let two =
        |f: fn(f64, f64) -> f64| Ok(as_number(a)?.zip(as_number(b)?).map(|(a, b)| f(a, b)).into());
    let ordered = |holds: fn(Ordering) -> bool| Ok(Value::Flag(compare(a, b)?.is_some_and(holds)));
    let numbers = || arguments.iter().map(|value| as_number(value)).collect::<Result<Vec<_>, _>>();
    let all = |f: fn(f64, f64) -> f64| {
        Ok(numbers()?.into_iter().reduce(|a, b| Some(f(a?, b?))).flatten().into())
    };
    match function {
        Row::Add => two(|a, b| a + b),
        Row::Subtract => two(|a, b| a - b),
        Row::Multiply => two(|a, b| a * b),
        Row::Divide => two(|a, b| a / b),
        Row::Power => two(libm::pow),
        Row::Negate => one(|a| 0.0 - a),
        Row::Equal => Ok(Value::Flag(equal(a, b) == Some(true))),
        Row::NotEqual => Ok(Value::Flag(equal(a, b) == Some(false))),
        Row::Less => ordered(Ordering::is_lt),
        Row::AtMost => ordered(Ordering::is_le),
        Row::Greater => ordered(Ordering::is_gt),
        Row::AtLeast => ordered(Ordering::is_ge),
        Row::In => {
            Ok(Value::Flag(arguments.iter().skip(1).any(|other| equal(a, other) == Some(true))))
        }
        Row::NotIn => {
            let is_unlike = |other: &&Value| equal(a, other) != Some(true);
            Ok(Value::Flag(!a.is_blank() && arguments.iter().skip(1).all(is_unlike)))
        }
        Row::And => Ok(Value::Flag(as_flag(a)? && as_flag(b)?)),
        Row::Or => Ok(Value::Flag(as_flag(a)? || as_flag(b)?)),
        Row::Not => Ok(Value::Flag(!as_flag(a)?)),
        Row::Flag => Ok(Value::Flag(as_flag(a)?)),
        Row::If => Ok(if as_flag(a)? { b } else { argument(2) }.clone()),
        Row::Known => Ok(Value::Flag(!a.is_blank())),
        Row::FirstKnown => Ok(arguments
            .iter()
            .find(|value| !value.is_blank())
            .map_or(Value::Blank, |value| (*value).clone())),
        Row::CountKnown => {
            Ok(Value::Number(arguments.iter().filter(|value| !value.is_blank()).count() as f64))
        }
        Row::Average => {
            Ok(weighted_mean(numbers()?.into_iter().flatten().map(|value| (value, 1.0))))
        }
        Row::WeightedAverage => {
            Ok(weighted_mean(numbers()?.chunks_exact(2).filter_map(|pair| pair[0].zip(pair[1]))))
        }
        Row::Positive => Ok(as_number(a)?.filter(|number| round9(*number) > 0.0).into()),
        Row::Min => all(f64::min),
        Row::Max => all(f64::max),
        Row::Clamp => Ok(match numbers()?[..] {
            [Some(value), Some(low), Some(high)] => Value::Number(value.max(low).min(high)),
            _ => Value::Blank,
        }),
        Row::Abs => one(f64::abs),
        Row::Sign => one(|a| if round9(a) == 0.0 { 0.0 } else { a.signum() }),
        Row::Sqrt => one(f64::sqrt),
        Row::Ln => one(libm::log),
        Row::Exp => one(libm::exp),
        Row::Round => one(|a| (round9(a) + 0.5).floor()),
        Row::RoundDown => one(|a| round9(a).floor()),
        Row::ScoreOfZ => one(|z| if z > 0.0 { 1.0 + z } else { 1.0 / (1.0 - z) }),
    }
}

/// Blank if there is nothing to weigh.
fn weighted_mean(pairs: impl Iterator<Item = (f64, f64)>) -> Value {
    let (sum, weight) = pairs
        .fold((0.0, 0.0), |(sum, total), (value, weight)| (sum + value * weight, total + weight));
    Value::finite(sum / weight)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_that_are_equal_on_paper_are_equal_at_any_size() {
        for size in [1e-3, 1.0, 1e6, 1e9, 1e15] {
            assert_eq!(round9(1.1 * (3.0 * size)), round9(3.3 * size), "{size}");
        }
        assert_ne!(1.1 * 3e9, 3.3 * 1e9);
        assert_eq!(round9(3_300_000_000.01), 3_300_000_000.01);
        assert_eq!(round9(0.123_456_789_4), 0.123_456_789);
        assert_eq!(round9(f64::INFINITY), f64::INFINITY);
    }
}
