//! From weights before limits to final ones. A name that a limit of its own binds is fixed there. The others share,
//! pro rata, what is left in their pool: a group that is at its limit, or else the rest of the index.

use super::grid::{CALCULATION, Grid, Term};
use crate::engine::limits::{Problem, Solution, TOLERANCE};
use crate::sheet::{Cell, Unit};

const FACTOR: Unit = Unit::Number(6);

pub struct Pools<'a> {
    pub problem: &'a Problem,
    pub solution: &'a Solution,
    /// Each row's place among the problem's names.
    pub places: &'a [usize],
}

impl Pools<'_> {
    /// The column of the factors by which the names that are not fixed are scaled.
    pub fn factors(&self, grid: &mut Grid, uncapped: &Term, fixed: &Term) -> Term {
        let full = self.full_groups();
        let pool_of = |place: &usize| {
            let is_in = |group: &usize| self.problem.groups[*group].members.contains(place);
            full.iter().position(is_in).map_or(0, |at| at + 1)
        };
        let pools: Vec<usize> = self.places.iter().map(pool_of).collect();
        let is_free = |row: usize| fixed.values[row].is_nan();
        let limits: Vec<f64> = full.iter().map(|group| self.solution.group_caps[*group]).collect();
        let totals = [vec![1.0 - limits.iter().sum::<f64>()], limits].concat();
        let factor = |pool: usize| {
            let rows = || (0..pools.len()).filter(|row| pools[*row] == pool);
            let taken: f64 = rows().filter(|row| !is_free(*row)).map(|row| fixed.values[row]).sum();
            let sharing: f64 =
                rows().filter(|row| is_free(*row)).map(|row| uncapped.values[row]).sum();
            (totals[pool] - taken) / sharing
        };
        let factors: Vec<f64> = (0..totals.len()).map(factor).collect();
        let explains = |row: usize| {
            let weight = self.solution.weights[self.places[row]];
            (uncapped.values[row] * factors[pools[row]] - weight).abs() < 1e-11
        };
        if !(0..pools.len()).filter(|row| is_free(*row)).all(explains) {
            return self.as_solved(grid, uncapped, fixed);
        }

        let pool =
            grid.given("Pool", Unit::Number(0), pools.iter().map(|at| (*at).into()).collect());
        let to_share = Term {
            text: format!("IF(ISNUMBER({}),0,{})", fixed.text, uncapped.text),
            values: (0..pools.len())
                .map(|row| if is_free(row) { uncapped.values[row] } else { 0.0 })
                .collect(),
        };
        let to_share = grid.worked("Shares pro rata", super::WEIGHT, &to_share);
        let mut cells: Vec<String> = Vec::new();
        for (at, group) in full.iter().map(|group| &self.problem.groups[*group]).enumerate() {
            let label = format!("Pool {}: the limit on {} {}", at + 1, group.column, group.name);
            cells.push(grid.input(&label, None, totals[at + 1]).text);
        }
        let rest = cells.iter().fold("1".to_owned(), |rest, limit| format!("{rest}-{limit}"));
        cells.insert(0, grid.input("Pool 0: the rest of the index", Some(rest), totals[0]).text);
        let factor_cell = |at: usize| {
            let sum = |column: &Term| {
                format!(
                    "SUMIF({CALCULATION}!{},{at},{CALCULATION}!{})",
                    pool.range(),
                    column.range()
                )
            };
            let formula = format!("({}-{})/{}", cells[at], sum(fixed), sum(&to_share));
            let label = format!("Pool {at}: factor for the names that are not fixed");
            factors[at].is_finite().then(|| grid.input(&label, Some(formula), factors[at]).text)
        };
        let factor_cells: Vec<Option<String>> = (0..totals.len()).map(factor_cell).collect();
        let cell = |row: usize| match is_free(row) {
            true => (factor_cells[pools[row]].clone(), factors[pools[row]].into()),
            false => (None, Cell::Blank),
        };
        grid.mixed("Factor", FACTOR, (0..pools.len()).map(cell).collect())
    }

    fn full_groups(&self) -> Vec<usize> {
        let is_full = |group: &usize| {
            let members = self.problem.groups[*group].members.iter();
            let weight: f64 = members.map(|place| self.solution.weights[*place]).sum();
            weight >= self.solution.group_caps[*group] - TOLERANCE
        };
        (0..self.problem.groups.len()).filter(is_full).collect()
    }

    /// Where limits overlap, the factors take a system of equations, so they are given as it was solved.
    fn as_solved(&self, grid: &mut Grid, uncapped: &Term, fixed: &Term) -> Term {
        let factor = |(row, place): (usize, &usize)| {
            let factor = self.solution.weights[*place] / uncapped.values[row];
            Cell::from(fixed.values[row].is_nan().then_some(factor))
        };
        let cells = self.places.iter().enumerate().map(factor).collect();
        grid.given("Factor, as the optimiser found it", FACTOR, cells)
    }
}
