//! Saved what-ifs. They belong to an index, so any of its reviews can try them.

use super::question;
use crate::desk::{Desk, DeskError, LogFilter, Receipt, Result, WhatIf, reading};
use crate::review::{Event, Kind, Permission, Saved};
use crate::store::Tx;
use crate::text;
use crate::whatif::{Changes, Scenario, SideBySide};

fn saved(tx: &Tx, index: &str) -> Result<Vec<Saved>> {
    let filter = LogFilter { index: Some(index.to_owned()), ..LogFilter::of(&[Kind::Scenario]) };
    Ok(Saved::among(&reading::records(tx, &filter)?))
}

fn named(saved: &[Saved], index: &str, name: &str) -> Result<Scenario> {
    let scenarios = || saved.iter().map(|saved| &saved.scenario);
    scenarios().find(|scenario| scenario.name == name.trim()).cloned().ok_or_else(|| {
        let hint = text::did_you_mean(name, scenarios().map(|scenario| scenario.name.as_str()));
        DeskError::NoScenario { index: index.to_owned(), name: name.to_owned(), hint }
    })
}

impl Desk {
    pub fn scenarios(&self, index: &str) -> Result<Vec<Saved>> {
        self.read(|tx| saved(tx, index))
    }

    pub fn scenarios_named(&self, index: &str, names: &[String]) -> Result<Vec<Scenario>> {
        let saved = self.scenarios(index)?;
        names.iter().map(|name| named(&saved, index, name)).collect()
    }

    /// One of that name is replaced only with `replace`. The log keeps both.
    pub fn save_scenario(
        &self,
        what_if: &WhatIf,
        name: &str,
        changes: &Changes,
        note: &str,
        replace: bool,
    ) -> Result<Receipt> {
        what_if.check_own_rulebook()?;
        // A setting that this review has already is kept too, since a backtest and other reviews lack it.
        let name = Scenario::new(name, self.try_checked(what_if, changes)?.changes)?.name;
        let index = what_if.index().to_owned();
        self.amend(Permission::Prepare, |writer| {
            if let Some(earlier) = saved(writer.tx, &index)?
                .iter()
                .find(|saved| saved.scenario.name == name && !replace)
            {
                let Saved { scenario, author, .. } = earlier;
                return Err(question(format!(
                    "{author} has saved a scenario `{name}` already, to {}. Choose another name, \
                     or replace it",
                    scenario.changes
                )));
            }
            Ok(Receipt::of(writer.record(
                None,
                note,
                Event::Scenario { index, name, changes: changes.to_vec() },
            )?))
        })
    }

    pub fn delete_scenario(&self, index: &str, name: &str) -> Result<Receipt> {
        self.amend(Permission::Prepare, |writer| {
            let name = named(&saved(writer.tx, index)?, index, name)?.name;
            Ok(Receipt::of(writer.record(
                None,
                "",
                Event::Scenario { index: index.to_owned(), name, changes: Vec::new() },
            )?))
        })
    }

    pub fn side_by_side(&self, what_if: &WhatIf, scenarios: &[Scenario]) -> Result<SideBySide> {
        Scenario::check_compared(scenarios)?;
        let trial = |scenario: &Scenario| match self.try_changes(
            what_if,
            what_if.study.start(),
            &scenario.changes,
        ) {
            Ok(trial) => Ok((scenario.name.clone(), trial)),
            Err(cause) => Err(question(format!("scenario `{}`: {cause}", scenario.name))),
        };
        Ok(SideBySide::new(&what_if.study, scenarios.iter().map(trial).collect::<Result<_>>()?))
    }
}
