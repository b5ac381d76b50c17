//! The README's pictures, drawn from the real screens. `make pictures` writes them again.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::{demo, review, waiting};
use crate::step::Step;
use crate::tui::harness::{assert_generated, rgb};

/// One cell, and the border around them all, in pixels.
const WIDE: f64 = 8.0;
const HIGH: f64 = 18.0;
const BORDER: f64 = 12.0;

#[test]
fn pictures_are_current() {
    let desk = demo();
    desk.approve_through(&waiting(), Step::Weighting);
    let mut screen = review(&desk);
    screen.resize(136, 29).keys("home right right");
    assert_generated("docs/pictures/caps.svg", &svg(&screen.frame));
    screen.keys("4 home").keys(&"down ".repeat(22));
    assert_generated("docs/pictures/buffer.svg", &svg(&screen.frame));
    screen.resize(136, 36).keys("6 w right right up up up up up right right");
    assert_generated("docs/pictures/what-if.svg", &svg(&screen.frame));
}

fn colour(colour: Color) -> String {
    format!("#{}", hex::encode(rgb(colour).unwrap_or([218; 3])))
}

/// Where a drawing character has ink, as (x, y, width, height) within its cell, and how much.
/// Fonts leave gaps between these characters, so they are drawn as shapes.
fn ink(symbol: char) -> Option<(Vec<[f64; 4]>, f64)> {
    let bar = |share: f64| vec![[0.0, 3.0, WIDE * share, HIGH - 6.0]];
    Some(match symbol {
        '█'..='▏' => (bar(f64::from('▐' as u32 - symbol as u32) / 8.0), 1.0),
        '▓' => (bar(1.0), 0.8),
        '░' => (bar(1.0), 0.3),
        '─' => (vec![[0.0, HIGH / 2.0, WIDE, 1.0]], 0.7),
        '│' => (vec![[WIDE / 2.0, 0.0, 1.0, HIGH]], 0.7),
        '┃' => (vec![[WIDE / 2.0 - 1.0, 0.0, 3.0, HIGH]], 0.7),
        '┆' => (vec![[1.0, 0.0, 1.0, HIGH]], 1.0),
        '\u{2800}'..='\u{28ff}' => {
            let places = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
            let dots =
                places.into_iter().enumerate().filter(|(bit, _)| symbol as u32 & 1 << bit != 0);
            (
                dots.map(|(_, (x, y))| {
                    [f64::from(x) * 4.0 + 1.0, f64::from(y) * 4.5 + 1.0, 2.5, 2.5]
                })
                .collect(),
                1.0,
            )
        }
        _ => return None,
    })
}

fn svg(frame: &Buffer) -> String {
    let (width, height) = (
        f64::from(frame.area.width) * WIDE + 2.0 * BORDER,
        f64::from(frame.area.height) * HIGH + 2.0 * BORDER,
    );
    let (mut grounds, mut marks) = (String::new(), String::new());
    let first = |cell: &Cell| cell.symbol().chars().next().unwrap_or(' ');
    // Spaces and characters that a font may lack each start a new run, so that the grid holds in any font.
    let is_plain = |cell: &Cell| first(cell).is_ascii_graphic();
    for (row, cells) in frame.content.chunks(frame.area.width.into()).enumerate() {
        let (mut x, y) = (BORDER, BORDER + row as f64 * HIGH);
        for run in cells.chunk_by(|a, b| a.bg == b.bg) {
            let length = run.len() as f64 * WIDE;
            if run[0].bg != Color::Reset {
                writeln!(
                    grounds,
                    r#"<rect x="{x}" y="{y}" width="{length}" height="{HIGH}" fill="{}"/>"#,
                    colour(run[0].bg)
                )
                .unwrap();
            }
            x += length;
        }
        x = BORDER;
        let joins = |a: &Cell, b: &Cell| {
            a.style() == b.style()
                && (is_plain(a) && is_plain(b) || a == b && "─█▓░".contains(first(a)))
        };
        for run in cells.chunk_by(joins) {
            let (length, fill) = (run.len() as f64 * WIDE, colour(run[0].fg));
            if let Some((shapes, opacity)) = ink(first(&run[0])) {
                for [left, top, across, down] in shapes {
                    let (left, top, across) = (x + left, y + top, across + length - WIDE);
                    writeln!(marks, r#"<rect x="{left}" y="{top}" width="{across}" height="{down}" fill="{fill}" opacity="{opacity}"/>"#).unwrap();
                }
            } else if first(&run[0]) != ' ' {
                let words = run
                    .iter()
                    .map(Cell::symbol)
                    .collect::<String>()
                    .replace('&', "&amp;")
                    .replace('<', "&lt;");
                let bold = if run[0].modifier.contains(Modifier::BOLD) {
                    r#" font-weight="bold""#
                } else {
                    ""
                };
                writeln!(marks, r#"<text x="{x}" y="{}" textLength="{length}" fill="{fill}"{bold}>{words}</text>"#, y + 13.5).unwrap();
            }
            x += length;
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" height=\"{height}\" font-family=\"'DejaVu Sans Mono', Menlo, \
         Consolas, monospace\" font-size=\"13.3\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"#16181d\"/>\n\
         {grounds}{marks}</svg>\n"
    )
}
