//! Rows as they were read, in words.

use super::parsed::{Change, Parsed, Quote, Rows};
use crate::market::{
    ALWAYS, ActionRow, AliasRow, ClosureRow, Date, FactorRow, FieldRow, FxRow, HoldingRow, Id,
    MemberRow, Profile, SecurityRow, SeriesRow, SharesRow, TaxRow,
};
use crate::text;

/// How many rows of each table are shown as they were read.
const EXAMPLES: usize = 3;

/// "AAPL, 2020-01-02 to 2024-12-31".
pub fn covers(parsed: &Parsed) -> String {
    fn of<T>(
        rows: &Rows<T>,
        key: impl Fn(&T) -> (&str, Date),
    ) -> impl Iterator<Item = (&str, Date)> {
        rows.iter().map(move |(_, row)| key(row))
    }
    let ends = parsed.closes.iter().chain(&parsed.volumes).flat_map(|closes| {
        let dates = closes.bars.dates.iter();
        [dates.clone().min(), dates.max()].into_iter().flatten().map(|date| (&*closes.id, *date))
    });
    let keys = ends
        .chain(of(&parsed.securities, |listing| (&listing.row.id, listing.row.date)))
        .chain(of(&parsed.shares, |row| (&row.id, row.date)))
        .chain(of(&parsed.actions, |row| (&row.id, row.action.date)))
        .chain(of(&parsed.fields, |row| (&row.id, row.date)))
        .chain(of(&parsed.members, |row| (&row.id, ALWAYS)))
        .chain(of(&parsed.holdings, |row| (&row.id, row.date)))
        .chain(of(&parsed.changes, |change| (&change.id, change.date)))
        .chain(of(&parsed.quotes, |quote| (&quote.quote, quote.date)))
        .chain(of(&parsed.fx, |row| (&row.currency, row.date)))
        .chain(of(&parsed.factors, |row| (&row.factor, row.date)))
        .chain(of(&parsed.tax, |row| (&row.country, ALWAYS)))
        .chain(of(&parsed.closures, |row| (&row.calendar, row.date)))
        .chain(of(&parsed.series, |row| (&row.series, row.date)))
        .chain(of(&parsed.aliases, |row| (&row.id, ALWAYS)));
    let (mut names, mut span) = (std::collections::BTreeSet::new(), None::<(Date, Date)>);
    let mut last = "";
    for (name, date) in keys {
        if std::mem::replace(&mut last, name) != name {
            names.insert(name);
        }
        if date != ALWAYS {
            span = Some(span.map_or((date, date), |(from, to)| (from.min(date), to.max(date))));
        }
    }
    let other = [
        (parsed.fx.len() + parsed.quotes.len(), "currency"),
        (parsed.factors.len(), "factor"),
        (parsed.tax.len(), "country"),
        (parsed.closures.len(), "calendar"),
        (parsed.series.len(), "name"),
    ];
    let noun = other.into_iter().find(|(rows, _)| *rows > 0).map_or("security", |(_, noun)| noun);
    let who = if (1..=3).contains(&names.len()) {
        text::list(names, "and")
    } else {
        text::count(names.len(), noun)
    };
    match span {
        Some((from, to)) if from == to => format!("{who}, {from}"),
        Some((from, to)) => format!("{who}, {from} to {to}"),
        None => who,
    }
}

/// The first rows of each table.
pub fn examples(parsed: &Parsed) -> Vec<String> {
    fn first<T: InWords>(rows: &Rows<T>) -> Vec<String> {
        rows.iter()
            .take(EXAMPLES)
            .map(|(origin, row)| format!("line {}: {}", origin.line, row.in_words()))
            .collect()
    }
    let bars = parsed.closes.iter().chain(&parsed.volumes).flat_map(|closes| {
        let bars = &closes.bars;
        let in_words = |row: usize| {
            (&closes.id, bars.dates[row], bars.closes[row], bars.volumes[row]).in_words()
        };
        closes
            .lines
            .iter()
            .enumerate()
            .map(move |(row, line)| format!("line {line}: {}", in_words(row)))
    });
    // A security's last listing is its fullest, having the user's values for what is blank.
    let described = parsed.securities.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last);
    let described = described.take(if parsed.holdings.is_empty() { EXAMPLES } else { 1 });
    let described: Rows<SecurityRow> =
        described.map(|(origin, one)| (origin.clone(), one.row.clone())).collect();
    [
        bars.take(EXAMPLES).collect(),
        first(&described),
        first(&parsed.holdings),
        first(&parsed.shares),
        first(&parsed.actions),
        first(&parsed.fields),
        first(&parsed.members),
        first(&parsed.changes),
        first(&parsed.fx),
        first(&parsed.quotes),
        first(&parsed.factors),
        first(&parsed.tax),
        first(&parsed.closures),
        first(&parsed.series),
        first(&parsed.aliases),
    ]
    .concat()
}

/// A row in a few words, with every digit.
pub trait InWords {
    fn in_words(&self) -> String;
}

/// ", name value", or nothing.
fn part(name: &str, value: Option<impl ToString>) -> String {
    value.map(|value| format!(", {name} {}", value.to_string())).unwrap_or_default()
}

fn on(date: Date) -> String {
    if date == ALWAYS { String::new() } else { format!(" on {date}") }
}

impl InWords for (&Id, Date, f64, f64) {
    fn in_words(&self) -> String {
        let known = |value: f64| (!value.is_nan()).then_some(value);
        format!(
            "{}{}{}{}",
            self.0,
            on(self.1),
            part("close", known(self.2)),
            part("volume", known(self.3))
        )
    }
}

macro_rules! in_words {
    ($($table:ty: |$row:ident| $words:expr;)+) => {
        $(impl InWords for $table {
            fn in_words(&self) -> String {
                let $row = self;
                $words
            }
        })+
    };
}

in_words! {
    SecurityRow: |row| {
        let filled = |name| part(name, row.profile.column(name).filter(|cell| !cell.is_empty()));
        format!("{}{}{}", row.id, on(row.date), Profile::COLUMNS.map(filled).concat())
    };
    SharesRow: |row| format!("{}{}{}{}", row.id, on(row.date), part("shares", row.count.shares), part("float", row.count.float));
    ActionRow: |row| {
        let action = &row.action;
        let terms = part("ratio", action.ratio) + &part("amount", action.amount) + &part("other", action.other.as_ref());
        format!("{}{}, {}{terms}", row.id, on(action.date), action.kind.name())
    };
    FieldRow: |row| {
        let value = if row.value.is_blank() { "unknown".to_owned() } else { row.value.to_string() };
        format!("{}{}, {} {value}", row.id, on(row.date), row.name)
    };
    MemberRow: |row| format!("{} in {} from {}{}", row.id, row.universe, row.from, part("to", row.to));
    HoldingRow: |row| format!("{} in {}{}{}", row.id, row.index, on(row.date), part("weight", row.weight));
    FxRow: |row| format!("{}{}, usd {}{}", row.currency, on(row.date), row.rate.usd, part("forward", row.rate.forward));
    FactorRow: |row| format!("{}{}, return {}", row.factor, on(row.date), row.daily_return);
    TaxRow: |row| format!("{}, rate {}", row.country, row.rate);
    ClosureRow: |row| format!("{} is closed{}", row.calendar, on(row.date));
    SeriesRow: |row| format!("{}{}, value {}", row.series, on(row.date), row.value);
    Change: |row| format!("{} {} {}{}", row.id, if row.joins { "joins" } else { "leaves" }, row.universe, on(row.date));
    Quote: |row| format!("{}{}, {} {}", row.base, on(row.date), row.rate, row.quote);
    AliasRow: |row| format!("{} is {}", row.alias, row.id);
}
