//! Choosing which records a list shows.

use crate::desk::LogFilter;
use crate::review::Kind;
use crate::tui::Context;
use crate::tui::dialogs::{Field, Form, typed_date};

const ANY: &str = "any";

fn typed(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Without `in_full`, only the index and the dates are asked for.
pub fn form(
    now: &LogFilter,
    in_full: bool,
    cx: &Context,
    then: impl Fn(LogFilter, &mut Context) + 'static,
) -> Form {
    let text = |label, value, hint: &str| {
        Field::text(label, value).optional().hint(format!("{hint} Leave it empty for all."))
    };
    let mut fields = vec![
        text("Index", typed(now.index.as_ref()), "A rulebook's id, such as sp500-momentum."),
        text("From", typed(now.from), "A day in UTC, such as 2024-09-01."),
        text("To", typed(now.to), "A day in UTC, such as 2024-09-30."),
    ];
    if in_full {
        let members = crate::text::some_of(cx.committee.members.keys(), 4);
        let kinds = std::iter::once(ANY).chain(Kind::ALL.iter().map(|kind| kind.name()));
        let kind =
            Kind::ALL.iter().position(|kind| now.kinds.contains(kind)).map_or(0, |at| at + 1);
        fields.extend([
            text("Review", typed(now.review.as_ref()), "Such as sp500-momentum/2024-09."),
            text("Person", typed(now.author.as_ref()), &format!("The committee is now {members}.")),
            text("Security", typed(now.security.as_ref()), "Its id."),
            Field::choice("Kind", kinds, kind),
        ]);
    }
    let form = Form::new("Narrow the list", "show", fields, move |answers, cx| {
        let given =
            |at: usize| answers.get(at).map(String::as_str).filter(|answer| !answer.is_empty());
        let filter = LogFilter {
            index: given(0).map(Into::into),
            from: given(1).map(typed_date).transpose()?,
            to: given(2).map(typed_date).transpose()?,
            review: given(3).map(str::parse).transpose()?,
            author: given(4).map(Into::into),
            security: given(5).map(Into::into),
            kinds: given(6).and_then(|kind| kind.parse().ok()).into_iter().collect(),
            ..LogFilter::default()
        };
        cx.close();
        then(filter, cx);
        Ok(())
    });
    form.sent_from_any_field()
}

/// " · by ana · from 2024-09-01", or nothing.
pub fn describe(filter: &LogFilter) -> String {
    let conditions = [
        ("", typed(filter.index.as_ref())),
        ("", typed(filter.review.as_ref())),
        ("by ", typed(filter.author.as_ref())),
        ("on ", typed(filter.security.as_ref())),
        ("of kind ", typed(filter.kinds.first())),
        ("from ", typed(filter.from)),
        ("to ", typed(filter.to)),
    ];
    conditions
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(word, value)| format!(" · {word}{value}"))
        .collect()
}
