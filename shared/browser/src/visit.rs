//! What we do with a page: wait until it is drawn, put its banner away, follow its list, or
//! pick a variant.

use std::time::Duration;

use bytes::Bytes;
use serde::Deserialize;
use serde_json::json;
use stocktake_fetch::{Failure, FailureKind};
use tokio::time::{Instant, sleep};
use url::Url;

use crate::{
    BrowserError, Drawing, Drawn, Impression, Pick, Picked, Trouble, tab::Tab, traffic::Traffic,
};

const POLL: Duration = Duration::from_millis(40);
/// Stillness after which a page with nothing under way counts as drawn.
const CALM: Duration = Duration::from_millis(80);
/// Long enough for a list that checks now and then whether its end is in view.
const BRIEF_PATIENCE: Duration = Duration::from_millis(700);
/// How long a page that looks finished, or has nothing we know, may keep us waiting.
const SHORT_PATIENCE: Duration = Duration::from_secs(3);
/// How long a page may keep us waiting for its price, or a list for its next part.
const LONG_PATIENCE: Duration = Duration::from_secs(10);
/// How long a step may take, however busy the page keeps.
const LONGEST_STEP: Duration = Duration::from_secs(30);
const MAX_LIST_STEPS: u32 = 2000;
/// Presses in a row that may bring nothing before a list counts as ended.
const MAX_DUDS: u32 = 4;
const MAX_BYTES: usize = 16 << 20;

/// What `watch.js` sees in the page.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Activity {
    loaded: bool,
    /// Changes to the document so far.
    changes: u64,
    /// Milliseconds since the last one.
    still_for: u64,
    /// Timers that this step set off and that are due soon.
    due_soon: u32,
    /// All timers and intervals that have yet to run.
    timers: u32,
    /// Distinct links seen so far.
    links: u32,
}

/// How a wait ended.
enum Rest {
    /// Nothing is under way that could change the page.
    Final,
    /// It is calm, but a timer or a request may yet change it.
    ForNow,
    /// It did not come to rest in time.
    Never,
}

pub(crate) struct Visit<'a> {
    tab: &'a Tab,
    drawing: &'a Drawing<'a>,
    traffic: &'a Traffic,
    deadline: Instant,
    step_began: Instant,
    activity: Activity,
    /// The last snapshot, with the number of changes that it shows.
    seen: Option<(u64, Bytes, Impression)>,
}

impl<'a> Visit<'a> {
    pub(crate) fn new(tab: &'a Tab, drawing: &'a Drawing<'a>, traffic: &'a Traffic) -> Self {
        let (step_began, activity) = (Instant::now(), Activity::default());
        let deadline = step_began + drawing.time;
        Self { tab, drawing, traffic, deadline, step_began, activity, seen: None }
    }

    pub(crate) async fn run(mut self) -> Result<Drawn, BrowserError> {
        self.tab.call("Page.navigate", json!({"url": self.drawing.url})).await?;
        self.step_began = Instant::now();
        let impression = self.await_content().await?;
        let (redirect, trouble) = self.findings();
        let mut drawn = Drawn { trouble, ..Drawn::default() };
        if impression != Impression::Product {
            drawn.redirect = redirect;
            if drawn.redirect.is_none() {
                drawn.cut_short = self.follow_list().await?;
            }
        }
        drawn.html = self.look().await?.0;
        Ok(drawn)
    }

    pub(crate) async fn pick(mut self, picks: &[Pick<'_>]) -> Result<Picked, BrowserError> {
        self.tab.call("Page.navigate", json!({"url": self.drawing.url})).await?;
        self.step_began = Instant::now();
        self.await_content().await?;
        // Without its own script, the page would show one price for every pick.
        let lasting = |trouble: &Trouble| trouble.is_own && trouble.failure.retryable;
        if let Some(trouble) = self.findings().1.filter(lasting) {
            return Ok(Picked::Failed(trouble.failure));
        }
        for (Pick { field, value, label }, after) in picks.iter().zip(1..) {
            if !self.act(&format!("pick(...{})", json!([field, value, label]))).await? {
                return Ok(Picked::NotOffered);
            }
            match self.findings() {
                (Some(to), _) => return Ok(Picked::Left { to, after }),
                (None, Some(trouble)) if trouble.is_own => {
                    return Ok(Picked::Failed(trouble.failure));
                }
                (None, _) => {}
            }
        }
        // Selecting an entry does not count as a change of the document.
        self.seen = None;
        Ok(Picked::Shown(self.look().await?.0))
    }

    async fn await_content(&mut self) -> Result<Impression, BrowserError> {
        let mut dismissed = false;
        loop {
            let rest = self.await_rest(SHORT_PATIENCE).await?;
            if !dismissed {
                self.traffic.state().may_reload = true;
                dismissed = self.tab.ask("dismissBanner()").await?.unwrap_or(false);
                if dismissed {
                    self.step_began = Instant::now();
                    continue;
                }
                self.traffic.state().may_reload = false;
            }
            let impression = self.look().await?.1;
            let patience = match (impression, rest) {
                (Impression::Product | Impression::List, _) | (_, Rest::Final) => Duration::ZERO,
                _ if self.traffic.state().navigation.is_some() => Duration::ZERO,
                (Impression::Unclear, Rest::ForNow) => SHORT_PATIENCE,
                (Impression::Unfinished, _) | (Impression::Unclear, Rest::Never) => LONG_PATIENCE,
            };
            if patience.is_zero() || self.has_waited(patience) {
                return Ok(impression);
            }
            sleep(POLL * 5).await;
        }
    }

    /// Scrolls and presses until no new links come. Says why, if it stops before that.
    async fn follow_list(&mut self) -> Result<Option<Failure>, BrowserError> {
        let mut duds = 0;
        for _ in 0..MAX_LIST_STEPS {
            if Instant::now() >= self.deadline {
                break;
            }
            let before = self.activity.links;
            let pressed = self.act("pressMore()").await?;
            if !pressed {
                self.act("scrollOn()").await?;
            }
            if self.activity.links > before {
                duds = 0;
                continue;
            }
            // Scrolling also sets off widgets of other sites, and those may fail.
            if let Some(trouble) = self.findings().1.filter(|trouble| trouble.is_own || pressed) {
                return Ok(Some(trouble.failure));
            }
            duds += 1;
            // Scrolling may have brought a button into being, so it takes two in a row.
            if duds >= if pressed { MAX_DUDS } else { 2 } {
                return Ok(None);
            }
        }
        let detail = "The list was still growing when the time for one page ran out.";
        let advice = "Give the shop a sitemap or numbered pages, or raise the rate.";
        let failure = Failure::new(FailureKind::Timeout, detail).advising(advice);
        Ok(Some(Failure { retryable: false, ..failure }))
    }

    /// Does something in the page and, if it was done, waits for what comes of it.
    async fn act(&mut self, action: &str) -> Result<bool, BrowserError> {
        self.traffic.next_step();
        self.step_began = Instant::now();
        let before = self.activity;
        if !self.tab.ask(action).await?.unwrap_or(false) {
            return Ok(false);
        }
        loop {
            let rest = self.await_rest(SHORT_PATIENCE).await?;
            let loading = self.traffic.state().loading > 0;
            let patience = match rest {
                _ if self.activity.links > before.links => return Ok(true),
                Rest::Final => return Ok(true),
                _ if loading => LONG_PATIENCE * 2,
                _ if self.activity.timers > before.timers => SHORT_PATIENCE * 2,
                Rest::ForNow | Rest::Never => BRIEF_PATIENCE,
            };
            if self.has_waited(patience) {
                if loading {
                    let detail = "What the page asked for next did not come in time.";
                    let failure = Failure::new(FailureKind::Timeout, detail);
                    self.traffic.state().trouble = Some(Trouble { failure, is_own: true });
                }
                return Ok(true);
            }
        }
    }

    async fn await_rest(&mut self, patience: Duration) -> Result<Rest, BrowserError> {
        loop {
            sleep(POLL).await;
            let activity: Option<Activity> = self.tab.ask("activity()").await?;
            if activity.is_some_and(|now| now.links > self.activity.links) {
                self.traffic.was_fruitful();
            }
            self.activity = activity.unwrap_or(Activity { loaded: false, ..self.activity });
            let Activity { loaded, still_for, due_soon, timers, .. } = self.activity;
            let (loading, open, navigated) = {
                let traffic = self.traffic.state();
                (traffic.loading, traffic.open, traffic.navigation.is_some())
            };
            let still = Duration::from_millis(still_for).min(self.since_progress());
            if (loaded || navigated) && loading == 0 && due_soon == 0 && still >= CALM {
                return Ok(if timers == 0 && open == 0 { Rest::Final } else { Rest::ForNow });
            }
            if self.has_waited(patience) {
                return Ok(Rest::Never);
            }
        }
    }

    /// The time since the step began or a request last moved.
    fn since_progress(&self) -> Duration {
        self.traffic.state().moved_at.unwrap_or(self.step_began).max(self.step_began).elapsed()
    }

    /// The time that we ourselves hold a request back does not count against the page.
    fn has_waited(&self, patience: Duration) -> bool {
        let held =
            if self.traffic.state().loading > 0 { self.drawing.pace } else { Duration::ZERO };
        self.since_progress() >= patience + held
            || self.step_began.elapsed() >= LONGEST_STEP + self.drawing.pace * 30
            || Instant::now() >= self.deadline
    }

    /// Where the page tried to go in this step, and what it asked for in vain.
    fn findings(&self) -> (Option<Url>, Option<Trouble>) {
        let mut traffic = self.traffic.state();
        (traffic.navigation.take(), traffic.trouble.take())
    }

    /// The document as it is now, and what it amounts to.
    async fn look(&mut self) -> Result<(Bytes, Impression), BrowserError> {
        if let Some((changes, html, impression)) = &self.seen
            && *changes == self.activity.changes
        {
            return Ok((html.clone(), *impression));
        }
        let html: Option<String> = self.tab.ask(&format!("snapshot({MAX_BYTES})")).await?;
        let html = Bytes::from(html.ok_or(BrowserError::Hung)?);
        if html.len() >= MAX_BYTES {
            return Err(BrowserError::TooLarge);
        }
        let impression = (self.drawing.judge)(html.clone()).await;
        self.seen = Some((self.activity.changes, html.clone(), impression));
        Ok((html, impression))
    }
}
