//! Which columns of a price file hold whose closes: long, wide, stacked or one ticker.

use std::collections::{BTreeMap, BTreeSet};

use crate::import::cells::{self, date, number};
use crate::import::layouts::matrix::column_name;
use crate::import::layouts::recognise::{date_columns, is_wide};
use crate::import::layouts::{Dating, Kind, Reader, file_name};
use crate::import::limits;
use crate::import::mapping::CloseBasis;
use crate::import::problem::quoted;

use crate::import::table::{Role, Table, Typed, is_total, looks_like_ticker};

/// The columns of one security, or in a long file of whichever security a row is about.
#[derive(Clone, Default)]
pub struct Columns {
    pub id: String,
    /// Where each security has a column of dates of its own.
    pub date: Option<usize>,
    pub close: Option<usize>,
    pub volume: Option<usize>,
    pub dividend: Option<usize>,
    pub split: Option<usize>,
    pub shares: Option<usize>,
    pub currency: Option<usize>,
    pub basis: Option<CloseBasis>,
}

pub struct Plan {
    pub(super) dating: Dating,
    /// The id column of a long file, which then has one set of columns.
    pub ids: Option<usize>,
    pub columns: Vec<Columns>,
    pub canonical: bool,
    /// Headed `PRC`, as in academic stock files: a minus marks the middle of bid and ask, and 0 marks no price.
    pub signed: bool,
    /// A series may be a rate, and so zero or less.
    pub is_series: bool,
    /// The power of ten that a volume is to be multiplied by.
    pub lot: i32,
}

impl Plan {
    pub fn new(reader: &mut Reader) -> Option<Self> {
        let table = reader.table;
        let (dates, is_wide) = (date_columns(table), is_wide(table));
        let is_side_by_side = dates.len() > 1 && (is_wide || table.header.securities.is_some());
        let dating = match () {
            () if is_side_by_side => Dating::Column(dates[0]),
            // An exchange's daily file may give its day only in its name.
            () if dates.is_empty() && table.has(Role::Id) && table.has(Role::Close) => {
                reader.dating()?
            }
            () => Dating::Column(reader.need([Role::Date])?[0]),
        };
        let mut plan = Self {
            dating,
            ids: None,
            columns: Vec::new(),
            canonical: false,
            signed: false,
            is_series: reader.kind == Kind::Series,
            lot: 0,
        };
        if let Some(securities) = &table.header.securities {
            plan.columns = stacked(reader, securities)?;
        } else if is_wide {
            plan.columns = wide(reader, &dates)?;
            if let ([only], Some(name), true) =
                (&mut *plan.columns, &table.mapping.name, plan.is_series)
            {
                only.id.clone_from(name);
            }
        } else {
            plan.long(reader)?;
        }
        if is_side_by_side {
            dates.iter().for_each(|column| reader.mark(*column, Role::Date.name()));
            for set in &mut plan.columns {
                let own = set.close.or(set.volume);
                set.date =
                    dates.iter().copied().rfind(|column| Some(*column) < own).or(dating.column());
            }
        }
        Some(plan)
    }

    pub fn typed(&self) -> Typed {
        let numbers = self
            .columns
            .iter()
            .flat_map(|set| [set.close, set.volume, set.dividend, set.split, set.shares]);
        let dates: BTreeSet<_> =
            self.columns.iter().map(|set| set.date.or(self.dating.column())).collect();
        Typed::new(dates, numbers).wide(self.columns.len() > 1)
    }

    fn long(&mut self, reader: &mut Reader) -> Option<()> {
        let table = reader.table;
        self.ids = reader.take(Role::Id);
        let is_ticker = |cell: &str| looks_like_ticker(cell) && !number::is_number(cell);
        let holds_tickers = |column: &usize| {
            table.sample(*column).next().is_some() && table.sample(*column).all(is_ticker)
        };
        if let Some(column) = table.column(Role::Name).filter(|column| {
            self.ids.is_none() && table.mapping.id.is_none() && holds_tickers(column)
        }) {
            reader.mark(column, Role::Id.name());
            self.ids = Some(column);
        }
        let mut set = choose(reader, |reader, role| reader.take(role))?;
        (set.shares, set.currency) = (reader.take(Role::Shares), reader.take(Role::Currency));
        if self.ids.is_none() {
            let texts = |column: &usize| {
                let heading = &table.header.headings[*column];
                heading.role.is_none_or(|role| role == Role::Name)
                    && heading.mapped_by.is_none()
                    && table.sample(*column).any(|cell| {
                        !cells::is_missing(cell)
                            && !number::is_number(cell)
                            && Some(cell) != table.sample(*column).next()
                    })
            };
            if let Some(column) =
                (0..table.width()).find(texts).filter(|_| table.mapping.id.is_none())
            {
                let cause = format!(
                    "has no id column, and the text under {} varies: if that is the id, say so; \
                     if the file is about one security, give --id",
                    quoted(&table.label(column))
                );
                reader.ask_about(column, "id", cause);
                return None;
            }
            reader.unnamed = true;
            let named = table.mapping.name.clone().filter(|_| reader.kind == Kind::Series);
            set.id = named.or_else(|| file_name::id_of(table, &mut reader.log))?;
        }
        let is_named = |column: Option<usize>, name: &str| {
            column.is_some_and(|at| table.header.headings[at].name == name)
        };
        self.canonical = is_named(self.ids, "id")
            && is_named(set.close, "close")
            && !table.has(Role::AdjustedClose);
        self.signed = is_named(set.close, "prc");
        if self.signed {
            reader.log.note(
                "A negative PRC is the middle of bid and ask, and is read without its sign. The \
                 closes are as traded, so splits are needed as actions.",
            );
        }
        if self.signed
            && is_named(set.volume, "vol")
            && self.dating.column().is_some_and(|dates| is_monthly(table, dates))
        {
            self.lot = 2;
            reader.log.warn(
                "VOL beside a monthly PRC is taken to be the month's volume in hundreds of shares.",
            );
        }
        if self.lot == 0 {
            self.lot = super::lots::exponent(reader, &set);
        }
        self.columns = vec![set];
        Some(())
    }
}

/// Picks one security's columns, of which `find` gives the one for a role.
fn choose(
    reader: &mut Reader,
    find: impl Fn(&mut Reader, Role) -> Option<usize>,
) -> Option<Columns> {
    let table = reader.table;
    let mut set = Columns::default();
    if reader.kind == Kind::Volumes {
        set.volume = Some(find(reader, Role::Volume).or_else(|| reader.lacks("volume"))?);
        return Some(set);
    }
    set.close = find(reader, Role::Close);
    let name = set.close.map_or("", |column| &table.header.headings[column].name);
    if ["prc", "dlyprc", "prccd", "unadjusted_close", "raw_close"].contains(&name) {
        set.basis = Some(CloseBasis::Traded);
    }
    if set.close.is_none() {
        set.close = Some(find(reader, Role::AdjustedClose).or_else(|| reader.lacks("close"))?);
        set.basis = Some(CloseBasis::Adjusted);
        reader.log.warn(
            "The only closes are adjusted ones. If they are adjusted for dividends too, so are \
             all returns from them.",
        );
    }
    if reader.kind == Kind::Series {
        return Some(set);
    }
    (set.volume, set.split) = (find(reader, Role::Volume), find(reader, Role::Split));
    // A download that lists dividends and has one column of closes has usually taken them out of it.
    let said_traded = set.basis.or(table.mapping.close_basis()) == Some(CloseBasis::Traded);
    if said_traded || (set.basis.is_none() && table.has(Role::AdjustedClose)) {
        set.dividend = find(reader, Role::Dividend);
    } else if table.has(Role::Dividend) {
        reader.log.warn(
            "Dividends are left out, since the closes may already be adjusted for them. With \
             --closes traded they are read.",
        );
    }
    Some(set)
}

fn stacked(reader: &mut Reader, securities: &[String]) -> Option<Vec<Columns>> {
    let headings = &reader.table.header.headings;
    let mut by_security: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (column, id) in securities.iter().enumerate().filter(|(_, id)| !id.is_empty()) {
        by_security.entry(id).or_default().push(column);
    }
    let is_measure = |column: &usize| headings[*column].role.is_some_and(|role| role != Role::Date);
    by_security.retain(|_, columns| columns.iter().any(is_measure));
    let set = |(id, columns): (&str, Vec<usize>)| {
        let find = |reader: &mut Reader, role: Role| {
            let mut found =
                columns.iter().copied().filter(|column| headings[*column].role == Some(role));
            let column = found.next()?;
            if let Some(second) = found.next() {
                reader.ask_about(
                    second,
                    "ignore",
                    format!("{id} has two columns for its {}", role.name()),
                );
            }
            reader.mark(column, role.name());
            Some(column)
        };
        Some(Columns { id: id.to_owned(), ..choose(reader, find)? })
    };
    by_security.into_iter().map(set).collect()
}

fn wide(reader: &mut Reader, dates: &[usize]) -> Option<Vec<Columns>> {
    let table = reader.table;
    let is_remarks = |column| {
        table.sample(column).any(|cell| !cells::is_missing(cell))
            && !table.sample(column).any(number::is_number)
    };
    let mut sets = Vec::new();
    for (column, heading) in
        table.header.headings.iter().enumerate().filter(|(at, _)| !dates.contains(at))
    {
        let id = column_name(table, heading);
        if id.is_empty() && Some(&column) > dates.first() && table.sample(column).next().is_some() {
            let cause = format!("column {} has numbers and no id above them", column + 1);
            reader.ask_about(column, "ignore", cause);
        } else if id.len() > limits::ID_BYTES || crate::text::printable(id) != *id {
            reader.ask_about(column, "ignore", format!("{} cannot be an id", quoted(id)));
        } else if !heading.name.is_empty()
            && (looks_like_ticker(id) || !(is_remarks(column) || is_total(id)))
        {
            let (close, volume) = if reader.kind == Kind::Volumes {
                (None, Some(column))
            } else {
                (Some(column), None)
            };
            reader.mark(column, if close.is_some() { "close" } else { "volume" });
            sets.push(Columns { id: id.to_owned(), close, volume, ..Columns::default() });
        }
    }
    if sets.is_empty() { reader.lacks("close") } else { Some(sets) }
}

fn is_monthly(table: &Table, dates: usize) -> bool {
    let mut days: Vec<_> =
        table.sample(dates).filter_map(|cell| date::agreed(date::readings(cell))).collect();
    days.sort_unstable();
    days.dedup();
    days.len() > 1 && days.windows(2).all(|pair| (pair[1] - pair[0]).num_days() > 20)
}
