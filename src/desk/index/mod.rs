//! An index between its reviews: levels, events, publication and performance, official or backtested.

mod backtest;
mod daily;
pub(super) mod lineage;
mod maintenance;
mod obstacles;
mod official;
mod performance;
mod pro_forma;
mod publish;
mod replay;
mod special;
#[cfg(test)]
mod tests;
mod texts;

pub use backtest::{BacktestPlan, first_review};
pub(super) use daily::daily_files;
pub(super) use obstacles::obstacles;
pub use performance::PerformancePlan;
pub use publish::{Released, Settlement};
#[cfg(test)]
pub use tests::Kept;
