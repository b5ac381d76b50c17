//! An index between its reviews: the Maintenance and Performance screens.

mod charts;
mod deciding;
mod maintenance;
mod performance;
mod publishing;
#[cfg(test)]
mod tests;

use super::{Action, Context};
use maintenance::MaintenanceScreen;
use performance::PerformanceScreen;

/// What Home offers for the selected index.
pub const ACTIONS: [Action; 2] = [Action::Maintenance, Action::Performance];

/// `is_official`: whether the index has a sealed review. Without one, its performance is that of a backtest.
pub fn act(action: Action, index: &str, is_official: bool, cx: &mut Context) {
    match action {
        Action::Maintenance => cx.open(MaintenanceScreen::new(index)),
        _ => cx.open(PerformanceScreen::new(index, is_official)),
    }
}
