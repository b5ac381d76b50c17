//! Sheets as an xlsx workbook: real numbers and dates, and text that is never a formula.

use std::collections::{BTreeMap, BTreeSet};

use chrono::Datelike;
use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Formula, Workbook, Worksheet,
    XlsxError,
};
use unicode_width::UnicodeWidthStr;

use super::table::printable_lines;
use crate::report::Audience;
use crate::sheet::{Cell, Sheet, Unit};

/// Excel's own limits.
const LONGEST_NAME: usize = 31;
const LONGEST_CELL: usize = 32_767;
const WIDEST_COLUMN: usize = 70;

/// A table of a workbook. A cell that has a formula holds that formula's result.
pub struct Tab {
    pub sheet: Sheet,
    /// By row and column of the sheet. They are the program's own, and hold no user's text.
    pub formulas: BTreeMap<(usize, usize), String>,
}

impl From<Sheet> for Tab {
    fn from(sheet: Sheet) -> Self {
        Self { sheet, formulas: BTreeMap::new() }
    }
}

/// A worksheet for each sheet, named by its title. The first row holds the columns' keys, as in csv.
pub fn to_xlsx(sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let no_formulas = BTreeMap::new();
    workbook(sheets.iter().map(|sheet| (sheet, &no_formulas)), Audience::Scripts)
}

/// The same with people's headings and words.
pub fn to_xlsx_for_people(tabs: &[Tab]) -> Result<Vec<u8>, XlsxError> {
    workbook(tabs.iter().map(|tab| (&tab.sheet, &tab.formulas)), Audience::People)
}

fn workbook<'a>(
    tabs: impl Iterator<Item = (&'a Sheet, &'a BTreeMap<(usize, usize), String>)>,
    audience: Audience,
) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // The library would put the time of day here, and the same tables would not give the same bytes.
    let created = ExcelDateTime::from_ymd(1980, 1, 1)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    let mut taken = BTreeSet::new();
    for (sheet, formulas) in tabs {
        let worksheet = workbook.add_worksheet();
        worksheet.set_name(worksheet_name(&sheet.title, &mut taken))?;
        fill(worksheet, sheet, audience)?;
        write_formulas(worksheet, sheet, formulas)?;
    }
    workbook.save_to_buffer()
}

fn write_formulas(
    worksheet: &mut Worksheet,
    sheet: &Sheet,
    formulas: &BTreeMap<(usize, usize), String>,
) -> Result<(), XlsxError> {
    for (&(row, column), text) in formulas {
        let result = match &sheet.rows[row].cells[column] {
            Cell::Flag(true) => "TRUE".to_owned(),
            Cell::Flag(false) => "FALSE".to_owned(),
            cell => cell.number().unwrap_or(0.0).to_string(),
        };
        let shown = match sheet.rows[row].cells[column] {
            Cell::Flag(_) => "General".to_owned(),
            _ => number_format(sheet.columns[column].unit),
        };
        let format = Format::new().set_align(FormatAlign::Top).set_num_format(shown);
        let formula = Formula::new(text).set_result(result);
        worksheet.write_formula_with_format(row as u32 + 1, column as u16, formula, &format)?;
    }
    Ok(())
}

fn worksheet_name(title: &str, taken: &mut BTreeSet<String>) -> String {
    let allowed = title.chars().filter(|c| !c.is_control() && !"[]:*?/\\'".contains(*c));
    let stem: String = allowed.take(LONGEST_NAME - 4).collect();
    // Excel keeps the name History for itself.
    let stem = if stem.trim().is_empty() || stem.eq_ignore_ascii_case("history") {
        "Table"
    } else {
        stem.trim()
    };
    let mut names =
        (1..).map(|copy| if copy == 1 { stem.to_owned() } else { format!("{stem} {copy}") });
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

fn fill(worksheet: &mut Worksheet, sheet: &Sheet, audience: Audience) -> Result<(), XlsxError> {
    let top = Format::new().set_align(FormatAlign::Top);
    // The text format keeps 000001 and =x as they are even when someone edits the cell.
    let (text, date) = (top.clone().set_num_format("@"), top.clone().set_num_format("yyyy-mm-dd"));
    let (wrapped, whole) = (text.clone().set_text_wrap(), top.clone().set_num_format("#,##0"));
    for (column, at) in sheet.columns.iter().zip(0..=u16::MAX) {
        let side = if column.unit.is_numeric() { FormatAlign::Right } else { FormatAlign::Left };
        let header = text.clone().set_bold().set_border_bottom(FormatBorder::Thin).set_align(side);
        let heading = if audience == Audience::People { &column.title } else { &column.key };
        worksheet.write_string_with_format(0, at, fitted(heading), &header)?;
        let number = top.clone().set_num_format(number_format(column.unit));
        let mut width = heading.width() + 2;
        for (row, line) in sheet.rows.iter().zip(1..) {
            let Some(cell) = row.cells.get(usize::from(at)) else { continue };
            let shown = match (cell, column.unit) {
                (Cell::Number(_), Unit::Amount) => cell.show(Unit::Number(0)).width(),
                _ => cell.show(column.unit).width(),
            };
            width = width.max(shown);
            match cell {
                Cell::Blank => continue,
                Cell::Text(words) => {
                    let words =
                        if audience == Audience::People { column.unit.words(words) } else { words };
                    let format = if shown > WIDEST_COLUMN { &wrapped } else { &text };
                    worksheet.write_string_with_format(line, at, fitted(words), format)?
                }
                Cell::Integer(integer) => {
                    worksheet.write_number_with_format(line, at, *integer as f64, &whole)?
                }
                Cell::Number(value) => {
                    worksheet.write_number_with_format(line, at, *value, &number)?
                }
                Cell::Flag(flag) => worksheet.write_boolean_with_format(line, at, *flag, &top)?,
                Cell::Date(day) => match ExcelDateTime::from_ymd(
                    day.year().try_into().unwrap_or(0),
                    day.month() as u8,
                    day.day() as u8,
                ) {
                    Ok(day) => worksheet.write_datetime_with_format(line, at, day, &date)?,
                    Err(_) => {
                        worksheet.write_string_with_format(line, at, day.to_string(), &text)?
                    }
                },
            };
        }
        worksheet.set_column_width(at, (width.min(WIDEST_COLUMN) + 2) as f64)?;
    }
    if let Some(last) = sheet.columns.len().checked_sub(1) {
        worksheet.autofilter(0, 0, sheet.rows.len() as u32, last as u16)?;
    }
    worksheet.set_freeze_panes(1, u16::from(audience == Audience::People))?;
    Ok(())
}

fn fitted(words: &str) -> String {
    let mut units = 0;
    let fits = |c: &char| {
        units += c.len_utf16();
        units <= LONGEST_CELL
    };
    printable_lines(words).chars().take_while(fits).collect()
}

fn number_format(unit: Unit) -> String {
    let fraction =
        |decimals| if decimals == 0 { String::new() } else { format!(".{}", "0".repeat(decimals)) };
    match unit {
        Unit::Number(decimals) => format!("#,##0{}", fraction(decimals)),
        Unit::Percent(decimals) => format!("0{}%", fraction(decimals)),
        Unit::Amount => "#,##0".into(),
        Unit::Text | Unit::Coded(_) | Unit::Date => "General".into(),
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;
    use crate::market::testing::date;

    #[test]
    fn cells_keep_their_types_and_no_text_is_a_formula() {
        let mut sheet = Sheet::new(
            "a/b: [c]",
            [("id", "", Unit::Text), ("weight", "", Unit::Percent(2)), ("day", "", Unit::Date)],
        );
        let ids = ["000001", "TRUE", "1E5", "=cmd()", "<b>&\"x\""];
        for id in ids {
            sheet.push([id.into(), (1.0 / 3.0).into(), date("2024-09-23").into()]);
        }
        sheet.push(["x".repeat(40_000).into(), Cell::Blank, date("1899-01-01").into()]);
        let bytes = to_xlsx(&[sheet.clone(), sheet]).unwrap();

        let mut workbook = Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
        assert_eq!(workbook.sheet_names(), ["ab c", "ab c 2"]);
        assert!(workbook.worksheet_formula("ab c").unwrap().is_empty());
        let cells = workbook.worksheet_range("ab c").unwrap();
        for (row, id) in cells.rows().skip(1).zip(ids) {
            assert_eq!(row[..2], [Data::String(id.into()), Data::Float(1.0 / 3.0)]);
            // 23 September 2024 is day 45,558 of Excel's calendar.
            assert!(matches!(&row[2], Data::DateTime(day) if day.as_f64() == 45_558.0), "{row:?}");
        }
    }
}
