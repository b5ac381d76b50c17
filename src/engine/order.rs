//! The one way in which securities are put in order.

use super::Facts;
use crate::market::Sec;
use crate::rulebook::formula::round9;

/// Highest value first. Ties go to the larger full market cap, then the smaller id.
#[derive(Clone, Debug, Default)]
pub struct Order {
    pub secs: Vec<Sec>,
    /// The rounded value of each.
    keys: Vec<f64>,
}

impl Order {
    pub fn new(facts: &Facts, values: impl IntoIterator<Item = (Sec, f64)>) -> Self {
        let size = |sec: Sec| facts.lines[sec.0].market_cap.map_or(f64::MIN, round9);
        let mut rows: Vec<(f64, f64, Sec)> =
            values.into_iter().map(|(sec, value)| (round9(value), size(sec), sec)).collect();
        rows.sort_unstable_by(|a, b| {
            b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)).then(a.2.cmp(&b.2))
        });
        let (secs, keys) = rows.into_iter().map(|(key, _, sec)| (sec, key)).unzip();
        Self { secs, keys }
    }

    /// The runs of equal values in which a name that is in comes before one that is out. `is_in` is None for a name whose order did not decide.
    pub fn deciding_ties(&self, is_in: impl Fn(Sec) -> Option<bool>) -> Vec<Vec<Sec>> {
        let mut start = 0;
        let runs = self.keys.chunk_by(|a, b| a == b).map(|run| {
            start += run.len();
            &self.secs[start - run.len()..start]
        });
        let decides = |run: &&[Sec]| {
            run.iter().filter_map(|sec| is_in(*sec)).skip_while(|is_in| !is_in).any(|is_in| !is_in)
        };
        runs.filter(|run| run.len() > 1).filter(decides).map(<[Sec]>::to_vec).collect()
    }
}
