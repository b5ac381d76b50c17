//! The store's reviews, rulebooks and members.

use crate::review::{Committee, PublicKey, ReviewSummary, Stage};
use crate::rulebook::Rulebook;
use crate::sheet::{Cell, Sheet, Tone, Unit};

/// Row for row with `reviews`.
pub fn reviews_sheet(reviews: &[ReviewSummary]) -> Sheet {
    let columns = [
        ("review", "Review", Unit::Text),
        ("status", "Status", Unit::Text),
        ("step", "Step", Unit::STEP),
        ("approvals", "Approvals", Unit::Text),
    ];
    let mut sheet = Sheet::new("Reviews", columns);
    for ReviewSummary { name, stage } in reviews {
        let (status, tone, at) = match stage {
            Stage::Open { step, approvals } => {
                ("open", Tone::Attention, Some((step.name(), approvals.summary())))
            }
            Stage::Sealed => ("sealed", Tone::Plain, None),
            Stage::Restated => ("restated", Tone::Muted, None),
            Stage::Abandoned => ("abandoned", Tone::Muted, None),
        };
        let (step, approvals) = at.unzip();
        sheet
            .push([name.to_string().into(), status.into(), step.into(), approvals.into()])
            .toned(tone);
    }
    sheet
}

/// Each with its version, if the store keeps it.
pub fn rulebooks_sheet(listed: &[(Rulebook, Option<u32>)]) -> Sheet {
    let columns = [
        ("id", "Id"),
        ("name", "Name"),
        ("reviews", "Reviews"),
        ("currency", "Currency"),
        ("origin", "Origin"),
        ("ticker", "Ticker"),
    ];
    let mut sheet = Sheet::new("Rulebooks", columns.map(|(key, title)| (key, title, Unit::Text)));
    for (rulebook, version) in listed {
        let is_template = Rulebook::template_ids().any(|id| id == rulebook.id);
        let shipped = if is_template { "template" } else { "built in" };
        let origin = version.map_or(shipped.into(), |version| format!("store, version {version}"));
        let months = rulebook
            .schedule
            .months
            .iter()
            .filter_map(|number| chrono::Month::try_from(*number as u8).ok());
        let months: Vec<&str> = months.map(|month| &month.name()[..3]).collect();
        sheet.push(
            [
                rulebook.id.as_str(),
                &rulebook.name,
                &months.join(" "),
                rulebook.currency(),
                &origin,
                rulebook.tickers.first().map_or("", String::as_str),
            ]
            .map(Cell::from),
        );
    }
    sheet
}

/// `has_key` says whether a member can sign from this account.
pub fn members_sheet(committee: &Committee, has_key: impl Fn(&PublicKey) -> bool) -> Sheet {
    let columns = [("name", "Name"), ("role", "Role"), ("key_here", "Key here"), ("key", "Key")];
    let mut sheet = Sheet::new("Committee", columns.map(|(key, title)| (key, title, Unit::Text)));
    for (name, member) in &committee.members {
        let here = has_key(&member.key);
        sheet.push([
            name.as_str().into(),
            member.role.name().into(),
            Cell::Flag(here),
            member.key.fingerprint().into(),
        ]);
    }
    sheet
}
