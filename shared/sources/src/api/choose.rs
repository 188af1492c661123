//! Recognises the platform and takes the first of its APIs that gives good offers.

use std::sync::Arc;

use http::HeaderMap;
use stocktake_catalog::Advice;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::{Rules, Scope};
use stocktake_pipeline::{
    job::CrawlJob,
    retry::Setback,
    state::CrawlState,
    visitor::{Arrival, Visitor},
};
use stocktake_platforms::{Platform, Session, StartPage, Survey};
use stocktake_ports::Error;
use stocktake_records::{
    harvest::{PassedOver, Plan, SourceKind},
    settings::SourceChoice,
};
use url::Url;

use super::{
    directory::Directory,
    keyring::Keyring,
    probe::{Probe, Probed},
    witness::Objection,
};

/// The signs from which a platform counts as known. One may be a borrowed image or a widget.
const SURE: usize = 2;
const NO_KEYS: &str = "The shop is not connected to its platform.";
const RULED_OUT: &str = "The settings ask for another source.";
const NOT_WHOLE: &str = "An API lists the whole shop, and the address names only a part of it.";

/// What came of asking for the start page.
#[derive(Clone, Copy)]
pub enum Entrance<'a> {
    /// It was read.
    Open(&'a Arrival),
    /// It is broken or forbidden, which says nothing about the rest of the shop.
    Broken,
    /// The shop is out of reach or turns us away, so only credentials can open an API.
    Closed,
}

struct Choice<'a, 'b> {
    job: &'a Arc<CrawlJob>,
    visitor: &'a mut Visitor<'b>,
    rules: &'a Rules,
    page: StartPage<'a>,
    plan: Plan,
    /// The first failure of an API that was known to be there.
    failure: Option<Failure>,
    /// The last API that the pages contradicted.
    contradicted: Option<(Session, Objection)>,
    /// What the report should say about the API that is taken.
    remark: Option<String>,
}

/// Notes the platform in the state's plan, and starts on its API if that is the best source
/// left. False if the pages are to be read; the plan then says why. A miss if the settings allow
/// no pages. `gave` is the address that the user gave.
pub async fn begin(
    job: &Arc<CrawlJob>,
    visitor: &mut Visitor<'_>,
    state: &mut CrawlState,
    gave: &Url,
    entrance: Entrance<'_>,
) -> Result<bool, Setback> {
    let rules = state.rules().cloned().ok_or_else(|| Error::Missing("the crawl's rules".into()))?;
    let (headers, body) = match entrance {
        Entrance::Open(Arrival { response, .. }) => {
            (response.headers.clone(), response.body.head(usize::MAX)?)
        }
        Entrance::Broken | Entrance::Closed => (HeaderMap::new(), bytes::Bytes::new()),
    };
    let page = StartPage { url: &rules.start, headers: &headers, body: &body };
    let plan = state.plan().clone();
    let mut choice = Choice {
        job,
        visitor,
        rules: &rules,
        page,
        plan,
        failure: None,
        contradicted: None,
        remark: None,
    };
    let mut session = Box::pin(choice.make(gave, entrance)).await?;
    let Choice { mut plan, failure, mut contradicted, remark, .. } = choice;
    // Whoever insists on an API gets one whose links are dead, but none whose prices are wrong.
    if session.is_none()
        && job.crawl.settings.source == SourceChoice::Api
        && let Some((insisted, objection)) = contradicted.take_if(|(_, it)| !it.is_about_prices)
    {
        state.notes.gap(format!("The API is in doubt. {}", objection.reason));
        plan.passed_over.retain(|passed| passed.source < source_of(&insisted));
        session = Some(insisted);
    }
    if let Some(remark) = remark {
        state.notes.remark(remark);
    }
    if let Some(refusal) = reason_against(&plan, SourceKind::AdminApi).filter(|it| *it != NO_KEYS) {
        state.notes.remark(format!("The shop's credentials were not used. {refusal}"));
    }
    let Some(mut session) = session else {
        let reason = reason_against(&plan, SourceKind::Api).unwrap_or_default().to_owned();
        state.set_plan(plan, Some(rules))?;
        if let (Some((session, objection)), SourceChoice::Auto) =
            (contradicted, job.crawl.settings.source)
        {
            let Objection { reason, leads, is_other_market, .. } = objection;
            state.notes.remark(format!("The pages were read in place of the API. {reason}"));
            if !is_other_market {
                super::start(job, state, session, Some(Directory::new(leads))).await?;
            }
        }
        let insisted =
            |detail: String, advice| Failure::new(FailureKind::Parse, detail).mended_by(advice);
        return match job.crawl.settings.source {
            SourceChoice::Auto | SourceChoice::Pages => Ok(false),
            SourceChoice::Api | SourceChoice::Feed if matches!(entrance, Entrance::Closed) => {
                Ok(false)
            }
            SourceChoice::Feed => Err(insisted(
                "The address is no product feed, and the settings name none that can be read."
                    .into(),
                Advice::GiveFeedAddress,
            )
            .into()),
            SourceChoice::Api => Err(failure
                .unwrap_or_else(|| {
                    insisted(format!("No API can be read. {reason}"), Advice::AllowAnySource)
                })
                .into()),
        };
    };
    plan.platform = Some(session.platform().name.to_owned());
    plan.source = source_of(&session);
    if let Some(currency) = plan.currency {
        session.assume_currency(currency);
    }
    state.set_plan(plan, Some(rules))?;
    super::start(job, state, session, None).await?;
    Ok(true)
}

pub(super) fn source_of(session: &Session) -> SourceKind {
    if session.is_admin() { SourceKind::AdminApi } else { SourceKind::Api }
}

fn reason_against(plan: &Plan, source: SourceKind) -> Option<&str> {
    let passed = plan.passed_over.iter().find(|passed| passed.source == source)?;
    Some(&passed.reason)
}

impl Choice<'_, '_> {
    async fn make(
        &mut self,
        gave: &Url,
        entrance: Entrance<'_>,
    ) -> Result<Option<Session>, Setback> {
        let recognised = Platform::recognise(&self.page);
        self.plan.platform = recognised.first().map(|(platform, _)| platform.name.to_owned());
        let choice = self.job.crawl.settings.source;
        if reason_against(&self.plan, SourceKind::Feed).is_none() {
            let is_allowed = matches!(choice, SourceChoice::Auto | SourceChoice::Feed);
            self.pass_over(
                SourceKind::Feed,
                if is_allowed { "No feed was given." } else { RULED_OUT },
            );
        }
        if !matches!(choice, SourceChoice::Auto | SourceChoice::Api) {
            self.pass_over(SourceKind::Api, RULED_OUT);
            return Ok(None);
        }
        if let Some(session) = self.try_signed(gave).await? {
            return Ok(Some(session));
        }
        if matches!(entrance, Entrance::Closed) {
            return Ok(None);
        }
        let is_sure = recognised.first().is_some_and(|(_, signs)| *signs >= SURE);
        let is_recognised =
            |platform: &Platform| recognised.iter().any(|(p, _)| p.name == platform.name);
        let guesses =
            Platform::all().iter().filter(|platform| !is_sure && !is_recognised(platform));
        let candidates = recognised.iter().map(|(platform, _)| (*platform, true));
        let candidates: Vec<_> =
            candidates.chain(guesses.map(|platform| (*platform, false))).collect();
        let mut reason = (self.rules.scope != Scope::Site).then(|| NOT_WHOLE.to_owned());
        for (platform, is_known) in candidates {
            match self.try_public(platform, is_known).await? {
                Ok(session) => return Ok(Some(session)),
                Err(why) if is_known => {
                    _ = reason.get_or_insert(format!("{}: {why}", platform.title));
                }
                Err(_) => {}
            }
            // An API that answered shows the platform, whatever the start page does.
            if let Some((session, objection)) = &self.contradicted
                && !session.is_signed()
            {
                reason = Some(format!("{}: {}", platform.title, objection.reason));
                self.plan.platform = Some(platform.name.to_owned());
                break;
            }
        }
        let unknown = "The start page shows no known platform, and no platform's API answered.";
        self.pass_over(SourceKind::Api, reason.as_deref().unwrap_or(unknown));
        Ok(None)
    }

    async fn try_signed(&mut self, gave: &Url) -> Result<Option<Session>, Setback> {
        let outcome = match Keyring::open(self.job) {
            Ok(None) => Err(NO_KEYS.to_owned()),
            Ok(Some(keyring)) => {
                match Survey::signed(&keyring.credentials().await, gave, &self.page) {
                    Ok(survey) => self.probe(survey, Some(&keyring), true).await?,
                    Err(why) => Err(why.to_owned()),
                }
            }
            Err(_) => Err("They were stored under another key. Connect the shop again.".into()),
        };
        Ok(outcome.inspect_err(|why| self.pass_over(SourceKind::AdminApi, why)).ok())
    }

    async fn try_public(
        &mut self,
        platform: &'static Platform,
        is_known: bool,
    ) -> Result<Result<Session, String>, Setback> {
        let (surveys, mut reason) = match Survey::public(platform, &self.page, is_known) {
            Ok(surveys) => (surveys, None),
            Err(why) => return Ok(Err(why.to_owned())),
        };
        for survey in surveys {
            match self.probe(survey, None, is_known).await? {
                Ok(session) => return Ok(Ok(session)),
                Err(why) => _ = reason.get_or_insert(why),
            }
        }
        Ok(Err(reason.unwrap_or_default()))
    }

    /// The session, or the sentence that says why there is none.
    async fn probe(
        &mut self,
        survey: Survey,
        keyring: Option<&Keyring>,
        is_known: bool,
    ) -> Result<Result<Session, String>, Setback> {
        // A folder is a whole shop if the platform lives in it, or one of its languages.
        let folder = |url: &Url| url.path().trim_end_matches('/').to_owned();
        let (own, start) = (folder(survey.session().shop()), &self.rules.start);
        let is_home = !own.is_empty() && own == folder(start) && start.query().is_none();
        if self.rules.scope != Scope::Site && !is_home {
            return Ok(Err(NOT_WHOLE.to_owned()));
        }
        match Probe::new(self.visitor, keyring, !is_known).run(survey, self.rules).await {
            Ok(probed) => Ok(self.weigh(probed)),
            Err(Setback::Missed(miss)) => {
                let Failure { detail, advice, .. } = &miss.failure;
                let why =
                    if keyring.is_some() { format!("{detail} {advice}") } else { detail.clone() };
                if is_known {
                    self.failure.get_or_insert(miss.failure);
                }
                Ok(Err(why))
            }
            Err(other) => Err(other),
        }
    }

    /// The session if the pages bear its API out, or the sentence that says how they differ.
    fn weigh(&mut self, probed: Probed) -> Result<Session, String> {
        let Probed { session, testimony, total } = probed;
        let count = |pages: usize| u32::try_from(pages).unwrap_or(u32::MAX);
        self.plan.pages_compared = count(testimony.compared());
        self.plan.pages_agreeing = count(testimony.agreeing());
        self.plan.counted = total;
        let Some(objection) = testimony.objection() else {
            self.remark = testimony.remark();
            return Ok(session);
        };
        let reason = objection.reason.clone();
        let failure = Failure::new(FailureKind::Parse, format!("The API cannot be used. {reason}"));
        self.failure.get_or_insert(failure.mended_by(Advice::AllowAnySource));
        if objection.is_other_market {
            self.plan.counted = None;
        }
        self.contradicted = Some((session, objection));
        Err(reason)
    }

    fn pass_over(&mut self, source: SourceKind, reason: &str) {
        self.plan.passed_over.push(PassedOver { source, reason: reason.to_owned() });
    }
}
