//! Shares out the lines around a step's table, of which a small window has few.

use ratatui::text::{Line, Span};

use super::{Loaded, notes};
use crate::step::Step;
use crate::tui::{prose, theme};

/// The lines that can go to the headline, the notes and the selected security.
pub struct Room {
    pub width: usize,
    /// What the table leaves.
    pub spare: usize,
    /// The most that the selected security can use.
    pub strip: usize,
}

pub struct Shared {
    /// The headline and the notes.
    pub above: Vec<Line<'static>>,
    /// The places among them of the other interpretations.
    pub alternatives: std::ops::Range<usize>,
    /// For the selected security.
    pub strip: usize,
    /// Whether there is more to read than these.
    pub is_cut: bool,
}

/// In order of need: the headline, what needs judgement, the security, the other notes, and then second lines.
pub fn share(loaded: &Loaded, step: Step, room: &Room) -> Shared {
    let (page, width) = (loaded.page(step), room.width);
    let remarks = notes::above_table(loaded, step);
    let urgent = remarks.iter().filter(|remark| remark.needs_judgement()).count();
    let wanted: Vec<usize> = remarks.iter().map(|remark| remark.lines(width).len()).collect();
    let whole_headline = prose::wrap(&page.headline, width).len();
    // Why a review stops is worth more than any row, and so is the first thing to judge.
    let stops = remarks.first().is_some_and(notes::Remark::stops_review);
    let first = if stops { wanted[0] } else { (urgent + page.alternatives.len()).min(1) };
    let mut spare = room.spare.saturating_sub(1 + first);
    let mut take = |lines: usize| {
        let taken = lines.min(spare);
        spare -= taken;
        taken
    };
    let mut headline = 1 + take(whole_headline.clamp(1, 2) - 1);
    let mut given = vec![0; remarks.len()];
    for (at, lines) in given[..urgent].iter_mut().enumerate() {
        *lines = if at == 0 { first } else { take(1) };
    }
    let reserved = if urgent == 0 { first } else { 0 };
    let alternatives = reserved + take(page.alternatives.len() - reserved);
    let mut strip = take(room.strip.min(1));
    for lines in &mut given[urgent..] {
        *lines = take(1);
    }
    headline += take(whole_headline.saturating_sub(headline));
    for at in 0..urgent {
        given[at] += take(wanted[at] - given[at]);
    }
    strip += take(room.strip - strip);
    for at in urgent..remarks.len() {
        given[at] += take((wanted[at] - given[at]).min(1));
    }

    let lines_of = |range: std::ops::Range<usize>| {
        range.filter(|at| given[*at] > 0).flat_map(|at| remarks[at].cut(width, given[at]))
    };
    let strong = |line| Line::from(Span::styled(line, theme::STRONG));
    let mut above: Vec<_> =
        prose::cut(&page.headline, width, headline).into_iter().map(strong).collect();
    above.extend(lines_of(0..urgent));
    let start = above.len();
    let shown = page.alternatives.iter().take(alternatives);
    above.extend(shown.map(|alternative| notes::alternative_line(alternative, width)));
    above.extend(lines_of(urgent..remarks.len()));
    let is_cut =
        given != wanted || headline < whole_headline || alternatives < page.alternatives.len();
    Shared { above, alternatives: start..start + alternatives, strip, is_cut }
}
