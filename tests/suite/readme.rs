//! The README's commands, as a new user would type them.

use std::path::Path;

use crate::harness::{Home, project};

const README: &str = include_str!("../../README.md");

/// The code blocks of one language under a heading.
fn blocks(heading: &str, language: &str) -> Vec<&'static str> {
    let section = README.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    section
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language))
        .map(str::trim_start)
        .collect()
}

fn follow(home: &Home, heading: &str) -> Vec<String> {
    let sample = format!("\"{}\"", project("sample-data").display());
    let lines = blocks(heading, "sh").into_iter().flat_map(str::lines);
    lines
        .map(|line| {
            home.ok(&line.strip_prefix("indexdesk ").unwrap().replace("sample-data", &sample))
        })
        .collect()
}

#[test]
fn a_first_review() {
    let home = Home::new();
    let printed = follow(&home, "A first review");
    let draft = std::fs::read_to_string(home.path("draft/weights.csv")).unwrap();
    assert!(
        printed[3].contains("1 in, 1 out") && draft.contains("draft") && !draft.contains("\nPLLS,"),
        "{printed:?}"
    );
}

#[test]
fn a_review_on_one_table_of_scores() {
    let home = Home::new();
    home.write("scores.csv", blocks("Your own data", "csv")[0]);
    follow(&home, "Your own data");
    // The best three weigh 5, 3 and 1 ninths. The first is capped, then the second, and the third has what is left.
    let rows = home.table("run own-scores --review 2024-09 --set target=3 --set cap=40%");
    let weights = rows
        .iter()
        .map(|row| format!("{} {:.9}", row["id"], row["weight"].parse::<f64>().unwrap()));
    assert_eq!(
        Vec::from_iter(weights),
        ["ORVX 0.400000000", "TALD 0.400000000", "BRIO 0.200000000", "KLMN 0.000000000"]
    );
    home.seal("my-index/2024-09");
    home.ok("review export my-index/2024-09 --out final");
    home.ok("verify");
}

#[test]
fn every_link_in_the_manual_leads_to_a_file() {
    let folders = ["docs", "docs/indices"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(project(folder)).unwrap());
    let pages = folders
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "md"));
    for page in pages.chain([project("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.starts_with("http")) {
            assert!(
                page.parent().unwrap_or(Path::new("")).join(target).exists(),
                "{} links to {target}",
                page.display()
            );
        }
    }
}
