//! Excel's workbook of zipped binary records. calamine gives its values, and its records are read here for the number
//! formats, which that leaves out.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;

use calamine::{Reader, Xlsb};

use super::archive::{self, Archive};
use super::cell::{self, Markup};
use super::number_format::NumberFormat;
use super::xml_events::{Event, each_event};
use super::{Failure, Position, Sheets};

// The types of record, from [MS-XLSB].
const ROW: u32 = 0;
const FORMAT: u32 = 44;
const STYLE: u32 = 47;
const SHEET: u32 = 156;
const BEGIN_CELL_STYLES: u32 = 617;
const END_CELL_STYLES: u32 = 618;

pub(super) fn read(sheets: &mut Sheets) -> Result<(), Failure> {
    let mut archive = archive::open(sheets.file)?;
    let formats = formats(&archive::part(&mut archive, "xl/styles.bin").unwrap_or_default());
    let parts = sheet_parts(&mut archive)?;
    let mut workbook = Xlsb::new(BufReader::new(File::open(&sheets.file.path)?))?;
    sheets.counts_from_1904 = workbook.has_1904_epoch();
    for (sheet, part) in workbook.sheets_metadata().to_vec().into_iter().zip(parts) {
        let Some(mut text) = sheets.begin(&sheet.name, cell::is_shown(&sheet))? else { continue };
        let mut styled = cell_formats(&archive::part(&mut archive, &part)?, &formats);
        let markup = Markup::merging(&workbook.merge_cells_by_sheet_name(&sheet.name)?);
        let mut cells = workbook.worksheet_cells_reader(&sheet.name)?;
        while let Some(cell) = cells.next_cell()? {
            let at = cell.get_position();
            markup.put(&mut text, at, cell.get_value(), styled.remove(&at))?;
        }
        sheets.end(text)?;
    }
    Ok(())
}

/// Seven bits to a byte, and the eighth says that another follows.
fn packed_number(rest: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let byte = *rest.split_off_first()?;
        number |= u32::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(number)
}

fn records(mut rest: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (packed_number(&mut rest)?, packed_number(&mut rest)?);
        Some((kind, rest.split_off(..length as usize)?))
    })
}

fn long(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn wide_text(bytes: &[u8], at: usize) -> Option<String> {
    let letters = bytes.get(at + 4..)?.get(..long(bytes, at)? as usize * 2)?;
    Some(encoding_rs::UTF_16LE.decode_without_bom_handling(letters).0.into_owned())
}

/// The number format of each style.
fn formats(styles: &[u8]) -> Vec<NumberFormat> {
    let (mut codes, mut formats, mut of_cells) = (HashMap::new(), Vec::new(), false);
    for (kind, body) in records(styles) {
        let first = long(body, 0).unwrap_or(0);
        match kind {
            FORMAT => codes.extend(wide_text(body, 2).map(|code| (first as u16, code))),
            BEGIN_CELL_STYLES | END_CELL_STYLES => of_cells = kind == BEGIN_CELL_STYLES,
            STYLE if of_cells => {
                let number = (first >> 16) as u16;
                let own = codes.get(&number).map(|code| NumberFormat::of(code));
                formats.push(own.unwrap_or(NumberFormat::built_in(number)));
            }
            _ => {}
        }
    }
    formats
}

/// Where each sheet is in the archive.
fn sheet_parts(archive: &mut Archive) -> Result<Vec<String>, Failure> {
    let links = String::from_utf8(archive::part(archive, "xl/_rels/workbook.bin.rels")?)?;
    let mut targets = HashMap::new();
    each_event(&links, |event| {
        if let Event::Open(link) = event {
            targets.extend(link.attribute("Id").zip(link.attribute("Target")));
        }
        Ok(())
    })?;
    let about = archive::part(archive, "xl/workbook.bin")?;
    let links = records(&about).filter(|(kind, _)| *kind == SHEET);
    let part = |link: String| format!("xl/{}", targets.get(&link).map_or("", String::as_str));
    Ok(links.filter_map(|(_, body)| wide_text(body, 8)).map(part).collect())
}

/// The cells whose format matters.
fn cell_formats<'a>(
    sheet: &[u8],
    formats: &'a [NumberFormat],
) -> HashMap<Position, &'a NumberFormat> {
    let (mut found, mut row, mut next_column) = (HashMap::new(), 0, 0);
    for (kind, body) in records(sheet) {
        let (column, style) = match kind {
            ROW => {
                (row, next_column) = (long(body, 0).unwrap_or(0), 0);
                continue;
            }
            1..=11 => (long(body, 0).unwrap_or(0), long(body, 4)),
            // These follow the cell before, and name no column.
            12..=18 => (next_column, long(body, 0)),
            _ => continue,
        };
        next_column = column.saturating_add(1);
        let format = style.and_then(|style| formats.get((style & 0x00ff_ffff) as usize));
        found.extend(format.filter(|f| **f != NumberFormat::Plain).map(|f| ((row, column), f)));
    }
    found
}
