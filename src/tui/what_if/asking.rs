//! The forms of the what-if screen.

use super::Base;
use super::board::WhatIfScreen;
use crate::market::Value;
use crate::rulebook::ParameterKind;
use crate::tui::Problem;
use crate::tui::dialogs::{Field, Form, Item, Menu, Message};
use crate::whatif::{Aim, Dial, Goal, Metric};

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
    let form = Form::new(dial.parameter.label.clone(), "try it", field, move |typed, cx| {
        // The field shows a percentage, so a bare 0.5 could mean 0.5% or 50%.
        let bare = typed.parse::<f64>().is_ok_and(|number| number != 0.0);
        let words = if bare && dial.parameter.kind == ParameterKind::Percent {
            format!("{typed}%")
        } else {
            typed
        };
        let (name, value) = (dial.name().to_owned(), dial.read(&words)?);
        cx.close();
        cx.tell(move |screen: &mut WhatIfScreen, cx| {
            screen.set(screen.base.changes.setting(&name, value), cx);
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
pub(super) fn choice(dial: &Dial) -> (String, Dial) {
    (format!("{} ({})", dial.parameter.label, dial.name()), dial.clone())
}

pub fn goal(base: &Base, dials: &[Dial], selected: Option<&Dial>) -> Result<Form, Problem> {
    let numeric = || dials.iter().filter(|dial| dial.is_numeric());
    let dial = numeric().find(|dial| Some(*dial) == selected).or(numeric().next());
    let dial = dial.ok_or_else(|| Problem::new("no dial here is a number"))?;
    let (metric, study) = (dial.telling_metric(&base.near), &base.what_if.study);
    let wants_more = metric == Metric::EffectiveNames;
    let aim = if wants_more || metric == Metric::Turnover { Aim::Lowest } else { Aim::Highest };
    let figures = study.figures.iter().map(|figure| (&figure.title, figure.clone()));
    let questions = (
        Field::one_of("Find the", [("highest", Aim::Highest), ("lowest", Aim::Lowest)], &aim),
        Field::one_of("value of", numeric().map(choice), dial),
        (
            Field::one_of("that keeps", figures, study.figure(metric)),
            Field::one_of("", RELATIONS, if wants_more { &">" } else { &"<" }),
            Field::text("the bound", "").hint(
                "Such as 40% for a share, 50 for a count, or yes. ↑ goes back to the choices.",
            ),
        ),
        Field::text("and also", "")
            .optional()
            .hint("More conditions, with ; between them: signal kept > 90%; meets 10/40"),
    );
    let base = base.clone();
    let form = Form::new(
        "Solve for a target",
        "solve",
        questions,
        move |(aim, dial, (figure, relation, bound), others), cx| {
            let relation = if figure.metric.is_flag() { "=" } else { relation };
            let first = format!("{}{relation}{bound}", figure.key);
            let others = others.split(';').filter(|words| !words.trim().is_empty());
            let conditions = [first.as_str()]
                .into_iter()
                .chain(others)
                .map(|words| base.what_if.study.condition(words));
            let goal = Goal {
                dial,
                aim,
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
                cx.open(Message::new(
                    "Solved",
                    format!("{}\n\nThe dial is now there.", answer.words),
                ));
            });
            Ok(())
        },
    );
    Ok(form.starting_at(4).sent_from_any_field())
}
