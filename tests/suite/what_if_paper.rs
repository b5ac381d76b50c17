//! A what-if over history and over a family, and the paper that it becomes.

use std::io::Read;

use crate::harness::{Home, project};

const REVIEW: &str = "sp500-momentum/2024-09";

fn with_review() -> Home {
    let home = Home::new();
    home.ok(&format!("import \"{}\"", project("sample-data").display()));
    home.ok("review open sp500-momentum --review 2024-09");
    home
}

fn read(home: &Home, name: &str) -> String {
    std::fs::read_to_string(home.path(name)).unwrap()
}

/// All the text of a workbook's parts.
fn workbook(home: &Home, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(home.path(name)).unwrap()).unwrap();
    let mut text = String::new();
    for at in 0..archive.len() {
        archive.by_index(at).unwrap().read_to_string(&mut text).unwrap();
    }
    text
}

#[test]
fn a_paper_says_what_the_commands_do_and_a_public_one_leaves_out_the_discussion() {
    let home = with_review();
    home.ok(&format!("review comment {REVIEW} \"<b>Between ourselves</b>\""));
    let change = format!("{REVIEW} --set cap=7% --fund 3bn --figure yield%=dividend_yield");
    home.ok(&format!("what-if paper {change} --out papers"));
    let public = home.run(&format!("what-if paper {change} --out papers --public"));
    assert!(public.err.contains("not sealed"), "{}", public.err);

    let (own, public) = (read(&home, "papers/paper.html"), read(&home, "papers/consultation.html"));
    let percent = |rows: &[crate::harness::Row], key: &str| {
        let row = rows.iter().find(|row| row["figure"] == key).unwrap();
        format!(">{:.2}%<", row["what_if"].parse::<f64>().unwrap() * 100.0)
    };
    let figures = home.table(&format!("what-if try {change}"));
    let history = home.table("what-if backtest sp500-momentum --set cap=7% --fund 3bn");
    let numbers = [
        percent(&figures, "tracking_error"),
        percent(&figures, "yield"),
        percent(&history, "return_after_costs"),
    ];
    let words = [
        "Should the cap go from 9% to 7%?",
        "Backtested.",
        "imported factor model",
        "3.00bn fund",
        "<circle",
    ];
    for wanted in numbers.iter().map(String::as_str).chain(words) {
        assert!(own.contains(wanted) && public.contains(wanted), "{wanted}");
    }
    assert!(["<script", "src=", "href=", "<b>"].iter().all(|markup| !own.contains(markup)));
    for secret in ["Between ourselves", ">ana<"] {
        assert!(
            own.contains(secret) && workbook(&home, "papers/paper.xlsx").contains(secret),
            "{secret}"
        );
        assert!(
            !public.contains(secret)
                && !workbook(&home, "papers/consultation.xlsx").contains(secret)
        );
    }
    assert!(workbook(&home, "papers/paper.xlsx").contains("Backtest attribution"));
    home.refused(&format!("what-if paper {REVIEW} --out none"), "needs a change");
    home.refused(&format!("what-if paper {change} --from 2031-03 --out none"), "2031");
    assert!(!home.path("none").exists());
}

#[test]
fn a_proposal_carries_the_paper_that_its_author_saw() {
    let home = with_review();
    home.ok(&format!(
        "proposal send {REVIEW} --set cap=7% --name tight --fund 3bn --reason \"Clients ask\""
    ));
    home.ok(&format!("proposal send {REVIEW} --set cap=8% --name bare --no-paper --reason Quick"));
    let listed = home.table(&format!("proposal list {REVIEW}"));
    assert_eq!([&listed[0]["paper"], &listed[1]["paper"]], ["yes", "no"]);
    let (tight, bare) = (&listed[0]["seq"], &listed[1]["seq"]);
    home.ok(&format!("proposal paper {REVIEW} {tight} --out before"));
    home.ok(&format!("proposal adopt {REVIEW} {tight} --reason Agreed"));
    home.ok(&format!("proposal paper {REVIEW} {tight} --out after"));
    let page = read(&home, &format!("after/proposal-{tight}.html"));
    assert_eq!(page, read(&home, &format!("before/proposal-{tight}.html")));
    assert!(
        ["from 9% to 7%", "Clients ask", "3.00bn fund"].iter().all(|words| page.contains(words))
    );
    home.refused(&format!("proposal paper {REVIEW} {bare} --out none"), "carries no paper");
    home.ok("verify");
}

#[test]
fn a_sweep_runs_over_each_index_of_the_family_that_has_data() {
    let home = with_review();
    let rows =
        home.table(&format!("what-if sweep {REVIEW} --vary cap=7%,99% --family --show top_ten"));
    let of = |index: &str| Vec::from_iter(rows.iter().filter(|row| row["index"] == index));
    let alone =
        home.table("what-if sweep sp-united-states-momentum --review 2024-09 --vary cap=7%,99%");
    for (row, alone) in of("sp-united-states-momentum").into_iter().zip(&alone) {
        assert_eq!((&row["top_ten"], &row["binds"]), (&alone["top_ten"], &alone["binds"]));
    }
    assert_eq!(
        Vec::from_iter(of("sp500-momentum").iter().map(|row| &row["binds"])),
        ["true", "false"]
    );
    assert_eq!(of("sp-united-states-momentum").len(), 2);
    assert!(of("sp-japan-momentum")[0]["stopped"].contains("members"));
    assert!(of("motley-fool-momentum").is_empty());
}

/// The figures that docs/what-if.md gives.
#[test]
#[ignore = "needs INDEXDESK_REFERENCE_DATA"]
fn on_real_data_forecast_tracking_error_is_as_the_manual_says() {
    let home = Home::new();
    home.ok(&format!(
        "import \"{}\"",
        crate::harness::reference_data().join("real/sp500").display()
    ));
    let manual = std::fs::read_to_string(project("docs/what-if.md")).unwrap();
    let rows = home.table("what-if backtest sp500-momentum --set cap=5% --table reviews");
    assert_eq!(rows.len(), 12);
    for pair in rows.chunks(2) {
        let both = pair
            .iter()
            .flat_map(|row| [&row["forecast_tracking_error"], &row["realised_tracking_error"]]);
        let cells = String::from_iter(
            both.map(|share| format!(" {:.1}% |", share.parse::<f64>().unwrap() * 100.0)),
        );
        let line = format!("| {} |{cells}", pair[0]["review"]);
        assert!(manual.contains(&line), "{line}");
    }
}
