//! The platforms' own ways to hand over credentials. The token exchanges with Shopify and
//! BigCommerce are the only requests that the api stage makes. Magento's is left to discover.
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
use stocktake_records::{connection_trial::ConnectionTrial, ids, shop::Shop};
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

/// An exchange and the wait for the trial have to fit into API Gateway's 30 seconds.
const EXCHANGE_TIMEOUT: Duration = Duration::from_secs(12);
const MAX_ANSWER_BYTES: usize = 1 << 16;
/// Magento gives up on its post after 5 seconds, of which a cold start takes some.
const HANDOVER_WAIT: Duration = Duration::from_millis(1500);

/// The console's page that Magento opens once it has posted. Magento posts only for an integration
/// that names such a page as its Identity link URL.
pub const MAGENTO_IDENTITY_PATH: &str = "/connect/magento/identity";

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
    /// For Magento, the Identity link URL to enter too. Without it, Magento posts nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identity_link_url: Option<String>,
}

impl Operation for BeginConnecting {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/connection/begin", Access::CONFIGURE);
    type Target = Shop;
    type Reply = NextStep;

    async fn run(self, call: &Call, shop: &Shop) -> Result<NextStep> {
        let flow = self.platform;
        let address = connections::address_of(shop)?;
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
        let identity_link_url = match flow {
            Flow::Magento => Some(own_url(call, MAGENTO_IDENTITY_PATH)?.into()),
            Flow::Shopify | Flow::BigCommerce | Flow::WooCommerce => None,
        };
        Ok(NextStep { url: url.into(), identity_link_url })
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
        connections::store(call, shop, &credentials).await?;
        connections::try_now(call, shop).await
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

/// What a shop's server is told of the connection.
fn only_credentials(connection: Connection) -> Connection {
    Connection { signature: None, ..connection }
}

/// Writes to the audit log that whoever began the attempt has connected the shop.
async fn audit_attempt(call: &Call, attempt: &Attempt, shop: &Shop, platform: &str) {
    let subject = format!("{} to {platform}", shop.label());
    audit::record(call.ports(), &shop.tenant, &attempt.actor, &summary::<Connect>(), &subject)
        .await;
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
        let (attempt, shop) = open_attempt(call, Flow::WooCommerce, &state).await?;
        let credentials = woocommerce::credentials(&state, &self.body)?;
        attempt.spend(call.ports()).await?;
        connections::store(call, &shop, &credentials).await?;
        audit_attempt(call, &attempt, &shop, credentials.platform().title).await;
        // The shop is busy with this post, so the answer does not wait for the trial.
        ConnectionTrial::submit(call.ports(), &shop.id, None).await?;
        connections::once(call, &shop, Duration::ZERO, |_| true).await.map(only_credentials)
    }

    fn attach(&mut self, content: Bytes) {
        self.body = content;
    }
}

/// Take what a Magento shop posts when its merchant activates the integration. The token is
/// fetched and tried apart from this request, and the shop's connection then has the result.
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
        let ports = call.ports();
        let (attempt, shop) = open_attempt(call, Flow::Magento, &state.name).await?;
        let handover = Handover::read(connections::address_of(&shop)?, &self.body)?;
        attempt.spend(ports).await?;
        let marker = connections::from_environment(Credentials::PURPOSE);
        if shop.secrets.contains_key(&marker) {
            connections::set_secret(call, &shop, &marker, None).await?;
        }
        attempt::note_connected(ports, &shop.id).await?;
        let sealed = ports.vault.seal(&shop.id.0, &handover)?;
        ConnectionTrial::submit(ports, &shop.id, Some(sealed)).await?;
        audit_attempt(call, &attempt, &shop, "Magento 2").await;
        let is_traded = |trial: &ConnectionTrial| trial.handover.is_none();
        let connection = connections::once(call, &shop, HANDOVER_WAIT, is_traded).await?;
        match (&connection.platform, &connection.trial) {
            (None, Some(failed)) => Err(Problem::invalid(&failed.detail)),
            _ => Ok(only_credentials(connection)),
        }
    }

    fn attach(&mut self, content: Bytes) {
        self.body = content;
    }
}
