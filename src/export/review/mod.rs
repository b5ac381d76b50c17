//! What leaves the room after a review: its tables, workbook, minutes and announcement.

mod announcement;
mod calculation;
mod charts;
mod committee;
mod json;
mod minutes;
mod overrides;
mod tables;

use super::xlsx::to_xlsx;
use super::{ExportError, to_csv};
use crate::digest::Digest;
use crate::engine::{Trace, Weights};
use crate::report::{self, Audience, NoteKind, StepView};
use crate::review::{Committee, Kind, Notice, OtherText, Record, State, Status, other_texts};
use crate::sheet::{Sheet, Unit};
use crate::step::Step;
use crate::store::to_parquet;
use crate::text;

const DRAFT: &str = "DRAFT: not approved, not for trading";
const MOMENT: &str = "%Y-%m-%d %H:%M UTC";

/// A review that has weights, with all that was said of it.
pub struct Dossier<'a> {
    pub trace: &'a Trace,
    pub state: &'a State,
    pub committee: &'a Committee,
    /// Every record that names the review, oldest first.
    pub records: &'a [Record],
    /// The number and hash of the last record of the whole log.
    pub head: (u64, Digest),
    pub notices: &'a [Notice],
    /// The weights of the sealed version that this one corrects.
    pub restates: Option<&'a Weights>,
    /// The changes of the committee while the review was open.
    pub committee_changes: Vec<&'a Record>,
    /// What was done to it, its rulebook or the committee on one signature while it was open.
    pub lone_acts: Vec<&'a Record>,
    pub log: Sheet,
    pub log_for_people: Sheet,
    pub checks: Sheet,
}

impl Dossier<'_> {
    /// Names and contents. `weights.csv` is last, so that its arrival in a folder vouches for the rest.
    pub fn files(&self) -> Result<Vec<(&'static str, Vec<u8>)>, ExportError> {
        let steps = Step::ALL.map(|step| report::step_for(self.trace, step, Audience::Scripts));
        let tables = [
            ("weights.csv", "Constituents", self.weights()),
            ("pro-forma.csv", "Pro-forma", self.pro_forma()),
            ("additions-deletions.csv", "Additions and deletions", self.changes()),
            ("overrides.csv", "Overrides", self.overrides()),
            ("readings.csv", "Readings and stand-ins", report::declarations(self.trace)),
            ("checks.csv", "Data checks", self.checks.clone()),
            ("log.csv", "Decision log", self.log.clone()),
        ]
        .map(|(file, title, sheet)| (file, self.stamped(Sheet { title: title.into(), ..sheet })));
        let mut files = vec![
            ("minutes.html", self.minutes(&steps).into_bytes()),
            ("announcement.html", self.announcement_page().into_bytes()),
            ("announcement.txt", self.announcement_text().into_bytes()),
            ("review.json", self.json(&tables, &steps).into_bytes()),
            ("review.xlsx", to_xlsx(&self.worksheets(&tables, &steps))?),
            ("committee.xlsx", self.committee_workbook()?),
            ("ranking.parquet", to_parquet(&self.stamped(report::ranked(self.trace)))?),
            ("weights.parquet", to_parquet(&tables[0].1)?),
        ];
        files.extend(tables.iter().rev().map(|(file, sheet)| (*file, to_csv(sheet).into_bytes())));
        Ok(files)
    }

    fn is_draft(&self) -> bool {
        self.state.seal().is_none()
    }

    /// Pages bear a real index's name, so they must say when its companies are made up.
    fn fiction(&self) -> Option<&'static str> {
        let mut selected = self.trace.selection.selected.iter();
        let invented = selected.any(|sec| self.trace.facts.column(*sec, "source") == "fictional");
        invented.then_some(
            "FICTIONAL: the companies and prices are invented, and this is not the published index",
        )
    }

    /// A draft's tables get one more column, which a plain reader passes over and which marks even an empty table.
    fn stamped(&self, mut sheet: Sheet) -> Sheet {
        if self.is_draft() {
            sheet.mark_rows("draft", "Draft", DRAFT);
        }
        sheet
    }

    /// The summary, the constituents, each step's main table, their other tables, and then the rest.
    fn worksheets(&self, tables: &[(&str, Sheet)], steps: &[StepView]) -> Vec<Sheet> {
        let mut summary =
            Sheet::new("Summary", [("item", "Item", Unit::Text), ("value", "Value", Unit::Text)]);
        let headlines = steps.iter().map(|view| (view.step.title(), view.headline.clone()));
        for (label, value) in self.facts(Audience::Scripts).into_iter().chain(headlines) {
            summary.push([label.into(), value.into()]);
        }
        let titled = |title: String, sheet: &Sheet| self.stamped(Sheet { title, ..sheet.clone() });
        let main = steps.iter().map(|view| {
            let mut unused = Sheet::new("", [("note", "Note", Unit::Text)]);
            unused.push([view.headline.as_str().into()]);
            titled(view.step.title().into(), view.sheets.first().unwrap_or(&unused))
        });
        let further = steps.iter().flat_map(|view| {
            view.sheets
                .iter()
                .skip(1)
                .map(|sheet| titled(format!("{} - {}", view.step.title(), sheet.title), sheet))
        });
        let mut own = tables.iter().map(|(_, sheet)| sheet.clone());
        [summary].into_iter().chain(own.next()).chain(main).chain(own).chain(further).collect()
    }

    /// "S&P 500 Momentum, Sep 2024".
    fn title(&self) -> String {
        let name = &self.state.name;
        let version =
            if name.version > 1 { format!(", version {}", name.version) } else { String::new() };
        let when = name
            .special
            .map_or_else(|| name.month.label(), |day| format!("special rebalance of {day}"));
        format!("{}, {when}{version}", self.trace.rulebook.name)
    }

    fn status(&self) -> String {
        let sealing = self.records.iter().rfind(|record| record.event.kind() == Kind::Seal);
        match (&self.state.status, self.state.next_step(self.committee)) {
            (Status::Sealed(_), _) => match sealing {
                Some(record) => format!("Sealed on {}, as record #{}", moment(record), record.seq),
                None => "Sealed".into(),
            },
            (Status::Open, Some(step)) => format!("{DRAFT}. {} awaits approval", step.title()),
            (Status::Open, None) => DRAFT.into(),
            (Status::Abandoned, _) => format!("{DRAFT}. The review was abandoned"),
        }
    }

    fn dates(&self) -> [(&'static str, String); 3] {
        let dates = self.trace.dates;
        [
            ("Reference date", dates.reference.to_string()),
            ("Rebalance", format!("after the close of {}", dates.rebalance)),
            ("Effective date", dates.effective.to_string()),
        ]
    }

    /// What identifies the review and its inputs.
    fn facts(&self, audience: Audience) -> Vec<(&'static str, String)> {
        let [held, overrides, last_record] = match audience {
            Audience::People => ["Current constituents", "Overrides", "Last signed record"],
            Audience::Scripts => ["Held before", "Departures", "Head of the log"],
        };
        let basis = &self.state.basis;
        let mut facts = vec![("Review", self.state.name.to_string()), ("Status", self.status())];
        facts.extend(self.notices.iter().map(|notice| ("Notice", notice.to_string())));
        facts.extend(self.fiction().map(|words| ("Notice", words.to_owned())));
        facts.extend(self.dates());
        facts.extend([
            (
                held,
                match basis.held.constituents.len() {
                    0 => "nothing".to_owned(),
                    count => {
                        format!("{}, from {}", text::count(count, "constituent"), basis.held.source)
                    }
                },
            ),
            (
                overrides,
                self.departures().unwrap_or_else(|| "none: the rulebook was followed".into()),
            ),
            ("Data", format!("version {}, {}", basis.data.version, basis.data.digest)),
            ("Rulebook", format!("{}, {}", self.trace.rulebook.id, basis.rulebook.digest())),
            (last_record, format!("#{}, {}", self.head.0, self.head.1)),
        ]);
        facts
    }

    /// "2 overrides: exclude ABC and set cap to 0.05".
    fn departures(&self) -> Option<String> {
        let overrides = &self.trace.overrides;
        let listed = text::some_of(overrides.iter().map(ToString::to_string), 3);
        let overrides = (!overrides.is_empty())
            .then(|| format!("{}: {listed}", text::count(overrides.len(), "override")));
        let other_text = self.other_text().map(|other| other.describe());
        overrides.into_iter().chain(other_text).reduce(|first, second| format!("{first}; {second}"))
    }

    /// None if the review stands on its index's own rulebook.
    fn other_text(&self) -> Option<OtherText<'_>> {
        other_texts(self.records).pop().filter(|other| other.replaced_by.is_none())
    }

    /// What a reader of the weights alone must know: departures, stand-ins and relaxed limits.
    fn caveats(&self) -> String {
        let declared = report::declarations(self.trace);
        let counted = [(NoteKind::StandIn, "stand-in"), (NoteKind::Relaxation, "relaxed limit")]
            .map(|(kind, noun)| {
                let count = declared
                    .rows
                    .iter()
                    .filter(|row| row.cells.first() == Some(&kind.code().into()))
                    .count();
                (count > 0).then(|| format!("{} (see readings.csv)", text::count(count, noun)))
            });
        let inexact = self.rounding().filter(|rounded| !rounded.within_limits);
        let inexact = inexact.map(|_| {
            "the limits leave no room for rounding, so one is passed in the last decimals"
                .to_owned()
        });
        Vec::from_iter(
            self.departures().into_iter().chain(counted.into_iter().flatten()).chain(inexact),
        )
        .join("; ")
    }
}

/// "2024-09-13 09:30 UTC".
fn moment(record: &Record) -> String {
    record.time.format(MOMENT).to_string()
}
