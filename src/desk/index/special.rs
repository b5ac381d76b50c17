//! A special rebalance, when drifted weights break the concentration rule.

use std::sync::Arc;

use crate::desk::{Desk, Result};
use crate::engine;
use crate::market::Date;
use crate::official::{OfficialError, View};
use crate::progress::Progress;
use crate::review::ReviewName;
use crate::rulebook::Rulebook;

impl Desk {
    /// Opens a review of the weights at the close of `reference`, by default the last. It has the same steps and approvals as any.
    pub fn open_special(
        &self,
        rulebook: &Arc<Rulebook>,
        reference: Option<Date>,
        rebalance: Option<Date>,
        reason: &str,
    ) -> Result<ReviewName> {
        let rule = engine::concentration(rulebook, &rulebook.default_settings())?;
        let rule = rule.ok_or_else(|| OfficialError::NoConcentrationRule(rulebook.id.clone()))?;
        if reason.trim().is_empty() {
            return Err(OfficialError::UnexplainedSpecial.into());
        }
        let view = View { as_of: reference, through: None };
        let official = self.official(rulebook, view, &Progress::default())?;
        let (special, month) = official.special(rule, reference, rebalance)?;
        self.open_review(&Arc::new(special), month, &[], reason)
    }
}
