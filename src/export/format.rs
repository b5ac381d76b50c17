//! One table as a file of the kind that its name asks for.

use std::path::Path;

use super::xlsx::to_xlsx;
use super::{to_csv, to_json, to_text};
use crate::sheet::Sheet;
use crate::store::{StoreError, to_parquet};

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(
        "cannot tell what kind of file {0} should be: end its \
         name in .csv, .json, .xlsx, .parquet or .txt"
    )]
    UnknownKind(String),
    #[error("cannot make the workbook: {0}")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
    #[error("cannot make the Parquet file: {0}")]
    Parquet(#[from] StoreError),
}

pub fn sheet_file(sheet: &Sheet, path: &Path) -> Result<Vec<u8>, ExportError> {
    Ok(
        match path
            .extension()
            .and_then(|end| end.to_str())
            .unwrap_or_default()
            .to_lowercase()
            .as_str()
        {
            "csv" => to_csv(sheet).into_bytes(),
            "json" => to_json(sheet).into_bytes(),
            "txt" => to_text(sheet).into_bytes(),
            "xlsx" => to_xlsx(std::slice::from_ref(sheet))?,
            "parquet" => to_parquet(sheet)?,
            _ => return Err(ExportError::UnknownKind(path.display().to_string())),
        },
    )
}
