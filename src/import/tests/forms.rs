//! The same table, saved in many ways, gives the same rows.

use std::io::Write;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::*;
use crate::market::{Id, Value};
use crate::sheet::{Sheet, Unit};

const CLEAN: &str = "date,id,close,volume\n2024-01-12,0700,1234.5,1200000\n2024-01-15,0700,1250,\n\
         2024-01-15,NA,0.25,900\n";
const ROWS: [&str; 3] = [
    "0700 on 2024-01-12, close 1234.5, volume 1200000",
    "0700 on 2024-01-15, close 1250",
    "NA on 2024-01-15, close 0.25, volume 900",
];

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_form_of_a_price_file_gives_the_clean_result() {
    let dates = |first: &str, second: &str| {
        CLEAN.replace("2024-01-12", first).replace("2024-01-15", second)
    };
    let mut forms = vec![
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace('\n', "\n\n , ,\n"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN
            .replace(',', ";")
            .replace("1234.5", "1.234,5")
            .replace("0.25", "0,25")
            .replace("1200000", "1.200.000"),
        CLEAN
            .replace("1234.5", "\"$1,234.50\"")
            .replace("1200000", "1.2M")
            .replace("1250", " \"1,250\""),
        CLEAN.replace("0700", "=\"0700\""),
        format!(
            "Closing prices\nSource:,our vendor\nExported,2024-02-01\n\n{CLEAN}\n\
             Prices are in dollars, not cents\n* Unaudited\n"
        ),
        format!("{CLEAN}Total,,2484.75,1200900\n"),
        format!("{CLEAN}{CLEAN}"),
        "Volume,Ticker,Note,Trade Date,CLOSE\n900,NA,x,2024-01-15,.25\n,0700,,2024-01-15,1250.0\n\
         1.2e6,0700,,2024-01-12,1234.5\n"
            .into(),
        dates("12/01/2024", "15/01/2024"),
        dates("1/12/2024", "1/15/2024"),
        dates("12.01.2024", "15.01.2024"),
        dates("45303", "45306.5"),
        dates("20240112", "20240115"),
        dates("12-Jan-24", "\"January 15, 2024\""),
        dates("2024-01-12 16:00:00-05:00", "2024-01-15T00:00:00Z"),
    ];
    forms.extend(
        ["null", "#N/A", "-", "NaN"].map(|word| CLEAN.replace("1250,", &format!("1250,{word}"))),
    );
    let mut files: Vec<Vec<u8>> = forms.into_iter().map(String::into_bytes).collect();
    files.push(gzip(CLEAN.as_bytes()));
    files.push(format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect());
    files.push(CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect());
    for file in files {
        let read = import("download.csv", &file, "");
        let rows = read.tables.as_ref().map(in_words).unwrap_or_else(|| read.problems());
        assert_eq!(rows, ROWS, "from {:?}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_code_page_is_guessed_aloud_and_a_stray_byte_is_refused() {
    let text = "id,name\nGLE,Société Générale\nMUV2,Münchener Rückversicherung\n";
    import("securities.csv", encoding_rs::WINDOWS_1252.encode(text).0, "")
        .gives(&["GLE, name Société Générale", "MUV2, name Münchener Rückversicherung"])
        .says("taken to be windows-1252");
    import("securities.csv", b"id,name\nNESTL\xc9,x\n", "")
        .refuses(&["line 2, column id…--encoding NAME"]);
    import("securities.csv", "id,sector\nA,Health\u{a0} Care\n", "")
        .gives(&["A, sector Health Care"]);
    import(
        "securities.csv",
        encoding_rs::GBK.encode("id,name\n000001,平安\n").0,
        "--encoding cp936",
    )
    .gives(&["000001, name 平安"]);
    import("securities.csv", [text.as_bytes(), b"NESN,Nestl\xe9\n"].concat(), "")
        .refuses(&["line 4: a character here is not UTF-8"]);
}

#[test]
fn a_workbook_keeps_its_dates_percentages_and_padded_ids() {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("About")
        .unwrap()
        .write(0, 0, "Prepared for the committee")
        .unwrap();
    let sheet = book.add_worksheet().set_name("Counts").unwrap();
    sheet.write(0, 1, "Share counts").unwrap();
    sheet.write_row(2, 1, ["Date", "Code", "Shares (m)", "Free float (%)"]).unwrap();
    let styled = |code: &str| Format::new().set_num_format(code);
    sheet
        .write_with_format(3, 1, ExcelDateTime::from_ymd(2024, 3, 4).unwrap(), &styled("dd/mm/yy"))
        .unwrap();
    sheet.write_with_format(3, 2, 700, &styled("0000")).unwrap();
    sheet.write(3, 3, 1.234).unwrap();
    sheet.write_with_format(3, 4, 0.007, &styled("0.0%")).unwrap();
    let bytes = book.save_to_buffer().unwrap();
    import("book.xlsx", &bytes, "")
        .gives(&["0700 on 2024-03-04, shares 1234000, float 0.007"])
        .says("[About] is not imported");
    import("book.xlsx", &bytes, "--sheet Prices")
        .refuses(&["no sheet `Prices`…`About` and `Counts`"]);
    import("book.xlsx", &bytes[..bytes.len() / 2], "")
        .refuses(&["cannot be read as an xlsx workbook"]);
}

#[test]
fn parquet_gives_the_clean_result() {
    let columns = [
        ("date", Unit::Date),
        ("id", Unit::Text),
        ("close", Unit::Number(2)),
        ("volume", Unit::Amount),
    ];
    let mut sheet = Sheet::new("", columns.map(|(key, unit)| (key, key, unit)));
    for (id, bars) in &import("prices.csv", CLEAN, "").tables().prices {
        for row in 0..bars.dates.len() {
            sheet.push([
                bars.dates[row].into(),
                id.into(),
                bars.closes[row].into(),
                bars.volumes[row].into(),
            ]);
        }
    }
    import("prices.parquet", crate::store::to_parquet(&sheet).unwrap(), "").gives(&ROWS);
}

#[test]
fn ids_are_text_through_import_and_our_own_export() {
    let ids = ["-X", "000001", "0700", "1E5", "=A1", "INF", "NA", "NAN", "NULL", "SUM", "TRUE"];
    let mut sheet = Sheet::new("", [("id", "", Unit::Text), ("weight", "", Unit::Percent(2))]);
    for id in ids {
        sheet.push([id.into(), 0.09.into()]);
    }
    let read =
        import("weights.csv", crate::export::to_csv(&sheet), "--name mine --as-of 2024-09-20");
    let found: Vec<&Id> = read.tables().holdings.iter().map(|row| &row.id).collect();
    assert_eq!(found, ids.map(Id::from).iter().collect::<Vec<_>>());
}

#[test]
fn each_field_is_typed_from_its_whole_column() {
    let file = "date,id,Pending Deal,ROE,Yield (%),rating,code,EPS\n\
             2024-01-02,A,True,4.8%,3.5,NA,007,(1.50)\n\
             2024-01-02,B,no,#N/A,-,AA,12,\"$1,200.5\"\n";
    let read = import("fields.csv", file, "");
    read.gives(&[
        "A on 2024-01-02, code 007",
        "A on 2024-01-02, eps -1.5",
        "A on 2024-01-02, pending_deal true",
        "A on 2024-01-02, rating NA",
        "A on 2024-01-02, roe 0.048",
        "A on 2024-01-02, yield 0.035",
        "B on 2024-01-02, code 12",
        "B on 2024-01-02, eps 1200.5",
        "B on 2024-01-02, pending_deal false",
        "B on 2024-01-02, rating AA",
        "B on 2024-01-02, roe unknown",
        "B on 2024-01-02, yield unknown",
    ]);
    assert_eq!(read.tables().fields[2].value, Value::Flag(true));
}

#[test]
fn the_small_canonical_tables_load_under_any_file_name() {
    let files = [
        ("a.csv", "date,currency,usd,forward\n2024-01-02,cad,0.75,0.751\n"),
        ("b.csv", "date,factor,return\n2024-01-02,Low Vol,-0.001\n"),
        ("c.csv", "country,rate\nUnited States,30\nNA,10\n"),
        ("d.csv", "calendar,date\nxlon,2024-05-06\n"),
        ("e.csv", "date,series,value\n2024-01-02,cash,5.25%\n"),
        ("f.csv", "alias,id\nFB,META\n"),
        ("g.csv", "universe,id,from,to\nsp500,FB,2013-12-23,\n"),
        (
            "h.csv",
            "date,id,type,ratio,amount,other\n2024-01-02,A,Stock Split,3:2,0,\n\
             2024-01-03,A,spinoff,0.5,,B\n",
        ),
        ("i.csv", "date,id,sector\n2023-03-20,A,Financials\n"),
    ];
    import_all(&files, "").gives(&[
        "A on 2023-03-20, sector Financials",
        "A on 2024-01-02, split, ratio 1.5",
        "A on 2024-01-03, spinoff, ratio 0.5, other B",
        "META in sp500 from 2013-12-23",
        "CAD on 2024-01-02, usd 0.75, forward 0.751",
        "low_vol on 2024-01-02, return -0.001",
        "NA, rate 0.1",
        "US, rate 0.3",
        "XLON is closed on 2024-05-06",
        "cash on 2024-01-02, value 0.0525",
        "FB is META",
    ]);
}

#[test]
fn a_folder_gives_its_tables_and_names_what_it_passes_over() {
    import_folder(
        &[
            ("PRICES.CSV", CLEAN),
            ("README.md", "# Data"),
            ("readme.txt", "a,b"),
            ("todo.csv", "what,who\nx,y\n"),
        ],
        "",
    )
    .gives(&ROWS)
    .says("README.md and readme.txt")
    .says("todo.csv is not imported");
}

#[test]
fn a_file_of_many_blocks_is_settled_by_its_last_row_and_keeps_count_of_lines() {
    let padding = "x".repeat(2000);
    let row = |n: usize| format!("03/04/2024;S{n};\"{padding}\n\";1,234\r\n");
    let body: String = (0..1200).map(row).collect();
    let file = |last: &str| format!("date;id;note;close\r\n{body}{last}");
    let read = import("prices.csv", file("13/04/2024;Z;;0,5"), "");
    let rows = in_words(read.tables());
    assert_eq!((rows.len(), rows[0].as_str()), (1201, "S0 on 2024-04-03, close 1.234"));
    import("prices.csv", file("13/04/2024;Z;;-0,5"), "").refuses(&["line 2402, column close"]);
}

#[test]
fn a_saved_mapping_keeps_what_holds_for_the_next_file() {
    let given = mapping(
        "--column Px End=close --column Bezeichner=id --dates dmy --as-of 2024-01-01 --currency \
         GBp",
    );
    let saved = Mapping::parse(&given.to_saved()).unwrap();
    assert_eq!(
        saved.given(),
        ["dates dmy", "currency GBX", "column Bezeichner=id", "column Px End=close"]
    );
    let (_folder, paths) = written(&[("x.csv", "Date,Bezeichner,Px End\n03/04/2024,VOD,70.5\n")]);
    let (tables, _) = crate::import::read(&paths, &saved, &Progress::default())
        .unwrap()
        .settle(&Stored::default())
        .unwrap();
    assert_eq!(in_words(&tables.unwrap()), ["VOD, currency GBX", "VOD on 2024-04-03, close 70.5"]);
    assert!(
        Mapping::parse("date = 'dmy'").unwrap_err().to_string().contains("unknown field `date`")
    );
}
