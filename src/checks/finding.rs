use crate::engine::Override;
use crate::market::Id;
use crate::sheet::Sheet;

/// Something in the data that could change a review.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub kind: Kind,
    /// Names it in commands: `unrecorded-split:ABC:2024-09-10`.
    pub key: String,
    /// The keys of the single findings that it stands for, which is what an acceptance records.
    pub covers: Vec<String>,
    pub securities: Vec<Id>,
    /// What was seen, in one sentence.
    pub summary: String,
    /// What to do about it.
    pub advice: String,
    pub evidence: Sheet,
    pub suggestion: Option<Override>,
    /// What the suggestion would do to the weights, where that was worked out.
    pub effect: Option<String>,
    /// The share of the index that could move: the suggestion's turnover, or else an estimate.
    pub stake: f64,
    /// How often such a finding is a fault and not just the market, from 0 to 1.
    pub(super) chance_of_fault: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    UnrecordedSplit,
    SplitWithoutJump,
    UnitChange,
    Jump,
    NoPrices,
    NoShares,
    NoDescription,
    StalePrice,
    MissingPrices,
    ShortHistory,
    ShareJump,
    BadFloat,
    StaleField,
    StaleFx,
    BlankSector,
    OddSector,
    PendingTakeover,
    JoinsParent,
    LargeDividend,
    RepeatedDividend,
    AdjustedDividend,
}

impl Kind {
    pub fn label(self) -> &'static str {
        match self {
            Self::UnrecordedSplit => "unrecorded split",
            Self::SplitWithoutJump => "split without jump",
            Self::UnitChange => "unit change",
            Self::Jump => "jump",
            Self::NoPrices => "no prices",
            Self::NoShares => "no shares",
            Self::NoDescription => "no description",
            Self::StalePrice => "stale price",
            Self::MissingPrices => "missing prices",
            Self::ShortHistory => "short history",
            Self::ShareJump => "share leap",
            Self::BadFloat => "bad float",
            Self::StaleField => "stale field",
            Self::StaleFx => "stale fx",
            Self::BlankSector => "blank sector",
            Self::OddSector => "odd sector",
            Self::PendingTakeover => "pending takeover",
            Self::JoinsParent => "joins parent",
            Self::LargeDividend => "large dividend",
            Self::RepeatedDividend => "repeated dividend",
            Self::AdjustedDividend => "adjusted dividend",
        }
    }

    pub(super) fn key(self) -> String {
        self.label().replace(' ', "-")
    }

    /// Whether the lack is the whole story, so that one finding can name all who share it.
    pub(super) fn is_absence(self) -> bool {
        matches!(self, Self::NoPrices | Self::NoShares | Self::NoDescription)
    }

    fn chance_of_fault(self) -> f64 {
        match self {
            Self::Jump | Self::ShareJump | Self::MissingPrices => 0.1,
            Self::StaleField | Self::BlankSector | Self::JoinsParent => 0.4,
            _ => 1.0,
        }
    }
}

impl Finding {
    /// `matter` tells it from every other finding of its kind.
    pub(super) fn new(
        kind: Kind,
        matter: &str,
        securities: Vec<Id>,
        stake: f64,
        summary: String,
    ) -> Self {
        let key = format!("{}:{matter}", kind.key());
        Self {
            kind,
            covers: vec![key.clone()],
            key,
            securities,
            summary,
            advice: String::new(),
            evidence: Sheet::default(),
            suggestion: None,
            effect: None,
            stake,
            chance_of_fault: kind.chance_of_fault(),
        }
    }

    pub(super) fn advise(self, advice: impl Into<String>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    pub(super) fn show(self, evidence: Sheet) -> Self {
        Self { evidence, ..self }
    }

    pub(super) fn suggest(self, suggestion: Option<Override>) -> Self {
        Self { suggestion, ..self }
    }

    pub(super) fn with_chance_of_fault(self, chance_of_fault: f64) -> Self {
        Self { chance_of_fault, ..self }
    }

    pub(super) fn importance(&self) -> f64 {
        self.stake * self.chance_of_fault
    }
}
