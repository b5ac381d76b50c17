//! The one way in which securities are put in order.

use std::collections::BTreeMap;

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

    /// Each place with the lines that share it: one, or by company all of an issuer's, at the place of the best.
    pub fn places(&self, facts: &Facts, by_company: bool) -> Vec<Vec<Sec>> {
        let mut places: Vec<Vec<Sec>> = Vec::new();
        let mut of_issuer = BTreeMap::new();
        for &sec in &self.secs {
            let next = places.len();
            let place = if by_company {
                *of_issuer.entry(facts.company(sec)).or_insert(next)
            } else {
                next
            };
            match places.get_mut(place) {
                Some(lines) => lines.push(sec),
                None => places.push(vec![sec]),
            }
        }
        places
    }

    /// The runs of equal values.
    pub fn runs(&self) -> impl Iterator<Item = &[Sec]> {
        let mut start = 0;
        self.keys.chunk_by(|a, b| a == b).map(move |run| {
            start += run.len();
            &self.secs[start - run.len()..start]
        })
    }

    /// The runs of equal values in which a name that is in comes before one that is out. `is_in` is None for a name whose order did not decide.
    pub fn deciding_ties(&self, is_in: impl Fn(Sec) -> Option<bool>) -> Vec<Vec<Sec>> {
        let decides = |run: &&[Sec]| {
            run.iter().filter_map(|sec| is_in(*sec)).skip_while(|is_in| !is_in).any(|is_in| !is_in)
        };
        self.runs().filter(|run| run.len() > 1).filter(decides).map(<[Sec]>::to_vec).collect()
    }
}
