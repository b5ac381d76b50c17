//! A rulebook's formula as a spreadsheet's.

use super::grid::{Grid, Known, Term};
use crate::engine::Trace;
use crate::market::Sec;
use crate::report;
use crate::rulebook::Expr;
use crate::rulebook::formula::{Across, BuiltIn, Function, Name, Row, as_number};
use crate::sheet::{Cell, Unit};

pub struct Translator<'a> {
    pub trace: &'a Trace,
    /// The constituents, in the order of the rows.
    pub secs: &'a [Sec],
    pub grid: Grid,
    pub known: Known,
}

impl Translator<'_> {
    /// None for a formula that has no plain equivalent.
    pub fn term(&mut self, formula: &Expr) -> Option<Term> {
        match formula {
            Expr::Literal(value) => {
                let number = value.number()?;
                Some(Term::constant(number.to_string(), number, self.grid.rows()))
            }
            Expr::Name(name) => self.name(name),
            Expr::Call(Function::Row(function), arguments) => self.call(*function, arguments),
            Expr::Call(Function::Across(Across::Share), arguments) => match &arguments[..] {
                [Expr::Name(name)] if !matches!(name, Name::Parameter(_)) => {
                    Some(bracketed(self.name(name)?.share_of_total()))
                }
                _ => None,
            },
            Expr::Call(..) => None,
        }
    }

    /// A parameter's cell, or else a column, which is added when it is first named.
    pub fn name(&mut self, name: &Name) -> Option<Term> {
        let trace = self.trace;
        if let Name::Parameter(name) = name {
            let label = &trace.rulebook.parameter(name)?.label;
            return Some(self.grid.input(label, None, trace.settings.number(name)?));
        }
        let (title, unit) = report::heading(trace, name);
        let key = format!("{name:?}");
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone());
        }
        let term = if *name == Name::BuiltIn(BuiltIn::FloatCap) {
            let market_cap = self.name(&Name::BuiltIn(BuiltIn::MarketCap))?;
            let float = self.name(&Name::BuiltIn(BuiltIn::Float))?;
            self.grid.worked(&title, unit, &market_cap.with(&float, "{a}*{b}", |a, b| a * b))
        } else {
            let number = |sec: &Sec| as_number(&trace.value(name, *sec)).ok().flatten();
            let numbers: Vec<f64> = self.secs.iter().map(number).collect::<Option<_>>()?;
            let unit = if unit.is_numeric() { unit } else { Unit::Number(4) };
            self.grid.given(&title, unit, numbers.into_iter().map(Cell::from).collect())
        };
        self.known.insert(key, term.clone());
        Some(term)
    }

    fn call(&mut self, function: Row, arguments: &[Expr]) -> Option<Term> {
        let (pattern, apply): (&str, fn(f64, f64) -> f64) = match function {
            Row::Add => ("({a}+{b})", |a, b| a + b),
            Row::Subtract => ("({a}-{b})", |a, b| a - b),
            Row::Multiply => ("{a}*{b}", |a, b| a * b),
            Row::Divide => ("({a}/({b}))", |a, b| a / b),
            Row::Power => ("POWER({a},{b})", libm::pow),
            Row::Min => ("MIN({a},{b})", f64::min),
            Row::Max => ("MAX({a},{b})", f64::max),
            Row::Sqrt => ("SQRT({a})", |a, _| a.sqrt()),
            Row::Abs => ("ABS({a})", |a, _| a.abs()),
            _ => return None,
        };
        let terms: Vec<Term> =
            arguments.iter().map(|each| self.term(each)).collect::<Option<_>>()?;
        match &terms[..] {
            [only] => Some(only.with(only, pattern, apply)),
            _ => terms.into_iter().reduce(|a, b| a.with(&b, pattern, apply)),
        }
    }
}

fn bracketed(term: Term) -> Term {
    Term { text: format!("({})", term.text), ..term }
}
