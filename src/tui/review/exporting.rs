//! Writing a review's files.

use super::Loaded;
use crate::review::Kind;
use crate::tui::dialogs::{Field, Form, Message, typed_path};
use crate::tui::{Context, Problem};

pub fn form(loaded: &Loaded, cx: &Context) -> Result<Form, Problem> {
    loaded.permit(Kind::Export, cx)?;
    let (name, draft) = (loaded.review.state.name.clone(), !loaded.review.is_sealed());
    let suggestion = name.to_string().replace('/', "-") + if draft { "-draft" } else { "" };
    let folder = Field::text("Folder", suggestion)
        .hint("A name alone is made in the folder that indexdesk was started from.");
    let (title, intro) = match draft {
        true => {
            ("Export a draft", "Final is not approved, so each file will say that it is a draft.")
        }
        false => (
            "Export",
            "The weights, the pro-forma file, additions and deletions, the log and the minutes.",
        ),
    };
    let form = Form::new(title, "export", folder.read(typed_path), move |folder, cx| {
        let (desk, name) = (cx.desk.clone(), name.clone());
        cx.save_then(
            "Exporting",
            move |_| Ok(desk.export_review(&name, &folder, draft)?),
            |exported, cx| {
                let (seq, hash) = exported.head;
                let recorded = format!("Recorded #{seq}. Its hash, for an auditor, is {hash}");
                let parts = [
                    vec![exported.written(), recorded],
                    exported.notices.iter().map(ToString::to_string).collect(),
                ]
                .concat();
                cx.close();
                cx.open(Message::new("Exported", parts.join("\n\n")));
            },
        );
        Ok(())
    });
    Ok(form.intro(intro))
}
