use std::collections::BTreeSet;

use super::Date;

/// The part of a store that a piece of work reads, so that its cost follows its window and not the whole history.
///
/// Loading more than the scope never changes a result. Loading it means at least:
/// - prices from `from` to `to`, the last close before `from`, and further back until each security has `closes` rows
///   on or before `first_reference`; and a child's from its ex-date, where they value a spin-off among those;
/// - shares, fields, FX, factors and series from `from` to `to`, and the last row of each before `from`;
/// - regular dividends after a security's first loaded close, or from `dividends_from`, up to `horizon`, and every other action up to `horizon`;
/// - holdings up to `horizon`, but of those before `from` only each index's last list;
/// - all securities, members, tax rates, closures and aliases.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    pub from: Date,
    pub to: Date,
    /// How far ahead announced events matter: a review's effective date.
    pub horizon: Date,
    pub closes: usize,
    pub first_reference: Date,
    /// Regular dividends are read from this day, where it is before `from`.
    pub dividends_from: Date,
    pub fields: FieldScope,
}

/// Which fields to read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldScope {
    pub names: BTreeSet<String>,
    /// The empty prefix takes every field.
    pub prefixes: BTreeSet<String>,
}

impl Scope {
    /// The dates from `from` to `to`, with no fields.
    pub fn between(from: Date, to: Date) -> Self {
        Self {
            from,
            to,
            horizon: to,
            closes: 0,
            first_reference: to,
            dividends_from: Date::MAX,
            fields: FieldScope::default(),
        }
    }

    /// The least scope that holds both.
    pub fn union(mut self, other: Self) -> Self {
        self.fields.names.extend(other.fields.names);
        self.fields.prefixes.extend(other.fields.prefixes);
        Self {
            from: self.from.min(other.from),
            to: self.to.max(other.to),
            horizon: self.horizon.max(other.horizon),
            closes: self.closes.max(other.closes),
            first_reference: self.first_reference.min(other.first_reference),
            dividends_from: self.dividends_from.min(other.dividends_from),
            fields: self.fields,
        }
    }
}
