//! Excel's workbook of zipped XML.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::BufReader;

use calamine::{DataRef, Reader, Xlsx};

use super::cell::{self, Markup};
use super::number_format::NumberFormat;
use super::{Failure, Position, Sheets, archive};

type Workbook = Xlsx<BufReader<File>>;

pub(super) fn read(sheets: &mut Sheets) -> Result<(), Failure> {
    let about = archive::part(&mut archive::open(sheets.file)?, "xl/workbook.xml");
    let about = String::from_utf8_lossy(&about.unwrap_or_default()).into_owned();
    let is_uncalculated =
        ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""].iter().any(|mark| about.contains(mark));
    let mut workbook: Workbook = Xlsx::new(BufReader::new(File::open(&sheets.file.path)?))?;
    sheets.counts_from_1904 = workbook.has_1904_epoch();
    for sheet in workbook.sheets_metadata().to_vec() {
        let Some(mut text) = sheets.begin(&sheet.name, cell::is_shown(&sheet))? else { continue };
        let mut markup = Markup::merging(&workbook.merge_cells_by_sheet_name(&sheet.name)?);
        markup.unsaved = unsaved_formulas(&mut workbook, &sheet.name, is_uncalculated)?;
        let mut cells = workbook.worksheet_cells_reader(&sheet.name)?;
        let codes = cells.styles().iter().map(|style| style.number_format.as_ref());
        let formats: Vec<NumberFormat> = codes
            .map(|code| code.map(|code| NumberFormat::of(&code.format_code)).unwrap_or_default())
            .collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            markup.put(&mut text, cell.get_position(), cell.get_value(), formats.get(style))?;
        }
        sheets.end(text)?;
    }
    Ok(())
}

/// A program that writes formulas and cannot calculate them leaves each value out, or else writes 0 for all of them and
/// asks for the workbook to be calculated when it is opened.
fn unsaved_formulas(
    workbook: &mut Workbook,
    sheet: &str,
    is_uncalculated: bool,
) -> Result<BTreeSet<Position>, Failure> {
    let (mut empty, mut zero, mut has_results) = (BTreeSet::new(), BTreeSet::new(), false);
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata()? {
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty => {
                empty.insert(cell.pos);
            }
            DataRef::Float(0.0) | DataRef::Int(0) => {
                zero.insert(cell.pos);
            }
            _ => has_results = true,
        }
    }
    if is_uncalculated && !has_results {
        empty.append(&mut zero);
    }
    Ok(empty)
}
