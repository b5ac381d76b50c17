//! Sectors that are blank or misspelled, and so escape their sector's limits.

use std::collections::BTreeMap;

use super::evidence::marked;
use super::{Finding, Inspection, Kind};
use crate::engine::{Datum, Override};
use crate::market::Value;
use crate::sheet::{Sheet, Unit};
use crate::text;

/// In a universe this large, a sector of one is odd in itself, unless sectors are small all round.
const LARGE_UNIVERSE: usize = 100;
const MOST_SECTORS: usize = 500;

pub fn check(inspection: &Inspection) -> Vec<Finding> {
    let described =
        inspection.suspects.iter().copied().filter(|sec| inspection.facts.profile(*sec).is_some());
    let sectors: Vec<_> =
        described.map(|sec| (sec, inspection.facts.column(sec, "sector"))).collect();
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    sectors.iter().for_each(|(_, sector)| *counts.entry(sector).or_default() += 1);
    // Data with no sectors at all, or with a finer classification in their place, is not at fault.
    if counts.keys().all(|sector| sector.is_empty()) || counts.len() > MOST_SECTORS {
        return Vec::new();
    }
    let meant: BTreeMap<&str, Option<&str>> =
        counts.keys().map(|sector| (*sector, likely_meant(sector, &counts))).collect();
    let sectors_are_large = sectors.len() >= LARGE_UNIVERSE && sectors.len() >= 8 * counts.len();
    let findings = sectors.iter().filter_map(|&(sec, sector)| {
        let finding = match meant[sector] {
            _ if sector.is_empty() => {
                inspection.about(Kind::BlankSector, sec, "", "has no sector".into())
            }
            Some(meant) => {
                let summary =
                    format!("is in \"{sector}\", where {} in \"{meant}\"", are(counts[meant]));
                let (id, value) = (inspection.security(sec).id.clone(), Value::text(meant));
                let correction =
                    Override::Correct { id, datum: Datum::Named("sector".into()), value };
                inspection.about(Kind::OddSector, sec, "", summary).suggest(Some(correction))
            }
            None if sectors_are_large && counts[sector] == 1 => inspection
                .about(Kind::OddSector, sec, "", format!("is the only one in \"{sector}\""))
                .with_chance_of_fault(0.4),
            None => return None,
        };
        let mut evidence = Sheet::new(
            "Sectors",
            [("sector", "Sector", Unit::Text), ("names", "Names", Unit::Number(0))],
        );
        for (name, count) in &counts {
            evidence.push([(*name).into(), (*count).into()]).toned(marked(*name == sector));
        }
        Some(
            finding
                .advise("Correct the sector, or the name escapes its real sector's limits.")
                .show(evidence),
        )
    });
    findings.collect()
}

fn are(count: usize) -> String {
    format!("{} {}", text::count(count, "other"), if count == 1 { "is" } else { "are" })
}

/// A commoner sector that differs only in case, spacing and punctuation, or a much commoner one that is a slip away.
fn likely_meant<'a>(sector: &str, counts: &BTreeMap<&'a str, usize>) -> Option<&'a str> {
    let (own, own_count) = (bare(sector), counts[sector]);
    let digits = |words: &str| String::from_iter(words.chars().filter(char::is_ascii_digit));
    let alike = counts.iter().filter(|(other, count)| {
        let theirs = bare(other);
        let cut_short = own.len() >= 5 && theirs.starts_with(&own);
        let slip = digits(&own) == digits(&theirs)
            && (cut_short || strsim::normalized_damerau_levenshtein(&own, &theirs) >= 0.8);
        !other.is_empty()
            && if own == theirs {
                (**count, sector) > (own_count, **other)
            } else {
                slip && **count >= 3 * own_count
            }
    });
    alike.max_by_key(|(_, count)| **count).map(|(other, _)| *other)
}

fn bare(sector: &str) -> String {
    sector.to_lowercase().replace('&', "and").chars().filter(|c| c.is_alphanumeric()).collect()
}
