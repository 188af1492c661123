//! Members' sessions. The browser holds the token in a cookie; an API client sends it as a key.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::text;
use stocktake_ports::{Key, Query, codec::versioned, vault::Sealed};
use stocktake_records::{Ports, ids, store::Record};

use super::{account::Account, secret};
use crate::problem::Result;

pub(crate) const KIND: &str = "sts";
/// How long a session lasts after sign-in.
pub const LIFE: Duration = Duration::from_hours(14 * 24);
/// How stale `seen_at` may get, which spares most requests a write.
const SEEN_EVERY: Duration = Duration::from_mins(10);

/// A session as stored, with the hash of its token.
#[derive(Clone, Serialize, Deserialize)]
pub struct Session {
    /// The account's id, a dash, and a random part.
    pub id: String,
    hash: String,
    /// The `User-Agent` of the client that signed in.
    pub user_agent: String,
    /// When the member signed in.
    pub created_at: Timestamp,
    /// When it was last used, to within ten minutes.
    pub seen_at: Timestamp,
    /// When it ends.
    pub expires_at: Timestamp,
    /// The tenant that an operator has switched to.
    pub tenant: Option<String>,
    /// The message to show on the console's next page. It is sealed because it may show a new key.
    pub notice: Option<Sealed>,
}

versioned!(Session as session, format 1);

impl Record for Session {
    fn key(&self) -> Key {
        Self::key_of(&self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn account_in(id: &str) -> &str {
    id.split('-').next().unwrap_or_default()
}

impl Session {
    /// The table key of the session with this id.
    pub fn key_of(id: &str) -> Key {
        Key::new(format!("sessions#{}", account_in(id)), id)
    }
}

/// Starts a session and gives its token.
pub async fn start(ports: &Ports, account: &str, user_agent: &str) -> Result<String> {
    let id = format!("{account}-{}", ids::token(6));
    let token = secret::issue(KIND, &id);
    let now = ports.clock.now();
    let session = Session {
        id,
        hash: secret::hash(&token),
        user_agent: text::cut(user_agent, 300).to_owned(),
        created_at: now,
        seen_at: now,
        expires_at: ports.clock.after(LIFE),
        tenant: None,
        notice: None,
    };
    ports.save(&session).await?;
    Ok(token)
}

/// The session and its account, if the token is good.
pub async fn verify(ports: &Ports, token: &str) -> Result<Option<(Session, Account)>> {
    let Some(id) = secret::id_in(KIND, token) else {
        return Ok(None);
    };
    let session: Option<Session> = ports.load(&Session::key_of(id)).await?;
    let Some(session) = session.filter(|found| secret::same(&found.hash, &secret::hash(token)))
    else {
        return Ok(None);
    };
    if ports.clock.since(session.seen_at) > SEEN_EVERY {
        let now = ports.clock.now();
        change(ports, id, |session| session.seen_at = now).await?;
    }
    Ok(ports.load(&Account::key_of(account_in(id))).await?.map(|account| (session, account)))
}

/// Changes a session atomically. Does nothing if the session has ended.
pub async fn change(
    ports: &Ports,
    id: &str,
    change: impl Fn(&mut Session) + Send + Sync,
) -> Result<()> {
    let apply = |session: &mut Session| {
        change(session);
        true
    };
    ports.update(&Session::key_of(id), apply).await?;
    Ok(())
}

pub(crate) async fn list(ports: &Ports, account: &str) -> Result<Vec<Session>> {
    Ok(ports.list(&Query::new(Session::key_of(account).partition, "")).await?)
}

pub(crate) async fn end_all(ports: &Ports, account: &str, keep: Option<&str>) -> Result<()> {
    for session in list(ports, account).await? {
        if keep != Some(&session.id) {
            ports.table.delete(&session.key()).await?;
        }
    }
    Ok(())
}
