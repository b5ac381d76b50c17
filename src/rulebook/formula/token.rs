//! Cuts a formula into words, numbers, quoted text and signs.

use crate::market::Value;

/// Longer signs come first, so that `<=` is not read as `<` and `=`.
const SIGNS: [&str; 18] =
    ["==", "!=", "<>", "<=", ">=", "<", ">", "=", "+", "-", "*", "/", "^", "(", ")", "[", "]", ","];

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    Number(f64),
    Text(&'a str),
    Sign(&'static str),
}

/// Each token with the text that it was read from.
pub fn tokens(formula: &str) -> Result<Vec<(Token<'_>, &str)>, String> {
    let mut tokens = Vec::new();
    let mut rest = formula.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) = if first == '"' || first == '\'' {
            let length = rest[1..]
                .find(first)
                .ok_or_else(|| format!("the text that starts at {rest} has no closing {first}"))?;
            (Token::Text(&rest[1..=length]), length + 2)
        } else if first.is_ascii_digit() || first == '.' {
            number(rest)?
        } else if first.is_alphabetic() || first == '_' {
            let length =
                rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            (Token::Word(&rest[..length]), length)
        } else {
            let sign =
                SIGNS.into_iter().find(|sign| rest.starts_with(sign)).ok_or_else(
                    || match first {
                        '&' | '|' | '!' => {
                            format!("`{first}` has no meaning in a formula: write and, or, not")
                        }
                        _ => format!("`{first}` has no meaning in a formula"),
                    },
                )?;
            (Token::Sign(sign), sign.len())
        };
        tokens.push((token, &rest[..length]));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// `0.05`, `5%`, `1e9` or `250_000`.
fn number(text: &str) -> Result<(Token<'_>, usize), String> {
    let bytes = text.as_bytes();
    let continues = |at: usize| match bytes[at] {
        b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'%'),
    };
    let length = (1..bytes.len()).find(|at| !continues(*at)).unwrap_or(bytes.len());
    let written = &text[..length];
    let number = Value::typed(&written.replace('_', ""))
        .number()
        .ok_or_else(|| format!("`{written}` is not a number"))?;
    Ok((Token::Number(number), length))
}
