//! What a user can say about files. This one table drives the command's flags, the screen's questions and the keys of
//! a saved mapping.

use super::layouts::Kind;
use crate::text;

#[derive(Debug, PartialEq)]
pub struct Setting {
    /// The flag without its dashes.
    pub key: &'static str,
    /// Empty for a flag that takes no value.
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
    "Read a column, or the one lettered as in @C, as id, close or any other name, with any unit \
     in brackets; `ignore` leaves it out",
);
pub static ID: Setting = typed("id", "ID", "The security that a one-ticker file is about");
pub static NAME: Setting = typed(
    "name",
    "NAME",
    "The list's name: a parent universe (sp500), or the rulebook whose constituents it holds. Or \
     what a wide table's numbers are",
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

pub static WHERE: Setting = typed(
    "where",
    "CONDITION",
    "Keep only the rows that pass, such as SERIES == \"EQ\" or Weight > 0",
);
pub static SKIP_BAD_ROWS: Setting = typed(
    "skip-bad-rows",
    "",
    "Leave out the rows that cannot be read, and record which they were",
);
pub static HEADER_ROW: Setting =
    typed("header-row", "ROW", "The row or line of the headings; 0 if there are none");
pub static LAST_ROW: Setting = typed("last-row", "ROW", "The row or line on which the table ends");
pub static FIRST_COLUMN: Setting =
    typed("first-column", "LETTER", "The column in which the table starts");
pub static LAST_COLUMN: Setting =
    typed("last-column", "LETTER", "The column in which the table ends");
pub static TIME_ZONE: Setting = typed(
    "time-zone",
    "ZONE",
    "The exchange's time zone, such as Europe/Berlin, for dates whose times are in UTC",
);
pub static ENDS: Setting = chosen(
    "ends",
    "What the end date of a membership is",
    &[("first-day-out", "no longer a member on that day"), ("last-day-in", "still a member on it")],
);
pub static DIVIDENDS: Setting = chosen(
    "dividends",
    "Whether dividends in files of their own are adjusted for splits",
    &[("paid", "as paid on the day"), ("adjusted", "divided by later splits")],
);
pub static SAME_DAY: Setting = chosen(
    "same-day",
    "What to do with two dividends, or two lines of one holding, on one day",
    &[("sum", "add them up"), ("last", "the later row corrects the earlier")],
);
pub static PER: Setting =
    typed("per", "CODE", "Exchange rates are what one unit of this currency buys: USD for 150 yen");
pub static PRICED_IN: Setting = typed(
    "priced-in",
    "CODE",
    "Exchange rates are what each currency costs in this one: USD for a yen at 0.0067",
);

pub static SETTINGS: [&Setting; 31] = [
    &KIND,
    &COLUMN,
    &WHERE,
    &SKIP_BAD_ROWS,
    &ID,
    &NAME,
    &AS_OF,
    &DATES,
    &TIME_ZONE,
    &DECIMAL,
    &FRACTIONS,
    &CLOSES,
    &ADJUSTED_TO,
    &DIVIDENDS,
    &SAME_DAY,
    &ENDS,
    &PER,
    &PRICED_IN,
    &CURRENCY,
    &QUOTED_IN,
    &STOCK_DIVIDENDS,
    &SPELLINGS,
    &ALIAS,
    &FILL,
    &HELD_SHARES,
    &SHEET,
    &HEADER_ROW,
    &LAST_ROW,
    &FIRST_COLUMN,
    &LAST_COLUMN,
    &ENCODING,
];

impl Setting {
    /// Whether it can be given many times.
    pub fn repeats(&self) -> bool {
        self.takes_pairs() || *self == WHERE
    }

    pub fn takes_pairs(&self) -> bool {
        self.value_name.contains('=')
    }

    /// Whether it takes no value.
    pub fn is_switch(&self) -> bool {
        self.value_name.is_empty()
    }

    /// The flag with a value, as a shell would take it.
    pub fn with(&self, value: &str) -> String {
        match value.chars().all(|letter| letter.is_alphanumeric() || "=@_-./".contains(letter)) {
            true => format!("--{} {value}", self.key).trim_end().to_owned(),
            false => format!("--{} '{}'", self.key, value.replace('\'', "'\\''")),
        }
    }

    /// "--decimal point (...) or --decimal comma (...)".
    pub fn usage(&self) -> String {
        let key = self.key;
        match self.choices {
            [] if self.is_switch() => format!("--{key}"),
            [] => format!("--{key} {}", self.value_name),
            few if few.len() <= 3 => text::list(
                few.iter().map(|(value, means)| format!("--{key} {value} ({means})")),
                "or",
            ),
            many => format!("--{key} {}", text::list(many.iter().map(|(value, _)| value), "or")),
        }
    }
}
