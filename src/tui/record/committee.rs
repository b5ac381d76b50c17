//! Who sits on the committee and how it decides. Every change is a signed decision.

use std::path::PathBuf;

use ratatui::layout::Rect;
use ratatui::text::Span;

use crate::desk::{Desk, DeskError, NewKey, Receipt};
use crate::review::{Change, Committee, Permission, Role};
use crate::sheet::Unit;
use crate::step::Step;
use crate::text;
use crate::tui::canvas::take_top;
use crate::tui::dialogs::{Field, Form, Questions, Typed, typed_path};
use crate::tui::widgets::Table;
use crate::tui::{Action, Canvas, Context, Heading, Offer, Problem, Screen, prose, theme};

const ROLES: [Role; 4] = [Role::Member, Role::Chair, Role::Analyst, Role::Compliance];
const ROLES_HINT: &str = "Chairs and members decide, and chairs change the committee. An analyst \
         explores and proposes. Compliance reads, comments and verifies.";

type Write = Box<dyn FnOnce(&Desk, &str) -> Result<Receipt, DeskError> + Send>;

#[derive(Default)]
pub struct CommitteeScreen {
    committee: Committee,
    is_chair: bool,
    table: Table,
}

/// The fields are followed by one for a reason. `write` reads the answers, and gives the write to make with it.
fn form<Q: Questions>(
    title: String,
    questions: Q,
    write: impl Fn(Q::Answers) -> Result<Write, Problem> + 'static,
) -> Form {
    let questions = (questions, Field::reason().optional());
    Form::new(title, "record", questions, move |(answers, reason), cx| {
        let (desk, write) = (cx.desk.clone(), write(answers)?);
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

/// A key file, a passphrase, and the passphrase again.
type KeyAnswers = (Option<PathBuf>, Option<String>, Option<String>);

fn key_fields() -> impl Questions<Answers = KeyAnswers> {
    (
        Field::text("Key file", "")
            .hint("Their own OpenSSH Ed25519 key, either half. Leave it empty to have one made.")
            .read_if_given(typed_path),
        Field::secret("Passphrase")
            .hint("For a key that is made here. Leave it empty for none.")
            .if_given(),
        Field::secret("Again").if_given(),
    )
}

fn new_key((file, passphrase, again): KeyAnswers) -> Result<NewKey, Problem> {
    if passphrase != again {
        return Err(Problem::new("the two passphrases differ."));
    }
    match (file, passphrase) {
        (None, passphrase) => Ok(NewKey::Made { passphrase }),
        (Some(file), None) => Ok(NewKey::File(file)),
        (Some(_), Some(_)) => {
            Err(Problem::new("a key of their own has its passphrase already: leave that empty."))
        }
    }
}

fn role_field(now: Role) -> Typed<Role> {
    Field::one_of("Role", ROLES.map(|role| (role.name(), role)), &now).hint(ROLES_HINT)
}

impl CommitteeScreen {
    fn change(&self, action: Action, cx: &Context) -> Result<Form, Problem> {
        let name = self.table.cell("name").map(|name| name.show(Unit::Text)).unwrap_or_default();
        let is_own_key = action == Action::ChangeKey && name == cx.desk.author(&cx.committee);
        cx.permit(if is_own_key { Permission::Attend } else { Permission::Govern })?;
        Ok(match action {
            Action::AddMember => {
                let fields = (Field::text("Name", ""), role_field(Role::Member), key_fields());
                form("Add a member".into(), fields, |(name, role, key)| {
                    let key = new_key(key)?;
                    Ok(Box::new(move |desk, reason| desk.add_member(&name, role, &key, reason)))
                })
            }
            Action::ChangeKey => form(format!("Change {name}'s key"), key_fields(), move |key| {
                let (name, key) = (name.clone(), new_key(key)?);
                Ok(Box::new(move |desk, reason| desk.change_key(&name, &key, reason)))
            }),
            Action::ChangeRole => {
                let field = role_field(self.committee.member(&name)?.role);
                form(format!("Change {name}'s role"), field, move |role| {
                    Ok(changing(Change::Role { name: name.clone(), role }))
                })
            }
            Action::RemoveMember => form(format!("Remove {name}"), (), move |()| {
                Ok(changing(Change::Remove { name: name.clone() }))
            })
            .intro("Their records stay in the log, and still verify."),
            Action::Quorum => {
                let steps = Step::ALL.map(|step| (step.title(), Some(step)));
                let most = self.committee.voters().count().max(1);
                let counts = (1..=most).map(|count| (count.to_string(), count));
                let fields = (
                    Field::one_of("Step", [("every step", None)].into_iter().chain(steps), &None),
                    Field::one_of("Approvals", counts, &self.committee.quorum(Step::Final)),
                );
                form("Change the quorum".into(), fields, |(step, approvals)| {
                    Ok(changing(Change::Quorum { step, approvals }))
                })
            }
            _ => {
                let change = Change::Seconding { required: !self.committee.seconding };
                let title = prose::sentence(&change.to_string());
                form(title, (), move |()| Ok(changing(change.clone())))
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
            super::act(action, cx);
        } else {
            cx.try_open(self.change(action, cx));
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
