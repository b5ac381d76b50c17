//! Storing the files as they are shown.

use super::{ImportScreen, Picker};
use crate::desk::Import;
use crate::progress::Progress;
use crate::review::Permission;
use crate::tui::dialogs::{Field, Form, Message};
use crate::tui::{Context, Problem};

impl ImportScreen {
    pub(super) fn confirm(&self, cx: &mut Context) -> Result<Form, Problem> {
        cx.permit(Permission::Prepare)?;
        let seen =
            self.seen.as_ref().ok_or_else(|| Problem::new("the files have not been read"))?;
        let notes = seen.import.report.all_notes().into_iter();
        let warnings = notes.filter(|note| note.warning).map(|note| note.text);
        let intro: Vec<String> =
            [seen.import.sentence(false)].into_iter().chain(warnings).collect();
        let reason = Field::text("Reason", "")
            .hint("It goes in the signed record, and may be left blank.")
            .optional();
        let reading = seen.reading.clone();
        let form = Form::new("Import", "import", reason, move |reason, cx| {
            let (desk, reading) = (cx.desk.clone(), reading.clone());
            let work = move |progress: &Progress| {
                let import = desk.import((*reading).clone(), &reason, progress)?;
                // The import is on disk, so a mapping that cannot be kept is only remarked on.
                let kept = import.changes.as_ref().and_then(|_| reading.to_remember());
                let remark = kept.map(|kept| match desk.remember_mapping(&kept) {
                    Ok(_) => "What you said is remembered for the next file with these headings."
                        .to_owned(),
                    Err(error) => format!("What you said is not remembered: {error}."),
                });
                Ok((import, remark))
            };
            cx.save("Importing", work, |_: &mut Form, (import, remark), cx| {
                cx.close();
                cx.tell(|screen: &mut Self, cx| screen.imported(import, remark, cx));
            });
            Ok(())
        });
        Ok(form.intro(intro.join("\n\n")))
    }

    /// The store may have changed since the preview, so even now there can be a problem.
    fn imported(&mut self, import: Import, remark: Option<String>, cx: &mut Context) {
        if import.changes.is_none() {
            return self.read(cx);
        }
        let behind = import.behind.iter().map(|name| {
            format!(
                "{name} stays on its earlier data. Its screen offers to take this version, as a \
                 logged decision."
            )
        });
        let indices = import.indices.sentences().join("\n");
        let paragraphs =
            [import.sentence(true)].into_iter().chain(remark).chain(behind).chain([indices]);
        let words = paragraphs.collect::<Vec<_>>().join("\n\n").trim_end().to_owned();
        cx.close();
        cx.tell(|_: &mut Picker, cx| {
            cx.close();
            cx.open(Message::new("Imported", words));
        });
    }
}
