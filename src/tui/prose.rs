//! Fitting words to a width in terminal cells.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeSet;

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

pub use crate::text::{split, wrap};

pub fn width(words: &str) -> usize {
    if words.is_ascii() { words.len() } else { words.width() }
}

/// Cut with an ellipsis if it is too long.
pub fn shortened(words: &str, room: usize) -> String {
    match room {
        _ if width(words) <= room => words.to_owned(),
        0 => String::new(),
        _ => format!("{}…", split(words, room - 1).0.trim_end()),
    }
}

/// Like [`fit`], for one of several names that are much alike. It first leaves out the long words that many
/// of them share, and then cuts the middle, since such names differ at their ends.
pub fn fit_among(name: &str, all: &[String], room: usize) -> String {
    if width(name) <= room {
        return name.to_owned();
    }
    let names: BTreeSet<&str> = all.iter().map(String::as_str).collect();
    let sharing = |word: &str| names.iter().filter(|name| has_word(name, word)).count();
    // A short word may be one such as "Ex.", without which a name would say the opposite.
    let is_common = |word: &&str| word.len() > 4 && sharing(word) > (names.len() / 3).max(1);
    let mut common: Vec<&str> = name.split(' ').filter(is_common).collect();
    common.sort_by_key(|word| Reverse((sharing(word), word.len())));
    let mut dropped: Vec<&str> = Vec::new();
    for word in common {
        if width(&without(name, &dropped)) <= room {
            break;
        }
        dropped.push(word);
        let left: BTreeSet<String> = names.iter().map(|name| without(name, &dropped)).collect();
        if left.len() < names.len() {
            dropped.pop();
        }
    }
    let short = without(name, &dropped);
    match width(&short).cmp(&room) {
        Ordering::Less => return short + "…",
        Ordering::Equal => return short,
        Ordering::Greater => {}
    }
    let (start, rest) = split(&short, room.saturating_sub(1) / 2);
    let for_end = room.saturating_sub(width(start) + 1);
    let end = rest.char_indices().map(|(at, _)| &rest[at..]).find(|end| width(end) <= for_end);
    format!("{start}…{}", end.unwrap_or_default())
}

fn has_word(name: &str, word: &str) -> bool {
    name.split(' ').any(|own| own == word)
}

fn without(name: &str, dropped: &[&str]) -> String {
    Vec::from_iter(name.split(' ').filter(|word| !dropped.contains(word))).join(" ")
}

/// Exactly `room` cells, aligned left.
pub fn pad(words: &str, room: usize) -> String {
    let fitted = shortened(words, room);
    let gap = room.saturating_sub(width(&fitted));
    fitted + &" ".repeat(gap)
}

/// Exactly `room` cells, aligned right.
pub fn pad_left(words: &str, room: usize) -> String {
    let fitted = shortened(words, room);
    " ".repeat(room.saturating_sub(width(&fitted))) + &fitted
}

/// With a capital first letter.
pub fn sentence(words: &str) -> String {
    let first_word = words.split(' ').next().unwrap_or_default();
    // An id or a file's name keeps its spelling.
    if first_word.is_empty() || !first_word.bytes().all(|letter| letter.is_ascii_lowercase()) {
        return words.to_owned();
    }
    words[..1].to_uppercase() + &words[1..]
}

/// Wrapped to at most `most` lines, with an ellipsis if there was more.
pub fn cut(words: &str, room: usize, most: usize) -> Vec<String> {
    let mut lines = wrap(words, room);
    if lines.len() > most {
        let rest = lines.split_off(most.saturating_sub(1)).join(" ");
        lines.push(shortened(&rest, room));
    }
    lines
}

pub fn paragraph(words: &str, room: usize, style: Style) -> Vec<Line<'static>> {
    wrap(words, room).into_iter().map(|line| Span::styled(line, style).into()).collect()
}

/// A paragraph whose first line starts with `label` and whose others are indented to match.
pub fn labelled(
    label: Span<'static>,
    words: &str,
    room: usize,
    style: Style,
) -> Vec<Line<'static>> {
    let indent = label.width();
    let mut lines = wrap(words, room.saturating_sub(indent));
    lines.resize(lines.len().max(1), String::new());
    let leads = std::iter::once(label).chain(std::iter::repeat(Span::raw(" ".repeat(indent))));
    leads.zip(lines).map(|(lead, line)| Line::from(vec![lead, Span::styled(line, style)])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_take_two_cells() {
        assert_eq!(pad("東京海上", 6), "東京… ");
        assert_eq!(pad_left("東", 3), " 東");
        assert_eq!(wrap("東京海上日動", 5), ["東京", "海上", "日動"]);
    }

    #[test]
    fn wraps_at_spaces_and_keeps_line_ends() {
        assert_eq!(
            wrap("kept by the buffer\n\nrank 83", 11),
            ["kept by the", "buffer", "", "rank 83"]
        );
        assert_eq!(wrap("one two three", 8), ["one two", "three"]);
        assert_eq!(wrap("one twelve", 8), ["one", "twelve"]);
        assert_eq!(wrap("0123456789", 4), ["0123", "4567", "89"]);
    }

    #[test]
    fn the_built_in_indices_stay_distinct_at_any_width() {
        use crate::rulebook::Rulebook;
        let built_in = Rulebook::built_in_ids().filter_map(Rulebook::built_in);
        let names: Vec<String> = built_in.map(|rulebook| rulebook.name.clone()).collect();
        for room in 18..60 {
            let mut fitted: Vec<_> =
                names.iter().map(|name| fit_among(name, &names, room)).collect();
            assert!(fitted.iter().all(|name| width(name) <= room));
            fitted.sort();
            assert!(fitted.windows(2).all(|pair| pair[0] != pair[1]), "{room}: {fitted:#?}");
        }
    }

    #[test]
    fn a_sentence_does_not_respell_an_id() {
        assert_eq!(sentence("there is no step"), "There is no step");
        assert_eq!(sentence("sp500-momentum is sealed"), "sp500-momentum is sealed");
    }
}
