//! From paths to streams of UTF-8 text. A workbook's sheets and a Parquet file become text too, so one reader serves all.

mod archive;
mod decode;
mod source;
mod workbook;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use decode::Decoded;
pub use source::{Format, Source};

use super::mapping::Mapping;
use super::problem::Problem;
use crate::digest::Digest;

const EXTENSIONS: [&str; 10] =
    ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xls", "xlsb", "ods", "parquet"];
/// Beside other tables these are more often backups and settings, so a folder gives them only if it has nothing else.
const LAST_RESORTS: [&str; 2] = ["zip", "xml"];
const PROSE: [&str; 6] = ["readme", "license", "licence", "notice", "notes", "changelog"];
/// How deep partition folders are followed, which also ends a loop of links.
const PARTITION_DEPTH: usize = 8;

#[derive(Debug, Default)]
pub struct Found {
    pub sources: Vec<Source>,
    /// The files that the sources came from, before any became text.
    originals: Vec<Source>,
    /// What folders and archives held that is not a table.
    pub passed_over: Vec<String>,
    pub problems: Vec<Problem>,
}

/// Whether a file's name is that of something that can be imported.
pub fn is_importable(path: &Path) -> bool {
    is_table(path) || LAST_RESORTS.contains(&split_name(path).1.as_str())
}

/// Whether a file's name is one that a folder or an archive is searched for.
fn is_table(path: &Path) -> bool {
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

/// The column and the value that a folder named `ticker=AAPL` gives its files.
fn partition(folder: &Path) -> Option<(String, String)> {
    let (column, value) = folder.file_name()?.to_str()?.split_once('=')?;
    let value = if value == "__HIVE_DEFAULT_PARTITION__" { "" } else { value };
    let mut pieces = value.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend(std::iter::once(byte).chain(piece[2..].bytes())),
            None => bytes.extend(std::iter::once(b'%').chain(piece.bytes())),
        }
    }
    Some((column.to_owned(), String::from_utf8_lossy(&bytes).into_owned()))
}

/// Those of the folders that a file is in, from the nearest.
fn partitions(file: &Path) -> Vec<(String, String)> {
    file.ancestors().skip(1).map_while(partition).collect()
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

/// What a folder holds, with the contents of each partition folder in its place.
fn entries(folder: &Path, depth: usize) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if depth < PARTITION_DEPTH && partition(&path).is_some() && path.is_dir() {
            found.extend(entries(&path, depth + 1)?);
        } else {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

impl Found {
    fn add_folder(&mut self, folder: &Path, mapping: &Mapping) {
        let name: Arc<str> = folder.to_string_lossy().into();
        let entries = match entries(folder, 0) {
            Ok(entries) => entries,
            Err(error) => return self.problems.push(unreadable(&name, &error)),
        };
        let is_file = |path: &Path| path.is_file() || !path.exists();
        let has_tables = entries.iter().any(|path| is_table(path) && is_file(path));
        let is_wanted = if has_tables { is_table } else { is_importable };
        let (tables, others): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|path| is_wanted(path) && is_file(path));
        if tables.is_empty() {
            let cause = "holds no CSV, workbook, Parquet or zip file. \
                Folders within it are searched only if they are named as `ticker=AAPL` is";
            self.problems.push(Problem::new(&name, cause));
        }
        tables.iter().for_each(|path| self.add_file(path, true, mapping));
        let names = others.iter().filter_map(|path| path.file_name()?.to_str());
        self.passed_over
            .extend(names.filter(|name| !name.starts_with(['.', '_'])).map(str::to_owned));
    }

    fn add_file(&mut self, path: &Path, among_others: bool, mapping: &Mapping) {
        let opened = Source::open(path, among_others)
            .and_then(|file| Ok((file.clone().tables(mapping, &mut self.passed_over)?, file)));
        match opened {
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
