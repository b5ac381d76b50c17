//! The most that an import takes. Each limit is far above real use, and is met before memory is spent on what passes it.

const MIB: u64 = 1 << 20;

pub const FILE_BYTES: u64 = 8192 * MIB;
pub const UNPACKED_BYTES: u64 = 16384 * MIB;
/// Market data packs about 5 to 1.
pub const PACKING_RATIO: u64 = 200;
/// [`PACKING_RATIO`] applies only past this size, since a small file can be very regular.
pub const FREELY_UNPACKED_BYTES: u64 = 128 * MIB;
/// A workbook's text is held in memory while its sheets are read.
pub const WORKBOOK_BYTES: u64 = 1024 * MIB;
/// The files in a zip file, and the sheets in a workbook.
pub const ARCHIVE_FILES: usize = 20_000;
/// Counted over the rectangles that an xls workbook's sheets fill, which are all in memory at once.
pub const XLS_CELLS: usize = 20_000_000;
pub const ROW_BYTES: usize = 16 << 20;
pub const COLUMNS: usize = 100_000;
pub const CELL_BYTES: usize = 64 << 10;
pub const ID_BYTES: usize = 128;
/// Reading a file stops at this many problems.
pub const PROBLEMS: usize = 1000;

/// The most that a packed file of this size may unpack to.
pub fn unpacked(packed: u64) -> u64 {
    packed.saturating_mul(PACKING_RATIO).clamp(FREELY_UNPACKED_BYTES, UNPACKED_BYTES)
}

pub fn size(bytes: u64) -> String {
    format!("{} MiB", crate::text::grouped((bytes / MIB) as f64, 0))
}
