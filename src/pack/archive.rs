//! A pack's files as a zip archive.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{Files, PackError};

const MOST_FILES: usize = 64;

/// Unpacked, and all files together. Well above two years of 10,000 securities with a log of 100,000 records.
const MOST_BYTES: u64 = 1 << 30;

pub fn write(files: &Files) -> Result<Vec<u8>, PackError> {
    if files.values().map(|bytes| bytes.len() as u64).sum::<u64>() > MOST_BYTES {
        return Err(PackError::Unpackable(too_large(MOST_BYTES)));
    }
    let pack = || -> zip::result::ZipResult<Vec<u8>> {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in files {
            archive.start_file(
                name,
                SimpleFileOptions::default().compression_method(CompressionMethod::Deflated),
            )?;
            archive.write_all(bytes)?;
        }
        Ok(archive.finish()?.into_inner())
    };
    pack().map_err(|error| PackError::Unpackable(error.to_string()))
}

pub fn read(path: &Path) -> Result<Files, PackError> {
    let files = File::open(path).and_then(|file| unpack(BufReader::new(file), MOST_BYTES));
    files.map_err(|cause| PackError::Unreadable { path: path.to_owned(), cause })
}

/// Nothing is written to disk, so a file's name is only a name.
fn unpack(bytes: impl Read + Seek, most_bytes: u64) -> io::Result<Files> {
    let mut archive = ZipArchive::new(bytes).map_err(io::Error::other)?;
    if archive.len() > MOST_FILES {
        return Err(io::Error::other(format!("it has more than {MOST_FILES} files")));
    }
    let (mut files, mut room) = (Files::new(), most_bytes);
    for place in 0..archive.len() {
        let entry = archive.by_index(place).map_err(io::Error::other)?;
        let (name, size) = (entry.name().map_err(io::Error::other)?.into_owned(), entry.size());
        room = room.checked_sub(size).ok_or_else(|| io::Error::other(too_large(most_bytes)))?;
        let mut contents = Vec::new();
        if entry.take(size + 1).read_to_end(&mut contents)? as u64 != size {
            return Err(io::Error::other(format!(
                "{name} is not of the size that the archive states"
            )));
        }
        // Zipping an unpacked pack again adds an entry for each folder.
        if !name.ends_with('/') {
            files.insert(name, contents);
        }
    }
    Ok(files)
}

fn too_large(most_bytes: u64) -> String {
    format!("a pack unpacks to at most {} MB", most_bytes >> 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_on_all_files_together() {
        let files = Files::from([("a".into(), vec![0; 600]), ("b".into(), vec![1; 600])]);
        let bytes = write(&files).unwrap();
        assert_eq!(unpack(Cursor::new(&bytes), 1200).unwrap(), files);
        assert!(unpack(Cursor::new(&bytes), 1199).unwrap_err().to_string().contains("at most"));
    }

    #[test]
    fn a_damaged_archive_is_an_error_and_never_a_panic() {
        let files =
            Files::from([("a".into(), b"some text ".repeat(30)), ("data/b".into(), vec![7; 99])]);
        let (bytes, mut random) = (write(&files).unwrap(), fastrand::Rng::with_seed(4));
        for _ in crate::testing::seeds(2000) {
            let mut spoilt = bytes.clone();
            spoilt[random.usize(..bytes.len())] = random.u8(..);
            spoilt.truncate(if random.u8(..4) == 0 {
                random.usize(..bytes.len())
            } else {
                bytes.len()
            });
            let contents = unpack(Cursor::new(spoilt), 10_000).unwrap_or_default().into_values();
            assert!(
                contents
                    .filter(|read| !read.is_empty())
                    .all(|read| files.values().any(|written| *written == read))
            );
        }
    }
}
