//! Deciding on several securities or findings with one reason.

use super::overrides::typed::percentage;
use super::{Loaded, ReviewScreen, deciding, find};
use crate::engine::Override;
use crate::market::Id;
use crate::review::{Checked, Kind};
use crate::text;
use crate::tui::dialogs::{Field, Form, Item, Menu};
use crate::tui::{Action, Context, Offer, Problem};

/// An override that several securities can be given alike.
#[derive(Clone, Copy)]
enum Alike {
    Plain(fn(Id) -> Override),
    /// With the label of the percentage to ask for.
    AtWeight(&'static str, fn(Id, f64) -> Override),
}

const ALIKE: [(&str, Alike); 6] = [
    ("Exclude them", Alike::Plain(|id| Override::Exclude { id })),
    ("Admit them past the screens", Alike::Plain(|id| Override::Admit { id })),
    ("Force them in", Alike::Plain(|id| Override::ForceIn { id })),
    ("Force them out", Alike::Plain(|id| Override::ForceOut { id })),
    (
        "Pin the weight of each",
        Alike::AtWeight("Weight", |id, weight| Override::Pin { id, weight }),
    ),
    ("Change the cap of each", Alike::AtWeight("Cap", |id, cap| Override::Cap { id, cap })),
];

impl ReviewScreen {
    /// Rows of the table that is shown.
    pub(super) fn marked(&self) -> Vec<usize> {
        self.pane().table().map(|table| table.marked()).unwrap_or_default()
    }

    pub(super) fn offers_for_marked(&self, loaded: &Loaded) -> Vec<Offer> {
        let count = self.marked().len();
        if count == 0 {
            return Vec::new();
        }
        let mut offers = Vec::new();
        if self.finding(loaded).is_some() {
            offers.push(Action::AcceptFindings.called(format!("accept {count}")));
            offers.push(Action::TakeSuggestion.shown());
        }
        offers.push(Action::Override.called(format!("override {count}")));
        offers.extend([Action::MarkRow.shown(), Action::Back.called("unmark all")]);
        offers
    }

    /// The marked findings, or else the selected one.
    fn findings_in_hand<'l>(&self, loaded: &'l Loaded) -> Vec<&'l Checked> {
        match (self.finding(loaded), self.marked()) {
            (None, _) => Vec::new(),
            (Some(selected), marked) if marked.is_empty() => vec![selected],
            (_, marked) => marked.into_iter().filter_map(|row| loaded.findings.get(row)).collect(),
        }
    }

    pub(super) fn accept_findings(&self, loaded: &Loaded, cx: &mut Context) -> Result<(), Problem> {
        let open = self.findings_in_hand(loaded).into_iter().filter(|each| each.accepted.is_none());
        let open: Vec<_> = open.map(|checked| checked.finding.clone()).collect();
        if open.is_empty() {
            return Err(Problem::new("these findings are accepted already."));
        }
        cx.open(deciding::acceptance(loaded, open, cx)?);
        Ok(())
    }

    pub(super) fn take_suggestions(
        &self,
        loaded: &Loaded,
        cx: &mut Context,
    ) -> Result<(), Problem> {
        loaded.permit(Kind::Override, cx)?;
        let mut changes = Vec::new();
        for Checked { finding, .. } in self.findings_in_hand(loaded) {
            let lacking = || Problem::new(format!("{} suggests no correction.", finding.key));
            let change = finding.suggestion.clone().ok_or_else(lacking)?;
            if !changes.contains(&change) {
                changes.push(change);
            }
        }
        deciding::propose_overrides(loaded, changes, cx);
        Ok(())
    }

    fn marked_securities(&self, loaded: &Loaded) -> Vec<Id> {
        let mut ids: Vec<Id> = self
            .findings_in_hand(loaded)
            .into_iter()
            .flat_map(|checked| checked.finding.securities.clone())
            .collect();
        if let Some(table) = self.pane().table() {
            let rows = &table.sheet().rows;
            ids.extend(table.marked().into_iter().filter_map(|row| rows[row].subject.clone()));
        }
        ids.sort();
        ids.dedup();
        ids
    }

    pub(super) fn override_marked(&self, loaded: &Loaded, cx: &mut Context) -> Result<(), Problem> {
        loaded.permit(Kind::Override, cx)?;
        let (ids, loaded) = (self.marked_securities(loaded), loaded.clone());
        if ids.is_empty() {
            return Err(Problem::new("what is marked names no security."));
        }
        let names = text::some_of(ids.iter().map(|id| find::ticker(&loaded.review.trace, id)), 4);
        let choices = ALIKE.map(|(words, alike)| (Item::new(words, ""), alike));
        cx.open(Menu::of(format!("Override {names}"), choices, move |alike, cx| match alike {
            Alike::Plain(make) => {
                deciding::propose_overrides(&loaded, ids.into_iter().map(make).collect(), cx);
            }
            Alike::AtWeight(label, make) => {
                let field = Field::text(label, "").hint("As a percentage, such as 2.5%.");
                let propose = move |weight: f64, cx: &mut Context| {
                    let changes = ids.iter().map(|id| make(id.clone(), weight)).collect();
                    deciding::propose_overrides(&loaded, changes, cx);
                    Ok(())
                };
                let title = format!("{label} of {names}");
                cx.open(Form::new(title, "see the effect", field.read(percentage), propose));
            }
        }));
        Ok(())
    }
}
