//! Reads the variants that a product's page does not tell: by asking for each choice, or else by
//! picking it in a browser.
//!
//! `survey` decides what to ask next and what the answers amount to, `get` and `pick` fetch one
//! answer, `answers` keeps them, and `habits` remembers whether the shop heeds such requests.

mod answers;
mod get;
mod habits;
mod pick;
mod survey;

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use http::header;
use jiff::Timestamp;
use stocktake_catalog::Offer;
use stocktake_extract::{Choice, Choices, Coverage, Page};
use stocktake_frontier::PageKey;
use stocktake_pipeline::{
    leased_host::LeasedHost, request::Request, retry::Setback, state::CrawlState,
};
use stocktake_ports::Result;

use self::{
    answers::{Answer, Answers, Recent},
    habits::{Habit, Habits},
    survey::{Outcome, Step, Survey},
};
use super::{Pages, fetched::Fetched};

/// What a turn needs after the last answer, to keep the answers and to write down its results.
const RESERVE: Duration = Duration::from_secs(15);

/// What a turn knows about asking for choices.
pub(super) struct ChoiceState {
    habits: Mutex<Habits>,
    /// Held for each request until it is known whether the shop heeds them.
    trial: tokio::sync::Mutex<()>,
    recent: Recent,
    opened_at: Timestamp,
}

impl ChoiceState {
    pub(super) fn open(state: &CrawlState, now: Timestamp) -> Result<Self> {
        Ok(Self {
            habits: Mutex::new(state.notes.recall()?),
            trial: tokio::sync::Mutex::default(),
            recent: Recent::default(),
            opened_at: now,
        })
    }

    /// Leaves what was learned for the crawl's next turns.
    pub(super) fn store(&self, state: &mut CrawlState) -> Result<()> {
        let mut habits = self.habits();
        if habits.take_news() {
            state.notes.remember(&*habits)?;
        }
        Ok(())
    }

    fn habits(&self) -> MutexGuard<'_, Habits> {
        self.habits.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Whether a page is done with.
pub(super) enum Progress {
    Done,
    /// The render stage has to take it.
    NeedsBrowser,
}

/// How a choice is put to the shop.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Means {
    Get,
    Browser,
}

/// The page whose choices are being read.
#[derive(Clone, Copy)]
struct Product<'a> {
    request: &'a Request,
    leased_host: &'a LeasedHost,
    fetched: &'a Fetched,
    choices: &'a Choices,
}

/// Whether the shop may have more to say about a page's variants than the page does.
pub(super) fn has_open_choices(page: &Page) -> bool {
    page.choices
        .as_ref()
        .is_some_and(|it| matches!(it.coverage, Coverage::Assumed | Coverage::Unread))
}

impl Pages {
    /// Replaces a page's offers with the variants that the shop shows for its choices.
    pub(super) async fn read_choices(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
        fetched: &mut Fetched,
    ) -> Result<Progress, Setback> {
        if !has_open_choices(&fetched.page) || fetched.failure.is_some() {
            return Ok(Progress::Done);
        }
        let Some(choices) = fetched.page.choices.clone() else { return Ok(Progress::Done) };
        // The choices of a translation would be asked of the original, and seem to be ignored.
        if self.market.differs(&fetched.page.market)
            && PageKey::of(&request.url) != PageKey::of(&choices.address)
        {
            return Ok(Progress::Done);
        }
        let product = Product { request, leased_host, fetched, choices: &choices };
        let mut outcome = Outcome::Ignored;
        // A page that a script draws shows nothing as it is served.
        if !fetched.is_drawn {
            outcome = self.survey(product, Means::Get).await?;
        }
        if matches!(outcome, Outcome::Ignored) {
            if choices.coverage == Coverage::Assumed {
                return Ok(Progress::Done);
            }
            if self.browser.is_some() {
                if !self.tools.draws {
                    return Ok(Progress::NeedsBrowser);
                }
                outcome = self.survey(product, Means::Browser).await?;
            }
        }
        fetched.is_doubtful |= matches!(outcome, Outcome::Ignored | Outcome::Partial(..));
        fetched.page.offers = self.offers_of(outcome, &choices);
        // An answer of 304 for this page would say nothing about the other choices.
        fetched.response.headers.remove(header::ETAG);
        fetched.response.headers.remove(header::LAST_MODIFIED);
        Ok(Progress::Done)
    }

    fn offers_of(&self, outcome: Outcome, choices: &Choices) -> Vec<Offer> {
        match outcome {
            Outcome::Whole(variants) => variants,
            Outcome::TooMany => vec![choices.too_many()],
            Outcome::Partial(mut variants, reason) => match variants.first_mut() {
                Some(shown) => {
                    shown.notes.push(choices.unread_note(&reason));
                    variants
                }
                None => vec![choices.unread(&reason)],
            },
            Outcome::Ignored if self.browser.is_some() => {
                vec![choices.unread("Neither asking for a choice nor picking it shows its price.")]
            }
            Outcome::Ignored => vec![choices.unread(
                "The page cannot be asked for a choice, and there is no browser to pick one in.",
            )],
        }
    }

    /// Asks until the variants are known. If the turn ends first, the answers so far are kept.
    async fn survey(&self, product: Product<'_>, means: Means) -> Result<Outcome, Setback> {
        if means == Means::Get && self.choices.habits().of(product.choices) == Habit::Ignores {
            return Ok(Outcome::Ignored);
        }
        let key = Answers::key(&self.job, product.choices, means);
        let shared = self.choices.recent.of(&key);
        let mut answers = shared.lock().await;
        if answers.is_empty() {
            *answers = self.job.ports().load_document(&key).await?.unwrap_or_default();
        }
        let outcome = self.ask_all(product, means, &mut answers).await;
        if matches!(outcome, Err(Setback::Later(_))) && !answers.is_empty() {
            self.job.ports().save_document(&key, &*answers).await?;
        }
        outcome
    }

    async fn ask_all(
        &self,
        product: Product<'_>,
        means: Means,
        answers: &mut Answers,
    ) -> Result<Outcome, Setback> {
        let choices = product.choices;
        let is_at_address = PageKey::of(&product.request.url) == PageKey::of(&choices.address);
        let mut has_asked = false;
        loop {
            let mut trial = None;
            if means == Means::Get && self.choices.habits().of(choices) == Habit::Unknown {
                trial = Some(self.choices.trial.lock().await);
            }
            let habit = match means {
                Means::Get => self.choices.habits().of(choices),
                Means::Browser => Habit::Heeds,
            };
            let survey = Survey { page: choices, answers, means, habit, is_at_address };
            let picks = match survey.next_step() {
                Step::Ask(picks) => picks,
                Step::End(outcome) => return Ok(outcome),
            };
            let picks: Vec<&Choice> = picks.iter().collect();
            self.check_time(product.leased_host, has_asked)?;
            has_asked = true;
            let max_pages = self.job.crawl.settings.max_pages;
            let answer = if self.choices.habits().spend(max_pages) {
                match means {
                    Means::Get => self.get_choice(product, &picks, answers).await?,
                    Means::Browser => self.pick_choice(product, &picks).await?,
                }
            } else {
                Answer::Failed(format!(
                    "The crawl has asked for {max_pages} choices, which is its limit on pages."
                ))
            };
            answers.insert(&picks, answer);
            self.choices.recent.count_answer();
            if trial.is_some() {
                let survey = Survey { page: choices, answers, means, habit, is_at_address };
                let mut habits = self.choices.habits();
                if survey.proves_heeding() {
                    habits.note_heeded(choices);
                } else if survey.is_miss(&picks) {
                    habits.note_miss(choices);
                }
            }
        }
    }

    /// Leaves the rest to the next turn when this one is about to end. A turn that has only begun
    /// makes one request, so that even short turns come to an end of the choices.
    fn check_time(&self, leased_host: &LeasedHost, has_asked: bool) -> Result<(), Setback> {
        let clock = self.job.ports().clock;
        let is_late = clock.until(self.job.deadline) < leased_host.page_timeout() + RESERVE;
        if is_late && (has_asked || clock.since(self.choices.opened_at) > RESERVE) {
            return Err(Setback::Later(clock.now()));
        }
        Ok(())
    }
}
