//! Each constituent from market cap and score to final weight, in a spreadsheet's own formulas.
//!
//! The results are worked out here as a spreadsheet would, and never copied from the review, so the last column is a check.

mod grid;
mod pools;
#[cfg(test)]
mod tests;
mod translate;

use crate::engine::limits::{Binding, Problem, Relaxation, Solution};
use crate::engine::{Trace, Weights};
use crate::export::xlsx::Tab;
use crate::market::Sec;
use crate::report;
use crate::rulebook::formula::{BuiltIn, Name};
use crate::rulebook::standard;
use crate::sheet::{Cell, Unit};
use grid::{CALCULATION, Grid, Term};
use pools::Pools;
use translate::Translator;

const WEIGHT: Unit = Unit::Percent(6);

/// How to read the two sheets.
pub const GUIDE: [&str; 3] = [
    "Size is the rulebook's weighting formula, and each name's \
     share of the total size is its weight before limits.",
    "A name that its cap, the floor, a pin or the issuer rule binds \
     is fixed there. The others share what is left of \
     their pool pro rata. A pool is a group that is at its limit, or the rest of the index.",
    "Which limits bind is taken from the review. If you change \
     an input so that another would, the column \
     \"Within cap and floor\" turns FALSE for a name that then needs fixing.",
];

/// The constituents, and the single figures that their formulas refer to. None if the review has no weights.
pub fn tabs(trace: &Trace, sealed: Option<&Weights>) -> Option<[Tab; 2]> {
    let (problem, solution) = (&trace.capping.as_ref()?.problem, trace.solution()?);
    let mut places: Vec<usize> = (0..problem.names.len()).collect();
    places.sort_by(|a, b| solution.weights[*b].total_cmp(&solution.weights[*a]));
    let secs: Vec<Sec> = places.iter().map(|place| trace.selection.selected[*place]).collect();
    let grid = Grid::new(secs.len());
    let words = Translator { trace, secs: &secs, grid, known: Default::default() };
    let mut sheet = Calculation { words, problem, solution, places: &places };

    sheet.identify();
    let size = sheet.size(&trace.weighting.as_ref()?.sizes);
    let uncapped = sheet.words.grid.worked("Weight before limits", WEIGHT, &size.share_of_total());
    let (cap, floor) = (sheet.cap(), sheet.floor());
    let fixed = sheet.fixed(&cap, &floor);
    let mut grid = sheet.words.grid;
    let factor = Pools { problem, solution, places: &places }.factors(&mut grid, &uncapped, &fixed);
    let scaled = uncapped.with(&factor, "{a}*{b}", |a, b| a * b);
    let weight =
        fixed.with(&scaled, "IF(ISNUMBER({a}),{a},{b})", |a, b| if a.is_nan() { b } else { a });
    let weight = grid.worked("Final weight", WEIGHT, &weight);

    let title = if sealed.is_some() { "Sealed weight" } else { "Draft weight" };
    let official = sealed.or(trace.weights())?;
    let official = secs.iter().map(|sec| official.get(trace.id(*sec)).copied().into()).collect();
    let official = grid.given(title, WEIGHT, official);
    let difference = weight.with(&official, "{a}-{b}", |a, b| a - b);
    let difference = grid.worked("Difference", Unit::Percent(10), &difference);
    check(&mut grid, &weight, [&floor, &cap], &difference);
    Some(grid.finish())
}

struct Calculation<'a> {
    words: Translator<'a>,
    problem: &'a Problem,
    solution: &'a Solution,
    /// Each row's place among the selected names.
    places: &'a [usize],
}

impl Calculation<'_> {
    fn in_rows(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.places.iter().map(|place| value(*place)).collect()
    }

    fn identify(&mut self) {
        let Translator { trace, secs, grid, .. } = &mut self.words;
        grid.given("Id", Unit::Text, secs.iter().map(|sec| trace.id(*sec).into()).collect());
        for (title, column) in [("Name", "name"), ("Sector", "sector")] {
            let cells = secs.iter().map(|sec| trace.facts.column(*sec, column).into());
            grid.given(title, Unit::Text, cells.collect());
        }
        // These are shown even where the weights do not follow them.
        if trace.rulebook.universe.prices {
            self.words.name(&Name::BuiltIn(BuiltIn::MarketCap));
        }
        self.words.name(&Name::BuiltIn(BuiltIn::Score));
    }

    fn size(&mut self, sizes: &[f64]) -> Term {
        let (trace, sizes) = (self.words.trace, self.in_rows(|place| sizes[place]));
        let unit =
            if sizes.iter().any(|size| *size >= 1e4) { Unit::Amount } else { Unit::Number(6) };
        let term = self.words.term(&trace.rulebook.weighting.live(&trace.settings));
        match term.filter(|term| term.agrees_with(&sizes)) {
            Some(term) => self.words.grid.worked("Size", unit, &term),
            None => {
                let cells = sizes.into_iter().map(Cell::from).collect();
                self.words.grid.given("Size, as the rulebook gives it", unit, cells)
            }
        }
    }

    /// The rulebook's cap, as a formula.
    fn cap_by_rule(&mut self) -> Option<Term> {
        let trace = self.words.trace;
        let flat = self.words.name(&Name::Parameter(standard::CAP.into()));
        let relative = trace.rulebook.limits.relative_cap.as_ref();
        let relative = relative.and_then(|formula| self.words.term(&formula.live(&trace.settings)));
        let mut cap =
            flat.into_iter().chain(relative).reduce(|a, b| a.with(&b, "MIN({a},{b})", f64::min))?;
        for relaxation in &self.solution.relaxations {
            if let Relaxation::CapsScaled { factor } = relaxation {
                let factor = self.words.grid.input("Every cap was relaxed by", None, *factor);
                cap = cap.with(&factor, "{a}*{b}", |a, b| a * b);
            }
        }
        Some(cap)
    }

    /// A cap that the committee set, or that became the floor, is a plain number.
    fn cap(&mut self) -> Term {
        let (by_rule, caps) = (self.cap_by_rule(), self.in_rows(|place| self.solution.caps[place]));
        let cell = |(row, cap): (usize, f64)| match &by_rule {
            Some(rule) if (rule.values[row] - cap).abs() < 1e-13 => {
                (Some(rule.text.clone()), rule.values[row].into())
            }
            _ => (None, cap.into()),
        };
        self.words.grid.mixed("Cap", WEIGHT, caps.into_iter().enumerate().map(cell).collect())
    }

    fn floor(&mut self) -> Term {
        let floor = self.words.name(&Name::Parameter(standard::FLOOR.into()));
        if self.problem.names.iter().any(|name| name.relative_floor > 0.0) {
            let floors = self.in_rows(|place| self.problem.names[place].floor);
            return self.words.grid.given(
                "Floor",
                WEIGHT,
                floors.into_iter().map(Cell::from).collect(),
            );
        }
        floor.unwrap_or_else(|| Term::constant("0", 0.0, self.places.len()))
    }

    fn fixed(&mut self, cap: &Term, floor: &Term) -> Term {
        let trace = self.words.trace;
        let bindings = self.places.iter().map(|place| report::binding(trace, *place).into());
        self.words.grid.given("Limited by", Unit::Text, bindings.collect());
        let cell = |(row, place): (usize, &usize)| match self.solution.bindings[*place] {
            Binding::Cap => (Some(cap.text.clone()), cap.values[row].into()),
            Binding::Floor => (Some(floor.text.clone()), floor.values[row].into()),
            Binding::Pinned => (None, self.problem.names[*place].pinned.into()),
            Binding::Concentration | Binding::Stage(_) | Binding::Exposure(_) => {
                (None, self.solution.weights[*place].into())
            }
            Binding::Free | Binding::Group(_) => (None, Cell::Blank),
        };
        let cells = self.places.iter().enumerate().map(cell).collect();
        self.words.grid.mixed("Fixed at", WEIGHT, cells)
    }
}

fn check(grid: &mut Grid, weight: &Term, [floor, cap]: [&Term; 2], difference: &Term) {
    const SLACK: f64 = 1e-12;
    let (own, low, high) = (&weight.text, &floor.text, &cap.text);
    let formula = format!("AND({own}>={low}-{SLACK:E},{own}<={high}+{SLACK:E})");
    let within = |row: usize| {
        let allowed = floor.values[row] - SLACK..=cap.values[row] + SLACK;
        (Some(formula.clone()), allowed.contains(&weight.values[row]).into())
    };
    grid.mixed("Within cap and floor", Unit::Text, (0..grid.rows()).map(within).collect());

    let sum = format!("SUM({CALCULATION}!{})", weight.range());
    grid.input("Check: the final weights add up to", Some(sum), weight.values.iter().sum());
    let range = format!("{CALCULATION}!{}", difference.range());
    let largest = difference.values.iter().fold(0.0, |largest, each| each.abs().max(largest));
    let formula = format!("MAX(MAX({range}),-MIN({range}))");
    grid.input("Check: the largest difference", Some(formula), largest);
}
