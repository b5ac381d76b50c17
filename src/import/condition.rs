//! The text of `--where`: `SERIES == "EQ" and Weight (%) > 0`.

/// One comparison of a column with one value or several.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub column: String,
    pub operator: Operator,
    pub values: Vec<Literal>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub text: String,
    /// In quotation marks it is text, even if it looks like a number.
    pub is_quoted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    In,
    NotIn,
    Contains,
    Lacks,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// Of two that start alike, the longer comes first.
const OPERATORS: [(&str, Operator); 12] = [
    ("==", Operator::In),
    ("!=", Operator::NotIn),
    ("<>", Operator::NotIn),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("=", Operator::In),
    ("<", Operator::Below),
    (">", Operator::Above),
    (" not in ", Operator::NotIn),
    (" not contains ", Operator::Lacks),
    (" in ", Operator::In),
    (" contains ", Operator::Contains),
];

const QUOTES: [char; 3] = ['"', '\'', '`'];

/// A row is kept if it passes all of the tests in any one list.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition(pub Vec<Vec<Test>>);

impl Condition {
    pub fn parse(text: &str) -> Result<Self, String> {
        let all = |part: &str| split(part, &[" and ", "&&"]).into_iter().map(test).collect();
        split(text, &[" or ", "||"]).into_iter().map(all).collect::<Result<_, _>>().map(Self)
    }

    /// The text that keeps the rows in which a column holds a value, or those in which it does not.
    pub fn spell(column: &str, is_equal: bool, value: &str) -> String {
        let quote = |text: &str| {
            let mark = QUOTES.into_iter().find(|mark| !text.contains(*mark)).unwrap_or('"');
            format!("{mark}{text}{mark}")
        };
        let is_bare =
            column.chars().all(|letter| letter.is_alphanumeric() || "_@".contains(letter));
        let column = if is_bare { column.to_owned() } else { quote(column) };
        format!("{column} {} {}", if is_equal { "==" } else { "!=" }, quote(value))
    }
}

/// Where `marks` stand outside quotations, each with its place in `marks`. An apostrophe within a word opens none.
fn find(text: &str, marks: &[&str]) -> Vec<(usize, usize)> {
    let (mut found, mut open, mut resume, mut before) = (Vec::new(), None, 0, ' ');
    for (at, letter) in text.char_indices() {
        let is_here = |mark: &&str| {
            text[at..].get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark))
        };
        match (open, marks.iter().position(is_here)) {
            (Some(quote), _) => open = open.filter(|_| letter != quote),
            (None, _) if QUOTES.contains(&letter) && !before.is_alphanumeric() => {
                open = Some(letter);
            }
            (None, Some(which)) if at >= resume => {
                found.push((at, which));
                resume = at + marks[which].len();
            }
            _ => {}
        }
        before = letter;
    }
    found
}

fn split<'a>(text: &'a str, marks: &[&str]) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (at, which) in find(text, marks) {
        parts.push(&text[start..at]);
        start = at + marks[which].len();
    }
    parts.push(&text[start..]);
    parts
}

fn literal(text: &str) -> Result<Literal, String> {
    let text = text.trim();
    let inner = QUOTES.iter().find_map(|mark| text.strip_prefix(*mark)?.strip_suffix(*mark));
    match inner {
        Some(inner) => Ok(Literal { text: inner.to_owned(), is_quoted: true }),
        None if text.is_empty() => Err("a column or a value is missing. A blank is \"\"".into()),
        None if text.starts_with(QUOTES) => Err(format!("the quotation in {text} is not closed")),
        None if text.contains(['=', '<', '>']) => Err(format!("{text} needs quotation marks")),
        None => Ok(Literal { text: text.to_owned(), is_quoted: false }),
    }
}

fn test(text: &str) -> Result<Test, String> {
    let found = find(text, &OPERATORS.map(|(mark, _)| mark));
    // A heading may have the word `in`, and none has `==`.
    let sign = found.iter().find(|(_, which)| !OPERATORS[*which].0.starts_with(' '));
    let Some(&(at, which)) = sign.or(found.last()) else {
        return Err(format!("`{}` compares nothing", text.trim()));
    };
    let (mark, operator) = OPERATORS[which];
    let right = text[at + mark.len()..].trim();
    let values = if mark.ends_with(" in ") {
        let list = right.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
        split(list.ok_or("`in` takes a list, as in (\"EQ\", \"BE\")")?, &[","])
    } else {
        vec![right]
    };
    let values = values.into_iter().map(literal).collect::<Result<_, _>>()?;
    Ok(Test { column: literal(&text[..at])?.text, operator, values })
}
