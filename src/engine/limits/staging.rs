//! Runs the stages of capping in order. Each move is the least-squares problem with more limits, so it keeps all the others.

use super::bounds::Bounds;
use super::concentration::{Issuer, together};
use super::limit::Limit;
use super::{
    Concentration, Fault, IssuerRule, Stage, StageRound, TOLERANCE, Trigger, large_issuers,
    procedure,
};
use crate::rulebook::{ConcentrationMethod, Reduction, Watch};

/// What one stage frees can set off another, so the list is gone through again, this often at most.
const MOST_PASSES: usize = 50;
/// A bound on the moves of one stage, which only rounding could reach.
const MOST_MOVES: usize = 1000;

/// `start` is the optimum within `bounds`. The last round's weights set off no stage.
pub(super) fn apply(
    stages: &[Stage],
    bounds: &Bounds,
    start: &[f64],
) -> Result<Vec<StageRound>, Fault> {
    let mut run = Run { stages, bounds, position: 0, weights: start.to_vec(), rounds: Vec::new() };
    for _ in 0..MOST_PASSES {
        for (position, stage) in stages.iter().enumerate() {
            if stage.is_set_off(&run.weights) {
                let fault = Fault::of_stage(stage, &run.weights);
                run.position = position;
                run.reduce(stage).ok_or(fault)?;
            }
        }
        if !stages.iter().any(|stage| stage.is_set_off(&run.weights)) {
            break;
        }
    }
    match stages.iter().find(|stage| stage.is_set_off(&run.weights)) {
        Some(stage) => Err(Fault::of_stage(stage, &run.weights)),
        None => Ok(run.rounds),
    }
}

struct Run<'a> {
    stages: &'a [Stage],
    bounds: &'a Bounds<'a>,
    /// Of the stage that is acting.
    position: usize,
    weights: Vec<f64>,
    rounds: Vec<StageRound>,
}

impl<'a> Run<'a> {
    /// None if the others cannot take what it frees.
    fn reduce(&mut self, stage: &Stage) -> Option<()> {
        match (stage.reduction, stage.watch) {
            (Reduction::LeastSquares, _) => self.least_squares(stage),
            (_, Watch::Largest) => self.cap_each(stage),
            (Reduction::Smallest, _) => self.cut_in_turn(stage),
            (Reduction::ScaleInOrder, Watch::Above(large)) => self.scale_in_order(stage, large),
            (Reduction::Scale | Reduction::ScaleInOrder, _) => self.scale(stage),
        }
    }

    /// The other limits, with weight moving in proportion to the present weights.
    fn pro_rata(&self) -> Bounds<'a> {
        Bounds { uncapped: self.weights.clone(), ..self.bounds.clone() }
    }

    fn note(&mut self, held: Vec<usize>, weights: Vec<f64>) {
        let (stage, found) = (self.position, self.stages[self.position].figure(&self.weights));
        self.weights.clone_from(&weights);
        self.rounds.push(StageRound { stage, found, held, weights });
    }

    /// Notes the move to `weights`, which were found within `bounds`.
    fn note_within(&mut self, bounds: &Bounds, weights: Vec<f64>) {
        let added = &bounds.groups[self.bounds.groups.len()..];
        let full = added.iter().filter(|limit| limit.is_full(&weights));
        let mut held: Vec<usize> = full.flat_map(|limit| limit.members.iter().copied()).collect();
        held.sort_unstable();
        held.dedup();
        self.note(held, weights);
    }

    /// Caps all at the target, or under `Smallest` only those that pass the trigger, a round at a time.
    fn cap_each(&mut self, stage: &Stage) -> Option<()> {
        let mut bounds = self.pro_rata();
        let is_over = |holder: &&Issuer| match stage.reduction {
            Reduction::Smallest => stage.passes_trigger(holder.weight),
            _ => holder.weight > stage.trigger.target + TOLERANCE,
        };
        for _ in 0..MOST_MOVES {
            let holders = Issuer::ranked(&stage.holders, &self.weights);
            if !holders.iter().any(|holder| is_over(&holder)) {
                return Some(());
            }
            let over = holders.iter().filter(is_over);
            bounds.groups.extend(over.map(|holder| holder.limit(stage.trigger.target)));
            self.note_within(&bounds, bounds.optimum()?);
        }
        None
    }

    /// Scales those that it watches to the target. None of the rest passes the last of a top few.
    fn scale(&mut self, stage: &Stage) -> Option<()> {
        let (watched, rest) = stage.split(&self.weights);
        let mut bounds = self.pro_rata();
        let mut target = stage.trigger.target;
        if let Some(least) = stage.least {
            for holder in &watched {
                let scale = (least / holder.weight).min(1.0);
                for &at in &holder.lines {
                    bounds.low[at] = bounds.low[at].max(scale * self.weights[at]);
                }
            }
            target = target.max(watched.iter().map(|holder| least.min(holder.weight)).sum());
        }
        let all = together(&watched, target);
        let scaled = bounds.fold(&all, bounds.high.clone())?;
        let last = watched.iter().map(|holder| holder.total(&scaled)).fold(1.0, f64::min);
        let ceiling = if matches!(stage.watch, Watch::Top(_)) { last } else { 1.0 };
        bounds.groups.push(all);
        bounds.groups.extend(self.receiving(stage, &rest, ceiling, stage.rest_rise_to));
        self.note_within(&bounds, bounds.optimum()?);
        Some(())
    }

    /// The one that takes the running sum past the trigger, largest first, is cut, and this repeats.
    fn cut_in_turn(&mut self, stage: &Stage) -> Option<()> {
        let cut_to = match stage.watch {
            Watch::Above(threshold) => stage.least.unwrap_or(threshold),
            _ => stage.least?,
        };
        for _ in 0..MOST_MOVES {
            let (watched, rest) = stage.split(&self.weights);
            let mut running = 0.0;
            let tips = |holder: &Issuer| {
                running += holder.weight;
                stage.passes_trigger(running)
            };
            let Some(tipping) = watched.iter().position(tips) else { return Some(()) };
            if watched[tipping].weight <= cut_to + TOLERANCE {
                return None;
            }
            let mut bounds = self.pro_rata();
            for (place, holder) in watched.iter().enumerate() {
                let cap = if place == tipping { cut_to } else { holder.weight };
                bounds.groups.push(holder.limit(cap));
            }
            let rise_to = stage.rest_rise_to.or(Some(cut_to));
            bounds.groups.extend(self.receiving(stage, &rest, 1.0, rise_to));
            self.note_within(&bounds, bounds.optimum()?);
        }
        None
    }

    /// The limits on those that take what is freed. A pin or a floor outranks them.
    fn receiving(
        &self,
        stage: &Stage,
        rest: &[Issuer],
        ceiling: f64,
        rise_to: Option<f64>,
    ) -> Vec<Limit<'static>> {
        let ceiling = ceiling.min(stage.rest_cap.unwrap_or(1.0));
        let limit = |holder: &Issuer| {
            let most = rise_to.map_or(ceiling, |rise_to| ceiling.min(rise_to.max(holder.weight)));
            holder.limit(most.max(holder.total(&self.bounds.low)))
        };
        rest.iter().map(limit).collect()
    }

    fn scale_in_order(&mut self, stage: &Stage, large: f64) -> Option<()> {
        let is_alike = |earlier: &&Stage| {
            earlier.watch == Watch::Largest && earlier.by_company == stage.by_company
        };
        let single = self.stages[..self.position].iter().rfind(is_alike);
        let aggregate = Trigger { above: stage.most(), ..stage.trigger };
        let rule = issuer_rule(stage, single.map(|single| single.trigger), large, aggregate);
        for step in procedure::apply(&rule, self.bounds, &self.weights).ok()? {
            self.note(step.held, step.weights);
        }
        Some(())
    }

    /// The weights nearest to the uncapped ones that reach this stage's target and keep the stages before it.
    ///
    /// A limit on the top few is one on every set of so many, of which only those that prove to matter are added.
    fn least_squares(&mut self, stage: &Stage) -> Option<()> {
        let most_of = |(position, earlier): (usize, &'a Stage)| {
            let has_acted = self.rounds.iter().any(|round| round.stage == position);
            let is_at_target = has_acted && earlier.reduction != Reduction::Smallest;
            let at_target = earlier.trigger.target.max(earlier.figure(&self.weights));
            (earlier, if is_at_target { at_target.min(earlier.most()) } else { earlier.most() })
        };
        let mut kept = Vec::from_iter(self.stages[..self.position].iter().enumerate().map(most_of));
        let target = stage.trigger.target;
        kept.extend((!matches!(stage.watch, Watch::Above(_))).then_some((stage, target)));
        let mut bounds = self.bounds.clone();
        bounds
            .groups
            .extend(kept.iter().flat_map(|(stage, most)| stage.limits_near(&self.weights, *most)));
        for _ in 0..MOST_MOVES {
            let (weights, held) = match stage.watch {
                Watch::Above(large) => {
                    let rule = issuer_rule(stage, None, large, Trigger { above: target, target });
                    let (step, _) = large_issuers::apply(&rule, &bounds, &self.weights).ok()??;
                    (step.weights, Some(step.held))
                }
                _ => (bounds.optimum()?, None),
            };
            let broken =
                kept.iter().find(|(stage, most)| stage.figure(&weights) > most + TOLERANCE);
            match (broken, held) {
                (Some((stage, most)), _) => {
                    bounds.groups.extend(stage.limits_near(&weights, *most));
                    continue;
                }
                (None, Some(held)) => self.note(held, weights),
                (None, None) => self.note_within(&bounds, weights),
            }
            return Some(());
        }
        None
    }
}

fn issuer_rule(
    stage: &Stage,
    single: Option<Trigger>,
    large: f64,
    aggregate: Trigger,
) -> IssuerRule {
    let method = match stage.reduction {
        Reduction::LeastSquares => ConcentrationMethod::LeastSquares,
        _ => ConcentrationMethod::Procedure,
    };
    let single = single.unwrap_or(Trigger { above: 1.0, target: 1.0 });
    let rule = Concentration { method, single, large, aggregate };
    IssuerRule { rule, issuers: stage.holders.clone() }
}
