//! Holding a tenant to its limits on shops and submissions.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Condition, Key, clock, codec::versioned};
use stocktake_records::{Ports, shop::Shop, store::Record, tenant::Tenant};

use crate::problem::{Problem, Result};

/// A tenant's submissions in the hour that ends at `until`.
#[derive(Clone, Serialize, Deserialize)]
struct Submissions {
    tenant: String,
    count: u32,
    until: Timestamp,
}

versioned!(Submissions as submissions, format 1);

impl Record for Submissions {
    fn key(&self) -> Key {
        Key::new(Tenant::partition(&self.tenant), "submissions")
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.until)
    }
}

/// Counts a submission, or refuses it.
pub(crate) async fn count_submission(ports: &Ports, tenant: &str) -> Result<()> {
    let limit = ports.limits(tenant).await?.submissions_per_hour;
    let now = ports.clock.now();
    let left = Duration::from_secs(3600 - now.as_second().unsigned_abs() % 3600);
    let none = Submissions { tenant: tenant.to_owned(), count: 0, until: clock::later(now, left) };
    let mut allowed = false;
    let count = |stored: Option<Submissions>| {
        let stored = stored.unwrap_or_else(|| none.clone());
        allowed = stored.count < limit;
        if allowed { Some(Submissions { count: stored.count + 1, ..stored }) } else { None }
    };
    ports.upsert(&none.key(), count).await?;
    let detail = format!("The limit of {limit} submissions an hour is reached. Try again later.");
    if allowed { Ok(()) } else { Err(Problem::too_many(detail, left)) }
}

/// Stores a new shop if its tenant has room. False if it is there already.
pub(crate) async fn add_shop(ports: &Ports, shop: &Shop) -> Result<bool> {
    let limit = ports.limits(&shop.tenant).await?.shops;
    if ports.put_if(shop, Condition::Absent).await?.is_none() {
        return Ok(false);
    }
    // Counted after the write, so that shops added at the same moment cannot all slip in.
    if ports.table.query(&Shop::query(Some(&shop.tenant))).await?.len() as u64 > u64::from(limit) {
        ports.table.delete(&shop.key()).await?;
        return Err(Problem::forbidden(format!(
            "The limit of {limit} shops is reached. Delete one, or ask the operator for more."
        )));
    }
    Ok(true)
}
