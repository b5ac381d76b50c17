//! Settles what one cell leaves open from the rest of its column: the decimal mark, and the order of a date's parts.

use super::Table;
use super::rows::Row;
use crate::import::cells::number::{self, Readings};
use crate::import::cells::{DateOrder, Decimal, date};
use crate::import::files::Format;

/// How a table's cells are read. What is None was not settled, so only a cell that reads one way is taken.
#[derive(Clone, Debug, Default)]
pub struct Styles {
    /// By column.
    pub decimals: Vec<Option<Decimal>>,
    pub order: Option<DateOrder>,
    /// What was settled, and by what, for the user to check.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct Marks {
    point: usize,
    comma: usize,
    /// Cells such as `1.234`, and such as `1,234`.
    open_point: usize,
    open_comma: usize,
}

impl Marks {
    fn see(&mut self, cell: &str) {
        if !cell.contains(['.', ',']) {
            return;
        }
        match number::readings(cell) {
            Readings::Only(Decimal::Point, _) => self.point += 1,
            Readings::Only(Decimal::Comma, _) => self.comma += 1,
            Readings::Differ if cell.contains('.') => self.open_point += 1,
            Readings::Differ => self.open_comma += 1,
            Readings::Same(_) | Readings::Neither => {}
        }
    }

    /// A cell that contradicts the majority is then refused on its own line.
    fn shown(&self) -> Option<Decimal> {
        match (self.point, self.comma) {
            (0, 0) => None,
            (point, comma) if point >= comma => Some(Decimal::Point),
            _ => Some(Decimal::Comma),
        }
    }

    fn is_open(&self) -> bool {
        self.open_point + self.open_comma > 0 && self.shown().is_none()
    }
}

pub struct Survey<'a> {
    dates: &'a [usize],
    numbers: &'a [usize],
    marks: Vec<Marks>,
    /// For each of [`DateOrder::ALL`], the dates that only another order can read.
    failures: [usize; 3],
    open_dates: bool,
}

impl<'a> Survey<'a> {
    pub fn new(dates: &'a [usize], numbers: &'a [usize]) -> Self {
        let marks = vec![Marks::default(); numbers.len()];
        Self { dates, numbers, marks, failures: [0; 3], open_dates: false }
    }

    pub fn see(&mut self, row: &Row) {
        for cell in self.dates.iter().map(|column| row.cell(*column)) {
            let readings = if date::iso(cell).is_some() { continue } else { date::readings(cell) };
            if readings != [None; 3] {
                self.open_dates |= date::agreed(readings).is_none();
                for (failures, reading) in self.failures.iter_mut().zip(readings) {
                    *failures += usize::from(reading.is_none());
                }
            }
        }
        for (column, marks) in self.numbers.iter().zip(&mut self.marks) {
            marks.see(row.cell(*column));
        }
    }

    /// The orders that read the most dates.
    fn orders(&self) -> Vec<DateOrder> {
        let fewest = self.failures.iter().min();
        let fits = |order: &DateOrder| Some(&self.failures[*order as usize]) == fewest;
        DateOrder::ALL.into_iter().filter(fits).collect()
    }

    /// Whether something has been met that only more rows can settle.
    pub fn wants_more(&self) -> bool {
        (self.open_dates && self.orders().len() > 1) || self.marks.iter().any(Marks::is_open)
    }

    /// Whether the rows so far show how every column is read.
    pub fn is_decided(&self) -> bool {
        (self.dates.is_empty() || self.orders().len() == 1)
            && self.marks.iter().all(|marks| marks.shown().is_some())
    }

    /// What the user said decides the cells that read two ways, and a cell that contradicts it is refused. Failing that
    /// the column itself decides, and then the file's other columns.
    pub fn settle(self, table: &Table) -> Styles {
        let mut styles = Styles { decimals: vec![None; table.width()], ..Styles::default() };
        let orders = self.orders();
        let said = table
            .mapping
            .dates
            .filter(|given| self.open_dates || (orders.len() > 1 && orders.contains(given)));
        styles.order = said.or(orders.first().copied().filter(|_| orders.len() == 1));
        if let Some(order) = styles.order.filter(|_| self.open_dates || orders.len() == 1) {
            let why = if said.is_none() { "the file shows" } else { "you said" };
            styles.notes.push(format!("Dates are read {}, as {why}.", order.label()));
        }
        let mut unread = Marks::default();
        if self.marks.iter().any(Marks::is_open) {
            let columns = (0..table.width())
                .filter(|column| !self.numbers.contains(column) && !self.dates.contains(column));
            columns.flat_map(|column| table.sample(column)).for_each(|cell| unread.see(cell));
        }
        let mut shown = self.marks.iter().chain([&unread]).filter_map(Marks::shown);
        let first = shown.next();
        let divided = shown.any(|decimal| Some(decimal) != first);
        for (column, marks) in self.numbers.iter().zip(&self.marks) {
            // Programs that part cells with commas write 1.234 with a decimal point.
            let by_custom =
                table.header.delimiter == b',' && marks.open_comma == 0 && marks.open_point > 0;
            let typed = by_custom && table.source.format == Format::Parquet;
            let decimal = (table
                .mapping
                .decimal
                .filter(|_| !typed && marks.open_point + marks.open_comma > 0))
            .or(marks.shown())
            .or(typed.then_some(Decimal::Point))
            .or(table.mapping.decimal)
            .or(first.filter(|_| !divided))
            .or((by_custom && !divided).then_some(Decimal::Point));
            styles.decimals[*column] = decimal;
            let thousands = match decimal {
                Some(Decimal::Point) if marks.open_comma > 0 => "comma",
                Some(Decimal::Comma) if marks.open_point > 0 => "point",
                _ => continue,
            };
            if marks.is_open() && table.mapping.decimal.is_none() {
                let heading = &table.header.headings[*column].text;
                styles.notes.push(format!(
                    "In {heading} a {thousands} marks thousands, going by the other columns."
                ));
            }
        }
        if styles.decimals.contains(&Some(Decimal::Comma)) {
            styles.notes.push("Numbers are read with a decimal comma.".into());
        }
        styles
    }
}
