//! Which figures are on the dials, what lies behind them, and what they assume.

use super::Base;
use super::board::WhatIfScreen;
use crate::desk::{Extras, finished};
use crate::sheet::Sheet;
use crate::step::Step;
use crate::text;
use crate::tui::Problem;
use crate::tui::dialogs::{Field, Form, Item, Menu, Message};
use crate::tui::sheets::SheetsScreen;
use crate::whatif::{Figure, Fund, Metric, Study, Trial, TypedFigure};

/// Choosing a figure puts it on the dials, or takes it off.
pub(super) fn menu(base: &Base, shown: &[Metric]) -> Menu {
    let choice = |figure: &Figure| {
        let detail = if shown.contains(&figure.metric) { "shown; enter hides it" } else { "" };
        (Item::new(&figure.title, detail), Some(figure.metric))
    };
    let typed = (Item::new("A formula", "such as a yield or a carbon intensity"), None);
    let choices = [typed].into_iter().chain(base.what_if.study.figures.iter().map(choice));
    let base = base.clone();
    Menu::of("Figures on the dials", choices.collect::<Vec<_>>(), move |choice, cx| match choice {
        Some(metric) => cx.tell(move |screen: &mut WhatIfScreen, _| screen.toggle(metric)),
        None => cx.open(formula(base)),
    })
}

fn formula(base: Base) -> Form {
    let field = Field::text("Formula", "")
        .hint("Such as dividend_yield or emissions / sales. Start with yield= to name it, or with yield%= for a percentage.");
    let form = Form::new("A figure of your own", "add it", [field], move |answers, cx| {
        let TypedFigure(typed) = answers[0].parse().map_err(Problem::new)?;
        let (desk, what_if, name) = (cx.desk.clone(), base.what_if.clone(), typed.name.clone());
        let mut extras = what_if.extras.clone();
        extras.figures.push(typed);
        cx.spawn_then(
            "Working out the figure",
            move |_| Ok(desk.in_full(&what_if, extras)?),
            move |what_if, cx| {
                cx.close();
                cx.tell(move |screen: &mut WhatIfScreen, cx| {
                    let metric = what_if.study.formula_named(&name);
                    screen.restudy(what_if, cx);
                    let added = metric.filter(|metric| !screen.shown.contains(metric));
                    screen.shown.extend(added);
                });
            },
        );
        Ok(())
    });
    form.intro("Its weighted average joins the figures, for the index and for the parent.")
}

/// Sets another rulebook beside the review's own, on a what-if screen of its own.
pub(super) fn against(base: &Base) -> Form {
    let field = Field::text("Rulebook", "").hint("A rulebook's id, or the path of a .toml file.");
    let base = base.clone();
    let form = Form::new("Against another rulebook", "compare", [field], move |answers, cx| {
        let (desk, base, word) = (cx.desk.clone(), base.clone(), answers[0].clone());
        let work = move |_: &_| {
            let extras =
                Extras { against: Some(desk.rulebook(&word)?), ..base.what_if.extras.clone() };
            Ok(Base::of(base.review.clone(), desk.in_full(&base.what_if, extras)?))
        };
        cx.spawn_then("Working out the other rulebook", work, |base, cx| {
            cx.close();
            cx.open(WhatIfScreen::new(base, Step::Caps, None));
        });
        Ok(())
    });
    form.intro(
        "It runs on this review's data and current constituents, and the dials become its own.",
    )
}

type Detail = fn(&Study, &Trial) -> (String, Vec<Sheet>);

pub(super) fn details(base: &Base) -> Menu {
    let issuers: Detail = |study, trial| (trial.issuer_note(), vec![study.issuers(trial)]);
    let risk: Detail = |study, trial| {
        let words = format!("{} Each column of parts adds up to its figure.", trial.risk_note());
        (words, vec![study.risk(trial)])
    };
    let trades: Detail =
        |study, trial| (study.cost_note(trial), vec![study.trades(trial), study.capacity(trial)]);
    let notes: Detail = |study, trial| (study.notes(trial).join("\n\n"), Vec::new());
    let choices = [
        ("Issuers", "weights by company, 10/40 and 25/50", issuers),
        ("Risk", "the largest contributors", risk),
        ("Trades", "each one's size and cost, and the fund's capacity", trades),
        ("Assumptions", "what the figures rest on", notes),
    ];
    let base = base.clone();
    let choices = choices.map(|(title, about, detail)| (Item::new(title, about), (title, detail)));
    Menu::of("Behind the figures", choices, move |(title, detail), cx| {
        let (desk, heading) = (cx.desk.clone(), base.heading(title).warning("WHAT-IF"));
        let work = move |_: &_| {
            let base = base.in_full(&desk)?;
            finished(&base.near.trace)?;
            Ok(detail(&base.what_if.study, &base.near))
        };
        cx.spawn_then("Working it out", work, move |(words, sheets), cx| {
            if sheets.is_empty() {
                cx.open(Message::new(title, words));
            } else {
                cx.open(SheetsScreen::new(heading, words, sheets));
            }
        });
    })
}

pub(super) fn fund(fund: Fund, currency: &str) -> Form {
    let share = text::exact_percent;
    let fields = [
        Field::text("Fund size", text::compact(fund.size))
            .hint(format!("In {currency}, such as 500m or 2bn.")),
        Field::text("Share of volume", share(fund.participation))
            .hint("How much of a name's daily traded value the fund can take."),
        Field::text("Spread", share(fund.spread))
            .hint("From bid to offer, such as 5bp. A trade pays half."),
        Field::text("Impact", text::trimmed(fund.impact, 6)).hint(
            "A trade also pays this × daily volatility × the square root of its days of volume.",
        ),
        Field::text("Most days", text::trimmed(fund.max_days, 6))
            .hint("Capacity is the fund size at which a trade takes this long,"),
        Field::text("Most float", share(fund.max_float))
            .hint("or at which the fund owns this much of a name's float,"),
        Field::text("Most cost", share(fund.max_cost))
            .hint("or at which the review costs this share of the fund."),
    ];
    let form = Form::new("The fund and its costs", "use these", fields, |answers, cx| {
        let fund = read_fund(&answers).map_err(Problem::new)?;
        cx.close();
        cx.tell(move |screen: &mut WhatIfScreen, cx| screen.set_fund(fund, cx));
        Ok(())
    });
    form.sent_from_any_field()
}

fn read_fund(answers: &[String]) -> Result<Fund, String> {
    // These fields show percentages, so a bare 0.05 is one too.
    let share = |at: usize| match answers[at].parse::<f64>() {
        Ok(_) => format!("{}%", answers[at]),
        Err(_) => answers[at].clone(),
    };
    Ok(Fund {
        size: Fund::read_size(&answers[0])?,
        participation: Fund::read_participation(&answers[1])?,
        spread: Fund::read_spread(&share(2))?,
        impact: Fund::read_impact(&answers[3])?,
        max_days: Fund::read_days(&answers[4])?,
        max_float: Fund::read_limit(&share(5))?,
        max_cost: Fund::read_limit(&share(6))?,
    })
}
