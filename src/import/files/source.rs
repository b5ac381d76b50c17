//! One file, and the tables that its first bytes say it holds.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempPath};

use super::workbook::{self, Book};
use super::{Decoded, archive, partitions, split_name, unreadable};
use crate::import::cells::time::Zone;
use crate::import::limits;
use crate::import::mapping::Mapping;
use crate::import::problem::Problem;

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Gzip,
    Workbook(Book),
    Parquet,
}

/// One table's text, which can be read any number of times.
#[derive(Clone, Debug)]
pub struct Source {
    /// As the user knows it.
    pub name: Arc<str>,
    /// The file's name without extensions, or the sheet's name. Empty for standard input.
    pub stem: String,
    /// The file's name without extensions, even for a sheet.
    pub file_stem: String,
    /// The name of a workbook's only sheet.
    pub sheet: String,
    pub format: Format,
    pub size: u64,
    /// Met in a folder or among other sheets, so it may be no table of ours at all.
    pub among_others: bool,
    /// The columns that its folders give it, each with its one value.
    pub partitions: Vec<(String, String)>,
    /// The time zone that the file's metadata names.
    pub zone: Option<Zone>,
    /// From a workbook whose day numbers start in 1904, and not in 1900.
    pub counts_from_1904: bool,
    /// Set for a file from an archive: its share of what the archive may unpack to.
    pub(super) allowance: Option<u64>,
    pub(super) path: PathBuf,
    /// Keeps `path` alive, where that is a copy.
    pub(super) _copy: Option<Arc<TempPath>>,
}

impl Source {
    pub(super) fn open(path: &Path, among_others: bool) -> Result<Self, Problem> {
        let piped = path == Path::new(STANDARD_INPUT);
        let source = Self {
            name: if piped { "standard input".into() } else { path.to_string_lossy().into() },
            stem: split_name(path).0,
            file_stem: split_name(path).0,
            sheet: String::new(),
            format: Format::Text,
            size: 0,
            among_others,
            partitions: partitions(path),
            zone: None,
            counts_from_1904: false,
            allowance: None,
            path: path.to_owned(),
            _copy: None,
        };
        let opened = || -> io::Result<Self> {
            if piped {
                return source.spooled(io::stdin().lock());
            }
            let file = File::open(&source.path)?;
            match file.metadata()? {
                metadata if metadata.is_file() => {
                    Ok(Self { size: metadata.len(), ..source.clone() })
                }
                _ => source.spooled(file),
            }
        };
        opened().map_err(|error| unreadable(&source.name, &error))
    }

    pub fn is_sheet(&self) -> bool {
        matches!(self.format, Format::Workbook(_))
    }

    /// The most that its first `packed` bytes may unpack to.
    pub(super) fn unpacking_limit(&self, packed: u64) -> u64 {
        self.allowance.unwrap_or(limits::unpacked(packed))
    }

    /// A pipe can be read only once, and a table is read to settle its columns before it is read for its rows.
    fn spooled(&self, pipe: impl Read) -> io::Result<Self> {
        let mut copy = NamedTempFile::new()?;
        io::copy(&mut pipe.take(limits::FILE_BYTES + 1), &mut copy)?;
        Ok(Self {
            stem: String::new(),
            file_stem: String::new(),
            ..self.copied_to(copy.into_temp_path(), Format::Text)?
        })
    }

    pub(super) fn copied_to(&self, copy: TempPath, format: Format) -> io::Result<Self> {
        let (size, path) = (fs::metadata(&copy)?.len(), copy.to_path_buf());
        Ok(Self { format, size, path, _copy: Some(Arc::new(copy)), ..self.clone() })
    }

    /// The tables in this file. Its first bytes say what it is, whatever its name says.
    pub(super) fn tables(
        self,
        mapping: &Mapping,
        passed_over: &mut Vec<String>,
    ) -> Result<Vec<Self>, Problem> {
        if self.size > limits::FILE_BYTES {
            let limit = limits::size(limits::FILE_BYTES);
            let cause = format!("is larger than the limit of {limit}: split it");
            return Err(Problem::new(&self.name, cause));
        }
        let mut start = Vec::new();
        File::open(&self.path)
            .and_then(|file| file.take(4096).read_to_end(&mut start))
            .map_err(|error| unreadable(&self.name, &error))?;
        let book = match start.as_slice() {
            [0x1f, 0x8b, ..] => return Ok(vec![Self { format: Format::Gzip, ..self }]),
            [b'P', b'A', b'R', b'1', ..] => return Ok(vec![self.parquet()?]),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => match archive::book_in(&self)? {
                Some(book) => book,
                None => return archive::tables(&self, mapping, passed_over),
            },
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Book::Xls,
            _ if is_xml_workbook(&start) => Book::Xml,
            _ => return Ok(vec![self]),
        };
        workbook::sheets(&self, book, mapping)
    }

    /// All of its text, which is no longer than a workbook may be.
    pub(super) fn whole_text(&self, mapping: &Mapping) -> Result<String, Problem> {
        let (mut decoded, mut text) =
            (Decoded::open(self, mapping.text_encoding())?, String::new());
        while decoded.fill(&mut text)? {}
        Ok(text)
    }

    fn parquet(&self) -> Result<Self, Problem> {
        let failed = |error: io::Error| unreadable(&self.name, &error);
        let copy = NamedTempFile::new().map_err(failed)?.into_temp_path();
        let names = crate::store::parquet_to_csv(&self.path, &copy).map_err(|error| {
            Problem::new(&self.name, format!("cannot be read as Parquet: {error}"))
        })?;
        let zones: Vec<Zone> = names.iter().filter_map(|name| name.parse().ok()).collect();
        let zone = zones.first().copied().filter(|first| zones.iter().all(|zone| zone == first));
        Ok(Self { zone, ..self.copied_to(copy, Format::Parquet).map_err(failed)? })
    }
}

/// The zero bytes of UTF-16 are passed over.
fn is_xml_workbook(start: &[u8]) -> bool {
    let ascii = start.iter().filter(|byte| (1..0x80).contains(*byte));
    let text: String = ascii.map(|byte| char::from(*byte)).collect();
    text.trim_start().starts_with('<')
        && text.contains("urn:schemas-microsoft-com:office:spreadsheet")
        && (text.contains("<Workbook") || text.contains(":Workbook"))
}
