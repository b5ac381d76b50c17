//! Zip files: those that are workbooks, and those that hold tables.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use tempfile::NamedTempFile;
use zip::ZipArchive;

use super::workbook::{Book, Failure};
use super::{Format, Source, is_table, partitions, split_name};
use crate::import::limits;
use crate::import::mapping::Mapping;
use crate::import::problem::Problem;

pub type Archive = ZipArchive<BufReader<File>>;

pub fn open(file: &Source) -> Result<Archive, Failure> {
    Ok(ZipArchive::new(BufReader::new(File::open(&file.path)?))?)
}

fn damaged(file: &Source, error: &Failure) -> Problem {
    let what = match split_name(Path::new(&*file.name)).1.as_str() {
        extension @ ("xlsx" | "xlsm" | "xlsb" | "ods") => format!("an {extension} workbook"),
        _ => "a zip file".to_owned(),
    };
    Problem::new(&file.name, format!("cannot be read as {what}: {error}. Fetch or save it again"))
}

/// The kind of workbook that a zip file is, if it is one.
pub fn book_in(file: &Source) -> Result<Option<Book>, Problem> {
    let mut archive = open(file).map_err(|error| damaged(file, &error))?;
    let names = names(&mut archive).map_err(|error| damaged(file, &error))?;
    let has = |part: &str| names.iter().any(|name| name.eq_ignore_ascii_case(part));
    Ok(match () {
        () if has("xl/workbook.bin") => Some(Book::Xlsb),
        () if has("xl/workbook.xml") || has("[Content_Types].xml") => Some(Book::Xlsx),
        () if has("content.xml") && has("mimetype") => Some(Book::Ods),
        () => None,
    })
}

fn names(archive: &mut Archive) -> Result<Vec<String>, Failure> {
    if archive.len() > limits::ARCHIVE_FILES {
        return Err(
            format!("it holds more than the limit of {} files", limits::ARCHIVE_FILES).into()
        );
    }
    let mut names = Vec::new();
    for index in 0..archive.len() {
        names.push(archive.by_index_raw(index)?.name()?.replace('\\', "/"));
    }
    Ok(names)
}

/// Unpacks everything once to nowhere, since the sizes that an archive declares may be false.
pub fn check_size(file: &Source, limit: u64) -> Result<(), Failure> {
    let (mut archive, mut unpacked) = (open(file)?, 0);
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?.take(limit + 1 - unpacked);
        unpacked += io::copy(&mut entry, &mut io::sink())?;
        if unpacked > limit {
            return Err(too_large(limit));
        }
    }
    Ok(())
}

pub fn too_large(limit: u64) -> Failure {
    format!("it unpacks to more than the limit for its size, {}", limits::size(limit)).into()
}

/// One part of a workbook whose size has been checked.
pub fn part(archive: &mut Archive, name: &str) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    archive.by_name(name)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The tables of every file in it. Each is copied to a file of our own naming, never to the path that the archive gives.
pub fn tables(
    file: &Source,
    mapping: &Mapping,
    passed_over: &mut Vec<String>,
) -> Result<Vec<Source>, Problem> {
    if file.allowance.is_some() {
        return Err(Problem::new(&file.name, "is a zip file within another: unpack the outer one"));
    }
    let members = unpack(file, passed_over).map_err(|error| damaged(file, &error))?;
    if members.is_empty() {
        return Err(Problem::new(&file.name, "holds no CSV, workbook or Parquet file"));
    }
    let mut tables = Vec::new();
    for member in members {
        tables.extend(member.tables(mapping, passed_over)?);
    }
    Ok(tables)
}

fn unpack(file: &Source, passed_over: &mut Vec<String>) -> Result<Vec<Source>, Failure> {
    let (mut archive, limit) = (open(file)?, limits::unpacked(file.size));
    let is_wanted = |path: &Path| is_table(path) || split_name(path).1 == "xml";
    let listed = names(&mut archive)?.into_iter().enumerate();
    let (wanted, others): (Vec<_>, Vec<_>) = listed
        .filter(|(_, name)| !name.ends_with('/') && !name.starts_with("__MACOSX"))
        .partition(|(_, name)| is_wanted(Path::new(name)));
    passed_over.extend(others.into_iter().map(|(_, name)| name));
    let (mut members, mut unpacked) = (Vec::new(), 0);
    for (index, name) in &wanted {
        let mut copy = NamedTempFile::new()?;
        unpacked += io::copy(&mut archive.by_index(*index)?.take(limit + 1 - unpacked), &mut copy)?;
        if unpacked > limit {
            return Err(too_large(limit));
        }
        members.push(Source {
            name: format!("{}/{name}", file.name).into(),
            stem: split_name(Path::new(name)).0,
            file_stem: split_name(Path::new(name)).0,
            among_others: file.among_others || wanted.len() > 1,
            partitions: partitions(Path::new(name)),
            ..file.copied_to(copy.into_temp_path(), Format::Text)?
        });
    }
    for member in &mut members {
        let share = member.size as f64 / unpacked.max(1) as f64;
        member.allowance = Some((limit as f64 * share) as u64);
    }
    Ok(members)
}
