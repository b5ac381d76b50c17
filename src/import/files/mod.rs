//! From paths to streams of UTF-8 text. A workbook's sheets and a Parquet file become text too, so one reader serves all.

mod decode;
mod workbook;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use decode::Decoded;
use tempfile::{NamedTempFile, TempPath};

use super::limits;
use super::mapping::Mapping;
use super::problem::Problem;
use crate::digest::Digest;

const EXTENSIONS: [&str; 7] = ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "parquet"];
const PROSE: [&str; 6] = ["readme", "license", "licence", "notice", "notes", "changelog"];
/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Gzip,
    Workbook,
    Parquet,
}

/// One table's text, which can be read any number of times.
#[derive(Clone, Debug)]
pub struct Source {
    /// As the user knows it.
    pub name: Arc<str>,
    /// The file's name without extensions, or the sheet's name. Empty for standard input.
    pub stem: String,
    /// The name of a workbook's only sheet.
    pub sheet: String,
    pub format: Format,
    pub size: u64,
    /// Met in a folder or among other sheets, so it may be no table of ours at all.
    pub incidental: bool,
    path: PathBuf,
    /// Keeps `path` alive, where that is a copy.
    _copy: Option<Arc<TempPath>>,
}

#[derive(Debug, Default)]
pub struct Found {
    pub sources: Vec<Source>,
    /// The files that the sources came from, before any became text.
    originals: Vec<Source>,
    /// What folders held that is not a table.
    pub passed_over: Vec<String>,
    pub problems: Vec<Problem>,
}

/// Whether a file's name is one that a folder is searched for.
pub fn is_table(path: &Path) -> bool {
    let (stem, extension) = split_name(path);
    EXTENSIONS.contains(&extension.as_str())
        && !(extension == "txt" && PROSE.contains(&stem.to_lowercase().as_str()))
        && !stem.starts_with(['.', '~'])
}

/// The name before the extension, and that in lower case. A final `.gz` is no part of either.
fn split_name(path: &Path) -> (String, String) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let packed = name.rsplit_once('.').filter(|(_, end)| end.eq_ignore_ascii_case("gz"));
    let name = packed.map_or(&*name, |(name, _)| name);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_owned(), extension.to_lowercase())
}

pub fn find(paths: &[PathBuf], mapping: &Mapping) -> Found {
    let mut found = Found::default();
    for path in paths {
        if path.is_dir() {
            found.add_folder(path, mapping);
        } else {
            found.add_file(path, false, mapping);
        }
    }
    found
}

impl Found {
    fn add_folder(&mut self, folder: &Path, mapping: &Mapping) {
        let name: Arc<str> = folder.to_string_lossy().into();
        let listing = fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = match listing {
            Ok(entries) => entries,
            Err(error) => return self.problems.push(unreadable(&name, &error)),
        };
        entries.sort();
        let (tables, others): (Vec<_>, Vec<_>) = entries
            .into_iter()
            .partition(|path| is_table(path) && (path.is_file() || !path.exists()));
        if tables.is_empty() {
            let cause =
                "holds no csv, tsv, txt, xlsx or parquet file. Folders within it are not searched";
            self.problems.push(Problem::new(&name, cause));
        }
        tables.iter().for_each(|path| self.add_file(path, true, mapping));
        let names = others.iter().filter_map(|path| path.file_name()?.to_str());
        self.passed_over.extend(names.filter(|name| !name.starts_with('.')).map(str::to_owned));
    }

    fn add_file(&mut self, path: &Path, incidental: bool, mapping: &Mapping) {
        match Source::open(path, incidental)
            .and_then(|file| Ok((file.clone().tables(mapping)?, file)))
        {
            Ok((sources, file)) => {
                self.sources.extend(sources);
                self.originals.push(file);
            }
            Err(problem) => self.problems.push(problem),
        }
    }

    /// Each file's SHA-256 by its name, for the record. Of two files with one name, the second goes by its path.
    pub fn digests(&self) -> Result<BTreeMap<String, Digest>, Problem> {
        let mut digests = BTreeMap::new();
        for file in &self.originals {
            let digest = File::open(&file.path)
                .and_then(|opened| Digest::of_stream(io::BufReader::with_capacity(1 << 16, opened)))
                .map_err(|error| unreadable(&file.name, &error))?;
            let name = Path::new(&*file.name).file_name().and_then(|name| name.to_str());
            let name = name.filter(|name| !digests.contains_key(*name)).unwrap_or(&file.name);
            digests.insert(name.to_owned(), digest);
        }
        Ok(digests)
    }
}

fn unreadable(name: &Arc<str>, error: &io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::NotFound => Problem::new(name, "there is no such file or folder"),
        _ => Problem::new(name, format!("cannot be read: {error}")),
    }
}

impl Source {
    fn open(path: &Path, incidental: bool) -> Result<Self, Problem> {
        let piped = path == Path::new(STANDARD_INPUT);
        let name: Arc<str> =
            if piped { "standard input".into() } else { path.to_string_lossy().into() };
        let (stem, path) = (split_name(path).0, path.to_owned());
        let source = Self {
            name,
            stem,
            sheet: String::new(),
            format: Format::Text,
            size: 0,
            incidental,
            path,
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

    /// A pipe can be read only once, and a table is read to settle its columns before it is read for its rows.
    fn spooled(&self, pipe: impl Read) -> io::Result<Self> {
        let mut copy = NamedTempFile::new()?;
        io::copy(&mut pipe.take(limits::FILE_BYTES + 1), &mut copy)?;
        Ok(Self { stem: String::new(), ..self.copied_to(copy.into_temp_path(), Format::Text)? })
    }

    fn copied_to(&self, copy: TempPath, format: Format) -> io::Result<Self> {
        let (size, path) = (fs::metadata(&copy)?.len(), copy.to_path_buf());
        Ok(Self { format, size, path, _copy: Some(Arc::new(copy)), ..self.clone() })
    }

    /// The tables in this file. Its first bytes say what it is, whatever its name says.
    fn tables(self, mapping: &Mapping) -> Result<Vec<Self>, Problem> {
        let refused = |cause: &str| Err(Problem::new(&self.name, cause));
        if self.size > limits::FILE_BYTES {
            let limit = limits::size(limits::FILE_BYTES);
            return refused(&format!("is larger than the limit of {limit}: split it"));
        }
        let mut magic = Vec::new();
        File::open(&self.path)
            .and_then(|file| file.take(4).read_to_end(&mut magic))
            .map_err(|error| unreadable(&self.name, &error))?;
        match magic.as_slice() {
            [0x1f, 0x8b, ..] => Ok(vec![Self { format: Format::Gzip, ..self }]),
            b"PK\x03\x04" => workbook::sheets(&self, mapping.sheet.as_deref()),
            b"PAR1" => Ok(vec![self.parquet()?]),
            [0xd0, 0xcf, 0x11, 0xe0] => refused(
                "is an xls workbook, or has a password: save it as xlsx without one, or as CSV",
            ),
            _ => Ok(vec![self]),
        }
    }

    fn parquet(&self) -> Result<Self, Problem> {
        let failed = |error: io::Error| unreadable(&self.name, &error);
        let copy = NamedTempFile::new().map_err(failed)?.into_temp_path();
        crate::store::parquet_to_csv(&self.path, &copy).map_err(|error| {
            Problem::new(&self.name, format!("cannot be read as Parquet: {error}"))
        })?;
        self.copied_to(copy, Format::Parquet).map_err(failed)
    }
}
