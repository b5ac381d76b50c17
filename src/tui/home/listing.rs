//! Home's two tables, row for row with what the desk gives.

use crate::desk::{Home, Stage};
use crate::sheet::{Sheet, Tone, Unit};

pub fn reviews(home: &Home) -> Sheet {
    let columns =
        [("name", "Index"), ("review", "Review"), ("status", "Status"), ("approvals", "Approvals")];
    let mut sheet = Sheet::new("Reviews", columns.map(|(key, title)| (key, title, Unit::Text)));
    for review in &home.reviews {
        let name = &review.name;
        let index = home
            .indices
            .iter()
            .find(|index| index.id == name.index)
            .map_or(&name.index, |index| &index.name);
        let (status, approvals, tone) = match &review.stage {
            Stage::Open { step, standing } => {
                (format!("at {}", step.title()), standing.summary(), Tone::Attention)
            }
            Stage::Sealed => ("sealed".into(), String::new(), Tone::Plain),
            Stage::Restated => ("restated".into(), String::new(), Tone::Muted),
            Stage::Abandoned => ("abandoned".into(), String::new(), Tone::Muted),
        };
        sheet.push([index.clone(), name.label(), status, approvals].map(Into::into)).toned(tone);
    }
    sheet
}

pub fn indices(home: &Home) -> Sheet {
    let columns = [
        ("name", "Index", Unit::Text),
        ("ready", "Ready", Unit::Text),
        ("reference", "Next data", Unit::Date),
        ("effective", "Effective", Unit::Date),
        ("sealed", "Last sealed", Unit::Text),
        ("rulebook", "Rulebook", Unit::Text),
    ];
    let mut sheet = Sheet::new("Indices", columns);
    for index in &home.indices {
        sheet.push([
            index.name.as_str().into(),
            index.ready.map(|ready| ready.review.label()).into(),
            index.next.map(|next| next.reference).into(),
            index.next.map(|next| next.effective).into(),
            index.last_sealed.as_ref().map(|name| name.month.label()).into(),
            index.id.as_str().into(),
        ]);
    }
    sheet
}
