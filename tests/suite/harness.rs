//! Runs the program in a scratch home, with a fixed clock and user.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_indexdesk");
pub const STEPS: [&str; 8] =
    ["data", "eligibility", "ranking", "selection", "weighting", "caps", "sectors", "final"];

/// A row of csv, by column.
pub type Row = BTreeMap<String, String>;

/// One user's home folder, which is also where commands run. The user is `ana`, and the store is `store.duckdb`.
pub struct Home(TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Home {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// The whole environment that the program gets.
    pub fn variables(&self) -> Vec<(&'static str, PathBuf)> {
        vec![
            ("HOME", self.0.path().into()),
            ("USER", "ana".into()),
            ("INDEXDESK_STORE", self.path("store.duckdb")),
            ("INDEXDESK_KEYS", self.path("keys")),
            ("INDEXDESK_NOW", "2024-09-13T09:30:00Z".into()),
        ]
    }

    /// `line` is split at spaces, except within double quotes.
    pub fn command(&self, line: &str) -> Command {
        let parts = line.split('"').enumerate();
        let words = parts.flat_map(|(place, part)| {
            if place % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let mut command = Command::new(PROGRAM);
        command
            .args(words)
            .env_clear()
            .envs(self.variables())
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        // Cargo says through these where the prebuilt DuckDB is.
        command.envs(
            std::env::vars_os()
                .filter(|(name, _)| name.to_string_lossy().ends_with("LIBRARY_PATH")),
        );
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    /// What a command that must succeed printed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, Some(0), "{line}\n{}", ran.err);
        ran.out
    }

    /// Asserts that the command exits with 1, and that its error holds `words`.
    #[track_caller]
    pub fn refused(&self, line: &str, words: &str) {
        let ran = self.run(line);
        assert!(
            ran.status == Some(1) && ran.err.contains(words),
            "{line}\nexit {:?}: {}{}",
            ran.status,
            ran.out,
            ran.err
        );
    }

    /// What the command prints with `--format csv`.
    #[track_caller]
    pub fn table(&self, line: &str) -> Vec<Row> {
        rows(&self.ok(&format!("{line} --format csv")))
    }

    /// Approves every step, which seals the review.
    #[track_caller]
    pub fn seal(&self, review: &str) {
        for step in STEPS {
            self.ok(&format!("review approve {review} {step}"));
        }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// A path within the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The folder of real market data, which is not part of the project. Tests that read it are marked as ignored.
pub fn reference_data() -> PathBuf {
    std::env::var_os("INDEXDESK_REFERENCE_DATA")
        .expect("INDEXDESK_REFERENCE_DATA is not set")
        .into()
}
