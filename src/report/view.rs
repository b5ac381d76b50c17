use crate::market::{Date, Id};
use crate::sheet::{Sheet, Tone};
use crate::step::Step;

/// One step, as its screen shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct StepView {
    pub step: Step,
    /// One sentence: what the rule did, why the review stopped, or that the rulebook does not use the step.
    pub headline: String,
    /// What needs judgement comes first.
    pub notes: Vec<Note>,
    /// The main table first. None if the review stopped at an earlier step.
    pub sheets: Vec<Sheet>,
    /// The row of the main table where judgement is needed.
    pub opens_at: usize,
}

/// Who a step's tables are for. The columns are the same for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// What needs judgement comes first.
    People,
    /// Rows and columns keep their places from release to release.
    Scripts,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
    pub subject: Option<Id>,
}

/// In the order that notes are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoteKind {
    /// The review cannot go on.
    Stop,
    /// Put before the committee.
    Look,
    /// An override made on this step or an earlier one.
    Departure,
    /// A limit that the rulebook itself eased.
    Relaxation,
    /// Our figure in the place of a proprietary one.
    StandIn,
    /// How an unclear text was read.
    Interpretation,
    Fact,
}

impl NoteKind {
    /// What files for scripts call each, and what people do.
    pub const NAMES: [(&str, &str); 7] = [
        ("stopped", "stopped"),
        ("look", "to judge"),
        ("override", "override"),
        ("relaxed", "relaxed"),
        ("stand-in", "stand-in"),
        ("reading", "interpretation"),
        ("note", "note"),
    ];

    pub fn code(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn label(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn tone(self) -> Tone {
        match self {
            Self::Stop => Tone::Removed,
            Self::Look | Self::Relaxation | Self::StandIn => Tone::Attention,
            Self::Departure => Tone::Departure,
            Self::Interpretation | Self::Fact => Tone::Muted,
        }
    }
}

/// One security from the start of a review to its end.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub id: Id,
    /// Its ticker or id, and its name.
    pub title: String,
    /// Its fate in one sentence.
    pub verdict: String,
    /// Its adjusted closes over the year to the reference date, for a chart.
    pub closes: Vec<(Date, f64)>,
    /// One for each step that it reached.
    pub passages: Vec<Passage>,
}

/// What one step did to one security.
#[derive(Clone, Debug, PartialEq)]
pub struct Passage {
    pub step: Step,
    pub sentences: Vec<String>,
    /// Its own numbers: label and value.
    pub figures: Vec<(String, String)>,
    /// Lines of ASCII to show as they are, such as a point-and-figure chart.
    pub drawing: Vec<String>,
}
