use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::number::{self, Readings};
use super::*;
use crate::market::Date;
use crate::market::testing::date as day;

#[test]
fn numbers_as_people_write_them() {
    let cases = [
        ("$1,234.50", 1234.5),
        ("1 234.5 €", 1234.5),
        ("1'234", 1234.0),
        ("12,34,567", 1234567.0),
        ("4.8%", 0.048),
        ("1.2M", 1.2e6),
        ("$2.5bn", 2.5e9),
        ("(1,200)", -1200.0),
        ("($5)", -5.0),
        ("-$5", -5.0),
        ("\u{2212}5", -5.0),
        ("5-", -5.0),
        ("+.5", 0.5),
        ("1.5E-3", 0.0015),
    ];
    for (cell, value) in cases {
        assert_eq!(
            number::parse(cell, Decimal::Point).map(|figure| figure.value),
            Some(value),
            "{cell}"
        );
    }
    for cell in [
        "", ".", "$", "1,23,4", "1.2.3", "0,123.4", "12 34", "inf", "NaN", "1e999", "--5", "5%%",
        "1e", "about 5", "0x10", "5p",
    ] {
        assert_eq!(number::readings(cell), Readings::Neither, "{cell}");
    }
    for cell in ["1,234", "1.234", "-123,456", "1.234K"] {
        assert_eq!(number::readings(cell), Readings::Differ, "{cell}");
    }
    for cell in ["0,234", "1234,567", "1,2345", "1.234.567"] {
        assert!(matches!(number::readings(cell), Readings::Only(Decimal::Comma, _)), "{cell}");
    }
}

#[test]
fn dates_as_people_write_them() {
    let cases = [
        "2024/3/4",
        "4 März 2024",
        "Mon, 4 Mar 2024 09:30:00 GMT",
        "March 4th, 2024",
        "04MAR2024",
        "2024年3月4日",
        "45355",
        "20240304.0",
    ];
    for cell in cases {
        assert_eq!(date::readings(cell), [Some(day("2024-03-04")); 3], "{cell}");
    }
    assert_eq!(
        date::readings("03/04/05"),
        ["2005-04-03", "2005-03-04", "2003-04-05"].map(|text| Some(day(text)))
    );
    assert_eq!(date::agreed(date::readings("12/31/99 4:00 PM")), Some(day("1999-12-31")));
    for cell in [
        "",
        "2024",
        "2024-03",
        "Mar 2024",
        "2023-02-29",
        "13/13/2024",
        "1709510400",
        "0024-03-04",
        "4 Jui 2024",
        "123",
        "1.5",
    ] {
        assert!(!date::is_date(cell), "{cell}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_number_in_any_dress_is_the_double_of_its_plain_digits(
        whole in prop_oneof![0..1000u64, 0..10_000_000_000_000u64],
        fraction in "[0-9]{0,6}",
        comma: bool,
        group in 0..4usize,
        sign in 0..3usize,
        (suffix, exponent) in prop::sample::select(vec![("", 0), ("%", -2), ("K", 3), (" bn", 9)]),
    ) {
        let (decimal, mark, other) = if comma { (Decimal::Comma, ",", ".") } else { (Decimal::Point, ".", ",") };
        let digits = crate::text::grouped(whole as f64, 0).replace(',', ["", other, "\u{a0}", "'"][group]);
        let body = format!("{digits}{}{fraction}{suffix}", if fraction.is_empty() { "" } else { mark });
        let cell = [format!("${body}"), format!("-{body}"), format!("({body})")][sign].clone();
        let plain: f64 = format!("{}{whole}.{fraction}0e{exponent}", if sign > 0 { "-" } else { "" }).parse().unwrap();
        prop_assert_eq!(number::parse(&cell, decimal).map(|figure| figure.value), Some(plain), "{}", cell);
        match number::readings(&cell) {
            Readings::Only(_, figure) | Readings::Same(figure) => prop_assert_eq!(figure.value, plain),
            open => prop_assert_eq!(open, Readings::Differ),
        }
    }

    #[test]
    fn a_date_in_any_format_is_itself_in_its_own_order_and_never_agreed_to_be_another(
        days in -7000..29000i32,
        (format, order) in prop::sample::select(vec![
            ("%Y-%m-%d", 0), ("%Y%m%d", 1), ("%d/%m/%Y", 0), ("%-d.%-m.%y", 0), ("%-m/%-d/%Y", 1), ("%m-%d-%y", 1), ("%y/%m/%d", 2),
            ("%d-%b-%y", 1), ("%A, %B %-d, %Y", 0), ("%Y %b %d", 0),
        ]),
        time in prop::sample::select(vec!["", " 0:00", "T23:59:59.999+09:00", " 04:00:00 PM"]),
    ) {
        let date = Date::from_epoch_days(days).unwrap();
        let readings = date::readings(&format!("{}{time}", date.format(format)));
        prop_assert_eq!(readings[order], Some(date));
        prop_assert!(date::agreed(readings).is_none_or(|agreed| agreed == date));
        prop_assert_eq!(date::agreed(date::readings(&(days + 25569).to_string())), Some(date));
    }
}
