//! Excel's old binary workbook. calamine gives its values, and its records are read here for what that leaves out:
//! number formats, and which cells are formulas.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{BufReader, Read};

use calamine::{Data, DataRef, Reader, Xls, XlsOptions};

use super::cell::{self, Markup};
use super::number_format::NumberFormat;
use super::{Failure, Position, Sheets};
use crate::import::limits;

// The types of record, from [MS-XLS].
const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const SHEET: u16 = 0x0085;
const NUMBERS: u16 = 0x00BD;
const STYLE: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BEGIN: u16 = 0x0809;
const EXCEL_97: u16 = 0x0600;

pub(super) fn read(sheets: &mut Sheets) -> Result<(), Failure> {
    let stream = workbook_stream(sheets)?;
    let (formats, starts) = globals(&stream);
    let mut options = XlsOptions::default();
    options.max_cells = limits::XLS_CELLS;
    let mut workbook =
        Xls::new_with_options(BufReader::new(File::open(&sheets.file.path)?), options)?;
    sheets.counts_from_1904 = workbook.has_1904_epoch();
    for (sheet, start) in workbook.sheets_metadata().to_vec().into_iter().zip(starts) {
        let Some(mut text) = sheets.begin(&sheet.name, cell::is_shown(&sheet))? else { continue };
        let (styles, unsaved) = sheet_records(stream.get(start..).unwrap_or_default());
        let mut markup = Markup::merging(&workbook.merge_cells_by_sheet_name(&sheet.name)?);
        markup.unsaved = unsaved;
        let range = workbook.worksheet_range(&sheet.name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.cells() {
            let at = (top + row as u32, left + column as u32);
            let format = styles.get(&at).and_then(|style| formats.get(usize::from(*style)));
            markup.put(&mut text, at, &borrowed(value), format)?;
        }
        sheets.end(text)?;
    }
    Ok(())
}

fn workbook_stream(sheets: &Sheets) -> Result<Vec<u8>, Failure> {
    let mut compound = cfb::CompoundFile::open(BufReader::new(File::open(&sheets.file.path)?))?;
    let name = ["/Workbook", "/Book"].into_iter().find(|name| compound.is_stream(name));
    let name = name.ok_or("it has a password, or is another kind of document")?;
    let mut stream = Vec::new();
    compound.open_stream(name)?.take(sheets.file.size).read_to_end(&mut stream)?;
    Ok(stream)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(integer) => DataRef::Int(*integer),
        Data::Float(float) => DataRef::Float(*float),
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
    }
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The type and the body of each record of one part, without those of a chart that is within it.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    let each = std::iter::from_fn(move || {
        let (kind, length) = (word(rest, 0)?, usize::from(word(rest, 2)?));
        let (body, after) = rest[4..].split_at_checked(length)?;
        rest = after;
        depth += i32::from(kind == BEGIN) - i32::from(kind == END);
        (depth > 0).then_some((depth, kind, body))
    });
    each.filter(|(depth, ..)| *depth == 1).map(|(_, kind, body)| (kind, body))
}

/// The number format of each style, and where each sheet starts.
fn globals(stream: &[u8]) -> (Vec<NumberFormat>, Vec<usize>) {
    let (mut codes, mut styles, mut starts) = (HashMap::new(), Vec::new(), Vec::new());
    let is_unicode = word(stream, 4) == Some(EXCEL_97);
    for (kind, body) in records(stream) {
        match kind {
            FORMAT => codes.extend(word(body, 0).zip(format_code(body, is_unicode))),
            STYLE => styles.push(word(body, 2).unwrap_or(0)),
            SHEET => starts.extend(body.first_chunk().map(|at| u32::from_le_bytes(*at) as usize)),
            _ => {}
        }
    }
    let format = |number| {
        codes.get(&number).map_or(NumberFormat::built_in(number), |code| NumberFormat::of(code))
    };
    (styles.into_iter().map(format).collect(), starts)
}

fn format_code(body: &[u8], is_unicode: bool) -> Option<String> {
    let letters = body.get(if is_unicode { 5 } else { 3 }..)?;
    if is_unicode && body[4] & 1 == 1 {
        return Some(encoding_rs::UTF_16LE.decode_without_bom_handling(letters).0.into_owned());
    }
    Some(letters.iter().copied().map(char::from).collect())
}

/// The style of each number, and the formulas if none of them has a result: a program that cannot calculate writes
/// empty text for each.
fn sheet_records(sheet: &[u8]) -> (HashMap<Position, u16>, BTreeSet<Position>) {
    let (mut styles, mut formulas, mut has_results) = (HashMap::new(), BTreeSet::new(), false);
    for (kind, body) in records(sheet) {
        let Some((row, column)) = word(body, 0).zip(word(body, 2)) else { continue };
        let at = (u32::from(row), u32::from(column));
        match kind {
            NUMBER | SHORT_NUMBER | FORMULA => {
                styles.extend(word(body, 4).map(|style| (at, style)));
            }
            NUMBERS => {
                let each = body[4..].chunks_exact(6).filter_map(|number| word(number, 0));
                styles.extend((at.1..).map(|column| (at.0, column)).zip(each));
            }
            _ => {}
        }
        if kind == FORMULA {
            formulas.insert(at);
            has_results |= !matches!(body.get(6..14), Some([3, .., 0xff, 0xff]));
        }
    }
    (styles, if has_results { BTreeSet::new() } else { formulas })
}
