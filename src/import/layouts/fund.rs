//! Which lines of a fund's file are shares, and what the file says of each.

use super::Reader;
use super::securities::Description;
use super::shared_tickers::IN_A_FUND;
use crate::import::cells::{self, codes};
use crate::import::log::LeftOut;
use crate::import::table::{Line, Role, Typed};
use crate::market::{ALWAYS, Id, Profile, SecurityRow};

/// Asset classes and sectors that are not shares.
const NOT_SHARES: &str = "cash|derivative|derivatives|future|futures|forward|forwards|fx|swap|swaps|option|options|\
    money market|currency|collateral|margin|bond|bonds|fixed income|treasury|warrant|warrants|rights|notes|mutual fund|\
    barmittel|geldmarkt";
/// The whole names, and parts of names, of lines that are not shares. A company may well have "Cash" in its name.
const CASH_NAMES: &str = "cash|us dollar|u s dollar|us dollars|usd cash|cash usd|euro|pound sterling|japanese \
         yen|canadian dollar|australian dollar|swiss franc|other";
const CASH_PHRASES: &str = "cash collateral|cash equivalent|cash equivalents|cash other|cash and other|net other \
         assets|other assets|money market|emini|e mini|index future|index futures|treasury \
         bill|net cash|pending dividends|government obligations|government mm|liquidity \
         fund|treasury fund";
/// Currencies whose shares are quoted in hundredths, which a fund's file never says.
const QUOTED_IN_HUNDREDTHS: [&str; 3] = ["GBP", "ZAR", "ILS"];

/// The columns by which a fund's file tells shares from its other assets.
pub struct Fund {
    id: usize,
    name: Option<usize>,
    classes: Vec<usize>,
    asset_class: Option<usize>,
    kind: Option<usize>,
    pub description: Description,
}

impl Fund {
    pub fn take(reader: &mut Reader) -> Option<Self> {
        let [id] = reader.need([Role::Id])?;
        let (description, asset_class) = (Description::take(reader), reader.take(Role::AssetClass));
        let column = |role| reader.table.column(role);
        let classes =
            [asset_class, column(Role::Type), column(Role::Sector)].into_iter().flatten().collect();
        Some(Self {
            id,
            name: column(Role::Name),
            classes,
            asset_class,
            kind: column(Role::Type),
            description,
        })
    }

    /// None for a line that is left out, or whose id is a problem.
    pub fn holding(&self, line: &mut Line) -> Option<(Id, Profile)> {
        let (id, name) = (line.cell(self.id), line.text(self.name));
        let is_share =
            |cell: &str| codes::security_type(cell).is_ok() && !codes::mentions(cell, "cash|swap");
        let classed = self.classes.iter().map(|column| line.text(*column));
        let is_other = |cell: &str| codes::mentions(cell, NOT_SHARES) && !is_share(cell);
        // A warrant's asset class is equity too.
        let said_share = is_share(line.text(self.asset_class)) && !is_other(line.text(self.kind));
        let cash_id = ["CASH_", "_CASH", "-CASH", "$"]
            .iter()
            .any(|mark| id.starts_with(mark) || id.ends_with(mark));
        let cash_name = CASH_NAMES.split('|').any(|cash| codes::words(name) == cash)
            || codes::mentions(name, CASH_PHRASES);
        // In the United States a money-market fund's ticker is five letters that end so.
        let other = classed.into_iter().any(is_other)
            || is_future(name)
            || (id.len() == 5
                && id.ends_with("XX")
                && codes::mentions(name, "fund|government|treasury"));
        if !said_share && (other || cash_id || cash_name || id == "Cash") {
            line.leave_out(LeftOut::NotEquity, if cells::is_missing_text(id) { name } else { id });
            return None;
        }
        if matches!(id, "" | "-" | "--" | "---" | "n/a" | "N/A") && !name.is_empty() {
            line.leave_out(LeftOut::NoTicker, name);
            return None;
        }
        let (id, mut profile) = (line.key(self.id), self.description.read(line, false));
        if profile.kind.is_empty() && said_share {
            let named = codes::security_type(name)
                .ok()
                .filter(|kind| ["adr", "gdr", "reit", "preferred"].contains(&kind.as_str()));
            profile.kind = named.unwrap_or_else(|| "common".into());
        }
        if QUOTED_IN_HUNDREDTHS.contains(&profile.currency.as_str()) {
            let currency = std::mem::take(&mut profile.currency);
            line.log.note(format!(
                "Shares held in {currency} take their currency from their prices, which may be \
                 in hundredths."
            ));
        }
        if codes::mentions(&profile.sector, "unassigned|unclassified") {
            profile.sector.clear();
        }
        Some((id?.into(), profile))
    }
}

/// A fund's file as the authority on what its securities are.
pub fn securities(reader: &mut Reader) -> Option<()> {
    let fund = Fund::take(reader)?;
    let rows =
        reader.table.read(&Typed::new([fund.description.listed], []), &mut reader.log, |line| {
            let (id, profile) = fund.holding(line)?;
            Some(SecurityRow { date: ALWAYS, id, profile })
        });
    reader.list_each(&fund.description, rows, &IN_A_FUND);
    Some(())
}

/// A future's name ends in its month, as in `MAR24`.
fn is_future(name: &str) -> bool {
    let last = name.rsplit_once(' ').and_then(|(_, last)| last.split_at_checked(3));
    let months = "jan|feb|mar|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez";
    last.is_some_and(|(month, year)| {
        year.len() == 2
            && year.bytes().all(|byte| byte.is_ascii_digit())
            && codes::mentions(month, months)
    })
}
