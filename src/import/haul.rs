//! Rows as the files gave them, each with the line that it came from, before they are checked against each other.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::mapping::CloseBasis;
use crate::market::{
    ActionRow, AliasRow, Bars, ClosureRow, Date, FactorRow, FieldRow, FxRow, HoldingRow, Id,
    MemberRow, SecurityRow, SeriesRow, SharesRow, TaxRow,
};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub file: Arc<str>,
    pub line: u32,
}

pub type Rows<T> = Vec<(Origin, T)>;

#[derive(Clone, Debug)]
pub struct Listing {
    pub row: SecurityRow,
    /// False for what a file says in passing, which fills blanks and corrects nothing.
    pub firm: bool,
}

/// One security's prices from one file.
#[derive(Clone, Debug)]
pub struct Closes {
    pub id: Id,
    pub file: Arc<str>,
    /// In the file's order until they are settled.
    pub bars: Bars,
    pub lines: Vec<u32>,
    /// What the close's heading says.
    pub basis: Option<CloseBasis>,
    /// In the canonical layout, whose closes are as traded and in the security's currency unless the user says not.
    pub canonical: bool,
    pub currency: Option<String>,
    /// The file's own dividends, by line, which share the unit and basis of its closes.
    pub dividends: Vec<(u32, Date, f64)>,
}

impl Closes {
    pub fn origin(&self) -> Origin {
        Origin { file: self.file.clone(), line: self.lines.first().copied().unwrap_or(1) }
    }

    /// Keeps these rows, in this order.
    pub fn keep(&mut self, rows: &[usize]) {
        fn picked<T: Copy>(column: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().map(|row| column[*row]).collect()
        }
        let Bars { dates, closes, volumes } = &self.bars;
        self.bars = Bars {
            dates: picked(dates, rows),
            closes: picked(closes, rows),
            volumes: picked(volumes, rows),
        };
        self.lines = picked(&self.lines, rows);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Haul {
    pub securities: Rows<Listing>,
    pub closes: Vec<Closes>,
    /// From files of volumes alone: every close is NaN.
    pub volumes: Vec<Closes>,
    pub shares: Rows<SharesRow>,
    pub actions: Rows<ActionRow>,
    /// The currency that a file gives for the amount of the action on a line.
    pub paid_in: BTreeMap<Origin, String>,
    pub fields: Rows<FieldRow>,
    pub members: Rows<MemberRow>,
    pub holdings: Rows<HoldingRow>,
    pub fx: Rows<FxRow>,
    pub factors: Rows<FactorRow>,
    pub tax: Rows<TaxRow>,
    pub closures: Rows<ClosureRow>,
    pub series: Rows<SeriesRow>,
    pub aliases: Rows<AliasRow>,
}

impl Haul {
    pub fn append(&mut self, other: Self) {
        self.securities.extend(other.securities);
        self.closes.extend(other.closes);
        self.volumes.extend(other.volumes);
        self.shares.extend(other.shares);
        self.actions.extend(other.actions);
        self.paid_in.extend(other.paid_in);
        self.fields.extend(other.fields);
        self.members.extend(other.members);
        self.holdings.extend(other.holdings);
        self.fx.extend(other.fx);
        self.factors.extend(other.factors);
        self.tax.extend(other.tax);
        self.closures.extend(other.closures);
        self.series.extend(other.series);
        self.aliases.extend(other.aliases);
    }

    /// Every mention of a security, aliases aside.
    pub fn each_id(&mut self, mut visit: impl FnMut(&Origin, &mut Id)) {
        self.securities.iter_mut().for_each(|(at, listing)| visit(at, &mut listing.row.id));
        for closes in self.closes.iter_mut().chain(&mut self.volumes) {
            visit(&closes.origin(), &mut closes.id);
        }
        self.shares.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
        for (at, row) in &mut self.actions {
            visit(at, &mut row.id);
            row.action.other.iter_mut().for_each(|other| visit(at, other));
        }
        self.fields.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
        self.members.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
        self.holdings.iter_mut().for_each(|(at, row)| visit(at, &mut row.id));
    }
}
