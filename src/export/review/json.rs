//! The whole review as one JSON document.

use super::{DRAFT, Dossier};
use crate::digest::spelling;
use crate::export::table::json_text;
use crate::export::to_json;
use crate::market::Value;
use crate::report::StepView;
use crate::sheet::Sheet;

impl Dossier<'_> {
    pub(super) fn json(&self, tables: &[(&str, Sheet)], steps: &[StepView]) -> String {
        let (dates, basis) = (self.trace.dates, &self.state.basis);
        let text =
            |key: &str, value: &dyn ToString| (key.to_owned(), json_text(&value.to_string()));
        let settings = self.trace.rulebook.parameters.iter().map(|parameter| {
            let value = self.trace.settings.get(&parameter.name);
            (
                parameter.name.clone(),
                match value {
                    Value::Text(words) => json_text(words),
                    Value::Number(number) => spelling::number(*number),
                    Value::Flag(flag) => flag.to_string(),
                    Value::Blank => "null".into(),
                },
            )
        });
        let mut members = vec![
            text("review", &self.state.name),
            text("status", &if self.is_draft() { DRAFT } else { "sealed" }),
            text("index", &self.trace.rulebook.id),
            text("name", &self.trace.rulebook.name),
            text("reference", &dates.reference),
            text("rebalance", &dates.rebalance),
            text("effective", &dates.effective),
            text("pricing", &dates.pricing),
            (
                "notices".into(),
                array(self.notices.iter().map(|notice| json_text(&notice.to_string()))),
            ),
            ("data_version".into(), basis.data.version.to_string()),
            text("data_digest", &basis.data.digest),
            text("rulebook_digest", &basis.rulebook.digest()),
            ("log_seq".into(), self.head.0.to_string()),
            text("log_head", &self.head.1),
            ("parameters".into(), object(settings)),
        ];
        for (file, sheet) in tables {
            members.push((file.trim_end_matches(".csv").replace('-', "_"), to_json(sheet)));
        }
        let steps = steps.iter().map(|view| {
            let notes = view
                .notes
                .iter()
                .map(|note| object([text("kind", &note.kind.code()), text("text", &note.text)]));
            let approvers = self.state.approvals(view.step, self.committee).approved_by;
            object([
                text("step", &view.step),
                text("headline", &view.headline),
                ("approved_by".into(), array(approvers.iter().map(|name| json_text(name)))),
                ("notes".into(), array(notes)),
                ("rows".into(), view.sheets.first().map_or("[]".into(), to_json)),
            ])
        });
        members.push(("steps".into(), array(steps)));
        object(members) + "\n"
    }
}

fn object(members: impl IntoIterator<Item = (String, String)>) -> String {
    enclosed(
        '{',
        members.into_iter().map(|(key, value)| format!("{}: {value}", json_text(&key))),
        '}',
    )
}

fn array(items: impl Iterator<Item = String>) -> String {
    enclosed('[', items, ']')
}

/// JSON strings hold no raw line break, so indenting every line is safe.
fn enclosed(open: char, items: impl Iterator<Item = String>, close: char) -> String {
    let items: Vec<String> =
        items.map(|item| format!("\n{}", item.trim_end()).replace('\n', "\n  ")).collect();
    format!("{open}{}{}{close}", items.join(","), if items.is_empty() { "" } else { "\n" })
}
