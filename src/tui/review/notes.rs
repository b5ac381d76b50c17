//! All that a member should read on a step, with what needs judgement first.

use ratatui::text::{Line, Span};

use super::Loaded;
use crate::market::Id;
use crate::report::{Alternative, NoteKind};
use crate::review::Event;
use crate::sheet::Tone;
use crate::step::Step;
use crate::text;
use crate::tui::{advice, prose, theme};

/// A note from the trace, or something that was said or asked in the record.
#[derive(Clone)]
pub struct Remark {
    /// Decides its place in the list.
    kind: NoteKind,
    tone: Tone,
    label: &'static str,
    text: String,
}

impl Remark {
    fn new(kind: NoteKind, text: String) -> Self {
        Self { kind, tone: kind.tone(), label: kind.label(), text }
    }

    pub fn needs_judgement(&self) -> bool {
        self.kind <= NoteKind::Look
    }

    pub fn stops_review(&self) -> bool {
        self.kind == NoteKind::Stop
    }

    pub fn lines(&self, width: usize) -> Vec<Line<'static>> {
        self.cut(width, usize::MAX)
    }

    /// In at most `most` lines.
    pub fn cut(&self, width: usize, most: usize) -> Vec<Line<'static>> {
        let label = Span::styled(format!("{:<8}  ", self.label), theme::tone(self.tone));
        let words = prose::cut(&self.text, width.saturating_sub(label.width()), most).join("\n");
        prose::labelled(
            label,
            &words,
            width,
            if self.tone == Tone::Muted { theme::MUTED } else { theme::PLAIN },
        )
    }
}

/// Every one, as `n` shows them.
pub fn of_step(loaded: &Loaded, step: Step) -> Vec<Remark> {
    let page = loaded.page(step);
    let mut remarks = from_the_record(loaded, step);
    let other = |each: &Alternative| Remark::new(NoteKind::Interpretation, each.sentence() + ".");
    remarks.extend(page.notes.iter().map(|note| Remark::new(note.kind, note.text.clone())));
    remarks.extend(page.alternatives.iter().map(other));
    remarks.sort_by_key(|remark| remark.kind);
    remarks
}

/// Those that go above the table: no interpretation, and the overrides as one.
pub fn above_table(loaded: &Loaded, step: Step) -> Vec<Remark> {
    let mut remarks = from_the_record(loaded, step);
    let mut overrides = Vec::new();
    for note in &loaded.page(step).notes {
        match note.kind {
            NoteKind::Interpretation => {}
            NoteKind::Departure => overrides.push(note.text.as_str()),
            kind => remarks.push(Remark::new(kind, note.text.clone())),
        }
    }
    match overrides[..] {
        [] => {}
        [only] => remarks.push(Remark::new(NoteKind::Departure, only.to_owned())),
        _ => {
            let words =
                format!("{} so far (v lists them): {}", overrides.len(), overrides.join(" "));
            remarks.push(Remark::new(NoteKind::Departure, words));
        }
    }
    remarks.sort_by_key(|remark| remark.kind);
    remarks
}

/// One line, with the key that tries it. What it would change is never cut.
pub fn alternative_line(alternative: &Alternative, width: usize) -> Line<'static> {
    let room = width.saturating_sub(prose::width(&alternative.consequence) + 3);
    let words = format!("{} {}", action_within(alternative, room), alternative.consequence);
    Line::from(vec![Span::styled("i ", theme::KEY), Span::styled(words, theme::ATTENTION)])
}

/// An aside such as ", as the tracking fund does," is the first to go.
pub fn action_within(alternative: &Alternative, room: usize) -> String {
    let action = &alternative.action;
    match action.split_once(", ") {
        Some((main, _)) if prose::width(action) > room && action.ends_with(',') => {
            prose::shortened(main, room)
        }
        _ => prose::shortened(action, room),
    }
}

fn from_the_record(loaded: &Loaded, step: Step) -> Vec<Remark> {
    let review = &loaded.review;
    let look = |text| Remark::new(NoteKind::Look, text);
    let mut remarks: Vec<Remark> = Vec::new();
    if step == Step::Data || step == Step::Final || !loaded.is_open() {
        remarks.extend(
            review.notices.iter().map(|notice| look(advice::notice(&review.state.name, notice))),
        );
    }
    remarks.extend(review.state.pending.iter().filter(|asked| asked.step <= step).map(|asked| {
        look(format!("{} asks to {}, and awaits a second: press v.", asked.author, asked.change))
    }));
    let open = loaded.findings.iter().filter(|checked| checked.accepted.is_none()).count();
    if step == Step::Data && open > 0 {
        remarks.push(look(format!(
            "{} in the data, neither accepted nor corrected.",
            text::count(open, "finding")
        )));
    }
    remarks.extend(said(loaded, |on, _| on.is_none_or(|on| on == step)));

    remarks
}

/// The comments on a security, and the reasons of the overrides that name it.
pub fn of_security(loaded: &Loaded, id: &Id) -> Vec<Remark> {
    let named = loaded
        .review
        .state
        .overrides
        .iter()
        .filter(|decided| decided.change.securities().contains(&id));
    let reasons = named.map(|decided| {
        Remark::new(
            NoteKind::Departure,
            format!(
                "{}, by {}: {}",
                prose::sentence(&decided.change.to_string()),
                decided.author,
                decided.reason
            ),
        )
    });
    reasons.chain(said(loaded, |_, about| about == Some(id))).collect()
}

/// Comments, dissent and recusals since the review was opened, the newest first.
fn said(
    loaded: &Loaded,
    wanted: impl Fn(Option<Step>, Option<&Id>) -> bool,
) -> impl Iterator<Item = Remark> {
    let review = &loaded.review;
    review.records.iter().rev().take_while(|record| record.seq > review.state.opened).filter_map(
        move |record| {
            let (kind, tone, label, about) = match &record.event {
                Event::Dissent { .. } => (NoteKind::Look, Tone::Removed, "dissent", None),
                Event::Comment { security, .. } => {
                    (NoteKind::Departure, Tone::Plain, "comment", security.as_ref())
                }
                Event::Recuse {} => (NoteKind::Departure, Tone::Attention, "recused", None),
                _ => return None,
            };
            let on = about.map(|id| format!(" on {id}")).unwrap_or_default();
            wanted(record.event.step(), about).then(|| Remark {
                kind,
                tone,
                label,
                text: format!("{}{on}: {}", record.author, record.reason),
            })
        },
    )
}
