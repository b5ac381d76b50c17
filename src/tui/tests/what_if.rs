//! An analyst's questions, and the committee's answer to a proposal.

use super::{demo, review, waiting};
use crate::engine::testing::set;
use crate::review::Role;
use crate::text;
use crate::tui::harness::Harness;

/// The figures on one line of the screen, from `label` on.
#[track_caller]
fn figures(screen: &Harness, label: &str) -> Vec<String> {
    let text = screen.text();
    let (_, rest) = text
        .lines()
        .find_map(|line| line.split_once(label))
        .unwrap_or_else(|| panic!("no {label}:\n{text}"));
    rest.split_whitespace().map(str::to_owned).collect()
}

#[test]
fn the_dials_show_what_a_run_gives_and_record_nothing() {
    let desk = demo();
    let before = desk.review(&waiting()).unwrap();
    let mut screen = review(&desk);
    screen.keys("6 w").shows("WHAT-IF").shows("Nothing is changed yet");
    screen.keys("right right").shows("What if we set cap to 6%?").snapshot("what_if");

    let run = desk.run(&before.trace.rulebook, waiting().month, &[set("cap=0.06")]).unwrap();
    let mut weights = Vec::from_iter(run.weights().unwrap().values().copied());
    weights.sort_by(|a, b| b.total_cmp(a));
    assert_eq!(figures(&screen, "Top ten")[1], text::percent(weights[..10].iter().sum(), 2));

    screen.keys("down enter").send("6").shows("the floors add up to").snapshot("what_if_stopped");
    screen.keys("n").lacks("No weights").keys("backspace").shows("What if we set cap to 6%?");
    screen
        .keys("tab enter")
        .shows("In this what-if")
        .keys("esc W")
        .shows("would leave")
        .snapshot("would_take");
    screen.keys("enter").shows("score to").shows("1 in, 1 out");
    screen
        .keys("R")
        .shows("Nothing is changed yet")
        .keys("t t home")
        .choose_override("exclude")
        .shows("What if we exclude");

    screen
        .keys("tab backspace")
        .shows("Nothing is changed yet")
        .keys("esc w v enter")
        .snapshot("sweep");
    screen.keys("down enter").shows("What if we set cap to 5.5%?");
    screen
        .keys("v down down right right right right right right right down")
        .send("25,30,35")
        .snapshot("heat_map");
    screen
        .keys("right enter")
        .shows("set target to 30")
        .keys("R esc w T")
        .send("1%")
        .shows("No cap from 0% to 100% keeps");
    screen
        .keys("esc T")
        .send("55%")
        .shows("The highest cap that keeps top ten under 55%")
        .snapshot("solved");
    screen.keys("esc esc = enter").shows("names in common").snapshot("comparison");

    let after = desk.review(&waiting()).unwrap();
    assert_eq!((after.head, after.trace.weights()), (before.head, before.trace.weights()));
}

#[test]
fn eight_figures_are_on_the_dials_until_the_analyst_asks_for_more() {
    let desk = demo();
    let mut screen = review(&desk);
    screen.resize(80, 24).keys("6 w right right");
    let count =
        |screen: &Harness| screen.text().lines().filter(|line| line.contains('│')).count() - 1;
    assert_eq!(count(&screen), 8);
    assert!(figures(&screen, "Tracking error")[1].ends_with('%'));
    screen.lacks("Stale").lacks("Beta").keys("m").send("beta").shows("Beta");
    screen.keys("m enter").send("yield%=dividend_yeld").shows("cannot be a figure").keys("esc");
    screen.keys("m enter").send("yield%=dividend_yield").snapshot("what_if_more_figures");
    assert_eq!(count(&screen), 10);
    screen.keys("m").send("beta").lacks("Beta");

    screen.keys("i enter").shows("10/40 is").snapshot("issuers");
    screen.keys("esc i down enter").shows("a shrunk covariance").snapshot("risk");
    screen.keys("esc i down down enter").shows("0.05% spread").snapshot("trades");
    let cost = figures(screen.keys("esc"), "Cost to trade");
    screen.keys("end enter down down").send("1").shows("Fund size");
    assert_ne!(figures(&screen, "Cost to trade"), cost);

    screen.keys("A enter").send("4").shows("set issuer_cap to 4%");
    assert_eq!(figures(&screen, "Largest issuer")[1], "4.00%");
    screen
        .keys("v enter m")
        .send("signal kept")
        .keys("M")
        .send("yield")
        .shows("◆ official")
        .snapshot("plot");
    screen.keys("esc T").write("9%").keys("down").send("top ten < 45%; meets 10/40");
    screen
        .shows("10/40 met")
        .keys("esc p")
        .write("Issuers")
        .keys("enter")
        .send("Why not")
        .shows("adds a limit");
}

#[test]
fn a_what_if_is_backtested_swept_over_history_and_written_as_a_paper() {
    let desk = demo();
    let mut screen = review(&desk);
    screen
        .keys("6 w right right b enter")
        .shows("BACKTEST")
        .shows("Parent")
        .keys("t t")
        .snapshot("attribution");
    screen.keys("esc v down").write("6%,99%").keys("down down down right enter");
    screen.shows("Binds in").snapshot("history_sweep");
    screen.keys("esc v down").write("6%").keys("down down down right right enter");
    screen.shows("of the 20 indices of S&P Momentum").snapshot("family_sweep");

    let folder = desk.folder.path().join("papers");
    screen
        .keys("esc e")
        .snapshot("paper")
        .send(&folder.display().to_string())
        .shows("The paper is saved");
    let page = std::fs::read_to_string(folder.join("paper.html")).unwrap();
    assert!(page.contains("Should the cap go from 5% to 6%?"));
    screen.keys("esc p").send("Wider").send("Clients ask").shows("with its paper");
    screen.keys("P enter e").send(&folder.display().to_string()).shows("The paper is saved");
    let carried = format!("proposal-{}.html", desk.review(&waiting()).unwrap().proposals()[0].seq);
    assert!(std::fs::read_to_string(folder.join(carried)).unwrap().contains("Clients ask"));
}

#[test]
fn another_rulebook_stands_beside_the_reviews_own() {
    let desk = demo();
    let mut screen = review(&desk);
    screen
        .keys("6 w O")
        .send("sp500-momentm")
        .shows("Did you mean")
        .keys("esc O")
        .send("capped-market-cap");
    screen.shows("What if we follow the rulebook capped-market-cap?").snapshot("what_if_against");
    screen.keys("right").shows("capped-market-cap, and set cap to").lacks("propose");
}

#[test]
fn an_analyst_proposes_a_scenario_and_the_chair_adopts_it() {
    let desk = demo();
    let mut analyst = review(&desk.seat("bo", Role::Analyst));
    analyst.keys("6 w right right a").send("6% cap").shows("Saved");
    analyst
        .keys("R up enter")
        .send("160%")
        .keys("a")
        .send("6% cap")
        .shows("already")
        .keys("esc a")
        .send("wide buffer");
    analyst
        .keys("S")
        .snapshot("scenarios")
        .keys("c")
        .snapshot("side_by_side")
        .keys("esc space b enter")
        .snapshot("scenario_backtest");
    analyst.keys("esc p").send("Clients ask for larger leaders.").shows("Sent as proposal");
    analyst.keys("esc esc P enter a").shows("role is analyst");

    let shown = desk.review(&waiting()).unwrap().trace.with(&[set("cap=0.06")]).unwrap();
    let mut chair = review(&desk);
    chair
        .shows("1 proposal to answer")
        .keys("P")
        .snapshot("proposals")
        .keys("enter")
        .snapshot("proposal");
    chair.keys("a").send("Agreed.").shows("adopted");
    assert_eq!(desk.review(&waiting()).unwrap().trace.weights(), shown.weights());
    // The analyst's open what-if follows the official result.
    analyst.keys("esc esc esc w").tick().keys("right").shows("6% → 6.5%");
}
