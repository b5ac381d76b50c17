//! One small table in each format of workbook, built here byte by byte where no crate writes the format.
//!
//! It has a padded id, a sector merged over two rows, and yields that are fractions shown as percentages.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Workbook};

pub const ROWS: [&str; 4] = [
    "0005 on 2024-01-31, sector Energy",
    "0005 on 2024-01-31, yield 0.0125",
    "0700 on 2024-01-31, sector Energy",
    "0700 on 2024-01-31, yield 0.048",
];
const HEADINGS: [&str; 4] = ["date", "id", "sector", "Yield (%)"];
/// Each row's date, id and yield, with the column and the style of each.
const NUMBERS: [[f64; 3]; 2] = [[45322.0, 700.0, 0.048], [45322.0, 5.0, 0.0125]];
const PLACES: [(u16, u16); 3] = [(0, 1), (1, 2), (3, 3)];
/// The number format of each style: general, a date, the one that pads, and a percentage.
const STYLES: [u16; 4] = [0, 14, 164, 10];
const PADDED: &str = "0000;@";

pub fn zipped<B: AsRef<[u8]>>(parts: &[(&str, B)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn xlsx() -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, HEADINGS).unwrap();
    sheet.merge_range(1, 2, 2, 2, "Energy", &Format::new()).unwrap();
    let codes = ["yyyy-mm-dd", PADDED, "0.00%\" p.a.\";[Red]-0.00%"];
    for (row, numbers) in (1..).zip(NUMBERS) {
        for (((column, _), code), number) in PLACES.into_iter().zip(codes).zip(numbers) {
            sheet
                .write_with_format(row, column, number, &Format::new().set_num_format(code))
                .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

fn words(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn longs(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// The records that an xls file's container holds.
pub fn xls_stream() -> Vec<u8> {
    let record = |kind: u16, body: &[u8]| [&words(&[kind, body.len() as u16]), body].concat();
    let begin = |part| record(0x0809, &words(&[0x0600, part, 0, 0, 0, 0, 0, 0]));
    let text = |text: &str| [&words(&[text.len() as u16])[..], &[0], text.as_bytes()].concat();
    let label =
        |row, column, label| record(0x0204, &[words(&[row, column, 0]), text(label)].concat());
    let mut stream = [begin(5), record(0x041E, &[words(&[164]), text(PADDED)].concat())].concat();
    for format in STYLES {
        stream.extend(record(0x00E0, &words(&[0, format, 0, 0, 0, 0, 0, 0, 0, 0])));
    }
    let sheet = |start| record(0x0085, &[&longs(&[start])[..], &[0, 0, 1, 0, b'S']].concat());
    stream.extend(sheet((stream.len() + sheet(0).len() + 4) as u32));
    stream.extend([record(0x000A, &[]), begin(0x10), label(1, 2, "Energy")].concat());
    (0..).zip(HEADINGS).for_each(|(column, heading)| stream.extend(label(0, column, heading)));
    for (row, numbers) in (1..).zip(NUMBERS) {
        for ((column, style), number) in PLACES.into_iter().zip(numbers) {
            stream.extend(record(
                0x0203,
                &[&words(&[row, column, style])[..], &number.to_le_bytes()].concat(),
            ));
        }
    }
    [stream, record(0x00E5, &words(&[1, 1, 2, 2, 2])), record(0x000A, &[])].concat()
}

pub fn xls(stream: &[u8]) -> Vec<u8> {
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("/Workbook").unwrap().write_all(stream).unwrap();
    file.flush().unwrap();
    file.into_inner().into_inner()
}

pub fn xlsb_parts() -> Vec<(&'static str, Vec<u8>)> {
    let record = |kind: u16, body: &[u8]| {
        let kind =
            if kind < 128 { vec![kind as u8] } else { vec![kind as u8 | 0x80, (kind >> 7) as u8] };
        [&kind[..], &[body.len() as u8], body].concat()
    };
    let text = |text: &str| {
        [longs(&[text.len() as u32]), words(&Vec::from_iter(text.encode_utf16()))].concat()
    };
    let label = |column, label| record(6, &[longs(&[column, 0]), text(label)].concat());
    let mut styles = [
        record(615, &longs(&[1])),
        record(44, &[words(&[164]), text(PADDED)].concat()),
        record(617, &longs(&[4])),
    ]
    .concat();
    STYLES
        .iter()
        .for_each(|format| styles.extend(record(47, &words(&[0, *format, 0, 0, 0, 0, 0, 0]))));
    let mut sheet = [
        record(129, &[]),
        record(148, &longs(&[0, 2, 0, 3])),
        record(145, &[]),
        record(0, &longs(&[0])),
    ]
    .concat();
    (0..).zip(HEADINGS).for_each(|(column, heading)| sheet.extend(label(column, heading)));
    for (row, numbers) in (1..).zip(NUMBERS) {
        sheet.extend(record(0, &longs(&[row])));
        for ((column, style), number) in PLACES.into_iter().zip(numbers) {
            if (row, column) == (1, 3) {
                sheet.extend(label(2, "Energy"));
            }
            sheet.extend(record(
                5,
                &[&longs(&[column.into(), style.into()])[..], &number.to_le_bytes()].concat(),
            ));
        }
    }
    sheet.extend(
        [
            record(146, &[]),
            record(177, &longs(&[1])),
            record(176, &longs(&[1, 2, 2, 2])),
            record(178, &[]),
            record(130, &[]),
        ]
        .concat(),
    );
    let about = [
        record(156, &[longs(&[0, 1]), text("rId1"), text("S")].concat()),
        record(144, &[]),
        record(157, &[]),
        record(132, &[]),
    ];
    let links = r#"<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>"#;
    vec![
        ("xl/workbook.bin", about.concat()),
        ("xl/_rels/workbook.bin.rels", links.into()),
        ("xl/styles.bin", [styles, record(618, &[])].concat()),
        ("xl/worksheets/sheet1.bin", sheet),
    ]
}

pub const XML: &str = r#"<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="id"><NumberFormat ss:Format="0000"/></Style><Style ss:ID="pc"><NumberFormat ss:Format="Percent"/></Style></Styles>
<Worksheet ss:Name="S"><Table>
<Row><Cell><Data ss:Type="String">Yields of oil & gas</Data></Cell></Row>
<Row ss:Index="3"><Cell><Data ss:Type="String">date</Data></Cell><Cell><Data ss:Type="String">id</Data></Cell>
<Cell><Data ss:Type="String">sector</Data></Cell><Cell><Data ss:Type="String">Yield (&#37;)</Data></Cell></Row>
<Row><Cell><Data ss:Type="DateTime">2024-01-31T00:00:00.000</Data></Cell><Cell ss:StyleID="id"><Data ss:Type="Number">700</Data></Cell>
<Cell ss:MergeDown="1"><Data ss:Type="String">Energy</Data><Comment><Data>Checked</Data></Comment></Cell>
<Cell ss:StyleID="pc"><Data ss:Type="Number">4.8E-2</Data></Cell></Row>
<Row><Cell><Data ss:Type="DateTime">2024-01-31T00:00:00.000</Data></Cell><Cell ss:StyleID="id"><Data ss:Type="Number">5</Data></Cell>
<Cell ss:Index="4" ss:StyleID="pc"><Data ss:Type="Number">0.0125</Data></Cell></Row>
</Table></Worksheet></Workbook>"#;

pub const ODS_CONTENT: &str = r#"<document-content><table:table table:name="S">
<table:table-row><table:table-cell><text:p>date</text:p></table:table-cell><table:table-cell><text:p>id</text:p></table:table-cell>
<table:table-cell><text:p>sector</text:p></table:table-cell><table:table-cell><text:p>Yield<text:s/>(%)</text:p></table:table-cell></table:table-row>
<table:table-row><table:table-cell office:value-type="date" office:date-value="2024-01-31"/>
<table:table-cell office:value-type="float" office:value="700"><text:p>0700</text:p></table:table-cell>
<table:table-cell table:number-rows-spanned="2"><text:p>Energy</text:p></table:table-cell>
<table:table-cell office:value-type="percentage" office:value="0.048"><text:p>5%</text:p></table:table-cell></table:table-row>
<table:table-row><table:table-cell office:value-type="date" office:date-value="2024-01-31"/>
<table:table-cell office:value-type="float" office:value="5"><text:p>0005</text:p></table:table-cell><table:covered-table-cell/>
<table:table-cell office:value-type="percentage" office:value="0.0125"/><table:table-cell table:number-columns-repeated="16380"/></table:table-row>
<table:table-row table:number-rows-repeated="1048573"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>
</table:table></document-content>"#;

pub fn ods(content: &[u8]) -> Vec<u8> {
    zipped(&[
        ("mimetype", &b"application/vnd.oasis.opendocument.spreadsheet"[..]),
        ("content.xml", content),
    ])
}
