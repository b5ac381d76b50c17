//! The words that files use, which are kept in `assets/import`.

use std::collections::HashMap;
use std::sync::LazyLock;

const WORDS: &str = include_str!("../../../assets/import/words.txt");

const ACCENTED: [(&str, char); 13] = [
    ("àáâãäåą", 'a'),
    ("çćč", 'c'),
    ("èéêëęě", 'e'),
    ("ğ", 'g'),
    ("ìíîïı", 'i'),
    ("ł", 'l'),
    ("ñń", 'n'),
    ("òóôõöø", 'o'),
    ("śšş", 's'),
    ("ùúûü", 'u'),
    ("ý", 'y'),
    ("źżž", 'z'),
    ("ё", 'е'),
];

/// Text as it is looked up: its letters and digits, in lower case and without accents.
pub fn key(text: &str) -> String {
    let plain = |letter: char| match letter.is_ascii() {
        true => letter,
        false => {
            ACCENTED.iter().find(|(all, _)| all.contains(letter)).map_or(letter, |(_, to)| *to)
        }
    };
    let letters = text.chars().flat_map(char::to_lowercase);
    letters.filter(|letter| letter.is_alphanumeric()).map(plain).collect()
}

/// The lines of one of the files, without its comments.
pub fn lines(file: &'static str) -> impl Iterator<Item = &'static str> {
    file.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

static LISTS: LazyLock<HashMap<&str, Vec<String>>> = LazyLock::new(|| {
    let lists = lines(WORDS).filter_map(|line| line.split_once(": "));
    lists.map(|(name, words)| (name, words.split(' ').map(key).collect())).collect()
});

/// The lists of `words.txt`.
#[derive(Clone, Copy)]
pub enum Words {
    Addition,
    Deletion,
    Change,
    Id,
    NotASecurity,
    Weight,
    Ids,
    Turnover,
    Pair,
    Base,
    Quote,
    Total,
}

impl Words {
    fn all(self) -> &'static [String] {
        let name = match self {
            Self::Addition => "addition",
            Self::Deletion => "deletion",
            Self::Change => "change",
            Self::Id => "id",
            Self::NotASecurity => "not-a-security",
            Self::Weight => "weight",
            Self::Ids => "ids",
            Self::Turnover => "turnover",
            Self::Pair => "pair",
            Self::Base => "base",
            Self::Quote => "quote",
            Self::Total => "total",
        };
        LISTS.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether the whole text is one of these.
    pub fn has(self, text: &str) -> bool {
        self.all().contains(&key(text))
    }

    /// Whether any word of the text is.
    pub fn within(self, text: &str) -> bool {
        text.split(|letter: char| !letter.is_alphanumeric()).any(|word| self.has(word))
    }

    pub fn starts(self, text: &str) -> bool {
        let key = key(text);
        self.all().iter().any(|word| key.starts_with(word))
    }
}

/// The power of ten of a unit such as `lakh`.
pub fn unit(word: &str) -> Option<i32> {
    let key = key(word);
    let mut holding = LISTS.iter().filter(|(_, words)| words.contains(&key));
    holding.find_map(|(name, _)| name.strip_prefix("unit-")?.parse().ok())
}
