//! Excel's workbook of plain XML, which is often named `.xls`.

use std::collections::HashMap;

use super::number_format::NumberFormat;
use super::xml_events::{Element, Event, each_event};
use super::{Failure, SheetText, Sheets, cell};
use crate::import::cells::UNSAVED_FORMULA;

#[derive(Default)]
struct Cell {
    style: Option<String>,
    is_formula: bool,
    merged_across: u32,
    merged_down: u32,
    /// None if the cell has no value.
    kind: Option<String>,
    text: String,
}

#[derive(Default)]
struct Walk {
    formats: HashMap<String, NumberFormat>,
    style: String,
    sheet: Option<SheetText>,
    is_hidden: bool,
    row: u32,
    column: u32,
    cell: Cell,
    /// The element whose text is wanted.
    within: Option<&'static str>,
    in_comment: bool,
}

pub(super) fn read(xml: &str, sheets: &mut Sheets) -> Result<(), Failure> {
    let mut walk = Walk::default();
    each_event(xml, |event| match event {
        Event::Open(element) => walk.open(&element, sheets),
        Event::Close(name) => walk.close(name, sheets),
        Event::Text(text) => {
            match walk.within {
                Some("Data") => walk.cell.text.push_str(text),
                Some(_) => walk.is_hidden |= text.contains("Hidden"),
                None => {}
            }
            Ok(())
        }
    })
}

impl Walk {
    fn open(&mut self, element: &Element, sheets: &mut Sheets) -> Result<(), Failure> {
        let index = || Ok::<_, Failure>(element.number("Index")?.map(|at| at.saturating_sub(1)));
        match element.name() {
            "Style" => self.style = element.attribute("ID").unwrap_or_default(),
            "NumberFormat" => {
                let format = match element.attribute("Format").unwrap_or_default().as_str() {
                    "Percent" => NumberFormat::percent(),
                    code => NumberFormat::of(code),
                };
                self.formats.insert(self.style.clone(), format);
            }
            "Worksheet" => {
                self.sheet = sheets.begin(&element.attribute("Name").unwrap_or_default(), true)?;
                (self.row, self.is_hidden) = (0, false);
            }
            "Row" => (self.row, self.column) = (index()?.unwrap_or(self.row), 0),
            "Cell" => {
                self.column = index()?.unwrap_or(self.column);
                self.cell = Cell {
                    style: element.attribute("StyleID"),
                    is_formula: element.attribute("Formula").is_some(),
                    merged_across: element.number("MergeAcross")?.unwrap_or(0),
                    merged_down: element.number("MergeDown")?.unwrap_or(0),
                    ..Cell::default()
                };
            }
            "Comment" => self.in_comment = true,
            "Data" if !self.in_comment => {
                self.cell.kind = Some(element.attribute("Type").unwrap_or_default());
                self.within = Some("Data");
            }
            "Visible" => self.within = Some("Visible"),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, sheets: &mut Sheets) -> Result<(), Failure> {
        self.within = self.within.filter(|within| *within != name);
        match name {
            "Comment" => self.in_comment = false,
            "Cell" => {
                let (text, last_row) =
                    (self.spell(), self.row.saturating_add(self.cell.merged_down));
                if let Some(sheet) = &mut self.sheet {
                    sheet.put((self.row, self.column), text, last_row)?;
                }
                self.column = self.column.saturating_add(self.cell.merged_across).saturating_add(1);
            }
            "Row" => self.row = self.row.saturating_add(1),
            // A sheet says only at its end that it is hidden.
            "Worksheet" => match self.sheet.take() {
                Some(sheet) if !self.is_hidden || sheets.wanted.is_some() => sheets.end(sheet)?,
                _ => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn spell(&self) -> String {
        let Cell { style, is_formula, kind, text, .. } = &self.cell;
        let format = style.as_ref().and_then(|style| self.formats.get(style));
        match (kind.as_deref(), text.trim().parse::<f64>()) {
            (None | Some("Number"), _) if *is_formula && text.is_empty() => UNSAVED_FORMULA.into(),
            (Some("Number"), Ok(value)) => format.unwrap_or(&NumberFormat::Plain).spell(value),
            (Some("Boolean"), Ok(value)) => (value != 0.0).to_string().to_uppercase(),
            (Some("DateTime"), _) => cell::text(text.split('T').next().unwrap_or_default()),
            _ => cell::text(text),
        }
    }
}
