//! Colours that read on light and dark terminals, and what is left of a frame without colour or Unicode.
//!
//! Screens always draw in colour and Unicode. [`Look::finish`] reduces the frame afterwards, so no screen can forget to.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::sheet::Tone;
use crate::text;

// Mid-tones from the fixed part of the 256-colour palette. The first sixteen are the user's to redefine.
const BLUE: Color = Color::Indexed(32);
const GREEN: Color = Color::Indexed(29);
const RED: Color = Color::Indexed(167);
const AMBER: Color = Color::Indexed(166);
const VIOLET: Color = Color::Indexed(133);
const GREY: Color = Color::Indexed(244);
const WHITE: Color = Color::Indexed(231);

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const MUTED: Style = PLAIN.fg(GREY);
pub const ACCENT: Style = PLAIN.fg(BLUE);
/// Keys and section headings.
pub const KEY: Style = STRONG.fg(BLUE);
pub const GOOD: Style = PLAIN.fg(GREEN);
pub const BAD: Style = PLAIN.fg(RED);
pub const ATTENTION: Style = PLAIN.fg(AMBER);
pub const DEPARTURE: Style = PLAIN.fg(VIOLET);
pub const SELECTED: Style = PLAIN.fg(WHITE).bg(Color::Indexed(24));
pub const TOP_BAR: Style = PLAIN.fg(WHITE).bg(Color::Indexed(238));
pub const WARNING_BAR: Style = PLAIN.fg(WHITE).bg(Color::Indexed(130));
/// The grounds of a heat map, from the least to the most.
pub const HEAT: [Style; 4] = [heat(17), heat(25), heat(96), heat(124)];

const fn heat(ground: u8) -> Style {
    PLAIN.fg(WHITE).bg(Color::Indexed(ground))
}

pub fn tone(tone: Tone) -> Style {
    match tone {
        Tone::Plain => PLAIN,
        Tone::Muted => MUTED,
        Tone::Added => GOOD,
        Tone::Removed => BAD,
        Tone::Attention => ATTENTION,
        Tone::Departure => DEPARTURE,
    }
}

/// What the terminal can show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Look {
    pub no_color: bool,
    pub ascii: bool,
}

impl Look {
    /// From `NO_COLOR`, `INDEXDESK_ASCII` and the locale.
    pub fn from_environment(variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set);
        let other_encoding = locale.is_some_and(|locale| {
            locale.split_once('.').is_some_and(|(_, code)| !code.to_lowercase().starts_with("utf"))
        });
        Self {
            no_color: set("NO_COLOR").is_some(),
            ascii: set("INDEXDESK_ASCII").map_or(other_encoding, |value| value != "0"),
        }
    }

    pub fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !matches!(cell.symbol().as_bytes(), [b' '..=b'~']) {
                let symbol = text::printable(cell.symbol()).into_owned();
                match symbol.chars().next() {
                    Some(first) if self.ascii => cell.set_char(in_ascii(first)),
                    _ => cell.set_symbol(&symbol),
                };
            }
            if self.no_color {
                if cell.bg != Color::Reset {
                    cell.modifier |= Modifier::REVERSED;
                } else if cell.fg == GREY {
                    cell.modifier |= Modifier::DIM;
                }
                (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
            }
        }
    }
}

fn in_ascii(symbol: char) -> char {
    const LIKENESSES: [(&str, char); 27] = [
        ("─━–—−·╌┄", '-'),
        ("│┆╎┊▏▎▍", '|'),
        ("╭╮╰╯┌┐└┘├┤┬┴┼±", '+'),
        ("█▉▊▋▌▓▇▆┃■", '#'),
        ("▒▅▄", '='),
        ("▃▂", '-'),
        ("▁", '_'),
        ("░", '.'),
        ("…", '~'),
        ("▶▸►›→≥", '>'),
        ("◀◂◄‹←≤", '<'),
        ("▲▴↑†", '^'),
        ("▼▾↓", 'v'),
        ("✓●•◆", '*'),
        ("✗×", 'x'),
        ("○◇◐òóôõöø", 'o'),
        ("‘’", '\''),
        ("“”", '"'),
        ("àáâãäå", 'a'),
        ("èéêë", 'e'),
        ("ìíîï", 'i'),
        ("ùúûü", 'u'),
        ("ç", 'c'),
        ("ñ", 'n'),
        ("É", 'E'),
        ("ÖØ", 'O'),
        ("\u{a0}\u{2800}", ' '),
    ];
    match LIKENESSES.iter().find(|(symbols, _)| symbols.contains(symbol)) {
        Some((_, likeness)) => *likeness,
        None if symbol.is_ascii() => symbol,
        None if ('\u{2801}'..='\u{28ff}').contains(&symbol) => '*',
        None => '?',
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::harness::rgb;

    /// As the Web Content Accessibility Guidelines define it.
    fn contrast(a: [u8; 3], b: [u8; 3]) -> f64 {
        let light = |colour: [u8; 3]| {
            let [r, g, b] =
                colour.map(|part| ((f64::from(part) / 255.0 + 0.055) / 1.055).powf(2.4));
            0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05
        };
        light(a).max(light(b)) / light(a).min(light(b))
    }

    #[test]
    fn every_colour_reads_on_light_and_on_dark() {
        for colour in [BLUE, GREEN, RED, AMBER, VIOLET, GREY] {
            for ground in [[255; 3], [30; 3]] {
                assert!(contrast(rgb(colour).unwrap(), ground) > 3.5, "{colour} on {ground:?}");
            }
        }
        for style in [SELECTED, TOP_BAR, WARNING_BAR].into_iter().chain(HEAT) {
            assert!(contrast(rgb(WHITE).unwrap(), rgb(style.bg.unwrap()).unwrap()) > 4.5);
        }
    }

    #[test]
    fn the_environment_chooses_the_look() {
        let look = |name: &'static str, value: &'static str| {
            Look::from_environment(|asked| (asked == name).then(|| value.to_owned()))
        };
        assert_eq!(look("NO_COLOR", "1"), Look { no_color: true, ascii: false });
        assert_eq!(look("NO_COLOR", ""), Look::default());
        assert!(look("INDEXDESK_ASCII", "1").ascii);
        assert!(look("LANG", "de_DE.ISO-8859-1").ascii);
        assert!(!look("LANG", "en_GB.UTF-8").ascii);
    }
}
