//! A shop's Shopify signature. It goes in, and never comes out.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_records::{connection_trial::TrialResult, shop::Shop, signature::Signature};
use utoipa::ToSchema;

use super::connections::{self, Connection};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Done,
};

/// What may be known of a shop's Shopify signature.
#[derive(Serialize, ToSchema)]
pub struct SignatureStatus {
    /// When it expires, if it says.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
    /// Whether it has expired. It is not sent then.
    pub expired: bool,
    /// What came of trying it when it was entered.
    pub trial: Option<TrialResult>,
}

/// Stores a signature that has not expired.
pub(super) async fn store(call: &Call, shop: &Shop, signature: &Signature) -> Result<()> {
    connections::address_of(shop)?;
    if let Some(expiry) = signature.expires_at()
        && signature.has_expired(call.ports().clock.now())
    {
        return Err(Problem::invalid(format!(
            "This signature expired on {}. Make a new one in Shopify's admin.",
            expiry.strftime("%F %R UTC")
        )));
    }
    let sealed = call.ports().vault.seal(&shop.id.0, signature)?;
    connections::set_secret(call, shop, Signature::PURPOSE, Some(sealed)).await
}

/// Set a shop's Shopify signature. It is stored encrypted, tried, and sent only to the shop's host.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetSignature {
    /// The value of the header `Signature`.
    #[schema(format = Password)]
    pub signature: String,
    /// The value of the header `Signature-Input`.
    #[schema(format = Password)]
    pub signature_input: String,
    /// The value of the header `Signature-Agent`, if it is not `"https://shopify.com"`.
    pub signature_agent: Option<String>,
}

impl Operation for SetSignature {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/connection/signature", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Connection;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Connection> {
        let signature = Signature::from_fields(|name| match name {
            "signature" => Some(self.signature.clone()),
            "signature_input" => Some(self.signature_input.clone()),
            _ => self.signature_agent.clone(),
        });
        store(call, shop, &signature.map_err(Problem::invalid)?).await?;
        connections::try_now(call, shop).await
    }
}

/// Remove a shop's Shopify signature.
#[derive(Deserialize, ToSchema)]
pub struct RemoveSignature {}

impl Operation for RemoveSignature {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/connection/signature", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        connections::set_secret(call, shop, Signature::PURPOSE, None).await.map(|()| Done)
    }
}
