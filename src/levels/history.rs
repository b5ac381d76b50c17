//! The divisor method: baskets in, daily levels out.

use std::collections::{BTreeMap, BTreeSet};

use super::book::Book;
use super::{Applied, Basket, Jump, LevelsError, Position, Shift, Terms};
use crate::engine::{Effect, Held};
use crate::market::{CalendarEnd, Date, Id, Market, Month, Sec, major_unit};
use crate::progress::Progress;

/// A price carried for this many sessions is flagged. Fewer may be one exchange's holidays.
const STALE_SESSIONS: usize = 5;
/// An exchange rate older than this many days is flagged.
const STALE_RATE_DAYS: i64 = 7;

/// The price, total return and net total return figures, in that order.
pub type Three = [f64; 3];

/// The stretch to calculate.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Levels begin at this close, or at the first rebalance if that is later.
    pub base_date: Option<Date>,
    pub base_value: f64,
    /// The last close to use.
    pub to: Date,
    /// Events are foreseen up to this day.
    pub horizon: Date,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Day {
    pub date: Date,
    pub levels: Three,
    pub divisor: f64,
    /// How many constituents have no close of this day.
    pub carried: usize,
    /// The weight in each quoting currency.
    pub exposures: Vec<(String, f64)>,
}

/// A basket taking the place of the one before.
#[derive(Clone, Debug, PartialEq)]
pub struct Rebalanced {
    pub review: String,
    /// The first day of the new basket.
    pub day: Date,
    /// One-way, at the rebalance close.
    pub turnover: f64,
    pub market_value: Shift,
    pub divisor: Shift,
}

/// A stretch over which a constituent was carried without a close.
#[derive(Clone, Debug, PartialEq)]
pub struct Stale {
    pub id: Id,
    /// None for a new line that has never traded.
    pub closed: Option<Date>,
    pub until: Date,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct IndexHistory {
    /// Never empty.
    pub days: Vec<Day>,
    /// In the order applied. Those after the last day are foreseen, at its prices.
    pub events: Vec<Applied>,
    pub rebalances: Vec<Rebalanced>,
    /// The index points that each security brought to each level. They sum to the levels' change.
    pub contributions: BTreeMap<Id, Three>,
    /// At the first close, each month's last and the very last.
    pub sectors: Vec<(Date, BTreeMap<String, f64>)>,
    pub closing: Vec<Position>,
    /// The next calculation day and the constituents at its open, if the span looks that far.
    pub opening: Option<(Date, Vec<Position>)>,
    pub stale: Vec<Stale>,
    /// In date order.
    pub jumps: Vec<Jump>,
    /// Countries that paid dividends and have no tax rate.
    pub untaxed: BTreeSet<String>,
    /// Currencies whose rate went stale, with the first such rate's date.
    pub stale_rates: BTreeMap<String, Date>,
    /// Where the calendar ends, if that is before the next open.
    pub calendar_end: Option<CalendarEnd>,
    /// Why no later event could be foreseen.
    pub unforeseen: Option<LevelsError>,
}

/// `baskets` are in the order of their rebalances.
pub fn calculate(
    market: &Market,
    terms: &Terms,
    baskets: &[Basket],
    span: Span,
    progress: &Progress,
) -> Result<IndexHistory, LevelsError> {
    let first = baskets.first().ok_or(LevelsError::Emptied(span.to))?.rebalance;
    let start = terms.days.on_or_before(span.base_date.map_or(first, |base| base.max(first)))?;
    if span.to < start {
        return Err(LevelsError::NotBegun { start, end: span.to });
    }
    let mut days = terms.days.sessions(start, span.to)?;
    days.retain(|day| {
        *day == start || terms.days.ends_before(*day).is_none() || has_closes(market, baskets, *day)
    });
    progress.begin("Calculating levels", days.len() as u64)?;
    let baskets =
        &baskets[baskets.partition_point(|basket| basket.rebalance <= start).saturating_sub(1)..];
    let mut book = Book::new(market, terms, &baskets[0], life(&baskets[1..], span))?;
    book.advance(start, span.to)?;
    book.applied.clear();
    book.divisor = Some(book.value / span.base_value);
    let mut run = Run {
        market,
        terms,
        span,
        book,
        waiting: &baskets[1..],
        earned: vec![None; market.secs().len()],
        stale: BTreeMap::new(),
        history: IndexHistory::default(),
    };
    let mut levels = [span.base_value; 3];
    for (at, &day) in days.iter().enumerate() {
        if at > 0 {
            run.open(day)?;
            levels = run.close(day, levels)?;
        }
        run.note(day, levels, days.get(at + 1).copied())?;
        progress.advance(1)?;
    }
    run.history.closing = run.book.positions();
    run.history.unforeseen = run.foresee().err();
    let next_open = run.history.opening.as_ref().map_or(span.to, |(day, _)| *day);
    run.history.calendar_end = terms.days.ends_before(next_open);
    Ok(run.finish())
}

/// Whether a name of the basket in force closed that day. Past a calendar's end, nothing else tells a session from a holiday.
fn has_closes(market: &Market, baskets: &[Basket], day: Date) -> bool {
    let in_force = baskets.iter().rfind(|basket| basket.rebalance < day);
    let mut securities = in_force
        .iter()
        .flat_map(|basket| basket.shares.keys())
        .filter_map(|id| market.security(id));
    securities.any(|security| security.bars.dates.binary_search(&day).is_ok())
}

/// The last day whose events can reach the basket that `later` ones follow.
fn life(later: &[Basket], span: Span) -> Date {
    let end = span.horizon.max(span.to);
    later.first().filter(|next| next.pricing <= span.to).map_or(end, |next| next.rebalance.min(end))
}

/// A basket's constituents at the close of `date`, and the events since its reference date.
pub fn drifted(
    market: &Market,
    terms: &Terms,
    basket: &Basket,
    date: Date,
) -> Result<(Vec<Position>, Vec<Applied>), LevelsError> {
    let mut book = Book::new(market, terms, basket, date)?;
    book.advance(date, date)?;
    Ok((book.positions(), book.applied))
}

/// What a basket's review `left`, as a later review finds it at the close of `date`.
pub fn maintained(
    market: &Market,
    terms: &Terms,
    basket: &Basket,
    date: Date,
    mut left: Held,
) -> Result<Held, LevelsError> {
    let mut book = Book::new(market, terms, basket, date)?;
    book.advance(date, date)?;
    let constituents: BTreeMap<Id, Option<f64>> =
        book.constituents().into_iter().map(|(id, weight)| (id, Some(weight))).collect();
    if left.memory.selected.is_some() {
        for applied in &book.applied {
            let legs = [&applied.leg].into_iter().chain(&applied.other);
            let joining = legs.filter(|leg| leg.shares.before == 0.0 && leg.shares.after > 0.0);
            left.memory.joined.extend(joining.map(|leg| (leg.id.clone(), applied.day)));
        }
        left.memory.joined.retain(|id, _| constituents.contains_key(id));
    }
    Ok(Held { constituents, date: Some(date.max(basket.pricing)), ..left })
}

struct Run<'a> {
    market: &'a Market,
    terms: &'a Terms,
    span: Span,
    book: Book<'a>,
    waiting: &'a [Basket],
    /// By security.
    earned: Vec<Option<Three>>,
    stale: BTreeMap<(Sec, Option<Date>), Date>,
    history: IndexHistory,
}

impl Run<'_> {
    fn open(&mut self, day: Date) -> Result<(), LevelsError> {
        while let [next, later @ ..] = self.waiting
            && next.rebalance < day
            && next.pricing <= self.span.to
        {
            let mut book = Book::new(self.market, self.terms, next, life(later, self.span))?;
            book.advance(next.rebalance, self.span.to)?;
            if next.rebalance <= self.span.to {
                self.book.check_valued().and(book.check_valued())?;
            }
            let (old, new) = (self.book.weights(), book.weights());
            // The committee may have to rule on what lies ahead of a name that is about to join.
            let incoming = |applied: &Applied| {
                applied.day > self.span.to && !old.contains_key(&applied.event.id)
            };
            self.history.events.extend(book.applied.drain(..).filter(incoming));
            let (before, effect) = (self.divisor(), Effect::between(&old, &new));
            let divisor = Shift { before, after: before * book.value / self.book.value };
            self.history.rebalances.push(Rebalanced {
                review: next.review.clone(),
                day,
                turnover: effect.turnover,
                market_value: Shift { before: self.book.value, after: book.value },
                divisor,
            });
            book.divisor = Some(divisor.after);
            (self.book, self.waiting) = (book, later);
        }
        let opened = self.book.open(day, self.span.to);
        self.history.events.append(&mut self.book.applied);
        opened
    }

    fn divisor(&self) -> f64 {
        self.book.divisor.unwrap_or(1.0)
    }

    fn close(&mut self, day: Date, before: Three) -> Result<Three, LevelsError> {
        let dividends = self.book.close(day)?;
        let (divisor, scale) = (self.divisor(), before.map(|level| level / before[0]));
        let mut earn = |sec: Sec, points: Three| {
            let earned = self.earned[sec.0].get_or_insert_default();
            (0..3).for_each(|at| earned[at] += points[at] * scale[at]);
        };
        self.book.gains.drain(..).for_each(|(sec, points)| earn(sec, [points; 3]));
        let mut points = [self.book.value / divisor; 3];
        for (sec, cash) in dividends {
            let country = self.market[sec].profile(day).map_or("", |profile| &profile.country);
            let tax = self.market.withholding(country);
            if tax.is_none() {
                self.history.untaxed.insert(country.to_owned());
            }
            let paid = [0.0, cash / divisor, cash * (1.0 - tax.unwrap_or(0.0)) / divisor];
            earn(sec, paid);
            (0..3).for_each(|at| points[at] += paid[at]);
        }
        Ok([0, 1, 2].map(|at| points[at] * scale[at]))
    }

    /// Keeps what is wanted of a close.
    fn note(&mut self, date: Date, levels: Three, next: Option<Date>) -> Result<(), LevelsError> {
        let carried: Vec<_> =
            self.book.holdings.iter().filter(|holding| holding.closed != Some(date)).collect();
        if !carried.is_empty() {
            // On the last day nobody can yet tell a holiday from the end of a name's prices.
            let missed = if next.is_some() { STALE_SESSIONS } else { 1 };
            let since =
                self.terms.sessions.before(self.terms.sessions.on_or_before(date)?, missed - 1)?;
            for holding in
                carried.iter().filter(|holding| holding.closed.is_none_or(|closed| closed < since))
            {
                self.stale.insert((holding.sec, holding.closed), date);
            }
        }
        self.history.jumps.append(&mut self.book.jumps);
        let exposures = self.book.exposures();
        let own = major_unit(&self.terms.currency).0;
        let foreign =
            exposures.iter().map(|(code, _)| major_unit(code).0).filter(|code| *code != own);
        for code in foreign.flat_map(|code| [code, own]) {
            let dated = self.market.fx(code, date).map_or(date, |(dated, _)| dated);
            if (date - dated).num_days() > STALE_RATE_DAYS {
                self.history.stale_rates.entry(code.to_owned()).or_insert(dated);
            }
        }
        if self.history.days.is_empty()
            || next.is_none_or(|next| Month::of(next) != Month::of(date))
        {
            let mut sectors = BTreeMap::new();
            for holding in &self.book.holdings {
                let sector =
                    self.market[holding.sec].profile(date).map_or("", |profile| &profile.sector);
                *sectors.entry(sector.to_owned()).or_default() += holding.worth / self.book.value;
            }
            self.history.sectors.push((date, sectors));
        }
        self.history.days.push(Day {
            date,
            levels,
            divisor: self.divisor(),
            carried: carried.len(),
            exposures,
        });
        Ok(())
    }

    fn foresee(&mut self) -> Result<(), LevelsError> {
        let mut day = self.span.to;
        while day < self.span.horizon {
            day = self.terms.days.after(day, 1)?;
            self.open(day)?;
            self.history.opening.get_or_insert_with(|| (day, self.book.positions()));
        }
        Ok(())
    }

    fn finish(mut self) -> IndexHistory {
        let id = |sec: Sec| self.market[sec].id.clone();
        let earned = self.market.secs().zip(self.earned);
        self.history.contributions =
            earned.filter_map(|(sec, points)| Some((id(sec), points?))).collect();
        let stale = self.stale.into_iter();
        self.history.stale =
            stale.map(|((sec, closed), until)| Stale { id: id(sec), closed, until }).collect();
        // Between a reference date and its rebalance, both baskets see a jump of a name that stays.
        self.history.jumps.sort_by(|a, b| (a.date, &a.id).cmp(&(b.date, &b.id)));
        self.history.jumps.dedup();
        self.history.events.sort_by_key(|applied| applied.day);
        self.history
    }
}
