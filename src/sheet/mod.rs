//! A typed table. Screens draw it, commands print it and exports write it, so the three always agree.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::market::{Date, Id, Value};
use crate::step::Step;
use crate::text;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    pub title: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// The name in csv and json, which scripts rely on.
    pub key: String,
    /// The heading for people.
    pub title: String,
    pub unit: Unit,
}

/// How people are shown a column's numbers. Files get every digit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Text,
    /// Text that scripts rely on. Where people have other words for a value, it is listed here with them.
    Coded(&'static [(&'static str, &'static str)]),
    Date,
    /// With so many decimals.
    Number(usize),
    /// A fraction, shown as a percentage with so many decimals.
    Percent(usize),
    /// A large amount: 1.20bn.
    Amount,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub cells: Vec<Cell>,
    /// The security that the row is about.
    pub subject: Option<Id>,
    pub tone: Tone,
    /// A line that a screen draws under this row while the table is in its own order.
    pub rule_below: Option<String>,
}

/// What a row or a note means to the reader. Its text always says the same, so colour is never the only signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    /// Out of the running.
    Muted,
    Added,
    Removed,
    /// Needs judgement.
    Attention,
    /// Departs from the rulebook.
    Departure,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cell {
    #[default]
    Blank,
    Text(Arc<str>),
    Integer(i64),
    /// Always finite.
    Number(f64),
    Date(Date),
    Flag(bool),
}

impl Sheet {
    /// Columns are (key, title, unit).
    pub fn new<K: Into<String>, T: Into<String>>(
        title: impl Into<String>,
        columns: impl IntoIterator<Item = (K, T, Unit)>,
    ) -> Self {
        let columns = columns
            .into_iter()
            .map(|(key, title, unit)| Column { key: key.into(), title: title.into(), unit })
            .collect();
        Self { title: title.into(), columns, rows: Vec::new() }
    }

    /// Adds a plain row, and returns it to be given a subject or a tone.
    pub fn push(&mut self, cells: impl IntoIterator<Item = Cell>) -> &mut Row {
        let at = self.rows.len();
        self.rows.push(Row { cells: cells.into_iter().collect(), ..Row::default() });
        debug_assert_eq!(self.rows[at].cells.len(), self.columns.len(), "a row of {}", self.title);
        &mut self.rows[at]
    }

    /// Adds a column on the right, with a cell for each row.
    pub fn add_column(&mut self, column: Column, cells: impl IntoIterator<Item = Cell>) {
        self.columns.push(column);
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.cells.push(cell));
    }

    pub fn remove_column(&mut self, at: usize) {
        self.columns.remove(at);
        for row in &mut self.rows {
            row.cells.remove(at);
        }
    }

    /// The same table with the columns of these keys first, in this order.
    pub fn led_by(mut self, keys: &[&str]) -> Self {
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by_key(|at| {
            keys.iter().position(|key| *key == self.columns[*at].key).unwrap_or(keys.len())
        });
        self.columns = order.iter().map(|at| self.columns[*at].clone()).collect();
        for row in &mut self.rows {
            row.cells = order.iter().map(|at| std::mem::take(&mut row.cells[*at])).collect();
        }
        self
    }

    /// Adds a column that says the same on every row, so that no row can be copied without it.
    pub fn mark_rows(&mut self, key: &str, title: &str, words: &str) {
        let column = Column { key: key.into(), title: title.into(), unit: Unit::Text };
        self.add_column(column, std::iter::repeat(words.into()));
    }
}

impl Row {
    pub fn about(&mut self, id: &Id) -> &mut Self {
        self.subject = Some(id.clone());
        self
    }

    pub fn toned(&mut self, tone: Tone) -> &mut Self {
        self.tone = tone;
        self
    }
}

impl Unit {
    pub const STEP: Self = Self::Coded(&Step::NAMES);

    /// A text cell as people read it.
    pub fn words(self, text: &str) -> &str {
        match self {
            Self::Coded(codes) => {
                codes.iter().find(|(code, _)| *code == text).map_or(text, |(_, words)| words)
            }
            _ => text,
        }
    }

    /// Numbers line up on the right.
    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::Text | Self::Coded(_) | Self::Date)
    }

    pub fn show(self, number: f64) -> String {
        match self {
            Self::Number(decimals) => text::grouped(number, decimals),
            Self::Percent(decimals) => text::percent(number, decimals),
            Self::Amount => text::compact(number),
            Self::Text | Self::Coded(_) | Self::Date => text::trimmed(number, 6),
        }
    }
}

impl Cell {
    /// The cell for people: one line, safe for a terminal.
    pub fn show(&self, unit: Unit) -> String {
        match self {
            Self::Blank => String::new(),
            Self::Text(words) => text::printable(unit.words(words)).into_owned(),
            Self::Integer(integer) => text::grouped(*integer as f64, 0),
            Self::Number(number) => unit.show(*number),
            Self::Date(date) => date.to_string(),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(*integer as f64),
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// A total order for sorting a column: numbers, dates, flags, text without regard to case, then blanks.
    pub fn order(&self, other: &Self) -> Ordering {
        let kind = |cell: &Self| match cell {
            Self::Integer(_) | Self::Number(_) => 0,
            Self::Date(_) => 1,
            Self::Flag(_) => 2,
            Self::Text(_) => 3,
            Self::Blank => 4,
        };
        match (self, other, self.number().zip(other.number())) {
            (_, _, Some((a, b))) => a.total_cmp(&b),
            (Self::Date(a), Self::Date(b), _) => a.cmp(b),
            (Self::Flag(a), Self::Flag(b), _) => a.cmp(b),
            (Self::Text(a), Self::Text(b), _) => {
                a.chars().flat_map(char::to_lowercase).cmp(b.chars().flat_map(char::to_lowercase))
            }
            _ => kind(self).cmp(&kind(other)),
        }
    }
}

impl From<&str> for Cell {
    fn from(words: &str) -> Self {
        if words.is_empty() { Self::Blank } else { Self::Text(words.into()) }
    }
}

impl From<String> for Cell {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl From<&Id> for Cell {
    fn from(id: &Id) -> Self {
        (**id).into()
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Blank }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Integer(count as i64)
    }
}

impl From<Date> for Cell {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        match value {
            Value::Blank => Self::Blank,
            Value::Flag(flag) => Self::Flag(*flag),
            Value::Number(number) => Self::Number(*number),
            Value::Text(words) => Self::Text(words.clone()),
        }
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}
