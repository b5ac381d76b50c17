//! Publishing levels from the Maintenance screen, and settling those that corrected data would change.

use std::sync::Arc;

use super::MaintenanceScreen;
use super::deciding::{reason_field, record};
use crate::desk::Settlement;
use crate::official::{Official, View};
use crate::review::Permission;
use crate::text;
use crate::tui::dialogs::{Confirm, Field, Form, Message, typed_date, typed_path};
use crate::tui::{Context, Problem};

pub fn publish(official: Arc<Official>, cx: &mut Context) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let (last, levels) =
        official.history.days.last().map(|day| (day.date, day.levels)).unwrap_or_default();
    let [price, total, net] = levels.map(|level| text::grouped(level, 2));
    let facts = format!(
        "That day's levels are {price} price, {total} total and {net} \
         net. Once published, only a restatement changes them."
    );
    let words: Vec<String> = [facts].into_iter().chain(official.warnings()).collect();
    let question = Message::new(format!("Publish the levels up to {last}?"), words.join("\n\n"));
    cx.open(Confirm::new(question, ["publish", "not yet"], move |cx| {
        cx.tell(move |_: &mut MaintenanceScreen, cx| {
            let view = View { as_of: Some(last), through: None };
            record(cx, move |desk, progress| {
                Ok(desk.publish_levels(&official.rulebook, view, progress)?.message)
            });
        });
    }));
    Ok(())
}

pub fn settle(official: Arc<Official>, cx: &mut Context) -> Result<(), Problem> {
    cx.permit(Permission::Decide)?;
    let gaps = official.undecided().filter_map(|found| {
        let (published, now) = found.published.zip(found.now)?;
        let at = (0..3).max_by(|a, b| {
            (now[*a] - published[*a]).abs().total_cmp(&(now[*b] - published[*b]).abs())
        })?;
        Some((found, published[at], now[at]))
    });
    let largest = gaps
        .max_by(|a, b| (a.2 / a.1 - 1.0).abs().total_cmp(&(b.2 / b.1 - 1.0).abs()))
        .map(|(found, published, now)| {
            format!(
                " The largest gap is on {}: {} was published, and it is now {}.",
                found.date,
                text::grouped(published, 2),
                text::grouped(now, 2)
            )
        });
    let intro = format!(
        "{}{} The Differences table lists each.",
        official.dispute().map(|dispute| dispute.to_string()).unwrap_or_default(),
        largest.unwrap_or_default()
    );
    let choices =
        [("restate them", Settlement::Restate), ("uphold them as published", Settlement::Uphold)];
    let decision = Field::one_of("Decision", choices, &Settlement::Restate)
        .hint("Either way, later levels follow the corrected data.");
    let form = Form::new(
        "Published levels differ",
        "record",
        (decision, reason_field()),
        move |(settlement, reason), cx| {
            let official = official.clone();
            record(cx, move |desk, progress| {
                Ok(desk
                    .settle_levels(
                        &official.rulebook,
                        settlement,
                        Some(&official.differences),
                        &reason,
                        progress,
                    )?
                    .message)
            });
            Ok(())
        },
    );
    cx.open(form.intro(intro));
    Ok(())
}

pub fn export_day(official: Arc<Official>, cx: &mut Context) -> Result<(), Problem> {
    cx.permit(Permission::Attend)?;
    let last = official.history.last_day();
    let fields = (
        Field::text("Day", last.to_string()).read(typed_date),
        Field::text("Folder", format!("{}-daily", official.rulebook.id)).read(typed_path),
    );
    let form = Form::new("Export a day's files", "export", fields, move |(day, folder), cx| {
        let rulebook = official.rulebook.clone();
        record(cx, move |desk, progress| {
            Ok(desk.export_day(&rulebook, Some(day), &folder, progress)?.message)
        });
        Ok(())
    });
    let intro = "Levels, constituents at the close and the next open, and coming events. \
                 This publishes the levels up to that day.";
    cx.open(form.intro(intro));
    Ok(())
}
