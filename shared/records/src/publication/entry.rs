//! What the catalog remembers of one offer.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Amount, Cause, Channel, FeedName, Offer, Outlet, Severity};
use stocktake_ports::codec::stored_part;
use utoipa::ToSchema;

use crate::{harvest::SourceKind, report::Effect};

/// An offer in the catalog: how it was read, and what was published of it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    /// The offer as the shop gives it, under its published id.
    pub offer: Offer,
    /// The source that gave it.
    pub source: SourceKind,
    /// Its id in the merchant's feed, if that is not the published one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feed_id: Option<String>,
    /// The address of the page that gave it; none if a feed or API did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page: Option<String>,
    /// When that page was last asked for, whatever came of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tried_at: Option<Timestamp>,
    /// When its page was last read to fill in what its feed or API lacks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filled_at: Option<Timestamp>,
    /// The first of the failed reads since the last good one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failing_since: Option<Timestamp>,
    /// The change to it that is kept back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held: Option<Held>,
    /// The offer after the merchant's edit, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edited: Option<Box<Offer>>,
    /// The feeds that hold it.
    pub feeds: Vec<Channel>,
    /// What a feed holds, where rules or a hold make that differ from [`Self::published`].
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tailored: BTreeMap<Channel, Offer>,
    /// What is wrong with it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// The custom feeds that hold it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub custom_feeds: Vec<FeedName>,
    /// For each custom feed that has it only through a hold, the shop's offer when it last fitted.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub last_fit: BTreeMap<FeedName, Offer>,
    /// The offer's link as the shop gives it, if the market's parameters were added to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plain_link: Option<String>,
    /// Where its page has it, if it has no variant id by which other markets could know it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_page: Option<PagePlace>,
}

/// Where a page has an offer, in terms that no language changes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PagePlace {
    /// A digest of the product's number in the cart, or of its addresses in all languages.
    pub product: u32,
    /// The offer's place among the page's, from 0.
    pub place: u16,
    /// How many the page has.
    pub of: u16,
    /// Whether the digest is of its addresses, which mean the same on every host.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub by_addresses: bool,
}

stored_part!(Entry as catalog_entry);

impl Entry {
    /// The offer as `offers.jsonl` has it: after edits, before rules.
    pub fn published(&self) -> &Offer {
        self.edited.as_deref().unwrap_or(&self.offer)
    }

    /// The offer's link as the shop gives it.
    pub fn link_as_read(&self) -> &str {
        self.plain_link.as_deref().unwrap_or(&self.offer.url)
    }

    /// The same entry with the link as the shop gives it, to be compared with a new reading.
    #[must_use]
    pub fn with_link_as_read(mut self) -> Self {
        if let Some(link) = self.plain_link.take() {
            self.offer.url = link;
        }
        self
    }

    /// All the feeds that hold it.
    pub fn outlets(&self) -> impl Iterator<Item = Outlet> {
        Outlet::all_of(&self.feeds, &self.custom_feeds)
    }

    /// The offer as a channel gets it, after edits and rules; `None` if it is left out there.
    pub fn offer_for(&self, channel: Channel) -> Option<&Offer> {
        if !self.feeds.contains(&channel) {
            return None;
        }
        Some(self.tailored.get(&channel).unwrap_or_else(|| self.published()))
    }
}

/// A suspect change to one offer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Held {
    /// When it was first read.
    pub since: Timestamp,
    /// The offer would leave the catalog.
    #[serde(default)]
    pub removal: bool,
    /// The price that was read.
    #[serde(default)]
    pub price: Option<Amount>,
    /// The feeds that it would leave.
    #[serde(default)]
    pub feeds: Vec<Channel>,
    /// The custom feeds that it would leave.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub custom_feeds: Vec<FeedName>,
}

impl Held {
    /// All the feeds that it would leave.
    pub fn outlets(&self) -> impl Iterator<Item = Outlet> {
        Outlet::all_of(&self.feeds, &self.custom_feeds)
    }

    /// Notes that it would leave a feed.
    pub fn add(&mut self, outlet: Outlet) {
        match outlet {
            Outlet::Channel(channel) => self.feeds.push(channel),
            Outlet::Custom(name) => self.custom_feeds.push(name),
        }
    }
}

/// One thing that is wrong with an offer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Finding {
    /// The cause.
    pub cause: Cause,
    /// What comes of it.
    pub effect: Effect,
    /// The feeds concerned; none if it concerns the offer as such.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub feeds: Vec<Channel>,
    /// How grave it is, in the feed where it is gravest. Null in a publication of release 0.1.0.
    #[serde(default)]
    pub severity: Option<Severity>,
}

impl Finding {
    /// How grave it is.
    pub fn gravity(&self) -> Severity {
        self.severity.unwrap_or(self.effect.severity_of(self.cause))
    }
}
