//! The import's settings as questions on screen.

use super::ImportScreen;
use crate::export;
use crate::import::{self, Mapping, SETTINGS, Setting};
use crate::tui::dialogs::{Field, Form, Item, Menu};
use crate::tui::{Context, Problem, prose};

pub fn read_again(mapping: Mapping, cx: &mut Context) {
    cx.tell(|screen: &mut ImportScreen, cx| screen.read_with(mapping, cx));
}

/// Closes the form, and reads the files again with the mapping as `change` leaves it.
pub fn answer(
    mapping: &Mapping,
    cx: &mut Context,
    change: impl FnOnce(&mut Mapping) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let mut mapping = mapping.clone();
    change(&mut mapping)?;
    cx.close();
    read_again(mapping, cx);
    Ok(())
}

/// `why` is the problem that raised the question, if one did.
pub fn ask(
    setting: &'static Setting,
    why: Option<&import::Problem>,
    mapping: &Mapping,
    cx: &mut Context,
) {
    const UNSAID: &str = "not said";
    if setting.is_switch() {
        return super::pointing::toggle(mapping, setting, "", cx);
    }
    let suggestion = why.and_then(|problem| problem.suggestion.clone());
    let (mapping, label) = (mapping.clone(), prose::sentence(&setting.key.replace('-', " ")));
    let said = mapping.said(setting);
    let labels: Vec<String> =
        setting.choices.iter().map(|(value, means)| format!("{value}: {means}")).collect();
    let field = match setting.choices {
        [] if setting.repeats() => Field::text(label, suggestion.unwrap_or_default())
            .hint(format!("As {}. Blank forgets those given: {}.", setting.value_name, said.len()))
            .optional(),
        [] if setting.value_name == "DATE" => {
            Field::text(label, said.concat()).hint("As 2024-08-30.").optional()
        }
        [] => Field::text(label, suggestion.unwrap_or(said.concat())).optional(),
        // No answer is chosen beforehand, so that a hurried Enter settles nothing.
        choices => {
            let chosen =
                choices.iter().position(|(value, _)| said.iter().any(|said| said == value));
            Field::choice(
                label,
                [UNSAID.to_owned()].into_iter().chain(labels),
                chosen.map_or(0, |at| at + 1),
            )
        }
    };
    let form = Form::new("How to read the files", "read again", field, move |said, cx| {
        let value = if setting.choices.is_empty() {
            said.as_str()
        } else {
            said.split_once(':').map_or("", |(value, _)| value)
        };
        answer(&mapping, cx, |mapping| match value.trim() {
            "" => {
                mapping.clear(setting);
                Ok(())
            }
            value => Ok(mapping.set(setting, value)?),
        })
    });
    let why = why.map(|why| format!("{}.\n\n", prose::sentence(&why.cause))).unwrap_or_default();
    cx.open(form.intro(format!("{why}{}.", setting.help)));
}

pub fn menu(mapping: &Mapping, cx: &mut Context) {
    let item = |setting: &'static Setting| {
        let said = mapping.said(setting).join(", ");
        let said = if setting.is_switch() && !mapping.said(setting).is_empty() {
            "on".to_owned()
        } else {
            said
        };
        let detail = if said.is_empty() { setting.help.to_owned() } else { format!("= {said}") };
        (Item::new(setting.key, detail), setting)
    };
    let (items, mapping) = (SETTINGS.map(item), mapping.clone());
    cx.open(Menu::of("How to read the files", items, move |setting, cx| {
        ask(setting, None, &mapping, cx);
    }));
}

pub fn load(folder: std::path::PathBuf, cx: &mut Context) {
    cx.open(Form::new(
        "Use a saved mapping",
        "read again",
        Field::text("File", "mapping.toml"),
        move |file, cx| answer(&Mapping::load(&folder.join(&file))?, cx, |_| Ok(())),
    ));
}

pub fn save(folder: std::path::PathBuf, mapping: &Mapping, cx: &mut Context) {
    let saved = mapping.to_saved();
    cx.open(Form::new(
        "Save these settings as a mapping",
        "save",
        Field::text("File", "mapping.toml"),
        move |file, cx| {
            let path = folder.join(&file);
            if path.exists() && Mapping::load(&path).is_err() {
                return Err(Problem::new(format!(
                    "{file} exists and is no mapping: choose another name"
                )));
            }
            export::write_file(&path, saved.as_bytes())?;
            cx.close();
            cx.say(format!("Saved {}.", path.display()));
            Ok(())
        },
    ));
}
