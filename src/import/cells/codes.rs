//! Countries, exchanges, currencies and security types, from the words that downloads use to the codes that rulebooks test.

use crate::import::problem::quoted;
use crate::market::{ActionKind, SECURITY_TYPES};
use crate::text;
pub use crate::text::words;

const COUNTRIES: &str = include_str!("../../../assets/import/countries.txt");
const EXCHANGES: &str = include_str!("../../../assets/import/exchanges.txt");

const CURRENCIES: &str = "AED ARS AUD BRL CAD CHF CLP CNH CNY COP CZK DKK EGP EUR GBP GBX HKD HUF IDR ILA ILS INR \
         JPY KRW KWD MXN MYR NOK NZD PEN PHP PKR PLN QAR RON RUB SAR SEK SGD THB TRY TWD USD VND \
         ZAC ZAR";

/// The first type of which a cell holds one of the phrases.
const TYPES: [(&str, &str); 11] = [
    ("gdr", "gdr|global depositary|global depository"),
    (
        "adr",
        "adr|ads|depositary receipt|depository receipt|american depositary|american depository",
    ),
    ("preferred", "preferred|preference|pref|pfd"),
    ("reit", "reit|reits|real estate investment trust"),
    ("mlp", "mlp|limited partnership|ltd part"),
    ("tracking", "tracking"),
    ("income_trust", "income trust|royalty trust"),
    ("closed_end_fund", "closed end|cef"),
    ("etf", "etf|etp|exchange traded fund"),
    ("holding", "holding"),
    ("common", "common|ordinary|ord|equity|equities|stock|share|shares|cs|shrs|aktien"),
];

const ACTIONS: [(ActionKind, &str); 8] = [
    (ActionKind::Split, "split|stock split|reverse split|reverse stock split|consolidation"),
    (ActionKind::StockDividend, "stock dividend|bonus|bonus issue|scrip issue"),
    (ActionKind::Dividend, "dividend|dividends|div|cash dividend|regular dividend|regular cash"),
    (ActionKind::SpecialDividend, "special dividend|special|special cash|special cash dividend"),
    (ActionKind::Rights, "rights|rights issue|rights offering"),
    (ActionKind::Spinoff, "spinoff|spin off|demerger"),
    (ActionKind::Merger, "merger|acquisition|takeover"),
    (ActionKind::Delisting, "delisting|delisted"),
];

/// Whether `cell` holds one of the `|`-separated phrases as whole words.
pub fn mentions(cell: &str, phrases: &str) -> bool {
    let padded = format!(" {} ", words(cell));
    phrases.split('|').any(|phrase| padded.contains(&format!(" {phrase} ")))
}

/// A cell of a securities column as the store keeps it. The error is the cause.
pub fn for_column(column: &str, cell: &str) -> Result<String, String> {
    match column {
        "country" => country(cell),
        "exchange" => Ok(exchange(cell)),
        "currency" => currency(cell),
        "type" => security_type(cell),
        _ => Ok(super::spaced(cell)),
    }
}

/// The code of the first line of `listing` with a name that `fits`.
fn listed(listing: &'static str, fits: impl Fn(&str) -> bool) -> Option<&'static str> {
    let entries = listing.lines().filter_map(|line| line.split_once(' '));
    entries
        .filter(|(code, _)| *code != "#")
        .find(|(_, names)| names.split('|').any(&fits))
        .map(|e| e.0)
}

fn is_code(cell: &str, length: usize) -> bool {
    cell.len() == length && cell.bytes().all(|byte| byte.is_ascii_alphabetic())
}

pub fn country(cell: &str) -> Result<String, String> {
    if is_code(cell, 2) && !cell.eq_ignore_ascii_case("UK") {
        return Ok(cell.to_ascii_uppercase());
    }
    let name = words(cell);
    let code = listed(COUNTRIES, |known| known == name).map(str::to_owned);
    code.ok_or_else(|| format!("{} is not a country: write its ISO code, such as US", quoted(cell)))
}

/// A market identifier code if the name is a known one, and otherwise the cell as it is.
pub fn exchange(cell: &str) -> String {
    if is_code(cell, 4) && cell.starts_with(['X', 'x']) {
        return cell.to_ascii_uppercase();
    }
    let name = words(cell);
    let fits = |known: &str| match known.strip_suffix('*') {
        Some(start) => name.starts_with(start),
        None => name == known,
    };
    listed(EXCHANGES, fits).unwrap_or(cell).to_owned()
}

pub fn is_exchange(word: &str) -> bool {
    let code = exchange(word);
    EXCHANGES.lines().any(|line| line.split(' ').next() == Some(&code))
}

/// Only the case of a letter tells pence from pounds.
pub fn currency(cell: &str) -> Result<String, String> {
    match cell {
        "GBp" | "pence" | "Pence" => Ok("GBX".into()),
        "ZAr" | "ZAX" => Ok("ZAC".into()),
        "ILs" => Ok("ILA".into()),
        "USd" | "USc" | "USX" => Err(format!("{} is cents: give the amounts in USD", quoted(cell))),
        _ if is_code(cell, 3) => Ok(cell.to_ascii_uppercase()),
        _ => Err(format!("{} is not a currency: write its ISO code, such as USD", quoted(cell))),
    }
}

/// The currency that a word names, where the word might as well be something else.
pub fn known_currency(word: &str) -> Option<String> {
    currency(word).ok().filter(|code| CURRENCIES.split_whitespace().any(|known| known == code))
}

pub fn security_type(cell: &str) -> Result<String, String> {
    let derived = mentions(cell, "warrant|warrants|right|rights|option|future|futures|swap");
    // "Equity linked notes" and "Mutual fund shares" are no common stock.
    let is_other = |kind: &str| kind == "common" && mentions(cell, "note|notes|fund|funds|linked");
    let found = TYPES.iter().find(|(_, phrases)| !derived && mentions(cell, phrases));
    let found = found.filter(|(kind, _)| !is_other(kind));
    found.map(|(kind, _)| (*kind).to_owned()).ok_or_else(|| {
        format!("{} is not a security type: use {}", quoted(cell), text::list(SECURITY_TYPES, "or"))
    })
}

pub fn action_kind(cell: &str) -> Result<ActionKind, String> {
    let spelled = || {
        let name = words(cell);
        let found = ACTIONS.iter().find(|(_, names)| names.split('|').any(|known| known == name));
        found.map(|(kind, _)| *kind)
    };
    ActionKind::named(cell).or_else(spelled).ok_or_else(|| {
        let known = text::list(ActionKind::ALL.map(ActionKind::name), "or");
        format!("{} is not a type of action: use {known}", quoted(cell))
    })
}
