//! The minutes' two charts.

use std::collections::BTreeMap;

use super::Dossier;
use crate::export::Chart;
use crate::market::Sec;
use crate::sheet::Unit;

pub const LARGEST: usize = 20;

impl Dossier<'_> {
    fn place(&self, sec: Sec) -> Option<usize> {
        self.trace.selection.selected.binary_search(&sec).ok()
    }

    fn uncapped(&self, sec: Sec) -> Option<f64> {
        self.trace.weighting.as_ref()?.uncapped.get(self.place(sec)?).copied()
    }

    pub(super) fn weights_chart(&self) -> Chart {
        let mut secs = self.constituents();
        secs.truncate(LARGEST);
        let name = |sec: &Sec| match self.trace.facts.column(*sec, "name") {
            "" => &**self.trace.id(*sec),
            name => name,
        };
        let cap = |sec: &Sec| {
            self.trace.solution()?.caps.get(self.place(*sec)?).copied().filter(|cap| *cap < 1.0)
        };
        let series = |value: fn(&Self, Sec) -> Option<f64>| {
            secs.iter().map(|sec| value(self, *sec).unwrap_or(0.0)).collect()
        };
        Chart::bars(
            &Vec::from_iter(secs.iter().map(name)),
            &[("Final", series(Self::weight)), ("Before limits", series(Self::uncapped))],
            &Vec::from_iter(secs.iter().map(cap)),
            Unit::Percent(2),
        )
    }

    pub(super) fn sectors_chart(&self) -> Chart {
        let (trace, held) = (self.trace, self.trace.held_weights());
        let mut sums: BTreeMap<&str, [f64; 3]> = BTreeMap::new();
        for sec in trace.facts.market.secs() {
            let before = held.as_ref().and_then(|held| held.get(trace.id(sec)).copied());
            if before.is_some() || trace.selection.is_selected(sec) {
                let sums = sums.entry(trace.facts.column(sec, "sector")).or_default();
                sums.iter_mut()
                    .zip([self.weight(sec), self.uncapped(sec), before])
                    .for_each(|(sum, weight)| *sum += weight.unwrap_or(0.0));
            }
        }
        let mut sectors = Vec::from_iter(sums);
        sectors.sort_by(|a, b| b.1[0].total_cmp(&a.1[0]));
        let limit = |sector: &str| {
            let mut groups =
                trace.capping.as_ref()?.problem.groups.iter().zip(&trace.solution()?.group_caps);
            groups
                .find(|(group, _)| group.column == "sector" && group.name == sector)
                .map(|(_, cap)| *cap)
                .filter(|cap| *cap < 1.0)
        };
        let names =
            ["Final", "Before limits", "Current"].into_iter().take(2 + usize::from(held.is_some()));
        Chart::bars(
            &Vec::from_iter(
                sectors
                    .iter()
                    .map(|(sector, _)| if sector.is_empty() { "No sector" } else { sector }),
            ),
            &Vec::from_iter(
                names
                    .enumerate()
                    .map(|(at, name)| (name, sectors.iter().map(|(_, sums)| sums[at]).collect())),
            ),
            &Vec::from_iter(sectors.iter().map(|(sector, _)| limit(sector))),
            Unit::Percent(1),
        )
    }
}
