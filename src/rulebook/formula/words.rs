//! A formula in plain English.

use super::{Expr, Function, Name, Row};
use crate::market::Value;
use crate::rulebook::{Rulebook, Settings};
use crate::text;

/// Says a rulebook's formulas with its labels, and with the parameters' values in their place.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub rulebook: &'a Rulebook,
    pub settings: &'a Settings,
}

/// How tightly a phrase holds together. A looser one is bracketed inside a tighter one.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Hold {
    Clause,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

impl Wording<'_> {
    pub fn say(&self, formula: &Expr) -> String {
        self.phrase(&formula.live(self.settings)).0
    }

    pub fn label(&self, name: &Name) -> String {
        match name {
            Name::Parameter(name) => match self.rulebook.parameter(name) {
                Some(parameter) if parameter.optional && self.settings.get(name).is_blank() => {
                    format!("the {}", parameter.label.to_lowercase())
                }
                Some(parameter) => parameter.show(self.settings.get(name)),
                None => name.to_string(),
            },
            Name::Defined(position) => self.rulebook.definitions[*position].label.clone(),
            Name::BuiltIn(built_in) => built_in.label().into(),
            Name::Imported(field) => field.to_string(),
        }
    }

    fn within(&self, formula: &Expr, least: Hold) -> String {
        let (words, hold) = self.phrase(formula);
        if hold < least { format!("({words})") } else { words }
    }

    fn phrase(&self, formula: &Expr) -> (String, Hold) {
        match formula {
            Expr::Literal(Value::Number(number)) => (text::trimmed(*number, 9), Hold::Atom),
            Expr::Literal(Value::Blank) => ("unknown".into(), Hold::Atom),
            Expr::Literal(value) => (value.to_string(), Hold::Atom),
            Expr::Name(name) => (self.label(name), Hold::Atom),
            Expr::Call(Function::Row(row), arguments) => self
                .operator(*row, arguments)
                .unwrap_or_else(|| self.function(Function::Row(*row), arguments)),
            Expr::Call(function, arguments) => self.function(*function, arguments),
        }
    }

    fn operator(&self, row: Row, arguments: &[Expr]) -> Option<(String, Hold)> {
        let (first, rest) = arguments.split_first()?;
        let infix = |word: &str, hold: Hold, right: Hold| {
            Some((
                format!(
                    "{} {word} {}",
                    self.within(first, hold),
                    self.within(rest.first()?, right)
                ),
                hold,
            ))
        };
        let compared = |word: &str| infix(word, Hold::Comparison, Hold::Sum);
        match (row, rest) {
            (Row::Add, _) => infix("+", Hold::Sum, Hold::Sum),
            (Row::Subtract, _) => infix("-", Hold::Sum, Hold::Product),
            (Row::Multiply, _) => infix("×", Hold::Product, Hold::Product),
            (Row::Divide, _) => infix("/", Hold::Product, Hold::Atom),
            (Row::Power, _) => infix("^", Hold::Atom, Hold::Atom),
            (Row::Equal, _) => compared("is"),
            (Row::NotEqual, _) => compared("is not"),
            (Row::Less, _) => compared("is below"),
            (Row::AtMost, _) => compared("is at most"),
            (Row::Greater, _) => compared("is above"),
            (Row::AtLeast, _) => compared("is at least"),
            (Row::And, _) => infix("and", Hold::And, Hold::And),
            (Row::Or, _) => infix("or", Hold::Or, Hold::Or),
            (Row::Negate, _) => Some((format!("-{}", self.within(first, Hold::Atom)), Hold::Atom)),
            (Row::Not, _) => {
                Some((format!("not {}", self.within(first, Hold::Atom)), Hold::Comparison))
            }
            (Row::Flag, _) => Some(self.phrase(first)),
            (Row::If, [then]) => Some((
                format!("{} if {}", self.within(then, Hold::Or), self.within(first, Hold::Or)),
                Hold::Clause,
            )),
            (Row::NotIn, _) => {
                let choices =
                    text::list(rest.iter().map(|choice| self.within(choice, Hold::Sum)), "or");
                Some((
                    format!("{} is known and not {choices}", self.within(first, Hold::Sum)),
                    Hold::Or,
                ))
            }
            (Row::In, _) => {
                let choices =
                    text::list(rest.iter().map(|choice| self.within(choice, Hold::Sum)), "or");
                Some((
                    format!("{} is {choices}", self.within(first, Hold::Sum)),
                    if rest.len() > 1 { Hold::Or } else { Hold::Comparison },
                ))
            }
            _ => None,
        }
    }

    fn function(&self, function: Function, arguments: &[Expr]) -> (String, Hold) {
        let template = function.spelling().map_or("", |spelling| spelling.words);
        let least = if function == Function::Row(Row::If) { Hold::Or } else { Hold::Atom };
        let say = |(position, argument): (usize, &Expr)| {
            let is_window =
                matches!(function, Function::Measure(kind) if kind.window() == Some(position));
            match argument.constant(self.settings) {
                Some(Value::Number(closes)) if is_window => format!("{closes} closes"),
                _ => self.within(argument, least),
            }
        };
        let said: Vec<String> = arguments.iter().enumerate().map(say).collect();
        let all = match function {
            Function::Row(Row::WeightedAverage) => text::list(
                said.chunks_exact(2).map(|pair| format!("{} ({})", pair[0], pair[1])),
                "and",
            ),
            _ => text::list(&said, "and"),
        };
        let mut words = String::new();
        for (position, part) in template.split(['{', '}']).enumerate() {
            words += match part.parse::<usize>() {
                _ if position % 2 == 0 => part,
                Ok(argument) => said.get(argument).map_or("", String::as_str),
                Err(_) => &all,
            };
        }
        if let Function::Across(function) = function
            && let (_, Some(group)) = function.split_group(&said)
        {
            return (format!("{words} within its {group}"), Hold::Product);
        }
        let hold = match function {
            Function::Row(Row::Known) => Hold::Comparison,
            Function::Row(Row::If | Row::Clamp | Row::Round | Row::RoundDown | Row::ScoreOfZ) => {
                Hold::Clause
            }
            _ if template.contains(", ") || template.contains("{*}") => Hold::Clause,
            _ => Hold::Atom,
        };
        (words, hold)
    }
}
