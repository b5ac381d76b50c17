//! Whole imports of small files, each with the values that it must give or the message that must refuse it.

mod books;
mod dividends;
mod downloads;
mod forms;
mod fuzz;
mod misreads;
mod refusals;
mod remedies;
mod shapes;
mod stored;
mod traps;
mod workbooks;

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::in_words::InWords;
use super::settle::ADJUSTED;
use super::{Mapping, Report, SETTINGS, Stored};
use crate::market::Tables;
use crate::progress::Progress;

/// `--dates dmy --id AAPL`.
fn mapping(flags: &str) -> Mapping {
    let mut mapping = Mapping::default();
    for (key, value) in flags.split("--").filter_map(|flag| flag.split_once(' ')) {
        mapping.set(SETTINGS.iter().find(|setting| setting.key == key).unwrap(), value).unwrap();
    }
    mapping
}

fn written<B: AsRef<[u8]>>(files: &[(&str, B)]) -> (TempDir, Vec<PathBuf>) {
    let folder = TempDir::new().unwrap();
    let write = |(name, bytes): &(&str, B)| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    };
    let paths = files.iter().map(write).collect();
    (folder, paths)
}

struct Import {
    tables: Option<Tables>,
    report: Report,
    folder: String,
}

fn import_into<B: AsRef<[u8]>>(store: &Stored, files: &[(&str, B)], flags: &str) -> Import {
    let (folder, paths) = written(files);
    let reading = super::read(&paths, &mapping(flags), &Progress::default()).unwrap();
    let (tables, report) = reading.settle(store).unwrap();
    Import { tables, report, folder: format!("{}/", folder.path().display()) }
}

fn import_folder<B: AsRef<[u8]>>(files: &[(&str, B)], flags: &str) -> Import {
    let (folder, _) = written(files);
    let reading = super::read(&[folder.path().into()], &mapping(flags), &Progress::default());
    let (tables, report) = reading.unwrap().settle(&Stored::default()).unwrap();
    Import { tables, report, folder: format!("{}/", folder.path().display()) }
}

fn import_all(files: &[(&str, &str)], flags: &str) -> Import {
    import_into(&Stored::default(), files, flags)
}

fn import(name: &str, bytes: impl AsRef<[u8]>, flags: &str) -> Import {
    import_into(&Stored::default(), &[(name, bytes)], flags)
}

/// Every row in words, but for the marks on adjusted closes.
fn in_words(tables: &Tables) -> Vec<String> {
    fn each<T: InWords>(rows: &[T]) -> Vec<String> {
        rows.iter().map(InWords::in_words).collect()
    }
    let prices = tables.prices.iter().flat_map(|(id, bars)| {
        (0..bars.dates.len())
            .map(move |row| (id, bars.dates[row], bars.closes[row], bars.volumes[row]).in_words())
    });
    let fields = tables.fields.iter().filter(|row| *row.name != *ADJUSTED).map(InWords::in_words);
    let Tables {
        securities,
        shares,
        actions,
        members,
        holdings,
        fx,
        factors,
        tax,
        closures,
        series,
        aliases,
        ..
    } = tables;
    [
        each(securities),
        prices.collect(),
        each(shares),
        each(actions),
        fields.collect(),
        each(members),
        each(holdings),
        each(fx),
        each(factors),
        each(tax),
        each(closures),
        each(series),
        each(aliases),
    ]
    .concat()
}

impl Import {
    fn problems(&self) -> Vec<String> {
        self.report
            .problems
            .iter()
            .map(|problem| problem.to_string().replace(&self.folder, ""))
            .collect()
    }

    #[track_caller]
    fn tables(&self) -> &Tables {
        self.tables.as_ref().unwrap_or_else(|| panic!("refused: {:#?}", self.problems()))
    }

    #[track_caller]
    fn gives(&self, rows: &[&str]) -> &Self {
        assert_eq!(in_words(self.tables()), rows);
        self
    }

    /// These rows, among others.
    #[track_caller]
    fn has(&self, rows: &[&str]) -> &Self {
        let all = in_words(self.tables());
        assert!(
            rows.iter().all(|row| all.iter().any(|own| own == row)),
            "not all of {rows:?} in {all:#?}"
        );
        self
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        let notes = self.report.all_notes();
        assert!(notes.iter().any(|note| note.text.contains(words)), "no `{words}` in {notes:#?}");
        self
    }

    /// Each problem in turn holds the words given for it, where `…` stands for any others.
    #[track_caller]
    fn refuses(&self, expected: &[&str]) {
        let problems = self.problems();
        let holds = |(problem, words): (&String, &&str)| {
            words.split('…').all(|part| problem.contains(part))
        };
        assert!(self.tables.is_none(), "loaded as {:#?}", in_words(self.tables()));
        assert!(
            problems.len() == expected.len() && problems.iter().zip(expected).all(holds),
            "{problems:#?}"
        );
    }
}
