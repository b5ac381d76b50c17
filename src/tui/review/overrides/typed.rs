//! Numbers as members type them. What could be read two ways is refused.

use crate::market::Value;
use crate::tui::Problem;

/// Thousands separators are taken only where the screen itself would put them.
pub fn value(typed: &str) -> Value {
    let whole = typed.trim_start_matches('-').split('.').next().unwrap_or_default();
    let mut groups = whole.split(',');
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    let grouped =
        leads && groups.all(|group| group.len() == 3) && !typed[whole.len()..].contains(',');
    match Value::typed(&typed.replace(',', "")) {
        number @ Value::Number(_) if grouped => number,
        _ => Value::typed(typed),
    }
}

pub fn number(typed: &str) -> Result<f64, Problem> {
    value(typed)
        .number()
        .ok_or_else(|| Problem::new(format!("`{typed}` is not a number: write it as 1.25.")))
}

/// Needs its sign, since a bare 0.5 could mean 0.5% or 50%.
pub fn percentage(typed: &str) -> Result<f64, Problem> {
    match Value::typed(typed).number() {
        Some(fraction) if typed.ends_with('%') || fraction == 0.0 => Ok(fraction),
        _ => Err(Problem::new(format!(
            "`{typed}` is not a percentage: write it with its sign, as in 4.5%."
        ))),
    }
}

pub fn unless_none<T>(
    typed: &str,
    read: impl Fn(&str) -> Result<T, Problem>,
) -> Result<Option<T>, Problem> {
    (!Value::typed(typed).is_blank()).then(|| read(typed)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_comma_is_never_read_as_thousands() {
        assert_eq!(number("1,200,000.5"), Ok(1_200_000.5));
        assert_eq!(number("-1,200"), Ok(-1200.0));
        for typed in ["1,5", "0,125", "1.200,5", "12,34,567", "é,000", ""] {
            assert!(number(typed).is_err(), "{typed}");
        }
    }

    #[test]
    fn a_percentage_needs_its_sign() {
        assert_eq!(percentage("4.8%"), Ok(0.048));
        assert!(percentage("0.5").is_err());
        assert_eq!(unless_none("none", percentage), Ok(None));
    }
}
