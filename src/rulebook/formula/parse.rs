//! Reads a formula. From loosest to tightest: `or`, `and`, `not`, comparisons, `+ -`, `* /`, a leading minus, `^`.

use super::token::{Token, tokens};
use super::{Across, BuiltIn, Expr, FUNCTIONS, Function, Name, Row};
use crate::market::Value;
use crate::text;

/// Together these bound the depth of a formula's tree, and so of every walk over it.
const MOST_NESTING: usize = 32;
const MOST_TOKENS: usize = 400;

type Parsed = Result<Expr, String>;

/// `resolve` says what a name stands for.
pub fn parse(formula: &str, resolve: &mut dyn FnMut(&str) -> Result<Name, String>) -> Parsed {
    let tokens = tokens(formula)?;
    if tokens.len() > MOST_TOKENS {
        return Err(format!(
            "a formula has at most {MOST_TOKENS} words, numbers and signs: give a part of this \
             one a name"
        ));
    }
    let mut parser = Parser { tokens: &tokens, depth: 0, resolve };
    let expr = parser.or()?;
    if parser.tokens.is_empty() {
        Ok(expr)
    } else {
        Err(parser.expected("an operator or the end of the formula"))
    }
}

struct Parser<'a> {
    tokens: &'a [(Token<'a>, &'a str)],
    depth: usize,
    resolve: &'a mut dyn FnMut(&str) -> Result<Name, String>,
}

fn call(function: Row, arguments: Vec<Expr>) -> Expr {
    Expr::Call(Function::Row(function), arguments)
}

impl Parser<'_> {
    /// Takes the next token if it is this sign or keyword.
    fn take(&mut self, wanted: &str) -> bool {
        let found = matches!(self.tokens.first(), Some((Token::Sign(word) | Token::Word(word), _)) if word.eq_ignore_ascii_case(wanted));
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    fn operator(&mut self, operators: &[(&str, Row)]) -> Option<Row> {
        operators.iter().find(|(sign, _)| self.take(sign)).map(|(_, function)| *function)
    }

    fn expected(&self, wanted: &str) -> String {
        match self.tokens.first() {
            Some((_, written)) => format!("expected {wanted}, but found `{written}`"),
            None => format!("expected {wanted}, but the formula ends"),
        }
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MOST_NESTING {
            return Err(format!(
                "a formula nests at most {MOST_NESTING} deep: give a part of this one a name"
            ));
        }
        self.depth += 1;
        let expr = part(self);
        self.depth -= 1;
        expr
    }

    fn chain(&mut self, operators: &[(&str, Row)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(function) = self.operator(operators) {
            left = call(function, vec![left, operand(self)?]);
        }
        Ok(left)
    }

    fn or(&mut self) -> Parsed {
        self.chain(&[("or", Row::Or)], |parser| parser.chain(&[("and", Row::And)], Self::not))
    }

    fn not(&mut self) -> Parsed {
        if self.take("not") {
            Ok(call(Row::Not, vec![self.nested(Self::not)?]))
        } else {
            self.comparison()
        }
    }

    fn comparison(&mut self) -> Parsed {
        use Row::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
        let left = self.sum()?;
        let signs = [
            ("==", Equal),
            ("=", Equal),
            ("!=", NotEqual),
            ("<>", NotEqual),
            ("<=", AtMost),
            (">=", AtLeast),
            ("<", Less),
            (">", Greater),
        ];
        if let Some(function) = self.operator(&signs) {
            return Ok(call(function, vec![left, self.sum()?]));
        }
        let negated = self.take("not");
        if !self.take("in") {
            return if negated { Err(self.expected("`in`")) } else { Ok(left) };
        }
        if !self.take("[") {
            return Err(self.expected("a list such as [\"US\", \"CA\"]"));
        }
        let function = if negated { Row::NotIn } else { Row::In };
        Ok(call(function, [left].into_iter().chain(self.list("]")?).collect()))
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Row::Add), ("-", Row::Subtract)], |parser| {
            parser.chain(&[("*", Row::Multiply), ("/", Row::Divide)], Self::signed)
        })
    }

    fn signed(&mut self) -> Parsed {
        if self.take("-") {
            return Ok(match self.nested(Self::signed)? {
                Expr::Literal(Value::Number(number)) => Expr::Literal(Value::Number(0.0 - number)),
                other => call(Row::Negate, vec![other]),
            });
        }
        let base = self.atom()?;
        if self.take("^") {
            Ok(call(Row::Power, vec![base, self.nested(Self::signed)?]))
        } else {
            Ok(base)
        }
    }

    fn atom(&mut self) -> Parsed {
        if self.take("(") {
            let inner = self.nested(Self::or)?;
            return if self.take(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        let is_keyword = |word: &str| {
            ["and", "or", "not", "in"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
        };
        let (token, rest) = match self.tokens.split_first() {
            Some(((Token::Word(word), _), _)) if is_keyword(word) => {
                return Err(self.expected("a value"));
            }
            Some(((token, _), rest)) if !matches!(token, Token::Sign(_)) => (token, rest),
            _ => return Err(self.expected("a value")),
        };
        self.tokens = rest;
        match token {
            Token::Number(number) => Ok(Expr::Literal(Value::Number(*number))),
            Token::Text(text) | Token::Sign(text) => Ok(Expr::Literal(Value::text(text))),
            Token::Word(word) if self.take("(") => self.function(&word.to_lowercase()),
            Token::Word(word) => match word.to_lowercase().as_str() {
                "true" => Ok(Expr::Literal(Value::Flag(true))),
                "false" => Ok(Expr::Literal(Value::Flag(false))),
                name => (self.resolve)(name).map(Expr::Name),
            },
        }
    }

    fn function(&mut self, name: &str) -> Parsed {
        let arguments = self.list(")")?;
        if name == "field" {
            return match arguments.as_slice() {
                [Expr::Literal(Value::Text(field))] => {
                    Ok(Expr::Name(Name::Imported(text::words(field).replace(' ', "_").into())))
                }
                _ => Err("`field` takes the name of one imported column, in quotes".into()),
            };
        }
        if let Some((built_in, ..)) = BuiltIn::CALLED.iter().find(|(_, known, _)| *known == name) {
            if !arguments.is_empty() {
                return Err(format!("`{name}` takes no argument"));
            }
            return Ok(Expr::Name(Name::BuiltIn(*built_in)));
        }
        let spelling =
            FUNCTIONS.iter().find(|spelling| spelling.name == name).ok_or_else(|| {
                format!(
                    "there is no function `{name}`.{}",
                    text::did_you_mean(name, FUNCTIONS.iter().map(|spelling| spelling.name))
                )
            })?;
        let (fewest, most) = spelling.arguments;
        if !(fewest..=most).contains(&arguments.len()) {
            let bound = if fewest == most {
                ""
            } else if arguments.len() < fewest {
                "at least "
            } else {
                "at most "
            };
            let wanted = text::count(arguments.len().clamp(fewest, most), "argument");
            return Err(format!("`{name}` takes {bound}{wanted}, not {}", arguments.len()));
        }
        if spelling.function == Function::Row(Row::WeightedAverage)
            && !arguments.len().is_multiple_of(2)
        {
            return Err("`weighted_average` takes pairs: a value, then its weight".into());
        }
        if let Function::Across(function) = spelling.function
            && let (_, Some(Expr::Literal(group))) = function.split_group(&arguments)
        {
            return Err(format!(
                "the last argument of `{name}` here is the column to group by, such as sector, \
                 and not `{group}`"
            ));
        }
        if matches!(spelling.function, Function::Across(Across::Quantile | Across::Winsorise)) {
            for argument in &arguments[1..fewest] {
                if let Expr::Literal(Value::Number(number)) = argument
                    && *number > 1.0
                {
                    return Err(not_a_quantile(*number));
                }
            }
        }
        Ok(Expr::Call(spelling.function, arguments))
    }

    /// Values between commas, up to `close`.
    fn list(&mut self, close: &str) -> Result<Vec<Expr>, String> {
        let mut items = Vec::new();
        while !self.take(close) {
            if !items.is_empty() && !self.take(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(self.nested(Self::or)?);
        }
        Ok(items)
    }
}

pub fn not_a_quantile(number: f64) -> String {
    format!("a quantile is a fraction from 0 to 1, such as 0.05 or 5%, and not {number}")
}
