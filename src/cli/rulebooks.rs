//! `indexdesk rulebooks`: listing, reading, starting, checking and keeping them.

use std::path::PathBuf;

use anyhow::bail;

use super::output::{self, Output};
use crate::desk::{self, Desk};
use crate::market::Month;
use crate::rulebook::{Rulebook, Source};
use crate::{export, report, text};

/// List the rulebooks, or work on your own
#[derive(clap::Args)]
#[command(
    args_conflicts_with_subcommands = true,
    after_help = "Examples:
  indexdesk rulebooks
  indexdesk rulebooks --format csv"
)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print a rulebook's rules in plain English, and the data that they need
    #[command(after_help = "Examples:
  indexdesk rulebooks show sp500-momentum
  indexdesk rulebooks show my-index.toml --toml")]
    Show {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        /// Print its text instead, after that of each rulebook that it extends
        #[arg(long)]
        toml: bool,
    },
    /// Start a rulebook of your own
    #[command(after_help = "Examples:
  indexdesk rulebooks new my-index
  indexdesk rulebooks new my-index --from own-scores
  indexdesk rulebooks new rules/capped.toml --from sp500-momentum")]
    New {
        /// Its id, which is written to ID.toml, or the path of a .toml file. Without one, it is printed
        name: Option<String>,
        /// What to start from: own-scores, capped-market-cap, quality-dividend, or any rulebook's id
        #[arg(
            long,
            visible_alias = "extends",
            value_name = "RULEBOOK",
            default_value = "capped-market-cap"
        )]
        from: String,
    },
    /// Find the line of any mistake in a rulebook
    #[command(after_help = "Examples:
  indexdesk rulebooks check my-index.toml
  indexdesk rulebooks check my-index.toml --review 2024-09")]
    Check {
        /// A rulebook's id, or the path of a .toml file
        rulebook: String,
        /// Also try it on the store's data for this review
        #[arg(long, value_name = "MONTH")]
        review: Option<Month>,
    },
    /// Keep a rulebook in the store, or record a new version of it
    #[command(after_help = "Examples:
  indexdesk rulebooks add my-index.toml --reason \"Cap lowered to 5%\"")]
    Add {
        /// The path of a .toml file
        file: String,
        /// Why, for the log
        #[arg(long, default_value = "")]
        reason: String,
    },
}

impl Args {
    pub fn run(self, desk: &Desk) -> anyhow::Result<()> {
        match self.command {
            None => self.output.print(&desk.rulebooks()?),
            Some(Command::Show { rulebook, toml }) => show(&*desk.rulebook(&rulebook)?, toml),
            Some(Command::New { name, from }) => new(desk, name, &from),
            Some(Command::Check { rulebook, review }) => check(desk, &rulebook, review),
            Some(Command::Add { file, reason }) => {
                let rulebook = desk.rulebook(&file)?;
                match desk.add_rulebook(&rulebook, &reason)? {
                    Some(record) => output::say(format!(
                        "Recorded: {}. Use it by its id, {}.",
                        record.body.event.describe(),
                        rulebook.id
                    )),
                    None => output::say(format!(
                        "The store has this version of {} already.",
                        rulebook.id
                    )),
                }
            }
        }
    }
}

fn show(rulebook: &Rulebook, as_toml: bool) -> anyhow::Result<()> {
    if as_toml {
        let several = rulebook.source.layers.len() > 1;
        let texts = rulebook.source.layers.iter().map(|layer| {
            let heading = if several { format!("#### {}\n", layer.name) } else { String::new() };
            heading + &layer.text.replace('\r', "")
        });
        return output::say(Vec::from_iter(texts).join("\n").trim_end());
    }
    let mut lines = vec![format!("{} ({})", rulebook.name, rulebook.id)];
    lines
        .extend(text::wrap(&rulebook.description, 100).into_iter().filter(|line| !line.is_empty()));
    for (heading, sentences) in report::describe(rulebook) {
        lines.push(format!("\n{heading}"));
        for sentence in sentences {
            let wrapped = text::wrap(&sentence, 96).into_iter().enumerate();
            lines.extend(
                wrapped.map(|(place, line)| {
                    format!("  {} {line}", if place == 0 { '-' } else { ' ' })
                }),
            );
        }
    }
    output::say(lines.join("\n"))
}

fn new(desk: &Desk, name: Option<String>, from: &str) -> anyhow::Result<()> {
    let base = desk.rulebook(from)?;
    let Some(name) = name else { return output::say(base.template("my-index").trim_end()) };
    let path = PathBuf::from(if name.ends_with(".toml") { name } else { name + ".toml" });
    let id = path.file_stem().unwrap_or_default().to_string_lossy();
    if path.exists() {
        bail!("{} exists already, and is left as it is", path.display());
    }
    if Source::built_in(&id).is_some() {
        bail!("`{id}` is the id of a built-in rulebook: give yours a name of its own");
    }
    let text = base.template(&id);
    let layer_of_base = |id: &str| {
        base.source.layers.iter().find(|layer| layer.name == id).or(base.source.layers.last())
    };
    Rulebook::parse(&Source::gather(&path.to_string_lossy(), &text, |id| {
        layer_of_base(id).map(|layer| layer.text.clone())
    })?)?;
    export::write_file(&path, text)?;
    output::say(format!(
        "Wrote {0}. Edit it, then run: indexdesk rulebooks check {0}",
        path.display()
    ))
}

fn check(desk: &Desk, word: &str, review: Option<Month>) -> anyhow::Result<()> {
    let rulebook = desk.rulebook(word)?;
    // A calendar that is neither built in nor imported is a mistake that the text alone cannot show.
    desk.sessions(&rulebook)?;
    let fields = rulebook.every_field();
    for (field, meant) in rulebook.likely_misspelt_fields() {
        output::warn(format!("`{field}` is read as an imported field. Did you mean `{meant}`?"));
    }
    let reads = if fields.is_empty() {
        "no imported field".to_owned()
    } else {
        format!("the imported fields {}", text::list(&fields, "and"))
    };
    output::say(format!("{word} is a valid rulebook, {}. It can read {reads}.", rulebook.id))?;
    if let Some(month) = review {
        let trace = desk.run(&rulebook, month, &[])?;
        desk::finished(&trace)?;
        output::say(format!(
            "On {month}: {}.",
            report::step(&trace, crate::step::Step::Final).headline
        ))?;
    }
    Ok(())
}
