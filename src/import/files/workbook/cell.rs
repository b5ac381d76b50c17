//! A cell of an Excel workbook as text, given what the sheet says of it beyond its value.

use std::collections::{BTreeSet, HashMap};

use calamine::{DataRef, Dimensions, ExcelDateTime, SheetType, SheetVisible};

use super::number_format::NumberFormat;
use super::{Failure, Position, SheetText};
use crate::import::cells::UNSAVED_FORMULA;

/// What one sheet says of its cells beyond their values.
#[derive(Default)]
pub struct Markup {
    /// The first cell of each merged range, and the range's last row.
    merged: HashMap<Position, u32>,
    /// The formulas that were never calculated.
    pub unsaved: BTreeSet<Position>,
}

impl Markup {
    pub fn merging(ranges: &[Dimensions]) -> Self {
        let merged = ranges.iter().map(|range| (range.start, range.end.0)).collect();
        Self { merged, ..Self::default() }
    }

    pub fn put(
        &self,
        sheet: &mut SheetText,
        at: Position,
        value: &DataRef,
        format: Option<&NumberFormat>,
    ) -> Result<(), Failure> {
        let text = match self.unsaved.contains(&at) {
            true => UNSAVED_FORMULA.to_owned(),
            false => spell(value, format.unwrap_or(&NumberFormat::Plain)),
        };
        sheet.put(at, text, self.merged.get(&at).copied().unwrap_or(at.0))
    }
}

pub fn is_shown(sheet: &calamine::Sheet) -> bool {
    sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
}

/// As a cell of CSV.
pub fn text(text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "))
}

fn spell(value: &DataRef, format: &NumberFormat) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(integer) => format.spell(*integer as f64),
        DataRef::Float(float) => format.spell(*float),
        DataRef::Bool(flag) => flag.to_string().to_uppercase(),
        DataRef::SharedString(words) => text(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            text(words)
        }
        DataRef::DateTime(time) => spell_time(time),
        DataRef::Error(error) => text(&error.to_string()),
    }
}

fn spell_time(time: &ExcelDateTime) -> String {
    if time.is_datetime() && (1.0..3e6).contains(&time.as_f64()) {
        let (year, month, day, ..) = time.to_ymd_hms_milli();
        return format!("{year:04}-{month:02}-{day:02}");
    }
    if !(0.0..3e6).contains(&time.as_f64()) {
        return NumberFormat::Plain.spell(time.as_f64());
    }
    // A sheet makes a time of a ratio typed as 3:2, and this gives that back.
    let seconds = (time.as_f64() * 86_400.0).round() as u64;
    let odd =
        if seconds.is_multiple_of(60) { String::new() } else { format!(":{:02}", seconds % 60) };
    format!("{}:{:02}{odd}", seconds / 3600, seconds / 60 % 60)
}
