//! Mappings that are kept for the next file with the same headings.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::files::Source;
use super::mapping::MappingError;
use super::table::Table;
use super::{Mapping, Reading};
use crate::digest::Digest;
use crate::progress::Progress;

/// How far down a file its headings are looked for.
const LINES: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Remembered {
    /// The file's name, with `#` for each date or serial number in it.
    pub file: String,
    /// All of its header row. A file that has none is known by its name alone.
    headings: Vec<String>,
    mapping: Mapping,
}

/// A remembered mapping that fits the files of an import.
#[derive(Clone, Debug, PartialEq)]
pub struct Recalled {
    /// The name of the files that it was made for.
    pub file: String,
    pub mapping: Mapping,
    /// Two funds' files have the same headings, and one's mapping would give the other its name. So a mapping is used
    /// unasked only if the files' names agree too.
    pub has_same_name: bool,
}

/// `ELC_holdings_2024-08-30.csv` is `elc_holdings_#.csv`. Fewer than eight digits may be an id, and are kept.
fn pattern(source: &Source) -> String {
    let name =
        Path::new(&*source.name).file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let letters: Vec<char> = name.chars().collect();
    let in_date = |letter: &char| letter.is_ascii_digit() || "-_".contains(*letter);
    let run = |run: &[char]| match run.iter().filter(|letter| letter.is_ascii_digit()).count() {
        ..8 => run.iter().collect::<String>(),
        // An id may come before the date.
        _ => {
            let text: String = run.iter().collect();
            let part = |part: &str| {
                if (3..8).contains(&part.len()) && !is_year(part) {
                    format!("{part}_")
                } else {
                    String::new()
                }
            };
            text.split(['-', '_']).map(part).collect::<String>() + "#"
        }
    };
    letters.chunk_by(|a, b| in_date(a) == in_date(b)).map(run).collect()
}

fn is_year(digits: &str) -> bool {
    digits.len() == 4 && (digits.starts_with("19") || digits.starts_with("20"))
}

impl Remembered {
    pub fn parse(saved: &str) -> Result<Self, MappingError> {
        let read: Self = toml::from_str(saved).map_err(|error| MappingError(error.to_string()))?;
        Ok(Self { mapping: read.mapping.checked()?, ..read })
    }

    pub fn to_saved(&self) -> String {
        toml::to_string(self).unwrap_or_default()
    }

    /// The same for the next mapping of the same files, which then replaces this one.
    pub fn key(&self) -> String {
        Digest::of(format!("{}\n{}", self.file, self.headings.join("\n"))).short().to_string()
    }

    /// The mapping for one file, whose titles may have grown by a line or shrunk.
    fn fit(&self, source: &Source) -> Option<Recalled> {
        let has_same_name = !source.stem.is_empty() && pattern(source) == self.file;
        let progress = Progress::default();
        let lines = Table::unopened(source, &self.mapping, &progress).lines(LINES);
        let found = lines.iter().find(|(_, cells)| cells.concat() == self.headings.concat());
        let line = match found {
            _ if self.headings.is_empty() => has_same_name.then_some(0)?,
            found => found?.0,
        };
        let mapping =
            Mapping { header_row: self.mapping.header_row.map(|_| line), ..self.mapping.clone() };
        Some(Recalled { file: self.file.clone(), mapping, has_same_name })
    }
}

impl Reading {
    fn read_sources(&self) -> impl Iterator<Item = &Source> {
        self.sources
            .iter()
            .filter(|source| self.report.files.iter().any(|file| file.name == source.name))
    }

    /// What to keep of this import. None if nothing was said that would hold for the next file, or if the files differ
    /// in their headings.
    pub fn to_remember(&self) -> Option<Remembered> {
        let mapping = Mapping { alias: Default::default(), ..self.mapping.lasting() };
        let source = self.read_sources().next().filter(|_| mapping != Mapping::default())?;
        let progress = Progress::default();
        let header = Table::open(source, &mapping, &progress).ok()?.header.line;
        let mut lines =
            Table::unopened(source, &mapping, &progress).lines(header as usize).into_iter();
        let headings =
            lines.find(|(line, _)| *line == header).map(|(_, cells)| cells).unwrap_or_default();
        let kept = Remembered { file: pattern(source), headings, mapping };
        self.read_sources().all(|source| kept.fit(source).is_some()).then_some(kept)
    }

    /// The best of `kept` that fits every file. A workbook's other sheets need not fit.
    pub fn recall(&self, kept: &[Remembered]) -> Option<Recalled> {
        let fit = |one: &Remembered| {
            let mut fits = Vec::new();
            for source in &self.sources {
                match one.fit(source) {
                    None if source.is_sheet() && source.among_others => {}
                    fit => fits.push(fit?),
                }
            }
            let has_same_name = fits.iter().all(|fit| fit.has_same_name);
            fits.pop().map(|fit| Recalled { has_same_name, ..fit })
        };
        kept.iter().filter_map(fit).max_by_key(|fit| fit.has_same_name)
    }
}
