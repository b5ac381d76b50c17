//! The forms of the what-if screen.

use super::Base;
use super::board::WhatIfScreen;
use super::sweep::SweepScreen;
use crate::market::Value;
use crate::rulebook::ParameterKind;
use crate::tui::Problem;
use crate::tui::dialogs::{Field, Form, Item, Menu, Message};
use crate::whatif::{Aim, Axis, Dial, Goal, Metric};

const NO_SECOND: &str = "nothing else";
const RELATIONS: [(&str, &str); 4] =
    [("under", "<"), ("at or under", "<="), ("over", ">"), ("at or over", ">=")];

pub fn value(dial: &Dial, now: &Value) -> Form {
    let example = match dial.parameter.kind {
        ParameterKind::Percent => "As a percentage, such as 4.5%.",
        ParameterKind::Amount => "An amount, such as 2.5m.",
        _ => "",
    };
    let blank = dial
        .parameter
        .optional
        .then(|| format!(" Write \"{}\" to turn it off.", dial.show(&Value::Blank)));
    let choices: Vec<Value> = dial.choices();
    let field = match choices.iter().position(|choice| choice == now) {
        Some(chosen) => {
            Field::choice("Value", choices.iter().map(|choice| dial.show(choice)), chosen)
        }
        None => Field::text("Value", dial.show(now))
            .hint(format!("{example}{}", blank.unwrap_or_default()).trim()),
    };
    let (dial, reading) = (dial.clone(), dial.reading.clone().unwrap_or_default());
    let form = Form::new(dial.parameter.label.clone(), "try it", [field], move |answers, cx| {
        // The field shows a percentage, so a bare 0.5 could mean 0.5% or 50%.
        let bare = answers[0].parse::<f64>().is_ok_and(|number| number != 0.0);
        let words = if bare && dial.parameter.kind == ParameterKind::Percent {
            format!("{}%", answers[0])
        } else {
            answers[0].clone()
        };
        let (name, value) = (dial.name().to_owned(), dial.read(&words)?);
        cx.close();
        cx.tell(move |screen: &mut WhatIfScreen, cx| {
            screen.set(screen.base.changes.setting(&name, value), cx)
        });
        Ok(())
    });
    form.intro(reading)
}

/// Offers the limits that the rulebook lacks, and asks for the chosen one's value.
pub fn limit(base: &Base) -> Result<Menu, Problem> {
    let dials = Dial::addable(&base.what_if.start().rulebook);
    if dials.is_empty() {
        return Err(Problem::new("the rulebook has every limit that can be added here"));
    }
    let choices =
        dials.into_iter().map(|dial| (Item::new(&dial.parameter.label, dial.name()), dial));
    Ok(Menu::of("Add a limit", choices, |dial, cx| {
        cx.tell(|screen: &mut WhatIfScreen, cx| {
            cx.open(value(&dial, screen.value(&dial)));
            screen.add_dial(dial);
        });
    }))
}

/// Two parameters may share a label, but never a name.
fn choice(dial: &Dial) -> String {
    format!("{} ({})", dial.parameter.label, dial.name())
}

fn chosen(dials: &[Dial], answer: &str) -> Option<Dial> {
    dials.iter().find(|dial| choice(dial) == answer).cloned()
}

pub fn sweep(base: &Base, dials: &[Dial], selected: usize) -> Form {
    let range = |label| {
        Field::text(label, "").optional().hint("3%..9%, or with a step 3%..9%:0.25%, or a list 50,100. Leave it empty for the values around the present one.")
    };
    let second = [NO_SECOND.to_owned()].into_iter().chain(dials.iter().map(choice));
    let fields = [
        Field::choice("Vary", dials.iter().map(choice), selected)
            .hint("One parameter gives a chart."),
        range("Over"),
        Field::choice("And", second, 0).hint("A second gives a heat map."),
        range("Over"),
    ];
    let (base, dials) = (base.clone(), dials.to_vec());
    let form = Form::new("Sweep", "sweep", fields, move |answers, cx| {
        let axis = |at: usize| {
            chosen(&dials, &answers[at])
                .map(|dial| Axis::over(&base.near.trace, dial, &answers[at + 1]))
                .transpose()
        };
        let (Some(first), second) = (axis(0)?, axis(2)?) else { return Ok(()) };
        let (desk, base) = (cx.desk.clone(), base.clone());
        let work = move |progress: &_| {
            let base = base.in_full(&desk)?;
            Ok((base.what_if.study.sweep(&base.near, first, second, progress)?, base))
        };
        cx.spawn_then("Sweeping", work, |(sweep, base), cx| {
            cx.back_to::<WhatIfScreen>();
            cx.open(SweepScreen::new(base, sweep));
        });
        Ok(())
    });
    form.sent_from_any_field()
}

pub fn goal(base: &Base, dials: &[Dial], selected: Option<&Dial>) -> Form {
    let dials: Vec<Dial> = dials.iter().filter(|dial| dial.is_numeric()).cloned().collect();
    let at = dials.iter().position(|dial| Some(dial) == selected).unwrap_or(0);
    let metric = dials.get(at).map_or(Metric::TopTen, |dial| dial.telling_metric(&base.near));
    let figures = &base.what_if.study.figures;
    let place = figures.iter().position(|figure| figure.metric == metric);
    let fields = [
        Field::choice(
            "Find the",
            ["highest", "lowest"],
            usize::from(matches!(metric, Metric::Turnover | Metric::EffectiveNames)),
        ),
        Field::choice("value of", dials.iter().map(choice), at),
        Field::choice("that keeps", figures.iter().map(|figure| &figure.title), place.unwrap_or(0)),
        Field::choice(
            "",
            RELATIONS.map(|(words, _)| words),
            if metric == Metric::EffectiveNames { 2 } else { 0 },
        ),
        Field::text("the bound", "")
            .hint("Such as 40% for a share, 50 for a count, or yes. ↑ goes back to the choices."),
        Field::text("and also", "")
            .optional()
            .hint("More conditions, with ; between them: signal kept > 90%; meets 10/40"),
    ];
    let base = base.clone();
    let form = Form::new("Solve for a target", "solve", fields, move |answers, cx| {
        let Some(dial) = chosen(&dials, &answers[1]) else { return Ok(()) };
        let relation =
            RELATIONS.iter().find(|(words, _)| *words == answers[3]).map_or("<", |(_, sign)| sign);
        let study = &base.what_if.study;
        let figure = study.figure_named(&answers[2])?;
        let relation = if figure.metric.is_flag() { "=" } else { relation };
        let first = format!("{}{relation}{}", figure.key, answers[4]);
        let others = answers[5].split(';').filter(|words| !words.trim().is_empty());
        let conditions =
            [first.as_str()].into_iter().chain(others).map(|words| study.condition(words));
        let goal = Goal {
            dial,
            aim: if answers[0] == "highest" { Aim::Highest } else { Aim::Lowest },
            conditions: conditions.collect::<Result<_, _>>()?,
            range: String::new(),
        };
        let (desk, base) = (cx.desk.clone(), base.clone());
        let work = move |progress: &_| {
            let base = base.in_full(&desk)?;
            match base.what_if.study.solve(&base.near, &goal, progress)? {
                answer if answer.met => Ok((answer, base)),
                answer => Err(Problem::new(answer.words)),
            }
        };
        cx.spawn_then("Solving", work, |(answer, base), cx| {
            base.try_out(answer.trial.changes, cx);
            cx.open(Message::new("Solved", format!("{}\n\nThe dial is now there.", answer.words)));
        });
        Ok(())
    });
    form.starting_at(4).sent_from_any_field()
}
