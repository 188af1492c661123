//! What a platform's module provides for each of its APIs.

use std::time::Duration;

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use stocktake_catalog::{Currency, Offer};
use stocktake_fetch::HttpRequest;
use url::Url;

use crate::{Reply, Setback, StartPage, reading::Reader, request};

/// One call to an API. It holds no secret.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Call(Value);

impl Call {
    pub(crate) fn new(step: &impl Serialize) -> Self {
        Self(serde_json::to_value(step).unwrap_or_default())
    }

    fn step<S: DeserializeOwned>(&self) -> Result<S, Setback> {
        S::deserialize(&self.0).map_err(|_| Setback::unreadable("A stored call cannot be read."))
    }
}

/// A product that the catalog has and a list did not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Missing {
    /// The platform's id of the product.
    pub product_id: String,
    /// The address of one of its offers.
    pub url: String,
}

impl Missing {
    /// The last segment of the address, still percent-encoded.
    pub(crate) fn slug(&self) -> Option<&str> {
        slug(&self.url)
    }

    /// The ids that are numbers, joined by commas in groups of `size`.
    pub(crate) fn numeric_ids(missing: &[Self], size: usize) -> Vec<String> {
        let ids = missing.iter().map(|product| product.product_id.as_str());
        let ids: Vec<_> = ids.filter(|id| id.parse::<u64>().is_ok()).collect();
        ids.chunks(size).map(|ids| ids.join(",")).collect()
    }
}

pub(crate) fn slug(url: &str) -> Option<&str> {
    let path = url.split(['?', '#']).next()?;
    path.trim_end_matches('/').rsplit('/').next().filter(|slug| !slug.is_empty())
}

/// What every API needs to know about its shop.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Site {
    /// The folder of the shop's pages.
    pub(crate) shop: Url,
    /// The folder that calls go to.
    pub(crate) api: Url,
    /// The currency of prices that name none.
    pub(crate) currency: Option<Currency>,
    /// How many products the shop says it has, if its list does not say.
    pub(crate) total: Option<u64>,
    /// Whether the API's prices may differ from a shopper's, by tax or by a price rule.
    pub(crate) prices_unsure: bool,
}

impl Site {
    pub(crate) fn new(shop: Url) -> Self {
        Self { api: shop.clone(), shop, currency: None, total: None, prices_unsure: false }
    }

    pub(crate) fn get(&self, path: &str) -> HttpRequest {
        request::get(request::below(&self.api, path))
    }

    pub(crate) fn post(&self, path: &str, body: &Value) -> HttpRequest {
        request::post(request::below(&self.api, path), body)
    }

    /// The address of one of the shop's pages.
    pub(crate) fn page(&self, path: &str) -> String {
        request::below(&self.shop, path).into()
    }
}

/// On what grounds an API is tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grounds {
    /// There are credentials for it.
    Credentials,
    /// The start page shows signs of the platform.
    Signs,
    /// None; it is worth one request.
    Guess,
}

/// What a call means to a survey.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It learns something that the API can be read without.
    Fact,
    /// It brings offers, or leads to them.
    Offers,
}

/// One API. The value holds what a survey has learnt, and never a secret.
pub(crate) trait Api: Serialize + DeserializeOwned + Clone + Send + Sync + 'static {
    /// Its calls.
    type Step: Serialize + DeserializeOwned;

    /// Prepares to try it, or says why it cannot be tried.
    fn open(page: &StartPage<'_>, grounds: Grounds) -> Result<(Self, Site), &'static str>;

    /// The calls of a survey, in order. A guessed API's first call must tell whether it is there.
    fn survey(&self) -> Vec<Self::Step>;

    fn role(step: &Self::Step) -> Role;

    /// The first call of the whole list.
    fn list(&self) -> Self::Step;

    /// The calls that ask for single products.
    fn look_up(&self, missing: &[Missing]) -> Vec<Self::Step>;

    /// A call that tells what the list leaves out about an offer, in place of its page.
    fn details(&self, _offer: &Offer) -> Option<Self::Step> {
        None
    }

    /// The product whose further variants a call asks for, if the list is whole without the call.
    fn cut_off_product(_step: Self::Step) -> Option<Offer> {
        None
    }

    fn request(&self, step: &Self::Step, site: &Site) -> HttpRequest;

    /// Reads an answer of any status. Changes to `self` and to the site last only in a survey.
    fn read(
        &mut self,
        step: Self::Step,
        reply: &Reply<'_>,
        reader: &mut Reader<'_>,
    ) -> Result<(), Setback>;

    /// The wait that an answer's headers ask for, in the platform's own terms.
    fn wait(_reply: &Reply<'_>) -> Option<Duration> {
        None
    }
}

/// An [`Api`] whose types are hidden behind [`Call`].
pub(crate) trait AnyApi: Send + Sync {
    fn facts(&self) -> Value;
    fn copy(&self) -> Box<dyn AnyApi>;
    fn survey_calls(&self) -> Vec<Call>;
    fn role_of(&self, call: &Call) -> Role;
    fn list_call(&self) -> Call;
    fn look_up_calls(&self, missing: &[Missing]) -> Vec<Call>;
    fn details_call(&self, offer: &Offer) -> Option<Call>;
    fn cut_off_product_of(&self, call: &Call) -> Option<Offer>;
    fn request_for(&self, call: &Call, site: &Site) -> Result<HttpRequest, Setback>;
    fn wait_after(&self, reply: &Reply<'_>) -> Option<Duration>;
    fn read_reply(
        &mut self,
        call: &Call,
        reply: &Reply<'_>,
        reader: &mut Reader<'_>,
    ) -> Result<(), Setback>;
}

impl<A: Api> AnyApi for A {
    fn facts(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    fn copy(&self) -> Box<dyn AnyApi> {
        Box::new(self.clone())
    }

    fn survey_calls(&self) -> Vec<Call> {
        self.survey().iter().map(Call::new).collect()
    }

    fn role_of(&self, call: &Call) -> Role {
        call.step().map_or(Role::Offers, |step| A::role(&step))
    }

    fn list_call(&self) -> Call {
        Call::new(&self.list())
    }

    fn look_up_calls(&self, missing: &[Missing]) -> Vec<Call> {
        self.look_up(missing).iter().map(Call::new).collect()
    }

    fn details_call(&self, offer: &Offer) -> Option<Call> {
        self.details(offer).as_ref().map(Call::new)
    }

    fn cut_off_product_of(&self, call: &Call) -> Option<Offer> {
        A::cut_off_product(call.step().ok()?)
    }

    fn request_for(&self, call: &Call, site: &Site) -> Result<HttpRequest, Setback> {
        Ok(self.request(&call.step()?, site))
    }

    fn wait_after(&self, reply: &Reply<'_>) -> Option<Duration> {
        A::wait(reply)
    }

    fn read_reply(
        &mut self,
        call: &Call,
        reply: &Reply<'_>,
        reader: &mut Reader<'_>,
    ) -> Result<(), Setback> {
        self.read(call.step()?, reply, reader)
    }
}

pub(crate) type Opened = Result<(Box<dyn AnyApi>, Site), &'static str>;

/// Opens an API, or takes up a stored one.
#[derive(Debug)]
pub(crate) struct Driver {
    /// Its name in stored sessions, unique within its platform.
    pub(crate) name: &'static str,
    pub(crate) open: fn(&StartPage<'_>, Grounds) -> Opened,
    pub(crate) revive: fn(Value) -> serde_json::Result<Box<dyn AnyApi>>,
}

impl Driver {
    pub(crate) const fn of<A: Api>(name: &'static str) -> Self {
        Self {
            name,
            open: |page, grounds| A::open(page, grounds).map(|(api, site)| (api.copy(), site)),
            revive: |facts| Ok(Box::new(serde_json::from_value::<A>(facts)?)),
        }
    }
}
