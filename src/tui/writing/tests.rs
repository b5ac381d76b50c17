use super::*;
use crate::demo::Size;
use crate::desk::testing::TestDesk;
use crate::tui::harness::Harness;
use crate::tui::home::HomeScreen;

#[test]
fn an_index_is_started_from_a_template_turned_and_saved() {
    let desk = TestDesk::new();
    desk.make_demo(Size::Small).unwrap();
    let file = desk.folder.path().join("mine.toml");
    let mut screen = Harness::at(&desk, HomeScreen::new(None));
    screen
        .resize(120, 36)
        .keys("N")
        .write("Top 50")
        .keys("enter enter")
        .write("asx2000")
        .keys("enter");
    // One of the companies has two share lines.
    screen
        .shows("Did you mean")
        .keys("backspace enter")
        .shows("NOT SAVED")
        .shows("51 constituents");
    screen
        .keys("left left")
        .shows("49 constituents")
        .keys("esc")
        .shows("Leave without saving?")
        .keys("n");
    screen.keys("a").write(&file.to_string_lossy()).keys("enter enter").lacks("NOT SAVED");
    let text = std::fs::read_to_string(&file).unwrap();
    assert!(text.contains("target = 48\n") && text.contains("parent = \"asx200\"\n"), "{text}");
    assert_eq!(desk.rulebook("my-top-50").unwrap().source.layers[0].text, text);
}

#[test]
fn a_mistake_is_shown_at_its_line_and_column() {
    let desk = TestDesk::new();
    let text = "id = \"mine\"\nextends = \"top-50\"\n[weighting]\nby = \"sqrt(\"\n";
    let writing = WritingScreen::new("mine.toml".into(), text.into(), "2024-06".parse().unwrap());
    Harness::at(&desk, writing)
        .shows("mine.toml, line 4, column 6: expected a value")
        .shows("4 | by = ");
}
