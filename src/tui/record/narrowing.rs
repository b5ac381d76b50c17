//! Choosing which records a list shows.

use crate::desk::LogFilter;
use crate::review::{Kind, ReviewName};
use crate::tui::Context;
use crate::tui::dialogs::{Field, Form, typed_date};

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
    let field = |label, value, hint: &str| {
        Field::text(label, value).hint(format!("{hint} Leave it empty for all."))
    };
    let index =
        field("Index", typed(now.index.as_ref()), "A rulebook's id, such as sp500-momentum.");
    let from = field("From", typed(now.from), "A day in UTC, such as 2024-09-01.");
    let to = field("To", typed(now.to), "A day in UTC, such as 2024-09-30.");
    let further = in_full.then(|| {
        let members = crate::text::some_of(cx.committee.members.keys(), 4);
        let members = format!("The committee is now {members}.");
        let kinds = Kind::ALL.iter().map(|kind| (kind.name(), Some(*kind)));
        (
            field("Review", typed(now.review.as_ref()), "Such as sp500-momentum/2024-09.")
                .read_if_given(|typed| Ok(typed.parse::<ReviewName>()?)),
            field("Person", typed(now.author.as_ref()), &members).if_given(),
            field("Security", typed(now.security.as_ref()), "Its id.").if_given(),
            Field::one_of(
                "Kind",
                [("any", None)].into_iter().chain(kinds),
                &now.kinds.first().copied(),
            ),
        )
    });
    let fields =
        (index.if_given(), from.read_if_given(typed_date), to.read_if_given(typed_date), further);
    let form =
        Form::new("Narrow the list", "show", fields, move |(index, from, to, further), cx| {
            let (review, author, security, kind) = further.unwrap_or_default();
            let filter = LogFilter {
                index,
                from,
                to,
                review,
                author,
                security: security.as_deref().map(Into::into),
                kinds: kind.into_iter().collect(),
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
