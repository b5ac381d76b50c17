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
    let field = Field::text("Formula", "").hint(
        "Such as dividend_yield or emissions / sales. Start with yield= to name it, or with \
         yield%= for a percentage.",
    );
    let form = Form::new("A figure of your own", "add it", field, move |words, cx| {
        let TypedFigure(typed) = words.parse().map_err(Problem::new)?;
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
    let form = Form::new("Against another rulebook", "compare", field, move |word, cx| {
        let (desk, base) = (cx.desk.clone(), base.clone());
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
    type Read = fn(&str) -> Result<f64, String>;
    let number = |label: &str, now: String, read: Read| {
        Field::text(label, now).read(move |typed| read(typed).map_err(Problem::new))
    };
    // These fields show a percentage, so a bare 0.05 is one too.
    let percentage = |label: &str, now: f64, read: Read| {
        Field::text(label, text::exact_percent(now)).read(move |typed| {
            let sign = if typed.parse::<f64>().is_ok() { "%" } else { "" };
            read(&format!("{typed}{sign}")).map_err(Problem::new)
        })
    };
    let trading = (
        number("Fund size", text::compact(fund.size), Fund::read_size)
            .hint(format!("In {currency}, such as 500m or 2bn.")),
        number(
            "Share of volume",
            text::exact_percent(fund.participation),
            Fund::read_participation,
        )
        .hint("How much of a name's daily traded value the fund can take."),
        percentage("Spread", fund.spread, Fund::read_spread)
            .hint("From bid to offer, such as 5bp. A trade pays half."),
        number("Impact", text::trimmed(fund.impact, 6), Fund::read_impact).hint(
            "A trade also pays this × daily volatility × the square root of its days of volume.",
        ),
    );
    let limits = (
        number("Most days", text::trimmed(fund.max_days, 6), Fund::read_days)
            .hint("For capacity: how long a trade may take."),
        percentage("Most float", fund.max_float, Fund::read_limit)
            .hint("For capacity: how much of a name's float the fund may own."),
        percentage("Most cost", fund.max_cost, Fund::read_limit)
            .hint("For capacity: how much of the fund a review may cost."),
    );
    let form = Form::new(
        "The fund and its costs",
        "use these",
        (trading, limits),
        |(trading, limits), cx| {
            let ((size, participation, spread, impact), (max_days, max_float, max_cost)) =
                (trading, limits);
            let fund = Fund { size, participation, spread, impact, max_days, max_float, max_cost };
            cx.close();
            cx.tell(move |screen: &mut WhatIfScreen, cx| screen.set_fund(fund, cx));
            Ok(())
        },
    );
    form.sent_from_any_field()
}
