use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::rows::{Row, Rows, whole_rows};
use super::{Heading, Role};
use crate::import::mapping::Mapping;

fn rows(text: &str, first_line: u32, delimiter: u8) -> Vec<Row<'_>> {
    let (mut reader, mut row, mut rows) =
        (Rows::new(text, first_line, delimiter), Row::default(), Vec::new());
    while reader.read(&mut row) {
        rows.push(row.clone());
    }
    rows
}

#[test]
fn a_heading_gives_its_role_and_its_unit() {
    let cases = [
        ("Close/Last", Some(Role::Close), "close_last", 0, false),
        ("Adj. Close", Some(Role::AdjustedClose), "adj_close", 0, false),
        ("Mkt Cap ($ bn)", Some(Role::MarketCap), "mkt_cap", 9, false),
        ("market_cap_usd_m", Some(Role::MarketCap), "market_cap", 6, false),
        ("Shares Outstanding ('000)", Some(Role::Shares), "shares_outstanding", 3, false),
        ("% of Net Assets", Some(Role::Weight), "of_net_assets", 0, true),
        ("weight_pct", Some(Role::Weight), "weight", 0, true),
        ("EPS (TTM)", None, "eps_ttm", 0, false),
        ("volume_3m", None, "volume_3m", 0, false),
        ("price_to_book", None, "price_to_book", 0, false),
    ];
    for (text, role, name, exponent, percent) in cases {
        let found = Heading::new(text, &Mapping::default());
        assert_eq!(
            (found.role, &*found.name, found.unit.exponent, found.unit.percent),
            (role, name, exponent, percent),
            "{text}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_a_csv_writer_wrote_is_read_back_but_for_padding(
        table in prop::collection::vec(prop::collection::vec("[a1é ,;\t\"\n\r]{0,6}", 3), 1..6),
        delimiter in prop::sample::select(b",;\t".to_vec()),
        ending in prop::sample::select(vec![csv::Terminator::CRLF, csv::Terminator::Any(b'\n'), csv::Terminator::Any(b'\r')]),
        style in prop::sample::select(vec![csv::QuoteStyle::Always, csv::QuoteStyle::Necessary]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).terminator(ending).quote_style(style).from_writer(Vec::new());
        table.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let (read, mut line) = (rows(&text, 1, delimiter), 1);
        prop_assert_eq!(read.len(), table.len());
        for (row, cells) in read.iter().zip(&table) {
            prop_assert_eq!((row.line, row.fault), (line, None));
            prop_assert_eq!(&row.cells, &cells.iter().map(|cell| cell.trim()).collect::<Vec<_>>());
            line += 1 + cells.iter().map(|cell| cell.replace("\r\n", "\n").matches(['\r', '\n']).count() as u32).sum::<u32>();
        }
    }

    #[test]
    fn where_a_block_ends_changes_no_row(text in "[a ,\"\n\r]{0,40}", cut in 0..=40usize) {
        let whole = whole_rows(&text[..cut.min(text.len())], b',');
        let cells = |text| rows(text, 1, b',').into_iter().map(|row| (row.cells, row.fault));
        prop_assert_eq!(cells(&text[..whole]).chain(cells(&text[whole..])).any(|row| row.1.is_some()), cells(&text).any(|row| row.1.is_some()));
        if cells(&text).all(|row| row.1.is_none()) {
            prop_assert_eq!(cells(&text[..whole]).chain(cells(&text[whole..])).collect::<Vec<_>>(), cells(&text).collect::<Vec<_>>());
        }
    }
}

#[test]
fn no_heading_is_listed_under_two_roles() {
    let mut roles = std::collections::HashMap::new();
    for (name, meaning) in super::role::known_names() {
        assert_eq!(*roles.entry(name.clone()).or_insert(meaning.role), meaning.role, "{name}");
    }
    let lines = include_str!("../../../assets/import/headings.txt").lines();
    for label in lines.filter(|line| line.starts_with(char::is_alphabetic)) {
        let name = label.split([' ', ':']).next().unwrap();
        assert!(super::ROLES.iter().any(|(_, known, _)| *known == name), "{label}");
    }
}
