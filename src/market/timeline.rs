use super::Date;

/// Values that each hold from their date until the next one's. One value a date, in date order.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline<T>(Vec<(Date, T)>);

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Timeline<T> {
    /// Replaces any value of the same date. Adding in date order is fastest.
    pub fn set(&mut self, date: Date, value: T) {
        if self.0.last().is_none_or(|(last, _)| *last < date) {
            return self.0.push((date, value));
        }
        match self.0.binary_search_by_key(&date, |(date, _)| *date) {
            Ok(at) => self.0[at].1 = value,
            Err(at) => self.0.insert(at, (date, value)),
        }
    }

    /// The latest entry on or before `date`.
    pub fn as_of(&self, date: Date) -> Option<(Date, &T)> {
        self.up_to(date).last().map(|(date, value)| (*date, value))
    }

    pub fn up_to(&self, date: Date) -> &[(Date, T)] {
        &self.0[..self.0.partition_point(|(found, _)| *found <= date)]
    }

    pub fn entries(&self) -> &[(Date, T)] {
        &self.0
    }
}
