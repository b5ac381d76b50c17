//! Scratch homes, each with a market imported into its store, and running the program in one.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Result, ensure};
use tempfile::TempDir;

/// It ranks the whole of a fictional United States market.
pub const RULEBOOK: &str = "sp-united-states-momentum";

/// Where everything is made. Markets are kept for the next group that asks for the same one.
pub struct Desks {
    folder: PathBuf,
    _scratch: TempDir,
}

pub struct Desk {
    pub home: PathBuf,
}

impl Desks {
    /// `INDEXDESK_BENCH_DIR` names a folder in which markets are kept from one run to the next.
    pub fn new() -> Result<Self> {
        let scratch = TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?;
        let kept = env::var_os("INDEXDESK_BENCH_DIR").map(std::path::absolute).transpose()?;
        Ok(Self { folder: kept.unwrap_or_else(|| scratch.path().into()), _scratch: scratch })
    }

    /// A home with nothing in it.
    pub fn empty(&self, name: &str) -> Result<Desk> {
        let home = self.folder.join(name);
        if home.exists() {
            fs::remove_dir_all(&home)?;
        }
        fs::create_dir_all(&home)?;
        Ok(Desk { home })
    }

    /// A home with the canonical files in `files`, imported. `fields` is as for `demo files`.
    pub fn market(&self, securities: usize, years: usize, fields: &str) -> Result<Desk> {
        let name = format!("{securities}x{years}-{fields}");
        let desk = Desk { home: self.folder.join(&name) };
        if !desk.store().exists() {
            eprintln!("  making {securities} securities over {years} years");
            self.empty(&name)?.time(&format!(
                "demo files files --seed 1 --countries US \
                 --securities {securities} --years {years} --fields {fields}"
            ))?;
            desk.time("import files")?;
        }
        Ok(desk)
    }

    /// A home that may be written to, with a copy of another's store and keys.
    pub fn copy_of(&self, original: &Desk) -> Result<Desk> {
        let desk = self.empty("copy")?;
        fs::copy(original.store(), desk.store())?;
        fs::create_dir(desk.keys())?;
        for key in fs::read_dir(original.keys())? {
            let key = key?;
            fs::copy(key.path(), desk.keys().join(key.file_name()))?;
        }
        Ok(desk)
    }
}

impl Desk {
    /// `INDEXDESK_BENCH_PROGRAM` names another build to time.
    pub fn program() -> OsString {
        let built = env!("CARGO_BIN_EXE_indexdesk");
        env::var_os("INDEXDESK_BENCH_PROGRAM").unwrap_or_else(|| built.into())
    }

    pub fn store(&self) -> PathBuf {
        self.home.join("store.duckdb")
    }

    pub fn keys(&self) -> PathBuf {
        self.home.join("keys")
    }

    pub fn variables(&self) -> [(&str, OsString); 4] {
        [
            ("HOME", self.home.clone().into()),
            ("USER", "bench".into()),
            ("INDEXDESK_STORE", self.store().into()),
            ("INDEXDESK_KEYS", self.keys().into()),
        ]
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(Self::program());
        command.args(line.split_whitespace()).envs(self.variables()).current_dir(&self.home);
        command.stdin(Stdio::null());
        command
    }

    /// Seconds from the start of the process to its end.
    pub fn time(&self, line: &str) -> Result<f64> {
        let began = Instant::now();
        let output = self.command(line).output()?;
        let seconds = began.elapsed().as_secs_f64();
        ensure!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        Ok(seconds)
    }

    /// The peak of the process's resident memory, where the system tells it.
    pub fn megabytes(&self, line: &str) -> Result<Option<f64>> {
        let mut child = self.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let status = Path::new("/proc").join(child.id().to_string()).join("status");
        let read = || {
            let status = fs::read_to_string(&status).ok()?;
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
            line.split_whitespace().next()?.parse::<f64>().ok()
        };
        let mut kibibytes = None;
        while child.try_wait()?.is_none() {
            kibibytes = read().or(kibibytes);
            thread::sleep(Duration::from_millis(1));
        }
        Ok(kibibytes.map(|size| size * 1024.0 / 1e6))
    }
}
