use std::fmt;
use std::sync::Arc;

/// The value of a field, a parameter or a formula. A number is always finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// Unknown.
    #[default]
    Blank,
    Flag(bool),
    Number(f64),
    Text(Arc<str>),
}

impl Value {
    /// Blank unless `number` is finite.
    pub fn finite(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Blank }
    }

    /// Blank if `text` is empty.
    pub fn text(text: &str) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text.into()) }
    }

    /// Reads a value typed into an override or a setting: `0.05`, `5%`, `true`, `none`, or other text.
    pub fn typed(text: &str) -> Self {
        let text = text.trim();
        // Moving the exponent keeps 4.8% and 0.048 the same double, which dividing by 100 does not.
        let number = match text.strip_suffix('%') {
            Some(percent) => format!("{}e-2", percent.trim()).parse::<f64>(),
            None => text.parse(),
        };
        match (text.to_ascii_lowercase().as_str(), number) {
            ("" | "none" | "blank", _) => Self::Blank,
            ("true" | "yes", _) => Self::Flag(true),
            ("false" | "no", _) => Self::Flag(false),
            (_, Ok(number)) if number.is_finite() => Self::Number(number),
            _ => Self::text(text),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Blank)
    }
}

impl From<Option<f64>> for Value {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Blank, Self::finite)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank => Ok(()),
            Self::Flag(flag) => flag.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
