//! From a member's intent on an event to a signed record: the terms, the effect, the reason, the write.

use std::sync::Arc;

use super::MaintenanceScreen;
use crate::desk::{Desk, DeskError};
use crate::levels::{EventKey, EventKind, Ruling};
use crate::market::{Date, Id};
use crate::official::{EventDecision, Official};
use crate::progress::Progress;
use crate::review::Permission;
use crate::tui::dialogs::{Field, Form, Item, Menu, Message, Typed, typed_date};
use crate::tui::review::ReviewScreen;
use crate::tui::review::overrides::typed;
use crate::tui::{Context, Problem, Screen, prose};

/// Makes a write that returns what to tell the member, then shows the index as it stands.
pub fn record(
    cx: &mut Context,
    write: impl FnOnce(&Desk, &Progress) -> Result<String, DeskError> + Send + 'static,
) {
    let desk = cx.desk.clone();
    cx.save_then(
        "Recording",
        move |progress| Ok(write(&desk, progress)?),
        |message, cx| {
            cx.back_to::<MaintenanceScreen>();
            cx.tell(|screen: &mut MaintenanceScreen, cx| screen.refresh(cx));
            cx.say(message);
        },
    );
}

/// Works out what the decision would do, and shows that above the box for its reason.
pub fn propose(
    official: Arc<Official>,
    event: EventKey,
    decision: EventDecision,
    cx: &mut Context,
) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let (ruling, seconds) = official.ruling(&event, decision)?;
    let awaits_second = cx.committee.seconding && ruling.departs() && seconds.is_none();
    let work = move |_: &_| {
        Ok((official.preview(&event, ruling)?.sentences, official.rulebook.clone(), event))
    };
    cx.spawn_then("Working out the effect", work, move |(effect, rulebook, event), cx| {
        let reason = if decision == EventDecision::Approve {
            reason_field().optional()
        } else {
            reason_field()
        };
        let reason = if awaits_second {
            reason.hint("It takes effect when another member seconds it.")
        } else {
            reason
        };
        let form = Form::new(
            prose::sentence(&ruling.describe(&event)),
            "record",
            reason,
            move |reason, cx| {
                let (rulebook, event) = (rulebook.clone(), event.clone());
                record(cx, move |desk, _| {
                    let through = Some(event.date);
                    let unchanged = |now: &Official| now.still_means(event, decision, ruling);
                    let message = desk
                        .decide_event(&rulebook, through, unchanged, decision, &reason)?
                        .message;
                    Ok(message.lines().next().unwrap_or_default().to_owned())
                });
                Ok(())
            },
        );
        cx.open(form.intro(effect.join("\n")));
    });
    Ok(())
}

#[derive(Clone, Copy)]
enum Departure {
    Amend,
    AtZero,
    Keep,
}

pub fn choose_override(
    official: Arc<Official>,
    event: EventKey,
    cx: &mut Context,
) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let can_be_kept_out = event.kind.is_arrival() && !event.kind.is_by_ruling();
    if !event.kind.is_departure() && !can_be_kept_out {
        cx.open(amend(official, event));
        return Ok(());
    }
    let mut choices = vec![
        (
            Item::new("Another date or price", "Say when it leaves, or what it is valued at"),
            Departure::Amend,
        ),
        (Item::new("Remove at zero", "The index takes the whole loss"), Departure::AtZero),
    ];
    if can_be_kept_out {
        choices = vec![
            (Item::new("Another date", "Say when it joins"), Departure::Amend),
            (Item::new("Keep the name out", "It waits for the next review"), Departure::Keep),
        ];
    } else if event.kind != EventKind::Removal {
        choices
            .push((Item::new("Keep the name", "It stays until the next review"), Departure::Keep));
    }
    cx.open(Menu::of(format!("Override the {event}"), choices, move |choice, cx| {
        let ruling = match choice {
            Departure::Amend => {
                cx.open(amend(official, event));
                return;
            }
            Departure::AtZero => Ruling::Amend { date: None, price: Some(0.0) },
            Departure::Keep => Ruling::Keep,
        };
        cx.tell(move |_: &mut MaintenanceScreen, cx| {
            if let Err(problem) = propose(official, event, EventDecision::Override(ruling), cx) {
                cx.open(Message::problem(&problem));
            }
        });
    }));
    Ok(())
}

/// Unlike a review, what is decided here has no minutes.
pub fn reason_field() -> Field {
    Field::reason().hint("It goes in the signed record.")
}

fn price_field() -> Typed<Option<f64>> {
    Field::text("Price", "")
        .hint("In its own currency. 0 takes the whole loss; empty leaves it to the rulebook.")
        .read_if_given(typed::number)
}

fn amend(official: Arc<Official>, event: EventKey) -> Form {
    let date =
        Field::text("Date", event.date.to_string()).hint("The day at whose open it applies.");
    let fields = (date.read(typed_date), event.kind.is_departure().then(price_field));
    Form::new(
        format!("Override the {event}"),
        "see the effect",
        fields,
        move |(date, price), cx| {
            let date = (date != event.date).then_some(date);
            let ruling = Ruling::Amend { date, price: price.flatten() };
            propose(official.clone(), event.clone(), EventDecision::Override(ruling), cx)
        },
    )
}

pub fn remove(official: Arc<Official>, id: Id, cx: &mut Context) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let next = official.removal(&id, None)?.date;
    let date = Field::text("Date", next.to_string()).hint("The first day without it.");
    let fields = (date.read(typed_date), price_field());
    cx.open(Form::new(
        format!("Remove {id}"),
        "see the effect",
        fields,
        move |(date, price), cx| {
            let event = official.removal(&id, Some(date))?;
            let ruling = Ruling::Amend { date: None, price };
            propose(official.clone(), event, EventDecision::Override(ruling), cx)
        },
    ));
    Ok(())
}

pub fn add(official: Arc<Official>, cx: &mut Context) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let next = official.addition(&Id::from(""), None)?.date;
    let date = Field::text("Date", next.to_string()).hint("The first day with it.");
    let fields = (Field::text("Security", "").hint("Its id."), date.read(typed_date));
    cx.open(Form::new(
        "Add a name",
        "see the effect",
        fields,
        move |(id, date): (String, Date), cx| {
            let event = official.addition(&Id::from(id.trim()), Some(date))?;
            let ruling = Ruling::Amend { date: None, price: None };
            propose(official.clone(), event, EventDecision::Override(ruling), cx)
        },
    ));
    Ok(())
}

pub fn special(official: Arc<Official>, cx: &mut Context) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let rebalance = Field::text("Rebalance", "")
        .hint("The close after which the new weights apply. Empty: three sessions on.")
        .read_if_given(typed_date);
    let intro = "It keeps every constituent, and brings the weights of the last close back within \
                 the concentration rule. It goes through the same steps and approvals as a review, \
                 and takes effect once it is sealed.";
    let open = move |(rebalance, reason): (Option<Date>, String), cx: &mut Context| {
        let (desk, rulebook) = (cx.desk.clone(), official.rulebook.clone());
        let work = move |_: &_| Ok(desk.open_special(&rulebook, None, rebalance, &reason)?);
        cx.save_then("Opening", work, |name, cx| {
            cx.back_to::<MaintenanceScreen>();
            cx.open(ReviewScreen::new(name));
        });
        Ok(())
    };
    let form = Form::new("Open a special rebalance", "open", (rebalance, reason_field()), open);
    cx.open(form.intro(intro));
    Ok(())
}
