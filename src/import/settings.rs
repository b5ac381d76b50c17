//! What a user can say about files. This one table drives the command's flags, the screen's questions and the keys of
//! a saved mapping.

use super::layouts::Kind;
use crate::text;

#[derive(Debug, PartialEq)]
pub struct Setting {
    /// The flag without its dashes.
    pub key: &'static str,
    pub value_name: &'static str,
    pub help: &'static str,
    /// Each value with its meaning. Empty if the value is typed.
    pub choices: &'static [(&'static str, &'static str)],
}

const fn typed(key: &'static str, value_name: &'static str, help: &'static str) -> Setting {
    Setting { key, value_name, help, choices: &[] }
}

const fn chosen(
    key: &'static str,
    help: &'static str,
    choices: &'static [(&'static str, &'static str)],
) -> Setting {
    Setting { key, value_name: "CHOICE", help, choices }
}

pub static KIND: Setting = chosen("kind", "What the files hold", &Kind::CHOICES);
pub static COLUMN: Setting = typed(
    "column",
    "HEADING=NAME",
    "Read a column as id, date, close or any other name; `ignore` leaves it out",
);
pub static ID: Setting = typed("id", "ID", "The security that a one-ticker file is about");
pub static NAME: Setting = typed(
    "name",
    "NAME",
    "The list's name: a parent universe (sp500), or the rulebook whose constituents it holds",
);
pub static AS_OF: Setting = typed("as-of", "DATE", "The date of a list or an undated table");
pub static DATES: Setting = chosen(
    "dates",
    "The order of a date's parts, where the file does not show it",
    &[
        ("dmy", "day first: 03/04/2024 is 3 April"),
        ("mdy", "month first: 03/04/2024 is 4 March"),
        ("ymd", "year first: 24/04/03 is 3 April 2024"),
    ],
);
pub static DECIMAL: Setting = chosen(
    "decimal",
    "The decimal mark, where a column does not show it",
    &[("point", "1,234 is a thousand and more"), ("comma", "1,234 is a little over one")],
);
pub static FRACTIONS: Setting = chosen(
    "fractions",
    "How floats, weights and tax rates are written, where a column does not show it",
    &[("fraction", "0.85 is 85%"), ("percent", "85 is 85%")],
);
pub static CLOSES: Setting = chosen(
    "closes",
    "Whether closes are adjusted for splits",
    &[("traded", "as traded on the day"), ("adjusted", "divided by later splits")],
);
pub static ADJUSTED_TO: Setting = typed(
    "adjusted-to",
    "DATE",
    "The day that adjusted closes were downloaded: they reflect the splits up to it",
);
pub static CURRENCY: Setting =
    typed("currency", "CODE", "The currency of files that name none: USD, or GBX for pence");
pub static QUOTED_IN: Setting = chosen(
    "quoted-in",
    "The unit of London, Johannesburg and Tel Aviv closes that name none",
    &[("minor", "pence, cents and agorot"), ("major", "pounds, rand and shekels")],
);
pub static STOCK_DIVIDENDS: Setting = chosen(
    "stock-dividends",
    "What a stock dividend's ratio counts, where the column does not show it",
    &[("added", "new shares for each held: 0.05"), ("total", "shares after for each before: 1.05")],
);
pub static SPELLINGS: Setting = chosen(
    "spellings",
    "What to do with ids such as BRK.B and BRK-B",
    &[("merge", "one security: record an alias"), ("keep", "different securities")],
);
pub static ALIAS: Setting =
    typed("alias", "OLD=NEW", "Record that two ids are one security, as after a ticker change");
pub static FILL: Setting =
    typed("fill", "COLUMN=VALUE", "A value for securities that have none, such as country=US");
pub static HELD_SHARES: Setting = chosen(
    "held-shares",
    "What to make of the number of shares that a fund holds",
    &[
        ("ignore", "nothing"),
        ("float", "free-float shares, in proportion: for a cap-weighted fund"),
    ],
);
pub static SHEET: Setting = typed("sheet", "NAME", "The one sheet of a workbook to read");
pub static ENCODING: Setting =
    typed("encoding", "NAME", "The encoding of text that is not Unicode, such as windows-1252");

pub static SETTINGS: [&Setting; 19] = [
    &KIND,
    &COLUMN,
    &ID,
    &NAME,
    &AS_OF,
    &DATES,
    &DECIMAL,
    &FRACTIONS,
    &CLOSES,
    &ADJUSTED_TO,
    &CURRENCY,
    &QUOTED_IN,
    &STOCK_DIVIDENDS,
    &SPELLINGS,
    &ALIAS,
    &FILL,
    &HELD_SHARES,
    &SHEET,
    &ENCODING,
];

impl Setting {
    /// Whether it takes pairs, and so can be given many times.
    pub fn repeats(&self) -> bool {
        self.value_name.contains('=')
    }

    /// "--decimal point (...) or --decimal comma (...)".
    pub fn usage(&self) -> String {
        let key = self.key;
        match self.choices {
            [] => format!("--{key} {}", self.value_name),
            few if few.len() <= 3 => text::list(
                few.iter().map(|(value, means)| format!("--{key} {value} ({means})")),
                "or",
            ),
            many => format!("--{key} {}", text::list(many.iter().map(|(value, _)| value), "or")),
        }
    }
}
