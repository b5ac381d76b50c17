//! The store through kills, a full disk and writers that race.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use crate::harness::{Home, PROGRAM, Ran, STEPS};

const REVIEW: &str = "capped-market-cap/2024-09";
pub const OPEN: &str = "review open capped-market-cap --review 2024-09";

/// Thirty securities that trade through the summer of 2024, and in `later` a correction and a new month.
pub fn home_with_files() -> Home {
    let home = Home::new();
    let lines = |header: &str, line: &dyn Fn(u32) -> String| {
        header.to_owned() + "\n" + &(1..=30).map(line).collect::<String>()
    };
    let month = |n, month| -> String {
        let day = |day| format!("2024-{month:02}-{day:02},S{n},{}.5,900000\n", 20 + n + day);
        (1..=30).map(day).collect()
    };
    let profile = |n| format!("S{n},Company {n},Sector {},US,XNYS,USD,common\n", n % 5);
    let header = "id,name,sector,country,exchange,currency,type";
    home.write("first/securities.csv", lines(header, &profile));
    let shares = |n| format!("2024-01-02,S{n},{n}0000000,1\n");
    home.write("first/shares.csv", lines("date,id,shares,float", &shares));
    let header = "date,id,close,volume";
    home.write("first/prices.csv", lines(header, &|n| (5..=8).map(|m| month(n, m)).collect()));
    let later = |n| format!("2024-08-30,S{n},{}.25,900000\n", 50 + n) + &month(n, 9);
    home.write("later/prices.csv", lines(header, &later));
    home
}

/// Every record's hash, in order.
pub fn chain(home: &Home) -> Vec<String> {
    home.table("log").into_iter().map(|mut row| row.remove("hash").unwrap()).collect()
}

/// The files of an export. A hidden one is not part of it.
fn exported(home: &Home) -> Option<BTreeMap<PathBuf, Vec<u8>>> {
    let paths = fs::read_dir(home.path("out")).ok()?.map(|entry| entry.unwrap().path());
    Some(paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect())
}

/// A command that was run once to its end, and what it takes to run it again from the same state.
struct Scene {
    line: String,
    store: Option<Vec<u8>>,
    before: Vec<String>,
    after: Vec<String>,
    files: Option<BTreeMap<PathBuf, Vec<u8>>>,
    /// From its start to its first write, and from then to its end.
    thinking: Duration,
    writing: Duration,
}

impl Scene {
    fn rehearse(home: &Home, line: &str) -> Self {
        let store = fs::read(home.path("store.duckdb")).ok();
        let before = if store.is_some() { chain(home) } else { Vec::new() };
        let began = Instant::now();
        let child = start_until_it_writes(home, line);
        let thinking = began.elapsed();
        assert!(child.wait_with_output().unwrap().status.success(), "{line}");
        let writing = began.elapsed() - thinking;
        let (after, files) = (chain(home), exported(home));
        assert!(after.len() > before.len(), "{line} recorded nothing");
        Self { line: line.into(), store, before, after, files, thinking, writing }
    }

    fn reset(&self, home: &Home) {
        let _ = fs::remove_dir_all(home.path("out"));
        for name in ["store.duckdb", "store.duckdb.wal"] {
            let _ = fs::remove_file(home.path(name));
        }
        if let Some(store) = &self.store {
            home.write("store.duckdb", store);
        }
    }

    /// With a fixed clock a whole run always makes the same records, unless it makes a new store and so a new key.
    fn is_whole(&self, found: &[String]) -> bool {
        found == self.after || (self.store.is_none() && found.len() == self.after.len())
    }

    /// Checks what an interrupted run left, and says whether it had been saved.
    fn check(&self, home: &Home, was_acknowledged: bool) -> bool {
        let found = match home.path("store.duckdb").exists() {
            true => {
                home.ok("verify");
                chain(home)
            }
            false => Vec::new(),
        };
        let is_saved = self.is_whole(&found);
        assert!(is_saved || (found == self.before && !was_acknowledged), "{}", self.line);
        let files = exported(home);
        assert!(files == self.files || (files.is_none() && !was_acknowledged), "a part export");
        if !is_saved {
            home.ok(&self.line);
            assert!(self.is_whole(&chain(home)), "{} did not recover", self.line);
        }
        is_saved
    }
}

fn start(home: &Home, line: &str) -> Child {
    home.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

/// Returns when a new file appears in the home: a store's draft, its log, or a staged export.
fn start_until_it_writes(home: &Home, line: &str) -> Child {
    let names = |folder: &Path| -> BTreeSet<_> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect()
    };
    let known = names(&home.path(""));
    let mut child = start(home, line);
    while names(&home.path("")).is_subset(&known) && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_micros(200));
    }
    child
}

/// Creating a store, importing into it, a decision, sealing and export.
fn scenes(home: &Home) -> [Scene; 5] {
    let create = Scene::rehearse(home, "import first");
    let import = Scene::rehearse(home, "import later");
    home.ok(OPEN);
    let decide =
        Scene::rehearse(home, &format!("review override {REVIEW} exclude S7 --reason Bid"));
    for step in &STEPS[..7] {
        home.ok(&format!("review approve {REVIEW} {step}"));
    }
    let seal = Scene::rehearse(home, &format!("review approve {REVIEW} final"));
    let export = Scene::rehearse(home, &format!("review export {REVIEW} --out out"));
    [create, import, decide, seal, export]
}

/// `INDEXDESK_KILLS` sets how many.
#[test]
fn a_kill_at_any_moment_leaves_all_of_a_command_or_none() {
    let kills = env::var("INDEXDESK_KILLS").map_or(5, |count| count.parse().unwrap());
    let home = home_with_files();
    let scenes = scenes(&home);
    let mut random = fastrand::Rng::with_seed(4);
    let mut outcomes = BTreeMap::new();
    for (kill, scene) in scenes.iter().cycle().take(kills).enumerate() {
        scene.reset(&home);
        // Three kills in four come while it writes, which is a small part of its time.
        let (mut child, span) = match kill % 4 {
            3 => (start(&home, &scene.line), scene.thinking + scene.writing),
            _ => (start_until_it_writes(&home, &scene.line), scene.writing),
        };
        thread::sleep(span.mul_f64(random.f64().powi(2)));
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        let was_acknowledged = output.status.success() || !output.stdout.is_empty();
        let outcome = match scene.check(&home, was_acknowledged) {
            true if was_acknowledged => "acknowledged",
            true => "saved",
            false => "not saved",
        };
        *outcomes.entry((&scene.line, outcome)).or_insert(0) += 1;
    }
    outcomes.iter().for_each(|((line, outcome), count)| println!("{count} {outcome}: {line}"));
}

/// Runs the command where no file may grow past so many 512-byte blocks, which needs no privilege.
fn run_with_room(home: &Home, line: &str, blocks: u32) -> Ran {
    let program = home.command(line);
    let variables = program.get_envs().filter_map(|(name, value)| Some((name, value?)));
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" \"$@\""), PROGRAM]);
    Ran::of(shell.args(program.get_args()).env_clear().envs(variables).current_dir(home.path("")))
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_named_and_loses_nothing() {
    let home = home_with_files();
    let create = Scene::rehearse(&home, "import first");
    let import = Scene::rehearse(&home, "import later");
    // With room for the log but not for the store to take it in, the import is saved in the log.
    for (scene, blocks, fits) in [(&create, 200, false), (&import, 8, false), (&import, 200, true)]
    {
        scene.reset(&home);
        let ran = run_with_room(&home, &scene.line, blocks);
        assert_eq!(ran.status, Some(if fits { 0 } else { 1 }), "{}", ran.err);
        assert!(fits || ran.err.contains("the disk is full"), "{}", ran.err);
        assert_eq!(scene.check(&home, fits), fits);
    }
    assert!(home.path("store.duckdb.wal").exists());
    home.ok(OPEN);
    assert!(!home.path("store.duckdb.wal").exists());
    assert!(chain(&home).starts_with(&import.after));
}

#[test]
fn eight_processes_at_once_make_one_chain_of_all_their_decisions() {
    let home = &home_with_files();
    // They race to create the store, too.
    let importers = [(); 3].map(|()| start(home, "import first"));
    for importer in importers {
        assert!(importer.wait_with_output().unwrap().status.success());
    }
    home.ok(OPEN);
    let words = |writer: u32| (0..25).map(move |number| format!("{writer}-{number}"));
    thread::scope(|scope| {
        for writer in 0..8 {
            let comment = |words| drop(home.ok(&format!("review comment {REVIEW} {words}")));
            scope.spawn(move || words(writer).for_each(comment));
        }
    });

    home.ok("verify");
    let log = home.table("log");
    let of_kind = |kind: &'static str| log.iter().filter(move |row| row["kind"] == kind);
    assert_eq!((of_kind("import").count(), of_kind("comment").count()), (1, 200));
    for writer in 0..8 {
        let reasons = of_kind("comment").map(|row| row["reason"].clone());
        let own = reasons.filter(|reason| reason.starts_with(&format!("{writer}-")));
        assert!(own.eq(words(writer)), "writer {writer}");
    }
}
