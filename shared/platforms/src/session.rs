//! One API of one shop, ready to be read.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_catalog::{Currency, Offer, Origin};
use stocktake_fetch::{Failure, HttpRequest};
use url::Url;

use crate::{
    Call, Credentials, Listed, Missing, Platform, Reading, Reply, Setback,
    api::{AnyApi, Driver, Site},
    json,
    reading::Reader,
    request,
};

/// How requests are signed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Signing {
    Never,
    Usual,
    Otherwise,
}

/// One API of one shop, with all that a [`crate::Survey`] learnt about it. It holds no secret.
#[derive(Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Session {
    pub(crate) platform: &'static Platform,
    pub(crate) driver: &'static Driver,
    pub(crate) signing: Signing,
    pub(crate) site: Site,
    pub(crate) api: Box<dyn AnyApi>,
}

impl Session {
    /// The shop's platform.
    pub fn platform(&self) -> &'static Platform {
        self.platform
    }

    /// Whether this is the platform's admin API.
    pub fn is_admin(&self) -> bool {
        self.driver.name == self.platform.admin.name
    }

    /// Whether its calls need credentials.
    pub fn is_signed(&self) -> bool {
        self.signing != Signing::Never
    }

    /// The folder of the pages whose products the API lists.
    pub fn shop(&self) -> &Url {
        &self.site.shop
    }

    /// The folder that calls go to. On a host that shops share, its path names the account.
    pub fn api(&self) -> &Url {
        &self.site.api
    }

    /// Gives the currency to an API that names none.
    pub fn assume_currency(&mut self, currency: Currency) {
        self.site.currency.get_or_insert(currency);
    }

    /// Whether the API's prices may differ from a shopper's, by tax or by a price rule.
    pub fn prices_unsure(&self) -> bool {
        self.site.prices_unsure
    }

    /// The first call of the whole list.
    pub fn list(&self) -> Call {
        self.api.list_call()
    }

    /// The calls that ask for products which the list did not have. One that is gone gives nothing.
    pub fn look_up(&self, missing: &[Missing]) -> Vec<Call> {
        self.api.look_up_calls(missing)
    }

    /// A call that tells what the list leaves out about an offer's product, in place of its page.
    pub fn details(&self, offer: &Offer) -> Option<Call> {
        self.api.details_call(offer)
    }

    /// The product whose further variants a call asks for, as an offer without a price. If the call
    /// fails, only that product is incomplete.
    pub fn cut_off_product(&self, call: &Call) -> Option<Offer> {
        self.api.cut_off_product_of(call)
    }

    /// Whether a refusal says that the credentials are known, and may not read what was asked for.
    pub fn lacks_scope(&self, credentials: &Credentials, reply: &Reply<'_>) -> bool {
        let Some(json) = json::parse(reply.body) else { return false };
        reply.status == 403
            || credentials.keys().lacks_scope(&json, self.signing == Signing::Otherwise)
    }

    /// The address of a call, without credentials.
    pub fn address(&self, call: &Call) -> Url {
        self.api.request_for(call, &self.site).map_or_else(|_| self.site.api.clone(), |r| r.url)
    }

    /// The request for a call. If the session is signed, it may not be redirected or shown.
    pub fn request(
        &self,
        call: &Call,
        credentials: Option<&Credentials>,
        now: Timestamp,
    ) -> Result<HttpRequest, Failure> {
        let mut request = self.api.request_for(call, &self.site).map_err(Setback::into_failure)?;
        if self.is_signed() {
            let keys = self.own(credentials)?.keys();
            if self.signing == Signing::Otherwise {
                keys.sign_otherwise(&mut request);
            } else {
                keys.sign(&mut request, now);
            }
        }
        Ok(request)
    }

    /// The request for a new token, if the credentials can get one. [`Credentials::renew`] reads
    /// its answer.
    pub fn renewal(&self, credentials: &Credentials) -> Option<HttpRequest> {
        self.own(Some(credentials)).ok()?.keys().renewal(&self.site.api)
    }

    /// The credentials, unless they were removed or exchanged for another host's since the survey.
    fn own<'a>(&self, credentials: Option<&'a Credentials>) -> Result<&'a Credentials, Failure> {
        let fit = |credentials: &&Credentials| {
            credentials.platform().name == self.platform.name
                && credentials.keys().api().map_or_else(
                    || request::same_site(&self.site.api, &self.site.shop),
                    |api| api == self.site.api,
                )
        };
        credentials.filter(fit).ok_or_else(|| {
            let detail = "The shop's connection was changed during the crawl.";
            Setback::unreadable(detail).into_failure().advising("Crawl the shop again.")
        })
    }

    /// Reads the answer to a call, whatever its status. Products that are `listed` are skipped.
    pub fn read(
        &self,
        call: &Call,
        reply: &Reply<'_>,
        listed: &dyn Listed,
        now: Timestamp,
    ) -> Result<Reading, Setback> {
        self.clone().learn(call, reply, listed, now)
    }

    /// Reads an answer and keeps what it tells about the shop.
    pub(crate) fn learn(
        &mut self,
        call: &Call,
        reply: &Reply<'_>,
        listed: &dyn Listed,
        now: Timestamp,
    ) -> Result<Reading, Setback> {
        let pause = self.api.wait_after(reply);
        if let (429, Some(wait)) = (reply.status, pause) {
            return Err(Setback::Throttled(wait));
        }
        let (signed, origin) =
            (self.is_signed(), if self.is_admin() { Origin::AdminApi } else { Origin::Api });
        let reading = Reading { pause, ..Reading::default() };
        let mut reader = Reader { site: &mut self.site, now, origin, earlier: listed, reading };
        match self.api.read_reply(call, reply, &mut reader) {
            Ok(()) => Ok(reader.reading),
            Err(Setback::Refused(why)) if signed => {
                Err(Setback::Refused(self.platform.refusal(&why)))
            }
            Err(Setback::Refused(why)) => Err(Setback::Failed(why)),
            Err(other) => Err(other),
        }
    }
}

impl Clone for Session {
    fn clone(&self) -> Self {
        Self { site: self.site.clone(), api: self.api.copy(), ..*self }
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} at {}", self.platform.name, self.driver.name, self.site.api)
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    platform: String,
    driver: String,
    signing: Signing,
    site: Site,
    facts: Value,
}

impl From<Session> for Stored {
    fn from(Session { platform, driver, signing, site, api }: Session) -> Self {
        let (platform, driver) = (platform.name.to_owned(), driver.name.to_owned());
        Self { platform, driver, signing, site, facts: api.facts() }
    }
}

impl TryFrom<Stored> for Session {
    type Error = String;

    fn try_from(Stored { platform, driver, signing, site, facts }: Stored) -> Result<Self, String> {
        let unknown = || format!("this release does not know the API {platform} {driver}");
        let platform = Platform::named(&platform).ok_or_else(unknown)?;
        let mut drivers = platform.public.iter().chain([&platform.admin]);
        let driver = drivers.find(|known| known.name == driver).ok_or_else(unknown)?;
        let api = (driver.revive)(facts).map_err(|error| error.to_string())?;
        Ok(Self { platform, driver, signing, site, api })
    }
}
