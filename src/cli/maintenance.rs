//! `indexdesk maintenance`: the events between reviews, and the committee's decisions on them.

use std::collections::BTreeSet;

use super::levels::warn;
use super::output::{self, Output};
use super::progress::with_bar;
use crate::desk::{Desk, DeskError};
use crate::levels::{EventKind, LevelsError, Ruling};
use crate::market::{Date, Id};
use crate::official::{EventDecision, Official, OfficialError, View};
use crate::review::Stage;
use crate::sheet::{Column, Sheet, Unit};

/// List the events that are coming, with their treatment and effect; approve or override one
#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
#[command(after_help = "Examples:
  indexdesk maintenance
  indexdesk maintenance sp500-momentum --past --format csv")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    list: List,
}

#[derive(clap::Args)]
struct List {
    /// A rulebook's id, or the path of a .toml file; by default every index that has a sealed review
    rulebook: Option<String>,
    /// As seen from this close; by default the last
    #[arg(long, value_name = "DATE")]
    as_of: Option<Date>,
    /// Look ahead to this day, if that is more than three months
    #[arg(long, value_name = "DATE", value_parser = super::arguments::last_day)]
    through: Option<Date>,
    /// List the events that have been applied
    #[arg(long)]
    past: bool,
    /// List the committee's decisions
    #[arg(long, conflicts_with = "past")]
    decisions: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the events that are coming; the same as giving no command
    #[command(after_help = "Examples:\n  indexdesk maintenance list sp500-momentum")]
    List(List),
    /// Agree to the rulebook's treatment of an event, or second an override of it
    #[command(after_help = "Examples:\n  indexdesk maintenance approve sp500-momentum ABC")]
    Approve {
        #[command(flatten)]
        event: Which,
        /// A remark for the record
        #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
        reason: String,
    },
    /// Move an event to another date, set the price that the name leaves at, or keep the name
    #[command(group = clap::ArgGroup::new("ruling").required(true).multiple(true))]
    #[command(after_help = "Examples:
  indexdesk maintenance override sp500-momentum ABC --price 0 --reason \"No market for it\"
  indexdesk maintenance override sp500-momentum ABC --event merger --move-to 2024-11-18 --reason \"The deal closes later\"")]
    Override {
        #[command(flatten)]
        event: Which,
        /// The day at whose open it applies
        #[arg(long, value_name = "DATE", group = "ruling")]
        move_to: Option<Date>,
        /// The price that the name leaves at, in its own currency; 0 takes the whole loss
        #[arg(long, group = "ruling")]
        price: Option<f64>,
        /// Keep the name until the next review, or keep out one that is to join
        #[arg(long, group = "ruling", conflicts_with_all = ["move_to", "price"])]
        keep: bool,
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Take out a name that no event removes, such as one whose prices have stopped
    #[command(after_help = "Examples:\n  indexdesk maintenance remove sp500-momentum \
                 ABC --price 0 --reason \"Suspended since May\"")]
    Remove {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        /// The security's id
        id: String,
        /// The first day without it; by default the next calculation day
        #[arg(long, value_name = "DATE")]
        on: Option<Date>,
        /// In its own currency; by default its last close
        #[arg(long)]
        price: Option<f64>,
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Bring in a name that no event adds, at the size that the rulebook gives one that joins
    #[command(after_help = "Examples:\n  indexdesk maintenance add my-index \
                 ABC --on 2024-11-18 --reason \"It replaces XYZ\"")]
    Add {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        /// The security's id
        id: String,
        /// The first day with it; by default the next calculation day
        #[arg(long, value_name = "DATE")]
        on: Option<Date>,
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Withdraw an override, an addition or a removal, and go back to the rulebook
    #[command(after_help = "Examples:\n  indexdesk maintenance withdraw \
                 sp500-momentum ABC --reason \"Trading has resumed\"")]
    Withdraw {
        #[command(flatten)]
        event: Which,
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Open a special rebalance, when drifted weights break the concentration rule
    #[command(after_help = "Examples:\n  indexdesk maintenance special \
                 motley-fool-momentum --reason \"One issuer has passed 24%\"")]
    Special {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        /// The close whose weights are corrected; by default the last
        #[arg(long, value_name = "DATE")]
        reference: Option<Date>,
        /// The close after which the new weights apply; by default three sessions later
        #[arg(long, value_name = "DATE")]
        rebalance: Option<Date>,
        /// Why, for the record
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
}

/// One event.
#[derive(clap::Args)]
struct Which {
    /// A rulebook's id, or the path of a .toml file
    rulebook: String,
    /// The security's id
    id: String,
    /// The kind of event, if the security has several
    #[arg(long, value_name = "KIND")]
    event: Option<EventKind>,
    /// The event's date, if the security has several
    #[arg(long, value_name = "DATE")]
    on: Option<Date>,
}

impl Which {
    fn decide(self, desk: &Desk, decision: EventDecision, reason: &str) -> anyhow::Result<()> {
        let which = |official: &Official| {
            official.find_event(&self.id.as_str().into(), self.event, self.on)
        };
        output::say(
            desk.decide_event(&desk.rulebook(&self.rulebook)?, self.on, which, decision, reason)?
                .message,
        )
    }
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self.command.unwrap_or(Command::List(self.list)) {
            Command::List(list) => list.run(desk),
            Command::Approve { event, reason } => {
                event.decide(desk, EventDecision::Approve, &reason)
            }
            Command::Override { event, move_to, price, keep, reason } => {
                let ruling =
                    if keep { Ruling::Keep } else { Ruling::Amend { date: move_to, price } };
                event.decide(desk, EventDecision::Override(ruling), &reason)
            }
            Command::Withdraw { event, reason } => {
                event.decide(desk, EventDecision::Withdraw, &reason)
            }
            Command::Remove { rulebook, id, on, price, reason } => {
                let which = |official: &Official| official.removal(&Id::from(id), on);
                let decision = EventDecision::Override(Ruling::Amend { date: None, price });
                output::say(
                    desk.decide_event(&desk.rulebook(&rulebook)?, on, which, decision, &reason)?
                        .message,
                )
            }
            Command::Add { rulebook, id, on, reason } => {
                let which = |official: &Official| official.addition(&Id::from(id), on);
                let decision = EventDecision::Override(Ruling::Amend { date: None, price: None });
                output::say(
                    desk.decide_event(&desk.rulebook(&rulebook)?, on, which, decision, &reason)?
                        .message,
                )
            }
            Command::Special { rulebook, reference, rebalance, reason } => {
                let name =
                    desk.open_special(&desk.rulebook(&rulebook)?, reference, rebalance, &reason)?;
                output::say(format!(
                    "Opened {name}. Approve its steps as in any \
                     review; it takes effect once it is sealed."
                ))
            }
        }
    }
}

impl List {
    fn run(self, desk: &Desk) -> anyhow::Result<()> {
        let indices: BTreeSet<String> = match &self.rulebook {
            Some(rulebook) => [rulebook.clone()].into(),
            None => desk
                .reviews()?
                .into_iter()
                .filter(|review| review.stage == Stage::Sealed)
                .map(|review| review.name.index)
                .collect(),
        };
        let (mut all, mut seen, mut failure) = (None::<Sheet>, Vec::new(), None);
        for index in &indices {
            let (rulebook, view) =
                (desk.rulebook(index)?, View { as_of: self.as_of, through: self.through });
            match with_bar(|progress| desk.official(&rulebook, view, progress)) {
                Ok(official) => {
                    let sheet = self.sheet(&official);
                    all.get_or_insert_with(|| Sheet { rows: Vec::new(), ..sheet.clone() })
                        .rows
                        .extend(sheet.rows);
                    seen.push(official);
                }
                Err(DeskError::Official(OfficialError::Levels(
                    cause @ (LevelsError::NotBegun { .. } | LevelsError::NoPrices),
                ))) if self.rulebook.is_none() => {
                    output::note(format!("note: {index} is left out: {cause}."));
                }
                Err(error) if indices.len() > 1 => {
                    let advice = error.remedy().map(super::advice::words);
                    output::warn(crate::text::advised(&format!("{index}: {error}"), advice));
                    failure = Some(anyhow::anyhow!("not every index could be listed"));
                }
                Err(error) => return Err(error.into()),
            }
        }
        let nothing = || {
            anyhow::anyhow!(
                "no index has official levels yet; they begin at the \
                 rebalance of its first sealed review"
            )
        };
        self.output.print(&all.ok_or_else(nothing)?)?;
        seen.iter().for_each(warn);
        failure.map_or(Ok(()), Err)
    }

    fn sheet(&self, official: &Official) -> Sheet {
        let mut sheet = match (self.decisions, self.past) {
            (true, _) => official.decisions().0,
            (_, true) => official.events_sheet("Past events", official.history.past()),
            _ => official.events_sheet("Coming events", official.history.coming()),
        };
        if self.rulebook.is_none() {
            sheet
                .columns
                .insert(0, Column { key: "index".into(), title: "Index".into(), unit: Unit::Text });
            sheet
                .rows
                .iter_mut()
                .for_each(|row| row.cells.insert(0, official.rulebook.id.as_str().into()));
        }
        sheet
    }
}
