//! An xlsx workbook's sheets as CSV, row for line, with each typed cell written so that it can be read only one way.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use tempfile::NamedTempFile;

use super::{Format, Source};
use crate::import::cells::number::{self, Readings};
use crate::import::limits;
use crate::import::problem::{Problem, quoted};
use crate::import::settings::SHEET;
use crate::text;

type Workbook = Xlsx<BufReader<File>>;
type Failure = Box<dyn Error>;

/// The most rows and columns that a sheet can have.
const GRID: (u32, u32) = (1 << 20, 1 << 14);

/// Every visible sheet that holds something, or the one that is `wanted`.
pub fn sheets(file: &Source, wanted: Option<&str>) -> Result<Vec<Source>, Problem> {
    let damaged = |error: Failure| {
        Problem::new(&file.name, format!("cannot be read as an xlsx workbook: {error}"))
    };
    let mut workbook = open(file).map_err(damaged)?;
    let all = workbook.sheets_metadata().to_vec();
    let chosen = all.iter().filter(|sheet| match wanted {
        Some(wanted) => sheet.name.eq_ignore_ascii_case(wanted),
        None => sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
    });
    let mut sheets = Vec::new();
    for sheet in chosen {
        let source = as_text(file, &mut workbook, &sheet.name).map_err(damaged)?;
        sheets.extend((source.size > 0).then_some((&sheet.name, source)));
    }
    if sheets.is_empty() {
        let names = text::some_of(all.iter().map(|sheet| quoted(&sheet.name)), 8);
        let problem = |what| Problem::new(&file.name, format!("{what}; its sheets are {names}"));
        return Err(match wanted {
            Some(name) => {
                problem(format!("has no sheet {} with rows", quoted(name))).asking(&SHEET)
            }
            None => problem("is empty".to_owned()),
        });
    }
    let several = sheets.len() > 1;
    let named = |(name, source): (&String, Source)| match several {
        false => Source { sheet: name.clone(), ..source },
        true => Source {
            name: format!("{} [{name}]", file.name).into(),
            stem: if name.starts_with("Sheet") { source.stem.clone() } else { name.clone() },
            incidental: true,
            ..source
        },
    };
    Ok(sheets.into_iter().map(named).collect())
}

/// Unpacks everything once to nowhere first, since the sizes that an archive declares may be false.
fn open(file: &Source) -> Result<Workbook, Failure> {
    let limit = limits::unpacked(file.size).min(limits::WORKBOOK_BYTES);
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(&file.path)?))?;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?.take(limit + 1 - unpacked);
        unpacked += io::copy(&mut entry, &mut io::sink())?;
        if unpacked > limit {
            return Err(too_large(limit));
        }
    }
    Ok(Xlsx::new(BufReader::new(File::open(&file.path)?))?)
}

fn too_large(limit: u64) -> Failure {
    format!("it unpacks to more than the limit for its size, {}", limits::size(limit)).into()
}

fn as_text(file: &Source, workbook: &mut Workbook, sheet: &str) -> Result<Source, Failure> {
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    let formats: Vec<String> = (cells.styles().iter())
        .map(|style| {
            style.number_format.as_ref().map(|f| f.format_code.clone()).unwrap_or_default()
        })
        .collect();
    let mut out = BufWriter::new(NamedTempFile::new()?);
    let (mut at, mut written) = ((0, 0), 0);
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let text = spell(cell.get_value(), formats.get(style).map_or("", String::as_str));
        let (row, column) = cell.get_position();
        if text.is_empty() {
            continue;
        }
        if row >= GRID.0 || column >= GRID.1 || (written > 0 && (row, column) <= at) {
            return Err(format!("row {} is out of place", u64::from(row) + 1).into());
        }
        let commas = column - if row == at.0 { at.1 } else { 0 };
        let gap = "\n".repeat((row - at.0) as usize) + &",".repeat(commas as usize);
        write!(out, "{gap}{text}")?;
        (at, written) = ((row, column), written + (gap.len() + text.len()) as u64);
        if written > limits::unpacked(file.size) {
            return Err(too_large(limits::unpacked(file.size)));
        }
    }
    let copy = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    Ok(file.copied_to(copy.into_temp_path(), Format::Workbook)?)
}

fn spell(value: &DataRef, format: &str) -> String {
    let quote =
        |text: &str| format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "));
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(integer) => spell_number(*integer as f64, format),
        DataRef::Float(float) => spell_number(*float, format),
        DataRef::Bool(flag) => flag.to_string().to_uppercase(),
        DataRef::SharedString(text) => quote(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quote(text)
        }
        DataRef::DateTime(time) if time.is_datetime() && (1.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        // A sheet makes a time of a ratio typed as 3:2, and this gives that back.
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => {
            let seconds = (time.as_f64() * 86_400.0).round() as u64;
            let odd = if seconds.is_multiple_of(60) {
                String::new()
            } else {
                format!(":{:02}", seconds % 60)
            };
            format!("{}:{:02}{odd}", seconds / 3600, seconds / 60 % 60)
        }
        DataRef::DateTime(time) => spell_number(time.as_f64(), ""),
        DataRef::Error(error) => error.to_string(),
    }
}

fn spell_number(value: f64, format: &str) -> String {
    // A format of zeros is how a sheet keeps the leading zeros of an id such as 0700.
    if value.fract() == 0.0 && (2..=20).contains(&format.len()) && format.bytes().all(|b| b == b'0')
    {
        return format!("{value:0width$}", width = format.len());
    }
    let percent = format.contains('%') && !format.contains("\\%") && !format.contains("%\"");
    let (value, sign) = if percent { (number::shifted(value, 2), "%") } else { (value, "") };
    let digits = value.to_string();
    let zero = if number::readings(&digits) == Readings::Differ { "0" } else { "" };
    format!("{digits}{zero}{sign}")
}
