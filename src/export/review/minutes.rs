//! The minutes: who took part, what each step did, and every use of judgement.

use std::collections::BTreeMap;

use super::charts::LARGEST;
use super::overrides::fate_words;
use super::tables::narrowed;
use super::{Dossier, moment};
use crate::engine::{Effect, Move};
use crate::export::Page;
use crate::report::{self, Audience, NoteKind, StepView};
use crate::review::{Event, Impact, Kind, Record};
use crate::sheet::{Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

const MOVES_SHOWN: usize = 5;

impl Dossier<'_> {
    pub(super) fn minutes(&self, steps: &[StepView]) -> String {
        let mut page = Page::new(&self.title(), "Minutes of the index committee");
        if self.is_draft() {
            page.banner(&self.status());
        }
        page.facts(self.facts(Audience::People));
        page.heading("Outcome").paragraph(&steps[Step::Final as usize].headline);
        page.figure(
            &format!("The largest weights, up to {LARGEST}. A red mark is a cap."),
            &self.weights_chart(),
        );
        page.figure("Sectors. A red mark is a limit.", &self.sectors_chart());
        self.restatement(&mut page);
        page.heading("Who took part").table(&self.attendance());
        self.signatures(&mut page);
        self.steps(&mut page, steps);
        self.judgements(&mut page);
        let sections = [
            (
                "Dissent and recusal",
                self.dissents_and_recusals(),
                "Nobody dissented or stood aside.",
            ),
            (
                "Comments",
                remarks(self.since_opening().filter(|record| record.event.kind() == Kind::Comment)),
                "None.",
            ),
            (
                "Data checks",
                narrowed(&self.checks, &["kind", "finding", "status"]),
                "The checks find nothing in the data as corrected.",
            ),
            (
                "Interpretations and stand-ins",
                report::declarations(self.trace),
                "The rulebook declares none.",
            ),
            (
                "Additions and deletions",
                narrowed(
                    &self.changes(),
                    &["change", "id", "name", "weight_before", "weight", "why"],
                ),
                "None.",
            ),
            (
                "Constituents",
                narrowed(
                    &self.weights(),
                    &["id", "name", "sector", "weight", "change", "departure"],
                ),
                "",
            ),
            (
                "Decision log",
                narrowed(&self.log_for_people, &["seq", "time", "author", "what", "reason"]),
                "",
            ),
        ];
        for (heading, sheet, otherwise) in sections {
            page.heading(heading);
            if sheet.rows.is_empty() {
                page.paragraph(otherwise)
            } else {
                page.table(&sheet)
            };
        }
        let (seq, hash) = self.head;
        page.small_print(&format!(
            "When these minutes were made, the log ended at record #{seq}. \
             To check that a store still holds it, run: indexdesk verify --head {hash}"
        ));
        page.finish()
    }

    fn since_opening(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| record.seq >= self.state.opened)
    }

    fn restatement(&self, page: &mut Page) {
        let (Some(earlier), Some(weights), Some(opening)) =
            (self.restates, self.trace.weights(), self.since_opening().next())
        else {
            return;
        };
        let effect = Effect::between(earlier, weights);
        page.heading("Restatement").facts([
            ("Opened by", format!("{}, {}", opening.author, moment(opening))),
            ("Reason", opening.reason.clone()),
            ("Difference", effect.summary()),
        ]);
        if !effect.moves.is_empty() {
            page.table(&self.moves(&effect.moves[..effect.moves.len().min(2 * MOVES_SHOWN)]));
        }
    }

    /// The committee, and anyone since gone from it who left a record.
    fn attendance(&self) -> Sheet {
        let mut parts: BTreeMap<&str, Vec<Kind>> =
            self.committee.members.keys().map(|name| (name.as_str(), Vec::new())).collect();
        self.since_opening()
            .for_each(|record| parts.entry(&record.author).or_default().push(record.event.kind()));
        let mut sheet = Sheet::new(
            "",
            [
                ("name", "Name", Unit::Text),
                ("role", "Role", Unit::Text),
                ("part", "Part taken", Unit::Text),
            ],
        );
        for (name, kinds) in parts {
            let counted = [
                (Kind::Approve, "approval"),
                (Kind::Override, "override"),
                (Kind::Second, "second"),
                (Kind::Withdraw, "withdrawal"),
                (Kind::Accept, "accepted finding"),
                (Kind::Dissent, "dissent"),
                (Kind::Comment, "comment"),
            ];
            let counted = counted.into_iter().filter_map(|(kind, noun)| {
                Some(kinds.iter().filter(|other| **other == kind).count())
                    .filter(|count| *count > 0)
                    .map(|count| text::count(count, noun))
            });
            let deeds = [(Kind::Open, "opened the review"), (Kind::Recuse, "stood aside")]
                .into_iter()
                .filter(|(kind, _)| kinds.contains(kind));
            let part =
                Vec::from_iter(deeds.map(|(_, deed)| deed.to_owned()).chain(counted)).join(", ");
            let role = self
                .committee
                .members
                .get(name)
                .map_or("not on the committee", |member| member.role.name());
            let part = if !part.is_empty() {
                &part
            } else if kinds.is_empty() {
                "none on record"
            } else {
                "see the decision log"
            };
            sheet.push([name.into(), role.into(), part.into()]).toned(if kinds.is_empty() {
                Tone::Muted
            } else {
                Tone::Plain
            });
        }
        sheet
    }

    fn signatures(&self, page: &mut Page) {
        page.heading("Quorum and signatures").paragraph(&self.committee.rules());
        let lists = [
            ("Changes of the committee during the review", &self.committee_changes),
            ("Done on one signature", &self.lone_acts),
        ];
        for (heading, records) in lists.into_iter().filter(|(_, records)| !records.is_empty()) {
            page.subheading(heading).table(&remarks(records.iter().copied()));
        }
    }

    fn steps(&self, page: &mut Page, steps: &[StepView]) {
        page.heading("The steps");
        for (view, number) in steps.iter().zip(1..) {
            let approvals = self.state.approvals(view.step, self.committee);
            let approval = |record: &&Record| {
                matches!(record.event, Event::Approve { step, .. } if step == view.step)
                    && approvals.approved_by.contains(&record.author)
            };
            let when = self
                .since_opening()
                .filter(approval)
                .last()
                .map(|record| format!(", {}", moment(record)));
            let mut facts = vec![("Result", view.headline.clone())];
            facts.extend(
                view.notes
                    .iter()
                    .filter(|note| note.kind == NoteKind::Look)
                    .map(|note| ("For judgement", note.text.clone())),
            );
            let overrides = self.state.overrides.iter().filter(|decided| decided.step == view.step);
            facts.extend(
                overrides
                    .map(|decided| ("Override", format!("#{}: {}", decided.seq, decided.change))),
            );
            facts.push((
                "Approval",
                approvals.summary() + &when.filter(|_| approvals.is_approved()).unwrap_or_default(),
            ));
            page.subheading(&format!("{number}. {}", view.step.title())).facts(facts);
        }
    }

    fn judgements(&self, page: &mut Page) {
        let histories = self.override_histories();
        page.heading("Overrides");
        if let Some(other) = self.other_text() {
            let record = other.record;
            let facts = [
                ("Made by", format!("{}, {}", record.author, moment(record))),
                ("Reason", record.reason.clone()),
                (
                    "Effect when made",
                    record.event.impact().map(Impact::summary).unwrap_or_default(),
                ),
            ];
            page.subheading(&format!("#{}: {}", record.seq, other.describe()))
                .facts(facts.into_iter().filter(|(_, value)| !value.is_empty()));
        } else if histories.is_empty() {
            page.paragraph("None: the rulebook was followed.");
        }
        for history in histories {
            let (status, in_force) = (fate_words(&history), history.is_in_force());
            let (decided, impact) = (history.decided, history.took_effect.unzip().1);
            let second =
                decided.seconded_by.map(|name| format!(", seconded by {name}")).unwrap_or_default();
            let facts = [
                (
                    "Made by",
                    format!("{}, {}{second}", decided.author, decided.time.format(super::MOMENT)),
                ),
                ("Reason", decided.reason),
                ("Effect when made", impact.map(|impact| impact.summary()).unwrap_or_default()),
                (
                    "Came in",
                    impact.map(|impact| text::some_of(&impact.added, 20)).unwrap_or_default(),
                ),
                (
                    "Went out",
                    impact.map(|impact| text::some_of(&impact.removed, 20)).unwrap_or_default(),
                ),
                ("Status", status),
            ];
            page.subheading(&format!("#{}: {}", decided.seq, decided.change))
                .facts(facts.into_iter().filter(|(_, value)| !value.is_empty()));
            if let Some(impact) = impact.filter(|impact| in_force && !impact.moves.is_empty()) {
                page.table(&self.moves(&impact.moves[..impact.moves.len().min(MOVES_SHOWN)]));
            }
        }
    }

    fn moves(&self, moves: &[Move]) -> Sheet {
        let weights = [("before", "Before"), ("after", "After"), ("change", "Change")]
            .map(|(key, title)| (key, title, Unit::Percent(2)));
        let mut sheet = Sheet::new(
            "",
            [("id", "Largest moves", Unit::Text), ("name", "Name", Unit::Text)]
                .into_iter()
                .chain(weights),
        );
        for moved in moves {
            let name = self
                .trace
                .facts
                .market
                .find(&moved.id)
                .map(|sec| self.trace.facts.column(sec, "name"));
            sheet.push([
                (&moved.id).into(),
                name.into(),
                moved.before.into(),
                moved.after.into(),
                moved.change().into(),
            ]);
        }
        sheet
    }

    /// A recusal outlives the review that it was made in, so some are from before this one opened.
    fn dissents_and_recusals(&self) -> Sheet {
        let counts = |record: &&Record| match record.event.kind() {
            Kind::Dissent => record.seq >= self.state.opened,
            Kind::Recuse => self.state.recused.contains(&record.author),
            _ => false,
        };
        let records: Vec<&Record> = self.records.iter().filter(counts).collect();
        let mut sheet = remarks(records.iter().copied());
        for member in &self.state.recused {
            let is_theirs =
                |record: &&Record| record.author == *member && record.event.kind() == Kind::Recuse;
            if !records.iter().any(is_theirs) {
                let what = "stand aside, as from the review that this one restates";
                sheet.push([member.as_str(), "", what, ""].map(Into::into));
            }
        }
        sheet
    }
}

fn remarks<'a>(records: impl Iterator<Item = &'a Record>) -> Sheet {
    let columns = [("who", "Who"), ("when", "When"), ("what", "What"), ("words", "In their words")];
    let mut sheet = Sheet::new("", columns.map(|(key, title)| (key, title, Unit::Text)));
    for record in records {
        let cells =
            [record.author.clone(), moment(record), record.event.describe(), record.reason.clone()];
        sheet.push(cells.map(Into::into));
    }
    sheet
}
