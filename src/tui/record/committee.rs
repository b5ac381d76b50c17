//! Who sits on the committee and how it decides. Every change is a signed decision.

use ratatui::layout::Rect;
use ratatui::text::Span;

use crate::desk::{Desk, DeskError, NewKey, Receipt};
use crate::review::{Change, Committee, Permission, Role};
use crate::sheet::Unit;
use crate::step::Step;
use crate::text;
use crate::tui::canvas::take_top;
use crate::tui::dialogs::{Field, Form, typed_path};
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};

const ROLES: [Role; 4] = [Role::Member, Role::Chair, Role::Analyst, Role::Compliance];
const ROLES_HINT: &str = "Chairs and members decide, and chairs change the committee. An analyst explores and proposes. Compliance reads, comments and verifies.";
const EVERY_STEP: &str = "every step";

type Write = Box<dyn FnOnce(&Desk, &str) -> Result<Receipt, DeskError> + Send>;

#[derive(Default)]
pub struct CommitteeScreen {
    committee: Committee,
    is_chair: bool,
    table: Table,
}

/// The fields are followed by one for a reason. `write` reads the answers, and gives the write to make with it.
fn form(
    title: String,
    fields: impl Into<Vec<Field>>,
    write: impl Fn(&[String]) -> Result<Write, Problem> + 'static,
) -> Form {
    let mut fields = fields.into();
    fields.push(Field::reason().optional());
    Form::new(title, "record", fields, move |answers, cx| {
        let (desk, write, reason) =
            (cx.desk.clone(), write(answers)?, answers.last().cloned().unwrap_or_default());
        cx.save_then(
            "Recording",
            move |_| Ok(write(&desk, &reason)?),
            |receipt, cx| {
                cx.close();
                cx.say(receipt.message);
            },
        );
        Ok(())
    })
}

fn changing(change: Change) -> Write {
    Box::new(move |desk, reason| desk.change_committee(change, reason))
}

fn key_fields() -> [Field; 3] {
    [
        Field::text("Key file", "")
            .optional()
            .hint("Their own OpenSSH Ed25519 key, either half. Leave it empty to have one made."),
        Field::secret("Passphrase")
            .optional()
            .hint("For a key that is made here. Leave it empty for none."),
        Field::secret("Again").optional(),
    ]
}

fn new_key(answers: &[String]) -> Result<NewKey, Problem> {
    match answers {
        [_, first, again, ..] if first != again => Err(Problem::new("the two passphrases differ.")),
        [file, passphrase, ..] if file.is_empty() => Ok(NewKey::Made {
            passphrase: Some(passphrase.clone()).filter(|typed| !typed.is_empty()),
        }),
        [file, passphrase, ..] if passphrase.is_empty() => Ok(NewKey::File(typed_path(file)?)),
        _ => Err(Problem::new("a key of their own has its passphrase already: leave that empty.")),
    }
}

fn role_field(now: Role) -> Field {
    Field::choice(
        "Role",
        ROLES.map(Role::name),
        ROLES.iter().position(|role| *role == now).unwrap_or(0),
    )
    .hint(ROLES_HINT)
}

impl CommitteeScreen {
    fn change(&self, action: Action, cx: &Context) -> Result<Form, Problem> {
        let name = self.table.cell("name").map(|name| name.show(Unit::Text)).unwrap_or_default();
        let is_own_key = action == Action::ChangeKey && name == cx.desk.author(&cx.committee);
        cx.permit(if is_own_key { Permission::Attend } else { Permission::Govern })?;
        Ok(match action {
            Action::AddMember => {
                let fields: Vec<Field> = [Field::text("Name", ""), role_field(Role::Member)]
                    .into_iter()
                    .chain(key_fields())
                    .collect();
                form("Add a member".into(), fields, |answers| {
                    let (name, role, key) = (
                        answers[0].clone(),
                        answers[1].parse().map_err(Problem::new)?,
                        new_key(&answers[2..])?,
                    );
                    Ok(Box::new(move |desk, reason| desk.add_member(&name, role, &key, reason)))
                })
            }
            Action::ChangeKey => {
                form(format!("Change {name}'s key"), key_fields(), move |answers| {
                    let (name, key) = (name.clone(), new_key(answers)?);
                    Ok(Box::new(move |desk, reason| desk.change_key(&name, &key, reason)))
                })
            }
            Action::ChangeRole => form(
                format!("Change {name}'s role"),
                [role_field(self.committee.member(&name)?.role)],
                move |answers| {
                    Ok(changing(Change::Role {
                        name: name.clone(),
                        role: answers[0].parse().map_err(Problem::new)?,
                    }))
                },
            ),
            Action::RemoveMember => form(format!("Remove {name}"), [], move |_| {
                Ok(changing(Change::Remove { name: name.clone() }))
            })
            .intro("Their records stay in the log, and still verify."),
            Action::Quorum => {
                let counts =
                    (1..=self.committee.voters().count().max(1)).map(|count| count.to_string());
                let steps = Field::choice(
                    "Step",
                    std::iter::once(EVERY_STEP).chain(Step::ALL.map(Step::title)),
                    0,
                );
                let fields = [
                    steps,
                    Field::choice("Approvals", counts, self.committee.quorum(Step::Final) - 1),
                ];
                form("Change the quorum".into(), fields, |answers| {
                    Ok(changing(Change::Quorum {
                        step: answers[0].parse().ok(),
                        approvals: answers[1].parse()?,
                    }))
                })
            }
            _ => {
                let required = !self.committee.seconding;
                form(prose::sentence(&Change::Seconding { required }.to_string()), [], move |_| {
                    Ok(changing(Change::Seconding { required }))
                })
            }
        })
    }

    fn quorum_words(&self) -> String {
        let quorums = Step::ALL.map(|step| self.committee.quorum(step));
        if quorums.iter().all(|quorum| *quorum == quorums[0]) {
            return format!("{} for each step", text::count(quorums[0], "approval"));
        }
        Step::ALL.map(|step| format!("{} {}", step.title(), self.committee.quorum(step))).join(", ")
    }
}

impl Screen for CommitteeScreen {
    fn heading(&self) -> Heading {
        Heading::new("The committee")
    }

    fn offers(&self) -> Vec<Offer> {
        let governing = [
            Action::AddMember,
            Action::ChangeRole,
            Action::Quorum,
            Action::Seconding,
            Action::RemoveMember,
        ];
        let governing =
            governing.map(|action| Offer { in_footer: self.is_chair, ..action.shown() });
        governing.into_iter().chain([Action::ChangeKey.shown(), Action::SignIn.shown()]).collect()
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        if action == Action::SignIn {
            super::act(action, cx)
        } else {
            cx.try_open(self.change(action, cx))
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        Some(&mut self.table)
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let seconding = if self.committee.seconding {
            "take effect when a second member agrees"
        } else {
            "take effect at once"
        };
        let width = usize::from(area.width);
        take_top(&mut area, 1);
        for (label, words) in [
            ("Quorum", self.quorum_words().as_str()),
            ("Overrides", seconding),
            ("Roles", ROLES_HINT),
        ] {
            canvas.lines(
                &mut area,
                prose::labelled(
                    Span::styled(format!("{label:<11}"), theme::MUTED),
                    words,
                    width,
                    theme::PLAIN,
                ),
            );
        }
        take_top(&mut area, 1);
        canvas.section(&mut area, "Members");
        self.table.draw(canvas, area);
    }

    fn refresh(&mut self, cx: &mut Context) {
        let desk = cx.desk.clone();
        let work = move |_: &_| {
            Ok(desk.committee().map(|committee| (desk.members(&committee), committee))?)
        };
        cx.spawn("Reading the committee", work, |screen: &mut Self, (members, committee), cx| {
            screen.is_chair = cx.desk.role(&committee) == Some(Role::Chair);
            screen.committee = committee;
            screen.table.set(members);
        });
    }
}
