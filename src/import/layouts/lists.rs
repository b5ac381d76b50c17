//! What a list of securities is called.

use std::sync::Arc;

use super::{Kind, Reader, file_name};
use crate::import::settings::NAME;
use crate::import::table::{Line, Role, Table};

/// Where each row's list name comes from.
pub enum Naming {
    Column(usize),
    Fixed(Arc<str>),
}

impl Naming {
    pub fn of(&self, line: &mut Line) -> Option<Arc<str>> {
        match self {
            Self::Column(column) => line.key(*column).map(Arc::from),
            Self::Fixed(name) => Some(name.clone()),
        }
    }
}

/// A canonical file keeps its own names and dates whatever the flags say, since those may be meant for a file beside it.
pub fn is_canonical(table: &Table) -> bool {
    let is_named = |name: &str| table.header.headings.iter().any(|heading| heading.name == name);
    Kind::declared(&table.source.stem).is_some() && (is_named("index") || is_named("universe"))
}

pub fn naming(reader: &mut Reader, roles: [Role; 2]) -> Option<Naming> {
    if reader.table.mapping.name.is_none() || is_canonical(reader.table) {
        let column = roles.into_iter().find_map(|role| reader.take(role));
        if let Some(column) = column {
            return Some(Naming::Column(column));
        }
    }
    list_name(reader).map(Naming::Fixed)
}

/// The name of a list that has no column for it.
pub fn list_name(reader: &mut Reader) -> Option<Arc<str>> {
    let table = reader.table;
    if let Some(name) = &table.mapping.name {
        return Some(name.as_str().into());
    }
    let Some(name) = file_name::list_name(table) else {
        let cause = "has no column that names its index or universe, so the list needs a name";
        reader.log.refuse(table.problem(cause).asking(&NAME));
        return None;
    };
    reader.log.note(format!(
        "The list is named {name}. With --name it can be a parent universe (sp500) or an index's \
         constituents (sp500-momentum)."
    ));
    Some(name.into())
}
