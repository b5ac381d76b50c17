//! JSON for the text that goes into a digest: a security's further columns, and a review's corrections.
//!
//! It is spelled out here because a library may change how it prints, and these bytes must never change.

pub fn text(text: &str) -> String {
    let mut out = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\u{8}' => out.push_str("\\b"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\u{c}' => out.push_str("\\f"),
            '\r' => out.push_str("\\r"),
            '\0'..='\u{1f}' => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            plain => out.push(plain),
        }
    }
    out + "\""
}

/// The shortest digits that read back as `number`, which is finite.
pub fn number(number: f64) -> String {
    if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
        let decimal = number.to_string();
        if decimal.contains('.') { decimal } else { decimal + ".0" }
    } else if number.abs() < 1.0 {
        format!("{number:e}")
    } else {
        format!("{number:e}").replace('e', "e+")
    }
}

/// The members keep their order. Their values are spelled already.
pub fn object<'a>(members: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let members: Vec<String> =
        members.into_iter().map(|(key, value)| format!("{}:{value}", text(key))).collect();
    format!("{{{}}}", members.join(","))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected texts are what the first release hashed.
    #[test]
    fn numbers_and_text_are_spelled_as_they_always_were() {
        let numbers =
            [1.0, 0.1, 1e-5, 1e-6, 1.234e-7, 123456.789, 1e15, 1e16, 1.5e16, -0.0, -2.5e-9];
        assert_eq!(
            numbers.map(number).join(" "),
            "1.0 0.1 0.00001 1e-6 1.234e-7 123456.789 1000000000000000.0 1e+16 1.5e+16 -0.0 -2.5e-9"
        );
        assert_eq!(
            object([
                ("k", text("a\u{8}\u{c}\n\r\t\u{1}\u{1f}\u{7f}\u{9b}é\"\\/")),
                ("a", number(2e6))
            ]),
            "{\"k\":\"a\\b\\f\\n\\r\\t\\u0001\\u001f\u{7f}\u{9b}é\\\"\\\\/\",\"a\":2000000.0}"
        );
    }
}
