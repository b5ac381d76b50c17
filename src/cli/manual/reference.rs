//! Keeps docs/commands.md, and the examples in `--help`, true.

use std::fmt::Write;
use std::path::Path;

use clap::{Arg, Command, CommandFactory, Parser};

use super::commands;
use crate::cli::Cli;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");

/// The page is written by hand down to this line, and made from the commands' definitions below it.
const MARK: &str =
    "<!-- Made from the program's own help: INDEXDESK_UPDATE_DOCS=1 make test ARGS=reference -->\n";

fn path(command: &Command) -> &str {
    command.get_bin_name().unwrap_or(command.get_name())
}

fn examples(command: &Command) -> Vec<String> {
    let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let lines = help.lines().skip_while(|line| !line.starts_with("Example")).skip(1);
    lines.map(|line| line.trim().to_owned()).filter(|line| !line.is_empty()).collect()
}

/// The program's words in a line of shell: those from `indexdesk` up to any pipe, redirection or comment.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    for character in line.chars().chain([' ']) {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            (_, Some(open)) if character == open => quote = None,
            (' ', None) => words.push(std::mem::take(&mut word)),
            _ => word.push(character),
        }
    }
    let words =
        words.into_iter().filter(|word| !word.is_empty()).skip_while(|word| word != "indexdesk");
    words.take_while(|word| !matches!(word.as_str(), "|" | ">" | "<" | "#")).collect()
}

fn option_row(arg: &Arg) -> String {
    let values = arg
        .get_possible_values()
        .iter()
        .map(|value| format!("`{}`", value.get_name()))
        .collect::<Vec<_>>();
    let mut meaning =
        arg.get_help().map(ToString::to_string).unwrap_or_default().replace('|', "\\|");
    if arg.get_action().takes_values() && !values.is_empty() {
        meaning += &format!("{}{}", if meaning.is_empty() { "" } else { ": " }, values.join(", "));
    }
    if meaning.is_empty() { meaning } else { format!("| `{arg}` | {meaning} |\n") }
}

fn reference() -> String {
    let mut page = String::new();
    for mut command in commands(Cli::command()).into_iter().skip(1) {
        let depth = if path(&command).split(' ').count() == 2 { "##" } else { "###" };
        let title = path(&command).trim_start_matches("indexdesk ").replace(" <NAME>", "");
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let usage = command.render_usage().to_string();
        let usage =
            usage.trim_start_matches("Usage:").lines().map(|line| format!("    {}\n", line.trim()));
        write!(
            page,
            "\n{depth} {title}\n\n{}.\n\n{}",
            about.trim_end_matches('.'),
            String::from_iter(usage)
        )
        .unwrap();
        let everywhere =
            |arg: &&Arg| arg.get_help_heading() == Some("Global options") || arg.get_id() == "help";
        let rows: String = command
            .get_arguments()
            .filter(|arg| !everywhere(arg) && !arg.is_hide_set())
            .map(option_row)
            .collect();
        if !rows.is_empty() {
            write!(page, "\n| Argument | Meaning |\n|---|---|\n{rows}").unwrap();
        }
        write!(page, "\n```sh\n{}\n```\n", examples(&command).join("\n")).unwrap();
    }
    page
}

#[test]
fn every_command_has_examples_that_parse() {
    let mut faults = Vec::new();
    for command in commands(Cli::command()) {
        if examples(&command).is_empty() || command.get_about().is_none() {
            faults.push(format!("`{}` needs a description and examples", path(&command)));
        }
        for example in examples(&command) {
            faults.extend(
                Cli::try_parse_from(words(&example))
                    .err()
                    .map(|error| format!("{example}\n{error}")),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_page_matches_the_program() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (by_hand, made) = page.split_once(MARK).unwrap();
    if std::env::var_os("INDEXDESK_UPDATE_DOCS").is_some() {
        return std::fs::write(PAGE, format!("{by_hand}{MARK}{}", reference())).unwrap();
    }
    assert!(made == reference(), "docs/commands.md is out of date. {MARK}");
}

#[test]
fn every_command_in_the_manual_parses() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = ["", "docs", "docs/indices"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    let pages = pages.map(|page| page.unwrap().path());
    let (mut faults, mut found) = (Vec::new(), 0);
    for page in pages
        .filter(|page| page.extension().is_some_and(|end| end == "md") && *page != Path::new(PAGE))
    {
        let text = std::fs::read_to_string(&page).unwrap().replace("\\\n", "");
        let mut fenced = false;
        for line in text.lines() {
            fenced ^= line.trim_start().starts_with("```");
            let command = line.trim_start().trim_start_matches("$ ");
            // A drawing of the screen also starts with the program's name, but with two spaces after it.
            if (fenced || line.starts_with("    "))
                && command.starts_with("indexdesk ")
                && !command.starts_with("indexdesk  ")
            {
                found += 1;
                let error =
                    Cli::try_parse_from(words(command)).err().filter(clap::Error::use_stderr);
                faults.extend(error.map(|error| format!("{}: {command}\n{error}", page.display())));
            }
        }
    }
    assert!(faults.is_empty() && found > 20, "{}", faults.join("\n"));
}
