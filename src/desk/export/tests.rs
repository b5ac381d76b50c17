use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use calamine::{Data, Reader, Xlsx};

use crate::desk::testing::TestDesk;
use crate::desk::{Decision, LogFilter};
use crate::digest::Digest;
use crate::engine::Override;
use crate::import::{self, Mapping};
use crate::market::HoldingRow;
use crate::market::testing::{Sketch, date};
use crate::progress::Progress;
use crate::review::{Event, Kind, ReviewName, Role};
use crate::step::Step;
use crate::store::parquet_to_csv;

const HOSTILE: &str = "=cmd() <script>\"x\"'); DROP TABLE records;-- \x1b[2J";
const IDS: [&str; 8] = ["NA", "TRUE", "1E5", "000001", "0700", "-X", "BID", "OLD"];
const RULES: &str = r#"
id = "eight"
name = "Eight"
[schedule]
calendar = "weekdays"
months = [9]
rebalance = "third friday"
reference = "last session of the month before"
[parameters]
target = 6
cap = 0.3
[ranking]
score = "quality"
[weighting]
by = "market_cap"
"#;

/// The first name is capped at 30%, and five more share 70% as 1:1:1:1:2. BID is excluded, and OLD was held.
fn opened() -> (TestDesk, ReviewName) {
    let shares = [100.0, 10.0, 10.0, 10.0, 10.0, 20.0, 10.0, 10.0];
    let quality = [8, 7, 6, 5, 4, 3, 9, 1];
    let sketch = IDS.into_iter().enumerate().fold(Sketch::new(), |sketch, (at, id)| {
        sketch
            .security(id, "Energy")
            .closes(id, "2024-08-30", &[50.0])
            .shares(id, shares[at], 1.0)
            .field(id, "quality", quality[at])
    });
    let mut tables = sketch
        .with("TRUE", "name", HOSTILE)
        .with("NA", "isin", "XX0001")
        .field("BID", "pending_deal", true)
        .tables;
    let held = |id: &str| HoldingRow {
        index: "eight".into(),
        date: date("2024-08-30"),
        id: id.into(),
        weight: Some(0.5),
    };
    tables.holdings = vec![held("NA"), held("OLD")];
    let desk = TestDesk::with(&tables);
    let name = desk
        .open_review(&crate::engine::testing::rulebook(RULES), "2024-09".parse().unwrap(), &[], "")
        .unwrap();
    desk.decide(&name, None, Decision::Override(Override::Exclude { id: "BID".into() }), HOSTILE)
        .unwrap();
    (desk, name)
}

fn rows(path: &Path) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// What a person who opened the file would read in it. For a workbook, each worksheet apart.
fn texts(path: &Path) -> Vec<String> {
    match path.extension().unwrap().to_str().unwrap() {
        "xlsx" => {
            let mut workbook: Xlsx<_> = calamine::open_workbook(path).unwrap();
            let cells = |(_, range): (String, calamine::Range<Data>)| {
                range.cells().map(|cell| format!("{}\n", cell.2)).collect()
            };
            workbook.worksheets().into_iter().map(cells).collect()
        }
        "parquet" => {
            let scratch = tempfile::tempdir().unwrap();
            parquet_to_csv(path, &scratch.path().join("table.csv")).unwrap();
            texts(&scratch.path().join("table.csv"))
        }
        _ => vec![fs::read_to_string(path).unwrap()],
    }
}

#[test]
fn before_sealing_only_a_draft_leaves_and_each_file_says_so() {
    let (desk, name) = opened();
    let out = desk.folder.path().join("out");
    let refusal = desk.export_review(&name, &out, false).unwrap_err();
    assert!(
        refusal.remedy() == Some(crate::desk::Remedy::SealOrDraft) && !out.exists(),
        "{refusal}"
    );
    assert!(desk.export_review(&name, desk.store().path(), true).is_err());
    assert_eq!(desk.log(&LogFilter::of(&[Kind::Export])).unwrap(), []);

    let exported = desk.export_review(&name, &out, true).unwrap();
    assert_eq!(fs::read_dir(&out).unwrap().count(), exported.files.len());
    for file in &exported.files {
        assert!(
            texts(&out.join(file)).iter().all(|text| text.to_lowercase().contains("draft")),
            "{file}"
        );
    }
    assert_eq!(rows(&out.join("weights.csv")).len(), 6);
}

#[test]
fn a_sealed_review_is_written_exactly_safely_and_on_the_record() {
    let (desk, name) = opened();
    desk.seat("bo", Role::Member)
        .decide(&name, None, Decision::Dissent(Step::Eligibility), "The bid will fail")
        .unwrap();
    desk.approve_through(&name, Step::Final);
    let (out, head) =
        (desk.folder.path().join("out"), desk.review(&name).unwrap().head.1.to_string());
    let exported = desk.export_review(&name, &out, false).unwrap();
    let read = |file: &str| fs::read_to_string(out.join(file)).unwrap();

    let weights = rows(&out.join("weights.csv"));
    let units = |row: &BTreeMap<String, String>| {
        format!("{:0<12}", &row["weight"][2..]).parse::<u64>().unwrap()
    };
    assert_eq!(weights.iter().map(units).sum::<u64>(), 1_000_000_000_000);
    assert_eq!(
        [&weights[0]["id"], &weights[0]["weight"], &weights[0]["isin"]],
        ["NA", "0.3", "XX0001"]
    );
    assert_eq!(units(&weights[1]), 233_333_333_333);
    assert_eq!(
        [&weights[0]["review_notes"], &weights[0]["log_head"]],
        ["1 override: exclude BID", &head]
    );
    // 30% of a billion, at a close of 50.
    assert_eq!(rows(&out.join("pro-forma.csv"))[0]["index_shares"], "6000000");
    let changes = rows(&out.join("additions-deletions.csv"));
    assert_eq!((changes.len(), &*changes[5]["id"], &*changes[5]["change"]), (6, "OLD", "deleted"));

    let Event::Export { files, draft: false, .. } =
        &desk.log(&LogFilter::default()).unwrap().pop().unwrap().body.event
    else {
        panic!("the last record is not a final export")
    };
    for file in &exported.files {
        assert_eq!(files[file], Digest::of(fs::read(out.join(file)).unwrap()), "{file}");
    }
    for file in exported.files.iter().filter(|file| !file.ends_with(".zip")) {
        let text = texts(&out.join(file)).concat();
        assert!(
            !text.contains("DRAFT") && (file.ends_with(".parquet") || !text.contains('\x1b')),
            "{file}"
        );
        assert!(!(file.ends_with(".html") && text.contains("<script")), "{file}");
        if file.ends_with(".csv") {
            assert!(
                rows(&out.join(file))
                    .iter()
                    .flat_map(|row| row.values())
                    .all(|cell| !cell.starts_with('=')),
                "{file}"
            );
        }
    }
    let json: serde_json::Value = serde_json::from_str(&read("review.json")).unwrap();
    assert_eq!([&json["overrides"][0]["reason"], &json["weights"][1]["id"]], [HOSTILE, "-X"]);
    let workbook: Xlsx<_> = calamine::open_workbook(out.join("review.xlsx")).unwrap();
    assert!(Step::ALL.iter().all(|step| workbook.sheet_names().contains(&step.title().to_owned())));

    let mut workbook: Xlsx<_> = calamine::open_workbook(out.join("committee.xlsx")).unwrap();
    let first = workbook.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(workbook.sheet_names()[0], "Final weights");
    assert!(first.rows().nth(1).unwrap().contains(&Data::Float(0.3)));
    let formulas = workbook.worksheet_formula("Calculation").unwrap();
    assert!(formulas.used_cells().count() > 30);
    assert!(formulas.used_cells().all(|(.., formula)| !formula.contains("cmd")));

    let minutes = read("minutes.html");
    for words in [
        "exclude BID",
        "&lt;script&gt;",
        "1 in, 1 out",
        "The bid will fail",
        "approved by ana",
        "<svg",
        &head,
    ] {
        assert!(minutes.contains(words), "{words}");
    }
    let announcement = read("announcement.txt");
    assert!(
        announcement.contains("5 additions and 1 deletion")
            && announcement.contains("Monday 23 September 2024")
    );
    assert!(
        ["BID", "ana", "bid will", "override"].iter().all(|words| !announcement.contains(words)),
        "{announcement}"
    );

    for file in ["weights.csv", "weights.parquet"] {
        let (fresh, progress) = (TestDesk::new(), Progress::default());
        fresh
            .import(
                import::read(&[out.join(file)], &Mapping::default(), &progress).unwrap(),
                "",
                &progress,
            )
            .unwrap();
        let scope = crate::market::Scope::between(date("2024-09-20"), date("2024-09-20"));
        let held = fresh.store().read(|tx| tx.load(1, &scope)).unwrap().holdings;
        let held: BTreeMap<&str, f64> = held
            .iter()
            .filter(|row| &*row.index == "eight")
            .map(|row| (&*row.id, row.weight.unwrap()))
            .collect();
        assert_eq!(
            Vec::from_iter(held.keys().copied()),
            ["-X", "000001", "0700", "1E5", "NA", "TRUE"],
            "{file}"
        );
        assert_eq!((held["NA"], held["-X"]), (0.3, 0.233333333333), "{file}");
    }
}

#[test]
fn a_finding_is_accepted_with_a_reason_by_someone_who_may_decide() {
    let (desk, name) = opened();
    let excluded = desk.review(&name).unwrap().state.overrides[0].seq;
    desk.decide(&name, None, Decision::Withdraw(excluded), "To look again").unwrap();
    let review = desk.review(&name).unwrap();
    let finding = &[review.findings().remove(0).finding];
    assert_eq!(finding[0].key, "pending-takeover:BID");
    assert!(desk.accept_findings(&review, finding, " ").is_err());
    assert!(desk.seat("cy", Role::Analyst).accept_findings(&review, finding, "Fine").is_err());
    let seq =
        desk.accept_findings(&review, finding, "The bid will fail").unwrap().receipt.record.seq;
    assert_eq!(
        desk.reload(&review).unwrap().findings()[0].status(),
        format!("accepted by ana in #{seq}: The bid will fail")
    );
}

#[test]
fn a_restatement_says_what_it_replaces_and_what_was_withdrawn() {
    let (desk, first) = opened();
    desk.approve_through(&first, Step::Final);
    let name = desk.restate(&first, "The bid had lapsed").unwrap();
    let carried = desk.proceedings(&name).unwrap().state.overrides[0].seq;
    desk.decide(&name, None, Decision::Withdraw(carried), "No deal").unwrap();
    let out = desk.folder.path().join("out");
    desk.export_review(&name, &out, true).unwrap();
    let standing = &rows(&out.join("overrides.csv"))[0]["standing"];
    assert!(
        standing.starts_with("withdrawn by ana") && standing.ends_with("No deal"),
        "{standing}"
    );
    // BID comes back at 14%, in the place of the name that had 23.33%.
    let minutes = texts(&out.join("minutes.html")).concat();
    assert!(
        minutes.contains("The bid had lapsed")
            && minutes.contains("1 in, 1 out, 6 weights moved, turnover 23.33%")
    );
    assert!(
        texts(&out.join("announcement.txt")).concat().contains("replaces the earlier announcement")
    );
}
