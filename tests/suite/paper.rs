//! The market in tests/fixtures/paper, whose weights are worked out on paper.

use crate::harness::{Home, project};

/// It holds A 4/9, B 3/9 and C 2/9. D and E rank next, and F fails the screen.
pub const REVIEW: &str = "paper/2024-09";

/// A home whose store has four records: the committee, the import, the rulebook and the opening of [`REVIEW`].
pub fn opened() -> Home {
    let home = Home::new();
    home.ok(&format!("import \"{}\"", project("tests/fixtures/paper").display()));
    home.ok(&format!(
        "review open \"{}\" --review 2024-09",
        project("tests/fixtures/paper.toml").display()
    ));
    home
}
