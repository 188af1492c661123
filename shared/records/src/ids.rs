//! Identifiers of shops and crawls, and random tokens.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use stocktake_ports::random;
use utoipa::ToSchema;

/// `bytes` random bytes, as hex.
pub fn token(bytes: usize) -> String {
    hex::encode(random::bytes(bytes))
}

/// A random id that sorts by the time given.
pub fn timed_token(at: Timestamp) -> String {
    format!("{:012x}{}", at.as_millisecond().max(0), token(7))
}

fn digest(text: &str, bytes: usize) -> String {
    hex::encode(&Sha256::digest(text)[..bytes])
}

/// Names one catalog of one tenant.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
pub struct ShopId(pub String);

impl ShopId {
    /// The same tenant and source always give the same id, so a shop cannot be added twice.
    pub fn of(tenant: &str, source: &str) -> Self {
        Self(Self::prefix(tenant) + &digest(source, 8))
    }

    /// What the ids of all a tenant's shops start with.
    pub fn prefix(tenant: &str) -> String {
        digest(tenant, 8)
    }
}

impl fmt::Display for ShopId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Names one crawl. A later crawl of a shop has a greater id.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
pub struct CrawlId(pub String);

impl fmt::Display for CrawlId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shop_keeps_the_id_that_release_0_1_gave_it() {
        let id = ShopId::of("default", "127.0.0.1:21080/done");
        assert_eq!(id.0, "37a8eec1ce19687d9c57d789845ebabd");
    }
}
