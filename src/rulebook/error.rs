use std::fmt;

use crate::text;

/// A mistake in a rulebook, and where it is.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct RulebookError {
    pub file: String,
    /// The line's number from 1, and its text.
    pub line: Option<(usize, String)>,
    /// From 1, in characters of the whole line.
    pub column: Option<usize>,
    pub cause: String,
}

impl RulebookError {
    /// A mistake at a byte of the file's text.
    pub(super) fn at(file: &str, text: &str, offset: usize, cause: impl Into<String>) -> Self {
        let number = text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        let line = text.lines().nth(number).unwrap_or_default().trim().chars().take(160).collect();
        let before = text.get(..offset).and_then(|before| before.rsplit('\n').next());
        let column = before.map(|before| before.chars().count() + 1);
        Self { file: file.to_owned(), line: Some((number + 1, line)), column, cause: cause.into() }
    }

    /// A mistake that no one line holds.
    pub(super) fn of(file: &str, cause: impl Into<String>) -> Self {
        Self { file: file.to_owned(), line: None, column: None, cause: cause.into() }
    }
}

impl fmt::Display for RulebookError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, cause) = (text::printable(&self.file), text::printable(&self.cause));
        match &self.line {
            Some((number, line)) => {
                write!(f, "{file}, line {number}: {cause}\n  {number} | {}", text::printable(line))
            }
            None => write!(f, "{file}: {cause}"),
        }
    }
}

/// The TOML reader's message in a rulebook's words, with the key that was probably meant.
pub(super) fn reworded(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let unknown = [("unknown field", "key", "keys"), ("unknown variant", "choice", "choices")];
    if let Some((_, one, many)) = unknown.into_iter().find(|(start, ..)| message.starts_with(start))
    {
        let typed = quoted.next().unwrap_or_default();
        let known: Vec<&str> = quoted.collect();
        let hint = text::did_you_mean(typed, known.iter().copied());
        return format!(
            "there is no {one} `{typed}` here.{hint} The {many} are {}.",
            text::list(&known, "and")
        );
    }
    match message.strip_prefix("missing field ") {
        Some(key) => format!("the key {key} is missing"),
        None => message.trim().to_owned(),
    }
}
