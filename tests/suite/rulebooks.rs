//! A user's own rulebook, from `new` to a logged version.

use crate::harness::Home;

#[test]
fn a_new_rulebook_is_checked_shown_and_never_overwritten() {
    let home = Home::new();
    home.ok("rulebooks new mine --from sp500-momentum");
    home.refused("rulebooks new mine", "exists already");
    assert!(home.ok("rulebooks check mine.toml").contains("valid"));
    let shown = home.ok("rulebooks show mine.toml");
    assert!(
        shown.contains("the lower of 9%") && shown.contains("members: the universe `sp500`"),
        "{shown}"
    );

    home.write(
        "mine.toml",
        "id = 'mine'\nextends = 'sp500-momentum'\n\n[parameters]\nsectr_cap = 0.3\n",
    );
    home.refused(
        "rulebooks check mine.toml",
        "mine.toml, line 5: no formula uses the parameter `sectr_cap`. Did you mean `sector_cap`?",
    );
    home.write(
        "mine.toml",
        "id = 'mine'\nextends = 'sp500-momentum'\n[screens]\nbig = 'market_cpa > 1e9'\n",
    );
    assert!(home.run("rulebooks check mine.toml").err.contains("Did you mean `market_cap`?"));
}

#[test]
fn each_change_to_a_kept_rulebook_is_a_logged_version() {
    let home = Home::new();
    assert_eq!(home.table("rulebooks").len(), 26 + 17, "the indices and the templates");
    for cap in ["0.05", "0.05", "0.04"] {
        home.write(
            "mine.toml",
            format!("id = 'mine'\nextends = 'sp500-momentum'\n[parameters]\ncap = {cap}\n"),
        );
        home.ok("rulebooks add mine.toml --reason Tighter");
    }
    assert_eq!(home.table("rulebooks")[26]["origin"], "store, version 2");
    assert_eq!(home.table("log --kind rulebook").len(), 2);
    assert!(home.ok("rulebooks show mine").contains("the lower of 4%"));
}

#[test]
fn a_rulebook_is_read_as_windows_editors_save_it() {
    let home = Home::new();
    let text = "\u{feff}id = 'mine'\r\nextends = 'sp500-momentum'\r\nname = 'Zürich'\r\n";
    for bytes in
        [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        home.write("mine.toml", bytes);
        assert!(home.ok("rulebooks show mine.toml").starts_with("Zürich (mine)"));
    }
    home.write("mine.toml", b"id = 'mine'\nname = 'Z\xfcrich'\n");
    home.refused("rulebooks show mine.toml", "line 2 is not UTF-8");
}
