//! A tenant: the owner of shops, keys and members, with its limits and what it has used.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Query, Result, codec::versioned};
use utoipa::ToSchema;

use crate::{Ports, crawl::Crawl, settings::CrawlSettings, store::Record};

/// The tenant of operators, and of shops that were crawled from the command line.
pub const DEFAULT_TENANT: &str = "default";

/// A tenant's record.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Tenant {
    /// Its name, which is also its id.
    pub name: String,
    /// What it may use.
    pub limits: Limits,
    /// When it was made.
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
}

/// What a tenant may use. Only the operator changes these.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// The most shops.
    pub shops: u32,
    /// The most pages that one crawl fetches, whatever the shop's settings say.
    #[schema(minimum = 1)]
    pub pages_per_crawl: u32,
    /// The most crawls and diagnoses submitted in one hour of the clock. Scheduled crawls do not
    /// count.
    pub submissions_per_hour: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self { shops: 1000, pages_per_crawl: 500_000, submissions_per_hour: 1000 }
    }
}

impl Limits {
    /// The settings that a crawl of this tenant runs with.
    pub fn bound(&self, settings: &CrawlSettings) -> CrawlSettings {
        let max_pages = settings.max_pages.min(self.pages_per_crawl);
        CrawlSettings { max_pages, ..settings.clone() }
    }
}

versioned!(Tenant as tenant, format 1);

impl Record for Tenant {
    fn key(&self) -> Key {
        Self::key_of(&self.name)
    }
}

impl Tenant {
    /// Where a tenant's record lives.
    pub fn key_of(name: &str) -> Key {
        Key::new("tenants", name)
    }

    /// All tenants.
    pub fn query() -> Query {
        Query::new("tenants", "")
    }

    /// The table partition of a tenant's other records.
    pub fn partition(name: &str) -> String {
        format!("tenant#{name}")
    }
}

/// What a tenant's crawls used in one month. It is for display, not exact enough to bill by.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Usage {
    /// The tenant.
    tenant: String,
    /// The month in UTC, such as `2026-12`.
    month: String,
    /// Crawls that ended.
    pub crawls: u64,
    /// Requests that they settled.
    pub pages: u64,
}

versioned!(Usage as usage, format 1);

impl Record for Usage {
    fn key(&self) -> Key {
        Key::new(Tenant::partition(&self.tenant), format!("usage#{}", self.month))
    }
}

impl Usage {
    fn none(tenant: &str, at: Timestamp) -> Self {
        let month = at.strftime("%Y-%m").to_string();
        Self { tenant: tenant.to_owned(), month, ..Self::default() }
    }
}

impl Ports {
    /// A tenant's limits; the default ones if it has no record.
    pub async fn limits(&self, tenant: &str) -> Result<Limits> {
        let tenant: Option<Tenant> = self.load(&Tenant::key_of(tenant)).await?;
        Ok(tenant.map(|tenant| tenant.limits).unwrap_or_default())
    }

    /// What a tenant has used this month.
    pub async fn usage(&self, tenant: &str) -> Result<Usage> {
        let none = Usage::none(tenant, self.clock.now());
        Ok(self.load(&none.key()).await?.unwrap_or(none))
    }

    /// Adds a crawl that has just ended to its tenant's usage.
    pub(crate) async fn count_usage(&self, crawl: &Crawl) -> Result<()> {
        let none = Usage::none(&crawl.tenant, self.clock.now());
        let add = |usage: Option<Usage>| {
            let usage = usage.unwrap_or_else(|| none.clone());
            let pages = usage.pages + crawl.progress.done;
            Some(Usage { crawls: usage.crawls + 1, pages, ..usage })
        };
        self.upsert(&none.key(), add).await.map(drop)
    }
}
