//! What-ifs over past reviews and over a family of indices. They run on the newest data, and record nothing.

use std::sync::Arc;

use super::{Extras, WhatIf, question};
use crate::desk::index::first_review;
use crate::desk::{Desk, DeskError, Result, rulebooks};
use crate::engine::Override;
use crate::levels;
use crate::market::{Date, Market, Month};
use crate::progress::Progress;
use crate::rulebook::Rulebook;
use crate::sheet::Sheet;
use crate::whatif::{self, Axes, Backtests, FamilySweep, Fund, Past, Rules, Trial, WhatIfError};

/// The past reviews to run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Period {
    /// By default the first that the prices have the history for.
    pub from: Option<Month>,
    /// By default the last close.
    pub to: Option<Date>,
}

impl Desk {
    /// Reads the data that all these rules need, and hands it to `work`.
    fn over_the_past<T>(
        &self,
        rules: &[&Rules],
        period: Period,
        fund: Fund,
        progress: &Progress,
        work: impl FnOnce(Past<'_>) -> Result<T, WhatIfError>,
    ) -> Result<T> {
        progress.begin("Reading prices", 0)?;
        let (from, tables) = self.read(|tx| {
            let version = self.latest_data(tx)?.version;
            let (closures, mut books, mut earliest) = (tx.closures(version)?, Vec::new(), None);
            for Rules { rulebook, .. } in rules {
                let calendar = rulebook.sessions(&closures)?;
                if period.from.is_none() {
                    earliest = earliest.max(Some(first_review(tx, version, rulebook, &calendar)?));
                }
                books.push((rulebook, calendar));
            }
            let from = period
                .from
                .or(earliest)
                .ok_or_else(|| question("there are no rules to backtest"))?;
            let mut scopes = Vec::new();
            for (rulebook, calendar) in books {
                let first =
                    rulebook.schedule.dates(rulebook.schedule.on_or_after(from), &calendar)?;
                scopes.push(
                    whatif::scope(first.reference)
                        .union(levels::backtest_scope(rulebook, from, period.to, &calendar)?),
                );
            }
            let scope =
                scopes.iter().cloned().fold(scopes[0].clone(), |all, scope| all.union(scope));
            Ok((from, tx.load(version, &scope)?))
        })?;
        Ok(work(Past { market: &Market::new(tables), from, to: period.to, fund, progress })?)
    }

    /// With `forecasts`, each review's tracking error is forecast too.
    pub fn backtest_rules(
        &self,
        official: &Rules,
        others: &[Rules],
        (period, fund): (Period, Fund),
        forecasts: bool,
        progress: &Progress,
    ) -> Result<Backtests> {
        let all = Vec::from_iter([official].into_iter().chain(others));
        self.over_the_past(&all, period, fund, progress, |past| {
            past.backtests(official, others, forecasts)
        })
    }

    /// A backtest at each point, on top of the changes of `base`.
    pub fn sweep_history(
        &self,
        what_if: &WhatIf,
        base: &Trial,
        axes: &Axes,
        period: Period,
        progress: &Progress,
    ) -> Result<Sheet> {
        let study = &what_if.study;
        let (official, tried) = (study.official_rules(), study.tried_rules(&base.changes));
        self.over_the_past(&[&official, &tried], period, study.fund, progress, |past| {
            past.sweep(&official, &tried, axes)
        })
    }

    /// The same values on each index of the family, with the settings of `base`: over a `period`, or else at each
    /// one's latest review up to this one's month, where the figures are those that are `shown`.
    pub fn sweep_family(
        &self,
        (what_if, base): (&WhatIf, &Trial),
        axes: &Axes,
        period: Option<Period>,
        shown: &[String],
        progress: &Progress,
    ) -> Result<FamilySweep> {
        if what_if.extras.against.is_some() {
            return Err(question(
                "a sweep over a family runs each index's own rulebook, and so takes no other",
            ));
        }
        let (own, fund) = (what_if.official(), what_if.study.fund);
        let settings = base.changes.without(|change| !matches!(change, Override::Set { .. }));
        let sweep = |rulebook: &Arc<Rulebook>| -> Result<Sheet> {
            let axes = axes.for_rulebook(rulebook)?;
            if let Some(period) = period {
                let official = Rules::as_they_stand(rulebook);
                let tried = official.with(Rules::TRIED, &settings);
                return self.over_the_past(&[&official], period, fund, progress, |past| {
                    past.sweep(&official, &tried, &axes)
                });
            }
            let month = rulebook.schedule.on_or_before(own.data.review);
            let mut member = self.what_if_by_rules(rulebook, month, fund)?;
            // A figure that this index has no values for is blank here, and is no reason to leave the index out.
            member.extras = Extras { figures: what_if.study.formulas.to_vec(), against: None };
            let member = self.in_full(&member, member.extras.clone())?;
            let (study, base) = (&member.study, self.try_checked(&member, &settings)?);
            let mut sheet = study.sweep(&base, axes, progress)?.sheet_of(&study.chosen(shown));
            sheet.mark_rows("review", "Review", &month.to_string());
            Ok(sheet)
        };
        let mut indices = Vec::new();
        for rulebook in self.family(&own.rulebook)? {
            progress.begin(format!("Sweeping {}", rulebook.id), 0)?;
            let sheet = sweep(&rulebook).map_err(|cause: DeskError| cause.to_string());
            // An index that failed because the work was cancelled is no finding.
            progress.advance(0)?;
            indices.push((rulebook.id.clone(), sheet));
        }
        Ok(FamilySweep { family: own.rulebook.family.clone(), indices })
    }

    /// This rulebook, then the built-in and kept ones that name the same family.
    fn family(&self, own: &Arc<Rulebook>) -> Result<Vec<Arc<Rulebook>>> {
        if own.family.is_empty() {
            return Err(question(format!(
                "{} is of no family: its rulebook has no `family`",
                own.id
            )));
        }
        let mut others: Vec<Rulebook> =
            Rulebook::built_in_ids().filter_map(Rulebook::built_in).collect();
        for (_, source) in self.read(rulebooks::kept)?.into_values() {
            others.push(Rulebook::parse(&source)?);
        }
        let kin =
            others.into_iter().filter(|other| other.family == own.family && other.id != own.id);
        Ok([own.clone()].into_iter().chain(kin.map(Arc::new)).collect())
    }
}
