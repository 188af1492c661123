//! Listing, creating and revoking API keys.

use jiff::Timestamp;
use serde::Deserialize;
use stocktake_records::store::Record;
use utoipa::ToSchema;

use crate::{
    access::{Access, Grant, Role, Scope},
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::key::{self, ApiKey, IssuedKey, StoredKey},
    reply::{Done, Page},
};

/// List the keys.
#[derive(Deserialize, ToSchema)]
pub struct ListKeys {}

impl Operation for ListKeys {
    const ROUTE: Route = Route::get("/v1/keys", Access::ADMINISTER);
    type Target = ();
    type Reply = Page<ApiKey>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let query = StoredKey::query(call.caller.listed_tenant());
        let mut keys: Vec<StoredKey> = call.ports().list(&query).await?;
        keys.sort_by_key(|key| key.facts.created_at);
        Ok(Page::whole(keys.into_iter().filter(|key| call.sees(key)).map(|key| key.facts)))
    }
}

/// Create a key. It cannot have a higher role, more scopes or a longer life than the caller.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CreateKey {
    /// What it is for.
    #[serde(default)]
    #[schema(max_length = 100)]
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// What it is confined to; none means all that its role allows.
    #[serde(default)]
    pub scopes: Vec<Scope>,
    /// When it stops working.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
    /// Its tenant, if not the caller's. An operator can name a new one, which is then made.
    pub tenant: Option<String>,
}

impl Operation for CreateKey {
    const ROUTE: Route = Route::post("/v1/keys", Access::ADMINISTER).created().unaudited();
    type Target = ();
    type Reply = IssuedKey;

    async fn run(self, call: &Call, (): &()) -> Result<IssuedKey> {
        let tenant = self.tenant.as_ref().unwrap_or(&call.caller.tenant);
        if !call.caller.sees(tenant) {
            return Err(Problem::no_such("tenant"));
        }
        let grant = Grant { role: self.role, scopes: self.scopes, expires_at: self.expires_at };
        call.caller.may_grant(&grant)?;
        let issued = key::issue(call.ports(), tenant, &self.name, grant).await?;
        let stored: StoredKey = call.find(&issued.facts.id).await?;
        call.audit::<Self>(&stored, &format!("as {}", self.role)).await;
        Ok(issued)
    }
}

/// Revoke a key. It stops working at once. The path takes its `id`, never the key itself.
#[derive(Deserialize, ToSchema)]
pub struct RevokeKey {}

impl Operation for RevokeKey {
    const ROUTE: Route = Route::delete("/v1/keys/{id}", Access::ADMINISTER);
    type Target = StoredKey;
    type Reply = Done;

    async fn run(self, call: &Call, key: &StoredKey) -> Result<Done> {
        call.ports().table.delete(&key.key()).await?;
        Ok(Done)
    }
}
