//! What a column's heading means: its role, under any of the usual names, and its unit.

use super::role::{Meaning, Role};
use crate::import::cells::{codes, vocabulary};
use crate::import::mapping::Mapping;

/// The name that leaves a column out.
pub const IGNORE: &str = "ignore";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    pub percent: bool,
    /// 6 for a column in millions.
    pub exponent: i32,
    pub currency: Option<String>,
}

impl Unit {
    /// The unit that `text` states, if it states nothing else.
    pub fn stated(text: &str) -> Option<Self> {
        Self::of_words(text, |_| None)
    }

    /// The same where a unit is expected, so that rarer words count too.
    fn expected(text: &str) -> Option<Self> {
        Self::of_words(text, vocabulary::unit)
    }

    fn of_words(text: &str, rarer: fn(&str) -> Option<i32>) -> Option<Self> {
        let mut unit = Self { percent: text.contains('%'), ..Self::default() };
        for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
            match word.to_lowercase().as_str() {
                "in" | "of" | "us" => {}
                "pct" | "percent" | "percentage" => unit.percent = true,
                "000" | "000s" | "1000" | "1000s" | "k" | "thousand" | "thousands" => {
                    unit.exponent += 3;
                }
                "m" | "mm" | "mn" | "mil" | "mio" | "mln" | "million" | "millions" => {
                    unit.exponent += 6;
                }
                "b" | "bn" | "bil" | "bln" | "billion" | "billions" => unit.exponent += 9,
                "p" => unit.currency = Some("GBX".into()),
                _ => match rarer(word) {
                    Some(exponent) => unit.exponent += exponent,
                    None => unit.currency = Some(codes::known_currency(word)?),
                },
            }
        }
        Some(unit)
    }
}

pub fn states_hundredths(title: &str) -> bool {
    codes::mentions(title, "pence|in cents")
}

/// Whether a title says that numbers are not in ones: "Figures in $ millions", "Market cap (USD mn)".
pub fn states_multiple(title: &str) -> bool {
    let is_multiple = |text: &str| Unit::stated(text).is_some_and(|unit| unit.exponent != 0);
    let after_in =
        title.match_indices(" in ").chain(title.match_indices("In ")).map(|(at, _)| &title[at..]);
    let bracketed = title.split('(').skip(1);
    codes::mentions(title, "thousands|millions|billions|000s|in mio|in tsd")
        || after_in
            .chain(bracketed)
            .filter_map(|rest| rest.split([',', ';', ')']).next())
            .any(is_multiple)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    /// As the file spells it.
    pub text: String,
    /// As a field would be called: `Dividend Yield (%)` is `dividend_yield`. Empty for a column that is left out.
    pub name: String,
    pub role: Option<Role>,
    /// Of two columns with one role, the lower is read. A column that the user named has 0.
    pub rank: usize,
    /// The role holds only if the column's cells bear it out.
    pub is_tentative: bool,
    pub unit: Unit,
    /// The key in the user's mapping that named this column.
    pub mapped_by: Option<String>,
}

impl Heading {
    pub fn new(text: &str, mapping: &Mapping) -> Self {
        let is_it = |(key, _): &(&String, &String)| key.to_lowercase() == text.to_lowercase();
        match mapping.column.iter().find(is_it) {
            Some((key, name)) => Self::mapped(text, key, name),
            None => Self::of(text, name_and_unit(text)),
        }
    }

    /// A column that the user calls `name`. A unit of theirs replaces the heading's.
    pub fn mapped(text: &str, key: &str, name: &str) -> Self {
        let (words, unit) = match Self::given(name) {
            Ok((words, Some(unit))) => (words, unit),
            Ok((words, None)) => (words, name_and_unit(text).1),
            Err(_) => name_and_unit(name),
        };
        let words = if words == IGNORE { String::new() } else { words };
        let mapped_by = Some(key.to_owned());
        Self { rank: 0, is_tentative: false, mapped_by, ..Self::of(text, (words, unit)) }
    }

    /// The words and the unit of a name that a user gave. The error is the cause.
    pub fn given(name: &str) -> Result<(String, Option<Unit>), String> {
        let Some((words, unit)) = bracketed(name) else {
            let (words, unit) = name_and_unit(name);
            return Ok((words, Some(unit).filter(|unit| *unit != Unit::default())));
        };
        let known = "hundreds, thousands, m, bn, lakh, crore, ones, % or a currency";
        let cause = || format!("`{unit}` is not a unit: give {known}");
        Ok((codes::words(words), Some(Unit::expected(unit).ok_or_else(cause)?)))
    }

    fn of(text: &str, (words, mut unit): (String, Unit)) -> Self {
        // The vendors that use these names count shares in thousands and in millions.
        match (words.as_str(), unit.exponent) {
            ("shrout", 0) => unit.exponent = 3,
            ("eqy sh out", 0) => unit.exponent = 6,
            _ => {}
        }
        let meaning = Meaning::of(&words).or_else(|| translated(&words));
        Self {
            text: text.to_owned(),
            name: words.replace(' ', "_"),
            role: meaning.map(|meaning| meaning.role),
            rank: meaning.map_or(0, |meaning| meaning.rank),
            is_tentative: meaning.is_some_and(|meaning| meaning.is_tentative),
            unit,
            mapped_by: None,
        }
    }
}

/// A heading that says which language it is in, as `Name (Eng.)`, or that is in two, as `日期Date`.
fn translated(words: &str) -> Option<Meaning> {
    let words =
        [" eng", " english"].iter().find_map(|end| words.strip_suffix(end)).unwrap_or(words);
    let (eastern, latin): (String, String) =
        words.chars().partition(|letter| *letter >= '\u{2e80}');
    let meaning = Meaning::of(&eastern).or_else(|| Meaning::of(&latin))?;
    Some(Meaning { rank: meaning.rank + 10_000, is_tentative: true, ..meaning })
}

/// The name and what follows it in brackets.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    text.strip_suffix([')', ']', '）'])?.rsplit_once(['(', '[', '（'])
}

fn name_and_unit(text: &str) -> (String, Unit) {
    let text = &text.replace('％', "%");
    if let Some((name, unit)) = bracketed(text) {
        let is_amount = Meaning::of(name).is_some_and(|meaning| meaning.role.is_number());
        if let Some(unit) = if is_amount { Unit::expected(unit) } else { Unit::stated(unit) } {
            return (codes::words(name), unit);
        }
    }
    let (words, percent) = (codes::words(text), text.contains('%'));
    // A table copied from a web page has each tooltip run on after its heading.
    let explained = |name: &&str| {
        let rest = words.strip_prefix(name).unwrap_or_default();
        rest.starts_with(" close price ") || rest.starts_with(" adjusted close price ")
    };
    if let Some(name) = ["close", "adj close"].into_iter().find(explained) {
        return (name.to_owned(), Unit::default());
    }
    let trailing = |(at, _)| {
        let (name, unit) = (codes::words(&text[..at]), Unit::stated(&text[at..])?);
        Meaning::of(&name).filter(|meaning| meaning.role.is_measured())?;
        Some((name, Unit { percent: percent || unit.percent, ..unit }))
    };
    let unbracketed = match Meaning::of(&words) {
        None if text.len() < 64 => text.match_indices([' ', '_', ',']).find_map(trailing),
        _ => None,
    };
    unbracketed.unwrap_or((words, Unit { percent, ..Unit::default() }))
}
