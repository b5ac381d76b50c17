//! What a download says only in its name or its titles: the security, the fund, the day.

use crate::import::cells::{self, codes, date};
use crate::import::log::Log;
use crate::import::settings::{COLUMN, ID};
use crate::import::table::{Heading, Role, Table, looks_like_ticker};
use crate::market::Date;

/// Words in a download's name that are not its ticker.
const FILLER: &str = "price|prices|px|close|closes|data|daily|weekly|monthly|history|historic|historical|quotes|quote|\
    table|export|download|stock|stocks|ohlc|ohlcv|eod|csv|file|copy|new|final|test|input|sheet|book|temp|tmp|wkn|isin|\
    holdings|dividends|splits|actions|volumes|series|adj|raw";

/// The words of a name, without the " (1)" of a second download, dates and filler.
fn telling_words(stem: &str) -> Vec<&str> {
    let stem = stem.split_once(" (").map_or(stem, |(first, _)| first);
    let is_filler = |word: &str| FILLER.split('|').any(|filler| word.eq_ignore_ascii_case(filler));
    let is_day = |word: &str| word.len() >= 8 && date::is_date(word);
    stem.split(['_', ' '])
        .filter(|word| !word.is_empty() && !is_filler(word) && !is_day(word))
        .collect()
}

fn only<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    words.next().filter(|_| words.next().is_none())
}

/// `AAPL`, `site_AAPL_2024`, `aapl_us_d`, `site_wkn_519000_historic`.
pub fn ticker_in(stem: &str) -> Option<String> {
    if looks_like_ticker(stem) {
        return Some(stem.to_owned());
    }
    let words = telling_words(stem);
    let lettered = |word: &&str| word.contains(|c: char| c.is_ascii_alphabetic());
    let is_year =
        |word: &&str| word.len() == 4 && (word.starts_with("19") || word.starts_with("20"));
    // The letter in "Orvex A" is a share class, and ten digits are a time of download.
    let is_capitalised =
        |word: &str| word.contains(char::is_uppercase) && word.contains(char::is_lowercase);
    let is_class = |at: usize| words[at].len() == 1 && at > 0 && is_capitalised(words[at - 1]);
    let is_time = |word: &str| word.len() >= 10 && word.bytes().all(|byte| byte.is_ascii_digit());
    let tickers = || {
        let possible = (0..words.len()).filter(|at| !is_class(*at)).map(|at| words[at]);
        possible.filter(|word| looks_like_ticker(word) && *word != "US" && !is_time(word))
    };
    let in_capitals = match tickers().filter(lettered).count() {
        0 => {
            only(tickers().filter(|word| word.len() >= 4 && !word.contains('-') && !is_year(word)))
        }
        1 => tickers().find(lettered),
        _ => only(tickers().filter(lettered).filter(|word| !codes::is_exchange(word))),
    };
    let in_lower_case = || match words.as_slice() {
        [word] | [.., word, "us"] | [.., word, "us", "d" | "w" | "m"] => {
            // A word with a capital is a company's name, which may be another's ticker.
            (!is_capitalised(word)).then(|| word.trim_end_matches(".us").to_uppercase())
        }
        _ => None,
    };
    let is_short =
        |id: &String| looks_like_ticker(id) && id.split(['.', '-']).all(|part| part.len() <= 5);
    in_capitals.map(str::to_owned).or_else(|| in_lower_case().filter(is_short))
}

/// The value beside a label above the header, such as `Currency` or `Ticker Symbol:`.
pub fn titled(table: &Table, role: Role) -> Option<String> {
    table.header.titles.iter().find_map(|title| match title.as_slice() {
        [label, value] if Heading::new(label, table.mapping).role == Some(role) => {
            Some(value.clone())
        }
        [line] if role == Role::Currency => {
            let (label, value) = line.rsplit_once(' ')?;
            let label = codes::words(label);
            (label == "currency" || label.ends_with("currency in")).then(|| value.to_owned())
        }
        _ => None,
    })
}

fn titled_ticker(table: &Table) -> Option<String> {
    let is_listing = |name: &String| name.contains(' ') && looks_like_ticker(name);
    titled(table, Role::Id)
        .filter(|id| !cells::is_missing_text(id))
        .or_else(|| titled(table, Role::Name).filter(is_listing))
}

/// `part-0`, `data_0`, `00000000`, or a name made of a random number.
fn is_part(stem: &str) -> bool {
    stem.starts_with("part")
        || stem.starts_with("data")
        || stem.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-') && stem.len() >= 8
        || stem == "0"
}

/// The security that a table with no id column is about.
pub fn id_of(table: &Table, log: &mut Log) -> Option<String> {
    let stem = &table.source.stem;
    if let Some(id) = table.mapping.id.clone().or_else(|| titled_ticker(table)) {
        return Some(id);
    }
    // The files of a partitioned folder are all named alike.
    if let Some((column, _)) = table
        .source
        .partitions
        .iter()
        .find(|(column, _)| Heading::new(column, table.mapping).role.is_none())
        .filter(|_| is_part(stem))
    {
        let problem = table.problem("has no id column, and its folder's name may give the id");
        log.refuse(problem.asking(&COLUMN).suggesting(format!("{column}=id")));
        return None;
    }
    let declared = super::Kind::declared(stem).is_some();
    if let Some(id) = ticker_in(stem).filter(|_| !declared) {
        log.note("No column names the security, so its id is taken from the file's name.");
        return Some(id);
    }
    if declared || telling_words(stem).is_empty() {
        log.refuse(
            table
                .problem("has no id column, and its name does not say which security it is about")
                .asking(&ID),
        );
        return None;
    }
    // Such an id is no other security's, so these closes cannot end up in an index by mistake.
    let flag = ID.usage();
    log.warn(format!(
        "Nothing names the security, so its id is the file's whole name. Give the real one with \
         {flag}."
    ));
    Some(stem.clone())
}

/// What to call a list that nothing else names.
pub fn list_name(table: &Table) -> Option<String> {
    let source = table.source;
    titled_ticker(table).or_else(|| name_in(&source.stem)).or_else(|| name_in(&source.file_stem))
}

fn name_in(stem: &str) -> Option<String> {
    let words = telling_words(stem);
    let fund = || {
        let lettered =
            |word: &&str| looks_like_ticker(word) && word.chars().all(|c| c.is_ascii_uppercase());
        words.iter().copied().rfind(lettered).map(str::to_owned)
    };
    let is_generic =
        words.is_empty() || ["weights", "members"].contains(&stem.to_lowercase().as_str());
    fund().or_else(|| (!is_generic).then(|| stem.to_owned()))
}

/// The day that a title gives after "as of", or else the only date among the titles, or else one in the file's name.
pub fn date_of(table: &Table, log: &mut Log) -> Option<Date> {
    let settle = |readings: date::Readings| {
        date::agreed(readings).or_else(|| readings[table.mapping.dates? as usize])
    };
    let titles = table.header.titles.iter().map(|cells| cells.join(" "));
    let titles = titles.filter(|title| !codes::mentions(title, "inception|launch|auflagedatum"));
    let dated: Vec<_> = titles.filter_map(|title| Some((date::within(&title)?, title))).collect();
    let as_of = dated.iter().find(|(_, title)| codes::mentions(title, "as of|as at|per|stand"));
    let (day, source) = match (as_of, dated.as_slice()) {
        (Some((readings, _)), _) | (None, [(readings, _)]) => (settle(*readings), "a title"),
        _ => (None, ""),
    };
    let (day, source) = match day {
        Some(day) => (day, source),
        None => (
            date_in(&table.source.stem).or_else(|| date_in(&table.source.file_stem))?,
            "the file's name",
        ),
    };
    log.note(format!("The rows are dated {day}, from {source}."));
    Some(day)
}

/// The only `2024-01-31` or `20240131` in a name.
fn date_in(stem: &str) -> Option<Date> {
    let runs =
        stem.split(|c: char| !c.is_ascii_digit() && c != '-').map(|run| run.trim_matches('-'));
    let run = only(
        runs.filter(|run| date::iso(run).is_some() || (run.len() == 8 && !run.contains('-'))),
    )?;
    date::agreed(date::readings(run))
}
