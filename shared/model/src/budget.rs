//! Keeps a crawl and its tenant within their budgets.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Result, codec::versioned};
use stocktake_records::{
    Ports,
    crawl::{Crawl, RETENTION},
    ids::CrawlId,
    store::Record,
    tenant::Tenant,
};

use crate::Endpoint;

/// What a crawl, or a tenant in one day, has used.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Spent {
    partition: String,
    sort: String,
    calls: u64,
    tokens: u64,
    expires_at: Timestamp,
}

versioned!(Spent as model_spending, format 1);

impl Record for Spent {
    fn key(&self) -> Key {
        Key::new(&self.partition, &self.sort)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn crawl_key(crawl: &CrawlId) -> Key {
    Key::new(Crawl::key_of(crawl).partition, "model")
}

/// The calls that a crawl has made, and the tokens that they used.
pub async fn spent(ports: &Ports, crawl: &CrawlId) -> Result<(u64, u64)> {
    let spent: Option<Spent> = ports.load(&crawl_key(crawl)).await?;
    Ok(spent.map_or((0, 0), |spent| (spent.calls, spent.tokens)))
}

/// Whose budgets a call is paid from.
#[derive(Clone, Copy)]
pub struct Payer<'a> {
    /// Where the budgets are kept.
    pub ports: &'a Ports,
    /// The crawl, with its tenant.
    pub crawl: &'a Crawl,
}

impl Payer<'_> {
    /// Books a call before it is made, so that a worker that dies cannot make it for free. Says
    /// which budget is spent, if one is.
    pub(crate) async fn book(
        self,
        endpoint: &Endpoint,
        tokens: u64,
    ) -> Result<Result<(), &'static str>> {
        let crawl = self.ports.load::<Spent>(&crawl_key(&self.crawl.id)).await?;
        if crawl.map_or(0, |spent| spent.calls) >= endpoint.calls_per_crawl {
            return Ok(Err("the crawl's budget of model calls is spent"));
        }
        let affordable = |spent: &Spent| spent.tokens <= endpoint.tokens_per_tenant_day;
        if !self.add(self.tenant_key(), (1, tokens), 0, affordable).await? {
            return Ok(Err("the tenant's model budget for today is spent"));
        }
        self.add(crawl_key(&self.crawl.id), (1, tokens), 0, |_| true).await.map(|_| Ok(()))
    }

    /// Replaces the tokens that were booked by those that were used.
    pub(crate) async fn settle(self, booked: u64, used: u64) -> Result<()> {
        for key in [self.tenant_key(), crawl_key(&self.crawl.id)] {
            self.add(key, (0, used), booked, |_| true).await?;
        }
        Ok(())
    }

    fn tenant_key(self) -> Key {
        let day = self.ports.clock.now().strftime("model#%F").to_string();
        Key::new(Tenant::partition(&self.crawl.tenant), day)
    }

    async fn add(
        self,
        key: Key,
        (calls, tokens): (u64, u64),
        refund: u64,
        affordable: impl Fn(&Spent) -> bool + Sync,
    ) -> Result<bool> {
        let expires_at = self.ports.clock.after(RETENTION + Duration::from_hours(24));
        let mut added = false;
        let add = |before: Option<Spent>| {
            let (had_calls, had_tokens) =
                before.map_or((0, 0), |spent| (spent.calls, spent.tokens));
            let after = Spent {
                partition: key.partition.clone(),
                sort: key.sort.clone(),
                calls: had_calls + calls,
                tokens: had_tokens.saturating_add(tokens).saturating_sub(refund),
                expires_at,
            };
            added = affordable(&after);
            added.then_some(after)
        };
        self.ports.upsert(&key, add).await?;
        Ok(added)
    }
}
