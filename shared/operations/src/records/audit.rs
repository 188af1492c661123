//! The audit log: who changed what in a tenant, kept for a year.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::text;
use stocktake_ports::{Key, Query, clock, codec::versioned};
use stocktake_records::{Ports, ids, store::Record};
use utoipa::ToSchema;

pub(crate) const RETENTION: Duration = Duration::from_hours(365 * 24);

/// Something that a key or member did.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct AuditEntry {
    pub id: String,
    pub tenant: String,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// A member's e-mail address, or a key's id and name.
    pub actor: String,
    /// What they did.
    pub action: String,
    /// What they did it to.
    pub subject: String,
}

versioned!(AuditEntry as audit_entry, format 1);

impl Record for AuditEntry {
    fn key(&self) -> Key {
        Key::new(query(&self.tenant).partition, &self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(clock::later(self.at, RETENTION))
    }
}

/// A tenant's entries, newest first.
pub fn query(tenant: &str) -> Query {
    Query { descending: true, ..Query::new(format!("audit#{tenant}"), "") }
}

/// A subject as an entry holds it.
pub(crate) fn subject(label: &str) -> String {
    text::cut(label, 300).to_owned()
}

/// Writes an entry. The change has happened by now, and its reply may hold a key that is shown only
/// once, so a failure here goes to the log instead of to the caller.
pub(crate) async fn record(ports: &Ports, tenant: &str, actor: &str, action: &str, subject: &str) {
    let at = ports.clock.now();
    let entry = AuditEntry {
        id: ids::timed_token(at),
        tenant: tenant.to_owned(),
        at,
        actor: actor.to_owned(),
        action: action.to_owned(),
        subject: self::subject(subject),
    };
    if let Err(error) = ports.save(&entry).await {
        tracing::error!(%error, tenant, actor, action, "an audit entry was not stored");
    }
}
