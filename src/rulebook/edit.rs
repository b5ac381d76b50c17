//! Changes one value in a rulebook's text, and leaves its comments and layout as they are.

use toml::de::{DeTable, DeValue};

use crate::market::Value;

/// `text` with `key` of `[section]` set. A key that is a table has its `value` set. None if the text is not TOML.
pub fn with_value(text: &str, section: &str, key: &str, value: &Value) -> Option<String> {
    let written = match value {
        Value::Blank => "\"none\"".to_owned(),
        Value::Text(words) => toml::Value::from(&**words).to_string(),
        other => other.to_string(),
    };
    let file = DeTable::parse(text).ok()?.into_inner();
    let table = file.get(section);
    let found = table.and_then(|table| table.get_ref().get(key));
    let found = found.map(|found| match found.get_ref() {
        DeValue::Table(inner) => inner.get("value").unwrap_or(found),
        _ => found,
    });
    let mut changed = text.to_owned();
    let header = format!("[{section}]");
    let mut ends = text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end, line))
    });
    match (found, ends.find(|(_, line)| line.trim_start().starts_with(&header))) {
        (Some(found), _) => changed.replace_range(found.span(), &written),
        (None, Some((end, line))) => {
            let gap = if line.ends_with('\n') { "" } else { "\n" };
            changed.insert_str(end, &format!("{gap}{key} = {written}\n"));
        }
        (None, None) => changed += &format!("\n{header}\n{key} = {written}\n"),
    }
    Some(changed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_value_changes() {
        let text = "# Mine\n[parameters]\ncap = 0.1 # tight\nband = { value = 1, min = 0 }\n";
        let set =
            |section, key, value| with_value(text, section, key, &Value::typed(value)).unwrap();
        assert_eq!(set("parameters", "cap", "5%"), text.replace("0.1", "0.05"));
        assert_eq!(set("parameters", "band", "2"), text.replace("value = 1", "value = 2"));
        assert_eq!(set("parameters", "floor", ""), text.replace("]\n", "]\nfloor = \"none\"\n"));
        assert_eq!(
            set("universe", "parent", "big"),
            format!("{text}\n[universe]\nparent = \"big\"\n")
        );
    }
}
