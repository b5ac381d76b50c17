//! A file's bytes as UTF-8, a piece at a time.

use std::fs::File;
use std::io::{self, Read, Take};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use super::{Format, Source};
use crate::import::limits;
use crate::import::problem::Problem;
use crate::import::settings::ENCODING;

const PIECE_BYTES: u64 = 1 << 20;

enum Bytes {
    Plain(Take<File>),
    Packed(Box<MultiGzDecoder<Take<File>>>),
}

pub struct Decoded<'a> {
    source: &'a Source,
    bytes: Bytes,
    unpacked: u64,
    /// Read and not yet decoded: the start of a character.
    raw: Vec<u8>,
    /// For text that turns out not to be Unicode.
    given: Option<&'static Encoding>,
    /// None while the text is UTF-8.
    decoder: Option<Decoder>,
    /// Whether the text has shown itself to be UTF-8 and not merely ASCII.
    unicode: bool,
    guessed: bool,
}

impl<'a> Decoded<'a> {
    pub fn open(source: &'a Source, given: Option<&'static Encoding>) -> Result<Self, Problem> {
        let file = File::open(&source.path)
            .map_err(|error| super::unreadable(&source.name, &error))?
            .take(source.size);
        let bytes = match source.format {
            Format::Gzip => Bytes::Packed(Box::new(MultiGzDecoder::new(file))),
            _ => Bytes::Plain(file),
        };
        let (raw, decoder) = (Vec::new(), None);
        Ok(Self { source, bytes, unpacked: 0, raw, given, decoder, unicode: false, guessed: false })
    }

    /// How much of the file, as it is on disk, has been read.
    pub fn position(&self) -> u64 {
        let left = match &self.bytes {
            Bytes::Plain(file) => file.limit(),
            Bytes::Packed(packed) => packed.get_ref().limit(),
        };
        self.source.size - left
    }

    /// The encoding so far, and whether it is a guess.
    pub fn encoding(&self) -> (&'static Encoding, bool) {
        (self.decoder.as_ref().map_or(UTF_8, Decoder::encoding), self.guessed)
    }

    /// Adds the next piece to `text` and says whether more may follow. After an error, `text` ends where the fault is.
    pub fn fill(&mut self, text: &mut String) -> Result<bool, Problem> {
        let first = self.unpacked == 0;
        let more = self.read()? == PIECE_BYTES;
        if first {
            self.decoder = marked(&self.raw).map(Encoding::new_decoder_with_bom_removal);
        }
        if self.decoder.is_none() {
            let (valid, unfinished) = match std::str::from_utf8(&self.raw) {
                Ok(valid) => (valid, true),
                Err(error) => {
                    let valid = self.raw.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                    (valid, more && error.error_len().is_none())
                }
            };
            if unfinished {
                self.unicode |= !valid.is_ascii();
                text.push_str(valid);
                self.raw.drain(..valid.len());
                return Ok(more);
            }
            self.decoder = Some(self.legacy(more).new_decoder_without_bom_handling());
        }
        self.decode(text, more).map(|()| more)
    }

    fn read(&mut self) -> Result<u64, Problem> {
        self.raw.reserve(self.source.size.min(PIECE_BYTES) as usize);
        let read = match &mut self.bytes {
            Bytes::Plain(file) => file.take(PIECE_BYTES).read_to_end(&mut self.raw),
            Bytes::Packed(packed) => packed.take(PIECE_BYTES).read_to_end(&mut self.raw),
        };
        let read = read.map_err(|error| self.unreadable(&error))? as u64;
        self.unpacked += read;
        let limit = self.source.unpacking_limit(self.position());
        if self.source.format == Format::Gzip && self.unpacked > limit {
            let limit = limits::size(limit);
            let cause = format!("unpacks to more than the limit for its size, {limit}");
            return Err(Problem::new(&self.source.name, cause));
        }
        Ok(read)
    }

    fn unreadable(&self, error: &io::Error) -> Problem {
        match self.bytes {
            Bytes::Plain(_) => super::unreadable(&self.source.name, error),
            Bytes::Packed(_) => Problem::new(
                &self.source.name,
                format!("the gzip data is damaged or cut short ({error}): fetch the file again"),
            ),
        }
    }

    /// The encoding of text that is not all UTF-8. Text that is mostly so stays UTF-8, and is refused at the stray byte.
    fn legacy(&mut self, more: bool) -> &'static Encoding {
        let (mut sound, mut stray) = (0, 0);
        for chunk in self.raw.utf8_chunks() {
            sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            stray += usize::from(!chunk.invalid().is_empty());
        }
        match self.given {
            Some(given) if !self.unicode => given,
            _ if self.unicode || sound >= stray => UTF_8,
            _ => {
                let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
                detector.feed(&self.raw, !more);
                self.guessed = true;
                detector.guess(None, Utf8Detection::Deny)
            }
        }
    }

    fn decode(&mut self, text: &mut String, more: bool) -> Result<(), Problem> {
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        let room = decoder.max_utf8_buffer_length_without_replacement(self.raw.len());
        text.reserve(room.unwrap_or_default());
        let (result, _) = decoder.decode_to_string_without_replacement(&self.raw, text, !more);
        self.raw.clear();
        if result == DecoderResult::InputEmpty {
            return Ok(());
        }
        let cause = format!(
            "a character here is not {}, as the rest of the file seems to be. Retype it, or save \
             the file as UTF-8",
            decoder.encoding().name()
        );
        let problem = Problem::new(&self.source.name, cause);
        Err(if self.given.is_none() { problem.asking(&ENCODING) } else { problem })
    }
}

/// The encoding that a byte-order mark declares, or UTF-16 where every other byte is zero.
fn marked(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding),
    }
}
