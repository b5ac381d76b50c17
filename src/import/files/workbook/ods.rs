//! OpenDocument's workbook. It is read here because calamine gives no percent signs, leading zeros or merged cells.

use std::collections::HashSet;

use super::number_format::NumberFormat;
use super::xml_events::{Element, Event, each_event};
use super::{Failure, SheetText, Sheets, archive, cell};
use crate::import::cells::UNSAVED_FORMULA;
use crate::import::limits;

#[derive(Default)]
struct Cell {
    kind: Option<String>,
    value: Option<String>,
    is_formula: bool,
    repeats: u32,
    rows: u32,
    /// As the sheet shows it.
    shown: String,
}

impl Cell {
    fn spell(&self) -> String {
        let shown = self.shown.trim();
        let number = self.value.as_ref().and_then(|value| value.parse::<f64>().ok());
        let is_padded = shown.starts_with('0') && shown.bytes().all(|byte| byte.is_ascii_digit());
        match (self.kind.as_deref(), number, &self.value) {
            (None, ..) if self.is_formula && shown.is_empty() => UNSAVED_FORMULA.into(),
            _ if shown.starts_with("Err:") && self.is_formula => "#VALUE!".into(),
            _ if shown.starts_with('#') && self.is_formula => cell::text(shown),
            (Some("percentage"), Some(value), _) => NumberFormat::percent().spell(value),
            (Some("float"), Some(value), _) if is_padded && shown.parse() == Ok(value) => {
                shown.to_owned()
            }
            (Some("float"), Some(value), _) if shown.contains('%') => {
                NumberFormat::Signed(0, "%").spell(value)
            }
            (Some("float" | "currency"), Some(value), _) => NumberFormat::Plain.spell(value),
            (Some("date" | "boolean"), _, Some(value)) => {
                cell::text(value.split('T').next().unwrap_or_default())
            }
            _ => cell::text(shown),
        }
    }
}

#[derive(Default)]
struct Walk {
    style: String,
    hidden_styles: HashSet<String>,
    sheet: Option<SheetText>,
    row: u32,
    row_repeats: u32,
    column: u32,
    /// The row's filled cells: the first column, how many there are alike, the rows that each spans, and the text.
    cells: Vec<(u32, u32, u32, String)>,
    cell: Cell,
    in_paragraph: bool,
    in_comment: bool,
}

pub(super) fn read(sheets: &mut Sheets) -> Result<(), Failure> {
    let content = archive::part(&mut archive::open(sheets.file)?, "content.xml")?;
    let mut walk = Walk::default();
    each_event(&String::from_utf8(content)?, |event| match event {
        Event::Open(element) => walk.open(&element, sheets),
        Event::Close(name) => walk.close(name, sheets),
        Event::Text(text) => {
            walk.show(text);
            Ok(())
        }
    })
}

impl Walk {
    fn show(&mut self, text: &str) {
        if self.in_paragraph && !self.in_comment && self.cell.shown.len() <= limits::CELL_BYTES {
            self.cell.shown.push_str(text);
        }
    }

    fn open(&mut self, element: &Element, sheets: &mut Sheets) -> Result<(), Failure> {
        match element.name() {
            "style" => self.style = element.attribute("name").unwrap_or_default(),
            "table-properties" if element.attribute("display").as_deref() == Some("false") => {
                self.hidden_styles.insert(self.style.clone());
            }
            "table" => {
                let style = element.attribute("style-name").unwrap_or_default();
                let name = element.attribute("name").unwrap_or_default();
                self.sheet = sheets.begin(&name, !self.hidden_styles.contains(&style))?;
                self.row = 0;
            }
            "table-row" => {
                self.row_repeats = element.number("number-rows-repeated")?.unwrap_or(1);
                self.column = 0;
            }
            "table-cell" | "covered-table-cell" => {
                let values = ["value", "date-value", "boolean-value"];
                self.cell = Cell {
                    kind: element.attribute("value-type"),
                    value: values.into_iter().find_map(|name| element.attribute(name)),
                    is_formula: element.attribute("formula").is_some(),
                    repeats: element.number("number-columns-repeated")?.unwrap_or(1),
                    rows: element.number("number-rows-spanned")?.unwrap_or(1),
                    shown: String::new(),
                };
            }
            "annotation" => self.in_comment = true,
            "p" | "s" | "tab" | "line-break" => {
                self.in_paragraph = true;
                // A formula that gives empty text has a paragraph, and one with no value has none.
                self.cell.kind.get_or_insert_with(|| "string".into());
                self.show(" ");
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, sheets: &mut Sheets) -> Result<(), Failure> {
        match name {
            "p" => self.in_paragraph = false,
            "annotation" => self.in_comment = false,
            "table-cell" | "covered-table-cell" => {
                let text = self.cell.spell();
                if name == "table-cell" && !text.is_empty() && self.cell.repeats > 0 {
                    self.cells.push((self.column, self.cell.repeats, self.cell.rows, text));
                }
                self.column = self.column.saturating_add(self.cell.repeats);
            }
            "table-row" => self.end_row()?,
            "table" => self.sheet.take().map_or(Ok(()), |sheet| sheets.end(sheet))?,
            _ => {}
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Failure> {
        let (cells, next) =
            (std::mem::take(&mut self.cells), self.row.saturating_add(self.row_repeats));
        let rows = std::mem::replace(&mut self.row, next)..next;
        let Some(sheet) = self.sheet.as_mut().filter(|_| !cells.is_empty()) else { return Ok(()) };
        for row in rows {
            for (first, repeats, spanned, text) in &cells {
                for column in *first..first.saturating_add(*repeats) {
                    let last_row = row.saturating_add(spanned.saturating_sub(1));
                    sheet.put((row, column), text.clone(), last_row)?;
                }
            }
        }
        Ok(())
    }
}
