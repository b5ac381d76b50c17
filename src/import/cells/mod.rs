//! One cell's text as a number, a date or a code. Where text can be read two ways, these say so and do not choose.

pub mod codes;
pub mod date;
pub mod number;
#[cfg(test)]
mod tests;
pub mod time;
pub mod vocabulary;

pub use date::DateOrder;
pub use number::{Decimal, Figure};

/// What a workbook's reader writes for a formula that has no value.
pub const UNSAVED_FORMULA: &str = "#FORMULA!";

/// Why a cell that only stands in for a value cannot be read, if it is one.
pub fn placeholder(cell: &str) -> Option<&'static str> {
    const WAITING: [&str; 8] = [
        "#N/A Requesting",
        "#N/A Connection",
        "#N/A Daily Capacity",
        "#N/A Limit",
        "#GETTING_DATA",
        "#BUSY!",
        "Retrieving...",
        "Loading...",
    ];
    if cell == UNSAVED_FORMULA {
        return Some(
            "is a formula that was saved without its value: open the workbook in a spreadsheet \
             program and save it again",
        );
    }
    WAITING.iter().any(|start| cell.starts_with(start)).then_some(
        "is a formula that was still waiting for its data: refresh the workbook and save it again",
    )
}

/// Whether a cell that should hold a number or a date says that there is none.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 8] = ["na", "nan", "nat", "none", "nil", "nm", "n.m.", "."];
    is_missing_text(cell) || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The same for a cell of text, where `NA` is Namibia and `None` may be a rating.
pub fn is_missing_text(cell: &str) -> bool {
    const WORDS: [&str; 9] = ["", "-", "--", "\u{2013}", "\u{2014}", "n/a", "n.a.", "null", "\\n"];
    WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
        || (cell.starts_with("#N/A") && placeholder(cell).is_none())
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
pub fn unescaped(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(rest) if rest.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@']) => {
            rest
        }
        _ => cell,
    }
}
