//! Starting from a template, typing a value or a month, and saving.

use std::path::Path;

use super::WritingScreen;
use crate::desk::DeskError;
use crate::export;
use crate::market::{Date, Month, Value};
use crate::review::Permission;
use crate::rulebook::{Rulebook, Source, with_value};
use crate::text;
use crate::tui::dialogs::{Field, Form, Item, Menu};
use crate::tui::{Context, Problem};
use crate::whatif::Dial;

/// `data_to` is the last day that has prices.
pub fn start(data_to: Option<Date>, cx: &mut Context) {
    let desk = cx.desk.clone();
    cx.prepare(
        "Listing the templates",
        move |_| Ok(desk.parents()?),
        move |parents, cx| {
            let templates = Rulebook::template_ids().filter_map(Rulebook::of_template);
            let choices = templates
                .map(|template| (Item::new(&template.name, &template.description), template));
            cx.open(Menu::of("Start from which template?", choices, move |template, cx| {
                cx.open(naming(template, parents, data_to, cx));
            }));
        },
    );
}

fn naming(template: Rulebook, parents: Vec<String>, data_to: Option<Date>, cx: &Context) -> Form {
    let last_month = Month::of(data_to.unwrap_or(cx.desk.now().date_naive())).minus(1);
    let month = template.schedule.on_or_before(last_month);
    let known = if parents.is_empty() { "none".into() } else { text::some_of(&parents, 4) };
    let parent =
        Field::text("Parent", "").hint(format!("Empty: every security. The store has {known}."));
    let parent = parent.read_if_given(move |typed| {
        match parents.iter().find(|parent| *parent == typed.trim()) {
            Some(parent) => Ok(parent.clone()),
            None => {
                let hint = text::did_you_mean(typed, parents.iter().map(String::as_str));
                Err(Problem::new(format!("the store has no universe or list `{typed}`.{hint}")))
            }
        }
    });
    let id = Field::text("Id", format!("my-{}", template.id)).hint("Letters, digits, - and _.");
    let (title, intro) = (format!("A new index: {}", template.name), template.description.clone());
    let form = Form::new(
        title,
        "start",
        (id, parent),
        move |(id, parent): (String, Option<String>), cx| {
            let (id, mut text) = (id.trim(), template.template(id.trim()));
            if let Some(parent) = parent {
                let lines =
                    text.split_inclusive('\n').filter(|line| !line.starts_with("# parent = "));
                text = with_value(
                    &String::from_iter(lines),
                    "universe",
                    "parent",
                    &Value::text(&parent),
                )
                .unwrap_or(text);
            }
            let file = format!("{id}.toml");
            check_id(&cx.desk.rulebook_of_text(&file, &text)?.id)?;
            cx.close();
            cx.open(WritingScreen::new(file, text, month));
            Ok(())
        },
    );
    form.intro(intro)
}

fn check_id(id: &str) -> Result<(), DeskError> {
    Source::built_in(id).map_or(Ok(()), |_| Err(DeskError::BuiltInId(id.to_owned())))
}

pub fn value(dial: Dial) -> Form {
    let (title, name) = (dial.parameter.label.clone(), dial.name().to_owned());
    let field = Field::text("Value", dial.show(&dial.parameter.value))
        .read(move |typed| Ok(dial.read(typed)?));
    Form::new(title, "set", field, move |value: Value, cx| {
        let name = name.clone();
        cx.close();
        cx.tell(move |screen: &mut WritingScreen, cx| screen.set(&name, &value, cx));
        Ok(())
    })
}

pub fn month(screen: &WritingScreen) -> Form {
    let field = Field::text("Month", screen.month.to_string())
        .hint("A month with no review takes the one before it.")
        .read(|typed| Ok(typed.parse::<Month>()?));
    Form::new("Try it on which review?", "try", field, |month: Month, cx| {
        cx.close();
        cx.tell(move |screen: &mut WritingScreen, cx| {
            screen.month = month;
            screen.take_text(screen.text.clone(), cx);
        });
        Ok(())
    })
}

/// It replaces no file but the one that this screen wrote, as it wrote it.
pub fn save(screen: &WritingScreen, cx: &Context) -> Result<Form, Problem> {
    cx.permit(Permission::Decide)?;
    let (text, saved) = (screen.text.clone(), screen.saved.clone());
    let reason = Field::reason().optional().hint("It goes in the signed record.");
    let fields = (Field::text("File", &screen.file), reason);
    let form = Form::new(
        "Save the rulebook",
        "save",
        fields,
        move |(file, reason): (String, String), cx| {
            let (desk, file, text) = (cx.desk.clone(), file.trim().to_owned(), text.clone());
            let rulebook = desk.rulebook_of_text(&file, &text)?;
            check_id(&rulebook.id)?;
            let found = std::fs::read_to_string(&file).ok();
            if Path::new(&file).exists()
                && (found.is_none() || (found != saved && found.as_ref() != Some(&text)))
            {
                return Err(Problem::new(format!("{file} exists already, and is left as it is")));
            }
            let write = move |_: &_| {
                export::write_file(Path::new(&file), &text)?;
                let recorded = desk
                    .add_rulebook(&rulebook, &reason)?
                    .map(|record| record.body.event.describe());
                Ok((file, text, recorded))
            };
            cx.save_then("Saving the rulebook", write, |(file, text, recorded), cx| {
                cx.close();
                let recorded = recorded.map_or("The store has this text already".into(), |what| {
                    format!("Recorded: {what}")
                });
                cx.say(format!("Wrote {file}. {recorded}."));
                cx.tell(|screen: &mut WritingScreen, _| {
                    (screen.file, screen.saved) = (file, Some(text));
                });
            });
            Ok(())
        },
    );
    Ok(form.intro(
        "The store keeps the text too, as the next version of its id, so that Home lists the \
         index.",
    ))
}
