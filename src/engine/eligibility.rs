//! The Eligibility step: the screens, in order, each on those that passed the ones before.

use std::collections::{BTreeMap, BTreeSet};

use super::buffer::Stage;
use super::frame::Frame;
use super::order::Order;
use super::{Buffer, EngineError, Facts, Held, Idle, Override, UniverseStatus, easing};
use crate::market::{Action, Id, Sec};
use crate::rulebook::formula::round9;
use crate::rulebook::{Expr, GroupCount, Rulebook, Screen, Settings, Test};

#[derive(Clone, Debug)]
pub struct Eligibility {
    /// For each security of the market, the first thing that stands in its way by the rules, or its exclusion.
    pub bars: Vec<Option<Bar>>,
    /// One for each of the rulebook's screens.
    pub screens: Vec<Screened>,
    /// Let in by the committee, whatever their bars.
    pub admitted: BTreeSet<Sec>,
    /// In id order.
    pub eligible: Vec<Sec>,
    pub(super) idle: Vec<Idle>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Bar {
    Outside,
    Undescribed,
    NoPrice,
    NoShares,
    /// A delisting or takeover by the effective date.
    Ends(Action),
    Excluded,
    /// By its position in the rulebook.
    Screen(usize),
}

/// What one screen did.
#[derive(Clone, Debug, Default)]
pub struct Screened {
    /// For each security of the market. A plain test gives one for the whole universe, so that an explanation can list every failure.
    pub verdicts: Vec<Option<Verdict>>,
    pub entered: usize,
    pub passed: usize,
    /// For a ranked cut.
    pub buffer: Option<Buffer>,
    /// Names of equal value that the cut fell among.
    pub ties: Vec<Vec<Sec>>,
    /// The value that the screen's parameter eased to, if it had to.
    pub eased: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    /// By the test itself.
    pub passes: bool,
    /// By the screen's `unless`, or as a constituent in a review that only reweights.
    pub exempt: bool,
    /// In a ranked cut.
    pub rank: Option<usize>,
    /// It passes because the last review's sleeve had it.
    pub kept: bool,
    /// The line that was preferred to it.
    pub rival: Option<Sec>,
    /// It was skipped because its group had its full count.
    pub crowded: bool,
}

impl Verdict {
    fn of(passes: bool) -> Self {
        Self { passes, exempt: false, rank: None, kept: false, rival: None, crowded: false }
    }

    pub fn goes_on(&self) -> bool {
        self.passes || self.exempt
    }
}

impl Eligibility {
    pub(super) fn screen(
        rulebook: &Rulebook,
        settings: &Settings,
        facts: &Facts,
        held: &Held,
        overrides: &[Override],
    ) -> Result<Self, EngineError> {
        let mut bars: Vec<Option<Bar>> =
            facts.market.secs().map(|sec| lacks(rulebook, facts, sec)).collect();
        let mut idle = Vec::new();
        for change in overrides {
            if let Override::Exclude { id } = change
                && let Some(sec) = facts.market.find(id)
            {
                match bars[sec.0] {
                    Some(Bar::Outside) => idle.push(Idle {
                        change: change.clone(),
                        cause: format!("{id} is not in the universe"),
                    }),
                    _ => bars[sec.0] = Some(Bar::Excluded),
                }
            }
        }
        let mut survivors: Vec<Sec> =
            facts.universe.iter().copied().filter(|sec| bars[sec.0].is_none()).collect();
        let mut screens = Vec::new();
        for (position, screen) in rulebook.screens.iter().enumerate() {
            let frame = Frame {
                rows: &facts.universe,
                ..Frame::new(rulebook, settings, facts, &facts.named, &survivors)
            };
            let mut screened = easing::screen(&frame, screen, held.sleeves.get(&screen.name))?;
            screened.entered = survivors.len();
            for sec in survivors.extract_if(.., |sec| {
                !screened.verdicts[sec.0].is_some_and(|verdict| verdict.goes_on())
            }) {
                bars[sec.0] = Some(Bar::Screen(position));
            }
            screened.passed = survivors.len();
            screens.push(screened);
        }
        let mut step = Self { bars, screens, admitted: BTreeSet::new(), eligible: survivors, idle };
        step.admit(facts, overrides);
        Ok(step)
    }

    /// An admitted name joins after the screens, so it takes no one's place in a ranked cut.
    fn admit(&mut self, facts: &Facts, overrides: &[Override]) {
        for change in overrides {
            let Override::Admit { id } = change else { continue };
            let Some(sec) = facts.market.find(id) else { continue };
            let cause = match self.bars[sec.0] {
                Some(Bar::Outside) => "is not in the universe",
                Some(Bar::Undescribed) => "is not in the securities file",
                Some(Bar::NoPrice) => "has no price: correct its close first",
                Some(Bar::NoShares) => "has no share count: correct its shares first",
                _ => {
                    self.admitted.insert(sec);
                    continue;
                }
            };
            self.idle.push(Idle { change: change.clone(), cause: format!("{id} {cause}") });
        }
        self.eligible.extend(self.admitted.iter().filter(|sec| self.bars[sec.0].is_some()));
        self.eligible.sort_unstable();
    }

    pub fn is_eligible(&self, sec: Sec) -> bool {
        self.bars[sec.0].is_none() || self.admitted.contains(&sec)
    }

    /// Each sleeve's members, for the next review's buffer.
    pub fn sleeves(&self, rulebook: &Rulebook, facts: &Facts) -> BTreeMap<String, BTreeSet<Id>> {
        let members = |screened: &Screened| {
            let passing = facts
                .universe
                .iter()
                .filter(|sec| screened.verdicts[sec.0].is_some_and(|verdict| verdict.passes));
            passing.map(|sec| facts.market[*sec].id.clone()).collect()
        };
        let sleeves =
            rulebook.screens.iter().zip(&self.screens).filter(|(screen, _)| screen.is_sleeve());
        sleeves.map(|(screen, screened)| (screen.name.clone(), members(screened))).collect()
    }
}

/// What keeps a security from the screens.
fn lacks(rulebook: &Rulebook, facts: &Facts, sec: Sec) -> Option<Bar> {
    let (line, priced) = (&facts.lines[sec.0], rulebook.universe.prices);
    let end = facts.market[sec].end_by(facts.dates.effective);
    match end {
        _ if line.status != UniverseStatus::InUniverse => Some(Bar::Outside),
        _ if facts.profile(sec).is_none() => Some(Bar::Undescribed),
        _ if priced && line.quote.is_none() => Some(Bar::NoPrice),
        _ if priced && rulebook.universe.needs_shares && line.shares.is_none() => {
            Some(Bar::NoShares)
        }
        end => end.cloned().map(Bar::Ends),
    }
}

pub(super) fn apply(
    frame: &Frame<'_>,
    screen: &Screen,
    sleeve: Option<&BTreeSet<Id>>,
) -> Result<Screened, EngineError> {
    let mut screened = Screened { verdicts: vec![None; frame.size()], ..Screened::default() };
    match &screen.test {
        Test::Require(test) => {
            let passes = frame.flags(test)?;
            frame
                .rows
                .iter()
                .for_each(|sec| screened.verdicts[sec.0] = Some(Verdict::of(passes[sec.0])));
        }
        Test::OnePer { key, prefer } => one_per(frame, key, prefer, &mut screened)?,
        Test::Best { by, count, take_within, keep_within } => {
            let buffer = Buffer::read(
                frame,
                frame.whole(count)?,
                take_within.as_ref(),
                keep_within.as_ref(),
            )?;
            best(frame, by, buffer, screen.group_count.as_ref(), sleeve, &mut screened)?;
        }
    }
    if let Some(unless) = &screen.unless {
        for (verdict, exempt) in screened.verdicts.iter_mut().zip(frame.flags(unless)?) {
            verdict.iter_mut().for_each(|verdict| verdict.exempt = exempt);
        }
    }
    if frame.facts.only_reweights {
        for (verdict, line) in screened.verdicts.iter_mut().zip(&frame.facts.lines) {
            verdict.iter_mut().for_each(|verdict| verdict.exempt |= line.held);
        }
    }
    Ok(screened)
}

fn one_per(
    frame: &Frame<'_>,
    key: &Expr,
    prefer: &[Expr],
    screened: &mut Screened,
) -> Result<(), EngineError> {
    let keys = frame.column(key)?;
    let preferences =
        prefer.iter().map(|formula| frame.numbers(formula)).collect::<Result<Vec<_>, _>>()?;
    let merit = |sec: Sec| preferences.iter().map(move |values| values[sec.0].map(round9));
    // The order of names with nothing else between them.
    let by_size = Order::new(frame.facts, frame.population.iter().map(|sec| (*sec, 0.0)));
    let mut groups: BTreeMap<String, Vec<Sec>> = BTreeMap::new();
    for sec in by_size.secs {
        screened.verdicts[sec.0] = Some(Verdict::of(true));
        if !keys.get(sec).is_blank() {
            groups.entry(keys.get(sec).to_string()).or_default().push(sec);
        }
    }
    for lines in groups.into_values().filter(|lines| lines.len() > 1) {
        let chosen = lines
            .iter()
            .copied()
            .fold(lines[0], |chosen, sec| if merit(sec).gt(merit(chosen)) { sec } else { chosen });
        for sec in lines.iter().filter(|sec| **sec != chosen) {
            screened.verdicts[sec.0] = Some(Verdict { rival: Some(chosen), ..Verdict::of(false) });
        }
        let tied: Vec<Sec> =
            lines.into_iter().filter(|sec| merit(*sec).eq(merit(chosen))).collect();
        screened.ties.extend((tied.len() > 1).then_some(tied));
    }
    Ok(())
}

/// A security with no value is not ranked, and fails.
fn best(
    frame: &Frame<'_>,
    by: &Expr,
    buffer: Buffer,
    group_count: Option<&GroupCount>,
    sleeve: Option<&BTreeSet<Id>>,
    screened: &mut Screened,
) -> Result<(), EngineError> {
    let values = frame.numbers(by)?;
    let order = Order::new(
        frame.facts,
        frame.population.iter().filter_map(|sec| Some((*sec, values[sec.0]?))),
    );
    let mut verdicts = vec![Verdict::of(false); frame.size()];
    order.secs.iter().zip(1..).for_each(|(sec, rank)| verdicts[sec.0].rank = Some(rank));
    let was_in =
        |sec: Sec| sleeve.is_some_and(|sleeve| sleeve.contains(&frame.facts.market[sec].id));
    let read = |rule: &GroupCount| {
        Ok::<_, EngineError>((frame.column(&rule.key)?, frame.whole(&rule.most)?))
    };
    let (limit, mut counts) = (group_count.map(read).transpose()?, BTreeMap::new());
    let mut places = buffer.target;
    for (sec, stage) in buffer.offers(&order.secs, &order.secs, was_in) {
        let verdict = &mut verdicts[sec.0];
        if places == 0 || verdict.passes {
            continue;
        }
        // Names whose group is blank count as one group.
        if let Some((keys, most)) = &limit {
            let count = counts.entry(keys.get(sec).to_string()).or_insert(0);
            verdict.crowded = *count >= *most;
            if verdict.crowded {
                continue;
            }
            *count += 1;
        }
        (verdict.passes, verdict.kept) = (true, stage == Stage::Keep);
        places -= 1;
    }
    frame.population.iter().for_each(|sec| screened.verdicts[sec.0] = Some(verdicts[sec.0]));
    screened.ties = order.deciding_ties(|sec| Some(verdicts[sec.0].passes));
    screened.buffer = Some(buffer);
    Ok(())
}
