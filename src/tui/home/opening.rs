//! Opening a review: which rulebook, and which month.

use crate::desk::{Home, IndexSummary};
use crate::market::Month;
use crate::review::Permission;
use crate::sheet::{Row, Unit};
use crate::tui::dialogs::{Field, Form, Item, Menu};
use crate::tui::review::ReviewScreen;
use crate::tui::{Context, Problem};

/// The indices that the data serves come first, starting at the selected one.
pub fn choose_rulebook(home: Option<&Home>, selected: Option<&IndexSummary>, cx: &mut Context) {
    let served = home.map(|home| home.indices.clone()).unwrap_or_default();
    let start =
        served.iter().position(|index| Some(&index.id) == selected.map(|selected| &selected.id));
    let desk = cx.desk.clone();
    cx.prepare(
        "Listing the rulebooks",
        move |_| Ok(desk.rulebooks()?),
        move |rulebooks, cx| {
            let id_and_name = |row: &Row| {
                Some((row.cells.first()?.show(Unit::Text), row.cells.get(1)?.show(Unit::Text)))
            };
            let others = rulebooks
                .rows
                .iter()
                .filter_map(id_and_name)
                .filter(|(id, _)| served.iter().all(|index| index.id != *id));
            let mut choices: Vec<_> = served
                .iter()
                .map(|index| {
                    (Item::new(&index.name, "has data"), (index.id.clone(), Some(index.clone())))
                })
                .collect();
            choices.extend(others.map(|(id, name)| (Item::new(name, ""), (id, None))));
            choices.push((
                Item::new("A rulebook of your own, from a file", ""),
                (String::new(), None),
            ));
            let menu = Menu::of("Review which index?", choices, |(id, index), cx| {
                cx.try_open(form(&id, index.as_ref(), cx));
            });
            cx.open(menu.starting_at(start.unwrap_or(0)));
        },
    );
}

pub fn form(rulebook: &str, index: Option<&IndexSummary>, cx: &Context) -> Result<Form, Problem> {
    cx.permit(Permission::Decide)?;
    let ready = index.and_then(|index| index.ready);
    let month = ready.map(|ready| ready.review.to_string()).unwrap_or_default();
    let fields = (
        Field::text("Rulebook", rulebook).hint("A built-in id, or the path of a .toml file."),
        Field::text("Month", month)
            .hint("The month of the rebalance, such as 2024-09.")
            .read(|typed| Ok(typed.parse::<Month>()?)),
    );
    let latest = ready.map(|ready| {
        format!(
            " The latest that the data reaches is {}: data as of {}, effective {}.",
            ready.review.label(),
            ready.reference,
            ready.effective
        )
    });
    let title =
        index.map_or("Open a review".into(), |index| format!("Open a review of {}", index.name));
    let form = Form::new(title, "open", fields, |(rulebook, month), cx| {
        let desk = cx.desk.clone();
        let work = move |_: &_| Ok(desk.open_review(&desk.rulebook(&rulebook)?, month, &[], "")?);
        cx.save_then("Opening the review", work, |name, cx| {
            cx.close();
            cx.say(format!("Opened {name}."));
            cx.open(ReviewScreen::new(name));
        });
        Ok(())
    });
    let intro = format!(
        "A review keeps the data and the rulebook as they are now.{}",
        latest.unwrap_or_default()
    );
    Ok(form.intro(intro).starting_at(usize::from(!rulebook.is_empty())))
}
