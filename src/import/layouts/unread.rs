//! What a table holds that its reading took no account of.

use super::{Kind, Reader, recognise};
use crate::import::problem::quoted;
use crate::import::settings::{COLUMN, NAME};
use crate::import::table::{Header, Heading, Role, states_hundredths, states_multiple};
use crate::text;

impl Reader<'_> {
    pub(super) fn remark(&mut self) {
        let table = self.table;
        if self.log.rows == 0 {
            self.log.warn("There is a header and no rows.");
        }
        let is_unread = |column: &usize| {
            let is_there = !table.header.headings[*column].text.is_empty()
                || table.sample(*column).next().is_some();
            self.uses[*column].is_none() && is_there
        };
        let name = |column: usize| match table.header.headings[column].text.as_str() {
            "" => table.label(column),
            text => text.to_owned(),
        };
        let unread: indexmap::IndexSet<String> =
            (0..table.width()).filter(is_unread).map(name).collect();
        if !unread.is_empty() {
            self.log.note(format!("Not read: {}.", text::list(unread, "and")));
        }
        let makes_no_list =
            self.kind == Kind::Securities || (self.kind == Kind::Fields && !self.is_matrix());
        if makes_no_list
            && table.mapping.name.is_some()
            && Kind::declared(&table.source.stem).is_none()
        {
            let kind = self.kind.name();
            self.log.warn(format!(
                "This is read as {kind}, so --name makes no list of it. With --kind holdings it \
                 does."
            ));
        }
        if !matches!(self.kind, Kind::Holdings | Kind::Securities | Kind::Members) {
            self.check_titled_unit();
        }
    }

    /// A title such as "Figures in $m" does not say which columns it is about, so a heading or the user must.
    fn check_titled_unit(&mut self) {
        let Header { headings, titles, .. } = &self.table.header;
        let is_amount = |heading: &Heading| heading.role.is_none_or(Role::is_number);
        let is_said = |heading: &Heading| heading.mapped_by.is_some() && is_amount(heading);
        let is_open = |title: &&String| {
            let in_multiples =
                states_multiple(title) && headings.iter().all(|h| h.unit.exponent == 0);
            let in_hundredths = states_hundredths(title)
                && headings.iter().all(|heading| heading.unit.currency.is_none());
            (in_multiples || in_hundredths) && !headings.iter().any(is_said)
        };
        let Some(title) = titles.iter().flatten().find(is_open) else { return };
        let cause = format!("the title {} gives a unit and no heading does", quoted(title));
        if self.is_matrix() || recognise::is_wide(self.table) {
            let name = self.table.mapping.name.as_deref();
            if self.table.mapping.kind.is_none() || !name.is_some_and(|name| name.contains('(')) {
                let cause =
                    format!("{cause}. Give --kind {}, and the unit after a name", self.kind.name());
                let answer = format!("{} (m)", name.unwrap_or(self.kind.name()));
                self.log.refuse(self.table.problem(cause).asking(&NAME).suggesting(answer));
            }
        } else {
            let cause =
                format!("{cause}. Give each such column its unit, as in `Shares=shares (m)`");
            self.log.refuse(self.table.problem(cause).asking(&COLUMN));
        }
    }
}
