//! Choosing the files and folders to import.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ratatui::layout::Rect;

use super::ImportScreen;
use crate::import;
use crate::sheet::{Sheet, Tone, Unit};
use crate::text;
use crate::tui::dialogs::{Field, Form};
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};

struct Entry {
    name: String,
    path: PathBuf,
    /// None for a folder.
    size: Option<u64>,
}

pub struct Picker {
    folder: PathBuf,
    /// Row for row with the table.
    entries: Vec<Entry>,
    /// They stay marked from folder to folder.
    marked: BTreeSet<PathBuf>,
    table: Table,
}

/// The way up, then the folders, then the files that could be tables.
fn list(folder: &Path) -> Result<Vec<Entry>, Problem> {
    let unreadable = |error| Problem::new(format!("cannot open {}: {error}", folder.display()));
    let entry = |found: fs::DirEntry| {
        let (path, name) = (found.path(), found.file_name().to_string_lossy().into_owned());
        let metadata = fs::metadata(&path).ok().filter(|_| !name.starts_with('.'))?;
        match metadata.is_dir() {
            true => Some(Entry { name: name + "/", path, size: None }),
            false => (metadata.is_file() && import::is_importable(&path)).then_some(Entry {
                name,
                path,
                size: Some(metadata.len()),
            }),
        }
    };
    let mut entries: Vec<Entry> =
        fs::read_dir(folder).map_err(unreadable)?.flatten().filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (entry.size.is_some(), entry.name.to_lowercase()));
    let up =
        folder.parent().map(|path| Entry { name: "../".into(), path: path.into(), size: None });
    Ok(up.into_iter().chain(entries).collect())
}

impl Picker {
    /// In the folder that the program was started from.
    pub fn here() -> Self {
        let folder = std::env::current_dir().unwrap_or_else(|_| "/".into());
        Self { folder, entries: Vec::new(), marked: BTreeSet::new(), table: Table::default() }
    }

    fn go_to(&mut self, folder: PathBuf, cx: &mut Context) {
        let work = move |_: &_| Ok((list(&folder)?, folder));
        cx.spawn("Listing", work, |picker: &mut Self, (entries, folder), _| {
            let left = std::mem::replace(&mut picker.folder, folder);
            let selected = if left == picker.folder {
                picker.selected().map(|entry| entry.path.clone())
            } else {
                Some(left)
            };
            let inside = |entry: &Entry| entry.path.parent() == Some(&picker.folder);
            let row = entries
                .iter()
                .position(|entry| inside(entry) && Some(&entry.path) == selected.as_ref());
            let row = row.or_else(|| entries.iter().position(inside));
            picker.entries = entries;
            picker.table = Table::new(picker.sheet());
            picker.table.select_index(row.unwrap_or(0));
        });
    }

    fn sheet(&self) -> Sheet {
        let columns = [
            ("name", "Name", Unit::Text),
            ("size", "Bytes", Unit::Number(0)),
            ("marked", "Marked", Unit::Text),
        ];
        let mut sheet = Sheet::new("Files", columns);
        for Entry { name, path, size } in &self.entries {
            let (mark, tone) = if self.marked.contains(path) {
                ("marked", Tone::Added)
            } else {
                ("", Tone::Plain)
            };
            sheet
                .push([name.as_str().into(), size.map(|size| size as f64).into(), mark.into()])
                .toned(tone);
        }
        sheet
    }

    fn selected(&self) -> Option<&Entry> {
        self.entries.get(self.table.selected_index()?)
    }

    fn has_tables(&self) -> bool {
        self.entries.iter().any(|entry| entry.size.is_some())
    }

    fn read(&mut self, paths: impl IntoIterator<Item = PathBuf>, cx: &mut Context) {
        let paths: Vec<PathBuf> = paths.into_iter().collect();
        let elsewhere = paths.first().filter(|path| !path.starts_with(&self.folder));
        let folder = elsewhere.and_then(|path| path.parent()).unwrap_or(&self.folder).to_owned();
        cx.open(ImportScreen::new(paths, folder));
    }

    fn ask_for_path(&self, cx: &mut Context) {
        let here = self.folder.clone();
        let field = Field::text("Path", "").hint("A folder to look in, or a file to read.");
        cx.open(Form::new("Go to", "go", field, move |typed, cx| {
            let typed = typed.trim_matches(['\'', '"']);
            let home = directories::BaseDirs::new().zip(typed.strip_prefix('~'));
            let path = home.map_or_else(
                || here.join(typed),
                |(dirs, rest)| dirs.home_dir().join(rest.trim_start_matches('/')),
            );
            let path = path
                .canonicalize()
                .map_err(|error| Problem::new(format!("cannot open {typed}: {error}")))?;
            cx.close();
            cx.tell(
                |picker: &mut Self, cx| {
                    if path.is_dir() { picker.go_to(path, cx) } else { picker.read([path], cx) }
                },
            );
            Ok(())
        }));
    }
}

impl Screen for Picker {
    fn heading(&self) -> Heading {
        Heading::new("Import").detail("choose files")
    }

    fn offers(&self) -> Vec<Offer> {
        let open = self
            .selected()
            .map(|entry| Action::Open.called(if entry.size.is_some() { "read" } else { "open" }));
        let all = match self.marked.len() {
            0 => self.has_tables().then(|| Action::ReadAll.called("read all here")),
            marked => Some(Action::ReadAll.called(format!("read {marked} marked"))),
        };
        let mark =
            self.selected().filter(|entry| entry.name != "../").map(|_| Action::MarkFile.shown());
        [open, all, mark, Some(Action::TypePath.shown()), Some(Action::FolderUp.quiet())]
            .into_iter()
            .flatten()
            .collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let selected = self.selected().map(|entry| (entry.path.clone(), entry.size.is_some()));
        match (action, selected) {
            (Action::Open, Some((file, true))) => {
                self.read(self.marked.union(&[file].into()).cloned().collect::<Vec<_>>(), cx);
            }
            (Action::Open, Some((folder, false))) => self.go_to(folder, cx),
            (Action::MarkFile, Some((path, _))) => {
                if !self.marked.remove(&path) {
                    self.marked.insert(path);
                }
                let row = self.table.selected_index();
                self.table.set(self.sheet());
                self.table.select_index(row.unwrap_or(0));
                cx.perform(Action::Down);
            }
            (Action::ReadAll, _) if self.marked.is_empty() => self.read([self.folder.clone()], cx),
            (Action::ReadAll, _) => self.read(self.marked.clone(), cx),
            (Action::FolderUp, _) => {
                self.go_to(self.folder.parent().unwrap_or(&self.folder).into(), cx);
            }
            (Action::TypePath, _) => self.ask_for_path(cx),
            _ => {}
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.table)
    }

    fn refresh(&mut self, cx: &mut Context) {
        self.go_to(self.folder.clone(), cx);
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let intro = match self.has_tables() {
            true => {
                "Choose prices, a fund's holdings, a table of scores or the canonical files. You \
                 will see how they are read before anything is stored."
            }
            false => {
                "There is no CSV, workbook, Parquet or zip file here. Open another folder, or \
                 press p to type a path."
            }
        };
        let lines = prose::paragraph(intro, area.width.into(), theme::PLAIN);
        canvas.lines(&mut area, lines);
        canvas.line(&mut area, "");
        let name = self.folder.file_name().map_or("/".into(), |name| name.to_string_lossy() + "/");
        canvas.section(&mut area, &text::printable(&name));
        self.table.draw(canvas, area);
    }
}
