//! Workbooks and archives.

use rust_xlsxwriter::{Format, Formula, Workbook};

use super::books::{self, ROWS, zipped};
use super::*;
use crate::testing::{mutate, seeds};

fn each_format() -> [(&'static str, Vec<u8>); 5] {
    [
        ("fields.xlsx", books::xlsx()),
        ("fields.xls", books::xls(&books::xls_stream())),
        ("fields.xlsb", zipped(&books::xlsb_parts())),
        ("fields.ods", books::ods(books::ODS_CONTENT.as_bytes())),
        ("fields.xls", format!("\u{feff}\u{feff}{}", books::XML).into_bytes()),
    ]
}

#[test]
fn every_format_keeps_padded_ids_percentages_and_merged_cells() {
    for (name, bytes) in each_format() {
        import(name, &bytes, "").gives(&ROWS);
        import(
            "all.zip",
            zipped(&[(&format!("inner/{name}"), &bytes[..]), ("terms.pdf", b"x")]),
            "",
        )
        .gives(&ROWS)
        .says("terms.pdf");
        import(name, &bytes[..bytes.len() / 2], "").refuses(&["cannot be read as an…workbook"]);
    }
}

#[test]
fn a_number_format_can_give_a_unit() {
    for (code, heading, value, stored) in [
        ("0.0\"%\"", "x", 4.8, "0.048"),
        ("0.0\\%", "x (%)", 4.8, "0.048"),
        ("#,##0,,\"m\"", "x (m)", 12e6, "12000000"),
        ("0.0\"bn\"", "x", 1.5, "1500000000"),
        ("0.0\" of 100%\"", "x", 4.5, "4.5"),
        ("_(* #,##0.00_);_(* (#,##0.00);_(* \"-\"??_);_(@_)", "x", 1.234, "1.234"),
    ] {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet
            .write_row(0, 0, ["date", "id", heading])
            .unwrap()
            .write_row(1, 0, ["2024-01-31", "A"])
            .unwrap();
        sheet.write_with_format(1, 2, value, &Format::new().set_num_format(code)).unwrap();
        import("fields.xlsx", book.save_to_buffer().unwrap(), "")
            .gives(&[&format!("A on 2024-01-31, x {stored}")]);
    }
}

#[test]
fn a_formula_that_was_never_calculated_is_refused() {
    let book = |results: [&str; 2]| {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["date", "id", "score"]).unwrap();
        for (row, result) in (1..).zip(results) {
            sheet.write_row(row, 0, ["2024-01-31", &format!("S{row}")]).unwrap();
            sheet.write(row, 2, Formula::new("=1+1").set_result(result)).unwrap();
        }
        import("fields.xlsx", book.save_to_buffer().unwrap(), "")
    };
    book(["0", "0"])
        .refuses(&["line 2, column score: is a formula that was saved without", "line 3"]);
    book(["2", "0"]).gives(&["S1 on 2024-01-31, score 2", "S2 on 2024-01-31, score 0"]);
    let xml =
        books::XML.replace(r#"><Data ss:Type="Number">0.0125</Data>"#, r#" ss:Formula="=1/80">"#);
    import("fields.xml", xml, "").refuses(&["line 5…formula"]);
    let ods = books::ODS_CONTENT.replace(
        r#"office:value-type="percentage" office:value="0.0125""#,
        r#"table:formula="of:=1/80""#,
    );
    import("fields.ods", books::ods(ods.as_bytes()), "").refuses(&["line 3…formula"]);
}

#[test]
fn archives_and_workbooks_keep_to_the_limits() {
    let prices = zipped(&[("prices.csv", "date,id,close\n2024-01-02,A,5\n")]);
    import("a.zip", zipped(&[("a.pdf", "")]), "").refuses(&["holds no CSV"]);
    import("a.zip", zipped(&[("b.xlsx", &prices)]), "").refuses(&["a zip file within another"]);
    import_folder(&[("a.zip", &prices)], "").gives(&["A on 2024-01-02, close 5"]);
    let bomb = zipped(&[("prices.csv", vec![b'\n'; 129 << 20])]);
    import("a.zip", bomb, "").refuses(&["unpacks to more than the limit for its size, 128 MiB"]);
    let filled = format!("\"16384\"><text:p>{}</text:p></table:table-cell>", "x".repeat(60_000));
    let repeated = books::ODS_CONTENT.replace("\"16384\"/>", &filled);
    import("a.ods", books::ods(repeated.as_bytes()), "")
        .refuses(&["unpacks to more than the limit"]);
}

/// The damage is done within the container, since that of the container itself seldom gets further.
#[test]
fn a_damaged_workbook_gives_rows_or_a_problem() {
    const PIECES: [&str; 10] =
        ["<", ">", "\"", "&", "\0", "\u{7f}", "ÿÿ", "4294967295", "-1", "1e999"];
    let mut loaded = 0;
    for seed in seeds(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let format = random.u8(..6);
        let mut damaged = |mut bytes: Vec<u8>| {
            for _ in 0..random.u8(1..4) {
                // Binary records survive a changed byte, and seldom a missing one.
                match (random.bool(), random.usize(..bytes.len().max(1))) {
                    (true, at) if !bytes.is_empty() => bytes[at] = random.u8(..),
                    _ => mutate(&mut bytes, &PIECES, &mut random),
                }
            }
            bytes
        };
        let bytes = match format {
            0 => books::xls(&damaged(books::xls_stream())),
            1 => {
                let mut parts = books::xlsb_parts();
                let part = &mut parts[seed as usize % 4].1;
                *part = damaged(part.clone());
                zipped(&parts)
            }
            2 => books::ods(&damaged(books::ODS_CONTENT.into())),
            3 => damaged(books::XML.into()),
            4 => damaged(books::xls(&books::xls_stream())),
            _ => damaged(zipped(&[("fields.xlsx", books::xlsx())])),
        };
        let outcome = std::panic::catch_unwind(|| {
            let read = import("fields.xls", &bytes, "");
            assert_eq!(read.tables.is_some(), read.problems().is_empty());
            read.tables.inspect(super::fuzz::assert_sound).is_some()
        });
        loaded += usize::from(outcome.unwrap_or_else(|_| panic!("seed {seed}")));
    }
    assert!(loaded > 10, "only {loaded} of the damaged workbooks reached the end of an import");
}

#[test]
fn day_numbers_count_from_the_workbooks_own_year() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["date", "id", "close"]).unwrap().write_row(1, 0, [43860, 7, 5]).unwrap();
    let mut archive =
        zip::ZipArchive::new(std::io::Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    let names: Vec<String> = archive.file_names().map(|name| name.unwrap().into_owned()).collect();
    let mut part = |name: &str| {
        let text = std::io::read_to_string(archive.by_name(name).unwrap()).unwrap();
        text.replace("<workbookPr ", "<workbookPr date1904=\"1\" ")
    };
    let parts = Vec::from_iter(names.iter().map(|name| (name.as_str(), part(name))));
    import("prices.xlsx", zipped(&parts), "").gives(&["7 on 2024-01-31, close 5"]);
    import("prices.csv", "id,45322,45323\nA,5,\n", "").gives(&["A on 2024-01-31, close 5"]);
}
