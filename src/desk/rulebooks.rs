//! Finding a rulebook, and keeping versions of one in a store.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{Desk, DeskError, LogFilter, Result, Writer, reading};
use crate::review::{Event, Kind, Permission, Record};
use crate::rulebook::{Rulebook, Source};
use crate::sheet::Sheet;
use crate::store::Tx;
use crate::{tables, text};

/// Above the limit on a rulebook's size, so that a larger file is refused for its size and is never read whole.
const MOST_BYTES: u64 = 1024 * 1024;

/// The latest version of each rulebook that a store keeps, by id.
pub(super) type Kept = BTreeMap<String, (u32, Source)>;

impl Desk {
    /// By the path of a `.toml` file, a built-in id, the id of one that the store keeps, a ticker, or a template's id.
    pub fn rulebook(&self, word: &str) -> Result<Arc<Rulebook>> {
        if let Some(source) = Source::built_in(word) {
            return Ok(Arc::new(Rulebook::parse(&source)?));
        }
        let kept = self.read_if_any(kept)?.unwrap_or_default();
        let path = Path::new(word);
        let rulebook = if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")) {
            Rulebook::parse(&gather(word, &kept)?)?
        } else if let Some((_, source)) = kept.get(word) {
            Rulebook::kept(source)?
        } else {
            let own = kept.values().filter_map(|(_, source)| Rulebook::kept(source).ok());
            let mut all = own.chain(Rulebook::built_in_ids().filter_map(Rulebook::built_in));
            let template = || Rulebook::of_template(word);
            all.find(|rulebook| rulebook.has_ticker(word)).or_else(template).ok_or_else(|| {
                let mut known: Vec<&str> = kept.keys().map(String::as_str).collect();
                Rulebook::built_in_ids()
                    .chain(Rulebook::template_ids())
                    .for_each(|id| known.push(id));
                DeskError::NoRulebook { id: word.to_owned(), hint: text::did_you_mean(word, known) }
            })?
        };
        Ok(Arc::new(rulebook))
    }

    /// A text that is being written, as it would be read from that file.
    pub fn rulebook_of_text(&self, file: &str, text: &str) -> Result<Arc<Rulebook>> {
        let kept = self.read_if_any(kept)?.unwrap_or_default();
        Ok(Arc::new(Rulebook::parse(&with_bases(file, text, &kept)?)?))
    }

    /// The names that a rulebook can give as its `parent`.
    pub fn parents(&self) -> Result<Vec<String>> {
        let summary = self.read(|tx| Ok(tx.summary(self.latest_data(tx)?.version)?))?;
        let lists = summary.holdings.keys().filter(|name| !summary.universes.contains(*name));
        Ok(summary.universes.iter().chain(lists).cloned().collect())
    }

    /// The built-in rulebooks, then those that the store keeps, then the templates whose ids are free.
    pub fn rulebooks(&self) -> Result<Sheet> {
        let mut listed: Vec<_> = Rulebook::built_in_ids()
            .filter_map(Rulebook::built_in)
            .map(|rulebook| (rulebook, None))
            .collect();
        for (version, source) in self.read_if_any(kept)?.unwrap_or_default().into_values() {
            listed.push((Rulebook::kept(&source)?, Some(version)));
        }
        let is_free = |id: &&str| listed.iter().all(|(rulebook, _)| rulebook.id != *id);
        let templates = Vec::from_iter(
            Rulebook::template_ids().filter(is_free).filter_map(Rulebook::of_template),
        );
        listed.extend(templates.into_iter().map(|template| (template, None)));
        Ok(tables::rulebooks_sheet(&listed))
    }

    /// Keeps the rulebook in the store, as a new version of its id. None if the store has that text already.
    pub fn add_rulebook(&self, rulebook: &Rulebook, reason: &str) -> Result<Option<Record>> {
        if Source::built_in(&rulebook.id).is_some() {
            return Err(DeskError::BuiltInId(rulebook.id.clone()));
        }
        self.write(Permission::Decide, |writer| writer.keep_rulebook(rulebook, reason))
    }
}

impl Writer<'_> {
    /// Records a new version, unless the id is a built-in one or the store has that text already.
    pub(super) fn keep_rulebook(
        &mut self,
        rulebook: &Rulebook,
        reason: &str,
    ) -> Result<Option<Record>> {
        if Source::built_in(&rulebook.id).is_some() || rulebook.special_rebalance.is_some() {
            return Ok(None);
        }
        let version = match kept(self.tx)?.get(&rulebook.id) {
            Some((_, source)) if source.digest() == rulebook.source.digest() => return Ok(None),
            Some((version, _)) => version + 1,
            None => 1,
        };
        self.record(
            None,
            reason,
            Event::Rulebook { id: rulebook.id.clone(), version, source: rulebook.source.clone() },
        )
        .map(Some)
    }
}

pub(super) fn kept(tx: &Tx) -> Result<Kept> {
    kept_as_of(tx, None)
}

/// As the record `until` left them, or else as they are.
pub(super) fn kept_as_of(tx: &Tx, until: Option<u64>) -> Result<Kept> {
    let filter = LogFilter { until, ..LogFilter::of(&[Kind::Rulebook]) };
    let versions = reading::records(tx, &filter)?.into_iter();
    Ok(versions
        .filter_map(|record| match record.body.event {
            Event::Rulebook { id, version, source } => Some((id, (version, source))),
            _ => None,
        })
        .collect())
}

/// A file's text with its bases, which are looked for beside it and then in the store.
fn gather(file: &str, kept: &Kept) -> Result<Source> {
    let path = Path::new(file);
    let text =
        read(path).map_err(|cause| DeskError::Unreadable { path: path.to_owned(), cause })?;
    with_bases(file, &text, kept)
}

fn with_bases(file: &str, text: &str, kept: &Kept) -> Result<Source> {
    let path = Path::new(file);
    let layers = || kept.values().flat_map(|(_, source)| &source.layers);
    let base = |id: &str| {
        let beside = read(&path.with_file_name(format!("{id}.toml"))).ok();
        let own = || kept.get(id).and_then(|(_, source)| source.layers.last());
        beside.or_else(|| {
            own()
                .or_else(|| layers().find(|layer| layer.name == id))
                .map(|layer| layer.text.clone())
        })
    };
    Ok(Source::gather(file, text, base)?)
}

/// UTF-8, or UTF-16 with a byte-order mark.
fn read(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    match text.find('\u{fffd}').filter(|_| is_damaged) {
        None => Ok(text.into_owned()),
        Some(at) => {
            let line = text[..at].matches('\n').count() + 1;
            Err(std::io::Error::other(format!("line {line} is not UTF-8: save the file as UTF-8")))
        }
    }
}
