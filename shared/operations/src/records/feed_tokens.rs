//! The secret part of each feed's address. It lasts until it is revoked or the shop is deleted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, codec::versioned};
use stocktake_records::{
    Ports,
    ids::{self, ShopId},
    publication::FileName,
    shop::Shop,
    store::Record,
};

use super::secret;
use crate::problem::Result;

/// The files that have an address of their own: the feeds, and the whole catalog.
pub(crate) fn addressed_files() -> impl Iterator<Item = FileName> {
    FileName::all().filter(|file| file.channel().is_some()).chain([FileName::Offers])
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FeedTokens {
    shop: ShopId,
    tokens: BTreeMap<FileName, String>,
}

versioned!(FeedTokens as feed_tokens, format 1);

impl Record for FeedTokens {
    fn key(&self) -> Key {
        key_of(&self.shop)
    }
}

fn key_of(shop: &ShopId) -> Key {
    Key::new(Shop::partition(shop), "feed-tokens")
}

impl FeedTokens {
    /// A shop's tokens. Those that it lacks are made, and so is a new one for `revoked`.
    pub(crate) async fn of(
        ports: &Ports,
        shop: &ShopId,
        revoked: Option<FileName>,
    ) -> Result<Self> {
        let none = Self { shop: shop.clone(), tokens: BTreeMap::new() };
        let fill = |stored: Option<Self>| {
            let mut record = stored.unwrap_or_else(|| none.clone());
            record.tokens.retain(|feed, _| Some(*feed) != revoked);
            let before = record.tokens.len();
            for feed in addressed_files() {
                record.tokens.entry(feed).or_insert_with(|| ids::token(16));
            }
            if record.tokens.len() > before { Some(record) } else { None }
        };
        Ok(ports.upsert(&key_of(shop), fill).await?.unwrap_or(none))
    }

    /// The path under which anyone can fetch a feed.
    pub(crate) fn path(&self, feed: FileName) -> String {
        let token = self.tokens.get(&feed).map_or("", String::as_str);
        format!("/feeds/{}/{token}/{}", self.shop, feed.as_str())
    }

    pub(crate) async fn opens(
        ports: &Ports,
        shop: &ShopId,
        feed: FileName,
        token: &str,
    ) -> Result<bool> {
        let stored: Option<Self> = ports.load(&key_of(shop)).await?;
        Ok(stored
            .is_some_and(|all| all.tokens.get(&feed).is_some_and(|own| secret::same(own, token))))
    }
}
