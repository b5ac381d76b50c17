//! Parts that screens are made of.

pub mod chart;
pub mod pager;
mod table;
mod tabs;

pub use pager::Pager;
pub use table::{Bars, Table, TableClick};
pub use tabs::TabbedTables;
