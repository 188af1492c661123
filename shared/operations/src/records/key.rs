//! API keys.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Query, codec::versioned};
use stocktake_records::{Ports, store::Record};
use utoipa::ToSchema;

use super::{secret, tenancy};
use crate::{
    access::{Grant, Role, Scope},
    problem::{Problem, Result},
};

pub(crate) const KIND: &str = "stk";

/// All that is known of an API key. The key itself is not kept.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct ApiKey {
    /// Its id, which is also the middle part of the key.
    pub id: String,
    /// What it is for.
    pub name: String,
    /// Its tenant.
    pub tenant: String,
    /// Its role.
    pub role: Role,
    /// What it is confined to; none means all that its role allows.
    pub scopes: Vec<Scope>,
    /// When it was made.
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    /// When it stops working.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
}

impl ApiKey {
    /// Its name, and the part of its id that its tenant's other keys do not share.
    pub fn label(&self) -> String {
        let own = self.id.strip_prefix(&secret::id_prefix(Some(&self.tenant))).unwrap_or(&self.id);
        format!("{} (key …{own})", self.name).trim_start().to_owned()
    }

    pub(crate) fn grant(&self) -> Grant {
        Grant { role: self.role, scopes: self.scopes.clone(), expires_at: self.expires_at }
    }
}

/// A new key. This is the only time that it is shown.
#[derive(Serialize, ToSchema)]
pub struct IssuedKey {
    /// What to send as `Authorization: Bearer`.
    pub key: String,
    /// All else that is known of the key.
    #[serde(flatten)]
    pub facts: ApiKey,
}

/// An API key as stored, with its hash.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StoredKey {
    /// The part that the API shows.
    pub facts: ApiKey,
    hash: String,
}

versioned!(StoredKey as api_key, format 1);

impl Record for StoredKey {
    fn key(&self) -> Key {
        Self::key_of(&self.facts.id)
    }
}

impl StoredKey {
    pub(crate) fn key_of(id: &str) -> Key {
        Key::new("keys", id)
    }

    pub(crate) fn query(tenant: Option<&str>) -> Query {
        Query::new("keys", secret::id_prefix(tenant))
    }
}

/// Makes a key, and its tenant if that is new.
pub async fn issue(ports: &Ports, tenant: &str, name: &str, grant: Grant) -> Result<IssuedKey> {
    let now = ports.clock.now();
    if name.chars().count() > 100 || name.contains(char::is_control) {
        return Err(Problem::invalid("A key's name is one line of at most 100 characters."));
    }
    if grant.expires_at.is_some_and(|end| end <= now) {
        return Err(Problem::invalid("A key's expiry must be in the future."));
    }
    tenancy::ensure(ports, tenant).await?;
    let facts = ApiKey {
        id: secret::new_id(tenant),
        name: name.trim().to_owned(),
        tenant: tenant.to_owned(),
        role: grant.role,
        scopes: Scope::ALL.into_iter().filter(|scope| grant.scopes.contains(scope)).collect(),
        created_at: now,
        expires_at: grant.expires_at,
    };
    let key = secret::issue(KIND, &facts.id);
    ports.save(&StoredKey { facts: facts.clone(), hash: secret::hash(&key) }).await?;
    Ok(IssuedKey { key, facts })
}

/// The key's facts, if it is one of ours and has not expired.
pub async fn verify(ports: &Ports, key: &str) -> Result<Option<ApiKey>> {
    let Some(id) = secret::id_in(KIND, key) else {
        return Ok(None);
    };
    let stored: Option<StoredKey> = ports.load(&StoredKey::key_of(id)).await?;
    Ok(stored
        .filter(|stored| secret::same(&stored.hash, &secret::hash(key)))
        .map(|stored| stored.facts)
        .filter(|facts| facts.expires_at.is_none_or(|end| end > ports.clock.now())))
}
