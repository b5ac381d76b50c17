//! What each security is, from a securities file or from the columns that a fund's list or a table of scores shares with one.

use super::shared_tickers::{IN_A_TABLE, tell_apart};
use super::{Kind, Reader};
use crate::import::cells::codes;
use crate::import::parsed::{CODES, Listing};
use crate::import::table::{Line, Role, Typed};
use crate::market::{ALWAYS, Profile, SecurityRow};

const TEXT_ROLES: [Role; 7] = [
    Role::Name,
    Role::Issuer,
    Role::Sector,
    Role::Country,
    Role::Exchange,
    Role::Currency,
    Role::Type,
];

/// Ids that are kept beside the one that is read.
const OTHER_IDS: [&str; 7] = ["ticker", "symbol", "isin", "sedol", "cusip", "figi", "ric"];

/// The columns that describe a security.
pub struct Description {
    /// With each one's name in a [`Profile`].
    texts: Vec<(usize, String)>,
    pub listed: Option<usize>,
    /// The user's values for what is blank.
    fill: Profile,
}

impl Description {
    /// Call it once the id column is taken.
    pub fn take(reader: &mut Reader) -> Self {
        let taken = TEXT_ROLES.map(|role| Some((reader.take(role)?, role.name().to_owned())));
        let mut texts: Vec<_> = taken.into_iter().flatten().collect();
        for (column, heading) in reader.table.header.headings.iter().enumerate() {
            if reader.uses[column].is_none() && OTHER_IDS.contains(&heading.name.as_str()) {
                reader.mark(column, &heading.name);
                texts.push((column, heading.name.clone()));
            }
        }
        let mapping = reader.table.mapping;
        let mut fill = Profile {
            currency: mapping.currency.clone().unwrap_or_default(),
            ..Profile::default()
        };
        mapping.fill.iter().for_each(|(column, value)| fill.column_mut(column).clone_from(value));
        Self { texts, listed: reader.take(Role::Listed), fill }
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty() && self.listed.is_none() && self.fill == Profile::default()
    }

    /// With `strict`, a word that has no code is a problem. Without, it is left blank and noted.
    pub fn read(&self, line: &mut Line, strict: bool) -> Profile {
        let mut profile = Profile { listed: line.optional_date(self.listed), ..Profile::default() };
        for (column, name) in &self.texts {
            // A ticker or an issuer may be any word, as an id may.
            let is_key = name == "issuer" || OTHER_IDS.contains(&name.as_str());
            let cell = match line.stored_text(*column) {
                "" if is_key && line.cell(*column).eq_ignore_ascii_case("null") => {
                    line.cell(*column)
                }
                "" => continue,
                cell => cell,
            };
            match codes::for_column(name, cell) {
                Ok(value) => *profile.column_mut(name) = value,
                Err(cause) if strict => {
                    line.refuse::<()>(*column, cause);
                }
                Err(cause) => line.log.warn(format!("Left blank, since {cause}.")),
            }
        }
        profile
    }

    /// The row, and the user's values as a second that only fills blanks.
    pub fn listings(&self, row: SecurityRow, corrects: bool) -> Vec<Listing> {
        let filled = (self.fill != Profile::default()).then(|| {
            let mut profile = row.profile.clone();
            profile.inherit(&self.fill);
            Listing { row: SecurityRow { profile, ..row.clone() }, corrects: false }
        });
        std::iter::once(Listing { row, corrects }).chain(filled).collect()
    }
}

pub fn read(reader: &mut Reader) -> Option<()> {
    let is_fund = [Role::Weight, Role::MarketValue, Role::Quantity]
        .iter()
        .any(|role| reader.table.has(*role));
    if is_fund && reader.table.mapping.kind.is_some() {
        return super::fund::securities(reader);
    }
    let [id] = reader.need([Role::Id])?;
    let (date, mut description) = (reader.take(Role::Date), Description::take(reader));
    for (column, name) in reader.rest() {
        // A second column for one role, such as an industry beside a sector, must not overwrite the first.
        if !Profile::COLUMNS.contains(&name.as_str()) {
            reader.mark(column, &name);
            description.texts.push((column, name));
        }
    }
    let rows =
        reader.table.read(&Typed::new([date, description.listed], []), &mut reader.log, |line| {
            let (id, date, profile) =
                (line.key(id), line.optional_date(date), description.read(line, true));
            Some(SecurityRow { date: date.unwrap_or(ALWAYS), id: id?.into(), profile })
        });
    // The canonical file's ids are the store's own, and dated rows are one security's changes.
    let is_keyed = date.is_some() || Kind::declared(&reader.table.source.stem).is_some();
    reader.list_each(&description, rows, if is_keyed { &[] } else { &IN_A_TABLE });
    Some(())
}

impl Reader<'_> {
    /// Rows that are the authority on their securities. Those that share a ticker are told apart by `columns`.
    pub(super) fn list_each(
        &mut self,
        description: &Description,
        mut rows: Vec<(u32, SecurityRow)>,
        columns: &[(&str, &str)],
    ) {
        let mut lines: Vec<_> =
            rows.iter_mut().map(|(_, row)| (&mut row.id, &row.profile)).collect();
        self.parsed.foreign_ids.extend(tell_apart(&mut lines, columns, &mut self.log));
        self.list(rows.into_iter().map(|(line, row)| (line, description.listings(row, true))));
    }

    pub(super) fn list(&mut self, rows: impl IntoIterator<Item = (u32, Vec<Listing>)>) {
        let each = rows
            .into_iter()
            .flat_map(|(line, listings)| listings.into_iter().map(move |one| (line, one)));
        self.parsed.securities = self.placed(each);
        let heading = self.table.column(Role::Id).map(|column| &self.table.header.headings[column]);
        if heading.is_some_and(|heading| {
            CODES.iter().any(|code| heading.name.split('_').any(|word| word == *code))
        }) {
            let ids = self.parsed.securities.iter().map(|(_, listing)| listing.row.id.clone());
            self.parsed.foreign_ids.extend(ids);
        }
    }
}
