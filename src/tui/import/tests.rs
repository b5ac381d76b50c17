use std::fs;

use crate::desk::testing::TestDesk;
use crate::review::Role;

use crate::tui::Action;
use crate::tui::harness::Harness;
use crate::tui::home::HomeScreen;

const FUND: &str = "Example Fund\nHoldings as of,2024-08-30\n\nTicker,Name,Sector,Weight (%)\n\
    ORVX,Orvex Labs,Health Care,60\nTALD,Taldon Energy,Energy,39\nUSD,US Dollar,Cash,1\n";

/// The picker in a folder of downloads, reached from Home.
fn picker(desk: &TestDesk, at: &crate::desk::Desk) -> Harness {
    let folder = desk.folder.path().join("downloads");
    fs::create_dir_all(folder.join("older")).unwrap();
    fs::write(folder.join("EXF.csv"), FUND).unwrap();
    fs::write(
        folder.join("ORVX.csv"),
        "Date,Close,Volume\n03/04/2024,10.5,100\n04/04/2024,11,200\n",
    )
    .unwrap();
    fs::write(folder.join("older/TALD.csv"), "Date,Close\n2024-04-03,twelve\n").unwrap();
    fs::write(folder.join("photo.png"), "").unwrap();
    let mut screen =
        Harness::at(at, HomeScreen::new(Some(std::sync::Arc::new(|_| Err("no demo".into())))));
    screen.keys("i p").write(folder.to_str().unwrap()).keys("enter");
    screen
}

#[test]
fn a_question_is_answered_on_screen_and_the_files_are_imported() {
    let desk = TestDesk::new();
    let mut screen = picker(&desk, &desk);
    screen.lacks("photo.png").snapshot("import_picker");
    screen.keys("a").shows("1 open question").snapshot("import_problems");
    screen.keys("enter").shows("3 April 2024 or 4 March 2024").snapshot("import_question");
    screen.keys("enter").shows("1 open question");
    screen.keys("enter right enter").shows("This would be data version 1").snapshot("import_files");
    screen.keys("down").shows("ORVX on 2024-04-03, close 10.5");
    screen.command(Action::SaveMapping.binding().help).keys("enter");
    assert_eq!(
        fs::read_to_string(desk.folder.path().join("downloads/mapping.toml")).unwrap(),
        "dates = \"dmy\"\n"
    );
    assert!(!desk.store().exists());

    screen
        .keys("i")
        .write("First load")
        .keys("enter")
        .shows("Imported as data version 1")
        .keys("esc")
        .shows("prices to 4 Apr 2024");
    let record = desk.log(&Default::default()).unwrap().pop().unwrap();
    assert_eq!(record.reason, "First load (read with --dates dmy)");
}

#[test]
fn a_bad_file_shows_its_line_until_it_is_mended() {
    let desk = TestDesk::new();
    let mut screen = picker(&desk, &desk);
    screen.keys("down space up up enter").shows("TALD.csv").keys("enter");
    screen
        .shows("TALD.csv, line 2, column Close")
        .shows("`twelve` is not a number")
        .keys("i")
        .lacks("Reason");
    fs::write(desk.folder.path().join("downloads/older/TALD.csv"), "Date,Close\n2024-04-03,12\n")
        .unwrap();
    screen.keys("r").shows("This would be data version 1").shows("EXF.csv");
}

#[test]
fn compliance_may_look_but_not_import() {
    let desk = TestDesk::new();
    let mut screen = picker(&desk, &desk.seat("cleo", Role::Compliance));
    screen.keys("down enter").shows("This would be data version 1").keys("i").shows("Not done");
}
