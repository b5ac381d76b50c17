//! A review with all that its screens show, worked out away from the drawing thread.

use std::sync::Arc;

use crate::desk::{Desk, Review};
use crate::report::{self, Alternative, Note, RoundView};
use crate::review::{Checked, Kind, Permission, Record, Status, Turn};
use crate::sheet::Sheet;
use crate::step::Step;
use crate::tables::findings_sheet;
use crate::tui::{Context, Problem};

#[derive(Clone)]
pub struct Loaded {
    pub review: Review,
    /// One for each step.
    pub pages: Arc<[Page]>,
    pub findings: Arc<[Checked]>,
    /// Whoever it was loaded for.
    pub member: String,
    /// Whether it shows the past, which nobody can act on.
    pub is_past: bool,
    may_decide: bool,
}

pub struct Page {
    pub headline: String,
    pub notes: Vec<Note>,
    pub sheets: Vec<Arc<Sheet>>,
    pub opens_at: usize,
    pub rounds: Vec<RoundView>,
    /// The step's own, and on Final every step's.
    pub alternatives: Vec<Alternative>,
}

impl Loaded {
    pub fn new(desk: &Desk, review: Review, is_past: bool) -> Self {
        let (findings, alternatives) =
            rayon::join(|| review.findings(), || report::alternatives(&review.trace));
        let findings: Arc<[Checked]> = findings.into();
        let page = |step| {
            let view = report::step(&review.trace, step);
            let listed =
                (step == Step::Data && !findings.is_empty()).then(|| findings_sheet(&findings));
            let sheets = listed.into_iter().chain(view.sheets).map(Arc::new).collect();
            let is_here = |found: &&Alternative| [found.step, Step::Final].contains(&step);
            Page {
                opens_at: view.opens_at,
                alternatives: alternatives.iter().filter(is_here).cloned().collect(),
                headline: view.headline,
                notes: view.notes,
                sheets,
                rounds: report::rounds(&review.trace, step),
            }
        };
        let pages = Step::ALL.map(page).into();
        Self::with_pages(desk, pages, findings, review, is_past)
    }

    fn with_pages(
        desk: &Desk,
        pages: Arc<[Page]>,
        findings: Arc<[Checked]>,
        review: Review,
        is_past: bool,
    ) -> Self {
        let member = desk.author(&review.committee).to_owned();
        let may_decide =
            desk.role(&review.committee).is_some_and(|role| role.may(Permission::Decide))
                && !review.state.recused.contains(&member);
        Self { review, pages, findings, member, is_past, may_decide }
    }

    /// As it stands now.
    pub fn again(&self, desk: &Desk) -> Result<Self, Problem> {
        Ok(self.moved_on(desk, desk.reload(&self.review)?))
    }

    /// The pages are kept unless something was recorded that could change them.
    pub fn moved_on(&self, desk: &Desk, review: Review) -> Self {
        let leaves_pages = |record: &Record| {
            use Kind::{Approve, Comment, Dissent, Export, Recuse, Seal};
            matches!(record.event.kind(), Approve | Seal | Dissent | Recuse | Comment | Export)
        };
        let added = review.records.strip_prefix(&*self.review.records);
        if added.is_some_and(|added| added.iter().all(leaves_pages)) {
            Self::with_pages(desk, self.pages.clone(), self.findings.clone(), review, false)
        } else {
            Self::new(desk, review, false)
        }
    }

    pub fn page(&self, step: Step) -> &Page {
        &self.pages[step as usize]
    }

    pub fn turn(&self, step: Step) -> Turn {
        self.review.state.turn(&self.member, step, &self.review.committee)
    }

    pub fn is_open(&self) -> bool {
        self.review.state.status == Status::Open && !self.is_past
    }

    /// Whether the footer should offer decisions. Their keys answer anyway, to say why not.
    pub fn may_decide(&self) -> bool {
        self.may_decide && self.is_open()
    }

    pub fn permit(&self, kind: Kind, cx: &Context) -> Result<(), Problem> {
        cx.permit(kind.permission())?;
        Ok(self.review.state.permit(cx.desk.author(&cx.committee), kind)?)
    }

    pub fn dates(&self) -> String {
        let [reference, effective] =
            [self.review.trace.dates.reference, self.review.trace.dates.effective]
                .map(|date| date.format("%-d %b"));
        format!("data as of {reference} · effective {effective}")
    }

    /// "S&P 500 Momentum · Sep 2024".
    pub fn title(&self) -> String {
        format!("{} · {}", self.review.trace.rulebook.name, self.review.state.name.label())
    }
}
