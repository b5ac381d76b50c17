//! A rulebook's text, with the text of everything that it extends.

use toml::de::{DeTable, DeValue};

use super::{Rulebook, RulebookError, built_in};
use crate::digest::{Digest, Hasher};
use crate::text;

const MOST_LAYERS: usize = 8;
const MOST_BYTES: usize = 256 * 1024;

/// All the text that a rulebook is made of. A review pins this, so no later change to any layer reaches it.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// The furthest base first, and the rulebook's own file last.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub name: String,
    pub text: String,
}

impl Source {
    /// Follows `extends` from a file's text. A base is a built-in id, or else whatever `find` has text for, or else a template.
    pub fn gather(
        name: &str,
        text: &str,
        mut find: impl FnMut(&str) -> Option<String>,
    ) -> Result<Self, RulebookError> {
        let mut layers = Vec::new();
        let mut layer = Layer::new(name, text)?;
        while let Some((base, offset)) = layer.extends()? {
            let refuse = |cause: String| RulebookError::at(&layer.name, &layer.text, offset, cause);
            if layers.len() + 1 == MOST_LAYERS {
                return Err(refuse(format!(
                    "`extends` goes round in a circle, or through more than {MOST_LAYERS} files"
                )));
            }
            let template = built_in::template_text(&base);
            // A user's `equal-weight.toml` that extends the template of that id is not its own base.
            let is_its_variant = |text: &String| {
                let extended = Layer::new(&base, text).and_then(|found| found.extends());
                template.is_some() && matches!(extended, Ok(Some((id, _))) if id == base)
            };
            let text = built_in::text(&base)
                .map(str::to_owned)
                .or_else(|| find(&base).filter(|text| !is_its_variant(text)))
                .or(template.map(str::to_owned))
                .ok_or_else(|| {
                    refuse(format!(
                        "there is no rulebook `{base}` to extend.{}",
                        text::did_you_mean(&base, built_in::all_ids())
                    ))
                })?;
            layers.push(std::mem::replace(&mut layer, Layer::new(&base, &text)?));
        }
        layers.push(layer);
        layers.reverse();
        Ok(Self { layers })
    }

    /// The source of a published index or an example.
    pub fn built_in(id: &str) -> Option<Self> {
        let id =
            Rulebook::built_in_ids().chain(Rulebook::example_ids()).find(|known| *known == id)?;
        Self::gather(id, built_in::text(id)?, |_| None).ok()
    }

    /// This release's text, if this one is a built-in rulebook as some release had it.
    pub fn updated(&self) -> Option<Self> {
        Self::built_in(&self.layers.last()?.name)
    }

    /// Whether `other` has the same text, but for built-in bases that it has as this release corrected them.
    pub fn is_same_but_for_release(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&Layer, &Layer)| {
            own.text == other.text
                || (own.name == other.name && built_in::text(&other.name) == Some(&*other.text))
        };
        self.layers.len() == other.layers.len()
            && self.layers.iter().zip(&other.layers).all(is_same)
    }

    /// Covers each layer's text, and not the names of files.
    pub fn digest(&self) -> Digest {
        let mut hasher = Hasher::new("rulebook");
        for layer in &self.layers {
            hasher.text(&layer.text);
        }
        hasher.finish()
    }
}

impl Layer {
    fn new(name: &str, text: &str) -> Result<Self, RulebookError> {
        if text.len() > MOST_BYTES {
            return Err(RulebookError::of(
                name,
                format!("a rulebook is at most {} kB", MOST_BYTES / 1024),
            ));
        }
        Ok(Self { name: name.to_owned(), text: text.trim_start_matches('\u{feff}').to_owned() })
    }

    /// The base's id, and where it is written.
    fn extends(&self) -> Result<Option<(String, usize)>, RulebookError> {
        let at = |offset, cause: &str| RulebookError::at(&self.name, &self.text, offset, cause);
        let table = DeTable::parse(&self.text)
            .map_err(|error| at(error.span().map_or(0, |span| span.start), error.message()))?;
        let Some(value) = table.get_ref().get("extends") else { return Ok(None) };
        match value.get_ref() {
            DeValue::String(base) => Ok(Some((base.to_string(), value.span().start))),
            _ => Err(at(value.span().start, "`extends` takes a rulebook's id, in quotes")),
        }
    }
}
