//! The platforms' own ways to hand over credentials. Their token exchanges are the only requests
//! that the api stage makes.
//!
//! Shopify and BigCommerce send the merchant's browser back, so finishing needs the caller who
//! began. WooCommerce and Magento post from the shop's server, so a one-time state is the proof.

use std::time::Duration;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use stocktake_fetch::{HttpRequest, HttpResponse, Profile};
use stocktake_platforms::{
    App, ConnectError, Credentials, Reply, bigcommerce::connect as bigcommerce,
    magento::connect::Handover, shopify::connect as shopify, woocommerce::connect as woocommerce,
};
use stocktake_records::{ids, shop::Shop};
use url::Url;
use utoipa::ToSchema;

use super::connections::{self, Connect, Connection};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route, summary},
    problem::{Problem, Result},
    records::{
        attempt::{self, Attempt},
        audit,
    },
    target::{Part, Target},
    variant::name_of,
};

/// Two exchanges have to fit into API Gateway's 30 seconds.
const EXCHANGE_TIMEOUT: Duration = Duration::from_secs(12);
const MAX_ANSWER_BYTES: usize = 1 << 16;

/// The platforms that have a flow. Shopware has none: its client credentials are pasted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Flow {
    /// OAuth with the operator's Shopify app.
    Shopify,
    /// OAuth with the operator's BigCommerce app.
    BigCommerce,
    /// The merchant approves in the shop, which then posts a key.
    WooCommerce,
    /// The merchant activates an integration, and the shop then posts its credentials.
    Magento,
}

impl Flow {
    /// Whether this installation can run it.
    pub fn is_offered(self, call: &Call) -> bool {
        matches!(self, Self::WooCommerce | Self::Magento) || self.app(call).is_ok()
    }

    fn app(self, call: &Call) -> Result<&App> {
        let app = match self {
            Self::Shopify => call.config().shopify_app.as_ref(),
            Self::BigCommerce => call.config().bigcommerce_app.as_ref(),
            Self::WooCommerce | Self::Magento => None,
        };
        app.ok_or_else(|| {
            Problem::conflict(
                "The operator has set up no app for this platform. Paste credentials.",
            )
        })
    }

    fn return_address(self, call: &Call) -> Result<Url> {
        own_url(call, &format!("/connect/{}/callback", name_of(&self)))
    }

    /// The attempt that a returning browser's query belongs to, if the caller began it.
    pub async fn attempt(self, call: &Call, query: &str) -> Result<(Attempt, String)> {
        let state = if self == Self::BigCommerce {
            call.caller.name.clone()
        } else {
            let mut pairs = url::form_urlencoded::parse(query.as_bytes());
            pairs.find(|(name, _)| name == "state").unwrap_or_default().1.into_owned()
        };
        let attempt = Attempt::find(call.ports(), &name_of(&self), &state).await?;
        if attempt.actor != call.caller.name {
            return Err(attempt::unknown());
        }
        Ok((attempt, state))
    }
}

impl From<ConnectError> for Problem {
    fn from(error: ConnectError) -> Self {
        match error {
            ConnectError::Forged(_) => Self::forbidden(error.to_string()),
            ConnectError::Input(_) | ConnectError::Denied(_) => Self::invalid(error),
        }
    }
}

fn own_url(call: &Call, path: &str) -> Result<Url> {
    call.address(path).parse().map_err(|_| Problem::invalid("The request's Host is no address."))
}

fn shop_url(shop: &Shop) -> Result<&Url> {
    shop.start.url().ok_or_else(|| Problem::invalid("An uploaded file has no platform to connect."))
}

/// A platform's response in a token exchange.
struct TokenResponse {
    response: HttpResponse,
    body: Bytes,
}

impl TokenResponse {
    async fn fetch(call: &Call, request: HttpRequest) -> Result<Self> {
        let max_bytes = MAX_ANSWER_BYTES as u64;
        let request = HttpRequest { timeout: EXCHANGE_TIMEOUT, max_bytes, spool: false, ..request };
        let response = call.config().network.client(&Profile::default())?.fetch(request).await?;
        let body = response.body.head(MAX_ANSWER_BYTES)?;
        Ok(Self { response, body })
    }

    fn reply(&self) -> Reply<'_> {
        Reply { status: self.response.status, headers: &self.response.headers, body: &self.body }
    }
}

/// Begin connecting a platform. The attempt is open for an hour.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct BeginConnecting {
    /// The platform that the shop runs on.
    pub platform: Flow,
    /// For Shopify, the store's `name.myshopify.com`.
    pub store: Option<String>,
}

/// What the merchant has to do next to connect the platform.
#[derive(Serialize, ToSchema)]
pub struct NextStep {
    /// Where the merchant approves. For Magento, the callback URL to enter in the integration.
    pub url: String,
}

impl Operation for BeginConnecting {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/connection/begin", Access::CONFIGURE);
    type Target = Shop;
    type Reply = NextStep;

    async fn run(self, call: &Call, shop: &Shop) -> Result<NextStep> {
        let flow = self.platform;
        let address = shop_url(shop)?;
        let actor = &call.caller.name;
        // BigCommerce's callback carries no state, so a caller has one attempt at a time.
        let state = if flow == Flow::BigCommerce { actor.clone() } else { ids::token(24) };
        let store =
            self.store.or_else(|| address.host_str().map(str::to_owned)).unwrap_or_default();
        let url = match flow {
            Flow::Shopify => shopify::authorize_url(
                flow.app(call)?,
                &store,
                &flow.return_address(call)?,
                &state,
            )?,
            Flow::BigCommerce => bigcommerce::install_url(flow.app(call)?)?,
            Flow::WooCommerce => {
                let back = own_url(call, &format!("/shops/{}/settings/connections", shop.id))?;
                let callback = own_url(call, TakeWooCommerceKey::ROUTE.path)?;
                woocommerce::authorize_url(address, &state, &back, &callback)
            }
            Flow::Magento => own_url(call, &format!("/v1/callbacks/magento/{state}"))?,
        };
        let mut attempt =
            Attempt::new(call.ports(), &name_of(&flow), &state, shop.id.clone(), actor.clone());
        attempt.store = store;
        call.ports().save(&attempt).await?;
        Ok(NextStep { url: url.into() })
    }

    fn detail(&self) -> String {
        format!("to {:?}", self.platform)
    }
}

/// Finish connecting a platform. This is for Shopify and BigCommerce, by the caller who began.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FinishConnecting {
    /// The platform for which connecting was begun.
    pub platform: Flow,
    /// The query with which the platform sent the browser back, without its `?`.
    pub query: String,
}

impl Operation for FinishConnecting {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/connection/finish", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Connection;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Connection> {
        let flow = self.platform;
        let query = &self.query;
        let now = call.ports().clock.now();
        let app = flow.app(call)?;
        let (attempt, state) = flow.attempt(call, query).await?;
        if attempt.shop != shop.id {
            return Err(attempt::unknown());
        }
        let credentials = if flow == Flow::Shopify {
            let request = shopify::token_request(app, &attempt.store, &state, query, now)?;
            shopify::credentials(
                app,
                &attempt.store,
                &TokenResponse::fetch(call, request).await?.reply(),
                now,
            )?
        } else {
            let request = bigcommerce::token_request(app, &flow.return_address(call)?, query)?;
            bigcommerce::credentials(
                app,
                query,
                &TokenResponse::fetch(call, request).await?.reply(),
            )?
        };
        attempt.spend(call.ports()).await?;
        connections::store(call, shop, &credentials).await
    }

    fn detail(&self) -> String {
        format!("to {:?}", self.platform)
    }
}

async fn open_attempt(call: &Call, flow: Flow, state: &str) -> Result<(Attempt, Shop)> {
    let attempt = Attempt::find(call.ports(), &name_of(&flow), state).await?;
    let shop = call.ports().shop(&attempt.shop).await?.ok_or_else(attempt::unknown)?;
    Ok((attempt, shop))
}

/// Stores what a shop's server handed over, in the name of whoever began the attempt.
async fn take(
    call: &Call,
    (attempt, shop): (Attempt, Shop),
    credentials: &Credentials,
) -> Result<Connection> {
    attempt.spend(call.ports()).await?;
    let connection = connections::store(call, &shop, credentials).await?;
    let subject = format!("{} to {}", shop.label(), credentials.platform().title);
    audit::record(call.ports(), &shop.tenant, &attempt.actor, &summary::<Connect>(), &subject)
        .await;
    Ok(connection)
}

/// Take the key that a WooCommerce shop posts once its merchant has approved.
#[derive(Deserialize, ToSchema)]
pub struct TakeWooCommerceKey {
    #[serde(skip)]
    body: Bytes,
}

impl Operation for TakeWooCommerceKey {
    const ROUTE: Route =
        Route::post("/v1/callbacks/woocommerce", Access::Anyone).upload().unaudited();
    type Target = ();
    type Reply = Connection;

    async fn run(self, call: &Call, (): &()) -> Result<Connection> {
        let state = woocommerce::state_of(&self.body).ok_or_else(attempt::unknown)?;
        let attempt = open_attempt(call, Flow::WooCommerce, &state).await?;
        take(call, attempt, &woocommerce::credentials(&state, &self.body)?).await
    }

    fn attach(&mut self, content: Bytes) {
        self.body = content;
    }
}

/// Take what a Magento shop posts when its merchant activates the integration.
#[derive(Deserialize, ToSchema)]
pub struct TakeMagentoIntegration {
    #[serde(skip)]
    body: Bytes,
}

impl Operation for TakeMagentoIntegration {
    const ROUTE: Route =
        Route::post("/v1/callbacks/magento/{state}", Access::Anyone).upload().unaudited();
    type Target = Part<()>;
    type Reply = Connection;

    async fn run(self, call: &Call, state: &Part<()>) -> Result<Connection> {
        let attempt = open_attempt(call, Flow::Magento, &state.name).await?;
        let handover = Handover::read(shop_url(&attempt.1)?, &self.body)?;
        let clock = call.ports().clock;
        let first = TokenResponse::fetch(call, handover.first_request(clock.now())).await?;
        let second =
            TokenResponse::fetch(call, handover.second_request(&first.reply(), clock.now())?)
                .await?;
        take(call, attempt, &handover.credentials(&second.reply())?).await
    }

    fn attach(&mut self, content: Bytes) {
        self.body = content;
    }
}
