//! Correcting one value of a security's data.

use std::collections::BTreeSet;

use super::Asking;
use super::typed::{percentage, unless_none, value};
use crate::engine::{Datum, Override};
use crate::market::{Date, Id, Profile, Sec, Security, Value};
use crate::text;
use crate::tui::dialogs::{Field, Form, Item, Menu, typed_date};
use crate::tui::review::find;

/// A value that a security has for each day.
#[derive(Clone, Copy)]
enum Daily {
    Close,
    Volume,
    Split,
}

enum Correctable {
    Daily(Daily),
    /// With its present value.
    AsOfReference(Datum, String),
}

impl Daily {
    fn name(self) -> &'static str {
        match self {
            Self::Close => "close",
            Self::Volume => "volume",
            Self::Split => "split",
        }
    }

    fn on(self, date: Date) -> Datum {
        match self {
            Self::Close => Datum::Close(date),
            Self::Volume => Datum::Volume(date),
            Self::Split => Datum::Split(date),
        }
    }

    /// As the review has it, with any corrections so far.
    fn present(self, security: &Security, date: Date) -> Option<String> {
        let row = security.bars.dates.binary_search(&date).ok();
        let number = match self {
            Self::Close => security.bars.closes[row?],
            Self::Volume => security.bars.volumes[row?],
            Self::Split => Some(security.splits_between(date.pred_opt()?, date))
                .filter(|ratio| *ratio != 1.0)?,
        };
        number.is_finite().then(|| text::trimmed(number, 6))
    }

    fn field(self) -> Field {
        let (label, hint) = match self {
            Self::Close => (
                "Price",
                "As traded, in the security's currency. The word none sets the day's row aside.",
            ),
            Self::Volume => ("Volume", "The word none makes it unknown."),
            Self::Split => ("Ratio", "New shares for each old one. 1 removes a recorded split."),
        };
        Field::text(label, "").hint(hint)
    }
}

impl Asking {
    /// The day that is selected on the screen, or else the reference date.
    fn day(&self) -> Date {
        self.day.unwrap_or(self.trace.dates.reference)
    }

    pub(super) fn data(self, sec: Sec) -> Menu {
        let (facts, reference) = (&self.trace.facts, self.trace.dates.reference);
        let (security, line) = (&facts.market[sec], facts.lines[sec.0]);
        let daily = |daily: Daily| {
            let present = daily.present(security, self.day());
            let present = present.map(|present| format!("{present} on {}", self.day()));
            (Item::new(daily.name(), present.unwrap_or_default()), Correctable::Daily(daily))
        };
        let as_of_reference = |datum: Datum, present: Option<String>| {
            let present = present.unwrap_or_default();
            (Item::new(datum.to_string(), &present), Correctable::AsOfReference(datum, present))
        };
        let mut choices = Vec::new();
        if self.trace.rulebook.universe.prices {
            choices.extend([Daily::Close, Daily::Volume, Daily::Split].map(daily));
            let shares = line.shares.map(|shares| text::grouped(shares, 0));
            choices.push(as_of_reference(Datum::Shares, shares));
            choices.push(as_of_reference(Datum::Float, line.float.map(text::exact_percent)));
        }
        choices.extend(Profile::COLUMNS.map(|name| {
            as_of_reference(Datum::Named(name.into()), Some(facts.column(sec, name).into()))
        }));
        let own_fields = security.fields.keys().map(|name| &**name);
        let fields: BTreeSet<&str> =
            self.trace.rulebook.every_field().into_iter().chain(own_fields).collect();
        choices.extend(fields.into_iter().map(|name| {
            let present = security.field(name, reference).map(|(_, value)| value.to_string());
            as_of_reference(Datum::Named(name.into()), present)
        }));
        let id = security.id.clone();
        let title = format!("Correct which value of {}?", find::title(&self.trace, &id));
        Menu::of(title, choices, move |chosen, cx| match chosen {
            Correctable::Daily(daily) => cx.open(self.daily_form(sec, daily)),
            Correctable::AsOfReference(datum, present) => {
                cx.open(self.datum_form(id, datum, present));
            }
        })
    }

    fn daily_form(&self, sec: Sec, daily: Daily) -> Form {
        let (trace, id, name) = (self.trace.clone(), self.trace.id(sec).clone(), daily.name());
        let title = format!("Correct the {name} of {}", find::title(&trace, &id));
        let present = move |typed: &str| {
            let Ok(date) = typed_date(typed) else { return String::new() };
            match daily.present(&trace.facts.market[sec], date) {
                Some(present) => format!("the {name} is now {present}"),
                None => format!("the review has no {name} on this day"),
            }
        };
        let fields = (
            Field::text("Date", self.day().to_string()).with_aside(present).read(typed_date),
            daily.field().read(|typed| Ok(value(typed))),
        );
        let make =
            move |(date, value)| Override::Correct { id: id.clone(), datum: daily.on(date), value };
        self.form(title, fields, make).starting_at(1)
    }

    fn datum_form(&self, id: Id, datum: Datum, present: String) -> Form {
        let field = Field::text("Value", present).hint("The word none makes it unknown.");
        let field = match &datum {
            Datum::Float => field
                .hint("As a percentage, such as 85%.")
                .read(|typed| Ok(unless_none(typed, percentage)?.into())),
            Datum::Named(column) if Profile::COLUMNS.contains(&column.as_str()) => field
                .read(|typed| Ok(if typed == "none" { Value::Blank } else { Value::text(typed) })),
            _ => field.read(|typed| Ok(value(typed))),
        };
        let title = format!("Correct the {datum} of {}", find::title(&self.trace, &id));
        self.form(title, field, move |value| Override::Correct {
            id: id.clone(),
            datum: datum.clone(),
            value,
        })
    }
}
