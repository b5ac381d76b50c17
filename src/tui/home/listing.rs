//! Home's two tables, row for row with what the desk gives.

use std::collections::BTreeMap;

use crate::desk::{Glance, Home};
use crate::review::{ReviewName, Stage};
use crate::sheet::{Sheet, Tone, Unit};

/// None for a review that cannot be worked out. Opening it says why.
pub type Glances = BTreeMap<ReviewName, Option<Glance>>;

pub fn reviews(home: &Home, glances: &Glances) -> Sheet {
    let columns = [
        ("name", "Index", Unit::Text),
        ("review", "Review", Unit::Text),
        ("status", "Status", Unit::Text),
        ("open_findings", "Findings", Unit::Number(0)),
        ("overrides", "Overrides", Unit::Number(0)),
        ("turnover", "Turnover", Unit::Percent(1)),
        ("approvals", "Approvals", Unit::Text),
    ];
    let mut sheet = Sheet::new("Reviews", columns);
    for review in &home.reviews {
        let name = &review.name;
        let index = home
            .indices
            .iter()
            .find(|index| index.id == name.index)
            .map_or(&name.index, |index| &index.name);
        let (status, approvals, tone) = match &review.stage {
            Stage::Open { step, approvals } => {
                (format!("at {}", step.title()), approvals.summary(), Tone::Attention)
            }
            Stage::Sealed => ("sealed".into(), String::new(), Tone::Plain),
            Stage::Restated => ("restated".into(), String::new(), Tone::Muted),
            Stage::Abandoned => ("abandoned".into(), String::new(), Tone::Muted),
        };
        let glance = glances.get(name).and_then(Option::as_ref);
        let cells = [
            index.as_str().into(),
            name.label().into(),
            status.into(),
            glance.map(|glance| glance.open_findings).into(),
            glance.map(|glance| glance.overrides).into(),
            glance.and_then(|glance| glance.turnover).into(),
            approvals.into(),
        ];
        sheet.push(cells).toned(tone);
    }
    sheet
}

pub fn indices(home: &Home) -> Sheet {
    let columns = [
        ("name", "Index", Unit::Text),
        ("ready", "Can open", Unit::Text),
        ("reference", "Next reference", Unit::Date),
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
