//! The codes of exchanges, countries, currencies and security types that are known.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use super::SECURITY_TYPES;

/// The columns of the securities file that hold a code.
pub const CODED_COLUMNS: [&str; 4] = ["exchange", "country", "currency", "type"];

/// Each code, with that of its exchange. Only ever looked up, so its order leaves no mark.
static EXCHANGES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let codes = |line: &'static str| line.split(' ').zip(line.split(' ').take(1).cycle());
    lines(include_str!("../../assets/codes/exchanges.txt")).flat_map(codes).collect()
});

static COUNTRIES: LazyLock<BTreeSet<&str>> =
    LazyLock::new(|| words(include_str!("../../assets/codes/countries.txt")));

static CURRENCIES: LazyLock<BTreeSet<&str>> =
    LazyLock::new(|| words(include_str!("../../assets/codes/currencies.txt")));

fn lines(listing: &str) -> impl Iterator<Item = &str> {
    listing.lines().filter(|line| !line.starts_with('#'))
}

fn words(listing: &str) -> BTreeSet<&str> {
    lines(listing).flat_map(str::split_whitespace).collect()
}

/// The exchange that a segment belongs to: XNAS for XNGS, in any case. Any other code is returned as it is.
pub fn exchange_of(code: &str) -> &str {
    let known = EXCHANGES.get(code).or_else(|| EXCHANGES.get(code.to_ascii_uppercase().as_str()));
    known.copied().unwrap_or(code)
}

/// True of any value in a column that holds no code.
pub fn is_known_code(column: &str, value: &str) -> bool {
    match column {
        "exchange" => EXCHANGES.contains_key(exchange_of(value)),
        "country" => COUNTRIES.contains(value),
        "currency" => CURRENCIES.contains(value),
        "type" => SECURITY_TYPES.contains(&value),
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_segments_that_sealed_reviews_rest_on_stay_as_they_are() {
        let segments: BTreeSet<String> = EXCHANGES
            .iter()
            .filter(|(code, exchange)| code != exchange)
            .map(|(code, exchange)| format!("{code}={exchange}"))
            .collect();
        assert_eq!(
            Vec::from_iter(segments).join(" "),
            "AIMX=XLON ASE=XASE BTS=BATS MTAA=XMIL NCM=XNAS NGM=XNAS NGS=XNAS NMS=XNAS NYQ=XNYS \
             PCX=ARCX SHH=XSHG SHSC=XHKG SHZ=XSHE SSE=XSHG SZSC=XHKG SZSE=XSHE TOR=XTSE \
             XMSM=XDUB XNCM=XNAS XNGS=XNAS XNMS=XNAS XSEC=XSHE XSSC=XSHG XVTX=XSWX",
            "a further segment needs a new edition"
        );
    }
}
