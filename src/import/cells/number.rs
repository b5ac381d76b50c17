//! Numbers as people write them: `1,234.5`, `1.234,5`, `$12`, `4.8%`, `1.2M`, `(5)`.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    Point,
    Comma,
}

/// A finite number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub value: f64,
    /// Written with `%`, which `value` already reflects.
    pub percent: bool,
    /// Written with a multiple such as `M`, which `value` already reflects.
    pub scaled: bool,
}

/// What a cell comes to under each decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Readings {
    Neither,
    Only(Decimal, Figure),
    Same(Figure),
    /// `1,234` or `1.234`.
    Differ,
}

const SYMBOLS: [&str; 14] =
    ["US$", "CA$", "AU$", "HK$", "NZ$", "C$", "A$", "R$", "S$", "$", "€", "£", "¥", "₹"];
const MULTIPLES: [(&str, i32); 9] = [
    ("bn", 9),
    ("mm", 6),
    ("mn", 6),
    ("tn", 12),
    ("k", 3),
    ("m", 6),
    ("b", 9),
    ("t", 12),
    ("%", -2),
];

pub fn readings(cell: &str) -> Readings {
    match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (None, None) => Readings::Neither,
        (Some(figure), None) => Readings::Only(Decimal::Point, figure),
        (None, Some(figure)) => Readings::Only(Decimal::Comma, figure),
        (Some(one), Some(other)) if one == other => Readings::Same(one),
        (Some(_), Some(_)) => Readings::Differ,
    }
}

pub fn is_number(cell: &str) -> bool {
    readings(cell) != Readings::Neither
}

/// Bare digits, or digits and a point if `point` is the decimal mark: nearly every cell of a large file.
#[inline]
pub fn plain(cell: &str, point: bool) -> Option<f64> {
    let bare = cell.bytes().all(|byte| byte.is_ascii_digit() || (point && byte == b'.'));
    if bare { fast_float2::parse(cell).ok().filter(|value: &f64| value.is_finite()) } else { None }
}

pub fn parse(cell: &str, decimal: Decimal) -> Option<Figure> {
    if let Some(value) = plain(cell, decimal == Decimal::Point) {
        return Some(Figure { value, percent: false, scaled: false });
    }
    let (negative, rest) = signed(without_symbol(cell));
    let (body, multiple) = without_multiple(without_symbol(rest));
    let (mantissa, exponent) = match body.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i16>().ok()?)),
        None => (body, None),
    };
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let sound = is_digits(whole) || (exponent.is_none() && is_grouped(whole, other));
    if !sound || !is_digits(fraction) || (whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    // One conversion from decimal text makes 4.8% the same double as 0.048, which dividing by 100 does not.
    let digits: String = whole.chars().filter(char::is_ascii_digit).collect();
    let exponent = i32::from(exponent.unwrap_or(0)) + multiple;
    let size: f64 = format!("0{digits}.{fraction}0e{exponent}").parse().ok()?;
    let value = if negative && size != 0.0 { -size } else { size };
    value.is_finite().then_some(Figure { value, percent: multiple < 0, scaled: multiple > 0 })
}

/// `value` with its decimal point moved `places` to the right, as if it had been written so.
pub fn shifted(value: f64, places: i32) -> f64 {
    if places == 0 { value } else { format!("{value}e{places}").parse().unwrap_or(value) }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `1,234,567`, `1 234 567`, `1'234'567` or India's `12,34,567`.
fn is_grouped(whole: &str, mark: char) -> bool {
    let marks = [mark, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
    let Some(used) = whole.chars().find(|found| marks.contains(found)) else { return false };
    let groups: Vec<&str> = whole.split(used).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return false };
    let all_of = |size: usize| middle.iter().all(|group| group.len() == size);
    groups.iter().all(|group| is_digits(group))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (all_of(3) || (used == ',' && first.len() < 3 && all_of(2)))
}

/// The sign of a currency in a number, if it has one.
pub fn symbol(cell: &str) -> Option<&'static str> {
    SYMBOLS.into_iter().find(|symbol| cell.contains(symbol))
}

/// The currency that a number's sign names. `$` and `¥` each stand for several.
pub fn currency(cell: &str) -> Option<&'static str> {
    match symbol(cell)? {
        "£" => Some("GBP"),
        "€" => Some("EUR"),
        "₹" => Some("INR"),
        _ => None,
    }
}

fn without_symbol(cell: &str) -> &str {
    let cut = |symbol: &&str| cell.strip_prefix(symbol).or_else(|| cell.strip_suffix(symbol));
    SYMBOLS.iter().find_map(cut).unwrap_or(cell).trim()
}

fn signed(cell: &str) -> (bool, &str) {
    const MINUS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match bracketed.or_else(|| cell.strip_prefix(MINUS)).or_else(|| cell.strip_suffix('-')) {
        Some(rest) => (true, rest.trim()),
        None => (false, cell.strip_prefix('+').unwrap_or(cell)),
    }
}

fn without_multiple(cell: &str) -> (&str, i32) {
    let cut = |(suffix, exponent): (&str, i32)| {
        let (body, end) = cell.split_at_checked(cell.len().checked_sub(suffix.len())?)?;
        end.eq_ignore_ascii_case(suffix).then_some((body.trim_end(), exponent))
    };
    MULTIPLES.into_iter().find_map(cut).unwrap_or((cell, 0))
}
