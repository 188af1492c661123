//! Tries an API on a small sample, and learns what reading it takes.

use std::{
    collections::{HashSet, VecDeque},
    time::Duration,
};

use jiff::Timestamp;
use stocktake_catalog::Offer;
use stocktake_fetch::HttpRequest;

use crate::{
    Call, Credentials, Platform, Reply, Session, Setback, StartPage,
    api::{Driver, Grounds, Role},
    request,
    session::Signing,
};

/// The most calls spent on finding a good offer.
const SAMPLE_CALLS: u32 = 16;
/// The most calls spent on categories, brands and the like.
const FACT_CALLS: u32 = 60;

/// Tries an API. Send each [`Survey::next_call`] in turn, and pass its answer to [`Survey::read`].
#[derive(Debug)]
pub struct Survey {
    session: Session,
    calls: VecDeque<Call>,
    listed: HashSet<String>,
    sample: Vec<Offer>,
    total: Option<u64>,
    sample_calls: u32,
    fact_calls: u32,
}

impl Survey {
    /// The surveys of a platform's public APIs, the preferred first, or a sentence that says why
    /// none can be tried. A platform that was not `recognised` is tried with a single request.
    pub fn public(
        platform: &'static Platform,
        page: &StartPage<'_>,
        recognised: bool,
    ) -> Result<Vec<Self>, &'static str> {
        let grounds = if recognised { Grounds::Signs } else { Grounds::Guess };
        let (mut surveys, mut reason) = (Vec::new(), "The platform has no public API.");
        for driver in platform.public {
            match Self::open(platform, driver, page, grounds) {
                Ok(survey) => surveys.push(survey),
                Err(why) => reason = why,
            }
        }
        if surveys.is_empty() { Err(reason) } else { Ok(surveys) }
    }

    /// The survey of the API that `credentials` open. They go to the host that they name or, if
    /// they name none, to the one that the user `gave`, never to one that a page or redirect names.
    pub fn signed(
        credentials: &Credentials,
        gave: &url::Url,
        page: &StartPage<'_>,
    ) -> Result<Self, &'static str> {
        let (platform, keys) = (credentials.platform(), credentials.keys());
        let driver = platform.public.first().filter(|_| !keys.are_admin());
        let mut survey =
            Self::open(platform, driver.unwrap_or(&platform.admin), page, Grounds::Credentials)?;
        survey.session.signing = Signing::Usual;
        let site = &mut survey.session.site;
        if let Some(api) = keys.api() {
            site.api = api;
        } else if !request::same_site(&site.api, gave) || !request::same_site(&site.shop, gave) {
            return Err(
                "The shop or its API is on another host than the address given, and credentials are not sent there. Start from that address, or name it as api_url.",
            );
        } else if gave.scheme() == "https" && !request::is_confidential(&site.api) {
            return Err("The shop answers only without https, so credentials are not sent to it.");
        }
        Ok(survey)
    }

    fn open(
        platform: &'static Platform,
        driver: &'static Driver,
        page: &StartPage<'_>,
        grounds: Grounds,
    ) -> Result<Self, &'static str> {
        let (api, site) = (driver.open)(page, grounds)?;
        Ok(Self {
            calls: api.survey_calls().into(),
            session: Session { platform, driver, signing: Signing::Never, site, api },
            listed: HashSet::new(),
            sample: Vec::new(),
            total: None,
            sample_calls: 0,
            fact_calls: 0,
        })
    }

    /// The API, as far as it is known by now.
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// How many products the shop says it has, if it has said so by now.
    pub fn total(&self) -> Option<u64> {
        self.total.or(self.session.site.total)
    }

    /// The call to send next, or none when the survey is done.
    pub fn next_call(&mut self) -> Option<Call> {
        while let Some(call) = self.calls.pop_front() {
            let (made, most) = match self.session.api.role_of(&call) {
                Role::Fact => (&mut self.fact_calls, FACT_CALLS),
                Role::Offers if self.sample.is_empty() => (&mut self.sample_calls, SAMPLE_CALLS),
                Role::Offers => continue,
            };
            if *made < most {
                *made += 1;
                return Some(call);
            }
        }
        None
    }

    /// Whether a good offer has been read by now.
    pub fn has_sample(&self) -> bool {
        !self.sample.is_empty()
    }

    /// Whether the survey can go on without an answer to this call.
    pub fn can_do_without(&self, call: &Call) -> bool {
        self.session.api.role_of(call) == Role::Fact
    }

    /// Reads the answer to a call, and says how long to wait before the next.
    pub fn read(
        &mut self,
        call: &Call,
        reply: &Reply<'_>,
        now: Timestamp,
    ) -> Result<Option<Duration>, Setback> {
        let reading = self.session.learn(call, reply, &self.listed, now)?;
        self.listed.extend(reading.listed);
        self.total = self.total.or(reading.total);
        let is_good = |offer: &Offer| {
            offer.price.is_some() && !offer.title.is_empty() && !offer.url.is_empty()
        };
        self.sample.extend(reading.offers.into_iter().filter(is_good));
        for call in reading.calls.into_iter().rev() {
            self.calls.push_front(call);
        }
        Ok(reading.pause)
    }

    /// After a refusal: changes to the platform's other way of signing, if it has one that is
    /// safe here and untried, and says whether the call is worth sending again.
    pub fn sign_otherwise(&mut self, credentials: &Credentials) -> bool {
        let session = &mut self.session;
        let changes = session.signing == Signing::Usual
            && self.listed.is_empty()
            && request::is_confidential(&session.site.api)
            && credentials.keys().sign_otherwise(&mut HttpRequest::get(session.site.api.clone()));
        if changes {
            session.signing = Signing::Otherwise;
        }
        changes
    }

    /// The session and a sample of good offers, or a sentence that says why the API is of no use.
    pub fn finish(mut self) -> Result<(Session, Vec<Offer>), &'static str> {
        if self.listed.is_empty() {
            return Err("It lists no products.");
        }
        if self.sample.is_empty() {
            return Err(
                "None of its first products is on sale with a name, an address and a price.",
            );
        }
        for offer in &mut self.sample {
            offer.currency = offer.currency.or(self.session.site.currency);
        }
        Ok((self.session, self.sample))
    }
}
