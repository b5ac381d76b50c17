//! `indexdesk check`: what in the data could change a review.

use anyhow::{Context, bail};

use super::advice;
use super::output::{self, Format, Output};
use super::run::Settings;
use super::usage;
use crate::checks::Finding;
use crate::desk::{Decision, Desk, DeskError};
use crate::market::Month;
use crate::review::{Checked, ReviewName, Stage};
use crate::tables::findings_sheet;
use crate::text;

/// List what in the data could change a review, most important first
#[derive(clap::Args)]
#[command(after_help = "Examples:
  indexdesk check sp500-momentum --review 2024-09
  indexdesk check sp500-momentum/2024-09 --show unrecorded-split:ABC
  indexdesk check sp500-momentum/2024-09 --correct unrecorded-split:ABC --reason \"Confirmed by the exchange\"
  indexdesk check sp500-momentum/2024-09 --accept no-prices --accept stale-price:ABC --reason \"Not covered by our vendor\"")]
#[command(group = clap::ArgGroup::new("decision").conflicts_with_all(["review", "show"]).requires("reason"))]
pub struct Args {
    /// A review, as RULEBOOK/MONTH, or a rulebook with --review. By default the one review in progress
    #[arg(value_name = "NAME")]
    name: Option<String>,
    /// Check the newest data for this month's review, which need not be open
    #[arg(long, value_name = "MONTH", requires = "name")]
    review: Option<Month>,
    #[command(flatten)]
    settings: Settings,
    /// Print a finding's evidence. The start of a key, or a security's id, will do
    #[arg(long, value_name = "KEY")]
    show: Option<String>,
    /// Record that the data stands as it is. Give it again for each further finding
    #[arg(long, value_name = "KEY", group = "decision")]
    accept: Vec<String>,
    /// Make the override that the finding suggests. Give it again for each further finding
    #[arg(long, value_name = "KEY", group = "decision")]
    correct: Vec<String>,
    /// Why
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, requires = "decision")]
    reason: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        if let Some((rulebook, month)) = self.name.as_ref().zip(self.review) {
            let trace = desk.run(&desk.rulebook(rulebook)?, month, &self.settings.overrides())?;
            return self.print(&Checked::all(&trace));
        }
        if !self.settings.overrides().is_empty() {
            return Err(usage(
                "--set goes with a rulebook and --review; an opened review has its own settings",
            ));
        }
        let name = self.named(desk)?;
        let review = match desk.review(&name) {
            Err(DeskError::NoReview { .. })
                if self.reason.is_none() && name == ReviewName::new(&name.index, name.month) =>
            {
                output::note(format!("{name} is not open, so this checks the newest data."));
                return self.print(&Checked::all(&desk.run(
                    &desk.rulebook(&name.index)?,
                    name.month,
                    &[],
                )?));
            }
            review => review?,
        };
        advice::warn_of(&review.state.name, &review.notices);
        let (findings, reason) = (review.findings(), self.reason.as_deref().unwrap_or_default());
        let mut chosen: Vec<Finding> = Vec::new();
        for key in self.accept.iter().chain(&self.correct) {
            let finding = &find(&findings, key)?.finding;
            if !chosen.contains(finding) {
                chosen.push(finding.clone());
            }
        }
        let recorded = if chosen.is_empty() {
            return self.print(&findings);
        } else if self.correct.is_empty() {
            desk.accept_findings(&review, &chosen, reason)?
        } else {
            let corrections = chosen.iter().map(correction).collect::<anyhow::Result<_>>()?;
            desk.decide_all(&review.state.name, Some(&review), corrections, reason)?
        };
        output::say(recorded.receipt.message)
    }

    fn named(&self, desk: &Desk) -> anyhow::Result<ReviewName> {
        let how = "name a review as RULEBOOK/MONTH, or a rulebook with --review MONTH";
        if let Some(name) = &self.name {
            return name.parse().map_err(|_| usage(how));
        }
        let reviews =
            desk.reviews()?.into_iter().filter(|review| matches!(review.stage, Stage::Open { .. }));
        match &Vec::from_iter(reviews.map(|review| review.name))[..] {
            [name] => {
                output::note(format!("Checking {name}."));
                Ok(name.clone())
            }
            [] => Err(usage(format!("no review is in progress; {how}"))),
            names => Err(usage(format!(
                "name one of the reviews in progress: {}",
                text::list(names.iter().map(ToString::to_string), "or")
            ))),
        }
    }

    fn print(&self, findings: &[Checked]) -> anyhow::Result<()> {
        if let Some(key) = &self.show {
            let checked = find(findings, key)?;
            self.output.caption(format!("{}\n  {}\n", entry(checked), checked.finding.advice))?;
            return self.output.print(&checked.finding.evidence);
        }
        if self.output.format != Format::Table {
            return self.output.print(&findings_sheet(findings));
        }
        for checked in findings {
            output::say(entry(checked) + "\n")?;
        }
        let open = findings.iter().filter(|checked| checked.accepted.is_none()).count();
        output::say(match findings.len() {
            0 => "The checks find nothing.".to_owned(),
            all => format!(
                "{}, {open} open. --show KEY prints the evidence for one.",
                text::count(all, "finding")
            ),
        })
    }
}

fn correction(finding: &Finding) -> anyhow::Result<Decision> {
    let Finding { key, suggestion, advice, .. } = finding;
    let otherwise = "`indexdesk review override` corrects any one value";
    let change = suggestion.clone();
    let change =
        change.with_context(|| format!("{key} suggests no correction. {advice} {otherwise}"))?;
    Ok(Decision::Override(change))
}

/// A finding's sentences are too long for a row of a table.
fn entry(checked: &Checked) -> String {
    let finding = &checked.finding;
    let mut lines = vec![
        format!("{}  (affects {} of the index)", finding.key, text::percent(finding.stake, 2)),
        finding.summary.clone(),
    ];
    let effect =
        finding.effect.as_ref().map(|effect| format!(" Effect: {effect}.")).unwrap_or_default();
    lines.extend(finding.suggestion.as_ref().map(|change| format!("Suggested: {change}.{effect}")));
    lines.extend(checked.accepted.as_ref().map(|_| format!("Status: {}", checked.status())));
    Vec::from_iter(lines.iter().map(|line| text::printable(line))).join("\n  ")
}

fn find<'a>(findings: &'a [Checked], word: &str) -> anyhow::Result<&'a Checked> {
    let tests: [&dyn Fn(&Finding) -> bool; 3] = [
        &|finding| finding.key == word,
        &|finding| finding.key.strip_prefix(word).is_some_and(|rest| rest.starts_with(':')),
        &|finding| matches!(&finding.securities[..], [id] if id.eq_ignore_ascii_case(word)),
    ];
    let keys = |among: Vec<&Checked>| {
        text::some_of(among.into_iter().map(|checked| &checked.finding.key), 8)
    };
    for test in tests {
        match Vec::from_iter(findings.iter().filter(|checked| test(&checked.finding))) {
            one if one.len() == 1 => return Ok(one[0]),
            none if none.is_empty() => {}
            several => bail!("`{word}` could mean {}; give the whole key", keys(several)),
        }
    }
    match findings {
        [] => bail!("there is no finding `{word}`: the checks find nothing"),
        _ => bail!("there is no finding `{word}`; there are {}", keys(findings.iter().collect())),
    }
}
