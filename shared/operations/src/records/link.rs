//! One-time links: invitations, the first operator's link, and password resets.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Query, codec::versioned};
use stocktake_records::{Ports, store::Record};

use super::secret;
use crate::{
    access::Role,
    problem::{Problem, Result},
    target::Owned,
};

const KIND: &str = "stl";
const INVITATION_LIFE: Duration = Duration::from_hours(7 * 24);
const RESET_LIFE: Duration = Duration::from_hours(24);

/// A one-time link as stored, with the hash of its token.
#[derive(Clone, Serialize, Deserialize)]
pub struct Link {
    /// Its id, which is also the middle part of its token.
    pub id: String,
    hash: String,
    /// The tenant of the account that it makes or resets.
    pub tenant: String,
    /// The role of that account.
    pub role: Role,
    /// Whom it is for. Without one, whoever opens it types their own.
    pub email: Option<String>,
    /// The account whose password it resets. Without one, it makes an account.
    pub resets: Option<String>,
    /// When it stops working.
    pub expires_at: Timestamp,
}

versioned!(Link as sign_in_link, format 1);

impl Record for Link {
    fn key(&self) -> Key {
        Self::key_for(&self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

impl Owned for Link {
    const NOUN: &str = "invitation";

    fn key_for(id: &str) -> Key {
        Key::new("links", id)
    }

    fn owner(&self) -> &str {
        &self.tenant
    }

    fn title(&self) -> String {
        self.email.clone().unwrap_or_default()
    }

    fn role(&self) -> Role {
        self.role
    }
}

impl Link {
    pub(crate) fn query(tenant: Option<&str>) -> Query {
        Query::new("links", secret::id_prefix(tenant))
    }
}

/// Makes a link, and gives the console's path that opens it.
pub async fn issue(
    ports: &Ports,
    tenant: &str,
    role: Role,
    email: Option<String>,
    resets: Option<String>,
) -> Result<(Link, String)> {
    let id = secret::new_id(tenant);
    let token = secret::issue(KIND, &id);
    let expires_at = ports.clock.after(if resets.is_some() { RESET_LIFE } else { INVITATION_LIFE });
    let hash = secret::hash(&token);
    let tenant = tenant.to_owned();
    let link = Link { id, hash, tenant, role, email, resets, expires_at };
    ports.save(&link).await?;
    Ok((link, format!("/welcome/{token}")))
}

fn spent() -> Problem {
    Problem::not_found("This link has been used, has expired or is incomplete. Ask for a new one.")
}

/// The link that a token opens.
pub async fn open(ports: &Ports, token: &str) -> Result<Link> {
    let id = secret::id_in(KIND, token).ok_or_else(spent)?;
    let link: Option<Link> = ports.load(&Link::key_for(id)).await?;
    link.filter(|link| secret::same(&link.hash, &secret::hash(token))).ok_or_else(spent)
}

/// Uses a link up. Of two who try at once, one succeeds.
pub(crate) async fn spend(ports: &Ports, link: &Link) -> Result<()> {
    let expire = |link: &mut Link| {
        link.expires_at = link.expires_at.min(ports.clock.now()) - Duration::from_hours(1);
        true
    };
    ports.update(&link.key(), expire).await?.map(drop).ok_or_else(spent)
}

/// Withdraws the reset links of an account.
pub(crate) async fn withdraw_resets(ports: &Ports, tenant: &str, account: &str) -> Result<()> {
    for link in ports.list::<Link>(&Link::query(Some(tenant))).await? {
        if link.resets.as_deref() == Some(account) {
            ports.table.delete(&link.key()).await?;
        }
    }
    Ok(())
}
