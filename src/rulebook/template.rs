//! The text of a new rulebook, for a user to edit.

use super::{ParameterKind, Rulebook, built_in};
use crate::market::Value;

impl Rulebook {
    /// A rulebook named `id` that starts as this one. An example or a template is copied whole, to be rewritten.
    /// Any other is extended, so that the new file states only what differs.
    pub fn template(&self, id: &str) -> String {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        let head = format!("id = {0}\nname = {0}\n", quoted(id));
        match self.source.layers.as_slice() {
            [example]
                if Self::example_ids().any(|known| known == self.id)
                    || built_in::template_text(&self.id) == Some(&example.text) =>
            {
                let is_its_own =
                    |line: &&str| line.starts_with("name = ") || line.starts_with("family = ");
                let body = example.text.lines().filter(|line| !is_its_own(line));
                body.map(
                    |line| {
                        if line.starts_with("id = ") { head.clone() } else { format!("{line}\n") }
                    },
                )
                .collect()
            }
            _ => {
                let line = |parameter: &super::Parameter| {
                    let value = match (&parameter.value, &parameter.kind) {
                        (Value::Blank, _) => quoted("none"),
                        (value, ParameterKind::Choice(_) | ParameterKind::Text) => {
                            quoted(&value.to_string())
                        }
                        (value, _) => value.to_string(),
                    };
                    format!(
                        "# {:<32} # {}\n",
                        format!("{} = {value}", parameter.name),
                        crate::text::printable(&parameter.label)
                    )
                };
                format!(
                    "{head}extends = {}\nfamily = \"\"\ndescription = {}\n\n\
                     # These are the base's values. To change one, take the # from the start of \
                     its line.\n[parameters]\n{}\n# Screens are added after the base's.\n\
                     [screens]\n# profitable = \"roe > 0.1\"\n",
                    quoted(&self.id),
                    quoted(&format!("A variant of {}.", self.name)),
                    String::from_iter(self.parameters.iter().map(line)),
                )
            }
        }
    }
}
