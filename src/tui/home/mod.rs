//! Home: the reviews in progress, and the indices with their next dates.

mod glances;
mod listing;
mod opening;

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::take_top;
use super::review::ReviewScreen;
use super::widgets::{Table, TableClick};
use super::{
    Action, Canvas, Context, Heading, Input, Offer, Problem, Screen, prose, record, theme,
};
use crate::desk::{Desk, Home, IndexSummary};
use crate::progress::Progress;
use crate::review::{ReviewSummary, Stage};

/// Makes the demo's store if need be, and gives a desk at it.
pub type OpenDemo = Arc<dyn Fn(&Progress) -> Result<Desk, String> + Send + Sync>;

const NO_INDICES: &str = "No rulebook has its parent universe or its fields in this data. \
                          Press n to try one and see what it needs.";

/// It leaves room for a review's figures in a window of 80 columns.
const NARROWEST_NAME: usize = 18;

pub struct HomeScreen {
    /// None until it has been read.
    home: Option<Result<Home, Problem>>,
    demo: Option<OpenDemo>,
    reviews: Table,
    indices: Table,
    on_reviews: bool,
    glances: listing::Glances,
    /// How often the store has been read. Figures from an earlier reading are dropped.
    readings: u64,
}

impl HomeScreen {
    pub fn new(demo: Option<OpenDemo>) -> Self {
        let (mut reviews, mut indices) = (Table::default(), Table::default());
        indices.when_empty = NO_INDICES.into();
        reviews.keeps_names_distinct = true;
        reviews.narrowest_name = Some(NARROWEST_NAME);
        indices.keeps_names_distinct = true;
        Self {
            home: None,
            demo,
            reviews,
            indices,
            on_reviews: true,
            glances: Default::default(),
            readings: 0,
        }
    }

    /// If it holds any data.
    fn home(&self) -> Option<&Home> {
        self.home.as_ref()?.as_ref().ok().filter(|home| home.data_version.is_some())
    }

    fn review(&self) -> Option<&ReviewSummary> {
        self.home()?.reviews.get(self.reviews.selected_index().filter(|_| self.on_reviews)?)
    }

    /// The selected one, or that of the selected review.
    fn index(&self) -> Option<&IndexSummary> {
        let indices = &self.home()?.indices;
        match self.review() {
            Some(review) => indices.iter().find(|index| index.id == review.name.index),
            None => indices.get(self.indices.selected_index()?),
        }
    }

    fn take(&mut self, home: Home, cx: &mut Context) {
        let resumed = cx.bookmark.place.clone().filter(|_| self.home.is_none());
        if let Some(place) =
            resumed.filter(|place| home.reviews.iter().any(|review| review.name == place.review))
        {
            let draft = cx.bookmark.draft.borrow().as_ref().map(|draft| {
                format!(" What you typed for “{}” is kept: choose that again.", draft.form)
            });
            cx.say(format!(
                "Resumed where you left off. Esc goes to Home.{}",
                draft.unwrap_or_default()
            ));
            cx.open(ReviewScreen::resume(place));
        }
        let selected = self.review().map(|review| review.name.clone());
        self.on_reviews =
            !home.reviews.is_empty() && (self.on_reviews || self.reviews.sheet().rows.is_empty());
        self.reviews.set(listing::reviews(&home, &self.glances));
        self.reviews.select_index(
            home.reviews
                .iter()
                .position(|review| Some(&review.name) == selected.as_ref())
                .unwrap_or(0),
        );
        self.indices.set(listing::indices(&home));
        self.home = Some(Ok(home));
        self.recheck_glances(cx);
    }

    fn open(&self, cx: &mut Context) {
        let in_progress = |index: &IndexSummary| {
            self.home()?.reviews.iter().find(|review| {
                review.name.index == index.id && matches!(review.stage, Stage::Open { .. })
            })
        };
        match (self.review().or(self.index().and_then(in_progress)), self.index()) {
            (Some(review), _) => cx.open(ReviewScreen::new(review.name.clone())),
            (None, Some(index)) => cx.try_open(opening::form(&index.id, Some(index), cx)),
            (None, None) => {}
        }
    }

    fn enter_demo(&self, cx: &mut Context) {
        let Some(open) = self.demo.clone() else { return };
        cx.spawn(
            "Making the demo",
            move |progress| open(progress).map_err(Problem::new),
            |screen: &mut Self, desk, cx| {
                *screen = Self::new(None);
                cx.change_session(|session| session.enter_demo(desk));
            },
        );
    }

    fn draw_tables(&mut self, canvas: &mut Canvas, mut area: Rect) {
        (self.reviews.is_resting, self.indices.is_resting) = (!self.on_reviews, self.on_reviews);
        take_top(&mut area, 1);
        for end in self.home().into_iter().flat_map(|home| &home.calendar_ends) {
            let warning = format!(
                "{end}. Later dates are provisional, and no review is sealed on them \
                 until you import the closures that follow."
            );
            let width = usize::from(area.width);
            canvas.lines(&mut area, prose::paragraph(&warning, width, theme::ATTENTION));
        }
        let reviews = self.reviews.sheet().rows.len();
        if reviews > 0 {
            let height = (reviews + 3).min(usize::from(area.height) / 2);
            let mut upper = take_top(&mut area, height);
            canvas.section(&mut upper, "Reviews");
            self.reviews.draw(canvas, upper);
        }
        canvas.section(&mut area, "Indices");
        self.indices.draw(canvas, area);
    }

    fn draw_welcome(&self, canvas: &mut Canvas, mut area: Rect) {
        let width = usize::from(area.width).min(66);
        area.x += (area.width - width as u16) / 2;
        let above = usize::from(area.height) / 5;
        take_top(&mut area, above);
        let pitch = "Take an index reconstitution from data to final weights, \
                     with every decision explained and signed.";
        canvas.line(&mut area, Span::styled("Welcome to indexdesk", theme::STRONG));
        canvas.lines(&mut area, prose::paragraph(pitch, width, theme::MUTED));
        canvas.lines(
            &mut area,
            [Line::default(), Line::raw("This store holds no data yet."), Line::default()],
        );
        for offer in self.offers().into_iter().filter(|offer| offer.in_footer) {
            let key = Span::styled(
                format!("  {:<4}", offer.action.keys().next().unwrap_or(":")),
                theme::KEY,
            );
            canvas.button(Rect { height: 1, ..area }, offer.action, 0);
            canvas.lines(
                &mut area,
                prose::labelled(key, offer.action.binding().help, width, theme::PLAIN),
            );
        }
        let scripts = "From a shell, `indexdesk import FOLDER` loads your own files.";
        take_top(&mut area, 1);
        canvas.lines(&mut area, prose::paragraph(scripts, width, theme::MUTED));
    }
}

impl Screen for HomeScreen {
    fn heading(&self) -> Heading {
        let detail = self.home().map(|home| match home.data_to {
            Some(last) => format!("prices to {}", last.format("%-d %b %Y")),
            None => "no prices".into(),
        });
        let title = if self.demo.is_none() { "Demo: a fictional market" } else { "Home" };
        Heading::new(title).detail(detail.unwrap_or_default())
    }

    fn offers(&self) -> Vec<Offer> {
        let mut offers = Vec::new();
        if self.home().is_some() {
            offers.extend(self.index().map(|_| Action::Open.shown()));
            offers.push(Action::NewReview.shown());
            offers.extend(
                self.index().into_iter().flat_map(|_| super::index::ACTIONS.map(Action::shown)),
            );
            offers.extend([Action::Down, Action::Up, Action::NextTable].map(Action::quiet));
            offers.extend(record::ACTIONS.map(Action::shown));
            offers.push(Action::NewIndex.shown());
        }
        offers.extend(
            self.demo
                .as_ref()
                .map(|_| Offer { in_footer: self.home().is_none(), ..Action::Demo.shown() }),
        );
        offers.push(Action::Import.shown());
        offers
    }

    fn act(&mut self, action: Action, cx: &mut Context) {
        let has_both =
            !self.reviews.sheet().rows.is_empty() && !self.indices.sheet().rows.is_empty();
        match action {
            Action::Open => self.open(cx),
            Action::NewReview => opening::choose_rulebook(self.home(), self.index(), cx),
            Action::Maintenance | Action::Performance => {
                if let Some(index) = self.index() {
                    super::index::act(action, &index.id, index.last_sealed.is_some(), cx);
                }
            }
            Action::NewIndex => {
                super::writing::start(self.home().and_then(|home| home.data_to), cx);
            }
            Action::Demo => self.enter_demo(cx),
            Action::Import => cx.open(super::import::Picker::here()),
            Action::NextTable => self.on_reviews ^= has_both,
            // The cursor runs on from one table into the other.
            Action::Down | Action::Up => {
                let Some(table) = self.table() else { return };
                let before = table.selected_index();
                table.act(action, cx);
                if table.selected_index() == before && has_both {
                    self.on_reviews = action == Action::Up;
                }
                self.fill_glances(cx);
            }
            _ => record::act(action, cx),
        }
    }

    fn table(&mut self) -> Option<&mut Table> {
        self.home()?;
        Some(if self.on_reviews { &mut self.reviews } else { &mut self.indices })
    }

    fn input(&mut self, input: &Input, _: &mut Context) -> bool {
        let other = if self.on_reviews { &mut self.indices } else { &mut self.reviews };
        let Input::Click(at) = input else { return false };
        let moves_focus = other.click(*at) != TableClick::Elsewhere;
        self.on_reviews ^= moves_focus;
        moves_focus
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        match &self.home {
            None => canvas.empty(area, "Reading the store…"),
            Some(Err(problem)) => canvas.empty(area, &problem.to_string()),
            Some(Ok(home)) if home.data_version.is_none() => self.draw_welcome(canvas, area),
            Some(Ok(_)) => self.draw_tables(canvas, area),
        }
    }

    fn refresh(&mut self, cx: &mut Context) {
        let desk = cx.desk.clone();
        cx.spawn(
            "Reading the store",
            move |_| Ok(desk.home()),
            |screen: &mut Self, home, cx| match home {
                Ok(home) => screen.take(home, cx),
                Err(error) => screen.home = Some(Err(error.into())),
            },
        );
    }

    fn hint(&self) -> Option<&'static str> {
        matches!(self.review()?.stage, Stage::Open { .. })
            .then_some("A review is waiting for you. Press Enter to open it.")
    }
}
