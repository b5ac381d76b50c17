//! A sheet as aligned text for people, and as csv or json for programs.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use crate::sheet::{Cell, Sheet};
use crate::text;

/// Columns lined up under their titles, numbers to the right.
pub fn to_text(sheet: &Sheet) -> String {
    let titles = sheet.columns.iter().map(|column| text::printable(&column.title).into_owned());
    let mut lines: Vec<Vec<String>> = vec![titles.collect()];
    lines.extend(sheet.rows.iter().map(|row| {
        row.cells.iter().zip(&sheet.columns).map(|(cell, column)| cell.show(column.unit)).collect()
    }));
    let mut widths = vec![0; sheet.columns.len()];
    for line in &lines {
        widths.iter_mut().zip(line).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    let mut out = String::new();
    for line in &lines {
        let mut aligned = String::new();
        for ((cell, width), column) in line.iter().zip(&widths).zip(&sheet.columns) {
            let padding = " ".repeat(width - cell.width());
            let (left, right) =
                if column.unit.is_numeric() { (&padding, cell) } else { (cell, &padding) };
            aligned.extend([left, right, "  "]);
        }
        out.extend([aligned.trim_end(), "\n"]);
    }
    out
}

/// RFC 4180 with `\n` line ends, headed by the columns' keys.
pub fn to_csv(sheet: &Sheet) -> String {
    let mut out = String::new();
    csv_line(&mut out, sheet.columns.iter().map(|column| csv_text(&column.key)));
    for row in &sheet.rows {
        let fields = row.cells.iter().map(|cell| match cell {
            Cell::Text(words) => csv_text(words),
            _ => in_full(cell),
        });
        csv_line(&mut out, fields);
    }
    out
}

/// An array of objects, one a line, with the columns' keys. A blank is `null`.
pub fn to_json(sheet: &Sheet) -> String {
    let keys: Vec<String> = sheet.columns.iter().map(|column| json_text(&column.key)).collect();
    let objects = sheet.rows.iter().map(|row| {
        let pairs = keys.iter().zip(&row.cells).map(|(key, cell)| match cell {
            Cell::Blank => format!("{key}: null"),
            Cell::Text(_) | Cell::Date(_) => format!("{key}: {}", json_text(&in_full(cell))),
            _ => format!("{key}: {}", in_full(cell)),
        });
        format!("  {{{}}}", Vec::from_iter(pairs).join(", "))
    });
    match Vec::from_iter(objects).join(",\n") {
        objects if objects.is_empty() => "[]\n".to_owned(),
        objects => format!("[\n{objects}\n]\n"),
    }
}

/// A number gets the fewest digits that read back as the same double, and no exponent.
fn in_full(cell: &Cell) -> String {
    match cell {
        Cell::Blank => String::new(),
        Cell::Text(words) => words.to_string(),
        Cell::Integer(integer) => integer.to_string(),
        // Adding zero turns -0 into 0.
        Cell::Number(number) => (number + 0.0).to_string(),
        Cell::Date(date) => date.to_string(),
        Cell::Flag(flag) => flag.to_string(),
    }
}

fn csv_line(out: &mut String, fields: impl Iterator<Item = String>) {
    let line = Vec::from_iter(fields).join(",");
    // Readers skip an empty line, which would lose a row of one blank cell.
    out.extend([if line.is_empty() { "\"\"" } else { &line }, "\n"]);
}

pub(super) fn csv_text(words: &str) -> String {
    // Looking past apostrophes keeps this reversible: a reader drops one whenever what follows is a formula.
    let formula = words
        .trim_start_matches(['\'', ' '])
        .starts_with(|first: char| "=+-@".contains(first) || first.is_control());
    let field = format!("{}{}", if formula { "'" } else { "" }, printable_lines(words));
    if field.contains([',', ';', '"', '\n']) || field.trim() != field {
        format!("\"{}\"", field.replace('"', "\"\""))
    } else {
        field
    }
}

/// Text that keeps its line breaks and loses every other control character.
pub(super) fn printable_lines(words: &str) -> Cow<'_, str> {
    if words.contains('\n') {
        Vec::from_iter(words.lines().map(text::printable)).join("\n").into()
    } else {
        text::printable(words)
    }
}

/// A JSON string that reads back exactly, with everything that a terminal would act on escaped.
pub(super) fn json_text(words: &str) -> String {
    let quoted = serde_json::Value::from(words).to_string();
    match text::printable(&quoted) {
        Cow::Borrowed(_) => quoted,
        Cow::Owned(shown) => quoted
            .chars()
            .zip(shown.chars())
            .map(|(c, shown)| if c == shown { c.into() } else { format!("\\u{:04x}", c as u32) })
            .collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::testing::date;
    use crate::sheet::Unit;

    fn sample() -> Sheet {
        let mut sheet = Sheet::new(
            "Weights",
            [
                ("id", "Id", Unit::Text),
                ("weight", "Weight", Unit::Percent(2)),
                ("from", "From", Unit::Date),
                ("held", "Held", Unit::Text),
            ],
        );
        sheet.push(["000001".into(), (1.0 / 3.0).into(), date("2024-09-23").into(), true.into()]);
        sheet.push(["東京電機".into(), (-1e-7).into(), Cell::Blank, false.into()]);
        sheet
    }

    fn texts(words: &[&str]) -> Sheet {
        let mut sheet = Sheet::new("", [("reason", "Reason", Unit::Text)]);
        for words in words {
            sheet.push([(*words).into()]);
        }
        sheet
    }

    #[test]
    fn wide_characters_keep_columns_in_line() {
        let lines = [
            "Id        Weight  From        Held\n",
            "000001    33.33%  2024-09-23  yes\n",
            "東京電機   0.00%              no\n",
        ];
        assert_eq!(to_text(&sample()), lines.concat());
    }

    #[test]
    fn csv_and_json_carry_every_digit_and_keep_ids_as_text() {
        assert_eq!(
            to_csv(&sample()),
            "id,weight,from,held\n000001,0.3333333333333333,2024-09-23,true\n\
             東京電機,-0.0000001,,false\n"
        );
        let json: serde_json::Value = serde_json::from_str(&to_json(&sample())).unwrap();
        let expected = serde_json::json!([
            {"id": "000001", "weight": 1.0 / 3.0, "from": "2024-09-23", "held": true},
            {"id": "東京電機", "weight": -1e-7, "from": null, "held": false},
        ]);
        assert_eq!(json, expected);
        assert_eq!(to_json(&texts(&[])), "[]\n");
    }

    #[test]
    fn csv_disarms_formulas_and_escapes() {
        let cases = [
            ("=cmd()", "'=cmd()"),
            (" @SUM(1)", "' @SUM(1)"),
            ("'+1", "''+1"),
            ("\t-1", "' -1"),
            ("a\x1b[2J", "a\u{fffd}[2J"),
            ("say \"no\",\r\ntwice", "say \"no\",\ntwice"),
            ("O'Neil-Ray", "O'Neil-Ray"),
            ("", ""),
        ];
        let written = to_csv(&texts(&cases.map(|case| case.0)));
        let read: Vec<String> = csv::Reader::from_reader(written.as_bytes())
            .into_records()
            .map(|record| record.unwrap()[0].to_owned())
            .collect();
        assert_eq!(read, cases.map(|case| case.1));
    }

    #[test]
    fn json_keeps_hostile_text_exactly_but_shows_no_escape() {
        let hostile = "\x1b]0;x\x07 \u{9b}2J \u{202e} \"\\\n\u{fffd}";
        let written = to_json(&texts(&[hostile]));
        assert!(written.lines().all(|line| text::printable(line) == line), "{written:?}");
        let read: serde_json::Value = serde_json::from_str(&written).unwrap();
        assert_eq!(read[0]["reason"], hostile);
    }
}
