//! The overrides that name no security: limits on groups, dates and parameters.

use std::collections::BTreeSet;

use super::Asking;
use super::typed::{percentage, unless_none, value};
use crate::engine::Override;
use crate::market::Sec;
use crate::rulebook::{Parameter, ParameterKind, standard};
use crate::step::Step;
use crate::text;
use crate::tui::Problem;
use crate::tui::dialogs::{Field, Form, Item, Menu, typed_date};

impl Asking {
    /// The values in `column` among the selected names.
    fn groups(&self, column: &str) -> Vec<String> {
        let of = |sec: &Sec| self.trace.facts.column(*sec, column).to_owned();
        let limited = self.trace.capping.iter().flat_map(|capping| &capping.problem.groups);
        let limited =
            limited.filter(|group| group.column == column).map(|group| group.name.clone());
        let all = self.trace.selection.selected.iter().map(of).chain(limited);
        all.filter(|group| !group.is_empty()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn is_selected_group(&self, column: &str, group: &str) -> bool {
        let of_security = || self.sec().map(|sec| self.trace.facts.column(sec, column));
        self.selected.group.as_deref().or_else(of_security) == Some(group)
    }

    pub(super) fn group_cap(self) -> Menu {
        let columns = self.trace.rulebook.limits.groups.iter().map(|limit| &limit.column);
        let groups: Vec<(String, String)> = columns
            .flat_map(|column| self.groups(column).into_iter().map(|group| (column.clone(), group)))
            .collect();
        let start = groups.iter().position(|(column, group)| self.is_selected_group(column, group));
        let limit = |(column, group): &(String, String)| {
            let groups = &self.trace.capping.as_ref()?.problem.groups;
            groups
                .iter()
                .find(|limited| (&limited.column, &limited.name) == (column, group))
                .map(|limited| limited.cap)
        };
        let choice = |key: (String, String)| {
            let now = limit(&key).map_or("none".into(), text::exact_percent);
            (Item::new(&key.1, format!("{} limit: {now}", key.0)), (key, now))
        };
        let choices: Vec<_> = groups.into_iter().map(choice).collect();
        Menu::of("Which limit?", choices, move |((column, group), now), cx| {
            let field = Field::text("Limit", now)
                .hint("As a percentage, such as 45%. The word none waives it.")
                .read(|typed| unless_none(typed, percentage));
            cx.open(self.form(format!("Limit on {column} {group}"), field, move |cap| {
                Override::GroupCap { column: column.clone(), group: group.clone(), cap }
            }));
        })
        .starting_at(start.unwrap_or(0))
    }

    pub(super) fn sector_count(self) -> Form {
        let sectors = self.groups("sector");
        let start = sectors.iter().position(|sector| self.is_selected_group("sector", sector));
        let now = self.trace.settings.number(standard::SECTOR_COUNT).map(|count| count.to_string());
        let whole = |typed: &str| {
            typed.parse().map_err(|_| Problem::new(format!("`{typed}` is not a whole number.")))
        };
        let fields = (
            Field::choice("Sector", sectors, start.unwrap_or(0)),
            Field::text("Most names", now.unwrap_or_default())
                .hint("A whole number. The word none waives the limit.")
                .read(move |typed| unless_none(typed, whole)),
        );
        self.form("Limit on names in a sector", fields, |(sector, count)| Override::SectorCount {
            sector,
            count,
        })
    }

    pub(super) fn dates(self) -> Form {
        let dates = self.trace.dates;
        let fields = (
            Field::text("Reference", dates.reference.to_string())
                .hint("The close whose data is used.")
                .read(typed_date),
            Field::text("Rebalance", dates.rebalance.to_string())
                .hint("The close after which the new basket applies.")
                .read(typed_date),
        );
        self.form("Move the review's dates", fields, |(reference, rebalance)| Override::MoveDates {
            reference: Some(reference),
            rebalance: Some(rebalance),
        })
    }

    pub(super) fn parameters(self) -> Menu {
        let rulebook = self.trace.rulebook.clone();
        let mut parameters: Vec<_> = rulebook
            .parameters
            .iter()
            .map(|parameter| (rulebook.step_of_parameter(&parameter.name), parameter))
            .collect();
        parameters.sort_by_key(|(step, _)| (*step != self.step, *step));
        let choice = |(step, parameter): (Step, &Parameter)| {
            let now = parameter.show(self.trace.settings.get(&parameter.name));
            (
                Item::new(&parameter.label, format!("{now:<12} {}", step.title())),
                (parameter.clone(), now),
            )
        };
        let choices: Vec<_> = parameters.into_iter().map(choice).collect();
        Menu::of("Which parameter?", choices, move |(parameter, now), cx| {
            cx.open(self.parameter(parameter, &now));
        })
    }

    fn parameter(&self, parameter: Parameter, now: &str) -> Form {
        let choose = |choices: Vec<String>| {
            let chosen = choices.iter().position(|choice| choice == now).unwrap_or(0);
            Field::choice(&parameter.label, choices, chosen)
        };
        let field = match &parameter.kind {
            ParameterKind::Flag => choose(vec!["true".into(), "false".into()]),
            ParameterKind::Choice(choices) => choose(choices.clone()),
            _ => Field::text(&parameter.label, now),
        };
        let off = if parameter.optional { " The word none turns it off." } else { "" };
        let field =
            field.hint(format!("The rulebook has {}.{off}", parameter.show(&parameter.value)));
        let name = parameter.name.clone();
        let field = field.read(move |typed| {
            let value = match parameter.kind {
                ParameterKind::Percent => unless_none(typed, percentage)?.into(),
                _ => value(typed),
            };
            Ok(parameter.accept(&value)?)
        });
        self.form("Change a parameter for this review", field, move |value| Override::Set {
            name: name.clone(),
            value,
        })
    }
}
