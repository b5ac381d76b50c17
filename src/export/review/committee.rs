//! The committee's workbook: a few sheets under people's headings, the final weights first.

use super::tables::narrowed;
use super::{Dossier, calculation};
use crate::export::ExportError;
use crate::export::xlsx::{Tab, to_xlsx_for_people};
use crate::report::{self, Audience};
use crate::sheet::{Sheet, Unit};
use crate::step::Step;

const WEIGHTS: [&str; 12] = [
    "id", "ticker", "name", "sector", "weight", "before", "move", "parent", "active", "change",
    "held_by", "override",
];
const SECTORS: [&str; 8] =
    ["group", "current", "weight", "parent", "active", "limit", "outcome", "names"];

impl Dossier<'_> {
    pub(super) fn committee_workbook(&self) -> Result<Vec<u8>, ExportError> {
        let titled = |title: &str, sheet: Sheet| Tab::from(Sheet { title: title.into(), ..sheet });
        let mut closing = report::step_for(self.trace, Step::Final, Audience::Scripts);
        closing.sheets.resize(3, Sheet::default());
        let (mut weights, changes) = (closing.sheets.remove(0), closing.sheets.remove(0));
        weights.rows.truncate(self.trace.selection.selected.len());
        let sectors = report::step(self.trace, Step::Sectors).sheets.into_iter().next();

        let mut tabs = vec![
            titled("Final weights", narrowed(&weights, &WEIGHTS)),
            titled("Additions and deletions", changes),
            titled("Sectors", narrowed(&sectors.unwrap_or_default(), &SECTORS)),
        ];
        tabs.extend(
            calculation::tabs(self.trace, self.state.seal().map(|seal| &seal.weights))
                .into_iter()
                .flatten(),
        );
        tabs.push(titled("Overrides", self.overrides()));
        tabs.push(titled("About this review", self.about(closing.headline)));
        for tab in &mut tabs {
            tab.sheet = self.stamped(std::mem::take(&mut tab.sheet));
        }
        Ok(to_xlsx_for_people(&tabs)?)
    }

    fn about(&self, outcome: String) -> Sheet {
        let mut facts = vec![("Index", self.title()), ("Outcome", outcome)];
        facts.extend(self.facts(Audience::People));
        let warnings = report::warnings(self.trace).into_iter();
        facts.extend(warnings.map(|note| ("Bear in mind", note.text)));
        let alternatives = report::alternatives(self.trace).into_iter();
        facts.extend(alternatives.map(|other| ("Interpretation", other.sentence() + ".")));
        facts.extend(calculation::GUIDE.map(|words| ("Calculation", words.to_owned())));
        let mut sheet =
            Sheet::new("", [("item", "Item", Unit::Text), ("value", "Value", Unit::Text)]);
        for (label, value) in facts {
            sheet.push([label.into(), value.into()]);
        }
        sheet
    }
}
