//! One cell's text as a number, a date or a code. Where text can be read two ways, these say so and do not choose.

pub mod codes;
pub mod date;
pub mod number;
#[cfg(test)]
mod tests;

pub use date::DateOrder;
pub use number::{Decimal, Figure};

/// Whether a cell that should hold a number or a date says that there is none.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 8] = ["na", "nan", "nat", "none", "nil", "nm", "n.m.", "."];
    is_missing_text(cell) || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The same for a cell of text, where `NA` is Namibia and `None` may be a rating.
pub fn is_missing_text(cell: &str) -> bool {
    const WORDS: [&str; 9] = ["", "-", "--", "\u{2013}", "\u{2014}", "n/a", "n.a.", "null", "\\n"];
    WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word)) || cell.starts_with("#N/A")
}

pub fn flag(cell: &str) -> Option<bool> {
    let among = |words: [&str; 5]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    match () {
        () if among(["true", "yes", "y", "t", "wahr"]) => Some(true),
        () if among(["false", "no", "n", "f", "falsch"]) => Some(false),
        () => None,
    }
}

/// With one plain space between words, so that a no-break space cannot make a second sector of the same name.
pub fn spaced(cell: &str) -> String {
    cell.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Undoes the apostrophe that an export puts before text that a spreadsheet would run as a formula.
pub fn rearmed(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(rest) if rest.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@']) => {
            rest
        }
        _ => cell,
    }
}
