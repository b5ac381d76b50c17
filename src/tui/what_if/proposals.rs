//! Sending a scenario to the committee, and the committee's answer.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Base, paper};
use crate::desk::{PaperPlan, finished};
use crate::review::{Kind, Proposal, Status};
use crate::tables::proposals_sheet;
use crate::text;
use crate::tui::dialogs::{Field, Form};
use crate::tui::widgets::{TabbedTables, Table};
use crate::tui::{Action, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, theme};

/// Refuses before a form is filled in. The desk checks again when it writes.
fn permit(base: &Base, kind: Kind, cx: &Context) -> Result<(), Problem> {
    cx.permit(kind.permission())?;
    Ok(base.review.state.permit(cx.desk.author(&cx.committee), kind)?)
}

pub(super) fn send(base: &Base, name: &str, cx: &Context) -> Result<Form, Problem> {
    permit(base, Kind::Propose, cx)?;
    base.what_if.check_own_rulebook()?;
    let worked_out = (base.near.changes == base.changes).then_some(&base.near);
    worked_out.map(|trial| finished(&trial.trace)).transpose()?;
    let intro = format!(
        "{}. {}",
        prose::sentence(&base.words()),
        worked_out.map(|trial| trial.summary()).unwrap_or_default()
    );
    let fields = (Field::text("Name", name).hint("A few words to know it by."), Field::reason());
    let base = base.clone();
    let form = Form::new("Propose to the committee", "send", fields, move |(name, reason), cx| {
        let (desk, base) = (cx.desk.clone(), base.clone());
        cx.save_then(
            "Writing its paper",
            move |progress| {
                let plan = PaperPlan { reason: reason.clone(), ..PaperPlan::default() };
                let paper = desk.paper_to_carry(&base.what_if, &base.changes, &plan, progress)?;
                Ok(desk.propose(&base.review, &name, &base.changes, &reason, Some(paper))?)
            },
            |receipt, cx| {
                cx.close();
                cx.say(format!(
                    "Sent as proposal #{}, with its paper. Nothing changes until it is adopted.",
                    receipt.record.seq
                ));
            },
        );
        Ok(())
    });
    Ok(form.intro(intro).starting_at(usize::from(!name.is_empty())))
}

pub struct ProposalsScreen {
    base: Base,
    table: Table,
}

impl ProposalsScreen {
    pub(super) fn new(base: Base) -> Self {
        let mut table = Table::new(proposals_sheet(&base.review));
        table.when_empty =
            "Nobody has made a proposal for this review. Press w on it, turn some dials, then \
             press p to send them."
                .into();
        table.select_index(
            base.review
                .proposals()
                .iter()
                .position(|proposal| proposal.answer.is_none())
                .unwrap_or(0),
        );
        Self { base, table }
    }
}

impl Screen for ProposalsScreen {
    fn heading(&self) -> Heading {
        self.base.heading("Proposals")
    }

    fn offers(&self) -> Vec<Offer> {
        self.table
            .selected_index()
            .map(|_| Action::Open.called("see its effect"))
            .into_iter()
            .collect()
    }

    fn act(&mut self, _: Action, cx: &mut Context) {
        if let Some(proposal) = self
            .table
            .selected_index()
            .and_then(|at| self.base.review.proposals().into_iter().nth(at))
        {
            let base = Base { changes: proposal.scenario.changes.clone(), ..self.base.clone() };
            cx.open(ProposalScreen {
                base,
                proposal,
                effect: None,
                tables: TabbedTables::default(),
            });
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.table)
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        self.table.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, base) = (cx.desk.clone(), self.base.clone());
        cx.spawn(
            "Reading the proposals",
            move |_| base.reloaded(&desk),
            |screen: &mut Self, base: Base, _| {
                screen.table.set(proposals_sheet(&base.review));
                screen.base = base;
            },
        );
    }
}

/// One proposal, with its effect on the review as it stands.
struct ProposalScreen {
    base: Base,
    proposal: Proposal,
    /// In words, or why it has none. None until it has been worked out.
    effect: Option<Result<String, Problem>>,
    tables: TabbedTables,
}

impl ProposalScreen {
    /// The form holds the review as it is shown now, so an adoption is refused if that changes while the reason is typed.
    fn answer(&self, adopts: bool, cx: &Context) -> Result<Form, Problem> {
        permit(&self.base, Kind::Adopt, cx)?;
        let (review, seq) = (self.base.review.clone(), self.proposal.seq);
        let title = format!(
            "{} \"{}\"",
            if adopts { "Adopt" } else { "Decline" },
            self.proposal.scenario.name
        );
        let intro = match self.effect.clone().filter(|_| adopts).transpose()? {
            Some(effect) => {
                format!("Each change becomes an override: {}. {effect}", self.base.words())
            }
            None => "The review stays as it is.".into(),
        };
        let form = Form::new(title, "record", Field::reason(), move |reason, cx| {
            let (desk, review) = (cx.desk.clone(), review.clone());
            let work = move |_: &_| {
                Ok(if adopts {
                    desk.adopt(&review, seq, true, &reason)
                } else {
                    desk.decline(&review.state.name, seq, &reason)
                }?)
            };
            cx.save_then("Recording", work, |receipt, cx| {
                cx.back_to::<ProposalsScreen>();
                cx.say(receipt.message);
            });
            Ok(())
        });
        Ok(form.intro(intro))
    }
}

impl Screen for ProposalScreen {
    fn heading(&self) -> Heading {
        self.base.heading("").warning("PROPOSAL")
    }

    fn offers(&self) -> Vec<Offer> {
        let awaits = self.effect.is_some()
            && self.proposal.answer.is_none()
            && self.base.review.state.status == Status::Open;
        let answers =
            [Action::Adopt, Action::Decline].into_iter().filter(|_| awaits).map(Action::shown);
        answers
            .chain(self.proposal.paper.as_ref().map(|_| Action::Paper.called("its paper")))
            .chain(self.tables.offer())
            .chain([Action::WhatIf.called("turn its dials")])
            .collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        match action {
            Action::NextTable => self.tables.next(),
            Action::Paper => cx.open(paper::save_carried(&self.base, &self.proposal)),
            Action::WhatIf => self.base.try_out(self.base.changes.clone(), cx),
            _ => cx.try_open(self.answer(action == Action::Adopt, cx)),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.tables.shown_mut()
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        self.tables.click(input)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let Some(effect) = &self.effect else {
            return canvas.empty(area, "Working out its effect…");
        };
        let width = area.width.into();
        let mut lines = prose::paragraph(
            &format!("{}.", prose::sentence(&self.base.words())),
            width,
            theme::ATTENTION,
        );
        lines.extend(match effect {
            Ok(effect) => prose::paragraph(effect, width, theme::STRONG),
            Err(problem) => prose::paragraph(&problem.to_string(), width, theme::BAD),
        });
        lines.extend(prose::paragraph(
            &self.proposal.account(&self.base.near),
            width,
            theme::PLAIN,
        ));
        lines.truncate(usize::from(area.height) / 2);
        canvas.lines(&mut area, lines.into_iter().chain([Line::default()]));
        self.tables.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let (desk, base, seq) = (cx.desk.clone(), self.base.clone(), self.proposal.seq);
        let work = move |_: &_| {
            let mut base = base.reloaded(&desk)?.with_slow_figures(&desk)?;
            let effect = base.trial(&desk).and_then(|trial| {
                base.near = trial;
                finished(&base.near.trace)?;
                let lapsing = text::list(
                    base.review.lapsing(&base.near).iter().map(|step| step.title()),
                    "and",
                );
                let lapsing = if lapsing.is_empty() {
                    lapsing
                } else {
                    format!(" Approvals that would lapse: {lapsing}.")
                };
                Ok(base.near.relaxations().fold(base.near.summary() + &lapsing, |words, eased| {
                    format!("{words} {eased}")
                }))
            });
            Ok((base.review.proposal(seq)?, base, effect))
        };
        cx.spawn(
            "Working out its effect",
            work,
            |screen: &mut Self, (proposal, base, effect): (_, Base, Result<_, _>), _| {
                let (study, trial) = (&base.what_if.study, &base.near);
                screen.tables.set(
                    [study.figures(trial, false), study.names(trial, false), study.sectors(trial)]
                        .into_iter()
                        .filter(|_| effect.is_ok()),
                );
                (screen.proposal, screen.base, screen.effect) = (proposal, base, Some(effect));
            },
        );
    }
}
