//! 10,000 seeded random keys, clicks, pastes and resizes.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use ratatui::layout::Position;

use super::{demo, launch, review};
use crate::desk::{LogFilter, Trust};
use crate::progress::Progress;
use crate::tui::harness::{Harness, key};
use crate::tui::input::NAMED_KEYS;
use crate::tui::{Action, Input, keys};

const EVENTS: usize = 10_000;
/// So many come first and stay in the open review, where decisions are made. The rest start from Home.
const IN_THE_REVIEW: usize = 6_500;
const SEED: &str = "INDEXDESK_MONKEY_SEED";
const PASTES: [&str; 9] = [
    "3%",
    "-1",
    "1e308",
    "none",
    "2024-11-29",
    "東京\u{200d}\u{301}",
    "a\r\nb\x1b[2J",
    "=cmd()",
    "",
];

/// Exports land in the working folder, so the events run in a process of their own that has a scratch one.
#[test]
fn random_input_causes_no_panic_and_the_store_verifies() {
    if let Ok(seed) = std::env::var(SEED) {
        return run(seed.parse().unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    let mut test = Command::new(std::env::current_exe().unwrap());
    let ran = test
        .arg("random_input_causes_no_panic")
        .env(SEED, "1")
        .current_dir(&folder)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&ran.stdout);
    assert!(ran.status.success() && said.contains("1 passed"), "{said}");
}

fn run(seed: u64) {
    let (desk, mut random) = (demo(), fastrand::Rng::with_seed(seed));
    let mut screen = review(&desk);
    let before = desk.log(&LogFilter::default()).unwrap().len();
    let mut uses = BTreeMap::new();
    for event in 0..EVENTS {
        match random.u8(..100) {
            0 if random.bool() => {
                screen.resize(random.u16(..70), random.u16(..20)).resize(80, 24);
            }
            0 => {
                screen.resize(random.u16(64..150), random.u16(18..42));
            }
            _ => {
                let input = input(&mut screen, &mut random);
                let input = rationed(input, &mut screen, &mut uses, event);
                screen.app.input(input);
            }
        }
        // As in the real loop, input that comes in a burst shares a frame.
        if random.u8(..10) == 0 {
            screen.tick();
        }
        // The file picker leads out of the scratch folder.
        if screen.app.offers().iter().any(|offer| offer.action == Action::FolderUp) {
            screen.keys("esc");
        }
        if screen.app.has_quit() && event < IN_THE_REVIEW {
            screen = review(&desk);
        } else if screen.app.has_quit() || event == IN_THE_REVIEW {
            screen = launch(&desk);
        }
    }
    desk.verify(&Trust::default(), &Progress::default()).unwrap();
    let made = desk.log(&LogFilter::default()).unwrap().split_off(before);
    let kinds: BTreeSet<&str> = made.iter().map(|record| record.event.kind().name()).collect();
    println!("recorded {kinds:?}");
    assert!(kinds.len() >= 4, "the run was too shallow to prove much: it recorded only {kinds:?}");
}

/// Half are keys that do something now, or a blind run would rarely get past a form.
fn input(screen: &mut Harness, random: &mut fastrand::Rng) -> Input {
    let window = screen.frame.area;
    let offers = screen.app.offers();
    let is_typing = offers.iter().all(|offer| offer.action != Action::Help);
    let wants_reason = offers.iter().any(|offer| offer.action == Action::NewLine);
    let input = match random.u8(..100) {
        0..25 if wants_reason => Input::Paste("Because.".into()),
        25..50 if wants_reason => key("enter"),
        0..8 => {
            Input::Click(Position::new(random.u16(..=window.width), random.u16(..=window.height)))
        }
        8..12 => {
            Input::Wheel(random.choice([Action::Up, Action::Down, Action::ScrollRight]).unwrap())
        }
        12..16 => Input::Paste(random.choice(PASTES).unwrap().into()),
        16..36 => key(random.choice(NAMED_KEYS).unwrap().1),
        36..46 => key(&random.char('!'..='~').to_string()),
        46..60 => {
            key(offers.first().and_then(|offer| offer.action.keys().next()).unwrap_or("enter"))
        }
        _ => {
            let likely = &offers[..offers.len().min(random.usize(1..30))];
            let keys: Vec<&str> =
                random.choice(likely).into_iter().flat_map(|offer| offer.action.keys()).collect();
            key(random.choice(keys).unwrap_or("esc"))
        }
    };
    match input.key_name().as_deref() {
        // A typed path stays inside the scratch folder.
        Some("/" | "~" | "." | "\\") if is_typing => key("x"),
        _ => input,
    }
}

/// Some actions export, replay or reload whole reviews. Each of those gets a few turns, spread over the run,
/// to keep it short.
fn rationed(
    input: Input,
    screen: &mut Harness,
    uses: &mut BTreeMap<Action, usize>,
    event: usize,
) -> Input {
    let offers = screen.app.offers();
    let offered = |action| offers.iter().any(|offer| offer.action == action);
    let Some((action, _)) = input.key_name().and_then(|key| keys::dispatch(&offers, &key)) else {
        return input;
    };
    let turns = match action {
        Action::Back if offered(Action::NextStep) => 6,
        Action::Quit | Action::Verify | Action::Export | Action::NewReview => 2,
        Action::Palette | Action::Approve | Action::Help => 10,
        Action::Override => 40,
        _ if ["Moving about", "Tables", "Forms and questions", "Everywhere"]
            .contains(&action.binding().group) =>
        {
            return input;
        }
        Action::NextStep
        | Action::GoToStep
        | Action::NextRound
        | Action::Find
        | Action::TurnUp
        | Action::TurnDown => return input,
        _ => 6,
    };
    let used = uses.entry(action).or_default();
    let is_due = *used * EVENTS <= turns * event;
    *used += usize::from(is_due);
    if is_due { input } else { key("down") }
}
