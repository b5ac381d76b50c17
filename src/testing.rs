//! Seeded damage to good input, for the tests of each parser. `INDEXDESK_FUZZ_SECONDS` keeps each going for that long.

use std::time::{Duration, Instant};

/// At least `fewest` seeds.
pub fn seeds(fewest: u64) -> impl Iterator<Item = u64> {
    let seconds =
        std::env::var("INDEXDESK_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let until = Instant::now() + Duration::from_secs(seconds);
    (0..).take_while(move |seed| *seed < fewest || Instant::now() < until)
}

/// One cut, copy or insertion, which may be of one of `pieces`.
pub fn mutate(bytes: &mut Vec<u8>, pieces: &[&str], random: &mut fastrand::Rng) {
    let at = random.usize(..=bytes.len());
    let end = (at + random.usize(..12)).min(bytes.len());
    match random.u8(..8) {
        0 | 1 => {
            bytes.drain(at..end);
        }
        2 => bytes.insert(at, random.u8(..)),
        3 => {
            let copied = bytes[random.usize(..=at)..at].to_vec();
            bytes.splice(end..end, copied);
        }
        4 => {
            bytes.splice(at..end, pieces[random.usize(..pieces.len())].bytes());
        }
        _ => {
            bytes.splice(at..at, pieces[random.usize(..pieces.len())].bytes());
        }
    }
}
