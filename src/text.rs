//! Wording and number formats that messages, screens and exports share.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

/// `count(1, "name")` is "1 name" and `count(1200, "security")` is "1,200 securities".
pub fn count(n: usize, noun: &str) -> String {
    let figure = grouped(n as f64, 0);
    match noun.strip_suffix('y') {
        _ if n == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{figure} {stem}ies"),
        _ if noun.ends_with('s') || noun.ends_with("ch") => format!("{figure} {noun}es"),
        _ => format!("{figure} {noun}s"),
    }
}

/// Lower-case words with one space between them.
pub fn words(cell: &str) -> String {
    let lower = cell.to_lowercase();
    let words: Vec<&str> =
        lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

/// "a", "a and b", "a, b and c", with `joiner` in the place of "and".
pub fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>, joiner: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    match items.split_last() {
        None => String::new(),
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} {joiner} {last}", rest.join(", ")),
    }
}

/// The first `most` items, then how many more there are.
pub fn some_of<T: AsRef<str>>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    if items.len() > most + 1 {
        let more = items.split_off(most).len();
        items.push(format!("{} more", grouped(more as f64, 0)));
    }
    list(items, "and")
}

/// With thousands separators. A value that rounds to zero has no sign.
pub fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut out = String::with_capacity(digits.len() + 6);
    if value < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
        out.push('-');
    }
    for (position, digit) in whole.chars().enumerate() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out + fraction
}

/// A fraction as a percentage with a fixed number of decimals.
pub fn percent(fraction: f64, decimals: usize) -> String {
    grouped(fraction * 100.0, decimals) + "%"
}

/// A limit or setting as a percentage, with only the decimals that it needs: "9%", "0.05%".
pub fn exact_percent(fraction: f64) -> String {
    trimmed(fraction * 100.0, 6) + "%"
}

/// At most `decimals` decimals, without trailing zeros.
pub fn trimmed(value: f64, decimals: usize) -> String {
    let text = grouped(value, decimals);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// A large amount at a glance: "950", "12.3k", "4.56m", "1.20bn".
pub fn compact(value: f64) -> String {
    let (scale, suffix) = [(1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")]
        .into_iter()
        .find(|(scale, _)| value.abs() >= scale * 0.9995)
        .unwrap_or((1.0, ""));
    let scaled = value / scale;
    let decimals = match scaled.abs() {
        size if size >= 99.95 || size == 0.0 => 0,
        size if size >= 9.995 => 1,
        _ => 2,
    };
    grouped(scaled, decimals) + suffix
}

/// Users' text made safe for one line of a terminal: control and direction-changing characters become visible or spaces.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_char =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_char) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| match c {
        '\n' | '\r' | '\t' => ' ',
        c if unsafe_char(c) => '\u{fffd}',
        c => c,
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// The longest start of `words` that fits, and the rest.
pub fn split(words: &str, room: usize) -> (&str, &str) {
    let mut used = 0;
    let over = words.char_indices().find(|(_, letter)| {
        used += letter.width().unwrap_or(0).min(2);
        used > room
    });
    words.split_at(over.map_or(words.len(), |(at, _)| at))
}

/// Breaks at spaces and at the text's own line ends, and within a word only if it is longer than a line.
pub fn wrap(words: &str, room: usize) -> Vec<String> {
    let room = room.max(2);
    let mut lines = Vec::new();
    for paragraph in words.lines() {
        let paragraph = printable(paragraph);
        let mut rest = paragraph.trim_end();
        loop {
            let (head, tail) = split(rest, room);
            let end = match head.trim_end().rfind(' ') {
                Some(space)
                    if !tail.is_empty() && !tail.starts_with(' ') && !head.ends_with(' ') =>
                {
                    space
                }
                _ => head.len(),
            };
            let end = if end == 0 { head.len() } else { end };
            lines.push(rest[..end].trim_end().to_owned());
            rest = rest[end..].trim_start();
            if rest.is_empty() {
                break;
            }
        }
    }
    lines
}

/// The known word that a mistyped one most likely meant.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    known
        .into_iter()
        .map(|word| (strsim::normalized_damerau_levenshtein(&typed, &word.to_lowercase()), word))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)))
        .map(|(_, word)| word)
}

/// " Did you mean `x`?", or nothing, to follow a sentence.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(typed, known).map(|word| format!(" Did you mean `{word}`?")).unwrap_or_default()
}

/// The message, and after it the advice as a sentence of its own.
pub fn advised(message: &str, advice: Option<String>) -> String {
    let stop = if message.ends_with(['.', '?']) { "" } else { "." };
    advice.map_or_else(|| message.to_owned(), |advice| format!("{message}{stop} {advice}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(grouped(-1234567.891, 2), "-1,234,567.89");
        assert_eq!(grouped(-0.001, 2), "0.00");
        assert_eq!(exact_percent(0.0005), "0.05%");
        assert_eq!(exact_percent(0.4), "40%");
        assert_eq!(compact(999_700.0), "1.00m");
        assert_eq!(compact(12_340_000_000.0), "12.3bn");
        assert_eq!(count(1200, "security"), "1,200 securities");
        assert_eq!(count(2, "day"), "2 days");
    }

    #[test]
    fn escapes_never_reach_the_terminal() {
        assert_eq!(printable("a\x1b[2Jb\nc\u{202e}"), "a\u{fffd}[2Jb c\u{fffd}");
    }

    #[test]
    fn suggests_only_a_close_word() {
        assert_eq!(nearest("sectr_cap", ["cap", "sector_cap", "floor"]), Some("sector_cap"));
        assert_eq!(nearest("banana", ["cap", "sector_cap", "floor"]), None);
    }
}
