//! Making keys and the first operator without having a key: for whoever holds the state itself.

use jiff::Timestamp;
use stocktake_records::{Ports, store::Record, tenant::DEFAULT_TENANT};

use crate::call::COMMAND_LINE;

pub use crate::records::key::ApiKey;
use crate::{
    access::{Grant, Role, Scope},
    problem::Problem,
    records::{
        account::Account,
        audit,
        key::{self, StoredKey},
        link, secret, tenancy,
    },
};

/// A key to be made.
#[derive(Debug, Clone)]
pub struct NewKey {
    /// Its tenant, which is made if it is new.
    pub tenant: String,
    /// What it is for.
    pub name: String,
    /// Its role.
    pub role: Role,
    /// What it is confined to; none means all that its role allows.
    pub scopes: Vec<Scope>,
    /// When it stops working.
    pub expires_at: Option<Timestamp>,
}

/// Stores a new key's hash and gives the key.
pub async fn create(ports: &Ports, new: NewKey) -> Result<String, Problem> {
    let grant = Grant { role: new.role, scopes: new.scopes, expires_at: new.expires_at };
    let issued = key::issue(ports, &new.tenant, &new.name, grant).await?;
    audit::record(ports, &new.tenant, COMMAND_LINE, "Create a key", &issued.facts.label()).await;
    Ok(issued.key)
}

/// The keys of one tenant, or of all.
pub async fn list(ports: &Ports, tenant: Option<&str>) -> Result<Vec<ApiKey>, Problem> {
    let stored: Vec<StoredKey> = ports.list(&StoredKey::query(tenant)).await?;
    Ok(stored.into_iter().map(|stored| stored.facts).collect())
}

/// Revokes a key, given its id or the key itself.
pub async fn revoke(ports: &Ports, id_or_key: &str) -> Result<ApiKey, Problem> {
    let id = secret::id_in(key::KIND, id_or_key).unwrap_or(id_or_key);
    let stored: Option<StoredKey> = ports.load(&StoredKey::key_of(id)).await?;
    let stored = stored.ok_or_else(|| Problem::no_such("key"))?;
    ports.table.delete(&stored.key()).await?;
    audit::record(ports, &stored.facts.tenant, COMMAND_LINE, "Revoke a key", &stored.facts.label())
        .await;
    Ok(stored.facts)
}

/// A key that is stored nowhere. It works where its [`hash`] is the
/// [`Config::operator_key_hash`](crate::config::Config::operator_key_hash).
pub fn generate() -> String {
    secret::issue(key::KIND, "operator")
}

/// A key's SHA-256, in hex.
pub fn hash(key: &str) -> String {
    secret::hash(key)
}

/// Whether any operator can sign in to the console.
pub async fn has_operator(ports: &Ports) -> Result<bool, Problem> {
    let accounts: Vec<Account> = ports.list(&Account::query(None)).await?;
    Ok(accounts.iter().any(|account| account.member.role == Role::Operator))
}

/// The console's path of a one-time link that makes an operator's account.
pub async fn operator_link(ports: &Ports) -> Result<String, Problem> {
    tenancy::ensure(ports, DEFAULT_TENANT).await?;
    let (_, path) = link::issue(ports, DEFAULT_TENANT, Role::Operator, None, None).await?;
    audit::record(ports, DEFAULT_TENANT, COMMAND_LINE, "Invite a member", "as operator").await;
    Ok(path)
}
