//! "What would it take?": the least changes that would bring a security into the index, or put it out.
//!
//! Nothing here is inferred from the rules. Each way is found by working the review out again, and is that result.

use super::dial::tidy;
use super::fate::fate;
use super::{Changes, Dial, Result, Study, Trial, refuse};
use crate::engine::{Bar, Override, Trace};
use crate::market::{Id, Sec, Value};
use crate::progress::Progress;
use crate::rulebook::Test;
use crate::rulebook::formula::{Name, round9};
use crate::sheet::{Cell, Sheet, Tone, Unit};
use crate::step::Step;
use crate::text;

pub struct WouldTake {
    /// Where it stands, and the score or rank that would change that.
    pub summary: String,
    pub options: Vec<SufficientChange>,
}

pub struct SufficientChange {
    /// On top of those of the trial that was asked.
    pub changes: Changes,
    /// A parameter's name, or "score".
    pub lever: String,
    label: String,
    now: String,
    needs: String,
    value: Value,
    rank: Option<usize>,
    pub selected: bool,
    weight: Option<f64>,
    then: String,
}

struct Search<'a> {
    study: &'a Study,
    base: &'a Trial,
    id: &'a Id,
    sec: Sec,
    progress: &'a Progress,
}

impl Study {
    pub fn would_take(&self, base: &Trial, id: &Id, progress: &Progress) -> Result<WouldTake> {
        let trace = &*base.trace;
        let Some(sec) = trace.facts.market.find(id) else {
            return refuse(format!("there is no security `{id}`"));
        };
        let search = Search { study: self, base, id, sec, progress };
        progress.begin("Trying changes", 0)?;
        let is_in = trace.selection.is_selected(sec);
        let bar =
            trace.eligibility.bars[sec.0].as_ref().filter(|_| !trace.eligibility.is_eligible(sec));

        let mut options = Vec::new();
        let mut dials = Dial::all(&trace.rulebook);
        if let Some(Bar::Screen(screen)) = bar {
            // Passing the screen is worth knowing even where it is not enough.
            let rules = &trace.rulebook.screens[*screen];
            let test: Vec<_> = match &rules.test {
                Test::Require(test) => vec![test],
                Test::OnePer { prefer, .. } => prefer.iter().collect(),
                Test::Best { by, count, take_within, keep_within } => {
                    [by, count].into_iter().chain(take_within).chain(keep_within).collect()
                }
            };
            let read = trace.rulebook.reach(test.into_iter().chain(&rules.unless));
            let passes = |tried: &Trace| !matches!(tried.eligibility.bars[sec.0], Some(Bar::Screen(failed)) if failed <= *screen);
            for dial in
                dials.iter().filter(|dial| read.contains(&&Name::Parameter(dial.name().into())))
            {
                options.extend(search.by_dial(dial, &passes)?);
            }
        } else if bar.is_none() {
            dials.retain(|dial| dial.step <= Step::Selection);
            for dial in dials.iter().rev() {
                options.extend(
                    search.by_dial(dial, &|tried| tried.selection.is_selected(sec) != is_in)?,
                );
            }
        }

        let mut admitted = Changes::default();
        if !is_in && trace.ranking.rank(sec).is_none() {
            let admit = admitted.and(Override::Admit { id: id.clone() });
            let tried = search.retrace(&admit)?.filter(|tried| tried.eligibility.is_eligible(sec));
            if let Some(tried) =
                tried.filter(|tried| bar.is_some() || tried.ranking.rank(sec).is_some())
            {
                let option = search.option("admit", "Override", admit.clone(), &tried);
                options.push(SufficientChange { needs: "admit it".into(), ..option });
                admitted = admit;
            }
        }
        let by_score = search.by_score(&admitted, is_in)?;

        let stands = format!(
            "{id} is {} ({}).",
            if is_in { "in the index" } else { "out" },
            fate(trace, id).words
        );
        let (verb, once) = (
            if is_in { "leave" } else { "enter" },
            if admitted.is_empty() { "It" } else { "Once admitted, it" },
        );
        let summary = match &by_score {
            Some(SufficientChange { needs, rank: Some(rank), .. }) => {
                format!("{stands} {once} would {verb} with a score of {needs}, at rank {rank}.")
            }
            _ if options.is_empty() => {
                format!("{stands} No score, and no one setting, would make it {verb}.")
            }
            _ => stands,
        };
        Ok(WouldTake { summary, options: by_score.into_iter().chain(options).collect() })
    }
}

impl Search<'_> {
    /// None if the rules cannot be worked out with these changes.
    fn retrace(&self, changes: &Changes) -> Result<Option<Trace>> {
        self.progress.advance(1)?;
        Ok(self
            .study
            .retrace(&self.base.trace, &self.base.changes.and_all(changes.iter().cloned()))
            .ok())
    }

    fn option(
        &self,
        lever: &str,
        label: &str,
        changes: Changes,
        trace: &Trace,
    ) -> SufficientChange {
        let selected = trace.selection.is_selected(self.sec);
        let stops =
            trace.halt.as_ref().map(|halt| format!("; the review stops at {}", halt.step.title()));
        let words = fate(trace, self.id).words;
        SufficientChange {
            changes,
            lever: lever.to_owned(),
            label: label.to_owned(),
            now: String::new(),
            needs: String::new(),
            value: Value::Blank,
            rank: trace.ranking.rank(self.sec),
            selected,
            weight: trace.weights().and_then(|weights| weights.get(self.id).copied()),
            then: format!(
                "{}: {words}{}",
                if selected { "in" } else { "out" },
                stops.unwrap_or_default()
            ),
        }
    }

    /// The nearest value in each direction, or each other choice, at which `wanted` holds.
    fn by_dial(
        &self,
        dial: &Dial,
        wanted: &dyn Fn(&Trace) -> bool,
    ) -> Result<Vec<SufficientChange>> {
        let now = dial.value(&self.base.trace);
        let attempt = |value: Value| -> Result<Option<SufficientChange>> {
            let changes = Changes::default().setting(dial.name(), value.clone());
            Ok(self.retrace(&changes)?.filter(wanted).map(|trace| SufficientChange {
                now: dial.show(now),
                needs: dial.show(&value),
                value,
                ..self.option(dial.name(), &dial.parameter.label, changes, &trace)
            }))
        };
        let mut options = Vec::new();
        for choice in dial.choices().into_iter().filter(|choice| choice != now) {
            options.extend(attempt(choice)?);
        }
        let Some(here) = dial.position(&self.base.trace).filter(|_| dial.is_numeric()) else {
            return Ok(options);
        };
        let (low, high) = dial.reach(&self.base.trace);
        for end in [low, high] {
            let (grain, sign) = (dial.resolution(), (end - here).signum());
            let value = |marks: u64| Value::Number(dial.clamp(here + sign * marks as f64 * grain));
            let last = ((end - here).abs() / grain).round() as u64;
            // Twice as far each time, then halving the last stretch.
            let (mut fails, mut marks) = (0, ((dial.increment() / grain) as u64).max(1));
            while fails < last {
                marks = marks.min(last);
                if let Some(option) = attempt(value(marks))? {
                    options.push(narrow(fails, (marks, option), |marks| attempt(value(marks)))?.1);
                    break;
                }
                (fails, marks) = (marks, marks.saturating_mul(2));
            }
        }
        Ok(options)
    }

    /// The other names keep their scores, so only the gap between two of them that its score falls in matters.
    fn by_score(&self, first: &Changes, is_in: bool) -> Result<Option<SufficientChange>> {
        let Some(start) =
            self.retrace(first)?.filter(|start| start.selection.is_selected(self.sec) == is_in)
        else {
            return Ok(None);
        };
        let (ranking, sign) = (&start.ranking, if is_in { -1.0 } else { 1.0 });
        let own = ranking.score(self.sec);
        let others = ranking
            .ranked()
            .iter()
            .filter(|sec| **sec != self.sec)
            .filter_map(|sec| ranking.score(*sec));
        let mut ahead: Vec<f64> = others
            .map(round9)
            .filter(|score| own.is_none_or(|own| sign * (score - round9(own)) >= 0.0))
            .collect();
        ahead.sort_by(|a, b| (sign * a).total_cmp(&(sign * b)));
        ahead.dedup();
        // Having overtaken `overtaken` of them, from 1.
        let attempt = |overtaken: u64| -> Result<Option<SufficientChange>> {
            let overtaken = overtaken as usize;
            let score = just_past(ahead[overtaken - 1], ahead.get(overtaken).copied(), sign);
            let changes = first.and(Override::Score { id: self.id.clone(), score });
            let flipped = self
                .retrace(&changes)?
                .filter(|trace| trace.selection.is_selected(self.sec) != is_in);
            Ok(flipped.map(|trace| SufficientChange {
                now: own.map(|own| text::trimmed(own, 4)).unwrap_or_default(),
                needs: text::trimmed(score, 10),
                value: Value::Number(score),
                ..self.option(
                    "score",
                    if first.is_empty() { "Its score" } else { "Its score, once admitted" },
                    changes,
                    &trace,
                )
            }))
        };
        let all = ahead.len() as u64;
        match (all > 0).then(|| attempt(all)).transpose()?.flatten() {
            Some(option) => Ok(Some(narrow(0, (all, option), attempt)?.1)),
            None => Ok(None),
        }
    }
}

/// Halves the stretch between a number that fails and one that works, until they are neighbours.
fn narrow(
    mut fails: u64,
    mut works: (u64, SufficientChange),
    attempt: impl Fn(u64) -> Result<Option<SufficientChange>>,
) -> Result<(u64, SufficientChange)> {
    while works.0 - fails > 1 {
        let middle = fails.midpoint(works.0);
        match attempt(middle)? {
            Some(option) => works = (middle, option),
            None => fails = middle,
        }
    }
    Ok(works)
}

/// The first number past `score` with four decimals, or with as many more as keep it short of `next`.
fn just_past(score: f64, next: Option<f64>, sign: f64) -> f64 {
    let with = |decimals: i32| {
        let scale = libm::exp10(f64::from(decimals));
        sign * tidy(((sign * score * scale + 1e-6).floor() + 1.0) / scale)
    };
    let fits = |past: &f64| {
        sign * (past - score) > 0.0 && next.is_none_or(|next| sign * (next - past) > 0.0)
    };
    (4..=9)
        .map(with)
        .find(fits)
        .unwrap_or_else(|| next.unwrap_or(score + sign * score.abs() * 1e-9))
}

impl WouldTake {
    /// Scripts get `exact` values too, in columns of their own.
    pub fn sheet(&self, exact: bool) -> Sheet {
        let columns = [
            ("change", "Change", Unit::Text),
            ("now", "Now", Unit::Text),
            ("needs", "Would take", Unit::Text),
            ("then", "Then", Unit::Text),
            ("weight", "Weight", Unit::Percent(3)),
            ("rank", "Rank", Unit::Number(0)),
            ("selected", "Selected", Unit::Text),
            ("parameter", "Parameter", Unit::Text),
            ("value", "Value", Unit::Text),
        ];
        let mut sheet = Sheet::new(
            "What it would take",
            columns.into_iter().take(if exact { usize::MAX } else { 5 }),
        );
        let width = sheet.columns.len();
        for option in &self.options {
            let words = [&option.label, &option.now, &option.needs, &option.then]
                .map(|words| Cell::from(words.as_str()));
            let figures = [
                option.weight.into(),
                option.rank.into(),
                option.selected.into(),
                option.lever.as_str().into(),
                (&option.value).into(),
            ];
            sheet.push(words.into_iter().chain(figures).take(width)).toned(if option.selected {
                Tone::Added
            } else {
                Tone::Plain
            });
        }
        sheet
    }
}
