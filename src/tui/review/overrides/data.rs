//! Correcting one value of a security's data.

use std::collections::BTreeSet;

use super::Asking;
use super::typed::{percentage, unless_none, value};
use crate::engine::{Datum, Override};
use crate::market::{Id, Profile, Sec, Value};
use crate::text;
use crate::tui::Problem;
use crate::tui::dialogs::{Field, Form, Item, Menu, typed_date};
use crate::tui::review::find;

impl Asking {
    pub(super) fn data(self, sec: Sec) -> Menu {
        let (facts, reference) = (&self.trace.facts, self.trace.dates.reference);
        let (security, line) = (&facts.market[sec], facts.lines[sec.0]);
        let shown =
            |number: Option<f64>, show: fn(f64) -> String| number.map(show).unwrap_or_default();
        let mut data: Vec<(String, String)> =
            ["close", "volume", "split"].map(|name| (name.into(), String::new())).to_vec();
        data.push(("shares".into(), shown(line.shares, |shares| text::grouped(shares, 0))));
        data.push(("float".into(), shown(line.float, text::exact_percent)));
        if !self.trace.rulebook.universe.prices {
            data.clear();
        }
        let fields: BTreeSet<&str> = self
            .trace
            .rulebook
            .every_field()
            .into_iter()
            .chain(security.fields.keys().map(|name| &**name))
            .collect();
        let field =
            |name: &str| security.field(name, reference).map(|(_, value)| value.to_string());
        data.extend(
            Profile::COLUMNS.map(|name| (name.to_owned(), facts.column(sec, name).to_owned())),
        );
        data.extend(
            fields.into_iter().map(|name| (name.to_owned(), field(name).unwrap_or_default())),
        );
        let id = security.id.clone();
        let title = format!("Correct which value of {}?", find::title(&self.trace, &id));
        let choices = data.into_iter().map(|(name, now)| (Item::new(&name, &now), (name, now)));
        Menu::of(title, choices, move |(name, now), cx| cx.open(self.datum(id, name, now)))
    }

    fn datum(&self, id: Id, name: String, now: String) -> Form {
        let hint = match name.as_str() {
            "close" => {
                "As traded, in the security's currency. The word none sets the day's row aside."
            }
            "split" => "New shares for each old one. 1 removes a recorded split.",
            "float" => "As a percentage, such as 85%.",
            _ => "The word none makes it unknown.",
        };
        let mut fields = vec![Field::text("Value", now).hint(hint)];
        if matches!(name.as_str(), "close" | "volume" | "split") {
            fields.insert(0, Field::text("Date", self.trace.dates.reference.to_string()));
        }
        self.form(
            format!("Correct the {name} of {}", find::title(&self.trace, &id)),
            fields,
            move |answers| {
                let (date, typed) = match answers {
                    [date, typed] => (Some(typed_date(date)?), typed),
                    _ => (None, &answers[0]),
                };
                let value = match name.as_str() {
                    "float" => unless_none(typed, percentage)?.into(),
                    column if Profile::COLUMNS.contains(&column) && typed != "none" => {
                        Value::text(typed)
                    }
                    _ => value(typed),
                };
                Ok(Override::Correct {
                    id: id.clone(),
                    datum: Datum::from_words(&name, date).map_err(Problem::new)?,
                    value,
                })
            },
        )
    }
}
