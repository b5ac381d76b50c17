use super::super::listing::Listing;
use super::super::words::figure;
use super::Shown;
use crate::engine::Trace;
use crate::sheet::Tone;
use crate::step::Step;

pub fn show(trace: &Trace) -> Shown {
    let (ranking, rule) = (&trace.ranking, &trace.rulebook.ranking);
    let ranked = ranking.ranked();
    let score = |sec: Option<&crate::market::Sec>| {
        sec.and_then(|sec| ranking.score(*sec))
            .map(|score| trace.score_words(score))
            .unwrap_or_default()
    };
    let mut headline = format!(
        "{} ranked by {}, from {} down to {}",
        figure(ranked.len()),
        rule.label,
        score(ranked.first()),
        score(ranked.last())
    );
    if !ranking.unranked.is_empty() {
        let cause =
            rule.require.as_ref().map_or(format!("they have no {}", rule.label), |requirement| {
                format!("the rule is that {}", trace.wording().say(requirement))
            });
        headline += &format!(" · {} not ranked: {cause}", figure(ranking.unranked.len()));
    }
    // The values nearest the score come first.
    let mut figures = trace.figures_behind(
        trace.rulebook.rules_of(Step::Ranking).into_iter().map(|(formula, _)| formula),
    );
    figures.reverse();
    let secs = ranked.iter().copied().chain(ranking.unranked.iter().map(|(sec, _)| *sec));
    let mut sheet = Listing::new(trace, Step::Ranking, "Ranking", secs)
        .rank()
        .identity()
        .score()
        .held()
        .figures(&figures)
        .profile("sector")
        .finish(|sec| if ranking.rank(sec).is_some() { Tone::Plain } else { Tone::Muted });
    if let Some(last) = ranked.len().checked_sub(1).filter(|_| !ranking.unranked.is_empty()) {
        sheet.rows[last].rule_below = Some("eligible, but not ranked".into());
    }
    (headline, vec![sheet])
}
