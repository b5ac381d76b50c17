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

#[test]
fn pointing_at_the_grid_reads_a_file_and_the_next_one_needs_nothing_said() {
    let desk = TestDesk::new();
    let file = |day| {
        format!(
            "Evening prices\nSession,Line,Board,Px,Lots\n{day},ORVX,Main,10.5,12\n\
             {day},ORVX,Bonds,99,1\n{day},TALD,Main,none yet,3\n"
        )
    };
    let path = |name: &str| desk.folder.path().join(name).to_str().unwrap().to_owned();
    for (name, day) in [
        ("eod_20240402.csv", "2024-04-02"),
        ("eod_20240403.csv", "2024-04-03"),
        ("other.csv", "2024-04-04"),
    ] {
        fs::write(path(name), file(day)).unwrap();
    }
    let open = |name| {
        let mut screen = picker(&desk, &desk);
        screen.keys("p").write(&path(name)).keys("enter");
        screen
    };
    let mut screen = open("eod_20240402.csv");
    screen.shows("1 open question").click("Line").keys("enter").write("id").keys("enter");
    screen.keys("right right enter").write("close").keys("enter");
    screen.keys("right enter").write("volume").keys("enter U").write("hundreds").keys("enter");
    screen.click("Main").keys("=").shows("`none yet` is not a number").keys("b");
    screen.shows("ORVX on 2024-04-02, close 10.5, volume 1200").snapshot("import_grid");
    screen
        .keys("z")
        .shows("1 problem")
        .keys("b i enter")
        .shows("remembered")
        .shows("No index can run yet");
    let record = desk.log(&Default::default()).unwrap().pop().unwrap();
    let crate::review::Event::Import { left_out, .. } = &record.event else { panic!("{record:?}") };
    assert_eq!(left_out[0], "eod_20240402.csv: 1 bad row (line 5)");

    open("eod_20240403.csv").shows("As last time").shows("This would be data version 2");
    open("other.csv")
        .shows("1 open question")
        .shows("Press m")
        .keys("m")
        .shows("This would be data version 2");
}

#[test]
fn the_header_and_the_edges_are_pointed_to() {
    let desk = TestDesk::new();
    let path = desk.folder.path().join("odd.csv");
    fs::write(
        &path,
        "Ticker,Date,Close,Volume,Open\nx,id,date,close,x\nx,A,2024-04-02,5,x\nx,y,z,z,x\n",
    )
    .unwrap();
    let mut screen = picker(&desk, &desk);
    screen
        .keys("p")
        .write(path.to_str().unwrap())
        .keys("enter down H right [ right right ] down E");
    screen
        .shows("A on 2024-04-02, close 5")
        .shows("below")
        .shows("beside")
        .shows("This would be data version 1");
}
