//! The one way in which a record is written as JSON. docs/record.md specifies it.
//!
//! It is spelled out here, and not left to a library, because a library may change how it prints a number and a
//! record's bytes must never change.

use serde_json::Value;

pub fn encode(value: &Value) -> String {
    let mut out = String::new();
    write(value, &mut out);
    out
}

fn write(value: &Value, out: &mut String) {
    match value {
        Value::Null => out.push_str("null"),
        Value::Bool(flag) => out.push_str(&flag.to_string()),
        Value::Number(number) => match number.as_f64().filter(|_| number.is_f64()) {
            Some(double) => out.push_str(&double.to_string()),
            None => out.push_str(&number.to_string()),
        },
        Value::String(text) => quote(text, out),
        Value::Array(items) => {
            out.push('[');
            for (position, item) in items.iter().enumerate() {
                out.push_str(if position > 0 { "," } else { "" });
                write(item, out);
            }
            out.push(']');
        }
        Value::Object(members) => {
            let mut members: Vec<_> = members.iter().collect();
            members.sort_by_key(|(key, _)| *key);
            out.push('{');
            for (position, (key, member)) in members.into_iter().enumerate() {
                out.push_str(if position > 0 { "," } else { "" });
                quote(key, out);
                out.push(':');
                write(member, out);
            }
            out.push('}');
        }
    }
}

fn quote(text: &str, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out.push_str("\\n"),
            control if control.is_control() => out.push_str(&format!("\\u{:04x}", control as u32)),
            plain => out.push(plain),
        }
    }
    out.push('"');
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};
    use serde_json::json;

    use super::*;

    #[test]
    fn follows_the_specification() {
        let value =
            json!({"b": [1, 2.0, 1e-7, 1e21, -0.0, null, true], "a": "é\"\\\n\t\u{9b}/", "B": {}});
        assert_eq!(
            encode(&value),
            r#"{"B":{},"a":"é\"\\\n\u0009\u009b/","b":[1,2,0.0000001,1000000000000000000000,-0,null,true]}"#
        );
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn every_double_and_text_reads_back_exactly(bits: u64, whole: i64, text in "(?s).*") {
            let doubles = [f64::from_bits(bits), whole as f64];
            for double in doubles.into_iter().filter(|double| double.is_finite()) {
                let encoded = encode(&json!([double, text]));
                let (number, words): (f64, String) = serde_json::from_str(&encoded).unwrap();
                prop_assert_eq!((number.to_bits(), &words), (double.to_bits(), &text));
                prop_assert_eq!(encode(&serde_json::from_str(&encoded).unwrap()), encoded);
            }
        }
    }
}
