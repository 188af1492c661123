//! The secret part of each feed's address. It lasts until it is revoked or the shop is deleted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_catalog::custom_feed::CustomFeed;
use stocktake_ports::{Key, codec::versioned};
use stocktake_records::{
    Ports,
    ids::{self, ShopId},
    publication::FileName,
    settings::Settings,
    shop::Shop,
    store::Record,
};

use super::secret;
use crate::problem::Result;

/// The names of the files that have an address of their own: the feeds, and the whole catalog.
pub(crate) fn addressed_files(settings: &Settings) -> Vec<String> {
    let feeds = FileName::all().filter(|file| file.channel().is_some_and(|it| settings.wants(it)));
    let mut names: Vec<String> = feeds.map(|file| file.as_str().to_owned()).collect();
    names.extend(settings.custom_feeds.iter().map(CustomFeed::file_name));
    names.push(FileName::Offers.as_str().to_owned());
    names
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FeedTokens {
    shop: ShopId,
    tokens: BTreeMap<String, String>,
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
    /// A shop's tokens. Those that it lacks are made, and so is a new one for `revoked`. A custom
    /// feed that is gone loses its own, so that a later one of its name gets a new address.
    pub(crate) async fn of(ports: &Ports, shop: &Shop, revoked: Option<&str>) -> Result<Self> {
        let none = Self { shop: shop.id.clone(), tokens: BTreeMap::new() };
        let files = addressed_files(&shop.settings);
        let fill = |stored: Option<Self>| {
            let earlier = stored.unwrap_or_else(|| none.clone());
            let mut record = earlier.clone();
            record.tokens.retain(|feed, _| {
                Some(feed.as_str()) != revoked
                    && (files.contains(feed) || FileName::parse(feed).is_some())
            });
            for feed in &files {
                record.tokens.entry(feed.clone()).or_insert_with(|| ids::token(16));
            }
            if record.tokens == earlier.tokens { None } else { Some(record) }
        };
        Ok(ports.upsert(&key_of(&shop.id), fill).await?.unwrap_or(none))
    }

    /// The path under which anyone can fetch a feed.
    pub(crate) fn path(&self, feed: &str) -> String {
        let token = self.tokens.get(feed).map_or("", String::as_str);
        format!("/feeds/{}/{token}/{feed}", self.shop)
    }

    /// Whether `token` is the current one for this feed.
    pub(crate) async fn opens(
        ports: &Ports,
        shop: &ShopId,
        feed: &str,
        token: &str,
    ) -> Result<bool> {
        let stored: Option<Self> = ports.load(&key_of(shop)).await?;
        Ok(stored
            .is_some_and(|all| all.tokens.get(feed).is_some_and(|own| secret::same(own, token))))
    }
}
