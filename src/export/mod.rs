//! Files out. Users' text stays text in every format, and nothing is ever left half written.

mod atomic;
mod canonical;
mod chart;
mod factsheet;
mod format;
mod html;
mod paper;
mod review;
mod table;
mod xlsx;

pub use atomic::{NewFile, Staging, WriteError, write_file};
pub use canonical::write_canonical;
pub use chart::Chart;
pub use factsheet::factsheet;
pub use format::{ExportError, sheet_file};
pub use html::Page;
pub use paper::{paper_page, paper_workbook};
pub use review::Dossier;
pub use table::{to_csv, to_json, to_text};
