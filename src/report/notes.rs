//! What a step has to say beside its table: what needs judgement, what departs from the rulebook, and how the text was read.

use super::caveats::{data_caveats, uncorrected, undrifted, unmatched_groups};
use super::issuers::large_issuers;
use super::universe::left_out;
use super::words::{capitalised, counted, setting_words};
use super::{Note, NoteKind};
use crate::engine::limits::Relaxation;
use crate::engine::{Bar, Trace, step_of};
use crate::market::Sec;
use crate::rulebook::Interpretation;
use crate::rulebook::formula::Name;
use crate::sheet::{Sheet, Unit};
use crate::step::Step;
use crate::text;

/// What someone who reads only the weights must still be told: stand-ins, relaxations, and caveats about the data.
pub fn warnings(trace: &Trace) -> Vec<Note> {
    let mut notes = data_caveats(trace);
    notes.extend(unmatched_groups(trace));
    notes.extend(Step::ALL.into_iter().flat_map(|step| flat_values(trace, step)));
    notes.extend(stand_ins(trace).into_iter().map(|(_, note)| note));
    notes.extend(relaxations(trace).map(|(_, note)| note));
    notes.extend(easings(trace));
    notes
}

/// Every interpretation, stand-in and relaxation in force, for the exports.
pub fn declarations(trace: &Trace) -> Sheet {
    let mut all: Vec<(Step, Note)> = stand_ins(trace);
    all.extend(relaxations(trace));
    all.extend(easings(trace).map(|note| (Step::Eligibility, note)));
    all.extend(
        trace.rulebook.interpretations.iter().map(|interpretation| {
            (interpretation.step, interpretation_note(trace, interpretation))
        }),
    );
    all.sort_by_key(|(step, note)| (note.kind, *step));
    let mut sheet = Sheet::new(
        "Readings and stand-ins",
        [
            ("kind", "Kind", Unit::Coded(&NoteKind::NAMES)),
            ("step", "Step", Unit::STEP),
            ("text", "Text", Unit::Text),
        ],
    );
    for (step, note) in all {
        sheet
            .push([note.kind.code().into(), step.name().into(), note.text.into()])
            .toned(note.kind.tone());
    }
    sheet
}

pub fn of_step(trace: &Trace, step: Step) -> Vec<Note> {
    let mut notes: Vec<Note> = trace
        .halt
        .iter()
        .filter(|halt| halt.step == step)
        .map(|halt| note(NoteKind::Stop, halt.message.clone()))
        .collect();
    match step {
        Step::Data => notes.extend(
            data_caveats(trace).into_iter().chain(left_out(trace)).chain(other_indices(trace)),
        ),
        Step::Eligibility => {
            notes.extend(eligibility_looks(trace).into_iter().chain(easings(trace)));
        }
        Step::Selection => notes.extend(selection_looks(trace)),
        Step::Caps => notes.extend(large_issuers(trace)),
        Step::Sectors => notes.extend(unmatched_groups(trace).chain(large_issuers(trace))),
        Step::Final => notes
            .extend(undrifted(trace).into_iter().chain(uncorrected(trace)).chain(unpriced(trace))),
        _ => {}
    }
    notes.extend(flat_values(trace, step));
    for idle in trace.idle().filter(|idle| step_of(&trace.rulebook, &idle.change) == step) {
        notes.push(note(
            NoteKind::Look,
            format!(
                "The override to {} has no effect: {}.",
                idle.change,
                idle.cause.trim_end_matches(['.', '?'])
            ),
        ));
    }
    for decision in trace.overrides_by(step) {
        let subject = decision.securities().first().map(|id| (*id).clone());
        notes.push(Note {
            subject,
            ..note(NoteKind::Departure, format!("{}.", capitalised(&decision.to_string())))
        });
    }
    // A relaxation shows on both of the steps that share the limits, and Final repeats all that is not the provider's.
    let limits = matches!(step, Step::Caps | Step::Sectors | Step::Final);
    notes.extend(relaxations(trace).filter(|_| limits).map(|(_, note)| note));
    notes.extend(
        stand_ins(trace)
            .into_iter()
            .filter(|(first, _)| [*first, Step::Data, Step::Final].contains(&step))
            .map(|(_, note)| note),
    );
    notes.extend(
        trace
            .rulebook
            .interpretations
            .iter()
            .filter(|interpretation| interpretation.step == step)
            .map(|interpretation| interpretation_note(trace, interpretation)),
    );
    notes
}

pub fn note(kind: NoteKind, text: impl Into<String>) -> Note {
    Note { kind, text: text.into(), subject: None }
}

fn look_at(trace: &Trace, sec: Sec, text: String) -> Note {
    Note { subject: Some(trace.id(sec).clone()), ..note(NoteKind::Look, text) }
}

fn interpretation_note(trace: &Trace, interpretation: &Interpretation) -> Note {
    let parameter =
        interpretation.parameter.as_ref().and_then(|name| trace.rulebook.parameter(name));
    let departure = parameter.and_then(|parameter| {
        let value = trace.settings.get(&parameter.name);
        (*value != parameter.value).then(|| {
            let setting = setting_words(parameter, value);
            format!(" This review reads it otherwise, with {setting}.")
        })
    });
    note(
        NoteKind::Interpretation,
        format!("{}{}", interpretation.text, departure.unwrap_or_default()),
    )
}

/// Each with the first step that it affects.
fn stand_ins(trace: &Trace) -> Vec<(Step, Note)> {
    let described = |position: &usize| {
        let stand_in = trace.rulebook.definitions[*position].stand_in.as_ref()?;
        Some((
            trace.rulebook.first_reader(&Name::Defined(*position))?,
            note(NoteKind::StandIn, stand_in.note.clone()),
        ))
    };
    trace.facts.stand_ins.iter().filter_map(described).collect()
}

pub fn relaxations(trace: &Trace) -> impl Iterator<Item = (Step, Note)> {
    trace.solution().into_iter().flat_map(|solution| &solution.relaxations).map(|relaxation| {
        let step = if matches!(relaxation, Relaxation::GroupCap { .. }) {
            Step::Sectors
        } else {
            Step::Caps
        };
        (step, note(NoteKind::Relaxation, trace.relaxation_words(relaxation)))
    })
}

fn other_indices(trace: &Trace) -> impl Iterator<Item = Note> {
    trace.data.held.others.iter().map(|(link, other)| {
        let (index, names) = (&link.index, text::count(other.constituents.len(), "name"));
        let words = match link.going_in {
            _ if other.constituents.is_empty() => {
                format!("The review reads {index}, which holds nothing.")
            }
            true => format!(
                "The review reads the {names} that {index} held going in, from {}.",
                other.source
            ),
            false => format!("The review reads the {names} of {index}, from {}.", other.source),
        };
        note(NoteKind::Fact, words)
    })
}

fn easings(trace: &Trace) -> impl Iterator<Item = Note> {
    trace.rulebook.screens.iter().enumerate().filter_map(|(position, screen)| {
        let (rule, passed) =
            (trace.eased_rule(position)?, trace.eligibility.screens[position].passed);
        let passed = counted(passed, "name", "passes", "pass");
        let words =
            format!("Too few names passed {}, so it was eased: {rule}. {passed}.", screen.label);
        Some(note(NoteKind::Relaxation, words))
    })
}

fn unpriced(trace: &Trace) -> Option<Note> {
    (!trace.facts.has_pricing_closes()).then(|| {
        let pricing = trace.dates.pricing;
        let words = format!(
            "The data has no closes of the pricing date, {pricing}, so the review has weights \
             and no index shares. Levels set them from that day's closes."
        );
        note(NoteKind::Look, words)
    })
}

fn flat_values(trace: &Trace, step: Step) -> impl Iterator<Item = Note> {
    let flat = trace.without_spread().filter(move |(of, _)| *of == step);
    flat.map(|(_, words)| {
        note(
            NoteKind::Look,
            format!("{} is the same for every name, so it tells none apart.", capitalised(words)),
        )
    })
}

fn eligibility_looks(trace: &Trace) -> Vec<Note> {
    // Dropping out of a ranked cut is ordinary turnover. Failing a plain test is what a committee may want to excuse.
    let is_judged = |bar: &Bar| match bar {
        Bar::Screen(screen) => {
            matches!(trace.rulebook.screens[*screen].test, crate::rulebook::Test::Require(_))
        }
        Bar::Undescribed | Bar::NoPrice | Bar::NoShares => true,
        Bar::Outside | Bar::Ends(_) | Bar::Excluded => false,
    };
    let failing: Vec<Sec> =
        trace.held().filter(|sec| trace.bar(*sec).is_some_and(is_judged)).collect();
    let mut notes: Vec<Note> = match failing.len() {
        0..=5 => failing
            .iter()
            .map(|sec| {
                look_at(
                    trace,
                    *sec,
                    format!("{} is held. {}", trace.symbol(*sec), trace.fate(*sec).reason),
                )
            })
            .collect(),
        many => vec![look_at(
            trace,
            failing[0],
            format!(
                "{} a screen: {}.",
                counted(many, "current constituent", "fails", "fail"),
                trace.symbols(failing.clone())
            ),
        )],
    };
    for (screen, screened) in trace.rulebook.screens.iter().zip(&trace.eligibility.screens) {
        notes.extend(
            screened
                .ties
                .iter()
                .map(|tie| tie_note(trace, tie, &format!("who passes {}", screen.label))),
        );
    }
    notes
}

fn selection_looks(trace: &Trace) -> Vec<Note> {
    let mut notes: Vec<Note> =
        trace.selection.ties.iter().map(|tie| tie_note(trace, tie, "who is selected")).collect();
    let (selected, target) = (trace.places_taken(), trace.selection.buffer.target);
    if trace.selection.is_counted && selected != target && selected > 0 {
        let ranked = text::count(trace.ranking.places(), &format!("ranked {}", trace.counted_as()));
        notes.push(note(
            NoteKind::Look,
            format!(
                "{} selected for a target of {target}, from {ranked}.",
                counted(selected, trace.counted_as(), "is", "are")
            ),
        ));
    }
    notes
}

fn tie_note(trace: &Trace, tie: &[Sec], matter: &str) -> Note {
    look_at(
        trace,
        tie[0],
        format!(
            "A tie among {} decides {matter}. It goes to the \
             larger market cap, then the smaller id.",
            trace.symbols(tie.iter().copied())
        ),
    )
}
