//! A shop: one source, one catalog, one tenant.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Query, Result, codec::versioned, vault::Sealed};
use url::{ParseError, Url};

use crate::{
    Ports,
    ids::{CrawlId, ShopId},
    market::Switch,
    settings::Settings,
    store::Record,
};

/// Where a shop's crawls start.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Start {
    /// A shop, folder, category, product, sitemap or feed address, without user or password.
    Url {
        /// The address. Its fragment, if any, holds the [`Switch`]es of a market.
        url: Url,
        /// The user typed no scheme, so http is tried if https does not answer.
        #[serde(default)]
        scheme_guessed: bool,
    },
    /// A feed file, stored at [`Shop::upload_key`].
    File {
        /// Its name, which is unique within the tenant.
        name: String,
    },
    /// Just the pages of a list, stored at [`Shop::upload_key`] with one address a line.
    List {
        /// Its name, which is unique within the tenant.
        name: String,
    },
}

/// Why a text is no address to start from.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("This is not a shop's address: {0}.")]
pub struct BadAddress(String);

impl Start {
    /// Reads an address or bare domain as a user types it. A user and password in it are
    /// returned apart, still percent-encoded, so that they are never stored in the open.
    pub fn parse(text: &str) -> Result<(Self, Option<(String, String)>), BadAddress> {
        let text = text.trim();
        if text.len() > 2048 {
            return Err(BadAddress("it is longer than 2,048 characters".into()));
        }
        let scheme_guessed =
            !text.split(['?', '#']).next().is_some_and(|head| head.contains("://"));
        let full = if scheme_guessed {
            format!("https://{}", text.trim_start_matches('/'))
        } else {
            text.to_owned()
        };
        let mut url = Url::parse(&full).map_err(|error| match error {
            ParseError::InvalidPort => BadAddress("its port is not a number up to 65535".into()),
            _ => BadAddress("write it like shop.example or https://shop.example/".into()),
        })?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(BadAddress("it must start with https:// or http://".into()));
        }
        let login = match url.username() {
            "" => None,
            user => Some((user.to_owned(), url.password().unwrap_or_default().to_owned())),
        };
        url.set_username("")
            .and(url.set_password(None))
            .map_err(|()| BadAddress("it has no host".into()))?;
        let switches = Switch::parse_all(url.fragment().unwrap_or_default());
        let url = Switch::appended(&switches.map_err(|rule| BadAddress(rule.into()))?, url);
        Ok((Self::Url { url, scheme_guessed }, login))
    }

    /// Reads a shop's address as typed, for links to be built on.
    pub fn parse_shop_url(text: &str) -> Result<Url, BadAddress> {
        match Self::parse(text)? {
            (Self::Url { url, .. }, None) => Ok(url),
            _ => Err(BadAddress("links must hold no user or password".into())),
        }
    }

    /// The address without its scheme, or the file's name. Two starts with one name share a
    /// catalog.
    pub fn name(&self) -> String {
        match self {
            Self::Url { url, .. } => {
                url[url::Position::BeforeHost..].trim_end_matches('/').to_owned()
            }
            Self::File { name } | Self::List { name } => name.clone(),
        }
    }

    /// The name for reports and webhooks: without a query, which often holds a feed's access key,
    /// and without a file's folder.
    pub fn public_name(&self) -> String {
        let name = self.name();
        let part = match self {
            Self::Url { .. } => name.split('?').next(),
            Self::File { .. } | Self::List { .. } => name.rsplit(['/', '\\']).next(),
        };
        part.unwrap_or_default().to_owned()
    }

    /// The address, if it is one.
    pub fn url(&self) -> Option<&Url> {
        match self {
            Self::Url { url, .. } => Some(url),
            Self::File { .. } | Self::List { .. } => None,
        }
    }
}

/// A shop's record. Its other records live in the partition [`Shop::partition`], and its files
/// under [`Shop::blob_prefix`], so that deleting the shop finds them all.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shop {
    /// Its id.
    pub id: ShopId,
    /// Whose it is.
    pub tenant: String,
    /// Where its crawls start.
    pub start: Start,
    /// Its settings.
    pub settings: Settings,
    /// Its credentials by purpose, each sealed for the shop's id.
    #[serde(default)]
    pub secrets: BTreeMap<String, Sealed>,
    /// When it was added.
    pub created_at: Timestamp,
    /// Its newest crawl. While that has not ended, no other starts.
    #[serde(default)]
    pub latest_crawl: Option<CrawlId>,
    /// If it is one of several markets of a shop, the id of their group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub market_group: Option<String>,
}

versioned!(Shop as shop, format 1);

impl Record for Shop {
    fn key(&self) -> Key {
        Self::key_of(&self.id)
    }
}

impl Shop {
    /// A shop with default settings, not yet stored.
    pub fn new(tenant: &str, start: Start, now: Timestamp) -> Self {
        Self {
            id: ShopId::of(tenant, &start.name()),
            tenant: tenant.to_owned(),
            start,
            settings: Settings::default(),
            secrets: BTreeMap::new(),
            created_at: now,
            latest_crawl: None,
            market_group: None,
        }
    }

    /// Where a shop's record lives.
    pub fn key_of(id: &ShopId) -> Key {
        Key::new("shops", &id.0)
    }

    /// The shops of one tenant, or of all.
    pub fn query(tenant: Option<&str>) -> Query {
        Query::new("shops", tenant.map(ShopId::prefix).unwrap_or_default())
    }

    /// The table partition of a shop's other records.
    pub fn partition(id: &ShopId) -> String {
        format!("shop#{id}")
    }

    /// What the keys of a shop's blobs start with.
    pub fn blob_prefix(id: &ShopId) -> String {
        format!("shops/{id}/")
    }

    /// Where the file or list that a shop starts from is stored.
    pub fn upload_key(id: &ShopId) -> String {
        Self::blob_prefix(id) + "upload"
    }
}

impl Ports {
    /// Reads a shop's record.
    pub async fn shop(&self, id: &ShopId) -> Result<Option<Shop>> {
        self.load(&Shop::key_of(id)).await
    }
}
