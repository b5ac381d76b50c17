//! A worksheet that is built a column at a time, each formula with the results that a spreadsheet should get.

use std::collections::BTreeMap;

use rust_xlsxwriter::column_number_to_name;

use crate::export::xlsx::Tab;
use crate::sheet::{Cell, Column, Row, Sheet, Unit};

pub const CALCULATION: &str = "Calculation";
pub const INPUTS: &str = "Calculation inputs";
/// Stands for the row's number in a formula.
const ROW: char = '#';

/// Part of a formula, and its result in each row.
#[derive(Clone)]
pub struct Term {
    pub text: String,
    pub values: Vec<f64>,
}

impl Term {
    pub fn constant(text: impl Into<String>, value: f64, rows: usize) -> Self {
        Self { text: text.into(), values: vec![value; rows] }
    }

    /// `pattern` has `{a}` for this term and `{b}` for the other.
    pub fn with(&self, other: &Self, pattern: &str, apply: fn(f64, f64) -> f64) -> Self {
        Self {
            text: pattern.replace("{a}", &self.text).replace("{b}", &other.text),
            values: self.values.iter().zip(&other.values).map(|(a, b)| apply(*a, *b)).collect(),
        }
    }

    /// Every row of a term that is one column: `$D$2:$D$101`.
    pub fn range(&self) -> String {
        let letters = self.text.trim_end_matches(ROW);
        format!("${letters}$2:${letters}${}", self.values.len() + 1)
    }

    /// Of a term that is one column.
    pub fn share_of_total(&self) -> Self {
        let total = format!("SUM({})", self.range());
        let total = Self::constant(total, self.values.iter().sum(), self.values.len());
        self.with(&total, "{a}/{b}", |a, b| a / b)
    }

    pub fn agrees_with(&self, values: &[f64]) -> bool {
        self.values
            .iter()
            .zip(values)
            .all(|(own, other)| (own - other).abs() <= 1e-10 * other.abs())
    }
}

/// The constituents, and beside them a short list of single figures.
pub struct Grid {
    names: Tab,
    inputs: Tab,
}

impl Grid {
    pub fn new(rows: usize) -> Self {
        let rows = vec![Row::default(); rows];
        let names = Sheet { title: CALCULATION.into(), columns: Vec::new(), rows };
        let columns = [("item", "Item", Unit::Text), ("value", "Value", Unit::Number(12))];
        Self { names: names.into(), inputs: Sheet::new(INPUTS, columns).into() }
    }

    pub fn rows(&self) -> usize {
        self.names.sheet.rows.len()
    }

    /// Adds a column of plain cells.
    pub fn given(&mut self, title: &str, unit: Unit, cells: Vec<Cell>) -> Term {
        let letters = column_number_to_name(self.names.sheet.columns.len() as u16);
        let values = cells.iter().map(|cell| cell.number().unwrap_or(f64::NAN)).collect();
        self.names.sheet.add_column(Column { key: title.into(), title: title.into(), unit }, cells);
        Term { text: format!("{letters}{ROW}"), values }
    }

    /// Adds a column with one formula for all.
    pub fn worked(&mut self, title: &str, unit: Unit, term: &Term) -> Term {
        let cells = term.values.iter().map(|value| (Some(term.text.clone()), (*value).into()));
        self.mixed(title, unit, cells.collect())
    }

    /// Adds a column in which a cell may be the result of its own formula.
    pub fn mixed(&mut self, title: &str, unit: Unit, cells: Vec<(Option<String>, Cell)>) -> Term {
        let (formulas, cells): (Vec<_>, Vec<_>) = cells.into_iter().unzip();
        let column = self.names.sheet.columns.len();
        let in_row = |(row, formula): (usize, Option<String>)| {
            Some(((row, column), formula?.replace(ROW, &(row + 2).to_string())))
        };
        self.names.formulas.extend(formulas.into_iter().enumerate().filter_map(in_row));
        self.given(title, unit, cells)
    }

    /// Adds a single figure, unless one with that label is there.
    pub fn input(&mut self, label: &str, formula: Option<String>, value: f64) -> Term {
        let Tab { sheet, formulas } = &mut self.inputs;
        let cells = [label.into(), value.into()];
        let known = sheet.rows.iter().position(|row| row.cells == cells);
        let row = known.unwrap_or(sheet.rows.len());
        if known.is_none() {
            sheet.push(cells);
            formulas.extend(formula.map(|formula| ((row, 1), formula)));
        }
        Term::constant(format!("'{INPUTS}'!$B${}", row + 2), value, self.rows())
    }

    pub fn finish(self) -> [Tab; 2] {
        [self.names, self.inputs]
    }
}

/// The columns that are in a grid already, by their titles.
pub type Known = BTreeMap<String, Term>;
