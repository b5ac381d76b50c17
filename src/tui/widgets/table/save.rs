//! Saving the rows that a table shows. Like any export, it is recorded.

use std::path::PathBuf;
use std::sync::Arc;

use crate::sheet::Sheet;
use crate::text;
use crate::tui::Context;
use crate::tui::dialogs::{Confirm, Field, Form, Message, typed_path};

pub fn form(mut sheet: Sheet, origin: &str) -> Form {
    let name = format!("{origin} {}", sheet.title).to_lowercase();
    let words: Vec<&str> = name
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let file = Field::text("File", words.join("-") + ".csv")
        .hint("End the name in .csv, .xlsx, .json or .parquet.");
    if !origin.is_empty() {
        sheet.mark_rows("origin", "Origin", origin);
    }
    let intro = format!(
        "{}, in the order shown, with every column and every digit.",
        text::count(sheet.rows.len(), "row")
    );
    let sheet = Arc::new(sheet);
    Form::new("Save this table", "save", file.read(typed_path), move |path, cx| {
        let sheet = sheet.clone();
        if path.exists() {
            let question =
                Message::new("Replace the file?", format!("{} is there already.", path.display()));
            cx.open(Confirm::new(question, ["replace it", "keep it"], move |cx| {
                save(cx, sheet, path);
            }));
        } else {
            save(cx, sheet, path);
        }
        Ok(())
    })
    .intro(intro)
}

fn save(cx: &mut Context, sheet: Arc<Sheet>, path: PathBuf) {
    let desk = cx.desk.clone();
    let work = move |_: &_| {
        desk.export_sheet(&sheet, &path)?;
        Ok(format!("Saved {} to {}", text::count(sheet.rows.len(), "row"), path.display()))
    };
    cx.save_then("Saving the table", work, |saved, cx| {
        cx.close();
        cx.say(saved);
    });
}
