//! The conditions of `--where`, bound to one table's columns.

use std::cmp::Ordering;

use super::rows::Row;
use super::survey::Survey;
use super::{Table, edges};
use crate::import::cells::number::{self, Readings};
use crate::import::cells::{DateOrder, Decimal, date, vocabulary};
use crate::import::condition::{Condition, Literal, Operator, Test};
use crate::import::problem::Problem;
use crate::import::settings::{DATES, DECIMAL};
use crate::market::Date;

enum Wanted {
    /// In lower case.
    Text(String),
    Number(f64),
    Date(Date),
}

impl Wanted {
    fn of(literal: &Literal, operator: Operator) -> Self {
        let is_ordered = !matches!(operator, Operator::In | Operator::NotIn);
        let is_text = matches!(operator, Operator::Contains | Operator::Lacks)
            || (literal.is_quoted && !is_ordered);
        match (date::iso(&literal.text), number::parse(&literal.text, Decimal::Point)) {
            (Some(date), _) if !is_text => Self::Date(date),
            (_, Some(figure)) if !is_text => Self::Number(figure.value),
            _ => Self::Text(literal.text.to_lowercase()),
        }
    }
}

struct Bound {
    column: usize,
    operator: Operator,
    values: Vec<Wanted>,
    decimal: Option<Decimal>,
    order: Option<DateOrder>,
}

impl Bound {
    /// None if the cell is no number, or no date, and the value is.
    fn compare(&self, cell: &str, wanted: &Wanted) -> Option<Ordering> {
        match wanted {
            Wanted::Text(text) => Some(cell.to_lowercase().cmp(text)),
            Wanted::Number(value) => match number::readings(cell) {
                Readings::Same(figure) | Readings::Only(_, figure) => figure,
                _ => number::parse(cell, self.decimal?)?,
            }
            .value
            .partial_cmp(value),
            Wanted::Date(day) => {
                let readings = date::readings(cell);
                Some(date::agreed(readings).or_else(|| readings[self.order? as usize])?.cmp(day))
            }
        }
    }

    fn passes(&self, cell: &str) -> bool {
        let any = |holds: fn(Ordering) -> bool| {
            self.values.iter().any(|wanted| self.compare(cell, wanted).is_some_and(holds))
        };
        let contains = |wanted: &Wanted| matches!(wanted, Wanted::Text(text) if cell.to_lowercase().contains(text));
        match self.operator {
            Operator::In => any(Ordering::is_eq),
            Operator::NotIn => !any(Ordering::is_eq),
            Operator::Contains => self.values.iter().any(contains),
            Operator::Lacks => !self.values.iter().any(contains),
            Operator::Below => any(Ordering::is_lt),
            Operator::AtMost => any(Ordering::is_le),
            Operator::Above => any(Ordering::is_gt),
            Operator::AtLeast => any(Ordering::is_ge),
        }
    }
}

/// The conditions whose columns the table has. Each is alternatives, of tests that must all pass.
#[derive(Default)]
pub struct Filter {
    conditions: Vec<Vec<Vec<Bound>>>,
    /// As they were written.
    pub applied: Vec<String>,
}

impl Filter {
    #[inline]
    pub fn keeps(&self, row: &Row) -> bool {
        let passes = |test: &Bound| test.passes(row.cell(test.column));
        self.conditions.iter().all(|any| any.iter().any(|all| all.iter().all(passes)))
    }
}

impl Table<'_> {
    /// By its heading, its letter as in `@C`, or the name that it is read under.
    fn column_named(&self, name: &str) -> Option<usize> {
        if let Some(column) = name.strip_prefix('@').and_then(edges::lettered) {
            return column.checked_sub(self.header.columns.start).filter(|at| *at < self.width());
        }
        let (headings, key) = (&self.header.headings, vocabulary::key(name));
        let role = super::ROLES.iter().find(|(_, known, _)| *known == name);
        let is_like = |text: &str| !key.is_empty() && vocabulary::key(text) == key;
        (headings.iter().position(|heading| heading.text.eq_ignore_ascii_case(name)))
            .or_else(|| headings.iter().position(|heading| is_like(&heading.text)))
            .or_else(|| headings.iter().position(|heading| is_like(&heading.name)))
            .or_else(|| self.column(role?.0))
    }

    /// The whole column settles how its numbers and dates are read, before any row is left out.
    fn bind(&self, test: &Test, column: usize) -> Result<Bound, Problem> {
        let values: Vec<Wanted> =
            test.values.iter().map(|literal| Wanted::of(literal, test.operator)).collect();
        let if_any =
            |is: fn(&Wanted) -> bool| Vec::from_iter(values.iter().any(is).then_some(column));
        let dates = if_any(|wanted| matches!(wanted, Wanted::Date(_)));
        let numbers = if_any(|wanted| matches!(wanted, Wanted::Number(_)));
        let mut survey = Survey::new(&dates, &numbers);
        self.each_row_while(&mut survey, Survey::see, |survey| !survey.is_decided());
        let is_open = survey.wants_more();
        let styles = survey.settle(self);
        let (decimal, order) = (styles.decimals[column], styles.order);
        if is_open && decimal.is_none() && order.is_none() {
            let problem = self.problem("its cells read two ways, so they cannot be compared");
            let setting = if dates.is_empty() { &DECIMAL } else { &DATES };
            return Err(problem.under(&self.label(column)).asking(setting));
        }
        Ok(Bound { column, operator: test.operator, values, decimal, order })
    }

    pub(super) fn bound_filter(&self) -> Result<Filter, Problem> {
        let mut filter = Filter::default();
        for text in &self.mapping.r#where {
            let Condition(any) = Condition::parse(text).map_err(|cause| self.problem(cause))?;
            if any.iter().flatten().any(|test| self.column_named(&test.column).is_none()) {
                continue;
            }
            let bind = |test: &Test| self.bind(test, self.column_named(&test.column).unwrap_or(0));
            let all = |tests: &Vec<Test>| tests.iter().map(bind).collect();
            filter.conditions.push(any.iter().map(all).collect::<Result<_, _>>()?);
            filter.applied.push(text.clone());
        }
        Ok(filter)
    }
}
