//! What a cell's number format adds to its meaning: a percent sign, a multiple, or the leading zeros of an id.

use crate::import::cells::number::{self, Readings};

const MULTIPLES: [(&str, i32); 6] = [("k", 3), ("m", 6), ("mm", 6), ("mn", 6), ("b", 9), ("bn", 9)];

#[derive(Clone, Debug, Default, PartialEq)]
pub enum NumberFormat {
    #[default]
    Plain,
    /// The decimal point is moved so many places to the right, and the sign follows.
    Signed(i32, &'static str),
    /// Whole numbers have so many digits at least, between two pieces of text.
    Padded(String, usize, String),
}

impl NumberFormat {
    /// The formats that Excel knows by number, of which only two matter here.
    pub fn built_in(number: u16) -> Self {
        if matches!(number, 9 | 10) { Self::percent() } else { Self::Plain }
    }

    pub fn percent() -> Self {
        Self::Signed(2, "%")
    }

    /// Only the first section is looked at: the others are for negative numbers, zero and text.
    pub fn of(code: &str) -> Self {
        let (before, pattern, after) = first_section(code);
        let shown = after.trim().to_lowercase();
        let thousands = pattern.len() - pattern.trim_end_matches(',').len();
        let multiple = MULTIPLES.iter().find(|(word, _)| *word == shown).map(|(_, power)| *power);
        let is_padded = (2..=20).contains(&pattern.len()) && pattern.bytes().all(|b| b == b'0');
        match (thousands, multiple) {
            _ if pattern.contains('%') => Self::percent(),
            _ if shown.starts_with('%') => Self::Signed(0, "%"),
            // The cell holds every unit, whatever multiple its heading names.
            (1..=3, _) => Self::Signed(-3 * thousands as i32, ["k", "m", "bn"][thousands - 1]),
            (_, Some(power)) => Self::Signed(0, ["k", "m", "bn"][power as usize / 3 - 1]),
            _ if is_padded && pattern.len() >= 4 => Self::Padded(before, pattern.len(), after),
            _ if is_padded => Self::Padded(String::new(), pattern.len(), String::new()),
            _ => Self::Plain,
        }
    }

    /// With every digit, and so that the point cannot be taken for a mark of thousands.
    pub fn spell(&self, value: f64) -> String {
        let (value, sign) = match self {
            Self::Padded(before, width, after) if value.fract() == 0.0 => {
                return super::cell::text(&format!("{before}{value:0width$}{after}"));
            }
            Self::Signed(places, sign) => (number::shifted(value, *places), *sign),
            _ => (value, ""),
        };
        let digits = value.to_string();
        let zero = if number::readings(&digits) == Readings::Differ { "0" } else { "" };
        format!("{digits}{zero}{sign}")
    }
}

/// The text before the digits, the pattern of the digits, and the text after them.
fn first_section(code: &str) -> (String, String, String) {
    let (mut before, mut pattern, mut after) = (String::new(), String::new(), String::new());
    let mut letters = code.chars();
    while let Some(letter) = letters.next() {
        let text = if pattern.is_empty() { &mut before } else { &mut after };
        match letter {
            ';' => break,
            '"' => text.extend(letters.by_ref().take_while(|letter| *letter != '"')),
            '\\' => text.extend(letters.next()),
            // Colours, conditions and locales, then padding and fill.
            '[' => {
                letters.by_ref().find(|letter| *letter == ']');
            }
            '_' | '*' => {
                letters.next();
            }
            '0' | '#' | '?' | '.' | ',' | '%' => pattern.push(letter),
            _ => text.push(letter),
        }
    }
    (before, pattern, after)
}
